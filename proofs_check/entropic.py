"""Entropic risk. A row bounds the best ERM at one aversion, of the return with its first reward discounted too."""

from itertools import pairwise
from operator import mul
from typing import Any, NamedTuple

from .errors import Rejected, show
from .exponential import Exp
from .model import Model, Outcome
from .rationals import Rational, common_denominator, rational, width
from .reading import Json, array, flag, one_of, record
from .sizes import enforce

NAMES = {"erm": "entropic risk measure at aversion", "evar": "entropic value-at-risk at risk"}
LOWER, UPPER = -1, 1


class Row(NamedTuple):
    aversion: Rational | None  # None is infinite. There ERM is the sure return.
    values: dict[str, Rational]
    next: int
    first: bool  # Whether the claims may use it.
    actions: Json  # Only a lower row names any.


def read_rows(model: Model, raw: object, side: int, horizon: int | None) -> list[Row]:
    """X2, X3. Row 0 is the return of no step. A row's course is its steps to there or to a loop, and to which."""
    rows = [Row(None if side == LOWER else Rational(0), dict.fromkeys(model.actions, Rational(0)), 0, False, {})]
    courses, needed = [(0, False)], horizon and horizon + model.is_drawn
    for own, entry in enumerate(array(raw, "the rows"), 1):
        row = record(entry, "a row", Row._fields if side == LOWER else Row._fields[:-1])
        a = None if side == LOWER and row["aversion"] is None else rational(row["aversion"], "an aversion")
        values = {s: rational(v, "a value") for s, v in record(row["values"], "a row", [], model.actions).items()}
        if (a and a < 0) or type(later := row["next"]) is not int or not 0 <= later <= own:
            raise Rejected(f"row {own} needs an aversion from 0 on, and a next row from 0 to {own}")
        if needed and later == own and any(side * value < 0 for value in values.values()):
            raise Rejected(f"row {own} reads itself, so with a horizon it must also bound a return of 0")
        steps, loops = (0, True) if later == own else (courses[later][0] + 1, courses[later][1])
        if flag(row["first"], "first") and not (steps == needed or (loops and steps <= (needed or steps))):
            raise Rejected(f"row {own} is a first row, but does not have the claim's number of steps")
        actions = record(row["actions"], "the actions of a row", values) if side == LOWER else {}
        rows.append(Row(a, values, later, row["first"], actions))
        courses.append((steps, loops))
    return rows


def check_rows(model: Model, rows: list[Row], side: int, exp: Exp) -> list[Row]:
    """X4 to X6. A gap is how far v lies on its side of (g + w(t)) / rho, as an integer. Returns the first rows."""
    numbers = [*(gain for *_, gain in model.rows()), *(value for row in rows for value in row.values.values())]
    scale, work = common_denominator(numbers), 0
    enforce("bytes", len(numbers) * width(scale), "the rows in integers")
    table = {s: {a: _in_integers(each, scale) for a, each in actions.items()} for s, actions in model.actions.items()}
    scaled = [{state: int(value * scale) for state, value in row.values.items()} for row in rows]
    for own, row in enumerate(rows[1:], 1):
        a, b, w = row.aversion, rows[row.next].aversion, scaled[row.next]
        for state, v in scaled[own].items():
            actions, rho = table[state], next(iter(model.actions[state].values()))[0].factor  # That of a draw is 1.
            if b is not None and (a is None or side * (a - rho * b) < 0):
                raise Rejected(f"row {own} reads an aversion on the wrong side of its own, discounted by one step")
            top, bottom = side * int(rho.numerator), side * int(rho.denominator)
            rate = a and a * exp.one / (scale * rho.numerator)  # It turns a gap into an argument of `exp`.
            for action in [one_of(row.actions[state], "an action of a row", actions)] if side == LOWER else actions:
                weights, moves = actions[action]
                enforce("work", work := work + len(moves) * exp.bits, "the check of the rows")
                if len(gaps := [top * v - bottom * (g + w[t]) for t, g in moves if t in w]) < len(moves):
                    raise Rejected(f"row {row.next} lacks a state that can follow {show(state)} of row {own}")
                if not _holds(weights, gaps, rate, side, exp):
                    raise Rejected(f"the value of {show(state)} in row {own} fails under action {show(action)}")
    return [row for row in rows if row.first]


