"""The one description of what was asked. It may speak of returns, and turns into a goal that speaks of wealth."""

from __future__ import annotations

from dataclasses import dataclass, replace

from gmpy2 import mpq

from ..certificate import Json
from ..errors import InputError, expect
from ..fixed_points.mean import may_be_long, mean_ends
from ..model import Chain, Model, Name, Policy, arena_of, under_policy
from ..model.requirements import RETURNS, require_growth, require_plain
from ..numbers import Number, optional, positive, whole
from ..search.goals import AreaGoal, Enough, Goal, Proved, ShortfallGoal, ValueGoal, WealthGoal
from ..search.part import Part, thousandth
from .kinds import KINDS, RISK, Kind, quantity, return_factor

PROBABILITY_TOL = mpq(1, 1000)
ANSWERS = ("lower", "upper", "slack", "area", "answer", "states")  # The fields of a claim that a search fills in.


@dataclass(frozen=True)
class Question:
    """A question of some `kind` about a `model`, whose `chain` is searched.

    `state` is empty if a whole table is asked for. `level` is the probability, wealth, risk or threshold. A `tol` of
    None stands for the default, which depends on the model's bounds, or for an exact mean.
    """

    model: Model
    chain: Chain
    kind: str
    state: str
    level: mpq | None
    tol: mpq | None
    slack: mpq | None
    horizon: int | None
    discount_first: bool

    @classmethod
    def of(
        cls,
        model: Model,
        kind: str,
        state: Name | None = None,
        level: Number | None = None,
        tol: Number | None = None,
        *,
        slack: Number | None = None,
        horizon: Number | None = None,
        discount_first: bool = False,
        policy: Policy | Chain | None = None,
    ) -> Question:
        """Validate what a user gave. Many questions under one policy may share its chain."""
        traits, chain = KINDS[kind], policy if isinstance(policy, Chain) else chain_of(model, policy)
        for name, given in (("slack", slack), ("horizon", horizon)):
            if given is not None and name not in traits.takes:
                raise InputError(f"only {_takers(name)} take a {name}, and this query is {kind}.")
        if traits.of_return or kind == "sure":
            require_plain(model, RETURNS.format(f"The query {kind}") if traits.of_return else "The query sure")
        if horizon is None:
            require_growth(model, f"Without a horizon, {kind}" if "horizon" in traits.takes else f"The query {kind}")
        if tol is not None and slack is not None:
            raise InputError("Give a tolerance or a slack, not both: they are two different questions.")
        state = "" if state is None and traits.gives in ("table", "number") else model.state(state)
        level = traits.level.read(level) if traits.level else None
        tol, slack = optional(positive, tol, "The tolerance"), optional(positive, slack, "The slack")
        steps, first = optional(whole, horizon, "The horizon"), bool(discount_first) and traits.of_return
        # An exact answer meets every tolerance, so questions that differ only in that are one question.
        return cls(
            model,
            chain,
            kind,
            state,
            level,
            tol if traits.encloses or "tol" in traits.takes else None,
            slack,
            steps,
            first,
        )

    @property
    def traits(self) -> Kind:
        return KINDS[self.kind]

    @property
    def prob(self) -> mpq:
        """The probability of solvency at which a quantile is asked."""
        return 1 - mpq(self.level) if self.traits.level is RISK else self.level

    @property
    def scale(self) -> mpq:
        """The question's amounts of money are wealths times this factor."""
        return -return_factor(self.model.interest, self.discount_first) if self.traits.of_return else mpq(1)

    def claim(self) -> Json:
        """The claim that answers the question, without the answer and without the policy."""
        traits = self.traits
        if traits.gives in ("table", "number"):  # The first format has no such field here, so it is left out if false.
            kind = traits.claim if self.tol is None else f"{traits.claim}_enclosure"
            claim: Json = {"kind": kind} | ({"discount_first": True} if self.discount_first else {})
        else:
            claim = {"kind": traits.claim, "state": self.state}
            claim |= {traits.level.field: str(self.level)} if traits.level else {}
            claim |= {"discount_first": self.discount_first} if traits.of_return else {}
        return claim if self.horizon is None else claim | {"horizon": self.horizon}

    def with_tolerance(self, part: Part) -> Question:
        """The question with the default tolerance, unless it has one. `part` holds its state."""
        if self.tol is not None or not self.traits.encloses:
            return self
        if self.traits.gives == "probability":
            return replace(self, tol=PROBABILITY_TOL)
        tols = [part.default_tol(self.state, abs(self.scale))] if part.arena.grows else []
        if self.horizon is not None and not (tols and self.traits.of_return):
            gains = {o.gain for *_, o in part.arena.outcomes()} | (set() if self.traits.of_return else {mpq(0)})
            tols.append(thousandth(self.horizon * (max(gains) - min(gains))))
        return replace(self, tol=min(tols))

    def exact_if_short(self) -> Question:
        """The question without its tolerance, if it asks for a mean whose exact value costs little."""
        return replace(self, tol=None) if self.kind == "mean" and not may_be_long(self.chain.arena) else self

    def goal(self, enough: Enough | None = None) -> Goal:
        """The question must have a tolerance. `enough` judges enclosures in the question's own units."""
        state, tol, scale = self.state, mpq(self.tol), self.scale
        if self.traits.gives == "area":
            return AreaGoal(state=state, tol=tol)
        if self.traits.gives == "probability":
            return ValueGoal(state=state, wealth=self.level / scale, tol=tol, slack=self.slack, enough=enough)
        in_wealth = enough and (lambda lower, upper: enough(*sorted([scale * lower, scale * upper])))
        if self.traits.gives == "average":
            return ShortfallGoal(state=state, risk=self.level, tol=tol / abs(scale), enough=in_wealth)
        return WealthGoal(state=state, prob=self.prob, tol=tol / abs(scale), enough=in_wealth)

    def claim_from(self, proved: Proved) -> Json:
        """The claim that follows from what was proved of the question's goal."""
        if self.traits.gives == "area":
            return self.claim() | {"area": str(proved.upper)}
        lower, upper = proved.lower, proved.upper
        if self.traits.encloses_money and self.traits.of_return:
            short = proved.shortened(-self.scale)
            lower, upper = self.scale * short.upper, self.scale * short.lower
        slack = {"slack": str(self.slack)} if self.slack is not None and proved.met else {}
        start = {"wealth": str(proved.attained)} if self.traits.gives == "average" else {}
        return self.claim() | slack | start | {"lower": str(lower), "upper": str(upper)}

    def is_answered_by(self, claim: Json) -> bool:
        """Whether an accepted claim about the model is about this question, its policy included."""
        answers = (*ANSWERS, "wealth") if self.traits.gives == "average" else ANSWERS
        asked = {name: entry for name, entry in claim.items() if name not in answers}
        return any(asked == each.claim() | self.chain.fields() for each in (self, replace(self, tol=None)))

    def enclosure(self, claim: Json) -> tuple[mpq, mpq]:
        """The number that such a claim gives."""
        if self.traits.gives == "number":
            row = claim["states"][self.state]
            return mean_ends(row) if self.kind == "mean" else (mpq(row[self.kind]),) * 2
        return (mpq(0), mpq(claim["area"])) if "area" in claim else (mpq(claim["lower"]), mpq(claim["upper"]))

    def is_met_by(self, claim: Json) -> bool:
        """Whether such a claim is as narrow as was asked. While the tolerance is None, only an exact one is."""
        if self.slack is not None:
            return "slack" in claim and mpq(claim["slack"]) <= self.slack
        if self.kind == "mean":
            return all(upper - lower <= (self.tol or 0) for lower, upper in map(mean_ends, claim["states"].values()))
        if not self.traits.encloses:
            return True
        lower, upper = self.enclosure(claim)
        return upper - lower <= (self.tol or 0)

    def __str__(self) -> str:
        return quantity(self.claim() | {"kind": self.kind, "state": self.state})


def _takers(name: str) -> str:
    *others, last = (kind for kind, traits in KINDS.items() if name in traits.takes)
    return f"{', '.join(others)} and {last}" if others else last


def chain_of(model: Model, policy: Policy | None) -> Chain:
    """What a question about this model searches. It must be a model, and have a rate."""
    expect(model, Model, "exact.load")
    arena_of(model).require_rate()
    return under_policy(model, policy)
