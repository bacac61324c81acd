"""What every reader hands to the model, and the steps that several readers share."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import neg
from typing import Any

from gmpy2 import mpq

from ..display import listing
from ..errors import InputError, as_cause, in_python, placed, show
from ..files import PathLike
from ..model import Model, Name, Row, find_name, negated
from ..model.ends import NoSuchEnd
from ..model.factors import likely_percentage
from ..model.model import REPLACED
from ..model.validation import BadSum, Grouped
from ..numbers import Number, rational, remembering
from ..rates import interest_factor
from .source import Source

ONLY_ACTION = "0"
"""The action of a Markov chain, named as Storm names it."""

NO_REWARDS = "The model has no rewards, so every gain is 0."


@dataclass(frozen=True)
class Options:
    """The arguments of `exact.load` that a reader may need."""

    strict: bool = False
    encoding: str | None = None
    reward: str | None = None
    idoutcome: str | int | None = None
    const: Any = None
    valuations: bool = False
    srew: PathLike | None = None
    trew: PathLike | None = None
    lab: PathLike | None = None
    sta: PathLike | None = None
    until: tuple[str, ...] = ()
    count_steps: bool = False


@dataclass
class Reading:
    """Rows that are yet to be validated. A reader may fill in `initial`, `states` and `notes` as it yields them."""

    source: str | None
    rows: Iterable[Any] = ()
    interest: mpq | None = None
    initial: Name | None = None
    states: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    costs: bool = False
    floor: mpq | None = None
    debt_interest: mpq | None = None
    has_factors: bool = False
    """Whether the rows may have a factor of their own."""
    may_be_percentages: bool = False
    """Whether those factors come from a column, where people write 5 for 5%."""
    advice: str = ""
    """A likely cause, should the probabilities not sum to 1."""
    labels: dict[str, list[str]] = field(default_factory=dict)
    """Those of a model checker's file. Only the ones that `Options.until` names need have their states."""
    until: Sequence[Any] | None = None
    """States and labels."""
    terminal: Any = None
    final: Any = None
    count_steps: bool = False

    def model(
        self,
        interest: Number | None,
        discount: Number | None,
        strict: bool,
        costs: bool = False,
        initial: Name | None = None,
    ) -> Model:
        """The validated model. A rate or an initial state given here overrides the one that was read."""
        given = interest_factor(interest, discount)
        rows: Any = self._without_factors() if given and self.has_factors else self.rows
        rows = self._doubting_factors() if self.may_be_percentages and not given else rows
        terms: dict[str, Any] = {"floor": self.floor, "debt_interest": self.debt_interest, "source": self.source}
        terms |= {"final": self.final, "count_steps": self.count_steps, "until": self.until and self._ends()}
        if negates := (costs or self.costs) and not self.count_steps:
            self.notes.append("Read the rewards as costs: each gain is the cost with its sign changed.")
        if negates and isinstance(rows, Grouped):
            rows, negates = rows._replace(change=neg), False
        try:
            model = Model(rows, given or self.interest, strict=strict, states=self.states, notes=self.notes, **terms)
        except BadSum as error:
            raise InputError(f"{error} {self.advice}".rstrip()) from None
        except NoSuchEnd as error:
            labels = f" Its labels are {listing(list(self.labels), 30)}." * bool(self.labels)
            raise InputError(f"{self.source + ': ' if self.source else ''}{as_cause(error)}{labels}") from None
        if self.terminal is not None:
            with placed(self.source or "The model"):
                model = model.with_terminal(self.terminal)
        model = negated(model) if negates else model
        try:
            return model.with_initial(self.initial if initial is None else initial)
        except InputError as error:
            raise InputError(f"{self.source or 'The model'}: the initial state is wrong. {error}") from None

    def _ends(self) -> Iterator[Any]:
        """Once the rows are read."""
        for name in self.until or ():
            if isinstance(name, str) and self.labels.get(name) == []:
                raise InputError(f"{self.source}: no state that can be reached has {show(name)}, so no run would end.")
            yield from self.labels.get(name, [name]) if isinstance(name, str) else [name]

    def _doubting_factors(self) -> Iterator[Sequence[Any]]:
        """The rows. The first factor that looks like a percentage gets a note."""
        warning: list[str] = []
        for row in self.rows:
            if not warning and (warning := likely_percentage(row[-1])):
                self.notes += warning
            yield row

    def _without_factors(self) -> Iterator[Sequence[Any]]:
        for row in self.rows:
            if isinstance(row, Row) or (isinstance(row, list | tuple) and len(row) == 6):
                self.notes += [REPLACED] * (row[-1] is not None and REPLACED not in self.notes)
                row = row._replace(factor=None) if isinstance(row, Row) else row[:5]
            yield row


