"""Exact work on top of a band of curves, and what the two prove together. Every engine on curves goes through it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from gmpy2 import mpq

from ..budget import Budget
from ..fixed_points.bounds import Vectors
from ..goals import Proved, ValueGoal
from .drafts.band import Band
from .drafts.draft import Draft
from .problem import Problem

# Effort counts the outcomes that are read, and not seconds, so that a query gives the same certificate each time.
FIRST_EFFORT = 2_000  # Before the kernel is loaded. Less would leave the smallest questions to it, and more delays it.
LAST_EFFORT = 60_000  # In the hope of an exact answer, once the tolerance is met. It takes a few tenths of a second.

SLACK_EXCESS = 4  # A slack has no width to measure, so each round aims at a gap that is at least this much narrower.
HOPELESS = 1e200  # The excess over a tolerance of 0, and the most that is told apart. Its square would overflow.


class Effort:
    """`effort` counts down the outcomes that may still be read.

    Work also ends `reserve` seconds before the time is up, and once its share of the memory is `full`.
    """

    def __init__(self, problem: Problem) -> None:
        self.arena, self.vectors, self.ties = problem.arena, problem.vectors, problem.ties
        self.budget: Budget = problem.budget
        self.effort, self.reserve, self.full = 0, 0.0, False

    @property
    def exhausted(self) -> bool:
        return self.effort <= 0 or self.full or self.budget.spent(self.reserve)


class Focus(NamedTuple):
    """A range of wealth where the gap between the curves is too wide by the factor `excess`."""

    state: str
    begin: mpq
    end: mpq
    excess: float
    open_gap: float  # Exact steps have already closed any gap beyond this.


class Work(ABC):
    """`proved` holds what the `band` and what is `known` on top of it give each goal."""

    of_shortfall: ClassVar[bool]
    known: Effort
    proved: list[Proved]

    def __init__(self, problem: Problem, band: Band) -> None:
        self.problem, self.band = problem, band

    @staticmethod
    @abstractmethod
    def rough_band(vectors: Vectors) -> Band:
        """What L and W1 show alone."""

    @abstractmethod
    def settle(self, effort: int) -> bool:
        """Spend exact effort on the unsettled goals. True if more effort is likely to make one exact."""

    @abstractmethod
    def draft(self) -> Draft: ...

    @abstractmethod
    def may_be_exact(self, proved: Proved) -> bool: ...

    @abstractmethod
    def focus(self, proved: Proved, excess: float) -> Focus: ...

    def is_open(self, proved: Proved) -> bool:
        """Whether an enclosure misses its goal, or a jump may still make it exact."""
        return not proved.met or self.may_be_exact(proved)

    def unsettled(self) -> list[Proved]:
        return list(filter(self.is_open, self.proved))


def excess_of(proved: Proved) -> float:
    """By about what factor an enclosure is too wide."""
    goal = proved.goal
    if isinstance(goal, ValueGoal) and goal.slack is not None:
        return SLACK_EXCESS + float(proved.upper - proved.attained)
    return float(min(proved.width / goal.tol, HOPELESS)) if goal.tol else HOPELESS * float(min(proved.width, 1))
