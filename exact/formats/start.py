"""A random start as a table."""

from ..files import PathLike
from ..model import Model, arena_of
from ..model.start import Start, validate_start
from .policy import PROBABILITY, STATE
from .table import read_table


def read_start(path: PathLike, model: Model, *, strict: bool = False, encoding: str | None = None) -> Start:
    """From the columns state and probability."""
    columns = STATE, PROBABILITY._replace(required=True)
    table = read_table(path, columns, encoding=encoding, names=arena_of(model).actions)
    rows = ((record.text("state"), record.number("probability"), record.line) for record in table)
    start = validate_start(model, rows, table.source.name, strict)
    return start._replace(notes=(*table.notes, *start.notes))
