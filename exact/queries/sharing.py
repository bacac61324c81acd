"""Many questions about one chain, answered with few searches and few certificates."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress

from ..budget import Budget, OutOfBudget
from ..search.goals import Enough, Found, Goal
from ..search.part import Part
from ..search.table import search_table
from ..search.ties import Ties
from .answering import Answer, ask, enclosed, part_for, searched
from .question import Question


def ask_all(questions: Sequence[Question], enough: Sequence[Enough], part: Part, budget: Budget) -> dict[int, Answer]:
    """The answers by position, without those that time ran out for. `part` is from `part_for`.

    The search for a question may stop as soon as its entry of `enough` accepts the enclosure.
    """
    questions = [question.with_tolerance(part) for question in questions]
    answers: dict[int, Answer] = {}
    tables: dict[str, list[int]] = {}
    sure, quantiles, averages, values, timed = (list[int]() for _ in range(5))
    for i, question in enumerate(questions):
        if not question.traits.encloses:
            tables.setdefault(str(question.claim()), []).append(i)
        elif question.horizon is not None:
            timed.append(i)
        elif question.traits.gives == "quantile":
            (sure if question.prob == 1 else quantiles).append(i)
        else:
            (averages if question.traits.gives == "average" else values).append(i)

    def ask_once(indices: list[int]) -> None:
        with suppress(OutOfBudget):
            answer = ask(min((questions[i] for i in indices), key=lambda question: question.tol or 0), budget)
            answers.update({i: answer._replace(question=questions[i]) for i in indices})

    def goals(indices: list[int]) -> list[Goal]:
        return [questions[i].goal(enough[i]) for i in indices]

    def enter(indices: list[int], found: Found) -> None:
        answers.update(zip(indices, enclosed([questions[i] for i in indices], found), strict=True))

    for indices in tables.values():  # One table has the numbers of all states.
        ask_once(indices)
    # Curves cannot prove W(s, 1), and a finite table cannot prove any other quantile.
    table = quantiles and values and part.vectors and search_table(part.arena, part.vectors, goals(values), budget)
    if table:
        enter(values, table)
    for indices in filter(None, (sure, averages, quantiles if table else quantiles + values)):
        enter(indices, part.search(goals(indices), budget))
    for i in timed:  # A horizon changes the model that is searched, so such a question shares nothing.
        ask_once([i])
    return answers


def group_of(question: Question) -> Hashable | None:
    """Questions of one group cost about as much to search together as one does alone. None is no group.

    A probability may be exact by a table of its own, and so is W(s, 1).
    """
    gives = question.traits.gives
    is_shared = gives == "average" or (gives == "quantile" and question.prob < 1)
    return (id(question.chain), question.horizon, gives) if is_shared else None


def ask_together(questions: Sequence[Question], budget: Budget) -> Iterator[Answer]:
    """One search for a group, and for each question a certificate of its own.

    Yields nothing for conditional values-at-risk that may be exact, since only a search of their own finds that.
    """
    if questions[0].traits.gives == "average":
        part = part_for(questions, budget)
        if part.vectors is None or Ties(part.arena, part.vectors).roots:
            return
    asked, found = searched(questions, budget)
    for question, proved in zip(asked, found.proved, strict=True):
        yield from enclosed([question], Found([proved], found.proof, "" if proved.met else found.obstacle))
