"""A sheet of an Excel workbook as the text of a table, so that the one reader of tables serves it too."""

import csv
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from ..display import count, listing
from ..errors import InputError, enforce, missing_extra, show
from ..model import find_name
from ..numbers import plain, rational
from .cells import amount, cell_name, doubtful_mark, starts_comment
from .units import PARTS, header_unit, split_part

MOST_ROWS = 2**20  # As in Excel. A file that names a later row would make us count up to it.
DIGITS = 15  # That a spreadsheet shows and compares. Those that it stores beyond them are the error of its floats.
CELL_BYTES = 64  # What a copy of a merged cell takes in memory, and so counts against the limit.

# Strict Open XML has the same elements under other namespaces, which openpyxl does not know.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|([^-+0-9#?.,;()%@/E ])')

Range = tuple[int, int, int, int]  # The first column and row, and the last, from 1.


@dataclass
class Sheet:
    """The `data` is CSV with a row for each row. A `fault` counts only if this turns out to be the sheet to read."""

    data: bytes = b""
    doubtful_texts: set[str] = field(default_factory=set)
    currencies: dict[tuple[int, str], int] = field(default_factory=dict)
    """For the position of a column and a currency that its formats show, the last row with that."""
    notes: list[str] = field(default_factory=list)
    fault: InputError | None = None


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


