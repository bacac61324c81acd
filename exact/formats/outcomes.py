"""A model as a table of outcomes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache, partial
from itertools import islice
from typing import Any, NamedTuple

from ..display import listing
from ..errors import InputError, in_python, option, placed, show
from ..model import Model, Row, arena_of, as_name
from ..model.factors import Discount
from ..numbers import rational
from ..rates import spell_factor
from .cells import blank, with_point
from .columns import FACTORS, STRUCTURE, find_gains, gain_column, gains_among, holds_costs
from .headers import match_columns
from .reading import ONLY_ACTION, Options, Reading, content, number_reader
from .rewards import Rewards
from .source import Source
from .table import Table, format_table
from .units import in_unit

HEADER = ("idstatefrom", "idaction", "idstateto", "probability", "reward")


class Layout(NamedTuple):
    """Where a table keeps each part of an outcome."""

    state: int
    action: int | None
    target: int
    probability: int
    gain: int | None
    idoutcome: int | None
    factor: int | None
    is_discount: bool
    costs: bool
    ignored: list[str]

    def factor_in(self, cell: Any) -> Any:
        """The sixth entry of a row, from its cell in the column of factors."""
        if self.factor is None or blank(cell):
            return None
        return Discount(cell) if self.is_discount else cell

    def describe(self, reading: Reading) -> None:
        reading.costs = self.costs
        reading.has_factors = reading.may_be_percentages = self.factor is not None
        if self.ignored:
            reading.notes.append(f"Ignored these columns: {listing(self.ignored)}.")
        if self.action is None:
            reading.advice = "Nothing is named action, so the model was read as a Markov chain."


def find_layout(header: Sequence[str], reward: str | None, advice: str = "") -> Layout:
    """`reward` names the column of gains, which is needed if there are several, or if its name is unusual."""
    gains = find_gains(header, match_columns(header, STRUCTURE)[1], reward, advice)
    layout = _layout(header, gains)
    return layout if reward is None else layout._replace(ignored=[])


def _layout(header: Sequence[str], gains: str | None) -> Layout:
    positions, unknown = match_columns(header, STRUCTURE)
    outcome = positions["state"], positions.get("action"), positions["next state"], positions["probability"]
    others = [cell for cell in unknown if cell != gains]
    rates, ignored = match_columns(others, FACTORS, repeatable=[column.name for column in FACTORS])
    if len(rest := [cell for cell in others if cell not in ignored]) > 1:
        raise InputError(f"the columns {listing(rest)} all give the factor of an outcome. Keep one.")
    gain, factor = None if gains is None else header.index(gains), header.index(rest[0]) if rest else None
    costs = gains is not None and holds_costs(gains)
    return Layout(*outcome, gain, positions.get("idoutcome"), factor, "discount" in rates, costs, ignored)


class Picker:
    """Keeps the rows of one model, where a column idoutcome puts several in a table."""

    def __init__(self, place: str, layout: Layout, wanted: str | int | None) -> None:
        if wanted is not None and layout.idoutcome is None:
            raise InputError(f"{place}: an idoutcome is given, but there is no such column.")
        self.place = place
        self.wanted = None if wanted is None else as_name(wanted, "The idoutcome")
        self.seen: dict[str, None] = {}

    def keeps(self, name: str) -> bool:
        self.seen[name] = None
        return len(self.seen) == 1 if self.wanted is None else name == self.wanted

    def finish(self) -> None:
        names = list(self.seen)
        if self.wanted is None and len(names) > 1:
            raise InputError(
                f"{self.place}: the column idoutcome holds {len(names):,} models: {listing(names)}."
                f" Pick one with --idoutcome N.{in_python('idoutcome=N')}"
            )
        if self.wanted is not None and self.wanted not in self.seen:
            raise InputError(f"{self.place}: no row has idoutcome {show(self.wanted)}; there are {listing(names)}.")


def read_csv(source: Source, options: Options) -> Reading:
    amounts = [*FACTORS, gain_column(options.reward)]
    try:
        table = Table(source, [*amounts, *STRUCTURE], repeatable={column.name for column in amounts})
    except InputError:
        if not _is_matrix(source):
            raise
        advice = "List each entry as a row state,next state,probability,reward, or use Model.from_arrays in Python."
        raise source.error(None, f"this looks like a transition matrix, which has no rewards. {advice}") from None
    files = [Rewards(path, options) for path in (options.srew, options.trew) if path]
    with placed(source.name, table.header_line):
        if options.count_steps:
            layout = _layout(table.header, None)
        elif not files:
            advice = f" If the rewards are in a second table, give it with {option('trew', 'FILE')}."
            layout = find_layout(table.header, options.reward, advice)
        elif own := gains_among(match_columns(table.header, STRUCTURE)[1], options.reward):
            raise InputError(f"the column {show(own[0])} gives the gains, and so does a second file. Keep one.")
        elif files[0].costs != files[-1].costs:
            raise InputError("one of its two files holds rewards, and the other costs. Give both with one sign.")
        else:
            layout = _layout(table.header, None)._replace(costs=files[0].costs)
    if layout.idoutcome is None:
        table.limit_states(layout.state)
    reading = Reading(source.name, _rows(table, layout, Picker(source.name, layout, options.idoutcome), files))
    reading.notes = table.notes
    layout.describe(reading)
    return reading


def _is_matrix(source: Source) -> bool:
    """Whether the first rows, but for a header and a name in front, are numbers that sum to about 1."""
    lines = [text for _, text in islice(content(source, "#"), 6) if len(text) < 100_000]
    rows = [re.split(r"\s*[;\t]\s*" if re.search("[;\t]", text) else r"[\s,]+", text) for text in lines[1:]]

    def is_distribution(cells: list[str]) -> bool:
        try:
            return len(cells) > 1 and abs(sum(rational(with_point(cell.strip('"'))) for cell in cells) - 1) < 0.02
        except InputError:
            return False

    return bool(rows) and all(is_distribution(row) or is_distribution(row[1:]) for row in rows)


def _rows(table: Table, layout: Layout, picker: Picker, files: list[Rewards]) -> Iterator[Row]:
    state, action, target, probability, gain, idoutcome, factor = layout[:7]
    read_chance, read_gain = (
        number_reader(table.source, partial(table.parse, position=k)) for k in (probability, gain)
    )
    read_factor = lru_cache(1024)(lambda cell: layout.factor_in(table.with_point(cell, "the factor")))
    what, own = "the cost" if layout.costs else "the reward", None
    for line, cells in table.rows():
        if idoutcome is not None:
            if not cells[idoutcome]:
                raise table.source.error(line, "the idoutcome is empty.")
            if not picker.keeps(cells[idoutcome]):
                continue
        names = cells[state], ONLY_ACTION if action is None else cells[action], cells[target]
        chance = read_chance(cells[probability], line, "the probability")
        amount = sum(file.of(*names) for file in files) if gain is None else read_gain(cells[gain], line, what)
        if factor is not None:
            with placed(table.source.name, line):
                own = read_factor(cells[factor])
        yield Row(*names, chance, amount, line, own)
    picker.finish()
    for file in files:
        table.notes += file.finish()


def from_record(record: Mapping[Any, Any], header: Sequence[str], layout: Layout) -> tuple[Any, ...]:
    """The outcome in a record whose keys are the header."""
    action = ONLY_ACTION if layout.action is None else record.get(header[layout.action])
    state, target = record.get(header[layout.state]), record.get(header[layout.target])
    probability, gain, factor = (
        None if k is None else in_unit(record.get(header[k]), header[k])
        for k in (layout.probability, layout.gain, layout.factor)
    )
    return state, action, target, probability, gain, layout.factor_in(factor)


def format_csv(model: Model) -> tuple[str, list[str]]:
    """The text, and what the format cannot hold."""
    present = arena_of(model).rate, model.debt_interest, model.floor, model.initial
    names = "the interest", "the interest on debt", "the floor", "the initial state"
    lost = [name for name, entry in zip(names, present, strict=True) if entry is not None]
    stops = {
        "the ends": model.ends is not None,
        "the terminal gains": model.terminal,
        "the final wealth": model.final is not None,
    }
    lost += [name for name, is_there in stops.items() if is_there]
    advice = "JSON and DRN have." if arena_of(model).is_plain else "JSON has."
    notes = [f"CSV has no place for {' and '.join(lost)}. {advice}"] if lost else []
    if not model.has_own_factors:
        return format_table(HEADER, model.rows()), notes
    return format_table((*HEADER, "interest"), ((*row[:5], spell_factor(row[5])) for row in model.rows())), notes
