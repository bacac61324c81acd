"""Where runs end: what a user may give for that, the default, and the arena that the checker makes of the ends."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from proofs_check import ends as rules
from proofs_check.model import OVER

from ..display import count, listing
from ..errors import InputError, show
from ..numbers import rational
from .arena import Arena, Outcome, Outcomes
from .names import as_name, find_name

AFTER_THE_END: dict[str, Outcomes] = {"stay": (Outcome(OVER, mpq(1), mpq(0), mpq(1), mpq(1)),)}


class NoSuchEnd(InputError):
    """A name that was given as an end is no state."""


def names_in(until: Any) -> Iterable[str]:
    """One name or many. A tuple is one name, as it is everywhere."""
    is_many = isinstance(until, Iterable) and not isinstance(until, str | bytes | tuple)
    return (as_name(name, "An end") for name in (until if is_many else [until]))


def read_ends(names: Iterable[str], states: Collection[str]) -> frozenset[str]:
    ends = frozenset(find_name(name, states) for name in names)
    if unknown := sorted(end for end in ends if end not in states):
        raise NoSuchEnd(f"The model has no state {show(unknown[0])} to end in; it has {listing(list(states))}.")
    return ends


def read_terminal(given: Any, states: Collection[str]) -> dict[str, mpq]:
    """From a mapping, or from a vector for the states 0, 1, 2 and so on. A gain of 0 is as good as none."""
    if given is None:
        return {}
    if hasattr(given, "items"):
        pairs = given.items()
    elif isinstance(given, Iterable) and not isinstance(given, str | bytes) and getattr(given, "ndim", 1) == 1:
        pairs = list(enumerate(given))
        if len(pairs) != (numbered := sum(name.isdecimal() for name in states)):
            raise InputError(
                f"The terminal gains list {count(len(pairs), 'number')}, for the states from 0 on, but the model has"
                f" {count(numbered, 'numbered state')}. Give a mapping from states to gains."
            )
    else:
        raise InputError("The terminal gains map states to numbers, or list those of the states 0, 1, 2 and so on.")
    gains: dict[str, mpq] = {}
    for name, gain in pairs:
        if (state := find_name(as_name(name, "The state of a terminal gain"), states)) not in states:
            raise InputError(
                f"The model has no state {show(state)} for a terminal gain; it has {listing(list(states))}."
            )
        if state in gains:
            raise InputError(f"State {show(state)} has two terminal gains.")
        gains[state] = rational(gain, f"The terminal gain of {show(state)}")
    return {state: gain for state, gain in gains.items() if gain}


def loops(arena: Arena) -> list[str]:
    """The states that no outcome leaves."""
    return [s for s, table in arena.actions.items() if all(o[0] == s for each in table.values() for o in each)]


def usual_ends(arena: Arena) -> list[str]:
    """The states that only loop with gain 0. Where steps are counted, a loop's gain is -1 like any other."""
    looping = loops(arena)
    idle = [s for s in looping if not any(o.gain for each in arena.actions[s].values() for o in each)]
    return idle or (looping if all(o.gain == -1 for *_, o in arena.outcomes()) else [])


def must_end(arena: Arena, horizon: int | None) -> bool:
    """Whether a run that never ends loses. The whole model decides that, before any policy."""
    return rules.must_end(arena.as_checked(), horizon)


def with_ends(arena: Arena, of_return: bool, is_needed: bool) -> Arena:
    """The arena that a question plays in, by the checker's rule Z3. If an end `is_needed`, it leads to `OVER`."""
    if not arena.stopping.has_stops:
        return arena
    made = rules.with_ends(arena.as_checked()._replace(must_end=is_needed), of_return)
    changed = {s: {a: tuple(each) for a, each in made.actions[s].items()} for s in made.stops.ends or ()}
    actions: Mapping[str, Any] = {**arena.actions, **changed, **({OVER: AFTER_THE_END} if is_needed else {})}
    return replace(arena, actions=actions, stopping=arena.stopping._replace(stops=made.stops, must_end=is_needed))


def leading_to(arena: Arena, ends: Collection[str]) -> set[str]:
    """The other states from which a run can reach one of the ends."""
    before: dict[str, list[str]] = {state: [] for state in arena.actions}
    for state, _, outcome in arena.outcomes():
        before[outcome.target].append(state)
    hopeful, found = set[str](), set(ends)
    while found := {s for state in found for s in before[state] if s not in hopeful and s not in ends}:
        hopeful |= found
    return hopeful


def cuts_off(arena: Arena, ends: Collection[str], starts: Iterable[str], horizon: int) -> bool:
    """Whether a run can be still on its way to one of the ends after so many steps."""
    hopeful = leading_to(arena, frozenset(ends))
    going = hopeful.intersection(starts)
    for _ in range(min(horizon, len(hopeful))):  # A run that is longer than that has a cycle, and so can be any length.
        later = {o.target for state in going for each in arena.actions[state].values() for o in each} & hopeful
        if later == going:
            break
        going = later
    return bool(going)
