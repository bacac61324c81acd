"""Seeded models with free cycles, dead ends and gains of both signs, against the brute-force oracle."""

import math
import os
import random
from fractions import Fraction

import pytest
from gmpy2 import mpq

import exact
from exact.search.ending import grid, sweep
from exact.search.ending import rows as by_rows
from tests.ends.brute import Brute, over_steps, seeded

SEEDS = range(int(os.environ.get("SEEDS", 25)))
PICKS = [(False, max), (True, min)]


def both(seed, gains, **terms):
    rows, ends, terminal, height = seeded(seed, gains=gains)
    model = exact.Model(rows, discount=1, until=ends, terminal=terminal, initial="s0", **terms)
    return model, Brute(rows, ends, terminal, height, **terms)


def ends_of(result):
    return result.lower, result.upper


@pytest.mark.parametrize("gains", ["costs", "potential", "any"])
@pytest.mark.parametrize("seed", SEEDS)
def test_means(seed, gains):
    model, brute = both(seed, gains)
    worst = exact.mean(model, worst=True).mean
    assert {state: worst[state] for state in brute.actions} == brute.means(min)
    try:
        best = exact.mean(model).mean
    except exact.InputError as error:
        assert gains == "any" and "gains on average" in str(error)
        assert mean_over(brute, 400) > mean_over(brute, 200) + 1
    else:
        assert {state: best[state] for state in brute.actions} == brute.means()


def mean_over(brute, steps):
    values = dict.fromkeys(brute.actions, 0.0)
    for _ in range(steps):
        values = {
            s: max(sum(p * (g + values.get(t, 0)) for t, p, g in each) for each in table.values())
            for s, table in brute.actions.items()
        }
    return max(values.values())


@pytest.mark.parametrize("gains", ["costs", "potential"])
@pytest.mark.parametrize(("worst", "pick"), PICKS)
@pytest.mark.parametrize("seed", SEEDS)
def test_thresholds_and_quantiles_are_exact(seed, worst, pick, gains):
    model, brute = both(seed, gains)
    for least in (1, -2, Fraction(-13, 2)):
        assert ends_of(exact.threshold(model, threshold=least, worst=worst)) == (brute.value("s0", -least, pick),) * 2
    risks = [0, Fraction(1, 10), Fraction(1, 2)]
    for risk, found in zip(risks, exact.var(model, risk=risks, worst=worst), strict=True):
        wealth = brute.wealth("s0", 1 - risk, pick)
        if wealth is not None:
            assert ends_of(found) == (-wealth, -wealth)
        elif risk == 0 or brute.chances_to_end(pick)["s0"] < 1 - risk:
            assert ends_of(found) == (-math.inf, -math.inf)
        else:
            assert found.lower <= -60


@pytest.mark.parametrize(("worst", "pick"), PICKS)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_floor_and_a_final_wealth(seed, worst, pick):
    model, brute = both(seed, "potential", floor=seed % 3 - 1, final=[None, 2][seed % 2])
    for wealth in (-2, 1, 4, 9):
        assert ends_of(exact.value(model, wealth=wealth, worst=worst)) == (brute.value("s0", wealth, pick),) * 2
    for prob in (Fraction(2, 5), 1):
        found, wealth = exact.wealth(model, prob=prob, worst=worst), brute.wealth("s0", prob, pick)
        assert ends_of(found) == (wealth, wealth) if wealth is not None else found.upper >= 60


