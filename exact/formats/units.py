"""Units, as a header, a cell or a cell's format gives them: currencies, and parts of a hundred or more."""

import math
import re
from functools import lru_cache
from typing import Any

from ..errors import InputError
from ..numbers import plain, rational

# A list, because any three capitals would also take in MIO and JAN.
_CODES = (
    "AED|ARS|AUD|BDT|BGN|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|ISK|JPY|KES|KRW|KZT|MXN|MYR|"
    "NGN|NOK|NZD|PEN|PHP|PKR|PLN|RMB|RON|RSD|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH|USD|VND|ZAR"
)
_WORDS = r"(?:[Kk]r|S?Fr|Rs|Rp|лв|руб|грн)\.?|zł|Kč|Ft|lei|RM|TL|円|元|원|(?:R|US|AU?|CA?|NZ|HK|S|MX|NT)\$"
CURRENCY = re.compile(rf"(?<![^\W\d])(?:{_CODES}|{_WORDS})(?![^\W\d])|[$¢£¤¥֏؋৳฿៛\u20a0-\u20c0﷼＄￡￥￦]")

PARTS = {"%": 1, "‰": 10, "bp": 100}
"""How many of each make one percent."""
_SPELLINGS = {"%": r"[%％]|pct\.?|per ?cent(?:age)?", "‰": "‰|per ?mille", "bp": "‱|bps?|basis points?"}


def unit_named(text: str) -> str:
    """The key in `PARTS`, or the currency, that a whole text names. Otherwise it is empty."""
    text = text.strip()
    part = next((unit for unit, spelling in _SPELLINGS.items() if re.fullmatch(spelling, text, re.IGNORECASE)), "")
    return part or (text if CURRENCY.fullmatch(text) else "")


@lru_cache(maxsize=256)  # A data frame asks once for each entry.
def header_unit(header: str) -> tuple[str, str]:
    """A header without its unit, and that unit.

    >>> [header_unit(text) for text in ("Interest (%)", "interest_pct", "% interest", "Gain in CHF", "Gain (net)")]
    [('Interest', '%'), ('interest', '%'), ('interest', '%'), ('Gain', 'CHF'), ('Gain (net)', '')]
    """
    text = " ".join(header.split()) if len(header) < 100 else ""
    for cut in range(1, len(text)):
        tail = text[cut:].strip("()[] ").removeprefix("in ")
        if not text[cut - 1 : cut + 1].isalnum() and (unit := unit_named(tail)):
            return re.sub(r"[ _]in\Z", "", text[:cut].rstrip(" _,([")), unit
    sign = re.search("[%％‰‱]", text)  # Wherever it stands, it is never dropped as punctuation.
    return (text.replace(sign[0], "").strip(), unit_named(sign[0])) if sign else (header, "")


def split_part(cell: str) -> tuple[str, str]:
    """A number, and the key in `PARTS` that follows it, if any."""
    unit = next((unit for unit in PARTS if cell.endswith(unit)), "")
    return (cell.removesuffix(unit).rstrip(), unit) if unit else (cell, "")


def with_part(cell: str, unit: str) -> str:
    """A cell with the unit of its column, unless it has its own or is no number."""
    return cell + unit if re.match("[^#]*?[0-9]", cell) and not split_part(cell)[1] else cell


def as_percentage(number: str, unit: str) -> str:
    """As `rational` reads it. What is no number is left for that to refuse.

    >>> as_percentage("2.50", "%"), as_percentage("25", "bp"), as_percentage("25", "")
    ('2.50%', '0.25%', '25')
    """
    try:
        return number + unit if PARTS.get(unit, 1) == 1 else f"{plain(rational(number) / PARTS[unit], math.inf)}%"
    except InputError:
        return number + unit


def in_unit(entry: Any, header: str) -> Any:
    """An entry of a data frame or a record, with the unit of its header."""
    unit = header_unit(header)[1]
    return (
        as_percentage(*split_part(with_part(str(entry).strip(), unit)))
        if unit in PARTS and entry is not None
        else entry
    )
