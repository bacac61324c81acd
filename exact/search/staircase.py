"""Where Val is a staircase with few steps, one exact pass over them, backwards from the end of a run, is the answer.

That is so where nearly all steps gain the same, as in a maze that pays only at its goal. All states then jump at the
same few wealths, and those crowd towards the one wealth that such a step leaves as it is. Lines would smear them.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator

from gmpy2 import mpq

from .lookahead import Lookahead

MOST_GAINS = 3  # Different ones, on steps that do not end the run. With more, the jumps multiply.
MOST_OPEN = 12  # Wealths that wait their turn. If there are more, they are multiplying.


def climb(known: Lookahead) -> Iterator[float]:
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
