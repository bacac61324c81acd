"""The functions of wealth in an accepted proof. A curve's values come from the checker's own code."""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property

from gmpy2 import mpq

from proofs_check import limits
from proofs_check.curve import Curve

from .claims import Json

UNLIMITED = 10**18  # The proof has been accepted, perhaps under higher limits than hold now.

Point = tuple[mpq, mpq]


class Piecewise(ABC):
    """Piece 0 lies left of ``start(0)``, and piece i + 1 begins at ``start(i)``. A lower one names `actions`."""

    actions: Sequence[str]

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of starts."""

    @abstractmethod
    def start(self, i: int) -> mpq: ...

    @abstractmethod
    def at(self, wealth: mpq) -> mpq: ...

    @property
    @abstractmethod
    def first_hope(self) -> int:
        """The first piece that promises anything, or else the last."""

    def ranges(self, first: int) -> tuple[list[mpq], list[str]]:
        """The wealths at which the action changes, and the actions, of which there is one more.

        The action of the `first` piece serves before it too.
        """
        actions = self.actions
        changes = [i for i in range(first, self.size) if actions[i] != actions[i + 1]]
        return list(map(self.start, changes)), [actions[first], *(actions[i + 1] for i in changes)]

    @property
    def span(self) -> tuple[mpq, mpq]:
        """It is 0, or linear, below the first wealth, and constant from the second on."""
        return self.start(max(self.first_hope - 1, 0)), self.start(self.size - 1)


class Graph(Piecewise):
    """One of the proof's curves, read as the checker read it."""

    def __init__(self, fields: Json, of_shortfall: bool) -> None:
        with limits(digits=UNLIMITED, bytes=UNLIMITED):
            self._curve = Curve(fields, "an accepted curve", 0, int(of_shortfall))
        self.actions = fields.get("actions", ())

    @property
    def size(self) -> int:
        return len(self._curve.starts)

    def start(self, i: int) -> mpq:
        return mpq(self._curve.origin + self._curve.step * self._curve.starts[i])

    def at(self, wealth: mpq) -> mpq:
        return mpq(self._curve.value(wealth))

    @cached_property
    def first_hope(self) -> int:
        pieces = zip(self._curve.heights, self._curve.slopes, strict=True)
        return next((i for i, (height, slope) in enumerate(pieces) if height > 0 or slope > 0), self.size)

    def corners(self, shift: mpq) -> tuple[Point, ...]:
        """From left to right, moved by `shift`. Where two share a wealth the curve jumps, and the later one holds."""
        curve = self._curve
        return tuple(
            (self.start(i) + shift, mpq(curve.grain * height))
            for i, pair in enumerate(zip(curve.limits, curve.heights[1:], strict=True))
            for height in dict.fromkeys(pair)
        )

    def peak(self, slope: mpq) -> mpq:
        """The supremum of (the curve) - slope * wealth."""
        return mpq(self._curve.peak(slope))

    def peak_at(self, slope: mpq) -> mpq:
        """The start at which that is highest. It only picks a wealth: what holds there is for `at` to say."""
        curve = self._curve
        rise, run = map(int, (slope * curve.step / curve.grain).as_integer_ratio())
        heights = [run * height - rise * u for u, height in zip(curve.starts, curve.heights[1:], strict=True)]
        return self.start(heights.index(max(heights)))


class Entries(Piecewise):
    """Values (wealth, probability, action) that a table proves. More wealth never hurts, so each serves to the next."""

    def __init__(self, entries: list[tuple[mpq, mpq, str]]) -> None:
        self._wealths, values, actions = zip(*sorted(entries), strict=True)
        self._values, self.actions = (mpq(0), *values), (actions[0], *actions)

    @property
    def size(self) -> int:
        return len(self._wealths)

    def start(self, i: int) -> mpq:
        return self._wealths[i]

    def at(self, wealth: mpq) -> mpq:
        return self._values[bisect_right(self._wealths, wealth)]

    @cached_property
    def first_hope(self) -> int:
        return next(i for i, value in enumerate(self._values) if value > 0)
