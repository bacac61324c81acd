"""Schedules, controllers and random starts as files, through every command that concerns them."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import exact
from exact.cli import main
from exact.formats.policy import read_policy

# At interest 2. From s, toss gains 1 with chance 1/4 and otherwise loses 1, and good gains 1. State z gains 3 for ever.
FILES = {
    "m.csv": "state,action,next,probability,gain\ns,toss,s,1/4,1\ns,toss,s,3/4,-1\ns,good,s,1,1\nz,stay,z,1,3\n",
    "late.csv": "step,state,action\n0,s,toss\n2,s,good\n",  # Its mean is -1/2 - 1/4 + 1/2.
    "until.csv": "state,memory,action,gain,next_memory\ns,a,toss,1,b\ns,b,good,,\n",  # m = 1/2 + 3(m/2 - 1)/4.
    "start.csv": "state,probability\ns,25%\nz,75%\n",
}
MODEL = ["m.csv", "--interest", "2"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


@pytest.fixture
def run(capsys):
    def run(*arguments, code=0):
        ended = main(list(arguments))
        printed = capsys.readouterr()
        assert ended == code, printed
        return printed.out + printed.err * bool(code)

    return run


@pytest.mark.parametrize(
    ("options", "truth"),
    [
        (["--state", "s", "--policy", "late.csv"], "-1/4"),
        (["--state", "s", "--policy", "until.csv"], "-2/5"),
        (["--start", "start.csv"], "5"),
        (["--start", "start.csv", "--policy", "until.csv"], "22/5"),
        (["--start", "start.csv", "--policy", "late.csv", "--horizon", "2"], "51/16"),
    ],
)
def test_the_mean_by_every_way_of_asking(run, options, truth):
    found = json.loads(run("mean", *MODEL, *options, "--json"))
    assert found["lower"] == found["upper"] == truth
    tail = json.loads(run("cvar", *MODEL, *options, "--risk", "1", "--json"))
    assert Fraction(tail["lower"]) <= Fraction(truth) <= Fraction(tail["upper"])
    asked = [each for each in options if each not in ("--state", "s", "--horizon", "2")]
    state, horizon = "s" * ("--state" in options), "2" * ("--horizon" in options)
    Path("r.csv").write_text(f"query,state,horizon,value\nmean,{state},{horizon},{truth}\nmean,{state},{horizon},9\n")
    rows = json.loads(run("compare", "m.csv", "r.csv", *MODEL[1:], *asked, "--atol", "0", "--json", "--quiet", code=1))
    assert [row["verdict"] for row in rows["rows"]] == ["confirmed", "refuted"]


def test_check_knows_the_policy_and_the_start(run):
    run("var", *MODEL, "--start", "start.csv", "--policy", "until.csv", "--risk", "0.1", "--certificate", "c.json")
    said = run("check", "c.json", "--model", "m.csv", "--policy", "until.csv", "--start", "start.csv")
    assert "the controller in the claim" in said and "It draws s with 1/4, z with 3/4." in said
    assert exact.load("m.csv", interest=2).sha256 in said
    Path("other.csv").write_text(FILES["until.csv"].replace(",1,b", ",-1,b"))
    Path("even.csv").write_text("state,probability\ns,0.5\nz,0.5\n")
    for option, name in ("--policy", "late.csv"), ("--policy", "other.csv"), ("--start", "even.csv"):
        assert "another" in run("check", "c.json", option, name, code=1)


def test_a_certificate_is_a_policy_and_a_saved_schedule_is_read_back(run):
    run("var", *MODEL, "--state", "s", "--risk", "0.5", "--horizon", "3", "--certificate", "best.json.gz")
    run("mean", *MODEL, "--horizon", "3", "--save-policy", "saved.csv")
    for policy in "best.json.gz", "saved.csv":
        found = json.loads(run("mean", *MODEL, "--state", "s", "--horizon", "3", "--policy", policy, "--json"))
        assert found["lower"] == "7/4"


@pytest.mark.parametrize(
    "query",
    [
        ["wealth", "--prob", "0.9"],
        ["cvar", "--risk", "0.5"],
        ["curve"],
        ["bounds"],
        ["mean"],
    ],
)
@pytest.mark.parametrize("options", [["--start", "start.csv"], ["--state", "s", "--policy", "until.csv"]])
def test_what_takes_a_certificate_serves_it_or_refuses_by_name(run, capsys, query, options):
    run(query[0], *MODEL, *query[1:], *options, "--certificate", "c.json")
    about = "controller" if "--policy" in options else "random start"
    run("export", "c.json", "--to", "latex", "--out", "c.tex")
    run("export", "c.json", "--to", "bundle", "--out", "bundle")
    assert about.replace("random start", "start is drawn") in Path("c.tex").read_text()
    assert "SMT-LIB" in run("export", "c.json", "--to", "smt2", "--out", "c.smt2", code=2)
    for command in ["strategy"], ["simulate", "--runs", "50"], ["draw", "--out", "c.png"]:
        code = main([command[0], "c.json", *command[1:]])
        printed = capsys.readouterr()
        assert code in (0, 2) and "@" not in printed.out
        assert not code or about in printed.err or query[0] in printed.err or "--wealth" in printed.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("step,state,action\n0,s,toss\n1,s,rest\n", "line 3.*no action rest"),
        ("step,state,action\n1,s,toss\n", "first step is 1.*counts from 0"),
        ("step,state,action\n0,s,toss\n0.5,s,good\n", "line 3.*step"),
        ("step,state,action\n0,s,toss\n0,s,good\n", "line 3.*already has an action, on line 2"),
        ("step,memory,state,action\n0,a,s,toss\n", "line 1.*not both"),
        ("state,action,next_memory\ns,toss,a\n", "needs a column memory"),
        ("state,memory,action,new_memory\ns,a,toss,b\ns,b,good,b\n", "line 1.*lacks the column next_memory"),
        ("state,memory,action\ns,a,toss\nq,a,toss\n", "line 3.*no state q"),
        ("state,memory,action\ns,a@b,toss\n", "line 2.*cannot hold @"),
        ("state,memory,action,next_state,next_memory\ns,a,toss,z,b\n", "line 2.*no outcome with next state z"),
        ("state,memory,action,next_memory\ns,a,toss,a\ns,a,toss,b\n", "line 3.*another next memory, on line 2"),
        ("state,memory,action,next_memory\ns,a,toss,b\n", "line 2.*no action for state s with memory b"),
    ],
)
def test_a_bad_policy_file(text, message):
    Path("p.csv").write_text(text)
    model = exact.load("m.csv", interest=2)
    with pytest.raises(exact.InputError, match=message):
        exact.mean(model, state="s", policy=read_policy("p.csv", model))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("state,probability\ns,0.5\nq,0.5\n", "line 3"),
        ("state,probability\ns,0.5\n", "sum to 0.5"),
        ("state\ns\n", "probability"),
    ],
)
def test_a_bad_start_file(run, text, message):
    Path("start.csv").write_text(text)
    assert message in run("mean", *MODEL, "--start", "start.csv", code=2)


def test_a_start_and_a_state_exclude_each_other(run):
    assert "--state" in run("mean", *MODEL, "--start", "start.csv", "--state", "s", code=2)


def test_files_as_a_spreadsheet_saves_them(run):
    for name in "until.csv", "start.csv":
        Path(name).write_text(FILES[name].replace(",", ";").replace("state", "State"), "utf-16", newline="\r\n")
    assert "4.4" in run("mean", *MODEL, "--start", "start.csv", "--policy", "until.csv")


def test_bounds_under_a_policy_say_nothing_of_other_strategies(run):
    """Playing good would win from -1 on, so the rows do not hold for every strategy."""
    Path("toss.csv").write_text("state,action\ns,toss\n")
    for name in "toss.csv", "late.csv", "until.csv":
        assert "every strategy" not in run("bounds", *MODEL, "--policy", name)


@pytest.mark.parametrize(("header", "truth", "notes"), [("Reward", "-2/5", 0), ("won", "1/2", 1)])
def test_a_column_of_a_controller_is_read_or_named(header, truth, notes):
    Path("p.csv").write_text(FILES["until.csv"].replace("gain", header))
    model = exact.load("m.csv", interest=2)
    found = exact.mean(model, state="s", policy=read_policy("p.csv", model))
    assert (found.lower, sum(header in note for note in found.notes)) == (Fraction(truth), notes)
