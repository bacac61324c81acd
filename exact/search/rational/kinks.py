"""Without interest, the shortfall D is convex between the multiples of whatever divides all gains.

So chords through its values at the multiples lie above it, steps lie below it, and the best start is a multiple. If
those are few, one backward pass over the layers in integers makes a conditional value-at-risk exact.
"""

from itertools import pairwise
from typing import cast

from gmpy2 import lcm, mpq

from proofs_check.model import END

from ...certificate.claims import MeanRow
from ...goals import ShortfallGoal
from ..drafts.curve import Curve
from ..engine import Engine, Offers, Search
from ..problem import Problem
from .shortfall import ShortfallWork

MOST_READS = 2_000_000  # Outcomes times multiples, for each word of the heights. Their check takes about two seconds.
WORD = 256  # Bits.


def back_up_multiples(search: Search) -> Offers:
    """One height for each state and multiple, from the last layer to the first.

    Toss a fair coin twice for ±1. With one toss left, D is -1, -1/2 and 0 at the wealths -1, 0 and 1. So with two left
    it is -2, -5/4, -1/2, -1/4 and 0 from -2 to 2. At risk 1/2, x - D / risk is least at 0. So the CVaR is -1 exactly.
    """
    problem = search.problem
    if (scales := _scales(problem)) and (means := problem.exact_means) and (found := _curves(problem, scales, means)):
        work = cast(ShortfallWork, search.start_rough())
        work.known.lay_tails(means)
        work.known.lower.exact, work.known.upper.exact = found
        work.read()
        yield work
        if search.satisfied:
            search.needs_lines = False
        else:  # There is no time or no memory for its check.
            search.start_rough()


def _accepts(search: Search) -> bool:
    return search.problem.arena.factors == {1} and any(map(search.work.is_open, search.work.proved))


KINKS = Engine("kinks", (ShortfallGoal,), _accepts, back_up_multiples)


def _scales(problem: Problem) -> dict[str, int] | None:
    """For each state, what makes all its heights whole numbers of steps. None if the pass would be too long."""
    arena, scales, reads = problem.arena, {END: 1}, 0
    for state in reversed(arena.states):
        if state != END:
            outcomes = [o for each in arena.actions[state].values() for o in each]
            scales[state] = int(lcm(*(o.probability.denominator * scales[o.target] for o in outcomes)))
            reads += len(outcomes) * (1 + problem.multiples[state]) * (1 + scales[state].bit_length() // WORD)
            if reads > MOST_READS:
                return None
    return scales


def _curves(
    problem: Problem, scales: dict[str, int], means: dict[str, MeanRow]
) -> tuple[dict[str, Curve], dict[str, Curve]] | None:
    """Both families, or None if time runs out. Up to L, D is the wealth plus the best mean."""
    (L, _, _, sure), step, counts = problem.vectors, problem.divisor, problem.multiples
    heights: dict[str, list[int]] = {}  # At each multiple from L to just before W1.
    lower, upper = {}, {}

    def after(state: str, target: str, gain: mpq) -> list[int]:
        first, scale = int((L[state] + gain - L[target]) / step), scales[target]
        least = int((L[target] + means[target].lower) / step * scale)
        below = [least + k * scale for k in range(first, min(0, first + counts[state]))]
        known = below + heights[target][max(0, first) : max(0, first + counts[state])]
        return known + [0] * (counts[state] - len(known))

    for state in reversed(problem.arena.states):
        if problem.budget.spent():
            return None
        images = {}
        for action, outcomes in problem.arena.actions[state].items() if counts[state] else ():
            image = [0] * counts[state]
            for o in outcomes:
                weight = int(o.probability * scales[state] / scales[o.target])
                image = [sum_ + weight * h for sum_, h in zip(image, after(state, o.target, o.gain), strict=True)]
            images[action] = image
        best = [max(images, key=lambda action: images[action][k]) for k in range(counts[state])]
        heights[state] = [images[action][k] for k, action in enumerate(best)]
        points = [(L[state] + k * step, h * step / scales[state]) for k, h in enumerate([*heights[state], 0])]
        lower[state], upper[state] = _steps(points, [means[state].action, *best, sure[state]]), _chords(points)
    return lower, upper


def _steps(points: list[tuple[mpq, mpq]], actions: list[str]) -> Curve:
    starts, heights = map(list, zip(*points, strict=True))
    return Curve(starts, [heights[0], *heights], [mpq(1), *[mpq(0)] * len(starts)], actions)


def _chords(points: list[tuple[mpq, mpq]]) -> Curve:
    slopes = [mpq(1), *((b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(points)), mpq(0)]
    kinks = [k for k in range(len(points)) if slopes[k] != slopes[k + 1]]
    heights = [points[k][1] for k in kinks]
    return Curve([points[k][0] for k in kinks], [heights[0], *heights], [mpq(1), *(slopes[k + 1] for k in kinks)])
