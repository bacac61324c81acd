"""The one description of what was asked. Its kind turns it into a goal, and what was proved of that into a claim."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias, assert_never

from gmpy2 import mpq

from proofs_check.model import layer_name

from ..certificate import Accepted, Json
from ..certificate.claims import BoundsTable, Enclosures, MeanTable
from ..display import count, listing
from ..errors import DRAWN, InputError, expect, option
from ..fixed_points.mean import may_be_long
from ..goals import Enough, Goal, Proved
from ..kinds import KINDS, NAMED, SEARCHED, AnyKind, Asked, Searched, notation, scale_of
from ..kinds.entropic import Entropic
from ..kinds.solved import AllBounds, Mean
from ..model import Arena, Chain, Model, Policy, Stopping, arena_of, under_policy
from ..model.derived import Derivation
from ..model.ends import cuts_off, must_end, usual_ends
from ..model.horizon import ending_at_horizon, layered
from ..model.requirements import RETURNS, require_growth, require_plain, with_usual_ends
from ..model.start import Start, start_of
from ..numbers import Number, magnitude, optional, plain, positive, whole, width_of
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
    worst: bool = False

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
        worst: bool = False,
    ) -> Question:
        """Validate what a user gave. Many questions under one policy may share its chain."""
        traits = KINDS[kind]
        expect(model, Model, "exact.load")
        given_model, model = model, with_usual_ends(model) if traits.of_return and horizon is None else model
        chain = policy if isinstance(policy, Chain) else chain_of(model, policy)
        chain = chain.ending_as(model) if chain is policy and model is not given_model else chain
        for name, given in (("slack", slack), ("horizon", horizon)):
            if given is not None and name not in traits.takes:
                raise InputError(f"only {_takers(name)} take a {name}, and this query is {kind}.")
        _refuse_model(model, traits, horizon is not None)
        if worst:
            _refuse_worst(model, traits, chain, horizon is not None, slack)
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
        return cls(model, chain, kind, state, level, tol, slack, steps, first, start, bool(worst))

    @cached_property
    def must_end(self) -> bool:
        """Whether a run that never ends loses."""
        return must_end(arena_of(self.model), self.horizon)

    @property
    def is_by_steps(self) -> bool:
        """Whether it is searched as one whose runs must end. For the worst strategy, a horizon is such an end."""
        return self.must_end or (self.worst and self.is_searched)

    @property
    def arena(self) -> Arena:
        """That of the chain, with the ends seen to."""
        return self.chain.played(self.traits.of_return, self.must_end)

    @cached_property
    def derivation(self) -> Derivation | None:
        """With a policy with memory or a random start, what is searched is derived from the chain."""
        if self.start is None and self.chain.memory is None:
            return None
        return Derivation(self.chain, self.start and self.start.chances, self.horizon, self.arena, not self.is_by_steps)

    @property
    def open_horizon(self) -> int | None:
        """The horizon that a search has to see to. A derived arena holds its own."""
        return None if self.derivation or self.is_by_steps else self.horizon

    def key(self, state: str) -> str:
        """What the arena that is searched calls the state in which a run begins."""
        if self.derivation:
            return self.derivation.key(state)
        return state if self.open_horizon == self.horizon else layer_name(0, state)

    def searched(self, states: Iterable[str]) -> Arena:
        """The arena for runs from these states."""
        arena = self.derivation.arena(states) if self.derivation else self.arena
        if self.is_by_steps and self.horizon:
            return ending_at_horizon(arena if self.derivation else layered(arena, self.horizon))
        return arena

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
        return (
            *self.chain.notes,
            *(self.start.notes if self.start else ()),
            *(lacking if left else ()),
            *self._cut_off(),
        )

    def _cut_off(self) -> list[str]:
        """A horizon answers another question than the ends do, if it stops runs that are still on their way."""
        arena, horizon = self.chain.arena, self.horizon
        ends = arena.stopping.stops.ends or (usual_ends(arena) if arena.rate == 1 and self.traits.of_return else ())
        starts = self.start.chances if self.start else [self.state] if self.state else arena.states
        if not (horizon and ends and cuts_off(arena, ends, starts, horizon)):
            return []
        return [
            f"The horizon cuts off runs that could still end, so this is about the first {count(horizon, 'step')}"
            " alone. Without it, the answer is about whole runs."
        ]

    def setting(self) -> Json:
        """What ties a claim to the policy and the start."""
        return (
            self.chain.fields()
            | (self.derivation.fields() if self.derivation else {})
            | ({"worst": True} if self.worst else {})
        )

    @property
    def traits(self) -> AnyKind:
        return KINDS[self.kind]

    @property
    def is_searched(self) -> bool:
        return self.kind in SEARCHED

    @property
    def stopping(self) -> Stopping:
        return self.chain.arena.stopping._replace(horizon=self.horizon, must_end=self.must_end)

    @property
    def scale(self) -> mpq:
        """The question's amounts of money are wealths times this factor."""
        return scale_of(self.traits, self.chain.arena.rate, self.discount_first)

    @property
    def asked(self) -> Asked:
        return Asked(self.state, self.level, self.tol, self.slack, self.discount_first, self.scale)

    @property
    def ground(self) -> Hashable:
        """Questions about one model and policy search the same arena if this is the same."""
        timed = self.horizon if self.derivation or self.is_by_steps else None
        return id(self.chain), id(self.arena), timed, str(self.start), self.worst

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
            case "money" if self.is_by_steps:
                return replace(self, tol=_thousandth(max(abs(o.gain) for *_, o in self.arena.outcomes())))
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
        is_short = (
            isinstance(self.traits, Mean)
            and not (self.derivation or self.must_end)
            and not may_be_long(self.chain.arena)
        )
        return replace(self, tol=None) if is_short else self

    def goal(self, enough: Enough | None = None) -> Goal:
        """The question must have a tolerance. `enough` judges enclosures in the question's own units."""
        goal = SEARCHED[self.kind].goal(self.asked, enough)
        lift = self.derivation and self.derivation.lift
        return replace(goal.before(lift) if lift else goal, state=self.key(self.state), is_worst=self.worst)

    def claim_from(self, proved: Proved) -> Json:
        """The claim that follows from what was proved of the question's goal."""
        kind = SEARCHED[self.kind]
        if self.derivation and (lift := self.derivation.lift):
            proved = kind.goal(self.asked, None).after(lift, proved).shortened()
        return self.claim() | kind.answer(self.asked, proved)

    def is_answered_by(self, read: Accepted) -> bool:
        """Whether an accepted certificate about the model is about this question, its policy included."""
        theirs, start = (read.stopping, read.policy_hash, read.start, read.is_worst), self.start and self.start.chances
        is_alike = theirs == (self.stopping, self.chain.policy_hash, start, self.worst)
        if (self.derivation or self.must_end) and isinstance(read.claim, BoundsTable | MeanTable):
            is_alike &= set(self.roots) <= read.claim.rows.keys()
        return is_alike and self.traits.is_answered_by(read.claim, self.asked)

    def is_met_by(self, read: Accepted, index: int | None = None) -> bool:
        """Whether such a certificate is as narrow as was asked. While the tolerance is None, only an exact one is."""
        if isinstance(read.claim, MeanTable):
            return all(width_of(row.lower, row.upper) <= (self.tol or 0) for row in read.claim.rows.values())
        if not isinstance(read.claim, Enclosures):
            return True
        found = read.number(self.kind, self.state, index)
        if self.slack is not None:
            return found.slack is not None and found.slack <= self.slack
        return found.width <= (self.tol or 0)

    def __str__(self) -> str:
        return (
            notation(NAMED[self.kind], self.state, self.level, self.horizon, self.worst)
            if self.kind in NAMED
            else self.kind
        )


