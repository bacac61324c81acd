"""PRISM's explicit files, and Storm's dialect of them: a .tra file, with rewards, labels and states beside it."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from gmpy2 import mpq

from ..display import listing
from ..errors import InputError, enforce, option, show
from ..model import Row
from .companions import Companions
from .reading import (
    NO_REWARDS,
    ONLY_ACTION,
    Options,
    Reading,
    content,
    distinct_names,
    number_reader,
    unsupported,
    whole_number,
)
from .sections import Sections, is_combined
from .source import Source

# A transition is keyed by state, choice and next state. A chain's only choice is 0.
Key = tuple[int, int, int]
Entry = tuple[int, int, int, mpq, str, int]
_ZERO = mpq(0)


def read_tra(source: Source, options: Options) -> Reading:
    reading = Reading(source.name, notes=list(source.notes))
    files = Sections(source, options) if is_combined(source) else Companions(source, options)
    source = files.transitions if isinstance(files, Sections) else source
    chain_only, counts, lines = _header(source)
    size = counts[0] if counts else None
    enforce("states", size or 0, source.name)
    if not counts:
        source.limit_states(rb"\n([0-9]++) ")
    state_file, transition_file = (None, None) if options.count_steps else files.rewards(reading.notes)
    if not (state_file or transition_file or options.count_steps):
        advice = f" Give their files with {option('srew', 'FILE')} and {option('trew', 'FILE')}."
        reading.notes.append(NO_REWARDS + advice * isinstance(files, Companions))

    entries = list(_entries(source, lines, chain_only, size, "the probability"))
    labels = _labels(source, entries, chain_only)
    if counts:
        found = [len(entries)] if chain_only else [sum(map(len, labels.values())), len(entries)]
        _check_counts(source, counts[1:], found)
    size = size or 1 + max((max(entry[0], entry[2]) for entry in entries), default=0)
    enforce("states", size, source.name)
    state_rewards = _state_rewards(state_file, size, bool(counts), labels) if state_file else {}
    rewards = _transition_rewards(transition_file, chain_only, size, bool(counts), entries) if transition_file else {}

    names = [str(index) for index in range(size)]
    if options.valuations or options.sta:
        valuations = _valuations(files.required("sta"), size)
        names = valuations if options.valuations else names
    if label_file := files.optional("lab"):
        reading.labels = {label: [names[k] for k in each] for label, each in _labelled(label_file, size).items()}
    if len(initial := set(reading.labels.get("init", ()))) == 1:
        reading.initial = initial.pop()
    reading.states = [name for index, name in enumerate(names) if index not in labels]
    reading.advice = "If these are rates, it is a continuous-time model, which cannot be read." if chain_only else ""

    def rows() -> Iterator[Row]:
        for position, (state, choice, target, probability, _, line) in enumerate(entries):
            gain = state_rewards.get(state, _ZERO)
            if position in rewards:
                gain += rewards[position]
            yield Row(names[state], labels[state][choice], names[target], probability, gain, line)

    reading.rows = rows()
    return reading


def _header(source: Source) -> tuple[bool, list[int], Iterator[tuple[int, str]]]:
    """Whether it is a chain, PRISM's counts (none in Storm's dialect), and the remaining lines."""
    named = re.search(rb"#\s*Transitions \((\w+)\)", source.data[:1000])
    if named and named[1].upper() not in (b"MDP", b"DTMC"):
        raise source.error(source.first_line, unsupported(named[1].decode()))
    lines = content(source, "#")
    line, text = next(lines, (None, ""))
    if line is None:
        raise source.error(None, "the file is empty.")
    fields = text.split(None, 5)
    if len(fields) == 1 and text.isalpha():
        if text.upper() not in ("MDP", "DTMC"):
            raise source.error(line, unsupported(text))
        return text.upper() == "DTMC", [], lines
    if not 2 <= len(fields) <= 4 or not "".join(fields).isdigit() or fields[0] == "0":
        cause = "a .tra file starts with the numbers of states, choices and transitions, or with mdp or dtmc."
        raise source.error(line, cause)
    if len(fields) == 4:
        raise source.error(line, f"four counts mean observations, so {unsupported('pomdp')}")
    return len(fields) == 2, [whole_number(source, field, line, "a count") for field in fields], lines


def _entries(
    source: Source, lines: Iterator[tuple[int, str]], chain_only: bool, size: int | None, what: str
) -> Iterator[Entry]:
    """State, choice, next state, value, label and line, from either the usual form or the row form."""
    number = number_reader(source)
    width = 3 if chain_only else 4
    rows_of: dict[int, int] = {}
    for line, text in lines:
        if "[" in text and re.search(r"\[[^],]*+,", text[:1000]):
            raise source.error(line, unsupported("interval"))
        fields = text.split()
        state = whole_number(source, fields[0], line, "the state", size)
        if len(fields) == 1 or ":" in fields[1] or (len(fields) == 2 and not fields[1][0].isdigit()):
            # The row form: each line is the state's next choice, as in "4 0.6:3 0.4:4 west".
            choice = rows_of[state] = 0 if chain_only else rows_of.get(state, -1) + 1
            label = fields.pop() if len(fields) > 1 and ":" not in fields[-1] else ""
            for pair in fields[1:]:
                value, target, *_ = *pair.split(":"), ""
                index = whole_number(source, target, line, "the next state", size)
                yield state, choice, index, number(value, line, what), label, line
        elif width <= len(fields) <= width + 1:
            choice = 0 if chain_only else whole_number(source, fields[1], line, "the choice")
            index = whole_number(source, fields[width - 2], line, "the next state", size)
            label = fields[width] if len(fields) > width else ""
            if chain_only and label[:1].isdigit():
                raise source.error(line, "this line has a choice, as in an MDP, but the model is a chain.")
            yield state, choice, index, number(fields[width - 1], line, what), label, line
        else:
            choice_too = "" if chain_only else "the choice, "
            raise source.error(line, f"expected the state, {choice_too}the next state and {what}.")


def _labels(source: Source, entries: list[Entry], chain_only: bool) -> dict[int, dict[int, str]]:
    """The name of each choice of each state."""
    labels: dict[int, dict[int, str]] = {}
    for state, choice, _, _, label, line in entries:
        label = ONLY_ACTION if chain_only else label
        choices = labels.get(state)
        if choices is None:
            choices = labels[state] = {}
        if choices.setdefault(choice, label) != label:
            if label and choices[choice]:
                cause = f"choice {choice} of state {state} is named both {show(choices[choice])} and {show(label)}."
                raise source.error(line, cause)
            choices[choice] += label
    for choices in labels.values():
        order = sorted(choices)
        choices.update(zip(order, distinct_names([choices[choice] for choice in order]), strict=True))
    return labels


def _check_counts(source: Source, stated: list[int], found: list[int]) -> None:
    for noun, promised, actual in zip(("entries", "choices"), reversed(stated), reversed(found), strict=False):
        if promised != actual:
            line, _ = next(content(source, "#"))
            raise source.error(
                line, f"the header counts {promised:,} {noun}, but the file has {actual:,}. Is it cut short?"
            )


def _reward_lines(source: Source, size: int, counts: int, counted: bool) -> tuple[list[int], Iterator[tuple[int, str]]]:
    """The stated number of rewards, if any, and their lines.

    No state has the number `size`, which tells a line of counts from a reward. If the .tra file is `counted`, the
    counts must be there: those of a smaller model would otherwise pass for a reward.
    """
    lines = content(source, "#")
    first = list(islice(lines, 1))
    line, text = first[0] if first else (1, "")
    fields = text.split(None, 4)
    if len(fields) == counts and fields[0] == str(size):
        return [whole_number(source, fields[-1], line, "a count")], lines
    if counted:
        raise source.error(
            line, f"expected {counts} counts, starting with the model's {size} states. Is it another model's?"
        )
    return [], chain(first, lines)


def _state_rewards(source: Source, size: int, counted: bool, labels: dict[int, dict[int, str]]) -> dict[int, mpq]:
    stated, lines = _reward_lines(source, size, 2, counted)
    number = number_reader(source)
    rewards: dict[int, mpq] = {}
    for line, text in lines:
        fields = text.split(None, 2)
        if len(fields) != 2:
            raise source.error(line, "expected a state and its reward.")
        state = whole_number(source, fields[0], line, "the state", size)
        if state in rewards:
            raise source.error(line, f"state {state} is given a reward twice.")
        rewards[state] = number(fields[1], line, "the reward")
        if rewards[state] and state not in labels:
            raise source.error(line, f"state {state} has a reward but no action.")
    _check_counts(source, stated, [len(rewards)])
    return rewards


def _transition_rewards(
    source: Source, chain_only: bool, size: int, counted: bool, entries: list[Entry]
) -> dict[int, mpq]:
    """By position among the entries. In a chain, PRISM writes a line for each action that leads to a next state."""
    stated, lines = _reward_lines(source, size, 2 if chain_only else 3, counted)
    transitions: dict[Key, list[int]] = {}
    for position, entry in enumerate(entries):
        transitions.setdefault(entry[:3], []).append(position)
    given: dict[Key, list[Entry]] = {}
    for entry in _entries(source, lines, chain_only, size, "the reward"):
        given.setdefault(entry[:3], []).append(entry)
    rewards: dict[int, mpq] = {}
    for key, own in given.items():
        which = f"transition from {key[0]} to {key[2]}" + ("" if chain_only else f" by choice {key[1]}")
        positions, line = transitions.get(key, []), own[-1][5]
        if len(own) > len(positions):
            raise source.error(line, f"the {which} is given twice." if positions else f"the model has no {which}.")
        actions, named = [entries[position][4] for position in positions], [entry[4] for entry in own]
        if chain_only and all(named) and len(positions) == len(set(actions)) > 1:
            if len(set(named) & set(actions)) < len(named):
                raise source.error(line, f"the {which} has only the actions {listing(actions)}, once each.")
            positions = [positions[actions.index(name)] for name in named]
        elif len(own) == 1 and not (chain_only and len(set(actions)) > 1):
            own = own * len(positions)  # Repeated lines of one action add up, and share their reward.
        elif len(own) < len(positions):
            raise source.error(
                line,
                f"the {which} has {len(positions)} lines in the .tra file, for the actions {listing(actions)}, but"
                f" {len(own)} here. PRISM leaves out zeros, so whose reward this is cannot be told. Add the"
                " action's name to the line.",
            )
        rewards.update(zip(positions, (entry[3] for entry in own), strict=True))
    _check_counts(source, stated, [sum(map(len, given.values()))])
    return rewards


def _labelled(source: Source, size: int) -> dict[str, list[int]]:
    """PRISM numbers its labels, as in 0="init". Storm declares them between #DECLARATION and #END."""
    lines = content(source, "#")
    if source.data.lstrip().startswith(b"#DECLARATION"):
        end = next((line for line, text in source.lines() if text.strip() == "#END"), None)
        if end is None:
            raise source.error(None, "the declaration of labels has no #END.")
        declared = {
            name: name for line, text in source.lines() if line < end for name in text.split() if name[0] != "#"
        }
        lines = ((line, text) for line, text in lines if line > end)
    else:
        line, text = next(lines, (1, ""))
        declared = dict(re.findall(r'\b([0-9]++)="([^"]*+)"', text))
        if not declared:
            raise source.error(line, 'a .lab file starts with its labels, as in 0="init" 1="deadlock".')
    found: dict[str, list[int]] = {name: [] for name in declared.values()}
    for line, text in lines:
        state, *labels = text.replace(":", " ").split() or [text]
        index = whole_number(source, state, line, "the state", size)
        for label in labels:
            found.setdefault(declared.get(label, label), []).append(index)
    return found


def _valuations(source: Source, size: int) -> list[str]:
    """Under the header ``(s,d)``, the line ``7:(7,1)`` names state 7 ``s=7,d=1``."""
    lines = content(source, "#")
    variables = next(lines, (1, ""))[1].strip("()").split(",")
    names: dict[int, str] = {}
    for line, text in lines:
        state, _, rest = text.partition(":")
        values = rest.strip().strip("()").split(",")
        if len(values) != len(variables):
            raise source.error(line, "expected a state and a value for each variable, as in 7:(7,1).")
        name = ",".join(f"{key.strip()}={value.strip()}" for key, value in zip(variables, values, strict=True))
        names[whole_number(source, state.strip(), line, "the state", size)] = name
    if len(set(names.values())) != size:
        raise InputError(f"{source.name}: it does not give each of the {size:,} states values of its own.")
    return [names[index] for index in range(size)]
