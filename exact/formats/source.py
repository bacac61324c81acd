"""From a path to text: standard input, archives, encodings and the limit on size. Every reader starts here."""

import codecs
import io
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from proofs_check.sizes import limit

from ..display import count, listing
from ..errors import InputError, enforce, located, option, show
from ..files import PathLike, file_and_sheet
from .containers import at_most, decompressed, refuse_binary, tar_members
from .workbook import Workbook, is_workbook

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NEWLINE = b"\n"
_ROW = re.compile(rb'(?:[^"\n]++|"[^"]*+")*+\n')
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")


class Source:
    """The text of a file, and its `name` for messages. `notes` lists what had to be assumed."""

    first_line = 1
    members: dict[str, bytes] | None = None
    """The files of an archive that is one model as a whole. Then there is no text."""
    doubtful_texts: set[str] | None = None
    """For a sheet of a workbook, the cells like 1.200 that are text. All others of that shape are numbers."""
    currencies: Mapping[tuple[int, str], int] = {}
    """For a sheet, as in `Sheet`."""

    def __init__(self, name: str, data: bytes, encoding: str | None = None, path: Path | None = None) -> None:
        self.name, self.path = name, path
        self.notes: list[str] = []
        refuse_binary(name, data)
        # Kept as UTF-8, since a str takes up to four bytes for every character.
        self.data = self._as_utf8(data, encoding).removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
        # A number far beyond the limit fills a whole block. It is refused here, before a reader copies it.
        block = max(limit("digits") + 1, 4096)
        for start in range(0, len(self.data) - block, block):
            if self.data[start : start + block].isdigit():
                enforce("digits", block, f"{name}, line {self.data.count(_NEWLINE, 0, start) + 1}: a number")

    def text(self) -> str:
        return self.data.decode()

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number and its line end, whichever kind that is."""
        return enumerate(io.TextIOWrapper(io.BytesIO(self.data), "utf-8", newline=""), self.first_line)

    def choose(self, fits: Callable[["Source"], bool]) -> "Source":
        """The text in which to look for a table. Only a workbook may have several, and asks which of them `fits`."""
        return self

    def part(self, start: int, stop: int) -> "Source":
        """Some whole lines of the text, under their own numbers."""
        part = Source(self.name, self.data[start:stop])
        part.first_line = self.data.count(b"\n" if b"\n" in self.data else b"\r", 0, start) + 1
        return part

    def limit_states(self, pattern: bytes, skip: int = 0) -> None:
        """Enforce the limit on states in a fraction of the time that reading the rows would take.

        The group in `pattern` matches the names of states, and nothing else after the first `skip` lines.
        """
        data, name = self.data, re.compile(pattern)
        if len(data) < 4 * limit("states"):
            return
        seen: set[bytes] = set()
        first = -1
        for _ in range(skip):
            first = data.find(b"\n", first + 1)
        for start in range(max(first, 0), len(data), 2**20):
            seen.update(name.findall(data, start, start + 2**20 + 1000))  # The overlap catches a name that is cut.
            enforce("states", len(seen), self.name)

    def error(self, line: int | None, cause: str) -> InputError:
        return located(self.name, [line or 0], cause)

    def _as_utf8(self, data: bytes, given: str | None) -> bytes:
        marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
        encoding = marked or given or _unmarked(data[:4096])
        if encoding == "utf-8" and data.isascii():
            return data
        try:
            return data.decode(encoding).encode()
        except UnicodeDecodeError as error:
            if encoding == "utf-8" and not (marked or given or _UTF8_LETTER.search(data)):
                self.notes.append(
                    f"Read the file as Windows-1252. If names look wrong, give {option('encoding', 'NAME')}."
                )
                return self._as_utf8(data, "windows-1252")
            line = data.count(b"\n", 0, error.start) + 1
            advice = f"Save the file as UTF-8, or name its encoding with {option('encoding', 'NAME')}."
            raise self.error(line, f"this is not {show(encoding.upper())} text. {advice}") from None
        except (LookupError, ValueError):
            raise self.error(None, f"cannot read it as {show(encoding)}. Try utf-8, utf-16 or cp1252.") from None


class _Sheet(Source):
    def __init__(self, book: Workbook, title: str, path: Path | None) -> None:
        sheet = book.sheet(title)
        super().__init__(book.name, sheet.data, "utf-8", path)
        self.title, self.fault, self.notes = title, sheet.fault, sheet.notes
        self.doubtful_texts, self.currencies = sheet.doubtful_texts, sheet.currencies

    def sound(self) -> Source:
        if self.fault:
            raise self.fault
        return self

    def lines(self) -> Iterator[tuple[int, str]]:
        """A row is one line even if its cells have line breaks, so that messages give the spreadsheet's numbers."""
        return enumerate((row[0].decode() for row in _ROW.finditer(self.data)), 1)


