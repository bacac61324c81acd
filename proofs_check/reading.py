"""From bytes to JSON values of the expected shape."""

import gzip
import json
import os
import re
import zlib
from collections.abc import Collection, Sequence
from io import BufferedIOBase, BytesIO
from itertools import accumulate
from typing import Any, NoReturn

from .errors import Rejected, Unreadable, show
from .sizes import enforce, limit

Json = dict[str, Any]
_STEP = dict.fromkeys(b"[{", 1) | dict.fromkeys(b"]}", -1)


def read(path: str | os.PathLike[str]) -> Any:
    """F1: the JSON value in a plain or gzipped file, with no float and no key given twice."""
    try:
        with open(path, "rb") as file:
            data = _contents(file, "the file")
        if data.startswith(b"\x1f\x8b"):
            data = _contents(gzip.GzipFile(fileobj=BytesIO(data)), "the unzipped file")
        text = data.decode(json.detect_encoding(data))
        del data
        check_nesting(text)
        return json.loads(text, object_pairs_hook=_unique, parse_float=_inexact, parse_constant=_inexact)
    except OSError as error:
        raise Unreadable(f"the file cannot be read: {error.strerror or error}") from None
    except (ValueError, EOFError, RecursionError, zlib.error) as error:
        cause = "an integer this long must be in quotes" if "int_max_str_digits" in str(error) else error
        raise Unreadable(f"the file cannot be read as JSON: {cause}") from None


def _contents(file: BufferedIOBase, what: str) -> bytearray:
    data = bytearray()
    while block := file.read(2**20):
        data += block
        enforce("bytes", len(data), what)
    return data


def check_nesting(text: str, error: type[Exception] = Unreadable) -> None:
    """Enforce the limit on nesting in JSON text. Drop escapes, then all but quotes and brackets, then strings."""
    marks = text.encode("ascii", "replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = marks.translate(None, bytes(set(range(128)) - set(b'"[]{}'))).replace(b'""', b"")
    depths, most = accumulate(map(_STEP.__getitem__, re.sub(rb'"[^"]*"?', b"", marks))), limit("nesting")
    enforce("nesting", next((abs(depth) for depth in depths if abs(depth) > most), 0), "the depth of brackets", error)


def _unique(pairs: list[tuple[str, Any]]) -> Json:
    found: Json = {}
    for key, value in pairs:
        if key in found:
            raise Rejected(f"the key {show(key)} is given twice")
        found[key] = value
    return found


def _inexact(text: str) -> NoReturn:
    raise Rejected(f'{text[:60]} is a float; a certificate holds only rationals such as "-21/2"')


def mapping(raw: object, what: str) -> Json:
    if not isinstance(raw, dict):
        raise Rejected(f"{what} must be an object")
    return raw


def record(raw: object, what: str, required: Collection[str], optional: Collection[str] = ()) -> Json:
    """F3: an object with all the required fields, and no others but the optional ones."""
    found = mapping(raw, what)
    for name in required:
        if name not in found:
            raise Rejected(f"{what} lacks {show(name)}")
    for name in found:
        if name not in required and name not in optional:
            raise Rejected(f"{what} has the unknown field {show(name)}")
    return found


def array(raw: object, what: str, length: int | None = None) -> list[Any]:
    if not isinstance(raw, list):
        raise Rejected(f"{what} must be a list")
    if length is not None and len(raw) != length:
        raise Rejected(f"{what} must have {length} entries, not {len(raw)}")
    return raw


def columns(raw: object, what: str, length: int) -> list[Sequence[Any]]:
    """Of a list whose entries, each of which is `what`, are rows of that length."""
    rows = array(raw, f"the table that holds {what}")
    for row in rows:
        if type(row) is not list or len(row) != length:
            array(row, what, length)
    return [[row[i] for row in rows] for i in range(length)]


def texts(column: Sequence[Any], what: str) -> Sequence[str]:
    return column if set(map(type, column)) <= {str} else [text(entry, what) for entry in column]


def integers(column: Sequence[Any], what: str) -> Sequence[int]:
    if not set(map(type, column)) <= {int}:
        raise Rejected(f"{what} must be an integer")
    return column


def text(raw: object, what: str) -> str:
    if not isinstance(raw, str):
        raise Rejected(f"{what} must be a string")
    return raw


def flag(raw: object, what: str) -> bool:
    if type(raw) is not bool:
        raise Rejected(f"{what} must be true or false")
    return raw


def one_of(raw: object, what: str, names: Collection[str]) -> str:
    name = text(raw, what)
    if name not in names:
        raise Rejected(f"{what} cannot be {show(name)}")
    return name
