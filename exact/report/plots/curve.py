"""Pictures of a certified band: Val against wealth, W against probability, and value-at-risk against risk."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...errors import expect
from ...numbers import Number
from ...results.value_curve import ValueCurve, return_scale
from . import canvas
from .band import View, draw_band
from .canvas import label
from .window import read_between, read_risks

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def value(
    curve: ValueCurve,
    ax: Axes | None = None,
    *,
    marks: bool = True,
    color: str | None = None,
    between: Sequence[Number] | None = None,
    log_tail: bool = False,
) -> Axes:
    """Val(s, ·) as a band.

    Parameters
    ----------
    curve : ValueCurve
        As `exact.curve` gives it.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.
    marks : bool
        Show L, W1 and U. One that is out of range is only pointed at.
    color : str, optional
        For several bands in one picture. The legend is then left to the caller.
    between : pair of numbers, optional
        The range of wealth. By default where Val rises from 0.1% to 99.9%, and any of L, W1 and U nearby.
    log_tail : bool
        Show the probability of ruin, 1 - Val, on a logarithmic axis.

    Returns
    -------
    matplotlib.axes.Axes
    """
    expect(curve, ValueCurve, "exact.curve")
    ax = draw_band(curve, ax, View("value", wealths=read_between(between), log_tail=log_tail), marks, color)
    subject = f"Val({label(curve.state)}, x)"
    best = canvas.best(curve.certificate, "least" if log_tail else "best")
    event, symbol = ("ruin", f"1 − {subject}") if log_tail else ("solvency", subject)
    ax.set_xlabel("wealth x")
    canvas.name_height(ax, f"{best}probability of {event}", symbol)
    return ax


def wealth(
    curve: ValueCurve,
    ax: Axes | None = None,
    *,
    marks: bool = True,
    color: str | None = None,
    between: Sequence[Number] | None = None,
    log_tail: bool = False,
) -> Axes:
    """W(s, ·) as a band.

    Parameters
    ----------
    curve : ValueCurve
        As `exact.curve` gives it.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.
    marks : bool
        Show L and W1.
    color : str, optional
        For several bands in one picture. The legend is then left to the caller.
    between : pair of numbers, optional
        The range of probabilities, such as ``("90%", "99%")``.
    log_tail : bool
        Show the probability of ruin, 1 - p, on a logarithmic axis. By default it ends at 0.1%.

    Returns
    -------
    matplotlib.axes.Axes
    """
    expect(curve, ValueCurve, "exact.curve")
    view = View("wealth", risks=read_risks(between, log_tail, mirrored=True), log_tail=log_tail)
    ax = draw_band(curve, ax, view, marks, color)
    ax.set_xlabel("probability of ruin 1 − p" if log_tail else "probability of solvency p")
    canvas.name_height(ax, "least wealth", f"W({label(curve.state)}, p)")
    return ax


def var(
    curve: ValueCurve,
    ax: Axes | None = None,
    *,
    discount_first: bool = False,
    marks: bool = True,
    color: str | None = None,
    between: Sequence[Number] | None = None,
    log_tail: bool = False,
) -> Axes:
    """The best value-at-risk against the risk, as a band.

    Parameters
    ----------
    curve : ValueCurve
        As `exact.curve` gives it.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.
    discount_first : bool
        Discount the first reward too.
    marks : bool
        Show the best possible and the best sure return.
    color : str, optional
        For several bands in one picture. The legend is then left to the caller.
    between : pair of numbers, optional
        The range of risks, such as ``("1%", "10%")``.
    log_tail : bool
        Make the axis of risks logarithmic. By default it starts at 0.1%.

    Returns
    -------
    matplotlib.axes.Axes
    """
    expect(curve, ValueCurve, "exact.curve")
    view = View("var", return_scale(curve, discount_first), risks=read_risks(between, log_tail), log_tail=log_tail)
    ax = draw_band(curve, ax, view, marks, color)
    ax.set_xlabel("risk α")
    canvas.name_height(ax, f"{canvas.best(curve.certificate)}value-at-risk", f"VaR({label(curve.state)}, α)")
    return ax
