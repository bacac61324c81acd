"""The search by itself: goals in, and a proof with its enclosures out."""

from dataclasses import FrozenInstanceError

import pytest
from gmpy2 import mpq

import exact
from exact.certificate import certify
from exact.goals import AreaGoal, Proved, ValueGoal, WealthGoal
from exact.model import arena_of
from exact.search import plan
from exact.search.problem import Part
from tests.models import coin

TOL = mpq(1, 1000)
UNIFORM = coin(2)  # Val(s, x) = (x + 1) / 2 on [-1, 1].


def search(goals, budget=None):
    return plan.search(Part.of(arena_of(UNIFORM), ["s"], exact.Budget()), goals, budget or exact.Budget())


def test_one_proof_encloses_each_goal_and_the_checker_agrees():
    goals = [
        WealthGoal(state="s", prob=mpq(2, 3), tol=TOL),
        ValueGoal(state="s", wealth=mpq(1, 7), tol=TOL),
        AreaGoal(state="s", tol=TOL),
    ]
    found = search(goals)
    assert [each.goal for each in found.proved] == goals
    assert (found.obstacle, found.notes) == ("", [])
    for each, truth in zip(found.proved, [mpq(1, 3), mpq(4, 7), 0], strict=True):
        assert each.lower <= truth <= each.upper <= each.lower + TOL
    wealth, value, area = ({"state": "s", "lower": str(each.lower), "upper": str(each.upper)} for each in found.proved)
    claims = [wealth | {"kind": "wealth", "prob": "2/3"}, value | {"kind": "value", "wealth": "1/7"}]
    claims.append({"kind": "curve", "state": "s", "area": area["upper"]})
    assert certify(UNIFORM, {"kind": "list", "claims": claims}, found.proof).claim["claims"] == claims


def test_a_goal_cannot_be_changed():
    with pytest.raises(FrozenInstanceError):
        WealthGoal(state="s", prob=mpq(1, 2), tol=TOL).tol = 1


def test_a_stopped_search_names_its_obstacle_as_a_value():
    budget = exact.Budget()
    budget.stop()
    found = search([WealthGoal(state="s", prob=mpq(2, 3), tol=TOL)], budget)
    assert (found.proved[0][1:3], found.proved[0].met) == ((-1, 1), False)
    assert found.obstacle == "the search was interrupted"


def test_the_caller_may_settle_for_less():
    goal = WealthGoal(state="s", prob=mpq(2, 3), tol=mpq(0), enough=lambda lower, upper: lower > 0)
    (proved,) = search([goal]).proved
    assert proved.met and 0 < proved.lower <= mpq(1, 3) <= proved.upper


@pytest.mark.parametrize("scale", [1, mpq(21, 20)])
def test_shortening_rounds_outward_and_never_costs_the_goal(scale):
    lower, upper = mpq(1, 3) + mpq(1, 7**30), mpq(1, 2) + mpq(1, 7**30)
    short = Proved(WealthGoal(state="s", prob=mpq(1), tol=mpq(1)), lower, upper).shortened(scale)
    assert short.lower <= lower and upper <= short.upper
    assert (scale * short.lower * 10**4).denominator == (scale * short.upper * 10**4).denominator == 1
    tight = Proved(WealthGoal(state="s", prob=mpq(1), tol=upper - lower), lower, upper)
    assert tight.shortened(scale) == tight


@pytest.mark.parametrize(("horizon", "by_tail"), [(3, False), (40, True)])
def test_a_horizon_is_searched_in_layers_or_by_its_tail(horizon, by_tail):
    """The 2**n sums of n tosses are evenly spaced, and five eighths of them are at least -1/4 + 2**-n."""
    goal, budget = WealthGoal(state="s", prob=mpq(5, 8), tol=TOL), exact.Budget()
    found = plan.search(Part.of(arena_of(UNIFORM), ["s"], budget), [goal], budget, horizon)
    (proved,) = found.proved
    assert ("tail" in found.proof) == by_tail
    assert proved.lower <= mpq(1, 4) - mpq(1, 2**horizon) <= proved.upper <= proved.lower + TOL
