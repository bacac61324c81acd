"""Every cell of an exported batch is one answered row, every answered row is one cell, and all are on the page."""

import re
import shutil
import subprocess
from collections import Counter
from contextlib import chdir
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact
from exact.batch import run_batch
from exact.cli import main
from exact.formats import save
from exact.formats.table import write_table
from exact.report.bundle import write_bundle
from exact.report.latex import to_latex
from exact.report.plots import canvas
from exact.report.sheet import Sheet
from tests.report.test_sheet import body, numbers

needs_tex = pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs pdflatex")

BET = [("s", "safe", "s", 1, 1), ("s", "risky", "s", "1/2", 10), ("s", "risky", "s", "1/2", -4)]
TWO_POLICIES = (
    "m.csv,mean,s,,0.5,risky/policy.csv",
    "m.csv,var,s,0,0.5,risky/policy.csv",
    "m.csv,var,s,0,0.5,safe/policy.csv",
)
NO_STATE = [f"example:market,{query}" for query in ("L", "W1", "U", "mean")]


def lay_files():
    save(exact.Model(BET), "m.csv")
    for action in "safe", "risky":
        Path(action).mkdir()
        Path(action, "policy.csv").write_text(f"state,action\ns,{action}\n")


@pytest.fixture
def batch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lay_files()

    def run(*lines, header="model,query,state,at,discount,policy,tol,name", **options):
        Path("q.csv").write_text("\n".join([header, *lines]))
        return run_batch("q.csv", "results", **options)

    return run


def test_two_policies_with_one_name_are_two_lines(batch):
    """At discount 1/2 the risky policy has mean 2 * 3 and can lose 2 * 4. The safe one earns 2 * 1."""
    assert [row[3:] for row in body(to_latex(batch(*TWO_POLICIES)))] == [
        [r"\texttt{risky/policy}", "$6$", "$-8$"],
        [r"\texttt{safe/policy}", "--", "$2$"],
    ]
    write_bundle("results", "bundle")
    readme = Path("bundle/README.md").read_text()
    assert re.search(r"risky/policy +6 +-8\n.*safe/policy +- +2\n", readme) and "Policy safe/policy\n" in readme
    with canvas.off_screen(), pytest.warns(UserWarning, match="leaves out mean"):
        ax = exact.plot.batch("results")
    drawn = {
        text.get_text(): list(line.get_ydata()) for text, line in zip(ax.get_legend().texts, ax.lines, strict=True)
    }
    assert drawn == {"policy risky/policy": [-8], "policy safe/policy": [2]}


def test_a_policy_for_all_rows_is_not_merged_with_a_file_of_its_name(batch):
    shutil.copy("safe/policy.csv", "given.csv")
    rows = body(to_latex(batch("m.csv,mean,s,,0.5", "m.csv,var,s,0,0.5,given.csv", policy="risky/policy.csv")))
    assert [row[4:] for row in rows] == [["$6$", "--"], ["--", "$2$"]] and rows[0][:4] != rows[1][:4]


def test_one_name_for_two_models_is_told_apart_and_copies_of_one_share_a_line(batch):
    shutil.copy("m.csv", "copy.csv")
    save(exact.Model(BET[:1]), "other.csv")
    batch("m.csv,mean,s,,0.5,,,ours", "other.csv,mean,s,,0.5,,,ours", "m.csv,L,s,,0.25", "copy.csv,U,s,,0.25")
    assert [line.leads[0] for line in Sheet("results").lines] == ["ours (m)", "ours (other)", "m = copy"]


def test_long_names_that_differ_in_the_middle_stay_apart_in_a_picture(batch):
    names = [f"{'x' * 20}{k}{'y' * 20}" for k in (1, 2)]
    found = batch(*(f"m.csv,var,s,0,0.{k},,,{name}" for k, name in enumerate(names, 1)))
    with canvas.off_screen():
        assert len({ax.get_title().split("\n")[0] for ax in exact.plot.batch(found).figure.axes}) == 2


