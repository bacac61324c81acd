"""The questions that need no search: the fields that answer one, and their proof. Nothing is checked yet."""

from typing import assert_never

from gmpy2 import mpq

from ..budget import Budget
from ..certificate import Json
from ..certificate.claims import MeanRow
from ..errors import InputError, check_method
from ..fixed_points.bounds import solve_bounds
from ..fixed_points.certified import by_layers
from ..fixed_points.lp import bounds_by_lp
from ..fixed_points.mean import enclose_mean, solve_mean
from ..fixed_points.witnesses import find_witness
from ..kinds.solved import AllBounds, Mean, Sure
from ..model.horizon import layered
from ..model.requirements import require_plain
from .question import Question

BOUNDS_METHODS = ("iteration", "lp", "game")


def solved(question: Question, kind: AllBounds | Mean | Sure, budget: Budget, method: str | None) -> tuple[Json, Json]:
    match kind:
        case AllBounds():
            return _bounds(question, budget, method)
        case Mean():
            return _means(question, budget)
        case Sure():
            return _sure(question, budget)
        case _:
            assert_never(kind)


def require_papers(question: Question, what: str) -> None:
    """The paper's methods know only the paper's question."""
    require_plain(question.model, what)
    if question.horizon is not None:
        raise InputError(f"{what} follows a run for ever, so it takes no horizon.")
    if question.derivation:
        raise InputError(f"{what} takes no policy with memory and no random start.")


def mean_rows(question: Question, means: dict[str, MeanRow]) -> Json:
    """Under the question's convention. Discounting the first reward only narrows an enclosure."""
    factor, is_exact = -question.scale * question.model.discount, question.tol is None
    return {
        s: MeanRow(factor * low, factor * high, action).to_json(is_exact) for s, (low, high, action) in means.items()
    }


def _bounds(question: Question, budget: Budget, method: str | None) -> tuple[Json, Json]:
    check_method("iteration" if method is None else method, BOUNDS_METHODS)
    arena = question.chain.arena
    if method in ("game", "lp"):
        require_papers(question, f"The method {method}")
    if derivation := question.derivation:
        return derivation.split(solve_bounds(derivation.arena(question.roots), budget).to_json(), question.roots)
    if question.horizon is not None:
        return by_layers(arena, solve_bounds(layered(arena, question.horizon), budget).to_json())
    if method == "game":
        from ..games.reductions import bounds_by_game

        vectors, proof = bounds_by_game(question.chain.model, budget)
    elif method == "lp":
        vectors, proof = bounds_by_lp(arena, budget)
    else:
        vectors, proof = solve_bounds(arena, budget), {}
    return {"states": vectors.to_json()}, proof


def _means(question: Question, budget: Budget) -> tuple[Json, Json]:
    arena, tol, horizon = question.chain.arena, question.tol, question.horizon
    if derivation := question.derivation:
        searched = derivation.arena(question.roots)
    else:
        searched = arena if horizon is None else layered(arena, horizon)
    rows = mean_rows(question, solve_mean(searched, budget) if tol is None else enclose_mean(searched, tol, budget))
    if derivation:
        return derivation.split(rows, question.roots)
    return ({"states": rows}, {}) if horizon is None else by_layers(arena, rows)


def _sure(question: Question, budget: Budget) -> tuple[Json, Json]:
    if not (derivation := question.derivation):
        yes, proof = find_witness(question.chain.arena, question.state, question.level, budget)
        return {"answer": yes}, proof
    wealth = derivation.lift.need(mpq(question.level)) if derivation.lift else question.level
    yes, proof = find_witness(derivation.arena(question.roots), derivation.key(question.state), wealth, budget)
    return {"answer": yes}, derivation.lowered(proof)
