"""The accepted proofs about runs that must end. Their numbers come from the checker's own readers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from itertools import pairwise

from gmpy2 import mpq

from proofs_check import limits
from proofs_check.shortfall import Shortfall
from proofs_check.steps import Steps

from ..model.validation import no_collection
from .claims import Json
from .curves import UNLIMITED, Piecewise, Point
from .proofs import Naming, OfWealth, Playable


class Stair(Piecewise):
    """A function that changes its value or its action only at some `wealths`. It may have none."""

    def __init__(self, wealths: Sequence[mpq], actions: Sequence[str], at: Callable[[mpq], mpq]) -> None:
        self._wealths, self.actions, self._at = wealths or [mpq(0)], actions if wealths else [*actions, *actions], at

    @property
    def size(self) -> int:
        return len(self._wealths)

    def start(self, i: int) -> mpq:
        return self._wealths[i]

    def at(self, wealth: mpq) -> mpq:
        return mpq(self._at(wealth))

    @property
    def first_hope(self) -> int:
        return 0

    def corners(self, shift: mpq) -> tuple[Point, ...]:
        """As those of a `Graph`."""
        heights = [self.at(x) for x in (self._wealths[0] - 1, *self._wealths)]
        return tuple(
            (x + shift, h)
            for x, pair in zip(self._wealths, pairwise(heights), strict=True)
            for h in dict.fromkeys(pair)
        )


class StepsProof(OfWealth):
    """For the worst strategy, `lower` and `attained` are the upper steps, which name its actions."""

    def __init__(self, proof: Json, naming: Naming, is_worst: bool) -> None:
        super().__init__(proof, proof["otherwise"], naming)
        self._is_worst = is_worst

    @cached_property
    def _rows(self) -> dict[str, tuple[list[Json], list[Json]]]:
        rows: dict[str, tuple[list[Json], list[Json]]] = defaultdict(lambda: ([], []))
        with no_collection():
            for side, name in enumerate(("at_least", "at_most")):
                for row in self._proof[name]:
                    rows[row[0]][side].append(row)
        return rows

    def _sides(self, key: str) -> tuple[Stair, Stair]:
        (below, above), otherwise = self._rows[key], self._proof["otherwise"][key]
        own = {"height_unit": self._proof["height_unit"], "at_least": below, "at_most": above, "otherwise": {key: ""}}
        with limits(digits=UNLIMITED, bytes=UNLIMITED, pieces=UNLIMITED):
            steps = Steps(own)
        finite = [action for _, end, _, action in steps.upper_steps if end is not None]
        last = [action for _, end, _, action in steps.upper_steps if end is None][-1:] or [otherwise]
        lower = Stair(
            steps.lower[key][0], [otherwise, *(step[3] for step in steps.lower_steps)], partial(steps.at_least, key)
        )
        return lower, Stair(steps.upper[key][0], finite + last, partial(steps.at_most, key))

    def _read_lower(self, key: str) -> Stair:
        return self._sides(key)[self._is_worst]

    def curves(self, state: str, step: int = 0) -> tuple[Stair, Stair]:
        return self._sides(self._key(state, step))


class TotalsProof(Playable):
    def __init__(self, proof: Json, naming: Naming) -> None:
        self._actions = {row[0]: row[3] for row in proof["totals"]}
        super().__init__(proof, self._actions, naming)

    def ranges(self, state: str, step: int) -> tuple[list[mpq], list[str]]:
        return [], [self._actions[self._key(state, step)]]


class ShortfallProof(OfWealth):
    of_shortfall = True

    def __init__(self, proof: Json, naming: Naming) -> None:
        self._actions = {row[0]: row[3] for row in proof["totals"]}
        super().__init__(proof, self._actions, naming)

    @cached_property
    def _tables(self) -> Shortfall:
        with limits(digits=UNLIMITED, bytes=UNLIMITED, pieces=UNLIMITED), no_collection():
            return Shortfall(self._proof)

    @cached_property
    def _entries(self) -> dict[str, dict[int, str]]:
        entries: dict[str, dict[int, str]] = defaultdict(dict)
        for state, k, _, action, _ in self._proof["at_least"]:
            entries[state][k] = action
        return entries

    def _read_lower(self, key: str) -> Stair:
        named, unit = self._entries[key], mpq(self._proof["unit"])
        edges = sorted({*named, *(k + 1 for k in named)})
        actions = [self._actions[key], *(named.get(k, self._actions[key]) for k in edges)]
        is_finite = key in self._proof["bends"]
        return Stair(
            [unit * k for k in edges], actions, lambda x: self._tables.at_least(key, x) if is_finite else mpq(0)
        )

    def tail_mean(self, state: str, risk: mpq) -> tuple[mpq, mpq]:
        """What the tables give at any risk, from the best wealth at which they have an entry."""
        key, unit = self._key(state, 0), mpq(self._proof["unit"])
        starts = [unit * k for k in (-self._proof["bends"][key], *self._entries[key])]
        best = max(starts, key=lambda x: self._tables.at_least(key, x) / risk - x)
        lower, upper = self._tables.tail_mean(key, risk, best)
        return mpq(lower), mpq(upper)
