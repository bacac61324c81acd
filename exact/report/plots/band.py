"""The two curves of a certificate as a band, turned or mirrored. Every rounding moves an edge away from the band."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from gmpy2 import mpq

from ...certificate import Accepted, accepted
from ...certificate.claims import BoundsRow
from ...certificate.curves import Point
from ...fixed_points.bounds import Vectors
from ...fixed_points.certified import proved_bounds, proved_row
from ...fixed_points.ties import Ties
from ...model import arena_of, under_policy
from ...results.value_curve import ValueCurve
from . import canvas, window
from .canvas import BLUE, PALE
from .jumps import Riser, broken, jumps
from .window import UNSEEN, Range

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CORNERS = 20_000  # A longer stretch of a curve is drawn as a staircase around it.
MOST_JUMPS = 8
TAIL = mpq(1, 200)  # Within this share of the ends of an axis of probabilities, a thin tail would pass for a jump.
LEAST_RISK = mpq(1, 10**6)  # Where a logarithmic axis ends that follows from a range of wealth.
BENDS = 400  # Along a logarithmic axis a straight line is bent in so many places. Between them it is off by no pixel.


class View(NamedTuple):
    """What to show. The axis of wealth shows it times `scale`. A range that is None is left to the picture."""

    of: Literal["value", "wealth", "var"]
    scale: mpq = mpq(1)
    wealths: Range | None = None
    risks: Range | None = None
    log_tail: bool = False

    @property
    def wealth_across(self) -> bool:
        return self.of == "value"

    @property
    def shows_risk(self) -> bool:
        return self.log_tail or self.of == "var"

    def floats(self, points: Sequence[Point], side: int) -> list[tuple[float, float]]:
        """Points (wealth, probability) on the axes, rounded under (side -1) or over (side 1) the curve."""
        away = -side if self.scale > 0 else side
        wealths = [canvas.rounded(self.scale * x, away) for x, _ in points]
        shares = [canvas.rounded(1 - p, -side) if self.shows_risk else canvas.rounded(p, side) for _, p in points]
        return list(zip(wealths, shares, strict=True) if self.wealth_across else zip(shares, wealths, strict=True))


def draw_band(curve: ValueCurve, ax: Axes | None, view: View, marks: bool, color: str | None) -> Axes:
    ax = canvas.axes(ax)
    is_shared = ax.has_data()
    read = accepted(curve.certificate)
    named, may_jump = dict[str, mpq](), True
    if between := read.sole().between:  # Runs must end, and L, W1 and U may be infinite.
        whole = (
            min(curve.upper[0][0], curve.lower[0][0], between[0]),
            max(curve.upper[-1][0], curve.lower[-1][0], between[1]),
        )
        view = (
            view if view.wealths or view.risks else view._replace(wealths=window.with_margin((between[0], between[1])))
        )
    else:
        own, may_jump = _bounds(read, read.sole().state)
        named = {"L": own.L, "W1": own.W1} | ({"U": own.U} if view.wealth_across else {})
        whole = min(curve.upper[0][0], own.L), max(curve.lower[-1][0], own.W1)
    named |= {} if read.stopping.floor is None else {"floor": read.stopping.floor}
    wealths, risks = _ranges(curve, view, whole, named.get("U") if marks else None)
    _frame(ax, view, wealths, risks, widen=is_shared and not (view.wealths or view.risks))

    # Val is drawn on beyond its ends, for the sake of other bands on the same axes.
    more = 10 * (wealths[1] - wealths[0]) * view.wealth_across
    first, last = (min(whole[0], wealths[0]) - more, max(whole[1], wealths[1]) + more) if more else whole
    lower, upper = (
        [(first, corners[0][1]), *_edge(corners, side, wealths, risks, view.log_tail), (last, corners[-1][1])]
        for corners, side in ((curve.lower, -1), (curve.upper, 1))
    )
    gaps = _gaps(lower, upper, view, wealths, risks) if may_jump or not view.wealth_across else []
    entries = _paint(ax, view, lower, upper, gaps, color)

    if marks:
        titles = {"L": "best possible", "W1": "best sure"} if view.scale < 0 else {}
        window.mark(ax, {titles.get(name, name): view.scale * x for name, x in named.items()}, view.wealth_across)
    canvas.setting(ax, curve.certificate, of_returns=view.scale < 0)
    ax.grid(color=canvas.GREY)
    ax.set_axisbelow(True)
    if color is None:
        canvas.legend(ax, entries, loc="best")
    return ax


def _bounds(read: Accepted, state: str) -> tuple[BoundsRow, bool]:
    """Those of the curve's state, and whether Val may jump."""
    if read.is_derived:
        return proved_row(read, state), True
    part = under_policy(read.model, read.policy).model.reachable_from(state)
    known = proved_bounds(part, read.stopping.horizon)
    if read.stopping.horizon or read.stopping.has_stops:
        return known.row(state, 0), True
    # With no jump at the floor or at any state's W1, Val has none at all, however steep it is.
    rows = {each: known.row(each, 0) for each in part.states}
    return rows[state], bool(Ties(arena_of(part), Vectors.of(rows)).roots)


