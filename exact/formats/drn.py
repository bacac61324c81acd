"""Storm's explicit format, DRN.

DRN numbers its states and has one reward for each action. What it cannot say, the writer puts in comments that Storm
skips: names, the interest, the ends, and gains that depend on the outcome. The reader refuses a comment that disagrees
with the lines it describes.
"""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import starmap
from typing import Any

from gmpy2 import mpq

from ..errors import InputError, enforce, placed, show
from ..model import Model, Outcome, Row, arena_of
from ..model.model import spell_stops
from ..model.requirements import additions
from ..numbers import plain, rational
from ..rates import interest_factor, spell_factor
from .json_model import parse_json, read_stops
from .reading import NO_REWARDS, Options, Reading, distinct_names, number_reader, pick_reward, unsupported, whole_number
from .source import Source

_OURS = "// exact-solvency-drn/"
_COMMENT, _UNDISCOUNTED, _ENDING = (f"{_OURS}{k} " for k in (1, 2, 3))  # These add factors of 1 or less, and ends.
_SECTIONS = ("type", "value_type", "parameters", "placeholders", "reward_models", "nr_states", "nr_choices")
_STATE = re.compile(r"state\s++(\S++)\s*+(!\S*+\s*+)?(\{[^}]*+\}\s*+)?(?:\[(.*)\])?(.*)")
_LABEL = re.compile(r'"[^"]*"|\S+')
UNNAMED = "__NOLABEL__"
_ZERO = mpq(0)


@dataclass(slots=True)
class _Choice:
    label: str
    reward: mpq
    line: int
    transitions: list[tuple[int, mpq, int]] = field(default_factory=list)
    comment: dict[str, Any] | None = None


@dataclass(slots=True)
class _State:
    index: int
    reward: mpq
    line: int
    choices: list[_Choice] = field(default_factory=list)


def read_drn(source: Source, options: Options) -> Reading:
    return Reader(source, options).reading


