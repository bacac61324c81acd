"""One piecewise linear, right-continuous curve, held in integers."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

from .errors import Rejected
from .rationals import Rational, common_denominator, rational
from .reading import Json, array

COLUMNS = ("starts", "heights", "slopes")
UNITS = {"origin": 0, "wealth_unit": 1, "height_unit": 1, "slope_unit": 1}  # With their defaults.


class Curve:
    """At wealth ``origin + step * u``, on piece i, the value is ``grain * (heights[i] + slopes[i] * (u - left[i]))``.

    Piece 0 lies left of ``starts[0]``, and piece i runs from ``left[i] = starts[i - 1]`` to just before ``starts[i]``.
    """

    def __init__(self, fields: Json, what: str) -> None:
        self.origin, wealth_unit, height_unit, slope_unit = (
            rational(fields.get(name, default), f"the {name} of {what}") for name, default in UNITS.items()
        )
        if min(wealth_unit, height_unit, slope_unit) <= 0:
            raise Rejected(f"the units of {what} must be positive")
        self.starts, self.step = _integers(fields["starts"], wealth_unit, f"the starts of {what}", None)
        heights, height_unit = _integers(fields["heights"], height_unit, f"the heights of {what}", len(self.starts) + 1)
        slopes, slope_unit = _integers(fields["slopes"], slope_unit, f"the slopes of {what}", len(self.starts) + 1)
        if not self.starts or any(a >= b for a, b in pairwise(self.starts)):
            raise Rejected(f"{what} needs one or more starts, in strictly increasing order")
        if slopes[0] != 0 or slopes[-1] != 0:
            raise Rejected(f"{what} must be constant on its outer pieces")

        ratio = slope_unit * self.step / height_unit
        top, bottom = int(ratio.numerator), int(ratio.denominator)
        self.grain = height_unit / bottom
        self.heights = [height * bottom for height in heights]
        self.slopes = [slope * top for slope in slopes]
        self.left = [0, *self.starts]
        # The limit from the left at each start; then how the value and the slope change there.
        self.limits = [
            h + m * (b - a) for h, m, a, b in zip(self.heights, self.slopes, self.left, self.starts, strict=False)
        ]
        self.jumps = [height - limit for height, limit in zip(self.heights[1:], self.limits, strict=True)]
        self.bends = [after - before for before, after in pairwise(self.slopes)]

    def piece(self, wealth: Rational, from_left: bool = False) -> int:
        position = (wealth - self.origin) / self.step
        return (bisect_left if from_left else bisect_right)(self.starts, position)

    def value(self, wealth: Rational, from_left: bool = False) -> Rational:
        i = self.piece(wealth, from_left)
        return self.grain * (self.heights[i] + self.slopes[i] * ((wealth - self.origin) / self.step - self.left[i]))

    def extremes(self) -> tuple[Rational, Rational]:
        """The infimum and the supremum."""
        values = self.heights + self.limits
        return self.grain * min(values), self.grain * max(values)

    def integral(self) -> Rational:
        """The integral of (the curve) - (the step from 0 to 1 at wealth 0), if the curve runs from 0 to 1."""
        if self.heights[0] != 0 or self.grain * self.heights[-1] != 1:
            raise Rejected("an area is measured only between curves that run from 0 to 1")
        twice = sum((self.heights[i] + self.limits[i]) * (b - a) for i, (a, b) in enumerate(pairwise(self.starts), 1))
        return self.grain * self.step * twice / 2 - (self.origin + self.step * self.starts[-1])


def _integers(raw: object, unit: Rational, what: str, length: int | None) -> tuple[list[int], Rational]:
    """A column of multiples of `unit`, as integer multiples of a unit that may be finer."""
    column = [entry if type(entry) is int else rational(entry, what) for entry in array(raw, what, length)]
    scale = common_denominator(column)
    return [int(entry * scale) for entry in column], unit / scale
