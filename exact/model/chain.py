"""A model under a policy, as a question searches it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from proofs_check import Rejected
from proofs_check.model import mixture, policy_hash
from proofs_check.playing import Control, read_control

from ..errors import InputError
from .arena import Arena
from .ends import with_ends
from .memory import Controller, Remembering, listed, schedule_of
from .model import Model, arena_of, on_arena
from .policy import Policy, Weights, choice_rows, choices_of, require_all, rescaled, steps_of, weights_of


@dataclass(frozen=True, eq=False)
class Chain:
    """The `model` under a stationary policy with these `weights`, or else the model itself and maybe a `memory`.

    `notes` lists the repairs that the policy needed.
    """

    model: Model
    weights: Weights | None = None
    notes: tuple[str, ...] = ()
    memory: Remembering | Controller | None = None
    _explored: dict[Any, Chain] = field(default_factory=dict)
    _played: dict[tuple[bool, bool], Arena] = field(default_factory=dict)

    @property
    def arena(self) -> Arena:
        return arena_of(self.model)

    def played(self, of_return: bool, must_end: bool) -> Arena:
        """With its ends seen to, for a question about a return or about solvency."""
        key = of_return and bool(self.model.terminal), must_end
        if key not in self._played:
            self._played[key] = with_ends(self.arena, *key)
        return self._played[key]

    def ending_as(self, model: Model) -> Chain:
        """The same policy in its model with other ends."""
        if model.ends not in self._explored:
            self._explored[model.ends] = Chain(
                self.model.with_ends(list(model.ends or ())), self.weights, self.notes, self.memory
            )
        return self._explored[model.ends]

    @property
    def starts(self) -> tuple[str, ...] | None:
        """The states from which the policy is made to be played, unless it may be from any."""
        return self.memory.starts if isinstance(self.memory, Remembering) else None

    def usual_start(self) -> str:
        """Where a question starts that names no state. A policy that is made for one start needs no other."""
        return self.starts[0] if self.starts and len(self.starts) == 1 else self.model.state(None)

    def explored(self, starts: tuple[str, ...], horizon: int | None) -> Chain:
        """With the rules that a `Controller`'s functions give from these states. Any other chain stays as it is."""
        if not isinstance(self.memory, Controller):
            return self
        if (starts, horizon) not in self._explored:
            self._explored[starts, horizon] = under_policy(self.model, listed(self.model, self.memory, starts, horizon))
        return self._explored[starts, horizon]

    def fields(self) -> dict[str, Any]:
        """What ties a claim to the policy, once that is `explored`."""
        if isinstance(self.memory, Remembering):
            return {self.memory.field: self.memory.content}
        if self.weights is None:
            return {}
        return {"policy": {state: {a: str(w) for a, w in mix.items()} for state, mix in self.weights.items()}}

    @cached_property
    def control(self) -> Control:
        """The memory, as the checker reads it."""
        try:
            return read_control(self.arena.as_checked(), self.fields())
        except Rejected as error:
            raise InputError(f"The policy does not fit the model: {error}.") from None

    @cached_property
    def policy_hash(self) -> str | None:
        """The one that the checker prints."""
        return self.control.hash if self.weights is None else policy_hash(self.fields()["policy"])


def under_policy(model: Model, policy: Policy | None) -> Chain:
    """Under a stationary policy each state has one action: that of the policy, or "mixed" if it is a true mixture."""
    if policy is None:
        return Chain(model)
    if isinstance(policy, Remembering | Controller):
        return Chain(model, notes=getattr(policy, "notes", ()), memory=policy)
    policy = policy if isinstance(policy, Mapping) or not hasattr(policy, "__next__") else list(policy)
    if (steps := steps_of(model, policy)) is not None:
        return under_policy(model, _scheduled(model, steps))
    given = require_all(model, weights_of(model, choice_rows(choices_of(model, policy)), "The policy"), "The policy")
    arena = arena_of(model)
    weights, notes = rescaled({s: given.get(s) or dict.fromkeys(table, mpq(1)) for s, table in arena.actions.items()})
    actions = {
        state: {name: tuple(outcomes) for name, outcomes in mixture(table, weights[state]).items()}  # type: ignore[arg-type]
        for state, table in arena.actions.items()
    }
    return Chain(on_arena(model, replace(arena, actions=actions)), weights, notes)


def _scheduled(model: Model, steps: Iterable[Any]) -> Remembering:
    weights = {
        step: weights_of(model, choice_rows(choices_of(model, policy)), f"The policy of step {step}")
        for step, policy in enumerate(steps)
    }
    return schedule_of(weights)
