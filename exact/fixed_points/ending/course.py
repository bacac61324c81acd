"""An arena whose runs must end, with its states and outcomes numbered."""

import heapq
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from proofs_check.model import OVER

from ...model import Arena
from ...numbers import common_unit
from .system import System


class Course:
    """The `system` has an unknown for each of the `states`. `OVER` is its way out. `names` are the options' actions."""

    def __init__(self, arena: Arena) -> None:
        self.arena, self.floor = arena, arena.stopping.floor
        self.states = [state for state in arena.actions if state != OVER]
        self.index = {state: i for i, state in enumerate([*self.states, OVER])}
        tables = [arena.actions[state] for state in self.states]
        options = [each for table in tables for each in table.values()]
        self.names, self.outcomes = [a for table in tables for a in table], [o for each in options for o in each]
        target = np.array([self.index[o[0]] for o in self.outcomes])
        sizes = np.array(list(map(len, tables))), np.array(list(map(len, options)))
        self.system = System(*sizes, target, objects([o[1] for o in self.outcomes]))

    @cached_property
    def source(self) -> np.ndarray:
        """The state of each outcome."""
        return np.repeat(self.system.owner, self.system.moves)

    @cached_property
    def _gains(self) -> tuple[list[mpq], np.ndarray]:
        """Each gain that is an object of its own, and which one each outcome has. Large models share a few."""
        _, first, which = np.unique([id(o[2]) for o in self.outcomes], return_index=True, return_inverse=True)
        return [self.outcomes[k].gain for k in first.tolist()], which

    @cached_property
    def gains(self) -> np.ndarray:
        return objects(self._gains[0])[self._gains[1]]

    @cached_property
    def largest(self) -> mpq:
        """The size of the largest gain or loss."""
        return max(map(abs, self._gains[0]))

    @cached_property
    def has_interest(self) -> bool:
        arena = self.arena
        if arena.has_own_factors or arena.debt_interest is not None:
            return any(o.factor != 1 or o.debt_factor != 1 for o in self.outcomes)
        return arena.rate != 1

    @cached_property
    def unit(self) -> mpq:
        """The greatest amount that divides all gains and the floor."""
        return common_unit({*self._gains[0], self.floor or mpq(0)})

    def in_units(self, unit: mpq, upward: bool = False) -> np.ndarray:
        """Each outcome's gain as a Python integer, rounded down or upward."""
        whole = [-int(-gain // unit) if upward else int(gain // unit) for gain in self._gains[0]]
        return objects(whole)[self._gains[1]]

    def mean_gains(self, gains: np.ndarray) -> np.ndarray:
        """Of each option."""
        return np.add.reduceat(self.system.chance * gains, self.system.start)

    def best_totals(
        self, gains: np.ndarray, starts: Iterable[int], kept: np.ndarray, backwards: bool = False
    ) -> dict[int, int] | None:
        """The most that a path of `kept` outcomes from a start can gain, by where it arrives. None if a cycle gains.

        `backwards` it is the most that one gains on its way to a start.
        """
        tails, heads = (self.system.target, self.source) if backwards else (self.source, self.system.target)
        is_stop = self.system.target == self.system.size  # Its gain may be positive, but it lies on no cycle.
        edges: dict[int, list[tuple[int, int]]] = {}
        for tail, head, gain in zip(tails[kept].tolist(), heads[kept].tolist(), gains[kept].tolist(), strict=True):
            edges.setdefault(tail, []).append((head, -gain))
        least = _dijkstra if (gains[kept & ~is_stop] <= 0).all() else _bellman_ford
        costs = least(edges, list(starts))
        return costs and {node: -cost for node, cost in costs.items()}


def _dijkstra(edges: dict[int, list[tuple[int, int]]], starts: list[int]) -> dict[int, int] | None:
    """A cost may be negative on the first or the last edge of a path. On large models NetworkX is five times slower."""
    costs, queue = dict.fromkeys(starts, 0), sorted((0, start) for start in starts)
    while queue:
        cost, node = heapq.heappop(queue)
        for head, step in edges.get(node, ()) if cost == costs[node] else ():
            if head not in costs or cost + step < costs[head]:
                costs[head] = cost + step
                heapq.heappush(queue, (cost + step, head))
    return costs


def _bellman_ford(edges: dict[int, list[tuple[int, int]]], starts: list[int]) -> dict[int, int] | None:
    import networkx

    graph = networkx.DiGraph()
    graph.add_weighted_edges_from((-1, start, 0) for start in starts)
    for tail, each in edges.items():
        graph.add_weighted_edges_from(
            (tail, head, cost) for head, cost in sorted(each, reverse=True)
        )  # The least stays.
    try:
        costs = networkx.single_source_bellman_ford_path_length(graph, -1)
    except networkx.NetworkXUnbounded:
        return None
    return {node: cost for node, cost in costs.items() if node >= 0}


def objects(entries: Sequence[object]) -> np.ndarray:
    return np.fromiter(entries, object, len(entries))
