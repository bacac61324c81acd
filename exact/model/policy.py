"""A user's own policy, in the shapes that Python programs have it, and the one validation of its choices."""

from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any, TypeAlias

from gmpy2 import mpq

from proofs_check.ends import STOP

from ..display import count, listing
from ..errors import InputError, located, show
from ..numbers import plain, rational
from .model import Model, arena_of
from .names import as_name, find_name
from .validation import RESCALE_WITHIN, without_strict

Policy: TypeAlias = Any
"""For each state an action, or a mapping from actions to probabilities. States with one action may be left out.

If the states are numbered from 0, it may also list their actions in that order. A list of such policies is a schedule.
It may also be a `Controller`, or a strategy, result or certificate of ours.
"""

Weights = dict[str, dict[str, mpq]]


def weights_of(model: Model, rows: Iterable[tuple[str, str, mpq, int]], source: str, strict: bool = False) -> Weights:
    """From rows (state, action, weight, line) to the weights of the states that they name. Repeated rows add up.

    Weights that sum to nearly 1 are returned as they are, unless `strict` refuses them.
    """
    actions, ends = arena_of(model).actions, arena_of(model).stopping.stops.ends or ()
    weights: Weights = {}
    lines: dict[str, list[int]] = {}
    for state, action, weight, line in rows:
        if (state := find_name(state, actions)) not in actions:
            raise located(source, [line], f"the model has no state {show(state)}; it has {listing(model.states)}.")
        if weight < 0:
            raise located(source, [line], f"the probability {plain(weight)} is negative, in state {show(state)}.")
        if action == STOP and state in ends:  # Our own answers say so, and no action plays a part there.
            action = next(iter(actions[state]))
        if weight and (action := find_name(action, actions[state])) not in actions[state]:
            offered = listing(list(actions[state]))
            raise located(source, [line], f"state {show(state)} has no action {show(action)}; it has {offered}.")
        mix = weights.setdefault(state, {})
        lines.setdefault(state, []).append(line)
        if weight:
            mix[action] = mix.get(action, 0) + weight
    for state, mix in weights.items():
        total = sum(mix.values(), mpq(0))
        close = abs(total - 1) <= RESCALE_WITHIN
        if total != 1 and (strict or not close):
            cause = f"the probabilities of state {show(state)} sum to {plain(total)}, not 1."
            raise located(source, lines[state], cause + (without_strict("they are rescaled") if close else ""))
    return weights


def require_all(model: Model, weights: Weights, source: str) -> Weights:
    """Those of a stationary policy, which must name an action wherever there is a choice."""
    actions = arena_of(model).actions
    weights = {end: {next(iter(actions[end])): mpq(1)} for end in model.ends or ()} | weights  # It plays no part there.
    if missing := [state for state, table in actions.items() if state not in weights and len(table) > 1]:
        raise located(source, [], f"it names no action for these states: {listing(missing)}.")
    return weights


def rescaled(weights: Weights, when: str = "") -> tuple[Weights, tuple[str, ...]]:
    """The weights with each sum made 1, and a note on each that was not."""
    totals = {state: sum(mix.values()) for state, mix in weights.items()}
    notes = (
        f"Rescaled the probabilities of the policy in state {show(state)}{when} from sum {plain(total)} to 1."
        for state, total in totals.items()
        if total != 1
    )
    return {state: {a: w / totals[state] for a, w in mix.items()} for state, mix in weights.items()}, tuple(notes)


def steps_of(model: Model, policy: Any) -> list[Any] | None:
    """The policies of a schedule, from step 0 on. None if it is one stationary policy."""
    if hasattr(policy, "items") or not _is_sequence(policy) or not (steps := list(policy)):
        return None
    numbered = {state for state in model.states if state.isdecimal()}
    if all(hasattr(each, "items") for each in steps):
        return steps if _are_policies(model, steps, len(numbered) == len(steps)) else None
    is_table = [isinstance(each, list) or bool(getattr(each, "ndim", 0)) for each in steps]
    is_table = (
        is_table if any(is_table) else [isinstance(each, tuple) and not _is_action(model, each) for each in steps]
    )
    if not any(is_table):
        return None
    if any(
        isinstance(entry, float) and not entry.is_integer() for each in steps if _is_sequence(each) for entry in each
    ):
        raise InputError(
            "The policy is a table of probabilities. To mix actions, give each state a mapping from actions to"
            " probabilities. A table of actions is a schedule, with a row for each step."
        )
    if all(map(_is_sequence, steps)) and len(numbered) == len(steps) != len(steps[0]):
        raise InputError(
            f"The policy has {count(len(steps), 'row')} of {len(steps[0])}. A schedule has a row for each step and a"
            " column for each state, so transpose it if that is what it holds."
        )
    return steps


def _is_sequence(thing: Any) -> bool:
    return isinstance(thing, Iterable) and not isinstance(thing, str | bytes | Set) and getattr(thing, "ndim", 1) > 0


def _is_action(model: Model, name: tuple[Any, ...]) -> bool:
    return any(as_name(name, "An action") in table for table in arena_of(model).actions.values())


def _are_policies(model: Model, mappings: list[Any], fits_states: bool) -> bool:
    """A list of mappings is a schedule, unless it has one for each numbered state and each is a mixture of actions."""
    if not fits_states:
        return True
    try:
        weights_of(model, choice_rows(enumerate(mappings)), "")
    except InputError:
        return True
    return False


def choices_of(model: Model, policy: Any) -> Iterable[tuple[Any, Any]]:
    """Each state of a stationary policy with its action or its mixture."""
    return policy.items() if hasattr(policy, "items") else _listed(model, policy)


def _listed(model: Model, actions: Iterable[Any]) -> Iterable[tuple[int, Any]]:
    """A tuple or an array of actions, as pymdptoolbox and QuantEcon return it."""
    if not _is_sequence(actions):
        raise InputError("A policy maps each state to an action, or lists the actions of the states 0, 1, 2 and so on.")
    listed = list(actions)
    numbered = {state for state in model.states if state.isdecimal()}
    if numbered != set(map(str, range(len(listed)))):
        raise InputError(
            f"The policy lists {count(len(listed), 'action')}, for the states from 0 on, but the model's states are"
            f" {listing(model.states)}. Give a mapping from states to actions."
        )
    return enumerate(int(each) if isinstance(each, float) and each.is_integer() else each for each in listed)


def choice_rows(choices: Iterable[tuple[Any, Any]]) -> Iterator[tuple[str, str, mpq, int]]:
    for name, choice in choices:
        state = as_name(name, "A state of the policy")
        what = f"the policy in state {show(state)}"
        # An empty mixture becomes one row of weight 0, which is refused for its sum.
        for action, weight in (choice.items() or [(0, 0)]) if isinstance(choice, Mapping) else [(choice, 1)]:
            yield state, as_name(action, f"An action of {what}"), rational(weight, f"A probability of {what}"), 0
