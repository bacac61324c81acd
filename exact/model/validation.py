"""From rows to a valid table of outcomes: the refusals and the repairs, whichever reader the rows come from."""

import gc
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from typing import Any, NamedTuple

from gmpy2 import mpq

from proofs_check.model import Outcome

from ..display import count, listing
from ..errors import InputError, enforce, in_python, located, show
from ..numbers import brief, remembering
from .arena import Arena, Outcomes, new_outcome
from .factors import Factors
from .names import Name, as_name
from .stopping import Stopping

RESCALE_WITHIN = mpq(1, 10**5)
ENTRIES = "an outcome has five entries: state, action, next state, probability and gain. A sixth is its own factor."


class BadSum(InputError):
    """The probabilities of an action are far from summing to 1, for no reason that the table itself shows."""


class Row(NamedTuple):
    """An outcome as a reader yields it, with the line that messages should name."""

    state: Any
    action: Any
    target: Any
    probability: Any
    gain: Any
    line: int
    factor: Any = None


def without_strict(repair: str) -> str:
    return f" Without --strict {repair}.{in_python('strict=False')}"


@contextmanager
def no_collection() -> Iterator[None]:
    """A table holds no cycles, and searching millions of new tuples for them would double the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class _Choice:
    """The outcomes of one action so far, and the lines that they span."""

    __slots__ = ("first", "last", "outcomes")

    def __init__(self, line: int) -> None:
        self.first = self.last = line
        self.outcomes: list[Outcome] = []


class Builder:
    """Turns rows into a valid table, and records what it had to repair."""

    def __init__(self, source: str | None, strict: bool, interest: mpq | None, debt_interest: mpq | None) -> None:
        self.source, self.strict, self.factors, self.debt = source, strict, Factors(interest), debt_interest
        self.notes: list[str] = []
        self.unit = "row"
        self.number = remembering()
        self.rescaled: list[tuple[mpq, str, str]] = []

    def error(self, lines: Sequence[int], cause: str) -> InputError:
        return located(self.source, lines, cause, self.unit)

    def build(self, rows: Iterable[Sequence[Any]], states: Iterable[Name], floor: mpq | None) -> Arena:
        if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
            raise InputError("A model is made from rows of outcomes. To read a file, use exact.load.")
        if hasattr(rows, "columns"):
            raise InputError("A model is made from rows of outcomes. For a data frame, use Model.from_dataframe.")
        choices, targets = self.gather(rows)
        if not choices:
            raise self.error([], "the model has no outcomes.")
        self.refuse_lookalikes(choices)
        differ = self.factors.differ(self.error)
        actions = {}
        for state in list(choices):
            table = choices.pop(state)  # Frees the rows as the table grows.
            actions[state] = {action: self.distribution(state, action, table) for action in table}
        if self.rescaled:
            total, state, action = max(self.rescaled, key=lambda entry: abs(entry[0] - 1))
            self.notes.append(
                f"Rescaled the probabilities of {count(len(self.rescaled), 'action')} to sum to 1."
                f" Furthest off was state {show(state)}, action {show(action)}, with sum {brief(total)}."
            )
        for name in states:
            targets.setdefault(as_name(name, "A state"), 0)
        self.absorb(actions, targets, differ)
        return Arena(actions, None if differ else self.factors.rate, differ, self.debt, Stopping(floor))

    def gather(self, rows: Iterable[Sequence[Any]]) -> tuple[dict[str, dict[str, _Choice]], dict[str, int]]:
        """The rows by state and action, and the line on which each next state first appears."""
        choices: dict[str, dict[str, _Choice]] = {}
        targets: dict[str, tuple[str, int]] = {}
        rate, debt = self.factors.rate, self.debt
        for number, row in enumerate(rows, 1):
            state, action, target, probability, gain, line, factor = self.parse(row, number)
            table = choices.get(state)
            if table is None:
                table = choices[state] = {}
                enforce("states", len(choices), self.source or "The model")
            choice = table.get(action)
            if choice is None:
                choice = table[action] = _Choice(line)
            choice.last = line
            if probability:
                first = targets.get(target)
                if first is None:
                    first = targets[target] = target, line
                    enforce("states", len(targets), self.source or "The model")
                if factor is None and self.factors.first_blank is None:
                    self.factors.first_blank = line
                own = rate if factor is None else self.factor(factor, line)
                # All outcomes share the first string of a name.
                choice.outcomes.append(new_outcome((first[0], probability, gain, own, debt or own)))
        return choices, dict(targets.values())

    def factor(self, entry: Any, line: int) -> mpq:
        try:
            return self.factors.read(entry, line)
        except InputError as error:
            raise self.error([line], str(error)) from None

    def parse(self, row: Sequence[Any], line: int) -> tuple[str, str, str, mpq, mpq, int, Any]:
        if isinstance(row, Row):
            self.unit = "line"
            state, action, target, probability, gain, line, factor = row
            exact = type(probability) is type(gain) is mpq and probability >= 0
            if exact and type(state) is type(action) is type(target) is str and state and action and target:
                return row
            row = (*row[:5], factor)
        try:
            if isinstance(row, str | bytes | Mapping | Set) or not hasattr(row, "__len__") or len(row) not in (5, 6):
                raise InputError(ENTRIES)
            state, action, target, probability, gain, factor, *_ = *row, None
            names = as_name(state, "the state"), as_name(action, "the action"), as_name(target, "the next state")
            probability = self.number(probability, "the probability")
            if probability < 0:
                raise InputError(f"the probability {brief(probability)} is negative.")
            return *names, probability, self.number(gain, "the gain"), line, factor
        except InputError as error:
            raise self.error([line], str(error)) from None

    def refuse_lookalikes(self, choices: dict[str, dict[str, _Choice]]) -> None:
        """Two states that print alike would each hold some of the actions of what the user takes for one."""
        seen: dict[str, str] = {}
        for state, table in choices.items():
            if not state.isascii():
                look = _visibly(state)
                twin = look if look != state and look in choices else seen.setdefault(look, state)
                if twin != state:
                    cause = f"the states {state!a} and {twin!a} look alike, but differ in how they are encoded."
                    raise self.error([next(iter(table.values())).first], cause)

    def distribution(self, state: str, action: str, table: dict[str, _Choice]) -> Outcomes:
        choice = table[action]
        outcomes = choice.outcomes
        if len(outcomes) == 1 and outcomes[0].probability == 1:
            return tuple(outcomes)
        total: mpq = mpq(0)
        for start in range(0, len(outcomes), 16):
            total = mpq(sum([outcome[1] for outcome in outcomes[start : start + 16]], total))
            if start:  # Unlike denominators multiply, and each addition would be slower than the last.
                enforce(
                    "digits", total.denominator.num_digits(), f"{self.source or 'The model'}: a sum of probabilities"
                )
        if len({outcome[0] for outcome in outcomes}) < len(outcomes):
            merged: dict[tuple[Any, ...], mpq] = {}
            for outcome in outcomes:
                key = outcome[0], outcome[2:]
                merged[key] = merged.get(key, 0) + outcome[1]
            outcomes = [new_outcome((target, chance, *step)) for (target, step), chance in merged.items()]
        if total == 1:
            return tuple(outcomes)
        close = abs(total - 1) <= RESCALE_WITHIN
        if self.strict or not close:
            cause = f"the probabilities of state {show(state)}, action {show(action)} sum to {brief(total)}, not 1."
            if close:
                cause += without_strict("they are rescaled")
            elif twins := [other for other in table if other != action and _loosely(other) == _loosely(action)]:
                cause += f" The state also has an action {twins[0]!a}: are they meant to be one?"
            elif total == 100:
                cause += " If they are percentages, write them with %."
            else:
                raise BadSum(str(self.error([choice.first, choice.last], cause)))
            raise self.error([choice.first, choice.last], cause)
        self.rescaled.append((total, state, action))
        return tuple([o._replace(probability=o.probability / total) for o in outcomes])

    def absorb(self, actions: dict[str, dict[str, Outcomes]], targets: dict[str, int], own_factors: bool) -> None:
        """Make the states with no action absorbing, unless one looks like another spelling of some other state."""
        idle = [state for state in targets if state not in actions]
        enforce("states", len(actions) + len(idle), self.source or "The model")
        spellings = {_loosely(state): state for state in actions} if idle else {}
        for state in idle:
            cause = f"state {show(state)} has no action"
            twin = spellings.setdefault(_loosely(state), state)
            if twin != state:
                how = "letter case" if twin.casefold() == state.casefold() else "how it is spelled"
                raise self.error([targets[state]], f"{cause}, and differs from {show(twin)} only in {how}.")
            if self.strict:
                raise self.error([targets[state]], f"{cause}.{without_strict('it becomes absorbing with gain 0')}")
            if own_factors and self.factors.rate is None:
                raise self.error([targets[state]], f"{cause}, and so no factor. Give it a row that leads back to it.")
            rate = self.factors.rate
            actions[state] = {"stay": (new_outcome((state, mpq(1), mpq(0), rate, self.debt or rate)),)}
        if idle:
            self.notes.append(
                f"Made {count(len(idle), 'state')} with no action absorbing, with gain 0: {listing(idle)}."
            )


def _loosely(name: str) -> str:
    """A name without what is easily overlooked: case, the encoding of accents, invisible characters, 1.0 for 1."""
    name = " ".join((name if name.isascii() else _visibly(name)).casefold().split())
    whole = re.fullmatch(r"([0-9]++)[.,]0++", name)
    return whole[1] if whole else name


def _visibly(name: str) -> str:
    """A name as it looks: one encoding of each accent, and no invisible marks."""
    return unicodedata.normalize("NFC", re.sub("[\u00ad\u200b\u200e\u200f\u2060\ufeff]", "", name))
