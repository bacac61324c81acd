"""The number that a user's own program gave for a row of a batch."""

from typing import NamedTuple

from gmpy2 import mpq

from ..errors import InputError, show
from ..formats.cells import blank
from ..formats.table import Record
from ..numbers import rational

FLOAT_ERROR = mpq(1, 10**9)  # Relative. A program in floats is not refuted by the last digits that it prints.


class Claimed(NamedTuple):
    """A `number`, written with so many decimal `places`. It stands for anything that rounds to it."""

    number: mpq
    places: int | None  # None for a fraction.

    def is_refuted_by(self, lower: mpq, upper: mpq) -> bool:
        slack = 0 if self.places is None else max(mpq(10) ** -self.places / 2, FLOAT_ERROR * abs(self.number))
        return not lower - slack <= self.number <= upper + slack


def read_claimed(record: Record) -> tuple[Claimed | None, list[str]]:
    """And a note if the cell is no number. That spoils no row, whose answer is as good without it."""
    if blank(record["claimed"]):
        return None, []
    try:
        text = record.numeral("claimed").strip()
        number = rational(text)
    except InputError:
        return None, [f"Line {record.line} claims {show(record['claimed'][:60])}, which is no number and is left out."]
    digits, _, exponent = text.lower().removesuffix("%").strip().partition("e")
    places = (
        len(digits.partition(".")[2]) - int(rational(exponent or 0)) + 2 * text.endswith("%")
        if "/" not in text
        else None
    )
    return Claimed(number, places), []
