"""In floats, one budget after the other, for large models in which no step but the last one gains.

A budget's values are one sparse product for each distinct cost, with the values of the budget that it leaves. They are
rounded outward to whole grains at once, so each row will pass the exact check. Most of the lower values lie where the
best strategy hardly ever goes, and those are left out, which makes the proof far shorter.
"""

from __future__ import annotations

from typing import cast

import numpy as np
from gmpy2 import mpq
from scipy import sparse

from ...fixed_points.ending.roughly import FLOAT_ERROR, GRAINS
from ...fixed_points.ending.system import components
from ...goals import Found, ShortfallGoal, ValueGoal, WealthGoal
from ...numbers import floor
from .sheets import Means
from .stairs import UNSEEN, Frame, Stairs, found_from, lower_steps, upper_steps
from .task import Task

MOST_COSTS = 64  # Distinct ones. Each takes a product.
MOST_FREE = 64  # Steps in a row that cost nothing. Each takes another round of products.
MOST_LEVELS = 200_000  # Each takes some calls of NumPy, however few the states are.
BYTES_PER_CELL = 60  # Of a state at a budget, while the rows are held.
AMOUNTS_PER_PIECE = 12  # So many amounts of an upper row take the memory of one step.
RARE = 1e-13  # A state that is visited less often with some budget gets no lower value there.
CHECK = 6  # The proof takes so many times as long to write and check as the first pass.


def suits(task: Task) -> bool:
    course, system = task.course, task.course.system
    inner, gains = system.target < system.size, course.in_units(course.unit)
    if course.has_interest or (gains[inner] > 0).any() or len(set(gains[inner].tolist())) > MOST_COSTS:
        return False
    if course.largest / course.unit > MOST_LEVELS:
        return False
    free = course.source[inner & (gains == 0)], system.target[inner & (gains == 0)]
    labels, goals = components(*free, system.size), zip(task.goals, task.starts, strict=True)
    is_sure = any(isinstance(goal, WealthGoal) and goal.prob >= task.ceiling(state) for goal, state in goals)
    return not (is_sure or (labels[free[0]] == labels[free[1]]).any())


