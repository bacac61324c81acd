"""Policies with memory, in the form that a certificate holds: schedules, and controllers with listed rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from gmpy2 import mpq

from proofs_check.sizes import limit

from ..errors import InputError, option, show
from ..numbers import sketch
from .arena import Arena, Outcome
from .model import Model, arena_of
from .policy import Weights, choice_rows, rescaled, weights_of

MOST_PAIRS = 200_000  # Of state and memory, explored from Python. A search on more would take minutes.

Pair = tuple[str, str]  # A state and a memory.
Rule = dict[str, tuple[mpq, list[str]]]  # For each action its weight, and the next memory after each of its outcomes.


class Remembering(NamedTuple):
    """A valid policy with memory, as the claim's `field` of that name holds it. `notes` lists its repairs.

    It is made for runs from its `starts`, or from any state if that is None. If it was read from a `file`, `lines` has
    the row that first leads to each pair of state and memory.
    """

    field: Literal["schedule", "controller"]
    content: Any
    notes: tuple[str, ...] = ()
    starts: tuple[str, ...] | None = None
    file: str = ""
    lines: Mapping[tuple[str, str], int] | None = None

    def __repr__(self) -> str:
        return f"<A {self.field}>"


@dataclass(frozen=True)
class Controller:
    """A policy with a finite memory, given by two functions. Any query takes it as its `policy`.

    It is explored from where the query starts. The certificate lists the rules of all pairs of state and memory that
    are reached, and the checker derives the chain from those and the model.

    Parameters
    ----------
    start : hashable
        The first memory. A memory is any hashable value, such as a step, a risk level or a wealth.
    act : callable
        ``act(state, memory)`` gives an action, or a mapping from actions to probabilities. It is not asked in a state
        with one action. States are passed as integers if the model numbers them all, and otherwise as text.
    update : callable
        ``update(state, memory, action, next_state, gain)`` gives the next memory. Actions are passed like states, and
        the gain is an exact rational.

    Examples
    --------
    Invest until that has paid once, and then work.

    >>> import exact
    >>> once = exact.Controller(
    ...     start=False,
    ...     act=lambda state, paid: "work" if paid else "invest",
    ...     update=lambda state, paid, action, next_state, gain: paid or gain == 60,
    ... )
    >>> print(exact.mean(exact.load("example:running"), state="s0", policy=once))
    mean(s0) = -8.9032258064... = -276/31
    """

    start: Hashable
    act: Callable[[Any, Any], Any]
    update: Callable[[Any, Any, Any, Any, Any], Hashable]

    def __post_init__(self) -> None:
        if not (callable(self.act) and callable(self.update)):
            raise InputError("A controller is Controller(first memory, act, update), and the last two are functions.")


def schedule_of(steps: Mapping[int, Weights], notes: Iterable[str] = ()) -> Remembering:
    """From the rows that begin at each step. One that repeats the state's last is left out, so a hash ignores it."""
    rows, held, notes = [], dict[str, dict[str, mpq]](), list(notes)
    for step in sorted(steps):
        weights, repairs = rescaled(steps[step], f" at step {step}")
        notes += repairs
        for state, mix in weights.items():
            rows += [] if held.get(state) == mix else [[state, step, a, str(w)] for a, w in mix.items()]
            held[state] = mix
    return Remembering("schedule", rows, tuple(notes))


def controller_of(arena: Arena, first: str, rules: Mapping[Pair, Rule], notes: Iterable[str] = ()) -> Remembering:
    """An action's most frequent next memory goes into its act row, and the others into updates."""
    act, update, kept = [], [], 2 if arena.has_own_factors else 1
    for (state, memory), rule in rules.items():
        for action, (weight, nexts) in rule.items():
            uses = Counter(nexts)
            usual = min(uses, key=lambda each: (-uses[each], each))
            act.append([state, memory, action, str(weight), usual])
            update += [
                [state, memory, action, o.target, *map(str, (o.gain, o.factor)[:kept]), following]
                for o, following in zip(arena.actions[state][action], nexts, strict=True)
                if following != usual
            ]
    starts = tuple(state for state, memory in rules if memory == first)
    return Remembering("controller", {"first": first, "act": act, "update": update}, tuple(notes), starts)


