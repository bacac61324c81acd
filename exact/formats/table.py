"""The one reader of tables, for models, results, policies and queries, and the writer that matches it.

table = read_table(path, [Column("state", ("from",)), Column("value", number=True, required=False)])
for record in table:
    record.line, record["state"], record.number("value")
"""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import Any

from gmpy2 import mpq

from proofs_check.sizes import limit

from ..errors import InputError, placed, show
from ..files import PathLike, write_file
from ..numbers import INFINITY, plain, rational
from .cells import amount, cell_name, is_error_value, protect, restore, starts_comment
from .headers import Column, keyed, lacks, match_columns, names_of
from .numerals import Numerals
from .source import Source, read_source
from .units import PARTS, header_unit, split_part, with_part

_SEPARATORS = ",;\t| "
_TITLE_LINES = 200
_HEADER_LINES = 50  # That one header may take, where its cells have line breaks.
_MOST_CELLS = 20_000  # Wider than any spreadsheet. It bounds the memory that one line can take.
_PLAIN = re.compile(r"-?[0-9]++(?:/[1-9][0-9]*+|\.(?![0-9]{3}$)[0-9]++)?")  # The usual numbers, which leave no doubt.
_ANSWERS = ("value", "claimed")  # Another program's numbers. An error or noise in them is judged, and is no bad input.


class Record:
    """One row. ``record[name]`` is the text in a column, and empty if the table lacks that optional column."""

    def __init__(self, table: Table, line: int, cells: list[str]) -> None:
        self.table, self.line = table, line
        self.cells = cells
        """All the row's cells, in the order of `Table.header`."""

    def __getitem__(self, name: str) -> str:
        if name not in self.table:
            return ""
        self.table.refuse_error_value(self.line, self.cells, name)
        return self.cells[self.table.positions[name]]

    def text(self, name: str) -> str:
        """A cell that must not be empty."""
        if not self[name]:
            raise self.error(f"the {name} is empty.")
        return self[name]

    def numeral(self, name: str) -> str:
        """A number as text with a decimal point, for arguments such as the interest ``5%``. It may be empty."""
        cell = self[name]
        with placed(self.table.source.name, self.line):
            return self.table.with_point(cell, f"the {name}", self.table.positions.get(name))

    def number(self, name: str) -> mpq:
        cell = self[name]
        with placed(self.table.source.name, self.line):
            return self.table.parse(cell, f"the {name}", self.table.positions.get(name))

    def error(self, cause: str) -> InputError:
        return self.table.source.error(self.line, cause)


