"""The kinds that need no search: tables with a row for every state, and the qualitative problem."""

from typing import Literal

from ..certificate import Json
from ..certificate.claims import BoundsTable, Claim, Decided, MeanTable
from .kind import Asked, Column, Kind, Named, Words
from .searched import VALUE


class AllBounds(Kind):
    def fields(self, asked: Asked) -> Json:
        return {"kind": "bounds"}

    def is_answered_by(self, claim: Claim, asked: Asked) -> bool:
        return isinstance(claim, BoundsTable)


class Bound(Named, AllBounds):
    """One number of that table."""


class Mean(Named):
    """Exact, unless it is asked with a tolerance. An exact table answers it either way."""

    def fields(self, asked: Asked) -> Json:
        # The first format has no convention here, so that field is left out if it is false.
        convention = {"discount_first": True} if asked.discount_first else {}
        return {"kind": "mean" if asked.tol is None else "mean_enclosure", **convention}

    def is_answered_by(self, claim: Claim, asked: Asked) -> bool:
        if not isinstance(claim, MeanTable):
            return False
        is_there = not asked.state or asked.state in claim.rows
        return is_there and claim.discount_first == asked.discount_first and (claim.is_exact or asked.tol is not None)


class Sure(Kind):
    def fields(self, asked: Asked) -> Json:
        return {"kind": "sure", "state": asked.state, "wealth": str(asked.level)}

    def is_answered_by(self, claim: Claim, asked: Asked) -> bool:
        return isinstance(claim, Decided) and (claim.state, claim.wealth) == (asked.state, asked.level)


def _bound(name: str, symbol: str, better: Literal[-1, 0]) -> Bound:
    formula = symbol + "%(mark)s(%(state)s%(terms)s)"
    return Bound(
        name=name,
        level=None,
        of_return=False,
        needs_plain=False,
        takes=("horizon",),
        unit="money",
        words=Words(name + "(%(state)s)", formula, f"${formula} %(relation)s$"),
        column=Column(name, f"${symbol}$", better, None),
    )


ALL_BOUNDS = AllBounds(name="bounds", level=None, of_return=False, needs_plain=False, takes=("horizon",))
EACH_BOUND = _bound("L", "L", -1), _bound("W1", "W_1", -1), _bound("U", "U", 0)
MEAN = Mean(
    name="mean",
    level=None,
    of_return=True,
    needs_plain=True,
    takes=("tol", "horizon", "worst"),
    unit="money",
    words=Words(
        "mean(%(state)s)",
        r"\mathrm{mean}%(mark)s%(index)s(%(state)s)%(scale)s",
        "the %(best)sexpected return from %(place)s%(steps)s (first reward %(first)s) %(is)s",
    ),
    column=Column("mean", "Mean", 1, None),
)
SURE = Sure(name="sure", level=VALUE.level, of_return=False, needs_plain=True, takes=())
