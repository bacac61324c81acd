"""Entropic risk. A row bounds the best ERM at one aversion, of the return with its first reward discounted too."""

from itertools import pairwise
from operator import mul

from .errors import Rejected, show
from .exponential import Exp
from .model import Model
from .rationals import Rational, common_denominator, rational, spell, width
from .reading import Json, array, flag, one_of, record
from .sizes import enforce

NAMES = {"erm": "entropic risk measure at aversion", "evar": "entropic value-at-risk at risk"}
LOWER, UPPER = -1, 1


def read_rows(model: Model, raw: object, side: int, horizon: int | None) -> list[Json]:
    """X2 to X4. An aversion of None is infinite. A row's course is its steps to row 0 or to a loop, and to which."""
    rows: list[Json] = [{"aversion": None if side == LOWER else 0, "values": dict.fromkeys(model.actions, 0)}]
    courses, needed = [(0, False)], horizon and horizon + model.is_drawn
    for own, entry in enumerate(array(raw, "the rows"), 1):
        row = record(entry, "a row", ["aversion", "values", "next", "first", *["actions"] * (side == LOWER)])
        a = None if side == LOWER and row["aversion"] is None else rational(row["aversion"], "an aversion")
        values = {s: rational(v, "a value") for s, v in record(row["values"], "a row", [], model.actions).items()}
        record(row.get("actions", values), "the actions of a row", values)
        if type(later := row["next"]) is not int or not 0 <= later <= own or (a and a < 0):
            raise Rejected(f"row {own} needs an aversion from 0 on, and a next row from 0 to {own}")
        if needed and later == own and any(side * value < 0 for value in values.values()):
            raise Rejected(f"row {own} reads itself, so with a horizon it must also bound a return of 0")
        steps, loops = (0, True) if later == own else (courses[later][0] + 1, courses[later][1])
        if flag(row["first"], "first") and not (steps == needed or (loops and steps <= (needed or steps))):
            raise Rejected(f"row {own} is a first row, but does not have the claim's number of steps")
        rows.append(row | {"aversion": a, "values": values})
        courses.append((steps, loops))
    return rows


def check_rows(model: Model, rows: list[Json], side: int, exp: Exp) -> list[tuple[Rational, Json]]:
    """X5, X6, and the first rows. A gap is how far v lies on its side of (g + w(t)) / rho, made an integer."""
    numbers = [*(gain for *_, gain in model.rows()), *(value for row in rows for value in row["values"].values())]
    scale, work, table = common_denominator(numbers), 0, {}
    enforce("bytes", len(numbers) * width(scale), "the rows in integers")
    for key, each in (((s, a), each) for s, actions in model.actions.items() for a, each in actions.items()):
        whole = common_denominator(o.probability for o in each)
        table[key] = [int(o.probability * whole) for o in each], [(o.target, int(o.gain * scale)) for o in each]
    scaled = [{state: int(value * scale) for state, value in row["values"].items()} for row in rows]
    for own, row in enumerate(rows[1:], 1):
        a, b, w = row["aversion"], rows[row["next"]]["aversion"], scaled[row["next"]]
        for state, v in scaled[own].items():
            rho = next(iter((actions := model.actions[state]).values()))[0].factor  # That of a draw is 1.
            if b is not None and (a is None or side * (a - rho * b) < 0):
                raise Rejected(f"row {own} reads an aversion on the wrong side of its own, discounted by one step")
            top, bottom = side * int(rho.numerator), side * int(rho.denominator)
            rate = a and a * exp.one / (scale * rho.numerator)  # It turns a gap into an argument of `exp`.
            for action in [one_of(row["actions"][state], "an action of a row", actions)] if side == LOWER else actions:
                weights, moves = table[state, action]
                enforce("work", work := work + len(moves) * exp.bits, "the check of the rows")
                if len(gaps := [top * v - bottom * (g + w[t]) for t, g in moves if t in w]) < len(moves):
                    raise Rejected(f"the next row of row {own} lacks a state that can follow {show(state)}")
                if not _holds(weights, gaps, rate, side, exp):
                    raise Rejected(f"the value of {show(state)} in row {own} fails under action {show(action)}")
    return [(row["aversion"], row["values"]) for row in rows[1:] if row["first"]]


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
    def __init__(self, model: Model, proof: Json, horizon: int | None) -> None:
        """X1: it keeps the first rows of both sides, once all rows are checked."""
        rho, bits = model.plain_interest("a return"), record(proof, "the proof", ["bits", "lower", "upper"])["bits"]
        if type(bits) is not int or bits < 6:
            raise Rejected("bits must be an integer from 6 on")
        if model.must_end or model.is_worst or (horizon and model.stops.terminal):
            raise Rejected("entropic rows take no worst, no runs that must end, and no terminal gains at a horizon")
        enforce("work", bits**3, "the precision")
        self.exp, self.work, self.span = Exp(bits), 0, span(model, rho, horizon)
        self.lower = check_rows(model, read_rows(model, proof["lower"], LOWER, horizon), LOWER, self.exp)
        self.upper = check_rows(model, read_rows(model, proof["upper"], UPPER, horizon), UPPER, self.exp)

    def check(self, claim: Json, state: str, k: Rational) -> None:
        """X7 to X9. The claim's return is k times that of the rows. A room is from a row up to the upper end."""
        kind, exp, self.work = claim["kind"], self.exp, self.work + len(self.lower + self.upper) * self.exp.bits
        enforce("work", self.work, "the check of the claims")
        if (level := claim["aversion"] * k if kind == "erm" else claim["risk"]) <= 0 or claim.get("risk", 1) > 1:
            raise Rejected("an aversion must be positive, and a risk must lie in (0, 1]")
        if not any(attains(kind, level, a, v[state] - claim["lower"] / k, exp) for a, v in self.lower if state in v):
            raise Rejected(f"no first row gives the lower end of the {kind} claim")
        rooms = sorted((a, claim["upper"] / k - values[state]) for a, values in self.upper if state in values)
        if not (any(a <= level and u >= 0 for a, u in rooms) if kind == "erm" else self._caps(level, rooms)):
            raise Rejected(f"the first rows do not give the upper end of the {kind} claim")

    def _caps(self, risk: Rational, rooms: list[tuple[Rational, Rational]]) -> bool:
        """X9: ln(risk) <= aversion * room, from 0 to the last row's aversion. Beyond that, room >= 0 will do."""
        ends = (max(b * u, min(a * u, b * v) - (self.span * (b - a)) ** 2 / 32) for (a, u), (b, v) in pairwise(rooms))
        is_between = all(self.exp.below(int(end * self.exp.one // 1)) >= risk * self.exp.one for end in ends)
        return is_between and len(rooms) > 0 and rooms[0][0] == 0 and rooms[-1][1] >= 0


def span(model: Model, rho: Rational, horizon: int | None) -> Rational:
    """X9: no two returns differ by more."""
    gains, growing = [gain for *_, gain in model.rows()], horizon if horizon and rho < 1 else 0
    enforce("digits", growing * len(spell(rho)), "the discount over the horizon")
    sums = ([horizon / rho**growing] if horizon else []) + ([1 / (rho - 1)] if rho > 1 else [])
    return (max(gains) - min(gains)) * min(sums)


def attains(kind: str, level: Rational, a: Rational | None, spare: Rational, exp: Exp) -> bool:
    """X7, X8: whether a lower row at aversion `a` gives the claim's lower end, which its value exceeds by `spare`."""
    if a is None or spare < 0:
        return spare >= 0
    return a >= level if kind == "erm" else level * exp.below(int(a * spare * exp.one)) >= exp.one
