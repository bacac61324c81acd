"""Reading numbers exactly, and printing them so that what is printed is also true."""

import math
import numbers
import re
import sys
from collections.abc import Callable, Collection
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias, TypeVar

from gmpy2 import gcd, lcm, mpq, mpz, powmod

from proofs_check import rationals, words
from proofs_check.sizes import limit

from .errors import InputError, enforce, show

Number: TypeAlias = str | int | float | Fraction | Decimal | mpq

INFINITY: Any = math.inf
"""An infinite end of an enclosure. It is the only float among the answers, and rounds nothing."""

T = TypeVar("T")
Rounding: TypeAlias = Literal["down", "up", "nearest"]

_DECIMAL = re.compile(r"([+-]?)([0-9]*+)(?:\.([0-9]*+))?(?:[eE]([+-]?[0-9]++))?")
_SIMPLE = re.compile(r"-?[0-9]+(?:\.[0-9]+|/[1-9][0-9]*)?")
_DATE = re.compile(r"[0-9]+-[^\W\d]{3}|[^\W\d]{3}-[0-9]+|[0-9]+([-/.])[0-9]+\1[0-9]+(?: [0-9:]+)?")
_LARGEST = mpq(sys.float_info.max)
magnitude: Callable[[mpq], int] = words.magnitude
floor: Callable[[mpq], int] = rationals.floor
ceil: Callable[[mpq], int] = rationals.ceil
_SIGNS = str.maketrans({"−": "-", "–": "-"})


