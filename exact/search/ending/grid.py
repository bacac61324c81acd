"""A finite model whose unknowns are the states at each of some wealths, and its two bounds on Val or the shortfall.

For the lower bound a wealth is rounded down to the grid, and for the upper one up. Since more wealth never hurts, both
are sound whatever the grid is. They agree where no run is rounded, and none leaves the grid while that still matters.
"""

from __future__ import annotations

import math
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ...budget import Budget
from ...fixed_points.ending.course import Course, objects
from ...fixed_points.ending.exactly import Effort, TooDear, solve_exactly
from ...fixed_points.ending.roughly import GRAINS, Rounded
from ...fixed_points.ending.system import System
from ...numbers import INFINITY
from .decay import Decay
from .sheets import Entry, Means, Row
from .stairs import Frame, Stairs, lower_steps, upper_steps
from .task import Task

EXACT_UP_TO = 30_000  # Moves of a finite model that is tried exactly.
EXACT_BITS = 2**25
MOST_DROPS = 5_000  # Sweeps that make lower values hold on both sides of a gain that lies between two wealths.


class Grid(NamedTuple):
    """The wealths ``origin + unit * k``, for the increasing whole numbers k in `points`."""

    origin: mpq
    unit: mpq
    points: np.ndarray

    def landing(self, course: Course, upward: bool) -> np.ndarray:
        """By point and outcome, the whole number just below or above where it leads. The way out counts from 0."""
        known: dict[tuple[mpq, mpq], np.ndarray] = {}

        def line(factor: mpq, shift: mpq) -> np.ndarray:
            if (factor, shift) not in known:
                known[factor, shift] = self._line(factor, (factor * self.origin + shift) / self.unit, upward)
            return known[factor, shift]

        in_debt, columns = self.points < math.ceil(-self.origin / self.unit), []
        for o, is_stop in zip(course.outcomes, (course.system.target == course.system.size).tolist(), strict=True):
            shift = o.gain if is_stop else o.gain - self.origin
            own = line(o.factor, shift)
            columns.append(own if o.debt_factor == o.factor else np.where(in_debt, line(o.debt_factor, shift), own))
        return np.stack(columns, axis=1)

    def _line(self, slope: mpq, offset: mpq, upward: bool) -> np.ndarray:
        common = math.lcm(slope.denominator, offset.denominator)
        rise, base = (int(each * common) * (-1 if upward else 1) for each in (slope, offset))
        is_short = max(common, abs(rise) * int(np.abs(self.points).max() + 1) + abs(base)) < 2**62
        below = (rise * (self.points if is_short else self.points.astype(object)) + base) // common
        return np.clip(-below if upward else below, -(2**62), 2**62).astype(np.int64)


class Side(NamedTuple):
    """By point and state: a value, the model's option that attains it, and for exact lower values a rank."""

    values: np.ndarray
    options: np.ndarray
    ranks: np.ndarray | None = None


class Finite:
    """`cells` has, by point and outcome, the point that it leads to, or -1 where it leaves with the value in `left`.

    Only the `kept` options are used. With `instead`, each unknown has one more, which leaves with that value.
    """

    def __init__(
        self,
        course: Course,
        cells: np.ndarray,
        left: np.ndarray,
        kept: np.ndarray | None = None,
        instead: np.ndarray | None = None,
    ) -> None:
        own, count = course.system, len(cells)
        self.shape, self.width = (count, own.size), len(own.moves)
        target = np.where(cells < 0, count * own.size, cells * own.size + own.target)
        chance = own.chance if left.dtype == object else own.chance.astype(float)
        constants = np.add.reduceat(np.where(cells < 0, left, 0) * chance, own.start, axis=1)
        options, moves, chances, self.names = own.options, own.moves, chance, np.arange(len(own.moves))
        if kept is not None and instead is not None:
            options, used = np.bincount(own.owner[kept], minlength=own.size), np.repeat(kept, own.moves)
            at, through = np.cumsum(options), np.cumsum(np.bincount(course.source[used], minlength=own.size))
            constants, self.names = (
                np.insert(constants[:, kept], at, instead, axis=1),
                np.insert(self.names[kept], at, -1),
            )
            target, chances = (
                np.insert(target[:, used], through, count * own.size, axis=1),
                np.insert(chance[used], through, chance.dtype.type(1) if chance.dtype != object else mpq(1)),
            )
            options, moves = options + 1, np.insert(moves[kept], at, 1)
        self.system = System(np.tile(options, count), np.tile(moves, count), target.ravel(), np.tile(chances, count))
        self.constants = constants.ravel()

    def side(self, values: np.ndarray, chosen: np.ndarray, ranks: np.ndarray | None = None) -> Side:
        options = self.names[chosen % len(self.names)]
        return Side(*(None if each is None else each.reshape(self.shape) for each in (values, options, ranks)))  # type: ignore[arg-type]


