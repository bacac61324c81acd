"""The one error that bad input raises, and the wording that its messages share."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from proofs_check import sizes
from proofs_check.errors import Unreadable, quote
from proofs_check.playing import START

__all__ = ["InputError", "show"]

on_command_line = ContextVar("on_command_line", default=False)
"""Whether advice should name flags. Otherwise it names keywords."""


class InputError(ValueError):
    """A file, a number or an option is wrong. The message names the cause."""


class Drawn(str):
    """The state of a claim with a random start. It is spelled as in the certificate, but is no state of the model."""


DRAWN = Drawn(START)


def show(name: object) -> str:
    """A name for a message: quoted unless it is a plain word."""
    return "random start" if isinstance(name, Drawn) else quote(name)


def option(name: str, value: object = True) -> str:
    """An option as the user would write it, on the command line or in Python. N and S stand for any value.

    >>> option("time_limit", 5), option("strict")
    ('time_limit=5', 'strict=True')
    """
    if on_command_line.get():
        return f"--{name.replace('_', '-')}" + ("" if value is True else f" {value}")
    return f'{name}="{value}"' if isinstance(value, str) and value not in ("N", "S") else f"{name}={value}"


def in_python(spelling: str) -> str:
    """A sentence to follow advice that names a flag. It is empty on the command line."""
    return "" if on_command_line.get() else f" In Python that is {spelling}."


def enforce(limit: str, size: int, what: str) -> None:
    """Refuse input beyond one of the limits that the search shares with the checker."""
    if size > sizes.limit(limit):
        advice = in_python(f"exact.limits({limit}=N)")
        sizes.enforce(limit, size, what, lambda message: InputError(message + advice))


def expect(thing: object, kind: type, maker: str) -> None:
    if not isinstance(thing, kind):
        raise InputError(f"This needs a {kind.__name__}, such as {maker} gives, not a {type(thing).__name__}.")


def check_method(method: str, methods: Sequence[str]) -> None:
    if method not in methods:
        raise InputError(f"The method must be one of {', '.join(methods)}, not {show(method)}.")


def missing_extra(extra: str, purpose: str) -> InputError:
    return InputError(f'{purpose} needs the {extra} extra. In the project\'s folder, run: pip install ".[{extra}]"')


def pandas_or_refusal() -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("A data frame needs pandas. Run: pip install pandas") from None
    return pandas


def located(source: str | None, lines: Sequence[int], cause: str, unit: str = "line") -> InputError:
    """An error that begins with its place, as far as that is known. Line 0 stands for none.

    >>> print(located("a.csv", [8, 9], "the sum is 2."), located(None, [0], "the sum is 2."))
    a.csv, lines 8-9: the sum is 2. The sum is 2.
    """
    place = [source] if source else []
    if any(lines):
        first, last = min(lines), max(lines)
        place.append(f"{unit} {first}" if first == last else f"{unit}s {first}-{last}")
    return InputError(f"{', '.join(place)}: {cause}" if place else cause[0].upper() + cause[1:])


@contextmanager
def placed(source: str, line: int | None = None) -> Iterator[None]:
    """Give the errors of a block their place. A certificate that cannot be read is bad input too."""
    try:
        yield
    except (InputError, Unreadable) as error:
        raise located(source, [line or 0], as_cause(error)) from None


def as_cause(error: Exception) -> str:
    """A message that can follow a place and a colon."""
    return re.sub(r"^(?:The|Give|Interest)\b", lambda match: match[0].lower(), str(error))
