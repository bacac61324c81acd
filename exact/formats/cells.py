"""How a cell of a table spells a name or a number."""

import re
from decimal import Decimal
from typing import Any

from ..errors import InputError, show
from .units import CURRENCY

_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?(?:/[0-9]+|[eE][+-]?[0-9]+)?%?")
_ACTIVE = (*"=+-@#＝＋－＠\ufeff", "//")  # A spreadsheet computes these, or a reader skips them.
_BLANKS = ("", "-", "na", "n/a", "<na>", "nan", "none", "null", "missing")
_SIGN = r"[+\-−–]?"
_TWO_WAYS = re.compile(rf"{_SIGN}[1-9][0-9]{{0,2}}([.,])[0-9]{{3}}\s?%?")
_GROUPED = re.compile(
    rf"{_SIGN}[1-9](?:[0-9]?(?:,[0-9]{{2}}(?=,))++|[0-9]{{0,2}})"  # In India all groups but the last have two digits.
    r"(?P<group>[.,'’ \xa0\u202f\u2009])[0-9]{3}(?:(?P=group)[0-9]{3})*+"
    r"(?:(?!(?P=group))(?P<mark>[.,])[0-9]++)?\s?%?"
)
_MONEY = re.compile(  # ¤ stands for the currency.
    r"(?P<before>[+\-−–])?\s*+¤?\s*+(?P<open>\()?\s*+¤?\s*+(?P<after>[+\-−–])?\s*+"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'’ \xa0\u202f\u2009]*[0-9])?)?\s*+¤?\s*+(?P<close>\))?(?P<last>[\-−–])?\s*+¤?"
)
_FLOAT = re.compile(r"(-?[0-9]{1,15}\.[0-9]{1,30}(?:[eE][+-]?[0-9]{1,2})?)(%?)")
_MEANT_DIGITS = 10  # With more, ordinary floats would pass for noisy ones: at 10, one in 100,000 does.
# In every language an error value is in capitals. Most end in ! or ?, and the others are "not available" or "busy".
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/.]{1,40}[!?]|#[^\W\d]/[^\W\d]|#(?:NV|YOK|HIÁNYZIK|NEDOSTUPNÉ|NENÍ_K_DISPOZICI|GETTING_DATA)"
    r"|(?:Err|Fehler):5[0-9]{2}"  # LibreOffice's own.
)
_MARKED = re.compile(rf"{_SIGN}[0-9]*+([.,])[0-9]++(?:[eE][+-]?[0-9]++)?\s?%?")


def protect(text: str) -> str:
    """Text as a cell that no spreadsheet computes, and from which `restore` gets it back.

    >>> [protect(text) for text in ("=1+1", "-a", "-21/2", "it's", " padded")]
    ["'=1+1", "'-a", '-21/2', "it's", "' padded'"]
    """
    return f"'{text}'" if _padded(text) else f"'{text}" if _active(text) else text


def restore(cell: str) -> str:
    if not cell.startswith("'"):
        return cell
    if _padded(cell):
        return cell[1:-1] if cell.endswith("'") else cell
    return cell[1:] if _active(cell) else cell


# Both tests look past apostrophes, so they say the same of a text and of its protected form.
def _padded(text: str) -> bool:
    core = text.strip("'")
    return core != core.strip()


def _active(text: str) -> bool:
    core = text.lstrip("'")
    return core.startswith(_ACTIVE) and not _NUMBER.fullmatch(core)


def amount(cell: str) -> tuple[str, str]:
    """A sum of money as a plain number, and its currency if it has one. Parentheses make it negative.

    >>> [amount(cell) for cell in ("-$1,200.50", "300,00 €", "$ (300)", "(300)", "$ -", "$5%", "CHF 3-")]
    [('-1,200.50', '$'), ('300,00', '€'), ('-300', '$'), ('-300', ''), ('0', '$'), ('$5%', ''), ('-3', 'CHF')]
    """
    match = _MONEY.fullmatch(CURRENCY.sub("¤", cell)) if len(cell) < 100 else None
    signs = CURRENCY.findall(cell) if match else []
    if not match or len(signs) > 1 or (match["open"] is None) != (match["close"] is None):
        return cell, ""
    minus = "".join(match[name] or "" for name in ("before", "open", "after", "last")).replace("(", "-")
    if match["digits"] is None:  # Accounting formats show zero as a dash.
        return ("0", signs[0]) if signs and minus == "-" and not match["open"] else (cell, "")
    return (minus + match["digits"], "".join(signs)) if len(minus) <= 1 else (cell, "")


