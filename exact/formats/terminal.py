"""Terminal gains as a table."""

import os
from typing import Any

from gmpy2 import mpq

from ..display import listing
from ..errors import show
from ..model import Model, arena_of, find_name
from ..model.model import with_note
from .headers import Column
from .policy import STATE
from .table import read_table

GAIN = Column("gain", ("reward", "terminal", "terminal gain", "value", "v_term"), required=False, number=True)
COST = Column("cost", ("terminal cost",), required=False, number=True)


def with_terminal_from(model: Model, given: Any, costs: bool, encoding: str | None) -> Model:
    """From a file with the columns state and gain, or from what `Model.with_terminal` takes. `costs` negates them."""
    if isinstance(given, str | os.PathLike):
        table, states = (
            read_table(given, (STATE, GAIN, COST), encoding=encoding, names=model.states),
            arena_of(model).actions,
        )
        if ("gain" in table) == ("cost" in table):
            raise table.source.error(table.header_line, "the terminal gains need one column gain, or else one cost.")
        given, lines, costs = dict[str, mpq](), dict[str, int](), costs or "cost" in table
        for record in table:
            if (state := find_name(record.text("state"), states)) not in states:
                raise record.error(f"the model has no state {show(state)}; it has {listing(model.states)}.")
            if lines.setdefault(state, record.line) != record.line:
                raise record.error(f"state {show(state)} already has a terminal gain, on line {lines[state]}.")
            given[state] = record.number("cost" if "cost" in table else "gain")
        if not given:
            raise table.source.error(None, "the table has no rows.")
        ignored = [f"Ignored these columns of {table.source.name}: {listing(table.unknown)}."] * bool(table.unknown)
        for note in (*table.notes, *ignored):
            model = with_note(model, note)
    model = model.with_terminal(given)
    if not (costs and model.terminal):
        return model
    negated = model.with_terminal({state: -cost for state, cost in model.terminal.items()})
    return with_note(negated, "Read the terminal gains as costs, and changed their sign.")
