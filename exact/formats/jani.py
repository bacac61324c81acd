"""What JANI allows, and Storm would not build as it is written."""

import copy
from collections import Counter
from collections.abc import Callable
from typing import Any

from ..errors import InputError, show
from .expressions import Tree


def refuse_copies(model: dict[str, Any]) -> None:
    for name, uses in Counter(element["automaton"] for element in model["system"]["elements"]).items():
        if uses > 1:
            raise InputError(
                f"the automaton {show(name)} is used {'twice' if uses == 2 else f'{uses} times'}, which Storm builds"
                " wrongly. Give each use a copy with a name of its own."
            )


def with_zero_defaults(model: dict[str, Any], value: Callable[[Tree], Any]) -> tuple[dict[str, Any], list[str]]:
    """The model with each reward's default written onto its edges, and the rewards for which that cannot be done.

    A transient variable has its initial value in each step that does not assign it. Storm can only build that for 0.
    """
    model, left = copy.deepcopy(model), []
    edges = [edge for automaton in model["automata"] for edge in automaton["edges"]]
    # Of edges that move together, it is not known here which one assigns the reward.
    alone = all(sum(map(bool, sync["synchronise"])) < 2 for sync in model["system"].get("syncs", []))
    for variable in model.get("variables", []):
        name, default = variable["name"], variable.get("initial-value", 0)
        if not variable.get("transient") or variable["type"] == "bool" or value(default) == 0:
            continue
        unpaid = [
            destination
            for edge in edges
            for destination in edge["destinations"]
            if not _assignments(edge, name) + _assignments(destination, name)
        ]
        paid = sum(_assignments(part, name) for edge in edges for part in (edge, *edge["destinations"]))
        # Any other mention reads the variable, or sets it in a location, and there the default would still count.
        if alone and paid and _mentions([model["automata"], model.get("functions", [])], name) == paid:
            for destination in unpaid:
                destination.setdefault("assignments", []).append({"ref": name, "value": default})
            variable["initial-value"] = 0
        else:
            left.append(name)
    return model, left


def _assignments(part: dict[str, Any], name: str) -> int:
    return sum(assignment["ref"] == name for assignment in part.get("assignments", []))


def _mentions(tree: Any, name: str) -> int:
    if isinstance(tree, dict):
        return sum(_mentions(part, name) for key, part in tree.items() if key not in ("action", "comment"))
    return sum(_mentions(part, name) for part in tree) if isinstance(tree, list) else int(tree == name)
