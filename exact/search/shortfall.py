"""The search for goals about the shortfall D, which give the conditional value-at-risk. Exact patches repair curves."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, cast

from gmpy2 import mpq

from ..budget import OutOfBudget
from ..fixed_points.mean import MeanRow, enclose_mean, may_be_long, solve_mean
from .draft import Draft
from .goals import Focus, Found, Proved, ShortfallGoal
from .patches import Patched, Patches, Window
from .polyline import Hull
from .rounds import CHEAP_EVENTS, LAST_EFFORT, Rounds
from .steps import Band

if TYPE_CHECKING:
    from .frame import Frame

FORWARD_SHARE = 8  # Following windows forward gets this part of the effort. Backups read far more.
MOST_BITS = 10**8  # Pieces times their length. An exact answer whose proof is longer is not worth its check.


class ShortfallSearch(Rounds[Patches]):
    shortfall = True
    windows: dict[ShortfallGoal, tuple[mpq, mpq]]

    def first_band(self) -> Band:
        self.first = Band.of_shortfall(self.vectors)
        return self.first

    def frame(self) -> Frame:
        from .frame import ShortfallFrame

        return ShortfallFrame(
            self.arena, self.vectors, self.ties, lambda tol: enclose_mean(self.arena, tol, self.budget)
        )

    def look_ahead(self, band: Band) -> Patches:
        known = Patches(self.arena, self.vectors, self.ties, band, self.budget)
        known.reserve = self.reserve
        self.read(known)
        return known

    def read(self, known: Patches) -> None:
        """Also note, for each goal, the window of wealths that may still be the best start."""
        states = {goal.state for goal in self.goals}
        hulls = {s: (Hull.attained(known.lower.curve(s)), Hull.approached(known.upper.curve(s))) for s in states}
        self.proved, self.windows = [], {}
        for goal in cast(list[ShortfallGoal], self.goals):
            low, high = hulls[goal.state]
            upper, wealth = low.least_need(goal.risk)
            self.proved.append(Proved(goal, high.least_need(goal.risk)[0], upper, wealth))
            self.windows[goal] = high.below(goal.risk, upper)

    def draft(self, known: Patches) -> Draft:
        return Draft(self.arena.states, known.band, known.lower, known.upper, self.proved)

    def run(self) -> Found:
        known = self.begin()
        if self.unsettled() and not self.budget.spent(2 * self.reserve):
            grid = self.first_grid()
            band = known.band if grid is None else self.refine(grid, CHEAP_EVENTS).band
            # Exact backups may do what the kernel cannot. They must start from the bounds to end on whole layers.
            for start in [band] if grid is None else [band, self.first]:
                if any(not each.met or self.may_be_exact(each) for each in self.best.proved):
                    self.settle(known := self.look_ahead(start), LAST_EFFORT)
                    self.remember(known)
        return self.conclude()

    def may_be_exact(self, proved: Proved) -> bool:
        """The best start is a kink of D, and so a jump of Val, or else it is anywhere below L."""
        goal = cast(ShortfallGoal, proved.goal)
        is_alone = len(self.goals) == 1 and goal.enough is None
        return is_alone and proved.width > 0 and goal.risk < 1 and bool(self.ties.jumping)

    def settle(self, known: Patches, effort: int) -> bool:
        """Patches lengthen the numbers of all curves, so they are kept only if they settle the one goal."""
        [before, *others], sides = self.proved, (known.lower, known.upper)
        goal = cast(ShortfallGoal, before.goal)
        is_early = known.band is not self.first and effort < LAST_EFFORT  # Further rounds narrow the window cheaply.
        if others or not before.width or is_early:
            return False
        begin, end = self.windows[goal]
        root = goal.state, begin - (end - begin) / 8, end + (end - begin) / 8
        for stop_at_sure in (False, True)[: 1 + (goal.risk < 1)]:
            known.lower, known.upper = Patched(known.band.lower, True), Patched(known.band.upper, False)
            if self.patch(known, goal, root, effort, stop_at_sure):
                self.read(known)
                now, draft = self.proved[0], self.draft(known)
                if not now.width or (now.met and not before.met):
                    events = sum(draft.pieces(o.target) * draft.bits[o.target] for *_, o in self.arena.outcomes())
                    if events < MOST_BITS or known.band is self.first:
                        return False
        (known.lower, known.upper), self.proved, self.windows[goal] = sides, [before], (begin, end)
        return False

    def patch(self, known: Patches, goal: ShortfallGoal, root: Window, effort: int, stop_at_sure: bool) -> bool:
        if goal.risk == 1:
            known.lay_tails(self.exact_means or enclose_mean(self.arena, goal.tol, self.budget), whole=True)
            return True
        is_rough = known.band is self.first
        ends = known.unfold(root, effort // FORWARD_SHARE, prune=not is_rough, stop_at_sure=stop_at_sure)
        if not ends or (stop_at_sure and not known.at_sure) or (known.needs_means and not self.exact_means):
            return False
        known.lay_tails(self.exact_means if known.needs_means else None)
        known.effort = effort
        if stop_at_sure and not known.lay_wedges():
            return False
        known.back_up()
        return True

    @cached_property
    def exact_means(self) -> dict[str, MeanRow] | None:
        with suppress(OutOfBudget):
            return None if may_be_long(self.arena) else solve_mean(self.arena, self.budget)
        return None

    def focus(self, proved: Proved, excess: float) -> Focus:
        return Focus(proved.goal.state, *self.windows[cast(ShortfallGoal, proved.goal)], excess, 1.0)