def group_mark(cell: str) -> str | None:
    """The mark that groups a number's thousands beyond doubt."""
    match = None if doubtful_mark(cell) else _GROUPED.fullmatch(cell)
    return match["group"] if match else None


def doubtful_mark(cell: str) -> str | None:
    """The point or comma of a number such as 1,234, where it may start the decimals or group the thousands."""
    match = _TWO_WAYS.fullmatch(cell)
    return match[1] if match else None


def decimal_mark(cell: str) -> str | None:
    """The decimal mark that a number shows beyond doubt."""
    if doubtful_mark(cell):
        return None
    if match := _GROUPED.fullmatch(cell):
        return match["mark"] or {".": ",", ",": "."}.get(match["group"])
    match = _MARKED.fullmatch(cell)
    return match[1] if match else None


def with_point(cell: str) -> str:
    """A number with a decimal point and no grouping. A doubtful mark is taken as the decimal one.

    >>> [with_point(cell) for cell in ("0,5", "1.234,5", "1,234,567", "1 234", "1,234", "7,5 %", "1,23,456.5")]
    ['0.5', '1234.5', '1234567', '1234', '1.234', '7.5 %', '123456.5']
    """
    if not doubtful_mark(cell) and (match := _GROUPED.fullmatch(cell)):
        return cell.replace(match["group"], "").replace(",", ".")
    return cell.replace(",", ".") if _MARKED.fullmatch(cell) else cell


def two_ways(cell: str, what: str) -> InputError:
    whole, fraction = (re.sub("(?<=[0-9])[.,]([0-9]{3})", spelling, cell) for spelling in (r"\1", r".\g<1>0"))
    return InputError(f"{what} {show(cell)} is ambiguous: it could mean two things. Write {whole} or {fraction}.")


def without_noise(number: str) -> str | None:
    """The short decimal that a number would be without the last digits of a float, if it looks like such a one.

    >>> [without_noise(number) for number in ("55.400000000000006", "0.09999999999999998", "0.3333333333333333")]
    ['55.4', '0.1', None]
    """
    if not (match := _FLOAT.fullmatch(number)) or len(Decimal(match[1]).normalize().as_tuple().digits) not in (16, 17):
        return None
    meant = Decimal(format(Decimal(match[1]), ".15g")).normalize()
    return f"{meant:f}{match[2]}" if len(meant.as_tuple().digits) <= _MEANT_DIGITS else None


def is_error_value(cell: str) -> bool:
    """Whether a cell is what a spreadsheet shows for a formula that failed, in any language.

    >>> [is_error_value(cell) for cell in ("#N/A", "#¡DIV/0!", "#ИМЯ?", "#NV", "Err:502", "#1", "#A", "#note!")]
    [True, True, True, True, True, False, False, False]
    """
    return _ERROR.fullmatch(cell) is not None and (cell.isupper() or cell[0] != "#")


def starts_comment(text: str) -> bool:
    """Whether a line or a cell starts as a comment does."""
    text = text.lstrip()
    return text.startswith(("#", "//")) and not is_error_value(re.split(r"[\s,;|]", text[:60], maxsplit=1)[0])


def cell_name(row: int, column: int) -> str:
    """As a spreadsheet has it. Both count from 1.

    >>> cell_name(2, 1), cell_name(10, 28)
    ('A2', 'AB10')
    """
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


def blank(cell: Any) -> bool:
    """Whether a cell is empty, as Python, pandas, R or Julia write that."""
    return cell is None or (not isinstance(cell, int) and str(cell).strip().casefold() in _BLANKS)
