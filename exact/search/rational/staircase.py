"""Where Val is a staircase with few steps, one exact pass over them, backwards from the end of a run, is the answer.

That is so where nearly all steps gain the same, as in a maze that pays only at its goal. All states then jump at the
same few wealths, and those crowd towards the one wealth that such a step leaves as it is. Lines would smear them.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import cast

from gmpy2 import mpq

from ...fixed_points.ties import FAINT
from ...goals import ValueGoal, WealthGoal
from ..engine import Engine, Offers, Search
from ..work import LAST_EFFORT
from .lookahead import Lookahead
from .unfolding import ValueWork

MOST_GAINS = 3  # Different ones, on steps that do not end the run. With more, the jumps multiply.
MOST_OPEN = 12  # Wealths that wait their turn. If there are more, they are multiplying.
MOST_CLIMBING = 10**7  # Outcomes read on a staircase. A longer one would also be too slow to check.
HOPE = 3  # A staircase is left once its jumps would not reach the probability in so many horizons.
FIRST_STEPS = 10  # Added to that horizon, since the first few jumps say little of those that follow.
LONGEST = 10**6  # And its most steps, so that it fits a float however small the interest is.


def climb(search: Search) -> Offers:
    """Back up all states at one jump after another, until the goals are met or the jumps have become too faint.

    At interest 2, let each step reach the goal and gain 1 with probability 1/2, and otherwise gain 0. Val jumps to 1 at
    wealth 0. A run that gets there in one step may start at -1/2, and in two steps at -1/4. So Val is 1/2 from -1/2 on,
    3/4 from -1/4 on, and so on: one backup for each jump.
    """
    work, arena, sure = cast(ValueWork, search.work), search.problem.arena, search.problem.vectors.W1
    known, horizon = work.known, float(min(1 / (arena.interest - 1), LONGEST)) + FIRST_STEPS
    known.lay_zeros()
    known.effort = MOST_CLIMBING
    for jump in _jumps(known):
        work.read()
        search.report("climbing exact steps")
        wanted = [each.goal for each in work.proved if not each.met]
        if not wanted and (not work.unsettled() or MOST_CLIMBING - known.effort > LAST_EFFORT):
            break
        quantiles = (goal for goal in wanted if isinstance(goal, WealthGoal))
        lacking = (goal.prob - known.lower.read(goal.state, sure[goal.state], True).height for goal in quantiles)
        if HOPE * horizon * jump < max(lacking, default=FAINT):
            break
    yield work
    search.needs_lines = not search.satisfied


def _accepts(search: Search) -> bool:
    """Without interest, jumps do not crowd towards one wealth."""
    arena = search.problem.arena
    return arena.is_plain and arena.grows and bool(search.work.unsettled())


STAIRCASE = Engine("staircase", (WealthGoal, ValueGoal), _accepts, climb)  # An area is measured between lines alone.


def _jumps(known: Lookahead) -> Iterator[float]:
    """Back up all states at one wealth after another. Yields the highest jump at each, for the caller to stop at."""
    arena, (L, W1, *_), ties = known.arena, known.vectors, known.ties
    gains = Counter(o.gain for *_, o in arena.outcomes() if L[o.target] < W1[o.target])
    if not (0 < len(gains) <= MOST_GAINS and ties.jumping):
        return
    resting = -gains.most_common(1)[0][0] / (arena.interest - 1)
    arrivals: defaultdict[str, defaultdict[mpq, set[str]]] = defaultdict(lambda: defaultdict(set))
    for state, action, o in arena.outcomes():
        if (state, action) not in ties.sinking:
            arrivals[o.target][o.gain].add(state)
    waiting: list[tuple[mpq, mpq]] = []

    def jumped(states: list[str], wealth: mpq) -> None:
        sources: defaultdict[mpq, set[str]] = defaultdict(set)
        for target in states:
            for gain, each in arrivals[target].items():
                sources[gain] |= each
        for gain, each in sources.items():
            before = (wealth - gain) / arena.interest
            if (entry := (-abs(before - resting), before)) not in waiting and any(L[s] <= before < W1[s] for s in each):
                heapq.heappush(waiting, entry)

    for state in ties.jumping:
        jumped([state], W1[state])
    while 0 < len(waiting) <= MOST_OPEN:
        _, wealth = heapq.heappop(waiting)
        rises = {}
        for state in arena.states:
            if known.exhausted:
                return
            if L[state] <= wealth < W1[state] and (rise := known.back_up((state, wealth))):
                rises[state] = rise
        jumped(list(rises), wealth)
        if rises:
            yield float(max(rises.values()))
