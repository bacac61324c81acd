"""What the numbers of a table mean, where that takes the rest of the table: its marks and its currencies."""

import os
import re
from collections.abc import Callable, Iterable
from functools import cached_property

from ..errors import InputError, show
from .cells import amount, decimal_mark, doubtful_mark, group_mark, two_ways, with_point, without_noise
from .source import Source
from .units import as_percentage, split_part

Marks = tuple[set[str | None], set[str | None]]


class Numerals:
    """`cells` yields every cell that holds a number, and whether it is a probability. What is assumed joins `notes`."""

    def __init__(
        self, source: Source, separator: str, cells: Callable[[], Iterable[tuple[str, bool]]], notes: list[str]
    ) -> None:
        self.source, self.separator, self._cells, self.notes = source, separator, cells, notes
        self._currencies: dict[str, str] = {}
        self._assumed_point = self._saw_noise = False

    def with_point(self, cell: str, what: str, headed: str = "") -> str:
        """A number with a decimal point and no currency. `what` names its column, and `headed` that one's unit."""
        text, part = split_part(cell)
        number, currency = amount(text)
        if currency and part:
            return cell
        if currency:
            self._hold_to_one(currency, what, headed)
        if (mark := doubtful_mark(number)) and self._groups_thousands(cell, mark, what, bool(currency)):
            return as_percentage(number.replace(mark, ""), part)
        return as_percentage(with_point(number), part)

    def notice_noise(self, number: str, what: str) -> None:
        if not self._saw_noise and (meant := without_noise(number)):
            self._saw_noise, name = True, os.path.basename(self.source.name)  # Certificates keep the note.
            self.notes.append(
                f"Read {what} {number} of {name} as it is written, though it looks like {meant} with a"
                " rounding error. Such a difference can change an answer."
            )

    def _hold_to_one(self, currency: str, what: str, headed: str) -> None:
        # A code and a sign may be one currency, as USD and $ are, so only like is compared with like.
        if headed and headed != currency and headed.isupper() == currency.isupper():
            raise InputError(f"{what} is in {currency}, but its header says {headed}. Convert it.")
        if (earlier := self._currencies.setdefault(what, currency)).rstrip(".") != currency.rstrip("."):
            raise InputError(f"{what} is in {currency}, but an earlier one is in {earlier}. Convert them.")

    def _groups_thousands(self, cell: str, mark: str, what: str, is_money: bool) -> bool:
        """Whether the mark in 1,234 or 1.234 does. Such a number is read only if the rest of the file settles that."""
        if (texts := self.source.doubtful_texts) is not None:
            if split_part(cell)[0] in texts:
                raise two_ways(cell, what)
            return False
        if not is_money and self._is_plain:
            return False
        decimal, grouping = self._marks
        if mark in grouping and mark not in decimal:
            return True
        # Money seldom has three decimals, and semicolons come from where the comma is the decimal mark.
        likely_decimal = mark == "." and not (decimal or is_money or self.separator == ";")
        if decimal != {mark} and not likely_decimal:
            raise two_ways(cell, what)
        if likely_decimal and self.separator != "," and not self._assumed_point:
            self._assumed_point = True
            self.notes.append(
                f"Took the point in numbers such as {show(cell)} of {self.source.name} for a decimal one."
            )
        return False

    @cached_property
    def _is_plain(self) -> bool:
        """Whether a glance shows that no number has a decimal comma or grouped thousands."""
        data = self.source.data
        return self.separator == "," and b'"' not in data and not re.search(rb"\.[0-9]{3}\.[0-9]{3}", data)

    @cached_property
    def _marks(self) -> Marks:
        """The decimal marks, and the marks between thousands, that the file's numbers show beyond doubt."""
        spellings = set(self._cells())
        numbers = {amount(split_part(cell)[0])[0] for cell, _ in spellings}
        # No probability runs into the thousands, so there even 1.000 shows the decimal mark.
        shown = {doubtful_mark(cell) for cell, is_probability in spellings if is_probability}
        return (set(map(decimal_mark, numbers)) | shown) - {None}, set(map(group_mark, numbers)) - {None}
