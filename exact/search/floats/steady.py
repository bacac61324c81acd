"""Fewer changes of action in the lower curves, with every height left as it is.

The kernel gives each cell the action with the highest line, so between near-ties it flickers. The proof needs less: any
action will do whose image is above the cell's line.
"""

import numpy as np

from .compiling import entry, inner
from .kernel import LEFT, RIGHT, Dynamics, Family, image_of, other_drop

# The part of the margin that a neighbour's action may use up. The margin has `frame.SPARE_ROUNDINGS` such units
# to spare, and rounding needs about 10 of them. With 0, ties where the curve is nearly 1 are decided by noise.
SPARE = 24 * 2.0**-51


def steadied(model: Dynamics, family: Family, fitted: np.ndarray, first: np.ndarray) -> np.ndarray:
    """An action for each piece, in runs that are as long as the lines allow.

    `fitted` holds the actions that the lines were fitted to. In state s, those before piece ``first[s]`` stay.
    """
    changes = np.cumsum(fitted != np.roll(fitted, 1))
    if (changes[family.end - 1] - changes[first]).max() < 2:  # Nothing flickers, so nothing need be compiled.
        return fitted
    choice, cursor = fitted.copy(), family.begin[model.target] - 1
    until, last_fitted = np.full((2, len(model.sinking)), -1, dtype=np.int64)
    _lengthen(model._replace(margin=model.margin - SPARE), family, first, choice, cursor, until, last_fitted)
    return choice


@inner
def _carries(model: Dynamics, family: Family, cursor: np.ndarray, action: int, j: int) -> bool:
    """Whether the line of cell j is under the action's image."""
    start, stop = family.places[j], family.places[j + 1]
    left, right, sag, right_drop, left_drop, _ = image_of(model, family, cursor, action, start, stop)
    a, b = family.lines[j, LEFT], family.lines[j, RIGHT]
    return a <= left and b <= right - other_drop(left - a, sag, left_drop, right_drop)


@entry
def _lengthen(
    model: Dynamics,
    family: Family,
    first: np.ndarray,
    choice: np.ndarray,
    cursor: np.ndarray,
    until: np.ndarray,
    last_fitted: np.ndarray,
) -> None:
    """From left to right, take the action that serves furthest. `until` is the cell at which each last failed.

    An action counts only if some cell on its way was fitted to it. Where the curve is coarse nearly any action carries
    it, and a poor one should not replace a good one there.
    """
    for s in range(len(first)):
        j, base = first[s], model.first_action[s]
        while j < family.end[s]:
            best = base + choice[j]
            for action in range(base, model.first_action[s + 1]):
                if until[action] >= j:
                    continue
                m = j
                while m < family.end[s]:
                    if base + choice[m] == action:
                        last_fitted[action] = m
                    elif model.sinking[action] or not _carries(model, family, cursor, action, m):
                        break
                    m += 1
                until[action] = m
            for action in range(base, model.first_action[s + 1]):
                if last_fitted[action] >= j and until[action] > until[best]:
                    best = action
            while j < until[best]:
                choice[j] = best - base
                j += 1
