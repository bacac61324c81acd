"""A table of queries over many models and rates. A fault in one row belongs to that row."""

import os
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from gmpy2 import mpq

from ..display import listing
from ..errors import InputError, placed, show
from ..files import PathLike, file_and_sheet
from ..formats import load
from ..formats.cells import blank
from ..formats.headers import Column
from ..formats.source import Source, read_source
from ..formats.start import read_start
from ..formats.table import Record, format_table
from ..model import Chain, Model
from ..model.start import Start
from ..queries.policies import load_policy
from ..queries.question import Question, chain_of
from ..queries.rows import QUESTION_COLUMNS, Usual, question_in_row, yes
from ..rates import debt_factor, interest_factor, likely_percent, read_floor
from .claimed import read_claimed
from .layout import WholeTable

COLUMNS = (
    Column("model", ("file", "path")),
    *QUESTION_COLUMNS,
    Column("tol", ("tolerance",), required=False, number=True),
    Column("interest", ("rho",), required=False, number=True),
    Column("discount", ("beta", "gamma"), required=False, number=True),
    Column("floor", required=False, number=True),
    Column("debt_interest", required=False, number=True),
    Column("discount_first", required=False),
    Column("until", required=False),
    Column("count_steps", required=False),
    Column("terminal", required=False),
    Column("final", required=False, number=True),
    Column("policy", required=False),
    Column("start_file", required=False),
    Column("name", required=False),
    Column("method", required=False),
    Column("claimed", required=False, number=True),
)

T = TypeVar("T")


class QueryTable(WholeTable):
    """`policy`, `start` and the options of `exact.load` apply to every row, unless its own cells say otherwise."""

    def __init__(
        self,
        table: Any,
        policy: PathLike | None,
        options: Mapping[str, Any],
        start: PathLike | None = None,
        worst: bool = False,
    ) -> None:
        super().__init__(_source(table, options.get("encoding")), COLUMNS)
        interest_factor(options.get("interest"), options.get("discount"))
        read_floor(options.get("floor")), debt_factor(options.get("debt_interest"))
        self._policy, self._start, self._options, self._worst = policy, start, options, worst
        self._reading: dict[str, Any] = {"strict": bool(options.get("strict")), "encoding": options.get("encoding")}
        self._known: dict[Any, Any] = {}

    @property
    def remarks(self) -> list[str]:
        copied = [f"Copied these columns of {self.source.name} without reading them: {listing(self.unknown)}."]
        return self.notes + (copied if self.unknown else [])

    def question(self, record: Record) -> Question:
        if len(record.cells) > len(self.header):
            raise record.error(f"the row has {len(record.cells)} cells, but the header has {len(self.header)}.")
        name = record.text("model")
        at, *cells = (
            record.numeral(column) for column in ("at", "tol", "interest", "discount", "floor", "debt_interest")
        )
        tol, interest, discount, floor, debt = (None if blank(cell) else cell for cell in cells)
        with placed(self.source.name, record.line):
            terms = interest_factor(interest, discount), read_floor(floor), debt_factor(debt)
            stops = self._stops(record)
            model = self._once(("terms", name, *terms, str(stops)), lambda: self._model(name, *terms, stops))
            self.notes += [note for note in likely_percent(interest) + likely_percent(debt) if note not in self.notes]
            policy = self._policy if blank(record["policy"]) else self._find(record["policy"])
            chain = self._once(("chain", policy, name, *terms, str(stops)), lambda: self._chain(policy, model))
            self.notes += read_claimed(record)[1]
            asked = record["query"], self._where(record, name, model), at, record["horizon"], record["worst"]
            return question_in_row(
                model, chain, asked, Usual(yes(record["discount_first"], "discount_first"), self._worst), tol
            )

    def _stops(self, record: Record) -> dict[str, Any]:
        """The row's own options about where runs stop. Several ends are separated by semicolons."""
        cells: dict[str, Callable[[str], Any]] = {
            "until": lambda cell: [name.strip() for name in cell.split(";") if name.strip()],
            "count_steps": lambda cell: yes(cell, "count_steps"),
            "terminal": self._find,
            "final": lambda cell: record.numeral("final"),
        }
        return {name: read(record[name]) for name, read in cells.items() if not blank(record[name])}

    def _where(self, record: Record, name: str, model: Model) -> str | Start:
        if record["state"] and not blank(record["start_file"]):
            raise InputError("the row has a state and a start_file. Give one of them.")
        path = self._start if blank(record["start_file"]) else self._find(record["start_file"])
        if record["state"] or path is None:
            return record["state"]
        return self._once(("start", path, name), lambda: read_start(path, model, **self._reading))

    def _model(
        self, name: str, interest: mpq | None, floor: mpq | None, debt: mpq | None, stops: dict[str, Any]
    ) -> Model:
        path = name if name.startswith("example:") else self._find(name)
        model = self._once(("model", name, str(stops)), lambda: load(path, **{**self._options, **stops}))
        model = model if interest is None else model.with_interest(interest)
        if not (model.has_interest or model.has_own_factors):
            raise InputError(f"{show(name)} has no rate. Give one in a column interest or discount.")
        model = model if floor is None else model.with_floor(floor)
        return model if debt is None else model.with_debt_interest(debt)

    def _chain(self, path: PathLike | None, model: Model) -> Chain:
        return chain_of(model, None if path is None else load_policy(path, model, **self._reading))

    def _find(self, name: str) -> str:
        """A file is looked for beside the table, and then in the working folder."""
        beside = os.path.join(self.source.path.parent if self.source.path else ".", name)
        is_there, is_here = (os.path.exists(file_and_sheet(path)[0]) for path in (beside, name))
        return name if name != "-" and is_here and not is_there else beside

    def _once(self, key: Any, read: Callable[[], T]) -> T:
        if key not in self._known:
            try:
                self._known[key] = read()
            except InputError as error:
                self._known[key] = error
        if isinstance(self._known[key], InputError):
            raise InputError(str(self._known[key]))
        return self._known[key]


def _source(table: Any, encoding: str | None) -> Source:
    if not hasattr(table, "columns"):
        return read_source(table, encoding)
    rows = table.astype(object).where(table.notna(), None).itertuples(index=False)
    cells = ([int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row] for row in rows)
    return Source("The data frame", format_table(list(map(str, table.columns)), cells).encode())