def _is_small(task: Task, grid: Grid) -> bool:
    return len(grid.points) * len(task.course.outcomes) <= EXACT_UP_TO


class OfChances:
    """The steps of Val on a grid. With a floor, the grid begins there."""

    def __init__(self, task: Task, grid: Grid, decay: Decay | None, budget: Budget) -> None:
        self.task, self.course, self.grid, self.decay, self.budget = task, task.course, grid, decay, budget
        self.is_stop = task.course.system.target == task.course.system.size

    def stairs(self) -> tuple[list[Stairs], Frame] | None:
        origin, unit, points = self.grid
        found, top = None, mpq(1)
        if _is_small(self.task, self.grid):
            with suppress(TooDear):
                effort = Effort(self.budget, EXACT_BITS)
                found = self._exact_lower(self._lower(top), effort), self._exact_upper(self._upper(top), effort)
        if found is None:
            top, sides = GRAINS, []
            for finite, is_upper in ((self._lower, False), (self._upper, True)):
                made = finite(float(top))
                rounded = Rounded(made.system, made.constants, self.task.is_worst, top, self.budget)
                if (values := rounded.upper() if is_upper else rounded.lower()) is None:
                    return None
                sides.append(made.side(np.clip(values, 0, top).astype(np.int64), rounded.chosen))
            found = sides[0], sides[1]
        (low, chosen, ranks), (high, named, _), limits = *found, np.append(points.astype(object), INFINITY)
        stairs = [
            Stairs(
                lower_steps(points, low[:, s], chosen[:, s], None if ranks is None else ranks[:, s]),
                upper_steps(limits, high[:, s], named[:, s], top),
            )
            for s in range(low.shape[1])
        ]
        return stairs, Frame(origin, unit, 1 / mpq(top))

    def _lower(self, top: Any) -> Finite:
        """Unknown (i, s) is Val from point i on."""
        landing = self.grid.landing(self.course, upward=False)
        cells = np.where(self.is_stop, -1, np.searchsorted(self.grid.points, landing, "right") - 1)
        return Finite(self.course, cells, np.where(self.is_stop & (landing >= 0), _like(top, top), _like(top, 0)))

    def _upper(self, top: Any) -> Finite:
        """Unknown (i, s) is Val below point i. The last is Val at any wealth, and the first may be known otherwise."""
        points, system = self.grid.points, self.course.system
        landing = np.vstack([self.grid.landing(self.course, upward=True), np.full(len(system.target), 2**62)])
        cells = np.where(self.is_stop, -1, np.searchsorted(points, landing, "left"))
        left = np.where(self.is_stop & (landing > 0), _like(top, top), _like(top, 0))
        if self.course.floor is not None:
            cells[0], left[0] = -1, _like(top, 0)
        elif self.decay:
            bounds = [
                min(1, bound) * mpq(top)
                for bound in self.decay.below(self.grid.origin + self.grid.unit * int(points[0]))
            ]
            cells[0], left[0] = (
                -1,
                (objects(bounds) if isinstance(top, mpq) else np.ceil(objects(bounds).astype(float)) + 1)[
                    self.course.source
                ],
            )
        return Finite(self.course, cells, left)

    def _exact_upper(self, finite: Finite, effort: Effort) -> Side:
        values, _, chosen, _ = solve_exactly(finite.system, finite.constants, self.task.is_worst, True, effort)
        return finite.side(values, chosen)

    def _exact_lower(self, finite: Finite, effort: Effort) -> Side:
        """A rank counts the steps to a higher value or a way out. On a plateau it does not rise with wealth."""
        system, is_worst = finite.system, self.task.is_worst
        values = solve_exactly(system, finite.constants, is_worst, True, effort).values
        later, own = np.append(values, 0), values[system.owner]
        is_best = np.ones(len(own), bool) if is_worst else finite.constants + system.expected(later) == own
        rises = later[system.target] > np.repeat(own, system.moves)
        level = System(system.options, system.moves, np.where(rises, system.size, system.target), system.chance)
        ranks, chosen = level.attracted(np.arange(system.size + 1) == system.size, is_best, every=is_worst)
        return finite.side(values, chosen, ranks[:-1])


def _like(top: Any, number: Any) -> np.ndarray:
    return np.array(mpq(number), object) if isinstance(top, mpq) else np.array(float(number))


