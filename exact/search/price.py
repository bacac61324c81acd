"""How long the check of a proof will take, so that a time limit can leave room for it.

The size of each part of a proof is counted in rough units. What a unit costs is measured, by running the checker's own
rules on a sample of the actions.
"""

import math
import time
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping
from itertools import accumulate
from statistics import fmean
from typing import NamedTuple

from proofs_check.curve import Curve
from proofs_check.curves import check_lower, check_upper
from proofs_check.model import model_hash, read_model

from ..budget import Budget
from ..model import Arena
from ..model.validation import no_collection
from .drafts.draft import Draft

SAMPLE_SECONDS, MOST_SAMPLES = 0.05, 32  # Sampling ends at the first of these.
SAMPLE_SHARE = 0.1  # Of the time that is left. A cheaper check needs no new sample, and a dearer sample is not taken.
OUTGROWN = 3  # Rates serve for proofs up to so many times the size of the one that was sampled.
SAMPLE_ROWS = 500  # Of the model, to time its reading. They take a few milliseconds.
CAUTION = 1.25  # A sample fits the processor's cache, and the whole may not.
TERM = 25  # Setting up one curve in a sum costs as much as this many breakpoints.
DOUBLING_BITS = 400  # Numbers of this length double the cost of a breakpoint.
GOLDEN = (5**0.5 - 1) / 2  # Its multiples spread evenly over [0, 1), however few are taken.


class Size(NamedTuple):
    """The units of building each state's curves, and of sweeping one of them against an action's outcomes."""

    building: dict[str, float]
    sweeping: dict[tuple[str, str], float]
    sweeps: float  # All of them: each action for the upper curves, and about one in each state for the lower ones.

    @classmethod
    def of(cls, arena: Arena, pieces: Mapping[str, int], bits: Mapping[str, int]) -> "Size":
        length = {state: 1 + bits.get(state, 0) / DOUBLING_BITS for state in arena.states}
        sweeping, sweeps = {}, 0.0
        for state, table in arena.actions.items():
            for action, outcomes in table.items():
                terms = [state, *(outcome.target for outcome in outcomes)]
                units = (TERM * len(terms) + sum(map(pieces.__getitem__, terms))) * max(map(length.__getitem__, terms))
                sweeping[state, action] = units
                sweeps += units * (1 + 1 / len(table))
        return cls({state: (TERM + pieces[state]) * length[state] for state in arena.states}, sweeping, sweeps)


class Rates(NamedTuple):
    """The seconds for each unit, and the sweeps of the proof on which they were measured."""

    build: float = 0.0
    sweep: float = 0.0
    sampled: float = 0.0

    def seconds(self, size: Size, built: float = 1.0, swept: float = 1.0) -> float:
        return CAUTION * (built * self.build * sum(size.building.values()) + swept * self.sweep * size.sweeps)


class Price:
    """Without a time limit it measures nothing, and every proof is free."""

    def __init__(self, arena: Arena, budget: Budget, shortfall: bool) -> None:
        self.shortfall = shortfall
        self.arena, self.budget, self.is_needed = arena, budget, 0 < budget.remaining() < math.inf
        self.rates = {False: Rates()}  # By whether exact steps have made the numbers long.
        self.reading = _seconds_per_row(arena) * arena.size if self.is_needed else 0.0

    def of_draft(self, draft: Draft) -> float:
        if not self.is_needed:
            return 0.0
        size = Size.of(self.arena, {state: draft.pieces(state) for state in self.arena.states}, draft.bits)
        is_long = max(draft.bits.values(), default=0) > DOUBLING_BITS
        rates = self.rates.setdefault(is_long, self.rates[False]._replace(sampled=0.0))
        actions, states = len(size.sweeping), len(self.arena.states)
        sample = rates.seconds(size, min(1, (1 + self.arena.size / actions) / states), 2 / (actions + states))
        is_stale = size.sweeps > OUTGROWN * rates.sampled
        if not rates.sweep or (is_stale and sample < SAMPLE_SHARE * self.budget.remaining() < rates.seconds(size)):
            with no_collection():
                rates = self.rates[is_long] = self._measure(draft, size)
        return self.reading + rates.seconds(size)

    def of_cells(self, cells: Mapping[str, int]) -> float:
        """For curves that are still being fitted."""
        return self.reading + self.rates[False].seconds(Size.of(self.arena, cells, {})) if self.is_needed else 0.0

    def cells_within(self, seconds: float) -> float:
        """About how many cells, spread evenly over the states, can be checked in so long."""
        bare, fine = (self.of_cells(dict.fromkeys(self.arena.states, cells)) for cells in (0, 1))
        return seconds / (fine - bare) * len(self.arena.states) if fine > bare else math.inf

    def _measure(self, draft: Draft, size: Size) -> Rates:
        """Actions are drawn in proportion to their size, and evenly along the model."""
        model = self.arena.as_checked()
        pairs, marks = list(size.sweeping), list(accumulate(size.sweeping.values()))
        curves: dict[bool, dict[str, Curve]] = {True: {}, False: {}}
        named: dict[str, list[str]] = {}
        built, building, rates = 0.0, 0.0, list[float]()

        def family(is_lower: bool, states: Iterable[str]) -> dict[str, Curve]:
            nonlocal built, building
            started = time.perf_counter()
            for state in set(states) - curves[is_lower].keys():
                raw = (draft.lower if is_lower else draft.upper).to_json(state)
                curves[is_lower][state] = Curve(raw, state, 0, self.shortfall)
                named.update({state: raw["actions"]} if is_lower else {})
                built += size.building[state] / 2
            building += time.perf_counter() - started
            return curves[is_lower]

        end = time.perf_counter() + SAMPLE_SECONDS
        while not rates or (len(rates) < MOST_SAMPLES and time.perf_counter() < end):
            state, action = pairs[bisect_left(marks, marks[-1] * ((len(rates) + 1) * GOLDEN % 1))]
            table = model.actions[state]
            family(True, [state])
            lower = family(True, (target for each in set(named[state]) for target, *_ in table[each]))
            upper = family(False, [state, *(target for target, *_ in table[action])])
            below = _timed(check_lower, model, lower, state, named[state], self.shortfall)
            alone = model._replace(actions={state: {action: table[action]}})
            above = _timed(check_upper, alone, upper, state, self.shortfall)
            rates.append((below + above * len(table)) / (1 + len(table)) / size.sweeping[state, action])
        return Rates(building / built, fmean(rates), size.sweeps)


def _timed(rule: Callable[..., None], *arguments: object) -> float:
    started = time.perf_counter()
    rule(*arguments)
    return time.perf_counter() - started


def _seconds_per_row(arena: Arena) -> float:
    """To spell, read and hash the model. The sample's actions lead back to one state, to make a model of their own."""
    actions = [outcomes for table in arena.actions.values() for outcomes in table.values()]
    sample = actions[:: math.ceil(arena.size / SAMPLE_ROWS)]
    started = time.perf_counter()
    rows = [["s", str(k), "s", str(p), str(gain)] for k, outcomes in enumerate(sample) for _, p, gain, *_ in outcomes]
    model_hash(read_model({"interest": "2", "outcomes": rows}), has_own_factors=False)
    return CAUTION * (time.perf_counter() - started) / len(rows)