def number_reader(source: Source, parse: Callable[[str, str], mpq] = rational) -> Callable[[str, int, str], mpq]:
    """A function of (text, line, what), whose errors name the place."""
    read = remembering(parse)

    def number(text: str, line: int, what: str) -> mpq:
        try:
            return read(text, what)
        except InputError as error:
            raise source.error(line, str(error)) from None

    return number


def whole_number(source: Source, text: str, line: int, what: str, below: int | None = None) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise source.error(line, f"{what} must be a whole number, not {show(text[:60])}.")
    number = int(text)
    if below is not None and number >= below:
        raise source.error(line, f"{what} is {text}, but the model has {below:,} states, counted from 0.")
    return number


def several_rewards(names: Sequence[str]) -> str:
    advice = f"Pick one with --reward NAME.{in_python('reward=NAME')}"
    return f"the model has several rewards: {listing(names, 30)}. {advice}"


def pick_reward(place: str, names: Sequence[str], wanted: str | None) -> int | None:
    """The position of the reward structure to use, or None if there is none."""
    if wanted is None and len(names) > 1:
        raise InputError(f"{place}: {several_rewards(names)}")
    if wanted is None:
        return 0 if names else None
    if (wanted := find_name(wanted, names)) not in names:
        raise InputError(f"{place}: there is no reward {show(wanted)}; the model has {listing(names, 30) or 'none'}.")
    return names.index(wanted)


def distinct_names(labels: Sequence[str]) -> list[str]:
    """Names for a state's choices, which stay different actions whatever their labels.

    >>> distinct_names(["go", "", "go", "stop"])
    ['go#0', '1', 'go#2', 'stop']
    """
    if all(labels) and len(set(labels)) == len(labels):
        return list(labels)
    counts = Counter(labels)
    names = []
    for position, label in enumerate(labels):
        name = label
        if not label or counts[label] > 1:
            name = f"{label}#{position}" if label else str(position)
            while name in counts:
                name += "'"
        names.append(name)
    return names


def unsupported(kind: str) -> str:
    """Why a model of this type, as a model checker names it, is refused."""
    key = kind.casefold()
    if "interval" in key or key in ("imdp", "idtmc", "ipomdp"):
        what = "an interval model"
    elif "param" in key:
        what = "a parametric model"
    elif key in ("ma", "markov automaton"):
        what = "a Markov automaton, a continuous-time model"
    elif key in ("ctmc", "ctmdp", "pta", "popta"):
        what = f"a continuous-time model ({key.upper()})"
    elif key == "pomdp":
        what = "a partially observable model (POMDP)"
    elif key in ("smg", "stpg", "csg"):
        what = f"a stochastic game ({key.upper()})"
    else:
        what = f"a model of type {show(kind[:40])}"
    return f"this is {what}. Only MDPs and discrete-time Markov chains with fixed probabilities can be read."


def content(source: Source, comment: str) -> Iterator[tuple[int, str]]:
    """The stripped lines that are neither blank nor comments."""
    return ((line, text) for line, raw in source.lines() if (text := raw.strip()) and not text.startswith(comment))
