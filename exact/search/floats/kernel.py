"""The compiled loops that propose heights. Knots are integers; where an outcome lands, heights and masses are floats.

Both families are improved by the same code. It raises a non-decreasing curve towards its Bellman image, one line for
each cell. The upper curves are handed over mirrored (wealth negated, h replaced by 1 - h), so for them a line must
stay under the image of every action, and for the lower curves under that of one.

A line is only ever raised, and only to `margin` below the image. The image then rises too, so the curves pass the
check after any number of sweeps, converged or not.
"""

from typing import NamedTuple

import numpy as np

from .compiling import entry, inner

NOISE = 2.0**-50  # A line may stay where it is when rounding has moved its image down by this much.
FAR = 2**62  # The knots at infinity.
LEFT, RIGHT, RATE = 0, 1, 2  # The columns of `Family.lines`.
NEAR = 4  # Pieces. A position that is no further on is found by walking, which beats bisecting.
BLOCK_CELLS, MOST_BLOCKS = 16, 128  # In each state. Smaller blocks read fresher neighbours, but must locate anew.
TINY = 1e-300  # It keeps a share positive, so that a cell's shares can be scaled to 1.
POINT = 1e-9  # In lattice steps: the least width over which mass is spread.
SHARPNESS, LEAST_SHARE = (
    4,
    0.05,
)  # Mass follows an action by this power of its promise, and not at all below that share.


class Dynamics(NamedTuple):
    """The model in flat arrays. An outcome carries position u to ``factor * u + offset``, or further right.

    Those two have one row for the cells before the `turn` of the action, where wealth is 0, and one for the rest.
    """

    first_action: np.ndarray
    first_outcome: np.ndarray
    target: np.ndarray
    probability: np.ndarray  # With the discount, where the curves are of the shortfall.
    base: np.ndarray  # What each action adds to the sum over its outcomes.
    sinking: np.ndarray  # Actions that stay in their state and lose wealth. Any monotone upper curve bounds them.
    order: np.ndarray  # The states, each strongly connected component after all that it leads to.
    first_member: np.ndarray  # Where each component begins in `order`.
    cyclic: np.ndarray  # For each component. If not, one sweep settles it.
    factor: np.ndarray
    offset: np.ndarray
    turn: np.ndarray
    margin: float
    every_action: bool


class Family(NamedTuple):
    """One curve for each state. Piece j runs from knot j to knot j + 1; the cells of s are begin[s] <= j < end[s].

    Before its cells each state has a piece from minus infinity, and after them one to infinity. These never change.
    For Val they are flat at 0 and 1. For the shortfall one has a slope, and both its ends hold the height at its knot.
    """

    begin: np.ndarray
    end: np.ndarray
    knots: np.ndarray
    places: np.ndarray  # The knots as floats, with infinite ones at the ends.
    lines: np.ndarray  # The heights at the two ends of each piece, and its slope.
    choice: np.ndarray  # The action that each line was fitted to, counted within its state.
    ideal: np.ndarray  # About the mean height that each cell would have if it could bend.
    weight: np.ndarray  # How much each cell matters to the query.
    first_seen: np.ndarray  # Where the rows of each state begin in `seen`.
    seen: np.ndarray  # Mirrored side only: for each cell and action, the image's ends and sag when last computed.


@inner
def _locate(places: np.ndarray, j: int, last: int, position: float) -> int:
    """The piece that holds a position, searching from piece j up to piece `last`."""
    while places[j] > position:  # The two rows of an outcome overlap a little at the turn.
        j -= 1
    if j + NEAR <= last and places[j + NEAR] <= position:
        high = last + 1
        while high - j > 1:
            middle = (j + high) >> 1
            if places[middle] <= position:
                j = middle
            else:
                high = middle
    while places[j + 1] <= position:
        j += 1
    return j


@inner
def _height(family: Family, j: int, position: float) -> float:
    anchor = family.places[j + (family.places[j] == -np.inf)]
    return family.lines[j, LEFT] + family.lines[j, RATE] * (position - anchor)


@inner
def _landing(model: Dynamics, row: int, o: int, start: float, stop: float) -> tuple[float, float]:
    factor, offset = model.factor[row, o], model.offset[row, o]
    return factor * start + offset, factor * stop + offset


