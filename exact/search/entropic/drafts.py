"""What some first rows prove of the goals, as the checker will derive it, and what that check will cost."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from itertools import pairwise

import gmpy2
from gmpy2 import mpq

from proofs_check.entropic import LOWER, UPPER
from proofs_check.exponential import Exp

from ...certificate import Json
from ...goals import EntropicGoal, Proved
from ...numbers import ceil
from .chains import Setting
from .rows import Row

SPARE_BITS = 12  # The checker's exp loses a last bit in each term of its series. It must be right to a quarter unit.
# The time of a check, in bounds on exp. Few outcomes of a dominated action need one, so this errs on the dear side.
PER_OUTCOME, PER_VALUE, PER_ROW, PER_MODEL_OUTCOME = 1.0, 6, 15, 20


class Draft:
    """The first rows of each side. `span` is that of rule X9."""

    def __init__(
        self, setting: Setting, goals: list[EntropicGoal], lower: Iterable[Row], upper: Iterable[Row], span: mpq
    ) -> None:
        self.setting, self.goals, self.span = setting, goals, span
        self.upper = sorted(dict.fromkeys(upper), key=lambda row: mpq(row.aversion))
        self._offered = list(lower)
        self._slack = _quarter_unit([*self._offered, *self.upper])

    def logarithm(self, risk: mpq, side: int) -> mpq:
        """On that side of ln(risk), by more than the checker's rounding."""
        with gmpy2.context(precision=_bits_of(1 / self._slack) + _bits_of(1 / risk) + SPARE_BITS):
            return mpq(0) if risk == 1 else min(mpq(0), mpq(gmpy2.log(risk)) + side * self._slack)

    def attained(self, goal: EntropicGoal) -> tuple[mpq, Row]:
        """The best lower end, and its row."""
        if goal.aversion:
            ends = [
                (r.value(goal.state), r) for r in self._offered if r.aversion is None or r.aversion >= goal.aversion
            ]
        else:
            loss = self.logarithm(goal.risk, LOWER)
            rows = (row for row in self._offered if row.aversion != 0 or not loss)
            ends = [(row.value(goal.state) + (loss / row.aversion if row.aversion else 0), row) for row in rows]
        return max(ends, key=lambda end: end[0])

    def caps(self, goal: EntropicGoal) -> list[mpq]:
        """For a risk, the upper end between each row's aversion and the next one's. The last is for all beyond."""
        loss, caps = self.logarithm(goal.risk, UPPER), []
        points = [(mpq(row.aversion), row.value(goal.state)) for row in self.upper]
        for (a, u), (b, v) in pairwise(points):
            caps.append(u + loss / b)
            bent = loss + (self.span * (b - a)) ** 2 / 32
            if a or bent <= 0:
                caps[-1] = min(caps[-1], max(v + bent / b, u + bent / a) if a else v + bent / b)
        return [*caps, points[-1][1]]

    @cached_property
    def proved(self) -> list[Proved]:
        """Goals speak of the wealth that is needed, which is minus such a return."""
        return [Proved(goal, -self._most(goal), -self.attained(goal)[0]).shortened() for goal in self.goals]

    def _most(self, goal: EntropicGoal) -> mpq:
        if goal.risk:
            return max(self.caps(goal))
        return min(row.value(goal.state) for row in self.upper if mpq(row.aversion) <= goal.aversion)

    @cached_property
    def first(self) -> dict[int, list[Row]]:
        """Lower rows that give no goal its end are left out."""
        return {LOWER: list(dict.fromkeys(self.attained(goal)[1] for goal in self.goals)), UPPER: self.upper}

    @cached_property
    def rows(self) -> dict[int, dict[Row, int]]:
        """All of each side with their numbers. A row comes after the one that it reads."""
        numbered: dict[int, dict[Row, int]] = {LOWER: {}, UPPER: {}}
        for side, known in numbered.items():
            for row in self.first[side]:
                for each in reversed(list(_chain(row, known))):
                    known[each] = len(known) + 1
        return numbered

    @cached_property
    def bits(self) -> int:
        """An outcome of a small chance may have a large exponential, and a small risk needs a small one."""
        least = min(self.setting.least_chance, *(goal.risk or 1 for goal in self.goals))
        slack = min(self._slack, _quarter_unit([*self.rows[LOWER], *self.rows[UPPER]]))
        return _bits_of(1 / slack) + _bits_of(1 / least) + SPARE_BITS

    @cached_property
    def outcomes(self) -> int:
        """How many the checker reads."""
        ends = self.setting.shape.outcome_ends
        named = sum(int((ends[row.actions + 1] - ends[row.actions]).sum()) for row in self.rows[LOWER])
        return named + sum(row.states.size for row in self.rows[UPPER])

    @cached_property
    def values(self) -> int:
        return sum(len(row.values) for rows in self.rows.values() for row in rows)

    @property
    def work(self) -> int:
        """As the checker counts it against its limit, or more."""
        firsts = len(self.goals) * sum(map(len, self.first.values()))
        return max(self.bits**3, self.bits * self.outcomes, self.bits * firsts)

    @property
    def price(self) -> float:
        """About how many seconds it takes to write and check."""
        exps = PER_OUTCOME * self.outcomes + PER_VALUE * self.values + PER_ROW * sum(map(len, self.rows.values()))
        return (exps + PER_MODEL_OUTCOME * self.setting.arena.size) * _seconds_per_exp(self.bits)

    def to_json(self) -> Json:
        return {"bits": self.bits, "lower": list(self._spelled(LOWER)), "upper": list(self._spelled(UPPER))}

    def _spelled(self, side: int) -> Iterator[Json]:
        shape, numbers, first = self.setting.shape, self.rows[side], set(self.first[side])
        for row, number in numbers.items():
            states = [shape.arena.states[k] for k in row.states.members]
            fields = {
                "aversion": None if row.aversion is None else str(row.aversion),
                "first": row in first,
                "next": number if row.loops else numbers[row.later] if row.later else 0,
                "values": {state: str(mpq(value) * row.unit) for state, value in zip(states, row.values, strict=True)},
            }
            actions = (shape.action_names[k] for k in row.actions)
            yield fields | ({"actions": dict(zip(states, actions, strict=True))} if side == LOWER else {})


def _chain(row: Row | None, known: dict[Row, int]) -> Iterator[Row]:
    while row is not None and row not in known:
        yield row
        row = row.later


def _quarter_unit(rows: list[Row]) -> mpq:
    """What it makes of an exponent, in the row where that is least."""
    return min([mpq(1), *(row.aversion * row.unit for row in rows if row.aversion)]) / 4


def _bits_of(number: mpq) -> int:
    return ceil(number).bit_length()


@cache
def _seconds_per_exp(bits: int) -> float:
    """On this machine. The best of a few trials, since any one may be interrupted."""
    exp, trials = Exp(bits), []
    for _ in range(3):
        started = time.perf_counter()
        for k in range(100):
            exp.below(exp.one // (65 + k))
        trials.append((time.perf_counter() - started) / 100)
    return min(trials)
