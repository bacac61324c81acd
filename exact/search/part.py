"""The part of a model that some goals can reach. Every search starts from one."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from gmpy2 import mpq

from ..budget import Budget, OutOfBudget
from ..fixed_points.bounds import Vectors, solve_bounds
from ..model import Arena
from ..model.horizon import has_layers
from ..numbers import magnitude
from .goals import Found, Goal, ShortfallGoal
from .rounds import Rounds
from .shortfall import ShortfallSearch
from .table import search_table
from .values import ValueSearch

Method = Callable[[Arena, Vectors, list[Goal], Budget], Found]


def search(arena: Arena, vectors: Vectors, goals: list[Goal], budget: Budget) -> Found:
    """Enclose each goal. W(s, 1) is exact only if all goals are such, since curves alone cannot prove it."""
    return search_table(arena, vectors, goals, budget) or _rounds(arena, vectors, goals, budget).run()


def _without_search(arena: Arena, goals: list[Goal], budget: Budget) -> Found:
    """What the best and the worst outcome show alone, for when time runs out before L and W1 are known."""
    needs = [
        arena.stopping.floored(-o.gain / ((o.debt_factor if o.gain > 0 else o.factor) - 1))
        for *_, o in arena.outcomes()
    ]
    low, high = dict.fromkeys(arena.states, min(needs)), dict.fromkeys(arena.states, max(needs))
    crude = Vectors(low, high, high, {state: next(iter(table)) for state, table in arena.actions.items()})
    return _rounds(arena, crude, goals, budget).conclude()


def _rounds(arena: Arena, vectors: Vectors, goals: list[Goal], budget: Budget) -> Rounds[Any]:
    """Goals about the shortfall share a proof only with one another."""
    return (ShortfallSearch if isinstance(goals[0], ShortfallGoal) else ValueSearch)(arena, vectors, goals, budget)


def thousandth(span: mpq) -> mpq:
    """The default tolerance for a range, rounded down to a power of ten."""
    return mpq(10) ** (magnitude(span or mpq(1)) - 3)


class Part(NamedTuple):
    """The reachable states, with their bounds unless time ran out before those were known."""

    arena: Arena
    vectors: Vectors | None

    @classmethod
    def of(cls, arena: Arena, states: Iterable[str], budget: Budget) -> Part:
        part = arena.reachable_from(*states)
        if not part.grows and not has_layers(part):  # It has no bounds, and only its layers will be searched.
            return cls(part, None)
        try:
            return cls(part, solve_bounds(part, budget))
        except OutOfBudget:
            return cls(part, None)

    def default_tol(self, state: str, scale: mpq | int = 1) -> mpq:
        """For `scale` times the range from L to W1."""
        return thousandth(scale * (self.vectors.W1[state] - self.vectors.L[state]) if self.vectors else mpq(0))

    def search(self, goals: list[Goal], budget: Budget, method: Method = search) -> Found:
        """One proof for all the goals."""
        if self.vectors is None:
            return _without_search(self.arena, goals, budget)
        return method(self.arena, self.vectors, goals, budget)
