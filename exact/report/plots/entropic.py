"""The pictures of entropic risk against its level. They show the claims, and what follows from them by monotony."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

from gmpy2 import mpq

from ...certificate import Certificate, accepted
from ...certificate.claims import Enclosed, Enclosures
from ...errors import InputError, on_command_line, option
from ...kinds import COLUMNS
from ...kinds.entropic import ERM, EVAR, Entropic
from ...numbers import Number, sketch
from ...results.answers import Result, claim_and_place
from . import canvas, window
from .canvas import BLUE, DARK, GREEN, ORANGE, PINK, RED, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLORS, MARKERS = (BLUE, RED, GREEN, DARK, PINK, ORANGE), "os^Dv"
TITLES = {name: column.axes[:2] for name, column in COLUMNS.items() if column.axes}


def erm(
    source: Sequence[Result] | Certificate,
    ax: Axes | None = None,
    *,
    color: str | None = None,
    between: Sequence[Number] | None = None,
) -> Axes:
    """The best entropic risk measure against the aversion, on a logarithmic axis.

    Each marker is a certified enclosure. The measure never rises with the aversion, so between two it lies in the band.

    Parameters
    ----------
    source : list of Result or Certificate
        As `exact.erm` gives them for several aversions.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.
    color : str, optional
        For several bands in one picture. The legend is then left to the caller.
    between : pair of numbers, optional
        The range of aversions.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import exact
    >>> results = exact.erm(exact.load("example:market"), "flat", aversion=["0.01", "0.1", 1])
    >>> erm(results).get_xlabel()
    'aversion a'
    """
    return _draw(ERM, source, ax, color, between)


def evar(
    source: Sequence[Result] | Certificate,
    ax: Axes | None = None,
    *,
    color: str | None = None,
    between: Sequence[Number] | None = None,
) -> Axes:
    """The best entropic value-at-risk against the risk, with which it never falls.

    Parameters
    ----------
    source : list of Result or Certificate
        As `exact.evar` gives them for several risks.
    ax, color, between
        As for `erm`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return _draw(EVAR, source, ax, color, between)


def _claims(kind: Entropic, source: object) -> tuple[Certificate, list[Enclosed]]:
    """They come from one certificate, so they are about one model, policy and horizon."""
    results = [source] if isinstance(source, Result) else source
    if isinstance(source, Certificate):
        certificate, claim = source, accepted(source).claim
        claims = list(claim.members) if isinstance(claim, Enclosures) else []
    elif isinstance(results, list | tuple) and results and all(isinstance(each, Result) for each in results):
        certificate, claims = results[0].certificate, [claim_and_place(each)[0] for each in results]
        if any(each.certificate is not certificate for each in results):
            raise InputError(f"A picture shows the results of one call. Give exact.{kind.name} a list of levels.")
    else:
        raise InputError(f"This needs results of exact.{kind.name}, or their certificate, not {sketch(source)}.")
    claims = [each for each in claims if each.kind == kind.name]
    if len({each.level for each in claims}) < 2:
        levels = option(
            "aversion" if kind is ERM else "risk", "0.01,0.1,1" if on_command_line.get() else [0.01, 0.1, 1]
        )
        raise InputError(f"A picture of {kind.name} needs its claims at several levels, as from {levels}.")
    return certificate, claims


def _draw(kind: Entropic, source: object, ax: Axes | None, color: str | None, between: Sequence[Number] | None) -> Axes:
    (certificate, claims), ends = _claims(kind, source), window.read_between(between)
    if min(canvas.near(level) for level in (*(each.level for each in claims), *(ends or ()))) <= 0:
        raise InputError("This axis is logarithmic, so its range and its levels must lie above 1e-300.")
    ax, series, entries = canvas.axes(ax), dict[tuple[str, bool], list[Enclosed]](), []
    for each in sorted(claims, key=lambda each: mpq(each.level)):
        series.setdefault((each.state, each.discount_first), []).append(each)
    for ((state, first), own), shade, marker in zip(series.items(), cycle(COLORS), cycle(MARKERS), strict=False):
        words = "certified band" if len(series) == 1 else label(state) + ", first reward discounted" * first
        entries.append((_band(ax, own, kind is ERM, color or shade, marker), words))
    ax.set_xscale("log")
    if ends:
        ax.set_xlim(*map(canvas.near, ends))
    canvas.setting(ax, certificate, of_returns=True)
    ax.grid(color=canvas.GREY)
    ax.set_axisbelow(True)
    (across, up), symbol = TITLES[kind.name], "a" if kind is ERM else "α"
    ax.set_xlabel(f"{across} {symbol}")
    state = label(claims[0].state) if len({each.state for each in claims}) == 1 else "s"
    canvas.name_height(ax, canvas.best(certificate) + up, kind.words.notation % {"state": state, "level": symbol})
    if color is None:
        canvas.legend(ax, entries, loc="best")
    return ax


def _band(ax: Axes, claims: list[Enclosed], is_falling: bool, color: str, marker: str) -> object:
    """From one level to the next, the band reaches from the lesser's lower end to the greater's upper one."""
    across = [canvas.near(each.level) for each in claims]
    lows, highs = [canvas.rounded(c.lower, -1) for c in claims], [canvas.rounded(c.upper, 1) for c in claims]
    below, above = ([*lows[1:], lows[-1]], highs) if is_falling else (lows, [*highs[1:], highs[-1]])
    band = ax.fill_between(across, below, above, step="post", linewidth=0, color=color, alpha=0.25)
    ax.vlines(across, lows, highs, color=color, linewidth=1.6)
    return band, ax.plot(across, lows, marker, color=color, markersize=4)[0]
