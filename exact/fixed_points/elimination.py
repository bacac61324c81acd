"""Exact Gaussian elimination on sparse rows, for the simplex method and for policy iteration."""

import heapq
import math
from collections.abc import Callable, Sequence

from gmpy2 import mpq

Sparse = dict[int, mpq]
WORD = 100  # An operation on short numbers takes as long as writing so many more bits.


def solve(
    matrix: Sequence[Sparse], right: Sequence[mpq], most_fill: float = math.inf, charge: Callable[[int], object] = int
) -> list[mpq]:
    """Taking the sparsest column and its shortest row first keeps a graph's matrix sparse.

    A pivot that would touch more than `most_fill` entries is left, and flint solves all that is left at once.
    `charge` hears of each piece of work before it is done, as about the number of bits that it will write.
    """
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
            raise ValueError("The matrix is singular.")
        pivot = min(holders[column], key=lambda i: len(rows[i]))
        rest = [(j, a) for j, a in rows[pivot].items() if j != column]
        if (count - 1) * len(rest) > most_fill:
            continue
        charge(count * (len(rest) + 1) * (WORD + rows[pivot][column].denominator.bit_length()))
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
    left = sorted(set().union(*holders.values()))
    charge(len(left) ** 2 * max((a.denominator.bit_length() for i in left for a in rows[i].values()), default=0))
    solution = _solve_dense([rows[i] for i in left], [right[i] for i in left], list(holders)) if left else {}
    for pivot, column, rest in reversed(pivots):
        solution[column] = (right[pivot] - sum(a * solution[j] for j, a in rest)) / rows[pivot][column]
        charge(len(rest) * solution[column].denominator.bit_length())
    return [solution[j] for j in range(len(rows))]


def _solve_dense(rows: list[Sparse], right: list[mpq], columns: list[int]) -> Sparse:
    from flint import fmpq, fmpq_mat

    matrix, index = fmpq_mat(len(rows), len(rows)), {j: k for k, j in enumerate(columns)}
    for i, row in enumerate(rows):
        for j, a in row.items():
            matrix[i, index[j]] = fmpq(int(a.numerator), int(a.denominator))
    solution = matrix.solve(fmpq_mat(len(rows), 1, [fmpq(int(b.numerator), int(b.denominator)) for b in right]))
    return {j: mpq(int(solution[k, 0].p), int(solution[k, 0].q)) for j, k in index.items()}