def test_rows_with_no_state_stand_under_the_initial_one(batch):
    [line] = Sheet(batch(*NO_STATE)).lines
    assert line.leads[1] == "flat" and len(line.cells) == 4
    [line] = Sheet(batch(*NO_STATE[:3], header="model,query")).lines
    assert line.leads[1] == "flat"


@pytest.mark.parametrize(("rows", "state", "is_noted"), [(NO_STATE, "flat", False), (NO_STATE[:1], "bull", True)])
def test_a_folder_that_did_not_record_it_says_so_unless_its_numbers_tell(batch, rows, state, is_noted):
    """All states of the market have the same L."""
    results = batch(*rows).results
    results.write_text("".join(line.rpartition(",")[0] + "\n" for line in results.read_text().splitlines()))
    sheet = Sheet("results")
    assert [line.leads[1] for line in sheet.lines] == [state]
    assert any("does not say in which state" in note for note in sheet.notes) == is_noted


# Each model has one run, which gains this much in every step. So every answer has a closed form.
GAINS = {"a/m.json": (1, 2), "b/m.json": (3, 4), "b/m.csv": (5, 6), "copy.json": (1, 2)}
STATES = "=1+1", "#t"
ROWS = st.fixed_dictionaries(
    {
        "name": st.sampled_from(["", "", "m", "m (2)", "#1", "é", "e\u0301"]),
        "model": st.sampled_from(list(GAINS)),
        "query": st.sampled_from(["L", "W1", "mean", "var", "wealth", "nonsense"]),
        "state": st.sampled_from(["", *STATES]),
        "at": st.sampled_from(["0.5", "50%", "0.25"]),
        "tol": st.sampled_from(["", "0.1"]),
        "interest": st.sampled_from(["2", "3"]),
        "horizon": st.sampled_from(["", "1"]),
        "discount_first": st.sampled_from(["", "yes"]),
        "policy": st.sampled_from(["", "a/p.csv", "b/p.csv"]),
    }
)


def truth(row):
    state = row["state"] or STATES[row["model"].endswith("json")]  # A JSON file names the second as its initial one.
    gain, rho = GAINS[row["model"]][STATES.index(state)] - (row["policy"] == "b/p.csv"), int(row["interest"])
    total = Fraction(gain) * (1 if row["horizon"] else Fraction(rho, rho - 1))
    return state, (total / rho if row["discount_first"] else total) if row["query"] in ("mean", "var") else -total / rho


@settings(max_examples=60, deadline=None)
@given(rows=st.lists(ROWS, min_size=1, max_size=12), repeats=st.lists(st.integers(0, 11), max_size=3))
def test_the_cells_of_any_export_are_exactly_its_answered_rows(rows, repeats, tmp_path_factory):
    rows = [*rows, *(rows[k % len(rows)] for k in repeats), rows[0] | {"query": "mean", "state": "#t"}]
    rows = [row if row["query"] in ("var", "wealth") else row | {"at": ""} for row in rows]
    with chdir(tmp_path_factory.mktemp("batch")):
        for folder, action in ("a", "more"), ("b", "less"):
            Path(folder).mkdir()
            write_table(f"{folder}/p.csv", ("state", "action"), [(state, action) for state in STATES])
        for file, gains in GAINS.items():
            table = [
                (s, a, s, 1, g - (a == "less")) for s, g in zip(STATES, gains, strict=True) for a in ("more", "less")
            ]
            save(exact.Model(table, initial=STATES[1]), file)
        write_table("q.csv", list(rows[0]), [map(row.get, rows[0]) for row in rows])
        found = run_batch("q.csv", "results")
        sheet, printed = Sheet(found), body(to_latex(found, digits=9))
    answered = [row for row, done in zip(rows, found.rows, strict=True) if done.status == "proved"]
    assert len(answered) == sum(
        row["query"] != "nonsense" and bool(row["state"] or "json" in row["model"]) for row in rows
    )
    expected = Counter((row["query"], Fraction(row["at"].replace("50%", "0.5") or 0), *truth(row)) for row in answered)
    cells = [(line, heading, each.claim) for line in sheet.lines for heading, each in line.cells.items()]
    assert Counter((query, level or 0, line.leads[1], claim.lower) for line, (query, level), claim in cells) == expected
    assert len({tuple(row[: len(sheet.titles)]) for row in printed}) == len(printed)
    for line, row in zip(sheet.lines, printed, strict=True):
        assert (
            len({(each.read.model_hash, each.read.policy_hash, each.read.stopping) for each in line.cells.values()})
            == 1
        )
        for heading, cell in zip(sheet.headings, row[len(sheet.titles) :], strict=True):
            ends = list(map(Fraction, numbers(cell)))
            assert ends[0] <= line.cells[heading].claim.lower <= ends[-1] if heading in line.cells else cell == "--"


