"""The two engines that come before any curve is fitted."""

from ..engine import ON_CURVES, Engine, Offers, Search
from ..work import FIRST_EFFORT


def from_outcomes_alone(search: Search) -> Offers:
    """With no time left for L and W1, the best and the worst outcome stand in for them.

    At interest 2, with gains from -10 to 60, wealth 10 can never fall and wealth below -60 can never rise. So every W
    lies in [-60, 10].
    """
    yield search.conclude()


def look_first(search: Search) -> Offers:
    """A little exact work on top of L and W1. It answers the smallest questions before the kernel is loaded.

    In the paper's running example, investing from wealth -10.5 leads to exactly W1 with probability 0.1, and otherwise
    to below L. The same backups from just below show that no less will do, so W(s0, 0.1) = -10.5.
    """
    search.ledger.reserve = search.ledger.price.of_draft(search.best)
    work = search.start_rough()
    work.settle(FIRST_EFFORT)
    yield work


OUTCOMES_ALONE = Engine(
    "outcomes alone", ON_CURVES, lambda search: not search.problem.part.vectors, from_outcomes_alone
)
FIRST_LOOK = Engine("first look", ON_CURVES, lambda search: True, look_first)
