"""Our own strategy as a policy, and what it does where many actions attain the claim."""

from fractions import Fraction
from functools import cache

import pytest

import exact
from tests.memory.brute import Case, mean
from tests.models import SHARED, coin, running
from tests.oracle import fraction

STEPS = 3
BET = exact.Model([("s", "sure", "s", 1, 1), ("s", "bet", "s", "1/2", 0), ("s", "bet", "s", "1/2", 4)], 1)


def played(model, strategy, steps):
    """The law of the return, by asking the strategy along every run."""
    (start, wealth), rho = strategy.start, fraction(model.interest)
    runs = [(s, fraction(wealth), 0, fraction(p)) for s, p in ({start: 1} if isinstance(start, str) else start).items()]
    for step in range(steps):
        runs = [
            (t, rho * x + fraction(g), total + fraction(g) / rho**step, chance * fraction(p))
            for s, x, total, chance in runs
            for t, p, g in model.actions[s][strategy.action(s, x, step)]
        ]
    return [(total, chance) for *_, total, chance in runs]


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("query", [exact.var, exact.cvar])
def test_as_a_policy_it_earns_what_playing_it_does(seed, query):
    case = Case(seed)
    best = query(case.model, case.state, "0.3", "1e-6", horizon=STEPS)
    asked = {"state": case.state, "horizon": STEPS, "policy": best.strategy}
    assert exact.mean(case.model, **asked).lower == mean(played(case.model, best.strategy, STEPS))
    again = query(case.model, risk="0.3", tol="1e-6", **asked)
    assert best.lower <= again.upper and again.lower <= best.upper


def test_an_endless_strategy_whose_wealth_settles():
    """From -10.5 it invests once. If that pays it works for ever, and otherwise it invests in vain for ever."""
    result = exact.wealth(running(), "s0", "0.1")
    always = Fraction(-10 + 3) / (1 - Fraction(1, 4))
    truth = -10 + Fraction(1, 10) * (30 + 1) + Fraction(9, 10) * always / 4
    for policy in result, result.strategy, result.certificate:
        assert exact.mean(running(), policy=policy).mean == {"s0": truth}
    assert exact.value(running(), wealth="-10.5", policy=result.strategy).lower == Fraction(1, 10)


def test_a_long_horizons_strategy_plays_with_its_shift():
    best = exact.threshold(running(), "s0", 20, horizon=40)
    assert exact.threshold(running(), threshold=20, horizon=40, policy=best).lower >= best.lower > 0


def test_the_certificate_of_a_mean_gives_a_policy_or_a_schedule():
    waiting = exact.Model([("s", "cash", "done", 1, 5), ("s", "wait", "s", 1, 1)], 1)
    assert exact.var(waiting, "s", 0, horizon=3, policy=exact.mean(waiting, horizon=3)).lower == 7
    assert exact.var(running(), "s0", "0.9", policy=exact.mean(running())).lower == 4


@pytest.mark.parametrize(
    ("model", "source", "message"),
    [
        ("example:market", lambda model: exact.var(model, "flat", "0.05", "0.1"), r"too many wealths.*exact\.simulate"),
        ("example:running", lambda model: exact.curve(model), "no single wealth"),
        ("example:running", lambda _: exact.var(coin(2), risk="0.5"), "another model"),
        ("example:running", lambda model: exact.var(model, risk="0.9", horizon=2), "further than the policy goes"),
    ],
)
def test_where_it_is_no_policy_that_is_said(model, source, message):
    model = exact.load(model)
    with pytest.raises(exact.InputError, match=message):
        exact.mean(model, policy=source(model))


def test_once_the_target_is_out_of_reach_it_plays_for_the_mean():
    best = exact.var(BET, "s", "1/2", horizon=2)
    assert best.lower == 5 and exact.mean(BET, horizon=2, policy=best).mean["s"] == (5 + 2) / 2


def test_once_it_is_safe_too():
    """A first step gains 0 or 30. After 0 only the sure action keeps the return at 1, and after 30 both do."""
    rows = [("a", "go", "s", "1/2", 0), ("a", "go", "s", "1/2", 30), *BET.rows()]
    model = exact.Model(rows, 1)
    for query in exact.var, exact.cvar:
        best = query(model, "a", "1/10", horizon=2)
        assert best.lower == 1 and exact.mean(model, horizon=2, policy=best).mean["a"] == (1 + 32) / 2


def best_mean_among_the_best(model, state, wealth, steps):
    """The best pair (shortfall, mean) in that order, with no interest."""

    @cache
    def best(state, wealth, steps):
        if not steps:
            return min(wealth, 0), 0
        return max(
            tuple(sum(p * (best(t, wealth + g, steps - 1)[k] + k * g) for t, p, g in outcomes) for k in (0, 1))
            for outcomes in model.actions[state].values()
        )

    return best(state, wealth, steps)[1]


def test_the_betting_game_wastes_nothing():
    pytest.importorskip("stormpy")
    if not (file := SHARED / "ssp" / "betting_game.prism").exists():
        pytest.skip("needs the shared models")
    model = exact.load(file, discount=1, costs=True)
    best = exact.cvar(model, risk="0.2", horizon=10)
    assert best.exact and best.lower == Fraction(-3776067993, 40960000)
    [earned] = exact.mean(model, horizon=10, policy=best).mean.values()
    assert earned == best_mean_among_the_best(model, *best.strategy.start, 10)
