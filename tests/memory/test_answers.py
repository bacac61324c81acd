"""Schedules, controllers and random starts agree with the enumerated law of their runs."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from gmpy2 import mpq

import exact
from tests.memory.brute import Case, mean, quantile, tail_mean
from tests.models import coin, running
from tests.oracle import Oracle

STEPS, RISK, TOL = 4, Fraction(3, 10), "1e-4"


@pytest.mark.parametrize("seed", range(30))
def test_returns_up_to_a_horizon(seed):
    case = Case(seed)
    law, asked = case.returns(STEPS), {"horizon": STEPS, "policy": case.policy}
    assert exact.mean(case.model, state=case.state, **asked).lower == mean(law)
    assert mean(law) / case.rho in exact.mean(case.model, tol=TOL, state=case.state, discount_first=True, **asked)
    middle = law[len(law) // 2][0]
    found = [
        (exact.var(case.model, case.state, RISK, TOL, **asked), quantile(law, RISK, strictly=True)),
        (exact.cvar(case.model, case.state, RISK, TOL, **asked), tail_mean(law, RISK)),
        (exact.threshold(case.model, case.state, middle, TOL, **asked), sum(p for x, p in law if x >= middle)),
    ]
    assert all(truth in result and result.width <= mpq(TOL) and result.converged for result, truth in found)
    assert {result.certificate.claim.model_hash for result, _ in found} == {case.model.sha256}


@pytest.mark.parametrize("seed", range(45))
def test_wealth_with_floors_debt_and_own_factors(seed):
    case = Case(seed, general=True)
    law, asked = case.needs(STEPS), {"horizon": STEPS, "policy": case.policy}
    middle, curve = law[len(law) // 2][0], exact.curve(case.model, case.state, "0.01", **asked)
    for result, prob in zip(
        exact.wealth(case.model, case.state, [RISK, 1 - RISK], TOL, **asked), [RISK, 1 - RISK], strict=True
    ):
        assert quantile(law, prob) in result and result.width <= mpq(TOL)
    assert exact.wealth(case.model, case.state, 1, **asked).lower == law[-1][0]
    assert sum(p for x, p in law if x <= middle) in exact.value(case.model, case.state, middle, **asked)
    assert all(lower <= sum(p for x, p in law if x <= at) <= upper for at, lower, upper in curve.table(points=9))
    assert curve.converged and curve.area <= mpq("0.01")
    found = exact.bounds(case.model, state=case.state, **asked)
    assert [*found.L.values(), *found.W1.values(), *found.U.values()] == [law[0][0], law[-1][0], law[-1][0]]


@pytest.mark.parametrize("seed", [seed for seed in range(40) if Case(seed).rho == 2])
def test_endless_runs_lie_within_what_follows_six_steps(seed):
    case, rest = Case(seed), Fraction(6, 2**6)
    law, policy = case.returns(6), case.policy
    found = [
        (exact.mean(case.model, state=case.state, policy=policy), mean(law)),
        (exact.var(case.model, case.state, RISK, "0.01", policy=policy), quantile(law, RISK, strictly=True)),
        (exact.cvar(case.model, case.state, RISK, "0.01", policy=policy), tail_mean(law, RISK)),
    ]
    assert all(result.converged and result.lower - rest <= truth <= result.upper + rest for result, truth in found)
    [sure] = exact.bounds(case.model, state=case.state, policy=policy).W1.values()
    assert abs(-2 * sure - law[0][0]) <= rest
    answers = [exact.sure(case.model, case.state, sure - less, policy=policy) for less in (0, mpq(1, 1000))]
    assert list(map(bool, answers)) == [True, False] and answers[0].level == sure


@pytest.mark.parametrize("seed", range(2, 30, 3))
def test_the_best_strategy_sees_the_state_that_is_drawn(seed):
    case = Case(seed)
    oracle, model = Oracle(case.model.with_interest(2)), case.model.with_interest(2)
    truth = sum(chance * oracle.finite(str(state), 1, STEPS) for state, chance in case.start.items())
    result = exact.threshold(model, case.start, 1, horizon=STEPS)
    assert truth in result and result.strategy.start[0] == {str(state): p for state, p in case.start.items()}
    assert result.strategy.guarantee(*result.strategy.start) >= result.lower
    low, high = exact.simulate(result.strategy, 3000).interval
    assert low <= truth <= high


def test_a_random_start_takes_no_step_and_earns_no_interest():
    """Two states gain 1 and 3 for ever, which at interest 2 pays for the debts 1 and 3."""
    model, start = exact.Model([("a", "x", "a", 1, 1), ("b", "x", "b", 1, 3)], 2), {"a": "1/4", "b": "3/4"}
    assert [str(exact.wealth(model, start, p)) for p in ("0.75", "0.8")] == [
        "W(random start, 0.75) = -3",
        "W(random start, 0.8) = -1",
    ]
    assert (exact.mean(model, state=start).lower, exact.mean(model, state=start, horizon=1).lower) == (5, 2.5)
    assert exact.cvar(model, start, "1/2").lower == 4 and exact.value(model, start, -2, slack="1/2").lower == 0.75


def test_a_state_that_is_called_start_is_not_the_random_one():
    model = exact.Model([("start", "x", "start", 1, 1), ("start", "y", "b", 1, 0), ("b", "z", "b", 1, 3)], 2)
    result = exact.var(model, {"start": "1/2", "b": "1/2"}, "0.1")
    assert result.lower == 3 and result.strategy.action("start", result.strategy.start[1]) == "y"


@pytest.mark.parametrize("seed", range(2, 20, 3))
@pytest.mark.parametrize("horizon", [None, 3])
def test_a_controller_with_one_memory_is_the_stationary_policy(seed, horizon):
    case = Case(seed)
    model, policies = (
        case.model.with_interest(2),
        [case.policy, exact.Controller(0, case.act, case.update), [case.policy]],
    )
    means = [exact.mean(model, policy=each, horizon=horizon).mean for each in policies]
    bounds = [exact.bounds(model, policy=each, horizon=horizon).W1 for each in policies]
    assert means[0] == means[1] == means[2] and bounds[0] == bounds[1] == bounds[2]
    risks = [exact.cvar(model, 0, RISK, TOL, policy=each, horizon=horizon) for each in policies]
    assert max(each.lower for each in risks) <= min(each.upper for each in risks)


NUMBERED = exact.Model([(s, a, 1 - s, 1, 10 * s + a) for s, a in product(range(2), range(3))], 1)


@pytest.mark.parametrize(
    "policy",
    [
        np.array([[2, 0], [0, 1], [1, 1]]),
        np.array([[2.0, 0], [0, 1], [1, 1]]),
        [(2, 0), (0, 1), (1, 1)],
        [{0: 2, 1: 0}, {1: 1}, {0: 1}],
        ([2, 0], {1: {1: 1}}, np.array([1, 1])),
    ],
)
def test_a_schedule_in_python_and_its_last_step_holds(policy):
    assert exact.mean(NUMBERED, state=0, horizon=5, policy=policy).lower == 2 + 11 + 1 + 11 + 1


def test_a_list_of_mixtures_is_still_one_policy():
    found = exact.mean(NUMBERED, horizon=2, policy=[{0: 0.5, 2: 0.5}, {1: 1}])
    assert found.mean[0] == 12 and found.certificate.data["format"] == "exact-solvency/2"


def test_a_long_schedule_costs_only_the_pairs_that_are_reached():
    steps = [{0: k % 3, 1: 0} for k in range(2000)]
    assert exact.mean(NUMBERED, state=0, horizon=2000, policy=steps).lower == 10_000 + sum(
        k % 3 for k in range(0, 2000, 2)
    )


def test_a_memory_that_grows_is_explored_only_up_to_the_horizon():
    counting = exact.Controller(
        0, lambda s, total: "work" if total < 6 else "invest", lambda s, total, a, t, g: total + g
    )
    assert exact.mean(running().with_interest(1), state="s0", horizon=4, policy=counting).lower == 6 - 10


def test_gymnasiums_own_start():
    gymnasium = pytest.importorskip("gymnasium")
    taxi = gymnasium.make(max(name for name in gymnasium.registry if name.startswith("Taxi-")))
    model, chances = exact.Model.from_gymnasium(taxi, discount="0.9"), taxi.unwrapped.initial_state_distrib
    means = exact.mean(model).mean
    truth = sum(means[state] for state in np.flatnonzero(chances)) / 300
    assert exact.mean(model, state=taxi).lower == exact.mean(model, state=chances).lower == truth


def controller(act=lambda *_: "work", update=lambda *_: 0):
    return {"state": "s0", "policy": exact.Controller(0, act, update)}


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"state": {"s0": "0.5"}}, "The start: the probabilities sum to 0.5, not 1"),
        ({"state": {"s0": 2, "s1": -1}}, "is negative"),
        ({"state": {"s9": 1}}, "no state s9"),
        ({"state": [0.5, 0.5]}, "0 numbered states"),
        (controller(act=lambda *_: "rest"), "with memory 0: state s0 has no action rest"),
        (controller(act=lambda *_: None), "names no action for state s0"),
        (controller(update=lambda *_: []), "must be hashable"),
        (controller(update=lambda *_: float("nan")), "must equal itself"),
        (controller(update=lambda s, k, *_: k + 1), "reaches over 200,000 pairs.*horizon="),
        ({"state": "s0", "policy": [{"s1": "profit"}, {"s0": "work"}]}, "names no action for state s0 with memory 0"),
        (
            {"state": "s0", "policy": [{"s0": "work"}, {"s0": "rest"}]},
            "The policy of step 1: state s0 has no action rest",
        ),
    ],
)
def test_refusals(asked, message):
    with pytest.raises(exact.InputError, match=message):
        exact.mean(running(), **asked)


@pytest.mark.parametrize(
    ("table", "message"), [([[0.5, 0.5], [1, 0]], "table of probabilities"), ([[0, 1, 2], [0, 1, 2]], "transpose")]
)
def test_a_table_that_is_no_schedule(table, message):
    with pytest.raises(exact.InputError, match=message):
        exact.mean(NUMBERED, horizon=3, policy=np.array(table))


@pytest.mark.parametrize("method", ["lp", "game", "paper"])
def test_the_papers_methods_refuse_by_name(method):
    ask = exact.bounds if method != "paper" else lambda model, **asked: exact.wealth(model, prob="0.5", **asked)
    with pytest.raises(exact.InputError, match="no policy with memory and no random start"):
        ask(coin(2), state={"s": 1}, method=method)
