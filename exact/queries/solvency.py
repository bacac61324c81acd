"""The questions about wealth. Each is searched, certified and checked before it is returned."""

from __future__ import annotations

from functools import partial
from typing import Any, overload

from ..budget import Budget
from ..fixed_points.certified import Bounds
from ..model import Model, Policy
from ..numbers import Number
from ..progress import watched
from ..results.answers import Decision, Result
from ..results.value_curve import ValueCurve
from .answering import Levels, ask, result_of, results_of
from .question import Question, Where


@watched
def bounds(
    model: Model,
    *,
    state: Where = None,
    method: str = "iteration",
    horizon: Number | None = None,
    policy: Policy | None = None,
    time_limit: Number | Budget | None = None,
) -> Bounds:
    """The exact bounds L, W1 and U of every state, and an action that surely wins from W1 on.

    Below L(s) every strategy goes bankrupt. W1(s) is W(s, 1), the least wealth with which some strategy surely stays
    solvent. From U(s) on every strategy does.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or mapping, optional
        The one state whose row is needed. A mapping gives the chances of a random start, whose row is "start".
    method : {"iteration", "lp", "game"}
        Strategy iteration, the paper's linear programs for L and U, or its discounted game for W1. The numbers are the
        same, and the last two add their solutions to the proof.
    horizon : int, optional
        Decide solvency after this many steps: wealth must then be at least 0, or, if the model has a floor, never have
        been below that. The actions are then those of the first step, and a `Strategy` of the certificate has all.
    policy : mapping or sequence or Controller or Strategy, optional
        Answer for this policy instead of the best strategy. It maps each state to an action, or to a mapping from
        actions to probabilities. States with one action may be left out. If the states are numbered from 0, it may
        be an array of their actions. A list of such policies is a schedule, whose last one holds from then on.
    time_limit : number or Budget, optional
        Seconds. There is no partial answer, so then `OutOfBudget` is raised.

    Returns
    -------
    Bounds

    Raises
    ------
    InputError
        If an argument is out of range, or the model has no rate.

    See Also
    --------
    sure : Whether one wealth is at least W1, with a short witness.

    References
    ----------
    The paper's section 4 defines L and U, and the theorem of its section 3 gives W(s, 1).

    Examples
    --------
    >>> import exact
    >>> found = exact.bounds(exact.load("example:running"))
    >>> print(found.L["s0"], found.W1["s0"], found.U["s0"], found.action["s0"])
    -40/3 -2 20/3 work
    """
    question = Question.of(model, "bounds", state, horizon=horizon, policy=policy)
    return Bounds(ask(question, Budget.of(time_limit), method).certificate)


@watched
def sure(
    model: Model,
    state: Where = None,
    wealth: Number | None = None,
    *,
    policy: Policy | None = None,
    time_limit: Number | Budget | None = None,
) -> Decision:
    """Whether some strategy stays solvent with probability 1, that is, whether wealth is at least W(state, 1).

    Parameters
    ----------
    model : Model
    state : str or int or tuple or mapping, optional
        Where the run starts, by default in the model's initial or only state. A mapping gives each state's chance.
    wealth : number
        The wealth to start with. Debt is negative.
    policy : mapping or sequence or Controller or Strategy, optional
        Answer for this policy instead of the best strategy. It maps each state to an action, or to a mapping from
        actions to probabilities. States with one action may be left out. If the states are numbered from 0, it may
        be an array of their actions. A list of such policies is a schedule, whose last one holds from then on.
    time_limit : number or Budget, optional
        Seconds. There is no partial answer, so then `OutOfBudget` is raised.

    Returns
    -------
    Decision
        True with a strategy that needs no memory, or false with an outcome that defeats each action.

    Raises
    ------
    InputError
        If an argument is out of range, or the model has no rate.

    See Also
    --------
    bounds : W(s, 1) itself, for every state.

    References
    ----------
    The theorem of the paper's section 3: the qualitative problem lies in NP ∩ coNP.

    Examples
    --------
    >>> import exact
    >>> model = exact.load("example:running")
    >>> sure(model, "s0", -2).strategy
    {'s0': 'work'}
    >>> print(sure(model, "s0", "-2.01"))
    No: -2.01 < -2 <= W(s0, 1)
    """
    question = Question.of(model, "sure", state, wealth, policy=policy)
    return Decision(ask(question, Budget.of(time_limit)).certificate)


