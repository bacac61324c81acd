"""The entropic measures of the discounted return R = r0 + β r1 + β² r2 + ..."""

from __future__ import annotations

from typing import Any, overload

from ..budget import Budget
from ..certificate import Json
from ..model import Model, Policy
from ..numbers import Number
from ..progress import watched
from ..results.answers import Result
from .answering import Levels, results_of
from .question import Question, Where


@overload
def erm(
    model: Model, state: Where = ..., aversion: Number | None = ..., tol: Number | None = ..., **options: Any
) -> Result: ...
@overload
def erm(
    model: Model, state: Where = ..., aversion: Levels = ..., tol: Number | None = ..., **options: Any
) -> list[Result]: ...
@watched  # type: ignore[misc]
def erm(
    model: Model,
    state: Where = None,
    aversion: Number | Levels | None = None,
    tol: Number | None = None,
    *,
    horizon: Number | None = None,
    discount_first: bool = False,
    policy: Policy | None = None,
    time_limit: Number | Budget | None = None,
) -> Result | list[Result]:
    """The best entropic risk measure of the return R: the largest -ln E[exp(-aversion * R)] / aversion.

    It is the sure amount that is worth as much as R under exponential utility. It is that of the whole return, so the
    best strategy grows less averse with each step.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or mapping, optional
        As for `var`. The luck of a random start is part of the risk.
    aversion : number or sequence
        Positive, and per unit of return. Near 0 this gives the mean, and far out the best sure return.
    tol, horizon, discount_first, policy, time_limit
        As for `var`.

    Returns
    -------
    Result
        ``lower <= ERM <= upper``, with a schedule that attains ``lower``, and the certificate.
        A sequence of levels gives a list of results, with one certificate.

    Raises
    ------
    InputError
        If an argument is out of range, or the model has a floor, several factors, or neither discount nor horizon.

    See Also
    --------
    evar : The same with a risk in place of the aversion, which needs no unit.

    Examples
    --------
    >>> import exact
    >>> coin = exact.Model([("s", "toss", "s", "1/2", 1), ("s", "toss", "s", "1/2", -1)], interest=2)
    >>> print(f"{exact.erm(coin, aversion=1, tol='1e-9'):.6f}")  # The return is uniform, so this is -ln(sinh(2) / 2).
    [-0.595221, -0.595220]
    """
    options: Json = {"horizon": horizon, "discount_first": discount_first, "policy": policy}
    return results_of(lambda level: Question.of(model, "erm", state, level, tol, **options), aversion, time_limit)


@overload
def evar(
    model: Model, state: Where = ..., risk: Number | None = ..., tol: Number | None = ..., **options: Any
) -> Result: ...
@overload
def evar(
    model: Model, state: Where = ..., risk: Levels = ..., tol: Number | None = ..., **options: Any
) -> list[Result]: ...
@watched  # type: ignore[misc]
def evar(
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
    """The best entropic value-at-risk: the supremum over aversions a of ERM(a) + ln(risk) / a.

    It lies between the best sure return and the conditional value-at-risk at the same risk.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or mapping, optional
        As for `var`. The luck of a random start is part of the risk.
    risk : number or sequence
        The tail, in (0, 1]. A confidence of 95% is ``"5%"``. With 1 this is the mean.
    tol, horizon, discount_first, policy, time_limit
        As for `var`.

    Returns
    -------
    Result
        ``lower <= EVaR <= upper``, with a schedule that attains ``lower``, and the certificate.
        A sequence of levels gives a list of results, with one certificate.

    Raises
    ------
    InputError
        If an argument is out of range, or the model has a floor, several factors, or neither discount nor horizon.

    See Also
    --------
    erm : The entropic risk measure at one aversion.
    cvar : The best conditional value-at-risk, which is never less.

    Examples
    --------
    >>> import exact
    >>> coin = exact.Model([("s", "toss", "s", "1/2", 1), ("s", "toss", "s", "1/2", -1)], interest=2)
    >>> print(f"{exact.evar(coin, risk='10%', tol='1e-6'):.3f}")
    [-1.853, -1.852]
    """
    options: Json = {"horizon": horizon, "discount_first": discount_first, "policy": policy}
    return results_of(lambda level: Question.of(model, "evar", state, level, tol, **options), risk, time_limit)
