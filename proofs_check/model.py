"""The model that a claim is about, and the models that a policy and a horizon make of it."""

import hashlib
import json
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from .errors import Rejected, show
from .rationals import Rational, rational, rationals, spell, total, width
from .reading import Json, array, columns, mapping, one_of, record, texts
from .sizes import enforce

END = "end"  # The state that follows the last layer of a horizon.
OVER = ""  # What follows an end. It is no state.
STOPS = "ends", "terminal", "final"
FEW = 8  # A sum of so few numbers cannot outgrow the limit on digits by much.


class Outcome(NamedTuple):
    """It takes wealth x to ``factor * x + gain``, with `debt_factor` instead where x < 0. Both are positive."""

    target: str
    probability: Rational
    gain: Rational
    factor: Rational
    debt_factor: Rational

    def after(self, wealth: Rational) -> Rational:
        return (self.debt_factor if wealth < 0 else self.factor) * wealth + self.gain

    def need(self, wealth: Rational) -> Rational:
        """The inverse of `after`."""
        return (wealth - self.gain) / (self.debt_factor if wealth < self.gain else self.factor)


Actions = dict[str, list[Outcome]]
Row = tuple[Any, ...]  # State, action, next state, probability and gain. Then a factor, if the model has no interest.


class Stops(NamedTuple):
    """A run stops in the `ends`. There, or at a horizon, it earns the state's `terminal` gain, and needs `final`."""

    ends: frozenset[str] | None = None
    terminal: Mapping[str, Rational] = {}
    final: Rational | None = None


class Model(NamedTuple):
    """`interest` is None if each outcome has its own factor. A run is ruined once its wealth is below the `floor`.

    One that `playing` has derived holds its horizon, and has `keys`: its own name for each state of the claim.
    """

    actions: dict[str, Actions]
    interest: Rational | None
    floor: Rational | None
    debt_interest: Rational | None
    keys: dict[str, str] | None = None
    is_drawn: bool = False  # Whether the claim's one state is a random start.
    stops: Stops = Stops()
    must_end: bool = False  # Whether a run that never ends loses.
    is_worst: bool = False  # Whether the claim is about the worst strategy.

    def named(self, state: str) -> str:
        """A state of the claim, as a verdict calls it."""
        return "the random start" if self.is_drawn else f"state {show(state)}"

    def rows(self) -> Iterable[Row]:
        kept = 3 if self.interest is not None else 4
        return ((s, a, *o[:kept]) for s, actions in self.actions.items() for a, each in actions.items() for o in each)

    def floored(self, wealth: Rational) -> Rational:
        return wealth if self.floor is None else max(self.floor, wealth)

    def need(self, state: str) -> Rational:
        """Z1: the least wealth with which a run that stops in this state wins."""
        final = self.floor or Rational(0) if self.stops.final is None else self.stops.final
        return self.floored(final - self.stops.terminal.get(state, 0))

    def last_step(self, outcome: Outcome) -> Outcome:
        """H1: it leads to `END`, which needs the floor or 0. So its gain makes up for what its next state needs."""
        target, probability, gain, *factors = outcome
        return Outcome(END, probability, gain + (self.floor or 0) - self.need(target), *factors)

    def plain_interest(self, what: str) -> Rational:
        """M5: returns, and the paper's constructions, exist only in a plain model."""
        if self.interest is None or any(x is not None for x in (self.floor, self.debt_interest, self.stops.final)):
            raise Rejected(f"{what} needs a model with one interest factor and no floor or final wealth")
        return self.interest


