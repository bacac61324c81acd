"""Monotone curves whose breakpoints lie on a lattice, held in integers as the certificate holds them."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from gmpy2 import mpq

from ...certificate import Json
from ...numbers import ceil, floor
from .curve import compact

Span = tuple[mpq, mpq, mpq, str]  # From one wealth to just before another: a constant height and its action.


@dataclass(frozen=True)
class LatticeCurve:
    """Position u is wealth ``origin + unit * u``. A height h is scale * h / 2**height_bits.

    A slope m adds m / 2**slope_bits to h for each lattice step. Pieces are numbered as in `Curve`.
    """

    origin: mpq
    unit: mpq
    starts: list[int]
    heights: list[int]
    slopes: list[int]
    height_bits: int
    slope_bits: int
    actions: list[str] | None
    scale: mpq | int = 1

    @classmethod
    def step(cls, wealth: mpq, action: str | None = None) -> LatticeCurve:
        """0 below the wealth, and 1 from it on."""
        return cls(wealth, mpq(1), [0], [0, 1], [0, 0], 0, 0, None if action is None else [action, action])

    def moved(self, steps: int) -> LatticeCurve:
        """Moved by between `steps` and one more lattice steps, to an origin that is a short number."""
        return replace(self, origin=((ceil if steps > 0 else floor)(self.origin / self.unit) + steps) * self.unit)

    def position(self, wealth: mpq) -> mpq:
        return (wealth - self.origin) / self.unit

    def wealth(self, position: int) -> mpq:
        return self.origin + self.unit * position

    def at(self, wealth: mpq, from_left: bool = False) -> mpq:
        u = self.position(wealth)
        return self._height((bisect_left if from_left else bisect_right)(self.starts, u), u)

    def _height(self, piece: int, u: mpq | int) -> mpq:
        scaled = (self.heights[piece] << self.slope_bits) + self.slopes[piece] * (u - self.starts[max(piece - 1, 0)])
        return mpq(self.scale * scaled, 1 << (self.height_bits + self.slope_bits))

    def step_under(self, wealth: mpq, from_left: bool) -> tuple[mpq | None, mpq]:
        """A step under the curve that covers the wealth: where it starts (None for everywhere), and its height."""
        u = ceil(self.position(wealth)) - 1 if from_left else floor(self.position(wealth))
        i = bisect_right(self.starts, u)
        return None if i == 0 else self.wealth(u if self.slopes[i] else self.starts[i - 1]), self._height(i, u)

    def step_over(self, wealth: mpq, from_left: bool) -> tuple[mpq | None, mpq]:
        """A step over the curve that covers the wealth: where it ends (None for nowhere), and its height."""
        u = ceil(self.position(wealth)) if from_left else floor(self.position(wealth)) + 1
        i = bisect_left(self.starts, u)
        edge = None if i == len(self.starts) else self.wealth(u if self.slopes[i] else self.starts[i])
        return edge, self._height(i, u)

    def first_reaching(self, height: mpq) -> mpq:
        """The first lattice point where the curve is at least a height in (0, 1]."""
        points = range(self.starts[0], self.starts[-1] + 1)
        reaching = bisect_left(points, height, key=lambda u: self._height(bisect_right(self.starts, u), u))
        return self.wealth(points[reaching])

    def last_below(self, height: mpq, or_equal: bool = False) -> mpq:
        """The last lattice point just before which the curve is below a height."""
        points, search = range(self.starts[0], self.starts[-1] + 1), bisect_right if or_equal else bisect_left
        beyond = search(points, height, key=lambda u: self._height(bisect_left(self.starts, u), u))
        return self.wealth(points[beyond - 1])

    def deficit(self) -> mpq:
        """The integral of (the step from 0 to 1 at wealth 0) - (the curve)."""
        twice = sum(
            ((self.heights[i] << (self.slope_bits + 1)) + self.slopes[i] * (b - a)) * (b - a)
            for i, (a, b) in enumerate(pairwise(self.starts), 1)
        )
        return self.wealth(self.starts[-1]) - self.unit * mpq(twice, 2 << (self.height_bits + self.slope_bits))

    def to_json(self, spans: list[Span]) -> Json:
        """The curve, replaced by a constant on each of the sorted, disjoint spans."""
        columns: list[list[Any]] = [self.starts, self.heights[1:], self.slopes[1:], (self.actions or [""])[1:]]
        if spans:
            columns = self._overlaid(columns, spans)
        raw = {
            "origin": str(self.origin),
            "wealth_unit": str(self.unit),
            "height_unit": str(mpq(self.scale, 1 << self.height_bits)),
            "slope_unit": str(mpq(self.scale, 1 << (self.height_bits + self.slope_bits)) / self.unit),
            "starts": columns[0],
            "heights": [self.heights[0], *columns[1]],
            "slopes": [self.slopes[0], *columns[2]],
        }
        return raw if self.actions is None else raw | {"actions": [self.actions[0], *columns[3]]}

    def _overlaid(self, base: list[list[Any]], spans: list[Span]) -> list[list[Any]]:
        columns: list[list[Any]] = [[], [], [], []]

        def copy(first: int, last: int) -> None:
            for column, source in zip(columns, base, strict=True):
                column += source[first:last]

        def add(u: mpq, height: mpq, slope: int, action: str) -> None:
            entries = compact(u), compact(height * (1 << self.height_bits)), slope, action
            for column, entry in zip(columns, entries, strict=True):
                column.append(entry)

        done = 0
        for k, (begin, end, height, action) in enumerate(spans):
            u, v = self.position(begin), self.position(end)
            copy(done, bisect_left(self.starts, u))
            add(u, height, 0, action)
            done = bisect_right(self.starts, v)
            if k + 1 == len(spans) or spans[k + 1][0] > end:
                add(v, self._height(done, v), self.slopes[done], self.actions[done] if self.actions else "")
        copy(done, len(self.starts))
        return columns
