"""All of Val(s, ·) from one certificate, and with it W(s, ·) and the value-at-risk at every risk.

The lower curve f and the upper curve h enclose Val. Read sideways they enclose W: W(s, p) lies between the wealth at
which h reaches p and the wealth at which f does. So the area between them is also the mean width of W(s, ·).
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property, partial
from itertools import accumulate
from typing import NamedTuple, cast

from gmpy2 import mpq

from ..certificate import Certificate, Certified, accepted, certify_more
from ..certificate.claims import Enclosures
from ..certificate.curves import Graph, Point
from ..certificate.ending import Stair, StepsProof
from ..certificate.proofs import CurveProof
from ..display import html_block
from ..errors import InputError, show
from ..files import PathLike, write_file
from ..formats.table import format_table
from ..kinds import SEARCHED, Asked, notation, return_factor
from ..kinds.searched import CURVE, VALUE
from ..model import Model
from ..model.requirements import RETURNS, require_plain
from ..numbers import (
    INFINITY,
    Number,
    ceil,
    describe,
    floor,
    formatted,
    is_finite,
    magnitude,
    plain,
    rational,
    read_probability,
    read_risk,
    scaled,
    significant,
    whole,
)
from .strategy import Strategy

ARGUMENTS = {"value": "wealth", "wealth": "prob", "var": "risk"}
SUMMARY_POINTS = 11


class Enclosure(NamedTuple):
    lower: mpq
    upper: mpq

    def __format__(self, spec: str) -> str:
        return formatted(self.lower, self.upper, spec) if spec else str(self)

    def __repr__(self) -> str:
        return f"<Enclosure {describe(self.lower, self.upper)}>"


class ValueCurve(Certified):
    """All of Val(state, ·) between two certified curves, as `exact.curve` returns it.

    Parameters
    ----------
    certificate : Certificate
        Of a claim about a curve.
    converged : bool
        Whether the area is as small as was asked.

    Attributes
    ----------
    state : str
    area : mpq
        The curves enclose at most this.
    between : tuple or None
        Where runs must end, the area is that between these two wealths. Val does nearly all its rising there.
    lower, upper : tuple
        Each curve's corners (wealth, probability), from left to right. Straight lines join them. Where two share a
        wealth the curve jumps, and the later one holds.
    notes : tuple of str
    """

    def __init__(self, certificate: Certificate, converged: bool = True) -> None:
        super().__init__(certificate)
        if (claim := self._read.member(None)) is None or claim.kind != CURVE.name:
            raise InputError(f"This {self._read.kind} certificate is not about a whole curve.")
        self._claim, self._proof = claim, cast(CurveProof | StepsProof, self._read.proof)
        self.between = claim.between
        self.state, self.area, self.converged = claim.state, claim.upper, converged
        curves: tuple[Graph | Stair, Graph | Stair] = self._proof.curves(claim.state)
        self._f, self._h = curves
        self._corners = self._f.corners(self._proof.best_tail), self._h.corners(self._proof.sure_tail)
        self.lower, self.upper = self._corners
        self._tabled: dict[tuple[str, int | None, bool], Certificate] = {}

    def _heights(self, wealth: mpq) -> Enclosure:
        return Enclosure(self._f.at(wealth - self._proof.best_tail), self._h.at(wealth - self._proof.sure_tail))

    @cached_property
    def _sideways(self) -> list[tuple[tuple[Point, ...], list[mpq]]]:
        """The upper curve with the most that it has reached, and the lower one with the least that it keeps."""
        lower, upper = self._corners
        kept = list(accumulate((height for _, height in reversed(lower)), min))[::-1]
        return [(upper, list(accumulate((height for _, height in upper), max))), (lower, kept)]

    @cached_property
    def strategy(self) -> Strategy:
        """One strategy that attains the lower curve at every wealth."""
        return Strategy(self.certificate)

    def value(self, wealth: Number) -> Enclosure:
        """Val(state, wealth).

        Parameters
        ----------
        wealth : number

        Returns
        -------
        Enclosure
            The pair ``lower, upper``.
        """
        x = rational(wealth, "The wealth")
        return Enclosure(max(mpq(0), (ends := self._heights(x)).lower), min(mpq(1), ends.upper))

    def wealth(self, prob: Number) -> Enclosure:
        """W(state, prob).

        Parameters
        ----------
        prob : number
            In (0, 1].

        Returns
        -------
        Enclosure
            The pair ``lower, upper``.
        """
        p = read_probability(prob)
        return Enclosure(*(_reaching(corners, levels, p) for corners, levels in self._sideways))

    def var(self, risk: Number, *, discount_first: bool = False) -> Enclosure:
        """The best value-at-risk, with the conventions of `exact.var`.

        Parameters
        ----------
        risk : number
            In [0, 1).
        discount_first : bool
            For a value-at-risk, discount the first reward too.

        Returns
        -------
        Enclosure
            The pair ``lower, upper``.
        """
        scale, (least, most) = return_scale(self, discount_first), self.wealth(1 - read_risk(risk))
        return Enclosure(scaled(most, scale), scaled(least, scale))

    def table(
        self, of: str = "value", points: Number | None = None, *, discount_first: bool = False
    ) -> list[tuple[mpq, mpq, mpq]]:
        """The curve as rows of short decimals, which are rounded outward. Each is a claim of `table_certificate`.

        Parameters
        ----------
        of : {"value", "wealth", "var"}
            Val against wealth, W against probability, or the value-at-risk against risk.
        points : int, optional
            That many evenly spaced arguments. By default they lie on both sides of every corner.
        discount_first : bool
            For a value-at-risk, discount the first reward too.

        Returns
        -------
        list of tuple
            Each is ``(argument, lower, upper)``.
        """
        read = accepted(self.table_certificate(of, points, discount_first=discount_first))
        return [(each.level, each.lower, each.upper) for each in read.claim_as(Enclosures, "rows").members]

    def table_certificate(
        self, of: str = "value", points: Number | None = None, *, discount_first: bool = False
    ) -> Certificate:
        """The rows of `table` as a list of claims, on the curve's own proof. The verified checker covers these.

        Parameters
        ----------
        of, points, discount_first
            As for `table`.

        Returns
        -------
        Certificate
        """
        if of not in ARGUMENTS:
            raise InputError(f"A curve is of one of {', '.join(ARGUMENTS)}, not of {show(of)}.")
        count, kind = None if points is None else whole(points, "The number of points", least=2), SEARCHED[of]
        if (key := (of, count, bool(discount_first))) not in self._tabled:
            asked = Asked(self._claim.state, None, None, None, bool(discount_first), mpq(1))
            claims = [
                kind.fields(asked._replace(level=at)) | {"lower": str(lower), "upper": str(upper)}
                for at, lower, upper in self._rows(*key)
            ]
            self._tabled = {key: certify_more(self.certificate, claims)}  # Only the last is kept, as each may be large.
        return self._tabled[key]

    def _rows(self, of: str, count: int | None, discount_first: bool) -> list[tuple[mpq, mpq, mpq]]:
        wealths, probs = zip(*self._corners[0], *self._corners[1], strict=True)
        if between := self._claim.between:
            wealths = (
                between[0] - (between[1] - between[0] or 1) / SUMMARY_POINTS,
                *(x for x in wealths if between[0] <= x <= between[1]),
                between[1],
            )
        span = max(wealths) - min(wealths) or mpq(1)
        width = min(self._claim.upper, span) or span
        wealth_unit, prob_unit = (mpq(10) ** (magnitude(size) - 3) for size in (width, width / span))
        prob_unit = min(prob_unit, mpq(1, 10**6)) if between else prob_unit
        enclose: Callable[[mpq], Enclosure]
        if of == "value":
            enclose, unit = self._heights, prob_unit
            arguments = _around(wealths, wealth_unit) if count is None else _even(min(wealths), max(wealths), count)
        else:
            enclose = self.wealth if of == "wealth" else partial(self.var, discount_first=discount_first)
            unit = wealth_unit
            arguments = _around(probs, prob_unit) if count is None else _even(mpq(0), mpq(1), count + 1)
            arguments = sorted(p if of == "wealth" else 1 - p for p in arguments if 0 < p <= 1)
        found = ((at, *enclose(at)) for at in arguments)
        rows = [(at, rounded(lower, floor, unit), rounded(upper, ceil, unit)) for at, lower, upper in found]
        if count is None:  # The middle of a flat stretch says nothing new.
            inner = zip(rows, rows[1:], rows[2:], strict=False)
            rows = [rows[0], *(row for a, row, b in inner if not a[1:] == row[1:] == b[1:]), rows[-1]]
        return rows

    def to_csv(self, of: str = "value", points: Number | None = None, *, discount_first: bool = False) -> str:
        """`table` under the header wealth, prob or risk, then lower and upper.

        Parameters
        ----------
        of, points, discount_first
            As for `table`.
        """
        rows = self.table(of, points, discount_first=discount_first)
        return format_table([ARGUMENTS[of], "lower", "upper"], map(spelled, rows))

    def save(
        self, path: PathLike, of: str = "value", points: Number | None = None, *, discount_first: bool = False
    ) -> None:
        """Write `to_csv` to a file.

        Parameters
        ----------
        path : path
        of, points, discount_first
            As for `table`.
        """
        write_file(path, self.to_csv(of, points, discount_first=discount_first))

    def __str__(self) -> str:
        function = notation(VALUE, self._claim.state, "x", self._read.stopping.horizon)
        area = significant(self._claim.upper, 2, "up")
        where = " from x = {} to {}".format(*map(plain, self._claim.between)) if self._claim.between else ""
        return f"{function} lies between two curves that enclose an area of at most {area}{where}"

    def __repr__(self) -> str:
        return f"<ValueCurve: {self}{'' if self.converged else ', wider than asked'}>"

    def _repr_html_(self) -> str:
        rows = map(spelled, self._rows("value", SUMMARY_POINTS, False))
        return html_block(str(self), ["wealth", "lower", "upper"], rows, self._remarks())


def spelled(row: tuple[mpq, ...]) -> list[str]:
    """A row of `ValueCurve.table` in decimals, which are finite and so need no rounding."""
    return [plain(number, longer_by=math.inf) for number in row]


def return_scale(curve: ValueCurve, discount_first: bool) -> mpq:
    """From a wealth to the return that it stands for."""
    require_returns(curve._read.model)
    if curve._read.stopping.must_end and curve._read.model.interest < 1:
        raise InputError("A return until an end needs a discount of at most 1.")
    return -return_factor(curve._read.interest, discount_first)


def require_returns(model: Model) -> None:
    """Refuse a model whose curve of wealth cannot be read as one of returns."""
    require_plain(model, RETURNS.format("A value-at-risk"), of_return=True)
    if model.terminal and model.interest != 1:
        raise InputError(
            "A return discounts a terminal gain by one step more than a wealth does, so this curve is not that of the"
            " value-at-risk. The query var takes several risks at once."
        )


def rounded(end: mpq, rounding: Callable[[mpq], int], unit: mpq) -> mpq:
    return rounding(end / unit) * unit if is_finite(end) else end


def _reaching(corners: tuple[Point, ...], levels: list[mpq], prob: mpq) -> mpq:
    """Where the curve crosses `prob`, just before the first corner whose level is that high. Steps may never do so."""
    if (i := bisect_left(levels, prob)) in (0, len(levels)):
        return INFINITY if i else -INFINITY
    (left, low), (right, high) = corners[i - 1], corners[i]
    return left + (right - left) * (prob - low) / (high - low)


def _around(numbers: tuple[mpq, ...], unit: mpq) -> list[mpq]:
    """The nearest multiples of the unit on both sides of each number, and the number itself if it is one."""
    multiples = {k for number in numbers for k in range(ceil(number / unit) - 1, floor(number / unit) + 2)}
    return [k * unit for k in sorted(multiples)]


def _even(first: mpq, last: mpq, count: int) -> list[mpq]:
    """That many short decimals, about evenly spaced, which cover the range."""
    if first == last:
        first -= 1
    unit = mpq(10) ** (magnitude((last - first) / (count - 1)) - 2)
    low, high = floor(first / unit), ceil(last / unit)
    return [(low + (high - low) * i // (count - 1)) * unit for i in range(count)]
