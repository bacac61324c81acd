"""What a search starts from: the part of a model that its goals can reach, and what is known of that at once."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from gmpy2 import mpq

from proofs_check.model import END

from ..budget import Budget, OutOfBudget
from ..certificate.claims import MeanRow
from ..fixed_points.bounds import Vectors, solve_bounds
from ..fixed_points.mean import may_be_long, solve_mean
from ..fixed_points.ties import Ties
from ..goals import Goal
from ..model import Arena
from ..model.horizon import has_layers
from ..numbers import common_unit


class Part(NamedTuple):
    """The states of the `whole` that can be reached, with their bounds unless time ran out before those were known."""

    whole: Arena
    arena: Arena
    vectors: Vectors | None

    @classmethod
    def of(cls, whole: Arena, states: Iterable[str], budget: Budget) -> Part:
        arena = whole.reachable_from(*states)
        # Otherwise it has no bounds: its runs must end, or only its layers will be searched.
        if not arena.stopping.must_end and (arena.grows or has_layers(arena)):
            with suppress(OutOfBudget):
                return cls(whole, arena, solve_bounds(arena, budget))
        return cls(whole, arena, None)

    def span(self, state: str) -> mpq:
        """From L to W1, or 0 if those are not known."""
        return self.vectors.W1[state] - self.vectors.L[state] if self.vectors else mpq(0)


class Problem:
    """Goals on a part. With a `horizon`, solvency is decided after so many steps."""

    def __init__(self, part: Part, goals: list[Goal], budget: Budget, horizon: int | None) -> None:
        self.part, self.arena, self.goals, self.budget, self.horizon = part, part.arena, goals, budget, horizon

    @cached_property
    def vectors(self) -> Vectors:
        """The part's bounds, or else the cruder ones that the best and the worst outcome show alone."""
        if self.part.vectors:
            return self.part.vectors
        arena = self.arena
        resting = (-o.gain / ((o.debt_factor if o.gain > 0 else o.factor) - 1) for *_, o in arena.outcomes())
        needs = list(map(arena.stopping.floored, resting))
        low, high = dict.fromkeys(arena.states, min(needs)), dict.fromkeys(arena.states, max(needs))
        return Vectors(low, high, high, {state: next(iter(table)) for state, table in arena.actions.items()})

    @cached_property
    def divisor(self) -> mpq:
        """The greatest amount that divides all gains."""
        gains = {o.gain for state, _, o in self.arena.outcomes() if state != END}
        return common_unit(gains)

    @cached_property
    def multiples(self) -> dict[str, int]:
        """How many of the `divisor` lie from L to just before W1, without interest."""
        return {state: int(self.part.span(state) / self.divisor) for state in self.arena.states}

    @cached_property
    def ties(self) -> Ties:
        return Ties(self.arena, self.vectors)

    @cached_property
    def exact_means(self) -> dict[str, MeanRow] | None:
        """None if they would be too long, or time runs out."""
        with suppress(OutOfBudget):
            return None if may_be_long(self.arena) else solve_mean(self.arena, self.budget)
        return None
