"""Which options would work where the paper's method stopped early.

A step is named only if the unfolding fits even when it reaches every vertex at every depth.
"""

from collections.abc import Iterator
from itertools import count, takewhile

from gmpy2 import mpq

from proofs_check.sizes import limit

from ..budget import Budget
from ..errors import in_python
from ..fixed_points.bounds import Vectors
from ..goals import Goal, Proved, ValueGoal
from ..model import Model
from ..numbers import ceil, magnitude, plain
from .parameters import depth_for, span_of, sufficient_step
from .unfolding import denominator_of, footprint, within_digits

CURVES = "--method curves, which needs no unfolding"


def what_would_fit(model: Model, vectors: Vectors, proved: Proved, budget: Budget, finest: mpq | int = 0) -> str:
    """The first setting that fits and has a step above `finest`: what was asked, or else something wider."""
    goal = proved.goal
    if isinstance(goal, ValueGoal):
        flag, asked, useless = "--slack", mpq(goal.slack), vectors.W1[goal.state] - vectors.L[goal.state]
    else:
        flag, asked, useless = "--tol", goal.tol, proved.width
    wider = takewhile(lambda width: width < useless, _round_numbers(magnitude(asked)))
    for width in asked, *(width for width in wider if width > asked):
        step = _step(model, goal, width)
        if step > finest and (size := _size_if_it_fits(model, vectors, goal, width, budget)):
            setting = f"{flag} {plain(width)} " * (width != asked) + f"--step {plain(step)}"
            keywords = in_python("a keyword for each of these flags")
            return f"{setting}, with at most {size:,} vertices at a time, or {CURVES}.{keywords}"
    return f"{CURVES}." + in_python('method="curves"')


def _slack(goal: Goal, asked: mpq) -> mpq:
    """The least ε that is used: Algorithm 1 takes a quarter of a width that exceeds the tolerance."""
    return asked if isinstance(goal, ValueGoal) else asked / 4


def _step(model: Model, goal: Goal, asked: mpq) -> mpq:
    """A sufficient step, rounded down to one digit."""
    step = sufficient_step(model.interest, _slack(goal, asked))
    unit = mpq(10) ** magnitude(step)
    return step // unit * unit


def _size_if_it_fits(model: Model, vectors: Vectors, goal: Goal, asked: mpq, budget: Budget) -> int | None:
    layers = depth_for(model.interest, span_of(vectors), _slack(goal, asked)) + 1
    step, bits = _step(model, goal, asked), (denominator_of(model) - 1).bit_length() * layers
    cells = sum(ceil((vectors.U[state] - vectors.L[state]) / step) + 1 for state in model.states)
    # A lower curve has a piece for each cell at most, and an upper curve one for each vertex.
    pieces = cells * (layers + 1) + 4 * len(model.states)
    size = footprint(cells * layers, len(model.states) * layers, bits)
    return cells * layers if size <= budget.memory and pieces <= limit("pieces") and within_digits(bits) else None


def _round_numbers(exponent: int) -> Iterator[mpq]:
    return (digit * mpq(10) ** power for power in count(exponent) for digit in (1, 2, 5))
