"""Which column a header names."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..display import listing
from ..errors import InputError, show
from .units import PARTS, header_unit

_INDEX = re.compile(r"|unnamed[0-9]*|index|level0|x|row|[0-9]")
_RATIOS = ("interest", "debt_interest", "discount", "probability")  # Interest (€) is a sum of money, and no rate.


class Column(NamedTuple):
    """A column that the caller wants. Headers match whatever their letter case, spaces and punctuation.

    The columns marked `number` show whether the file has decimal commas, and their headers may have a unit.
    """

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = True
    number: bool = False


def header_key(header: str) -> str:
    """A header without case, spaces and punctuation. A prime stays, for it tells s' from s."""
    return re.sub(
        r"[^\w']|_", "", unicodedata.normalize("NFC", header).casefold().replace("’", "'").replace("′", "'")
    ).lstrip("'")


def keyed(columns: Sequence[Column]) -> dict[str, Column]:
    return {header_key(name): column for column in columns for name in (column.name, *column.synonyms)}


def names_of(header: Sequence[str], wanted: dict[str, Column]) -> list[str | None]:
    """The column of each header. One with a unit in words gives way: beside ``gain``, ``gain (CHF)`` is none."""
    names = [column.name if (column := wanted.get(header_key(cell))) else None for cell in header]
    taken = set(names)
    for position, cell in enumerate(header):
        column = None if names[position] else wanted.get(header_key(header_unit(cell)[0]))
        if column and column.number and column.name not in taken:
            names[position] = column.name
        if names[position] in _RATIOS and header_unit(cell)[1] not in ("", *PARTS):
            names[position] = None
    return names


def match_columns(
    header: Sequence[str], columns: Sequence[Column], repeatable: Collection[str] = ()
) -> tuple[dict[str, int], list[str]]:
    """The position of each column that is there, and the headers that are neither a column nor an index."""
    positions: dict[str, int] = {}
    unknown = []
    for position, (cell, name) in enumerate(zip(header, names_of(header, keyed(columns)), strict=True)):
        if name is None:
            unknown += [] if _INDEX.fullmatch(header_key(cell)) else [cell]
        elif positions.setdefault(name, position) != position and name not in repeatable:
            raise InputError(f"the columns {show(header[positions[name]])} and {show(cell)} both give the {name}.")
        elif name == "interest" and re.search("factor|rho", header_key(cell)) and header_unit(cell)[1] in PARTS:
            advice = "Write the factor 1.05 with no unit, or 5 under Interest (%)."
            raise InputError(f"under {show(cell)}, 105 could be the factor 1.05 or add 105%. {advice}")
    for column in columns:
        if column.required and column.name not in positions:
            raise InputError(lacks(column.name, columns, header))
    return positions, unknown


def lacks(name: str, columns: Sequence[Column], header: Sequence[str]) -> str:
    synonyms = next(column.synonyms for column in columns if column.name == name)
    others = f" (or {', '.join(synonyms[:3])})" if synonyms else ""
    return f"the header lacks the column {name}{others}; it has {listing([cell[:40] for cell in header])}."
