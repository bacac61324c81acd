"""Among the strategies that attain an exact answer, one with a good mean.

Many actions may carry a lower curve: once a target is safe, or out of reach, nearly all do. The search names whichever
it met first, and may waste a tenth of the mean by it. This names other actions and changes no height, so the proof
proves what it did.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from operator import itemgetter

from gmpy2 import mpq

from ...budget import OutOfBudget
from ...certificate import Json
from ...certificate.claims import MeanRow
from ...fixed_points.linear import Option, maximise
from ...model.horizon import has_layers
from ...numbers import ceil, floor
from ..drafts.curve import Curve, compact
from ..problem import Problem
from .lookahead import Place
from .table import is_affordable

# Outcomes read. An endless run seldom reaches few wealths, so there less is wasted on finding that out.
MOST_READS, MOST_READS_ENDLESS = 300_000, 10_000
MOST_PIECES = 50_000  # Of all lower curves. Reading more would cost a noticeable part of the search.
MOST_BITS = 256  # Of a wealth's denominator. A longer one would lengthen every number of its curve in the check.

Choice = tuple[mpq, str]  # An action, and the wealth up to which it carries the curve from some place on.
Change = tuple[mpq | None, mpq | None, str]  # From one wealth to just before another. None is infinite.


def thrifty(problem: Problem, proof: Json, start: Place) -> Json:
    """The proof with the best actions for the mean wherever the outcome is decided, and if it can, on the way there.

    In each of two steps, let a sure action gain 1 and a fair bet gain 0 or 4. The best value-at-risk at risk
    1/2 is 5: bet, and after a win take the 1. After a loss 5 is out of reach, so any action
    attains the claim. This names the bet there, whose mean is 2 and not 1.
    """
    if sum(len(curve["starts"]) for curve in proof["lower"].values()) > MOST_PIECES or not problem.exact_means:
        return proof
    rework = _Rework(problem, proof["lower"], problem.exact_means)
    changes = {state: list(rework.decided(state)) for state in problem.arena.states}
    for (state, wealth), (stop, action) in rework.on_the_way(start).items():
        changes[state].append((wealth, stop, action))
    return proof | {"lower": {state: _renamed(raw, changes[state]) for state, raw in proof["lower"].items()}}


class _Rework:
    def __init__(self, problem: Problem, lower: Json, means: dict[str, MeanRow]) -> None:
        self.problem, self.arena, self.raw, self.means = problem, problem.arena, lower, means
        self.curves = {state: Curve.from_json(raw) for state, raw in lower.items()}
        self.of_shortfall = any(curve.slopes[0] for curve in self.curves.values())
        self.reads = MOST_READS if has_layers(self.arena) else MOST_READS_ENDLESS

    def decided(self, state: str) -> Iterator[Change]:
        """Below L and from U on, whatever is played. The ends move outward to the curve's lattice."""
        vectors, raw, curve, action = (
            self.problem.vectors,
            self.raw[state],
            self.curves[state],
            self.means[state].action,
        )
        origin, unit = mpq(raw.get("origin", 0)), mpq(raw.get("wealth_unit", 1))
        lands = (o.need(self.curves[o.target].starts[-1]) for o in self.arena.actions[state][action])
        safe = max(vectors.U[state], curve.starts[-1], *lands)
        yield origin + unit * ceil((safe - origin) / unit), None, action
        if not self.of_shortfall:  # Below L the shortfall is the mean itself, so there the search has seen to that.
            hopeless = min(vectors.L[state], curve.starts[0])
            yield None, origin + unit * floor((hopeless - origin) / unit), action

    def on_the_way(self, start: Place) -> dict[Place, Choice]:
        """Of the actions that carry the curves, the best for the mean at each open place, unless those are too many."""
        vectors, discount = self.problem.vectors, 1 / self.arena.interest

        def is_open(state: str, wealth: mpq) -> bool:
            return vectors.L[state] <= wealth < vectors.U[state]

        places = [start] if is_open(*start) else []
        index, choices, options = {start: 0}, list[list[Choice]](), list[list[Option]]()
        for state, wealth in places:  # The list grows as the loop finds new places.
            if self.reads < 0 or wealth.denominator.bit_length() > MOST_BITS or self.problem.budget.spent():
                return {}
            choices.append(list(self.carriers(state, wealth)))
            options.append([])
            for _, action in choices[-1]:
                gain, onward = mpq(0), dict[int, mpq]()
                for o in self.arena.actions[state][action]:
                    gain += o.probability * o.gain
                    if is_open(*(place := (o.target, o.after(wealth)))):
                        if (j := index.setdefault(place, len(places))) == len(places):
                            places.append(place)
                        onward[j] = onward.get(j, 0) + discount * o.probability
                    else:
                        gain += discount * o.probability * self.means[o.target].lower
                options[-1].append(Option(gain, onward))
        try:
            best = (
                maximise(options, self.problem.budget)[1] if places and all(options) and is_affordable(options) else []
            )
        except OutOfBudget:
            return {}
        return {place: each[k] for place, each, k in zip(places, choices, best, strict=False)}

    def carriers(self, state: str, wealth: mpq) -> Iterator[Choice]:
        """The actions under which the checker's inequality holds from this wealth to the next breakpoint."""
        own, weight = self.curves[state], 1 / self.arena.interest if self.of_shortfall else 1
        height, slope, end = _line(own, wealth)
        for action, outcomes in self.arena.actions[state].items():
            self.reads -= len(outcomes)
            spare, rise, stops = -height, -slope, [self.problem.vectors.U[state], *end]
            for o in outcomes:
                there, steep, edge = _line(self.curves[o.target], o.after(wealth))
                spare, rise = spare + weight * o.probability * there, rise + weight * o.probability * steep * o.factor
                stops += map(o.need, edge)
            if spare >= 0 and spare + rise * (min(stops) - wealth) >= 0:
                yield min(stops), action


