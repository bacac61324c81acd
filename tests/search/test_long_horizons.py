"""Discounts near 1 and horizons of a hundred steps, against symmetry, closed forms and the public table."""

import csv
import math

import numpy as np
import pytest
from gmpy2 import mpq

import exact
from exact.search.floats.coarse import CoarseChain
from exact.search.floats.leap import Leap
from tests.models import SHARED, coin, needs_shared

TABLE = SHARED / "reference-more.csv"
ROWS = list(csv.DictReader(TABLE.read_text().splitlines())) if TABLE.exists() else []
TOLERANCES = {"household": "0.1", "market": "0.3", "inventory1": "2", "riverswim": "10"}
BETA = mpq(99, 100)


def corridor(length, stay, reward_at_goal, reward_on_the_way):
    """Each of `length` doors opens with probability 1 - `stay` in each step."""
    rows = [(length, "rest", length, 1, 0)]
    for door in range(length):
        last = reward_at_goal if door == length - 1 else reward_on_the_way
        rows += [(door, "push", door, stay, reward_on_the_way), (door, "push", door + 1, 1 - stay, last)]
        rows += [(door, "wait", door, 1, reward_on_the_way)]
    return exact.Model(rows, 1 / BETA)


def steps_needed(length, stay, risk):
    """The least n such that, except with probability `risk`, n pushes open all doors."""
    n = length
    while sum(math.comb(n, k) * (1 - stay) ** k * stay ** (n - k) for k in range(length)) > risk:
        n += 1
    return n


@pytest.mark.parametrize("interest", ["1.01", "1.003", "1.0003"])
def test_a_fair_coin_has_opposite_quantiles_near_the_normal_ones(interest):
    low, high = (exact.wealth(coin(interest), "s", prob, "0.02") for prob in ("0.05", "0.95"))
    assert low.converged and high.converged and low.lower <= -high.lower and -high.upper <= low.upper
    deviation = (float(interest) ** 2 - 1) ** -0.5
    assert abs(float(high.upper) - 1.644854 * deviation) < 0.03  # Edgeworth's next term is below 0.01.


@pytest.mark.parametrize("failing", [{False}, {True}, {False, True}], ids=["lower", "upper", "both"])
def test_sweeps_take_over_from_a_leap_that_fails(monkeypatch, failing):
    run = Leap.run
    monkeypatch.setattr(Leap, "run", lambda leap, *rest: run(leap, *rest) and leap.model.every_action not in failing)
    result = exact.wealth(coin("1.02"), "s", "1/2", "0.01")
    assert result.converged and result.lower <= 0 <= result.upper


def test_nothing_that_the_linear_solve_gives_is_trusted(monkeypatch):
    noise = np.random.default_rng(0)
    monkeypatch.setattr(CoarseChain, "total", lambda chain, amounts: noise.normal(0.1, 0.3, amounts.shape))
    result = exact.wealth(coin("1.02"), "s", "1/2", "0.01")
    assert result.converged and result.lower <= 0 <= result.upper


def test_a_hundred_times_the_horizon_takes_about_as_many_sweeps(monkeypatch):
    sweeps, propose = [], Leap.propose
    monkeypatch.setattr(Leap, "propose", lambda leap, full: sweeps.append(1) or propose(leap, full))
    assert exact.wealth(exact.load("example:market", "0.03%"), "flat", "0.95", 1).converged
    assert 0 < len(sweeps) < 3333  # Value iteration needs several horizons.


@pytest.mark.parametrize("risk", ["0.05", "0.5"])
def test_a_maze_that_pays_at_its_goal_has_an_exact_power_of_the_discount(risk):
    result = exact.var(corridor(6, mpq(9, 10), 1, 0), 0, risk)
    assert result.lower == result.upper == BETA ** (steps_needed(6, mpq(9, 10), mpq(risk)) - 1)


def test_a_maze_that_charges_each_step_has_an_exact_geometric_sum():
    result = exact.var(corridor(6, mpq(9, 10), -1, -1), 0, "0.05")
    assert result.lower == result.upper == -(1 - BETA ** steps_needed(6, mpq(9, 10), mpq("0.05"))) / (1 - BETA)


def test_sixty_layers_of_a_fair_coin_have_the_median_0():
    result = exact.var(coin("1.01"), "s", "1/2", "0.01", horizon=60)
    assert result.converged and result.lower <= 0 <= result.upper and "tail" not in result.certificate.data["proof"]


@needs_shared
def test_the_lake_has_its_known_power():
    result = exact.var(exact.load(SHARED / "own" / "lake12.csv", discount=BETA), 0, "0.05")
    assert result.lower == result.upper == BETA**101


@needs_shared
@pytest.mark.parametrize("row", ROWS[:5], ids=lambda row: f"{row['model']} {row['options']}")
def test_the_known_answers_are_met(row):
    words = row["options"].split()
    options = {name.removeprefix("--"): word for name, word in zip(words[::2], words[1::2], strict=True)}
    horizon = {"horizon": int(options.pop("horizon"))} if "horizon" in options else {}
    model, tol = exact.load(SHARED / row["model"], **options), TOLERANCES[row["model"].split("/")[1][:-4]]
    result = getattr(exact, row["query"])(model, row["state"], row["at"], tol, **horizon)
    assert result.converged and result.lower <= mpq(row["high"]) and mpq(row["low"]) <= result.upper
