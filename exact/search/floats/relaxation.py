"""Compiled sweeps that move continuous curves to their image, up or down. Unlike `kernel.sweep` they prove nothing.

The kernel's fit tilts each line to gain a little. Repeated without its ratchet that is unstable, so here a chord drops
by its whole sag at both ends, and neighbours meet at the lower of their ends. That converges, and leaves no jumps.
"""

from typing import NamedTuple

import numpy as np

from .compiling import entry, inner
from .kernel import LEFT, RATE, RIGHT, Dynamics, Family, image_of, other_drop

# A cell keeps its action unless another is better by so many slacks. With less, rounding would pick an action on a
# plateau that never gets anywhere.
KEEP_BONUS = 2.0
# An action whose line starts below the cell on its left pulls all cells there down, however wide they are. In a single
# backward pass nothing repairs that, so such a dip counts this many times against the action.
DIP_PENALTY = 1e6
MEND_SHARE = 4  # A faulty knot is lowered by this part of its slack more, or the next sweep would find it faulty again.
RIVAL = 30.0  # In slacks. An action that is further from the line is looked at in full sweeps only.


class Workspace(NamedTuple):
    """The arrays of `propose`. All but the first and the last are indexed by piece."""

    cursor: np.ndarray
    fresh: np.ndarray  # The ends of a line that is under the image.
    slack: np.ndarray  # How far below that a line is put.
    loss: np.ndarray  # How far the image is from a line.
    rival: np.ndarray  # Mirrored side only, like `Family.seen`: whether an action is close to being the best.

    @classmethod
    def of(cls, model: Dynamics, family: Family, slack: float) -> "Workspace":
        pieces, cursor = len(family.knots), np.zeros(len(model.target), dtype=np.int64)
        rival = np.zeros(len(family.seen), dtype=bool)
        return cls(cursor, family.lines[:, :2].copy(), np.full(pieces, float(slack)), np.zeros(pieces), rival)


@inner
def _propose(model: Dynamics, family: Family, work: Workspace, s: int, full: bool, dip_penalty: float) -> None:
    seen, fresh = family.seen, work.fresh
    first, count = model.first_action[s], model.first_action[s + 1] - model.first_action[s]
    for o in range(model.first_outcome[first], model.first_outcome[first + count]):
        work.cursor[o] = family.begin[model.target[o]] - 1
    least = ground = family.lines[family.begin[s] - 1, RIGHT]  # A line that lies flat there needs no proof.
    for j in range(family.begin[s], family.end[s]):
        favourite, rows = family.choice[j], family.first_seen[s] + (j - family.begin[s]) * count
        a = b = 1.0 if model.every_action else 0.0
        best = -np.inf
        ideal = 1.0 if model.every_action else 0.0
        for turn in range(count if full or model.every_action else 1):
            k = favourite if turn == 0 else turn - (turn <= favourite)
            if (turn > 0 and not full and not work.rival[rows + k]) or model.sinking[first + k]:
                continue
            left, right, sag, right_drop, left_drop, bulge = image_of(
                model, family, work.cursor, first + k, family.places[j], family.places[j + 1]
            )
            mean = (left + right) / 2 + bulge
            ideal = min(ideal, mean) if model.every_action else max(ideal, mean)
            start, stop = left - sag, right - sag
            if start < least:  # Before a jump, that would pull down a whole plateau. So the other end drops further.
                start = min(least, left)
                stop = right - other_drop(left - start, sag, left_drop, right_drop) if left >= ground else ground
                stop = max(start, stop)  # The image never falls, so a flat line is under it too.
            worth = 2 * ground if left < ground > 0 else left + right - 2 * sag
            if model.every_action:
                seen[rows + k, 0], seen[rows + k, 1], seen[rows + k, 2] = left, right, sag
                a, b, worth = min(a, start), min(b, stop), -worth
            else:
                worth += KEEP_BONUS * work.slack[j] * (turn == 0) - dip_penalty * max(least - left, 0.0)
            if worth > best:
                best, family.choice[j], work.loss[j] = worth, k, sag + bulge
                if not model.every_action:
                    a, b = start, stop
        if full and model.every_action:
            for row in range(rows, rows + count):
                work.rival[row] = min(seen[row, 0] - a, seen[row, 1] - b) - seen[row, 2] < RIVAL * work.slack[j]
        fresh[j, LEFT], fresh[j, RIGHT] = max(a, ground), max(b, ground)
        least = fresh[j, LEFT]
        if full:
            family.ideal[j] = ideal


@entry
def propose(model: Dynamics, family: Family, work: Workspace, full: bool) -> None:
    """Fit `work.fresh` to the chosen actions and their rivals. If `full`, look at all actions and choose again."""
    for s in range(len(family.begin)):
        _propose(model, family, work, s, full, 0.0)


@inner
def _set(family: Family, j: int, a: float, b: float) -> None:
    family.lines[j, LEFT], family.lines[j, RIGHT] = a, b
    family.lines[j, RATE] = (b - a) / (family.places[j + 1] - family.places[j])


@inner
def _adopt(family: Family, ends: np.ndarray, slack: np.ndarray, s: int) -> None:
    begin, end = family.begin[s], family.end[s]
    ground = family.lines[begin - 1, RIGHT]
    b = min(max(ends[end - 1, RIGHT] - slack[end - 1], ground), family.lines[end, LEFT])
    for j in range(end - 1, begin - 1, -1):
        a = ends[j, LEFT] - slack[j]
        a = min(max(a if j == begin else min(a, ends[j - 1, RIGHT] - slack[j - 1]), ground), b)
        _set(family, j, a, b)
        b = a


@entry
def adopt(family: Family, ends: np.ndarray, slack: np.ndarray) -> None:
    """Take the highest continuous, monotone curves that are `slack` under these ends of lines."""
    for s in range(len(family.begin)):
        _adopt(family, ends, slack, s)


@entry
def descend(model: Dynamics, family: Family, work: Workspace) -> None:
    """Fit each state after all that it leads to. If the model has no cycle, the curves are then a proof."""
    for s in model.order:
        _propose(model, family, work, s, True, DIP_PENALTY)
        _adopt(family, work.fresh, work.slack, s)


@entry
def mend(family: Family, work: Workspace) -> int:
    """Lower each knot at which a line is above the fresh one, and by a little more. Returns how many there were."""
    lines, fresh, faults = family.lines, work.fresh, 0
    for s in range(len(family.begin)):
        begin, end = family.begin[s], family.end[s]
        b = 1.0
        for j in range(end, begin - 1, -1):
            a = min(b, lines[j, LEFT] if j < end else lines[j - 1, RIGHT])
            most = min(fresh[j, LEFT] if j < end else 1.0, fresh[j - 1, RIGHT] if j > begin else 1.0)
            if a > most:
                a = max(most - work.slack[min(j, end - 1)] / MEND_SHARE, lines[begin - 1, RIGHT])
                faults += 1
            if j < end:
                _set(family, j, a, b)
            b = a
    return faults
