"""Many questions about one chain, answered with few searches and few certificates."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from ..budget import Budget, OutOfBudget
from ..fixed_points.ties import Ties
from ..goals import Enough, Found, Goal
from ..kinds import Searched
from ..search.plan import search
from ..search.problem import Part
from ..search.rational.table import search_table
from .answering import Answer, ask, enclosed, part_for, searched, with_tolerance
from .question import Question


def ask_all(questions: Sequence[Question], enough: Sequence[Enough], part: Part, budget: Budget) -> dict[int, Answer]:
    """The answers by position, without those that time ran out for. `part` is from `part_for`.

    The search for a question may stop as soon as its entry of `enough` accepts the enclosure.
    """
    questions = [with_tolerance(question, part) for question in questions]
    answers: dict[int, Answer] = {}
    tables, companies, timed = defaultdict[str, list[int]](list), defaultdict[str, list[int]](list), list[int]()
    for i, question in enumerate(questions):
        if not question.is_searched:
            tables[str([question.claim(), question.derivation and question.roots, question.worst])].append(i)
        else:
            (companies[question.company] if question.open_horizon is None else timed).append(i)

    def ask_once(indices: list[int]) -> None:
        with suppress(OutOfBudget):
            finest = min((questions[i] for i in indices), key=lambda question: question.tol or 0)
            is_whole = finest.must_end and len({questions[i].state for i in indices}) > 1
            answer = ask(replace(finest, state="") if is_whole else finest, budget)
            answers.update({i: answer._replace(question=questions[i]) for i in indices})

    def goals(indices: list[int]) -> list[Goal]:
        return [questions[i].goal(enough[i]) for i in indices]

    def enter(indices: list[int], found: Found) -> None:
        answers.update(zip(indices, enclosed([questions[i] for i in indices], found), strict=True))

    for indices in tables.values():  # One table has the numbers of all states.
        ask_once(indices)
    if "quantile" in companies and (values := companies.pop("probability", None)):
        # Probabilities share the quantiles' curves, unless a table of their own makes them exact.
        if table := part.vectors and search_table(part.arena, part.vectors, goals(values), budget):
            enter(values, table)
        else:
            companies["quantile"] += values
    for company in sorted(companies, key=lambda company: company != "sure"):  # That one costs nothing.
        enter(companies[company], search(part, goals(companies[company]), budget))
    for i in timed:  # A horizon changes the model that is searched, so such a question shares nothing.
        ask_once([i])
    return answers


def group_of(question: Question) -> Hashable | None:
    """Questions of one group cost about as much to search together as one does alone. None is no group."""
    is_shared = question.is_searched and question.company not in Searched.ALONE
    return (question.ground, question.horizon, question.company) if is_shared else None


def ask_together(questions: Sequence[Question], budget: Budget) -> Iterator[Answer]:
    """One search for a group, and for each question a certificate of its own.

    Yields nothing for conditional values-at-risk that may be exact, since only a search of their own finds that.
    """
    if questions[0].company == "shortfall":
        part = part_for(questions, budget)
        if part.vectors is None or Ties(part.arena, part.vectors).roots:
            return
    asked, found = searched(questions, budget)
    for question, proved in zip(asked, found.proved, strict=True):
        yield from enclosed([question], found._replace(proved=[proved], obstacle="" if proved.met else found.obstacle))
