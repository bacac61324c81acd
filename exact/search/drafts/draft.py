"""A proof as it stands at one moment. The search goes on, and may come back to it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

from ...certificate import Json
from ...goals import Proved
from .band import Band

INTEGERS = 12  # That the checker holds for each piece: six on each side.


class Side(Protocol):
    """One family of curves, with what exact work has added to them."""

    def pieces(self, state: str) -> int: ...

    def bits(self) -> dict[str, int]: ...

    def to_json(self, state: str) -> Json: ...


class Draft:
    """Two families on top of a `band`, and what they prove."""

    def __init__(self, states: Sequence[str], band: Band, lower: Side, upper: Side, proved: list[Proved]) -> None:
        self.states, self.band, self.lower, self.upper, self.proved = states, band, lower, upper, proved

    def pieces(self, state: str) -> int:
        """At most, in the longer of a state's two curves."""
        return max(self.lower.pieces(state), self.upper.pieces(state))

    @cached_property
    def bits(self) -> dict[str, int]:
        """By how much exact work lengthens every number of a state's curves."""
        lower, upper = self.lower.bits(), self.upper.bits()
        return {state: max(lower.get(state, 0), upper.get(state, 0)) for state in lower | upper}

    @property
    def long_bytes(self) -> int:
        """About what that length adds to the checker's integers."""
        return sum(INTEGERS * self.pieces(state) * bits // 8 for state, bits in self.bits.items())

    def to_json(self) -> Json:
        sides = {"lower": self.lower, "upper": self.upper}
        return {name: {state: side.to_json(state) for state in self.states} for name, side in sides.items()}
