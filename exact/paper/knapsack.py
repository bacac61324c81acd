"""The two reductions from Knapsack that make approximating W hard.

In state ``s1``, ``s2``, ... a strategy packs an item or leaves it. A packed item adds its value to the probability of
winning. An item that is left adds its weight to the wealth, and the last state is solvent only if enough was left.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from gmpy2 import mpq

from .. import queries
from ..budget import Budget
from ..errors import InputError, show
from ..model import Model
from ..numbers import Number, plain, positive, rational
from ..results.answers import Result

__all__ = ["Knapsack", "Reduction", "Solution"]


class Reduction(NamedTuple):
    """The instance has a solution exactly when W(state, prob) <= 0, and otherwise W exceeds twice `tol`.

    Attributes
    ----------
    model, state, prob, tol
        The arguments for `exact.wealth`.
    """

    model: Model
    state: str
    prob: mpq
    tol: mpq


@dataclass(frozen=True)
class KnapsackSolution:
    """The answer to a Knapsack instance.

    Attributes
    ----------
    solvable : bool or None
        None if the enclosure is too wide to tell.
    packed : tuple of int or None
        For a yes, items that fit and reach the target, numbered from 1.
    result : Result
        The enclosure of W.
    """

    solvable: bool | None
    packed: tuple[int, ...] | None
    result: Result


Solution = KnapsackSolution  # Its released name.


class Knapsack:
    """Is there a set of items with total weight at most `capacity` and total value at least `target`?

    Parameters
    ----------
    weights : iterable of int
    values : iterable of number
    capacity : int
    target : number

    References
    ----------
    The hardness theorem of the paper's section 4.2, and appendix B.7, whose figure shows the example.

    Examples
    --------
    >>> instance = Knapsack(weights=[2, 3], values=["1/16", "1/8"], capacity=3, target="1/8")
    >>> print(instance.reduce().prob, instance.solve().packed)
    5/8 (2,)
    """

    def __init__(self, weights: Iterable[Number], values: Iterable[Number], capacity: Number, target: Number) -> None:
        self.weights = tuple(_whole(w, f"The weight of item {i}", 1) for i, w in _numbered(weights, "weights"))
        self.values = tuple(positive(v, f"The value of item {i}") for i, v in _numbered(values, "values"))
        self.capacity, self.target = _whole(capacity, "The capacity", 0), rational(target, "The target")
        if len(self.weights) != len(self.values) or not self.weights:
            raise InputError(
                "A Knapsack instance needs one or more items, each with a weight and a value, but the weights number"
                f" {len(self.weights)} and the values {len(self.values)}."
            )
        if self.target < 0:
            raise InputError(f"The target must not be negative, but is {plain(self.target)}.")

    def __repr__(self) -> str:
        return f"<Knapsack: {len(self.weights)} items, capacity {self.capacity}, target {plain(self.target)}>"

    def reduce(self, part: int = 1) -> Reduction:
        """The question about W that decides the instance.

        Parameters
        ----------
        part : {1, 2}
            Part 1 has large gains and the tolerance 1/8. Part 2 divides both by the total weight.

        Returns
        -------
        Reduction
        """
        if part not in (1, 2):
            raise InputError(f"The reduction has parts 1 and 2, not {show(part)}.")
        weights, values = self.weights, self.values
        if len(weights) == 1:  # The construction needs two items, so add one that cannot be packed.
            weights, values = (*weights, self.capacity + 1), values * 2
        return construct(weights, values, self.capacity, self.target, part)

    def solve(
        self, part: int = 1, *, method: str = "paper", time_limit: Number | Budget | None = None
    ) -> KnapsackSolution:
        """Decide the instance by `exact.wealth`.

        For a yes, the items are read off the certified strategy and tested against the capacity and the target. A no
        rests on the certified W > 0 and on the paper's reduction.

        Parameters
        ----------
        part : {1, 2}
            Part 1 has large gains and the tolerance 1/8. Part 2 divides both by the total weight.
        method : {"paper", "curves"}
            Of `exact.wealth`.
        time_limit : number or Budget, optional
            Seconds. Then the instance may stay undecided.

        Returns
        -------
        Solution
        """
        model, state, prob, tol = self.reduce(part)
        result = queries.wealth(model, state, prob, tol, method=method, time_limit=time_limit)
        if result.lower > 0:
            return KnapsackSolution(False, None, result)
        if result.upper <= 2 * tol:  # A yes rests on the packing alone, so it does not trust the reduction.
            weight, value = self._totals(packed := self._packed(model, result))
            if weight <= self.capacity and value >= self.target:
                return KnapsackSolution(True, packed, result)
        return KnapsackSolution(None, None, result)

    def _totals(self, packed: tuple[int, ...]) -> tuple[mpq, mpq]:
        """The weight and the value of some items."""
        return mpq(sum(self.weights[i - 1] for i in packed)), mpq(sum(self.values[i - 1] for i in packed))

    def _packed(self, model: Model, result: Result) -> tuple[int, ...]:
        """Follow the strategy along the one run that meets every item."""
        packed, wealth = [], result.upper
        for item in range(1, len(self.weights) + 1):
            action = result.strategy.action(f"s{item}", wealth)
            (choice,) = model.actions[f"s{item}"][action]
            wealth = model.interest**2 * wealth + model.actions[choice.target]["b"][0].gain
            if action.endswith("+"):
                packed.append(item)
        return tuple(packed)


def construct(weights: tuple[mpq, ...], values: tuple[mpq, ...], capacity: mpq, target: mpq, part: int) -> Reduction:
    """The appendix's model, with its names, for two or more items."""
    n, total = len(weights), sum(weights)
    alpha, rho = mpq(1, n**2), 1 + mpq(1, 4 * n**2)
    shrink = min(1, alpha / sum(values))
    unit, ruin = (mpq(1), -2 * (total + 1)) if part == 1 else (1 / total, -2)
    rows: list[tuple[str, str, str, Any, Any]] = []
    for i, (weight, value) in enumerate(zip(weights, values, strict=True), 1):
        alive, left = 1 - (i - 1) * alpha, weight * unit / rho ** (2 * (n - i))
        rows += [
            (f"s{i}", f"a{i}+", f"s{i}+", 1, 0),
            (f"s{i}", f"a{i}-", f"s{i}-", 1, 0),
            (f"s{i}+", "b", "t1", value * shrink / alive, 0),
            (f"s{i}+", "b", "t2", (alpha - value * shrink) / alive, 0),
            (f"s{i}+", "b", f"s{i + 1}", 1 - alpha / alive, 0),
            (f"s{i}-", "b", "t3", alpha / alive, left),
            (f"s{i}-", "b", f"s{i + 1}", 1 - alpha / alive, left),
        ]
    loops = {f"s{n + 1}": -(total - capacity) * unit * (rho - 1), "t1": 1, "t2": ruin, "t3": ruin}
    rows += [(state, "b", state, 1, gain) for state, gain in loops.items()]
    # A target that would make p exceed 1 is out of reach, and so is the one that makes it 1.
    prob = min(mpq(1), 1 + target * shrink - mpq(1, n))
    return Reduction(Model(rows, rho, initial="s1"), "s1", prob, unit / 8)


def _numbered(entries: Iterable[Number], what: str) -> Iterable[tuple[int, Number]]:
    if isinstance(entries, str | bytes | Mapping) or not isinstance(entries, Iterable):
        raise InputError(f"The {what} must be a list of numbers, not {repr(entries)[:60]}.")
    return enumerate(entries, 1)


def _whole(value: Number, what: str, least: int) -> mpq:
    number = rational(value, what)
    if number.denominator != 1 or number < least:
        hint = " Multiply the weights and the capacity by a common denominator." if number > 0 else ""
        raise InputError(f"{what} must be a whole number of at least {least}, but is {plain(number)}.{hint}")
    return number