class Table:
    """A table whose header has been found. Iteration yields a `Record` for each row.

    ``name in table`` says whether it has a column. `notes` lists what was assumed or skipped, and is complete once
    the rows have been read. `unknown` lists the headers that match no column. `names` are cells known to be data,
    even if they start like a comment. If several headers match a column in `repeatable`, the caller chooses.
    """

    def __init__(
        self, source: Source, columns: Sequence[Column], names: Collection[str] = (), repeatable: Collection[str] = ()
    ) -> None:
        source = source.choose(lambda sheet: _has_header(sheet, columns))
        self.source, self.columns, self._names = source, columns, names
        self.notes, self._skipped_rows = list(source.notes), False
        self._error_values: dict[int, list[int]] = {}  # By line, their positions in the file.
        self.header_line, self._header_end, self.separator, self.header = _find_header(source, columns)
        with placed(source.name, self.header_line):
            self.positions, self.unknown = match_columns(self.header, columns, repeatable)
        self._numeric = [self.positions[c.name] for c in columns if c.number and c.name in self]
        self._units = {position: header_unit(self.header[position])[1] for position in self._numeric}
        self._answers = [self.positions[name] for name in _ANSWERS if name in self]
        self._numerals = Numerals(source, self.separator, self._numbers, self.notes)
        for line, text in islice(source.lines(), self.header_line - 1):
            if self._numeric and not starts_comment(text) and self._is_row(text):
                raise source.error(line, f"this row stands above the header, which is on line {self.header_line}.")
        self._refuse_mixed_formats()
        self._row_names = self._has_row_names()
        if self._row_names:
            self.notes.append(f"Took the first column of {source.name}, which has no header, for R's row numbers.")

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    def __iter__(self) -> Iterator[Record]:
        return (Record(self, line, cells) for line, cells in self.rows())

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The line and cells of each row, without the cost of a `Record`."""
        width, header = len(self.header), self.header
        for line, cells in self._body(judge_comments=True):
            if self._row_names:
                del cells[0]
            if len(cells) != width:
                if any(cells[width:]):
                    hint = " Quote a cell that holds a comma." if self.separator == "," else ""
                    raise self.source.error(line, f"the row has {len(cells)} cells, but the header has {width}.{hint}")
                cells = cells[:width] + [""] * (width - len(cells))
            for name in self.positions if line in self._error_values else ():
                self.refuse_error_value(line, cells, name)
            if cells != header:  # Files that were joined repeat it.
                yield line, cells

    def refuse_error_value(self, line: int, cells: list[str], name: str) -> None:
        position = self.positions[name]
        if position + self._row_names in self._error_values.get(line, ()) and name not in _ANSWERS:
            where = "" if self.source.doubtful_texts is None else f" in cell {cell_name(line, position + 1)}"
            cause = f"the {name}{where} is {show(cells[position])}, a spreadsheet's error value."
            raise self.source.error(line, f"{cause} Mend the formula that gives it.")

    def with_point(self, cell: str, what: str, position: int | None = None) -> str:
        """A number spelled with a decimal point, and with no currency. `what` tells its column from the others."""
        number = self._numerals.with_point(cell, what, "" if position is None else self._units.get(position, ""))
        if position not in self._answers:
            self._numerals.notice_noise(number, what)
        return number

    def parse(self, cell: str, what: str, position: int | None = None) -> mpq:
        if len(cell) > limit("digits"):
            return rational(cell, what)
        if not _PLAIN.fullmatch(cell):
            return rational(self.with_point(cell, what, position), what)
        if "0000" in cell or "9999" in cell:
            self._numerals.notice_noise(cell, what)
        return mpq(cell)

    def limit_states(self, position: int) -> None:
        """Refuse too many states in this column early, if the table is plain enough to see them at a glance."""
        data, gap = self.source.data, re.escape(self.separator.encode())
        if data.count(b"\n") > limit("states") and not (self._row_names or self.separator == " " or b'"' in data):
            cell = rb"\n(?![ \t]*+[#/])(?:[^%b\n]*+%b){%d} *+([^%b\s]++)(?=[%b\s])" % (gap, gap, position, gap, gap)
            self.source.limit_states(cell, self._header_end)

    def _refuse_mixed_formats(self) -> None:
        seen: dict[int, str] = {}
        for (position, currency), line in sorted(self.source.currencies.items(), key=lambda entry: entry[1]):
            if (
                position in self._numeric
                and line > self.header_line
                and seen.setdefault(position, currency) != currency
            ):
                cause = (
                    f"cell {cell_name(line, position + 1)} is in {currency}, but one above it is in {seen[position]}."
                )
                raise self.source.error(line, f"{cause} Convert them.")

    def _numbers(self) -> Iterator[tuple[str, bool]]:
        """Each cell in a column of numbers, and whether that is the probability."""
        for _, cells in self._lines():
            for position in self._numeric:
                if position + self._row_names < len(cells):
                    yield cells[position + self._row_names], position == self.positions.get("probability")

    def _body(self, judge_comments: bool = False) -> Iterator[tuple[int, list[str]]]:
        """As `_lines`, with a header's percent sign written into each cell, where it survives being copied."""
        parts = {position: unit for position, unit in self._units.items() if unit in PARTS}
        for line, cells in self._lines(judge_comments):
            for position, unit in parts.items():
                if (place := position + self._row_names) < len(cells) and cells[place] != self.header[position]:
                    cells[place] = with_part(cells[place], unit)
            yield line, cells

    def _lines(self, judge_comments: bool = False) -> Iterator[tuple[int, list[str]]]:
        separator = self.separator
        lines = islice(self.source.lines(), self._header_end, None)
        for line, text in lines:
            if ("#" in text or "//" in text) and starts_comment(text):  # noqa: SIM102
                if not (judge_comments and self._is_data(line, text)):
                    continue
            try:
                cells = _split(text, separator, lines)
            except csv.Error:
                cause = "a quotation mark opens a cell that does not end, or is too long."
                raise self.source.error(line, cause) from None
            # Before `restore`, for a name that we wrote with an apostrophe is no error.
            may_fail = "#" in text or ":5" in text or '"' in text
            if may_fail and (failed := [k for k, cell in enumerate(cells) if is_error_value(cell)]):
                self._error_values[line] = failed
            if any(cells):
                yield line, [restore(cell) for cell in cells] if "'" in text or '"' in text else cells

    def _is_row(self, text: str) -> bool:
        cells = _split_line(text, self.separator)
        if len(cells) != len(self.header) or not all(cells[self.positions[c.name]] for c in self.columns if c.required):
            return False
        if sum(map(bool, cells)) == 1 < len(cells):  # A title, even where only one column is required.
            return False
        numbers = [cells[position] for position in self._numeric if cells[position]]
        return all(re.fullmatch(r"[-+−–.,/%eE0-9 ]+", amount(split_part(cell)[0])[0]) for cell in numbers)

    def _is_data(self, line: int, text: str) -> bool:
        """Tell a row whose first name starts with # from a comment, and from a row that was commented out."""
        if not self._is_row(text):
            return False
        first = _split_line(text, self.separator)[0]
        if first in self._names or first in self._later_cells:
            return True
        bare = first.lstrip("#/")
        if bare[:1].strip() and bare not in self._names and bare not in self._later_cells:
            advice = "Put a space after the # of a comment, or quotation marks around a name."
            raise self.source.error(line, f"{show(first[:60])} could start a comment or be a name. {advice}")
        if bare[:1].strip() and not self._skipped_rows:
            self.notes.append(f"Skipped rows that are commented out, such as line {line} of {self.source.name}.")
            self._skipped_rows = True
        return False

    @cached_property
    def _later_cells(self) -> set[str]:
        """The names that the file uses where no comment can start."""
        lines = (text for _, text in islice(self.source.lines(), self._header_end, None))
        return {cell for text in lines for cell in _split_line(text, self.separator)[1:]}

    def _has_row_names(self) -> bool:
        """R's write.table numbers the rows, and leaves that column out of the header."""
        seen: set[str] = set()
        for _, cells in self._lines():
            if len(cells) != len(self.header) + 1 or not cells[-1] or not cells[0].isdecimal() or cells[0] in seen:
                return False
            seen.add(cells[0])
        return bool(seen)


