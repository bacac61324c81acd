"""Exact steps on top of the proposed curves. They repair what rounding blurs: jumps, ties and plateaus.

The larger of two lower families is again one, and so is the smaller of two upper families. A step that one Bellman
backup derives from valid curves is valid, so a certificate needs only the steps that its claim depends on.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from gmpy2 import mpq

from ...certificate import Json
from ..drafts.curve import common_bits
from ..drafts.lattice import LatticeCurve, Span

REMEMBERED = 2**14  # Places, which each pass of an unfolding reads again. They take a few megabytes.


@dataclass(eq=False, slots=True)
class Step:
    """Val >= `height` from `edge` on, or Val <= `height` before `edge`. With no edge it holds for all wealth.

    `state` is None for a step that the band already implies. `sharp` says that no rounded height went into it.
    """

    state: str | None
    edge: mpq | None
    height: mpq
    sharp: bool
    action: str = ""
    reasons: Sequence[Step] = ()


class Steps:
    """For each state, the steps of one side that no other step makes redundant: edges and heights both increase."""

    def __init__(self, curves: Callable[[str], LatticeCurve], is_lower: bool) -> None:
        self.curves, self.is_lower = curves, is_lower
        self.edges: defaultdict[str, list[mpq]] = defaultdict(list)
        self.steps: defaultdict[str, list[Step]] = defaultdict(list)

        @lru_cache(REMEMBERED)
        def base(state: str, wealth: mpq, from_left: bool) -> Step:
            edge, height = (curves(state).step_under if is_lower else curves(state).step_over)(wealth, from_left)
            return Step(None, edge, height, height.denominator == 1)

        self._base = base

    def read(self, state: str, wealth: mpq, from_left: bool = False) -> Step:
        """The best step that covers a wealth, or the wealths just below it."""
        base, steps = self._base(state, wealth, from_left), self.steps[state]
        i = (bisect_left if from_left else bisect_right)(self.edges[state], wealth) - self.is_lower
        if 0 <= i < len(steps) and (
            steps[i].height >= base.height if self.is_lower else steps[i].height <= base.height
        ):
            return steps[i]
        return base

    def add(self, step: Step) -> None:
        if step.state is None or step.edge is None:
            return
        edges, steps = self.edges[step.state], self.steps[step.state]
        first, last = bisect_left(edges, step.edge), bisect_right(edges, step.edge)
        if self.is_lower:
            if last and steps[last - 1].height >= step.height:
                return
            while last < len(steps) and steps[last].height <= step.height:
                last += 1
        else:
            if first < len(steps) and steps[first].height <= step.height:
                return
            while first and steps[first - 1].height >= step.height:
                first -= 1
        edges[first:last], steps[first:last] = [step.edge], [step]

    def crossing(self, state: str, prob: mpq) -> Step:
        """The step whose edge bounds W(state, prob): the first to reach `prob`, or the last to stay below it."""
        curve, steps = self.curves(state), self.steps[state]
        edge = curve.first_reaching(prob) if self.is_lower else curve.last_below(prob)
        i = bisect_left(steps, prob, key=lambda step: step.height) - (not self.is_lower)
        if 0 <= i < len(steps) and (self.edges[state][i] < edge if self.is_lower else self.edges[state][i] > edge):
            return steps[i]
        return Step(None, edge, prob, False)

    def only(self, used: Iterable[Step]) -> Steps:
        """A copy with no more than the used steps and all that they depend on."""
        needed = Steps(self.curves, self.is_lower)
        seen: set[Step] = set()
        stack = list(used)
        while stack:
            if (step := stack.pop()).state is not None and step not in seen:
                seen.add(step)
                needed.add(step)
                stack += step.reasons
        return needed

    def pieces(self, state: str) -> int:
        """At most: a step may begin inside one piece and end inside another."""
        return len(self.curves(state).starts) + 2 * len(self.steps[state])

    def bits(self) -> dict[str, int]:
        """By how much the steps lengthen every number of a state's curve, over the checker's common denominators."""
        columns = {s: (self.edges[s], [step.height for step in steps]) for s, steps in self.steps.items() if steps}
        return {state: common_bits(each) for state, each in columns.items()}

    def to_json(self, state: str) -> Json:
        return self.curves(state).to_json(self._spans(state))

    def _spans(self, state: str) -> list[Span]:
        """Where each step beats the curve. It hands over at a lattice point, for which the kernel leaves room."""
        curve, edges, spans = self.curves(state), self.edges[state], []
        for i, (edge, step) in enumerate(zip(edges, self.steps[state], strict=True)):
            if self.is_lower and step.height > curve.at(edge):
                end = min([curve.first_reaching(step.height), *edges[i + 1 : i + 2]])
                spans.append((edge, end, step.height, step.action))
            elif not self.is_lower and step.height < curve.at(edge, from_left=True):
                begin = max([curve.last_below(step.height, or_equal=True), *edges[max(i - 1, 0) : i]])
                spans.append((begin, edge, step.height, ""))
        return spans
