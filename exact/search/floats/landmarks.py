"""Where Val jumps, if those places are few. The first cells then have a knot on both sides of each."""

import heapq
from collections import defaultdict

from gmpy2 import mpq

from ...fixed_points.ties import FAINT, Ties

MOST_LANDMARKS = 2_000  # With more, the jumps are dense, and knots around some of them would not help.
MOST_READS = 20_000  # Outcomes. Every search on lines pays for them, whether or not they end.


def landmarks(ties: Ties) -> set[tuple[str, mpq]]:
    """Where Val may visibly jump, if those places are few enough to list. Otherwise only the roots."""
    roots, arrivals = ties.roots, defaultdict(list)
    for state, action, move in ties.arena.outcomes() if roots else ():
        if (state, action) not in ties.sinking:
            arrivals[move.target].append((state, float(move.probability), move))
    found, heap, reads = set(roots), sorted((-1.0, root) for root in roots), 0
    while heap:
        chance, (target, wealth) = heapq.heappop(heap)
        reads += len(arrivals[target])
        if reads > MOST_READS or len(found) > MOST_LANDMARKS:
            return roots
        for state, p, move in arrivals[target]:
            place = state, ties.arena.stopping.floored(move.need(wealth))
            deficit = ties.vectors.W1[state] - place[1]
            visible = -chance * p > FAINT and deficit > FAINT * (ties.vectors.W1[state] - ties.vectors.L[state])
            if visible and place not in found:
                found.add(place)
                heapq.heappush(heap, (chance * p, place))
    return found
