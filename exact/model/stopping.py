"""When a run stops and who wins. A model gives the floor, a question the horizon, and a certificate has both."""

from typing import NamedTuple

from gmpy2 import mpq

from proofs_check.certificate import solvency

from ..numbers import plain


class Stopping(NamedTuple):
    """A run stops and loses once its wealth is below the `floor`. It stops after `horizon` steps if it has not yet.

    With neither, it goes on for ever as in the paper, and wins unless its wealth tends to minus infinity.

    >>> print(Stopping(floor=mpq(0), horizon=30).in_words())
    Solvent means that wealth is not below 0 at any of the steps 0 to 30.
    """

    floor: mpq | None = None
    horizon: int | None = None

    @property
    def terms(self) -> dict[str, mpq]:
        """What differs from the paper's question, by name. Whatever shows an answer must show these."""
        return {name: mpq(term) for name, term in self._asdict().items() if term is not None}

    @property
    def needed_at_horizon(self) -> mpq:
        """The least wealth with which a run that reaches the horizon wins."""
        return self.floor or mpq(0)

    def floored(self, wealth: mpq) -> mpq:
        """The least wealth from this one on at which a run has not lost."""
        return wealth if self.floor is None else max(self.floor, wealth)

    def in_words(self) -> str:
        """The checker's own sentence."""
        return solvency(None if self.floor is None else plain(self.floor), self.horizon)
