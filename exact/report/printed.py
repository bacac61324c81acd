"""What stands in the cells of a sheet: each claim, or minus it for a cost, and the gaps between claims."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from gmpy2 import mpq

from ..batch.findings import Finding
from ..errors import InputError, option
from ..kinds import COLUMNS, NAMED, is_return
from ..numbers import padded, plain, scaled, width_of
from .sheet import Heading, Sheet

NO_COSTS = "{} changes nothing here: no answer is an amount of return."


class Cell(NamedTuple):
    """An enclosure, and the number that the user has `claimed` for it, if any."""

    lower: mpq
    upper: mpq
    is_wide: bool
    claimed: str = ""
    is_refuted: bool = False


class Printed:
    """`heads` has each column's heading as text and in LaTeX, `rows` the cells of each line, and `notes` what lacks.

    With `gap`, a column is followed by how far each policy is from the optimum. With `costs`, returns are negated.
    """

    def __init__(self, sheet: Sheet, gap: bool = False, costs: bool = False) -> None:
        self.sheet, self.notes = sheet, list[str]()
        findings = [each for line in sheet.lines for each in line.cells.values()]
        widest_first = sorted((each for each in findings if not each.read.sort), key=lambda each: -each.claim.width)
        self._best = {_question(each): each for each in widest_first}
        self._negated = {query for query, _ in sheet.headings if costs and is_return(NAMED[query])}
        if costs and not self._negated:
            raise InputError(NO_COSTS.format(option("costs")))
        gapped = {(each.claim.kind, each.claim.level) for each in findings if gap and self._gap(each)}
        if gap and not gapped:
            raise InputError(
                f"{option('gap')} needs rows with a policy, and for the same questions rows with none, which give the"
                " optimum."
            )
        if lacking := sum(gap and bool(each.read.sort) and not self._gap(each) for each in findings):
            self.notes.append(
                f"{lacking} of the policies' answers have no gap: no row has the optimum of their question."
            )
        self.heads: list[tuple[str, str]] = []
        self.rows: list[list[Cell | None]] = [[] for _ in sheet.lines]
        for heading, level in sheet.headings.items():
            self.heads += [self._head(heading, level), *[("gap", "Gap")] * (heading in gapped)]
            for row, line in zip(self.rows, sheet.lines, strict=True):
                found = line.cells.get(heading)
                row += [found and self._cell(found), *[found and self._gap(found)] * (heading in gapped)]
        self.has_gaps = bool(gapped)

    def remarks(self, wide: str, refuted: str) -> list[str]:
        """The lines under the table, which explain its marks."""
        cells = [cell for row in self.rows for cell in row if cell]
        said = {
            f"{wide}Wider than asked.": any(cell.is_wide for cell in cells),
            "Returns are shown as costs: minus the return.": bool(self._negated),
            "A gap is how much worse the policy is than the best strategy.": self.has_gaps,
            "In parentheses is what the method claimed, which is not certified.": any(cell.claimed for cell in cells),
            f"{refuted}Refuted: no number that rounds to it is the true value.": any(cell.is_refuted for cell in cells),
        }
        return [remark for remark, applies in said.items() if applies]

    def _head(self, heading: Heading, level: str) -> tuple[str, str]:
        column, is_cost = COLUMNS[heading[0]], heading[0] in self._negated
        text, latex = column.text % {"level": level}, column.latex % {"level": level.replace("%", r"\%")}
        return (f"-{text}", f"$-${latex}") if is_cost else (text, latex)

    def _cell(self, found: Finding) -> Cell:
        sign, claim = -1 if found.claim.kind in self._negated else 1, found.claim
        cell = Cell(*sorted([scaled(claim.lower, sign), scaled(claim.upper, sign)]), found.is_wide)  # type: ignore[call-arg]
        if (claimed := found.claimed) is None:
            return cell
        number, places = sign * claimed.number, claimed.places
        text = plain(number) if places is None or places < 0 else padded(number, places, "nearest")
        return cell._replace(claimed=text, is_refuted=claimed.is_refuted_by(claim.lower, claim.upper))

    def _gap(self, found: Finding) -> Cell | None:
        """The outward difference of two claims. No policy is better than the best strategy, so it is cut off at 0."""
        better = COLUMNS[found.claim.kind].better
        if not (found.read.sort and better and (best := self._best.get(_question(found)))):
            return None
        ours, theirs = (best.claim, found.claim)[::better]
        least, most = (
            width_of(a, b) if a < b else mpq(0) for a, b in ((theirs.upper, ours.lower), (theirs.lower, ours.upper))
        )
        return Cell(least, most, found.is_wide or best.is_wide)


def _question(finding: Finding) -> Hashable:
    return finding.about, finding.claim.kind, finding.claim.level
