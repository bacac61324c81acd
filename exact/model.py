"""The model: a table of outcomes and an interest factor, validated once and immutable.

An outcome (state, action, next state, probability, gain) takes wealth x to ``interest * x + gain``.
"""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

from gmpy2 import mpq, mpz

from proofs_check.model import model_hash

from .errors import InputError, enforce, show
from .numbers import Number, interest_factor, plain, rational

RESCALE_WITHIN = mpq(1, 10**5)


class Outcome(NamedTuple):
    target: str
    probability: mpq
    gain: mpq


class Row(NamedTuple):
    """An outcome as a reader yields it, with the line that messages should name."""

    state: Any
    action: Any
    target: Any
    probability: Any
    gain: Any
    line: int


Actions = Mapping[str, Mapping[str, tuple[Outcome, ...]]]


class Model:
    """A solvency MDP, or equally a discounted MDP with discount 1/interest.

    Each row is ``(state, action, next state, probability, gain)``. Rows with probability 0 are dropped and repeated
    rows add up. Every repair is listed in `notes`, and refused if `strict`.

    >>> coin = Model([("s", "toss", "s", "1/2", 1), ("s", "toss", "s", "1/2", -1)], interest="5%")
    >>> coin
    <Model: 1 state, 2 outcomes, interest 1.05>
    """

    actions: Actions
    initial: str | None
    notes: tuple[str, ...]
    _interest: mpq | None

    def __init__(
        self,
        rows: Iterable[Sequence[Any]],
        interest: Number | None = None,
        *,
        discount: Number | None = None,
        initial: str | int | None = None,
        strict: bool = False,
        notes: Iterable[str] = (),
        source: str | None = None,
    ) -> None:
        rate = interest_factor(interest, discount)
        builder = _Builder(source, strict)
        actions = builder.build(rows)
        self._fill(actions, rate, None, (*notes, *builder.notes))
        if initial is not None:
            self.__dict__["initial"] = self.state(initial)

    def _fill(self, actions: Actions, interest: mpq | None, initial: str | None, notes: tuple[str, ...]) -> None:
        frozen = MappingProxyType({state: MappingProxyType(dict(table)) for state, table in actions.items()})
        self.__dict__.update(actions=frozen, _interest=interest, initial=initial, notes=notes)

    @classmethod
    def _derived(cls, actions: Actions, interest: mpq | None, initial: str | None, notes: tuple[str, ...]) -> Model:
        """A model from a table that is valid by construction."""
        model = cls.__new__(cls)
        model._fill(actions, interest, initial, notes)
        return model

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A model is immutable; with_interest gives a copy with another rate.")

    def __reduce__(self) -> tuple[Any, ...]:
        actions = {state: dict(table) for state, table in self.actions.items()}
        return Model._derived, (actions, self._interest, self.initial, self.notes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self.sha256 == other.sha256

    def __hash__(self) -> int:
        return hash(self.sha256)

    def __repr__(self) -> str:
        rate = f"interest {plain(self.interest)}" if self.has_interest else "no interest"
        return f"<Model: {_count(len(self.states), 'state')}, {_count(self.size, 'outcome')}, {rate}>"

    @property
    def has_interest(self) -> bool:
        return self._interest is not None

    @property
    def interest(self) -> mpq:
        """The paper's ρ."""
        if self._interest is None:
            raise InputError("The model has no rate. Give one, as in --interest 5% or --discount 0.9.")
        return self._interest

    @property
    def discount(self) -> mpq:
        """The paper's β = 1/ρ."""
        return 1 / self.interest

    @cached_property
    def states(self) -> tuple[str, ...]:
        return tuple(self.actions)

    @cached_property
    def size(self) -> int:
        """The number of outcomes."""
        return sum(len(outcomes) for table in self.actions.values() for outcomes in table.values())

    @cached_property
    def sha256(self) -> str:
        """The hash that the checker prints. It covers the interest and ignores the order of the rows."""
        return model_hash(self._interest, self.rows())

    def rows(self) -> Iterator[tuple[str, str, str, mpq, mpq]]:
        for state, table in self.actions.items():
            for action, outcomes in table.items():
                for target, probability, gain in outcomes:
                    yield state, action, target, probability, gain

    def with_interest(self, interest: Number | None = None, *, discount: Number | None = None) -> Model:
        return Model._derived(self.actions, interest_factor(interest, discount), self.initial, self.notes)

    def state(self, name: str | int | None) -> str:
        """The state that a user means: the named one, or else the initial or only one."""
        if name is None:
            if self.initial is None and len(self.states) > 1:
                raise InputError(f"Name a state with --state; the model has {listing(self.states)}.")
            return self.initial or self.states[0]
        state = as_name(name, "A state")
        if state not in self.actions:
            raise InputError(f"The model has no state {show(state)}; it has {listing(self.states)}.")
        return state

    def reachable_from(self, *states: str) -> Model:
        """The part of the model that can follow the given states."""
        seen = set(states)
        stack = list(seen)
        while stack:
            targets = {o.target for outcomes in self.actions[stack.pop()].values() for o in outcomes} - seen
            seen |= targets
            stack += targets
        if len(seen) == len(self.actions):
            return self
        part = {state: table for state, table in self.actions.items() if state in seen}
        return Model._derived(part, self._interest, None, self.notes)


def as_name(value: Any, what: str) -> str:
    """Names are text; an integer names the state or action that is spelled like it."""
    if isinstance(value, str) and value:
        return str(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(mpz(int(value)))
    raise InputError(f"{what} must be named by text or an integer, not {repr(value)[:60]}.")


def listing(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(map(show, names[:most])) + (f" and {len(names) - most} more" if len(names) > most else "")


def span(unit: str, lines: Sequence[int]) -> str:
    first, last = min(lines), max(lines)
    return f"{unit} {first}" if first == last else f"{unit}s {first}-{last}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


class _Builder:
    """Turns rows into a valid table, and records what it had to repair."""

    def __init__(self, source: str | None, strict: bool) -> None:
        self.source, self.strict = source, strict
        self.notes: list[str] = []
        self.unit = "row"

    def error(self, lines: Sequence[int], cause: str) -> InputError:
        place = [self.source] if self.source else []
        if lines:
            place.append(span(self.unit, lines))
        return InputError(f"{', '.join(place)}: {cause}" if place else cause[0].upper() + cause[1:])

    def build(self, rows: Iterable[Sequence[Any]]) -> Actions:
        raw: dict[str, dict[str, list[tuple[str, mpq, mpq, int]]]] = {}
        targets: dict[str, int] = {}
        if isinstance(rows, str) or not isinstance(rows, Iterable):
            raise InputError("A model is made from rows of outcomes. To read a file, use exact.load.")
        for number, row in enumerate(rows, 1):
            state, action, target, probability, gain, line = self.parse(row, number)
            if state not in raw:
                raw[state] = {}
                enforce("states", len(raw), self.source or "The model")
            raw[state].setdefault(action, []).append((target, probability, gain, line))
            if probability:
                targets.setdefault(target, line)
        if not raw:
            raise self.error([], "the model has no outcomes.")

        rescaled: list[tuple[mpq, str, str]] = []
        actions = {
            state: {action: self.distribution(state, action, entries, rescaled) for action, entries in table.items()}
            for state, table in raw.items()
        }
        if rescaled:
            total, state, action = max(rescaled, key=lambda entry: abs(entry[0] - 1))
            self.notes.append(
                f"Rescaled the probabilities of {_count(len(rescaled), 'action')} to sum to 1."
                f" Furthest off was state {show(state)}, action {show(action)}, with sum {plain(total)}."
            )
        self.absorb(actions, targets)
        enforce("states", len(actions), self.source or "The model")
        return actions

    def parse(self, row: Sequence[Any], line: int) -> tuple[str, str, str, mpq, mpq, int]:
        if isinstance(row, Row):
            self.unit, line = "line", row.line
            row = row[:5]
        try:
            if isinstance(row, str | bytes | Mapping) or not hasattr(row, "__len__") or len(row) != 5:
                raise InputError("an outcome has five entries: state, action, next state, probability and gain.")
            state, action, target, probability, gain = row
            probability = rational(probability, "the probability")
            if probability < 0:
                raise InputError(f"the probability {plain(probability)} is negative.")
            names = as_name(state, "the state"), as_name(action, "the action"), as_name(target, "the next state")
            return *names, probability, rational(gain, "the gain"), line
        except InputError as error:
            raise self.error([line], str(error)) from None

    def distribution(
        self, state: str, action: str, entries: list[tuple[str, mpq, mpq, int]], rescaled: list[tuple[mpq, str, str]]
    ) -> tuple[Outcome, ...]:
        merged: dict[tuple[str, mpq], mpq] = {}
        for target, probability, gain, _ in entries:
            if probability:
                merged[target, gain] = merged.get((target, gain), 0) + probability
        total = sum(merged.values(), mpq(0))
        if total != 1:
            cause = f"the probabilities of state {show(state)}, action {show(action)} sum to {plain(total)}, not 1."
            close = abs(total - 1) <= RESCALE_WITHIN
            if self.strict or not close:
                hint = " Without --strict they are rescaled." if close else ""
                raise self.error([entry[3] for entry in entries], cause + hint)
            rescaled.append((total, state, action))
            merged = {key: probability / total for key, probability in merged.items()}
        return tuple(Outcome(target, probability, gain) for (target, gain), probability in merged.items())

    def absorb(self, actions: dict[str, dict[str, tuple[Outcome, ...]]], targets: dict[str, int]) -> None:
        """Make the states with no action absorbing, unless one looks like a slip of the shift key."""
        idle = [state for state in targets if state not in actions]
        spellings = {state.casefold(): state for state in actions} if idle else {}
        for state in idle:
            cause = f"state {show(state)} has no action"
            twin = spellings.setdefault(state.casefold(), state)
            if twin != state:
                raise self.error([targets[state]], f"{cause}, and differs from {show(twin)} only in letter case.")
            if self.strict:
                raise self.error([targets[state]], f"{cause}. Without --strict it becomes absorbing with gain 0.")
            actions[state] = {"stay": (Outcome(state, mpq(1), mpq(0)),)}
        if idle:
            self.notes.append(
                f"Made {_count(len(idle), 'state')} with no action absorbing, with gain 0: {listing(idle)}."
            )