class TooMany(InputError):
    """A controller reaches more pairs of state and memory than can be certified."""


def explored(
    arena: Arena,
    starts: Iterable[str],
    first: Hashable,
    act: Callable[[str, Any], dict[str, mpq]],
    update: Callable[[str, Any, str, Outcome], Hashable],
    horizon: int | None,
    most: int = MOST_PAIRS,
) -> Remembering:
    """The rules of all pairs that runs from the starts reach before the horizon. `act` gives a valid mixture."""
    names, rules, size = _Names(), dict[Pair, Rule](), 0
    level, step = [(state, first) for state in starts], 0
    seen, initial, ends = set(level), names.of(first), arena.stopping.stops.ends or ()
    while level and step != horizon:
        reached, step = [], step + 1
        for state, memory in level:
            if state in ends:  # Nothing is chosen there.
                continue
            rule = rules[state, names.of(memory)] = {}
            for action, weight in act(state, memory).items():
                outcomes = arena.actions[state][action]
                nexts = [update(state, memory, action, outcome) for outcome in outcomes]
                rule[action], size = (weight, list(map(names.of, nexts))), size + len(outcomes)
                pairs = dict.fromkeys(zip((o.target for o in outcomes), nexts, strict=True))
                reached += (fresh := [pair for pair in pairs if pair not in seen])
                seen.update(fresh)
            if len(rules) > most or size > limit("pieces"):
                advice = f"Round its memory to a grid, or give {option('horizon', 'N')}."
                raise TooMany(f"The controller reaches over {len(rules) - 1:,} pairs of state and memory. {advice}")
        level = reached
    return controller_of(arena, initial, rules)


class _Names:
    """A short name of its own for each memory. It is the memory as it prints, where that will do."""

    LONGEST = 40

    def __init__(self) -> None:
        self.known: dict[Hashable, str] = {}
        self.taken: set[str] = set()

    def of(self, memory: Hashable) -> str:
        try:
            if (name := self.known.get(memory)) is not None:
                return name
        except TypeError:
            raise InputError(f"A memory must be hashable, such as a number or a tuple, not {sketch(memory)}.") from None
        if memory != memory:
            raise InputError(f"A memory must equal itself, and {sketch(memory)} does not.")
        name = (
            "" if type(memory).__str__ is object.__str__ and type(memory).__repr__ is object.__repr__ else str(memory)
        )
        if not name or len(name) > self.LONGEST or "@" in name or name in self.taken or name.startswith("#"):
            name = f"#{len(self.known)}"
        self.taken.add(name)
        self.known[memory] = name
        return name


def listed(model: Model, controller: Controller, starts: Iterable[str], horizon: int | None) -> Remembering:
    """A user's functions as rules."""
    arena, notes = arena_of(model), list[str]()
    as_state = _as_given(arena.states)
    as_action = _as_given({action for table in arena.actions.values() for action in table})

    def act(state: str, memory: Any) -> dict[str, mpq]:
        if len(arena.actions[state]) == 1:
            return dict.fromkeys(arena.actions[state], mpq(1))
        choice = controller.act(as_state(state), memory)
        if type(choice) in (str, int) and (name := str(choice)) in arena.actions[state]:
            return {name: mpq(1)}
        source = f"The controller, with memory {sketch(memory)}"
        if choice is None:
            raise InputError(f"{source}: it names no action for state {show(state)}.")
        weights, repairs = rescaled(weights_of(model, choice_rows([(state, choice)]), source))
        notes.extend(repairs[: not notes])  # One note says enough.
        return weights[state]

    def update(state: str, memory: Any, action: str, outcome: Outcome) -> Hashable:
        return controller.update(as_state(state), memory, as_action(action), as_state(outcome.target), outcome.gain)

    return explored(arena, starts, controller.start, act, update, horizon)._replace(notes=tuple(notes))


def _as_given(names: Iterable[str]) -> Callable[[str], Any]:
    """How a user's function gets these names: as integers if all are such."""
    return int if all(name.isascii() and name.isdecimal() and str(int(name[:20])) == name for name in names) else str