def _has_header(source: Source, columns: Sequence[Column]) -> bool:
    try:
        return bool(_find_header(source, columns))
    except InputError:
        return False


def _find_header(source: Source, columns: Sequence[Column]) -> tuple[int, int, str, list[str]]:
    """The first row that names every required column: its first and last line, its separator and its cells.

    One that looks like a comment is the last resort.
    """
    wanted, required = keyed(columns), [column.name for column in columns if column.required]
    lines = list(islice(((n, text[:100_000]) for n, text in source.lines() if not text.isspace()), _TITLE_LINES))
    if not lines:
        raise source.error(None, "the file is empty.")
    rows = [_whole_row(lines[k : k + _HEADER_LINES]) for k in range(len(lines))]
    rows.sort(key=lambda row: starts_comment(row[2]))
    readings = []
    for separators in (_SEPARATORS[:-1], " ") if source.doubtful_texts is None else (",",):
        for line, end, text in rows:
            here = []
            for separator in separators:
                cells = _split_line(text.lstrip("#") if separator == " " else text, separator)
                found = set(names_of(cells, wanted)) - {None}
                here.append((len(found), line, separator, cells, [name for name in required if name not in found]))
            count, _, separator, cells, missing = best = max(here, key=lambda reading: reading[0])
            if count and not missing and (separator != " " or 2 * count > len(cells)):
                return line, end, separator, [restore(cell) for cell in cells]
            readings += [best] if missing else []
    count, line, _, cells, missing = max(readings, key=lambda reading: reading[0], default=(0, 0, "", [], []))
    if 2 * count < len(required) or not count:
        raise source.error(rows[0][0], f"found no header. The table needs one, such as {','.join(required)}.")
    raise source.error(line, lacks(missing[0], columns, cells))


def _whole_row(lines: Sequence[tuple[int, str]]) -> tuple[int, int, str]:
    """The first line, with those that a quoted cell runs on into: their first and last number, and their text."""
    (first, start), text = lines[0], ""
    if re.search(r'(?:^|[,;\t| ])"[^"]*+\Z', start.replace('""', "")):
        end = start[len(start.rstrip("\r\n")) :]
        for (before, _), (last, more) in pairwise([(first - 1, ""), *lines]):
            text += end * (last - before - 1) + more  # Blank lines are not among them.
            if text.count('"') % 2 == 0:
                return first, last, text[:100_000]
    return first, first, start


def _split(text: str, separator: str, more: Iterable[tuple[int, str]]) -> list[str]:
    """The cells of the row that starts with this line. A quoted cell may take further lines from `more`."""
    if '"' not in text:
        return list(map(str.strip, text.split(None if separator == " " else separator, _MOST_CELLS)))
    if text.count(separator) > _MOST_CELLS:
        raise csv.Error
    lines = chain([text], (following for _, following in more), _unclosed())
    cells = list(map(str.strip, next(csv.reader(lines, delimiter=separator, skipinitialspace=True))))
    return cells[:-1] if separator == " " and not cells[-1] else cells


def _unclosed() -> Iterator[str]:
    raise csv.Error
    yield


def _split_line(text: str, separator: str) -> list[str]:
    try:
        return _split(text, separator, ())
    except csv.Error:
        return []


def read_table(
    path: PathLike, columns: Sequence[Column], *, encoding: str | None = None, names: Collection[str] = ()
) -> Table:
    """Open a table in a file, or in standard input for ``-``. Every fault is an `InputError` with file and line."""
    return Table(read_source(path, encoding), columns, names)


def format_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """CSV in which no cell is a formula. Rationals keep every digit, and None is an empty cell.

    >>> print(format_table(["state", "value"], [("=1+1", mpq(-21, 2)), ("a,b", "-1/3")]), end="")
    state,value
    '=1+1,-10.5
    "a,b",-1/3
    """
    return "".join(",".join(map(_cell, row)) + "\n" for row in chain([header], rows))


def _cell(value: Any) -> str:
    if isinstance(value, mpq) or value in (-INFINITY, "-inf"):  # That one is no formula, and programs read it as it is.
        return value if isinstance(value, str) else plain(value)
    text = "" if value is None else protect(str(value))
    # Where the separator is a semicolon or a tab, a spreadsheet would start a new cell after one.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def write_table(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write `format_table` to a file, so that a failure leaves the old one whole."""
    write_file(path, format_table(header, rows))
