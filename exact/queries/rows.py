"""A question as a row of a table spells it. `compare` and `batch` share these columns."""

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from ..errors import InputError, show
from ..formats.cells import blank
from ..formats.headers import Column
from ..kinds import COLUMNS, KINDS
from ..model import Chain, Model, arena_of
from ..numbers import Number
from .question import Question

QUESTION_COLUMNS = (
    Column("query", ("quantity", "kind")),
    Column("state", ("idstate", "state_id", "start"), required=False),
    Column("at", ("argument", "level"), required=False, number=True),
    Column("horizon", required=False),
    Column("worst", required=False),
)

_SPELLINGS = {kind.casefold(): kind for kind in COLUMNS} | {"w": "wealth", "val": "value"}


class Usual(NamedTuple):
    """What holds for a row that does not say otherwise."""

    discount_first: bool = False
    worst: bool = False


def yes(cell: Any, column: str) -> bool:
    word = "no" if blank(cell) else str(cell).strip().casefold().removesuffix(".0")
    if word not in ("yes", "true", "1", "no", "false", "0"):
        raise InputError(f"{column} is {show(str(cell)[:60])}, but must be yes or no.")
    return word in ("yes", "true", "1")


def kind_named(query: Any) -> str:
    kind = _SPELLINGS.get(str(query).strip().casefold())
    if kind is None:
        found = "empty" if blank(query) else show(str(query)[:60])
        raise InputError(f"the query is {found}, but must be one of {', '.join(COLUMNS)}.")
    return kind


def unpadded(state: Any, states: Collection[str]) -> Any:
    """One empty cell makes pandas turn a column of integers into floats."""
    padded = str(state) not in states and re.fullmatch(r"(-?[0-9]+)\.0+", str(state))
    return padded[1] if padded else state


def question_in_row(
    model: Model, chain: Chain, cells: Sequence[Any], usual: Usual, tol: Number | None = None
) -> Question:
    """From the cells under `QUESTION_COLUMNS`. An empty state is the model's initial one."""
    query, state, at, horizon, worst = cells
    kind = kind_named(query)
    if state is None or (isinstance(state, str) and not state):
        if len(chain.starts or ()) != 1 and model.initial is None and len(model.states) > 1:
            raise InputError("the state is empty, and the model names no initial one.")
        state = chain.usual_start()
    state = unpadded(state, arena_of(model).actions)
    if (level := KINDS[kind].level) and blank(at):
        raise InputError(f"a {kind} query needs {level.noun} in the column at.")
    if not level and not blank(at):
        raise InputError(f"{kind} takes no argument, so at must be empty, not {show(str(at)[:60])}.")
    steps = None if blank(horizon) else horizon
    return Question.of(
        model,
        kind,
        state,
        at,
        tol,
        horizon=steps,
        discount_first=usual.discount_first,
        policy=chain,
        worst=usual.worst if blank(worst) else yes(worst, "worst"),
    )
