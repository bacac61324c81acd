"""A row of an entropic proof, and the step from one row to the next. In arrays, a step is a few calls."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from proofs_check.entropic import LOWER
from proofs_check.playing import START

from ...model import Arena

Array = Any

LAYOUTS = 16  # Kept for reuse. Each has three integers for every outcome, and most searches need only the last few.
STEEPEST = 10**6  # An aversion per unit. Beyond it a float's ERM is the worst outcome, to a thousandth of a unit.


class Layout(NamedTuple):
    """The `actions` and `outcomes` of some states, as positions in the model's arrays, and where each group begins."""

    actions: Array
    outcomes: Array
    first_action: Array
    first_outcome: Array
    state_of: Array  # For each action.
    action_of: Array  # For each outcome.


class Shape:
    """The states of an arena by number. If `is_drawn`, its state `START` is a draw, which takes no step."""

    def __init__(self, arena: Arena, is_drawn: bool) -> None:
        self.arena, self.number = arena, {state: k for k, state in enumerate(arena.states)}
        self.action_names = [action for table in arena.actions.values() for action in table]
        self.outcomes = [outcome for *_, outcome in arena.outcomes()]
        self.targets = np.array([self.number[o.target] for o in self.outcomes])
        self.action_ends = np.cumsum([0, *map(len, arena.actions.values())])
        self.outcome_ends = np.cumsum([0, *(len(each) for table in arena.actions.values() for each in table.values())])
        self._sets: dict[bytes, States] = {}
        self.layout = lru_cache(LAYOUTS)(self._layout)
        self.draw = self.named([START]) if is_drawn else None
        self.stepping = self.named(state for state in arena.states if not (is_drawn and state == START))

    def named(self, names: Iterable[str]) -> States:
        return self.states(np.array([self.number[name] for name in names]))

    def states(self, numbers: Array) -> States:
        """Equal sets are one object, so that they can be keys."""
        members = np.unique(numbers)
        return self._sets.setdefault(members.tobytes(), States(self, members))

    def _layout(self, states: States) -> Layout:
        actions, first_action, state_of = _spread(self.action_ends, states.members)
        outcomes, first_outcome, action_of = _spread(self.outcome_ends, actions)
        return Layout(actions, outcomes, first_action, first_outcome, state_of, action_of)


def _spread(ends: Array, groups: Array) -> tuple[Array, Array, Array]:
    """The members of these groups in one array, where each group begins there, and the group of each member."""
    sizes = ends[groups + 1] - ends[groups]
    firsts, owners = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(groups)), sizes)
    return np.arange(len(owners)) + (ends[groups] - firsts)[owners], firsts, owners


@dataclass(eq=False)
class States:
    shape: Shape
    members: Array

    @cached_property
    def following(self) -> States:
        """Those that any action can lead to."""
        return self.shape.states(self.shape.targets[self.shape.layout(self).outcomes])

    @cached_property
    def size(self) -> int:
        """The number of their outcomes."""
        return len(self.shape.layout(self).outcomes)

    def __or__(self, other: States) -> States:
        return self if self is other else self.shape.states(np.concatenate([self.members, other.members]))


@dataclass(eq=False)
class Row:
    """Its `values` count `unit`s, in the order of its `states`. An aversion of None is infinite.

    It reads the row `later`, or itself if it `loops`, or else the return of no step.
    """

    aversion: mpq | None
    states: States
    values: Array
    unit: mpq
    actions: Array
    later: Row | None = None
    loops: bool = False

    def value(self, state: str) -> mpq:
        return mpq(self.values[np.searchsorted(self.states.members, self.states.shape.number[state])]) * self.unit


class Numbers(NamedTuple):
    """A sort of number, and its functions on arrays."""

    of: Callable[[Any], Any]
    dtype: type
    floor: Callable[[Array], Array]
    exp: Callable[[Array], Array]
    expm1: Callable[[Array], Array]
    log: Callable[[Array], Array]
    log1p: Callable[[Array], Array]


