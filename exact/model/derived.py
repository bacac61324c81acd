"""The arena of a policy with memory or a random start. It is the checker's own derivation, but for one step.

There the draw of a random start has the factor 1, which no solver expects. Here it is an ordinary step, `lift`, and so
the wealth before it is one that this step turns into the wealth that was asked about.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from proofs_check import Rejected, Unreadable
from proofs_check.model import OVER
from proofs_check.playing import START, Control, derived, pair_name

from ..errors import InputError, in_python, placed
from .arena import Arena, Outcome
from .chain import Chain
from .ends import AFTER_THE_END
from .memory import Remembering
from .stopping import Stopping

Json = dict[str, Any]


class _Watched(Control):
    """A control that notes the `last` pair that it was asked about."""

    def __init__(self, control: Control) -> None:
        self.control, self.first, self.words, self.last = control, control.first, control.words, ("", "")

    def weights(self, state: str, memory: str) -> Any:
        self.last = state, memory
        return self.control.weights(state, memory)

    def following(self, state: str, memory: str, action: str, outcome: Any) -> str:
        return self.control.following(state, memory, action, outcome)


class Derivation:
    """For a chain that has a memory, or a `start` with each state's chance. Its arena holds the `horizon`."""

    def __init__(
        self, chain: Chain, start: dict[str, mpq] | None, horizon: int | None, whole: Arena, lifts: bool = True
    ) -> None:
        """`whole` is the chain's arena with its ends seen to. A search that takes a factor of 1 needs no lift."""
        self.chain, self.start, self.horizon, self.whole, self.lifts = chain, start, horizon, whole, lifts

    def fields(self) -> Json:
        """What ties a claim to the start."""
        return {"start": {state: str(chance) for state, chance in self.start.items()}} if self.start else {}

    def key(self, state: str) -> str:
        """Where a run from a state of the claim begins."""
        return START if self.start else pair_name(state, self.chain.control.first, self.horizon and 0)

    @cached_property
    def lift(self) -> Outcome | None:
        """It leaves a floor where it is, so that a run is ruined before it exactly if it is after it."""
        if not (self.start and self.lifts):
            return None
        arena = self.whole
        factor = arena.rate or min(arena.factors)
        return Outcome(START, mpq(1), (arena.stopping.floor or 0) * (1 - factor), factor, factor)

    def arena(self, states: Iterable[str]) -> Arena:
        """What runs from these states of the claim reach."""
        whole, control = self.whole, _Watched(self.chain.control)
        try:
            found = derived(whole.as_checked(), control, states, self.start, self.horizon)
        except Unreadable as error:
            raise InputError(f"{str(error).capitalize()}{in_python('exact.limits(...)')}") from None
        except Rejected as error:
            cause, memory = f"A run gets further than the policy goes: {error}.", self.chain.memory
            if not (isinstance(memory, Remembering) and memory.file):
                raise InputError(cause) from None
            line = (memory.lines or {}).get(control.last)
            with placed(memory.file, line):
                raise InputError(cause + " This row leads there." * bool(line)) from None
        actions = {state: {a: tuple(each) for a, each in table.items()} for state, table in found.actions.items()}
        if lift := self.lift:
            actions[START] = {"draw": tuple(Outcome(*o[:2], *lift[2:]) for o in actions[START]["draw"])}
        stopping = Stopping(whole.stopping.floor, self.horizon, must_end=whole.stopping.must_end)
        return replace(whole, actions=actions | ({OVER: AFTER_THE_END} if stopping.must_end else {}), stopping=stopping)

    def split(self, rows: Json, states: Iterable[str]) -> tuple[Json, Json]:
        """Of the rows of a table, those where runs begin are a claim's fields, and the others are its proof."""
        rows = rows | ({START: self._drawn_row(rows)} if self.start else {})
        keys = {state: self.key(state) for state in states}
        first = set(keys.values())
        others = {key: row for key, row in rows.items() if key not in first}
        return {"states": {state: rows[key] for state, key in keys.items()}}, {"layers": others}

    def _drawn_row(self, rows: Json) -> Json:
        """The row of the start, from those of the states that it draws."""
        first = self.chain.control.first, self.horizon and 0
        drawn = [(chance, rows[pair_name(state, *first)]) for state, chance in (self.start or {}).items()]
        picks = {"L": min, "W1": max, "U": max}

        def combined(name: str) -> mpq:
            if name in picks:
                return picks[name](mpq(row[name]) for _, row in drawn)
            return sum(chance * mpq(row[name]) for chance, row in drawn)

        return {name: "draw" if name == "action" else str(combined(name)) for name in rows[START]}

    def lowered(self, proof: Json) -> Json:
        """A proof about `arena` as one about the checker's model. Only what it says of the start changes."""
        if not (lift := self.lift) or "bits" in proof:  # Entropic rows are made for the draw itself.
            return proof

        def after(wealth: Any) -> str:
            return str(lift.after(mpq(wealth)))

        if "levels" in proof:
            return proof | {"levels": proof["levels"] | {START: after(proof["levels"][START])}}
        if "table" in proof:
            table = [[state, after(x) if state == START else x, *rest] for state, x, *rest in proof["table"]]
            return {"bounds": proof["bounds"] | {START: self._drawn_row(proof["bounds"])}, "table": table}
        return {side: family | {START: _stretched(family[START], lift)} for side, family in proof.items()}


def _stretched(curve: Json, lift: Outcome) -> Json:
    """The curve over the wealth after the lift. One of the shortfall, which is an amount of money, grows with it."""
    units = {name: mpq(curve.get(name, 1)) for name in ("wealth_unit", "height_unit", "slope_unit")}
    units["wealth_unit"] *= lift.factor
    if mpq(curve["slopes"][0]):
        units["height_unit"] *= lift.factor
    else:
        units["slope_unit"] /= lift.factor
    return curve | {"origin": str(lift.after(mpq(curve.get("origin", 0))))} | {k: str(v) for k, v in units.items()}