@inner
def image_of(
    model: Dynamics, family: Family, cursor: np.ndarray, action: int, start: float, stop: float
) -> tuple[float, float, float, float, float, float]:
    """The action's image on a cell: its two ends, how far three lines must drop to pass under it, and its bulge.

    The chord is under the image once it drops by `sag` at both ends, or by `right_drop` at the right end alone, or by
    `left_drop` at the left end alone. These add up over outcomes, so no breakpoints need to be merged.
    """
    places, lines, row = family.places, family.lines, int(start >= model.turn[action])
    left = right = model.base[action]
    sag = right_drop = left_drop = bulge = 0.0
    for o in range(model.first_outcome[action], model.first_outcome[action + 1]):
        (z0, z1), p = _landing(model, row, o, start, stop), model.probability[o]
        j = k = _locate(places, cursor[o], family.end[model.target[o]], z0)
        while places[k + 1] < z1:
            k += 1
        cursor[o] = k
        a, b = _height(family, j, z0), _height(family, k, z1)
        both = at_right = at_left = above = 0.0
        per_width = 1.0 / (z1 - z0)
        for m in range(j + 1, k + 1):
            along = (places[m] - z0) * per_width
            chord = a + along * (b - a)
            below = chord - lines[m - 1, RIGHT]
            above = max(above, lines[m, LEFT] - chord)
            both = max(both, below)
            at_right = max(at_right, below / along)
            at_left = max(at_left, below / ((z1 - places[m]) * per_width))
        left += p * a
        right += p * b
        sag += p * both
        right_drop += p * at_right
        left_drop += p * at_left
        bulge += p * above
    return left - model.margin, right - model.margin, sag, right_drop, left_drop, bulge


@inner
def other_drop(drop: float, sag: float, this_alone: float, other_alone: float) -> float:
    """How far the other end must drop when this end drops by `drop`: a mix of two of the three lines."""
    drop = max(drop, 0.0)
    if drop >= this_alone:
        return 0.0
    if drop >= sag:
        return sag * (this_alone - drop) / (this_alone - sag)
    return sag + (other_alone - sag) * ((sag - drop) / sag)


@inner
def _fit(
    image: tuple[float, float, float, float, float, float],
    old: tuple[float, float],
    cap: tuple[float, float],
    neighbour: float,
) -> tuple[float, float]:
    """A high line under the image, between the lines `old` and `cap`, that starts at `neighbour` or above if it can."""
    left, right, sag, right_drop, left_drop, _ = image
    if left < old[0] - NOISE or right < old[1] - NOISE:
        return old
    drop = sag if 2 * sag <= min(left_drop, right_drop) else 0.0 if right_drop <= left_drop else left_drop
    a = max(min(max(left - drop, min(neighbour, left)), cap[0]), old[0])
    b = right - other_drop(left - a, sag, left_drop, right_drop)
    if b > cap[1]:
        return max(a, min(left - other_drop(right - cap[1], sag, right_drop, left_drop), cap[0])), cap[1]
    if b < old[1] - NOISE:
        a = min(a, left - other_drop(right - old[1], sag, right_drop, left_drop))
    return (a, max(b, old[1])) if a >= old[0] else old


@inner
def _improve(
    model: Dynamics, family: Family, cursor: np.ndarray, fresh: np.ndarray, s: int, begin: int, end: int, full: bool
) -> float:
    """Refit some cells of a state, and return the weighted rise. Unless `full`, skip actions that lost before."""
    first, count = model.first_action[s], model.first_action[s + 1] - model.first_action[s]
    lines, seen = family.lines, family.seen
    for o in range(model.first_outcome[first], model.first_outcome[first + count]):
        cursor[o] = family.begin[model.target[o]] - 1

    neighbour = lines[begin - 1, RIGHT]
    for j in range(begin, end):
        old, favourite = (lines[j, LEFT], lines[j, RIGHT]), family.choice[j]
        line = (1.0, 1.0) if model.every_action else old
        best_left = best_right = best_bulge = 0.0
        lowest = 1.0
        for turn in range(count if full or model.every_action else 1):
            k = favourite if turn == 0 else turn - (turn <= favourite)
            row = family.first_seen[s] + (j - family.begin[s]) * count + k
            if model.sinking[first + k]:
                continue
            if turn > 0 and not full:  # Images only rise, so one that was above this line still is.
                low = seen[row, 0] - seen[row, 2]
                if seen[row, 0] >= line[1] or (low >= line[0] and seen[row, 1] - seen[row, 2] >= line[1]):
                    continue
            image = image_of(model, family, cursor, first + k, family.places[j], family.places[j + 1])
            fitted = _fit(image, old, line if model.every_action else (1.0, 1.0), neighbour)
            if model.every_action:
                seen[row, 0], seen[row, 1], seen[row, 2] = image[0], image[1], image[2]
                if (image[0] + image[1]) / 2 + image[5] < lowest:
                    lowest, family.choice[j] = (image[0] + image[1]) / 2 + image[5], k
                line = fitted
            else:
                if image[0] + image[1] >= best_left + best_right - 2 * image[5]:
                    best_bulge = image[5]
                best_left, best_right = max(best_left, image[0]), max(best_right, image[1])
                if fitted[0] + fitted[1] > line[0] + line[1]:
                    line, family.choice[j] = fitted, k
        if full:
            family.ideal[j] = lowest if model.every_action else (best_left + best_right) / 2 + best_bulge
        fresh[j, LEFT], fresh[j, RIGHT] = line
        neighbour = line[1]

    rise, ceiling = 0.0, lines[end, LEFT]
    for j in range(end - 1, begin - 1, -1):  # Lowering an end keeps a line valid, and makes the curve monotone.
        b = min(fresh[j, RIGHT], ceiling)
        a = ceiling = min(fresh[j, LEFT], b)
        rise += family.weight[j] * (a + b - lines[j, LEFT] - lines[j, RIGHT]) / 2
        lines[j, LEFT], lines[j, RIGHT] = a, b
        lines[j, RATE] = (b - a) / (family.places[j + 1] - family.places[j])
    return rise


