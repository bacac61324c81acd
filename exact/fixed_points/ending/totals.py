"""The means of the total until an end, and the chances to end at all."""

import math
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ...budget import Budget, OutOfBudget
from ...display import listing
from ...errors import InputError, option, show
from ...numbers import Speller, magnitude
from ..mean import HOPELESS
from .course import Course, objects
from .exactly import Effort, GainsForEver, TooDear, solve_exactly
from .roughly import GRAINS, Policies, Rounded
from .system import scope_of

CHEAP = 2**28  # Bits that exact work may write before floats are tried. That takes about a second.
LONG = 2**31  # The same before a warning, if only an exact answer will do.
FEW_STATES = 200  # Up to here it is tried first even if a tolerance is given.


class Totals(NamedTuple):
    """By state, two ends where the value is `finite`, the `chosen` option and a rank."""

    lower: np.ndarray
    upper: np.ndarray
    finite: np.ndarray
    chosen: np.ndarray
    rank: np.ndarray

    @property
    def width(self) -> mpq:
        return max((self.upper - self.lower).tolist())

    def to_json(self, course: Course) -> list[list[Any]]:
        spell, names = Speller(), course.names
        columns = (each.tolist() for each in self)
        return [
            [state, spell(low), spell(high), names[k], rank] if is_finite else [state, "-inf", "-inf", names[k], rank]
            for state, low, high, is_finite, k, rank in zip(course.states, *columns, strict=True)
        ]


def exact_totals(
    course: Course, constants: np.ndarray, is_worst: bool, effort: Effort, is_chance: bool = False
) -> Totals:
    try:
        values, *rest = solve_exactly(course.system, constants, is_worst, is_chance, effort)
    except GainsForEver as circle:
        states = [course.states[i] for i in circle.members]
        where = f"state {show(states[0])}" if len(states) == 1 else f"the states {listing(states)}"
        raise InputError(
            f"The best mean of {show(states[0])} is infinite: with action {show(course.names[circle.chosen[0]])}, a run"
            f" can circle in {where} as long as it likes, and gains on average. If these rewards are costs, give"
            f" {option('costs')}."
        ) from None
    return Totals(values, values, *rest)


def rounded_totals(
    course: Course, constants: np.ndarray, is_worst: bool, budget: Budget, unit: mpq, is_chance: bool = False
) -> tuple[Totals, mpq] | None:
    """In whole grains, with the grain: the `unit` times a power of ten. None if floats cannot do it."""
    scale = mpq(1) if is_chance else max(map(abs, constants.tolist())) or mpq(1)
    return _rounded(course, constants, scale, is_worst, budget, unit, is_chance)


def _rounded(
    course: Course, constants: np.ndarray, scale: mpq, is_worst: bool, budget: Budget, unit: mpq, is_chance: bool
) -> tuple[Totals, mpq] | None:
    """The values are likely to be at least about the `scale`."""
    system, floats = course.system, (constants / scale).astype(float)
    scope = scope_of(system, is_worst, is_chance)
    values, chosen = Policies(system, scope, budget).best(-floats if is_worst else floats, scope.chosen)
    if not np.isfinite(values).all():
        return None
    grain = unit * mpq(10) ** (magnitude(mpq(max(1.0, np.abs(values).max())) * scale / GRAINS / unit) + 1)
    top = int(1 / grain) if is_chance else None
    rounded = Rounded(system, floats * float(scale / grain), is_worst, top, budget, scope._replace(chosen=chosen))
    if (lower := rounded.lower()) is None or (upper := rounded.upper()) is None:
        return None
    low, high = (objects([grain * int(value) for value in each.tolist()]) for each in (lower, upper))
    return Totals(low, high, scope.open, rounded.chosen, rounded.rank), grain


def _corrected(course: Course, constants: np.ndarray, known: Totals, is_worst: bool, budget: Budget) -> Totals | None:
    """Floats solve again, for what is left beside the end that holds under every action. That gains nine digits."""
    system, base = course.system, known.lower if is_worst else known.upper
    left = constants + system.expected(np.append(base, 0)) - base[system.owner]
    left = np.clip(left, -HOPELESS * known.width, HOPELESS * known.width)
    if not (found := _rounded(course, left, known.width, is_worst, budget, mpq(1), is_chance=False)):
        return None
    return found[0]._replace(lower=base + found[0].lower, upper=base + found[0].upper)


def totals_within(course: Course, constants: np.ndarray, is_worst: bool, tol: mpq | None, budget: Budget) -> Totals:
    """Exactly if there is no tolerance, if the model is small, or if floats fall short. Time may run out in that."""
    if tol is None or len(course.states) <= FEW_STATES:
        try:
            return exact_totals(course, constants, is_worst, Effort(budget, CHEAP if tol else LONG))
        except TooDear:
            advice = f"Enclosures, as with {option('tol', '1e-9')}, are far quicker."
            if tol is None:
                budget.alert(f"The exact means may be very long. {advice}")
    best = None
    found = tol and (first := rounded_totals(course, constants, is_worst, budget, mpq(1))) and first[0]
    while found and (best is None or 2 * found.width < best.width):
        if (best := found).width <= tol or budget.spent():
            return best
        found = _corrected(course, constants, best, is_worst, budget)
    try:
        return exact_totals(course, constants, is_worst, Effort(budget, math.inf))
    except OutOfBudget:
        if best is None:
            raise
        return best


def chances_to_end(course: Course, is_worst: bool, budget: Budget) -> Totals:
    """Exactly where that is cheap."""
    stops = course.mean_gains(course.system.target == course.system.size)
    try:
        return exact_totals(course, stops, is_worst, Effort(budget, CHEAP), is_chance=True)
    except TooDear:
        found = rounded_totals(course, stops, is_worst, budget, mpq(1), is_chance=True)
        return found[0] if found else exact_totals(course, stops, is_worst, Effort(budget, math.inf), is_chance=True)


def waiting_place(course: Course, finite: np.ndarray) -> str | None:
    """A state with a finite mean in which a run can stay on its way for ever, with no gain and no loss."""
    system = course.system
    is_free = np.logical_and.reduceat(course.gains == 0, system.start)
    seeds = np.append(np.bincount(system.owner[is_free], minlength=system.size) == 0, True)
    depth, _ = system.attracted(seeds, is_free, every=True)
    places = np.flatnonzero((depth[:-1] < 0) & finite)
    return course.states[places[0]] if places.size else None