def rational(value: Any, what: str = "a number") -> mpq:
    """Read a number exactly as it is written. A float is read by its shortest ``repr``.

    >>> [str(rational(x)) for x in ("0.1", 0.1, "1/3", "70%", "−2.5e-1")]
    ['1/10', '1/10', '1/3', '7/10', '-1/4']
    """
    if isinstance(value, mpq):
        return value
    if type(value) is str and len(value) <= limit("digits") and _SIMPLE.fullmatch(value):
        return mpq(value)
    if isinstance(value, bool) or not isinstance(value, str | Decimal | numbers.Real):
        raise InputError(f"{what} must be a number, not {sketch(value)}.")
    if isinstance(value, numbers.Rational):
        return mpq(int(value.numerator), int(value.denominator))
    text = str(value).strip()
    enforce("digits", len(text) // 2 - 10, what)  # Before any copy is made. A fraction has two parts.
    text = text.translate(_SIGNS)
    top, slash, bottom = text.removesuffix("%").partition("/")
    result = _decimal(top.strip(), what)
    divisor = _decimal(bottom.strip(), what) if slash else 1
    if result is None or not divisor:
        found = f"is {show(text[:60])}" if text else "is empty"
        hint = " A spreadsheet may have taken it for a date." if _DATE.fullmatch(text[:60]) else ""
        raise InputError(f"{what} {found}, but must be a finite number such as 0.25, 1/4 or 25%.{hint}")
    return result / divisor / (100 if text.endswith("%") else 1)


def _decimal(text: str, what: str) -> mpq | None:
    match = _DECIMAL.fullmatch(text)
    if not match or not (match[2] or match[3]):
        return None
    sign, integer, fraction, exponent = match.groups("")
    enforce("digits", len(exponent), what)
    shift = mpz(exponent.lstrip("+") or "0", 10)
    enforce("digits", len(integer) + len(fraction) + abs(shift), what)
    magnitude = mpz(integer + fraction, 10) * mpq(10) ** int(shift - len(fraction))
    return -magnitude if sign == "-" else magnitude


def remembering(parse: Callable[[Any, str], mpq] = rational) -> Callable[[Any, str], mpq]:
    """A reader for the many numbers of one model. It remembers their spellings, for most of them recur.

    An exponent unfolds a short text to a long number, so the digits gained count against the limit on bytes.
    """
    known: dict[str, mpq] = {}
    unfolded = 0

    def number(text: Any, what: str) -> mpq:
        nonlocal unfolded
        if type(text) is not str:
            return parse(text, what)
        value = known.get(text)
        if value is None:
            value = parse(text, what)
            if len(known) < 100_000:
                known[text] = value
            if "e" in text or "E" in text:
                unfolded += max(0, value.numerator.num_digits() + value.denominator.num_digits() - 2 * len(text) - 30)
                enforce("bytes", unfolded, "the model, with its exponents written out,")
        return value

    return number


class Speller:
    """`str` for the many numbers of one model or proof. They share a few objects, and so their texts can too."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[object, str]] = {}  # It keeps each number alive, so that its id stays its own.

    def __call__(self, number: object) -> str:
        if (found := self._known.get(id(number))) is None:
            found = self._known[id(number)] = number, str(number)
        return found[1]


def sketch(value: object) -> str:
    """A short ``repr`` for a message."""
    try:
        return repr(value)[:60]
    except (ValueError, RecursionError):  # It holds an integer too long to print, or is nested too deeply.
        return f"a {type(value).__name__}"


def optional(read: Callable[[Any, str], T], value: Any, what: str) -> T | None:
    return None if value is None else read(value, what)


def positive(value: Any, what: str) -> mpq:
    number = rational(value, what)
    if number <= 0:
        raise InputError(f"{what} must be positive, but is {plain(number)}.")
    return number


def whole(value: Any, what: str, least: int = 1) -> int:
    number = rational(value, what)
    if number.denominator != 1 or number < least:
        raise InputError(f"{what} must be a whole number of at least {least}, but is {brief(number)}.")
    return int(number)


class OutOfRange(InputError):
    """A probability or a risk that no question can have. In a table of questions it spoils only its row."""

    def __init__(self, message: str, level: mpq) -> None:
        super().__init__(message)
        self.level = level

    def __reduce__(self) -> tuple[Any, ...]:
        return OutOfRange, (str(self), self.level)


def read_probability(value: Any) -> mpq:
    """A probability of staying solvent. At 0, W would be minus infinity."""
    if not 0 < (number := rational(value, "The probability")) <= 1:
        raise OutOfRange(f"The probability must lie in (0, 1], as in 0.95 or 95%, but is {brief(number)}.", number)
    return number


def read_risk(value: Any) -> mpq:
    """A probability of falling short."""
    if not 0 <= (number := rational(value, "The risk")) < 1:
        raise OutOfRange(f"The risk must lie in [0, 1), as in 0.05 or 5%, but is {brief(number)}.", number)
    return number


def read_share(value: Any) -> mpq:
    """The share of the worst runs that is averaged."""
    if not 0 < (number := rational(value, "The risk")) <= 1:
        advice = " The worst case is the value-at-risk at risk 0." if number == 0 else ""
        raise OutOfRange(f"The risk must lie in (0, 1], as in 0.05 or 5%, but is {brief(number)}.{advice}", number)
    return number


def common_unit(amounts: Collection[mpq]) -> mpq:
    """The greatest amount that divides them all, or 1 if they are all 0.

    >>> common_unit([mpq(3, 2), mpq(-9, 4)]), common_unit([mpq(0)]), common_unit([])
    (mpq(3,4), mpq(1,1), mpq(1,1))
    """
    return mpq(gcd(0, *(each.numerator for each in amounts)) or 1, lcm(1, *(each.denominator for each in amounts)))


def is_finite(*ends: Any) -> bool:
    return all(abs(end) != INFINITY for end in ends)


def read_end(text: Any) -> mpq:
    """An end as a certificate spells it."""
    return float(text) if text in ("inf", "-inf") else mpq(text)


def width_of(lower: mpq, upper: mpq) -> mpq:
    """``upper - lower``, which is 0 if both are the same infinity."""
    return upper - lower if is_finite(lower, upper) else mpq(0) if lower == upper else INFINITY


def scaled(end: mpq, factor: mpq | int) -> mpq:
    """gmpy2 would turn an infinite end into a float of its own."""
    return end * factor if is_finite(end) else end if factor > 0 else -end


def decimal(number: mpq, places: int, rounding: Rounding) -> str:
    """A decimal on a known side of a number.

    Parameters
    ----------
    number : mpq
    places : int
        The most digits after the point.
    rounding : {"down", "up", "nearest"}

    Returns
    -------
    str

    Examples
    --------
    >>> decimal(mpq(-40, 3), 3, "down"), decimal(mpq(-40, 3), 3, "up")
    ('-13.334', '-13.333')
    """
    if not is_finite(number):
        return str(number)
    shifted = number * mpz(10) ** places
    whole = mpz(ceil(shifted) if rounding == "up" else floor(shifted + mpq(rounding == "nearest", 2)))
    digits = str(abs(whole)).rjust(places + 1, "0")
    integer, fraction = digits[: len(digits) - places], digits[len(digits) - places :].rstrip("0")
    return ("-" if whole < 0 else "") + integer + ("." + fraction if fraction else "")


def significant(number: mpq, digits: int, rounding: Rounding) -> str:
    """The leading digits of a number, with an exponent if it is very large or very small.

    >>> [significant(mpq(2, 3) * scale, 3, "up") for scale in (1, 10**4, 10**9)]
    ['0.667', '6667', '6.67e8']
    """
    power = magnitude(abs(number)) if number and is_finite(number) else 0
    if not -6 < power < max(6, digits):
        return f"{decimal(number / mpq(10) ** power, digits - 1, rounding)}e{power}"
    return decimal(number, max(0, digits - 1 - power), rounding)


def plain(number: mpq, longer_by: float = 4) -> str:
    """The number itself: a decimal if it has a finite one that is not much longer than the fraction.

    >>> plain(mpq(-729, 100)), plain(mpq(20, 3)), plain(mpq(1, 1024)), plain(mpq(1, 1024), longer_by=9)
    ('-7.29', '20/3', '1/1024', '0.0009765625')
    """
    if not is_finite(number) or number.denominator == 1:
        return str(number)
    places = number.denominator.bit_length()
    if powmod(10, places, number.denominator) == 0:
        text = decimal(number, places, "down")
        if len(text) <= len(str(number)) + longer_by:
            return text
    return str(number)


def brief(number: mpq, digits: int | None = None) -> str:
    """The number itself if that is short, and otherwise its leading digits: 20 in a message, or as many as fit a cell.

    >>> brief(mpq(9, 10)), brief(mpq(10) ** 99 / 3), brief(mpq(-40, 3), 7), brief(mpq(-2**40 - 1, 2**39), 7)
    ('0.9', 'about 3.3333333333333333333e98', '-40/3', '~-2')
    """
    text = plain(number)
    if digits is None:
        return text if len(text) <= 60 else f"about {significant(number, 20, 'nearest')}"
    return text if len(text) <= digits + 5 else f"~{significant(number, digits, 'nearest')}"


def outward(lower: mpq, upper: mpq) -> tuple[str, str]:
    """Decimals that enclose both ends, with enough digits to show the width.

    Parameters
    ----------
    lower, upper : mpq

    Returns
    -------
    tuple of str

    Examples
    --------
    >>> outward(mpq(1, 3), mpq(1, 3) + mpq(1, 1000))
    ('0.33333', '0.33434')
    """
    if not is_finite(lower, upper):
        low, high = (outward(end, end)[i] if is_finite(end) else str(end) for i, end in enumerate((lower, upper)))
        return low, high
    places = max(0, 2 - magnitude(upper - lower)) if upper > lower else 6 - min(0, magnitude(abs(lower) or mpq(1)))
    return decimal(lower, places, "down"), decimal(upper, places, "up")


def interval(lower: mpq, upper: mpq, places: int | None = None) -> str:
    """``[0.076, 0.077]``, rounded outward to that many places, or by default to enough to show the width."""
    ends = outward(lower, upper) if places is None else (decimal(lower, places, "down"), decimal(upper, places, "up"))
    return "[{}, {}]".format(*ends)


def formatted(lower: mpq, upper: mpq, spec: str) -> str:
    """An enclosure as `format` spells it: a precision with f or %, after an alignment and a width if wanted.

    >>> formatted(mpq(-1, 3), mpq(1, 2), ".2f"), formatted(mpq(1, 3), mpq(1, 3), ">16.1%")
    ('[-0.34, 0.50]', '  [33.3%, 33.4%]')
    """
    if not (match := re.fullmatch(r"((?:.?[<>^])?[0-9]{0,4})(?:\.([0-9]{1,4}))?([f%])", spec)):
        raise InputError(f"An enclosure is formatted like .3f, .1% or >20.3f, not like {show(spec)}.")
    places, (scale, unit) = int(match[2] or 6), (100, "%") if match[3] == "%" else (1, "")
    return format(
        f"[{padded(scaled(lower, scale), places, 'down')}{unit}, {padded(scaled(upper, scale), places, 'up')}{unit}]",
        match[1],
    )


def padded(number: mpq, places: int, rounding: Rounding) -> str:
    """As `decimal`, but with all its places."""
    integer, _, fraction = decimal(number, places, rounding).partition(".")
    return f"{integer}.{fraction.ljust(places, '0')}" if places and is_finite(number) else integer


def finite_float(number: mpq) -> float:
    """The nearest float that is not infinite."""
    return float(max(-_LARGEST, min(_LARGEST, number)))


def to_float(number: mpq, direction: int) -> float:
    """The nearest float that is no lower (direction 1) or no higher (-1)."""
    if not is_finite(number):
        return number
    found = finite_float(number)
    return found if direction * (mpq(found) - number) >= 0 else math.nextafter(found, direction * math.inf)


def as_decimals(lower: mpq, upper: mpq) -> tuple[str, str]:
    """An exact answer in full if that is a short decimal, and otherwise `outward`."""
    text = (
        plain(lower, longer_by=math.inf) if lower == upper and is_finite(lower) and lower.denominator < 10**30 else "/"
    )
    return (text, text) if "/" not in text and len(text) <= 24 else outward(lower, upper)


def describe(lower: mpq, upper: mpq) -> str:
    """An enclosure as the right-hand side of a formula: ``= -2``, ``= 6.66... = 20/3`` or ``in [0.076, 0.077]``."""
    return f"= {exactly(lower)}" if lower == upper else f"in {interval(lower, upper)}"


def exactly(number: mpq) -> str:
    """As the checker's verdict has it."""
    return words.exactly(number) if is_finite(number) else str(number)
