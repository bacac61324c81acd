"""From a first entropic proof to finer ones, for as long as their check can be paid for."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import cast

from gmpy2 import lcm, mpq

from proofs_check.entropic import LOWER, UPPER, span
from proofs_check.rationals import width
from proofs_check.sizes import limit

from ...budget import Allowance, Budget, OutOfBudget
from ...display import count
from ...errors import InputError
from ...goals import EntropicGoal, Found
from ...numbers import magnitude, significant
from ..ledger import GRACE
from ..problem import Problem
from .chains import Chains, Rung, Setting, TooLarge
from .cover import Cover
from .drafts import Draft
from .rows import Row

FINER = 1000  # The least factor between two tolerances. With less, the coarse ones would cost more than the last.
ERRORS = 8  # In a tolerance. Two rows take up to half of it, and the rest is for the gaps between aversions.
EXACT_OUTCOMES = 200_000  # Read in rationals, in the hope of an exact end. That takes some tenths of a second.
EXACT_STEPS, EXACT_BYTES = 1000, 400  # Longer numbers would slow down the check of all other rows.
SMALL = 2000  # Outcomes. Up to here the exact mean is always tried.
TEXT_BYTES = 60  # Of a value in the file, beside its digits.


def enclose(problem: Problem) -> Found:
    """The best proof that fits the budget, which may be the first one."""
    search, obstacle, failed = _Search(problem), "", None
    while tol := _next_tolerance(before := search.best, failed):
        try:
            search.refine(tol)
        except (TooLarge, OutOfBudget) as error:
            obstacle = f"a finer proof would pass {error}" if isinstance(error, TooLarge) else problem.budget.reason()
            failed = tol
            if search.best is not before or search.budget.spent():  # A coarser try would get no further.
                break
    problem.budget.progress("checking the certificate")
    return Found(search.best.proved, search.best.to_json(), obstacle if _missed(search.best) else "")


def _next_tolerance(best: Draft, failed: mpq | None) -> mpq | None:
    """Twice the digits that the best proof has, up to the goals'. After one has `failed`, halfway to that one."""
    if not (missed := _missed(best)):
        return None
    least = min(each.goal.tol for each in best.proved if not each.met)
    if failed:
        decades = magnitude(missed / failed)
        return max(least, missed / 10 ** (decades // 2)) if decades > 1 else None
    tol = missed * min(mpq(1, FINER), missed / best.setting.size)
    return tol if tol > 10 * least else least


def _missed(draft: Draft) -> mpq:
    """The largest width that is wider than asked."""
    return max((each.width for each in draft.proved if not each.met), default=mpq(0))


class _Search:
    """`sure` has lower rows at an infinite aversion, and `error` is that of the last chains that were finished."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.goals = problem, cast(list[EntropicGoal], problem.goals)
        self.budget = Allowance(problem.budget)  # It ends early enough to check the best proof.
        horizon, whole = problem.horizon or problem.arena.stopping.horizon, problem.part.whole
        self.setting = Setting(problem.arena, (goal.state for goal in self.goals), self.goals[0].is_drawn, horizon)
        self.cover, self.sure, self.error = Cover(self.setting), list[Row](), mpq(0)
        self.span = span(whole.as_checked(), whole.interest, horizon)
        self.best = self.first_draft()

    def draft(self, lower: list[Row], upper: list[Row]) -> Draft:
        return Draft(self.setting, self.goals, lower, upper, self.span)

    def first_draft(self) -> Draft:
        """From the sure return to the mean, or with a discount from the worst gain to the best, which costs nothing."""
        setting = self.setting
        if setting.rho > 1:
            lower, upper = [self._constant(LOWER)], [self._constant(UPPER)]
        else:
            try:
                chains = Chains(setting, (setting.size or mpq(1)) / FINER, Budget(memory=self.budget.memory))
                with chains.context:
                    lower, upper = [chains.lower(None)], [chains.mean]
            except TooLarge as error:
                raise InputError(f"Each step of this horizon needs two rows, which would pass {error}.") from None
        self.sure = self._exact_rows(LOWER) + lower
        wants_mean = setting.arena.size <= SMALL or all(goal.risk == 1 for goal in self.goals)
        if means := self._exact_rows(UPPER) if wants_mean else []:
            # The mean's own rows also bound it from below, which is all that a risk of 1 needs.
            return self.draft(self.sure + means, means)
        return self.draft(self.sure, upper)

    def _constant(self, side: int) -> Row:
        setting, exactly = self.setting, self.setting.exactly
        return setting.first(exactly, side, setting.loop(exactly, side, [setting.resting(side)] * len(setting.names)))

    def _exact_rows(self, side: int) -> list[Row]:
        """The first row of the sure return or of the mean, unless that is dear or its numbers are long."""
        setting, exactly, vectors = self.setting, self.setting.exactly, self.problem.part.vectors
        names, aversion, row = setting.names, None if side == LOWER else mpq(0), None
        if self.budget.spent():
            return []
        if steps := setting.horizon:
            if steps > EXACT_STEPS or sum(setting.reached(k).size for k in range(steps)) > EXACT_OUTCOMES:
                return []
            for step in reversed(range(steps)):
                row = exactly.step(side, aversion, setting.reached(step), row)
                if width(max(row.values, key=width)) > EXACT_BYTES:
                    return []
        elif side == LOWER and vectors:
            row = setting.loop(exactly, side, (-vectors.W1[s] for s in names), (vectors.action[s] for s in names))
        elif side == UPPER and (means := self.problem.exact_means):
            values, actions = (means[s].lower / setting.rho for s in names), (means[s].action for s in names)
            row = setting.loop(exactly, side, values, actions)
        return [setting.first(exactly, side, row)] if row and _has_short_denominator(row) else []

    def refine(self, tol: mpq) -> None:
        self.budget.insist()
        error, places = tol / ERRORS, set(self.cover.places)
        if self.error and 2 * error > self.error:  # The last try fell short, so its estimate of the error was too low.
            error = self.error / 2
        chains = Chains(self.setting, error, self.budget)
        try:
            with chains.context:
                for draft in self._drafts(chains, tol):
                    self._keep(draft)
        except (TooLarge, OutOfBudget):
            self.cover.places = places
            raise
        self.error = error

    def _drafts(self, chains: Chains, tol: mpq) -> Iterator[Draft]:
        if self.goals[0].risk:
            tols = [max(tol, goal.tol * 99 / 100) for goal in self.goals]
            yield from self.cover.drafts(chains, self.goals, tols, self.sure, self.span)
        else:
            aversions = {goal.aversion for goal in self.goals}
            tops = [Rung((aversion,)) for aversion in sorted(aversions) if aversion > chains.least_aversion]
            yield self.draft([*self.sure, *map(chains.lower, sorted(aversions))], [chains.mean, *chains.upper(tops)])

    def _keep(self, draft: Draft) -> None:
        """If it is no worse than the best, and its check fits the limits and the time that is left."""
        if draft.work > limit("work"):
            raise TooLarge("the limit on work")
        if draft.values * (TEXT_BYTES + draft.bits) > limit("bytes"):
            raise TooLarge("the limit on bytes")
        if _missed(draft) > _missed(self.best):
            return
        if (seconds := self.problem.budget.remaining()) < math.inf:
            if draft.price > seconds + GRACE and not self.budget.stopped:
                raise OutOfBudget
            self.budget.reserve = draft.price
        self.best, widest = draft, max(each.width for each in draft.proved)
        self.budget.progress(f"width {significant(widest, 2, 'up')}, {count(len(draft.upper), 'aversion')}")


def _has_short_denominator(row: Row) -> bool:
    """The checker brings all values to a common one."""
    commons = accumulate((value.denominator for value in row.values), lcm)
    return all(common.bit_length() <= 8 * EXACT_BYTES for common in commons)
