"""One slip with entropic risk: a dynamic program that keeps the same aversion at every step.

That gives the nested measure, which is lower than that of the whole return. No certificate bounds it from above, so
this hint, unlike the conventions, is computed in floats.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, repeat

from gmpy2 import log, mpq
from scipy.optimize import minimize_scalar

from ..budget import Budget, OutOfBudget
from ..kinds.entropic import ERM
from ..queries.question import Question
from ..search.entropic.chains import Setting
from ..search.entropic.rows import FLOATS, Row, Stepper
from .decide import Assertion
from .verdicts import Hint, Verdict
from .window import CONFIRMED

SETTLED = 1e-12  # Of the largest return. Value iteration stops once the rest is worth less.
DECADES = range(-3, 10)  # Of the aversion times the largest return. The best one for a risk is sought among these.


def nested_hint(rows: list[Verdict], said: dict[int, Assertion], budget: Budget) -> Iterator[Hint]:
    """`said` has the assertions of the entropic rows that nothing else explains, by their places."""
    fitting = []
    with suppress(OutOfBudget):
        for place, (question, window) in said.items():
            if question.model.interest > 1 and window.verdict(*[_nested(question, budget)] * 2) == CONFIRMED:
                fitting.append(place)
    if fitting:
        queries = ", ".join(dict.fromkeys(rows[place].query for place in fitting))
        numbers = f"{len(fitting)} refuted {queries} number" + (" fits" if len(fitting) == 1 else "s fit")
        text = (
            f"{numbers} an aversion that was not discounted with the step, by our own estimate in floats. That gives"
            " the nested measure. For that of the whole return, step k needs the aversion times discount^k."
        )
        yield Hint(("undiscounted-aversion",), tuple(fitting), True, text)


def _nested(question: Question, budget: Budget) -> mpq:
    derivation, scale = question.derivation, abs(question.scale)
    state = derivation.key(question.state) if derivation else question.state
    arena = derivation.arena(question.roots) if derivation else question.arena.reachable_from(state)
    setting = Setting(arena, [state], question.start is not None, question.horizon)
    unit = setting.size or mpq(1)
    value = _iteration(setting, Stepper(setting.shape, unit, FLOATS), state, budget)
    if question.traits is ERM:
        return scale * unit * mpq(value(question.level * scale))
    logarithm = float(log(question.level))

    def loss(decade: float) -> float:
        return -value(mpq(10**decade) / unit) - logarithm / 10**decade

    best = min(DECADES, key=loss)
    return -scale * unit * mpq(minimize_scalar(loss, bounds=(best - 1, best + 1), method="bounded").fun)


def _iteration(setting: Setting, stepper: Stepper, state: str, budget: Budget) -> Callable[[mpq], float]:
    """The state's nested measure at an aversion, in the stepper's unit."""
    states, draw = setting.shape.stepping, setting.shape.draw
    steps = int(min(setting.horizon or math.inf, 1 - math.log(SETTLED) * setting.arena.patience))

    def value(aversion: mpq) -> float:
        row = Row(aversion, states, stepper.array([0] * len(states.members)), mpq(1), None)
        for each in chain(repeat(states, steps), [draw] if draw else []):
            budget.insist()
            values, actions = stepper.best(aversion, each, row)
            row = Row(aversion, each, values, mpq(1), actions)
        return float(row.value(state))

    return value
