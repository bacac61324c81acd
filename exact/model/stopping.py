"""When a run stops and who wins. A model gives the floor and the ends, a question the horizon, a certificate all."""

from typing import NamedTuple

from gmpy2 import mpq

from proofs_check.ends import solvency
from proofs_check.model import Stops

from ..numbers import plain


class Stopping(NamedTuple):
    """A run stops and loses once its wealth is below the `floor`. It stops after `horizon` steps if it has not yet.

    `stops` has the ends, and what a run earns and needs where it stops. With none of all these, it goes on for ever as
    in the paper, and wins unless its wealth tends to minus infinity. If it `must_end`, such a run loses.

    >>> print(Stopping(floor=mpq(0), horizon=30).in_words())
    Solvent means that wealth is not below 0 at any of the steps 0 to 30.
    """

    floor: mpq | None = None
    horizon: int | None = None
    stops: Stops = Stops()
    must_end: bool = False

    def __hash__(self) -> int:
        return hash((self.floor, self.horizon, self.stops.ends, self.stops.final))

    @property
    def terms(self) -> dict[str, mpq]:
        """The numbers that differ from the paper's question, by name. Whatever shows an answer must show these."""
        numbers = {"floor": self.floor, "horizon": self.horizon, "final": self.stops.final}
        return {name: mpq(term) for name, term in numbers.items() if term is not None}

    @property
    def has_stops(self) -> bool:
        """Whether there are ends, terminal gains or a final wealth."""
        return self.stops != Stops()

    @property
    def pays_at_stop(self) -> bool:
        """Whether a run that stops needs anything but the floor or 0."""
        return bool(self.stops.terminal) or self.stops.final is not None

    @property
    def needed_at_horizon(self) -> mpq:
        """The least wealth with which a run wins that has reached the state after the last layer."""
        return self.floor or mpq(0)

    def floored(self, wealth: mpq) -> mpq:
        """The least wealth from this one on at which a run has not lost."""
        return wealth if self.floor is None else max(self.floor, wealth)

    def in_words(self) -> str:
        """The checker's own sentence."""
        floor, final = (None if term is None else plain(term) for term in (self.floor, self.stops.final))
        return solvency(floor, self.horizon, final, None if self.stops.ends is None else self.must_end)
