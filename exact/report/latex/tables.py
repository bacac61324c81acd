"""A table as one tabular for a user's own paper, or laid out on A4 pages so that every cell is on one.

A table of one page may be set smaller. Otherwise columns that do not fit go on in a further table, which repeats the
leading ones. A column that is too wide by itself has its cells broken into lines.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...errors import InputError
from .text import loosened, printed_length

TOO_LONG = "A name or a number is too long for a page. Give the row a short name, or ask for fewer digits."

# In points, between margins of 2 cm and in \small type. If an estimate is too low, `compiling` refuses the result.
UPRIGHT, SIDEWAYS = 483, 731
CHARACTER, PADDING = 4.8, 12
MOST_LINES = 38  # Of a row and the head together. A row cannot go on over the page, and TeX would lose its end.
SMALLEST = 2 / 3  # The scale down to which a table is shrunk, with half the padding, before it is split.
LEAD = 62  # What a leading column keeps, however many there are: its longest word, with the padding.

_BROKEN = {"l": r"\raggedright", "r": r"\raggedleft", "c": r"\centering"}


class Table(NamedTuple):
    """`columns` has l, r or c for each. The first `leads` say what a row is about. `foot` has the lines below.

    A column in `joined` stays on a page with the one before it, if it can.
    """

    columns: str
    head: list[str]
    rows: list[list[str]]
    leads: int
    foot: Sequence[str] = ()
    joined: Collection[int] = ()

    def top(self) -> list[str]:
        return [r"\toprule", _line(self.head), r"\midrule"]

    def body(self) -> list[str]:
        foot = [_line([rf"\multicolumn{{{len(self.head)}}}{{l}}{{{each}}}"]) for each in self.foot]
        return [*map(_line, self.rows), *foot]


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def on_pages(table: Table) -> tuple[bool, list[str]]:
    """Whether the paper must lie sideways, and the lines that set the table on it."""
    natural = [
        PADDING + CHARACTER * max(map(printed_length, each)) for each in zip(table.head, *table.rows, strict=True)
    ]
    is_sideways, foot = sum(natural) > UPRIGHT, [rf"\noindent{{{each}}}\par" for each in table.foot]
    tight = sum(natural) - PADDING / 2 * len(natural)
    if sum(natural) > SIDEWAYS >= SMALLEST * tight and len(table.rows) + len(foot) + 2 < MOST_LINES:
        return True, [*_shrunk(table), *foot]
    page, answers = SIDEWAYS if is_sideways else UPRIGHT, natural[table.leads :]
    widths = _squeezed(natural[: table.leads], max(page - sum(answers), page / 2, LEAD * table.leads))
    room = page - sum(widths)
    widths += [min(width, room) for width in answers]
    blocks: list[list[int]] = [[]]
    for k in range(table.leads, len(widths)):
        wanted = widths[k] + (widths[k + 1] if k + 1 in table.joined else 0)
        if blocks[-1] and sum(widths[j] for j in blocks[-1]) + wanted > room:
            blocks.append([])
        blocks[-1].append(k)
    broken = {k: width - PADDING for k, width in enumerate(widths) if width < natural[k]}
    lines = [line for block in blocks for line in _longtable(table, block, broken)]
    return is_sideways, [r"\small", *lines, *foot]


def _shrunk(table: Table) -> list[str]:
    return [
        r"\small\setlength{\tabcolsep}{3pt}\noindent",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{table.columns}}}",
        *table.top(),
        *map(_line, table.rows),
        r"\bottomrule",
        r"\end{tabular}}\par\medskip",
    ]


def _squeezed(widths: list[float], room: float) -> list[float]:
    """The widest are cut to one width, so that all fit.

    >>> _squeezed([10, 200, 80], 110)
    [10, 50.0, 50.0]
    """
    for done, width in enumerate(sorted(widths)):
        if width > (share := room / (len(widths) - done)):
            return [min(each, share) for each in widths]
        room -= width
    return widths


def _longtable(table: Table, block: list[int], broken: dict[int, float]) -> list[str]:
    """The leading columns and those of the block. Rows with nothing in the block are left to the others."""
    shown = [*range(table.leads), *block]

    def column(k: int) -> str:
        letter = table.columns[k]
        return rf">{{{_BROKEN[letter]}\arraybackslash}}p{{{broken[k]:.0f}pt}}" if k in broken else letter

    def line(cells: list[str]) -> str:
        return _line([loosened(cells[k]) if k in broken else cells[k] for k in shown])

    def height(cells: list[str]) -> int:
        return max(math.ceil(CHARACTER * printed_length(cells[k]) / broken[k]) if k in broken else 1 for k in shown)

    if height(table.head) + max(map(height, table.rows)) > MOST_LINES:
        raise InputError(TOO_LONG)
    rows = [line(row) for row in table.rows if not block or any(row[k] != "--" for k in block)]
    top = [rf"\begin{{longtable}}{{{''.join(map(column, shown))}}}", r"\toprule", line(table.head), r"\midrule"]
    return [*top, r"\endhead", *rows, r"\bottomrule", r"\end{longtable}"]
