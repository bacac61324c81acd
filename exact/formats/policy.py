"""A policy as a table: state, action, and optionally probability."""

from __future__ import annotations

from collections.abc import Iterator

from gmpy2 import mpq

from ..errors import show
from ..files import PathLike
from ..model import Model, Policy, arena_of
from ..model.policy import validate_policy
from .table import Column, Record, Table, read_table

__all__ = ["read_policy"]

COLUMNS = (
    Column("state", ("idstate", "idstatefrom", "from", "state_id", "s")),
    Column("action", ("idaction", "action_id", "choice", "policy", "a")),
    Column("probability", ("prob", "p", "weight", "pr"), required=False, number=True),
)


def read_policy(path: PathLike, model: Model, *, strict: bool = False, encoding: str | None = None) -> Policy:
    """Read a policy from a table with the columns state, action and, to mix actions, probability.

    States with one action may be left out, and repeated rows add up. Probabilities that sum to nearly 1 are returned
    as they are: the query rescales them, and says so in its notes.

    Parameters
    ----------
    path : path
        The file, or ``-`` for standard input.
    model : Model
        The model whose states and actions it names.
    strict : bool
        Refuse probabilities that do not sum to exactly 1.
    encoding : str, optional
        By default UTF-8, UTF-16 or Windows-1252, as the content shows.

    Returns
    -------
    dict
        For each state, the probability of each action. Any query takes it as `policy`.
    """
    table = read_table(path, COLUMNS, encoding=encoding, names=arena_of(model).actions)
    return validate_policy(model, _rows(table), table.source.name, strict)


def _rows(table: Table) -> Iterator[tuple[str, str, mpq, int]]:
    first: dict[str, Record] = {}
    for record in table:
        state, action = record.text("state"), record.text("action")
        if "probability" in table:
            yield state, action, record.number("probability"), record.line
        elif first.setdefault(state, record) is record:
            yield state, action, mpq(1), record.line
        elif first[state]["action"] != action:
            cause = f"state {show(state)} already has an action, on line {first[state].line}."
            raise record.error(f"{cause} To mix actions, add a probability column.")
