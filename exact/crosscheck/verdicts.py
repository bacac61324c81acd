"""What `compare` returns, as objects, JSON, text and HTML."""

from collections import Counter
from dataclasses import dataclass, field

from gmpy2 import mpq

from proofs_check.words import exactly, is_in_full

from ..certificate import Certificate, Json
from ..display import html_block
from ..numbers import describe, interval, is_finite, magnitude, plain, significant
from .window import CONFIRMED, ERROR, REFUTED, UNDECIDED, distance

HEADER = ("quantity", "number", "verdict", "truth", "off by")
_ROWS_IN_HTML = 200
_COLOURS = {CONFIRMED: "#1a7f37", REFUTED: "#cf222e", UNDECIDED: "#9a6700", ERROR: "#9a6700"}


@dataclass(frozen=True, repr=False)
class Verdict:
    """One number of another program, judged.

    Attributes
    ----------
    verdict : {"confirmed", "refuted", "undecided", "error"}
    query, state, at, horizon
        What the number answers.
    value : mpq or None
        The number, or None for NaN. An infinity is None too, unless runs must end.
    lower, upper : mpq or None
        They enclose the truth. Both are None if time ran out before there was any enclosure.
    certificate : Certificate or None
        It proves the enclosure.
    reason : str
        Why the row is undecided, or what its error is.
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
        """Its entry in `Comparison.to_json`."""
        numbers = {name: getattr(self, name) for name in ("at", "value", "lower", "upper", "distance")}
        fields = {"verdict": self.verdict, "query": self.query, "state": self.state, "horizon": self.horizon}
        return fields | {name: None if x is None else str(x) for name, x in numbers.items()} | {"reason": self.reason}

    def __str__(self) -> str:
        quantity, number, verdict, truth, error = cells(self)
        if verdict == ERROR:
            return f"{quantity} is an error: {self.reason}"
        relation = "lies in" if truth.startswith("[") else "is"
        text = f"{number} is {verdict}: {quantity} {relation} {truth}"
        return text + (f", so the number is off by {error}" if error else "") + (f"; {self.reason}" * bool(self.reason))

    def __repr__(self) -> str:
        return f"<Verdict: {self}>"

    def _repr_html_(self) -> str:
        return html_block("Verdict", HEADER, [cells(self)], filter(None, [self.reason]), colours=_COLOURS)


@dataclass(frozen=True)
class Hint:
    """A likely reason why numbers were refuted. It changes no verdict, and has no certificate.

    Attributes
    ----------
    conventions : tuple of str
        The names of the conventions that the numbers fit.
    rows : tuple of int
        Which numbers, counted from 0.
    confirmed : bool
        Whether they fit within the tolerance, or only come closer.
    text : str
    """

    conventions: tuple[str, ...]
    rows: tuple[int, ...]
    confirmed: bool
    text: str

    def to_json(self) -> Json:
        """Its entry in `Comparison.to_json`."""
        fields = {"conventions": list(self.conventions), "rows": list(self.rows)}
        return fields | {"confirmed": self.confirmed, "text": self.text}

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, repr=False)
class Comparison:
    """The verdicts on another program's numbers, as `exact.compare` returns them.

    Attributes
    ----------
    rows : tuple of Verdict
        In the order given.
    hints : tuple of Hint
    notes : tuple of str
    """

    rows: tuple[Verdict, ...]
    hints: tuple[Hint, ...]
    notes: tuple[str, ...]

    @property
    def counts(self) -> dict[str, int]:
        """How many rows have each verdict. Errors are listed only if there are some."""
        found = Counter(row.verdict for row in self.rows)
        return {verdict: found[verdict] for verdict in (CONFIRMED, REFUTED, UNDECIDED, *[ERROR] * (ERROR in found))}

    @property
    def verdict(self) -> str:
        """Refuted if any row is, and confirmed if all are."""
        return next(verdict for verdict in (REFUTED, ERROR, UNDECIDED, CONFIRMED) if self.counts.get(verdict))

    def to_json(self) -> Json:
        """What ``solvency compare --json`` prints."""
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
        return html_block("Verdicts", HEADER, map(cells, rows), remarks, most=_ROWS_IN_HTML, colours=_COLOURS)


def summary(comparison: Comparison) -> list[str]:
    """The counts, why rows are undecided, and the hints."""
    reasons = Counter((row.verdict, row.reason) for row in comparison.rows if row.reason)
    return [
        ", ".join(f"{count} {verdict}" for verdict, count in comparison.counts.items()) + ".",
        *(f"{count} {verdict} because {reason}." for (verdict, reason), count in reasons.items()),
        *map(str, comparison.hints),
    ]


def cells(row: Verdict) -> tuple[str, str, str, str, str]:
    """The row under `HEADER`. Decimals are rounded so that what is printed is also true."""
    number = "not finite" if row.value is None else _as_written(row.value)
    if row.lower is None or row.upper is None:
        return row._quantity, number, row.verdict, "unknown", ""
    if not is_finite(row.lower, row.upper, row.value or 0):
        return row._quantity, number, row.verdict, describe(row.lower, row.upper).partition(" ")[2], ""
    truth = exactly(row.lower)
    if row.lower < row.upper or not is_in_full(truth):
        detail = row.upper - row.lower or min(row.distance or mpq(1), abs(row.lower) / 10**6)
        truth = interval(row.lower, row.upper, max(0, 2 - magnitude(detail)))
    error = ""
    if row.value is not None:
        least, most = mpq(row.distance), max(row.value - row.lower, row.upper - row.value)
        low, high = significant(least, 3, "down"), significant(most, 3, "up")
        words = {UNDECIDED: f"{low} to {high}", REFUTED: f"at least {low}", CONFIRMED: f"at most {high}"}
        error = low if low == high else words[row.verdict]
    return row._quantity, number, row.verdict, truth, error


def _as_written(number: mpq) -> str:
    """A float's digits as a decimal, even where its fraction is shorter."""
    if number and is_finite(number) and abs(power := magnitude(abs(number))) > 15:
        mantissa = plain(number / mpq(10) ** power, 40)
        return plain(number) if "/" in mantissa else f"{mantissa}e{power}"
    return plain(number, 40)
