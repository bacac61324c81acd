"""One reader for each format. A reader yields rows, and validation stays in the model."""

from __future__ import annotations

import dataclasses
import os
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import PurePath
from typing import Any, NamedTuple

from ..errors import InputError, in_python, show
from ..examples import example_path
from ..files import PathLike, write_file
from ..model import Model
from ..model.ends import names_in
from ..model.validation import no_collection
from ..numbers import Number, optional, rational, sketch
from ..rates import debt_factor, interest_factor, read_floor
from .cassandra import read_cassandra
from .drn import format_drn, read_drn
from .json_model import format_json, read_json
from .outcomes import format_csv, read_csv
from .prism import read_tra
from .reading import Options, Reading
from .source import Source, read_source
from .storm import read_program
from .terminal import with_terminal_from
from .umb import read_umb

__all__ = ["load", "save"]


class Format(NamedTuple):
    title: str
    extensions: tuple[str, ...]
    read: Callable[[Source, Options], Reading]
    options: tuple[str, ...] = ()
    """What it takes besides strict, encoding, reward, until and count_steps."""


FORMATS = {
    "csv": Format("a table", (".csv", ".tsv", ".tab"), read_csv, ("idoutcome", "srew", "trew")),
    "json": Format("JSON", (".json",), read_json),
    "drn": Format("DRN", (".drn",), read_drn, ("valuations",)),
    "umb": Format("UMB", (".umb",), read_umb, ("valuations",)),
    "tra": Format("a .tra file", (".tra", ".pexp"), read_tra, ("valuations", "srew", "trew", "lab", "sta")),
    "prism": Format(
        "the PRISM language", (".prism", ".nm", ".pm", ".sm", ".ma"), read_program, ("valuations", "const")
    ),
    "jani": Format("JANI", (".jani",), partial(read_program, jani=True), ("valuations", "const")),
    # It has no extension of its own, since programs in the PRISM language are also named .mdp.
    "cassandra": Format("Cassandra's format", (), read_cassandra),
}
WRITERS = {"csv": format_csv, "json": format_json, "drn": format_drn}

_COMPANIONS = (".srew", ".trew", ".rews", ".rewt", ".rew", ".lab", ".sta")
_FIRST_LINE = r"\A(?:\s*+(?:#|//).*+)*+\s*+"
_SIGNS = {
    "jani": r'(?s)\A\s*+\{.*"jani-version"',
    "json": r"\A\s*+(?:\{|\[\s*+[\[{\]])",
    "tra": r"\A\s*+# *Transitions \(|"
    + _FIRST_LINE
    + r"(?i:[0-9]++(?: ++[0-9]++){1,3}|mdp|dtmc|ctmc|ctmdp|ma) *+\n\s*+[0-9]",
    "drn": _FIRST_LINE + r"@(?:type|value_type|parameters|reward_models|nr_states)\b",
    "cassandra": _FIRST_LINE
    + r"(?=(?:discount|values|states|actions|observations)\s*+:)(?s:.*?)\b(?:values\s*+:\s*+(?:reward|cost)\b|T *+:)",
    "prism": r"(?m)^[ \t]*+module[ \t]++\w|\bendmodule\b",
}
# Formats of the field that we do not read. Each is refused by its name, not for a fault that it has as a table.
_FOREIGN = {
    "a Graphviz drawing": _FIRST_LINE + r"(?:strict +)?digraph\b[^\n{]*+\s*+\{",
    "XML or HTML": r"\A\s*+<(?:\?xml|!DOCTYPE|(?i:html|pnml|pomdpx)\b)",
    "RDDL": _FIRST_LINE + r"(?:domain|non-fluents|instance) ++[\w-]++\s*+\{",
    "PPDDL": r"\A(?:\s*+;.*+)*+\s*+\(define\b",
    "in MRMC's format": r"\A\s*+STATES [0-9]++\s++TRANSITIONS\b",
    "in IMCA's format": r"\A\s*+#INITIALS\b",
    "Storm's export of decision diagrams": _FIRST_LINE + r"%transitions\b",
    "Storm's JSON export": (
        r'\A\s*+\[\s*+\{\s*+"(?:c"\s*+:\s*+\[|s"\s*+:\s*+[0-9]++\s*+,\s*+"(?:v|lab|rew|c)"\s*+:\s*+[\[{])'
    ),
    "PRISM's export for MATLAB": r"\A(?:\s*+%.*+)*+\s*+\w++ *+= *+(?:sparse|cell)\(",
    "the text form of UMB": r"\A\s*+/?index\.json\s*+:",
}


