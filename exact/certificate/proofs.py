"""The proofs of an accepted certificate, by the model's own states and the step. Only they know of layers and tails."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from proofs_check.model import END, layer_name
from proofs_check.playing import START, pair_name

from ..errors import DRAWN, Drawn
from .claims import BoundsRow, Json
from .curves import Entries, Graph, Piecewise


class Naming(NamedTuple):
    """How a proof names the model's states. In a derived model `memory` is the first one, and otherwise it is None."""

    interest: mpq | None
    horizon: int | None
    memory: str | None

    def key(self, state: str, layer: int | None) -> str:
        """Under a policy with memory, it holds only for the first step."""
        if isinstance(state, Drawn):
            return START
        if self.memory is not None:
            return pair_name(state, self.memory, layer)
        return state if layer is None else layer_name(layer, state)


class Playable(ABC):
    """A proof that names an action for each state, step and wealth.

    With a horizon it has a layer for each step (rule H1), or else a tail (H2). Then it is about the endless game, from
    `best_tail` less wealth for what the strategy attains, and from `sure_tail` less for what none exceeds.
    """

    of_shortfall = False  # Whether it bounds the shortfall D, and not Val.

    def __init__(self, proof: Json, keys: Collection[str], naming: Naming) -> None:
        self._proof, self._keys, self._naming = proof, keys, naming
        self._interest, self._horizon = interest, horizon = naming.interest, naming.horizon
        self.has_tail = "tail" in proof
        self.has_layers = horizon is not None and not self.has_tail
        self.best_tail = self.sure_tail = mpq(0)
        if self.has_tail:
            rows, shrink = list(map(BoundsRow.of, proof["tail"].values())), mpq(interest) ** horizon
            self.best_tail, self.sure_tail = -min(r.L for r in rows) / shrink, -max(r.W1 for r in rows) / shrink

    def _key(self, state: str, step: int) -> str:
        return self._naming.key(state, step if self.has_layers else None)

    def covers(self, state: str, step: int) -> bool:
        return self._key(state, step) in self._keys

    def shift(self, step: int) -> mpq:
        """How much less wealth the proof plays with, after so many steps."""
        return self.best_tail * mpq(self._interest) ** step if self.best_tail else mpq(0)

    @abstractmethod
    def ranges(self, state: str, step: int) -> tuple[list[mpq], list[str]]:
        """The wealths at which the action changes, before the `shift`, and the actions, of which there is one more."""


class OfWealth(Playable):
    """A proof that also says what its actions attain from each wealth."""

    _minds_mean = False

    def __init__(self, proof: Json, keys: Collection[str], naming: Naming) -> None:
        super().__init__(proof, keys, naming)
        self._lower: dict[str, Piecewise] = {}
        self._ranges: dict[str, tuple[list[mpq], list[str]]] = {}

    @abstractmethod
    def _read_lower(self, key: str) -> Piecewise: ...

    def lower(self, state: str, step: int = 0) -> Piecewise:
        """Before the `shift`."""
        if (key := self._key(state, step)) not in self._lower:
            self._lower[key] = self._read_lower(key)
        return self._lower[key]

    def ranges(self, state: str, step: int) -> tuple[list[mpq], list[str]]:
        """Where a curve promises nothing its actions mean nothing, unless they were chosen for the mean."""
        if (key := self._key(state, step)) not in self._ranges:
            curve = self.lower(state, step)
            self._ranges[key] = curve.ranges(0 if self._minds_mean else curve.first_hope)
        return self._ranges[key]

    def attained(self, state: str, wealth: mpq, step: int = 0) -> mpq:
        return self.lower(state, step).at(wealth - self.shift(step))

    def span(self, state: str, step: int) -> tuple[mpq, mpq]:
        """What is attained is 0, or linear, below the first wealth, and constant from the second on."""
        (first, last), shift = self.lower(state, step).span, self.shift(step)
        return first + shift, last + shift


