"""A model as a table of outcomes, and the names that people give its columns."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ..display import listing
from ..errors import InputError, in_python, placed, show
from ..model import Model, Row, arena_of, as_name
from ..model.factors import Discount
from ..numbers import rational
from ..rates import spell_factor
from .cells import blank, with_point
from .reading import ONLY_ACTION, Options, Reading, content, number_reader, several_rewards
from .source import Source
from .table import Column, Table, format_table, header_key, match_columns

HEADER = ("idstatefrom", "idaction", "idstateto", "probability", "reward")
_FROM = ("idstatefrom", "from", "source", "from_state", "state_from", "idstate", "current_state", "src", "s")
_TO = ("idstateto", "to", "target", "to_state", "state_to", "next", "state_next", "new_state", "successor")
_STRUCTURE = (
    Column("state", _FROM),
    Column("action", ("idaction", "choice", "act", "action_id", "decision", "a"), required=False),
    Column("next state", (*_TO, "destination", "dest", "dst", "s'", "s_next", "next_s", "s_prime", "sp")),
    Column("probability", ("prob", "p", "pr", "proba", "probabilities", "transition_probability"), number=True),
    Column("idoutcome", required=False),
)
_REWARD = Column("reward", ("gain", "payoff", "r", "rew", "rewards", "gains"), required=False, number=True)
_COST = Column("cost", ("costs", "loss"), required=False, number=True)
_FACTORS = (
    Column("interest", ("interest_factor",), required=False, number=True),
    Column("discount", ("discount_factor",), required=False, number=True),
)


class Layout(NamedTuple):
    """Where a table keeps each part of an outcome."""

    state: int
    action: int | None
    target: int
    probability: int
    gain: int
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
        reading.costs, reading.has_factors = self.costs, self.factor is not None
        if self.ignored:
            reading.notes.append(f"Ignored these columns: {listing(self.ignored)}.")
        if self.action is None:
            reading.advice = "Nothing is named action, so the model was read as a Markov chain."


def find_layout(header: Sequence[str], reward: str | None) -> Layout:
    """`reward` names the column of gains, which is needed if there are several, or if its name is unusual."""
    positions, unknown = match_columns(header, _STRUCTURE)
    keys = {cell: header_key(cell) for cell in header}
    costs = set(map(header_key, (_COST.name, *_COST.synonyms)))
    usual = costs | set(map(header_key, (_REWARD.name, *_REWARD.synonyms)))
    gains = [cell for cell in unknown if (keys[cell] in usual if reward is None else keys[cell] == header_key(reward))]
    if not gains:
        wanted = "reward (or gain, cost)" if reward is None else show(reward)
        advice = f" Name the column of gains with --reward NAME.{in_python('reward=NAME')}"
        hint = advice if unknown and reward is None else ""
        raise InputError(f"the header lacks the column {wanted}; it has {listing(header)}.{hint}")
    if len(gains) > 1:
        raise InputError(several_rewards(gains))
    outcome = positions["state"], positions.get("action"), positions["next state"], positions["probability"]
    others = [cell for cell in unknown if cell != gains[0]]
    rates, ignored = match_columns(others, _FACTORS, repeatable=[column.name for column in _FACTORS])
    if len(rest := [cell for cell in others if cell not in ignored]) > 1:
        raise InputError(f"the columns {listing(rest)} all give the factor of an outcome. Keep one.")
    factor = header.index(rest[0]) if rest else None
    kinds = "discount" in rates, keys[gains[0]] in costs
    return Layout(
        *outcome, header.index(gains[0]), positions.get("idoutcome"), factor, *kinds, ignored * (reward is None)
    )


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
    gains = [_REWARD, _COST] if options.reward is None else [Column(options.reward, required=False, number=True)]
    try:
        table = Table(source, [*_FACTORS, *gains, *_STRUCTURE], repeatable={each.name for each in (*gains, *_FACTORS)})
    except InputError:
        if not _is_matrix(source):
            raise
        advice = "List each entry as a row state,next state,probability,reward, or use Model.from_arrays in Python."
        raise source.error(None, f"this looks like a transition matrix, which has no rewards. {advice}") from None
    with placed(source.name, table.header_line):
        layout = find_layout(table.header, options.reward)
    if layout.idoutcome is None:
        table.limit_states(layout.state)
    reading = Reading(source.name, _rows(table, layout, Picker(source.name, layout, options.idoutcome)))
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


def _rows(table: Table, layout: Layout, picker: Picker) -> Iterator[Row]:
    state, action, target, probability, gain, idoutcome, factor = layout[:7]
    number = number_reader(table.source, table.parse)
    what, own = "the cost" if layout.costs else "the reward", None
    for line, cells in table.rows():
        if idoutcome is not None:
            if not cells[idoutcome]:
                raise table.source.error(line, "the idoutcome is empty.")
            if not picker.keeps(cells[idoutcome]):
                continue
        chance, amount = number(cells[probability], line, "the probability"), number(cells[gain], line, what)
        if factor is not None:
            with placed(table.source.name, line):
                own = layout.factor_in(table.with_point(cells[factor], "the factor"))
        yield Row(
            cells[state], ONLY_ACTION if action is None else cells[action], cells[target], chance, amount, line, own
        )
    picker.finish()


def from_record(record: Mapping[Any, Any], header: Sequence[str], layout: Layout) -> tuple[Any, ...]:
    """The outcome in a record whose keys are the header."""
    action = ONLY_ACTION if layout.action is None else record.get(header[layout.action])
    state, *rest = (record.get(header[i]) for i in (layout.state, layout.target, layout.probability, layout.gain))
    return state, action, *rest, layout.factor_in(record.get(header[layout.factor or 0]))


def format_csv(model: Model) -> tuple[str, list[str]]:
    """The text, and what the format cannot hold."""
    present = arena_of(model).rate, model.debt_interest, model.floor, model.initial
    names = "the interest", "the interest on debt", "the floor", "the initial state"
    lost = [name for name, entry in zip(names, present, strict=True) if entry is not None]
    advice = "JSON and DRN have." if model.is_plain else "JSON has."
    notes = [f"CSV has no place for {' and '.join(lost)}. {advice}"] if lost else []
    if not model.has_own_factors:
        return format_table(HEADER, model.rows()), notes
    return format_table((*HEADER, "interest"), ((*row[:5], spell_factor(row[5])) for row in model.rows())), notes
