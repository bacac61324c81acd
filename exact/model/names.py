"""Names of states and actions. They are text, and an integer or a tuple stands for what is spelled like it."""

import math
import numbers
import unicodedata
from collections.abc import Collection
from typing import Any, TypeAlias, TypeVar

from gmpy2 import mpz

from ..errors import InputError
from ..numbers import plain, rational, sketch

Name: TypeAlias = str | int | tuple[Any, ...]
T = TypeVar("T")


def as_name(value: Any, what: str) -> str:
    """Names are text. An integer, or a tuple such as the cell of a grid, names what is spelled like it.

    >>> as_name((0, "left", True, 0.5), "A state")
    '(0, left, True, 0.5)'
    """
    if isinstance(value, str) and value:
        return str(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(mpz(int(value)))
    if isinstance(value, tuple):
        return f"({', '.join(_part(part, what) for part in value)})"
    if isinstance(value, str):
        raise InputError(f"{what} is empty.")
    raise InputError(f"{what} must be named by text, an integer or a tuple, not {sketch(value)}.")


def _part(part: Any, what: str) -> str:
    if type(part).__name__.startswith("bool"):  # NumPy has its own.
        return str(part)
    return plain(rational(part, what), math.inf) if isinstance(part, numbers.Real) else as_name(part, what)


def find_name(name: str, names: Collection[str]) -> str:
    """The one of the names that differs from `name` at most in how its accents are encoded, or else `name` itself."""
    if name in names or name.isascii():
        return name
    composed = unicodedata.normalize("NFC", name)
    usual = [each for each in (composed, unicodedata.normalize("NFD", name)) if each in names]
    found = set(usual or (each for each in names if unicodedata.normalize("NFC", each) == composed))
    return found.pop() if len(found) == 1 else name


class ByName(dict[str, T]):
    """A dict by state or action, in which an integer or a tuple finds the name that is spelled like it.

    >>> found = ByName({"3": "a", "(0, 1)": "b"})
    >>> found[3], found.get((0, 1)), 4 in found
    ('a', 'b', False)
    """

    def _key(self, name: Any) -> Any:
        if isinstance(name, str):
            return name if name.isascii() else find_name(name, self.keys())
        try:
            return as_name(name, "A name")
        except InputError:
            return name

    def __missing__(self, name: Any) -> T:
        if not super().__contains__(key := self._key(name)):
            raise KeyError(name)
        return super().__getitem__(key)

    def __contains__(self, name: object) -> bool:
        return super().__contains__(self._key(name))

    def get(self, name: Any, default: Any = None) -> Any:
        return super().get(self._key(name), default)