class OfShortfall:
    """The entries and rows of the shortfall on a grid of all whole numbers in a range. Outside it the means hold."""

    def __init__(self, task: Task, grid: Grid, means: Means, is_exact: bool, budget: Budget) -> None:
        self.task, self.course, self.means, self.is_exact, self.budget = task, task.course, means, is_exact, budget
        self.wealths, self.states = grid.points[:, None], np.arange(task.course.system.size)

    @cached_property
    def _tails(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return (self.means.bends, self.means.least, self.means.most) if self.is_exact else self.means.whole()

    def _plain(self, states: np.ndarray, wealths: np.ndarray, is_upper: bool) -> np.ndarray:
        (bends, least, most), k = self._tails, wealths.astype(object if self.is_exact else float)
        scale = self.means.scale
        return (
            np.minimum(0, scale * k + most[states])
            if is_upper
            else scale * np.minimum(k, -bends[states]) + least[states]
        )

    def _finite(self, gains: np.ndarray, is_upper: bool) -> Finite:
        system, first = self.course.system, int(self.wealths[0, 0])
        landing = self.wealths + gains.astype(np.int64)
        is_inside = (system.target < system.size) & (first <= landing) & (landing <= self.wealths[-1, 0])
        left, instead = self._plain(system.target, landing, is_upper), self._plain(self.states, self.wealths, False)
        return Finite(self.course, np.where(is_inside, landing - first, -1), left, self.task.scope.allowed, instead)

    def tables(self) -> tuple[list[Entry], dict[int, Row]] | None:
        """Raises `TooDear` if it was to be exact."""
        below, above, effort = (
            self._finite(self.means.down, False),
            self._finite(self.means.up, True),
            Effort(self.budget, EXACT_BITS),
        )
        if self.is_exact:
            values, _, chosen, ranks = solve_exactly(below.system, below.constants, False, False, effort)
            lower, high = (
                below.side(values, chosen, ranks),
                solve_exactly(above.system, above.constants, False, False, effort).values,
            )
        else:
            rounded = Rounded(below.system, below.constants, False, None, self.budget)
            low, most = rounded.lower(), Rounded(above.system, above.constants, False, None, self.budget).upper()
            if low is None or most is None or (low := self._on_both_sides(low, below, rounded.chosen)) is None:
                return None
            lower, high = (
                below.side(low.astype(np.int64), rounded.chosen, np.ones(len(low), int)),
                most.astype(np.int64),
            )
        finite, first = self.task.scope.open, int(self.wealths[0, 0])
        at, states = np.nonzero(
            (lower.values > self.means.at_least(self.states, self.wealths.astype(object)))
            & finite
            & (lower.options >= 0)
        )
        columns = states, at + first, *(each[at, states] for each in lower)  # type: ignore[index]
        entries = list(zip(*(each.tolist() for each in columns), strict=True))
        rows = {
            s: self.means.row_of(s, first, high.reshape(above.shape)[:, s]) for s in np.flatnonzero(finite).tolist()
        }
        return entries, {state: row for state, row in rows.items() if row}

    def _on_both_sides(self, values: np.ndarray, below: Finite, chosen: np.ndarray) -> np.ndarray | None:
        """Rule U4 reads the worse of the two wealths around a gain. Nearly everywhere that is the lower one."""
        means, system = self.means, self.course.system
        if np.array_equal(means.down, means.up):
            return values
        options, chance = below.names[chosen % len(below.names)].reshape(below.shape), system.chance.astype(float)
        plain, first = self._plain(self.states, self.wealths, False), int(self.wealths[0, 0])
        values, targets = values.reshape(below.shape), np.minimum(system.target, system.size - 1)

        def after(gains: np.ndarray) -> np.ndarray:
            landing = self.wealths + gains.astype(np.int64)
            is_inside = (system.target < system.size) & (first <= landing) & (landing <= self.wealths[-1, 0])
            inside = np.maximum(values, plain)[np.where(is_inside, landing - first, 0), targets]
            return np.where(is_inside, inside, self._plain(system.target, landing, False))

        for _ in range(MOST_DROPS):
            worth = np.add.reduceat(chance * np.minimum(after(means.down), after(means.up)), system.start, axis=1)
            most = np.floor(np.take_along_axis(worth, np.maximum(options, 0), axis=1) - 0.5)
            if not (is_high := (values > most) & (values > plain) & (options >= 0)).any() or self.budget.spent():
                return None if is_high.any() else values.ravel()
            values = np.where(is_high, most, values)
        return None
