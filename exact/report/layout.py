"""Places the nodes of a small graph on a grid, with short edges that avoid other nodes and each other.

Force-directed layouts treat nodes as points. Here they are boxes of text, and each needs a cell of its own.
"""

import math
import random
from collections.abc import Hashable, Sequence
from functools import cache

Cell = tuple[int, int]

THROUGH_A_NODE = 12.0  # In the unit of an edge between neighbouring cells.
CROSSING = 1.0
EFFORT = 400_000  # About how many pairs of edges are compared.


def on_grid(nodes: Sequence[Hashable], edges: Sequence[tuple[Hashable, Hashable]]) -> dict[Hashable, Cell]:
    """Simulated annealing with a fixed seed, so the same graph always gets the same picture."""
    rows = math.ceil(math.sqrt(len(nodes)))
    cells = [(x, y) for x in range(math.ceil(1.6 * len(nodes) / rows)) for y in range(rows)]
    index = {node: i for i, node in enumerate(nodes)}
    links = sorted({tuple(sorted((index[a], index[b]))) for a, b in edges})
    passed, cross = cache(_passed), cache(_cross)

    def cost() -> float:
        """Node i is in ``cells[i]``, and the later cells are empty."""
        taken, lines = set(cells[: len(nodes)]), [(cells[a], cells[b]) for a, b in links]
        total = sum(math.dist(*line) + THROUGH_A_NODE * len(passed(*line) & taken) for line in lines)
        if len(lines) > 30:  # Such a graph has crossings wherever it is put.
            return total
        return total + CROSSING * sum(cross(*line, *other) for i, line in enumerate(lines) for other in lines[:i])

    dice = random.Random(0)
    rounds = max(3000, min(12_000, EFFORT // len(links)))
    current = cost()
    best = current, cells[:]
    for done in range(rounds):
        a, b = dice.randrange(len(nodes)), dice.randrange(len(cells))
        cells[a], cells[b] = cells[b], cells[a]
        tried = cost()
        if tried - current <= dice.expovariate(1) * 4 * 0.02 ** (done / rounds):
            current = tried
            best = (current, cells[:]) if current < best[0] else best
        else:
            cells[a], cells[b] = cells[b], cells[a]
    return dict(zip(nodes, best[1], strict=False))


def _passed(a: Cell, b: Cell) -> frozenset[Cell]:
    """The other cells whose box a straight edge would touch."""
    samples = 8 * (abs(a[0] - b[0]) + abs(a[1] - b[1]))
    points = ((a[0] + (b[0] - a[0]) * k / samples, a[1] + (b[1] - a[1]) * k / samples) for k in range(samples))
    near = {(round(x), round(y)) for x, y in points if max(abs(x - round(x)), abs(y - round(y))) < 0.42}
    return frozenset(near - {a, b})


def _cross(a: Cell, b: Cell, c: Cell, d: Cell) -> bool:
    def side(p: Cell, q: Cell, r: Cell) -> int:
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])

    return side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0