class Workbook:
    def __init__(self, name: str, data: bytes) -> None:
        try:
            import openpyxl
        except ImportError:
            raise missing_extra("excel", f"{name}: reading a workbook") from None
        self.name, self._spent = name, 0
        with self._parsing(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            enforce("bytes", sum(member.file_size for member in archive.infolist()), f"{name}, once unzipped,")
            about = archive.read("xl/workbook.xml")
            # A library that writes formulas cannot compute them. It stores 0, and asks Excel to compute on opening.
            self._uncomputed = re.search(rb'fullCalcOnLoad="(1|true)"', about) is not None
            data = _transitional(archive) if _STRICT.search(about) else data
            self._values, self._formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=stored, keep_links=False)
                for stored in (True, False)
            )

    def titles(self, wanted: str | None) -> list[str]:
        """The named sheet, or else those that are visible and not empty."""
        with self._parsing():
            titles = [sheet.title for sheet in self._values.worksheets]
            if wanted is not None:
                if (title := find_name(wanted, titles)) not in titles:
                    raise InputError(
                        f"{self.name}: the workbook has no sheet {show(wanted)}; it has {listing(titles)}."
                    )
                return [title]
            shown = [sheet for sheet in self._values.worksheets if sheet.sheet_state == "visible"]
            used = [each.title for each in shown if any(cell.value is not None for row in _rows(each) for cell in row)]
            return used or [shown[0].title]

    def sheet(self, title: str) -> Sheet:
        with self._parsing():
            sheet = Sheet()
            grid = self._grid(title, sheet)
            self._fill(grid, _merged(self._values[title]))
            writer = csv.writer(text := io.StringIO())
            for row in range(1, max(grid, default=0) + 1):
                cells = grid.pop(row, {})
                self._spend(writer.writerow(cells.get(k, "") for k in range(1, max(cells, default=0) + 1)))
            sheet.data = text.getvalue().encode(errors="replace")
            return sheet

    @contextmanager
    def _parsing(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(
                action="ignore"
            ):  # They are about styles and extensions, which we do not read.
                yield
        except (InputError, MemoryError):
            raise
        except Exception:  # The library passes on whatever its zip and XML parsers raise.
            raise InputError(
                f"{self.name}: the workbook is damaged. Save it again, or save the sheet as CSV."
            ) from None

    def _spend(self, size: int) -> None:
        self._spent += size
        enforce("bytes", self._spent, f"{self.name}, as a table,")

    def _grid(self, title: str, sheet: Sheet) -> dict[int, dict[int, str]]:
        """The text of each cell that is not empty, by row and column. All else that is learnt goes to `sheet`."""
        grid: dict[int, dict[int, str]] = {}
        arrays: list[Range] = []  # An array formula stands only in the first of the cells that it computes.
        rounded, example = 0, ""
        for row, (stored, written) in enumerate(
            zip(_rows(self._values[title]), _rows(self._formulas[title]), strict=True), 1
        ):
            self._spend(len(stored))
            arrays = [array for array in arrays if array[3] >= row]
            for column, (cell, original) in enumerate(zip(stored, written, strict=True), 1):
                value, computed = cell.value, original.data_type == "f"
                if computed and getattr(original.value, "ref", None):
                    arrays.append(_range(original.value.ref))
                if computed and cell.data_type == "n" and (value is None or (self._uncomputed and value == 0)):
                    cause = "the formula has no stored value. Open the workbook in a spreadsheet, and save it again."
                    sheet.fault = sheet.fault or InputError(f"{self.name}, cell {cell_name(row, column)}: {cause}")
                if type(value) in (int, float):
                    if computed or any(array[0] <= column <= array[2] for array in arrays):
                        value = _as_shown(value)
                    if value != cell.value:
                        rounded += 1
                        example = example or f"{cell_name(row, column)} is {_spell(value, '')}, not {cell.value}"
                    unit = _format_unit(cell.number_format or "")
                    if unit not in ("", "x100", *PARTS):
                        sheet.currencies[column - 1, unit] = row
                    grid.setdefault(row, {})[column] = _spell(value, unit)
                elif value is not None and (text := str(value)):
                    if doubtful_mark(amount(number := split_part(text.strip())[0])[0]):
                        sheet.doubtful_texts.add(number)
                    grid.setdefault(row, {})[column] = text
        if rounded:
            what = f"{count(rounded, 'formula')} of {self.name}"
            sheet.notes.append(f"Rounded {what} to the {DIGITS} digits of a spreadsheet. So {example}.")
        return grid

    def _fill(self, grid: dict[int, dict[int, str]], merged: list[Range]) -> None:
        """Copy each merged cell over its range.

        A row or column that holds nothing of its own only makes its neighbour look larger, so it stays empty.
        """
        texts = [grid.get(top, {}).get(left, "") for left, top, _, _ in merged]
        for (left, top, _, _), cells in zip(merged, self._covered(grid, merged), strict=True):
            for row, column in cells:
                if (row, column) != (top, left):
                    grid[row].pop(column, None)  # LibreOffice keeps what a merged cell hides.
        for text, cells in zip(texts, self._covered(grid, merged), strict=True):
            for row, column in cells:
                if text and not (starts_comment(text) and column != cells[0][1]):
                    grid[row][column] = text

    def _covered(self, grid: dict[int, dict[int, str]], merged: list[Range]) -> Iterator[list[tuple[int, int]]]:
        """For each range, its cells in the rows and columns that are in use."""
        rows = sorted(row for row, cells in grid.items() if cells)
        columns = sorted({column for cells in grid.values() for column in cells})
        for left, top, right, bottom in merged:
            down = rows[bisect_left(rows, top) : bisect_right(rows, bottom)]
            across = columns[bisect_left(columns, left) : bisect_right(columns, right)]
            self._spend(CELL_BYTES * len(down) * len(across) // 2)  # Each range is gone through twice.
            yield [(row, column) for row in down for column in across]


def _transitional(archive: zipfile.ZipFile) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
        for member in dict.fromkeys(archive.namelist()):
            copy.writestr(member, _STRICT.sub(_TRANSITIONAL, archive.read(member)))
    return packed.getvalue()


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some programs state too small a size, and the rest would be dropped in silence.
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > MOST_ROWS:
            raise ValueError
        yield row


def _merged(sheet: Any) -> list[Range]:
    """openpyxl gives these only if it loads a whole workbook, and then makes an object for every cell of a range."""
    with sheet._get_source() as stream:
        references = re.findall(rb"<(?:\w++:)?mergeCell\s[^<>]*?\bref\s*+=\s*+[\"']([^\"'<>]*+)", stream.read())
    return [_range(reference.decode()) for reference in references]


def _range(reference: str) -> Range:
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(reference)
    return left or 1, top or 1, right or MOST_ROWS, bottom or MOST_ROWS


def _as_shown(value: float) -> float:
    """A formula's value as the spreadsheet has it.

    >>> _as_shown(-100 * 1.1), _as_shown(1 - 0.9), _as_shown(2 / 3)
    (-110.0, 0.1, 0.666666666666667)
    """
    shown = float(f"{value:.{DIGITS}g}")
    return value if shown == value else shown


@lru_cache(maxsize=256)
def _format_unit(code: str) -> str:
    """The unit that a number format writes beside a number. Its own % also multiplies by 100, and gives ``x100``.

    >>> [_format_unit(code) for code in ("0.0%", '0" %"', "0_%", "#,##0.00 [$€-407]", '"CHF" 0;[Red]-0', "General")]
    ['x100', '%', '', '€', 'CHF', '']
    """
    if "%" in _LITERAL.sub("", code):
        return "x100"
    for section in code.replace("General", "").split(";"):
        literal = "".join("".join(match) for match in _LITERAL.findall(section)).strip("()-+ ")
        if unit := header_unit(f"Number {literal}")[1]:
            return unit
    return ""


def _spell(value: float, unit: str) -> str:
    """A number by its shortest repr. One that shows as a percentage keeps its sign, since 150% interest is not 1.5."""
    if unit == "x100":
        return f"{plain(100 * rational(value), longer_by=400)}%"
    return repr(value).removesuffix(".0") + (unit if unit in PARTS else "")
