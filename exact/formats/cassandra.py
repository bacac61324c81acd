"""Cassandra's format, as pomdp-solve and R's package pomdp have it, where the state is fully observed.

A preamble names the states and actions. Then statements fill three arrays, and a later one overrides an earlier one:

    T: action : state : next state                  probability
    O: action : next state : observation            probability
    R: action : state : next state : observation    reward

A ``*`` stands for every name. A statement may leave out its last fields, and then lists a number for each entry.
"""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from gmpy2 import mpq

from ..errors import enforce, placed, show
from ..model import Row
from ..numbers import brief
from ..rates import interest_factor
from .reading import NO_REWARDS, Options, Reading, number_reader, pick_reward, unsupported, whole_number
from .source import Source

_PREAMBLE = ("discount", "values", "states", "actions", "observations", "start", "start include", "start exclude")
_ARRAYS = ("T", "O", "R")
_WORD = re.compile(r"start\s++(?:in|ex)clude\b|:|[^\s:]++")
_ZERO, _ONE = mpq(0), mpq(1)

Place = tuple[int | None, ...]  # None is the wildcard.


class _Statement(NamedTuple):
    keyword: str
    line: int
    words: list[str]
    lines: list[int]  # Of each word.


class _Entry(NamedTuple):
    order: int
    number: mpq
    line: int


_UNSET = _Entry(0, _ZERO, 0)


class _Names(NamedTuple):
    kind: str
    names: list[str]
    positions: dict[str, int]


class _Array:
    """Entries are kept with their wildcards, so a line that covers a million of them costs no more than any other."""

    def __init__(self, source: Source, *axes: _Names) -> None:
        self.source, self.axes = source, axes
        self.rows: dict[Place, dict[int | None, _Entry]] = {}
        self.work = 0

    def put(self, place: Place, number: mpq, line: int) -> None:
        self._count(1)
        self.rows.setdefault(place[:-1], {})[place[-1]] = _Entry(self.work, number, line)

    def at(self, *place: int) -> mpq:
        return max(
            (row.get(last, _UNSET) for row in self._covering(place[:-1]) for last in (place[-1], None)), default=_UNSET
        ).number

    def row(self, *place: int) -> dict[int, _Entry]:
        """The entries along the last axis that are not 0."""
        rows = self._covering(place)
        fill = max((row.get(None, _UNSET) for row in rows), default=_UNSET)
        found = dict.fromkeys(range(len(self.axes[-1].names)), fill) if fill.number else {}
        self._count(1 + len(found) + sum(map(len, rows)))
        for row in rows:
            found |= {k: entry for k, entry in row.items() if k is not None and entry > found.get(k, fill)}
        return {k: found[k] for k in sorted(found) if found[k].number}

    def _covering(self, place: Sequence[int]) -> list[dict[int | None, _Entry]]:
        return [self.rows[key] for key in product(*((k, None) for k in place)) if key in self.rows]

    def _count(self, entries: int) -> None:
        self.work += entries
        enforce("pieces", self.work, f"{self.source.name}, with its wildcards written out,")


def read_cassandra(source: Source, options: Options) -> Reading:
    pick_reward(source.name, ["unnamed"], options.reward)
    return _File(source).reading()


def _statements(source: Source) -> Iterator[_Statement]:
    """Line breaks mean nothing. A statement starts at a word that has a colon after it and none before it."""
    current = _Statement("", 0, [], [])
    for line, text in source.lines():
        for word in _WORD.findall(text.partition("#")[0]):
            if word == ":" and current.words and _ends_in_keyword(current):
                keyword, start = " ".join(current.words.pop().split()), current.lines.pop()
                if keyword not in (*_PREAMBLE, *_ARRAYS):
                    known = ", ".join((*_PREAMBLE[:6], *_ARRAYS))
                    raise source.error(start, f"{show(keyword[:60])} starts no statement. These do: {known}.")
                if current.keyword or current.words:
                    yield current
                current = _Statement(keyword, start, [], [])
            else:
                current.words.append(word)
                current.lines.append(line)
    if current.keyword or current.words:
        yield current


def _ends_in_keyword(statement: _Statement) -> bool:
    """So an action may be called R, as one that goes right often is."""
    return statement.words[-2] != ":" if len(statement.words) > 1 else statement.keyword not in _ARRAYS


