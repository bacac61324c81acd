"""The one plan for every search: an ordered list of engines, each of which says whether it accepts the problem.

An engine either ends the search with a whole proof, or offers work on curves, of which the best is kept. Later engines
go on from the latest work, and none accepts once every goal is settled.
"""

from ..budget import Budget
from ..goals import AreaGoal, Found, Goal, OfWealth, ShortfallGoal, ValueGoal, WealthGoal
from .ending.engines import MEANS, ROWS, SWEEP, WINDOWS
from .engine import Engine, Search
from .entropic import AVERSIONS
from .floats.lines import FINER_LINES, LINES
from .floats.multiples import MULTIPLES
from .horizon import HORIZON
from .ledger import is_nearly_spent
from .problem import Part, Problem
from .rational.first import FIRST_LOOK, OUTCOMES_ALONE
from .rational.kinks import KINKS
from .rational.shortfall import PATCHES, ShortfallWork
from .rational.staircase import STAIRCASE
from .rational.table import TABLE
from .rational.thrift import thrifty
from .rational.unfolding import LONGER_UNFOLDING, UNFOLDING, ValueWork
from .work import Work

PLAN: tuple[Engine, ...] = (
    HORIZON,  # Turns a problem with a horizon into one without, and starts again.
    MEANS,  # This and the next three are for runs that must end. Here the shortfall is asked only for the mean.
    SWEEP,  # Exactly, where there is no interest and no cycle gains.
    ROWS,  # The same in floats, for large models with costs alone.
    WINDOWS,  # Any other.
    OUTCOMES_ALONE,  # Time ran out before L and W1 were known.
    TABLE,  # W(s, 1), and Val where few wealths are reached.
    FIRST_LOOK,  # A little exact work, which spares the smallest questions the kernel.
    MULTIPLES,  # No interest, so Val jumps only at multiples of one amount.
    KINKS,  # The same for the shortfall.
    STAIRCASE,  # Nearly all steps gain the same.
    LINES,  # The general case.
    UNFOLDING,  # What lines cannot do for Val.
    FINER_LINES,  # One jump makes up much of an enclosure, so the last two try harder once.
    LONGER_UNFOLDING,
    PATCHES,  # What lines cannot do for the shortfall.
    AVERSIONS,  # Entropic risk, which none of the others knows.
)

WORK: dict[type[Goal], type[Work]] = {
    WealthGoal: ValueWork,
    ValueGoal: ValueWork,
    AreaGoal: ValueWork,
    ShortfallGoal: ShortfallWork,
}
"""The work on curves that serves each sort of goal."""


def search(part: Part, goals: list[Goal], budget: Budget, horizon: int | None = None) -> Found:
    """One proof for all the goals, which must be able to share one. It records the engine that gave it.

    >>> import exact
    >>> from exact.model import arena_of
    >>> from gmpy2 import mpq
    >>> part = Part.of(arena_of(exact.load("example:market")), ["flat"], Budget())
    >>> [search(part, [WealthGoal(state="flat", prob=p, tol=mpq(1))], Budget()).engine for p in (mpq(1), mpq(1, 2))]
    ['table', 'lines']
    """
    state = Search(Problem(part, goals, budget, horizon), WORK.get(type(goals[0])), search)
    for engine in PLAN:
        if all(isinstance(goal, engine.goals) for goal in goals) and engine.accepts(state):
            for offer in engine.run(state):
                if isinstance(offer, Found):
                    return offer._replace(engine=offer.engine or engine.name)
                state.keep(offer, engine.name)
    return _wasting_nothing(state.problem, state.conclude())


def _wasting_nothing(problem: Problem, found: Found) -> Found:
    """Break the ties of a single exact answer's strategy towards the better mean, if there is a choice and time."""
    (goal, *others), proved = problem.goals, found.proved[0]
    has_choice = any(len(table) > 1 for table in problem.arena.actions.values())
    if others or proved.width or not (isinstance(goal, OfWealth) and goal.minds_mean and has_choice):
        return found
    if is_nearly_spent(problem.budget, found.price):
        return found
    return found._replace(proof=thrifty(problem, found.proof, (goal.state, goal.start(proved))))
