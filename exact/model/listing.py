"""`Model.actions`: the outcomes as users read them, with no factor unless they differ in it."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from gmpy2 import mpq

from .arena import Arena
from .names import ByName


class Outcome(NamedTuple):
    target: str
    probability: mpq
    gain: mpq


class OwnOutcome(NamedTuple):
    """Where factors differ. Code that unpacks three entries fails on it, and so cannot drop the factor in silence."""

    target: str
    probability: mpq
    gain: mpq
    factor: mpq


Listing = Mapping[str, Mapping[str, tuple[Outcome, ...]]]


def listed(arena: Arena) -> Listing:
    shape: Any = OwnOutcome if arena.has_own_factors else Outcome
    kept = len(shape._fields)
    tables = {
        state: MappingProxyType(ByName({a: tuple(shape(*o[:kept]) for o in each) for a, each in table.items()}))
        for state, table in arena.actions.items()
    }
    return MappingProxyType(ByName(tables))
