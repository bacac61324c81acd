"""How fast the chance to win falls as the debt grows, where a run may go on trying for as long as it likes.

Win 1 with chance 1/3 or lose 1, and leave when you please. From any debt a run can get ahead, so no finite grid shows
that this is unlikely. But 2**x does not rise on average, and so Val(x) is at most 2**x. That is rule V10.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from proofs_check.rationals import width
from proofs_check.sizes import limit

from ...budget import Budget
from ...fixed_points.ending.course import Course
from ...fixed_points.ending.exactly import Effort, GainsForEver, TooDear, solve_exactly
from ...fixed_points.ending.system import System
from ...numbers import ceil

LONGEST = 256  # Units in the largest gain. Powers of the base have so many times its digits.
TRIES = 14  # Each halves the distance of the base from 1.
BITS = 2**22  # Of effort, for each try.
GRAIN = mpq(1, 2**60)  # A bound is rounded up to this.


class Decay(NamedTuple):
    """Val(s, x) is at most ``weights[s] * base**floor(x / unit)``."""

    unit: mpq
    base: mpq
    weights: list[mpq]

    def below(self, wealth: mpq) -> list[mpq]:
        """The most that Val is in each state, at any lower wealth."""
        power = self.base ** max(ceil(wealth / self.unit) - 1, -limit("digits") // (4 * width(self.base) + 4))
        return [ceil(weight * power / GRAIN) * GRAIN for weight in self.weights]

    def to_json(self, course: Course) -> dict[str, Any]:
        weights = dict(zip(course.states, map(str, self.weights), strict=True))
        return {"unit": str(self.unit), "base": str(self.base), "weights": weights}


def find_decay(course: Course, budget: Budget) -> Decay | None:
    """None if some strategy does not drift downward."""
    system, unit = course.system, course.unit * ceil(course.largest / course.unit / LONGEST or mpq(1))
    gains, is_stop = course.in_units(unit, upward=True), system.target == system.size
    for halvings in range(TRIES):
        base = 1 + mpq(1, 2**halvings)
        weighted = System(system.options, system.moves, system.target, system.chance * base**gains)
        constants = np.add.reduceat(weighted.chance * is_stop, system.start)
        try:
            weights = solve_exactly(weighted, constants, False, True, Effort(budget, BITS)).values
        except (
            TooDear,
            GainsForEver,
            ZeroDivisionError,
            ValueError,
        ):  # The weights of some cycle multiply to 1 or more.
            continue
        if (weights >= 0).all() and (weighted.expected(np.append(weights, 1)) <= weights[system.owner]).all():
            return Decay(unit, base, weights.tolist())
    return None
