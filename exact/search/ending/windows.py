"""Any model whose runs must end: grids of wealths, each wider or finer than the last, until the goals are met.

Toss a fair coin for 1 until you are ahead. On the wealths from -n on, the lower bound on the chance of that is
n / (n + 1), because below the grid a run counts as lost. Widening helps here. With interest it is the rounding to the
grid that costs, and refining helps. The search keeps to one of the two for as long as it pays.
"""

from __future__ import annotations

import time
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ...budget import OutOfBudget
from ...errors import InputError, option
from ...fixed_points.ending.exactly import TooDear
from ...goals import Found, ValueGoal
from ...numbers import ceil
from .decay import Decay, find_decay
from .grid import EXACT_UP_TO, Grid, OfChances, OfShortfall
from .sheets import Means
from .stairs import Frame, Stairs, found_from
from .task import BYTES_PER_PIECE, Task, excess

FIRST_CELLS = 64  # On either side of the first grid.
MARGIN = 4  # The first grid reaches so many of the largest gain beyond the wealths that are asked about.
FURTHER = 8  # With interest, a grid's cells grow with the wealth, so it is cheap to reach this much further.
PAYS = mpq(4, 5)  # A change pays if it leaves at most this share of the excess.
PATIENCE = 7  # Changes in a row that do not pay, after which the search ends.
BYTES_PER_MOVE = 160  # Of a finite model, with its matrices and their factors.
CHECK = 2  # A proof takes so many times as long to write and check as to find.


class Shape(NamedTuple):
    """How often the first grid has been widened, and how often refined."""

    wider: int = 0
    finer: int = 0


class Windows:
    def __init__(self, task: Task) -> None:
        self.task, self.course = task, task.course
        self.origin = task.course.floor or mpq(0)
        asked = [goal.wealth + (goal.slack or 0) for goal in task.goals if isinstance(goal, ValueGoal)]
        self.span = max([abs(x - self.origin) for x in (mpq(0), *asked)]) + MARGIN * (task.course.largest or mpq(1))
        self.unit = task.course.unit * mpq(2) ** (ceil(self.span / task.course.unit / FIRST_CELLS) - 1).bit_length()
        if task.course.has_interest:
            self.unit /= 2 ** max(0, ceil(FIRST_CELLS * self.unit / self.span).bit_length() - 1)
        self.decay: Decay | None = None
        self.means: dict[tuple[mpq, bool], Means | None] = {}

    def can_refine(self, shape: Shape) -> bool:
        return self.course.has_interest or self.unit / 2**shape.finer > self.course.unit

    def size(self, shape: Shape) -> int:
        """About how many wealths the grid has."""
        cells = ceil(self.span / self.unit) * 2**shape.finer * (1 if self.course.floor is not None else 2)
        return cells * (1 + 2 * shape.wider) if self.course.has_interest else cells * 2**shape.wider

    def grid(self, shape: Shape) -> Grid:
        unit = self.unit / 2**shape.finer
        cells = ceil(self.span / unit)
        if self.course.has_interest:  # Each doubling of the wealth gets half as many cells as the middle has.
            doublings = range(1, 1 + shape.wider * (FURTHER.bit_length() - 1))
            half = np.concatenate(
                [np.arange(cells + 1), *(np.arange(cells // 2 + 1, cells + 1) << k for k in doublings)]
            )
        else:
            half = np.arange(cells * 2**shape.wider + 1)
        return Grid(self.origin, unit, half if self.course.floor is not None else np.append(-half[:0:-1], half))

    def solve(self, grid: Grid) -> Found | None:
        task, budget = self.task, self.task.clock(CHECK)
        if not task.of_shortfall:
            if not (steps := OfChances(task, grid, self.decay, budget).stairs()):
                return None
            found = found_from(task, *steps)
            return (
                found._replace(proof=found.proof | {"decay": self.decay.to_json(self.course)}) if self.decay else found
            )
        is_small = grid.unit == self.course.unit and len(grid.points) * len(self.course.outcomes) <= EXACT_UP_TO
        for is_exact in (True, False)[not is_small :]:
            if means := self._means(grid.unit, is_exact):
                with suppress(TooDear):
                    tables = OfShortfall(task, grid, means, is_exact, budget).tables()
                    return tables and means.found(*tables)
        return None

    def _means(self, unit: mpq, is_exact: bool) -> Means | None:
        """None if rounding the gains up makes a cycle gain."""
        if (unit, is_exact) not in self.means:
            try:
                self.means[unit, is_exact] = Means.exactly(self.task) if is_exact else Means(self.task, unit, None)
            except InputError:
                self.means[unit, is_exact] = None
        return self.means[unit, is_exact]

    def run(self) -> None:
        """It proposes each proof to the task."""
        task, course, shape, widens, idle = self.task, self.course, Shape(), True, 0
        may_recover = not (course.has_interest or task.of_shortfall or task.is_worst) and course.floor is None
        if (
            may_recover := may_recover
            and course.best_totals(course.in_units(course.unit), task.starts, np.ones(len(course.outcomes), bool))
            is None
        ):
            self.decay = find_decay(course, task.budget)
        while idle < PATIENCE and self._has_room(shape):
            before, started = task.best and excess(task.best), time.monotonic()
            task.budget.progress(f"{self.size(shape):,} wealths in each state")
            if (found := self.solve(self.grid(shape))) and task.propose(found, "windows"):
                return
            if task.budget.spent((1 + 2 * CHECK) * 2 * (time.monotonic() - started)):
                task.obstacle = task.budget.reason()
                return
            after = task.best and excess(task.best)
            has_paid = bool(after and (not before or after[0] < before[0] or after[1] < PAYS * before[1]))
            idle, widens = 0 if has_paid else idle + 1, (widens == has_paid) or not self.can_refine(shape)
            shape = shape._replace(wider=shape.wider + 1) if widens else shape._replace(finer=shape.finer + 1)
        if idle < PATIENCE:
            return
        task.obstacle = "wider and finer grids of wealths brought no more"
        if may_recover and not self.decay:
            task.obstacle = (
                "a cycle can gain for ever, so no debt is known to be too large."
                f" A limit on debt, as in value with {option('floor', -100)}, would end that"
            )

    def _has_room(self, shape: Shape) -> bool:
        size, course = self.size(shape), self.course
        pieces, far = 2 * size * len(course.states), ceil(self.span / self.unit) * 2**shape.finer * FURTHER**shape.wider
        if course.has_interest and far > 2**60:
            self.task.obstacle = "no grid of wealths reaches far enough"
            return False
        return self.task.has_room(max(pieces, size * len(course.outcomes) * BYTES_PER_MOVE // BYTES_PER_PIECE), pieces)


def by_windows(task: Task) -> Found:
    """The best proof so far, or else one with no step and no entry."""
    with suppress(OutOfBudget):
        Windows(task).run()
    if task.budget.spent() and not (task.best and all(each.met for each in task.best.proved)):
        task.obstacle = task.budget.reason()
    if task.best is None and task.of_shortfall:
        return Means(task, task.course.unit, None).found([], {})
    empty = [Stairs([], [])] * len(task.course.states)
    return task.best or found_from(task, empty, Frame(mpq(0), mpq(1), mpq(1)))