class Reader:
    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.options = source, options
        self.reading = Reading(source.name, self.rows(), notes=list(source.notes))
        self.lines = source.lines()
        self.names: Sequence[str] | None = None
        self.sections = self.header()
        if self.section("type").upper() not in ("MDP", "DTMC"):
            raise source.error(self.sections["type"][0][0], unsupported(self.section("type")))
        for name, kind in (("value_type", self.section("value_type", "")), ("parameters", "parametric")):
            if self.section(name, "") and re.search("interval|param", kind, re.IGNORECASE):
                raise source.error(self.sections[name][0][0], unsupported(kind))
        self.size = self.count("nr_states")
        enforce("states", self.size, source.name)
        if options.valuations:
            self.names = self.valuations()
        if self.names is not None and not len(self.names) == len(set(self.names)) == self.size:
            raise source.error(None, f"its comments do not give each of the {self.size:,} states a name of its own.")
        self.placeholders = {
            key.strip(): value.strip()
            for _, text in self.sections.get("placeholders", [])
            for key, _, value in [text.partition(":")]
        }
        self.number = number_reader(source, self.parse)
        self.width, self.column = self.reward_column()

    def header(self) -> dict[str, list[tuple[int, str]]]:
        """For each section, the line of its heading and the lines that follow."""
        sections: dict[str, list[tuple[int, str]]] = {}
        current = None
        for line, raw in self.lines:
            text = raw.strip()
            if text.startswith(_OURS):
                self.about_model(self.comment(text, line, ("interest", "states", "ends", "terminal", "final")), line)
            elif text == "@model":
                return sections
            elif text.startswith("@"):
                name, _, value = text[1:].partition(":")
                if name.strip() not in _SECTIONS or name.strip() in sections:
                    raise self.source.error(line, f"the section {show(text[:60])} is unknown or given twice.")
                current = sections[name.strip()] = [(line, value)]
            elif text and not text.startswith("//"):
                if current is None:
                    raise self.source.error(line, "a DRN file starts with a line such as @type: MDP.")
                current.append((line, raw.rstrip("\r\n")))
        raise self.source.error(None, "the line @model is missing, so this is no DRN file or is cut short.")

    def section(self, name: str, default: str | None = None) -> str:
        if name not in self.sections and default is None:
            raise self.source.error(None, f"the section @{name} is missing.")
        return " ".join(text for _, text in self.sections.get(name, [])).strip()

    def count(self, name: str) -> int:
        return whole_number(self.source, self.section(name), self.sections[name][-1][0], f"@{name}")

    def comment(self, text: str, line: int, fields: Sequence[str]) -> dict[str, Any]:
        is_known = text.startswith((_COMMENT, _UNDISCOUNTED, _ENDING))
        data = parse_json(self.source, text[len(_COMMENT) :], line) if is_known else None
        if not isinstance(data, dict) or not set(data) <= set(fields):
            raise self.source.error(line, "this comment is damaged, or is from a later version of exact-solvency.")
        return data

    def about_model(self, comment: dict[str, Any], line: int) -> None:
        self.names = names = comment.get("states")
        if names is not None and not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
            raise self.source.error(line, "the states in this comment must be a list of names.")
        with placed(self.source.name, line):
            self.reading.interest = interest_factor(comment.get("interest"))
            read_stops(comment, self.reading)

    def valuations(self) -> list[str]:
        """Storm's comment ``//[!b & x=0]`` names its state ``b=false,x=0``."""
        lines = (raw.strip() for _, raw in self.source.lines())
        states = [[part.strip() for part in text[3:-1].split("&")] for text in lines if text.startswith("//[")]
        # Storm leaves a blank for a variable that is true, so its name comes from a state in which it is false.
        flags = {place: part[1:] for parts in states for place, part in enumerate(parts) if part.startswith("!")}

        def spell(place: int, part: str) -> str:
            flag = part.lstrip("!") or flags.get(place, "")
            return part if "=" in part or not flag else f"{flag}={'false' if part.startswith('!') else 'true'}"

        return [",".join(filter(None, starmap(spell, enumerate(parts)))) or "true" for parts in states]

    def parse(self, text: str, what: str) -> mpq:
        text = self.placeholders.get(text, text)
        if text.startswith("["):
            raise InputError(unsupported("interval"))
        return rational(text, what)

    def reward_column(self) -> tuple[int, int | None]:
        """How many rewards each bracket holds, and which to use. An unnamed one is a blank between spaces."""
        listed = self.sections.get("reward_models", [(0, "")])[-1][1]
        names = listed.split()
        first = re.search(rb"[\r\n][ \t]*+(?:state|action)[ \t][^\[\r\n]*+\[([^\r\n\]]*+)\]", self.source.data)
        width = first[1].count(b",") + 1 if first else len(names)
        if width > len(names):
            names = [*listed.removesuffix(" ").split(" "), ""][:width] if names else [""] * width
        if (
            len(set(names)) > 1
            and names == sorted(names)[::-1]
            and self.source.data.startswith(b"// Exported by prism")
        ):
            self.reading.notes.append(
                "Some versions of PRISM sort the names of rewards in a DRN file, but not their numbers. Unless the"
                " model declares them in alphabetical order, compare the gains with `solvency show`."
            )
        names = distinct_names([name or "unnamed" for name in names])
        if self.options.count_steps:
            return len(names), 0 if names else None
        column = pick_reward(self.source.name, names, self.options.reward)
        if column is None:
            self.reading.notes.append(NO_REWARDS)
        return len(names), column

    def reward(self, bracket: str | None, line: int) -> mpq:
        if bracket is None:
            return _ZERO
        if "[" in bracket:
            raise self.source.error(line, unsupported("interval"))
        if self.column is None or bracket.count(",") + 1 != self.width:
            cause = f"the rewards in brackets do not match @reward_models, which lists {self.width}."
            raise self.source.error(line, cause)
        return self.number(bracket.split(",")[self.column].strip(), line, "the reward")

    def states(self) -> Iterator[_State]:
        source, number = self.source, self.number
        state: _State | None = None
        for line, raw in self.lines:
            text = raw.strip()
            if not text or (text.startswith("//") and not text.startswith(_OURS)):
                continue
            if text.startswith("state"):
                if state:
                    yield state
                state = self.state(text, line, state.index + 1 if state else 0)
            elif state is None:
                raise source.error(line, "the model must start with state 0.")
            elif text.startswith("action"):
                label, bracket = text[6:].strip(), None
                if "[[" in label:
                    raise source.error(line, unsupported("interval"))
                if label.endswith("]") and "[" in label:
                    label, _, bracket = label[:-1].rpartition("[")
                label = label.strip()
                state.choices.append(_Choice("" if label == UNNAMED else label, self.reward(bracket, line), line))
            else:
                if not state.choices:  # Old files of chains have no action lines.
                    state.choices.append(_Choice("", _ZERO, line))
                if text.startswith(_OURS):
                    state.choices[-1].comment = self.comment(text, line, ("action", "outcomes"))
                    continue
                target, colon, value = text.partition(":")
                if not colon:
                    raise source.error(line, "expected a state, an action, or a transition such as 3 : 0.5.")
                index = whole_number(source, target.rstrip(), line, "the next state", self.size)
                state.choices[-1].transitions.append((index, number(value.lstrip(), line, "the probability"), line))
        if state:
            yield state

    def state(self, text: str, line: int, index: int) -> _State:
        match = _STATE.fullmatch(text)
        if not match or whole_number(self.source, match[1], line, "the state", self.size) != index:
            raise self.source.error(line, f"expected state {index}: a DRN file lists its states in order.")
        if match[2] or match[3]:
            raise self.source.error(line, unsupported("ctmc" if match[2] else "pomdp"))
        bracket, labels = match[4], match[5]
        if bracket is not None and "]" in bracket and "[" not in bracket.partition("]")[0]:  # A label holds one too.
            bracket, _, labels = f"{bracket}]{labels}".partition("]")
        for label in _LABEL.findall(labels):
            self.reading.labels.setdefault(label.strip('"'), []).append(self.name(index))
        return _State(index, self.reward(bracket, line), line)

    def name(self, index: int) -> str:
        return str(index) if self.names is None else self.names[index]

    def rows(self) -> Iterator[Row]:
        found = {"nr_states": 0, "nr_choices": 0}
        chain = self.section("type").upper() == "DTMC"
        for state in self.states():
            name = self.name(state.index)
            found["nr_states"] += 1
            found["nr_choices"] += len(state.choices)
            if chain and len(state.choices) > 1:
                raise self.source.error(state.line, f"state {state.index} has several actions, but the type is DTMC.")
            if not state.choices:
                if state.reward:
                    raise self.source.error(state.line, f"state {state.index} has a reward but no action.")
                self.reading.states.append(name)
            labels = [str(c.comment.get("action", c.label)) if c.comment else c.label for c in state.choices]
            for action, choice in zip(distinct_names(labels), state.choices, strict=True):
                if not choice.transitions:
                    raise self.source.error(choice.line, f"action {show(action)} has no transition.")
                gain = state.reward + choice.reward if state.reward else choice.reward
                if choice.comment and "outcomes" in choice.comment:
                    for target, probability, own in self.outcomes(choice.comment["outcomes"], choice, gain):
                        yield Row(name, action, self.name(target), probability, own, choice.line)
                else:
                    for target, probability, line in choice.transitions:
                        yield Row(name, action, self.name(target), probability, gain, line)
        for section, number in found.items():
            if section in self.sections and self.count(section) != number:
                cause = f"@{section} is {self.count(section):,}, but the file has {number:,}. Is it cut short?"
                raise self.source.error(self.sections[section][-1][0], cause)
        if len(initial := set(self.reading.labels.get("init", ()))) == 1:
            self.reading.initial = initial.pop()
        for name in self.reading.labels.keys() & set(self.names or ()):  # A state's own name comes first.
            del self.reading.labels[name]

    def outcomes(self, raw: Any, choice: _Choice, mean: mpq) -> list[tuple[int, mpq, mpq]]:
        line = choice.line
        if isinstance(raw, list) and all(isinstance(o, list) and list(map(type, o)) == [str] * 3 for o in raw):
            outcomes = [
                (
                    whole_number(self.source, target, line, "the next state", self.size),
                    self.number(probability, line, "the probability"),
                    self.number(gain, line, "the gain"),
                )
                for target, probability, gain in raw
            ]
            if _by_target(outcomes) == _by_target(choice.transitions) and sum(p * g for _, p, g in outcomes) == mean:
                return outcomes
        cause = "this action disagrees with the comment below it, which gives a gain for each outcome."
        raise self.source.error(line, f"{cause} Correct the comment, or delete it.")


