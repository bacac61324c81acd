"""Without interest, Val jumps only at multiples of whatever divides all gains. Lines would smear those jumps.

If the multiples are few, one backward pass over the layers in floats gives step functions with exact positions.
"""

from functools import cache

from ...model import Outcome
from ..drafts.band import Band
from ..drafts.lattice import LatticeCurve
from ..engine import OF_VAL, Engine, Offers, Search
from ..problem import Problem
from ..work import FIRST_EFFORT

MOST_POINTS, MOST_READS = 10**7, 10**9  # More would take a gigabyte, or many seconds.
MOST_OUTCOMES = 1000  # Of one action. The float error of their sum is then below one unit of height.
HEIGHT_BITS = 20, 40  # Tried in turn. Coarse heights make few pieces, and finer ones would drown in float error.


def step_through_multiples(search: Search) -> Offers:
    """One height for each state and multiple, from the last layer to the first.

    Toss a fair coin twice for ±1. With one toss left, Val is 1/2 at the wealths -1 and 0, and 1 from 1 on. So with two
    left it is 1/4 at -2 and -1, 3/4 at 0 and 1, and 1 from 2 on. The heights are rounded outward, and no position is.
    """
    problem = search.problem
    for bits in HEIGHT_BITS:
        if not search.ledger.has_time or (band := _on_multiples(problem, bits)) is None:
            return
        work = search.start_on(band)
        work.settle(FIRST_EFFORT)
        yield work
        if search.satisfied:
            search.needs_lines = False
            return


def _accepts(search: Search) -> bool:
    return search.problem.arena.factors == {1} and bool(search.work.unsettled())


MULTIPLES = Engine("multiples", OF_VAL, _accepts, step_through_multiples)


def _on_multiples(problem: Problem, bits: int) -> Band | None:
    """Heights are multiples of 2**-bits. Each layer moves them one unit outward."""
    import numpy as np

    arena, (L, _, _, sure), step, counts = problem.arena, problem.vectors, problem.divisor, problem.multiples
    if (
        sum(counts.values()) > MOST_POINTS
        or sum(counts[state] for state, *_ in arena.outcomes()) > MOST_READS
        or arena.widest > MOST_OUTCOMES
    ):
        return None
    # For each state both sides' heights, before L, at each multiple from L on, and at W1.
    heights: dict[str, np.ndarray] = {}
    choices, one = {}, 2.0**bits

    def after(state: str, o: Outcome) -> np.ndarray:
        first = int(max(-MOST_POINTS, min(2 * MOST_POINTS, (L[state] + o.gain - L[o.target]) / step + 1)))
        return heights[o.target].take(np.arange(first, first + counts[state]), axis=1, mode="clip")

    for state in reversed(arena.states):
        table, heights[state] = arena.actions[state], np.zeros((2, counts[state] + 2))
        images = np.array([sum(float(o.probability) * after(state, o) for o in each) for each in table.values()])
        heights[state][:, 1:-1] = np.clip(np.rint(images.max(axis=0)) + np.array([[-1], [1]]), 0, one)
        heights[state][:, -1] = one
        choices[state] = [0, *images[:, 0].argmax(axis=0).tolist(), list(table).index(sure[state])]

    @cache
    def curve(state: str, side: int) -> LatticeCurve:
        """A flat stretch takes the action of its left end, since f is monotone."""
        pieces, names = [0, *(np.flatnonzero(np.diff(heights[state][side])) + 1).tolist()], list(arena.actions[state])
        actions = None if side else [names[choices[state][k]] for k in pieces]
        column = heights[state][side, pieces].astype(np.int64).tolist()
        return LatticeCurve(L[state], step, [k - 1 for k in pieces[1:]], column, [0] * len(pieces), bits, 0, actions)

    return Band(lambda state: curve(state, 0), lambda state: curve(state, 1))
