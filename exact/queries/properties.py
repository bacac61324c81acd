"""A model checker's property as one of our questions. Its rewards become costs, so that a budget is a wealth."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from ..budget import Budget
from ..errors import InputError, option, show
from ..files import PathLike
from ..formats import FORMATS, opened
from ..formats.properties import Shape
from ..formats.reading import Options
from ..formats.source import read_source
from ..formats.storm import read_property
from ..model import Model, arena_of, with_gains
from ..model.model import with_note
from ..model.validation import no_collection
from ..numbers import Number, common_unit, floor, is_finite, optional, plain, positive, sketch
from ..progress import watched
from ..results.answers import Result
from ..results.properties import PropertyResult
from .answering import ask, enclosed, searched
from .question import Question


@watched
def model_check(
    path: PathLike,
    property: str,
    tol: Number | None = None,
    *,
    properties: PathLike | None = None,
    const: str | Sequence[str] | Mapping[str, Any] | None = None,
    valuations: bool = False,
    strict: bool = False,
    format: str | None = None,
    encoding: str | None = None,
    time_limit: Number | Budget | None = None,
) -> PropertyResult:
    """The value of a PRISM or JANI property in the initial state, as a model checker gives it, with a certificate.

    It answers P, R and T of ``F goal``, P of ``safe U goal``, such a P with one bound on a reward or on steps, the
    quantile of that bound, and R of ``C<=k``. Storm parses the property and builds the model, and does nothing more.

    Parameters
    ----------
    path : path
        A model in the PRISM language or in JANI.
    property : str
        A formula, such as ``'R{"time"}min=? [F "done"]'``, or the name of one in the JANI file or in `properties`.
    tol : number, optional
        The largest ``upper - lower``. By default the value is exact.
    properties : path, optional
        A file of properties in PRISM's syntax.
    const, valuations, strict, format, encoding
        As for `exact.load`. `const` also defines the constants of the properties.
    time_limit : number or Budget, optional
        Seconds. Then the best enclosure so far is returned, or for an exact mean `OutOfBudget` is raised.

    Returns
    -------
    PropertyResult

    Raises
    ------
    InputError
        If the property has another shape, which the message names.

    See Also
    --------
    load : Its argument `until` makes a model for any query, such as `cvar`.
    """
    budget, width = Budget.of(time_limit), optional(positive, tol, "The tolerance")
    if not isinstance(property, str) or not property.strip():
        raise InputError(f"The property is a formula or a name, not {sketch(property)}.")
    source, kind = opened(path, format, encoding)
    if kind not in (FORMATS["prism"], FORMATS["jani"]):
        advice = f"The queries mean, threshold and var take its labels, as in {option('until', 'goal')}."
        raise source.error(None, f"a property needs the PRISM language or JANI, and this is {kind.title}. {advice}")
    file = (
        "" if properties is None else read_source(properties, encoding).text().replace("\r\n", "\n").replace("\r", "\n")
    )
    budget.progress("Storm is building the model")
    with no_collection():
        options = Options(strict, encoding, const=const or None, valuations=valuations)
        reading, shape = read_property(source, options, kind is FORMATS["jani"], property.strip(), file)
        reading.count_steps = shape.operator == "T" or bool(shape.limit and shape.reward is None)
        if reading.count_steps and shape.limit.startswith(">"):
            raise InputError(
                f"The property {shape.text} has a lower bound on steps, which a later visit to the goal may meet."
            )
        is_most = _is_most(shape)
        as_gains = shape.limit.startswith(">") or (not shape.goal and is_most is not False)
        model = reading.model(1, None, strict, costs=shape.reward is not None and not as_gains)
        if is_most is None and any(len(table) > 1 for table in arena_of(model).actions.values()):
            raise InputError(f"The model has choices, so {shape.text} needs min or max, as in {shape.operator}max.")
        model = with_note(model, f"This answers the property {shape.text}.")
        model = model.with_ends(reading.labels["goal"]) if shape.goal else model
        result, sign = _answer(model, shape, is_most, as_gains, width, budget)
    bound = (shape.relation, mpq(shape.level)) if shape.relation and not shape.is_quantile else None
    return PropertyResult(result, shape.text, sign, bound)


def _is_most(shape: Shape) -> bool | None:
    """Whether it asks for the greatest value. A bound must hold under every strategy."""
    if shape.direction:
        return shape.direction == "max"
    return shape.relation.startswith("<") if shape.relation else None


def _answer(
    model: Model, shape: Shape, is_most: bool | None, as_gains: bool, tol: mpq | None, budget: Budget
) -> tuple[Result, int]:
    """The query's result, and the sign that makes it the property's."""
    sign = 1 if as_gains else -1
    if not shape.goal:
        if (steps := mpq(shape.bound) - (shape.limit == "<")).denominator != 1 or steps < 1:
            raise InputError(f"The property {shape.text} must sum a whole number of steps, and at least one.")
        return _asked(Question.of(model, "mean", model.initial, None, tol, horizon=steps), budget), sign
    if shape.operator != "P":
        return _asked(Question.of(model, "mean", model.initial, None, tol, worst=bool(is_most)), budget), sign
    worst, gains = (
        is_most is False,
        {o[2] for table in arena_of(model).actions.values() for each in table.values() for o in each}
        if shape.limit
        else set(),
    )
    if any(gain > 0 for gain in gains):
        _refuse_later_rewards(model, shape)
    unit = common_unit(gains)
    if shape.is_quantile:
        return _quantile(model, shape, worst, unit, tol, budget), sign
    least = sign * mpq(shape.bound or 0)
    least = unit * (floor(least / unit) + 1) if shape.limit in ("<", ">") else least  # Every total is a multiple.
    return _asked(_question(model, "threshold", least, tol, worst), budget), 1


def _question(model: Model, kind: str, level: mpq, tol: mpq | None, worst: bool) -> Question:
    return replace(Question.of(model, kind, None, level, worst=worst), tol=tol or mpq(0))


def _asked(question: Question, budget: Budget) -> Result:
    answer = ask(question, budget)
    return Result(answer.certificate, answer.converged, state=question.state)


def _refuse_later_rewards(model: Model, shape: Shape) -> None:
    """A run ends at its first visit to the goal. If the reward can still improve, a later one might meet the bound."""
    later = arena_of(model).reachable_from(*(model.ends or ()))
    if found := next((state for state, _, o in later.outcomes() if o.gain > 0), None):
        raise InputError(
            f"In {shape.text}, a later visit to the goal may meet the bound: the reward changes after the first one, in"
            f" state {show(found)}. We answer for the first visit alone."
        )


def _quantile(model: Model, shape: Shape, worst: bool, unit: mpq, tol: mpq | None, budget: Budget) -> Result:
    """Under P>=p it is a value-at-risk. Under P>p it is that at the next higher chance which any bound gives."""
    level = mpq(shape.level)
    if not (0 <= level <= 1 and level != (1 if shape.relation == ">" else 0)):
        raise InputError(f"In {shape.text}, the probability {plain(level)} makes every bound as good as any other.")
    if shape.relation == ">=":
        return _asked(_question(model, "var", 1 - level, tol, worst), budget)
    at_all = _asked(
        _question(with_gains(model, lambda each: [mpq(0)] * len(each)), "threshold", mpq(0), None, worst), budget
    )
    higher = (level + (at_all.upper if at_all.upper > level else 1)) / 2
    while is_finite((found := _asked(_question(model, "var", 1 - higher, None, worst), budget)).lower) and found.exact:
        # The second claim shows that the next better bound gives at most the level.
        questions = [
            _question(model, kind, at, None, worst)
            for kind, at in (("var", 1 - higher), ("threshold", found.lower + unit))
        ]
        first, second = enclosed(*searched(questions, budget))
        if second.enclosure[1] <= level:
            return Result(first.certificate, first.converged, first.place)
        if second.width:
            break
        higher = second.enclosure[0]
    if found.exact and at_all.upper <= level:
        return found
    raise InputError(f"The quantile in {shape.text} was not found exactly. With P>= in it, an enclosure is possible.")
