"""A model as the other packages work with it. `Model` is the face that users see, and `arena_of` looks behind it.

Every outcome has one shape here, the checker's `Outcome`, which knows how it moves wealth.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, cast

from gmpy2 import mpq

from proofs_check.model import Model as CheckedModel
from proofs_check.model import Outcome

from ..errors import InputError, option
from .stopping import Stopping

__all__ = ["Arena", "Outcome", "Outcomes", "new_outcome"]

Outcomes = tuple[Outcome, ...]
Actions = Mapping[str, Mapping[str, Outcomes]]


@dataclass(frozen=True, eq=False, repr=False)
class Arena:
    """The outcomes by state and action, which are valid by construction, and when a run on them stops.

    `rate` is the one factor of all outcomes. It is None if each `has_own_factors`, or if none is known yet. In that
    last case the outcomes have None for their factors too, and whatever needs one raises `InputError`. An arena whose
    `stopping` has a horizon holds one layer of states for each step, as `horizon.layered` makes them.
    """

    actions: Actions
    rate: mpq | None
    has_own_factors: bool = False
    debt_interest: mpq | None = None
    stopping: Stopping = field(default_factory=Stopping)

    @cached_property
    def states(self) -> tuple[str, ...]:
        return tuple(self.actions)

    @cached_property
    def size(self) -> int:
        """The number of outcomes."""
        return sum(len(outcomes) for table in self.actions.values() for outcomes in table.values())

    @cached_property
    def widest(self) -> int:
        """The most outcomes that one action has."""
        return max(len(outcomes) for table in self.actions.values() for outcomes in table.values())

    @property
    def is_plain(self) -> bool:
        return self.stopping.floor is None and self.debt_interest is None and not self.has_own_factors

    @property
    def interest(self) -> mpq:
        """The paper's ρ."""
        if self.has_own_factors:
            raise InputError("The model has no single rate: each outcome has its own factor.")
        self.require_rate()
        return self.rate

    def require_rate(self) -> None:
        """Refuse an arena that does not say how wealth grows."""
        if self.rate is None and not self.has_own_factors:
            rates = f"{option('interest', '5%')} or {option('discount', 0.9)}"
            raise InputError(f"The model has no rate. Give one, as in {rates}.")

    @cached_property
    def factors(self) -> set[mpq]:
        """All that may multiply wealth."""
        own = {o.factor for *_, o in self.outcomes()} if self.has_own_factors else {self.interest}
        return own if self.debt_interest is None else own | {self.debt_interest}

    @cached_property
    def grows(self) -> bool:
        """Whether every factor exceeds 1, so that every run is decided in the end."""
        return min(self.factors) > 1

    @property
    def patience(self) -> mpq:
        """The sum of the discounts of all steps, at the least factor: about how long a run takes to be decided."""
        least = min(self.factors)
        return least / (least - 1)

    def as_checked(self) -> CheckedModel:
        """For the checker's own functions."""
        floor, _, stops, must_end = self.stopping
        return CheckedModel(
            cast(Any, self.actions), self.rate, floor, self.debt_interest, stops=stops, must_end=must_end
        )

    def with_stops(self, **changes: Any) -> Arena:
        """With other ends, terminal gains or another final wealth."""
        return replace(self, stopping=self.stopping._replace(stops=self.stopping.stops._replace(**changes)))

    def outcomes(self) -> Iterator[tuple[str, str, Outcome]]:
        """Each with its state and its action."""
        return ((s, a, o) for s, table in self.actions.items() for a, outcomes in table.items() for o in outcomes)

    def reachable_from(self, *states: str) -> Arena:
        """The part that can follow the given states. If that is all, it is this very arena."""
        seen, actions = set(states), self.actions
        found = set(seen)
        while found:
            found = {o[0] for state in found for outcomes in actions[state].values() for o in outcomes} - seen
            seen |= found
        if len(seen) == len(self.actions):
            return self
        part = replace(self, actions={state: table for state, table in self.actions.items() if state in seen})
        ends, terminal, _ = self.stopping.stops
        return part.with_stops(ends=ends and ends & seen, terminal={s: g for s, g in terminal.items() if s in seen})

    def rewritten(self, change: Callable[[Outcomes], Iterable[Outcome]]) -> Arena:
        """With the outcomes of each action changed. They must still be a distribution."""
        actions = {s: {a: tuple(change(each)) for a, each in table.items()} for s, table in self.actions.items()}
        return replace(self, actions=actions)

    def with_rates(self, rate: mpq | None, debt_interest: mpq | None) -> Arena:
        """Own factors stay, and then `rate` must be None."""
        if (rate, debt_interest) == (self.rate, self.debt_interest):
            return self

        def moved(o: Outcome) -> Outcome:
            factor = o.factor if self.has_own_factors else rate
            return new_outcome((o.target, o.probability, o.gain, factor, debt_interest or factor))

        return replace(self.rewritten(lambda each: map(moved, each)), rate=rate, debt_interest=debt_interest)


new_outcome: Callable[[tuple[object, ...]], Outcome] = partial(tuple.__new__, Outcome)
"""From its five entries. It skips the constructor, which is written in Python and would dominate on large models."""
