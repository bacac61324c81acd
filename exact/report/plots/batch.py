"""The picture of a batch: each answer against its level, in one panel for each model and query."""

from __future__ import annotations

import math
import warnings
from itertools import cycle
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from ... import kinds
from ...errors import InputError
from ...files import PathLike
from ...numbers import is_finite, sketch
from ..labels import numbered
from . import canvas, window
from .canvas import BLUE, DARK, GREEN, LITERAL, ORANGE, PINK, RED, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ...batch.findings import Finding
    from ...batch.outcomes import Batch
    from ..sheet import Sheet

AXES = {query: column.axes for query, column in kinds.COLUMNS.items() if column.axes}
COLORS, MARKERS = (BLUE, RED, GREEN, DARK, PINK, ORANGE), "os^Dv"
MOST_PANELS, MOST_SERIES = 24, 10
COLUMNS = 3
WIDE_RISKS = 50  # Risks that differ by this factor get a logarithmic axis.

Panel = dict[tuple[str, ...], list[tuple[mpq, "Finding"]]]  # By the settings of a line of the table: levels, answers.


def batch(source: Batch | PathLike) -> Axes:
    """A batch's answers against their levels, on a new figure with one panel for each model and query.

    Each bar is a certified enclosure, and most are shorter than their markers. The dotted lines only guide the eye.

    Parameters
    ----------
    source : Batch or path
        What `exact.batch.run_batch` returned, or its folder. The certificates are checked again.

    Returns
    -------
    matplotlib.axes.Axes
        The first panel.
    """
    from ..sheet import Sheet

    if (sheet := Sheet.of(source)) is None:
        raise InputError(f"This needs a Batch or its folder, not {sketch(source)}.")
    panels = _panels(sheet)
    for note in sheet.notes:
        warnings.warn(note, stacklevel=2)
    columns = 2 if len(panels) == 4 else min(len(panels), COLUMNS)
    rows = math.ceil(len(panels) / columns)
    first = canvas.axes(None, 6.8 if columns > 1 else 4.5, rows * (2.4 if columns == COLUMNS else 2.9))
    grid = first.figure.add_gridspec(rows, columns)
    first.set_subplotspec(grid[0])
    for place, ((model, query), panel) in enumerate(panels.items()):
        _draw(first.figure.add_subplot(grid[place]) if place else first, model, query, panel, sheet.titles[1:])
    return first


def _shortened(sheet: Sheet) -> list[list[str]]:
    """Each line's leading cells as labels. Those that differ only in what a label leaves out are numbered."""
    labels = []
    for column in zip(*(line.leads for line in sheet.lines), strict=True):
        texts = list(dict.fromkeys(filter(None, column)))
        labels.append(dict(zip(texts, numbered(list(map(label, texts))), strict=True)))
    return [[known.get(cell, "") for known, cell in zip(labels, line.leads, strict=True)] for line in sheet.lines]


def _panels(sheet: Sheet) -> dict[tuple[str, str], Panel]:
    panels: dict[tuple[str, str], Panel] = {}
    for (model, *settings), (_, cells) in zip(_shortened(sheet), sheet.lines, strict=True):
        for (query, level), finding in cells.items():
            if not is_finite(finding.claim.lower, finding.claim.upper):
                warnings.warn(f"The picture leaves out the answers of {query} with an infinite end.", stacklevel=3)
            elif level is not None and query in AXES:
                panels.setdefault((model, query), {}).setdefault(tuple(settings), []).append((level, finding))
    if not panels:
        raise InputError(f"This batch has no picture: it has no answer to a query of {', '.join(AXES)}.")
    if len(panels) > MOST_PANELS or max(map(len, panels.values())) > MOST_SERIES:
        raise InputError(
            f"A picture holds {MOST_PANELS} panels, one for each model and query, with {MOST_SERIES} states or settings"
            " in each. Run a batch with fewer rows, or plot results.csv."
        )
    if others := dict.fromkeys(query for query, _ in sheet.headings if query not in AXES):
        warnings.warn(f"The picture leaves out {', '.join(others)}, for want of a level to draw across.", stacklevel=3)
    return panels


def _draw(ax: Axes, model: str, query: str, panel: Panel, titles: list[str]) -> None:
    """Settings that all series share go into the title, and the others into the legend."""
    from matplotlib.ticker import FixedLocator, FuncFormatter

    shared = [len(set(column)) == 1 for column in zip(*panel, strict=True)]

    def named(settings: tuple[str, ...], is_shared: bool) -> list[str]:
        columns = zip(titles, settings, shared, strict=True)
        return [f"{title.lower()} {text}" for title, text, same in columns if text and same == is_shared]

    entries: list[tuple[Any, str]] = []
    for (settings, answers), color, marker in zip(panel.items(), cycle(COLORS), cycle(MARKERS), strict=False):
        levels, findings = zip(*sorted(answers, key=lambda answer: answer[0]), strict=True)
        across = list(map(canvas.near, levels))
        lows, highs = (
            [canvas.rounded(f.claim.lower, -1) for f in findings],
            [canvas.rounded(f.claim.upper, 1) for f in findings],
        )
        ax.vlines(across, lows, highs, color=color, linewidth=1.6)
        middles = [(low + high) / 2 for low, high in zip(lows, highs, strict=True)]
        line = ax.plot(across, middles, ":", color=color, linewidth=0.9, marker=marker, markersize=4)[0]
        entries.append((line, ", ".join(named(settings, False)) or "no setting"))
    levels_shown = sorted({level for answers in panel.values() for level, _ in answers})
    if AXES[query].of_risks and 0 < WIDE_RISKS * levels_shown[0] <= levels_shown[-1]:
        ax.set_xscale("log")
    if (level := kinds.KINDS[query].level) and level.unit == "probability":
        ax.xaxis.set_major_formatter(FuncFormatter(window.percent))
    if len(levels_shown) <= 3:  # More might collide.
        ax.xaxis.set_major_locator(FixedLocator(list(map(canvas.near, levels_shown))))
    words = named(next(iter(panel)), True)
    lines = [model, *(", ".join(words[k : k + 2]) for k in range(0, len(words), 2))]
    ax.set_title("\n".join(lines), fontsize="small", **LITERAL)
    ax.set_xlabel(AXES[query].across, fontsize="small")
    ax.set_ylabel(AXES[query].up, fontsize="small")
    ax.tick_params(labelsize="small")
    ax.grid(color=canvas.GREY)
    ax.set_axisbelow(True)
    if len(entries) > 1:
        canvas.legend(ax, entries, loc="best")
