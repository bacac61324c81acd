"""The one way from a question to its answer: search, write the claim, and have the checker accept it."""

from collections.abc import Sequence
from itertools import repeat
from typing import NamedTuple

from gmpy2 import mpq

from proofs_check import Rejected

from ..budget import Budget
from ..certificate import Certificate, Json, certify
from ..errors import InputError, check_method, in_python, option
from ..fixed_points.bounds import solve_bounds
from ..fixed_points.lp import bounds_by_lp
from ..fixed_points.mean import MeanRow, enclose_mean, mean_ends, solve_mean
from ..fixed_points.witnesses import find_witness
from ..model.horizon import layered
from ..model.requirements import require_plain
from ..model.validation import no_collection
from ..numbers import Number, optional, positive
from ..search.goals import Found
from ..search.part import Method, Part, search
from ..search.tail import search_with_horizon
from .question import Question

BOUNDS_METHODS = ("iteration", "lp", "game")
SEARCH_METHODS = ("curves", "paper")


class Answer(NamedTuple):
    """A question, and the accepted `claim` that answers it: that of the `certificate`, or one of its list.

    `obstacle` says why the search stopped short of its goal, if it did.
    """

    question: Question
    certificate: Certificate
    claim: Json
    obstacle: str = ""

    @property
    def enclosure(self) -> tuple[mpq, mpq]:
        return self.question.enclosure(self.claim)

    @property
    def width(self) -> mpq:
        lower, upper = self.enclosure
        return upper - lower

    @property
    def converged(self) -> bool:
        return self.question.is_met_by(self.claim)


def ask(question: Question, budget: Budget, method: str | None = None, step: Number | None = None) -> Answer:
    """Answer one question. An exact answer has no partial form, so there `OutOfBudget` may be raised."""
    if not question.traits.encloses:
        with no_collection():
            answer, proof = _EXACT[question.traits.claim](question, budget, method)
        claim = question.claim() | answer
        obstacle = "" if question.is_met_by(claim) else budget.reason()
        return _certified([question], [claim], Found([], proof, obstacle))[0]
    return enclosed(*searched([question], budget, method, step))[0]


def searched(
    questions: Sequence[Question], budget: Budget, method: str | None = None, step: Number | None = None
) -> tuple[list[Question], Found]:
    """One search for questions about one chain and one horizon. They come back with their tolerances."""
    first = questions[0]
    engine, part = _engine(first, method, step), part_for(questions, budget)
    if method == "paper" and len(questions) > 1:
        raise InputError("The paper's method takes one level at a time.")
    asked = [question.with_tolerance(part) for question in questions]
    goals = [question.goal() for question in asked]
    if first.horizon is None:
        return asked, part.search(goals, budget, engine)
    return asked, search_with_horizon(first.chain.arena, part, goals, first.horizon, budget)


def admit(question: Question, certificate: Certificate) -> Answer:
    """An accepted certificate from elsewhere proves something. Raises `Rejected` unless that is what was asked."""
    claim = certificate.claim
    if claim.model_hash != question.model.sha256:
        raise Rejected("it is about another model")
    if not question.is_answered_by(claim):
        raise Rejected("it answers another question")
    return Answer(question, certificate, claim)


def restate_mean(question: Question, known: Answer) -> Answer:
    """The means under the question's convention, from those with the first reward undiscounted. It needs no search."""
    means = {state: MeanRow(*mean_ends(row), row["action"]) for state, row in known.claim["states"].items()}
    return _certified([question], [question.claim() | _mean_table(question, means)], Found([], {}))[0]


def part_for(questions: Sequence[Question], budget: Budget) -> Part:
    """What the searches for these questions about one chain can reach."""
    states = [question.state for question in questions if question.traits.encloses]
    return Part.of(questions[0].chain.arena, states, budget)


