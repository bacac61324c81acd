"""The other things that a program may mean by the same words.

A convention rewrites "this number answers this question" into the statement that the number would make in our terms.
It returns None for a question to which it does not apply.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple, assert_never, cast

from gmpy2 import mpq

from ..errors import option
from ..kinds import NAMED
from ..kinds.kind import Unit
from ..kinds.searched import THRESHOLD, VALUE, Quantile
from ..kinds.solved import Mean
from ..model import Model, arena_of, negated, with_gains
from ..queries.question import Question
from .decide import Assertion
from .window import Window

HAIR = mpq(1, 10**30)  # Turns a strict inequality into a closed window.


class Convention(NamedTuple):
    """Its `words` may name the `option` that asks for it."""

    name: str
    words: str
    rewrite: Callable[[Assertion], Assertion | None]
    option: str = ""
    remodel: Callable[[Model], Model] | None = None  # What the program has made of the model.

    def __str__(self) -> str:
        return self.words + (f" (see {option(self.option)})" if self.option else "")


def _in_units(said: Assertion, factor: mpq | int) -> Assertion:
    """Our amounts of money are the program's times `factor`."""
    question, kind = said.question, NAMED[said.question.kind]
    level = question.level if kind.level is None else mpq(question.level) * _scaling(kind.level.unit, factor)
    return Assertion(replace(question, level=level), said.window.mapped(_scaling(kind.unit, factor)))


def _scaling(unit: Unit | Literal["per money"], factor: mpq | int) -> mpq | int:
    """What a number in that unit is multiplied by, when amounts of money are by `factor`."""
    match unit:
        case "money":
            return factor
        case "per money":  # An aversion is positive under either sign.
            return 1 / mpq(abs(factor))
        case "probability":
            return 1
        case _:
            assert_never(unit)


def _discount_first(said: Assertion) -> Assertion | None:
    return _in_units(said, said.question.model.interest) if _starts_undiscounted(said.question) else None


def _undiscounted_first(said: Assertion) -> Assertion | None:
    is_moot = _starts_undiscounted(said.question) or not said.question.model.is_plain
    return None if is_moot else _in_units(said, said.question.model.discount)


def _starts_undiscounted(question: Question) -> bool:
    return question.traits.of_return and not question.discount_first


def _complement(said: Assertion) -> Assertion | None:
    question, kind = said.question, NAMED[said.question.kind]
    if kind.unit == "probability":
        return said._replace(window=said.window.mapped(-1, 1))
    is_inside = kind.level is not None and kind.level.unit == "probability" and 0 < mpq(question.level) < 1
    return said._replace(question=replace(question, level=1 - mpq(question.level))) if is_inside else None


def _lower_quantile(said: Assertion) -> Assertion | None:
    """It applies to a quantile strictly inside (0, 1). `read_as` does the rewriting, which makes two assertions."""
    return said if said.question.is_searched and said.question.company == "quantile" else None


def _costs(said: Assertion) -> Assertion | None:
    """A program that minimises reports a return as a cost, but wealth as wealth."""
    return _in_units(said, -1) if said.question.traits.of_return else said


def _averaged(said: Assertion) -> Assertion | None:
    """Tools with one reward for each action do that. It keeps the mean, and changes every risk."""
    actions = (outcomes for table in arena_of(said.question.model).actions.values() for outcomes in table.values())
    return (
        said
        if not isinstance(said.question.traits, Mean) and any(o.gain != each[0].gain for each in actions for o in each)
        else None
    )


def _with_mean_gains(model: Model) -> Model:
    return with_gains(model, lambda outcomes: [sum(o.probability * o.gain for o in outcomes)] * len(outcomes))


def _normalised(said: Assertion) -> Assertion | None:
    beta = said.question.model.discount if said.question.traits.of_return else 1
    return _in_units(said, 1 / (1 - beta)) if beta < 1 else None


LOWER_QUANTILE = Convention("lower-quantile", "the lower quantile is taken, not the upper one", _lower_quantile)
COSTS = Convention("costs", "the model's rewards are costs, to be minimised", _costs, remodel=negated)
AVERAGED = Convention(
    "averaged",
    "each action's rewards are replaced by their mean over its outcomes",
    _averaged,
    remodel=_with_mean_gains,
)
CONVENTIONS = (
    Convention("sign", "the sign is reversed, as for a loss or a debt", partial(_in_units, factor=-1)),
    Convention("discount-first", "the first reward is discounted too", _discount_first, "discount_first"),
    Convention(
        "undiscounted-first", "the first gain is undiscounted: it comes before the interest", _undiscounted_first
    ),
    Convention("complement", "a probability p stands for 1 - p", _complement),
    LOWER_QUANTILE,
    COSTS,
    AVERAGED,
    Convention("normalised", "the return is normalised by the factor 1 - discount", _normalised),
)


def read_as(conventions: tuple[Convention, ...], said: Assertion) -> list[Assertion]:
    """What must all hold for the assertion under all the conventions at once. Empty unless each makes a difference."""
    for convention in conventions:
        rewritten = convention.rewrite(said)
        if rewritten is None or (rewritten == said and convention is not LOWER_QUANTILE and not convention.remodel):
            return []
        said = rewritten
    if LOWER_QUANTILE not in conventions:
        return [said]
    # The lower quantile is where the probability first exceeds p, rather than where it reaches p.
    question, (low, high) = said
    prob = cast(Quantile, question.traits).prob(question.level)
    kind, before, after = (THRESHOLD, high + HAIR, low) if question.traits.of_return else (VALUE, low - HAIR, high)
    return [
        Assertion(replace(question, kind=kind.name, level=before), Window(mpq(0), prob)),
        Assertion(replace(question, kind=kind.name, level=after), Window(prob + HAIR, mpq(1))),
    ]
