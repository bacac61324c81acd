"""What `run_batch` returns."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from gmpy2 import mpq

from ..certificate import Json

STATUSES = PROVED, WIDE, ERROR, REJECTED, FAILED, PENDING = "proved", "wide", "error", "rejected", "failed", "pending"


@dataclass(frozen=True)
class BatchRow:
    """The answer to the row on `line`. Rows that are proved or wide have an enclosure, and the others a `message`.

    `certificate` is a path within the batch's folder. `reused` says that an earlier run had finished the row.
    """

    line: int
    status: str
    lower: mpq | None = None
    upper: mpq | None = None
    certificate: str | None = None
    message: str = ""
    reused: bool = False

    def to_json(self) -> Json:
        return {name: str(value) if isinstance(value, mpq) else value for name, value in vars(self).items()}


@dataclass(frozen=True, repr=False)
class Batch:
    """The `rows` in the table's order, and the path of the `results` file that holds them."""

    rows: tuple[BatchRow, ...]
    results: Path
    notes: tuple[str, ...]

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(row.status for row in self.rows)
        return {status: found[status] for status in STATUSES}

    def to_json(self) -> Json:
        fields = {"counts": self.counts, "rows": [row.to_json() for row in self.rows]}
        return fields | {"results": str(self.results), "notes": list(self.notes)}

    def __str__(self) -> str:
        return ", ".join(f"{count} {status}" for status, count in self.counts.items() if count)

    def __repr__(self) -> str:
        return f"<Batch: {self}>"
