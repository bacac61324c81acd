"""The rows that a first row rests on. Each reads one whose aversion is discounted by a step, until that hardly matters.

An upper chain then ends in the mean. A lower chain ends in a row that reads itself, and so keeps its aversion for ever.
With a horizon both count the steps, and a tail that is worth little is left to the worst and the best gain.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, cast

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from proofs_check.entropic import LOWER, UPPER
from proofs_check.sizes import limit

from ...budget import Budget
from ...errors import enforce
from ...fixed_points.mean import enclose_mean
from ...model import Arena
from ...numbers import ceil, floor, magnitude
from .rows import FLOATS, LONG_FLOATS, RATIONALS, Row, Shape, States, Stepper

FLOAT_BITS = 50  # A sum of n floats is right to a quarter of a unit while n times their size is below 2**this units.
LEAST_CHANCE = mpq(1, 10**250)  # A float would lose a smaller one.
HOPE = 4  # Hoeffding's bound is taken to be this many times too high. Where it is not, the search tries again.

# Memory, in bytes. A value is text in the certificate, and a rational and an integer in the checker.
BYTES_PER_VALUE, BYTES_PER_ROW = 400, 2_500


class TooLarge(Exception):
    """A proof at this precision would not fit. The argument names what it would not fit into."""


class Rung(NamedTuple):
    """The aversion ``bases[0] * ρ ** power``, or nearly. Chains with one base share their rows.

    The further bases are ever smaller, and ever more chains have them. A chain moves to them as its steps matter less.
    """

    bases: tuple[mpq, ...]
    power: int = 0


Spot = tuple[Rung, int]  # Of a row. With a horizon the second is its step, and otherwise 0.


class Setting:
    """What all precisions share. Runs begin in the `roots`, or in the shape's draw, and take `horizon` steps."""

    def __init__(self, arena: Arena, states: Iterable[str], is_drawn: bool, horizon: int | None) -> None:
        self.arena, self.shape, self.horizon, self.rho = arena, Shape(arena, is_drawn), horizon, arena.interest
        self.roots = self.shape.draw.following if self.shape.draw else self.shape.named(states)
        gains, rho = [o.gain for o in self.shape.outcomes], self.rho
        self.least_chance = min(o.probability for o in self.shape.outcomes)
        if rho <= 1:
            enforce("pieces", 2 * (horizon or 0), "The number of rows for this horizon")
            enforce("digits", (horizon or 0) * len(str(rho)) * (rho < 1), "The discount over the horizon")
        lengths = [mpq(horizon) * (1 if rho >= 1 else rho**-horizon)] if horizon else []
        self.length = min(lengths + ([arena.patience] if rho > 1 else []))
        """At least the sum of the discounts of all steps."""
        self.ends: dict[int, mpq] = {LOWER: min(gains), UPPER: max(gains)}
        self.size = max(map(abs, self.ends.values())) * self.length / min(rho, 1)
        """At least the size of any return."""
        self._reached = [self.roots]

    def reached(self, steps: int) -> States:
        """Where a run can be after so many."""
        while len(self._reached) <= steps:
            self._reached.append(self._reached[-1].following)
        return self._reached[steps]

    def resting(self, side: int) -> mpq:
        """The return of the worst or the best gain for ever. With a horizon it also bounds that of any fewer steps."""
        gain = self.ends[side]
        return (mpq(0) if self.horizon and side * gain < 0 else gain) / (self.rho - 1)

    def loop(self, stepper: Stepper, side: int, values: Iterable[mpq], actions: Iterable[str] | None = None) -> Row:
        """A row that reads itself, at the side's extreme aversion. By default it has each state's first action."""
        shape, states = self.shape, self.shape.stepping
        chosen = shape.action_ends[states.members]
        if actions is not None:
            tables = (list(self.arena.actions[state]) for state in self.names)
            chosen = chosen + np.array([table.index(action) for table, action in zip(tables, actions, strict=True)])
        return Row(None if side == LOWER else mpq(0), states, stepper.array(values), stepper.unit, chosen, loops=True)

    @cached_property
    def names(self) -> list[str]:
        """Of all states but a draw."""
        return [self.arena.states[k] for k in self.shape.stepping.members]

    @cached_property
    def exactly(self) -> Stepper:
        return Stepper(self.shape, mpq(1), RATIONALS)

    def first(self, stepper: Stepper, side: int, row: Row) -> Row:
        """The row for a claim, from that of the roots."""
        return stepper.step(side, row.aversion, self.shape.draw, row) if self.shape.draw else row