class CurveProof(OfWealth):
    def __init__(self, proof: Json, naming: Naming, minds_mean: bool) -> None:
        super().__init__(proof, proof["lower"], naming)
        self._minds_mean = minds_mean
        self.of_shortfall = mpq(next(iter(proof["lower"].values()))["slopes"][0]) != 0  # Rule S1 against C3.

    def _read_lower(self, key: str) -> Graph:
        return Graph(self._proof["lower"][key], self.of_shortfall)

    def curves(self, state: str, step: int = 0) -> tuple[Graph, Graph]:
        """The lower and the upper one, before the tails."""
        key = self._key(state, step)
        return self._read_lower(key), Graph(self._proof["upper"][key], self.of_shortfall)

    @property
    def pieces(self) -> int:
        """Of all lower curves."""
        return sum(len(curve["heights"]) for curve in self._proof["lower"].values())


class TableProof(OfWealth):
    def __init__(self, proof: Json, naming: Naming) -> None:
        super().__init__(proof, proof["bounds"], naming)

    @cached_property
    def _entries(self) -> dict[str, list[tuple[mpq, mpq, str]]]:
        found: dict[str, list[tuple[mpq, mpq, str]]] = {}
        for key, wealth, value, action in self._proof["table"]:
            found.setdefault(key, []).append((mpq(wealth), mpq(value), action))
        return found

    def _read_lower(self, key: str) -> Entries:
        row = BoundsRow.of(self._proof["bounds"][key])
        return Entries([*self._entries.get(key, []), (row.W1, mpq(1), row.action)])


class RowProof(Playable):
    """Of a claim about every state. The claim has the first step's rows, and the proof those of later ones."""

    def __init__(self, proof: Json, first: Json, naming: Naming, is_drawn: bool) -> None:
        self._rows = dict(proof.get("layers", {}))
        super().__init__(proof, self._rows, naming)
        self._rows.update({self._key(DRAWN if is_drawn else state, 0): row for state, row in first.items()})

    def ranges(self, state: str, step: int) -> tuple[list[mpq], list[str]]:
        return [], [self._rows[self._key(state, step)]["action"]]


class BoundsProof(RowProof):
    def row(self, state: str, step: int) -> BoundsRow:
        """The step may be the horizon itself."""
        return BoundsRow.of(self._rows[END if step == self._horizon else self._key(state, step)])

    def program(self, bound: str) -> tuple[dict[str, mpq], dict[str, tuple[str, str, mpq, mpq]]]:
        """The primal and the dual solution for L or U, in a proof that has the linear programs."""
        solution = self._proof["lp"][bound]
        dual = {state: (a, t, mpq(gain), mpq(weight)) for state, (a, t, gain, weight) in solution["dual"].items()}
        return {state: mpq(number) for state, number in solution["primal"].items()}, dual


class Witness(NamedTuple):
    """For yes a `strategy`, and for no the `opponent`'s next state and gain for each action. The other is empty."""

    level: mpq  # Where the claim's runs begin.
    strategy: Mapping[str, str]
    opponent: Mapping[str, Mapping[str, tuple[str, mpq]]]

    @classmethod
    def of(cls, proof: Json, state: str, naming: Naming) -> Witness:
        """A pair of state and memory keeps its name, as in ``s@m``."""

        def named(key: str) -> str:
            if naming.memory is None:
                return key
            return DRAWN if key == START else key.removesuffix("@") if not naming.memory else key

        strategy = {named(key): action for key, action in proof.get("strategy", {}).items()}
        opponent = {
            named(key): {action: (named(target), mpq(gain)) for action, (target, gain) in replies.items()}
            for key, replies in proof.get("opponent", {}).items()
        }
        return cls(mpq(proof["levels"][naming.key(state, None)]), strategy, opponent)


Proof: TypeAlias = Playable | Witness | None  # A game's claim is its own proof.