def _line(curve: Curve, wealth: mpq) -> tuple[mpq, mpq, list[mpq]]:
    """The height and the slope at a wealth, and where that piece ends, unless it is the last."""
    piece = bisect_right(curve.starts, wealth)
    return curve.at(wealth), curve.slopes[piece], curve.starts[piece : piece + 1]


def _renamed(raw: Json, changes: list[Change]) -> Json:
    """The same curve with other actions. Of two changes that overlap, the one that begins later holds."""
    curve, origin = Curve.from_json(raw), mpq(raw.get("origin", 0))
    wealth_unit, height_unit = (mpq(raw.get(name, 1)) for name in ("wealth_unit", "height_unit"))
    begins = sorted((change for change in changes if change[0] is not None), key=itemgetter(0))
    below = next((change for change in changes if change[0] is None), None)

    def action_at(wealth: mpq) -> str:
        begun = bisect_right(begins, wealth, key=itemgetter(0))
        _, stop, action = begins[begun - 1] if begun else below or (None, wealth, "")
        return action if stop is None or wealth < stop else raw["actions"][bisect_right(curve.starts, wealth)]

    old, edges = set(curve.starts), {end for change in changes for end in change[:2] if end is not None}
    points = sorted(old | edges)
    named = [action_at(wealth) for wealth in (points[0] - 1, *points)]
    kept = [(x, now) for x, (before, now) in zip(points, pairwise(named), strict=True) if x in old or before != now]
    heights = [curve.at(x) / height_unit for x, _ in kept]
    leftmost = (curve.heights[0] + curve.slopes[0] * (kept[0][0] - curve.starts[0])) / height_unit
    return raw | {
        "starts": [compact((x - origin) / wealth_unit) for x, _ in kept],
        "heights": list(map(compact, [leftmost, *heights])),
        "slopes": [raw["slopes"][0], *(raw["slopes"][bisect_right(curve.starts, x)] for x, _ in kept)],
        "actions": [named[0], *(action for _, action in kept)],
    }
