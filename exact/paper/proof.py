"""From a solved unfolding to the curves of an ordinary certificate. V is the value of a vertex with wealth y.

Lower curve: the largest V among the vertices with y + λ/(ρ - 1) <= x, and 1 from W1 on. That lead over the vertex
earns λ in interest, which pays for the next rounding, so it is never lost.

Upper curve: the smallest V among the vertices with x < y - lag, and 0 below L. The lag at depth i is at least ρⁱ ε/4
and grows by a factor of at most ρ. At depth n it exceeds U - L, so a vertex that is cut off covers only lost wealths.
"""

from collections.abc import Iterator
from operator import itemgetter

from gmpy2 import mpq

from ..budget import Budget
from ..certificate import Json
from ..fixed_points.bounds import Vectors
from ..numbers import floor
from ..search.drafts.curve import Curve
from .unfolding import Unfolding

CurveOfState = dict[str, Curve]
Point = tuple[mpq, int | mpq, str]  # A wealth, a value and an action.


def lead(unfolding: Unfolding) -> mpq:
    return unfolding.step / (unfolding.model.interest - 1)


def bare_curves(vectors: Vectors) -> tuple[CurveOfState, CurveOfState]:
    """The lower and the upper curves that follow from W1 and L alone."""
    lower = {s: Curve.steps([(vectors.W1[s], mpq(1))], [action, action]) for s, action in vectors.action.items()}
    return lower, {s: Curve.steps([(low, mpq(1))]) for s, low in vectors.L.items()}


def lower_curves(unfolding: Unfolding, budget: Budget) -> CurveOfState:
    points: dict[str, list[Point]] = {state: [] for state in unfolding.model.states}
    ahead, one, vectors = lead(unfolding), unfolding.unit(0), unfolding.vectors
    for depth, layer in enumerate(unfolding.rows[: unfolding.depth]):
        scale = one // unfolding.unit(depth)
        for state, row in layer.items():
            budget.insist()
            wealth = unfolding.grids[state].wealth
            # Values rise with wealth along a row, so the first vertex of each plateau is the one that counts.
            vertices = zip(row.cells, row.values, [0, *row.values], row.actions, strict=False)
            points[state] += [(wealth(k) + ahead, v * scale, action) for k, v, before, action in vertices if v > before]
    family = {}
    for state, found in points.items():
        budget.insist()
        sure = vectors.W1[state], one, vectors.action[state]
        family[state] = _staircase([sure, *(point for point in found if point[0] < sure[0])], one)
    return family


def highest(first: CurveOfState, second: CurveOfState) -> CurveOfState:
    """The larger of two lower curves, with its action, is a lower curve again."""

    def corners(curve: Curve) -> Iterator[Point]:
        return zip(curve.starts, curve.heights[1:], (curve.actions or [])[1:], strict=True)

    return {state: _staircase([*corners(first[state]), *corners(second[state])], 1) for state in first}


def upper_curves(unfolding: Unfolding, slack: mpq, budget: Budget) -> CurveOfState:
    """The unfolding must be as deep as `slack` asks. The points are mirrored, so that the least value is a record."""
    points: dict[str, list[Point]] = {state: [] for state in unfolding.model.states}
    one = unfolding.unit(0)
    for depth, (layer, lag) in enumerate(zip(unfolding.rows, _lags(unfolding.model.interest, slack), strict=False)):
        unit = unfolding.unit(depth)
        scale = one // unit
        for state, row in layer.items():
            budget.insist()
            wealth = unfolding.grids[state].wealth
            vertices = zip(row.cells, row.values, [*row.values[1:], unit], strict=True)
            points[state] += [(lag - wealth(k), -v * scale, "") for k, v, after in vertices if v < after]
    family = {}
    for state, found in points.items():
        budget.insist()
        lost = -unfolding.vectors.L[state], 0, ""
        steps = _records([lost, *(point for point in found if point[0] < lost[0])], -one)[::-1]
        heights = [mpq(-v, one) for _, v, _ in steps[1:]] + [mpq(1)]
        family[state] = Curve.steps(zip((-x for x, _, _ in steps), heights, strict=True))
    return family


def _staircase(points: list[Point], one: int) -> Curve:
    steps = _records(points, 0)
    actions = [action for _, _, action in steps]
    return Curve.steps([(x, mpq(v, one)) for x, v, _ in steps], [actions[0], *actions])


def _lags(interest: mpq, slack: mpq) -> Iterator[mpq]:
    """Short numbers in place of ρⁱ ε/4. They start ε/8 higher, and the interest on that pays for rounding down."""
    lag, grain = 3 * slack / 8, (interest - 1) * slack / 8
    while True:
        yield lag
        lag = floor(interest * lag / grain) * grain


def _records(points: list[Point], start: int) -> list[Point]:
    """From left to right, the points with a value above `start` and above all before them; one for each wealth."""
    records: list[Point] = []
    for point in sorted(points, key=itemgetter(0)):
        if point[1] > start:
            start = point[1]
            if records and records[-1][0] == point[0]:
                records.pop()
            records.append(point)
    return records


def proof_of(lower: CurveOfState, upper: CurveOfState) -> Json:
    families = {"lower": lower, "upper": upper}
    return {side: {state: curve.to_json() for state, curve in family.items()} for side, family in families.items()}
