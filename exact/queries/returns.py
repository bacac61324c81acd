"""The questions about the discounted return r0 + β r1 + β² r2 + ..., where β = 1/ρ and the rewards are the gains."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import wraps
from numbers import Integral
from typing import Any, overload

from gmpy2 import mpq

from ..budget import Budget
from ..certificate import Json
from ..errors import InputError
from ..model import Model, Policy
from ..numbers import Number, floor, magnitude, positive, whole
from ..progress import watched
from ..results.answers import Means, Result
from ..results.risk_curve import RiskCurve
from .answering import MOST_LEVELS, Levels, ask, enclosed, result_of, results_of, searched
from .question import Question, Where

RISKS = 100


def _doubting_a_state(query: Callable[..., Any]) -> Callable[..., Any]:
    """The second argument of `mean` is a tolerance, where that of every other query is a state."""

    @wraps(query)
    def asked(*given: Any, **options: Any) -> Any:
        model, second, *_ = *given, None, None
        is_name = isinstance(second, Integral | str) and isinstance(model, Model) and str(second) in model.states
        if is_name or isinstance(second, Mapping):
            advice = f"The second argument of mean is the tolerance. For the mean of a state, write state={second!r}."
            try:
                positive(second, "The tolerance")
            except InputError:
                raise InputError(advice) from None
            warnings.warn(f"{advice} For a tolerance, write tol={second!r}.", stacklevel=2)
        return query(*given, **options)

    return asked


@overload
def mean(model: Model, tol: Number | None = ..., *, state: None = ..., **options: Any) -> Means: ...
@overload
def mean(model: Model, tol: Number | None = ..., *, state: Where, **options: Any) -> Result: ...
@_doubting_a_state  # type: ignore[misc]
@watched
def mean(
    model: Model,
    tol: Number | None = None,
    *,
    state: Where = None,
    horizon: Number | None = None,
    discount_first: bool = False,
    policy: Policy | None = None,
    worst: bool = False,
    time_limit: Number | Budget | None = None,
) -> Means | Result:
    """The best expected return of every state: the number that most float libraries compute.

    Parameters
    ----------
    model : Model
    tol : number, optional
        The largest ``upper - lower``. Without it the means are exact, which is slow beyond a thousand tangled states.
    state : str or int or tuple or mapping, optional
        Only from this state, or from a random start with these chances. The answer is then one `Result`.
    horizon : int, optional
        Sum only this many rewards. The actions are then those of the first step.
    discount_first : bool
        Discount the first reward too, as the paper does. That multiplies every return by β.
    policy : mapping or sequence or Controller or Strategy, optional
        Answer for this policy instead of the best strategy. It maps each state to an action, or to a mapping from
        actions to probabilities. States with one action may be left out. If the states are numbered from 0, it may
        be an array of their actions. A list of such policies is a schedule, whose last one holds from then on.
    worst : bool
        Answer for the worst strategy instead of the best.
    time_limit : number or Budget, optional
        Seconds. Then the best enclosures so far are returned, or without `tol`, `OutOfBudget` is raised.

    Returns
    -------
    Means or Result

    Raises
    ------
    InputError
        If an argument is out of range, or the model has no rate.

    See Also
    --------
    var : What a strategy can promise with high probability.

    Examples
    --------
    >>> import exact
    >>> found = exact.mean(exact.load("example:running"))
    >>> print(found.mean["s0"], found.action["s0"])
    4 work
    """
    question = Question.of(
        model, "mean", state, None, tol, horizon=horizon, discount_first=discount_first, policy=policy, worst=worst
    )
    answer = ask(question, Budget.of(time_limit))
    if state is None:
        return Means(answer.certificate, answer.converged)
    return Result(answer.certificate, answer.converged, state=question.state)


@overload
def var(
    model: Model, state: Where = ..., risk: Number | None = ..., tol: Number | None = ..., **options: Any
) -> Result: ...
@overload
def var(
    model: Model, state: Where = ..., risk: Levels = ..., tol: Number | None = ..., **options: Any
) -> list[Result]: ...
@watched  # type: ignore[misc]
def var(
    model: Model,
    state: Where = None,
    risk: Number | Levels | None = None,
    tol: Number | None = None,
    *,
    horizon: Number | None = None,
    discount_first: bool = False,
    policy: Policy | None = None,
    worst: bool = False,
    time_limit: Number | Budget | None = None,
) -> Result | list[Result]:
    """The best value-at-risk: the largest t such that some strategy has P(return >= t) >= 1 - risk.

    The return is r0 + β r1 + β² r2 + ..., so this is -ρ W(state, 1 - risk).

    Parameters
    ----------
    model : Model
    state : str or int or tuple or mapping, optional
        Where the run starts, by default in the model's initial or only state. A mapping gives each state's chance.
    risk : number or sequence
        The chance of falling short, in [0, 1). A confidence of 95% is ``"5%"``.
    tol : number, optional
        The largest ``upper - lower``. By default a thousandth of the range from the best sure return to the best
        possible one, rounded down to a power of ten.
    horizon : int, optional
        Sum only this many rewards.
    discount_first : bool
        Discount the first reward too, as the paper does. That multiplies every return by β.
    policy : mapping or sequence or Controller or Strategy, optional
        Answer for this policy instead of the best strategy. It maps each state to an action, or to a mapping from
        actions to probabilities. States with one action may be left out. If the states are numbered from 0, it may
        be an array of their actions. A list of such policies is a schedule, whose last one holds from then on.
    worst : bool
        Answer for the worst strategy instead of the best. That needs a horizon, or runs that must end.
    time_limit : number or Budget, optional
        Seconds. Then the best enclosure so far is returned, and `converged` is false.

    Returns
    -------
    Result
        ``lower <= VaR <= upper``, with a strategy that attains ``lower``, and the certificate.
        A sequence of levels gives a list of results, from one search and with one certificate.

    Raises
    ------
    InputError
        If an argument is out of range, or the model has no rate.

    See Also
    --------
    threshold : The best probability of a given return.
    curve : The value-at-risk at every risk, from one certificate.

    References
    ----------
    The proposition of the paper's section 2: a run stays solvent from wealth x exactly when its return, with the first
    reward discounted too, is at least -x.

    Examples
    --------
    >>> import exact
    >>> print(exact.var(exact.load("example:running"), "s0", risk="0.3"))
    VaR(s0, 0.3) = 4
    """
    options: Json = {"horizon": horizon, "discount_first": discount_first, "policy": policy, "worst": worst}
    return results_of(lambda level: Question.of(model, "var", state, level, tol, **options), risk, time_limit)


@overload
def cvar(
    model: Model, state: Where = ..., risk: Number | None = ..., tol: Number | None = ..., **options: Any
) -> Result: ...
@overload
def cvar(
    model: Model, state: Where = ..., risk: Levels = ..., tol: Number | None = ..., **options: Any
) -> list[Result]: ...
@watched  # type: ignore[misc]
def cvar(
    model: Model,
    state: Where = None,
    risk: Number | Levels | None = None,
    tol: Number | None = None,
    *,
    horizon: Number | None = None,
    discount_first: bool = False,
    policy: Policy | None = None,
    time_limit: Number | Budget | None = None,
) -> Result | list[Result]:
    """The best conditional value-at-risk: the largest mean of the worst share `risk` of returns.

    It is the static one, of the whole return r0 + β r1 + β² r2 + ..., over all strategies.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or mapping, optional
        Where the run starts, by default in the model's initial or only state. A mapping gives each state's chance.
    risk : number or sequence
        The share of the worst runs that is averaged, in (0, 1]. With 1 this is the mean.
    tol : number, optional
        The largest ``upper - lower``. By default a thousandth of the range from the best sure return to the best
        possible one, rounded down to a power of ten.
    horizon : int, optional
        Sum only this many rewards.
    discount_first : bool
        Discount the first reward too, as the paper does. That multiplies every return by β.
    policy : mapping or sequence or Controller or Strategy, optional
        Answer for this policy instead of the best strategy. It maps each state to an action, or to a mapping from
        actions to probabilities. States with one action may be left out. If the states are numbered from 0, it may
        be an array of their actions. A list of such policies is a schedule, whose last one holds from then on.
    time_limit : number or Budget, optional
        Seconds. Then the best enclosure so far is returned, and `converged` is false.

    Returns
    -------
    Result
        ``lower <= CVaR <= upper``, with a strategy that attains ``lower``, and the certificate.
        A sequence of levels gives a list of results, from one search and with one certificate.

    Raises
    ------
    InputError
        If an argument is out of range, or the model has no rate.

    See Also
    --------
    var : The best value-at-risk, which is never less.
    cvar_curve : The same at many risks, from one certificate.

    Examples
    --------
    >>> import exact
    >>> print(exact.cvar(exact.load("example:running"), "s0", risk="0.3"))
    CVaR(s0, 0.3) = 4
    """
    options: Json = {"horizon": horizon, "discount_first": discount_first, "policy": policy}
    return results_of(lambda level: Question.of(model, "cvar", state, level, tol, **options), risk, time_limit)


@watched
def cvar_curve(
    model: Model,
    state: Where = None,
    tol: Number | None = None,
    *,
    points: Number = RISKS,
    horizon: Number | None = None,
    discount_first: bool = False,
    policy: Policy | None = None,
    time_limit: Number | Budget | None = None,
) -> RiskCurve:
    """The best conditional value-at-risk at evenly spaced risks up to 1, from one search and one certificate.

    Parameters
    ----------
    model : Model
    state, tol, horizon, discount_first, policy, time_limit
        As for `cvar`. The tolerance holds at each risk.
    points : int
        How many risks.

    Returns
    -------
    RiskCurve

    Examples
    --------
    >>> import exact
    >>> coin = exact.Model([("s", "toss", "s", "1/2", 1), ("s", "toss", "s", "1/2", -1)], interest=2)
    >>> lower, upper = exact.cvar_curve(coin).cvar("1/2")
    >>> lower <= -1 <= upper
    True
    """
    count, budget = whole(points, "The number of points", least=2), Budget.of(time_limit)
    if count > MOST_LEVELS:
        raise InputError(
            f"Each risk is a claim of its own, so there are at most {MOST_LEVELS:,} points, not {count:,}."
        )
    whole_mean = Question.of(
        model, "cvar", state, 1, tol, horizon=horizon, discount_first=discount_first, policy=policy
    )
    unit = mpq(10) ** (magnitude(mpq(1, count)) - 2)
    questions = [replace(whole_mean, level=floor(mpq(k, count) / unit) * unit) for k in range(1, count + 1)]
    answers = enclosed(*searched(questions, budget))
    return RiskCurve(answers[0].certificate, all(each.converged for each in answers))


@watched
def threshold(
    model: Model,
    state: Where = None,
    threshold: Number | None = None,
    tol: Number | None = None,
    *,
    horizon: Number | None = None,
    discount_first: bool = False,
    policy: Policy | None = None,
    worst: bool = False,
    time_limit: Number | Budget | None = None,
) -> Result:
    """The best probability that the return r0 + β r1 + β² r2 + ... is at least `threshold`.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or mapping, optional
        Where the run starts, by default in the model's initial or only state. A mapping gives each state's chance.
    threshold : number
        The return to reach.
    tol : number, optional
        The largest ``upper - lower``. By default 0.001.
    horizon : int, optional
        Sum only this many rewards.
    discount_first : bool
        Discount the first reward too, as the paper does. That multiplies every return by β.
    policy : mapping or sequence or Controller or Strategy, optional
        Answer for this policy instead of the best strategy. It maps each state to an action, or to a mapping from
        actions to probabilities. States with one action may be left out. If the states are numbered from 0, it may
        be an array of their actions. A list of such policies is a schedule, whose last one holds from then on.
    worst : bool
        Answer for the worst strategy instead of the best. That needs a horizon, or runs that must end.
    time_limit : number or Budget, optional
        Seconds. Then the best enclosure so far is returned, and `converged` is false.

    Returns
    -------
    Result
        ``lower <= probability <= upper``, with a strategy that attains ``lower``, and the certificate.

    Raises
    ------
    InputError
        If an argument is out of range, or the model has no rate.

    See Also
    --------
    var : The best return for a given probability.

    References
    ----------
    The proposition of the paper's section 2: a run stays solvent from wealth x exactly when its return, with the first
    reward discounted too, is at least -x.

    Examples
    --------
    >>> import exact
    >>> print(exact.threshold(exact.load("example:running"), "s0", threshold=20))
    P(return from s0 >= 20) = 0.1
    """
    options: Json = {"horizon": horizon, "discount_first": discount_first, "policy": policy, "worst": worst}
    return result_of(Question.of(model, "threshold", state, threshold, tol, **options), time_limit)
