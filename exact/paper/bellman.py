"""The appendix's Bellman operator, whose fixed point is W. For 0 < p <= 1:

    𝓛(V)(s, p) = min over actions, inf over q, max over the outcomes with q > 0 of (V(t, q) - g) / ρ,

where q gives each outcome a probability of winning, and their mean is at least p. The paper's maximum also takes in
the outcomes with q = 0, which a strategy is free to give up.

The operator is a contraction with factor 1/ρ. Applied n times to U, it gives the least wealth that reaches a rentier
configuration within n steps with probability p. A step function stays one, so all of this is exact, but the number
of steps can grow exponentially with n.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate, pairwise
from operator import itemgetter

from gmpy2 import mpq

from ..errors import InputError, enforce, show
from ..fixed_points.bounds import solve_bounds
from ..model import Model, Name, arena_of, as_name
from ..model.requirements import require_interest
from ..numbers import Number, rational, read_probability

__all__ = ["Requirement", "bellman", "iterates"]

Corner = tuple[mpq, mpq]


class Requirement:
    """A vector V: for each state, the wealth that is required for each probability, as a rising step function.

    Parameters
    ----------
    corners : mapping
        By state, pairs (p, x), the last with p = 1. V(s, ·) is x from just above the corner before, up to p.

    Examples
    --------
    >>> V = Requirement({"s": [("1/2", -1), (1, 3)]})
    >>> print(V.wealth("s", "1/2"), V.wealth("s", "0.51"), V.prob("s", 0))
    -1 3 1/2
    """

    def __init__(self, corners: Mapping[str, Iterable[tuple[Number, Number]]]) -> None:
        self.corners = {
            as_name(state, "A state"): [(rational(p, "A probability"), rational(x, "A wealth")) for p, x in pairs]
            for state, pairs in corners.items()
        }
        for state, pairs in self.corners.items():
            rising = all(p < q and x <= y for (p, x), (q, y) in pairwise(pairs))
            if not (pairs and rising and pairs[0][0] > 0 and pairs[-1][0] == 1):
                raise InputError(
                    f"The corners of state {show(state)} need probabilities that rise from above 0 to 1,"
                    " and wealths that do not fall."
                )

    @classmethod
    def constant(cls, wealths: Mapping[str, Number]) -> Requirement:
        """The vector that does not depend on the probability.

        Parameters
        ----------
        wealths : mapping
            By state.
        """
        return cls({state: [(1, wealth)] for state, wealth in wealths.items()})

    def wealth(self, state: Name, prob: Number) -> mpq:
        """V(state, prob).

        Parameters
        ----------
        state : str or int or tuple
        prob : number
            In (0, 1].
        """
        corners, p = self._of(state), read_probability(prob)
        return corners[bisect_left(corners, p, key=itemgetter(0))][1]

    def prob(self, state: Name, wealth: Number) -> mpq:
        """The largest p with V(state, p) <= wealth, or 0.

        Parameters
        ----------
        state : str or int or tuple
        wealth : number
        """
        corners = self._of(state)
        index = bisect_right(corners, rational(wealth, "The wealth"), key=itemgetter(1))
        return corners[index - 1][0] if index else mpq(0)

    def distance(self, other: Requirement) -> mpq:
        """The distance in the supremum norm.

        Parameters
        ----------
        other : Requirement
        """
        return max(
            abs(self.wealth(state, p) - other.wealth(state, p))
            for state in self.corners | other.corners
            for p, _ in self._of(state) + other._of(state)
        )

    def _of(self, state: Name) -> list[Corner]:
        if (name := as_name(state, "A state")) not in self.corners:
            raise InputError(f"The vector has no state {show(name)}.")
        return self.corners[name]

    def __repr__(self) -> str:
        return f"<Requirement with {sum(map(len, self.corners.values())):,} corners>"


def bellman(model: Model, vector: Requirement) -> Requirement:
    """One step of the Bellman operator 𝓛, exactly. No checker sees it.

    With wealth x an action attains the mean of the largest q that each outcome can then afford.

    Parameters
    ----------
    model : Model
    vector : Requirement

    Returns
    -------
    Requirement

    References
    ----------
    The paper's appendix B.3.
    """
    require_interest(model, "The Bellman operator")
    image, size = {}, 0
    for state, table in arena_of(model).actions.items():
        attained: dict[mpq, mpq] = {}
        for outcomes in table.values():
            rises = sorted(
                ((x - gain) / model.interest, probability * (q - before))
                for target, probability, gain, *_ in outcomes
                for (before, _), (q, x) in pairwise([(mpq(0), mpq(0)), *vector._of(target)])
            )
            for (x, _), total in zip(rises, accumulate(rise for _, rise in rises), strict=True):
                attained[x] = max(total, attained.get(x, 0))
        corners: list[Corner] = []
        for x in sorted(attained):
            if not corners or attained[x] > corners[-1][0]:
                corners.append((attained[x], x))
        image[state], size = corners, size + len(corners)
        enforce("pieces", size, "The image under the Bellman operator")
    return Requirement(image)


def iterates(model: Model, start: Requirement | None = None) -> Iterator[Requirement]:
    """V, 𝓛(V), 𝓛(𝓛(V)) and so on without end.

    Parameters
    ----------
    model : Model
    start : Requirement, optional
        V. By default U, and then the iterates fall to W.

    Yields
    ------
    Requirement

    References
    ----------
    The paper's appendix B.3.

    Examples
    --------
    >>> import exact, itertools
    >>> falling = itertools.islice(iterates(exact.load("example:running")), 0, 10, 3)
    >>> print(*(V.wealth("s0", "0.1") for V in falling))
    20/3 -113/12 -995/96 -8051/768
    """
    require_interest(model, "The Bellman operator")
    vector = start or Requirement.constant(solve_bounds(arena_of(model)).U)
    while True:
        yield vector
        vector = bellman(model, vector)
