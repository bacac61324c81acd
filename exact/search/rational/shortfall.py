"""Exact work on the shortfall D, which gives the conditional value-at-risk: patches on top of the curves."""

from __future__ import annotations

from typing import cast

from gmpy2 import mpq

from ...fixed_points.bounds import Vectors
from ...fixed_points.mean import enclose_mean
from ...goals import Proved, ShortfallGoal
from ..drafts.band import Band
from ..drafts.draft import Draft
from ..engine import Engine, Offers, Search
from ..problem import Problem
from ..work import LAST_EFFORT, Focus, Work
from .patches import Patched, Patches, Window
from .polyline import Hull

FORWARD_SHARE = 8  # Following windows forward gets this part of the effort. Backups read far more.
MARGIN = mpq(1, 8)  # Of a window, added at each end. With none, the best start could lie on the patch's very edge.
MOST_BITS = 10**8  # Pieces times their length. An exact answer whose proof is longer is not worth its check.


class ShortfallWork(Work):
    """`windows` holds, for each goal, the wealths that may still be the best start."""

    of_shortfall = True
    known: Patches

    def __init__(self, problem: Problem, band: Band) -> None:
        super().__init__(problem, band)
        self.known, self.goals = Patches(problem, band), cast(list[ShortfallGoal], problem.goals)
        self.read()

    @staticmethod
    def rough_band(vectors: Vectors) -> Band:
        return Band.of_shortfall(vectors)

    def read(self) -> None:
        known, states = self.known, {goal.state for goal in self.goals}
        hulls = {s: (Hull.attained(known.lower.curve(s)), Hull.approached(known.upper.curve(s))) for s in states}
        self.proved, self.windows = [], dict[ShortfallGoal, tuple[mpq, mpq]]()
        for goal in self.goals:
            low, high = hulls[goal.state]
            upper, wealth = low.least_need(goal.risk)
            self.proved.append(Proved(goal, high.least_need(goal.risk)[0], upper, wealth))
            self.windows[goal] = high.below(goal.risk, upper)

    def draft(self) -> Draft:
        return Draft(self.problem.arena.states, self.band, self.known.lower, self.known.upper, self.proved)

    def may_be_exact(self, proved: Proved) -> bool:
        """The best start is a kink of D, and so a jump of Val, or else it is anywhere below L."""
        goal = cast(ShortfallGoal, proved.goal)
        is_alone = len(self.goals) == 1 and goal.enough is None
        return is_alone and proved.width > 0 and goal.risk < 1 and bool(self.problem.ties.jumping)

    def settle(self, effort: int) -> bool:
        """Patches lengthen the numbers of all curves, so they are kept only if they settle the one goal."""
        known, goal, [before, *others] = self.known, self.goals[0], self.proved
        is_early = not self.band.is_rough and effort < LAST_EFFORT  # Further rounds narrow the window cheaply.
        if others or not before.width or is_early:
            return False
        (begin, end), sides = self.windows[goal], (known.lower, known.upper)
        root = goal.state, begin - MARGIN * (end - begin), end + MARGIN * (end - begin)
        for stop_at_sure in (False, True) if goal.risk < 1 else (False,):
            known.lower, known.upper = Patched(self.band.lower, True), Patched(self.band.upper, False)
            if self._patch(goal, root, effort, stop_at_sure):
                self.read()
                is_settled = not self.proved[0].width or (self.proved[0].met and not before.met)
                if is_settled and (self.band.is_rough or self._bits() < MOST_BITS):
                    return False
        (known.lower, known.upper), self.proved, self.windows[goal] = sides, [before], (begin, end)
        return False

    def _bits(self) -> int:
        """That the check would read."""
        draft = self.draft()
        return sum(draft.pieces(o.target) * draft.bits[o.target] for *_, o in self.problem.arena.outcomes())

    def _patch(self, goal: ShortfallGoal, root: Window, effort: int, stop_at_sure: bool) -> bool:
        known, problem = self.known, self.problem
        if goal.risk == 1:
            known.lay_tails(problem.exact_means or enclose_mean(problem.arena, goal.tol, problem.budget), whole=True)
            return True
        ends = known.unfold(root, effort // FORWARD_SHARE, prune=not self.band.is_rough, stop_at_sure=stop_at_sure)
        if not ends or (stop_at_sure and not known.at_sure) or (known.needs_means and not problem.exact_means):
            return False
        known.lay_tails(problem.exact_means if known.needs_means else None)
        known.effort = effort
        if stop_at_sure and not known.lay_wedges():
            return False
        known.back_up()
        return True

    def focus(self, proved: Proved, excess: float) -> Focus:
        return Focus(proved.goal.state, *self.windows[cast(ShortfallGoal, proved.goal)], excess, 1.0)


def _is_open(search: Search) -> bool:
    return any(map(search.work.is_open, search.best.proved))


def patch(search: Search) -> Offers:
    """Back up exactly around the best start: on the fitted curves, and then on L and W1 alone, to end on whole layers.

    Toss a fair coin once for ±1, with no interest. Then D(s, x) = (min(0, x - 1) + min(0, x + 1)) / 2, with kinks at
    ±1 that lines would round off. One backup gives just that. At risk 3/4 the best start is the kink at -1, where
    x - D / risk is 1/3. So the CVaR is -1/3 exactly.
    """
    band = search.work.band
    for start in [band] if band.is_rough else [band, ShortfallWork.rough_band(search.problem.vectors)]:
        if _is_open(search):
            work = search.start_on(start)
            work.settle(LAST_EFFORT)
            yield work


PATCHES = Engine(
    "patches",
    (ShortfallGoal,),
    lambda search: _is_open(search) and (search.ledger.has_time or not search.work.band.is_rough),
    patch,
)
