"""What `run_batch` returns."""

import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from ..certificate import Json
from ..errors import pandas_or_refusal
from ..formats.headers import Column
from ..formats.source import read_source
from ..numbers import to_float
from .layout import WholeTable

STATUSES = PROVED, WIDE, ERROR, REJECTED, FAILED, PENDING = "proved", "wide", "error", "rejected", "failed", "pending"


@dataclass(frozen=True)
class BatchRow:
    """The answer to one row of a batch.

    Attributes
    ----------
    line : int
        Of the row in its table.
    status : {"proved", "wide", "error", "rejected", "failed", "pending"}
    lower, upper : mpq or None
        The enclosure of a row that is proved or wide.
    certificate : str or None
        A path within the batch's folder.
    message : str
        Why the row is not proved.
    reused : bool
        Whether an earlier run had finished it.
    """

    line: int
    status: str
    lower: mpq | None = None
    upper: mpq | None = None
    certificate: str | None = None
    message: str = ""
    reused: bool = False

    def to_json(self) -> Json:
        """Its entry in `Batch.to_json`."""
        return {name: str(value) if isinstance(value, mpq | float) else value for name, value in vars(self).items()}


@dataclass(frozen=True, repr=False)
class Batch:
    """What `run_batch` returns.

    Attributes
    ----------
    rows : tuple of BatchRow
        In the table's order.
    results : Path
        The CSV file that holds them.
    notes : tuple of str
    """

    rows: tuple[BatchRow, ...]
    results: Path
    notes: tuple[str, ...]

    @property
    def counts(self) -> dict[str, int]:
        """How many rows have each status."""
        found = Counter(row.status for row in self.rows)
        return {status: found[status] for status in STATUSES}

    def to_json(self) -> Json:
        """What ``solvency batch --json`` prints."""
        fields = {"counts": self.counts, "rows": [row.to_json() for row in self.rows]}
        return fields | {"results": str(self.results), "notes": list(self.notes)}

    def to_dataframe(self) -> Any:
        """results.csv as a pandas data frame. `lower` and `upper` are floats, rounded outward, and all else is text.

        `run_batch` takes such a frame as its queries.
        """
        table = WholeTable(read_source(self.results), [Column("status")])
        cells = [[cell or None for cell in row] for _, row in table.rows()]
        frame = pandas_or_refusal().DataFrame(cells, columns=table.header)
        for end, side in ("lower", -1), ("upper", 1):
            frame[end] = [math.nan if row.lower is None else to_float(getattr(row, end), side) for row in self.rows]
        return frame

    def __str__(self) -> str:
        return ", ".join(f"{count} {status}" for status, count in self.counts.items() if count)

    def __repr__(self) -> str:
        return f"<Batch: {self}>"
