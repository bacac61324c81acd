"""The truths that would make a number right. Every verdict compares an enclosure with such a window."""

from __future__ import annotations

from typing import NamedTuple

from gmpy2 import mpq

from ..numbers import is_finite, width_of

CONFIRMED, REFUTED, UNDECIDED, ERROR = "confirmed", "refuted", "undecided", "error"


class Window(NamedTuple):
    """A closed interval, empty if ``low > high``."""

    low: mpq
    high: mpq

    @classmethod
    def around(cls, value: mpq | None, atol: mpq, rtol: mpq) -> Window:
        """All t with ``|value - t| <= atol + rtol * |t|``, for rtol < 1. None stands for NaN, which fits no t.

        >>> [str(end) for end in Window.around(mpq(10), mpq(1), mpq(1, 2))]
        ['6', '22']
        """
        if value is None:
            return cls(mpq(1), mpq(0))
        if not is_finite(value):
            return cls(value, value)
        low, high = value - atol, value + atol
        return cls(low / (1 + rtol if low > 0 else 1 - rtol), high / (1 - rtol if high > 0 else 1 + rtol))

    @property
    def empty(self) -> bool:
        return self.low > self.high

    @property
    def is_finite(self) -> bool:
        """Whether it is neither empty nor an infinity."""
        return not self.empty and is_finite(*self)

    @property
    def radius(self) -> mpq:
        return (self.high - self.low) / 2 if self.is_finite else mpq(0)

    def verdict(self, lower: mpq, upper: mpq) -> str:
        if self.empty or upper < self.low or lower > self.high:
            return REFUTED
        return CONFIRMED if self.low <= lower and upper <= self.high else UNDECIDED

    def mapped(self, factor: mpq | int, shift: mpq | int = 0) -> Window:
        """The image of a window that is not empty."""
        return Window(*sorted(factor * end + shift for end in self))


def distance(value: mpq, lower: mpq, upper: mpq) -> mpq:
    """From a number to the nearest point of an enclosure."""
    return width_of(value, lower) if value < lower else width_of(upper, value) if value > upper else mpq(0)