class _Sheets(Source):
    """A workbook with data on several sheets. It has no text until a table has chosen one."""

    def __init__(self, book: Workbook, titles: list[str], path: Path | None) -> None:
        super().__init__(book.name, b"", "utf-8", path)
        self.book, self.titles, self.doubtful_texts = book, titles, set()

    def choose(self, fits: Callable[[Source], bool]) -> Source:
        found = [sheet for title in self.titles if fits(sheet := _Sheet(self.book, title, self.path))]
        if len(found) != 1:
            titles = [sheet.title for sheet in found] or self.titles
            cause = "several sheets with such a table" if found else "several sheets, and none has the header needed"
            advice = f"Choose one by adding it to the file's name, as in {show(f'{self.name}#{titles[0]}')}."
            raise self.error(None, f"the workbook has {cause}: {listing(titles)}. {advice}")
        found[0].notes.append(f"Read the sheet {show(found[0].title)} of {self.name}, the only one with such a table.")
        return found[0].sound()


def _unmarked(head: bytes) -> str:
    """Digits and separators in UTF-16 leave a zero in every other byte. After a start in ASCII, zeros are text."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if 8 * max(even, odd) <= len(head) or re.match(rb"[ -~]{16}", head):
        return "utf-8"
    return "utf-16-be" if even > odd else "utf-16-le"


def read_source(path: PathLike, encoding: str | None = None, *, archives: bool = False) -> Source:
    """Read a file, or standard input for ``-``. It may be compressed, alone in a tar archive, or a workbook.

    With `archives`, a tar archive with an index.json is handed on as its `members`.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A file is named by a path, not by {repr(path)[:60]}.")
    spelled = os.fsdecode(path)
    name = "standard input" if spelled == "-" else spelled if spelled.isprintable() and spelled else repr(spelled)
    file, sheet = file_and_sheet(spelled)
    data, place = decompressed(name, _contents(file, name)), None if file == "-" else Path(file)
    if (members := tar_members(name, data)) is not None:
        if archives and "index.json" in members:
            source = Source(name, b"", path=place)
            source.members = members
            return source
        if len(members) != 1:
            raise InputError(f"{name}: the archive holds {count(len(members), 'file')}. Unpack it, and name one.")
        (data,) = members.values()
    if is_workbook(data):
        book = Workbook(name, data)
        titles = book.titles(sheet)
        return _Sheets(book, titles, place) if len(titles) > 1 else _Sheet(book, titles[0], place).sound()
    if sheet is not None:
        raise InputError(f"{name}: the file is no workbook, so it has no sheets.")
    return Source(name, data, encoding, place)


def _contents(file: str, name: str) -> bytes:
    try:
        if file != "-":
            with open(file, "rb") as stream:
                enforce("bytes", os.fstat(stream.fileno()).st_size, name)
                return at_most(stream, name)
        if sys.stdin is None:
            raise OSError("it is closed")
        return at_most(getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode()), name)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {name}: {getattr(error, 'strerror', None) or error}.") from None
