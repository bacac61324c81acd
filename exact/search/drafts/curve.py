"""A curve of a certificate, in plain rationals."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass

from gmpy2 import lcm, mpq

from ...certificate import Json


@dataclass(frozen=True)
class Curve:
    """Piecewise linear and right-continuous in wealth.

    Piece i begins at ``starts[i - 1]`` with ``heights[i]``, and has ``slopes[i]``. Piece 0 ends at ``starts[0]`` with
    its height. Lower curves name ``actions[i]``.
    """

    starts: list[mpq]
    heights: list[mpq]
    slopes: list[mpq]
    actions: list[str] | None = None

    @classmethod
    def steps(cls, points: Iterable[tuple[mpq, mpq]], actions: list[str] | None = None) -> Curve:
        """0 on the left, then each height from its wealth on. `actions` has one more entry than `points`."""
        starts, heights = zip(*points, strict=True)
        return cls(list(starts), [mpq(0), *heights], [mpq(0)] * (len(starts) + 1), actions)

    @classmethod
    def from_json(cls, raw: Json) -> Curve:
        origin = mpq(raw.get("origin", 0))
        wealth, height, slope = (mpq(raw.get(f"{name}_unit", 1)) for name in ("wealth", "height", "slope"))
        return cls(
            [origin + wealth * mpq(start) for start in raw["starts"]],
            [height * mpq(entry) for entry in raw["heights"]],
            [slope * mpq(entry) for entry in raw["slopes"]],
            raw.get("actions"),
        )

    def to_json(self) -> Json:
        columns = {"starts": self.starts, "heights": self.heights, "slopes": self.slopes}
        raw: Json = {name: [compact(entry) for entry in column] for name, column in columns.items()}
        return raw if self.actions is None else raw | {"actions": self.actions}

    def at(self, wealth: mpq) -> mpq:
        piece = bisect_right(self.starts, wealth)
        return self.heights[piece] + self.slopes[piece] * (wealth - self.starts[max(piece - 1, 0)])


def compact(number: mpq | int) -> int | str:
    """A short integer as a JSON number, and any other rational as a string."""
    return int(number) if number.denominator == 1 and abs(number) < 2**128 else str(mpq(number))


def common_bits(columns: Iterable[list[mpq]]) -> int:
    """The length of the columns' common denominators together."""
    return sum(lcm(*(number.denominator for number in column)).bit_length() for column in columns)