class Rows:
    """Row i of each side is about wealth ``first + i``. With `means` the values are the shortfall, else Val."""

    def __init__(self, task: Task, means: Means | None) -> None:
        course, system, self.task, self.means = task.course, task.course.system, task, means
        self.system, self.clock = system, task.clock(CHECK)
        gains, inner = course.in_units(course.unit).astype(np.int64), system.target < system.size
        option, chance = np.repeat(np.arange(len(system.moves)), system.moves), system.chance.astype(float)
        shape = len(system.moves), system.size
        self.moves = {
            -gain: sparse.csr_array((chance[own], (option[own], system.target[own])), shape=shape)
            for gain in set(gains[inner].tolist())
            for own in [inner & (gains == gain)]
        }
        self.stops, self.paid = option[~inner], gains[~inner]
        self.first, self.error = -int(self.paid.max(initial=0)), FLOAT_ERROR * (int(system.moves.max()) + 2)
        self.first = self.first if course.floor is None else max(self.first, int(course.floor / course.unit))
        self.barred = np.where(task.scope.allowed, 0.0, -np.inf) if means else 0.0
        tails: list[np.ndarray] = [each[:-1] for each in means.whole()] if means else [np.zeros(0)] * 3
        self.bends, self.least, self.most = tails

    def plain(self, k: int, is_upper: bool) -> np.ndarray:
        """What is known without a row."""
        if not (means := self.means):
            return np.zeros(self.system.size)
        return (
            np.minimum(0, means.scale * k + self.most)
            if is_upper
            else means.scale * np.minimum(k, -self.bends) + self.least
        )

    def next_row(
        self, rows: list[np.ndarray], is_upper: bool, kept: np.ndarray | bool = True
    ) -> tuple[np.ndarray, np.ndarray]:
        """Its values and options. Raises `OverflowError` if free steps go on too long."""
        system, k, means = self.system, self.first + len(rows), self.means
        known, plain = np.zeros(len(system.moves)) + self.barred, self.plain(k, is_upper)
        for cost, moves in self.moves.items():
            if cost:
                known += moves @ (rows[-cost] if cost <= len(rows) else self.plain(k - cost, is_upper))
        known[self.stops] = means.scale * np.minimum(0, k + self.paid) if means else GRAINS * (k + self.paid >= 0)
        row = plain
        for _ in range(MOST_FREE):
            worth = known + self.moves[0] @ row if 0 in self.moves else known
            best = (np.minimum if self.task.is_worst else np.maximum).reduceat(worth, system.first)
            best = np.where(np.isfinite(best), best, 0.0)
            if is_upper:
                found = np.minimum(np.ceil(best + self.error * np.abs(best)), plain if means else GRAINS)
            else:
                found = np.ceil(best - self.error * np.abs(best)) - 1
                found = np.where((found > plain + 1) & kept, found, plain)
            if 0 not in self.moves or np.array_equal(found, row):
                return found, system.first_of(worth == best[system.owner]).astype(np.int32)
            row = found
        raise OverflowError

    def starts(self, lower: list[np.ndarray]) -> list[tuple[int, int]] | None:
        """The rows and states from which the goals' strategies start, once there are rows enough."""
        task, means, found = self.task, self.means, []
        for goal, state in zip(task.goals, task.starts, strict=True):
            if isinstance(goal, ValueGoal):
                rows = [
                    floor(x / task.course.unit) - self.first for x in (goal.wealth, goal.wealth + (goal.slack or 0))
                ]
                is_enough = rows[1] < len(lower)
            elif means:
                wealths, column = np.arange(len(lower)) + self.first, np.array([row[state] for row in lower])
                answers = column / means.scale / float(cast(ShortfallGoal, goal).risk) - wealths
                rows, is_enough = [int(answers.argmax())], -wealths[-1] <= answers.max()
            else:
                prob = goal.prob if isinstance(goal, WealthGoal) else task.ceiling(state) * (1 - UNSEEN)
                is_enough = mpq(lower[-1][state]) >= prob * GRAINS
                rows = [i for i, row in enumerate(lower) if row[state] > 0] if is_enough else []
            if not is_enough:
                return None
            found += [(i, state) for i in rows if i >= 0]
        return found

    def visited(self, starts: list[tuple[int, int]], options: list[np.ndarray]) -> np.ndarray:
        """How often the strategy is in each state with each budget."""
        visits, backwards = (
            np.zeros((len(options), self.system.size), np.float32),
            {c: m.T.tocsr() for c, m in self.moves.items()},
        )
        for i, state in starts:
            visits[i, state] = 1
        for i in reversed(range(len(options))):
            fresh = visits[i].astype(float)
            while fresh.any():
                flow = np.zeros(len(self.system.moves))
                flow[options[i]], fresh = fresh, np.zeros_like(fresh)
                for cost, moves in backwards.items():
                    if cost <= i:
                        visits[i - cost] += (arrived := moves @ flow)
                        fresh = fresh if cost else arrived
        return visits

    def run(self) -> Found | None:
        task, size = self.task, self.system.size
        lower, upper, chosen, named = (list[np.ndarray]() for _ in range(4))
        starts = None
        while starts is None:
            if self.clock.spent() or len(lower) > min(MOST_LEVELS, task.budget.memory // BYTES_PER_CELL // size):
                task.obstacle = task.budget.reason() if self.clock.spent() else task.obstacle
                return None
            for _ in range(1 + len(lower) // 32):
                for rows, options, is_upper in ((lower, chosen, False), (upper, named, True)):
                    row, option = self.next_row(rows, is_upper)
                    rows.append(row)
                    options.append(option)
            task.budget.progress(f"{len(lower):,} budgets")
            starts = self.starts(lower)
        if not task.is_worst:
            visits, lower = self.visited(starts, chosen), []
            for i, each in enumerate(visits):
                row, chosen[i] = self.next_row(lower, False, each > RARE)
                lower.append(row)
        return self._found(*(np.array(each).T for each in (lower, upper, chosen, named)))

    def _found(self, lower: np.ndarray, upper: np.ndarray, chosen: np.ndarray, named: np.ndarray) -> Found | None:
        """By state and row. A state needs no row beyond the most wealth that can reach it."""
        task, course, means, count = self.task, self.task.course, self.means, lower.shape[1]
        kept = means.safe if means else np.ones(len(course.outcomes), bool)
        reach = course.best_totals(course.in_units(course.unit), task.starts, kept) or {}
        sizes = np.array([max(0, count + reach.get(state, -count)) for state in range(self.system.size)])
        lower, upper, wealths = lower.astype(np.int64), upper.astype(np.int64), np.arange(count) + self.first
        if means:
            plain = np.array([self.plain(k, False) for k in wealths.tolist()]).T
            states, at = np.nonzero((lower > plain) & (np.arange(count) < sizes[:, None]))
            columns = states, wealths[at], lower[states, at], chosen[states, at], np.ones_like(at)
            entries = list(zip(*(each.tolist() for each in columns), strict=True))
            rows = {
                s: row for s, size in enumerate(sizes) if size and (row := means.row_of(s, self.first, upper[s, :size]))
            }
            held = len(entries) + sum(len(row) for _, row in rows.values()) // AMOUNTS_PER_PIECE
            return means.found(entries, rows) if task.has_room(held, len(entries)) else None
        stairs = [
            Stairs(
                lower_steps(wealths[:size], lower[s, :size], chosen[s, :size]),
                upper_steps(
                    np.append(self.first, wealths[:size] + 1),
                    np.append(0, upper[s, :size]),
                    np.append(named[s, 0], named[s, :size]),
                    GRAINS,
                ),
            )
            for s, size in enumerate(sizes)
        ]
        pieces = sum(len(side) for each in stairs for side in each)
        return (
            found_from(task, stairs, Frame(mpq(0), course.unit, mpq(1, GRAINS)))
            if task.has_room(pieces, pieces)
            else None
        )


def by_rows(task: Task) -> Found | None:
    try:
        return Rows(task, Means(task, task.course.unit, None) if task.of_shortfall else None).run()
    except OverflowError:
        return None
