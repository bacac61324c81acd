"""The kinds of question. Each owns its goal, its words and its start, and all else asks it for those.

``kind``      what a kind must have
``solved``    those that are solved for all states at once, or decided: the bounds, the mean and `sure`
``searched``  those that a search encloses, and ``entropic`` the two of them that need no curve
"""

from typing import TypeAlias

from ..certificate.claims import Enclosed
from .entropic import ERM, EVAR
from .kind import Asked, Column, Kind, Named, Searched, is_return, notation, return_factor, scale_of
from .searched import CURVE, CVAR, THRESHOLD, VALUE, VAR, WEALTH
from .solved import ALL_BOUNDS, EACH_BOUND, MEAN, SURE, AllBounds, Bound, Mean, Sure

__all__ = [
    "COLUMNS",
    "KINDS",
    "NAMED",
    "SEARCHED",
    "AnyKind",
    "Asked",
    "Kind",
    "Named",
    "Searched",
    "is_return",
    "notation",
    "quantity",
    "return_factor",
    "scale_of",
]

AnyKind: TypeAlias = AllBounds | Bound | Mean | Sure | Searched

_ALL: tuple[AnyKind, ...] = (ALL_BOUNDS, *EACH_BOUND, MEAN, SURE, WEALTH, VALUE, VAR, CVAR, ERM, EVAR, THRESHOLD, CURVE)

KINDS = {kind.name: kind for kind in _ALL}
SEARCHED = {kind.name: kind for kind in _ALL if isinstance(kind, Searched)}
NAMED: dict[str, Named] = {kind.name: kind for kind in _ALL if isinstance(kind, Named)}
COLUMNS: dict[str, Column] = {name: kind.column for name, kind in NAMED.items() if kind.column}
"""The kinds that a row of a table can ask for."""


def quantity(number: Enclosed, horizon: int | None, is_worst: bool = False) -> str:
    """What a claim is about, in the paper's symbols."""
    return notation(NAMED[number.kind], number.state, number.level, horizon, is_worst)
