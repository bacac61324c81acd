"""From steps of Val, state by state, to a proof, and to what that gives each goal."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, assert_never, cast

import numpy as np
from gmpy2 import mpq

from ...goals import AreaGoal, Found, Goal, Proved, ValueGoal, WealthGoal
from ...numbers import INFINITY, Speller
from .task import Task

UNSEEN = mpq(1, 1000)  # Of the chance to end. A curve goes on until it has less than this share left to rise.


class Stairs(NamedTuple):
    """Of one state: its lower steps (wealth, height, option, rank) and its upper ones (wealth, height, option).

    Wealths are whole numbers of some unit, or `INFINITY` in the last upper step.
    """

    lower: list[tuple[int, Any, int, int]]
    upper: list[tuple[Any, Any, int]]


class Frame(NamedTuple):
    """Wealth k stands for ``origin + unit * k``, and a height is so many of the `grain`."""

    origin: mpq
    unit: mpq
    grain: mpq

    def wealth(self, k: Any) -> Any:
        return k if k == INFINITY else self.origin + self.unit * k


def found_from(task: Task, stairs: Sequence[Stairs], frame: Frame, never: bool = False) -> Found:
    """`never` says that the states which are not yet sure never will be, by rule V9."""
    course, spell, names, is_worst = task.course, Speller(), task.course.names, task.is_worst
    wealths: dict[Any, Any] = {}

    def wealth(k: Any) -> Any:
        return wealths.get(k) or wealths.setdefault(k, str(frame.wealth(k)))

    def height(number: Any) -> Any:
        return number if type(number) is int else spell(number)

    stairs = [_under_ceiling(task, i, each, frame) for i, each in enumerate(stairs)] if task.ceilings else stairs
    pairs = list(zip(course.states, stairs, strict=True))
    proof = {
        "height_unit": str(frame.grain),
        "at_least": [
            [state, wealth(k), height(h), None if is_worst else names[option], rank]
            for state, each in pairs
            for k, h, option, rank in each.lower
        ],
        "at_most": [
            [state, wealth(k), height(h), names[option] if is_worst else None]
            for state, each in pairs
            for k, h, option in each.upper
        ],
        "otherwise": dict(zip(course.states, [names[k] for k in task.otherwise.tolist()], strict=True)),
    }
    return Found(proved_by(task, stairs, frame, never), proof)


def proved_by(task: Task, stairs: Any, frame: Frame, never: bool = False) -> list[Proved]:
    """`stairs` needs to have only the states of the goals."""
    read = {i: _Read(_under_ceiling(task, i, stairs[i], frame), frame) for i in set(task.starts)}
    return [read[i].proved(goal, never) for goal, i in zip(task.goals, task.starts, strict=True)]


def _under_ceiling(task: Task, state: int, stairs: Stairs, frame: Frame) -> Stairs:
    if task.ceilings is None or (top := task.ceiling(state) / frame.grain) * frame.grain == 1:
        return stairs
    below = [step for step in stairs.upper if step[1] < top]
    if below and below[-1][0] == INFINITY:
        return Stairs(stairs.lower, below)
    return Stairs(stairs.lower, [*below, (INFINITY, top, int(task.ceilings.chosen[state]))])


class _Read:
    """One state's two staircases, as the checker will read them."""

    def __init__(self, stairs: Stairs, frame: Frame) -> None:
        self.starts, self.ends = ([frame.wealth(step[0]) for step in side] for side in stairs)
        self.lows = [mpq(0), *(frame.grain * step[1] for step in stairs.lower)]
        self.highs = [*(frame.grain * step[1] for step in stairs.upper), mpq(1)]
        self.top = self.highs[-2] if self.ends and self.ends[-1] == INFINITY else mpq(1)
        self.origin = frame.origin

    def at_least(self, wealth: mpq) -> mpq:
        return self.lows[bisect_right(self.starts, wealth)]

    def at_most(self, wealth: mpq) -> mpq:
        return self.highs[bisect_right(self.ends, wealth)]

    def proved(self, goal: Goal, never: bool) -> Proved:
        match goal := cast(ValueGoal | WealthGoal | AreaGoal, goal):
            case ValueGoal(wealth=wealth):
                return Proved(
                    goal, self.at_least(wealth), self.at_most(wealth), self.at_least(wealth + (goal.slack or 0))
                )
            case WealthGoal(prob=prob):
                enough, short = bisect_left(self.lows, prob), bisect_left(self.highs, prob)
                upper = self.starts[enough - 1] if enough < len(self.lows) else INFINITY
                lower = self.ends[short - 1] if short else -INFINITY
                return Proved(goal, INFINITY if never and prob == 1 and upper == INFINITY else lower, upper)
            case AreaGoal():
                return self._area(goal)
            case _:
                assert_never(goal)

    def _area(self, goal: AreaGoal) -> Proved:
        """From where Val may begin to rise, to where it has nearly risen as far as it can."""
        unseen, finite = UNSEEN * self.top, [x for x in self.ends if x != INFINITY]
        risen = bisect_left(self.lows, self.top - unseen)
        is_whole = self.highs[0] <= unseen and risen < len(self.lows)
        wealths = [*self.starts, *finite] or [self.origin]
        first = (
            finite[max(0, bisect_right(self.highs, unseen) - 1)]
            if finite and self.top and self.highs[0]
            else min(wealths)
        )
        last = max(first, self.starts[min(risen, len(self.starts)) - 1] if self.starts else first)
        edges = sorted({first, last, *(x for x in wealths if first < x < last)})
        area = sum(((b - a) * (self.at_most(a) - self.at_least(a)) for a, b in pairwise(edges)), mpq(0))
        return Proved(goal, mpq(0), area, span=(first, last), is_whole=is_whole)


def lower_steps(
    points: np.ndarray, heights: np.ndarray, options: np.ndarray, ranks: np.ndarray | None = None
) -> list[Any]:
    """From one state's column of a grid. More wealth never hurts, so only a record is a step."""
    records = np.maximum.accumulate(np.append(0, heights))
    is_step = heights > records[:-1]
    if ranks is not None:
        is_step[1:] |= (heights[1:] > 0) & (ranks[1:] < ranks[:-1])
    at = np.flatnonzero(is_step)
    ranked = [0] * len(at) if ranks is None else ranks[at].tolist()
    return list(zip(points[at].tolist(), heights[at].tolist(), options[at].tolist(), ranked, strict=True))


def upper_steps(points: np.ndarray, heights: np.ndarray, options: np.ndarray, top: Any) -> list[Any]:
    """The same from the right. Each point is the wealth below which its height holds."""
    at = np.flatnonzero(heights < np.minimum.accumulate(np.append(heights, top)[::-1])[::-1][1:])
    return list(zip(points[at].tolist(), heights[at].tolist(), options[at].tolist(), strict=True))
