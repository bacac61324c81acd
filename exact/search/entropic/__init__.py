"""Entropic risk, which needs no curve over wealth. Its amounts are returns with the first reward discounted too.

``engine``   from a coarse proof to a fine one, within the budget
``drafts``   what some first rows prove, and what their check will cost
``cover``    the aversions that an entropic value-at-risk needs
``chains``   the rows below a first one, at one precision
``rows``     a row, the states that it has, and one Bellman step in floats, long floats or rationals
"""

from ...goals import EntropicGoal
from ..engine import Engine, Offers, Search


def back_up_rows(search: Search) -> Offers:
    """Bound ERM in all states at one aversion, from its bounds at that aversion discounted by a step.

    Toss a fair coin for ±1 at interest 2, and ask at aversion 1. The tosses count 1, 1/2, 1/4 and so on, so the rows
    have those aversions, and each takes ln cosh of its own off the mean 0. After a dozen rows the rest is within 10**-7
    of the mean. The sum is ln(sinh(2) / 2), so ERM is -0.5952...
    """
    from .engine import enclose  # It needs NumPy, which a short command should not have to load.

    yield enclose(search.problem)


AVERSIONS = Engine("aversions", (EntropicGoal,), lambda search: True, back_up_rows)
