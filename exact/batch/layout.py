"""The names in a batch's folder, as docs/batch.md specifies them. Both its writer and its reader use these."""

from collections.abc import Iterator
from pathlib import Path

from proofs_check import Rejected
from proofs_check.reading import mapping, read

from ..errors import InputError, show
from ..formats.headers import header_key
from ..formats.table import Table

FORMAT = "exact-solvency-batch/1"
ADDED = ("lower", "upper", "certificate", "status", "message")
DECIMALS = ("lower_decimal", "upper_decimal")
INITIAL = "initial_state"  # A certificate about all states does not know which of them a row with no state asked for.


def check_format(marker: Path) -> None:
    try:
        found = mapping(read(marker), "it").get("format")
    except Rejected as error:
        raise InputError(f"{show(str(marker))} was not written by a batch: {error}. Name another folder.") from None
    if found != FORMAT:
        raise InputError(
            f"{show(str(marker))} has the format {show(found)[:60]}, and this version knows only {FORMAT}."
            " Name another folder."
        )


class WholeTable(Table):
    """The rows of a batch, as its queries and as its results."""

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Unlike other tables, this one passes on a row with too many cells, for `question` to refuse.

        A # before a model or a query takes the row out. Before a name of the user's own, it may be part of the name.
        """
        width, is_named = len(self.header), header_key(self.header[0]) in ("name", "method")
        for line, cells in self._body(judge_comments=is_named):
            cells = cells[self._row_names :]
            cells = cells if any(cells[width:]) else (cells + [""] * width)[:width]
            if cells != self.header:
                yield line, cells
