"""The questions that need no search: the fields that answer one, and their proof. Nothing is checked yet."""

from typing import assert_never

from gmpy2 import mpq

from ..budget import Budget
from ..certificate import Json
from ..certificate.claims import MeanRow
from ..display import listing
from ..errors import InputError, check_method, show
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


def solved(
    question: Question, kind: AllBounds | Mean | Sure, budget: Budget, method: str | None
) -> tuple[Json, Json, list[str]]:
    """With notes."""
    match kind:
        case AllBounds():
            return *_bounds(question, budget, method), []
        case Mean() if question.must_end:
            return _totals(question, budget)
        case Mean():
            return *_means(question, budget), []
        case Sure():
            return *_sure(question, budget), []
        case _:
            assert_never(kind)


def require_papers(question: Question, what: str) -> None:
    """The paper's methods know only the paper's question."""
    require_plain(question.model, what)
    if question.horizon is not None:
        raise InputError(f"{what} follows a run for ever, so it takes no horizon.")
    if question.worst:
        raise InputError(f"{what} is about the best strategy, not the worst.")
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
    arena = question.arena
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
    arena, tol, horizon = question.arena, question.tol, question.horizon
    if derivation := question.derivation:
        searched = derivation.arena(question.roots)
    else:
        searched = arena if horizon is None else layered(arena, horizon)
    if question.worst:  # That is minus the best mean of the opposite gains.
        searched = searched.rewritten(lambda outcomes: (o._replace(gain=-o.gain) for o in outcomes))
    means = solve_mean(searched, budget) if tol is None else enclose_mean(searched, tol, budget)
    rows = mean_rows(
        question, {s: MeanRow(-high, -low, a) for s, (low, high, a) in means.items()} if question.worst else means
    )
    if derivation:
        return derivation.split(rows, question.roots)
    return ({"states": rows}, {}) if horizon is None else by_layers(arena, rows)


def _totals(question: Question, budget: Budget) -> tuple[Json, Json, list[str]]:
    """The means until an end. The proof has every state that the claim's can reach."""
    from ..fixed_points.ending.course import Course
    from ..fixed_points.ending.totals import totals_within, waiting_place

    keys = {state: question.key(state) for state in question.roots}
    course = Course(question.searched(question.roots).reachable_from(*keys.values()))
    budget.progress("solving for the mean")
    totals = totals_within(course, course.mean_gains(course.gains), question.worst, question.tol, budget)
    table, notes = totals.to_json(course), []
    rows = {state: table[course.index[key]] for state, key in keys.items()}
    if endless := [state for state, row in rows.items() if row[1] == "-inf"]:
        why = "a strategy can keep a run from ending" if question.worst else "no strategy ends with probability 1"
        why = "a run may never end" if question.chain.policy_hash else why
        notes.append(f"The mean is -inf from {listing(endless)}, where {why}.")
    if not (question.worst or question.derivation) and (place := waiting_place(course, totals.finite)) is not None:
        notes.append(f"A run can wait for ever at no cost in {show(place)}. That does not count: a run must end.")
    names = ["mean"] if question.tol is None else ["lower", "upper"]
    states = {state: dict(zip(names, row[1:3], strict=False)) | {"action": row[3]} for state, row in rows.items()}
    return {"states": states}, {"totals": table}, notes


def _sure(question: Question, budget: Budget) -> tuple[Json, Json]:
    if not (derivation := question.derivation):
        yes, proof = find_witness(question.chain.arena, question.state, question.level, budget)
        return {"answer": yes}, proof
    wealth = derivation.lift.need(mpq(question.level)) if derivation.lift else question.level
    yes, proof = find_witness(derivation.arena(question.roots), derivation.key(question.state), wealth, budget)
    return {"answer": yes}, derivation.lowered(proof)
