"""The wealth that each state needs once it has one outcome. Every run is then a path into a cycle."""

from collections.abc import Callable, Sequence
from typing import Any

from gmpy2 import mpq

from ..model import Outcome

Edge = tuple[int, mpq]  # The next state and the gain.
Link = tuple[int, Outcome]


def lasso_values(edges: list[Edge], rho: mpq) -> list[mpq]:
    """The solution of V(s) = (V(t) - g) / rho, where (t, g) is the one edge of s."""

    def around(gains: list[mpq]) -> mpq:
        earned = mpq(0)
        for gain in gains:
            earned = rho * earned + gain
        return -earned / (rho ** len(gains) - 1)

    return _solve(edges, lambda gain, value: (value - gain) / rho, around)


def lasso_needs(links: list[Link], floor: mpq | None) -> list[mpq]:
    """The same with a floor, and factors above 1 that may vary."""

    def need(move: Outcome, value: mpq) -> mpq:
        return move.need(value) if floor is None else max(floor, move.need(value))

    def around(moves: list[Outcome]) -> mpq:
        """The need of one turn is a contraction with finitely many linear pieces. Newton's step is exact on one."""
        wealth, low, high = mpq(0), None, None
        while True:
            image, slope = wealth, mpq(1)
            for move in reversed(moves):
                image = need(move, image)
                slope = mpq(0) if image == floor else slope / (move.debt_factor if image < 0 else move.factor)
            if image == wealth:
                return wealth
            low, high = (wealth, high) if image > wealth else (low, wealth)
            wealth += (image - wealth) / (1 - slope)
            if low is not None and high is not None and not low < wealth < high:
                wealth = (low + high) / 2

    return _solve(links, need, around)


def _solve(
    edges: Sequence[tuple[int, Any]], need: Callable[[Any, mpq], mpq], around: Callable[[list[Any]], mpq]
) -> list[mpq]:
    """`around` gives the wealth that one turn of a cycle needs to return to itself."""
    value: list[Any] = [None] * len(edges)
    for root in range(len(edges)):
        path: dict[int, None] = {}
        s = root
        while value[s] is None and s not in path:
            path[s] = None
            s = edges[s][0]
        order = list(path)
        if value[s] is None:
            value[s] = around([edges[u][1] for u in order[order.index(s) :]])
        for u in reversed(order):
            value[u] = need(edges[u][1], value[edges[u][0]])
    return value
