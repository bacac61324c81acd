"""Exact arithmetic on piecewise linear functions, on a window of wealth from `begin` to just before `end`."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gmpy2 import mpq

from ..drafts.curve import Curve


class Piece(NamedTuple):
    """The line ``level + slope * x``, from `start` to the start of the next piece."""

    start: mpq
    level: mpq
    slope: mpq
    action: str = ""

    def at(self, wealth: mpq) -> mpq:
        return self.level + self.slope * wealth


def cut(curve: Curve, begin: mpq, end: mpq) -> list[Piece]:
    pieces: list[Piece] = []
    for i in range(bisect_right(curve.starts, begin), bisect_left(curve.starts, end) + 1):
        anchor, slope = curve.starts[max(i - 1, 0)], curve.slopes[i]
        line = curve.heights[i] - slope * anchor, slope, curve.actions[i] if curve.actions else ""
        pieces.append(Piece(anchor if pieces else begin, *line))
    return pieces


def spliced(curve: Curve, pieces: list[Piece], end: mpq) -> Curve:
    """The curve with these pieces in their window."""
    first, last = bisect_left(curve.starts, pieces[0].start), bisect_right(curve.starts, end)
    new = [*pieces, cut(curve, end, end + 1 if last == len(curve.starts) else curve.starts[last])[0]]
    lead = (
        curve.heights[: first + 1] if first else [curve.heights[0] + curve.slopes[0] * (new[0].start - curve.starts[0])]
    )
    return Curve(
        [*curve.starts[:first], *(each.start for each in new), *curve.starts[last:]],
        [*lead, *(each.at(each.start) for each in new), *curve.heights[last + 1 :]],
        [*curve.slopes[: first + 1], *(each.slope for each in new), *curve.slopes[last + 1 :]],
        curve.actions and [*curve.actions[: first + 1], *(each.action for each in new), *curve.actions[last + 1 :]],
    )


def image(terms: Iterable[tuple[Curve, mpq, mpq]], rho: mpq, begin: mpq, end: mpq, action: str) -> list[Piece]:
    """The sum of (p / rho) * curve(rho * x + gain), over terms (curve, p, gain)."""
    changes = []
    for curve, p, gain in terms:
        level = slope = mpq(0)
        for piece in cut(curve, rho * begin + gain, rho * end + gain):
            before, level, slope = (level, slope), p * piece.at(gain) / rho, p * piece.slope
            changes.append(((piece.start - gain) / rho, level - before[0], slope - before[1]))
    sums, level, slope = {}, mpq(0), mpq(0)
    for start, rise, bend in sorted(changes):
        level, slope = level + rise, slope + bend
        sums[start] = Piece(start, level, slope, action)
    return _merged(sums.values())


def envelope(one: list[Piece], other: list[Piece], end: mpq, sign: int) -> list[Piece]:
    """The higher of two functions, or for a negative sign the lower. The first wins a tie."""
    pieces = []
    for begin, stop, a, b in _aligned(one, other, end):
        first, last = (sign * (b.at(x) - a.at(x)) for x in (begin, stop))
        pieces.append((b if (first or last) > 0 else a)._replace(start=begin))
        if first * last < 0:
            pieces.append((b if last > 0 else a)._replace(start=begin + (stop - begin) * first / (first - last)))
    return _merged(pieces)


def stays_under(one: list[Piece], other: list[Piece], end: mpq) -> bool:
    return all(a.at(x) <= b.at(x) for *ends, a, b in _aligned(one, other, end) for x in ends)


def _aligned(one: list[Piece], other: list[Piece], end: mpq) -> Iterator[tuple[mpq, mpq, Piece, Piece]]:
    starts, i, j = sorted({piece.start for piece in one + other}), 0, 0
    for begin, stop in zip(starts, [*starts[1:], end], strict=True):
        i += i + 1 < len(one) and one[i + 1].start == begin
        j += j + 1 < len(other) and other[j + 1].start == begin
        yield begin, stop, one[i], other[j]


def _merged(pieces: Iterable[Piece]) -> list[Piece]:
    kept: list[Piece] = []
    for piece in pieces:
        if not kept or kept[-1][1:] != piece[1:]:
            kept.append(piece)
    return kept


class Hull:
    """The least concave function over some corners (wealth, height), which come from left to right."""

    def __init__(self, corners: Iterable[tuple[mpq, mpq]]) -> None:
        self.points: list[tuple[mpq, mpq]] = []
        self.falls: list[mpq] = []  # Minus the slope from each point to the next.
        for x, y in corners:
            while self.points:
                fall = (self.points[-1][1] - y) / (x - self.points[-1][0])
                if not self.falls or self.falls[-1] < fall:
                    self.falls.append(fall)
                    break
                self.points.pop()
                self.falls.pop()
            self.points.append((x, y))

    @classmethod
    def attained(cls, curve: Curve) -> "Hull":
        return cls(zip(curve.starts, curve.heights[1:], strict=True))

    @classmethod
    def approached(cls, curve: Curve) -> "Hull":
        """Limits from the left count too."""
        rows = zip(
            curve.starts, [curve.starts[0], *curve.starts], curve.heights, curve.slopes, curve.heights[1:], strict=False
        )
        return cls((x, max(height + slope * (x - left), after)) for x, left, height, slope, after in rows)

    def least_need(self, risk: mpq) -> tuple[mpq, mpq]:
        """The least x - height / risk, and a wealth x that attains it."""
        x, y = self.points[bisect_right(self.falls, -risk)]
        return x - y / risk, x

    def below(self, risk: mpq, need: mpq) -> tuple[mpq, mpq]:
        """The range of wealth in which x - height / risk is at most `need`. It is cut off at the first corner."""
        best = bisect_right(self.falls, -risk)

        def spare(i: int) -> mpq:
            return need - self.points[i][0] + self.points[i][1] / risk

        first = bisect_left(range(best), 0, key=spare)
        last = best + bisect_right(range(best + 1, len(self.points)), 0, key=lambda i: -spare(i))
        begin = self.points[first][0] - (spare(first) / (-self.falls[first - 1] / risk - 1) if first else 0)
        return begin, self.points[last][0] + spare(last) / (
            1 + (self.falls[last] / risk if last < len(self.falls) else 0)
        )
