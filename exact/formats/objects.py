"""Models held in other libraries' objects: Gymnasium's tables, data frames and NetworkX graphs."""

import numbers
from collections.abc import Iterator, Mapping
from typing import Any

from ..errors import InputError, placed, show
from ..model import Model, Row, arena_of, as_name
from ..model.model import spell_stops
from ..numbers import brief, rational, sketch
from ..rates import debt_factor, interest_factor, read_floor
from .cells import is_error_value
from .json_model import read_stops
from .outcomes import Picker, find_layout, from_record
from .playing import Layers, check_by_playing
from .reading import ONLY_ACTION, Reading
from .units import in_unit


def _name(value: Any, what: str) -> str:
    """As `as_name`, but pandas turns integers into floats."""
    whole = isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational) and float(value).is_integer()
    return as_name(int(value) if whole else value, what)


def _row(state: Any, action: Any, target: Any, probability: Any, gain: Any, factor: Any, place: str) -> Row:
    with placed(place):
        names = _name(state, "the state"), _name(action, "the action"), _name(target, "the next state")
        row = Row(*names, rational(probability, "the probability"), rational(gain, "the gain"), 0)
        if row.probability < 0:
            raise InputError(f"the probability {brief(row.probability)} is negative.")
    return row._replace(factor=factor)


def _keyed(entries: Any) -> Mapping[Any, Any]:
    """A list stands for a mapping from its indices."""
    return dict(enumerate(entries)) if isinstance(entries, list | tuple) else entries


def read_gymnasium(environment: Any) -> Reading:
    layers, is_table = Layers.of(environment), isinstance(environment, Mapping | list | tuple)
    given = environment if is_table else getattr(layers.holder, "P", None)
    if not isinstance(given, Mapping | list | tuple):
        raise InputError("The environment has no table P. Of Gymnasium's own, FrozenLake, CliffWalking and Taxi have.")
    try:
        table = {state: _keyed(actions) for state, actions in _keyed(given).items()}
        steps = [
            (_row(state, action, target, probability, gain, None, f"P[{state!r}][{action!r}]"), bool(terminated))
            for state, actions in table.items()
            for action, outcomes in actions.items()
            for probability, target, gain, terminated in outcomes or [(0, state, 0, False)]
        ]
    except InputError:
        raise
    except (AttributeError, TypeError, ValueError):
        raise InputError("P[state][action] must be a list of (probability, next state, reward, terminated).") from None

    # An episode may end in a state where nothing happens anyway, such as a hole in the lake. Otherwise it ends in ours.
    reading = Reading(None, states=[_name(state, "A state") for state in table])
    lively = {row.state for row, _ in steps if row.probability and (row.gain or row.target != row.state)}
    still = {row.state for row, _ in steps} - lively
    end = "terminated"
    while end in reading.states or any(row.target == end for row, _ in steps):
        end += "'"
    rows = [row._replace(target=end) if ends and row.target not in still else row for row, ends in steps]
    if any(row.target == end and row.probability for row in rows):
        rows.append(Row(end, "stay", end, 1, 0, 0))
        reading.notes.append(
            f"Terminated transitions lead to the new state {show(end)}, which is absorbing with gain 0."
        )
    reading.rows = rows
    chances = getattr(layers.holder if layers.keeper is None else layers.keeper, "initial_state_distrib", ())
    starts = [state for state, weight in enumerate(chances) if weight]
    played, notes = check_by_playing(environment, table) if hasattr(environment, "step") else (set(), [])
    reading.initial = starts[0] if len(starts) == 1 and played <= set(starts) else None
    reading.notes += notes
    return reading


def read_dataframe(frame: Any, reward: str | None, idoutcome: str | int | None) -> Reading:
    place = "The data frame"
    if not hasattr(frame, "columns") or not hasattr(frame, "iloc"):
        raise InputError(f"from_dataframe takes a pandas DataFrame, not {sketch(frame)}.")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    header = [str(name) for name in frame.columns]
    with placed(place):
        layout = find_layout(header, reward)
    picker = Picker(place, layout, idoutcome)

    def column(position: int | None) -> Any:
        """One column at a time keeps each one's type: a whole row would be made of floats."""
        if position is None:
            return [ONLY_ACTION] * len(frame)
        entries = frame.iloc[:, position].array
        is_number = position in (layout.probability, layout.gain, layout.factor)
        return (in_unit(entry, header[position]) for entry in entries) if is_number else entries

    def rows() -> Iterator[Row]:
        for label, *outcome, model, factor in zip(frame.index, *map(column, layout[:7]), strict=True):
            where = f"{place}, row {label}"
            if failed := [name for name in outcome[:3] if isinstance(name, str) and is_error_value(name)]:
                raise InputError(f"{where}: {show(failed[0])} is a spreadsheet's error value, and no name.")
            if layout.idoutcome is None or picker.keeps(_name(model, f"{where}: the idoutcome")):
                yield _row(*outcome, layout.factor_in(factor), where)  # type: ignore[call-arg]
        picker.finish()

    reading = Reading(place, rows())
    layout.describe(reading)
    return reading


def read_networkx(graph: Any, reward: str | None) -> Reading:
    if not hasattr(graph, "is_directed") or not graph.is_directed():
        raise InputError("from_networkx takes a DiGraph or a MultiDiGraph: an outcome has a direction.")
    names = [_name(node, "A node") for node in graph]
    if len(set(names)) < len(names):
        raise InputError("Two nodes of the graph are spelled alike, as 1 and '1' are, and would become one state.")
    edges = [({str(key): value for key, value in data.items()}, u, v) for u, v, data in graph.edges(data=True)]
    header = ["idstatefrom", "idstateto", *{key: None for data, _, _ in edges for key in data}]
    with placed("The attributes of the edges"):
        layout = find_layout(header, reward)
    if layout.idoutcome is not None:
        raise InputError("A graph holds one model, so its edges have no idoutcome.")
    records = ((data | {"idstatefrom": u, "idstateto": v}, f"The edge from {u!r} to {v!r}") for data, u, v in edges)
    rows = [_row(*from_record(record, header, layout), place) for record, place in records]  # type: ignore[call-arg]
    about = graph.graph
    initial = None if about.get("initial") is None else _name(about["initial"], "The initial state")
    reading = Reading("The graph", rows, interest_factor(about.get("interest"), about.get("discount")), initial, names)
    reading.floor, reading.debt_interest = read_floor(about.get("floor")), debt_factor(about.get("debt_interest"))
    with placed("The graph"):
        read_stops(about, reading)
    layout.describe(reading)
    return reading


def as_networkx(model: Model) -> Any:
    import networkx

    graph: Any = networkx.MultiDiGraph()
    about = {
        "interest": arena_of(model).rate,
        "initial": model.initial,
        "floor": model.floor,
        "debt_interest": model.debt_interest,
    }
    graph.graph.update({name: entry for name, entry in about.items() if entry is not None} | spell_stops(model))
    graph.add_nodes_from(model.states)
    for state, action, target, *entries in model.rows():
        graph.add_edge(
            state, target, action=action, **dict(zip(("probability", "gain", "interest"), entries, strict=False))
        )
    return graph
