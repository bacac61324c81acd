"""Assertions for the test suite of a float implementation.

Each passes only if the number is proved to lie within ``atol + rtol * |truth|`` of the truth. A failure shows the
certified enclosure, the distance from it, and any other convention that the number fits. The keyword options are
those of `exact.compare`.

>>> import exact
>>> from exact.testing import assert_var
>>> model = exact.load("example:running")
>>> assert_var(model, "s0", 0.3, 4.0001, atol=1e-3)
>>> assert_var(model, "s0", 0, 4.5, atol=1e-3)
Traceback (most recent call last):
exact.testing.Refuted: 4.5 is refuted: VaR(s0, 0) is 4, so the number is off by 0.5
Tolerance: atol=0.001.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from .crosscheck import Comparison, compare
from .crosscheck.verdicts import summary
from .crosscheck.window import CONFIRMED, ERROR, REFUTED
from .display import count, listing
from .errors import InputError
from .files import PathLike
from .model import Model, Name
from .numbers import Number

__all__ = [
    "Refuted",
    "Undecided",
    "assert_cvar",
    "assert_erm",
    "assert_evar",
    "assert_mean",
    "assert_results",
    "assert_value",
    "assert_var",
    "assert_wealth",
]

__tracebackhide__ = True  # pytest then reports a failure at the caller's line.
_ROWS_SHOWN = 10

Numbers: TypeAlias = Number | Iterable[Number]


class _Failure(AssertionError):
    comparison: Comparison


class Refuted(_Failure):
    """A number is proved wrong. `comparison` holds every verdict and its certificate."""


class Undecided(_Failure):
    """No number is proved wrong, but one is not proved right. `comparison` holds every verdict."""


def assert_results(model: Model, results: PathLike | Iterable[Any], **options: Any) -> None:
    """Every row is right. Rows share their curves, so this is the fast way to test many.

    Parameters
    ----------
    model : Model
    results : path or DataFrame or iterable
        Rows (query, state, at, value), as for `exact.compare`.
    **options
        Those of `exact.compare`. At least one of `atol` and `rtol` is needed.

    Raises
    ------
    Refuted
        If a number is proved wrong.
    Undecided
        If none is, but one is not proved right.
    """
    found = compare(model, results, **options)
    if found.verdict == CONFIRMED:
        return
    if found.verdict == ERROR:
        raise InputError("\n".join([*(f"{row}." for row in found.rows if row.verdict == ERROR), summary(found)[0]]))
    failed = sorted((row for row in found.rows if row.verdict != CONFIRMED), key=lambda row: row.verdict != REFUTED)
    lines = [str(row) for row in failed[:_ROWS_SHOWN]]
    lines += [f"And {len(failed) - _ROWS_SHOWN} more."] if len(failed) > _ROWS_SHOWN else []
    given = [f"{name}={options[name]}" for name in ("atol", "rtol") if options.get(name) is not None]
    lines.append(f"Tolerance: {', '.join(given)}.")
    lines += summary(found) if len(found.rows) > 1 else map(str, found.hints)
    failure = (Refuted if found.verdict == REFUTED else Undecided)("\n".join(lines))
    failure.comparison = found
    raise failure


def assert_mean(model: Model, means: Mapping[Any, Number] | Iterable[Number], **options: Any) -> None:
    """The best expected returns are right, or with ``policy=`` those of a policy.

    Parameters
    ----------
    model : Model
    means : mapping or iterable
        Numbers for some or all states. If the states are numbered, it may be a vector in their order.
    **options
        Those of `exact.compare`. At least one of `atol` and `rtol` is needed.

    Raises
    ------
    Refuted
        If a number is proved wrong.
    Undecided
        If none is, but one is not proved right.
    """
    pairs = means.items() if hasattr(means, "items") else _numbered(model, means)
    assert_results(model, [("mean", state, None, number) for state, number in pairs], **options)


def assert_wealth(
    model: Model, state: Name | None, prob: Numbers, wealth: Numbers, *, horizon: int | None = None, **options: Any
) -> None:
    """`wealth` is W(state, prob), the least wealth that stays solvent with that probability.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or None
        None stands for the model's initial or only state.
    prob : number or array
        In (0, 1].
    wealth : number or array
        The number under test, or one for each level. They share one search.
    horizon : int, optional
        Solvency is decided after this many steps.
    **options
        Those of `exact.compare`. At least one of `atol` and `rtol` is needed.

    Raises
    ------
    Refuted
        If a number is proved wrong.
    Undecided
        If none is, but one is not proved right.
    """
    _assert_each(model, "wealth", state, horizon, _pairs(prob, wealth), options)


def assert_value(
    model: Model, state: Name | None, wealth: Numbers, value: Numbers, *, horizon: int | None = None, **options: Any
) -> None:
    """`value` is Val(state, wealth), the best probability of staying solvent.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or None
        None stands for the model's initial or only state.
    wealth : number or array
    value : number or array
        The number under test, or one for each level. They share one search.
    horizon : int, optional
        Solvency is decided after this many steps.
    **options
        Those of `exact.compare`. At least one of `atol` and `rtol` is needed.

    Raises
    ------
    Refuted
        If a number is proved wrong.
    Undecided
        If none is, but one is not proved right.
    """
    _assert_each(model, "value", state, horizon, _pairs(wealth, value), options)


def assert_var(
    model: Model, state: Name | None, risk: Numbers, var: Numbers, *, horizon: int | None = None, **options: Any
) -> None:
    """`var` is the best value-at-risk of the discounted return.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or None
        None stands for the model's initial or only state.
    risk : number or array
        In [0, 1).
    var : number or array
        The number under test, or one for each level. They share one search.
    horizon : int, optional
        The return sums only this many rewards.
    **options
        Those of `exact.compare`. At least one of `atol` and `rtol` is needed.

    Raises
    ------
    Refuted
        If a number is proved wrong.
    Undecided
        If none is, but one is not proved right.
    """
    _assert_each(model, "var", state, horizon, _pairs(risk, var), options)


def assert_cvar(
    model: Model, state: Name | None, risk: Numbers, cvar: Numbers, *, horizon: int | None = None, **options: Any
) -> None:
    """`cvar` is the best conditional value-at-risk of the discounted return.

    Parameters
    ----------
    model : Model
    state : str or int or tuple or None
        None stands for the model's initial or only state.
    risk : number or array
        In (0, 1].
    cvar : number or array
        The number under test, or one for each level. They share one search.
    horizon : int, optional
        The return sums only this many rewards.
    **options
        Those of `exact.compare`. At least one of `atol` and `rtol` is needed.

    Raises
    ------
    Refuted
        If a number is proved wrong.
    Undecided
        If none is, but one is not proved right.
    """
    _assert_each(model, "cvar", state, horizon, _pairs(risk, cvar), options)


def assert_erm(
    model: Model, state: Name | None, aversion: Numbers, erm: Numbers, *, horizon: int | None = None, **options: Any
) -> None:
    """`erm` is the best entropic risk measure of the discounted return.

    Parameters
    ----------
    model, state, horizon, **options
        As for `assert_var`.
    aversion : number or array
        Positive.
    erm : number or array
        The number under test, or one for each level.

    Raises
    ------
    Refuted, Undecided
        As `assert_var` does.
    """
    _assert_each(model, "erm", state, horizon, _pairs(aversion, erm), options)


def assert_evar(
    model: Model, state: Name | None, risk: Numbers, evar: Numbers, *, horizon: int | None = None, **options: Any
) -> None:
    """`evar` is the best entropic value-at-risk of the discounted return.

    Parameters
    ----------
    model, state, horizon, **options
        As for `assert_var`.
    risk : number or array
        In (0, 1].
    evar : number or array
        The number under test, or one for each level.

    Raises
    ------
    Refuted, Undecided
        As `assert_var` does.
    """
    _assert_each(model, "evar", state, horizon, _pairs(risk, evar), options)


def _assert_each(
    model: Model, query: str, state: Name | None, horizon: int | None, pairs: list[Any], options: Any
) -> None:
    asked = {"query": query, "state": state, "horizon": horizon}
    assert_results(model, [asked | {"at": at, "value": number} for at, number in pairs], **options)


def _pairs(levels: Any, numbers: Any) -> list[tuple[Number, Number]]:
    """Each level with its number. Both are single, or both are arrays of one length."""
    ats, given = (
        list(each)
        if isinstance(each, Iterable) and not isinstance(each, str) and getattr(each, "shape", None) != ()
        else [each]
        for each in (levels, numbers)
    )
    if len(ats) != len(given):
        raise InputError(f"There are {count(len(ats), 'level')} and {count(len(given), 'number')}. Give one for each.")
    return list(zip(ats, given, strict=True))


def _numbered(model: Model, vector: Any) -> Iterable[tuple[str, Number]]:
    if isinstance(vector, str) or not isinstance(vector, Iterable):
        raise InputError("The means must be a mapping from states to numbers, or a vector with one for each state.")
    if not all(re.fullmatch(r"-?[0-9]{1,18}", state) for state in model.states):
        raise InputError(f"The states {listing(model.states)} have no order, so give a mapping from states to means.")
    numbers = list(vector)
    if len(numbers) != len(model.states):
        raise InputError(f"The model has {len(model.states)} states, but there are {len(numbers)} means.")
    return zip(sorted(model.states, key=int), numbers, strict=True)
