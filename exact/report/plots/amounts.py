"""What the axis of wealth shows in a picture of a strategy: wealth itself, or the return for which it stands."""

from typing import NamedTuple

from gmpy2 import mpq

from ...certificate import accepted
from ...certificate.claims import Enclosures
from ...kinds import KINDS, scale_of
from ...results.strategy import Strategy, claim_of
from .canvas import near


class Amounts(NamedTuple):
    """The axis shows wealth times `scale`. The other fields are its words for wealth, L and W1."""

    scale: mpq
    name: str
    L: str
    W1: str

    @classmethod
    def of(cls, strategy: Strategy) -> "Amounts":
        read = accepted(strategy.certificate)
        claim = claim_of(strategy) or read.claim_as(Enclosures, "wealth").members[0]
        if (scale := scale_of(KINDS[claim.kind], read.interest, claim.discount_first)) > 0:
            return cls(scale, "wealth", "L", "W1")
        return cls(scale, "return still to be earned", "best possible", "best sure")

    @property
    def are_returns(self) -> bool:
        return self.scale < 0

    def at(self, wealth: mpq) -> float:
        return near(self.scale * wealth)
