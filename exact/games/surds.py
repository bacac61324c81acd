"""The field Q(√β): numbers a + b√β with a, b and β rational, with exact arithmetic and exact sign."""

from __future__ import annotations

import numbers
import re
from collections.abc import Callable
from functools import wraps
from typing import Any

from gmpy2 import is_square, isqrt, mpq

from proofs_check import words

from ..errors import InputError
from ..numbers import Number, floor, outward, plain, positive, rational

_ZERO, _ONE = mpq(0), mpq(1)
_RATIONALS = (mpq, numbers.Rational)


def _binary(operation: Callable[[Surd, Surd], Any]) -> Callable[[Surd, Any], Any]:
    """Let an operator take rationals too. Floats are refused, as they would bring in their rounding."""

    @wraps(operation)
    def method(self: Surd, other: Any) -> Any:
        if isinstance(other, Surd):
            return operation(self, other)
        if isinstance(other, _RATIONALS):
            return operation(self, _made(rational(other), _ZERO, _ONE))
        return NotImplemented

    return method


class Surd:
    """The real number ``a + b * sqrt(beta)``, with exact arithmetic and comparison.

    Parameters
    ----------
    a, b : number
    beta : number
        Positive. If it is a square, the number is stored with ``b == 0``.

    Examples
    --------
    >>> root = Surd(0, 1, "9/10")
    >>> print(1 / (1 - root), root < mpq(19, 20), root * root)
    10 + 10 * sqrt(0.9) True 0.9
    >>> Surd(1, 3, "4/9") == 3
    True
    """

    __slots__ = ("_a", "_b", "_beta")

    def __init__(self, a: Number = 0, b: Number = 0, beta: Number = 1) -> None:
        a, b, beta = rational(a), rational(b), positive(beta, "The number under the root")
        if (root := _rational_root(beta)) is not None:
            a, b = a + b * root, _ZERO
        self._a: mpq = a
        self._b: mpq = b
        self._beta: mpq = beta

    @property
    def a(self) -> mpq:
        """The rational part."""
        return self._a

    @property
    def b(self) -> mpq:
        """The coefficient of the root."""
        return self._b

    @property
    def beta(self) -> mpq:
        """The number under the root."""
        return self._beta

    def sign(self) -> int:
        """-1, 0 or 1. The term with the larger square decides."""
        decisive = self._a * abs(self._a) + self._signed_square() if self._b else self._a
        return (decisive > 0) - (decisive < 0)

    def enclosure(self, width: Number) -> tuple[mpq, mpq]:
        """Rationals below and above the number.

        Parameters
        ----------
        width : number
            They are at most this far apart.
        """
        step = positive(width, "The width")
        if not self._b:
            return self._a, self._a
        steps = isqrt(floor(abs(self._signed_square()) / step**2))
        lower = self._a + step * (steps if self._b > 0 else -steps - 1)
        return lower, lower + step

    def decimals(self) -> tuple[str, str]:
        """Decimals below and above the number."""
        return outward(*self._close_enclosure(10**5))

    def __float__(self) -> float:
        return float(self._close_enclosure(2**64)[0])

    def _close_enclosure(self, parts: int) -> tuple[mpq, mpq]:
        """An enclosure whose width is that small a part of the number, however nearly its two terms cancel."""
        width = mpq(1, parts)
        while True:
            lower, upper = self.enclosure(width)
            if (upper - lower) * parts <= min(abs(lower), abs(upper)):
                return lower, upper
            width /= parts

    def _signed_square(self) -> mpq:
        return self._b * abs(self._b) * self._beta

    def _align(self, other: Surd) -> tuple[mpq, mpq]:
        """A β for both numbers, and the other's coefficient of √β."""
        if not other._b:
            return self._beta, _ZERO
        if not self._b or self._beta == other._beta:
            return other._beta, other._b
        if (ratio := _rational_root(other._beta / self._beta)) is None:
            raise InputError(f"{self} and {other} do not lie in one quadratic field.")
        return self._beta, other._b * ratio

    @_binary
    def __add__(self, other: Surd) -> Surd:
        beta, b = self._align(other)
        return _made(self._a + other._a, self._b + b, beta)

    @_binary
    def __sub__(self, other: Surd) -> Surd:
        beta, b = self._align(other)
        return _made(self._a - other._a, self._b - b, beta)

    @_binary
    def __mul__(self, other: Surd) -> Surd:
        beta, b = self._align(other)
        return _made(self._a * other._a + self._b * b * beta, self._a * b + self._b * other._a, beta)

    @_binary
    def __truediv__(self, other: Surd) -> Surd:
        norm = other._a**2 - other._b**2 * other._beta  # Zero only for zero, since b != 0 means that √β is irrational.
        return self * _made(other._a / norm, -other._b / norm, other._beta)

    @_binary
    def __rsub__(self, other: Surd) -> Surd:
        return other - self

    @_binary
    def __rtruediv__(self, other: Surd) -> Surd:
        return other / self

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: int) -> Surd:
        if not isinstance(exponent, int):
            return NotImplemented
        power = _made(_ONE, _ZERO, self._beta)
        for bit in f"{abs(exponent):b}":
            power = power * power * self if bit == "1" else power * power
        return 1 / power if exponent < 0 else power

    def __neg__(self) -> Surd:
        return _made(-self._a, -self._b, self._beta)

    def __abs__(self) -> Surd:
        return -self if self.sign() < 0 else self

    def __bool__(self) -> bool:
        return bool(self._a or self._b)

    @_binary
    def __lt__(self, other: Surd) -> bool:
        return (self - other).sign() < 0

    @_binary
    def __le__(self, other: Surd) -> bool:
        return (self - other).sign() <= 0

    @_binary
    def __gt__(self, other: Surd) -> bool:
        return (self - other).sign() > 0

    @_binary
    def __ge__(self, other: Surd) -> bool:
        return (self - other).sign() >= 0

    @_binary
    def __eq__(self, other: Surd) -> bool:  # type: ignore[override]
        return self._a == other._a and self._signed_square() == other._signed_square()

    def __hash__(self) -> int:
        return hash((self._a, self._signed_square()) if self._b else self._a)

    def __str__(self) -> str:
        return spelled(self, plain, "{} * ".format, "sqrt(%s)")

    def __repr__(self) -> str:
        return f"Surd('{self._a}', '{self._b}', '{self._beta}')" if self._b else f"Surd('{self._a}')"


