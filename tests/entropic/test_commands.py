"""Entropic risk in every command that it concerns."""

import csv
import json
import math
import re
from pathlib import Path

import pytest

import exact
import proofs_check
from exact.testing import Refuted, assert_erm, assert_evar
from tests.checker.entropy import peak
from tests.manual import Page, run
from tests.models import SHARED, coin, needs_shared

COIN = "coin.csv --interest 2"
TEMPTING = "tempting.csv --interest 2"


def uniform(a):
    """ERM of the fair coin at interest 2, whose return is uniform on [-2, 2]."""
    return -(2 * a + math.log(-math.expm1(-4 * a) / (4 * a))) / a if a > 1e-4 else -2 * a / 3


def tail(risk, erm=uniform):
    return peak(lambda a: erm(a) + math.log(risk) / a, 1)


def nested(a):
    """Each toss takes ln(cosh a)/a off, and the discounts sum to 2."""
    return -2 * (a + math.log1p(math.expm1(-2 * a) / 2)) / a


@pytest.fixture
def solvency(tmp_path, monkeypatch, capsys):
    """Runs a command line that must end with the given code, and returns all that it printed."""
    monkeypatch.chdir(tmp_path)
    header = "state,action,next,probability,gain\n"
    Path("coin.csv").write_text(header + "s,toss,s,1/2,1\ns,toss,s,1/2,-1\n")
    Path("tempting.csv").write_text(header + "s,toss,s,1/2,3\ns,toss,s,1/2,-1\ns,save,s,1,1/2\n")

    def printed(line, code=0):
        assert run(f"solvency {line}") == code
        return "".join(capsys.readouterr())

    return printed


def ends(text):
    return [tuple(map(float, pair)) for pair in re.findall(r" in \[(\S+), (\S+)\]", text)]


def test_an_answer_in_words_and_in_json(solvency):
    text = solvency(f"erm {COIN} --aversion 1 --tol 1e-6 --certificate c.json")
    [(lower, upper)] = ends(text)
    assert text.startswith("ERM(s, 1) in [") and lower <= uniform(1) <= upper
    assert "The first reward is undiscounted.\nThe strategy starts with action toss.\n" in text
    checked = solvency(f"check c.json --model {COIN}")
    assert "The best entropic risk measure at aversion 1 of the return from state s (all rewards," in checked
    fields = json.loads(solvency(f"evar {COIN} --risk 10% --discount-first --json"))
    assert set(fields) == {"lower", "upper", "exact", "converged", "notes"}
    assert exact.numbers.rational(fields["lower"]) <= tail(0.1) / 2 <= exact.numbers.rational(fields["upper"])


def test_several_levels_and_a_random_start(solvency):
    Path("start.csv").write_text("state,probability\ns,1\n")
    found = ends(solvency(f"erm {COIN} --aversion 0.5,2 --start start.csv") + solvency(f"evar {COIN} --risk 5%,50%"))
    for (lower, upper), truth in zip(found, (uniform(0.5), uniform(2), tail(0.05), tail(0.5)), strict=True):
        assert lower <= truth <= upper
    assert len(json.loads(solvency(f"erm {COIN} --aversion 1,2,3 --json"))["results"]) == 3
    assert "write 0.5" in solvency(f"erm {COIN} --aversion 0,5", 2)


def test_a_time_limit_gives_exit_code_three(solvency):
    text = solvency(f"evar {COIN} --risk 10% --time-limit 1e-9", 3)
    assert "wider than asked" in text and "the time limit was reached" in text and ends(text) == [(-2, 2)]


