"""Which cells to split, by their scores: how often a run visits each, times what its lines lose.

A line's error falls with the square of its width, so the best number of parts grows as the score's cube root.
"""

import numpy as np

MOST_PARTS = 24  # A cell is split into at most this many in one round.
LEAST_SHARE = 8  # A round sweeps all cells however few are new, so it adds at least this part of them.
# The parts of the dearest cell, before they are capped. The first already splits it, and the second nearly all others.
LOWEST, HIGHEST, BISECTIONS = 1.5, 1e4, 12


def parts_for(score: np.ndarray, gain: float, room: int) -> np.ndarray | None:
    """Into how many parts to split each cell so that the total score falls by `gain`, with the fewest new cells.

    None if no split fits the room.
    """
    root = np.cbrt(score / score.max())
    sample = np.sort(root[root > 0])

    def parts(roots: np.ndarray, level: float) -> np.ndarray:
        return np.clip(np.rint(roots * level), 1, MOST_PARTS)

    cubes = sample**3
    low, high = LOWEST, HIGHEST
    for _ in range(BISECTIONS):
        middle = (low * high) ** 0.5
        tried = parts(sample, middle)
        added = tried.sum() - len(tried)
        if ((cubes / tried**2).sum() * gain > cubes.sum() or added < len(score) / LEAST_SHARE) and added <= room:
            low = middle
        else:
            high = middle
    for level in (high, low):
        found = parts(root, level).astype(np.int64)
        if 0 < found.sum() - len(found) <= room:
            return found
    return None


def power_of_ten(numbers: np.ndarray) -> np.ndarray:
    """The largest power of ten that is at most each number, and at least 1."""
    powers = 10 ** np.arange(19)  # All that fit 64 bits.
    return powers[np.searchsorted(powers, np.maximum(numbers, 1), side="right") - 1]


def mirror(pieces: np.ndarray) -> np.ndarray:
    """Reverse an array that is indexed by piece. The last entry belongs to no piece, and stays last."""
    return np.concatenate([pieces[-2::-1], pieces[-1:]])
