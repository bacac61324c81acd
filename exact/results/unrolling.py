"""Our own strategy as a policy, so that its mean, or its risk at another level, can be certified.

Its memory is the wealth. Wealths from which it plays the same for ever are one memory, or even a run that has long been
decided would go on reaching new ones.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from gmpy2 import mpq

from ..certificate import Certificate, accepted
from ..certificate.proofs import OfWealth, Playable
from ..errors import InputError, on_command_line
from ..fixed_points.bounds import solve_bounds
from ..model import Arena, Model, Outcome, Outcomes, Policy, arena_of
from ..model.memory import Remembering, TooMany, explored, schedule_of
from ..model.requirements import with_usual_ends
from ..numbers import INFINITY
from .strategy import Strategy, claim_of, played_in, proof_of, start_of

MOST_PAIRS = 50_000  # Of state and wealth. Listing them takes a few seconds, and a search on them much longer.
MOST_BITS = 20_000  # Of a wealth. One that has got so long is on a path that never settles.
RICH, POOR = "rich", "poor"

Edges = tuple[mpq | None, mpq | None]  # Below the first wealth a run is `POOR`, and from the second on it is `RICH`.


def as_policy(model: Model, source: Any) -> Policy | None:
    """What a query takes for a strategy, a result or a certificate of ours. Any other policy stays as it is."""
    certificate = source if isinstance(source, Certificate) else getattr(source, "certificate", None)
    if not isinstance(certificate, Certificate):
        return source
    if (read := accepted(certificate)).model_hash != model.sha256 and read.model_hash != with_usual_ends(model).sha256:
        raise InputError(
            "The strategy is that of a certificate about another model, rate, floor or ends. It reads a wealth that"
            " moves as that one says, so it is a policy only there."
        )
    if read.policy_hash is not None:
        return read.policy or read.memory
    strategy = source if isinstance(source, Strategy) else getattr(source, "strategy", None)
    strategy = strategy if isinstance(strategy, Strategy) else Strategy(certificate)
    return _unrolled(strategy) if isinstance(read.proof, OfWealth) else _by_step(strategy)


def _by_step(strategy: Strategy) -> Policy:
    """That of the bounds, the means or an entropic measure."""
    steps: dict[int, Any] = {}
    arena, ends = arena_of(strategy.model), frozenset(strategy.model.ends or ())
    for rule in strategy.table():
        action = next(iter(arena.actions[rule.state])) if rule.state in ends else rule.action
        steps.setdefault(rule.step or 0, {})[rule.state] = {action: mpq(1)}
    is_timed = strategy.horizon or len(steps) > 1
    return schedule_of(steps) if is_timed or len(steps[0]) < len(strategy.model.states) else steps[0]


def _unrolled(strategy: Strategy) -> Remembering:
    read, horizon = accepted(strategy.certificate), strategy.horizon
    if (start := start_of(strategy)) is None:
        raise InputError(
            f"A {read.kind} certificate names no single wealth to start from, so its strategy is no policy."
            + (" Take that of one level." if claim_of(strategy) is None or read.kind == "curve" else "")
        )
    arena, proof = arena_of(strategy.model), proof_of(strategy)
    played, ends = played_in(strategy), frozenset(strategy.model.ends or ())
    if read.stopping.must_end:
        edges = _ending_edges(played, proof, ends)
    else:
        edges = _endless_edges(played, proof) if horizon is None else _timed_edges(played, proof, horizon)

    def memory_of(state: str, wealth: mpq | str, step: int) -> Hashable:
        if step == horizon or state in ends:
            return "over"
        if not isinstance(wealth, str):
            poor, rich = edges(state, step)
            if rich is None or wealth >= rich:
                wealth = RICH
            elif poor is None or wealth < poor:
                wealth = POOR
            elif wealth.numerator.bit_length() + wealth.denominator.bit_length() > MOST_BITS:
                raise TooMany
        return _Memory(wealth, step if horizon else None)

    def act(state: str, memory: _Memory) -> dict[str, mpq]:
        step = memory.step or 0
        if isinstance(memory.wealth, str):
            return {proof.ranges(state, step)[1][-1 if memory.wealth == RICH else 0]: mpq(1)}
        return {strategy.action(state, memory.wealth, step): mpq(1)}

    def update(state: str, memory: _Memory, action: str, outcome: Outcome) -> Hashable:
        wealth = memory.wealth if isinstance(memory.wealth, str) else outcome.after(memory.wealth)
        return memory_of(outcome.target, wealth, (memory.step or 0) + 1)

    try:
        starts = read.start or [start[0]]
        return explored(arena, starts, _Memory(start[1], horizon and 0), act, update, horizon, MOST_PAIRS)
    except TooMany:
        simulate = "solvency simulate CERT" if on_command_line.get() else "exact.simulate(strategy)"
        raise InputError(
            f"The strategy reaches too many wealths to be listed as a policy, which holds at most {MOST_PAIRS:,} pairs"
            f" of state and wealth. {simulate} plays it, for an estimate."
        ) from None


class _Memory(NamedTuple):
    wealth: Any
    step: int | None

    def __str__(self) -> str:
        return str(self.wealth) if self.step is None else f"{self.step}:{self.wealth}"


def _timed_edges(arena: Arena, proof: Playable, horizon: int) -> Callable[[str, int], Edges]:
    """Backwards from the horizon. None stands for an edge that every wealth has passed."""
    known: list[dict[str, Edges]] = [{}]
    for step in reversed(range(horizon)):
        later, now, shift = known[-1], {}, proof.shift(step)
        for state in (each for each in arena.states if proof.covers(each, step)):
            (starts, actions), ends = proof.ranges(state, step), []
            for side, pick in (0, min), (-1, max):
                outcomes = arena.actions[state][actions[side]] if later else ()
                needs = [o.need(edge) for o in outcomes if (edge := later[o.target][side]) is not None]
                ends.append(pick([*needs, *(each + shift for each in starts)], default=None))
            now[state] = ends[0], ends[1]
        known.append(now)
    return lambda state, step: known[horizon - step][state]


def _ending_edges(arena: Arena, proof: Playable, ends: frozenset[str]) -> Callable[[str, int], Edges]:
    """Where wealth only falls, a run that is below every change of action stays so. Where it only rises, above."""
    states = [state for state in arena.states if state not in ends and proof.covers(state, 0)]
    if not (changes := [start for state in states for start in proof.ranges(state, 0)[0]]):
        return lambda state, step: (None, None)
    gains = {o.gain for state in states for each in arena.actions[state].values() for o in each}
    poor = min(changes) if arena.factors == {1} and max(gains) <= 0 else -INFINITY
    rich = max(changes) if arena.factors == {1} and min(gains) >= 0 else INFINITY
    return lambda state, step: (poor, rich)


def _endless_edges(arena: Arena, proof: Playable) -> Callable[[str, int], Edges]:
    """They are L under the first actions and U under the last, if passing a change of action counted as an outcome."""
    ranges = {state: proof.ranges(state, 0) for state in arena.states if proof.covers(state, 0)}
    sink, one, two = "@" * (1 + max(map(len, ranges))), mpq(1), mpq(2)  # No state has that name.

    def solved(side: int) -> dict[str, mpq | None]:
        played = {state: arena.actions[state][actions[side]] for state, (_, actions) in ranges.items()}
        changing = {state for state, (starts, _) in ranges.items() if starts}
        while more := {s for s, each in played.items() if any(o.target in changing for o in each)} - changing:
            changing |= more
        actions: dict[str, dict[str, Outcomes]] = {sink: {"": (Outcome(sink, one, mpq(0), two, two),)}}
        for state in changing:
            change = [Outcome(sink, one, -2 * ranges[state][0][side], two, two)] if ranges[state][0] else []
            actions[state] = {"": (*(o for o in played[state] if o.target in changing), *change)}
        vectors = solve_bounds(Arena(actions, None, True, arena.debt_interest))
        return {state: (vectors.U if side else vectors.L).get(state) for state in ranges}

    poor, rich = solved(0), solved(-1)
    return lambda state, step: (poor[state], rich[state])
