"""Policy iteration in rationals, among the policies that get out. Floats propose the first.

Value iteration would not do. On some small chains it seems to have converged when it is off by many powers of ten.
"""

from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ...budget import Budget
from ..elimination import solve
from ..guess import scaled
from .roughly import Policies
from .system import Scope, System, components, ranks_of, scope_of, spans

FLOATS_FROM = 40  # Unknowns. With fewer, exact rounds are as quick.
ROUND_BITS = 2_000  # What a round costs in effort, however short its numbers are.
MOST_FILL = 2_000  # Entries for one pivot. Beyond, the dense solver is quicker.


class TooDear(Exception):
    """Exact work has outgrown its effort."""


class GainsForEver(Exception):
    """Under the `chosen` options a run circles among these `members`, and gains on average."""

    def __init__(self, members: list[int], chosen: list[int]) -> None:
        self.members, self.chosen = members, chosen


class Effort:
    """Exact work may write so many bits, within the budget."""

    def __init__(self, budget: Budget, bits: float) -> None:
        self.budget, self.left, self._calls = budget, bits, 0

    def charge(self, bits: int) -> None:
        self.left, self._calls = self.left - bits, self._calls + 1
        if self.left < 0:
            raise TooDear
        if not self._calls % 64:
            self.budget.insist()


class Solved(NamedTuple):
    """The `values`, which are 0 where the scope is not `open`. With their `rank`, the `chosen` options attain them."""

    values: np.ndarray
    open: np.ndarray
    chosen: np.ndarray
    rank: np.ndarray


def solve_exactly(
    system: System, constants: np.ndarray, is_worst: bool, is_chance: bool, effort: Effort, scope: Scope | None = None
) -> Solved:
    scope, sign = scope or scope_of(system, is_worst, is_chance), -1 if is_worst else 1
    chosen, has_choice = scope.chosen, np.count_nonzero(scope.allowed) > np.count_nonzero(scope.open)
    if has_choice and system.size >= FLOATS_FROM:
        chosen = Policies(system, scope, effort.budget).best(sign * scaled(constants.tolist()), chosen)[1]
    while True:
        effort.budget.insist()
        effort.charge(ROUND_BITS)
        if ((rank := ranks_of(system, scope, chosen, is_worst))[scope.open] < 0).any():
            raise _circle(system, chosen, scope.open & (rank < 0))
        values = _evaluate(system, constants, chosen, scope.open, effort)
        others = np.flatnonzero(scope.allowed & ~system.only(chosen))
        if not others.size:
            return Solved(values[:-1], scope.open, chosen, rank)
        moves, sizes = spans(system.start[others], system.start[others] + system.moves[others]), system.moves[others]
        worth = constants[others] + np.add.reduceat(
            system.chance[moves] * values[system.target[moves]], np.cumsum(sizes) - sizes
        )
        own = values[system.owner[others]]
        if not (is_better := worth < own if is_worst else worth > own).any():
            return Solved(values[:-1], scope.open, chosen, rank)
        better = others[is_better][np.argsort(sign * worth[is_better], kind="stable")]
        chosen = chosen.copy()
        chosen[system.owner[better]] = better


def _evaluate(
    system: System, constants: np.ndarray, chosen: np.ndarray, among: np.ndarray, effort: Effort
) -> np.ndarray:
    """One component of the policy's chain at a time. Most are single states, many of which only hand a value on."""
    unknowns, labels = _chain(system, chosen, among)
    values, zero = [mpq(0)] * (system.size + 1), mpq(0)
    target, chance = system.target.tolist(), system.chance.tolist()
    order = unknowns[np.argsort(labels[unknowns], kind="stable")]
    options, sizes = chosen[order], np.bincount(labels)[labels[order]]
    starts = system.start[options]
    rows = zip(
        *(each.tolist() for each in (order, starts, starts + system.moves[options], constants[options], sizes)),
        strict=True,
    )
    for i, start, stop, value, size in rows:
        if size > 1:
            members = [(i, start, stop, value), *(next(rows)[:4] for _ in range(size - 1))]
            _solve_together(members, target, chance, values, effort)
        elif stop - start == 1:
            values[i] = value + values[target[start]] if value else values[target[start]]
        else:
            staying = zero
            for k in range(start, stop):
                if target[k] == i:
                    staying += chance[k]
                else:
                    value += chance[k] * values[target[k]]
            values[i] = value / (1 - staying) if staying else value
            effort.charge(value.denominator.bit_length())
    return np.array(values, object)


def _solve_together(
    members: list[tuple[int, int, int, mpq]], target: list[int], chance: list[mpq], values: list[mpq], effort: Effort
) -> None:
    place, rows, right = {member[0]: k for k, member in enumerate(members)}, [], []
    for i, start, stop, value in members:
        rows.append(row := {place[i]: mpq(1)})
        for t, p in zip(target[start:stop], chance[start:stop], strict=True):
            if t in place:
                row[place[t]] = row.get(place[t], 0) - p
            else:
                value += p * values[t]
        right.append(value)
    for i, value in zip(place, solve(rows, right, MOST_FILL, effort.charge), strict=True):
        values[i] = value


def _chain(system: System, chosen: np.ndarray, among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those unknowns, and the components of the graph of their chosen options."""
    unknowns = np.flatnonzero(among)
    starts, sizes = system.start[chosen[unknowns]], system.moves[chosen[unknowns]]
    return unknowns, components(
        np.repeat(unknowns, sizes), system.target[spans(starts, starts + sizes)], system.size + 1
    )


def _circle(system: System, chosen: np.ndarray, stuck: np.ndarray) -> GainsForEver:
    """Each switch was a strict gain, so a component that the new policy cannot leave gains on average."""
    unknowns, labels = _chain(system, chosen, stuck)
    members = unknowns[labels[unknowns] == labels[unknowns].min()]
    return GainsForEver(members.tolist(), chosen[members].tolist())