def _ranges(curve: ValueCurve, view: View, whole: Range, U: mpq | None) -> tuple[Range, Range]:
    """The wealths and the risks in view. Where one range is given, the other is what the band covers there."""
    if view.wealths:
        least, most = 1 - curve.value(view.wealths[1]).upper, 1 - curve.value(view.wealths[0]).lower
        if view.log_tail:
            return view.wealths, (max(min(least, most / 10), LEAST_RISK), max(most, 10 * LEAST_RISK))
        return view.wealths, (least, most) if least < most else (mpq(0), mpq(1))
    risks = view.risks or (UNSEEN * view.log_tail, mpq(1))
    unseen = UNSEEN * (risks[1] - risks[0])
    busy = curve.wealth(1 - risks[1] or unseen).lower, curve.wealth(1 - (risks[0] or unseen)).upper
    busy = min(max(busy[0], whole[0]), whole[1]), min(busy[1], whole[1])  # An end may be infinite.
    first, last = busy if view.risks else window.zoomed(whole, busy)
    if U is not None and last == whole[1] and (U - last <= last - first or first == last):
        last = max(last, U)
    return window.with_margin((first, last)), risks


def _frame(ax: Axes, view: View, wealths: Range, risks: Range, widen: bool) -> None:
    shares = risks if view.shows_risk else (1 - risks[1], 1 - risks[0])
    if view.log_tail:
        window.logarithmic(ax, not view.wealth_across, risks)
        shares = shares[0], shares[1] * (1 if view.risks else mpq(6, 5))
    elif not view.risks:
        shares = window.with_margin(shares, 30)
    amounts = sorted(view.scale * x for x in wealths)
    if view.wealth_across:
        window.limit(ax, amounts, shares, widen)
    else:  # W rises to the right on a logarithmic axis too.
        window.limit(ax, shares[::-1] if view.log_tail and view.of == "wealth" else shares, amounts, widen)


def _edge(corners: Sequence[Point], side: int, wealths: Range, risks: Range, log_tail: bool) -> list[Point]:
    """The corners to draw. What is in view is thinned apart from the rest, and each power of ten of a tail too."""
    ratio = float(risks[1] / risks[0]) if log_tail else 1
    levels = [1 - risks[0] * mpq(ratio ** (k / BENDS)) for k in range(BENDS)] if log_tail else []
    decades = [1 - risks[0] * 10**k for k in range(math.ceil(math.log10(ratio)))]
    cuts = {0, len(corners), *(bisect_left(corners, (x,)) for x in wealths)}
    cuts |= {bisect_left(corners, p, key=lambda corner: corner[1]) for p in decades}
    kept = [corner for a, b in pairwise(sorted(cuts)) for corner in _thinned(corners[a:b], side)]
    for p in levels:
        i = bisect_left(kept, p, key=lambda corner: corner[1])
        if 0 < i < len(kept) and kept[i][1] > p:
            (left, low), (right, high) = kept[i - 1 : i + 1]
            kept.insert(i, (left + (right - left) * (p - low) / (high - low), p))
    return kept


def _thinned(corners: Sequence[Point], side: int) -> Sequence[Point]:
    """At most about MOST_CORNERS corners: a staircase under (side -1) or over (side 1) a non-decreasing curve."""
    if len(corners) <= MOST_CORNERS:
        return corners
    width, height = (end - begin or 1 for begin, end in zip(corners[0], corners[-1], strict=True))
    kept = [corners[0]]
    for before, corner in pairwise(corners):
        moved = (corner[0] - kept[-1][0]) / width + (corner[1] - kept[-1][1]) / height
        if moved > mpq(12, MOST_CORNERS) or corner is corners[-1]:
            kept += [(before[0], kept[-1][1]) if side < 0 else (kept[-1][0], before[1]), before, corner]
    return kept


def _gaps(lower: list[Point], upper: list[Point], view: View, wealths: Range, risks: Range) -> list[Riser]:
    """The largest jumps in view. W jumps where Val is flat."""
    width, height = wealths[1] - wealths[0], risks[1] - risks[0]
    if view.wealth_across:
        found, (first, last) = jumps(lower, upper, width, height), wealths
    else:
        found = jumps([(p, x) for x, p in lower], [(p, x) for x, p in upper], height, width)
        first, last = 1 - risks[1] + TAIL * height, 1 - risks[0] - TAIL * height
        if view.log_tail:  # What is narrow on an even axis may be wide on this one.
            found = [gap for gap in found if 1 - gap.left < mpq(11, 10) * (1 - gap.right)]
    return [gap for gap in found if first < gap.left and gap.right < last][:MOST_JUMPS]


def _paint(
    ax: Axes, view: View, lower: list[Point], upper: list[Point], gaps: list[Riser], color: str | None
) -> list[tuple[Any, str]]:
    """Returns the legend's entries."""
    ink, look = color or BLUE, {"color": color, "alpha": 0.3} if color else {"color": PALE}
    band = ax.fill(*zip(*view.floats(lower, -1), *view.floats(upper[::-1], 1), strict=True), linewidth=0, **look)[0]
    lines = []
    for points, side, style in ((lower, -1, "-"), (upper, 1, "--")):
        pieces = broken(points, gaps, view.wealth_across)
        path = [point for piece in pieces for point in (*view.floats(piece, side), (math.nan, math.nan))]
        lines += ax.plot(*zip(*path or [(math.nan, math.nan)], strict=True), style, color=ink, linewidth=1.4)
    entries: list[tuple[Any, str]] = [((band, lines[0]), "certified band")]
    for gap in gaps:
        at = (gap.left + gap.right) / 2
        below, above = view.floats([(at, y) if view.wealth_across else (y, at) for y in (gap.low, gap.high)], 1)
        # Val takes its upper value at a jump, and W its lower one.
        attained, limit = (above, below) if view.wealth_across else (below, above)
        dots: dict[str, Any] = {"marker": "o", "markersize": 5, "color": ink, "linestyle": "", "zorder": 3}
        jump = ax.plot(*zip(below, above, strict=True), ":", color=ink, linewidth=1)[0]
        ax.plot(*limit, markerfacecolor="white", **dots)
        entries[1:] = [((jump, ax.plot(*attained, **dots)[0]), "jump, and the value there")]
    return entries
