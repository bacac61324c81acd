"""Files as people have them, through the commands. The right values come with the files, and are closed forms."""

import csv
import json
from pathlib import Path

import pytest
from gmpy2 import mpq

import exact
from exact import Model
from exact.cli import main
from exact.formats.policy import read_policy
from tests.models import needs_storm

CASES = Path(__file__).parent / "cases"
RUNNING = exact.load("example:running")


@pytest.fixture
def solvency(monkeypatch, capsys):
    """Runs a command among the files, and returns its exit code, its output and its messages."""
    monkeypatch.chdir(CASES)
    return lambda line, *more: (main([*line.split(), *map(str, more)]), *capsys.readouterr())


def results(folder):
    with open(folder / "results.csv", newline="") as file:
        return list(csv.DictReader(file))


def mean(name, **options):
    return exact.mean(exact.load(CASES / name, **options)).mean


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("show na.csv", "na.csv, line 2: the state is '#N/A', a spreadsheet's error value"),
        ("show na.xlsx --strict", "na.xlsx, line 2: the state in cell A2 is '#N/A'"),
        ("show ref.xlsx", "ref.xlsx, line 3: the state in cell A3 is '#REF!'"),
        ("compare example:running nacmp.xlsx --atol 0", "nacmp.xlsx, line 3: the state in cell A3 is '#N/A'"),
        pytest.param("show twice.jani", "the automaton a is used twice, which Storm builds wrongly", marks=needs_storm),
        pytest.param("show reserved.prism", "line 3: Storm reserves the name ma", marks=needs_storm),
        ("show moves.csv", "give it with --trew FILE"),
    ],
)
def test_refusals(solvency, line, message):
    code, _, errors = solvency(line)
    assert code == 2 and message in errors


def test_error_values_spoil_their_rows_of_a_batch_also_when_its_results_are_run_again(solvency, tmp_path):
    assert solvency("batch nab.xlsx --out", tmp_path / "first")[0] != 0
    first, second = results(tmp_path / "first")
    assert "the interest in cell D2 is '#N/A'" in first["message"]
    assert "the model in cell A3 is '#N/A'" in second["message"]
    solvency("batch", tmp_path / "first" / "results.csv", "--out", tmp_path / "again")
    assert [row["status"] for row in results(tmp_path / "again")] == ["error", "error"]


def test_merged_cells_hold_for_all_their_rows(solvency, tmp_path):
    assert exact.load(CASES / "pandas_multi.xlsx", 2, strict=True) == RUNNING
    assert solvency("compare example:running merged_compare.xlsx --atol 1e-9")[0] == 0
    assert solvency("batch merged_batch.xlsx --out", tmp_path / "out")[0] == 0
    # s1 pays 60 on its way to s0. From there W1 is -4, by working for ever, and L = (10 + L(s1)) / 1.5.
    rows = results(tmp_path / "out")
    assert [(row["state"], row["interest"]) for row in rows] == [("s1", "1.5")] * 3
    assert (mpq(rows[0]["lower"]), mpq(rows[2]["lower"])) == ((-4 - 60) / mpq(3, 2), -64)


@pytest.mark.parametrize(
    ("line", "expected", "note"),
    [
        ("value gain.xlsx --interest 10% --wealth 1100", 1, "E2 is -110, not -110.00000000000001"),
        ("wealth oneminus.xlsx --interest 2 --state s0 --prob 10%", "-21/2", "D3 is 0.1, not 0.09999999999999998"),
    ],
)
def test_a_formula_has_fifteen_digits(solvency, line, expected, note):
    code, output, errors = solvency(line, "--json")
    answer = json.loads(output)
    assert code == 0 and mpq(answer["lower"]) == mpq(answer["upper"]) == mpq(expected) and note in errors


@pytest.mark.parametrize(
    ("name", "factors", "sure"),
    [("pct.csv", ("1.02", "1.05"), 50), ("litpct.xlsx", ("1.02", "1.05"), 50), ("disc.csv", ("20/19", "10/9"), 19)],
)
def test_a_percent_sign_in_a_header_or_a_format_counts(name, factors, sure):
    """Losing 1 at every step needs 1 / (factor - 1) for the least factor."""
    model = exact.load(CASES / name)
    assert (model, model.notes) == (Model([("s", "a", "s", "1/2", -1, factor) for factor in factors]), ())
    assert exact.wealth(model, "s", 1).upper == sure


def test_numbered_actions_keep_their_numbers():
    model = exact.load(CASES / "numbered.umb", discount="0.5")
    policy = read_policy(CASES / "numbered_policy.csv", model)
    assert list(model.actions["1"]) == ["1", "2"] and exact.mean(model, policy=policy).mean["1"] == mpq(22, 15)


def test_a_header_may_have_line_breaks():
    assert exact.load(CASES / "wrap.xlsx", 2) == exact.load(CASES / "wrap2.xlsx") == RUNNING


@needs_storm
def test_a_jani_reward_may_have_a_default():
    assert exact.mean(exact.load(CASES / "default2_one.jani", discount=1), horizon=3).mean["0"] == 15


def test_cassandras_format():
    assert mean("lamp.mdp", strict=True)["off"] == 9


def test_rewards_in_a_second_file():
    assert mean("moves.csv", discount="0.9", trew=CASES / "pay.csv", strict=True)["0"] == mpq(400, 29)