def _engine(question: Question, method: str | None, step: Number | None) -> Method:
    check_method("curves" if method is None else method, SEARCH_METHODS)
    if method != "paper":
        if step is not None:
            advice = in_python('method="paper"')
            raise InputError(f"A step is the rounding of the paper's method, so it needs --method paper.{advice}")
        return search
    _require_papers(question, "The paper's method")
    if question.kind == "value" and question.slack is None:
        advice = f"Give one, as in {option('slack', 0.1)}."
        raise InputError(f"The paper's method encloses Val only up to a slack in wealth. {advice}")
    from ..paper.method import search_as_in_paper

    reached, size = question.chain.model.reachable_from(question.state), optional(positive, step, "The step")
    return lambda _, vectors, goals, budget: search_as_in_paper(reached, vectors, goals, budget, size)


def _require_papers(question: Question, what: str) -> None:
    """The paper's methods know only the paper's question."""
    require_plain(question.model, what)
    if question.horizon is not None:
        raise InputError(f"{what} follows a run for ever, so it takes no horizon.")


def enclosed(questions: list[Question], found: Found) -> list[Answer]:
    """The answers that one search found for the goals of these questions."""
    return _certified(questions, list(map(Question.claim_from, questions, found.proved)), found)


def _certified(questions: list[Question], claims: list[Json], found: Found) -> list[Answer]:
    """One certificate for all the claims. The answers read what the checker accepted, not what the search said."""
    model, chain, single = questions[0].model, questions[0].chain, len(claims) == 1
    claim = claims[0] if single else {"kind": "list", "claims": claims}
    certificate = certify(model, claim | chain.fields(), found.proof, [*chain.notes, *found.notes])
    accepted = [certificate.claim] if single else certificate.claim["claims"]
    obstacles = ["" if each.met else found.obstacle for each in found.proved] or [found.obstacle]
    return list(map(Answer, questions, repeat(certificate), accepted, obstacles))


def _bounds(question: Question, budget: Budget, method: str | None) -> tuple[Json, Json]:
    check_method("iteration" if method is None else method, BOUNDS_METHODS)
    if method in ("game", "lp"):
        _require_papers(question, f"The method {method}")
    if question.horizon is not None:
        return _by_layers(question, solve_bounds(layered(question.chain.arena, question.horizon), budget).to_json())
    if method == "game":
        from ..games.reductions import bounds_by_game

        vectors, proof = bounds_by_game(question.chain.model, budget)
    elif method == "lp":
        vectors, proof = bounds_by_lp(question.chain.arena, budget)
    else:
        vectors, proof = solve_bounds(question.chain.arena, budget), {}
    return {"states": vectors.to_json()}, proof


def _mean(question: Question, budget: Budget, method: str | None) -> tuple[Json, Json]:
    model, tol, horizon = question.chain.arena, question.tol, question.horizon
    searched = model if horizon is None else layered(model, horizon)
    answer = _mean_table(question, solve_mean(searched, budget) if tol is None else enclose_mean(searched, tol, budget))
    return (answer, {}) if horizon is None else _by_layers(question, answer["states"])


def _by_layers(question: Question, rows: Json) -> tuple[Json, Json]:
    """The rows of the first layer are the claim's, and the others are its proof."""
    return {"states": {state: rows.pop(f"0:{state}") for state in question.model.states}}, {"layers": rows}


def _mean_table(question: Question, means: dict[str, MeanRow]) -> Json:
    """Discounting the first reward only narrows an enclosure."""
    factor, ends = -question.scale * question.model.discount, ["mean"] if question.tol is None else ["lower", "upper"]
    rows = (
        {end: str(factor * row[k]) for k, end in enumerate(ends)} | {"action": row.action} for row in means.values()
    )
    return {"states": dict(zip(means, rows, strict=True))}


def _sure(question: Question, budget: Budget, method: str | None) -> tuple[Json, Json]:
    yes, proof = find_witness(question.chain.arena, question.state, question.level, budget)
    return {"answer": yes}, proof


# For each kind of exact claim: the fields that answer a question, and their proof.
_EXACT = {"bounds": _bounds, "mean": _mean, "sure": _sure}