@pytest.mark.parametrize("horizon", ["", "--horizon 5"])
def test_the_schedule_is_read_back(solvency, horizon):
    asked = f"erm {TEMPTING} --aversion 1 --tol 1e-6 {horizon}"
    text = solvency(f"{asked} --certificate c.json --save-policy p.csv")
    assert "The policy is saved as p.csv." in text and "starts with action save" in text
    assert Path("p.csv").read_text() == solvency("strategy c.json --csv") == "step,state,action\n0,s,save\n2,s,toss\n"
    assert "A state's row holds until its next one." in solvency("strategy c.json")
    assert json.loads(solvency("strategy c.json --json"))["rules"][1] == {"step": 2, "state": "s", "action": "toss"}
    for source in "p.csv", "c.json":
        again = solvency(f"{asked} --policy {source} --certificate under.json")
        assert "under the given schedule" in again and ends(again)[0] == pytest.approx(ends(text)[0], abs=2e-6)
        assert "It is about the policy in p.csv" in solvency("check under.json --policy p.csv")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("simulate one.json", "this erm certificate is a schedule, with no wealth to simulate"),
        ("strategy one.json --out s.png", "is a schedule, with no wealth to simulate, draw"),
        ("strategy two.json", "Each level of this certificate has a schedule of its own"),
        (f"mean {COIN} --policy two.json", "Each level of this certificate has a schedule of its own"),
        ("draw one.json --out p.png", "several levels, as from --aversion 0.01,0.1,1."),
        ("draw two.json --out p.png --of evar", "It has --of erm. solvency evar MODEL --certificate FILE makes one"),
        ("draw two.json --out p.png --between 0 1", "logarithmic"),
        ("draw two.json --out p.png --step 1", "changes nothing in a picture of erm"),
        ("export one.json --to smt2", "does not state erm or evar"),
        ("export two.json --to smt2", "does not state erm or evar"),
        (f"erm {COIN} --aversion 1,2 --save-policy p.csv", "takes one level"),
        (f"erm {COIN} --aversion 1 --save-policy coin.csv", "coin.csv"),
        (f"evar {COIN} --risk 1 --save-policy p.csv --policy one.json", "cannot go with --policy"),
    ],
)
def test_what_a_command_refuses_by_name(solvency, line, words):
    solvency(f"erm {COIN} --aversion 1 --certificate one.json")
    solvency(f"erm {COIN} --aversion 1,2 --certificate two.json")
    assert words in solvency(line, 2)


@pytest.mark.parametrize("curve", [exact.ValueCurve, exact.RiskCurve])
def test_its_certificate_is_no_curve(curve):
    for result in exact.evar(coin(2), risk=["0.5", 1])[0], exact.erm(coin(2), aversion=1):
        with pytest.raises(exact.InputError):
            curve(result.certificate)


@pytest.mark.parametrize(
    ("name", "levels", "truth", "titles"),
    [
        ("erm", [0.1, 10, 1], uniform, ("aversion a", "best entropic risk measure, ERM(s, a)")),
        ("evar", [0.1, 0.5, 0.9], tail, ("risk α", "best entropic value-at-risk, EVaR(s, α)")),
    ],
)
def test_the_band_of_a_picture_holds_the_truth_between_its_levels(solvency, name, levels, truth, titles):
    pytest.importorskip("matplotlib")
    from matplotlib.figure import Figure

    results = getattr(exact, name)(coin(2), "s", levels)
    ax = getattr(exact.plot, name)(results, Figure().add_subplot())
    [band] = ax.collections[0].get_paths()
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_xscale()) == (*titles, "log")
    for level in 0.11, 0.3, 0.49, 0.6, 0.89:
        assert band.contains_point((level, truth(level))) and not band.contains_point((level, truth(level) + 1.6))
    results[0].certificate.save("c.json")
    assert solvency("draw c.json --out c.svg --between 0.1 1") == "Wrote c.svg.\n" and Path("c.svg").stat().st_size
    with pytest.raises(exact.InputError, match="one call"):
        getattr(exact.plot, name)([results[0], getattr(exact, name)(coin(3), "s", 1)])


