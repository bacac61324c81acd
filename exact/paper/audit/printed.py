"""Algorithm 1 and the Bellman operator exactly as printed, for their counterexamples. Nothing here is certified."""

from itertools import product
from typing import NamedTuple

from gmpy2 import mpq

from ...budget import Budget
from ...fixed_points.bounds import solve_bounds
from ...model import Model, arena_of
from ..parameters import depth_for, paper_step, span_of
from ..unfolding import Unfolding


class Printed(NamedTuple):
    """The returned a, and the unfolding of the last round, which gives the returned strategy."""

    answer: mpq
    last: Unfolding


def unfolding_from(model: Model, state: str, wealth: mpq, slack: mpq) -> Unfolding:
    """Lines 3 to 6 of Algorithm 1, which unfold from y itself."""
    vectors = solve_bounds(arena_of(model))
    depth = depth_for(model.interest, span_of(vectors) / slack, 1)  # The paper's 1/ε, with no guard.
    return Unfolding(model, vectors, state, wealth, paper_step(depth, span_of(vectors), slack), depth, Budget())


def algorithm_1(model: Model, state: str, prob: mpq, tol: mpq) -> Printed:
    vectors = solve_bounds(arena_of(model))
    a, b = vectors.L[state], vectors.U[state]
    while True:
        last = unfolding_from(model, state, a + (b - a) / 2, (b - a) / 4)
        if last.value() <= prob:
            a = a + (b - a) / 2
        else:
            b = a + 3 * (b - a) / 4
        if not (b - a) / 4 > tol:
            return Printed(a, last)


def bellman_on_grid(model: Model, vector: dict[tuple[str, mpq], mpq]) -> dict[tuple[str, mpq], mpq]:
    """The operator on a vector that is given at some probabilities, 1 among them, with q taken from the same ones.

    That is the whole infimum if the vector does not depend on the probability, as is so for U and all its images.
    """
    grid = sorted({p for _, p in vector})
    return {
        (state, p): min(
            max((vector[t, q] - g) / model.interest for (t, _, g), q in zip(outcomes, shares, strict=True))
            for outcomes in model.actions[state].values()
            for shares in product(grid, repeat=len(outcomes))
            if sum(q * outcome.probability for outcome, q in zip(outcomes, shares, strict=True)) >= p
        )
        for state, p in vector
    }
