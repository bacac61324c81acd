"""What the engines for runs that must end share: the numbered arena, its chances to end, and the best proof so far."""

from __future__ import annotations

import time
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from proofs_check.sizes import limit

from ...budget import Budget
from ...errors import InputError
from ...fixed_points.ending.course import Course
from ...fixed_points.ending.system import Scope, scope_of
from ...fixed_points.ending.totals import Totals, chances_to_end, totals_within
from ...goals import Found, ShortfallGoal, ValueGoal
from ..problem import Problem

SECONDS_PER_OUTCOME = 1e-5  # To spell, read and hash the model, before any proof is looked at.
BYTES_PER_PIECE = 900  # Of a step or an entry: in the search, in the certificate and in the checker.
MINDFUL_UP_TO = 200_000  # Outcomes. In a larger model the actions outside the steps only head for an end.


class Task:
    """`best` is the narrowest proof so far that has not met the goals, and `obstacle` says what has held it back."""

    def __init__(self, problem: Problem) -> None:
        self.goals, self.budget, self.course = problem.goals, problem.budget, Course(problem.arena)
        self.is_worst, self.of_shortfall = self.goals[0].is_worst, isinstance(self.goals[0], ShortfallGoal)
        self.starts = [self.course.index[goal.state] for goal in self.goals]
        self.most_pieces = min(limit("pieces"), max(self.budget.memory // BYTES_PER_PIECE, 4 * len(self.course.states)))
        self.best: Found | None = None
        self.obstacle = ""

    @cached_property
    def scope(self) -> Scope:
        """Where the mean is finite, which is where a run ends with probability 1."""
        return scope_of(self.course.system, self.is_worst, is_chance=False)

    @cached_property
    def ceilings(self) -> Totals | None:
        """The chances to end, which no wealth improves on. None if they are 1, or no goal needs them."""
        if all(isinstance(goal, ValueGoal) for goal in self.goals) or self.scope.open[self.starts].all():
            return None
        return chances_to_end(self.course, self.is_worst, self.budget)

    def ceiling(self, state: int) -> mpq:
        return mpq(1) if self.ceilings is None else self.ceilings.upper[state]

    @cached_property
    def otherwise(self) -> np.ndarray:
        """The option to take where no step says better: it heads for an end, with a good mean if that is cheap."""
        course, scope = self.course, self.scope
        hopeful = np.where(scope.open, scope.chosen, scope_of(course.system, self.is_worst, is_chance=True).chosen)
        is_wanted = any(goal.minds_mean for goal in self.goals) and not self.is_worst and not course.has_interest
        if is_wanted and len(course.outcomes) <= MINDFUL_UP_TO and len(course.names) > len(course.states):
            try:
                means = totals_within(
                    course, course.mean_gains(course.gains), False, course.largest or mpq(1), self.budget
                )
            except (InputError, TimeoutError):  # No mean is best, or there is no time to find it.
                return hopeful
            return np.where(scope.open, means.chosen, hopeful)
        return hopeful

    def clock(self, times: float) -> Budget:
        """A budget for work whose proof will take so many times as long to check."""
        return _Clock(self.budget, times, SECONDS_PER_OUTCOME * len(self.course.outcomes))

    def has_room(self, held: int, pieces: int) -> bool:
        """For a proof of so many `pieces`, which takes the memory of so many steps. If not, that is the obstacle."""
        if pieces > limit("pieces"):
            self.obstacle = f"a finer proof would pass the limit pieces={limit('pieces')}"
        elif held > self.most_pieces:
            self.obstacle = f"a finer proof would pass the memory budget of {self.budget.memory >> 20} MB"
        return pieces <= limit("pieces") and held <= self.most_pieces

    def propose(self, found: Found, engine: str) -> bool:
        """Whether it meets the goals."""
        if self.best is None or excess(found) <= excess(self.best):
            self.best = found._replace(engine=engine)
        return all(each.met for each in found.proved)


def excess(found: Found) -> tuple[int, mpq]:
    """How many enclosures have no finite width, and by how much the others miss their goals."""
    widths = [each.width for each in found.proved if not each.met]
    finite = [width for width in widths if isinstance(width, mpq)]
    return len(widths) - len(finite), sum(finite, mpq(0))


class _Clock(Budget):
    def __init__(self, whole: Budget, times: float, reserve: float) -> None:
        super().__init__(memory=whole.memory, progress=whole.progress)
        self.whole, self.times, self.reserve, self.started = whole, times, reserve, time.monotonic()

    @property
    def stopped(self) -> bool:
        return self.whole.stopped

    def remaining(self) -> float:
        return self.whole.remaining() - self.reserve - self.times * (time.monotonic() - self.started)
