"""An exact, sparse simplex method for the pair of linear programs

    maximise c·x subject to Ax <= b,        minimise b·y subject to Aᵀy = c and y >= 0.

A basis is as many rows of A as there are variables. It gives the x at which those rows are tight, and the y that is
zero on all other rows. Each pivot keeps y feasible and brings in a row that x violates, until there is none.
"""

import heapq
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from ..budget import Budget

Sparse = dict[int, mpq]


class Constraint(NamedTuple):
    coefficients: Sparse
    bound: mpq


class Optimum(NamedTuple):
    """``dual[k]`` is the weight of the constraint ``basis[k]``."""

    primal: list[mpq]
    dual: list[mpq]
    basis: list[int]


def maximise(
    objective: Sequence[mpq], constraints: Sequence[Constraint], start: Iterable[int], budget: Budget
) -> Optimum:
    """Pivot from the basis `start`, whose y must be feasible. Raises ValueError if it is not, or if no x is."""
    basis = list(start)
    dual = solve(_transposed([constraints[i].coefficients for i in basis]), objective)
    if min(dual) < 0:
        raise ValueError("The starting basis is not feasible for the dual program.")
    stalled = False
    while True:
        budget.insist()
        rows = [constraints[i].coefficients for i in basis]
        primal = solve(rows, [constraints[i].bound for i in basis])
        excess = [sum((a * primal[j] for j, a in row.items()), -bound) for row, bound in constraints]
        violated = [i for i, amount in enumerate(excess) if amount > 0]
        if not violated:
            return Optimum(primal, dual, basis)
        # Dantzig's rule, but Bland's after a pivot that gained nothing, so that no basis can recur.
        entering = violated[0] if stalled else max(violated, key=excess.__getitem__)
        column = [constraints[entering].coefficients.get(j, mpq(0)) for j in range(len(basis))]
        direction = solve(_transposed(rows), column)
        ratios = [(dual[k] / slope, basis[k], k) for k, slope in enumerate(direction) if slope > 0]
        if not ratios:
            raise ValueError("The linear program is infeasible.")
        step, _, leaving = min(ratios)
        dual = [weight - step * slope for weight, slope in zip(dual, direction, strict=True)]
        dual[leaving], basis[leaving], stalled = step, entering, step == 0


def solve(matrix: Sequence[Sparse], right: Sequence[mpq]) -> list[mpq]:
    """Gaussian elimination. Taking the sparsest column and its shortest row first keeps a graph's matrix sparse."""
    rows, right = [{j: a for j, a in row.items() if a} for row in matrix], list(right)
    holders: dict[int, set[int]] = {j: set() for j in range(len(rows))}
    for i, row in enumerate(rows):
        for j in row:
            holders[j].add(i)
    queue = sorted((len(held), j) for j, held in holders.items())
    pivots = []
    while queue:
        count, column = heapq.heappop(queue)
        if column not in holders or count != len(holders[column]):
            continue  # A later entry of the queue has replaced this one.
        if count == 0:
            raise ValueError("The basis is singular.")
        pivot = min(holders[column], key=lambda i: len(rows[i]))
        rest = [(j, a) for j, a in rows[pivot].items() if j != column]
        for i in holders.pop(column) - {pivot}:
            factor = rows[i].pop(column) / rows[pivot][column]
            right[i] -= factor * right[pivot]
            for j, a in rest:
                rows[i][j] = rows[i].get(j, 0) - factor * a
                holders[j].add(i)
                if not rows[i][j]:
                    del rows[i][j]
                    holders[j].remove(i)
        for j, _ in rest:
            holders[j].remove(pivot)
            heapq.heappush(queue, (len(holders[j]), j))
        pivots.append((pivot, column, rest))
    solution = [mpq(0)] * len(rows)
    for pivot, column, rest in reversed(pivots):
        solution[column] = (right[pivot] - sum(a * solution[j] for j, a in rest)) / rows[pivot][column]
    return solution


def _transposed(rows: Sequence[Sparse]) -> list[Sparse]:
    columns: list[Sparse] = [{} for _ in rows]
    for i, row in enumerate(rows):
        for j, a in row.items():
            columns[j][i] = a
    return columns