def _refuse_model(model: Model, traits: AnyKind, has_horizon: bool) -> None:
    kind, arena = traits.name, arena_of(model)
    if traits.needs_plain:
        require_plain(
            model, RETURNS.format(f"The query {kind}") if traits.of_return else f"The query {kind}", traits.of_return
        )
    is_entropic = isinstance(traits, Entropic)
    if is_entropic and (bool(model.terminal) if has_horizon else must_end(arena, None)):
        lacks = "takes no terminal gains at a horizon" if has_horizon else "needs a discount below 1 or a horizon"
        raise InputError(f"The query {kind} {lacks}. The queries mean, var and cvar answer for such runs.")
    if has_horizon:
        return
    may_end = isinstance(traits, Searched | Mean) and not is_entropic
    if model.ends is None:
        if arena.stopping.pays_at_stop:
            raise InputError(
                f"The model has {'terminal gains' if model.terminal else 'a final wealth'}, but no run stops."
                f" Give {option('until', 'S')} or {option('horizon', 'N')}."
            )
        is_timed = "horizon" in traits.takes
        what = f"Without {'ends or ' * may_end}a horizon, {kind}" if is_timed else f"The query {kind}"
        require_growth(model, what, is_timed, may_end)
    elif must_end(arena, None) and not may_end:
        raise InputError(
            f"The query {kind} needs every factor to exceed 1, or a horizon: where runs must end, L, W1 and U can be"
            " infinite. The query wealth at probability 1 gives W1."
        )
    elif traits.of_return and arena.interest < 1:
        raise InputError(f"A return until an end needs a discount of at most 1, but it is {plain(1 / arena.interest)}.")


def _refuse_worst(model: Model, traits: AnyKind, chain: Chain, has_horizon: bool, slack: Number | None) -> None:
    if "worst" not in traits.takes:
        raise InputError(f"Only {_takers('worst')} answer for the worst strategy, and this query is {traits.name}.")
    if chain.weights is not None or chain.memory is not None:
        raise InputError("A policy leaves no choice, so there is no worst strategy under one. Give one of the two.")
    if slack is not None:
        raise InputError("A slack is wealth that the best strategy gets, so the worst one takes a tolerance instead.")
    if isinstance(traits, Searched) and not (has_horizon or must_end(arena_of(model), None)):
        raise InputError(
            f"For the worst strategy, {traits.name} needs a horizon, or ends and a factor of 1 or less. Here every"
            " factor exceeds 1, and runs may go on for ever."
        )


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
