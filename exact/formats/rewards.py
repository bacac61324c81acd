"""Rewards that stand in a table of their own, beside a table of transitions."""

from itertools import compress

from gmpy2 import mpq

from ..display import listing
from ..errors import placed, show
from ..files import PathLike
from ..model import as_name
from .columns import ACTION, IDOUTCOME, STATE, TARGET, find_gains, gain_column, holds_costs
from .headers import match_columns
from .reading import Options
from .source import read_source
from .table import Table

_KEYS = (STATE, ACTION, TARGET._replace(required=False))


class Rewards:
    """A row pays every outcome that has its state and, where there are such columns, its action and next state."""

    def __init__(self, path: PathLike, options: Options) -> None:
        gain = gain_column(options.reward)._replace(required=True)
        self.table = table = Table(read_source(path, options.encoding), [gain, *_KEYS, IDOUTCOME], (), [gain.name])
        with placed(table.source.name, table.header_line):
            free = match_columns(table.header, [*_KEYS, IDOUTCOME])[1]
            header = find_gains(table.header, free, options.reward)
        self.costs, self.given = holds_costs(header), [column.name in table for column in _KEYS]
        self.ignored = [cell for cell in free if cell != header and options.reward is None]
        self.amounts: dict[tuple[str, ...], tuple[mpq, int]] = {}
        self.used: set[tuple[str, ...]] = set()
        self.unpaid: tuple[str, ...] | None = None
        wanted = None if options.idoutcome is None else as_name(options.idoutcome, "The idoutcome")
        for record in table:
            if wanted is None or "idoutcome" not in table or record.text("idoutcome") == wanted:
                key = tuple(record.text(column.name) for column in compress(_KEYS, self.given))
                if key in self.amounts:
                    raise record.error(f"{self._describe(key)} already has a reward, on line {self.amounts[key][1]}.")
                self.amounts[key] = record.number(gain.name), record.line
        if not self.amounts:
            raise table.source.error(None, "the table has no rows for this model.")

    def of(self, *outcome: str) -> mpq:
        """For a state, an action and a next state."""
        key = tuple(compress(outcome, self.given))
        if key not in self.amounts:
            self.unpaid = self.unpaid or key
            return mpq(0)
        self.used.add(key)
        return self.amounts[key][0]

    def finish(self) -> list[str]:
        """Once every outcome has been paid: refuse a row that paid none, and return the notes."""
        name, notes = self.table.source.name, list(self.table.notes)
        for key, (_, line) in self.amounts.items():
            if key not in self.used:
                raise self.table.source.error(line, f"the model has no outcome with {self._describe(key)}.")
        if self.unpaid:
            notes.append(f"Took 0 for the rewards that {name} leaves out, such as of {self._describe(self.unpaid)}.")
        return notes + [f"Ignored these columns of {name}: {listing(self.ignored)}."] * bool(self.ignored)

    def _describe(self, key: tuple[str, ...]) -> str:
        columns = compress(_KEYS, self.given)
        return ", ".join(f"{column.name} {show(cell)}" for column, cell in zip(columns, key, strict=True))
