"""A float guess at an optimal basis of the program for L or U, so that few exact pivots remain."""

import numpy as np
from gmpy2 import mpq

from .bounds import Edge

ROUNDS, DOUBLINGS = 200, 40


def float_basis(edges: list[list[Edge]], rho: mpq, sense: int) -> list[int]:
    """For each state the position, among all edges, of the one that maximises `sense` times the discounted gains.

    This is policy iteration, which unlike value iteration is no slower when rho is close to 1.
    """
    flat = [edge for options in edges for edge in options]
    scale = sense * (max(abs(gain) for _, gain in flat) or 1)
    targets, gains = np.array([target for target, _ in flat]), np.array([float(gain / scale) for _, gain in flat])
    owners = np.repeat(np.arange(len(edges)), [len(options) for options in edges])
    first = np.searchsorted(owners, np.arange(len(edges)))
    beta, chosen = float(1 / rho), first
    for _ in range(ROUNDS):
        value, ahead, factor = gains[chosen], targets[chosen], beta
        for _ in range(DOUBLINGS):  # From the sum of k steps to that of 2k.
            value, ahead, factor = value + factor * value[ahead], ahead[ahead], factor * factor
            if factor < 1e-18:
                break
        worth = gains + beta * value[targets]
        best = np.lexsort((-worth, owners))[first]
        better = worth[best] > worth[chosen] + 1e-13 * np.abs(value).max()
        if not better.any():
            break
        chosen = np.where(better, best, chosen)
    return chosen.tolist()
