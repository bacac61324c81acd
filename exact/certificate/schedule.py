"""An entropic proof, read as the schedule that attains a claim: the actions of a first row, and of its chain."""

from __future__ import annotations

from gmpy2 import mpq

from proofs_check.entropic import attains
from proofs_check.exponential import Exp

from ..errors import Drawn, InputError
from .claims import Enclosed, Json, term
from .proofs import Naming, Playable


class ScheduleProof(Playable):
    """`rows` has the actions of each step. The last holds from then on. Only a proof `for_claim` has any."""

    def __init__(self, proof: Json, naming: Naming, rows: tuple[Json, ...] = ()) -> None:
        super().__init__(proof, (), naming)
        self.rows, self.has_layers = rows, True

    def for_claim(self, claim: Enclosed | None) -> ScheduleProof:
        if claim is None:
            raise InputError("Each level of this certificate has a schedule of its own. Ask for one level alone.")
        rows, key, exp = self._proof["lower"], self._key(claim.state, 0), Exp(self._proof["bits"])
        scale = mpq(1 if claim.discount_first else self._interest)
        level = mpq(claim.level) * (scale if claim.kind == "erm" else 1)

        def is_attaining(row: Json) -> bool:
            spare = mpq(row["values"][key]) - claim.lower / scale
            return attains(claim.kind, level, term(row, "aversion"), spare, exp)

        numbers = [
            next(k for k, row in enumerate(rows, 1) if row["first"] and key in row["values"] and is_attaining(row))
        ]
        while (later := rows[numbers[-1] - 1]["next"]) not in (0, numbers[-1]):
            numbers.append(later)
        is_drawn = isinstance(claim.state, Drawn) and len(numbers) > 1  # The draw takes a row, and no step.
        return ScheduleProof(self._proof, self._naming, tuple(rows[k - 1]["actions"] for k in numbers[is_drawn:]))

    @property
    def steps(self) -> int:
        """After so many, no state changes its action. In a derived model each step has states of its own."""
        return self._horizon if self._horizon and self._naming.memory is not None else len(self.rows)

    def _key(self, state: str, step: int) -> str:
        return self._naming.key(state, step if self._horizon and self._naming.memory is not None else None)

    def _actions(self, step: int) -> Json:
        return self.rows[min(step, len(self.rows) - 1)]

    def covers(self, state: str, step: int) -> bool:
        return self._key(state, step) in self._actions(step)

    def ranges(self, state: str, step: int) -> tuple[list[mpq], list[str]]:
        return [], [self._actions(step)[self._key(state, step)]]

    def changes(self, state: str) -> list[int]:
        """The first step at which the state has an action, and each at which it gets another."""
        named = [(step, self.ranges(state, step)) for step in range(self.steps) if self.covers(state, step)]
        return [step for k, (step, action) in enumerate(named) if not k or action != named[k - 1][1]]
