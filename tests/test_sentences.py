"""What the commands say of an answer is what was proved, and can be read."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

import exact
import proofs_check
from exact import games
from exact.cli import main
from exact.formats import save
from tests.models import running

# Waiting earns 1, and cashing in earns 5 once. Over three steps the best is to wait, wait and cash in, for 7.
WAIT = exact.Model([("s", "cash", "done", 1, 5), ("s", "wait", "s", 1, 1), ("done", "stay", "done", 1, 0)], 1)
# The one run earns 1 in each of 900 steps, so its return is a geometric sum with a fraction of 1,700 digits.
STEADY, STEPS = exact.Model([("s", "go", "s", 1, 1)], "10/9"), 900
TOTAL = 10 * (1 - Fraction(9, 10) ** STEPS)


@pytest.fixture
def solvency(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save(WAIT, "wait.json")
    save(STEADY, "steady.json")

    def run(line):
        assert main(line.split()) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    ("query", "ours", "checkers"),
    [
        ("bounds", "From W1 on a strategy that starts with the action surely wins.", "U = -3; {} attains W1."),
        ("mean", "the actions are those of the first step.", "over 3 steps is 7; {} attains it."),
        ("mean --tol 0.1", "the actions are those of the first step.", "over 3 steps is 7; {} attains the lower end."),
    ],
)
def test_with_a_horizon_the_action_is_the_first_steps(solvency, query, ours, checkers):
    printed = solvency(f"{query} wait.json --horizon 3 --certificate c.json")
    assert ours in printed and "solvency strategy shows them" in printed
    assert checkers.format("a strategy that starts with action wait") in proofs_check.check("c.json").words
    rules = json.loads(solvency("strategy c.json --state s --json"))["rules"]
    assert [(rule["step"], rule["action"]) for rule in rules] == [(0, "wait"), (1, "wait"), (2, "cash")]


def test_in_a_notebook_too():
    assert "a strategy that starts with the action" in exact.bounds(WAIT, horizon=3)._repr_html_()
    assert "those of the first step" in exact.mean(WAIT, horizon=3)._repr_html_()
    assert "starts with" not in exact.bounds(running())._repr_html_()


def test_without_a_horizon_the_action_holds_in_every_step(solvency):
    assert "From W1 on the action surely wins." in solvency("bounds example:running --certificate c.json")
    assert re.search(r"s0 +-inf +inf +work", solvency("strategy c.json"))


@pytest.mark.parametrize("query", ["var --risk 0", "cvar --risk 1", "mean", "bounds", "wealth --prob 1"])
def test_a_long_fraction_is_left_to_json_and_the_certificate(solvency, query):
    line = f"{query} steady.json --horizon {STEPS} --certificate c.json" + " --tol 1e-999" * ("--risk" in query)
    texts = [solvency(line), proofs_check.check("c.json").words, solvency("strategy c.json --step 0")]
    assert max(len(each) for text in texts for each in text.splitlines()) < 250
    assert all(re.search(r"9\.9999|8\.9999", text) for text in texts[:2])
    assert str(TOTAL if query[0] in "vcm" else -TOTAL * Fraction(9, 10)) in solvency(f"{line} --json")


def test_a_decimal_comes_first_in_text_and_in_repr():
    third = exact.Model([("s", "go", "s", 1, -1)], 4)  # Its W is 1/3, and its return -4/3.
    assert repr(exact.wealth(third, prob=1)) == "<Result: W(s, 1) = 0.33333333333... = 1/3>"
    assert repr(exact.curve(third).var(0)) == "<Enclosure = -1.3333333333... = -4/3>"
    assert str(exact.sure(third, wealth=1)) == "Yes: W(s, 1) <= 0.33333333333... = 1/3 <= 1"
    assert "-1.3333333333... = -4/3" in exact.mean(third)._repr_html_()
    assert "~0.3333333 (1/3)" in exact.bounds(third)._repr_html_()
    game = games.Game({"a": {"player": 1, "moves": {"a": 1}}}, "1/4")
    assert "0.33333333333... = 1/3" in games.solve(game)._repr_html_()


def test_the_start_of_a_strategy_is_in_its_json(solvency):
    solvency("var example:running --risk 0.3 --certificate c.json")
    assert json.loads(solvency("strategy c.json --json"))["start"] == {"state": "s0", "wealth": "-2"}
    assert "start in state s0 with wealth -2. Here wealth is only a running score." in solvency("strategy c.json")


def test_a_curves_rows_name_their_horizon(solvency):
    assert "Each row encloses Val(s, wealth, horizon 3)." in solvency("curve wait.json --state s --horizon 3")
    assert not Path("c.json").exists()