@overload
def wealth(
    model: Model, state: Where = ..., prob: Number | None = ..., tol: Number | None = ..., **options: Any
) -> Result: ...
@overload
def wealth(
    model: Model, state: Where = ..., prob: Levels = ..., tol: Number | None = ..., **options: Any
) -> list[Result]: ...
@watched  # type: ignore[misc]
def wealth(
    model: Model,
    state: Where = None,
    prob: Number | Levels | None = None,
    tol: Number | None = None,
    *,
    method: str = "curves",
    step: Number | None = None,
    horizon: Number | None = None,
    policy: Policy | None = None,
    worst: bool = False,
    time_limit: Number | Budget | None = None,
) -> Result | list[Result]:
    """W(state, prob): the least wealth with which some strategy stays solvent with probability at least `prob`.

    Each step takes wealth x to ρx + gain. A run is solvent if its wealth does not tend to minus infinity, or, if the
    model has a floor, is never below that.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or mapping, optional
        Where the run starts, by default in the model's initial or only state. A mapping gives each state's chance.
    prob : number or sequence
        The probability of staying solvent, in (0, 1], such as ``0.95`` or ``"95%"``.
    tol : number, optional
        The largest ``upper - lower``. By default a thousandth of W1 - L, rounded down to a power of ten.
    method : {"curves", "paper"}
        "paper" runs the paper's own algorithm, which is far slower.
    step : number, optional
        With that method, wealth is rounded to multiples of this λ. By default it is the paper's.
    horizon : int, optional
        Decide solvency after this many steps: wealth must then be at least 0, or, if the model has a floor, never have
        been below that.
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
        ``lower <= W <= upper``, with a strategy that attains `prob` from ``upper``, and the certificate.
        A sequence of levels gives a list of results, from one search and with one certificate.

    Raises
    ------
    InputError
        If an argument is out of range, or the model has no rate.

    See Also
    --------
    value : The best probability for a given wealth.
    curve : W at every probability, from one certificate.

    References
    ----------
    The paper's section 2 defines W. Algorithm 1 in section 4.1, and the theorem that goes with it, approximate it.

    Examples
    --------
    >>> import exact
    >>> print(exact.wealth(exact.load("example:running"), "s0", prob="0.7"))
    W(s0, 0.7) = -2
    """
    question = partial(Question.of, model, "wealth", state, tol=tol, horizon=horizon, policy=policy, worst=worst)
    return results_of(question, prob, time_limit, method=method, step=step)


@watched
def value(
    model: Model,
    state: Where = None,
    wealth: Number | None = None,
    tol: Number | None = None,
    *,
    slack: Number | None = None,
    method: str = "curves",
    step: Number | None = None,
    horizon: Number | None = None,
    policy: Policy | None = None,
    worst: bool = False,
    time_limit: Number | Budget | None = None,
) -> Result:
    """Val(state, wealth): the best probability of staying solvent.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or mapping, optional
        Where the run starts, by default in the model's initial or only state. A mapping gives each state's chance.
    wealth : number
        The wealth to start with. Debt is negative.
    tol : number, optional
        The largest ``upper - lower``. By default 0.001.
    slack : number, optional
        Instead of `tol`, the paper's ε. Then `converged` means that the strategy is proved to attain ``upper`` from
        ``wealth + slack``. The paper's method needs it.
    method : {"curves", "paper"}
        "paper" runs the paper's own algorithm, which is far slower.
    step : number, optional
        With that method, wealth is rounded to multiples of this λ. By default it is the paper's.
    horizon : int, optional
        Decide solvency after this many steps: wealth must then be at least 0, or, if the model has a floor, never have
        been below that.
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
        ``lower <= Val <= upper``, with a strategy that attains ``lower``, and the certificate.

    Raises
    ------
    InputError
        If an argument is out of range, or the model has no rate.

    See Also
    --------
    wealth : The least wealth for a given probability.
    curve : Val at every wealth, from one certificate.

    References
    ----------
    The paper's section 2 defines Val. With a slack this is the main theorem of its section 4.1.

    Examples
    --------
    >>> import exact
    >>> print(exact.value(exact.load("example:running"), "s0", wealth=-10))
    Val(s0, -10) = 0.1
    """
    question = Question.of(model, "value", state, wealth, tol, slack=slack, horizon=horizon, policy=policy, worst=worst)
    return result_of(question, time_limit, method=method, step=step)


@watched
def curve(
    model: Model,
    state: Where = None,
    tol: Number | None = None,
    *,
    horizon: Number | None = None,
    policy: Policy | None = None,
    time_limit: Number | Budget | None = None,
) -> ValueCurve:
    """Val(state, ·) at every wealth, W(state, ·) at every probability and the value-at-risk at every risk.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or mapping, optional
        Where the run starts, by default in the model's initial or only state. A mapping gives each state's chance.
    tol : number, optional
        The largest area between the lower and the upper curve, which is also the mean width of W(state, ·). By
        default a thousandth of W1 - L, rounded down to a power of ten.
    horizon : int, optional
        Decide solvency after this many steps: wealth must then be at least 0, or, if the model has a floor, never have
        been below that.
    policy : mapping or sequence or Controller or Strategy, optional
        Answer for this policy instead of the best strategy. It maps each state to an action, or to a mapping from
        actions to probabilities. States with one action may be left out. If the states are numbered from 0, it may
        be an array of their actions. A list of such policies is a schedule, whose last one holds from then on.
    time_limit : number or Budget, optional
        Seconds. Then the best enclosure so far is returned, and `converged` is false.

    Returns
    -------
    ValueCurve

    Raises
    ------
    InputError
        If an argument is out of range, or the model has no rate.

    See Also
    --------
    wealth, value, var : One point of the curve, to a tolerance of its own.
    exact.plot.value : Its picture.

    Examples
    --------
    >>> import exact
    >>> found = exact.curve(exact.load("example:running"), "s0")
    >>> found.wealth("0.7"), found.var("0.3")
    (<Enclosure = -2>, <Enclosure = 4>)
    """
    answer = ask(Question.of(model, "curve", state, tol=tol, horizon=horizon, policy=policy), Budget.of(time_limit))
    return ValueCurve(answer.certificate, answer.converged)
