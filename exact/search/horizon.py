"""A problem with a finite horizon, reduced to one without in the two ways that the checker knows.

A long horizon leaves a tail that is worth little, and bounds on it widen the answer (rule H2). Otherwise each step
gets its own layer of states (rule H1).
"""

import math
from dataclasses import replace

from gmpy2 import mpq

from proofs_check.model import layer_name

from ..budget import Allowance
from ..errors import enforce
from ..fixed_points.bounds import solve_bounds
from ..goals import AreaGoal, Found, Goal, Proved, ValueGoal
from ..model.horizon import layered
from ..numbers import magnitude
from .engine import ON_CURVES, Engine, Offers, Search
from .ledger import is_nearly_spent
from .problem import Part

ALWAYS_LAYERED = 20  # Up to this horizon layers are cheap, and they allow an exact answer.
TAIL_SHARE = mpq(3, 4)  # Of the tolerance. With more, the curves must be so fine that layers are quicker.


def reduce_horizon(search: Search) -> Offers:
    """Try the tail where it may do, and otherwise layers. The narrower answer is kept.

    Toss a fair coin for ±1 at interest 2. After 40 tosses, all later ones are worth at most ±1/2**40 at the start. So
    W(s, 5/8) with that horizon is within 2**-40 of the endless game's 1/4. After 3 tosses they are worth ±1/8, which
    is too much, so the states 0:s, 1:s and 2:s are searched instead. They give 1/8 exactly.
    """
    problem, budget, horizon = search.problem, search.budget, search.problem.horizon or 0
    whole, goals = problem.part.whole, problem.goals
    has_tail = horizon > ALWAYS_LAYERED and _is_point(goals[0]) and whole.is_plain and whole.grows
    has_tail = has_tail and not whole.stopping.pays_at_stop
    rough = _with_tail(search, horizon) if has_tail else None
    if rough and (not _missed(rough) or is_nearly_spent(budget, rough.price)):
        yield rough
        return
    rest = Allowance(budget)
    rest.reserve = rough.price if rough else 0.0
    starts = [replace(goal, state=layer_name(0, goal.state)) for goal in goals]
    found = search.again(Part.of(layered(whole, horizon), {start.state for start in starts}, rest), starts, rest)
    yield rough._replace(obstacle=found.obstacle) if rough and _missed(rough) < _missed(found) else found


HORIZON = Engine("horizon", ON_CURVES, lambda search: search.problem.horizon is not None, reduce_horizon)


def _is_point(goal: Goal) -> bool:
    """Bounds on the tail would blur a whole curve, and leave no room for a slack."""
    return not (isinstance(goal, AreaGoal) or (isinstance(goal, ValueGoal) and goal.slack is not None))


def _missed(found: Found) -> mpq:
    """The largest width that is wider than asked."""
    return max((each.width for each in found.proved if not each.met), default=mpq(0))


def _with_tail(search: Search, horizon: int) -> Found | None:
    """As wealth at the start, Val(x - best) <= Val with the horizon (x) <= Val(x - sure).

    If that is too wide for the goal, it is found only under a time limit, within which layers may do worse.
    """
    part, goals, budget = search.problem.part, search.problem.goals, search.budget
    # The checker wants the tail's bounds for every state, so the part's serve only if it is the whole model.
    vectors = part.vectors if part.arena is part.whole and part.vectors else solve_bounds(part.whole, budget)
    is_timed, interest = budget.remaining() < math.inf, part.whole.interest
    enforce("digits", horizon * len(str(interest.numerator)), "The discount over the horizon")
    best, sure = -min(vectors.L.values()) / interest**horizon, -max(vectors.W1.values()) / interest**horizon
    if isinstance(goal := goals[0], ValueGoal):  # It is asked alone.
        # As if Val rose evenly from L to W1. That range is rounded down, since it rises faster than that somewhere.
        blur = (best - sure) / mpq(10) ** magnitude(part.span(goal.state) or mpq(1))
        if blur > goal.tol and not is_timed:
            return None
        tol = max(goal.tol, blur) / 4  # Two enclosures take half of the tolerance, and leave the rest to the blur.
        found = search.again(part, [replace(goal, wealth=goal.wealth - x, tol=tol) for x in (best, sure)], budget)
        proved = [Proved(goal, found.proved[0].lower, found.proved[1].upper)]
    else:
        least = (best - sure) / TAIL_SHARE
        if least > min(goal.tol for goal in goals) and not is_timed:
            return None
        found = search.again(part, [replace(goal, tol=max(goal.tol, least) - (best - sure)) for goal in goals], budget)
        pairs = zip(goals, found.proved, strict=True)
        proved = [Proved(goal, each.lower + sure, each.upper + best, each.attained + best) for goal, each in pairs]
    obstacle = "" if all(each.met for each in proved) else found.obstacle or budget.reason()
    return found._replace(proved=proved, proof=found.proof | {"tail": vectors.to_json()}, obstacle=obstacle)
