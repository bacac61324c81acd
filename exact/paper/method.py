"""The paper's main theorem and its Algorithm 1 as a method of search, with the repairs that docs/paper.md lists.

Nothing here is checked. Queries with ``method="paper"`` and the module `algorithm` hand its proofs to the checker.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from math import lcm

from gmpy2 import mpq

from proofs_check.sizes import limit

from ..budget import Allowance, Budget, OutOfBudget
from ..certificate import Certificate
from ..errors import InputError
from ..fixed_points.bounds import Vectors
from ..goals import Found, Goal, Proved, ValueGoal, WealthGoal
from ..model import Model
from ..numbers import ceil, describe
from .advice import what_would_fit
from .parameters import depth_for, paper_step, span_of, sufficient_step
from .proof import CurveOfState, bare_curves, highest, lead, lower_curves, proof_of, upper_curves
from .unfolding import TooLarge, Unfolding, within_digits

CHECK_SECONDS = 2e-6  # Kept back for the checker, for each piece of a curve and each outcome that reads it.


class MainTheorem:
    """At (`state`, `wealth`): Val <= `value`, and `strategy` attains `value` from `attained_from`.

    `unfolding` starts at ``wealth + slack/2``. `attained_from` is ``wealth + slack``, or more with too coarse a step.
    """

    def __init__(
        self, model: Model, vectors: Vectors, state: str, wealth: mpq, slack: mpq, step: mpq | None, budget: Budget
    ) -> None:
        self.state, self.wealth, self.slack = state, wealth, slack
        span = span_of(vectors)
        depth = depth_for(model.interest, span, slack)
        if step is None:  # The paper's step is the smaller one unless the slack is about as large as the span.
            step = min(paper_step(depth, span, slack), sufficient_step(model.interest, slack))
        self.unfolding = Unfolding(model, vectors, state, wealth + slack / 2, step, depth, budget)
        self.value, self.strategy = self.unfolding.value(), self.unfolding.strategy
        rounded = self.unfolding.root.wealth
        self.attained_from = wealth + slack
        if rounded is not None and self.value > 0:
            self.attained_from = max(self.attained_from, rounded + lead(self.unfolding))


@dataclass(frozen=True, repr=False)
class Round:
    """One round of Algorithm 1. It asks the main theorem about the middle of `before`, with a quarter of it as slack.

    Attributes
    ----------
    number : int
        Counted from 1.
    before : tuple of mpq
        The enclosure of W that the round began with.
    approximation : Approximation
        The main theorem's answer.
    enough : bool
        Whether that is at least the probability asked for. Then the upper end falls, and this round's strategy is the
        one to keep. Otherwise the lower end rises.
    lower, upper : mpq
        The enclosure afterwards.
    certificate : Certificate
        Of ``lower <= W <= upper``. Every round that `rounds` yields has one.
    """

    number: int
    before: tuple[mpq, mpq]
    approximation: MainTheorem
    enough: bool
    lower: mpq
    upper: mpq
    certificate: Certificate | None = None

    def __repr__(self) -> str:
        unfolding, test = self.approximation.unfolding, ">=" if self.enough else "<"
        return (
            f"<Round {self.number}: depth {unfolding.depth}, size {unfolding.size:,},"
            f" v {test} p, so W {describe(self.lower, self.upper)}>"
        )


def bisection(theorem: Callable[[mpq, mpq], MainTheorem], vectors: Vectors, goal: WealthGoal) -> Iterator[Round]:
    """Algorithm 1. `theorem` takes a wealth and a slack."""
    lower, upper, number = vectors.L[goal.state], vectors.U[goal.state], 0
    while (width := upper - lower) > goal.tol:
        before, number = (lower, upper), number + 1
        found = theorem(lower + width / 2, width / 4)
        if enough := found.value >= goal.prob:
            upper = min(upper, found.attained_from)
        else:
            lower = found.wealth
        yield Round(number, before, found, enough, lower, upper)
        del found  # The next unfolding needs the memory.
        if upper - lower > width * 15 / 16:  # With a fine step at most 3/4 is left.
            return


def search_as_in_paper(model: Model, vectors: Vectors, goals: list[Goal], budget: Budget, step: mpq | None) -> Found:
    """Enclose one goal, on W or on Val with a slack."""
    (goal,) = goals
    best, detail, aim, finest = _BestSoFar(model, vectors, goal, step, budget), "", "work", mpq(0)
    try:
        if isinstance(goal, WealthGoal):
            best.narrow_wealth(goal)
        elif isinstance(goal, ValueGoal) and goal.slack is not None:
            best.narrow_value(goal, goal.slack)
        else:
            raise InputError("The paper's method answers a question on W, or one on Val with a slack.")
        obstacle = "" if best.proved.met else "the step is too coarse"
    except TooLarge as error:
        obstacle, detail = "the unfolding is too large", f". {error}"
    except OutOfBudget:
        obstacle, aim, finest = budget.reason(), "be faster", step or 0
    proof, why = proof_of(best.lower, best.upper), detail or f": {obstacle}."
    if best.proved.met:
        rough = f"The slack is proved, but the lower end is rough{why}"
        return Found([best.proved], proof, advice=rough if obstacle else "")
    options = f"What would {aim}: {what_would_fit(model, vectors, best.proved, budget, finest)}"
    return Found([best.proved], proof, obstacle, f"The paper's method stopped early{why} {options}")


class _BestSoFar:
    """The best curves, and what they have `proved`. The two change only together, so work may stop at any point."""

    def __init__(self, model: Model, vectors: Vectors, goal: Goal, step: mpq | None, budget: Budget) -> None:
        self.model, self.vectors, self.budget = model, vectors, Allowance(budget)
        self.theorem = partial(MainTheorem, model, vectors, goal.state, step=step, budget=self.budget)
        self.lower, self.upper = bare_curves(vectors)
        self.proved = Proved(goal, vectors.L[goal.state], vectors.W1[goal.state])

    def narrow_wealth(self, goal: WealthGoal) -> None:
        """The lower curves come from the last round that lowered b, the upper ones from the last that raised a."""
        budget = self.budget
        for done in () if self.proved.met else bisection(self.theorem, self.vectors, goal):
            if not done.enough:
                self.keep(self.lower, upper_curves(done.approximation.unfolding, done.approximation.slack, budget))
                self.proved = self.proved._replace(lower=done.lower)
            elif done.upper < self.proved.upper:
                self.keep(lower_curves(done.approximation.unfolding, budget), self.upper)
                self.proved = self.proved._replace(upper=done.upper)
            if self.proved.met:
                return
            budget.label = f"round {done.number + 1}, W {describe(self.proved.lower, self.proved.upper)}; "
            del done

    def narrow_value(self, goal: ValueGoal, slack: mpq) -> None:
        """The theorem at x gives the upper end and the strategy. At x - ε it gives a lower end, if there is room."""
        budget, x = self.budget, goal.wealth

        def read() -> Proved:
            f, h = self.lower[goal.state], self.upper[goal.state]
            return Proved(goal, f.at(x), h.at(x), attained=f.at(x + slack))

        self.proved = read()
        if self.proved.width:
            unfolding = self.theorem(x, slack).unfolding
            self.keep(lower_curves(unfolding, budget), upper_curves(unfolding, slack, budget))
            del unfolding
            self.proved = read()
        if self.proved.width:
            budget.label = "the lower end; "
            self.keep(highest(self.lower, lower_curves(self.theorem(x - slack, slack).unfolding, budget)), self.upper)
            self.proved = read()

    def keep(self, lower: CurveOfState, upper: CurveOfState) -> None:
        """Adopt the curves, unless the checker could not get through them."""
        pieces = {state: len(lower[state].heights) + len(upper[state].heights) for state in lower}
        if sum(pieces.values()) > limit("pieces"):
            raise TooLarge(f"The proof has {sum(pieces.values()):,} pieces, above the limit on pieces.")
        for curve in *lower.values(), *upper.values():
            largest = max(1, -curve.starts[0], curve.starts[-1]) * lcm(*{int(x.denominator) for x in curve.starts})
            if not within_digits(ceil(largest).bit_length()):
                raise TooLarge("The wealths in the proof pass the limit on digits.")
        seconds = CHECK_SECONDS * sum(pieces[target] for _, _, target, _, _ in self.model.rows())
        if self.budget.whole.spent(seconds):
            raise OutOfBudget
        self.lower, self.upper, self.budget.reserve = lower, upper, seconds
