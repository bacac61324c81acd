"""Finite horizons against brute force."""

import pytest
from gmpy2 import mpq

import exact
from tests.models import coin, random_model
from tests.oracle import Oracle, fraction


@pytest.mark.parametrize("seed", range(25))
def test_short_horizons_give_the_exact_value_at_risk(seed):
    model, horizon, risk = random_model(seed, interests=("10/9", "3/2", "2")), 1 + seed % 5, mpq(seed % 4, 4)
    result, oracle = exact.var(model, "0", risk, horizon=horizon), Oracle(model)
    level = fraction(result.lower)
    assert result.exact and result.certificate.claim["horizon"] == horizon
    assert (
        oracle.finite("0", level, horizon)
        >= 1 - fraction(risk)
        > oracle.finite("0", level + fraction("1e-30"), horizon)
    )


@pytest.mark.parametrize("seed", range(25))
def test_short_horizons_give_the_exact_threshold_probability(seed):
    model, horizon, level = random_model(seed, interests=("10/9", "3/2", "2")), 1 + seed % 5, seed % 7 - 3
    result = exact.threshold(model, "0", level, horizon=horizon)
    assert fraction(result.lower) == fraction(result.upper) == Oracle(model).finite("0", level, horizon)


@pytest.mark.parametrize(
    ("horizon", "tol", "by_tail"), [(30, "1e-6", True), (22, "1e-9", False), (10**4, "1e-6", True)]
)
def test_long_horizons_of_the_fair_coin(horizon, tol, by_tail):
    # The 2**N returns are equally likely and evenly spaced, so a quarter of them lie below -1 + 2 / 2**N.
    result = exact.var(coin(2), "s", "1/4", tol, horizon=horizon)
    assert ("tail" in result.certificate.data["proof"]) == by_tail
    assert result.converged and result.lower <= -1 + mpq(2, 2 ** min(horizon, 200)) <= result.upper


def test_a_threshold_at_a_jump_falls_back_to_layers():
    rows = [("s", "a", "t", "1/2", 0), ("s", "a", "u", "1/2", 0), ("t", "a", "t", 1, 0), ("u", "a", "u", 1, -1)]
    result = exact.threshold(exact.Model([*rows, ("v", "a", "v", 1, 1)], 2), "s", 0, horizon=40)
    assert result.lower == result.upper == mpq(1, 2)


def test_a_threshold_with_a_long_horizon_needs_no_layers():
    result = exact.threshold(coin(2), "s", 1, horizon=60)
    assert "tail" in result.certificate.data["proof"]
    assert result.converged and result.lower <= mpq(1, 4) <= result.upper
