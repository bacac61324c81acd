"""Pictures of graphs: a small model, and a small unfolded MDP."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import islice
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from ...errors import InputError, expect
from ...model import Model, Outcome, arena_of
from ...numbers import brief
from ...paper.unfolding import Unfolding, Vertex
from .canvas import DARK, GREY, PALE, label
from .diagram import Arrow, Box, diagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NODES = 40
MOST_VERTICES = 80
MOST_LINES, LIKELIEST = 8, 3  # Of an action with more outcomes, only so many are listed.
CHOSEN: dict[str, Any] = {"color": "black", "linewidth": 1.3}
OUTCOME: dict[str, Any] = {"color": DARK, "linewidth": 0.7, "linestyle": "--"}
NOT_CHOSEN: dict[str, Any] = {"color": "#888888", "linewidth": 0.7, "linestyle": "--"}
FILLS = {"open": "white", "hit": PALE, "lost": "#BBBBBB", "cut": GREY}


def graph(model: Model, ax: Axes | None = None) -> Axes:
    """The model: round states, and a box for each action that lists its outcomes as probability, gain, next state.

    Parameters
    ----------
    model : Model
        With at most 40 states and actions.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    expect(model, Model, "exact.load")
    choices = [
        (state, action)
        for state, table in arena_of(model).actions.items()
        if state not in (model.ends or ())
        for action in table
    ]
    if (size := len(model.states) + len(choices)) > MOST_NODES:
        raise InputError(
            f"A picture holds {MOST_NODES} states and actions, and the model has {size:,}."
            " Model.to_networkx gives the graph to other tools."
        )
    boxes: dict[Hashable, Box] = {
        state: Box(
            label(state, 16) + _stop(model, state), PALE, is_round=True, rim=2.2 if state == model.initial else 0.8
        )
        for state in model.states
    }
    for state, action in choices:
        outcomes = arena_of(model).actions[state][action]
        lines = [_outcome(outcome, model.has_own_factors) for outcome in outcomes]
        if len(outcomes) > MOST_LINES:
            likeliest = sorted(outcomes, key=lambda outcome: -outcome[1])[:LIKELIEST]
            lines = [
                *(_outcome(outcome, model.has_own_factors) for outcome in likeliest),
                f"and {len(outcomes) - LIKELIEST} more",
            ]
        boxes[state, action] = Box("\n".join(["action " * action.isdecimal() + label(action, 16), *lines]))
    listed = f"outcome, as probability: {'×factor ' * model.has_own_factors}gain → next state"
    leads = dict.fromkeys(
        ((state, action), target) for state, action, target, *_ in model.rows() if (state, action) in boxes
    )
    arrows = [Arrow(choice[0], choice, "choice", CHOSEN, weight=4) for choice in choices]
    arrows += [Arrow(choice, target, listed, OUTCOME) for choice, target in leads]
    terms = {"floor": model.floor, "factor on debt": model.debt_interest, "final wealth": model.final}
    title = ", ".join(f"{name} {_short(term)}" for name, term in terms.items() if term is not None)
    return diagram(ax, boxes, arrows, title=title)


def unfolding(unfolding: Unfolding, ax: Axes | None = None) -> Axes:
    """An unfolded MDP, with each vertex's value and best action.

    Parameters
    ----------
    unfolding : Unfolding
        As `exact.paper.unfolding.unfold` gives it, with at most 80 vertices.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    expect(unfolding, Unfolding, "exact.paper.unfolding.unfold")
    if len(list(islice(unfolding, MOST_VERTICES + 1))) > MOST_VERTICES:
        raise InputError(f"A picture holds {MOST_VERTICES} vertices. Unfold to a smaller depth, or with a larger step.")
    network, layers = unfolding.to_networkx(), list(unfolding.layers())
    boxes: dict[Hashable, Box] = {
        vertex: Box(_caption(unfolding, vertex), FILLS[vertex.kind]) for layer in layers for vertex in layer
    }
    arrows = []
    for begin, end in dict.fromkeys(network.edges()):
        if chosen := next((edge for edge in network[begin][end].values() if edge["chosen"]), None):
            note = "" if chosen["probability"] == 1 else _short(chosen["probability"])
            arrows.append(Arrow(begin, end, "best action", CHOSEN, note, weight=2))
        else:
            arrows.append(Arrow(begin, end, "other action", NOT_CHOSEN))
    ax = diagram(ax, boxes, arrows, columns=layers)
    ax.set_xlabel("depth")
    return ax


def _stop(model: Model, state: str) -> str:
    """The further lines of a state's box."""
    gain = model.terminal.get(state)
    return "\n(end)" * (state in (model.ends or ())) + (f"\nterminal {_short(gain)}" if gain else "")


def _outcome(o: Outcome, with_factor: bool) -> str:
    own = f"×{_short(o.factor)} " * with_factor
    return f"{_short(o.probability)}: {own}{'+' * (o.gain > 0)}{_short(o.gain)} → {label(o.target, 12)}"


def _caption(unfolding: Unfolding, vertex: Vertex) -> str:
    name = label(vertex.state, 12)
    if vertex.wealth is None:
        return f"{name}\n{vertex.kind}"
    action = unfolding.action(vertex)
    worth = "cut off" if action is None else f"value {_short(unfolding.value(vertex))}\n{label(action, 12)}"
    return f"{name}, {_short(vertex.wealth)}\n{worth}"


def _short(number: mpq) -> str:
    return brief(number, 4).replace("-", "−")