def read_model(raw: object, may_shrink: bool = False) -> Model:
    """M1 to M4: factors exceed 1, each action has a probability distribution, and each state has an action."""
    fields = record(raw, "the model", ["interest", "outcomes"], ["floor", "debt_interest", *STOPS])
    least = 0 if may_shrink else 1

    def read_factors(column: Iterable[object], what: str) -> list[Rational]:
        if (factors := rationals(list(column), what)) and min(factors) <= least:
            raise Rejected(f"{what} must exceed {least}, but is {spell(min(factors))}")
        return factors

    [interest] = [None] if fields["interest"] is None else read_factors([fields["interest"]], "the interest")
    [debt] = read_factors([fields["debt_interest"]], "the interest on debt") if "debt_interest" in fields else [None]
    floor = rational(fields["floor"], "the floor") if "floor" in fields else None
    table = columns(array(fields["outcomes"], "the outcomes"), "an outcome", 5 if interest else 6)
    states, names, targets = (texts(column, "a name") for column in table[:3])
    enforce("states", len(set(states)), "the model")
    shared = width(*filter(None, (interest, debt, floor)))
    enforce("bytes", len(states) * shared, "the model, with its interest in every outcome,")
    factors = [interest] * len(states) if interest else read_factors(table[5], "the factor of an outcome")
    numbers = rationals(table[3], "a probability"), rationals(table[4], "a gain"), factors
    outcomes = map(Outcome, targets, *numbers, [debt] * len(states) if debt else factors)
    actions: dict[str, Actions] = {state: {} for state in states}
    for state, action, outcome in zip(states, names, outcomes, strict=True):
        actions[state].setdefault(action, []).append(outcome)
    is_positive = min(numbers[0], default=1) > 0
    for state, choices in actions.items():
        for action, each in choices.items():
            if not (is_positive and add([o.probability for o in each]) == 1):
                check_distribution([o.probability for o in each], f"state {show(state)}, action {show(action)}")
    model = Model(actions, interest, floor, debt, stops=_read_stops(fields, actions))
    check_closed(model, actions, "the model")
    return model


def _read_stops(fields: Json, states: Collection[str]) -> Stops:
    """M6: ends and terminal gains name states, and then no state has the empty name."""
    if OVER in states and fields.keys() & STOPS:
        raise Rejected("a model with ends, terminal gains or a final wealth has no state with the empty name")
    ends = frozenset(one_of(state, "an end", states) for state in array(fields.get("ends", []), "the ends"))
    gains = mapping(fields.get("terminal", {}), "the terminal gains").items()
    terminal = {one_of(s, "the state of a terminal gain", states): rational(g, "a terminal gain") for s, g in gains}
    final = rational(fields["final"], "the final wealth") if "final" in fields else None
    return Stops(ends if "ends" in fields else None, {s: gain for s, gain in terminal.items() if gain}, final)


def add(numbers: list[Rational]) -> Rational:
    return numbers[0] if len(numbers) == 1 else total(numbers) if len(numbers) > FEW else sum(numbers, Rational(0))


def check_distribution(probabilities: list[Rational], what: str) -> None:
    if any(probability <= 0 for probability in probabilities):
        raise Rejected(f"the probabilities of {what} must be positive")
    if (mass := total(probabilities)) != 1:
        raise Rejected(f"the probabilities of {what} sum to {spell(mass)}, not 1")


def check_closed(model: Model, states: Collection[str], what: str) -> None:
    """A proof may leave states out, but none that can follow a state it covers."""
    if not states:
        raise Rejected(f"{what} has no state")
    for state in (state for state in states if state not in model.actions):
        one_of(state, f"a state of {what}", model.actions)
    following = {o.target for state in states for outcomes in model.actions[state].values() for o in outcomes}
    for target in sorted(following.difference(states, [OVER] * model.must_end)):
        before = next(s for s in states if any(o.target == target for each in model.actions[s].values() for o in each))
        raise Rejected(f"{what} lacks state {show(target)}, which can follow {show(before)}")