def _by_target(entries: Sequence[tuple[int, mpq, Any]]) -> dict[int, mpq]:
    merged: dict[int, mpq] = {}
    for target, probability, _ in entries:
        merged[target] = merged.get(target, 0) + probability
    return merged


def format_drn(model: Model) -> tuple[str, list[str]]:
    if not arena_of(model).is_plain:
        lacking = additions(model.with_ends(None).with_terminal(None).with_final(None))
        raise InputError(f"DRN has no place for {' and '.join(lacking)}. Write the model as JSON.")
    about: dict[str, Any] = {"interest": spell_factor(model.interest)} if model.has_interest else {}
    order = [str(index) for index in range(len(model.states))]
    if set(order) != set(model.states):
        order = about["states"] = list(model.states)
    index = {state: position for position, state in enumerate(order)}
    choices = sum(map(len, arena_of(model).actions.values()))
    first = _UNDISCOUNTED if model.has_interest and model.interest <= 1 else _COMMENT
    stops, ends = spell_stops(model), set(model.ends or ())
    lines = [
        (_ENDING if stops else first) + json.dumps(about | stops),
        "@type: MDP",
        "@value_type: rational",
        "@parameters",
        "",
    ]
    lines += ["@reward_models", "gain", "@nr_states", str(len(order)), "@nr_choices", str(choices), "@model"]
    averaged = False
    for state in order:
        # Storm needs an initial state. If the model names none, any state may be the start.
        lines.append(
            f"state {index[state]} [0]" + (" init" if model.initial in (None, state) else "") + " end" * (state in ends)
        )
        for action, outcomes in arena_of(model).actions[state].items():
            averaged |= _write_action(lines, action, outcomes, index)
    note = "DRN has one reward for each action. Storm sees the mean gain, and comments keep the gain of each outcome."
    unseen = "Storm sees the ends as the label end. Only comments keep terminal gains and a final wealth."
    return "\n".join(lines) + "\n", [note] * averaged + [unseen] * bool(stops)


def _write_action(lines: list[str], action: str, outcomes: Sequence[Outcome], index: dict[str, int]) -> bool:
    """Return whether the gains had to be averaged."""
    comment: dict[str, Any] = {}
    if not re.fullmatch(r"[\w().+#-]+", action) or action == UNNAMED:
        comment["action"] = action
    numbered = [(index[o.target], o.probability, o.gain) for o in outcomes]
    mean: mpq = outcomes[0].gain
    if any(outcome.gain != mean for outcome in outcomes):
        comment["outcomes"] = [[target, plain(p), plain(g)] for target, p, g in numbered]
        mean = sum(p * g for _, p, g in numbered)
    lines.append(f"\taction {UNNAMED if 'action' in comment else action} [{plain(mean)}]")
    if comment:
        lines.append(_COMMENT + json.dumps(comment))
    lines += [f"\t\t{target} : {plain(p)}" for target, p in sorted(_by_target(numbered).items())]
    return "outcomes" in comment
