"""A batch's sheet as a booktabs table."""

from ...batch.findings import Finding
from ...kinds import COLUMNS
from ..sheet import NAMES, Sheet
from .tables import Table
from .text import SHORT, ends, exactly, text

_THIN, _DAGGER = r"\,", r"{}^\dagger"


def sheet_table(sheet: Sheet, digits: int | None, unicode_macro: str) -> Table:
    def lead(title: str, cell: str) -> str:
        if title in NAMES:
            return text(cell, unicode_macro) if cell else "--"
        return cell if cell[:1].isalpha() else f"${cell}$" if cell else "--"

    levels = (COLUMNS[query].latex % {"level": at.replace("%", r"\%")} for (query, _), at in sheet.headings.items())
    rows = [
        [*map(lead, sheet.titles, leads), *(_cell(cells.get(heading), digits) for heading in sheet.headings)]
        for leads, cells in sheet.lines
    ]
    columns = "".join("l" if title in NAMES else "r" for title in sheet.titles) + "c" * len(sheet.headings)
    foot = rf"\footnotesize ${_DAGGER}$Wider than asked." * sheet.has_wide
    return Table(columns, [*sheet.titles, *levels], rows, len(sheet.titles), foot)


def _cell(found: Finding | None, digits: int | None) -> str:
    if found is None:
        return "--"
    low, high = ends(found.claim.lower, found.claim.upper, digits)
    is_short = not found.claim.width and low == high and len(exactly(found.claim.lower)) <= SHORT
    return f"${low if is_short else f'[{low},{_THIN}{high}]'}{_DAGGER * found.is_wide}$"
