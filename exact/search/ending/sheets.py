"""The bounds on the shortfall that the means give, and from tables that improve on them to a proof."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from gmpy2 import lcm, mpq, mpz

from ...fixed_points.ending.course import objects
from ...fixed_points.ending.exactly import Effort, TooDear
from ...fixed_points.ending.totals import CHEAP, Totals, exact_totals, rounded_totals
from ...goals import Found, Proved, ShortfallGoal
from ...numbers import ceil, floor, magnitude
from .task import Task

Entry = tuple[int, int, Any, int, int]  # A state, a wealth, a value, an option and a rank.
Row = tuple[int, Sequence[Any]]  # The first wealth, and the values from there on.
GRAINS = 10**12  # In the largest amount, if exact means are rounded.
LONGEST_SCALE = 14_000  # Bits. Python writes no longer integer as JSON.


class Means:
    """For wealths that are whole numbers of the `unit`, and amounts that are counted in ``unit / scale``.

    D(s, k) is at least ``scale * min(k, -bends[s]) + least[s]``, and at most ``min(0, scale * k + most[s])``. Each
    array has a last entry for the way out. Only `safe` outcomes belong to actions that surely end.
    """

    def __init__(self, task: Task, unit: mpq, bits: float | None) -> None:
        """Exactly, within so many `bits` of effort, or else in whole numbers."""
        course, system = task.course, task.course.system
        self.task, self.unit, self.safe = task, unit, np.repeat(task.scope.allowed, system.moves)
        self.down, self.up = course.in_units(unit), course.in_units(unit, upward=True)
        # With the most that can still be gained as the bend, no gain is clipped, and the lower bound is the mean's.
        best = course.best_totals(self.down, [system.size], self.safe, backwards=True) or {}
        self.bends = objects([best.get(i, 0) for i in range(system.size + 1)])
        clipped = np.minimum(self.down, self.bends[course.source] - self.bends[system.target])
        self.is_unclipped = is_one = np.array_equal(clipped[self.safe], self.up[self.safe])
        (lower, fine), (upper, finer) = [
            self._totals(each, bits) for each in ([self.up] if is_one else [clipped, self.up])
        ] * (1 + is_one)
        self.totals = lower._replace(upper=upper.upper)
        self.scale = 1 if bits is not None else max(1, int(unit / max(fine, finer)))
        self.least, self.most = (np.append(each * (self.scale / unit), 0) for each in self.totals[:2])

    def _totals(self, gains: np.ndarray, bits: float | None) -> tuple[Totals, mpq]:
        """With a grain that suits them."""
        course, budget = self.task.course, self.task.budget
        constants = course.mean_gains(gains) * self.unit
        if bits is None and (found := rounded_totals(course, constants, False, budget, self.unit)):
            return found
        totals = exact_totals(course, constants, False, Effort(budget, bits or math.inf))
        largest = max(self.unit, *map(abs, totals.lower.tolist()))
        return totals, self.unit * mpq(10) ** (magnitude(largest / self.unit / GRAINS) + 1)

    @staticmethod
    def exactly(task: Task, bits: float = CHEAP) -> Means | None:
        try:
            return Means(task, task.course.unit, bits)
        except TooDear:
            return None

    def clear_denominators(self) -> None:
        """Exact means often share one long denominator. With that as the scale, sums need no long common divisor."""
        denominators, common = {mpq(mean).denominator for mean in (*self.least, *self.most)}, mpz(1)
        longest = max(denominators).bit_length()
        for denominator in denominators:
            if (common := lcm(common, denominator)).bit_length() > min(2 * longest, LONGEST_SCALE):
                return
        if longest > 64:
            self.scale, self.least, self.most = self.scale * int(common), self.least * common, self.most * common

    def at_least(self, state: Any, k: Any) -> Any:
        return self.scale * np.minimum(k, -self.bends[state]) + self.least[state]

    def at_most(self, state: Any, k: Any) -> Any:
        return np.minimum(0, self.scale * k + self.most[state])

    def proved(self, goal: ShortfallGoal, state: int, lower: dict[int, Any], row: Row | None) -> Proved:
        """From that state's entries and row. Its ends are minus the conditional value-at-risk's."""
        bend = floor(-mpq(self.most[state]) / self.scale)
        first, values = row or (bend, [])
        outside = {k for k in (first - 1, first + len(values), bend, bend + 1) if not first <= k < first + len(values)}
        upper = [*enumerate(values, first), *((k, self.at_most(state, k)) for k in outside)]
        known = {(k := -self.bends[state]): self.scale * k + self.least[state]} | lower

        def need(entry: tuple[int, Any]) -> mpq:
            return self.unit * (entry[0] - mpq(entry[1]) / self.scale / goal.risk)

        best = min(known.items(), key=need)
        return Proved(goal, min(map(need, upper)), need(best), self.unit * best[0])

    def all_proved(self, entries: Sequence[Entry], rows: dict[int, Row]) -> list[Proved]:
        lower: dict[int, dict[int, Any]] = {state: {} for state in self.task.starts}
        for state, k, value, _, _ in entries:
            if state in lower:
                lower[state][k] = value
        goals = zip(cast(list[ShortfallGoal], self.task.goals), self.task.starts, strict=True)
        return [self.proved(goal, state, lower[state], rows.get(state)) for goal, state in goals]

    def found(self, entries: Sequence[Entry], rows: dict[int, Row]) -> Found:
        course, states = self.task.course, self.task.course.states
        proof = {
            "unit": str(self.unit),
            "scale": self.scale,
            "totals": self.totals.to_json(course),
            "bends": {states[i]: self.bends[i] for i in np.flatnonzero(self.totals.finite).tolist()},
            "at_least": [
                [states[i], k, _spell(value), course.names[option], rank] for i, k, value, option, rank in entries
            ],
            "at_most": {states[i]: [first, list(map(_spell, values))] for i, (first, values) in rows.items()},
        }
        return Found(self.all_proved(entries, rows), proof)

    def whole(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The bends, and the two means rounded outward, as floats. What holds with these holds with the true ones."""
        least, most = [floor(mpq(m)) for m in self.least.tolist()], [ceil(mpq(m)) for m in self.most.tolist()]
        return self.bends.astype(float), np.array(least, float), np.array(most, float)

    def row_of(self, state: int, first: int, values: np.ndarray) -> Row | None:
        """Without the values at both ends that say no more than the mean does."""
        plain = self.at_most(state, np.arange(first, first + len(values)).astype(object))
        if not (better := np.flatnonzero(values < plain)).size:
            return None
        kept = slice(better[0], better[-1] + 1)
        return first + int(better[0]), np.minimum(values[kept], plain[kept]).tolist()


def _spell(amount: Any) -> Any:
    return (
        amount
        if type(amount) is int
        else int(amount)
        if amount.denominator == 1 and abs(amount) < 2**63
        else str(amount)
    )