def spelled(value: Surd, number: Callable[[mpq], str], times: Callable[[str], str], root: str) -> str:
    """In some notation: how it writes a number, a factor before the root, and the root of ``%s``."""
    if not value.b:
        return number(value.a)
    term = ("" if abs(value.b) == 1 else times(number(abs(value.b)))) + root % number(value.beta)
    if not value.a:
        return term if value.b > 0 else f"-{term}"
    return f"{number(value.a)} {'+' if value.b > 0 else '-'} {term}"


def readable(value: Surd) -> str:
    """Decimals first, and then the number itself if that is short."""
    if not value.b:
        return words.exactly(value.a)
    return "in [{}, {}]".format(*value.decimals()) + (f": {text}" if len(text := str(value)) <= words.LONGEST else "")


def read_root(value: Surd | Number, what: str) -> Surd:
    """A rational, or the root of one, written ``sqrt(9/10)`` or ``√0.9``."""
    if isinstance(value, Surd):
        return value
    if isinstance(value, str) and (match := re.fullmatch(r"(?:sqrt|√) *\((.*)\)|√(.*)", value.strip(), re.IGNORECASE)):
        return Surd(0, 1, positive(match[1] or match[2] or "", f"{what}'s square"))
    return Surd(rational(value, what))


def _made(a: mpq, b: mpq, beta: mpq) -> Surd:
    """Skips the test for a square: the caller knows that b is 0 or that beta is none."""
    number = object.__new__(Surd)
    number._a, number._b, number._beta = a, b, beta
    return number


def _rational_root(number: mpq) -> mpq | None:
    top, bottom = number.numerator, number.denominator
    return mpq(isqrt(top), isqrt(bottom)) if is_square(top) and is_square(bottom) else None
