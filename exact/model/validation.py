"""From rows to a valid table of outcomes: the refusals and the repairs, whichever reader the rows come from."""

import gc
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from typing import Any, NamedTuple

from gmpy2 import mpq

from proofs_check.model import Outcome, Stops

from ..display import count, listing
from ..errors import InputError, enforce, in_python, located, show
from ..numbers import brief, remembering
from .arena import Arena, Outcomes, new_outcome
from .ends import read_ends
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


class Grouped(NamedTuple):
    """In place of rows, from a reader of large files whose names are sound and whose gains belong to actions.

    `tables` has each state with its choices. One is an action, its gain, its next states and their probabilities.
    `change` is applied to each gain.
    """

    tables: Iterable[tuple[str, Iterable[tuple[str, mpq, Sequence[str], Sequence[mpq]]]]]
    change: Callable[[mpq], mpq] = lambda gain: gain


def counted(rows: Any) -> Any:
    """With the gain -1 in each. What is no row stays as it is, for its error."""
    step = mpq(-1)
    if isinstance(rows, Grouped):
        return rows._replace(change=lambda gain: step)

    def changed(row: Any) -> Any:
        if isinstance(row, Row):
            return row._replace(gain=step)
        is_row = hasattr(row, "__len__") and not isinstance(row, str | bytes | Mapping | Set) and len(row) in (5, 6)
        return (*list(row)[:4], step, *list(row)[5:]) if is_row else row

    is_rows = isinstance(rows, Iterable) and not isinstance(rows, str | bytes) and not hasattr(rows, "columns")
    return map(changed, rows) if is_rows else rows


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

    def build(
        self, rows: Iterable[Any], states: Iterable[Name], floor: mpq | None, ends: Iterable[str] | None = None
    ) -> Arena:
        if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
            raise InputError("A model is made from rows of outcomes. To read a file, use exact.load.")
        if hasattr(rows, "columns"):
            raise InputError("A model is made from rows of outcomes. For a data frame, use Model.from_dataframe.")
        if isinstance(rows, Grouped):
            actions, targets, differ = self.gather_grouped(rows), dict[str, int](), False
        else:
            choices, targets = self.gather(rows)
            if not choices:
                raise self.error([], "the model has no outcomes.")
            self.refuse_lookalikes(choices)
            differ, actions = self.factors.differ(self.error), {}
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
        found = None if ends is None else read_ends(ends, targets | actions)
        self.absorb(actions, targets, differ, found or ())
        stopping = Stopping(floor, stops=Stops(found))
        return Arena(actions, None if differ else self.factors.rate, differ, self.debt, stopping)

    def gather_grouped(self, rows: Grouped) -> dict[str, dict[str, Outcomes]]:
        rate, debt, actions = self.factors.rate, self.debt or self.factors.rate, {}
        gains, sums = (
            dict[int, tuple[mpq, mpq]](),
            dict[int, tuple[Sequence[mpq], bool]](),
        )  # By what the reader shares.
        for state, choices in rows.tables:
            table = actions[state] = dict[str, Outcomes]()
            for action, given, targets, chances in choices:
                gain = (gains.get(id(given)) or gains.setdefault(id(given), (given, rows.change(given))))[1]
                table[action] = tuple([new_outcome((t, p, gain, rate, debt)) for t, p in zip(targets, chances)])  # noqa: B905
                if not (sums.get(id(chances)) or sums.setdefault(id(chances), (chances, _is_sound(chances))))[1]:
                    choice = _Choice(0)
                    choice.outcomes += [o for o in table[action] if self.parse((state, action, *o[:3]), 0)[3]]
                    table[action] = self.distribution(state, action, {action: choice})
        return actions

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

    def absorb(
        self, actions: dict[str, dict[str, Outcomes]], targets: dict[str, int], own_factors: bool, ends: Collection[str]
    ) -> None:
        """Make the states with no action absorbing, unless one looks like another spelling of some other state.

        An end needs no action and no factor, so there this is no repair.
        """
        idle = [state for state in targets if state not in actions]
        enforce("states", len(actions) + len(idle), self.source or "The model")
        spellings = {_loosely(state): state for state in actions} if idle else {}
        for state in idle:
            cause = f"state {show(state)} has no action"
            twin = spellings.setdefault(_loosely(state), state)
            if twin != state:
                how = "letter case" if twin.casefold() == state.casefold() else "how it is spelled"
                raise self.error([targets[state]], f"{cause}, and differs from {show(twin)} only in {how}.")
            if self.strict and state not in ends:
                raise self.error([targets[state]], f"{cause}.{without_strict('it becomes absorbing with gain 0')}")
            if own_factors and self.factors.rate is None and state not in ends:
                raise self.error([targets[state]], f"{cause}, and so no factor. Give it a row that leads back to it.")
            rate = self.factors.rate or (max(self.factors.seen) if own_factors else None)
            actions[state] = {"stay": (new_outcome((state, mpq(1), mpq(0), rate, self.debt or rate)),)}
        if idle := [state for state in idle if state not in ends]:
            self.notes.append(
                f"Made {count(len(idle), 'state')} with no action absorbing, with gain 0: {listing(idle)}."
            )


def _is_sound(chances: Sequence[mpq]) -> bool:
    return min(chances) > 0 and sum(chances) == 1


def _loosely(name: str) -> str:
    """A name without what is easily overlooked: case, the encoding of accents, invisible characters, 1.0 for 1."""
    name = " ".join((name if name.isascii() else _visibly(name)).casefold().split())
    whole = re.fullmatch(r"([0-9]++)[.,]0++", name)
    return whole[1] if whole else name


def _visibly(name: str) -> str:
    """A name as it looks: one encoding of each accent, and no invisible marks."""
    return unicodedata.normalize("NFC", re.sub("[\u00ad\u200b\u200e\u200f\u2060\ufeff]", "", name))
