"""A goal with a finite horizon, reduced to the infinite one in the two ways that the checker knows.

A long horizon leaves a tail that is worth little, and bounds on it widen the answer (rule H2). Otherwise each step
gets its own layer of states (rule H1).
"""

import math
from dataclasses import replace

from gmpy2 import mpq

from proofs_check.model import layer_name

from ..budget import Allowance, Budget
from ..errors import enforce
from ..fixed_points.bounds import solve_bounds
from ..model import Arena
from ..model.horizon import layered
from .goals import AreaGoal, Found, Goal, Proved, ValueGoal
from .part import Part

ALWAYS_LAYERED = 20  # Up to this horizon layers are cheap, and they allow an exact answer.
TAIL_SHARE = mpq(3, 4)  # Of the tolerance. With more, the curves must be so fine that layers are quicker.


def search_with_horizon(arena: Arena, part: Part, goals: list[Goal], horizon: int, budget: Budget) -> Found:
    """Enclose goals of one kind, where solvency is decided after `horizon` steps. `part` is what they reach."""
    # Bounds on the tail blur a whole curve, and leave no room for a slack.
    is_point = not (isinstance(goals[0], AreaGoal) or (isinstance(goals[0], ValueGoal) and goals[0].slack is not None))
    has_tail = horizon > ALWAYS_LAYERED and is_point and arena.is_plain and arena.grows
    rough = _search_with_tail(arena, part, goals, horizon, budget) if has_tail else None
    if rough and (not _missed(rough) or budget.spent(2 * rough.price + 1)):
        return rough
    rest = Allowance(budget)
    rest.reserve = rough.price if rough else 0.0
    starts = [replace(goal, state=layer_name(0, goal.state)) for goal in goals]
    found = Part.of(layered(arena, horizon), {start.state for start in starts}, rest).search(starts, rest)
    return rough._replace(obstacle=found.obstacle) if rough and _missed(rough) < _missed(found) else found


def _missed(found: Found) -> mpq:
    """The largest width that is wider than asked."""
    return max((each.width for each in found.proved if not each.met), default=mpq(0))


def _search_with_tail(arena: Arena, part: Part, goals: list[Goal], horizon: int, budget: Budget) -> Found | None:
    """As wealth at the start, Val(x - best) <= Val with the horizon (x) <= Val(x - sure).

    If that is too wide for the goal, it is found only under a time limit, within which layers may do worse.
    """
    # The checker wants the tail's bounds for every state, so the part's serve only if it is the whole model.
    vectors = part.vectors if part.arena is arena and part.vectors else solve_bounds(arena, budget)
    is_timed = budget.remaining() < math.inf
    enforce("digits", horizon * len(str(arena.interest.numerator)), "The discount over the horizon")
    shrink = arena.interest**-horizon
    best, sure = -min(vectors.L.values()) * shrink, -max(vectors.W1.values()) * shrink
    if isinstance(goal := goals[0], ValueGoal):  # It is asked alone.
        blur = (best - sure) / (1000 * part.default_tol(goal.state))  # As if Val rose evenly from L to W1.
        if blur > goal.tol and not is_timed:
            return None
        tol = max(goal.tol, blur) / 4
        found = part.search([replace(goal, wealth=goal.wealth - x, tol=tol) for x in (best, sure)], budget)
        proved = [Proved(goal, found.proved[0].lower, found.proved[1].upper)]
    else:
        least = (best - sure) / TAIL_SHARE
        if least > min(goal.tol for goal in goals) and not is_timed:
            return None
        found = part.search([replace(goal, tol=max(goal.tol, least) - (best - sure)) for goal in goals], budget)
        pairs = zip(goals, found.proved, strict=True)
        proved = [Proved(goal, each.lower + sure, each.upper + best, each.attained + best) for goal, each in pairs]
    obstacle = "" if all(each.met for each in proved) else found.obstacle or budget.reason()
    return Found(proved, found.proof | {"tail": vectors.to_json()}, obstacle, price=found.price)
