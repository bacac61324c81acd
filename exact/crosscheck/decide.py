"""Enclose many numbers of one model, each only as narrowly as its verdict needs.

All quantiles and probabilities share one search and one certificate. Those that turn out to lie near an edge of
their window go into a further round, which spends all its cells on them.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

from gmpy2 import mpq

from ..budget import Budget
from ..certificate import Certificate, accepted
from ..certificate.proofs import CurveProof
from ..fixed_points.mean import may_be_long
from ..goals import Enough
from ..kinds import NAMED
from ..kinds.solved import Mean
from ..numbers import is_finite
from ..queries.answering import Answer, part_for, with_tolerance
from ..queries.question import Question
from ..queries.sharing import ask_all
from ..search.problem import Part
from .window import REFUTED, UNDECIDED, Window, distance

NARROWER = 32  # Each round aims at this fraction of the last width, and stops as soon as the verdict is known.
NARROWER_ALONE = 8  # A question with a horizon cannot stop early, so it aims less far.

# A truth on the very edge of its window may never be decided. The search gives up at the first of these fractions
# of the window, or goes on to the second while its proofs stay cheap.
FINEST, CHEAP_FINEST = mpq(1, 10**3), mpq(1, 10**9)
CHEAP_PROOF = 20_000  # Pieces, times the outcomes that read each.

ON_THE_EDGE = "the truth lies too close to the edge of the tolerance"


class Assertion(NamedTuple):
    """The answer to `question` lies in `window`."""

    question: Question
    window: Window


class Ruling(NamedTuple):
    """The verdict on an assertion, and the best `answer` so far. `obstacle` says why it stays undecided."""

    verdict: str = UNDECIDED
    answer: Answer | None = None
    obstacle: str = ""

    @property
    def is_open(self) -> bool:
        return self.verdict == UNDECIDED and not self.obstacle


def decide(assertions: Sequence[Assertion], budget: Budget) -> list[Ruling]:
    """A ruling on each of one or more assertions about one model and policy."""
    groups: defaultdict[Hashable, list[int]] = defaultdict(list)
    for i, (question, _) in enumerate(assertions):
        groups[question.ground].append(i)
    rulings: dict[int, Ruling] = {}
    for indices in groups.values():
        rulings.update(zip(indices, _decide([assertions[i] for i in indices], budget), strict=True))
    return [rulings[i] for i in range(len(assertions))]


def _decide(assertions: Sequence[Assertion], budget: Budget) -> list[Ruling]:
    """The same for assertions whose questions search one arena."""
    part = part_for([each.question for each in assertions], budget)
    is_long = any(isinstance(each.question.traits, Mean) for each in assertions) and may_be_long(
        assertions[0].question.arena
    )
    rulings, pending = [Ruling()] * len(assertions), list(range(len(assertions)))
    while pending:
        questions = [_aimed(assertions[i], rulings[i].answer, part, is_long) for i in pending]
        answers = ask_all(questions, [_enough(assertions[i]) for i in pending], part, budget)
        cheap = {each: _is_cheap(each, part) for each in {answer.certificate for answer in answers.values()}}
        for k, answer in answers.items():
            i = pending[k]
            finest = _unit(assertions[i], part) * (CHEAP_FINEST if cheap[answer.certificate] else FINEST)
            rulings[i] = _rule(assertions[i].window, answer, rulings[i].answer, finest)
        pending = [i for i in pending if rulings[i].is_open and not budget.spent()]
    return [each._replace(obstacle=budget.reason()) if each.is_open else each for each in rulings]


def _unit(assertion: Assertion, part: Part) -> mpq:
    """The radius of the window, or the default tolerance if it has none."""
    return assertion.window.radius or with_tolerance(assertion.question, part).tol or mpq(0)


def _aimed(assertion: Assertion, best: Answer | None, part: Part, is_long: bool) -> Question:
    """The question, with the tolerance for the next round. `is_long` is said of the exact means."""
    question = assertion.question
    if not question.is_searched:  # Only a mean on the very edge of its window needs its exact value.
        rough = best is None and "tol" in question.traits.takes and assertion.window.radius and is_long
        return replace(question, tol=assertion.window.radius * FINEST) if rough else question
    if best is not None:
        return replace(
            question,
            tol=(best.width if is_finite(best.width) else _unit(assertion, part))
            / (NARROWER if question.open_horizon is None else NARROWER_ALONE),
        )
    finest = 0 if question.open_horizon is None else mpq(with_tolerance(question, part).tol)
    return replace(question, tol=max(_unit(assertion, part) / 2, finest))


def _enough(assertion: Assertion) -> Enough:
    """Whether an enclosure gives the verdict, and of a refuted quantile also the error to within a factor of two."""
    question, window = assertion

    def enough(lower: mpq, upper: mpq) -> bool:
        verdict = window.verdict(lower, upper)
        if verdict == REFUTED and question.is_searched and NAMED[question.kind].unit == "money" and window.is_finite:
            return upper - lower <= distance((window.low + window.high) / 2, lower, upper)
        return verdict != UNDECIDED

    return enough


def _rule(window: Window, answer: Answer, earlier: Answer | None, finest: mpq) -> Ruling:
    """An obstacle is named if a further round would be in vain."""
    if (verdict := window.verdict(*answer.enclosure)) != UNDECIDED:
        return Ruling(verdict, answer)
    best = answer if earlier is None or answer.width < earlier.width else earlier
    if not answer.converged:
        return Ruling(UNDECIDED, best, answer.obstacle or "the search could go no further")
    return Ruling(UNDECIDED, best, ON_THE_EDGE if best.width <= finest and best.question.is_searched else "")


def _is_cheap(certificate: Certificate, part: Part) -> bool:
    pieces = proof.pieces if isinstance(proof := accepted(certificate).proof, CurveProof) else 0
    return pieces * part.arena.size <= CHEAP_PROOF * len(part.arena.states)