def test_a_batch_and_its_exports(solvency):
    rows = ["erm,1,,-0.5952", "erm,2,,", "evar,10%,,-1.7", "erm,1,1,", "erm,0,,"]
    Path("q.csv").write_text("model,interest,query,at,horizon,claimed\n" + "".join(f"coin.csv,2,{r}\n" for r in rows))
    solvency("batch q.csv --out out --jobs 1", 2)
    with open("out/results.csv") as file:
        *answered, wrong = csv.DictReader(file)
    for row, truth in zip(answered, (uniform(1), uniform(2), tail(0.1), -math.log(math.cosh(1))), strict=True):
        assert exact.numbers.rational(row["lower"]) <= truth <= exact.numbers.rational(row["upper"])
    assert wrong["status"] == "error" and "aversion must be positive" in str(wrong)
    latex = solvency("export out --to latex")
    assert r"$\mathrm{ERM}_{1}$" in latex and r"$\mathrm{EVaR}_{10\%}$" in latex
    assert "the best entropic value-at-risk at risk $0.1$ of the return" in latex
    assert "minus the best entropic risk measure at aversion $2$" in solvency("export out --to latex --costs")
    solvency("export out --to bundle --out b")
    assert Path("b/docs/certificates-entropic.md").exists() and Path("b/proofs_check/exponential.py").exists()
    assert {proofs_check.check(path)["kind"] for path in Path("b/certificates").iterdir()} == {"erm", "evar"}


def test_compare_confirms_and_refutes():
    rows = [("ERM", "s", 1, uniform(1)), ("evar", "s", 0.5, tail(0.5)), ("erm", "s", 2, uniform(2) + 3e-6)]
    found = exact.compare(coin(2), [*rows, ("erm", "s", -1, 0)], atol=1e-6)
    assert [row.verdict for row in found.rows] == ["confirmed", "confirmed", "refuted", "error"] and not found.hints


@pytest.mark.parametrize(
    ("query", "level", "number", "slip"),
    [
        ("erm", 1, -uniform(1), "sign"),
        ("evar", 0.1, -tail(0.1), "sign"),
        ("evar", 0.9, tail(0.1), "complement"),
        ("erm", 3, uniform(3 / 2) / 2, "discount-first"),
        ("erm", 1, nested(1), "undiscounted-aversion"),
        ("evar", 0.8, tail(0.8, nested), "undiscounted-aversion"),
    ],
)
def test_compare_names_the_slip(query, level, number, slip):
    found = exact.compare(coin(2), [(query, "s", level, number)], atol=1e-3)
    assert found.verdict == "refuted" and (slip,) in [hint.conventions for hint in found.hints]
    assert any("not discounted with the step" in hint.text for hint in found.hints) == ("aversion" in slip)


def test_the_nested_measure_with_a_horizon_and_a_random_start():
    rows = [{"query": "erm", "state": "", "at": 1, "value": nested(1) * 3 / 4, "horizon": 2}]
    [hint] = exact.compare(coin(2), rows, atol=1e-6, start={"s": 1}).hints
    assert hint.text.startswith("1 refuted erm number fits an aversion that was not discounted") and hint.rows == (0,)


def test_assertions():
    assert_erm(coin(2), "s", [1, 2], [uniform(1), uniform(2)], atol=1e-8)
    assert_evar(coin(2), "s", 0.1, -1, horizon=1, atol=1e-8)
    with pytest.raises(Refuted, match=r"(?s)ERM\(s, 1\) lies in .*nested measure"):
        assert_erm(coin(2), "s", 1, nested(1), rtol=1e-6)
    with pytest.raises(Refuted, match="EVaR"):
        assert_evar(coin(2), "s", 0.1, -1.8, atol=0.01)


@needs_shared
def test_a_published_evar_lies_above_the_optimum():
    model = exact.load(SHARED / "domains" / "machine.csv", discount="0.8")
    rows = [{"query": "evar", "state": 1, "at": "0.1", "value": "-6.53", "horizon": 100}]
    [row] = exact.compare(model, rows, atol="0.005", hints=False).rows
    assert row.verdict == "refuted" and row.upper < -6.7


def test_the_manuals_table_is_true(solvency):
    page = Page("docs/risk.md")
    [common], rows = re.findall(r"`(example:.*?)`", page.text), re.findall(r"\| `(.*?)` \| (\S+) \|", page.text)
    assert len(rows) == 5
    for command, shown in rows:
        [found] = ends(solvency(f"{command} {common} --tol 0.01"))
        assert found == pytest.approx([float(shown.replace("−", "-"))] * 2, abs=0.06)
