"""The qualitative problem: does some strategy stay solvent with probability 1, that is, is wealth at least W(s, 1)?

Both answers have a short witness, which is why the problem lies in NP ∩ coNP. Each names a level for every state that
it can reach. Yes: an action that keeps wealth on or above the levels. No: for every action an outcome that keeps
wealth below them, by a deficit that grows with the interest.
"""

from collections.abc import Callable, Iterable
from typing import Any

from gmpy2 import mpq

from ..budget import Budget
from ..certificate import Json
from ..model import Arena, Outcome
from .bounds import solve_bounds
from .lp import optimum


def find_witness(arena: Arena, state: str, wealth: mpq, budget: Budget) -> tuple[bool, Json]:
    """The answer and its proof, not yet checked."""
    part = arena.reachable_from(state)
    level, action = _levels(part, budget)

    def worst(outcomes: Iterable[Outcome]) -> list[str]:
        found = max(outcomes, key=lambda outcome: level[outcome.target] - outcome.gain)
        return [found.target, str(found.gain)]

    witness: Json
    if yes := wealth >= level[state]:
        witness = _explore(state, action.__getitem__, lambda s, a: (o.target for o in part.actions[s][a]))
    else:
        witness = _explore(
            state,
            lambda s: {a: worst(outcomes) for a, outcomes in part.actions[s].items()},
            lambda _, replies: (target for target, _ in replies.values()),
        )
    return yes, {"levels": {s: str(level[s]) for s in witness}, "strategy" if yes else "opponent": witness}


def _levels(arena: Arena, budget: Budget) -> tuple[dict[str, mpq], dict[str, str]]:
    """W1 and actions that attain it. In a Markov chain W1 is U, which one linear program gives in polynomial time."""
    if all(len(table) == 1 for table in arena.actions.values()):
        return optimum(arena, -1, budget).primal, {state: next(iter(table)) for state, table in arena.actions.items()}
    vectors = solve_bounds(arena, budget)
    return vectors.W1, vectors.action


def _explore(start: str, choose: Callable[[str], Any], follow: Callable[[str, Any], Iterable[str]]) -> Json:
    """One side's choices in the states that can be reached under them."""
    choices, queue = {start: choose(start)}, [start]
    for state in queue:
        for target in follow(state, choices[state]):
            if target not in choices:
                choices[target] = choose(target)
                queue.append(target)
    return choices
