"""A lower and an upper curve for each state, which pass the check as they are."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from gmpy2 import mpq

from ...fixed_points.bounds import Vectors
from ...numbers import ceil
from .lattice import LatticeCurve


class Band(NamedTuple):
    """The lower and the upper curve of each state. It `is_rough` if it shows no more than L and W1 do."""

    lower: Callable[[str], LatticeCurve]
    upper: Callable[[str], LatticeCurve]
    is_rough: bool = False

    @classmethod
    def of_bounds(cls, vectors: Vectors) -> Band:
        lower = {s: LatticeCurve.step(wealth, vectors.action[s]) for s, wealth in vectors.W1.items()}
        upper = {s: LatticeCurve.step(wealth) for s, wealth in vectors.L.items()}
        return cls(lower.__getitem__, upper.__getitem__, is_rough=True)

    @classmethod
    def of_shortfall(cls, vectors: Vectors) -> Band:
        """min(0, x - W1) <= D <= min(0, x - L)."""
        steps = cls.of_bounds(vectors)

        def bent(curve: LatticeCurve) -> LatticeCurve:
            return replace(curve, heights=[0, 0], slopes=[1, 0])

        return cls(lambda state: bent(steps.lower(state)), lambda state: bent(steps.upper(state)), is_rough=True)

    def with_short_origins(self, drift: dict[str, mpq]) -> Band:
        """Long origins make every number of the check long. This band is a few lattice steps wider, and still valid.

        A curve moves outward by c to c + 1 steps, and any factor turns its c into the next state's c + 1 or more.
        """
        c = {state: ceil(steps) for state, steps in drift.items()}
        return Band(cache(lambda s: self.lower(s).moved(c[s])), cache(lambda s: self.upper(s).moved(-c[s])))
