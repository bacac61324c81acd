"""A batch's sheet as a booktabs table."""

from ..printed import Cell, Printed
from ..sheet import NAMES, is_users_text
from .tables import Table
from .text import SHORT, ends, exactly, text

_THIN, _DAGGER, _CROSS = r"\,", r"{}^\dagger", r"{}^\times"


def sheet_table(printed: Printed, digits: int | None, unicode_macro: str) -> Table:
    def lead(title: str, cell: str) -> str:
        if is_users_text(title, cell):
            return text(cell, unicode_macro) if cell else "--"
        return cell if cell[:1].isalpha() else f"${cell}$" if cell else "--"

    sheet = printed.sheet
    rows = [
        [*map(lead, sheet.titles, line.leads), *(_cell(cell, digits) for cell in cells)]
        for line, cells in zip(sheet.lines, printed.rows, strict=True)
    ]
    columns = "".join("l" if title in NAMES else "r" for title in sheet.titles) + "c" * len(printed.heads)
    foot = [rf"\footnotesize {remark}" for remark in printed.remarks(f"${_DAGGER}$", f"${_CROSS}$")]
    joined = {len(sheet.titles) + k for k, head in enumerate(printed.heads) if head[0] == "gap"}
    return Table(
        columns, [*sheet.titles, *(latex for _, latex in printed.heads)], rows, len(sheet.titles), foot, joined
    )


def _cell(cell: Cell | None, digits: int | None) -> str:
    if cell is None:
        return "--"
    low, high = ends(cell.lower, cell.upper, digits)
    is_short = cell.lower == cell.upper and low == high and len(exactly(cell.lower)) <= SHORT
    claimed = f" $({cell.claimed}){_CROSS * cell.is_refuted}$" if cell.claimed else ""
    return f"${low if is_short else f'[{low},{_THIN}{high}]'}{_DAGGER * cell.is_wide}${claimed}"
