"""A random start: a distribution over states. It takes no step and earns no interest."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from gmpy2 import mpq

from ..display import count, listing
from ..errors import InputError, located, show
from ..numbers import brief, plain, rational
from .model import Model, arena_of
from .names import as_name, find_name
from .validation import RESCALE_WITHIN, without_strict


class Start(NamedTuple):
    """The positive `chances` of some states, which sum to 1. `notes` lists the repairs that this needed."""

    chances: dict[str, mpq]
    notes: tuple[str, ...] = ()


def start_of(model: Model, state: Any) -> Start | None:
    """What a user gave as the state, unless it names one: a mapping, a vector, or a Gymnasium environment."""
    if isinstance(state, Start):
        return state
    given = getattr(getattr(state, "unwrapped", state), "initial_state_distrib", state)
    if hasattr(given, "items"):
        pairs = given.items()
    elif isinstance(given, list) or getattr(given, "ndim", 0) == 1:
        pairs = enumerate(given)
        if len(given) != (numbered := sum(name.isdecimal() for name in model.states)):
            raise InputError(
                f"The start lists {count(len(given), 'number')}, for the states from 0 on,"
                f" but the model has {count(numbered, 'numbered state')}. Give a mapping from states to probabilities."
            )
    else:
        return None
    rows = ((as_name(s, "A state of the start"), rational(p, "A probability of the start"), 0) for s, p in pairs)
    return validate_start(model, rows, "The start")


def validate_start(model: Model, rows: Iterable[tuple[str, mpq, int]], source: str, strict: bool = False) -> Start:
    """From rows (state, probability, line). Repeated ones add up, and a sum of nearly 1 is rescaled with a note."""
    chances, states = dict[str, mpq](), arena_of(model).actions
    for name, chance, line in rows:
        if (state := find_name(name, states)) not in states:
            raise located(source, [line], f"the model has no state {show(state)}; it has {listing(model.states)}.")
        if chance < 0:
            raise located(source, [line], f"the probability {plain(chance)} of state {show(state)} is negative.")
        if chance:
            chances[state] = chances.get(state, 0) + chance
    if (total := sum(chances.values(), mpq(0))) == 1:
        return Start(chances)
    if strict or not abs(total - 1) <= RESCALE_WITHIN:
        advice = without_strict("they are rescaled") if abs(total - 1) <= RESCALE_WITHIN else ""
        raise located(source, [], f"the probabilities sum to {brief(total)}, not 1.{advice}")
    note = f"Rescaled the probabilities of the start from sum {brief(total)} to 1."
    return Start({state: chance / total for state, chance in chances.items()}, (note,))
