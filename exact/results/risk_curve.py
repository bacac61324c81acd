"""The conditional value-at-risk against the risk, from one certificate."""

from __future__ import annotations

from functools import cached_property

from gmpy2 import mpq

from ..certificate import Certificate, Certified
from ..certificate.claims import Enclosures
from ..certificate.curves import Graph
from ..certificate.ending import ShortfallProof
from ..certificate.proofs import CurveProof
from ..display import html_block
from ..errors import InputError
from ..files import PathLike, write_file
from ..formats.table import format_table
from ..kinds import notation, return_factor
from ..kinds.searched import CVAR
from ..numbers import INFINITY, Number, ceil, floor, magnitude, read_share, significant
from .strategy import Strategy
from .value_curve import SUMMARY_POINTS, Enclosure, rounded, spelled

HEADER = "risk", "lower", "upper"


class RiskCurve(Certified):
    """The best conditional value-at-risk at many risks, as `exact.cvar_curve` returns it.

    Parameters
    ----------
    certificate : Certificate
        Of a list of such claims about one state, under one convention.
    converged : bool
        Whether each enclosure is as narrow as was asked.

    Attributes
    ----------
    state : str
    discount_first : bool
    width : mpq
        Of the widest enclosure.
    notes : tuple of str
    """

    def __init__(self, certificate: Certificate, converged: bool = True) -> None:
        super().__init__(certificate)
        claim = self._read.claim
        claims = claim.members if isinstance(claim, Enclosures) and claim.is_list else ()
        about = {(each.kind, each.state, each.discount_first) for each in claims}
        if len(about) != 1 or claims[0].kind != CVAR.name:
            raise InputError("This certificate is no list of cvar claims about one state, under one convention.")
        (_, self.state, self.discount_first), self.converged = about.pop(), converged
        self._state, self._scale = self.state, return_factor(self._read.interest, self.discount_first)
        self._rows = sorted((each.level, each.lower, each.upper) for each in claims)
        self.width = self._width = max(each.width for each in claims)

    @cached_property
    def strategy(self) -> Strategy:
        """One strategy for all risks. They differ in the wealth that it starts with, which each claim names."""
        return Strategy(self.certificate)

    @cached_property
    def _curves(self) -> tuple[Graph, Graph]:
        return self._read.proof_as(CurveProof).curves(self._state)

    def cvar(self, risk: Number) -> Enclosure:
        """What the checked curves give at any risk. Far below the first of the table, that is wide.

        Parameters
        ----------
        risk : number
            In (0, 1].

        Returns
        -------
        Enclosure
            The pair ``lower, upper``.
        """
        if isinstance(tables := self._read.proof, ShortfallProof):
            return Enclosure(*tables.tail_mean(self._state, read_share(risk)))
        if self._read.stopping.must_end:  # The proof has the mean alone: every risk is 1, or that is minus infinity.
            return Enclosure(self._rows[-1][1] if read_share(risk) == 1 else -INFINITY, self._rows[-1][2])
        share, (f, h), proof = read_share(risk), self._curves, self._read.proof_as(CurveProof)
        start = f.peak_at(share)
        ends = f.at(start) / share - start - proof.best_tail, h.peak(share) / share - proof.sure_tail  # Rule Q8.
        return Enclosure(*(self._scale * end for end in ends))

    def table(self) -> list[tuple[mpq, mpq, mpq]]:
        """The claims as rows ``(risk, lower, upper)`` of short decimals, which are rounded outward."""
        unit = mpq(10) ** (magnitude(self._width or mpq(1, 10**6)) - 3)
        return [(risk, rounded(lower, floor, unit), rounded(upper, ceil, unit)) for risk, lower, upper in self._rows]

    def to_csv(self) -> str:
        """`table` under the header risk, lower and upper."""
        return format_table(HEADER, map(spelled, self.table()))

    def save(self, path: PathLike) -> None:
        """Write `to_csv` to a file.

        Parameters
        ----------
        path : path
        """
        write_file(path, self.to_csv())

    def __str__(self) -> str:
        width = significant(self._width, 2, "up")
        subject = notation(CVAR, self._state, "risk", self._read.stopping.horizon)
        return f"{subject} is enclosed at {len(self._rows)} risks, to a width of at most {width}"

    def __repr__(self) -> str:
        return f"<RiskCurve: {self}{'' if self.converged else ', wider than asked'}>"

    def _repr_html_(self) -> str:
        rows = self.table()[:: -max(1, len(self._rows) // (SUMMARY_POINTS - 1))][::-1]
        return html_block(str(self), HEADER, map(spelled, rows), self._remarks())
