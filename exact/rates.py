"""Interest factors and floors, as people write them and as we print them."""

import numbers
import re
from typing import Any

from gmpy2 import mpq

from .errors import InputError
from .numbers import brief, optional, plain, rational, significant

BARE = re.compile(r"\+?[0-9]{1,9}(\.[0-9]{0,20})?")
"""A decimal with no percent sign."""


def interest_factor(interest: Any = None, discount: Any = None) -> mpq | None:
    """The factor ρ from either spelling of the rate, or None if neither is given.

    >>> str(interest_factor("5%")), str(interest_factor(discount="90%"))
    ('21/20', '10/9')
    """
    if interest is not None and discount is not None:
        raise InputError("Give the interest or the discount, not both: each is the inverse of the other.")
    if discount is not None:
        beta = rational(discount, "The discount")
        if not 0 < beta <= 1:
            raise InputError(f"The discount must lie in (0, 1], but is {plain(beta)}.")
        return 1 / beta
    if interest is None:
        return None
    rho = read_factor(interest, "The interest")
    if looks_like_rate(interest, rho):
        raise InputError(
            f"Interest {plain(rho)} would shrink wealth. For {plain(100 * rho)} percent write {plain(100 * rho)}%,"
            f" {plain(1 + rho)} or {1 + rho}. If it is a discount factor, give it as the discount."
        )
    return rho


def debt_factor(value: Any) -> mpq | None:
    try:
        return interest_factor(value)
    except InputError as error:
        raise InputError(f"The interest on debt is wrong. {error}") from None


def read_floor(value: Any) -> mpq | None:
    return optional(rational, value, "The floor")


def read_factor(value: Any, what: str) -> mpq:
    """What a step multiplies wealth by. A percentage is what the step adds.

    >>> [str(read_factor(x, "The factor")) for x in ("0.92", "-8%", "5%")]
    ['23/25', '23/25', '21/20']
    """
    is_percentage = isinstance(value, str) and value.strip().endswith("%")
    if (factor := rational(value, what) + is_percentage) <= 0:
        found = f"{value.strip()}, the factor {brief(factor)}" if is_percentage else brief(factor)
        raise InputError(f"{what} is {found}, but a factor must be positive: 1.05 or 5% gains, and 0.92 or -8% loses.")
    return factor


def looks_like_rate(value: Any, factor: mpq) -> bool:
    """Whether a factor was written as a decimal so small that it is more likely what a step adds, such as 0.05."""
    return 2 * factor < 1 and not isinstance(value, numbers.Rational) and not re.search("[%/]", str(value))


def spell_factor(factor: mpq) -> str:
    """A factor as a file holds it, so that it is not read as a rate."""
    return plain(factor) if 2 * factor >= 1 else str(factor)


def percent(interest: mpq) -> str:
    """An interest factor as the percentage that a step adds.

    >>> percent(mpq(21, 20)), percent(mpq(10, 9))
    ('5%', 'about 11.11%')
    """
    text = plain(rate := 100 * (interest - 1), longer_by=9)
    return f"{text}%" if "/" not in text and len(text) < 12 else f"about {significant(rate, 4, 'nearest')}%"


def likely_percent(interest: str | None) -> list[str]:
    """A warning if an interest was written as a bare factor that was probably meant as a percentage or a discount."""
    if not BARE.fullmatch(text := (interest or "").strip()):
        return []
    factor = rational(text)
    meaning = f"Interest {text} is a factor, which means {percent(factor)}."
    if 1 <= 2 * factor < 2:
        return [f"{meaning} If it is a discount, give it as that."]
    return [f"{meaning} For {text} percent write {text}%."] if factor >= 3 else []
