"""A model as JSON: ``{"interest": "2", "outcomes": [["s0", "work", "s0", "1", "2"]]}``."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from proofs_check.reading import check_nesting
from proofs_check.sizes import limit

from ..display import listing
from ..errors import InputError, placed, show
from ..model import ENTRIES, Model, Row, arena_of
from ..model.model import spell_stops
from ..numbers import optional, plain, rational
from ..rates import debt_factor, interest_factor, read_floor, spell_factor
from .outcomes import find_layout, from_record
from .reading import Options, Reading
from .source import Source

FORMATS = tuple(f"exact-solvency-model/{k}" for k in (1, 2, 3))  # A file names the first whose release can read it.
_CERTIFICATES = ("exact-solvency/1", "exact-solvency/2", "exact-solvency/3")
_FIELDS = (
    "outcomes",
    "interest",
    "discount",
    "initial",
    "format",
    "floor",
    "debt_interest",
    "ends",
    "terminal",
    "final",
)
_LINES_UP_TO = 2**22  # In a longer file, a message names the outcome's position instead of its line.


def parse_json(source: Source, text: str, first_line: int = 1) -> Any:
    """Every number comes back as the text that spells it, so none passes through a float.

    NaN and Infinity do come back as floats, which are refused as a number and as a name alike.
    """

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise source.error(_line_of(text, key, first_line, 2), f"the key {show(key)} is given twice.")
            found[key] = value
        return found

    with placed(source.name):
        check_nesting(text)
    try:
        return json.loads(text, object_pairs_hook=unique, parse_float=str, parse_int=str)
    except json.JSONDecodeError as error:
        cause = error.msg[0].lower() + error.msg[1:].removesuffix(" at")
        raise source.error(
            first_line + error.lineno - 1, f"this is not JSON: {cause} at column {error.colno}."
        ) from None
    except RecursionError:
        raise source.error(None, "the brackets are nested too deeply.") from None


def _line_of(text: str, key: str, first_line: int = 1, times: int = 1) -> int | None:
    """The line of a key's last use, if it is used just so many times."""
    starts = [match.start() for match in re.finditer(re.escape(json.dumps(key[:200])) + r"\s*:", text)]
    return first_line + text.count("\n", 0, starts[-1]) if len(starts) == times else None


def read_json(source: Source, options: Options) -> Reading:
    if source.data.count(b"[") > limit("states") and b"exact-solvency/" not in source.data:
        source.limit_states(rb'[\s,\[]\[\s*+("[^"\\]*+"|[0-9]++)\s*+,')
    text = source.text().replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise source.error(None, "the file is empty.")
    data = parse_json(source, text)
    if isinstance(data, list):
        data = {"outcomes": data}
    if isinstance(data, dict) and data.get("format") in _CERTIFICATES and "model" in data:
        data = data["model"]
        if not isinstance(data, dict) or "outcomes" not in data:
            raise source.error(None, "this certificate is not about a Markov decision process.")
    if not isinstance(data, dict):
        raise source.error(None, 'a model is a JSON object with the field "outcomes".')
    if data.get("format", FORMATS[0]) not in FORMATS:
        cause = f"the format is {show(data['format'])[:60]}, and this version reads only {', '.join(FORMATS)}."
        raise source.error(_line_of(text, "format"), cause)
    for key in data:
        if key not in _FIELDS:
            raise source.error(_line_of(text, key), f"the field {show(key[:60])} is none of {listing(_FIELDS, 20)}.")
    outcomes = data.get("outcomes")
    if not isinstance(outcomes, list):
        raise source.error(_line_of(text, "outcomes"), 'the field "outcomes" must be there, and hold a list.')

    reading = Reading(source.name, initial=data.get("initial"), notes=list(source.notes), has_factors=True)
    try:
        reading.interest = interest_factor(data.get("interest"), data.get("discount"))
    except InputError as error:
        raise source.error(_line_of(text, "discount" if "discount" in data else "interest"), str(error)) from None
    for name, read in (("floor", read_floor), ("debt_interest", debt_factor)):
        with placed(source.name, _line_of(text, name) if name in data else None):
            setattr(reading, name, read(data.get(name)))
    with placed(source.name):
        read_stops(data, reading)
    if outcomes and all(isinstance(outcome, dict) for outcome in outcomes):
        outcomes = _from_records(source, outcomes, options.reward, reading)
    elif options.reward is not None:
        raise source.error(None, f"there is no reward {show(options.reward)}; the model has one, with no name.")
    line_each = len(text) < _LINES_UP_TO and len(outcomes) <= text.count("\n")
    reading.rows = _with_lines(source, text, outcomes) if line_each else outcomes
    return reading


def read_stops(fields: dict[str, Any], reading: Reading) -> None:
    """The ends, the terminal gains and the final wealth, as `spell_stops` has them."""
    if not (isinstance(fields.get("ends", []), list) and isinstance(fields.get("terminal", {}), dict)):
        raise InputError('"ends" must be a list of states, and "terminal" an object from states to gains.')
    reading.until, reading.terminal = fields.get("ends"), fields.get("terminal")
    reading.final = optional(rational, fields.get("final"), "the final wealth")


def _from_records(source: Source, records: list[dict[str, Any]], reward: str | None, reading: Reading) -> list[Any]:
    header = list({key: None for record in records for key in record})
    with placed(source.name):
        layout = find_layout(header, reward)
    if layout.idoutcome is not None:
        raise source.error(None, "a JSON file holds one model, so it has no idoutcome.")
    layout.describe(reading)
    return [from_record(record, header, layout) for record in records]


def _with_lines(source: Source, text: str, outcomes: list[Any]) -> Iterator[Any]:
    """Find each outcome's line by walking over its list, in text that is known to be JSON."""
    start = re.search(r'\A\s*+\[|(?<!\\)"outcomes"\s*+:\s*+\[', text)
    if start is None:
        yield from outcomes
        return
    skip, gap = json.JSONDecoder(parse_int=str, parse_float=str).raw_decode, re.compile(r"[\s,]*")
    line, counted, position = 1, 0, start.end()
    for outcome in outcomes:
        position = gap.match(text, position).end()  # type: ignore[union-attr]
        line, counted = line + text.count("\n", counted, position), position
        with suppress(ValueError):  # Another list of that name, in a certificate's proof, only misplaces a message.
            position = skip(text, position)[1]
        if not isinstance(outcome, list | tuple) or len(outcome) not in (5, 6):
            raise source.error(line, ENTRIES)
        yield Row(*outcome[:5], line, *outcome[5:])  # type: ignore[call-arg]


def format_json(model: Model) -> tuple[str, list[str]]:
    stops = spell_stops(model)
    fields = {"format": FORMATS[2 if stops else not model.is_plain or (model.has_interest and model.interest <= 1)]}
    for name, factor in (("interest", arena_of(model).rate), ("debt_interest", model.debt_interest)):
        fields |= {} if factor is None else {name: spell_factor(factor)}
    if model.floor is not None:
        fields["floor"] = plain(model.floor)
    if model.initial is not None:
        fields["initial"] = model.initial
    spell = json.JSONEncoder(ensure_ascii=False).encode
    rows = ",\n".join(
        "  " + spell([s, a, t, plain(p), plain(g), *map(spell_factor, own)]) for s, a, t, p, g, *own in model.rows()
    )
    return f'{spell(fields | stops)[:-1]}, "outcomes": [\n{rows}\n]}}\n', []
