"""The picture of the conditional value-at-risk against the risk. Every rounding moves an edge away from the band."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gmpy2 import mpq

from ...certificate import accepted
from ...certificate.proofs import OfWealth
from ...errors import InputError, expect
from ...numbers import Number
from ...results.risk_curve import RiskCurve
from . import canvas, window
from .canvas import BLUE, PALE, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEAST_STAIRS, MOST_STAIRS = (
    300,
    2000,
)  # Fewer would show, and more are finer than print.
READS = 4 * 10**6  # Of pieces. Each stair reads all of both curves, so longer curves get fewer stairs.
TABLE_READS = 50  # A table of the shortfall is read so many times more slowly.


def cvar(
    curve: RiskCurve,
    ax: Axes | None = None,
    *,
    color: str | None = None,
    between: Sequence[Number] | None = None,
    log_tail: bool = False,
) -> Axes:
    """The best conditional value-at-risk against the risk, as a band from the first certified risk on.

    Parameters
    ----------
    curve : RiskCurve
        As `exact.cvar_curve` gives it.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.
    color : str, optional
        For several bands in one picture. The legend is then left to the caller.
    between : pair of numbers, optional
        The range of risks, such as ``("1%", "10%")``. Far below the first certified one, the band is wide.
    log_tail : bool
        Make the axis of risks logarithmic.

    Returns
    -------
    matplotlib.axes.Axes
    """
    expect(curve, RiskCurve, "exact.cvar_curve")
    if not isinstance(proof := accepted(curve.certificate).proof, OfWealth):
        raise InputError("The conditional value-at-risk is -inf at every risk, so there is nothing to draw.")
    asked, least = window.read_risks(between, log_tail), curve.table()[0][0]
    first, last = asked or (least if least < 1 else window.UNSEEN, mpq(1))
    first = first or min(least, last / 100)  # At risk 0 there is no mean to take.
    ax = canvas.axes(ax)
    if log_tail:
        window.logarithmic(ax, True, (first, last))
    ratio, pieces = (
        float(last / first),
        proof.lower(curve.state).size * (TABLE_READS if accepted(curve.certificate).stopping.must_end else 1),
    )
    stairs = max(LEAST_STAIRS, min(MOST_STAIRS, READS // pieces))
    risks = [*(min(last, first * mpq(ratio ** (k / stairs))) for k in range(stairs)), last]
    lows, highs = zip(*map(curve.cvar, risks), strict=True)
    # It rises with the risk, so from one risk to the next the lower end of the first and the upper of the second hold.
    across = list(map(canvas.near, risks))
    lower, upper = [canvas.rounded(y, -1) for y in lows], [canvas.rounded(y, 1) for y in (*highs[1:], highs[-1])]
    band = ax.fill_between(
        across, lower, upper, step="post", linewidth=0, color=color or PALE, alpha=0.3 if color else 1
    )
    lines = [
        ax.step(across, edge, style, where="post", color=color or BLUE, linewidth=1.4)[0]
        for edge, style in ((lower, "-"), (upper, "--"))
    ]
    if asked:
        ax.set_xlim(*map(canvas.near, asked))
    canvas.setting(ax, curve.certificate, of_returns=True)
    ax.grid(color=canvas.GREY)
    ax.set_axisbelow(True)
    ax.set_xlabel("risk α")
    best = canvas.best(curve.certificate)
    canvas.name_height(ax, f"{best}conditional value-at-risk", f"CVaR({label(curve.state)}, α)")
    if color is None:
        canvas.legend(ax, [((band, lines[0]), "certified band")], loc="best")
    return ax
