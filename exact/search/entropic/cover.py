"""The aversions of an entropic value-at-risk. Its lower end needs one good aversion, and its upper end all of them.

They stand at places on a logarithmic axis. Wherever the bound between two neighbours is too high, a place is added.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache

import gmpy2
from gmpy2 import mpfr, mpq

from proofs_check.entropic import LOWER, UPPER

from ...goals import EntropicGoal
from ...numbers import ceil, floor, magnitude
from .chains import Chains, Rung, Setting
from .drafts import Draft
from .rows import Row

STRIDE = 4  # The factor from the outermost aversion to a new one. With less it takes more rounds to reach the peak.
NEAR = mpq(1, 8)  # Of the tolerance. A better place is worth a lower chain of its own if it promises that much more.


class Cover:
    """With a discount and no horizon, whole `places` are a factor ρ apart, so they share one chain of rows."""

    def __init__(self, setting: Setting) -> None:
        self.is_shared = setting.horizon is None
        self.ratio, self.places = setting.rho if self.is_shared else mpq(2), set[mpq]()

    def place_of(self, aversion: mpq) -> int:
        """The first whole one from there on."""
        return int(gmpy2.ceil(gmpy2.log(aversion) / gmpy2.log1p(self.ratio - 1)))

    def rung(self, place: mpq) -> Rung:
        """Its further bases are those of ever simpler places just before it."""
        power, places = floor(place) if self.is_shared else 0, [place]
        while places[-1].denominator > 1:
            places.append(places[-1] - mpq(1, places[-1].denominator))
        return Rung(tuple(_raised(self.ratio, each - power) for each in places), power)

    def drafts(
        self, chains: Chains, goals: list[EntropicGoal], tols: list[mpq], lower: list[Row], span: mpq
    ) -> Iterator[Draft]:
        """One for each round, until the goals are within these tolerances. The `lower` rows are known already."""
        least, stride = self.place_of(chains.least_aversion), max(1, self.place_of(mpq(STRIDE)))
        if not self.places:
            middle = self.place_of(1 / (chains.setting.size or 1))
            self.places = {mpq(max(least, stride * math.ceil(middle / stride)))}
        lower = [*lower, *([chains.lower(mpq(0))] if any(goal.risk == 1 for goal in goals) else [])]
        while True:
            places = sorted(self.places)
            upper = [chains.mean, *chains.upper(list(map(self.rung, places)))]
            for goal, tol in zip(goals, tols, strict=True):
                promise, aversion = _promised(draft := Draft(chains.setting, [goal], lower, upper, span), goal)
                lower = lower + ([chains.lower(aversion)] if promise > draft.attained(goal)[0] + NEAR * tol else [])
            yield (draft := Draft(chains.setting, goals, lower, upper, span))
            lower, more = draft.first[LOWER], set[mpq]()
            for goal, tol, proved in zip(goals, tols, draft.proved, strict=True):
                # More places are in vain if the rows themselves are too far apart.
                if not proved.met and _promised(draft, goal)[0] < (most := draft.attained(goal)[0] + tol) - NEAR * tol:
                    more |= {_between(places, k, stride) for k, cap in enumerate(draft.caps(goal)) if cap > most}
            if not (more := {max(place, mpq(least)) for place in more} - self.places):
                return
            self.places |= more


def _promised(draft: Draft, goal: EntropicGoal) -> tuple[mpq, mpq]:
    """The most that a lower row could give at one of the draft's aversions, and that aversion."""
    loss = draft.logarithm(goal.risk, UPPER)
    return max((row.value(goal.state) + loss / row.aversion, row.aversion) for row in draft.upper[1:])


def _between(places: list[mpq], k: int, stride: int) -> mpq:
    """A new place just before the k-th. Between two it is the simplest near their middle, so that chains are shared."""
    if k in (0, len(places)):
        return places[0] - stride if k == 0 else places[-1] + stride
    low, high = places[k - 1], places[k]
    step, third = mpq(1), (high - low) / 3
    while (place := ceil((low + third) / step) * step) > high - third:
        step /= 2
    return place


@lru_cache(2**12)
def _raised(ratio: mpq, exponent: mpq) -> mpq:
    """With just enough digits to keep the places in their order."""
    with gmpy2.context(precision=2 * exponent.denominator.bit_length() + ratio.denominator.bit_length() + 64):
        power = mpq(mpfr(ratio) ** mpfr(exponent))
    digit = mpq(10) ** (magnitude(power * min(1, ratio - 1) / exponent.denominator) - 3)
    return floor(power / digit) * digit
