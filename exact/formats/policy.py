"""A policy as a table: state, action, and optionally probability."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from gmpy2 import mpq

from ..display import listing
from ..errors import placed, show
from ..files import PathLike
from ..model import Arena, ByName, Model, Outcome, Outcomes, Policy, arena_of, find_name
from ..model.memory import Pair, Remembering, Rule, controller_of, schedule_of
from ..model.policy import require_all, rescaled, weights_of
from ..numbers import whole
from .headers import Column
from .source import Source, read_source
from .table import Record, Table

__all__ = ["read_policy"]

STATE = Column("state", ("idstate", "idstatefrom", "from", "state_id", "s"))
PROBABILITY = Column("probability", ("prob", "p", "weight", "pr"), required=False, number=True)
COLUMNS = (
    STATE,
    Column("action", ("idaction", "action_id", "choice", "policy", "a")),
    PROBABILITY,
    Column("step", required=False, number=True),
    Column("memory", required=False),
    Column("next_state", ("idstateto",), required=False),
    Column("next_memory", required=False),
    Column("gain", ("reward",), required=False, number=True),
)

Choice = tuple[str, str, mpq, int]  # A state, an action, its weight and the line.
Case = tuple[str | None, mpq | None]  # The next state and the gain of the outcomes that a row is for. None is any.


def read_policy(path: PathLike, model: Model, *, strict: bool = False, encoding: str | None = None) -> Policy:
    """Read a policy from a table with the columns state, action and, to mix actions, probability.

    States with one action may be left out, and repeated rows add up. Probabilities that sum to nearly 1 are returned
    as they are: the query rescales them, and says so in its notes.

    A column step makes it a schedule. A column memory, with next_memory and next_state or gain, makes it a controller.

    Parameters
    ----------
    path : path
        The file, or ``-`` for standard input.
    model : Model
        The model whose states and actions it names.
    strict : bool
        Refuse probabilities that do not sum to exactly 1.
    encoding : str, optional
        By default UTF-8, UTF-16 or Windows-1252, as the content shows.

    Returns
    -------
    dict
        For each state, the probability of each action. Any query takes it as `policy`, as it does the object that
        stands for a schedule or a controller.
    """
    return policy_in(read_source(path, encoding), model, strict)


def policy_in(source: Source, model: Model, strict: bool) -> Policy:
    table = Table(source, COLUMNS, arena_of(model).actions)
    if "step" in table and "memory" in table:
        raise source.error(table.header_line, "a policy has a column step or a column memory, not both.")
    if table.unknown and ("step" in table or "memory" in table):  # One of them may be meant to select outcomes.
        table.notes.append(f"Ignored these columns of the policy: {listing(table.unknown)}.")
    if "memory" in table:
        return _controller(table, model, strict)
    if "next_memory" in table:
        raise source.error(table.header_line, "a column next_memory needs a column memory.")
    if "step" in table:
        return _schedule(table, model, strict)
    weights = weights_of(model, _choices(table), source.name, strict)
    return ByName({state: ByName(mix) for state, mix in require_all(model, weights, source.name).items()})


def _choices(records: Iterable[Record]) -> Iterator[Choice]:
    first: dict[str, Record] = {}
    for record in records:
        state, action = record.text("state"), record.text("action")
        if "probability" in record.table:
            yield state, action, record.number("probability"), record.line
        elif first.setdefault(state, record) is record:
            yield state, action, mpq(1), record.line
        elif first[state]["action"] != action:
            cause = f"state {show(state)} already has an action, on line {first[state].line}."
            raise record.error(f"{cause} To mix actions, add a probability column.")


def _schedule(table: Table, model: Model, strict: bool) -> Remembering:
    steps: dict[int, list[Record]] = {}
    for record in table:
        step = record.number("step")
        with placed(table.source.name, record.line):
            steps.setdefault(whole(step, "The step", least=0), []).append(record)
    if 0 not in steps:
        cause = f"the first step is {min(steps)}, but a schedule counts from 0." if steps else "the table has no rows."
        raise table.source.error(None, cause)
    weights = {step: weights_of(model, _choices(rows), table.source.name, strict) for step, rows in steps.items()}
    return schedule_of(weights, table.notes)._replace(file=table.source.name)


def _controller(table: Table, model: Model, strict: bool) -> Remembering:
    memories: dict[str, list[Record]] = {}
    for record in table:
        if "@" in record.text("memory") + record["next_memory"]:
            raise record.error("the name of a memory cannot hold @.")
        memories.setdefault(record["memory"], []).append(record)
    if not memories:
        raise table.source.error(None, "the table has no rows.")
    if len(memories) > 1 and "next_memory" not in table:
        raise table.source.error(table.header_line, "the header lacks the column next_memory, so no memory changes.")
    arena, rules, notes, lines = arena_of(model), dict[Pair, Rule](), list(table.notes), dict[Pair, int]()
    for memory, records in memories.items():
        moves = _by_action(records, arena)
        weights = weights_of(model, _choices(rows[0] for rows in moves.values()), table.source.name, strict)
        weights, repairs = rescaled(weights, f" with memory {show(memory)}")
        notes += repairs
        for state, mix in weights.items():
            rules[state, memory] = {}
            for action, weight in mix.items():
                outcomes = arena.actions[state][action]
                nexts = _nexts(moves[state, action], arena, outcomes)
                rules[state, memory][action] = weight, [following for following, _ in nexts]
                for outcome, (following, line) in zip(outcomes, nexts, strict=True):
                    lines.setdefault((outcome.target, following), line)
    return controller_of(arena, next(iter(memories)), rules, notes)._replace(file=table.source.name, lines=lines)


def _by_action(records: list[Record], arena: Arena) -> dict[tuple[str, str], list[Record]]:
    """The rows of one memory. Those of one action differ only in their outcomes, so they give it one probability."""
    moves: dict[tuple[str, str], list[Record]] = {}
    for record in records:
        state = find_name(record.text("state"), arena.actions)
        rows = moves.setdefault((state, find_name(record.text("action"), arena.actions.get(state, ()))), [])
        if rows and record["probability"] and record.number("probability") != rows[0].number("probability"):
            raise record.error(f"this action has another probability on line {rows[0].line}. Each row repeats it.")
        rows.append(record)
    return moves


def _nexts(records: list[Record], arena: Arena, outcomes: Outcomes) -> list[tuple[str, int]]:
    """Each outcome's next memory and line, from the most specific row for it. With none the memory stays."""
    cases: dict[Case, Record] = {}
    for record in records:
        target = find_name(record["next_state"], arena.actions) or None
        case = target, record.number("gain") if record["gain"] else None
        if not any(case in _cases(outcome) for outcome in outcomes):
            named = [f"next state {show(target)}"] * bool(target) + [f"gain {record['gain']}"] * bool(record["gain"])
            raise record.error(f"action {show(record['action'])} has no outcome with {' and '.join(named)} here.")
        if (other := cases.setdefault(case, record))["next_memory"] != record["next_memory"]:
            raise record.error(f"these outcomes already have another next memory, on line {other.line}.")
    rows = (next((cases[case] for case in _cases(outcome) if case in cases), None) for outcome in outcomes)
    return [((row and row["next_memory"]) or records[0]["memory"], (row or records[0]).line) for row in rows]


def _cases(outcome: Outcome) -> list[Case]:
    return [(outcome.target, outcome.gain), (outcome.target, None), (None, outcome.gain), (None, None)]
