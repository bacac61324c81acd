"""The shortfall D(s, x), the best mean of min(0, x + total gain), for runs that must end. Wealth k stands for k * unit.

Totals give bounds at every wealth, which have the form min(k, -bend) + mean. Tables improve on those at some wealths.
The upper bounds are about the model with every gain rounded up to the unit, which is worth at least as much.
"""

from collections.abc import Sequence
from operator import add as plus
from operator import gt

from .errors import Rejected, show
from .model import OVER, Model, Outcome, add
from .rationals import Rational, ceil, common_denominator, floor, rational, rationals, spell, width
from .reading import array, columns, integers, one_of, record
from .sizes import enforce
from .totals import Totals

Amount = Rational | int  # In units of unit / scale. Integers are much quicker.


class Shortfall:
    """Reads U1. Once `check` has passed, it tells what the tables prove."""

    def __init__(self, raw: object) -> None:
        proof = record(raw, "the proof", ["unit", "scale", "totals", "bends", "at_least", "at_most"])
        self.unit, [self.scale] = rational(proof["unit"], "the unit"), integers([proof["scale"]], "the scale")
        if self.unit <= 0 or self.scale <= 0:
            raise Rejected("the unit and the scale must be positive")
        self.totals = totals = Totals(proof["totals"])
        self.states, finite = totals.states, totals.lower.keys() - {OVER}
        enforce("bytes", len(finite) * width(self.unit, self.scale), "the proof, with its unit in every mean,")
        self.bends = record(proof["bends"], "the bends", finite) | {OVER: 0}
        integers(list(self.bends.values()), "a bend")
        self.least, self.most = (
            {state: _whole(mean * self.scale / self.unit) for state, mean in ends.items()}
            for ends in (totals.lower, totals.upper)
        )
        states, wealths, values, actions, ranks = columns(proof["at_least"], "a lower entry", 5)
        places = zip(
            [one_of(state, "the state of an entry", finite) for state in states],
            integers(wealths, "a wealth"),
            strict=True,
        )
        entries = zip(_amounts(values), integers(ranks, "a rank"), actions, strict=True)
        self.lower = dict(zip(places, entries, strict=True))
        self.upper: dict[str, tuple[int, Sequence[Amount]]] = {}
        for state, row in record(proof["at_most"], "the upper rows", [], finite).items():
            first, amounts = array(row, "an upper row", 2)
            self.upper[state] = integers([first], "a wealth")[0], _amounts(array(amounts, "an upper row's amounts"))
        enforce("pieces", len(states), "the proof")

    def check(self, model: Model) -> None:
        """U2 to U6."""
        unit, bends = self.unit, self.bends

        def clipped(state: str, o: Outcome) -> Rational:
            return unit * min(floor(o.gain / unit), bends[state] - bends[o.target])

        self.totals.check(model, clipped, lambda state, o: unit * ceil(o.gain / unit))
        size = {state: sum(map(len, model.actions[state].values())) for state in self.states}
        work = sum(size[state] for state, _ in self.lower) + sum(size[s] * len(r) for s, (_, r) in self.upper.items())
        enforce("work", work, "the check of the shortfall")
        for (state, k), (_, _, action) in self.lower.items():
            outcomes = model.actions[state][one_of(action, "the action of an entry", model.actions[state])]
            if fault := self._fault(state, k, outcomes):
                raise Rejected(f"state {show(state)}, at wealth {spell(k * unit)}: the lower entry {fault}")
        for state, (first, row) in self.upper.items():
            if any(map(gt, row, self._plainly_at_most(state, first, first + len(row)))):
                raise Rejected(f"the upper row of {show(state)} exceeds what its mean gives")
            for action, outcomes in model.actions[state].items():
                if all(o.target in self.most for o in outcomes):
                    self._check_upper(state, action, outcomes)

    def _fault(self, state: str, k: int, outcomes: list[Outcome]) -> str:
        """U3 to U5. A gain between two multiples of the unit may lead to either, so the worse one counts."""
        value, rank, _ = self.lower[state, k]
        if value <= self._plainly_at_least(state, k) or any(o.target not in self.least for o in outcomes):
            return "must exceed what the mean gives, and lead only to finite means"
        gains = [o.gain / self.unit for o in outcomes]
        reached = [
            self._level(o.target, k + int(gain))
            if gain.denominator == 1
            else min(self._level(o.target, k + floor(gain)), self._level(o.target, k + ceil(gain)))
            for o, gain in zip(outcomes, gains, strict=True)
        ]
        expected = add([o.probability * level[0] for o, level in zip(outcomes, reached, strict=True)])
        if expected < value:
            return f"is {_spell(value)}, above the expectation {spell(expected)}"
        if expected == value and all(level[1] <= -rank for level in reached):
            return "makes no progress, since no outcome leads to a lower rank"
        return ""

    def _check_upper(self, state: str, action: str, outcomes: list[Outcome]) -> None:
        """U6, for a whole row at once. Both sides are multiplied by the denominator of the probabilities."""
        (first, row), common = self.upper[state], common_denominator(o.probability for o in outcomes)
        expected: Sequence[Amount] = [0] * len(row)
        for o in outcomes:
            weight, begin = int(o.probability * common), first + ceil(o.gain / self.unit)
            later = self._at_most(o.target, begin, begin + len(row))
            expected = list(map(plus, expected, [weight * amount for amount in later]))
        for k, (amount, value) in enumerate(zip(expected, row, strict=True), first):
            if amount > common * value:
                raise Rejected(
                    f"state {show(state)}, action {show(action)}, at wealth {spell(k * self.unit)}: the upper entry is"
                    f" {_spell(value)}, below the expectation {spell(Rational(amount) / common)}"
                )

    def _plainly_at_least(self, state: str, k: int) -> Amount:
        return self.scale * min(k, -self.bends[state]) + self.least[state]

    def _plainly_at_most(self, state: str, first: int, stop: int) -> list[Amount]:
        return [min(0, self.scale * k + self.most[state]) for k in range(first, stop)]

    def _level(self, state: str, k: int) -> tuple[Amount, int]:
        """The lower bound, and minus the rank."""
        value, rank, _ = self.lower.get((state, k)) or (self._plainly_at_least(state, k), 0, None)
        return value, -rank

    def _at_most(self, state: str, first: int, stop: int) -> list[Amount]:
        begin, row = self.upper.get(state, (first, []))
        before, inside = (
            self._plainly_at_most(state, first, min(stop, begin)),
            slice(max(first - begin, 0), max(stop - begin, 0)),
        )
        return [*before, *row[inside], *self._plainly_at_most(state, max(first, begin + len(row)), stop)]

    def at_least(self, state: str, wealth: Rational) -> Rational:
        return self._level(state, floor(wealth / self.unit))[0] * self.unit / self.scale

    def tail_mean(self, state: str, risk: Rational, wealth: Rational) -> tuple[Rational, Rational]:
        """U7: the most of D(x) / risk - x. Outside the row that is concave, and highest beside minus the mean."""
        bend = floor(-Rational(self.most[state]) / self.scale)
        first, row = self.upper.get(state, (bend, []))
        wealths = {*range(first - 1, first + len(row) + 1), bend, bend + 1}
        highest = max(self._at_most(state, k, k + 1)[0] / risk / self.scale - k for k in wealths)
        return self.at_least(state, wealth) / risk - wealth, highest * self.unit


def _amounts(column: Sequence[object]) -> Sequence[Amount]:
    return column if set(map(type, column)) <= {int} else rationals(column, "an amount")  # type: ignore[return-value]


def _whole(number: Rational) -> Amount:
    return int(number) if number.denominator == 1 else number


def _spell(amount: Amount) -> str:
    return spell(Rational(amount))
