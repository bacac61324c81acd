"""A float guess at the optimal choices, from which exact strategy iteration needs only a round or two."""

import numpy as np
from gmpy2 import mpq

from .bounds import Edge, Groups

SWEEPS = 400


def float_start(groups: Groups, rho: mpq, maximise: bool) -> tuple[list[int], list[Edge]]:
    """For each state the group, and the edge within it, that value iteration prefers."""
    lists = [candidates for table in groups for candidates in table]
    edges = [edge for candidates in lists for edge in candidates]
    scale = max(abs(gain) for _, gain in edges) or 1
    targets = np.array([target for target, _ in edges])
    gains = np.array([float(gain / scale) for _, gain in edges])
    first_edge = np.cumsum([0] + [len(candidates) for candidates in lists])
    first_group = np.cumsum([0] + [len(table) for table in groups])
    pick, beta = np.maximum if maximise else np.minimum, float(1 / rho)

    value = np.zeros(len(groups))
    for _ in range(SWEEPS):
        needs = beta * (value[targets] - gains)
        group_needs = pick.reduceat(needs, first_edge[:-1])
        previous, value = value, np.minimum.reduceat(group_needs, first_group[:-1])
        if np.abs(value - previous).max() < 1e-12:
            break
    group = _first_attaining(group_needs, value, first_group)
    edge = _first_attaining(needs, group_needs, first_edge)[group]
    return (group - first_group[:-1]).tolist(), [edges[i] for i in edge.tolist()]


def _first_attaining(entries: np.ndarray, best: np.ndarray, first: np.ndarray) -> np.ndarray:
    attaining = np.flatnonzero(entries == np.repeat(best, np.diff(first)))
    return attaining[np.searchsorted(attaining, first[:-1])]
