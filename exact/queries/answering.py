"""The one way from a question to its answer: search, write the claim, and have the checker accept it."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from contextlib import nullcontext
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from proofs_check import Rejected

from ..budget import Budget
from ..certificate import Certificate, Json, accepted, certify
from ..certificate.claims import MeanRow, MeanTable
from ..errors import InputError, check_method, in_python, option
from ..goals import Found, ValueGoal
from ..kinds import Searched
from ..model.validation import no_collection
from ..numbers import Number, optional, positive, width_of
from ..results.answers import Result
from ..search.plan import search
from ..search.problem import Part
from .question import Question
from .solving import mean_rows, require_papers, solved

SEARCH_METHODS = ("curves", "paper")
MOST_LEVELS = 10_000

Levels: TypeAlias = list[Any] | tuple[Any, ...] | range


class Answer(NamedTuple):
    """A question, and the certificate that answers it: by its claim, or by the one at that `place` in its list.

    `obstacle` says why the search stopped short of its goal, if it did. `engine` names what found the proof.
    """

    question: Question
    certificate: Certificate
    place: int | None = None
    obstacle: str = ""
    engine: str = ""

    @property
    def enclosure(self) -> tuple[mpq, mpq]:
        found = accepted(self.certificate).number(self.question.kind, self.question.state, self.place)
        return found.lower, found.upper

    @property
    def width(self) -> mpq:
        return width_of(*self.enclosure)

    @property
    def converged(self) -> bool:
        return self.question.is_met_by(accepted(self.certificate), self.place)


def ask(question: Question, budget: Budget, method: str | None = None, step: Number | None = None) -> Answer:
    """Answer one question. An exact answer has no partial form, so there `OutOfBudget` may be raised."""
    if isinstance(kind := question.traits, Searched):
        return enclosed(*searched([question], budget, method, step))[0]
    with no_collection():
        answer, proof, notes = solved(question, kind, budget, method)
    # Only a mean to a tolerance can fall short, and its certificate must say so.
    widths = (width_of(*MeanRow.of(row)[:2]) for row in answer["states"].values()) if question.tol else ()
    obstacle = budget.reason() if any(width > question.tol for width in widths) else ""
    return _certified([question], [question.claim() | answer], Found([], proof, obstacle), notes)[0]


def result_of(question: Question, time_limit: Number | Budget | None, **method: Any) -> Result:
    answer = ask(question, Budget.of(time_limit), **method)
    return Result(answer.certificate, answer.converged)


def results_of(
    question_at: Callable[[Any], Question], levels: Any, time_limit: Number | Budget | None, **method: Any
) -> Result | list[Result]:
    """One result for one level, and a list for a sequence or an array of them."""
    is_many = isinstance(levels, Iterable) and not isinstance(levels, str | bytes | Mapping | Set)
    if not (is_many and getattr(levels, "ndim", True)):
        return result_of(question_at(levels), time_limit, **method)
    listed = list(islice(levels, MOST_LEVELS + 1))
    if not 0 < len(listed) <= MOST_LEVELS:
        raise InputError(f"Give from 1 to {MOST_LEVELS:,} levels.")
    first = question_at(listed[0])
    questions = [replace(first, level=first.traits.level.read(each)) for each in listed]  # type: ignore[union-attr]
    answers = enclosed(*searched(questions, Budget.of(time_limit), **method))
    return [Result(each.certificate, each.converged, each.place) for each in answers]


def searched(
    questions: Sequence[Question], budget: Budget, method: str | None = None, step: Number | None = None
) -> tuple[list[Question], Found]:
    """One search for questions about one chain and one horizon. They come back with their tolerances."""
    check_method("curves" if method is None else method, SEARCH_METHODS)
    if method == "paper":
        return _as_in_paper(questions, budget, step)
    if step is not None:
        advice = in_python('method="paper"')
        raise InputError(f"A step is the rounding of the paper's method, so it needs --method paper.{advice}")
    part = part_for(questions, budget)
    asked = [with_tolerance(question, part) for question in questions]
    with no_collection() if questions[0].is_by_steps else nullcontext():
        return asked, search(part, [question.goal() for question in asked], budget, questions[0].open_horizon)


def _as_in_paper(questions: Sequence[Question], budget: Budget, step: Number | None) -> tuple[list[Question], Found]:
    from ..paper.method import search_as_in_paper

    require_papers(questions[0], "The paper's method")
    if len(questions) > 1:
        raise InputError("The paper's method takes one level at a time.")
    size, part = optional(positive, step, "The step"), part_for(questions, budget)
    question = with_tolerance(questions[0], part)
    if isinstance(goal := question.goal(), ValueGoal) and goal.slack is None:
        advice = f"Give one, as in {option('slack', 0.1)}."
        raise InputError(f"The paper's method encloses Val only up to a slack in wealth. {advice}")
    if part.vectors is None:  # Time has run out, and the plan knows what can still be said.
        return [question], search(part, [goal], budget)
    reached = question.chain.model.reachable_from(question.state)
    return [question], search_as_in_paper(reached, part.vectors, [goal], budget, size)._replace(engine="paper")


def admit(question: Question, certificate: Certificate) -> Answer:
    """An accepted certificate from elsewhere proves something. Raises `Rejected` unless that is what was asked."""
    read = accepted(certificate)
    if read.model_hash != question.model.sha256:
        raise Rejected("it is about another model")
    if not question.is_answered_by(read):
        raise Rejected("it answers another question")
    return Answer(question, certificate)


def restate_mean(question: Question, known: Answer) -> Answer:
    """The means under the question's convention, from those with the first reward undiscounted. It needs no search."""
    rows = mean_rows(question, dict(accepted(known.certificate).claim_as(MeanTable, "means").rows))
    return _certified([question], [question.claim() | {"states": rows}], Found([], {}))[0]


def part_for(questions: Sequence[Question], budget: Budget) -> Part:
    """What the searches for these questions can reach. They share a chain, and any derivation from it."""
    states, first = [each.state for each in questions if each.is_searched], questions[0]
    return Part.of(first.searched(states) if states else first.arena, map(first.key, states), budget)


def with_tolerance(question: Question, part: Part) -> Question:
    """The question with the default tolerance, unless it has one. `part` is from `part_for`."""
    if not question.is_searched:
        return question
    if not (derivation := question.derivation):
        return question.with_tolerance(part.arena, part.span(question.key(question.state)))
    stretch = derivation.lift.factor if derivation.lift else 1
    return question.with_tolerance(question.arena, stretch * part.span(derivation.key(question.state)))


def enclosed(questions: list[Question], found: Found) -> list[Answer]:
    """The answers that one search found for the goals of these questions."""
    proof = derivation.lowered(found.proof) if (derivation := questions[0].derivation) else found.proof
    return _certified(questions, list(map(Question.claim_from, questions, found.proved)), found._replace(proof=proof))


def _certified(questions: list[Question], claims: list[Json], found: Found, notes: Sequence[str] = ()) -> list[Answer]:
    """One certificate for all the claims. The answers read what the checker accepted, not what the search said."""
    first, single = questions[0], len(claims) == 1
    claim = claims[0] if single else {"kind": "list", "claims": claims}
    certificate = certify(first.model, claim | first.setting(), found.proof, [*first.notes, *notes, *found.notes])
    obstacles = ["" if each.met else found.obstacle for each in found.proved] or [found.obstacle]
    return [
        Answer(question, certificate, None if single else place, obstacle, found.engine)
        for place, (question, obstacle) in enumerate(zip(questions, obstacles, strict=True))
    ]
