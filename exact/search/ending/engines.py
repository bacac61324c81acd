"""The engines for runs that must end. Each yields a whole proof if it meets the goals, and the last one in any case.

They import their modules only when they run, since NumPy and SciPy would double the start-up time of any command.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from gmpy2 import mpq

from ...goals import Found, Proved, ShortfallGoal
from ...numbers import INFINITY
from ..engine import ON_CURVES, Engine, Offers, Search

if TYPE_CHECKING:
    from .task import Task


def _task(search: Search) -> Task:
    from .task import Task

    if search.ending is None:
        search.ending = Task(search.problem)
    return cast(Task, search.ending)


def _must_end(search: Search) -> bool:
    return search.problem.arena.stopping.must_end


def _is_mean(search: Search) -> bool:
    """Whether each answer is the mean: at risk 1, or where that is minus infinity."""
    if not _must_end(search):
        return False
    task = _task(search)
    goals = zip(cast(list[ShortfallGoal], task.goals), task.starts, strict=True)
    return all(goal.risk == 1 or not task.scope.open[state] for goal, state in goals)


def _by_means(search: Search) -> Offers:
    from ...fixed_points.ending.totals import totals_within

    task = _task(search)
    course, tol = task.course, min(goal.tol for goal in task.goals)
    totals = totals_within(course, course.mean_gains(course.gains), False, tol or None, task.budget)
    ends = [(-totals.upper[i], -totals.lower[i]) if totals.finite[i] else (INFINITY, INFINITY) for i in task.starts]
    proved = [Proved(goal, *each, mpq(0)) for goal, each in zip(task.goals, ends, strict=True)]
    yield _concluded(task, Found(proved, {"totals": totals.to_json(course)}), task.budget.reason())


def _offered(task: Task, found: Found | None, engine: str) -> Offers:
    if found and task.propose(found, engine):
        yield _concluded(task, found, "")


def _concluded(task: Task, found: Found, obstacle: str) -> Found:
    task.budget.progress("checking the certificate")
    proved = [each.shortened() for each in found.proved]
    return found._replace(proved=proved, obstacle="" if all(each.met for each in proved) else obstacle)


def _sweep(search: Search) -> Offers:
    from .sweep import sweep_chances, sweep_shortfall

    task = _task(search)
    found = (sweep_shortfall if task.of_shortfall else sweep_chances)(task)
    yield from _offered(task, found, "sweep")
    if found:  # It is exact as far as it goes, so no other engine would do better.
        yield _concluded(task, found, task.obstacle or "the chance only tends to that probability as wealth grows")


def _rows(search: Search) -> Offers:
    from .rows import by_rows, suits

    if suits(task := _task(search)):
        yield from _offered(task, by_rows(task), "rows")


def _windows(search: Search) -> Offers:
    from .windows import by_windows

    found = by_windows(task := _task(search))
    yield _concluded(task, found, task.obstacle)


MEANS = Engine("means", (ShortfallGoal,), _is_mean, _by_means)
SWEEP = Engine("sweep", ON_CURVES, lambda search: _must_end(search) and not _task(search).course.has_interest, _sweep)
ROWS = Engine("rows", ON_CURVES, lambda search: _must_end(search) and not _task(search).course.has_interest, _rows)
WINDOWS = Engine("windows", ON_CURVES, _must_end, _windows)