def load(
    path: PathLike,
    interest: Number | None = None,
    *,
    discount: Number | None = None,
    strict: bool = False,
    costs: bool = False,
    reward: str | None = None,
    idoutcome: str | int | None = None,
    const: str | Sequence[str] | Mapping[str, Any] | None = None,
    valuations: bool = False,
    format: str | None = None,
    encoding: str | None = None,
    srew: PathLike | None = None,
    trew: PathLike | None = None,
    lab: PathLike | None = None,
    sta: PathLike | None = None,
    floor: Number | None = None,
    debt_interest: Number | None = None,
    until: Any = None,
    terminal: Any = None,
    final: Number | None = None,
    count_steps: bool = False,
) -> Model:
    """Read a model.

    Parameters
    ----------
    path : path
        A file, which may be compressed; a sheet, as in ``book.xlsx#Data``; ``-`` for standard input; or
        ``example:NAME``, with running, market, retirement, household or pension.
    interest : number, optional
        The factor ρ, instead of the file's: ``"5%"``, ``1.05`` and ``"21/20"`` are the same.
    discount : number, optional
        Instead of the interest, its inverse β.
    strict : bool
        Refuse what would otherwise be repaired with a note.
    costs : bool
        The rewards are costs, so negate them.
    reward : str, optional
        The reward structure or column, if there are several.
    idoutcome : str or int, optional
        The model to take from a table that holds several.
    const : str or sequence or mapping, optional
        The constants of a PRISM or JANI model, as in ``"N=5"`` or ``{"N": 5}``.
    valuations : bool
        Name the states of a model checker's file by their variables, as in ``x=1,y=0``.
    format : {"csv", "json", "drn", "umb", "tra", "prism", "jani", "cassandra"}, optional
        By default it follows from the name or the content.
    encoding : str, optional
        By default UTF-8, UTF-16 or Windows-1252, as the content shows.
    srew, trew, lab, sta : path, optional
        The state rewards, transition rewards, labels and states of a .tra file. By default they are found by name.
        For a table, `srew` and `trew` name second tables that hold its rewards.
    floor : number, optional
        A run is ruined as soon as its wealth is below this.
    debt_interest : number, optional
        The factor on negative wealth, spelled like `interest`.
    until : str or int or tuple or list, optional
        Where runs end: a state, a label of a model checker's file, an expression in a PRISM or JANI model's variables,
        or a list of those.
    terminal : path or mapping or array, optional
        By state, the gain that a run earns if it stops there, at an end or at a horizon. A file has the columns state
        and gain. With `costs` these are costs too.
    final : number, optional
        The wealth that must be left when a run stops. By default the floor, or else 0.
    count_steps : bool
        Every step has gain -1, whatever the file's rewards.

    Returns
    -------
    Model

    Raises
    ------
    InputError
        With the file, the line and the cause.

    See Also
    --------
    Model : Make one from rows, arrays, a data frame, a graph or an environment.

    Examples
    --------
    >>> load("example:running", discount="0.9")
    <Model: 3 states, 5 outcomes, interest 10/9>
    """
    rate, floor, debt = interest_factor(interest, discount), read_floor(floor), debt_factor(debt_interest)
    if count_steps and (reward is not None or srew or trew):
        raise InputError("Counting steps replaces the rewards, so it goes with no option that names them.")
    source, kind = opened(path, format, encoding)
    ends, least = tuple(names_in([] if until is None else until)), optional(rational, final, "The final wealth")
    name = None if reward is None else str(reward)
    options = Options(strict, encoding, name, idoutcome, const or None, valuations, srew, trew, lab, sta)
    options = dataclasses.replace(options, until=ends, count_steps=count_steps)
    for option in dataclasses.fields(options):
        if (
            option.name not in ("strict", "encoding", "reward", "until", "count_steps", *kind.options)
            and getattr(options, option.name) is not option.default
        ):
            raise source.error(
                None, f"--{option.name} does not apply to {kind.title}.{in_python(f'{option.name}=...')}"
            )
    with no_collection():
        reading = kind.read(source, options)
        reading.floor, reading.debt_interest = reading.floor if floor is None else floor, debt or reading.debt_interest
        reading.until, reading.final = ends or reading.until, reading.final if least is None else least
        reading.count_steps = count_steps
        model = reading.model(rate, None, strict, costs)
    return model if terminal is None else with_terminal_from(model, terminal, costs, encoding)


