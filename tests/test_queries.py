"""The queries against the paper's example, closed forms and the oracle."""

import random

import pytest
from gmpy2 import mpq

import exact
import proofs_check
from tests.models import coin, random_model, running
from tests.oracle import Oracle, fraction


def test_the_running_example_has_the_papers_numbers():
    found = exact.bounds(running())
    assert (found.L["s0"], found.W1["s0"], found.U["s0"], found.action["s0"]) == (mpq(-40, 3), -2, mpq(20, 3), "work")
    result = exact.value(running(), "s0", -10)
    assert result.lower == result.upper == mpq(1, 10)
    assert result.strategy.action("s0", -10) == "invest"
    assert result.strategy.action("s0", -2) == "work"


@pytest.mark.parametrize("prob", ["1/8", "1/3", "9/10"])
def test_fair_coin_at_interest_two_needs_wealth_linear_in_the_probability(prob):
    result = exact.wealth(coin(2), "s", prob=prob, tol="1e-6")
    assert result.lower <= 2 * mpq(prob) - 1 <= result.upper
    assert result.upper - result.lower <= mpq(1, 10**6)


def test_a_sum_of_two_uniform_laws_has_a_quadratic_tail():
    # At interest 2 each of the two coins sums to a uniform law on [-1, 1].
    rows = [("s", "toss", "s", "1/4", a + b) for a in (-1, 1) for b in (-1, 1)]
    result = exact.wealth(exact.Model(rows, 2), "s", prob="7/8", tol="1e-7")
    assert result.converged and result.lower <= 1 <= result.upper  # Val(x) = 1 - (2 - x)**2 / 8 on [0, 2].


@pytest.mark.parametrize("seed", range(60))
def test_wealth_agrees_with_the_unfolded_tree(seed):
    model, rng = random_model(seed, outcomes=2 + seed % 2), random.Random(seed)
    prob = rng.choice([1, mpq(1, 2), mpq(1, 3), mpq(3, 4), mpq(rng.randint(1, 99), 100)])
    result = exact.wealth(model, "0", prob, tol="1e-3")
    assert result.converged and result.upper - result.lower <= mpq(1, 1000)
    assert Oracle(model).allows_wealth("0", prob, result.lower, result.upper)


@pytest.mark.parametrize("seed", range(60))
def test_value_agrees_with_the_unfolded_tree(seed):
    model = random_model(seed, outcomes=2 + seed % 2)
    oracle = Oracle(model)
    wealth = oracle.L["0"] + (oracle.W1["0"] - oracle.L["0"]) * (seed % 7) / 6
    result = exact.value(model, "0", wealth)
    low, high = oracle.value("0", wealth, 9)
    assert result.converged
    assert fraction(result.lower) <= high and low <= fraction(result.upper)
    assert result.exact or model.interest.denominator > 1


@pytest.mark.parametrize("seed", range(20))
def test_slack_buys_the_best_probability_of_the_poorer_start(seed):
    model = random_model(seed, interests=("3/2", "5/2"))
    oracle = Oracle(model)
    wealth = oracle.L["0"] + (oracle.W1["0"] - oracle.L["0"]) * (seed % 4) / 4
    result = exact.value(model, "0", wealth, slack="1/100")
    assert result.converged and result.certificate.claim["slack"] == "1/100"
    assert (
        oracle.value("0", wealth, 10)[0]
        <= fraction(result.upper)
        <= oracle.value("0", wealth + fraction("1/100"), 10)[1]
    )


def test_one_gain_everywhere_makes_all_bounds_equal():
    model = exact.Model([("a", "x", "a", "1/2", 3), ("a", "x", "b", "1/2", 3), ("b", "x", "a", 1, 3)], "3/2")
    assert exact.bounds(model).L == exact.bounds(model).U == {"a": -6, "b": -6}
    for prob in ("1e-9", "1/2", 1):
        result = exact.wealth(model, "a", prob)
        assert result.lower == result.upper == -6
    assert (exact.value(model, "a", -6).lower, exact.value(model, "a", "-6.000001").upper) == (1, 0)


