"""The model that a claim is about, and the two models that the checker derives from it."""

import hashlib
import json
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from .errors import Rejected, show
from .rationals import Rational, rational, spell, total, width
from .reading import Json, array, mapping, one_of, record, text
from .sizes import enforce

END = "end"  # The state that follows the last layer of a horizon.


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

    def named(self, state: str) -> str:
        """A state of the claim, as a verdict calls it."""
        return "the random start" if self.is_drawn else f"state {show(state)}"

    def rows(self) -> Iterable[Row]:
        kept = 3 if self.interest is not None else 4
        return ((s, a, *o[:kept]) for s, actions in self.actions.items() for a, each in actions.items() for o in each)

    def floored(self, wealth: Rational) -> Rational:
        return wealth if self.floor is None else max(self.floor, wealth)

    def plain_interest(self, what: str) -> Rational:
        """M5: returns, and the paper's constructions, exist only in a plain model."""
        if self.interest is None or self.floor is not None or self.debt_interest is not None:
            raise Rejected(f"{what} needs a model with one interest factor and no floor")
        return self.interest


def read_model(raw: object, by_layers: bool = False) -> Model:
    """M1 to M4: factors exceed 1, each action has a probability distribution, and each state has an action."""
    fields = record(raw, "the model", ["interest", "outcomes"], ["floor", "debt_interest"])
    least = 0 if by_layers else 1

    def read_factor(raw: object, what: str) -> Rational:
        if (factor := rational(raw, what)) <= least:
            raise Rejected(f"{what} must exceed {least}, but is {spell(factor)}")
        return factor

    interest = None if fields["interest"] is None else read_factor(fields["interest"], "the interest")
    debt = read_factor(fields["debt_interest"], "the interest on debt") if "debt_interest" in fields else None
    model = Model({}, interest, rational(fields["floor"], "the floor") if "floor" in fields else None, debt)
    rows, length = array(fields["outcomes"], "the outcomes"), 5 if interest else 6
    enforce("states", len({text(array(row, "an outcome", length)[0], "a name") for row in rows}), "the model")
    shared = width(*filter(None, (interest, debt, model.floor)))
    enforce("bytes", len(rows) * shared, "the model, with its interest in every outcome,")
    for state, action, target, probability, gain, *own in rows:
        factor = interest or read_factor(own[0], "the factor of an outcome")
        numbers = rational(probability, "a probability"), rational(gain, "a gain"), factor, debt or factor
        outcome = Outcome(text(target, "a name"), *numbers)
        model.actions.setdefault(state, {}).setdefault(text(action, "a name"), []).append(outcome)
    for state, actions in model.actions.items():
        for action, outcomes in actions.items():
            check_distribution([o.probability for o in outcomes], f"state {show(state)}, action {show(action)}")
    check_closed(model, model.actions, "the model")
    return model


def check_distribution(probabilities: list[Rational], what: str) -> None:
    if any(probability <= 0 for probability in probabilities):
        raise Rejected(f"the probabilities of {what} must be positive")
    if (mass := total(probabilities)) != 1:
        raise Rejected(f"the probabilities of {what} sum to {spell(mass)}, not 1")


def check_closed(model: Model, states: Collection[str], what: str) -> None:
    """A proof may leave states out, but none that can follow a state it covers."""
    if not states:
        raise Rejected(f"{what} has no state")
    for state in states:
        for outcomes in model.actions[one_of(state, f"a state of {what}", model.actions)].values():
            for outcome in outcomes:
                if outcome.target not in states:
                    raise Rejected(f"{what} lacks state {show(outcome.target)}, which can follow {show(state)}")


def model_hash(
    interest: Rational | None, rows: Iterable[Row], floor: Rational | None = None, debt_interest: Rational | None = None
) -> str:
    """SHA-256 of the interest, the sorted rows with repeated ones added up, and what else the model has."""
    merged: dict[tuple[str, ...], Rational] = {}
    for state, action, target, probability, *step in rows:
        key = (state, action, target, *map(spell, step))
        merged[key] = total([merged[key], probability]) if key in merged else probability
    table = sorted([*key[:3], spell(probability), *key[3:]] for key, probability in merged.items())
    rate, *more = (None if number is None else spell(number) for number in (interest, floor, debt_interest))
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
                action: [Outcome(layer_name(step + 1, t) if step + 1 < horizon else END, *rest) for t, *rest in each]
                for action, each in actions.items()
            }
    return layers
