"""A factor for each outcome: reading one, and deciding whether the outcomes of a table really differ in it."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple

from gmpy2 import mpq

from ..errors import InputError, option
from ..numbers import plain, positive, rational
from ..rates import BARE, likely_percent, looks_like_rate, read_factor


class Discount(NamedTuple):
    """An outcome's factor, given as its inverse."""

    value: Any


def likely_percentage(entry: Any) -> list[str]:
    """A warning if an outcome's own factor is a bare number such as 5. One below 1 is ordinary here."""
    is_discount = isinstance(entry, Discount)
    value = entry.value if is_discount else entry
    return list(_doubts(str(value).strip(), is_discount)) if isinstance(value, str | Real) else []


@lru_cache(maxsize=1024)  # A column repeats a few factors many times.
def _doubts(text: str, is_discount: bool) -> list[str]:
    if not BARE.fullmatch(text) or (number := rational(text)) < 2:
        return []
    if is_discount:
        return [f"Discount {text} is a factor above 1, which shrinks wealth. For {plain(number / 100)} write {text}%."]
    return likely_percent(text)


class Factors:
    """Sees the sixth entry of every row. A row that has none gets the model's `rate`."""

    def __init__(self, rate: mpq | None) -> None:
        self.rate = rate
        self.seen: set[mpq] = set()
        self.known: dict[Any, tuple[mpq, bool]] = {}
        self.first_blank: int | None = None
        self.given, self.small = 0, list[tuple[int, mpq]]()

    def read(self, entry: Any, line: int) -> mpq:
        if not isinstance(entry, str) or (found := self.known.get(entry)) is None:
            if isinstance(entry, Discount):
                found = 1 / positive(entry.value, "the discount"), False
            else:
                found = (factor := read_factor(entry, "the interest")), looks_like_rate(entry, factor)
            if isinstance(entry, str):
                self.known[entry] = found
        self.seen.add(found[0])
        self.given += 1
        self.small += [(line, found[0])] * found[1]
        return found[0]

    def differ(self, error: Callable[[Sequence[int], str], InputError]) -> bool:
        """Once all rows are read. If they do not differ, `rate` is then the factor of all."""
        if 2 * len(self.small) > self.given:
            line, small = self.small[0]
            raise error(
                [line],
                f"the interest is {plain(small)}, and most outcomes would lose over half of all wealth like this one."
                f" If these are rates, write {plain(100 * small)}% or the factor {plain(1 + small)}.",
            )
        if self.seen and self.first_blank is not None:
            if self.rate is None:
                raise error(
                    [self.first_blank],
                    "this outcome has no factor, though others have, and the model has no rate to use instead."
                    f" Fill it in, or replace all factors, as in {option('interest', '5%')}.",
                )
            self.seen.add(self.rate)
        if len(self.seen) == 1:
            [self.rate] = self.seen
        return len(self.seen) > 1