def _in_integers(outcomes: list[Outcome], scale: int) -> tuple[list[int], list[tuple[str, int]]]:
    whole = common_denominator(o.probability for o in outcomes)
    return [int(o.probability * whole) for o in outcomes], [(o.target, int(o.gain * scale)) for o in outcomes]


def _holds(weights: list[int], gaps: list[int], rate: Rational | None, side: int, exp: Exp) -> bool:
    """In an upper row the mean of exp(rate * gap) is at least 1. In a lower one that of its inverse is at most 1."""
    if (is_sure := all(gap >= 0 for gap in gaps)) or rate is None:
        return is_sure
    if ((is_mean := sum(map(mul, weights, gaps)) >= 0) and side == UPPER) or rate == 0:  # Jensen's inequality.
        return is_mean
    top, bottom, whole = int(rate.numerator), int(rate.denominator), sum(weights) * exp.one
    powers = [exp.below(top * gap // bottom) for gap in gaps]
    if side == UPPER:
        return sum(map(mul, weights, powers)) >= whole
    return all(powers) and sum(map(mul, weights, (exp.one**2 // power + 1 for power in powers))) <= whole


class Rows:
    """X1: a checked proof."""

    def __init__(self, model: Model, proof: Json, horizon: int | None) -> None:
        rho, bits = model.plain_interest("a return"), record(proof, "the proof", ["bits", "lower", "upper"])["bits"]
        if type(bits) is not int or bits < 6:
            raise Rejected("bits must be an integer from 6 on")
        enforce("work", bits**3, "the precision")
        self.exp, self.work, self.span = Exp(bits), 0, span(model, rho, horizon)
        self.lower = check_rows(model, read_rows(model, proof["lower"], LOWER, horizon), LOWER, self.exp)
        self.upper = check_rows(model, read_rows(model, proof["upper"], UPPER, horizon), UPPER, self.exp)

    def check(self, claim: Json, state: str, k: Rational) -> None:
        """X7 to X9. The claim's return is k times that of the rows. A room is from a row up to the upper end."""
        self.work += len(self.lower + self.upper) * self.exp.bits
        enforce("work", self.work, "the check of the claims")
        lows = [(r.aversion, r.values[state] - claim["lower"] / k) for r in self.lower if state in r.values]
        rooms = sorted((r.aversion, claim["upper"] / k - r.values[state]) for r in self.upper if state in r.values)
        if (level := claim["aversion"] * k if "aversion" in claim else claim["risk"]) <= 0 or claim.get("risk", 1) > 1:
            raise Rejected("an aversion must be positive, and a risk must lie in (0, 1]")
        if not any(attains(claim["kind"], level, *low, self.exp) for low in lows):
            raise Rejected(f"no first row gives the lower end of the {claim['kind']} claim")
        if not (any(a <= level and u >= 0 for a, u in rooms) if claim["kind"] == "erm" else self._caps(level, rooms)):
            raise Rejected(f"the first rows do not give the upper end of the {claim['kind']} claim")

    def _caps(self, risk: Rational, rooms: list[tuple[Any, Rational]]) -> bool:
        """X9: ln(risk) <= aversion * room, from 0 to the last row's aversion. Beyond that, room >= 0 will do."""
        for (a, u), (b, v) in pairwise(rooms):
            least = max(b * u, min(a * u, b * v) - (self.span * (b - a)) ** 2 / 32)
            if self.exp.below(int(least * self.exp.one // 1)) < risk * self.exp.one:
                return False
        return len(rooms) > 0 and rooms[0][0] == 0 and rooms[-1][1] >= 0


def span(model: Model, rho: Rational, horizon: int | None) -> Rational:
    """X9: no two returns differ by more."""
    gains, least = [gain for *_, gain in model.rows()], min(rho, Rational(1))
    enforce("digits", (horizon or 0) * (least.denominator.bit_length() - 1) // 3, "the discount over the horizon")
    sums = ([horizon / least**horizon] if horizon else []) + ([1 / (rho - 1)] if rho > 1 else [])
    return (max(gains) - min(gains)) * min(sums)


def attains(kind: str, level: Rational, a: Rational | None, spare: Rational, exp: Exp) -> bool:
    """X7, X8: whether a lower row at aversion `a` gives the claim's lower end, which its value exceeds by `spare`."""
    if a is None or spare < 0:
        return spare >= 0
    return a >= level if kind == "erm" else level * exp.below(int(a * spare * exp.one)) >= exp.one
