"""From a table of queries to a table of a paper, and to a bundle that stands alone."""

import csv
import gzip
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path

import pytest

import exact
from exact.batch import run_batch
from exact.cli import main
from exact.formats import save
from exact.queries import sharing
from exact.report.bundle import write_bundle
from exact.report.latex import to_latex
from tests.models import coin

ROOT = Path(__file__).parents[2]
RISKS = {"25%": Fraction(1, 4), "1%": Fraction(1, 100), "10%": Fraction(1, 10)}
MODELS = {"zebra": 1, "a_&b": 3, "mid": 2}  # Each is a fair coin with this stake, so its return is uniform.


@pytest.fixture
def batch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, stake in MODELS.items():
        save(exact.Model([(*row[:4], stake * row[4]) for row in coin(2).rows()], 2), f"{name}.json")

    def run(*lines, header="model,query,state,at,tol,name"):
        lines = lines or [f"{name}.json,var,s,{risk},0.01" for name in MODELS for risk in RISKS]
        Path("q.csv").write_text("\n".join([header, *lines]))
        return run_batch("q.csv", "results")

    return run


def body(latex):
    return [line.removesuffix(r" \\").split(" & ") for line in latex.split("Rows}{%\n")[1].split("}\n")[0].split("\n")]


def numbers(text):
    return re.findall(r"-?[0-9]+(?:\.[0-9]+)?", text)


def test_models_go_down_and_levels_across_in_their_order(batch):
    latex = to_latex(batch())
    assert r"Model & State & Interest factor & $\mathrm{VaR}_{25\%}$ & $\mathrm{VaR}_{1\%}$ & " in latex
    rows = body(latex)
    assert [row[0] for row in rows] == [r"\texttt{zebra}", r"\texttt{a\symbol{95}\symbol{38}b}", r"\texttt{mid}"]
    for row, stake in zip(rows, MODELS.values(), strict=True):
        for cell, risk in zip(row[3:], RISKS.values(), strict=True):
            low, high = map(Fraction, numbers(cell))
            assert low <= stake * (4 * risk - 2) <= high < low + Fraction(11, 1000)
    assert r"\newcommand{\CertZebraVarTwoFiveLower}" in latex


def test_rows_that_share_a_search_each_keep_a_certificate_of_their_own(batch, monkeypatch):
    searches, searched = [], sharing.searched
    monkeypatch.setattr(sharing, "searched", lambda asked, budget: searches.append(asked) or searched(asked, budget))
    found = batch()
    assert list(map(len, searches)) == [3, 3, 3]
    for row, risk in zip(found.rows, [*RISKS.values()] * 3, strict=True):
        assert Fraction(exact.Certificate.load(Path("results", row.certificate)).claim["risk"]) == risk
    assert all(row.reused for row in batch().rows) and len(searches) == 3


def test_results_end_in_decimals_and_can_be_asked_again(batch):
    batch("example:running,L,s0", "example:running,wealth,s0,0.1", "example:running,var,s0,2")
    text = Path("results/results.csv").read_text()
    rows = list(csv.reader(text.splitlines()))
    expected = [["lower_decimal", "upper_decimal"], ["-13.333334", "-13.333333"], ["-10.5", "-10.5"], ["", ""]]
    assert [row[-2:] for row in rows] == expected
    batch(*text.splitlines()[1:], header=",".join(rows[0]))
    assert Path("results/results.csv").read_text() == text


def test_a_name_names_its_row_and_its_macros(batch):
    found = batch(
        "example:running,wealth,s0,0.1,,Small firm",
        "example:running,wealth,s0,0.7,,Small firm",
        "example:running,L,s1,,,worst",
        "example:running,mean,s2",
    )
    latex = to_latex(found, digits=1)
    assert [row[0] for row in body(latex)] == [r"\texttt{Small\ firm}", r"\texttt{worst}", r"\texttt{running}"]
    assert body(latex)[0][3:] == ["$-10.5$", "$-2.0$", "--", "--"] and body(latex)[1][5] == r"$[-36.7,\,-36.6]$"
    assert r"\CertSmallFirmWealthZeroOneValue}{\ensuremath{-10.5}}" in latex
    assert r"\CertWorstValue}{\ensuremath{-110/3}}" in latex


