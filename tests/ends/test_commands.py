"""Every command honours ends and the worst strategy, or refuses them by name."""

import csv
import json
import shlex
import shutil
from pathlib import Path

import pytest

import exact
from exact.cli import main
from exact.report import latex
from tests.ends.cases import CASES, commute

MODEL = "commute.csv --discount 1 --until work"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)
    Path("bonus.csv").write_text("state,gain\nwork,3\n")
    Path("quick.csv").write_text("state,action\nhome,highway\njam,wait\n")

    def ran(line, code=0):
        assert main(shlex.split(line)) == code
        return "".join(capsys.readouterr()[: 1 + bool(code)])

    return ran


def test_the_answer_says_what_it_is_about(run):
    assert run(f"var {MODEL} --state home --risk 0 --worst").splitlines()[:-1] == [
        "VaR(home, 0, worst strategy) = -inf  (exact)",
        "Interest factor 1 (0% a step, discount 1). The first reward is undiscounted.",
        "A run stops at an end: work.",
        "A run that never ends has the return -inf.",
        "The answer is that of the worst strategy.",
        "No return, however low, is reached with that probability under the worst strategy.",
    ]
    lines = run(f"wealth {MODEL} --state home --prob 1 --terminal bonus.csv --final 5 --floor 1").splitlines()
    assert lines[0] == "W(home, 1) = 29  (exact)" and lines[3:6] == [
        "Where a run stops, the state's terminal gain is added to its wealth.",
        "Solvent means that the run ends, and that wealth is then at least 5. It is never below 1 on the way.",
        "The strategy starts with action backroad.",
    ]


def test_json_spells_an_infinite_end(run):
    assert json.loads(run("mean idle.csv --discount 1 --worst --json"))["states"]["home"]["mean"] == "-inf"
    found = json.loads(run("var fair.csv --discount 1 --state table --risk 0.5 --json --quiet", 3))
    assert (found["upper"], found["exact"], found["converged"]) == ("inf", False, False)


def test_a_saved_policy_and_a_certificate_are_policies(run):
    run(f"mean {MODEL} --save-policy p.csv")
    assert run(f"cvar {MODEL} --state home --risk 0.1 --policy p.csv").startswith("CVaR(home, 0.1) = -36 ")
    run("cvar commute.csv --discount 1 --state home --risk 0.1 --certificate c.json")
    assert run("mean commute.csv --discount 1 --state home --policy c.json").startswith("mean(home) = -24.6 ")


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--terminal bonus.csv --final 2", "only the certificate has ends"),
        ("--until work --until jam --terminal bonus.csv --final 2", "jam is an end only in the file"),
        ("--until work --final 2", "its terminal gain of work is 3, not 0"),
        ("--until work --terminal bonus.csv", "its final wealth is 2, not none"),
        ("--until work --terminal bonus.csv --final 2", None),
    ],
)
def test_check_compares_them(options, reason, run):
    run(f"wealth {MODEL} --state home --prob 1 --terminal bonus.csv --final 2 --certificate c.json")
    assert (reason or "ACCEPTED") in run(f"check c.json --model commute.csv {options}", int(bool(reason)))


def test_check_takes_the_usual_ends_as_the_query_did(run):
    run("mean idle.csv --discount 1 --certificate c.json")
    assert "It is about the model in idle.csv" in run("check c.json --model idle.csv --discount 1")


def test_show(run):
    found = json.loads(run(f"show {MODEL} --terminal bonus.csv --final 0.5 --json"))
    assert (found["ends"], found["terminal"], found["final"]) == (["work"], {"work": "3"}, "1/2")


def test_compare(run):
    rows = ["mean,home,,-18.9,", "mean,jam,,25,", "var,home,0,-inf,yes", "var,home,0,-inf,", "var,home,0,-27,yes"]
    Path("r.csv").write_text(
        "\n".join(["query,state,at,value,worst", *rows, "mean,home,,-24.6,yes", "wealth,home,1,27,"])
    )
    found = json.loads(run(f"compare {MODEL} r.csv --atol 0.01 --json --quiet", 1))
    assert [row["verdict"][0] for row in found["rows"]] == list("crcrrcc")
    assert [hint["conventions"] for hint in found["hints"]] == [["sign"]]


def test_an_assertion():
    from exact import testing

    testing.assert_mean(commute(), {"home": -24.6, "jam": -25.6}, atol=1e-9, worst=True)
    with pytest.raises(testing.Refuted, match="worst strategy"):
        testing.assert_mean(commute(), {"home": -18.9}, atol=1e-9, worst=True)


@pytest.mark.parametrize("jobs", ["", "--jobs 2"])
def test_a_batch_and_its_table(jobs, run):
    rows = ["mean,home,,work,,,,", "mean,jam,,,,,,", "var,home,0,work,yes,,,", "var,home,0,work,,,,quick.csv"]
    rows += ["var,home,0,work,,bonus.csv,,", "mean,home,,work;village,,,yes,"]
    header = "model,discount,query,state,at,until,worst,terminal,count_steps,policy"
    Path("q.csv").write_text("\n".join([header, *(f"commute.csv,1,{row}" for row in rows)]))
    run(f"batch q.csv --out b {jobs}")
    assert "6 came from an earlier run" in run("batch q.csv --out b")
    with open("b/results.csv") as file:
        assert [row["lower"] for row in csv.DictReader(file)] == ["-18.9", "-25", "-inf", "-inf", "-24", "-1"]
    run("export b --to latex --out t.tex")
    table = Path("t.tex").read_text()
    assert table.count(r"& $-\infty$ ") >= 2 and all(
        words in table for words in ("Ends", "Terminal gains", "worst strategy")
    )


def test_a_sentence_in_latex():
    text = " ".join(latex.to_latex({"a": exact.var(commute(), risk=0, worst=True).certificate}).split())
    assert (
        r"and for the worst strategy, the value-at-risk at risk $0$ of the return $\textstyle\sum_{0 \leq i < T}"
        in text
    )
    assert r"is exactly $-\infty$. A run stops at an end: \texttt{work}. $T$ is its number of steps." in text


@pytest.mark.parametrize(
    ("query", "pictures"),
    [
        ("curve", ["", "--of wealth", "--of var", "--log-tail", "--of strategy"]),
        ("curve --policy quick.csv", ["", "--of wealth", "--of var --log-tail"]),
        ("curve --of cvar --points 4", [""]),
        ("cvar --risk 0.1", [""]),
        ("var --risk 0.1 --horizon 3 --terminal bonus.csv", ["", "--step 1"]),
    ],
)
def test_pictures(query, pictures, run):
    pytest.importorskip("matplotlib")
    run(f"{query} {MODEL} --state home --certificate c.json")
    for options in pictures:
        assert "Wrote p.svg" in run(f"draw c.json --out p.svg {options}")
    if "--risk" in query:
        assert "Certified" in run("simulate c.json --runs 50 --out p.svg")


def test_the_worst_strategy_says_that_it_is(run):
    run(f"threshold {MODEL} --state home --threshold -30 --worst --certificate c.json")
    assert "This is the worst strategy." in run("strategy c.json")


def test_smt_lib_refuses_by_name(run):
    run(f"mean {MODEL} --certificate c.json")
    assert "does not state a model with ends" in run("export c.json --to smt2", 2)
    run("mean example:running --worst --certificate c.json")
    assert "does not state a claim with the worst strategy" in run("export c.json --to smt2", 2)
