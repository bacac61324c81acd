"""v(i) = the best of i's options, each a constant and a weighted sum of unknowns. A move may also be a way out.

A run that never gets out is worth 0 if the values are chances, and minus infinity if they are totals. The graph alone
tells where that happens, and gives a policy that gets out from everywhere else.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph


class System:
    """Unknown i has the options from ``first[i]`` on, and option k the moves from ``start[k]`` on.

    A move has a `chance`, which is a float or a rational, and a `target`. The way out is the target `size`.
    """

    def __init__(self, options: np.ndarray, moves: np.ndarray, target: np.ndarray, chance: np.ndarray) -> None:
        """From the number of options of each unknown, and that of moves of each option."""
        self.size, self.options, self.moves, self.target, self.chance = len(options), options, moves, target, chance
        self.first, self.start = np.cumsum(options) - options, np.cumsum(moves) - moves
        self.owner = np.repeat(np.arange(self.size), options)

    @cached_property
    def _before(self) -> sparse.csc_array:
        """For each target, the options that may lead to it."""
        entries = np.ones(len(self.target), bool), self.target, np.append(self.start, len(self.target))
        return sparse.csr_array(entries, shape=(len(self.moves), self.size + 1)).tocsc()

    def expected(self, values: np.ndarray) -> np.ndarray:
        """Under each option. `values` has an entry for the way out too."""
        return np.add.reduceat(self.chance * values[self.target], self.start)

    def stays_in(self, inside: np.ndarray) -> np.ndarray:
        """Which options surely lead to one of those targets."""
        return np.logical_and.reduceat(inside[self.target], self.start)

    def first_of(self, marked: np.ndarray) -> np.ndarray:
        """Each unknown's first option that is marked, or else its first."""
        chosen, options = self.first.copy(), np.flatnonzero(marked)[::-1]
        chosen[self.owner[options]] = options
        return chosen

    def only(self, chosen: np.ndarray) -> np.ndarray:
        marked = np.zeros(len(self.moves), bool)
        marked[chosen] = True
        return marked

    def attracted(self, seeds: np.ndarray, allowed: np.ndarray, every: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """In how many steps the seeds may be reached, by some allowed option or by `every` one. It is -1 if never.

        For each unknown it also gives an option that may lead closer.
        """
        depth, chosen, unused = np.where(seeds, 0, -1), self.first.copy(), allowed.copy()
        waiting, before = np.bincount(self.owner[allowed], minlength=self.size), self._before
        found, steps = np.flatnonzero(seeds), 0
        while found.size:
            options = np.unique(before.indices[spans(before.indptr[found], before.indptr[found + 1])])
            options = options[unused[options] & (depth[self.owner[options]] < 0)][::-1]
            found, steps, unused[options] = self.owner[options], steps + 1, False
            chosen[found] = options
            if every:
                np.subtract.at(waiting, found, 1)
                found = found[waiting[found] == 0]
            depth[found := np.unique(found)] = steps
        return depth, chosen


class Scope(NamedTuple):
    """The unknowns that are `open`, the options that are `allowed` there, and a `chosen` one that gets out.

    The others are worth 0, or minus infinity. Their `rank` and their chosen option show that, as rule O5 asks.
    """

    open: np.ndarray
    allowed: np.ndarray
    chosen: np.ndarray
    rank: np.ndarray


def scope_of(system: System, is_worst: bool, is_chance: bool) -> Scope:
    """For the worst strategy, every option of an open unknown may lead to a lower rank."""
    out, allowed = np.arange(system.size + 1) == system.size, np.ones(len(system.moves), bool)
    rank, chosen = system.attracted(out, allowed, every=is_worst)
    lost = rank < 0
    if is_worst:
        chosen = np.where(lost[:-1], system.first_of(system.stays_in(lost)), chosen)
    if is_worst and not is_chance and lost.any():
        depth, towards = system.attracted(lost, allowed)
        rank, chosen, lost = np.where(depth < 0, rank, depth), np.where(depth[:-1] > 0, towards, chosen), depth >= 0
    elif not is_chance:
        why = np.where(lost, 0, -1)
        while (rank[why < 0] < 0).any() or not np.array_equal(allowed, system.stays_in(why < 0)):
            why[(rank < 0) & (why < 0)] = why.max() + 1
            depth, _ = system.attracted(why >= 0, np.ones_like(allowed), every=True)
            why = np.where(depth > 0, why.max() + depth, why)
            rank, chosen = system.attracted(out, allowed := system.stays_in(why < 0))
        lost, rank = why >= 0, np.where(why >= 0, why, rank)
    return Scope(~lost[:-1], allowed & ~lost[system.owner], chosen, rank[:-1])


def ranks_of(system: System, scope: Scope, chosen: np.ndarray, is_worst: bool) -> np.ndarray:
    """Those of the scope, but under the best strategy's chosen options. It is -1 where they never get out."""
    if is_worst:
        return scope.rank
    depth, _ = system.attracted(np.append(~scope.open, True), system.only(chosen))
    return np.where(scope.open, depth[:-1], scope.rank)


def spans(starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """All positions from each start to its stop."""
    sizes = stops - starts
    ends = np.cumsum(sizes)
    return np.arange(ends[-1] if len(ends) else 0) + np.repeat(stops - ends, sizes)


def components(sources: np.ndarray, targets: np.ndarray, size: int) -> np.ndarray:
    """The strongly connected component of each node. An edge never leads to a higher number."""
    graph = sparse.csr_array((np.ones(len(sources), bool), (sources, targets)), shape=(size, size))
    _, labels = csgraph.connected_components(graph, connection="strong")
    if (labels[targets] > labels[sources]).any():  # SciPy numbers them in that order, but does not promise to.
        raise RuntimeError("SciPy has numbered the components in an unexpected order.")
    return labels
