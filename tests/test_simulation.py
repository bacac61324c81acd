import json
from fractions import Fraction

import pytest
from gmpy2 import mpq
from scipy.stats import binomtest

import exact
from exact.results.binomial import share_at_least
from tests.models import coin, random_model, running
from tests.oracle import Oracle

SURE = "0.999999"  # So that no test depends on a lucky seed.


def covers(played, truth):
    return played.interval[0] <= truth <= played.interval[1]


@pytest.mark.parametrize(("successes", "trials"), [(0, 1), (1, 1), (3, 10), (10, 10), (1, 10**6), (499_000, 10**6)])
def test_the_interval_is_clopper_and_pearsons(successes, trials):
    expected = binomtest(successes, trials).proportion_ci(0.99, "exact")
    assert share_at_least(successes, trials, 0.005) == pytest.approx(expected.low, abs=1e-9)
    assert 1 - share_at_least(trials - successes, trials, 0.005) == pytest.approx(expected.high, abs=1e-9)


def test_a_fair_coin_follows_the_uniform_law():
    played = exact.simulate(exact.curve(coin(2)).strategy, 5000, wealth="0.4", confidence=SURE)
    assert covers(played, 0.7) and played.interval[1] - played.interval[0] < 0.07
    assert (played.runs, played.open) == (5000, 0)
    assert mpq(69, 100) < played.certified <= mpq(7, 10)


def test_wealth_on_the_boundary_is_exact():
    """In floats, 1.1 * -100 + 10 is below -100."""
    strategy = exact.value(exact.Model([("s", "pay", "s", 1, 10)], "10%"), wealth=-100).strategy
    assert exact.simulate(strategy, 5).won == 5
    assert exact.simulate(strategy, 5, wealth=-100 - mpq(1, 10**50)).lost == 5


def test_the_seed_fixes_the_runs():
    strategy = exact.curve(coin("3/2")).strategy
    first, again, other = (exact.simulate(strategy, 50, seed, wealth=0).paths for seed in (7, 7, 8))
    assert first == again != other


def test_paths_follow_the_model_and_the_strategy():
    model = exact.load("example:market")
    strategy = exact.wealth(model, prob="0.6", tol=1).strategy
    played, bounds = exact.simulate(strategy, 120), exact.bounds(model)
    assert len(played.paths) == 100 and {path.end for path in played.paths} == {"won", "lost"}
    for states, wealths, actions, end in played.paths:
        for k, action in enumerate(actions):
            assert action == strategy.action(states[k], wealths[k])
            step = states[k + 1], wealths[k + 1] - model.interest * wealths[k]
            assert step in [(target, gain) for target, _, gain in model.actions[states[k]][action]]
        assert wealths[-1] >= bounds.W1[states[-1]] if end == "won" else wealths[-1] < bounds.L[states[-1]]


def test_open_runs_widen_the_interval_on_both_sides():
    played = exact.simulate(exact.curve(coin("1.1")).strategy, 100, wealth=0, steps=2)
    assert (played.open, played.interval) == (100, (0, 1))


def test_reaching_w1_is_no_win_for_a_strategy_that_gambles_there():
    model = exact.Model([("s", "rest", "s", 1, 0), ("s", "bet", "s", "1/2", 1), ("s", "bet", "s", "1/2", -1)], 2)
    steps = {"heights": [0, 1], "slopes": [0, 0]}
    proof = {
        "lower": {"s": {"starts": [1], "actions": ["bet", "bet"], **steps}},
        "upper": {"s": {"starts": [-1], **steps}},
    }
    data = exact.curve(model).certificate.data | {"claim": {"kind": "curve", "state": "s", "area": "2"}, "proof": proof}
    assert covers(exact.simulate(exact.Certificate(data), 2000, wealth=0, confidence=SURE), 0.5)


@pytest.mark.parametrize("seed", range(12))
def test_a_short_horizon_matches_the_oracle(seed):
    model = random_model(seed, outcomes=3)
    level = exact.mean(model).mean["0"]
    played = exact.simulate(exact.threshold(model, "0", level, horizon=4).strategy, 1500, confidence=SURE)
    assert played.open == 0 and covers(played, Oracle(model).finite("0", level, 4))


def test_a_long_horizon_plays_with_the_shift():
    result = exact.var(running(), "s0", risk="0.9", horizon=500, tol="0.01")
    assert "tail" in result.certificate.data["proof"]
    played = exact.simulate(result.strategy, 3000, confidence=SURE)
    assert played.open == 0 and played.certified == mpq(1, 10) and covers(played, 0.1)


def test_under_a_long_horizon_a_coin_still_follows_the_uniform_law():
    result = exact.threshold(coin(2), threshold=1, horizon=40)
    assert "tail" in result.certificate.data["proof"]
    assert covers(exact.simulate(result.strategy, 3000, confidence=SURE), 0.25)


@pytest.mark.parametrize("horizon", [None, 3, 40])
def test_a_randomised_policy_is_drawn_with_its_probabilities(horizon):
    model = exact.Model([("s", "up", "s", 1, 1), ("s", "down", "s", 1, -1)], 3)
    result = exact.threshold(model, threshold=0, horizon=horizon, policy={"s": {"up": "1/5", "down": "4/5"}})
    played = exact.simulate(result.strategy, 2000, confidence=SURE)
    assert covers(played, 0.2) and {path.actions[0] for path in played.paths} == {"up", "down"}


def test_the_papers_strategy_plays_too():
    result = exact.wealth(running(), "s0", "0.1", tol="0.5", method="paper")
    assert covers(exact.simulate(result.strategy, 3000, confidence=SURE), 0.1)


def test_a_stop_keeps_the_finished_runs():
    budget = exact.Budget(progress=lambda text: text.startswith("256 of") and budget.stop())
    played = exact.simulate(exact.value(running(), "s0", -10).strategy, 10**9, time_limit=budget)
    assert (played.runs, played.complete) == (256, False) and "stopped early" in str(played)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"runs": 0}, "number of runs"),
        ({"seed": -1}, "seed"),
        ({"steps": "1/2"}, "number of steps"),
        ({"confidence": 1}, "strictly between"),
        ({"state": "s1"}, "no wealth for state s1"),
        ({"state": "s9", "wealth": 0}, "no state s9"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(exact.InputError, match=message):
        exact.simulate(exact.value(running(), "s0", -10).strategy, **settings)


@pytest.mark.parametrize("stake", [10**400, Fraction(1, 10**400)])
def test_gains_beyond_the_range_of_floats(stake):
    """One toss, and then nothing. The worse half of the runs loses the stake."""
    tosses = [("s", "toss", "z", "1/2", gain) for gain in (stake, -stake)]
    model = exact.Model([*tosses, ("z", "stay", "z", 1, 0)], 2)
    low, high = exact.simulate(exact.var(model, "s", "3/4").strategy, 500).interval
    assert low < 0.5 < high
    found = exact.simulate(exact.cvar(model, "s", "3/4").strategy, 500)
    assert "inf" not in str(found) and "nan" not in str(found) and json.dumps(found.to_json(), allow_nan=False)
