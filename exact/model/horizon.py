"""A finite horizon as an arena of its own, with one layer of states for each step. It is the checker's rule H1."""

from dataclasses import replace

from gmpy2 import mpq

from proofs_check.ends import stopping
from proofs_check.model import END, OVER, Outcome, layer_name

from ..errors import enforce
from .arena import Arena, Outcomes, new_outcome
from .ends import AFTER_THE_END
from .stopping import Stopping


def layered(arena: Arena, horizon: int) -> Arena:
    """Each state after each number of steps. After `horizon` steps comes `END`, where a run's fate stays as it is."""
    enforce("states", horizon * len(arena.states), "The layered model")
    enforce("pieces", horizon * arena.size, "The number of outcomes in the layered model")
    actions: dict[str, dict[str, Outcomes]] = {}
    last_step = arena.as_checked().last_step if arena.stopping.pays_at_stop else None
    for step in range(horizon):
        later = {state: layer_name(step + 1, state) if step + 1 < horizon else END for state in arena.states}
        for state, table in arena.actions.items():
            actions[layer_name(step, state)] = {
                action: tuple([new_outcome((later[o.target], *o[1:])) for o in each]) for action, each in table.items()
            }
    if last_step:
        for state, table in arena.actions.items():
            actions[layer_name(horizon - 1, state)] = {a: tuple(map(last_step, each)) for a, each in table.items()}
    factor = arena.interest if arena.is_plain and arena.grows else mpq(2)  # Rule H3.
    actions[END] = {"stay": (Outcome(END, mpq(1), -arena.stopping.needed_at_horizon, factor, factor),)}
    return replace(arena, actions=actions, stopping=Stopping(arena.stopping.floor, horizon))


def ending_at_horizon(layers: Arena) -> Arena:
    """Rule Z6: `END` is an end, which every run reaches."""
    stop = {action: tuple(each) for action, each in stopping(layers.stopping.needed_at_horizon).items()}
    actions = {**layers.actions, END: stop, OVER: AFTER_THE_END}
    return replace(layers, actions=actions, stopping=Stopping(layers.stopping.floor, must_end=True))


def has_layers(arena: Arena) -> bool:
    return arena.stopping.horizon is not None


def reach(arena: Arena) -> dict[str, mpq]:
    """For each state, at least the discounted number of steps that matter from there on."""
    if arena.grows:
        return dict.fromkeys(arena.states, arena.patience)
    return {state: mpq(2 + left) for state, left in _steps_left(arena).items()}  # `END` counts for 1 + 1/2 + ...


def drift(arena: Arena) -> dict[str, mpq]:
    """For each state an amount that any step multiplies to that of the next state and 1 more, or beyond."""
    if (least := min(arena.factors)) >= 1:
        return reach(arena)
    left, amounts = _steps_left(arena), [mpq(2)]
    for _ in range(max(left.values())):
        amounts.append(mpq((amounts[-1] + 1) // least + 1))
    return {state: amounts[steps] for state, steps in left.items()}


def _steps_left(arena: Arena) -> dict[str, int]:
    """Where a factor is 1 or less, only layers are searched. All outcomes of a state lead to the same layer."""
    left = {END: 0}
    for state in reversed(arena.states[:-1]):
        left[state] = 1 + left[next(iter(arena.actions[state].values()))[0].target]
    return {state: left[state] for state in arena.states}


def runs_forward(arena: Arena) -> bool:
    """Whether each state leads only to later ones in the table, up to a last one in which nothing happens."""
    if has_layers(arena) or not arena.is_plain:
        return has_layers(arena)
    index = {state: i for i, state in enumerate(arena.states)}
    return all(
        index[o.target] > index[s] or (s == o.target == arena.states[-1] and not o.gain) for s, _, o in arena.outcomes()
    )
