"""Staircases f <= Val <= h, for runs that must end. They rise with wealth, so one wealth decides for a whole step.

A lower step says "from this wealth on, at least this height". It is checked where it begins. Its *level* is its height
and then minus its rank, and some outcome must lead to a higher level. So no run circles for ever while f is positive.
An upper step says "below this wealth, at most this height". It is checked where it ends.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
from typing import Any

from .errors import Rejected, show
from .model import OVER, Model, Outcome, add, check_closed
from .rationals import Rational, ceil, rational, rationals, spell, total, width
from .reading import columns, integers, mapping, one_of, record, texts
from .sizes import enforce, limit

Level = tuple[Rational, int]


class Steps:
    """Reads V2 and V3. Once `check` has passed, it tells what the steps prove about Val."""

    def __init__(self, raw: object) -> None:
        proof = record(raw, "the proof", ["height_unit", "at_least", "at_most", "otherwise"], ["decay"])
        self.decays = [proof["decay"]] if "decay" in proof else []
        unit, zero, one = rational(proof["height_unit"], "the unit of heights"), Rational(0), Rational(1)
        self.states = mapping(proof["otherwise"], "the actions outside the steps")
        # For each state the wealths of its steps, and one more level or height. In `OVER`, Val jumps from 0 to 1 at 0.
        self.lower: dict[str, tuple[list[Rational], list[Level]]] = defaultdict(lambda: ([], [(zero, 0)]))
        self.upper: dict[str, tuple[list[Rational], list[Rational]]] = defaultdict(lambda: ([], [one]))
        self.lower[OVER], self.upper[OVER] = ([zero], [(zero, 0), (one, 0)]), ([zero], [zero, one])

        states, wealths, heights, actions, ranks = columns(proof["at_least"], "a lower step", 5)
        levels = zip(_scaled(heights, unit), [-rank for rank in integers(ranks, "a rank")], strict=True)
        wealths = rationals(wealths, "the wealth of a step")
        self.lower_steps = list(zip(texts(states, "a name"), wealths, levels, actions, strict=True))
        states, wealths, heights, actions = columns(proof["at_most"], "an upper step", 4)
        finite = iter(rationals([x for x in wealths if x != "inf"], "the wealth of a step"))
        ends = [None if x == "inf" else next(finite) for x in wealths]
        self.upper_steps = list(zip(texts(states, "a name"), ends, _scaled(heights, unit), actions, strict=True))
        enforce("pieces", len(self.lower_steps) + len(self.upper_steps), "the proof")

        for state in {step[0] for step in (*self.lower_steps, *self.upper_steps)}:
            one_of(state, "the state of a step", self.states)
        for state, wealth, level, _ in self.lower_steps:
            self.lower[state][0].append(wealth)
            self.lower[state][1].append(level)
        for state, end, height, _ in self.upper_steps:
            if end is None:
                self.upper[state][1][-1] = height
            else:
                self.upper[state][0].append(end)
                self.upper[state][1].insert(-1, height)
        sides: list[tuple[str, tuple[list[Any], list[Any]]]] = [*self.lower.items(), *self.upper.items()]
        for state, side in sides:
            if any(column != sorted(column) for column in side):
                raise Rejected(f"the steps of {show(state)} must not fall, in wealth or in level")
        if any(not 0 <= height <= 1 for _, _, height, _ in self.upper_steps):
            raise Rejected("the height of an upper step must lie in [0, 1]")

    def check(self, model: Model) -> None:
        """V1, V4 to V7. The best strategy names the action of a lower step, and the worst that of an upper one."""
        self.model = model
        check_closed(model, self.states, "the proof")
        for state, action in self.states.items():
            one_of(action, "the action outside the steps", model.actions[state])
        size = {state: sum(map(len, model.actions[state].values())) for state in self.states}
        enforce("work", sum(size[step[0]] for step in (*self.lower_steps, *self.upper_steps)), "the check of the steps")
        for state, wealth, level, named in self.lower_steps:
            if model.floor is not None and wealth < model.floor:
                raise Rejected(f"a lower step of {show(state)} begins below the floor")
            for action in self._actions(state, named, model.is_worst):
                self._check_lower(state, action, wealth, level)
        bounds = [_check_decay(model, self.states, decay) for decay in self.decays]
        for state, end, height, named in self.upper_steps:
            actions = self._actions(state, named, not model.is_worst)
            if any(
                bound(state, first) <= height for bound in bounds for first in self.upper[state][0][:1] if first == end
            ):
                continue
            if end is None or model.floor is None or end > model.floor:
                for action in actions:
                    self._check_upper(state, action, end, height)

    def _actions(self, state: str, named: object, is_every: bool) -> list[str]:
        if is_every and named is not None:
            raise Rejected(f"a step of {show(state)} that holds under every action must name none")
        actions = self.model.actions[state]
        return list(actions) if is_every else [one_of(named, "the action of a step", actions)]

    def _check_lower(self, state: str, action: str, wealth: Rational, level: Level) -> None:
        terms, has_progress = [], False
        for outcome in self.model.actions[state][action]:
            wealths, levels = self.lower[outcome.target]
            reached = levels[bisect_right(wealths, outcome.after(wealth))]
            terms.append(outcome.probability * reached[0])
            has_progress |= reached > level
        if (expected := add(terms)) < level[0] or not has_progress:
            where = f"state {show(state)}, action {show(action)}, at wealth {spell(wealth)}: the lower step"
            if expected < level[0]:
                raise Rejected(f"{where} is {spell(level[0])}, above the expectation {spell(expected)} one step later")
            raise Rejected(f"{where} makes no progress, since no outcome leads to a higher level")

    def _check_upper(self, state: str, action: str, end: Rational | None, height: Rational) -> None:
        outcomes = self.model.actions[state][action]
        if (expected := add([o.probability * self._below(o, end) for o in outcomes])) > height:
            raise Rejected(
                f"state {show(state)}, action {show(action)},"
                f" just before wealth {'inf' if end is None else spell(end)}:"
                f" the upper step is {spell(height)}, below the expectation {spell(expected)} one step later"
            )

    def _below(self, outcome: Outcome, end: Rational | None) -> Rational:
        """The most that h is after the outcome, from a wealth below the end."""
        wealths, heights = self.upper[outcome.target]
        return heights[-1 if end is None else bisect_left(wealths, outcome.after(end))]

    def at_least(self, state: str, wealth: Rational) -> Rational:
        wealths, levels = self.lower[state]
        return levels[bisect_right(wealths, wealth)][0]

    def at_most(self, state: str, wealth: Rational) -> Rational:
        wealths, heights = self.upper[state]
        return heights[bisect_right(wealths, wealth)]

    def check_needs(self, state: str, prob: Rational, wealth: Rational) -> None:
        """W(state, prob) >= wealth."""
        wealths, heights = self.upper[state]
        if (height := heights[bisect_left(wealths, wealth)]) >= prob:
            raise Rejected(
                f"the upper steps of {show(state)} must lie below {spell(prob)} just before wealth {spell(wealth)},"
                f" but are at {spell(height)}"
            )

    def check_never(self, state: str, prob: Rational) -> None:
        """V9: no wealth is enough. Either h stays below the probability, or that is 1 and the states form two sets.

        Some are sure from a wealth M on, and the others are not even with M and the largest loss. Those never are: on
        its way to the first set, a run that is sure would have that excess to spare.
        """
        if self.upper[state][1][-1] < prob:
            return
        sure = {s: self.lower[s][0][-1] for s in (OVER, *self.states) if self.lower[s][1][-1][0] == 1}
        outcomes = [o for s in self.states for each in self.model.actions[s].values() for o in each]
        beyond = self.model.floored(max(sure.values())) + max(Rational(0), *(-o.gain for o in outcomes))
        is_split = all(s in sure or self.at_most(s, beyond) < 1 for s in self.states)
        if prob < 1 or state in sure or not is_split or any(o.factor != 1 or o.debt_factor != 1 for o in outcomes):
            raise Rejected(f"the steps do not show that no wealth gives {show(state)} the probability {spell(prob)}")

    def area(self, state: str, first: Rational, last: Rational) -> Rational:
        """V8: between the two staircases, from one wealth to another."""
        inner = {x for x in (*self.lower[state][0], *self.upper[state][0]) if first < x < last}
        edges = pairwise([first, *sorted(inner), max(first, last)])
        return add([(b - a) * (self.at_most(state, a) - self.at_least(state, a)) for a, b in edges])


def _check_decay(model: Model, states: Collection[str], raw: object) -> Callable[[str, Rational], Rational]:
    """V10: weight(s) * base**floor(x / unit) never rises on average. This returns its most below a wealth."""
    fields = record(raw, "the decay", ["unit", "base", "weights"])
    unit, base = rational(fields["unit"], "the unit of the decay"), rational(fields["base"], "the base of the decay")
    weights = {s: rational(w, "a weight") for s, w in record(fields["weights"], "the weights", states).items()}
    if unit <= 0 or base < 1 or min(weights.values()) < 0:
        raise Rejected("a decay has a positive unit, a base of at least 1, and no negative weight")

    def after(state: str, units: int) -> Rational:
        exponent = max(units, -limit("digits") // (4 * width(base) + 4))  # A higher power only weakens the bound.
        enforce("digits", exponent * width(base), "a power of the base")
        return weights.get(state, 1) * base**exponent

    for state in states:
        for action, outcomes in model.actions[state].items():
            expected = total(o.probability * after(o.target, ceil(o.gain / unit)) for o in outcomes)
            if expected > weights[state] or any(o.factor != 1 or o.debt_factor != 1 for o in outcomes):
                raise Rejected(f"the decay needs factors of 1, and must not rise under {show(action)} in {show(state)}")
    return lambda state, wealth: after(state, ceil(wealth / unit) - 1)


def _scaled(column: Sequence[object], unit: Rational) -> list[Rational]:
    heights = rationals(column, "the height of a step")
    enforce("bytes", len(heights) * width(unit), "the proof, with its unit in every height,")
    return heights if unit == 1 else [unit * height for height in heights]
