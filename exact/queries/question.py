"""The one description of what was asked. Its kind turns it into a goal, and what was proved of that into a claim."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias, assert_never

from gmpy2 import mpq

from ..certificate import Accepted, Json
from ..certificate.claims import BoundsTable, Enclosures, MeanTable
from ..display import listing
from ..errors import DRAWN, InputError, expect
from ..fixed_points.mean import may_be_long
from ..goals import Enough, Goal, Proved
from ..kinds import KINDS, NAMED, SEARCHED, AnyKind, Asked, Searched, notation, scale_of
from ..kinds.solved import AllBounds, Mean
from ..model import Arena, Chain, Model, Policy, Stopping, arena_of, under_policy
from ..model.derived import Derivation
from ..model.requirements import RETURNS, require_growth, require_plain
from ..model.start import Start, start_of
from ..numbers import Number, magnitude, optional, positive, whole
from ..results.unrolling import as_policy

PROBABILITY_TOL = mpq(1, 1000)

Where: TypeAlias = Any
"""A state, or a random start: a mapping from states to probabilities, a vector of those, or an environment."""


@dataclass(frozen=True)
class Question:
    """A question of some `kind` about a `model`, whose `chain` is searched.

    `state` is empty if a whole table is asked for. `level` is the probability, wealth, risk or threshold. A `tol` of
    None stands for the default, which depends on the model's bounds, or for an exact mean. With a random `start`, the
    state is `DRAWN`.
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
    start: Start | None = None

    @classmethod
    def of(
        cls,
        model: Model,
        kind: str,
        state: Where = None,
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
        if traits.needs_plain:
            require_plain(model, RETURNS.format(f"The query {kind}") if traits.of_return else f"The query {kind}")
        if horizon is None:
            require_growth(model, f"Without a horizon, {kind}" if "horizon" in traits.takes else f"The query {kind}")
        if tol is not None and slack is not None:
            raise InputError("Give a tolerance or a slack, not both: they are two different questions.")
        if start := start_of(model, state):
            state = DRAWN
        elif state is None and isinstance(traits, AllBounds | Mean):
            state = ""
        else:
            state = chain.usual_start() if state is None else model.state(state)
        level = traits.level.read(level) if traits.level else None
        tol, slack = optional(positive, tol, "The tolerance"), optional(positive, slack, "The slack")
        steps, first = optional(whole, horizon, "The horizon"), bool(discount_first) and traits.of_return
        # An exact answer meets every tolerance, so questions that differ only in that are one question.
        tol, roots = tol if "tol" in traits.takes else None, tuple(start.chances) if start else (state,) * bool(state)
        chain = chain.explored(roots or model.states, steps)
        return cls(model, chain, kind, state, level, tol, slack, steps, first, start)

    @cached_property
    def derivation(self) -> Derivation | None:
        """With a policy with memory or a random start, what is searched is derived from the chain."""
        if self.start is None and self.chain.memory is None:
            return None
        return Derivation(self.chain, self.start and self.start.chances, self.horizon)

    @property
    def open_horizon(self) -> int | None:
        """The horizon that a search has to see to. A derived arena holds its own."""
        return None if self.derivation else self.horizon

    @property
    def roots(self) -> tuple[str, ...]:
        """The states that a claim about a derived model has."""
        return (self.state,) if self.state else self.chain.starts or self.model.states

    @property
    def notes(self) -> tuple[str, ...]:
        """On the repairs to the policy and the start, and on states that a table leaves out."""
        kept = set(self.chain.starts or ())
        left = [state for state in self.model.states if state not in kept] if kept and not self.state else []
        lacking = [f"Left out the states in which the controller has no rule for its first memory: {listing(left)}."]
        return (*self.chain.notes, *(self.start.notes if self.start else ()), *(lacking if left else ()))

    def setting(self) -> Json:
        """What ties a claim to the policy and the start."""
        return self.chain.fields() | (self.derivation.fields() if self.derivation else {})

    @property
    def traits(self) -> AnyKind:
        return KINDS[self.kind]

    @property
    def is_searched(self) -> bool:
        return self.kind in SEARCHED

    @property
    def stopping(self) -> Stopping:
        return self.chain.arena.stopping._replace(horizon=self.horizon)

    @property
    def scale(self) -> mpq:
        """The question's amounts of money are wealths times this factor."""
        return scale_of(self.traits, self.chain.arena.rate, self.discount_first)

    @property
    def asked(self) -> Asked:
        return Asked(self.state, self.level, self.tol, self.slack, self.discount_first, self.scale)

    @property
    def company(self) -> str:
        """Searched questions about one chain and one horizon can share a proof if this is the same."""
        return SEARCHED[self.kind].company(self.asked)

    def claim(self) -> Json:
        """The claim that answers the question, without the answer and without the policy."""
        return self.traits.fields(self.asked) | ({} if self.horizon is None else {"horizon": self.horizon})

    def with_tolerance(self, reached: Arena, span: mpq) -> Question:
        """With the default tolerance, unless it has one. Its state has `reached` that arena, and `span` is W1 - L."""
        if self.tol is not None or not isinstance(traits := self.traits, Searched):
            return self
        match traits.unit:
            case "probability":
                return replace(self, tol=PROBABILITY_TOL)
            case "money":
                spans = [abs(self.scale) * span] if reached.grows else []
                if self.horizon is not None and not (spans and traits.of_return):
                    gains = {o.gain for *_, o in reached.outcomes()} | (set() if traits.of_return else {mpq(0)})
                    spans.append(self.horizon * (max(gains) - min(gains)))
                return replace(self, tol=min(map(_thousandth, spans)))
            case _:
                assert_never(traits.unit)

    def exact_if_short(self) -> Question:
        """The question without its tolerance, if it asks for a mean whose exact value costs little."""
        is_short = isinstance(self.traits, Mean) and not self.derivation and not may_be_long(self.chain.arena)
        return replace(self, tol=None) if is_short else self

    def goal(self, enough: Enough | None = None) -> Goal:
        """The question must have a tolerance. `enough` judges enclosures in the question's own units."""
        goal = SEARCHED[self.kind].goal(self.asked, enough)
        if not (derivation := self.derivation):
            return goal
        return replace(goal.before(derivation.lift) if derivation.lift else goal, state=derivation.key(self.state))

    def claim_from(self, proved: Proved) -> Json:
        """The claim that follows from what was proved of the question's goal."""
        kind = SEARCHED[self.kind]
        if self.derivation and (lift := self.derivation.lift):
            proved = kind.goal(self.asked, None).after(lift, proved).shortened()
        return self.claim() | kind.answer(self.asked, proved)

    def is_answered_by(self, read: Accepted) -> bool:
        """Whether an accepted certificate about the model is about this question, its policy included."""
        theirs, start = (read.stopping, read.policy_hash, read.start), self.start and self.start.chances
        is_alike = theirs == (self.stopping, self.chain.policy_hash, start)
        if self.derivation and isinstance(read.claim, BoundsTable | MeanTable):
            is_alike &= set(self.roots) <= read.claim.rows.keys()
        return is_alike and self.traits.is_answered_by(read.claim, self.asked)

    def is_met_by(self, read: Accepted, index: int | None = None) -> bool:
        """Whether such a certificate is as narrow as was asked. While the tolerance is None, only an exact one is."""
        if isinstance(read.claim, MeanTable):
            return all(row.upper - row.lower <= (self.tol or 0) for row in read.claim.rows.values())
        if not isinstance(read.claim, Enclosures):
            return True
        found = read.number(self.kind, self.state, index)
        if self.slack is not None:
            return found.slack is not None and found.slack <= self.slack
        return found.width <= (self.tol or 0)

    def __str__(self) -> str:
        return notation(NAMED[self.kind], self.state, self.level, self.horizon) if self.kind in NAMED else self.kind


def _thousandth(span: mpq) -> mpq:
    """The default tolerance for a range, rounded down to a power of ten."""
    return mpq(10) ** (magnitude(span or mpq(1)) - 3)


def _takers(name: str) -> str:
    *others, last = (kind for kind, traits in KINDS.items() if name in traits.takes)
    return f"{', '.join(others)} and {last}" if others else last


def chain_of(model: Model, policy: Policy | None) -> Chain:
    """What a question about this model searches. It must be a model, and have a rate."""
    expect(model, Model, "exact.load")
    arena_of(model).require_rate()
    return under_policy(model, as_policy(model, policy))
