"""The search for goals about Val. Exact steps repair the kernel's curves."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .draft import Draft
from .goals import AreaGoal, Focus, Found, Proved, ValueGoal, WealthGoal
from .lookahead import Lookahead
from .rounds import CHEAP_EVENTS, FIRST_EFFORT, LAST_EFFORT, Rounds, excess_of
from .settle import read, settle, steps_for
from .staircase import climb
from .steps import Band
from .ties import FAINT

if TYPE_CHECKING:
    from .frame import Frame

LEAST_EFFORT = 300  # For one goal. With less a probe ends before it learns anything, so the narrower goals wait.
MOST_HOPES = 16  # Up to so many goals each get the effort for an exact answer that one alone would get.
MOST_CLIMBING = 10**7  # Outcomes read on a staircase. A longer one would also be too slow to check.
HOPE = 3  # A staircase is left once its jumps would not reach the probability in so many horizons.


class ValueSearch(Rounds[Lookahead]):
    def first_band(self) -> Band:
        return Band.of_bounds(self.vectors)

    def frame(self) -> Frame:
        from .frame import Frame

        return Frame(self.arena, self.vectors, self.ties)

    def look_ahead(self, band: Band) -> Lookahead:
        known = Lookahead(self.arena, self.vectors, self.ties, band, self.budget)
        known.reserve = self.reserve
        self.proved = [read(goal, known) for goal in self.goals]
        return known

    def draft(self, known: Lookahead) -> Draft:
        """With only those exact steps that the goals rest on."""
        used = [steps_for(goal, known) for goal in self.goals]
        lower = known.lower.only(step for steps, _ in used for step in steps)
        upper = known.upper.only(step for _, steps in used for step in steps)
        return Draft(self.arena.states, known.band, lower, upper, [read(goal, known) for goal in self.goals])

    def run(self) -> Found:
        known = self.begin()
        last = LAST_EFFORT * min(max(1, sum(map(self.may_be_exact, self.proved))), MOST_HOPES)
        if self.unsettled() and (steps := self.on_multiples() or (self.climb(known) and known)):
            known = steps
            self.finish(known, last)
        elif self.unsettled() and not self.budget.spent(2 * self.reserve):
            grid = self.first_grid()
            known = known if grid is None else self.refine(grid, CHEAP_EVENTS)
            if self.finish(known, last):  # One jump makes up much of an enclosure, so try harder once.
                known = known if grid is None else self.refine(grid, 5 * CHEAP_EVENTS)
                self.finish(known, 4 * last)
        return self.conclude()

    def on_multiples(self) -> Lookahead | None:
        """Without interest, try staircases on the multiples of the gains. Returns them if they met the goals."""
        if self.arena.factors != {1}:
            return None
        from .multiples import staircases

        for bits in (20, 40):  # Coarse heights make few pieces.
            if self.budget.spent(2 * self.reserve) or (band := staircases(self.arena, self.vectors, bits)) is None:
                break
            known = self.look_ahead(band)
            self.settle(known, FIRST_EFFORT)
            self.remember(known)
            if self.satisfied:
                return known
        return None

    def climb(self, known: Lookahead) -> bool:
        """Try the exact pass over a staircase. True if it met the goals, so that the kernel is not needed."""
        # An area is measured between the lines alone. Without interest, jumps do not crowd towards one wealth.
        if not (self.arena.is_plain and self.arena.grows) or any(isinstance(goal, AreaGoal) for goal in self.goals):
            return False
        known.lay_floors()
        known.effort, horizon = MOST_CLIMBING, float(min(1 / (self.arena.interest - 1), 10**6)) + 10
        for jump in climb(known):
            self.proved = [read(goal, known) for goal in self.goals]
            self.report("climbing exact steps")
            wanted = [each.goal for each in self.proved if not each.met]
            if not wanted and (not self.unsettled() or MOST_CLIMBING - known.effort > LAST_EFFORT):
                break
            short = (
                g.prob - known.lower.read(g.state, self.vectors.W1[g.state], True).height
                for g in wanted
                if isinstance(g, WealthGoal)
            )
            if HOPE * horizon * jump < max(short, default=FAINT):
                break
        self.remember(known)
        return self.satisfied

    def finish(self, known: Lookahead, effort: int) -> bool:
        """With the kernel at its end, exact unfolding goes on alone. It reaches any tolerance, given time.

        Returns whether the goals are met, and more effort is likely to make one exact.
        """
        # At the limit on digits passes repeat without filling the memory, so the doubling needs an end of its own.
        most = max(self.budget.memory // 8, effort + 1)
        while self.unsettled() and not (known.full or self.budget.spent(known.reserve)) and effort < most:
            promising = self.settle(known, effort)
            self.remember(known)
            self.report("unfolding exactly")
            if self.satisfied or all(each.met or isinstance(each.goal, AreaGoal) for each in self.proved):
                return promising
            effort *= 2
        return False

    def may_be_exact(self, proved: Proved) -> bool:
        goal = proved.goal
        plain = isinstance(goal, WealthGoal) or (isinstance(goal, ValueGoal) and goal.slack is None)
        return plain and goal.enough is None and proved.width > 0 and bool(self.ties.roots)

    def settle(self, known: Lookahead, effort: int) -> bool:
        """Share the effort among the widest enclosures. True if more effort is likely to make one exact."""
        widest = sorted(self.unsettled(), key=excess_of, reverse=True)[: max(1, effort // LEAST_EFFORT)]
        promising = [settle(each.goal, known, effort // len(widest)) for each in widest]
        self.proved = [read(goal, known) for goal in self.goals]
        return any(promising)

    def focus(self, proved: Proved, excess: float) -> Focus:
        goal = proved.goal
        if isinstance(goal, WealthGoal):
            return Focus(goal.state, proved.lower, proved.upper, excess, 1.0)
        if isinstance(goal, ValueGoal):
            gap = max(float(proved.upper - proved.attained), 1e-12)
            return Focus(goal.state, goal.wealth, goal.wealth + (goal.slack or 0), excess, gap)
        return Focus(goal.state, self.vectors.L[goal.state], self.vectors.W1[goal.state], excess, 1.0)