class Chains:
    """Each first row is off by at most about twice the `error`. Use it within ``with chains.context:``."""

    def __init__(self, setting: Setting, error: mpq, budget: Budget) -> None:
        self.setting, self.error, self.budget = setting, error, budget
        self.unit = mpq(10) ** magnitude(error / (4 * setting.length + 4))  # Each step rounds by a unit and a half.
        units = ceil(4 * (setting.size / self.unit + setting.length + 1))
        bits = (units * (setting.arena.widest + 8)).bit_length()
        if bits > FLOAT_BITS and bits**3 > limit("work"):  # The checker would need at least about as many.
            raise TooLarge("the limit on work")
        is_short = bits <= FLOAT_BITS and setting.least_chance > LEAST_CHANCE
        self.context, self._grain = gmpy2.context(precision=2 * bits + 64), mpq(1, 2 ** units.bit_length())
        self.numbers = FLOATS if is_short else LONG_FLOATS
        self._known: dict[object, Row] = {}
        self._powers: dict[tuple[int, int], mpq] = {}
        self._bytes = 0

    @cached_property
    def stepper(self) -> Stepper:
        return Stepper(self.setting.shape, self.unit, self.numbers)

    @cached_property
    def steps(self) -> int | None:
        """How many have rows. With a long horizon and a discount, the rest is worth less than the error."""
        setting = self.setting
        if setting.horizon is None or setting.rho <= 1:
            return setting.horizon
        return min(setting.horizon, self._steps_until(setting.resting(UPPER) - setting.resting(LOWER), 1))

    def _steps_until(self, amount: mpq, power: int) -> int:
        """After how many steps an amount that shrinks by ρ ** power in each is below the error. At least one."""
        if amount <= self.error:
            return 1
        return int(gmpy2.ceil(gmpy2.log(amount / self.error) / gmpy2.log1p(self.setting.rho - 1) / power))

    @cached_property
    def _means(self) -> list[Row | None]:
        """By step, the upper rows at aversion 0. With no horizon there is one."""
        setting, unit = self.setting, self.unit
        if self.steps is None:
            found = enclose_mean(setting.arena, unit, self.budget)
            self.budget.insist()
            # Rounding up by less than a unit keeps the inequality if all values also rise by `length` units.
            values = (ceil(found[state].upper / setting.rho / unit + setting.length) for state in setting.names)
            return [setting.loop(self.stepper, UPPER, values, (found[state].action for state in setting.names))]
        self._make_room(0, 2 * self.steps, is_made=False)
        rows = [self._tail(UPPER)]
        for step in reversed(range(self.steps)):
            rows.append(self._step(UPPER, mpq(0), setting.reached(step), rows[-1]))
        return rows[::-1]

    def _tail(self, side: int) -> Row | None:
        """What the last of the `steps` reads."""
        if self.steps == self.setting.horizon:
            return None
        return self._worst if side == LOWER else self._constant(UPPER)

    def _constant(self, side: int) -> Row:
        value = side * ceil(side * self.setting.resting(side) / self.unit)
        return self.setting.loop(self.stepper, side, [value] * len(self.setting.names))

    @cached_property
    def _worst(self) -> Row:
        """The worst gain for ever. Any actions attain that, so it takes those of the mean."""
        row = self._constant(LOWER)
        for mean in filter(None, reversed(self._means[: self.steps])):
            row.actions[np.searchsorted(row.states.members, mean.states.members)] = mean.actions
        return row

    @cached_property
    def mean(self) -> Row:
        """The first upper row at aversion 0."""
        return self._first(UPPER, self._means[0])

    @cached_property
    def _caution(self) -> mpq:
        """By Hoeffding's lemma a row at aversion a is at most `HOPE` * a times this below the mean."""
        rows = [self.mean, *filter(None, self._means[: self.steps])]
        spread, length = max(mpq(1), *map(self.stepper.spread, rows)) * self.unit, self.setting.length + 1
        return spread**2 / (8 * HOPE) * (length if self.setting.rho >= 1 else length**2)

    @cached_property
    def least_aversion(self) -> mpq:
        """Up to this one, ERM is within about the error of the mean."""
        return mpq(10) ** magnitude(self.error / self._caution)

    def _depth(self, aversion: mpq) -> int:
        """For how many steps it matters. The aversion shrinks with the step, and so does all that is at stake."""
        setting, depths = self.setting, [self.steps] if self.steps else []
        if setting.rho > 1:
            depths += [self._steps_until(aversion * self._caution, 2), self._steps_until(2 * setting.size, 1)]
        self._make_room(0, min(depths), is_made=False)
        return min(depths)

    def aversion(self, rung: Rung, side: int = UPPER) -> mpq:
        """Upper rungs lie a little more than ρ apart, and lower ones a little less, so that they can be rounded."""
        if (key := (rung.power, side)) not in self._powers:
            ratio = self.setting.rho * (1 + side * self._grain * (self.setting.rho != 1))
            power = mpq(mpfr(ratio) ** rung.power)
            digit = mpq(10) ** (magnitude(power * self._grain) - 1)
            self._powers[key] = floor(power / digit) * digit
        return rung.bases[0] * self._powers[key]

    def upper(self, tops: list[Rung]) -> list[Row]:
        """The first rows at these aversions. With no horizon, a row serves every chain that passes its aversion."""
        needed: dict[Spot, States] = {}
        is_timed, means = int(self.steps is not None), self._means
        for top in tops:
            for step, rung in enumerate(self._descent(top)):
                spot, states = (rung, step * is_timed), self.setting.reached(step)
                needed[spot] = needed.get(spot, states) | states
        order, below = sorted(needed, key=lambda spot: (spot[1], -spot[0].power)), dict[Spot, Spot]()
        for (bases, power), step in order:
            spot, nexts = (Rung(bases, power), step), (Rung(bases[k:], power - 1) for k in range(len(bases)))
            if found := next(((rung, step + is_timed) for rung in nexts if (rung, step + is_timed) in needed), None):
                below[spot] = found  # It may be on another chain, which must then have all the states that follow.
                needed[found] |= needed[spot].following
        rows: dict[Spot, Row] = {}
        for spot in reversed(order):
            later = rows[below[spot]] if spot in below else means[spot[1] + is_timed]
            rows[spot] = self._step(UPPER, self.aversion(spot[0]), needed[spot], later)
        return [self._first(UPPER, rows[top, 0]) for top in tops]

    def _descent(self, top: Rung) -> Iterator[Rung]:
        """The rungs of an upper chain. It moves to the next base, and at last to the mean, once that hardly matters."""
        aversion, step = self.aversion(top) * len(top.bases), 0  # Each move gets its share of the error.
        for k, (base, lesser) in enumerate(pairwise([*top.bases, mpq(0)])):
            depth = self._depth(aversion * (1 - lesser / base))
            yield from (Rung(top.bases[k:], top.power - each) for each in range(step, depth))
            step = max(step, depth)

    def lower(self, aversion: mpq | None) -> Row:
        """The first row at this aversion or more. An infinite one needs a horizon."""
        top = max(aversion or 0, self.least_aversion)
        depth = self.steps or self._depth(top)
        aversions = [None] * (depth + 1) if aversion is None else self._falling(top, depth + 1)
        row = self._tail(LOWER) if self.steps else self._bottom(aversions[depth])
        for step in reversed(range(depth)):
            row = self._step(LOWER, aversions[step], self.setting.reached(step), row)
        return self._first(LOWER, row)

    def _falling(self, aversion: mpq, count: int) -> list[mpq]:
        """The aversions of a lower chain. They stop falling where that no longer matters, which saves bits."""
        aversions = [aversion]
        while len(aversions) < count:
            is_settled = self.setting.rho > 1 and aversions[-1] <= self.least_aversion
            aversions.append(aversions[-1] if is_settled else self.aversion(Rung((aversion,), -len(aversions)), LOWER))
        return aversions

    def _bottom(self, aversion: mpq) -> Row:
        """The mean, lowered until it can read itself at this aversion. The worst gain may give more than that."""
        if (key := ("bottom", aversion)) not in self._known:
            mean, setting = cast(Row, self._means[0]), self.setting
            row = self.stepper.step(LOWER, aversion, mean.states, mean)
            shift = floor(min(mpq(0), mpq((row.values - mean.values).min())) * setting.length)
            row.values, row.later, row.loops = mean.values + self.numbers.of(shift), None, True
            self._known[key] = row if -shift * self.unit <= 2 * setting.size else self._worst
        return self._known[key]

    def _first(self, side: int, made: Row | None) -> Row:
        draw, row = self.setting.shape.draw, cast(Row, made)  # There is at least one step.
        return self._step(side, row.aversion, draw, row) if draw else row

    def _step(self, side: int, aversion: mpq | None, states: States, later: Row | None) -> Row:
        if (key := (side, aversion, states, later)) not in self._known:
            self.budget.insist()
            self._make_room(len(states.members), 1)
            self._known[key] = self.stepper.step(side, aversion, states, later)
        return self._known[key]

    def _make_room(self, values: int, rows: int, is_made: bool = True) -> None:
        """Stop before a proof outgrows its bounds. Rows that a later round has replaced count too."""
        needed = self._bytes + BYTES_PER_VALUE * values + BYTES_PER_ROW * rows
        if needed > self.budget.memory:
            raise TooLarge(f"the memory budget of {self.budget.memory >> 20} MB")
        self._bytes = needed if is_made else self._bytes