def opened(path: PathLike, format: str | None, encoding: str | None) -> tuple[Source, Format]:
    if format is not None and format not in FORMATS:
        raise InputError(f"The format is one of {', '.join(FORMATS)}, not {sketch(format)}.")
    if isinstance(path, str | PurePath) and str(path).startswith("example:"):
        path = example_path(str(path).removeprefix("example:"))
    source = read_source(path, encoding, archives=True)
    return source, FORMATS["umb" if source.members else format or _recognise(source)]


def _extension(path: PathLike) -> str:
    return PurePath(os.fsdecode(path).lower().removesuffix(".gz")).suffix


def _recognise(source: Source) -> str:
    extension = _extension(re.sub(r"(?i)(\.tar)?\.[gx]z\Z|\.tar\Z", "", str(source.path or "")))
    if source.doubtful_texts is not None:
        return "csv"
    head = source.data[: 2**16].decode(errors="ignore").replace("\r\n", "\n").replace("\r", "\n")
    if foreign := next((name for name, sign in _FOREIGN.items() if re.match(sign, head)), None):
        advice = "Export the model as DRN or UMB, or list its outcomes in a table."
        raise source.error(None, f"the file is {foreign}, which we do not read. {advice}")
    if extension in _COMPANIONS:
        raise source.error(None, "this file goes with a .tra file. Give that one as the model.")
    named = next((name for name, kind in FORMATS.items() if extension in kind.extensions), None)
    if named not in (None, "json"):
        return named
    shown = next((name for name, sign in _SIGNS.items() if re.search(sign, head)), "csv")
    return shown if named is None or shown == "jani" else named


def spell(model: Model, path: PathLike, format: str | None) -> tuple[str, list[str]]:
    """The text that `save` writes, and its notes."""
    kind = format or _extension(path)[1:]
    if kind not in WRITERS:
        raise InputError(
            f"Cannot tell how to write {show(os.fsdecode(path))}. End its name in .csv, .json or .drn, or give --to."
            + in_python("format=...")
        )
    text, notes = WRITERS[kind](model)
    try:
        text.encode()
    except UnicodeEncodeError as error:
        raise InputError(f"A name holds {text[error.start]!r}, which is no character and cannot be written.") from None
    return text, notes


def save(model: Model, path: PathLike, *, format: str | None = None) -> list[str]:
    """Write a model so that `load` gets every name and number back.

    Parameters
    ----------
    model : Model
    path : path
        The file is gzipped if its name ends in ``.gz``.
    format : {"csv", "json", "drn"}, optional
        By default it follows from the name.

    Returns
    -------
    list of str
        Notes on what else the format cannot hold.
    """
    text, notes = spell(model, path, format)
    write_file(path, text)
    return notes
