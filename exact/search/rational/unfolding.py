"""Exact work on Val: steps in rationals on top of the curves, found by unfolding the model from the goals."""

from __future__ import annotations

from ...fixed_points.bounds import Vectors
from ...goals import AreaGoal, Proved, ValueGoal, WealthGoal
from ..drafts.band import Band
from ..drafts.draft import Draft
from ..engine import OF_VAL, Engine, Offers, Search
from ..problem import Problem
from ..work import LAST_EFFORT, Focus, Work, excess_of
from .lookahead import Lookahead
from .settle import read, settle, steps_for

LEAST_EFFORT = 300  # For one goal. With less a probe ends before it learns anything, so the narrower goals wait.
MOST_HOPES = 16  # Up to so many goals each get the effort for an exact answer that one alone would get.
LONGER = 4  # The effort for a likely jump, in those of the first try. More finds few further jumps.
BYTES_PER_READ = 8  # At the limit on digits passes repeat without filling the memory. This ends their doubling.
LEAST_GAP = 1e-12  # A closed gap would give the kernel's cells no weights at all.


class ValueWork(Work):
    of_shortfall = False
    known: Lookahead

    def __init__(self, problem: Problem, band: Band) -> None:
        super().__init__(problem, band)
        self.known = Lookahead(problem, band)
        self.read()

    @staticmethod
    def rough_band(vectors: Vectors) -> Band:
        return Band.of_bounds(vectors)

    def read(self) -> None:
        self.proved = [read(goal, self.known) for goal in self.problem.goals]

    def draft(self) -> Draft:
        """With only those exact steps that the goals rest on."""
        used = [steps_for(goal, self.known) for goal in self.problem.goals]
        lower = self.known.lower.only(step for steps, _ in used for step in steps)
        upper = self.known.upper.only(step for _, steps in used for step in steps)
        proved = [read(goal, self.known) for goal in self.problem.goals]
        return Draft(self.problem.arena.states, self.band, lower, upper, proved)

    def may_be_exact(self, proved: Proved) -> bool:
        goal = proved.goal
        is_point = isinstance(goal, WealthGoal) or (isinstance(goal, ValueGoal) and goal.slack is None)
        return is_point and goal.enough is None and proved.width > 0 and bool(self.problem.ties.roots)

    def settle(self, effort: int) -> bool:
        """The widest enclosures share the effort."""
        widest = sorted(self.unsettled(), key=excess_of, reverse=True)[: max(1, effort // LEAST_EFFORT)]
        promising = [settle(each.goal, self.known, effort // len(widest)) for each in widest]
        self.read()
        return any(promising)

    def focus(self, proved: Proved, excess: float) -> Focus:
        match goal := proved.goal:
            case WealthGoal():
                return Focus(goal.state, proved.lower, proved.upper, excess, 1.0)
            case ValueGoal():
                gap = max(float(proved.upper - proved.attained), LEAST_GAP)
                return Focus(goal.state, goal.wealth, goal.wealth + (goal.slack or 0), excess, gap)
            case AreaGoal():
                vectors = self.problem.vectors
                return Focus(goal.state, vectors.L[goal.state], vectors.W1[goal.state], excess, 1.0)
            case _:
                raise TypeError(f"A {type(goal).__name__} is not about Val.")


def unfold(search: Search, times: int = 1) -> Offers:
    """Unfold exactly, with the curves at the leaves and with doubling effort. Given time, it reaches any tolerance.

    Toss a fair coin for ±1 at interest 2, so that L = -1 and W1 = 1. From wealth 1/4 heads leads to 3/2, which is won,
    and tails to -1/2. From there tails is lost, and heads leads to 0, where heads wins and tails stays at L. One backup
    for each of these gives Val(s, 1/4) >= 1/2 + 1/8, with no rounding.
    """
    work, budget = search.work, search.budget
    effort = times * LAST_EFFORT * min(max(1, sum(map(work.may_be_exact, work.proved))), MOST_HOPES)
    most = max(budget.memory // BYTES_PER_READ, effort + 1)
    while work.unsettled() and not (work.known.full or budget.spent(work.known.reserve)) and effort < most:
        is_promising = work.settle(effort)
        yield work
        search.report("unfolding exactly")
        if search.satisfied or all(each.met or isinstance(each.goal, AreaGoal) for each in work.proved):
            search.is_promising = is_promising and search.needs_lines
            return
        effort *= 2


UNFOLDING = Engine("unfolding", OF_VAL, lambda search: bool(search.work.unsettled()), unfold)
LONGER_UNFOLDING = Engine(
    "unfolding", OF_VAL, lambda search: search.is_promising, lambda search: unfold(search, LONGER)
)
