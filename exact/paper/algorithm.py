"""The paper's main theorem and its Algorithm 1, step by step, with each step accepted by the checker.

`exact.value(..., slack=, method="paper")` and `exact.wealth(..., method="paper")` do the same work in one call.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import cast

from gmpy2 import mpq

from ..budget import Budget
from ..certificate import Certificate, certify
from ..errors import show
from ..fixed_points.bounds import Vectors
from ..goals import Proved, WealthGoal
from ..model import Model, Name
from ..numbers import Number, describe, optional, plain, positive, rational
from ..progress import watched
from ..queries.question import Question
from .method import MainTheorem, Round, bisection
from .proof import bare_curves, lower_curves, proof_of, upper_curves
from .unfolding import part_from

__all__ = ["Approximation", "Round", "approximate_value", "rounds"]


class Approximation(MainTheorem):
    """The main theorem at one state and wealth, accepted by the checker. `approximate_value` makes it.

    Attributes
    ----------
    state, wealth, slack
        As they were asked.
    value : mpq
        The paper's v, with ``Val(state, wealth) <= value <= Val(state, attained_from)``.
    attained_from : mpq
        ``wealth + slack``, or more with too coarse a step.
    unfolding : Unfolding
        It starts at ``wealth + slack/2``.
    strategy : callable
        The wealth-independent strategy, `Unfolding.strategy`. The certificate holds one that reads the wealth.
    """

    def __init__(
        self, model: Model, vectors: Vectors, state: str, wealth: mpq, slack: mpq, step: mpq | None, budget: Budget
    ) -> None:
        super().__init__(model.reachable_from(state), vectors, state, wealth, slack, step, budget)
        lower, upper = lower_curves(self.unfolding, budget), upper_curves(self.unfolding, slack, budget)
        numbers = {"lower": lower[state].at(wealth), "upper": self.value, "slack": self.attained_from - wealth}
        claim = Question.of(model, "value", state, wealth).claim() | {name: str(x) for name, x in numbers.items()}
        self._proof = proof_of(lower, upper)
        self._certificate = certify(model, claim, self._proof)

    @property
    def certificate(self) -> Certificate:
        """Of both halves of the theorem, about the whole model that was given."""
        return self._certificate

    def __repr__(self) -> str:
        state, value = show(self.state), self.value
        return (
            f"<Approximation: Val({state}, {plain(self.wealth)}) <= v <= Val({state}, {plain(self.attained_from)})"
            f" for v {describe(value, value)}>"
        )


@watched
def approximate_value(
    model: Model,
    state: Name | None,
    wealth: Number,
    slack: Number,
    *,
    step: Number | None = None,
    time_limit: Number | Budget | None = None,
) -> Approximation:
    """The main theorem: a v of at least Val(state, wealth), and a strategy that attains it with `slack` more.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or None
        None stands for the model's initial or only state.
    wealth : number
    slack : number
        The paper's ε.
    step : number, optional
        Wealth is rounded to multiples of this λ. By default it is the paper's.
    time_limit : number or Budget, optional
        Seconds. Then `OutOfBudget` is raised.

    Returns
    -------
    Approximation

    Raises
    ------
    OutOfBudget
        If an unfolding does not fit in time or memory.

    References
    ----------
    The main theorem of the paper's section 4.1.

    Examples
    --------
    >>> import exact
    >>> found = approximate_value(exact.load("example:running"), "s0", wealth=-10, slack="0.5")
    >>> found
    <Approximation: Val(s0, -10) <= v <= Val(s0, -9.5) for v = 0.1>
    >>> found.strategy(["s0"]), found.certificate.claim["upper"]
    ('invest', '1/10')
    """
    start, margin, budget = rational(wealth, "The wealth"), positive(slack, "The slack"), Budget.of(time_limit)
    _, vectors, name = part_from(model, state, budget)
    return Approximation(model, vectors, name, start, margin, optional(positive, step, "The step"), budget)


@watched
def rounds(
    model: Model,
    state: Name | None,
    prob: Number,
    tol: Number,
    *,
    step: Number | None = None,
    time_limit: Number | Budget | None = None,
) -> Iterator[Round]:
    """The rounds of Algorithm 1, from [L, U] until the enclosure of W(state, prob) is narrow enough.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or None
        None stands for the model's initial or only state.
    prob : number
        In (0, 1].
    tol : number
        The largest width, the paper's δ.
    step : number, optional
        Wealth is rounded to multiples of this λ. By default it is the paper's. The rounds end sooner if it is too
        coarse to go on.
    time_limit : number or Budget, optional
        Seconds. Then `OutOfBudget` is raised.

    Yields
    ------
    Round

    Raises
    ------
    OutOfBudget
        If an unfolding does not fit in time or memory.

    References
    ----------
    Algorithm 1 in the paper's section 4.1. docs/paper.md lists the repairs.

    Examples
    --------
    >>> import exact
    >>> for each in rounds(exact.load("example:running"), "s0", prob="0.7", tol=5):
    ...     print(each)
    <Round 1: depth 6, size 7, v >= p, so W in [-13.4, 1.7]>
    <Round 2: depth 6, size 7, v < p, so W in [-5.84, 1.67]>
    <Round 3: depth 7, size 8, v >= p, so W in [-5.84, -0.2]>
    <Round 4: depth 7, size 8, v < p, so W in [-3.03, -0.2]>
    """
    question, budget = Question.of(model, "wealth", state, prob, positive(tol, "The tolerance")), Budget.of(time_limit)
    return _checked_rounds(question, part_from(model, state, budget)[1], optional(positive, step, "The step"), budget)


def _checked_rounds(question: Question, vectors: Vectors, step: mpq | None, budget: Budget) -> Iterator[Round]:
    """Each round's enclosure is proved by the curves of the last rounds that moved its two ends."""
    goal = WealthGoal(state=question.state, prob=question.level, tol=question.tol)
    theorem = partial(Approximation, question.model, vectors, question.state, step=step, budget=budget)
    proof = proof_of(*bare_curves(vectors))
    for done in bisection(theorem, vectors, goal):
        if (done.lower, done.upper) != done.before:
            side = "lower" if done.enough else "upper"
            proof[side] = cast(Approximation, done.approximation)._proof[side]
        claim = question.claim_from(Proved(goal, done.lower, done.upper))
        yield replace(done, certificate=certify(question.model, claim, dict(proof)))
        del done  # The next unfolding needs the memory.
