"""The DRN that Storm has just written. Its shape is known, so it is read several times as fast as a user's file."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache

from gmpy2 import mpq

from ..model.validation import Grouped
from ..numbers import rational
from .drn import UNNAMED, Reader
from .reading import Options, Reading, distinct_names
from .source import Source

Choice = tuple[str, mpq, Sequence[str], Sequence[mpq]]
BOTH = (
    "Added the rewards that the model pays in its locations to those of its steps. A property may count only one sort."
)


class Built:
    """Of the `rewards` that Storm has built, it reads the parts that are `paid`: for steps, and on exit of states."""

    def __init__(self, source: Source, options: Options, rewards: int, paid: str = "steps, exit") -> None:
        alone = Options(valuations=options.valuations, count_steps=True)
        header = Reader(source, alone if rewards == 1 and options.reward is None else options)
        self.text, self.column, self.paid = source.data.decode(), header.column, paid
        self.names = header.names or list(map(str, range(header.size)))
        self.reading = Reading(source.name, notes=header.reading.notes)

    def read(self, frozen: Collection[int] = (), is_jani: bool = False) -> Reading:
        """The `frozen` states only loop."""
        self.reading.rows = Grouped(self._tables(frozen, is_jani))
        return self.reading

    def _tables(self, frozen: Collection[int], is_jani: bool) -> Iterator[tuple[str, list[Choice]]]:
        names, parts_paid = self.names, set[str]()

        def reward(line: str, part: str) -> mpq:
            found = re.search(r"\[([^\]]*)\]", line) if self.column is not None and part in self.paid else None
            amount = rational(found[1].split(",")[self.column or 0].strip()) if found else mpq(0)
            parts_paid.update([part] * bool(amount))
            return amount

        @cache
        def heads(state: str, *actions: str) -> list[tuple[str, mpq]]:
            """From the lines of a state and its actions."""
            labels = [action.partition("[")[0].strip() for action in actions]
            labels = distinct_names(["" if label == UNNAMED else label for label in labels])
            return [(label, gain(state, action)) for label, action in zip(labels, actions, strict=True)]

        gain = cache(lambda state, action: reward(state, "exit") + reward(action, "steps"))
        chances = cache(lambda *texts: [rational(text) for text in texts])
        for index, block in enumerate(self.text.split("\nstate ")[1:]):
            if index in frozen:
                yield names[index], [("stay", mpq(0), [names[index]], chances("1"))]
                continue
            head, *actions = block.split("\n\taction ")
            split = [action.partition("\n") for action in actions]
            state = head.partition("\n")[0].partition(" ")[2].partition("]")[0] + "]"
            choices: list[Choice] = []
            for (label, amount), (_, _, lines) in zip(heads(state, *[each[0] for each in split]), split, strict=True):
                words = lines.split()  # Of lines such as "3 : 1/2".
                choices.append((label, amount, [names[int(k)] for k in words[::3]], chances(*words[2::3])))
            yield names[index], choices
        self.reading.notes += [BOTH] * (is_jani and len(parts_paid) > 1)
