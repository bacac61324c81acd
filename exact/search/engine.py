"""What an engine is, and the state of the search that engines hand on to one another."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeAlias

from ..budget import Budget
from ..goals import AreaGoal, Found, Goal, ShortfallGoal, ValueGoal, WealthGoal
from ..model.horizon import drift, has_layers
from ..numbers import significant
from .drafts.band import Band
from .drafts.draft import Draft
from .ledger import Ledger
from .problem import Part, Problem
from .work import Work, excess_of

OF_VAL = WealthGoal, ValueGoal, AreaGoal
ON_CURVES = *OF_VAL, ShortfallGoal

LONG_ORIGIN = 128  # In bits. From here on, it pays to move the curves to short origins.

Offers: TypeAlias = Iterator[Work | Found]


class Engine(NamedTuple):
    """It knows some sorts of `goals`. If it also `accepts` the search as it stands, then it is `run`.

    That yields work whenever it may have got better, or a whole proof, which ends the search.
    """

    name: str
    goals: tuple[type[Goal], ...]
    accepts: Callable[[Search], bool]
    run: Callable[[Search], Offers]


class Search:
    """The latest `work`, and the `best` proof so far. Neither is made before an engine asks for it.

    `again` searches another problem by the whole plan.
    """

    def __init__(
        self, problem: Problem, sort: type[Work] | None, again: Callable[[Part, list[Goal], Budget], Found]
    ) -> None:
        self.problem, self.budget, self._sort, self.again = problem, problem.budget, sort, again
        self._score, self._engine = (math.inf, 0), ""
        self.needs_lines = True  # False once an engine's steps have met the goals, which lines would only smear.
        self.is_promising = False  # Whether the goals are met, and more effort is likely to make one exact.
        self.refine_lines: Callable[[], Offers] | None = None  # Goes on with the lines, if there are any.
        self.ending: object = None  # What the engines for runs that must end hand on.

    @property
    def sort(self) -> type[Work]:
        if self._sort is None:
            raise NotImplementedError(
                f"No engine of the plan has answered this {type(self.problem.goals[0]).__name__}."
            )
        return self._sort

    @cached_property
    def ledger(self) -> Ledger:
        return Ledger(self.problem, self.sort.of_shortfall)

    @cached_property
    def work(self) -> Work:
        return self.start_rough()

    @cached_property
    def best(self) -> Draft:
        return self.sort(self.problem, self.sort.rough_band(self.problem.vectors)).draft()

    @property
    def satisfied(self) -> bool:
        """Whether some proof so far has met all goals. Later work starts its exact steps anew, and may not."""
        return self._score[0] == 0

    def start_on(self, band: Band) -> Work:
        """Exact work starts anew on top of these curves."""
        self.work = self.sort(self.problem, band)
        self.work.known.reserve = self.ledger.reserve
        return self.work

    def start_rough(self) -> Work:
        return self.start_on(self.sort.rough_band(self.problem.vectors))

    def keep(self, work: Work, engine: str) -> None:
        """Keep the best proof that can be checked within the budget.

        Of those that meet the goals that is the first, unless a later one is more exact.
        """
        ledger, excess = self.ledger, max(0.0 if each.met else excess_of(each) for each in work.proved)
        score = excess, sum(each.width > 0 for each in work.proved)
        if not (score < self._score or (excess and score == self._score)):
            return
        if not ledger.has_room_for(draft := work.draft()):
            ledger.too_large = work.known.full = True
            return
        work.known.reserve = price = ledger.price.of_draft(draft)
        if ledger.can_pay(price):
            self.best, self._score, self._engine, ledger.reserve = draft, score, engine, price
        else:
            ledger.too_slow = True

    def report(self, stage: str) -> None:
        self.budget.progress(f"width {significant(max(each.width for each in self.work.proved), 2, 'up')}, {stage}")

    def conclude(self) -> Found:
        self.budget.progress("checking the certificate")
        self.refine_lines = None  # It refers to this search, so the cells would stay in memory during the check.
        draft = self._with_short_numbers(self.best)
        proved = [each.shortened() for each in draft.proved]
        obstacle = "" if all(each.met for each in proved) else self.ledger.obstacle()
        return Found(proved, draft.to_json(), obstacle, price=self.ledger.reserve, engine=self._engine)

    def _with_short_numbers(self, draft: Draft) -> Draft:
        """The curves alone, on short origins, if theirs are long and nothing exact is lost by it."""
        arena = self.problem.arena
        is_long = any(wealth.denominator.bit_length() > LONG_ORIGIN for wealth in self.problem.vectors.W1.values())
        # An area also serves for W(s, 1), which is exact on the long origins. Only layers make those too dear.
        is_area = not has_layers(arena) and any(isinstance(each.goal, AreaGoal) for each in draft.proved)
        if not is_long or is_area or arena.factors == {1} or not all(each.width for each in draft.proved):
            return draft
        short = self.start_on(draft.band.with_short_origins(drift(arena))).draft()
        return short if all(each.met for each in short.proved) else draft
