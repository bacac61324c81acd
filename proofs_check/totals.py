"""The mean of the total gain until an end: for each state two ends, an action and a rank.

Ranks show that the strategies which the lower ends speak of do end, within a finite expected number of steps. Where the
mean is minus infinity, they show instead that a run may never end.
"""

from collections.abc import Callable

from .errors import Rejected, show
from .model import OVER, Model, Outcome, add, check_closed
from .rationals import Rational, rationals, spell
from .reading import columns, integers, one_of, texts

Gain = Callable[[str, Outcome], Rational]  # What an outcome of a state counts for, if not for its gain.


class Totals:
    """Reads O1. The states that `lower` and `upper` lack have the mean minus infinity."""

    def __init__(self, raw: object) -> None:
        states, lows, highs, actions, ranks = columns(raw, "a row of the totals", 5)
        self.states = dict(zip(texts(states, "a name"), actions, strict=True))
        if len(self.states) < len(states) or OVER in self.states:
            raise Rejected("the totals must have at most one row for each state")
        self.rank = dict(zip(states, integers(ranks, "a rank"), strict=True)) | {OVER: 0}
        finite = [i for i, (low, high) in enumerate(zip(lows, highs, strict=True)) if not low == high == "-inf"]
        names = [OVER, *(states[i] for i in finite)]
        self.lower, self.upper = (
            dict(zip(names, rationals([0, *(column[i] for i in finite)], "a mean"), strict=True))
            for column in (lows, highs)
        )

    def check(self, model: Model, least: Gain | None = None, most: Gain | None = None) -> None:
        """O2 to O5. The named action holds a lower end and all hold an upper one, or for the worst the reverse."""
        check_closed(model, self.states, "the totals")
        lower, upper, rank = self.lower, self.upper, self.rank
        for state, name in self.states.items():
            every = model.actions[state]
            named = {one_of(name, "the action of a mean", every): every[name]}
            from_below, from_above = (every, named) if model.is_worst else (named, every)
            if state not in lower:
                for action, outcomes in from_above.items():
                    self._check_endless(state, action, outcomes)
                continue
            for action, outcomes in from_below.items():
                worth = _worth(lower, state, outcomes, least)
                if worth is None or min([rank[o.target] for o in outcomes]) >= rank[state]:
                    raise Rejected(f"{_place(state, action)} must lead only to finite means, and may to a lower rank")
                if worth < lower[state]:
                    claimed = f"mean({show(state)}) >= {spell(lower[state])} is claimed"
                    raise Rejected(f"{claimed}, but action {show(action)} gives {spell(worth)}")
            for action, outcomes in from_above.items():
                if (worth := _worth(upper, state, outcomes, most)) is not None and worth > upper[state]:
                    claimed = f"mean({show(state)}) <= {spell(upper[state])} is claimed"
                    raise Rejected(f"{claimed}, but action {show(action)} gives {spell(worth)}")

    def _check_endless(self, state: str, action: str, outcomes: list[Outcome]) -> None:
        """O5: among the states with no finite mean, the action may lower the rank, or surely does not raise it."""
        ranks, own = [self.rank[o.target] for o in outcomes if o.target not in self.lower], self.rank[state]
        if not (min(ranks, default=own) < own or (len(ranks) == len(outcomes) and max(ranks) <= own)):
            raise Rejected(
                f"mean({show(state)}) = -inf is claimed, but {_place(state, action)} may lead away from that"
            )


def _worth(means: dict[str, Rational], state: str, outcomes: list[Outcome], gain: Gain | None) -> Rational | None:
    """None if a next state's mean is minus infinity."""
    terms = [
        o.probability * (means[o.target] + (gain(state, o) if gain else o.gain)) for o in outcomes if o.target in means
    ]
    return add(terms) if len(terms) == len(outcomes) else None


def _place(state: str, action: str) -> str:
    return f"action {show(action)} of {show(state)}"
