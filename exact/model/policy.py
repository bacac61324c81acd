"""A user's own stationary policy: its one validation, and the chain that it makes of a model."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from ..display import count, listing
from ..errors import InputError, located, show
from ..numbers import plain, rational
from .arena import Arena, new_outcome
from .model import Model, arena_of, on_arena
from .validation import RESCALE_WITHIN, as_name, find_name, without_strict

Policy: TypeAlias = Mapping[Any, Any] | Iterable[Any]
"""For each state an action, or a mapping from actions to probabilities. States with one action may be left out.

If the states are numbered from 0, it may also list their actions in that order.
"""

Weights = dict[str, dict[str, mpq]]


class Chain(NamedTuple):
    """What is searched: the `model` under a policy with these `weights`, or itself if there is none.

    `notes` lists the repairs that the policy needed.
    """

    model: Model
    weights: Weights | None = None
    notes: tuple[str, ...] = ()

    @property
    def arena(self) -> Arena:
        return arena_of(self.model)

    def fields(self) -> dict[str, Any]:
        """What ties a claim to the policy."""
        if self.weights is None:
            return {}
        return {"policy": {state: {a: str(w) for a, w in mix.items()} for state, mix in self.weights.items()}}


def under_policy(model: Model, policy: Policy | None) -> Chain:
    """Each state has one action: that of the policy, or "mixed" if it is a true mixture."""
    if policy is None:
        return Chain(model)
    choices = policy.items() if hasattr(policy, "items") else _listed(model, policy)
    given = validate_policy(model, _rows(choices), "The policy")
    weights, actions, notes = {}, {}, []
    for state, table in arena_of(model).actions.items():
        mix = given.get(state) or dict.fromkeys(table, mpq(1))
        if (total := sum(mix.values())) != 1:
            notes.append(
                f"Rescaled the probabilities of the policy in state {show(state)} from sum {plain(total)} to 1."
            )
        weights[state] = mix = {action: weight / total for action, weight in mix.items()}
        outcomes = tuple(new_outcome((o[0], weight * o[1], *o[2:])) for a, weight in mix.items() for o in table[a])
        actions[state] = {next(iter(mix)) if len(mix) == 1 else "mixed": outcomes}
    return Chain(on_arena(model, replace(arena_of(model), actions=actions)), weights, tuple(notes))


def validate_policy(
    model: Model, rows: Iterable[tuple[str, str, mpq, int]], source: str, strict: bool = False
) -> Weights:
    """From rows (state, action, weight, line) to the weights of the states that they name. Repeated rows add up.

    Weights that sum to nearly 1 are returned as they are, unless `strict` refuses them.
    """
    actions = arena_of(model).actions
    weights: Weights = {}
    lines: dict[str, list[int]] = {}
    for state, action, weight, line in rows:
        if (state := find_name(state, actions)) not in actions:
            raise located(source, [line], f"the model has no state {show(state)}; it has {listing(model.states)}.")
        if weight < 0:
            raise located(source, [line], f"the probability {plain(weight)} is negative, in state {show(state)}.")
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
    if missing := [state for state, table in actions.items() if state not in weights and len(table) > 1]:
        raise located(source, [], f"it names no action for these states: {listing(missing)}.")
    return weights


def _listed(model: Model, actions: Iterable[Any]) -> Iterable[tuple[int, Any]]:
    """A tuple or an array of actions, as pymdptoolbox and QuantEcon return it."""
    if isinstance(actions, str | bytes | Set) or not isinstance(actions, Iterable) or getattr(actions, "ndim", 1) < 1:
        raise InputError("A policy maps each state to an action, or lists the actions of the states 0, 1, 2 and so on.")
    listed = list(actions)
    if any(isinstance(entry, list) or getattr(entry, "ndim", 0) for entry in listed):
        # Such a table may hold probabilities, or an action for each step of a horizon.
        raise InputError(
            "The policy is a table. To mix actions, give each state a mapping from actions to probabilities."
        )
    numbered = {state for state in model.states if state.isdecimal()}
    if numbered != set(map(str, range(len(listed)))):
        raise InputError(
            f"The policy lists {count(len(listed), 'action')}, for the states from 0 on, but the model's states are"
            f" {listing(model.states)}. Give a mapping from states to actions."
        )
    return enumerate(int(each) if isinstance(each, float) and each.is_integer() else each for each in listed)


def _rows(choices: Iterable[tuple[Any, Any]]) -> Iterator[tuple[str, str, mpq, int]]:
    for name, choice in choices:
        state = as_name(name, "A state of the policy")
        what = f"the policy in state {show(state)}"
        # An empty mixture becomes one row of weight 0, which is refused for its sum.
        for action, weight in (choice.items() or [(0, 0)]) if isinstance(choice, Mapping) else [(choice, 1)]:
            yield state, as_name(action, f"An action of {what}"), rational(weight, f"A probability of {what}"), 0
