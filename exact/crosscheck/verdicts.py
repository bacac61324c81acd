"""What `compare` returns, as objects, JSON, text and HTML."""

import html
from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from gmpy2 import mpq

from ..certificate import Certificate, Json
from ..numbers import decimal, magnitude, plain
from .window import CONFIRMED, REFUTED, UNDECIDED, distance

HEADER = ("quantity", "number", "verdict", "truth", "off by")
_ROWS_IN_HTML = 200
_COLOURS = {CONFIRMED: "#1a7f37", REFUTED: "#cf222e", UNDECIDED: "#9a6700"}


@dataclass(frozen=True, repr=False)
class Verdict:
    """One number, judged. `certificate` proves ``lower <= truth <= upper``.

    `value` is None for NaN and the infinities. The enclosure and the certificate are None if time ran out before
    there was any. `reason` says why a row is undecided.
    """

    verdict: str
    query: str
    state: str
    at: mpq | None
    horizon: int | None
    value: mpq | None
    lower: mpq | None
    upper: mpq | None
    certificate: Certificate | None
    reason: str
    _quantity: str = field(compare=False)

    @property
    def distance(self) -> mpq | None:
        """From the number to the enclosure, so the least that its error can be."""
        return None if self.value is None or self.lower is None else distance(self.value, self.lower, self.upper)

    def to_json(self) -> Json:
        numbers = {name: getattr(self, name) for name in ("at", "value", "lower", "upper", "distance")}
        fields = {"verdict": self.verdict, "query": self.query, "state": self.state, "horizon": self.horizon}
        return fields | {name: None if x is None else str(x) for name, x in numbers.items()} | {"reason": self.reason}

    def __str__(self) -> str:
        quantity, number, verdict, truth, error = cells(self)
        relation = "lies in" if truth.startswith("[") else "is"
        text = f"{number} is {verdict}: {quantity} {relation} {truth}"
        return text + (f", so the number is off by {error}" if error else "") + (f"; {self.reason}" * bool(self.reason))

    def __repr__(self) -> str:
        return f"<Verdict: {self}>"

    def _repr_html_(self) -> str:
        return _html([self], [self.reason] if self.reason else [])


@dataclass(frozen=True)
class Hint:
    """The numbers in `rows`, counted from 0, fit these `conventions`: within the tolerance if `confirmed`."""

    conventions: tuple[str, ...]
    rows: tuple[int, ...]
    confirmed: bool
    text: str

    def to_json(self) -> Json:
        fields = {"conventions": list(self.conventions), "rows": list(self.rows)}
        return fields | {"confirmed": self.confirmed, "text": self.text}

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, repr=False)
class Comparison:
    """A verdict for each row in the order given, and `hints` at why numbers were refuted."""

    rows: tuple[Verdict, ...]
    hints: tuple[Hint, ...]
    notes: tuple[str, ...]

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(row.verdict for row in self.rows)
        return {verdict: found[verdict] for verdict in (CONFIRMED, REFUTED, UNDECIDED)}

    @property
    def verdict(self) -> str:
        """Refuted if any row is, and confirmed if all are."""
        return next(verdict for verdict in (REFUTED, UNDECIDED, CONFIRMED) if self.counts[verdict])

    def to_json(self) -> Json:
        fields = {"verdict": self.verdict, "counts": self.counts, "rows": [row.to_json() for row in self.rows]}
        return fields | {"hints": [hint.to_json() for hint in self.hints], "notes": list(self.notes)}

    def __str__(self) -> str:
        return "\n".join([*map(str, self.rows), *summary(self)])

    def __repr__(self) -> str:
        return f"<Comparison: {summary(self)[0][:-1]}>"

    def _repr_html_(self) -> str:
        rows, remarks = list(self.rows), [*summary(self), *self.notes]
        if len(rows) > _ROWS_IN_HTML:
            remarks.insert(0, f"Showing {_ROWS_IN_HTML} of {len(rows):,} rows, with confirmed ones last.")
            rows = sorted(rows, key=lambda row: row.verdict == CONFIRMED)[:_ROWS_IN_HTML]
        return _html(rows, remarks)


def summary(comparison: Comparison) -> list[str]:
    """The counts, why rows are undecided, and the hints."""
    reasons = Counter(row.reason for row in comparison.rows if row.reason)
    return [
        ", ".join(f"{count} {verdict}" for verdict, count in comparison.counts.items()) + ".",
        *(f"{count} undecided because {reason}." for reason, count in reasons.items()),
        *map(str, comparison.hints),
    ]


def cells(row: Verdict) -> tuple[str, str, str, str, str]:
    """The row under `HEADER`. Decimals are rounded so that what is printed is also true."""
    number = "not finite" if row.value is None else _as_written(row.value)
    if row.lower is None or row.upper is None:
        return row._quantity, number, row.verdict, "unknown", ""
    truth = plain(row.lower)
    if row.lower < row.upper or len(truth) > 20:
        places = _places(row.upper - row.lower or min(row.distance or mpq(1), abs(row.lower) / 10**6), 3)
        truth = f"[{decimal(row.lower, places, 'down')}, {decimal(row.upper, places, 'up')}]"
    error = ""
    if row.value is not None:
        least, most = mpq(row.distance), max(row.value - row.lower, row.upper - row.value)
        if least == most and rounded(least, "down") == rounded(least, "up"):
            error = rounded(least, "down")
        elif row.verdict == UNDECIDED:
            error = f"{rounded(least, 'down')} to {rounded(most, 'up')}"
        else:
            error = f"at least {rounded(least, 'down')}" if row.verdict == REFUTED else f"at most {rounded(most, 'up')}"
    return row._quantity, number, row.verdict, truth, error


def rounded(size: mpq, rounding: Literal["down", "up"]) -> str:
    """A size, to three digits."""
    if size and abs(power := magnitude(size)) > 5:
        return f"{decimal(size / mpq(10) ** power, 2, rounding)}e{power}"
    return decimal(size, _places(size or mpq(1), 3), rounding)


def _places(size: mpq, digits: int) -> int:
    return max(0, digits - 1 - magnitude(size))


def _as_written(number: mpq) -> str:
    """A float's digits as a decimal, even where its fraction is shorter."""
    if number and abs(power := magnitude(abs(number))) > 15:
        mantissa = _as_written(number / mpq(10) ** power)
        return plain(number) if "/" in mantissa else f"{mantissa}e{power}"
    return decimal(number, 40, "down") if (number * 10**40).denominator == 1 else plain(number)


def _html(rows: list[Verdict], remarks: list[str]) -> str:
    def tag(name: str, text: str, style: str = "") -> str:
        return f'<{name} style="text-align:left{style}">{html.escape(text)}</{name}>'

    lines = ["".join(tag("th", title) for title in HEADER)]
    for row in rows:
        styles = ("", "", f";font-weight:bold;color:{_COLOURS[row.verdict]}", "", "")
        lines.append("".join(tag("td", text, style) for text, style in zip(cells(row), styles, strict=True)))
    table, below = "".join(f"<tr>{line}</tr>" for line in lines), "".join(tag("p", text) for text in remarks)
    # The classes keep a notebook from reading $...$ in a name as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore"><table>{table}</table>{below}</div>'
