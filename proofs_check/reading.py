"""From bytes to JSON values of the expected shape."""

import gzip
import io
import json
import os
import re
import zlib
from collections.abc import Collection
from typing import Any, NoReturn

from .errors import Rejected, Unreadable, show
from .sizes import enforce, limit

Json = dict[str, Any]


def read(path: str | os.PathLike[str]) -> Any:
    """The JSON value in a plain or gzipped file, with no float and no key given twice."""
    try:
        with open(path, "rb") as file:
            data = file.read(limit("bytes") + 1)
        enforce("bytes", len(data), "the file")
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit("bytes") + 1)
            enforce("bytes", len(data), "the unzipped file")
        text = data.decode(json.detect_encoding(data))
        check_nesting(text)
        return json.loads(text, object_pairs_hook=_unique, parse_float=_inexact, parse_constant=_inexact)
    except OSError as error:
        raise Unreadable(f"the file cannot be read: {error.strerror or error}") from None
    except (ValueError, EOFError, RecursionError, zlib.error) as error:
        raise Unreadable(f"the file cannot be read as JSON: {error}") from None


def check_nesting(text: str, error: type[Exception] = Unreadable) -> None:
    """Enforce the limit on nesting in JSON text. The pattern skips all but brackets outside strings."""
    depth = 0
    for match in re.finditer(r'(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.?)*+"?)*+([\[\]{}]|\Z)', text, re.DOTALL):
        depth += 1 if match[1] in ("[", "{") else -1
        enforce("nesting", abs(depth), "the depth of brackets", error)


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
    """An object with all the required fields, and no others but the optional ones."""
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


def text(raw: object, what: str) -> str:
    if not isinstance(raw, str):
        raise Rejected(f"{what} must be a string")
    return raw


def one_of(raw: object, what: str, names: Collection[str]) -> str:
    name = text(raw, what)
    if name not in names:
        raise Rejected(f"{what} cannot be {show(name)}")
    return name