@pytest.mark.parametrize("gains", ["costs", "potential"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_conditional_value_at_risk_is_exact(seed, gains):
    model, brute = both(seed, gains)
    risks = [Fraction(1, 10), Fraction(2, 3), 1]
    expected = [(brute.cvar("s0", risk),) * 2 for risk in risks]
    assert list(map(ends_of, exact.cvar(model, risk=risks))) == expected
    assert [ends_of(exact.cvar(model, risk=risk)) for risk in risks] == expected


@pytest.fixture(params=["rows", "windows", "windows in floats"])
def without_the_sweep(request, monkeypatch):
    monkeypatch.setattr(sweep, "MOST_BITS", -1)
    if request.param != "rows":
        monkeypatch.setattr(by_rows, "suits", lambda task: False)
    if request.param == "windows in floats":
        monkeypatch.setattr(grid, "EXACT_BITS", -1)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_other_engines_reach_the_tolerance(seed, without_the_sweep):
    model, brute = both(seed, ["costs", "costs", "potential"][seed % 3])
    tol = mpq(1, 10**6)
    found = [(exact.cvar(model, risk="1/5", tol=tol), brute.cvar("s0", Fraction(1, 5)))]
    for worst, pick in PICKS:
        found.append((exact.threshold(model, threshold=-5, tol=tol, worst=worst), brute.value("s0", 5, pick)))
        if (wealth := brute.wealth("s0", Fraction(37, 101), pick)) is not None:
            found.append((exact.wealth(model, prob="37/101", tol=tol, worst=worst), wealth))
    for result, truth in found:
        assert result.lower <= truth <= result.upper and result.converged, result.notes


@pytest.mark.parametrize(("worst", "pick"), PICKS)
@pytest.mark.parametrize("floor", [None, -4])
@pytest.mark.parametrize("seed", SEEDS)
def test_cycles_that_gain(seed, floor, worst, pick):
    model, brute = both(seed, "any", floor=floor)
    found = exact.value(model, wealth=1, worst=worst)
    assert found.converged, found.notes
    if below := brute.in_floats(pick, reach=40, sweeps=300):
        assert below["s0", 1] <= found.upper + 1e-9
        assert found.lower <= below["s0", 1] + (0.05 if floor is None and not worst else 1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_shortfall_with_cycles_that_gain(seed):
    model, brute = both(seed, "any")
    try:
        found = exact.cvar(model, risk="1/4")
    except exact.InputError as error:
        assert "gains on average" in str(error) and mean_over(brute, 400) > mean_over(brute, 200) + 1
        return
    assert found.converged, found.notes
    if brute.means()["s0"] == -math.inf:
        assert found.upper == -math.inf
    elif below := brute.in_floats(is_shortfall=True, sweeps=300):
        estimate = max(4 * below["s0", x] - x for x in range(-30, 50))
        assert estimate - 1e-6 <= found.upper and (
            found.lower <= estimate + 0.5 or found.lower < -20
        )  # Its range ends at 60.


@pytest.mark.parametrize("seed", SEEDS)
def test_costs_with_no_useful_unit(seed):
    """Each cost is off by less than a millionth, so the answers lie between those of two shifted models."""
    rows, ends, terminal, height = seeded(seed)
    rng, brute = random.Random(seed), Brute(rows, ends, terminal, height)
    blurred = [(*row[:4], row[4] - Fraction(rng.randint(1, 10**9), 10**16) * bool(row[4])) for row in rows]
    model = exact.Model(blurred, discount=1, until=ends, terminal=terminal, initial="s0")
    assert brute.value("s0", 5) in exact.threshold(model, threshold=-5.5)
    found, truth = exact.cvar(model, risk="1/4", tol="0.05"), brute.cvar("s0", Fraction(1, 4))
    assert found.converged and found.lower <= truth <= found.upper + mpq(1, 1000), found.notes


@pytest.mark.parametrize(("worst", "pick"), PICKS)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_horizon_stops_a_run_too(seed, worst, pick):
    rows, ends, terminal, _ = seeded(seed, gains="any")
    rho, terminal = Fraction(["1", "3/2", "4/5"][seed % 3]), terminal | {"s0": 1}
    terms = [{}, {"floor": -3}, {"final": 1}, {"floor": -2, "final": -1}][seed % 4]
    model = exact.Model(rows, rho, until=ends, terminal=terminal, initial="s0", **terms)
    value = over_steps(rows, ends, terminal, 4, pick=pick, factor=lambda row, wealth: rho, **terms)
    for wealth in (Fraction(-1, 7), Fraction(22, 7)):
        found = exact.value(model, wealth=wealth, horizon=4, worst=worst)
        assert found.converged and value("s0", wealth) in found
    if not terms:  # A return discounts the terminal gain as the reward of one more step.
        value = over_steps(rows, ends, {s: g / rho for s, g in terminal.items()}, 4, pick=pick, factor=lambda *_: rho)
        assert value("s0", Fraction(8, 7) / rho) in exact.threshold(model, threshold="-8/7", horizon=4, worst=worst)


@pytest.mark.parametrize("seed", SEEDS)
def test_factors_of_their_own(seed):
    """Each step ends the run with chance 1/2, so eight steps leave 1/256 open."""
    rng = random.Random(seed)
    factors = [Fraction(each) for each in (["1/2", "9/10", "1", "3/2"] if seed % 2 else ["11/10", "3/2"])]
    rows = [
        ("s", action, target, Fraction(1, 2), rng.randint(-3, 2), rng.choice(factors))
        for action in "ab"
        for target in ("s", "end")
    ]
    terms = [{}, {"floor": 0}, {"final": 2}][seed % 3]
    debt = Fraction(2) if seed % 4 == 1 else None
    model = exact.Model(rows, until="end", debt_interest=debt, **terms)
    wealth, factor = Fraction(13, 7), lambda row, wealth: debt if debt and wealth < 0 else row[5]
    ends = [over_steps(rows, ["end"], {"s": cut}, 8, factor=factor, **terms)("s", wealth) for cut in (-(10**9), 10**9)]
    found = exact.value(model, "s", wealth)
    assert found.converged and found.lower <= ends[1] and ends[0] <= found.upper, found.notes
