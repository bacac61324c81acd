"""A table of methods by models. Every number in it is known in closed form."""

import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

from exact.batch import run_batch
from exact.cli import main
from exact.report.latex import to_latex
from tests.memory.test_files import folder  # noqa: F401
from tests.report.test_sheet import body

HEADER = "model,query,state,at,interest,horizon,method,policy,claimed,start_file"
# Over two steps the best return is 3/2. Tossing twice gives ±1 ± 1/2, and tossing until a win gives 3/2, -1/2 or -3/2.
ROWS = [
    "m.csv,cvar,s,1/2,2,2,best,,,",
    "m.csv,cvar,s,1,2,2,best,,,",
    "m.csv,cvar,s,1/2,2,2,ours,late.csv,-1.5,",
    "m.csv,cvar,s,1,2,2,ours,until.csv,-0.5,",
]


def batch(*rows, **options):
    Path("q.csv").write_text("\n".join([HEADER, *rows]))
    return run_batch("q.csv", "out", **options)


def cells(latex):
    return [[re.sub(r"\\texttt|[${}]", "", cell) for cell in row[4:]] for row in body(latex) if len(row) > 1]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_method_has_one_line_with_its_gaps_and_claims(jobs):
    assert cells(to_latex(batch(*ROWS, jobs=jobs), gap=True)) == [
        ["best", "--", "1.5", "--", "1.5", "--"],
        ["ours", "by cell", "-1.5 (-1.5)", "3", r"-0.5625 (-0.5)^\times", "2.0625"],
    ]


def test_as_costs_the_signs_change_and_the_gaps_do_not():
    latex = to_latex(batch(*ROWS), gap=True, costs=True)
    assert cells(latex)[1][2:] == ["1.5 (1.5)", "3", r"0.5625 (0.5)^\times", "2.0625"]
    assert "minus the return" in latex and r"$-$$\mathrm{CVaR}" in latex


@pytest.mark.parametrize(
    ("claimed", "is_refuted"),
    [("-0.6", False), ("-0.56", False), ("-0.57", True), ("-0.56250000001", False), ("-9/16", False), ("-4/7", True)],
)
def test_a_claim_stands_for_whatever_rounds_to_it(claimed, is_refuted):
    assert ("Refuted" in to_latex(batch(ROWS[3].replace("-0.5", claimed)))) == is_refuted


def test_a_row_that_forgot_its_policy_does_not_join_its_method():
    lines = cells(to_latex(batch(ROWS[2], ROWS[1].replace("best", "ours"))))
    assert lines == [["ours", "one", "-1.5 (-1.5)", "--"], ["ours", "--", "--", "1.5"]]


def test_a_gap_needs_the_optimum_of_the_same_question(capsys):
    batch(ROWS[0].replace(",2,2,", ",2,3,"), ROWS[2])
    assert main(["export", "out", "--to", "latex", "--gap"]) == 2
    assert "--gap needs rows" in capsys.readouterr().err


def test_less_wealth_is_better_and_an_enclosure_is_subtracted_outward():
    """Playing good needs -1. Tossing twice first needs 1/2 if both are lost, which has chance 9/16."""
    latex = to_latex(batch("m.csv,wealth,s,0.9,2,,best,,,", "m.csv,wealth,s,0.9,2,,ours,late.csv,,"), gap=True)
    ends = list(map(Fraction, re.findall(r"[0-9.]+", cells(latex)[1][-1])))
    assert ends[0] <= Fraction(3, 2) <= ends[-1]


def test_a_random_start_in_a_batch_is_kept_apart_and_reused():
    rows = "m.csv,mean,,,2,,,,,start.csv", "m.csv,mean,s,,2,,,,,", "m.csv,mean,s,,2,,,,,start.csv"
    for is_reused in False, True:
        *answered, both = batch(*rows).rows
        assert [(row.lower, row.reused) for row in answered] == [(5, is_reused), (2, is_reused)]
        assert both.status == "error" and "start" in both.message
    assert [row[1] for row in body(to_latex("out"))] == [r"\texttt{random\symbol{58}\ start}", r"\texttt{s}"]


def test_the_bundle_has_the_same_table_and_the_users_model():
    batch(*ROWS)
    assert main(["export", "out", "--to", "bundle", "--gap", "--out", "bundle"]) == 0
    [readme] = Path("bundle").glob("README*")
    assert all(text in readme.read_text() for text in ("2.0625", "by cell", "Refuted"))


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs TeX and poppler")
def test_a_wide_table_is_set_smaller_to_stay_in_one_piece():
    risks = "0.6", "0.7", "0.8", "0.9"
    batch(*(f"m.csv,cvar,s,{risk},2,2,{rest}," for risk in risks for rest in ("best,,", "ours,until.csv,-1")))
    assert main(["export", "out", "--to", "latex", "--gap", "--digits", "3", "--out", "t.pdf"]) == 0
    page = subprocess.check_output(["pdftotext", "-layout", "t.pdf", "-"], text=True)
    assert (page.count("\f"), page.count("Method"), page.count("Gap")) == (1, 1, 4)


def test_a_batch_goes_to_and_from_a_data_frame():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame([row.split(",") for row in ROWS], columns=HEADER.split(",")).replace("", None)
    found = run_batch(frame, "out").to_dataframe()
    assert found["lower"].tolist() == [1.5, 1.5, -1.5, -0.5625] and found["method"].tolist()[1:3] == ["best", "ours"]
    assert [row.lower for row in run_batch(found[found["method"] == "ours"], "again").rows] == [-1.5, Fraction(-9, 16)]