def test_whatever_tells_two_lines_apart_is_shown(batch):
    found = batch(
        "mid.json,wealth,0.5,,,,",
        "mid.json,wealth,0.5,0,3,,",
        "mid.json,var,0.5,,,yes,0.9",
        header="model,query,at,floor,horizon,discount_first,discount",
    )
    latex = to_latex(found)
    assert " & Floor & Horizon & First reward & $W(0.5)$" in latex
    assert [row[3:6] for row in body(latex)] == [["--"] * 3, ["$0$", "$3$", "--"], ["--", "--", "discounted"]]


def test_numbers_come_from_the_certificates_and_lost_rows_are_named(batch, capsys):
    batch("example:running,wealth,s0,0.1", "example:running,var,s0,2")
    results = Path("results/results.csv")
    results.write_text(results.read_text().replace("-21/2", "7").replace("-10.5", "7").replace("0.1", "0.9"))
    assert main(["export", "results", "--to", "latex"]) == 0
    printed = capsys.readouterr()
    assert "$W(0.1)$" in printed.out and body(printed.out)[0][-1] == "$-10.5$"
    assert "Line 3" in printed.err and "left out" in printed.err
    [file] = Path("results/certificates").iterdir()
    file.write_bytes(gzip.compress(gzip.decompress(file.read_bytes()).replace(b'"upper":"-21/2"', b'"upper":"-11"')))
    assert main(["export", "results", "--to", "latex"]) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["."], "no folder that a batch wrote"),
        (["results", "mid.json"], "on its own"),
        (["results", "--out", "results/results.csv"], "results"),
    ],
)
def test_refusals(batch, capsys, arguments, message):
    batch("example:running,L,s0")
    assert main(["export", *arguments, "--to", "latex"]) == 2 and message in capsys.readouterr().err


def test_a_bundle_stands_alone_and_matches_the_table_by_eye(batch):
    write_bundle(batch(), "artifact")
    readme = Path("artifact/README.md").read_text()
    assert f"exact-solvency {version('exact-solvency')}" in readme
    assert Path("artifact/docs/certificates.md").read_text() == (ROOT / "docs/certificates.md").read_text()
    assert exact.load("artifact/models/mid.csv", 2) == exact.load("mid.json") and "Model mid, listed in" in readme
    command = re.search(r"python3 (.*)", readme)[1].split()
    verdicts = subprocess.run(
        [sys.executable, "-S", *command], cwd="artifact", capture_output=True, text=True, check=True
    )
    cells = [numbers(cell) for row in body(to_latex("results")) for cell in row[3:]]
    assert list(map(numbers, re.findall(r"lies in (\[.*?\])", verdicts.stdout))) == cells
    assert list(map(numbers, re.findall(r"\[[-0-9., ]+\]", readme.split("## What you trust")[0]))) == cells
    write_bundle(batch("example:running,L,s0", "example:running,U,s1"), "artifact")
    assert {file.name for file in Path("artifact").glob("[cm]*/*")} == {"running.csv", "running-s0-L.json"}


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_the_table_compiles(batch):
    batch()
    assert main(["export", "results", "--to", "latex", "--out", "table.pdf"]) == 0
    assert Path("table.pdf").read_bytes().startswith(b"%PDF")


def test_without_pdflatex_the_error_names_it(batch, monkeypatch, capsys):
    batch("example:running,L,s0")
    monkeypatch.setenv("PATH", "")
    assert main(["export", "results", "--to", "latex", "--out", "t.pdf"]) == 2 and "pdflatex" in capsys.readouterr().err
