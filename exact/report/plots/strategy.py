"""The picture of a strategy: which action in which range of wealth."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from gmpy2 import mpq

from ...certificate import accepted
from ...errors import InputError, in_python
from ...fixed_points.certified import proved_bounds
from ...model import Name, as_name
from ...numbers import Number
from ...results.strategy import Rule, Strategy, as_strategy, played_model, proof_of, start_of, step_of
from . import canvas, reach, window
from .amounts import Amounts
from .canvas import BLUE, DARK, GREEN, GREY, LITERAL, ORANGE, PINK, RED, SKY, YELLOW, label
from .reach import Often
from .window import Range

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FILLS = [(SKY, ""), (ORANGE, "///"), (YELLOW, "..."), (GREEN, "\\\\\\"), (PINK, "xxx"), (BLUE, "ooo"), ("white", "|||")]
MOST_STATES = 150
BAR = 0.7
LEGEND_LETTERS = 80  # In one line. An entry's symbol takes the room of seven.
# What is hardly reached is thin as well as pale, since paler alone would pass for another action of a colour scale.
THIN, FADED = 0.25, 0.55


class Area(NamedTuple):
    action: str
    corners: list[tuple[float, float]]
    is_faded: bool


def strategy(
    strategy: Strategy,
    ax: Axes | None = None,
    *,
    states: Iterable[Name] | None = None,
    step: int = 0,
    between: Sequence[Number] | None = None,
    fade: bool = True,
) -> Axes:
    """Which action at which wealth, as one bar for each state. A star marks where the claim starts.

    Where the claim is about a return, the axis shows the return that is still to be earned.

    Parameters
    ----------
    strategy : Strategy
        Such as ``result.strategy``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.
    states : iterable, optional
        By default all that a run can reach.
    step : int
        The steps taken so far. It matters only under a horizon.
    between : pair of numbers, optional
        The range of the axis. By default where the proved probability rises from 0.1% to 99.9%.
    fade : bool
        Draw a bar thin and pale where under 1% of simulated runs from the start get before they are decided.

    Returns
    -------
    matplotlib.axes.Axes
    """
    strategy, asked = as_strategy(strategy), window.read_between(between)
    if (read := accepted(strategy.certificate)).is_worst:
        raise InputError("The worst strategy has no picture. Its table says what it does.")
    step, amounts = step_of(strategy, step), Amounts.of(strategy)
    bars = _bars(strategy, states, step)
    ax = canvas.axes(ax, height=1.7 + max(0.6, len(bars) * (0.4 if len(bars) < 8 else 0.2)))
    start, proof = start_of(strategy), proof_of(strategy)
    is_first = not (strategy.horizon and step)
    firsts = accepted(strategy.certificate).start or [start[0]] if start else []
    stars = {state: start[1] for state in firsts if start and is_first and state in bars}
    # With a horizon, W1 of the endless game says nothing.
    known = (
        None
        if strategy.horizon or read.stopping.must_end
        else proved_bounds(played_model(strategy).reachable_from(*bars))
    )
    sure = {state: known.row(state, 0).W1 for state in bars} if known else {}
    # At the first step of a horizon a run is at the start and nowhere else, so all would fade.
    often = reach.reached(strategy, step) if fade and start and not (strategy.horizon and is_first) else None
    if asked:
        left, right = sorted(end / amounts.scale for end in asked)
    else:
        left, right = _range(strategy, list(bars), step, list(sure.values()), list(stars.values()), often)

    areas: list[Area] = []
    hopes = [left if proof.of_shortfall else min(max(proof.span(s, step)[0], left), right) for s in bars]
    for row, ((state, rules), hope) in enumerate(zip(bars.items(), hopes, strict=True)):
        for begin, end, is_faded in _stretches((hope, right), often, state, (right - left) / 200):
            areas += _areas(rules, row, (begin, end), is_faded, amounts)
    entries = _paint(
        ax, areas, list(dict.fromkeys([*(row[1] for row in read.model.rows()), *(area.action for area in areas)]))
    )
    if any(area.is_faded for area in areas):
        entries.append((ax.plot([], [], color="#999999", linewidth=2.5, solid_capstyle="butt")[0], "hardly reached"))
    rows = range(len(bars))
    if max(hopes) > left:
        widths = [amounts.at(hope - left) for hope in hopes]
        thickness = BAR * (1 if often is None else THIN)
        entries.append((ax.barh(rows, widths, thickness, amounts.at(left), color=GREY)[0], "no chance proved"))
    entries += _marks(ax, list(bars), sure, stars, (left, right), amounts)
    if (floor := strategy.model.floor) is not None and left <= floor <= right:
        entries.append((ax.axvline(amounts.at(floor), color=RED, linewidth=1.2), "floor"))

    ax.set_yticks(rows, map(label, bars), fontsize="medium" if len(bars) < 12 else "small", **LITERAL)
    ax.set(xlim=sorted(map(amounts.at, (left, right))), ylim=(len(bars) - 0.4, -0.6), ylabel="state")
    ax.set_xlabel(amounts.name + (f" after {step} of {strategy.horizon} steps" if strategy.horizon else ""))
    if entries:
        lines = math.ceil(sum(len(words) + 7 for _, words in entries) / LEGEND_LETTERS)
        columns = math.ceil(len(entries) / lines)
        canvas.legend(
            ax, entries, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, frameon=False, columnspacing=1.2
        )
    return ax


def _bars(strategy: Strategy, states: Iterable[Name] | None, step: int) -> dict[str, list[Rule]]:
    if states is None:
        ends = frozenset(strategy.model.ends or ())
        rules = [rule for rule in strategy.table(step=step) if rule.state not in ends]
    else:
        one = isinstance(states, str | int) or (
            isinstance(states, tuple) and as_name(states, "A state") in strategy.model.states
        )
        named = dict.fromkeys(map(strategy.model.state, cast("Iterable[Name]", [states] if one else states)))
        rules = [rule for state in named for rule in strategy.table(state, step)]
    bars = {state: list(group) for state, group in groupby(rules, lambda rule: rule.state)}
    if not 0 < len(bars) <= MOST_STATES:
        advice = f"Name some, as in --state S.{in_python('states=[...]')}"
        raise InputError(f"A picture shows 1 to {MOST_STATES} states, not {len(bars):,}. {advice}")
    return bars


def _range(
    strategy: Strategy, states: list[str], step: int, sure: list[mpq], starts: list[mpq], often: Often | None
) -> Range:
    """The wealths in view. A state in which nothing is in doubt has no say, unless all are like that."""
    whole = [*sure, *starts, *(end for state in states for end in proof_of(strategy).span(state, step))]
    doubts = [reach.in_doubt(strategy, state, step) for state in states]
    busy = [end for ends in doubts if ends[0] < ends[1] for end in ends] or whole
    if visited := [mpq(end) for state in states for end in (often or {}).get(state, ())]:
        first, last = max(min(visited), min(busy)), min(max(visited), max(busy))
        busy = [first, last] if first < last else busy
    busy = busy + starts
    return window.with_margin(window.zoomed((min(whole + busy), max(whole + busy)), (min(busy), max(busy))), 14)


def _stretches(shown: Range, often: Often | None, state: str, least: mpq) -> list[tuple[mpq, mpq, bool]]:
    """The parts of a bar, each with whether it fades. A single wealth that is reached gets `least` on both sides."""
    if often is None or state not in often:
        return [(*shown, often is not None)]
    low, high = (
        min(max(mpq(end) + more, shown[0]), shown[1]) for end, more in zip(often[state], (-least, least), strict=True)
    )
    return [(shown[0], low, True), (low, high, False), (high, shown[1], True)]


def _areas(rules: list[Rule], row: int, stretch: Range, is_faded: bool, amounts: Amounts) -> Iterator[Area]:
    """The actions of a mixture share the bar's thickness by their probabilities."""
    thickness = BAR * (THIN if is_faded else 1)
    top = row - thickness / 2
    for rule in rules:
        bottom = top + thickness * float(rule.probability)
        begin = stretch[0] if rule.start is None else max(stretch[0], rule.start)
        end = stretch[1] if rule.stop is None else min(stretch[1], rule.stop)
        if begin < end:
            a, b = amounts.at(begin), amounts.at(end)
            yield Area(rule.action, [(a, top), (b, top), (b, bottom), (a, bottom)], is_faded)
        top = top if rule.probability == 1 else bottom


