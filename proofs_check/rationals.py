"""Exact rationals: gmpy2's where it is installed, else the standard library's."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from .errors import Rejected, show
from .sizes import enforce, limit

if TYPE_CHECKING:
    from fractions import Fraction as Rational
else:
    try:
        from gmpy2 import mpq as Rational
    except ImportError:
        from fractions import Fraction as Rational

__all__ = [
    "Rational",
    "ceil",
    "common_denominator",
    "digits",
    "floor",
    "rational",
    "rationals",
    "spell",
    "total",
    "width",
]

_FRACTION = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*))?")


def rational(raw: object, what: str) -> Rational:
    """F4: a JSON integer, or a string such as ``"-21/2"``."""
    if type(raw) is int:
        return Rational(raw)
    match = _FRACTION.fullmatch(raw) if isinstance(raw, str) else None
    if not match:
        raise Rejected(f'{what} must be a rational such as "-21/2", not {show(raw)[:60]}')
    top, bottom = match.groups("1")
    enforce("digits", max(len(top.lstrip("-")), len(bottom)), what)
    try:
        return Rational(int(top), int(bottom))
    except ValueError:  # Python converts at most 4,300 digits between int and str, but any number through Decimal.
        return Rational(int(Decimal(top)), int(Decimal(bottom)))


def rationals(column: Sequence[Any], what: str) -> list[Rational]:
    """A long column repeats a few numbers, so each is read once."""
    if not set(map(type, column)) <= {int, str}:
        return [rational(raw, what) for raw in column]
    known = {raw: rational(raw, what) for raw in dict.fromkeys(column)}
    return [known[raw] for raw in column]


def spell(number: Rational) -> str:
    """The inverse of `rational`, in lowest terms."""
    try:
        return str(number)
    except ValueError:
        return f"{Decimal(number.numerator)}/{Decimal(number.denominator)}".removesuffix("/1")


def total(numbers: Iterable[Rational]) -> Rational:
    """The sum. Unlike denominators multiply, so the limit on digits applies at every step."""
    result, most = Rational(0), limit("digits")
    for number in numbers:
        result += number
        if (size := digits(result.denominator)) > most:
            enforce("digits", size, "the denominator of a sum")
    return result


def common_denominator(numbers: Iterable[Rational | int]) -> int:
    common = 1
    for denominator in {number.denominator for number in numbers}:
        common = math.lcm(common, int(denominator))
        enforce("digits", digits(common), "a common denominator")
    return common


def floor(number: Rational) -> int:
    return int(number.numerator // number.denominator)


def ceil(number: Rational) -> int:
    return -floor(-number)


def digits(integer: int) -> int:
    """About how many decimal digits an integer has. For limits only."""
    return integer.bit_length() * 3 // 10


def width(*numbers: Rational | int) -> int:
    """About how many bytes the numbers take together, and so their product. For limits only."""
    return sum(number.numerator.bit_length() + number.denominator.bit_length() for number in numbers) // 8