def model_hash(model: Model, has_own_factors: bool) -> str:
    """SHA-256 of the interest, the sorted rows with repeated ones added up, and what else the model has."""
    table: list[tuple[str, ...]] = []
    for state in sorted(model.actions):
        for action, outcomes in sorted(model.actions[state].items()):
            if len(outcomes) > 1 and len({o.target for o in outcomes}) < len(outcomes):
                merged: dict[Outcome, list[Rational]] = {}
                for outcome in outcomes:
                    merged.setdefault(outcome._replace(probability=Rational(0)), []).append(outcome.probability)
                outcomes = [outcome._replace(probability=total(chances)) for outcome, chances in merged.items()]
            rows = [(state, action, o.target, spell(o.probability), spell(o.gain)) for o in outcomes]
            table += sorted(
                [(*row, spell(o.factor)) for row, o in zip(rows, outcomes, strict=True)] if has_own_factors else rows
            )
    ends, terminal, _ = model.stops
    numbers = model.interest, model.floor, model.debt_interest, model.stops.final
    rate, *more, final = (None if number is None else spell(number) for number in numbers)
    if model.stops != Stops():
        gains = sorted([state, spell(gain)] for state, gain in terminal.items())
        return digest([rate, table, *more, None if ends is None else sorted(ends), gains, final])
    return digest([rate, table, *more] if any(more) else [rate, table])


def policy_hash(policy: Json) -> str:
    """SHA-256 of the sorted rows (state, action, weight) of a policy that P1 and P2 have accepted."""
    return digest(sorted([s, a, spell(rational(w, "a weight"))] for s, mix in policy.items() for a, w in mix.items()))


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()


def under_policy(model: Model, raw: object) -> Model:
    """P1, P2: the chain in which each state mixes its actions as the policy says."""
    policy = record(raw, "the policy", model.actions)
    chain, size = model._replace(actions={}), 0
    for state, actions in model.actions.items():
        what = f"the policy in {show(state)}"
        weights = {one_of(a, what, actions): rational(w, what) for a, w in mapping(policy[state], what).items()}
        check_distribution(list(weights.values()), what)
        size += sum(width(weight) * len(actions[action]) for action, weight in weights.items())
        enforce("bytes", size, "the model under the policy")
        chain.actions[state] = mixture(actions, weights)
    return chain


def mixture(actions: Actions, weights: dict[str, Rational]) -> Actions:
    """The one action that mixes these. A true mixture is named "mixed"."""
    mixed = [Outcome(t, weight * p, *step) for a, weight in weights.items() for t, p, *step in actions[a]]
    return {next(iter(weights)) if len(weights) == 1 else "mixed": mixed}


def read_horizon(claim: Json) -> int | None:
    if type(claim.get("horizon", 1)) is not int or claim.get("horizon", 1) < 1:
        raise Rejected("the horizon must be a positive integer")
    return claim.get("horizon")


def ending(model: Model) -> Actions:
    """H3: `END` must drive wealth away from the floor, or from 0, whatever the model's factors are."""
    is_plain = model.floor is None and model.debt_interest is None
    factor = model.interest if is_plain and model.interest and model.interest > 1 else Rational(2)
    return {"stay": [Outcome(END, Rational(1), -(model.floor or Rational(0)), factor, factor)]}


def layer_name(step: int, state: str) -> str:
    """H1: the state after so many steps."""
    return f"{step}:{state}"


def layered(model: Model, horizon: int) -> Model:
    """H1: a layer of states for each step. After `horizon` steps comes `END`, where the run's fate stays as it is."""
    names = [len(state) + len(target) for state, _, target, *_ in model.rows()]
    enforce("states", horizon * len(model.actions), "the layered model")
    enforce("pieces", horizon * len(names), "the number of outcomes in the layered model")
    enforce("bytes", horizon * sum(names), "the layered model")
    layers = model._replace(actions={END: ending(model)})
    for step in range(horizon):
        for state, actions in model.actions.items():
            layers.actions[layer_name(step, state)] = {
                action: [Outcome(layer_name(step + 1, t), *rest) for t, *rest in each]
                if step + 1 < horizon
                else list(map(model.last_step, each))
                for action, each in actions.items()
            }
    return layers