def _paint(ax: Axes, areas: list[Area], actions: list[str]) -> list[tuple[Any, str]]:
    """Fill each action's rectangles, and return the legend's entries. Many actions get a colour bar instead.

    An action keeps its look in every picture of a model, unless the model has too many for that to be of use.
    """
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import Normalize
    from matplotlib.patches import Patch

    shapes: dict[tuple[str, bool], list[list[tuple[float, float]]]] = {}
    for action, corners, is_faded in areas:
        shapes.setdefault((action, is_faded), []).append(corners)
    used = [action for action in actions if (action, False) in shapes or (action, True) in shapes]
    actions = actions if len(actions) <= 3 * len(FILLS) else used
    looks: dict[str, dict[str, Any]]
    if len(actions) <= len(FILLS):
        rim = {"edgecolor": DARK, "linewidth": 0.3}
        looks = {
            a: {"facecolor": color, "hatch": hatch} | rim for a, (color, hatch) in zip(actions, FILLS, strict=False)
        }
    else:
        shades = colormaps["viridis"].resampled(len(actions))
        looks = {action: {"facecolor": shades(rank), "linewidth": 0} for rank, action in enumerate(actions)}
        key = ax.figure.colorbar(ScalarMappable(Normalize(-0.5, len(actions) - 0.5), shades), ax=ax, label="action")
        every = len(actions) // 12 + 1
        names = list(map(label, actions))[::every]
        key.set_ticks(range(0, len(actions), every), labels=names, fontsize="small", **LITERAL)
    for action in used:
        for is_faded in (False, True):
            if (action, is_faded) in shapes:
                ax.add_collection(PolyCollection(shapes[action, is_faded], alpha=FADED**is_faded, **looks[action]))
    listed = used if len(actions) <= len(FILLS) else []
    return [(Patch(**looks[action]), "action " * action.isdecimal() + label(action)) for action in listed]


def _marks(
    ax: Axes, states: list[str], sure: dict[str, mpq], starts: dict[str, mpq], shown: Range, amounts: Amounts
) -> list[tuple[Any, str]]:
    """W1 and the start, where they are in view. Returns the legend's entries."""
    entries: list[tuple[Any, str]] = []
    size = 4 + (len(states) < 12)
    look: dict[str, Any] = {"color": "black", "markerfacecolor": "white", "zorder": 3}
    for name, wealths, marker, width in (
        (amounts.W1 + " return" * amounts.are_returns, sure, "D", size),
        ("start", starts, "*", 3 * size),
    ):
        if points := [(amounts.at(x), states.index(s)) for s, x in wealths.items() if shown[0] <= x <= shown[1]]:
            entries.append((ax.plot(*zip(*points, strict=True), marker, markersize=width, **look)[0], name))
    return entries