@inner
def _steps(model: Dynamics, family: Family, component: int) -> int:
    """In how many blocks of cells a component is swept: equally many for each member."""
    members = model.order[model.first_member[component] : model.first_member[component + 1]]
    cells = 0
    for s in members:
        cells += family.end[s] - family.begin[s]
    return len(members) * (
        max(1, min(MOST_BLOCKS, cells // (BLOCK_CELLS * len(members)))) if model.cyclic[component] else 1
    )


@inner
def _block(
    model: Dynamics, family: Family, component: int, steps: int, step: int, upward: bool
) -> tuple[int, int, int]:
    """A state and a range of its cells. A sweep moves through all members together, so it reads fresh neighbours."""
    members = model.first_member[component + 1] - model.first_member[component]
    block, member = divmod(step if upward else steps - 1 - step, members)
    s, blocks = model.order[model.first_member[component] + member], steps // members
    begin, cells = family.begin[s], family.end[s] - family.begin[s]
    return s, begin + cells * block // blocks, begin + cells * (block + 1) // blocks


@entry
def sweep(model: Dynamics, family: Family, cursor: np.ndarray, fresh: np.ndarray, cheap: int) -> float:
    """`cheap` sweeps over the likely actions, then one over all. Returns the weighted rise of that last one."""
    rise = 0.0
    for component in range(len(model.cyclic)):
        turns, steps = cheap if model.cyclic[component] else 0, _steps(model, family, component)
        for turn in range(turns + 1):
            for step in range(steps):
                s, first, last = _block(model, family, component, steps, step, (turns - turn) % 2 == 1)
                risen = _improve(model, family, cursor, fresh, s, first, last, turn == turns)
                rise += risen if turn == turns else 0.0
    return rise


@entry
def spread(
    model: Dynamics,
    family: Family,
    cursor: np.ndarray,
    shares: np.ndarray,
    worth: np.ndarray,
    pending: np.ndarray,
    visits: np.ndarray,
    cutoff: float,
    passes: int,
) -> float:
    """Push `pending` mass forward through the cells, adding it to `visits`. Returns the worth of what moved last.

    `shares` splits a cell's mass among its actions. Mass that is worth less than `cutoff` waits for more.
    """
    places = family.places
    moved = 0.0
    for _ in range(passes):
        moved = 0.0
        for s in model.order[::-1]:
            first, count = model.first_action[s], model.first_action[s + 1] - model.first_action[s]
            for o in range(model.first_outcome[first], model.first_outcome[first + count]):
                cursor[o] = family.begin[model.target[o]] - 1
            for j in range(family.begin[s], family.end[s]):
                mass = pending[j]
                if mass * worth[j] <= cutoff:
                    continue
                moved += mass * worth[j]
                visits[j] += mass
                pending[j] = 0.0
                start, stop = places[j], places[j + 1]
                for k in range(count):
                    share = shares[family.first_seen[s] + (j - family.begin[s]) * count + k]
                    if share == 0:
                        continue
                    for o in range(model.first_outcome[first + k], model.first_outcome[first + k + 1]):
                        z, last = _landing(model, int(start >= model.turn[first]), o, start, stop)
                        density = mass * share * model.probability[o] / max(last - z, POINT)
                        m = _locate(places, cursor[o], family.end[model.target[o]], z)
                        while places[m + 1] < last:
                            pending[m] += density * (places[m + 1] - z)
                            m += 1
                            z = places[m]
                        pending[m] += density * (last - z)
                        cursor[o] = m
    return moved


@entry
def share_out(model: Dynamics, lower: Family, upper: Family, shares: np.ndarray) -> None:
    """Split each cell among the actions that may still be the best there, most to those that promise most."""
    for s in range(len(lower.begin)):
        count, cells = model.first_action[s + 1] - model.first_action[s], lower.end[s] - lower.begin[s]
        for i in range(cells):
            j = lower.begin[s] + i
            row, mirrored = lower.first_seen[s] + i * count, upper.first_seen[s] + (cells - 1 - i) * count
            attained = (lower.lines[j, LEFT] + lower.lines[j, RIGHT]) / 2
            most = total = 0.0
            for k in range(count):
                seen = upper.seen[mirrored + k]
                promise = 1 - (seen[0] + seen[1]) / 2 + seen[2] - attained
                shares[row + k] = TINY / 10 if model.sinking[model.first_action[s] + k] else max(promise, TINY)
                most = max(most, shares[row + k])
            for k in range(count):
                share = (shares[row + k] / most) ** SHARPNESS
                shares[row + k] = share if share > LEAST_SHARE else 0.0
                total += shares[row + k]
            for k in range(count):
                shares[row + k] /= total
