"""What a search is asked to enclose, and what it hands back. Goals speak of wealth alone, never of returns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from gmpy2 import mpq

from .certificate import Json
from .model import Outcome
from .numbers import ceil, floor, is_finite, magnitude, width_of

Enough = Callable[[mpq, mpq], bool]
"""Whether the caller would settle for an enclosure, even one that is wider than the tolerance."""


@dataclass(frozen=True, kw_only=True)
class Goal(ABC):
    state: str
    tol: mpq
    enough: Enough | None = None
    minds_mean: bool = False  # Whether, of the strategies that attain an exact answer, one with a good mean is wanted.
    is_worst: bool = False  # Whether it is about the worst strategy.

    @abstractmethod
    def before(self, step: Outcome) -> Goal:
        """The same goal for the wealth before a step whose outcomes all move wealth like this one."""

    @abstractmethod
    def after(self, step: Outcome, proved: Proved) -> Proved:
        """What was proved of that goal, for this one."""


class OfWealth(Goal):
    """Its answer is a wealth."""

    def start(self, proved: Proved) -> mpq:
        """The wealth from which the strategy attains the upper end."""
        return proved.upper

    def before(self, step: Outcome) -> Goal:
        enough = self.enough
        judge = enough and (lambda lower, upper: enough(step.after(lower), step.after(upper)))
        return replace(self, tol=self.tol / step.factor, enough=judge)

    def after(self, step: Outcome, proved: Proved) -> Proved:
        return Proved(self, step.after(proved.lower), step.after(proved.upper), step.after(proved.attained))


@dataclass(frozen=True, kw_only=True)
class WealthGoal(OfWealth):
    """W(state, prob)."""

    prob: mpq


@dataclass(frozen=True, kw_only=True)
class ValueGoal(Goal):
    """Val(state, wealth). With a slack, the goal is met once the strategy attains the upper end with that much more."""

    wealth: mpq
    slack: mpq | None = None

    def before(self, step: Outcome) -> Goal:
        return replace(self, wealth=step.need(self.wealth), slack=self.slack and self.slack / step.factor)

    def after(self, step: Outcome, proved: Proved) -> Proved:
        return proved._replace(goal=self)


@dataclass(frozen=True, kw_only=True)
class ShortfallGoal(OfWealth):
    """The least x - D(state, x) / risk over all wealths x. That is the mean need of the worst share `risk` of runs."""

    risk: mpq

    def start(self, proved: Proved) -> mpq:
        return proved.attained


class AreaGoal(Goal):
    """All of Val(state, .). Its enclosure runs from 0 to the area between the curves."""

    def before(self, step: Outcome) -> Goal:
        return replace(self, tol=self.tol / step.factor)

    def after(self, step: Outcome, proved: Proved) -> Proved:
        return Proved(self, mpq(0), proved.upper * step.factor)


@dataclass(frozen=True, kw_only=True)
class EntropicGoal(Goal):
    """The entropic measure of the wealth that a run needs: at an `aversion` per unit of wealth, or else at a `risk`.

    The other is 0. Its engine takes the draw of a random start for what it is, so that step changes no number.
    """

    aversion: mpq
    risk: mpq
    is_drawn: bool = False

    def before(self, step: Outcome) -> Goal:
        return replace(self, is_drawn=True)

    def after(self, step: Outcome, proved: Proved) -> Proved:
        return proved._replace(goal=self)


class Proved(NamedTuple):
    """The enclosure that a proof gives a goal.

    For Val, `attained` is the lower curve at wealth + slack. For a shortfall it is the wealth that attains `upper`.
    An area between steps is that of a `span` of wealths, which `is_whole` if Val does nearly all its rising there.
    """

    goal: Goal
    lower: mpq
    upper: mpq
    attained: mpq = mpq(0)
    span: tuple[mpq, mpq] | None = None
    is_whole: bool = True

    @property
    def width(self) -> mpq:
        return width_of(self.lower, self.upper)

    @property
    def met(self) -> bool:
        goal = self.goal
        if isinstance(goal, ValueGoal) and goal.slack is not None:
            return self.attained >= self.upper
        is_narrow = self.is_whole and self.width <= goal.tol
        return is_narrow or (goal.enough is not None and goal.enough(self.lower, self.upper))

    def shortened(self, scale: mpq | int = 1) -> Proved:
        """Round outward until `scale` times each end has a few digits beyond the width, unless that costs the goal."""
        if not (self.width and is_finite(self.width)):
            return self
        unit = mpq(10) ** (magnitude(scale * self.width) - 3)
        lower, upper = (
            end if (scale * end).denominator * unit <= 1 else rounding(scale * end / unit) * unit / scale
            for end, rounding in ((self.lower, floor), (self.upper, ceil))
        )
        short = self._replace(lower=lower, upper=upper)
        return self if self.met and not short.met else short


class Found(NamedTuple):
    """One proof, and what it gives each goal. If one is not met, `obstacle` says why.

    A method that has more to tell the user than the obstacle puts that in `advice`. Under a time limit, `price` is
    about how many seconds the check will take. `engine` names the one of `search.plan` that gave the proof.
    """

    proved: list[Proved]
    proof: Json
    obstacle: str = ""
    advice: str = ""
    price: float = 0.0
    engine: str = ""

    @property
    def notes(self) -> list[str]:
        return [self.advice or f"Wider than asked: {self.obstacle}."] if self.advice or self.obstacle else []