def on_the_page(*arguments):
    """The words of an exported PDF, which must be on A4 and within its margins."""
    assert main(["export", *arguments, "--to", "latex", "--out", "t.pdf"]) == 0
    found = subprocess.check_output(["pdftotext", "-bbox", "t.pdf", "-"], text=True)
    [(width, height)] = {
        (round(float(a)), round(float(b))) for a, b in re.findall(r'width="(\S+)" height="(\S+)"', found)
    }
    assert sorted([width, height]) == [595, 842]
    words = re.findall(r'xMin="(\S+)" yMin="\S+" xMax="(\S+)" yMax="(\S+)">(.*)</word>', found)
    assert all(float(a) > 50 and float(b) < width - 50 and float(c) < height for a, b, c, _ in words)
    return "".join(word for *_, word in words).replace("−", "-")


@needs_tex
def test_a_household_with_three_levels_fits(batch):
    rows = [("employed", "a", "employed", "0.9", 150000), ("employed", "a", "unemployed", "0.1", -90000)]
    rows += [("unemployed", "a", target, "0.5", -90000) for target in ("employed", "unemployed")]
    save(exact.Model(rows), "household_savings_plan.csv")
    found = batch(
        *(
            f"household_savings_plan.csv,{each},0.8,,100"
            for each in ("var,employed,1%", "var,employed,5%", "cvar,employed,1%")
        )
    )
    page = on_the_page("results", "--digits", "2")
    assert all(end in page for cell in body(to_latex(found, digits=2))[0][3:] for end in numbers(cell))


@needs_tex
@pytest.mark.parametrize(
    ("name", "levels", "digits"), [("m", 60, 6), ("Q" * 400, 9, 6), ("状" * 40, 2, 6), ("m", 3, 400)]
)
def test_any_names_levels_and_digits_fit(batch, name, levels, digits):
    """The safe policy earns 2, so a threshold above that has probability 0."""
    lines = [f"m.csv,threshold,s,{7001 + k},0.5,safe/policy.csv,,{name}" for k in range(levels)]
    batch(*lines, f"m.csv,mean,s,,0.7,safe/policy.csv,,{name}")
    page = on_the_page("results", "--digits", str(digits))
    assert all(str(7001 + k) in page for k in range(levels)) and page.count("3") >= 2 * digits
    assert page.count({"m": "m", "Q": "Q", "状": "72B6"}[name[0]]) >= 2 * len(name)


@needs_tex
def test_single_certificates_with_long_names_fit(batch):
    state = "Q" * 300
    exact.bounds(exact.Model([(state, "a", state, 1, 1)], 4)).certificate.save("Z" * 150 + ".json")
    page = on_the_page("Z" * 150 + ".json")
    assert (page.count("Q"), page.count("Z")) == (6 * 300 + len("Q"), 150)


@needs_tex
def test_what_no_page_can_hold_is_refused(batch, capsys):
    batch(f"m.csv,mean,s,,0.5,,,{'Q' * 20_000}")
    assert main(["export", "results", "--to", "latex", "--out", "t.pdf"]) == 2
    assert "too long for a page" in capsys.readouterr().err and not Path("t.pdf").exists()