def test_unreachable_states_change_nothing_and_are_left_out_of_the_proof():
    model = exact.Model([*running().rows(), ("island", "a", "s0", 1, 10**9)], 2)
    result = exact.wealth(model, "s0", "0.1")
    assert result.lower == result.upper == mpq(-21, 2)
    with pytest.raises(exact.InputError, match="does not cover state island"):
        result.strategy.action("island", 0)


def test_var_and_threshold_follow_the_stated_convention():
    # The return of the fair coin at discount 1/2 is uniform on [-2, 2], or on [-1, 1] if the first toss is discounted.
    for first, scale in ((False, 2), (True, 1)):
        result = exact.var(coin(2), "s", risk="10%", tol="1e-5", discount_first=first)
        assert result.lower <= mpq(-4, 5) * scale <= result.upper <= result.lower + mpq(1, 10**5)
        assert exact.threshold(coin(2), "s", mpq(scale, 2), discount_first=first).lower == mpq(1, 4)
    assert exact.var(coin(2), "s", risk=0).lower == -2


@pytest.mark.parametrize("factor", ["1e-400", "1e400", "-1"])
def test_gains_beyond_the_range_of_floats_scale_the_answer(factor):
    size = abs(mpq(factor))
    model = exact.Model([("s", "toss", "s", "1/2", mpq(factor) * sign) for sign in (1, -1)], 2)
    result = exact.wealth(model, "s", "0.7", tol=size / 10**6)
    assert result.converged and result.lower <= size * mpq(2, 5) <= result.upper


def test_the_default_tolerance_scales_with_the_model():
    small, large = (exact.Model([("s", "a", "s", "1/2", g) for g in (n, -n)], "3/2") for n in (1, 10**6))
    for model, tol in ((small, mpq(1, 1000)), (large, 1000)):  # W1 - L is 4 and 4,000,000.
        result = exact.wealth(model, "s", "0.3")
        assert tol / 100 < result.upper - result.lower <= tol


@pytest.mark.parametrize("name", ["w.json", "w.json.gz"])
def test_a_saved_certificate_checks_and_is_reproducible(tmp_path, name):
    saved = []
    for _ in range(2):
        result = exact.wealth(exact.load("example:market"), "flat", "0.95", tol="0.1")
        result.certificate.save(tmp_path / name)
        saved.append((tmp_path / name).read_bytes())
    assert saved[0] == saved[1]
    assert proofs_check.check(tmp_path / name)["upper"] == str(result.upper)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda m: exact.wealth(m, "s0", 0), r"must lie in \(0, 1\]"),
        (lambda m: exact.wealth(m, "s0", 95), "0.95 or 95%"),
        (lambda m: exact.wealth(m, "s0"), "probability must be a number"),
        (lambda m: exact.wealth(m, "S0", 1), "no state S0"),
        (lambda m: exact.wealth(m, "s0", 1, tol=0), "tolerance must be positive"),
        (lambda m: exact.wealth(m, "s0", 1, method="guess"), "method must be one of"),
        (lambda m: exact.wealth(m, "s0", 1, step=1), "needs --method paper"),
        (lambda m: exact.wealth(m, "s0", 1, time_limit=-1), "time limit must be positive"),
        (lambda m: exact.value(m, "s0", "nan"), "finite number"),
        (lambda m: exact.value(m, "s0", 0, tol=1, slack=1), "not both"),
        (lambda m: exact.var(m, "s0", 1), r"must lie in \[0, 1\)"),
        (lambda m: exact.var(m, "s0", 0, horizon="2.5"), "horizon"),
        (lambda m: exact.bounds(m.with_interest()), "no rate"),
        (lambda m: exact.bounds("model.csv"), "needs a Model"),
    ],
)
def test_bad_questions_name_their_cause(ask, message):
    with pytest.raises(exact.InputError, match=message):
        ask(running())