class _File:
    def __init__(self, source: Source) -> None:
        self.source, self.number = source, number_reader(source)
        self.preamble: dict[str, _Statement] = {}
        body = []
        for statement in _statements(source):
            if not statement.keyword:
                cause = f"{show(statement.words[0][:60])} stands before the first statement, such as discount: 0.9."
                raise source.error(statement.lines[0], cause)
            if statement.keyword in _ARRAYS:
                body.append(statement)
            elif (earlier := self.preamble.setdefault(statement.keyword.split()[0], statement)) is not statement:
                raise source.error(statement.line, f"{earlier.keyword} is already given on line {earlier.line}.")
        for keyword, example in ("states", "off on"), ("actions", "2"), ("values", "reward"):
            if keyword not in self.preamble:
                raise source.error(None, f"the file lacks a line such as {keyword}: {example}.")
        self.states, self.actions = self.declared("state"), self.declared("action")
        self.has_observations = "observations" in self.preamble
        # Without observations the last axis of R has one entry, so that the same statements fit.
        self.observations = self.declared("observation") if self.has_observations else _Names("observation", ["*"], {})
        self.start = self.starting()
        self.arrays = {
            "T": _Array(source, self.actions, self.states, self.states),
            "O": _Array(source, self.actions, self.states, self.observations),
            "R": _Array(source, self.actions, self.states, self.states, self.observations),
        }
        for statement in body:
            self.enter(statement)

    def reading(self) -> Reading:
        values = self.preamble["values"]
        if values.words not in (["reward"], ["cost"]):
            raise self.source.error(values.line, f"values is reward or cost, not {show(' '.join(values.words)[:60])}.")
        reading = Reading(self.source.name, self.rows(), notes=list(self.source.notes), costs=values.words == ["cost"])
        if discount := self.preamble.get("discount"):
            with placed(self.source.name, discount.line):
                reading.interest = interest_factor(discount=" ".join(discount.words))
        if len(self.start) == 1:
            reading.initial = self.states.names[min(self.start)]
        elif self.start:
            reading.notes.append(
                f"The file starts at random in {len(self.start):,} states, so none is the initial one."
            )
        if not self.arrays["R"].rows:
            reading.notes.append(NO_REWARDS)
        return reading

    def declared(self, kind: str) -> _Names:
        """A list of names, or how many there are. Then they are named by their numbers, from 0."""
        _, line, names, _ = self.preamble[f"{kind}s"]
        if len(names) == 1 and names[0].isdecimal():
            size = whole_number(self.source, names[0], line, f"the number of {kind}s")
            enforce("states", size, f"{self.source.name}: the number of {kind}s")
            names = list(map(str, range(size)))
        if not names:
            raise self.source.error(line, f"there are no {kind}s.")
        positions: dict[str, int] = {}
        for position, name in enumerate(names):
            if name in ("*", ":") or (name.isdecimal() and name != str(position)):
                raise self.source.error(line, f"{show(name[:60])} cannot be a name, since it stands for other {kind}s.")
            if positions.setdefault(name, position) != position:
                raise self.source.error(line, f"the {kind} {show(name[:60])} is listed twice.")
        return _Names(kind, names, positions)

    def position(self, axis: _Names, word: str, line: int) -> int:
        """Of a name, which may also be given by its number."""
        if word in axis.positions:
            return axis.positions[word]
        if re.fullmatch("[0-9]{1,18}", word) and int(word) < len(axis.names):
            return int(word)
        raise self.source.error(line, f"the preamble has no {axis.kind} {show(word[:60])}.")

    def starting(self) -> dict[int, mpq]:
        """The probability of each state in which a run may start. It is empty if the file does not say."""
        if (start := self.preamble.get("start")) is None:
            return {}
        keyword, line, words, _ = start
        every = range(len(self.states.names))
        if keyword == "start" and words == ["uniform"]:
            chosen = set(every)
        elif keyword == "start" and len(words) == len(every) and words != ["0"] and re.match("[-+.0-9]", words[0]):
            chances = [self.number(word, line, "a probability of the start") for word in words]
            if min(chances) < 0 or not any(chances):
                raise self.source.error(line, "the probabilities of the start are negative, or all 0.")
            return {state: chance for state, chance in enumerate(chances) if chance}
        elif keyword == "start" and len(words) != 1:
            raise self.source.error(line, f"start takes one state, or a probability for each of the {len(every):,}.")
        else:
            named = {self.position(self.states, word, line) for word in words}
            chosen = set(every) - named if keyword == "start exclude" else named
        if not chosen:
            raise self.source.error(line, "there is no state to start in.")
        return dict.fromkeys(chosen, mpq(1, len(chosen)))

    def enter(self, statement: _Statement) -> None:
        keyword, line, words, lines = statement
        array, fields = self.arrays[keyword], 1
        if keyword == "O" and not self.has_observations:
            raise self.source.error(line, "O needs a line observations in the preamble.")
        while words[2 * fields - 1 : 2 * fields] == [":"]:
            fields += 1
        first = 2 * fields - 1
        if fields > len(array.axes) or len(words) <= first:
            form = " : ".join(axis.kind for axis in array.axes)
            raise self.source.error(line, f"this needs the form {keyword}: {form}, or its first fields, and numbers.")
        given = tuple(
            None if word == "*" else self.position(axis, word, line)
            for axis, word in zip(array.axes, words[:first:2], strict=False)
        )
        sizes = [len(axis.names) for axis in array.axes[fields:]]
        if sizes:
            array.put(given + (None,) * len(sizes), _ZERO, line)
            if keyword != "R" and words[first:] in (["uniform"], ["identity"], ["reset"]):
                for place, chance in self.shorthand(statement, sizes):
                    array.put(given + place, chance, line)
                return
        if len(words) - first != math.prod(sizes):
            cause = (
                f"this {keyword} has {len(words) - first:,} entries after its fields, but needs {math.prod(sizes):,}."
            )
            raise self.source.error(line, cause)
        what = "the reward" if keyword == "R" else "the probability"
        for place, word, own_line in zip(product(*map(range, sizes)), words[first:], lines[first:], strict=True):
            if (number := self.number(word, own_line, what)) < 0 and keyword != "R":
                raise self.source.error(own_line, f"the probability {brief(number)} is negative.")
            if number or not sizes:
                array.put(given + place, number, own_line)

    def shorthand(self, statement: _Statement, sizes: list[int]) -> list[tuple[Place, mpq]]:
        """The entries of a row or a matrix that a word stands for."""
        word = statement.words[-1]
        if word == "uniform":
            return [((None,) * len(sizes), mpq(1, sizes[-1]))]
        if word == "identity" and sizes == [sizes[0]] * 2:
            return [((k, k), _ONE) for k in range(sizes[0])]
        if word == "reset" and statement.keyword == "T" and len(sizes) == 1 and self.start:
            return [((state,), chance) for state, chance in self.start.items()]
        needs = "a square matrix" if word == "identity" else "a row of T, in a file with a line start"
        raise self.source.error(statement.line, f"{word} stands only for {needs}.")

    def rows(self) -> Iterator[Row]:
        states, actions = self.states.names, self.actions.names
        shows: dict[tuple[int, int], int] = {}
        for (s, state), (a, action) in product(enumerate(states), enumerate(actions)):
            if not (targets := self.arrays["T"].row(a, s)):
                raise self.source.error(None, f"no T gives action {show(action)} of state {show(state)} a next state.")
            for t, move in targets.items():
                for o, chance in self.observed(a, t, shows).items():
                    gain = self.arrays["R"].at(a, s, t, o)
                    yield Row(state, action, states[t], move.number * chance, gain, move.line)

    def observed(self, action: int, target: int, shows: dict[tuple[int, int], int]) -> dict[int, mpq]:
        """The chance of each observation. `shows` has the one state that each may stand for after an action."""
        if not self.has_observations:
            return {0: _ONE}
        row, states = self.arrays["O"].row(action, target), self.states.names
        if not row:
            names = f"action {show(self.actions.names[action])} in state {show(states[target])}"
            raise self.source.error(None, f"no O says what is observed after {names}.")
        for o, entry in row.items():
            if (other := shows.setdefault((action, o), target)) != target:
                both = f"both {show(states[other])} and {show(states[target])}"
                cause = f"the observation {show(self.observations.names[o])} may mean {both}, so {unsupported('pomdp')}"
                raise self.source.error(entry.line, cause)
        return {o: entry.number for o, entry in row.items()}