FLOATS = Numbers(float, float, np.floor, np.exp, np.expm1, np.log, np.log1p)
LONG_FLOATS = Numbers(mpfr, object, *(np.frompyfunc(getattr(gmpy2, name), 1, 1) for name in Numbers._fields[2:]))
"""With the precision of gmpy2's current context."""
RATIONALS = LONG_FLOATS._replace(of=mpq)
"""Only for the aversions 0 and infinity."""


class Stepper:
    """Bellman steps in multiples of a `unit`. The `numbers` must hold a quarter of it."""

    def __init__(self, shape: Shape, unit: mpq, numbers: Numbers) -> None:
        self.shape, self.unit, self.numbers = shape, unit, numbers
        self._chances = self.array(o.probability for o in shape.outcomes)
        self._gains = self.array(o.gain / unit for o in shape.outcomes)
        self._discount = numbers.of(1 / shape.arena.interest)
        self._scratch = self.array([0] * len(shape.number))

    def array(self, amounts: Iterable[Any]) -> Array:
        return np.array(list(map(self.numbers.of, amounts)), dtype=self.numbers.dtype)

    def step(self, side: int, aversion: mpq | None, states: States, later: Row | None) -> Row:
        """Floats move outward by half a unit or more, which leaves room for their error and the checker's."""
        values, actions = self.best(aversion, states, later)
        if self.numbers is not RATIONALS:
            values = self.numbers.floor(values - 0.5) if side == LOWER else -self.numbers.floor(-values - 0.5)
        return Row(aversion, states, values, self.unit, actions, later)

    def best(self, aversion: mpq | None, states: States, later: Row | None) -> tuple[Array, Array]:
        """For each state the best ERM of one step and then `later`, and the first action that has it."""
        layout = self.shape.layout(states)
        worths = self._measured(aversion, self._returns(states, later), layout)
        best = np.maximum.reduceat(worths, layout.first_action)
        candidates = np.where(worths == best[layout.state_of], layout.actions, len(self.shape.action_names))
        return best, np.minimum.reduceat(candidates, layout.first_action)

    def spread(self, row: Row) -> mpq:
        """The most by which two outcomes of one of the row's actions differ, in units."""
        layout, returns = self.shape.layout(row.states), self._returns(row.states, row if row.loops else row.later)
        most, least = (each.reduceat(returns, layout.first_outcome) for each in (np.maximum, np.minimum))
        return mpq((most - least)[np.searchsorted(layout.actions, row.actions)].max())

    def _returns(self, states: States, later: Row | None) -> Array:
        outcomes = self.shape.layout(states).outcomes
        returns = self._gains[outcomes]
        if later is not None:
            self._scratch[later.states.members] = later.values
            returns = returns + self._scratch[self.shape.targets[outcomes]]
        return returns if states is self.shape.draw else returns * self._discount

    def _measured(self, aversion: mpq | None, returns: Array, layout: Layout) -> Array:
        """The ERM of each action. Counted from its worst outcome no exponent is positive, so nothing overflows."""
        numbers, chances, firsts = self.numbers, self._chances[layout.outcomes], layout.first_outcome
        worst = np.minimum.reduceat(returns, firsts)
        if aversion is None:
            return worst
        excess = returns - worst[layout.action_of]
        if not aversion:
            return worst + np.add.reduceat(chances * excess, firsts)
        rate = numbers.of(min(aversion * self.unit, STEEPEST) if numbers is FLOATS else aversion * self.unit)
        # A mean near 1 loses its digits unless 1 is taken off each term, and a mean near 0 does if it is.
        less_one = np.add.reduceat(chances * numbers.expm1(-rate * excess), firsts)
        logarithms = numbers.log1p(np.maximum(less_one, numbers.of(-0.5)))
        if (is_small := less_one < -0.5).any():
            means = np.add.reduceat(chances * numbers.exp(-rate * excess), firsts)
            logarithms[is_small] = numbers.log(means[is_small])
        return worst - logarithms / rate
