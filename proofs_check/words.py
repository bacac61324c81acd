"""Numbers as a verdict says them: a decimal first, and a fraction only if it fits a line. No rule depends on this."""

import math

from .rationals import Rational, spell

LONGEST = 40  # Characters of a number that is written in full.
PLACES = 10  # Of a decimal that is cut off, after the point and after its first digit that is not 0.
LARGEST_POWER = 12  # Of ten. A decimal that is cut off, and is larger or as much smaller, gets an exponent.
CUT = "..."


def magnitude(number: Rational) -> int:
    """The k with 10**k <= number < 10**(k + 1), for a positive number."""
    k = (number.numerator.bit_length() - number.denominator.bit_length()) * 30103 // 100000 - 2  # log 2 is 0.30103.
    while Rational(10) ** (k + 1) <= number:
        k += 1
    return k


def _point(scaled: int, places: int) -> str:
    """scaled / 10**places, with all those places."""
    digits = spell(Rational(abs(scaled))).rjust(places + 1, "0")
    return "-" * (scaled < 0) + (f"{digits[:-places]}.{digits[-places:]}" if places else digits)


def _trimmed(scaled: int, places: int) -> str:
    return _point(scaled, places).rstrip("0").rstrip(".") if places else _point(scaled, 0)


def decimal(number: Rational) -> str:
    """All of it if that is short. Otherwise its first digits, which are never rounded, and `CUT`.

    >>> [decimal(Rational(*each)) for each in ((-21, 2), (20, 3), (1, 7000), (10**50, 3))]
    ['-10.5', '6.6666666666...', '0.00014285714285...', '3.3333333333...e49']
    """
    if 10**LONGEST % number.denominator == 0 and len(text := _trimmed(int(number * 10**LONGEST), LONGEST)) <= LONGEST:
        return text
    power = magnitude(abs(number))
    if abs(power) > LARGEST_POWER:
        return f"{decimal(number / Rational(10) ** power)}e{power}"
    places = PLACES - min(power, 0)
    return _point(int(number * 10**places), places) + CUT


def exactly(number: Rational) -> str:
    """The `decimal`, and after one that is cut off the fraction, if that is short.

    >>> exactly(Rational(20, 3)), exactly(Rational(2, 3) ** 99)
    ('6.6666666666... = 20/3', '3.6894816398...e-18')
    """
    text = decimal(number)
    return f"{text} = {fraction}" if CUT in text and len(fraction := spell(number)) <= LONGEST else text


def is_in_full(text: str) -> bool:
    """Whether what `exactly` returned has the whole number."""
    return CUT not in text or "=" in text


def surd(a: Rational, b: Rational, beta: Rational) -> str:
    """a + b * sqrt(beta), by two decimals around it, and then as it is if that is short.

    >>> surd(Rational(1), Rational(-1), Rational(2))
    'in [-0.4142135624, -0.4142135622]: 1 + -1 * sqrt(2)'
    """
    root = math.isqrt(int(b * b * beta * 100**PLACES))  # Each of the two terms of `low` is at most 1 too low.
    low = int(a * 10**PLACES // 1) + (root if b > 0 else -root - 1)
    text = f"{spell(a)} + {spell(b)} * sqrt({spell(beta)})"
    return f"in [{_trimmed(low, PLACES)}, {_trimmed(low + 2, PLACES)}]" + (f": {text}" if len(text) <= LONGEST else "")


def enclosure(lower: Rational | str, upper: Rational | str) -> str:
    """One number, or two ends. Those are rounded outward, to two digits beyond the first one of the width.

    >>> enclosure(Rational(1, 3), Rational(1, 2))
    '[0.333, 0.5] (rounded outward from [1/3, 1/2])'
    """
    if isinstance(lower, str) or isinstance(upper, str):  # An end is infinite.
        ends = [end if isinstance(end, str) else exactly(end) for end in (lower, upper)]
        return ends[0] if lower == upper else "[{}, {}]".format(*ends)
    if lower == upper:
        return text if is_in_full(text := exactly(lower)) else f"{text} (in full in the certificate)"
    places = max(0, 2 - magnitude(upper - lower))
    low, high = int(lower * 10**places // 1), -int(-upper * 10**places // 1)
    text, whole = f"[{_trimmed(low, places)}, {_trimmed(high, places)}]", (spell(lower), spell(upper))
    if (low, high) == (lower * 10**places, upper * 10**places):
        return text
    return f"{text} (rounded outward{' from [{}, {}]'.format(*whole) if max(map(len, whole)) <= LONGEST else ''})"
