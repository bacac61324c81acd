"""Another program's numbers, as a table or as rows in memory: query, state, at, value."""

import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from typing import Any, NamedTuple

from gmpy2 import mpq

from ..display import listing
from ..errors import InputError, as_cause, placed
from ..files import PathLike
from ..formats.headers import Column, match_columns
from ..formats.table import read_table
from ..formats.units import in_unit
from ..model import Chain, Model, arena_of
from ..model.start import Start
from ..numbers import INFINITY, OutOfRange, rational
from ..queries.question import Question
from ..queries.rows import QUESTION_COLUMNS, Usual, question_in_row

COLUMNS = (*QUESTION_COLUMNS, Column("value", ("result", "number", "estimate"), number=True))

_NOT_FINITE = re.compile(r"[+\-−]?(?:nan(?:\(ind\))?|inf|infinity|∞)|<?n/?a>?|#(?:n/a|num!|div/0!)", re.IGNORECASE)


class Entry(NamedTuple):
    """A question and the program's `value`. That is None for NaN and the infinities: wrong answers, not bad input.

    Only where runs must end can an infinity be right.

    If the question's level is out of range, `error` says so, and the question cannot be asked.
    """

    question: Question
    value: mpq | None
    error: str = ""


def read_results(
    path: PathLike, model: Model, chain: Chain, usual: Usual, encoding: str | None, start: Start | None = None
) -> tuple[list[Entry], list[str]]:
    """The entries, and notes on what was assumed."""
    table = read_table(path, COLUMNS, encoding=encoding, names=arena_of(model).actions)
    entries = []
    for record in table:
        cells = (
            record["query"],
            record["state"] or start,
            record.numeral("at"),
            record.numeral("value"),
            record["horizon"],
            record["worst"],
        )
        with placed(table.source.name, record.line):
            entries.append(_entry(model, chain, usual, *cells))
    if not entries:
        raise table.source.error(None, "the table has no rows, so there is nothing to compare.")
    ignored = [f"Ignored these columns of {table.source.name}: {listing(table.unknown)}."] if table.unknown else []
    return entries, table.notes + ignored


def results_from_rows(
    rows: Iterable[Any], model: Model, chain: Chain, usual: Usual, start: Start | None
) -> tuple[list[Entry], list[str]]:
    """From a data frame, mappings with the same keys, or sequences (query, state, at, value)."""
    if hasattr(rows, "columns") and hasattr(rows, "to_dict"):
        rows = rows.to_dict("records")
    if not isinstance(rows, Iterable) or isinstance(rows, bytes | Mapping):
        raise InputError("The results must be a file, a data frame, or a list of rows (query, state, at, value).")
    entries = []
    for number, row in enumerate(rows, 1):
        with placed(f"Row {number}"):
            query, state, *rest = _cells(row)
            is_empty = state is None or (isinstance(state, str) and not state)
            entries.append(_entry(model, chain, usual, query, start if is_empty else state, *rest))
    if not entries:
        raise InputError("There are no rows, so there is nothing to compare.")
    return entries, []


def _cells(row: Any) -> list[Any]:
    if isinstance(row, Mapping):
        positions = match_columns(list(map(str, row)), COLUMNS)[0]
        values = [in_unit(entry, str(header)) for header, entry in row.items()]
        names = ("query", "state", "at", "value", "horizon", "worst")
        return [values[positions[name]] if name in positions else None for name in names]
    if isinstance(row, str | bytes | Set) or not hasattr(row, "__len__") or len(row) != 4:
        raise InputError("a row has four entries: query, state, at and value. Where there is no at, give None.")
    return [*row, None, None]


def _entry(
    model: Model, chain: Chain, usual: Usual, query: Any, state: Any, at: Any, value: Any, horizon: Any, worst: Any
) -> Entry:
    try:
        question, error = question_in_row(model, chain, (query, state, at, horizon, worst), usual), ""
    except OutOfRange as fault:
        question = question_in_row(model, chain, (query, state, "1/2", horizon, worst), usual)
        question, error = replace(question, level=fault.level), as_cause(fault).removesuffix(".")
    if question.must_end and (infinity := re.fullmatch(r"(?i)([+\-−]?)(?:inf|infinity|∞)", str(value).strip())):
        return Entry(question, INFINITY if infinity[1] in ("", "+") else -INFINITY, error)
    is_finite = isinstance(value, int) or not _NOT_FINITE.fullmatch(str(value).strip())
    return Entry(question, rational(value, "the value") if is_finite else None, error)
