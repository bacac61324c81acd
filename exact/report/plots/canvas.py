"""What all pictures share: matplotlib on demand, colours, names as plain text, and saving."""

from __future__ import annotations

import importlib.util
import io
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from proofs_check.errors import is_visible

from ...certificate import Certificate, accepted
from ...errors import Drawn, InputError, missing_extra, show
from ...files import PathLike, write_file
from ...numbers import to_float

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

ENDINGS = (".png", ".pdf", ".svg")
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}  # For every text that holds a user's name.
# Okabe and Ito's colours. No picture relies on hue alone: lines differ in style, and areas in hatching or lightness.
BLUE, SKY, ORANGE, RED = "#0072B2", "#56B4E9", "#E69F00", "#D55E00"
GREEN, YELLOW, PINK = "#009E73", "#F0E442", "#CC79A7"
PALE, GREY, DARK = "#BBDDF3", "#EEEEEE", "#444444"

_off_screen = ContextVar("off_screen", default=False)
LONGEST_TITLE = 90  # Letters in one line.


def require(package: str = "matplotlib") -> None:
    if importlib.util.find_spec(package) is None:
        raise missing_extra("plot", "Drawing a picture")


@contextmanager
def off_screen() -> Iterator[None]:
    """New figures bypass pyplot, which would look for a display."""
    token = _off_screen.set(True)
    try:
        yield
    finally:
        _off_screen.reset(token)


def axes(ax: Axes | None, width: float = 6.8, height: float = 4.0) -> Axes:
    """The given axes, or those of a new figure of that many inches."""
    if ax is not None:
        return ax
    require()
    if _off_screen.get():
        from matplotlib.figure import Figure

        figure = Figure(figsize=(width, height), layout="constrained")
    else:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(width, height), layout="constrained")
    return figure.add_subplot()


def save(ax: Axes, path: PathLike) -> None:
    """Write a picture. The same picture gives the same bytes.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Their whole figure is written.
    path : path
        Its name ends in .png, .pdf or .svg.
    """
    ending = os.fspath(path).lower()[-4:]
    if ending not in ENDINGS:
        raise InputError(f"Cannot write {show(os.fspath(path))}: its name must end in one of {', '.join(ENDINGS)}.")
    import matplotlib

    undated = {".png": {"Software": None}, ".pdf": {"CreationDate": None}, ".svg": {"Date": None}}[ending]
    content = io.BytesIO()
    # Many publishers refuse the Type 3 fonts that a PDF gets by default.
    with matplotlib.rc_context({"svg.hashsalt": "exact-solvency", "pdf.fonttype": 42}):
        ax.figure.figure.savefig(content, format=ending[1:], dpi=150, metadata=undated)
    write_file(path, content.getvalue())


def label(name: str, most: int = 24) -> str:
    """A name on one line, cut to a length that leaves room for the picture."""
    name = show(name) if isinstance(name, Drawn) else name
    text = "".join(c if is_visible(c) else ascii(c)[1:-1] for c in name)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"


def name_height(ax: Axes, words: str, symbol: str) -> None:
    """Label the vertical axis, in two lines if one would be longer than the axis."""
    ax.set_ylabel(words + (", " if len(words + symbol) < 42 else "\n") + symbol, **LITERAL)


def best(certificate: Certificate, word: str = "best") -> str:
    """The word with which a label begins, unless a policy leaves nothing to choose."""
    return f"{word} " if accepted(certificate).sort is None else ""


def setting(ax: Axes, certificate: Certificate, of_returns: bool) -> None:
    """A title that says what a floor, a horizon or ends change."""
    horizon = accepted(certificate).stopping.horizon
    returns = [f"The return sums the first {horizon} rewards."] if horizon else []
    returns = returns or ["The return sums the rewards until an end."] * bool(accepted(certificate).stopping.stops.ends)
    for line in returns if of_returns else accepted(certificate).solvency():
        ax.set_title(line.replace(". ", ".\n") if len(line) > LONGEST_TITLE else line, fontsize="small")


def legend(ax: Axes, entries: Sequence[tuple[Any, str]], **placing: Any) -> Artist:
    """A legend that shows every label as it is, even one that begins with an underscore."""
    box = ax.legend([handle for handle, _ in entries], ["-"] * len(entries), fontsize="small", **placing)
    for text, (_, words) in zip(box.get_texts(), entries, strict=True):
        text.set(text=words, **LITERAL)
    return box


def near(number: mpq) -> float:
    return float(_drawable(number))


def rounded(number: mpq, direction: int) -> float:
    """`to_float`, for a number that a picture can show."""
    return to_float(_drawable(number), direction)


def _drawable(number: mpq) -> mpq:
    if abs(number) > 10**300:
        raise InputError("A picture cannot show numbers beyond 1e300. Use a table, or a larger unit of wealth.")
    return number
