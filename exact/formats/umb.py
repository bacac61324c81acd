"""UMB, the binary format that Storm and PRISM share: a tar archive with an index.json and an array in each file.

This follows version 1 of its specification. Every array's length is compared with the index before it is unpacked.
"""

import json
import struct
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from gmpy2 import mpq

from proofs_check.reading import check_nesting

from ..errors import InputError, enforce, placed, show
from ..model import Row
from ..numbers import rational, sketch
from .reading import NO_REWARDS, Options, Reading, distinct_names, pick_reward, unsupported
from .source import Source

_ENTITIES = ("states", "choices", "branches")
_ZERO = mpq(0)


def read_umb(source: Source, options: Options) -> Reading:
    if source.members is None:
        raise source.error(None, "this is no UMB file, which is a tar archive with an index.json.")
    try:
        return _Archive(source, source.members).reading(options)
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError):
        raise source.error(None, "its index.json is damaged, or does not describe its files as UMB does.") from None


class _Archive:
    def __init__(self, source: Source, members: dict[str, bytes]) -> None:
        self.source, self.members = source, members
        with placed(source.name):
            check_nesting(text := members["index.json"].decode("utf-8-sig"))
        self.index = json.loads(text)
        if self.index["format-version"] != 1:
            raise source.error(None, f"this is version {sketch(self.index['format-version'])} of UMB, and we read 1.")
        self.system = system = self.index["transition-system"]
        self.size = {entity: system[f"#{entity}"] for entity in _ENTITIES}
        if any(type(size) is not int or size < 0 for size in self.size.values()):
            raise ValueError
        enforce("states", self.size["states"], source.name)
        if system["time"] != "discrete":
            raise source.error(None, unsupported("ma" if system["time"] == "urgent-stochastic" else "ctmc"))
        if system["#players"] > 1 or system.get("#observations"):
            raise source.error(None, unsupported("smg" if system["#players"] > 1 else "pomdp"))
        if "branch-probability-type" not in system:
            raise source.error(None, unsupported("LTS"))

    def reading(self, options: Options) -> Reading:
        chances = self.numbers(
            "branch-to-probability.bin", self.system["branch-probability-type"], self.size["branches"]
        )
        targets = self.integers("branch-to-target.bin", "Q", self.size["branches"], below=self.size["states"])
        branches = self.ranges("choice-to-branches.bin", self.size["choices"], self.size["branches"])
        choices = self.ranges("state-to-choices.bin", self.size["states"], self.size["choices"])
        names = self.valuations() if options.valuations else list(map(str, range(self.size["states"])))
        reading, labels = Reading(self.source.name), self.labels()
        by_state, by_choice, by_branch = self.rewards(options, reading.notes)
        initial = reading.labels["init"] = self.marked("state-is-initial.bin", names)
        for key, each in self.index.get("annotations", {}).get("aps", {}).items():
            label = str(each.get("alias", key))
            is_wanted = label in options.until
            reading.labels[label] = self.marked(f"annotations/aps/{key}/states/values.bin", names) if is_wanted else []
        reading.initial = initial[0] if len(initial) == 1 else None

        def rows() -> Iterator[Row]:
            for state, own in enumerate(choices):
                if not own:
                    if by_state[state]:
                        raise self.source.error(None, f"state {state} has a reward but no action.")
                    reading.states.append(names[state])
                for choice, action in zip(own, distinct_names([labels[choice] for choice in own]), strict=True):
                    if not branches[choice]:
                        raise self.source.error(None, f"action {show(action)} of state {state} has no transition.")
                    gain = by_state[state] + by_choice[choice]
                    for k in branches[choice]:
                        yield Row(names[state], action, names[targets[k]], chances[k], gain + by_branch[k], 0)

        reading.rows = rows()
        return reading

    def marked(self, file: str, names: list[str]) -> list[str]:
        """The states whose bits are set."""
        marks = self.members.get(file, b"")
        return [name for k, name in enumerate(names[: 8 * len(marks)]) if marks[k // 8] >> k % 8 & 1]

    def file(self, name: str, length: int) -> bytes:
        if name not in self.members:
            raise self.source.error(None, f"the archive lacks {show(name)}.")
        if len(data := self.members[name]) != length:
            raise self.source.error(None, f"{show(name)} has {len(data):,} bytes, but the index implies {length:,}.")
        return data

    def integers(self, name: str, code: str, number: int, below: int) -> Sequence[int]:
        data = self.file(name, number * struct.calcsize(f"<{code}"))
        if max(found := struct.unpack(f"<{number}{code}", data), default=-1) >= below:
            raise self.source.error(None, f"{show(name)} holds {max(found):,}, but only numbers below {below:,} fit.")
        return found

    def ranges(self, name: str, number: int, total: int) -> list[range]:
        """Each of `number` things owns the next few of `total` others. Without the file each owns one."""
        implied = name not in self.members and number == total
        ends = range(total + 1) if implied else self.integers(name, "Q", number + 1, below=total + 1)
        if (ends[0], ends[-1]) != (0, total) or any(a > b for a, b in pairwise(ends)):
            raise self.source.error(None, f"{show(name)} does not rise from 0 to {total:,}.")
        return [range(a, b) for a, b in pairwise(ends)]

    def numbers(self, name: str, kind: dict[str, Any], number: int) -> list[mpq]:
        """Rationals as they are, and doubles by their shortest repr."""
        if "interval" in kind["type"]:
            raise self.source.error(None, unsupported("interval"))
        bits = kind.get("size", 128 if kind["type"] == "rational" else 64)
        if bits <= 0 or bits % 64 or kind["type"] not in ("rational", "double", "int", "uint"):
            raise ValueError
        enforce("digits", bits // 7, f"{self.source.name}: a number")
        data, width = self.file(name, number * bits // 8), bits // 8
        entries = [data[k : k + width] for k in range(0, len(data), width)]
        with placed(self.source.name):
            known = {entry: _number(entry, kind["type"], f"an entry of {show(name)}") for entry in set(entries)}
        return list(map(known.__getitem__, entries))

    def strings(self, folder: str, number: int) -> list[str]:
        text = self.members.get(f"{folder}/strings.bin", b"")
        self.file(f"{folder}/string-mapping.bin", 8 * (number + 1))
        return [text[r.start : r.stop].decode() for r in self.ranges(f"{folder}/string-mapping.bin", number, len(text))]

    def labels(self) -> list[str]:
        """Of each choice. Without strings an action has its number, and without either it is empty."""
        folder, number, choices = "actions/choices", self.system.get("#choice-actions", 0), self.size["choices"]
        if not number:
            return [""] * choices
        if f"{folder}/string-mapping.bin" not in self.members:
            given = f"{folder}/values.bin" in self.members
            numbers = self.integers(f"{folder}/values.bin", "I", choices, below=number) if given else ()
            return list(map(str, numbers)) if any(numbers) else [""] * choices  # All 0 tells no choice from another.
        names = ["" if name == "__NOLABEL__" else name for name in self.strings(folder, number)]
        if f"{folder}/values.bin" not in self.members:
            return names[:1] * choices
        return [names[k] for k in self.integers(f"{folder}/values.bin", "I", choices, below=number)]

    def rewards(self, options: Options, notes: list[str]) -> list[list[mpq]]:
        """Of each state, choice and branch."""
        structures = self.index.get("annotations", {}).get("rewards", {})
        titles = distinct_names([str(each.get("alias", key)) or "unnamed" for key, each in structures.items()])
        position = None if options.count_steps else pick_reward(self.source.name, titles, options.reward)
        if position is None and not options.count_steps:
            notes.append(NO_REWARDS)
        none: Any = {"applies-to": []}
        key, chosen = ("", none) if position is None else list(structures.items())[position]
        if "probability-type" in chosen or not set(chosen["applies-to"]) <= set(_ENTITIES):
            raise self.source.error(None, "its rewards are random, or lie on more than states, choices and branches.")
        return [
            self.numbers(f"annotations/rewards/{key}/{entity}/values.bin", chosen["type"], size)
            if entity in chosen["applies-to"]
            else [_ZERO] * size
            for entity, size in self.size.items()
        ]

    def valuations(self) -> list[str]:
        """Names such as ``x=1,b=true``. The variables of a state are packed into one little-endian number."""
        classes, size = self.index.get("valuations", {}).get("states", {}).get("classes", []), self.size["states"]
        variables = classes[0]["variables"] if len(classes) == 1 else []
        named = [each for each in variables if "padding" not in each]
        if not named or any(
            each.get("is-optional") or each["type"]["type"] not in ("bool", "int", "uint") for each in named
        ):
            raise self.source.error(None, "its states have no valuations, or not of plain integers and booleans.")
        widths = [
            each.get("padding") or each["type"].get("size", 1 if each["type"]["type"] == "bool" else 64)
            for each in variables
        ]
        if min(widths) < 1:
            raise ValueError
        step = (sum(widths) + 7) // 8
        data, names = self.file("valuations/states/valuations.bin", size * step), []
        enforce(
            "bytes", size * sum(len(each["name"]) + 3 for each in named), f"{self.source.name}, with its valuations,"
        )
        for start in range(0, len(data), step):
            packed, parts = int.from_bytes(data[start : start + step], "little"), []
            for variable, width in zip(variables, widths, strict=True):
                packed, bits = divmod(packed, 1 << width)
                parts += [] if "padding" in variable else [f"{variable['name']}={_value(variable, bits, width)}"]
            names.append(",".join(parts))
        if len(set(names)) < size:
            raise self.source.error(None, f"it does not give each of the {size:,} states values of its own.")
        return names


def _number(entry: bytes, kind: str, what: str) -> mpq:
    if kind == "double":
        if len(entry) != 8:
            raise ValueError
        return rational(struct.unpack("<d", entry)[0], what)
    if kind != "rational":
        return mpq(int.from_bytes(entry, "little", signed=kind == "int"))
    half = len(entry) // 2
    if not (denominator := int.from_bytes(entry[half:], "little")):
        raise InputError(f"{what} has the denominator 0.")
    return mpq(int.from_bytes(entry[:half], "little", signed=True), denominator)


def _value(variable: dict[str, Any], bits: int, width: int) -> str:
    if variable["type"]["type"] == "bool":
        return "true" if bits else "false"
    negative = variable["type"]["type"] == "int" and bits >> (width - 1)
    return str(bits - (negative << width) + variable.get("offset", 0))
