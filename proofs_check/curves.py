"""Lower curves f and upper curves h with f <= Val <= h.

Under its named actions f is a submartingale, bounded by 1 and at most 0 on losing runs. Under every strategy h is a
supermartingale, at least 0 and at least 1 on runs whose wealth tends to infinity.
"""

from itertools import groupby

from .curve import COLUMNS, UNITS, Curve
from .errors import Rejected, show
from .model import Model, check_closed
from .rationals import Rational, spell, total
from .reading import Json, array, mapping, one_of, record
from .sizes import enforce
from .sweep import Sum, Term

WINDOW = 256  # A range is swept this many pieces at a time, which keeps its numbers in the processor's cache.


class Curves:
    """Checks C1 to C10, and then tells what the two families of curves prove about Val."""

    def __init__(self, model: Model, proof: Json) -> None:
        lower = mapping(proof["lower"], "the lower curves")
        upper = record(proof["upper"], "the family of upper curves", lower)
        check_closed(model, lower, "the family of curves")
        pieces = {}
        for state in lower:
            f = record(lower[state], "a lower curve", (*COLUMNS, "actions"), UNITS)
            h = record(upper[state], "an upper curve", COLUMNS, UNITS)
            pieces[state] = len(array(f["starts"], "the starts")) + len(array(h["starts"], "the starts")) + 2
        enforce("pieces", sum(pieces.values()), "the proof")
        work = sum(pieces[s] + pieces[t] for s, _, t, _, _ in model.rows() if s in pieces)
        enforce("work", work, "the check of the curves")
        self.states, held = lower.keys(), 0
        self.areas: dict[str, Rational] = {}
        self.lower: dict[str, Curve] = {}
        self.upper: dict[str, Curve] = {}
        for state in self.states:
            self.lower[state] = Curve(lower[state], f"the lower curve of {show(state)}", held)
            self.upper[state] = Curve(upper[state], f"the upper curve of {show(state)}", self.lower[state].held)
            held = self.upper[state].held
        for state in self.states:
            check_lower(model, self.lower, state, lower[state]["actions"])
            check_upper(model, self.upper, state)

    def at_least(self, state: str, wealth: Rational) -> Rational:
        return self.lower[state].value(wealth)

    def at_most(self, state: str, wealth: Rational) -> Rational:
        return self.upper[state].value(wealth)

    def area(self, state: str) -> Rational:
        if state not in self.areas:  # A list of claims may ask many times.
            self.areas[state] = self.upper[state].integral() - self.lower[state].integral()
        return self.areas[state]

    def check_needs(self, state: str, prob: Rational, wealth: Rational) -> None:
        """W(state, prob) >= wealth, because h < prob on some interval that ends at that wealth."""
        h = self.upper[state]
        limit, rising = h.value(wealth, from_left=True), h.slopes[h.piece(wealth, from_left=True)] > 0
        if not (limit < prob or (limit == prob and rising)):
            raise Rejected(
                f"the upper curve of {show(state)} must lie below {spell(prob)} just before wealth {spell(wealth)},"
                f" but tends to {spell(limit)}"
            )


def check_lower(model: Model, family: dict[str, Curve], state: str, named: object) -> None:
    """C4 to C7: f <= 1, f <= 0 on the leftmost piece, and f(s, x) <= sum of p * f(t, rho x + g) under its action."""
    f, what = family[state], f"the lower curve of {show(state)}"
    if f.extremes()[1] > 1:
        raise Rejected(f"{what} must be at most 1")
    if f.heights[0] > 0:
        raise Rejected(f"{what} must be at most 0 on its leftmost piece")
    actions = array(named, f"the actions of {what}", len(f.heights))
    runs: dict[str, list[tuple[int, int]]] = {}  # For each action, the ranges of pieces that name it.
    end, label = 0, f"an action of {what}"
    for action, run in groupby(actions):
        begin, end = end, end + len(list(run))
        runs.setdefault(one_of(action, label, model.actions[state]), []).append((begin, end))
    for action, ranges in runs.items():
        _check_inequality(model, family, state, action, ranges, sign=1)


def check_upper(model: Model, family: dict[str, Curve], state: str) -> None:
    """C8 to C10: h >= 0, h >= 1 on the rightmost piece, and h(s, x) >= sum of p * h(t, rho x + g) for every action."""
    h, what = family[state], f"the upper curve of {show(state)}"
    if h.extremes()[0] < 0:
        raise Rejected(f"{what} must be at least 0")
    if h.grain * h.heights[-1] < 1:
        raise Rejected(f"{what} must be at least 1 on its rightmost piece")
    for action in model.actions[state]:
        _check_inequality(model, family, state, action, [(0, len(h.heights))], sign=-1)


def _check_inequality(
    model: Model, family: dict[str, Curve], state: str, action: str, ranges: list[tuple[int, int]], sign: int
) -> None:
    """sign * (the action's expectation - the state's curve) >= 0 on each range of the curve's pieces."""
    curve = family[state]
    successors = [Term(sign * p, family[t], model.interest, g) for t, p, g in model.actions[state][action]]
    difference = Sum([Term(Rational(-sign), curve, Rational(1), Rational(0)), *successors])
    for begin, end in ((i, min(i + WINDOW, last)) for first, last in ranges for i in range(first, last, WINDOW)):
        start = difference.scale * curve.starts[begin - 1] if begin > 0 else difference.first
        stop = difference.scale * curve.starts[end - 1] if end < len(curve.heights) else difference.last
        if found := difference.violation(start, stop):
            x, from_left = found
            expected = total(sign * t.weight * t.curve.value(t.factor * x + t.gain, from_left) for t in successors)
            raise Rejected(
                f"state {show(state)}, action {show(action)}, {'just before' if from_left else 'at'} wealth {spell(x)}:"
                f" the {'lower' if sign > 0 else 'upper'} curve is {spell(curve.value(x, from_left))},"
                f" {'above' if sign > 0 else 'below'} the expectation {spell(expected)} one step later"
            )
