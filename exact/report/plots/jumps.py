"""Where a band jumps, as far as the eye can tell. The band is proved, and this is only a reading of it."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from gmpy2 import mpq

from ...certificate.curves import Point

LEAST_JUMP = mpq(1, 50)  # Of the picture's height.
STEEP = 300  # A riser would climb the whole picture in this share of its width.
NEAR = 50  # The two risers of one jump lie within this share of the width.


class Riser(NamedTuple):
    """A stretch of a curve that is vertical to the eye."""

    left: mpq
    right: mpq
    low: mpq
    high: mpq


def jumps(one: Sequence[Point], other: Sequence[Point], width: mpq, height: mpq) -> list[Riser]:
    """Where both curves climb at once, in a picture of that width and height. The largest come first."""
    found = []
    others = _risers(other, width, height)
    for a in _risers(one, width, height):
        for b in others:
            both = Riser(min(a.left, b.left), max(a.right, b.right), max(a.low, b.low), min(a.high, b.high))
            if both.high - both.low >= LEAST_JUMP * height and both.right - both.left <= width / NEAR:
                found.append(both)
    return sorted(found, key=lambda jump: jump.low - jump.high)


def _risers(points: Sequence[Point], width: mpq, height: mpq) -> list[Riser]:
    def steep(segment: tuple[Point, Point]) -> bool:
        (x, y), (next_x, next_y) = segment
        return (next_y - y) * width >= STEEP * (next_x - x) * height or (next_x - x) * 10**6 < width

    runs = (list(segments) for rises, segments in groupby(pairwise(points), steep) if rises)
    risers = (Riser(run[0][0][0], run[-1][1][0], run[0][0][1], run[-1][1][1]) for run in runs)
    return [riser for riser in risers if riser.high - riser.low >= LEAST_JUMP * height > 0]


def broken(points: Sequence[Point], gaps: list[Riser], wealth_across: bool) -> list[list[Point]]:
    """The curve without the segments that climb through a jump. The band's fill still covers those."""

    def climbs(segment: tuple[Point, Point]) -> bool:
        (x, y), (next_x, next_y) = segment if wealth_across else (point[::-1] for point in segment)
        return any(gap.left <= x and next_x <= gap.right and y < gap.high and next_y > gap.low for gap in gaps)

    runs = (list(segments) for skipped, segments in groupby(pairwise(points), climbs) if not skipped)
    return [[run[0][0], *(end for _, end in run)] for run in runs]
