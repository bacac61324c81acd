"""The picture of runs that a strategy played."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from ...certificate import accepted
from ...errors import expect
from ...fixed_points.certified import proved_bounds
from ...model import Model
from ...numbers import whole
from ...results.simulation import Simulation
from ...results.strategy import played_model
from . import canvas, window
from .amounts import Amounts
from .canvas import BLUE, DARK, LITERAL, RED, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def paths(simulation: Simulation, ax: Axes | None = None, *, runs: int = 30) -> Axes:
    """Wealth in simulated runs, each until it is won or lost, between the bounds L and W1.

    Where the claim is about a return, the axis shows the return that is still to be earned.

    Parameters
    ----------
    simulation : Simulation
        As `exact.simulate` gives it.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure.
    runs : int
        How many of the first runs to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    expect(simulation, Simulation, "exact.simulate")
    shown = simulation.paths[: whole(runs, "The number of runs", least=1)]
    ax, amounts, horizon = canvas.axes(ax), Amounts.of(simulation.strategy), simulation.strategy.horizon
    model, start, stopping = (
        played_model(simulation.strategy),
        simulation.state,
        accepted(simulation.strategy.certificate).stopping,
    )
    posts = (
        {}
        if horizon or stopping.must_end
        else _posts(model.reachable_from(*([start] if isinstance(start, str) else start)), amounts)
    )
    entries: list[tuple[Any, str]] = []
    seen = [simulation.wealth]
    for end, color, style, marker in (("won", BLUE, "-", "^"), ("lost", RED, "--", "x"), ("open", DARK, ":", "o")):
        look: dict[str, Any] = {"color": color, "linewidth": 0.9, "alpha": 0.8, "marker": marker, "markersize": 5}
        played = [_until_decided(path.wealths, posts) for path in shown if path.end == end]
        lines = [ax.plot(list(map(amounts.at, run)), style, markevery=[-1], **look)[0] for run in played]
        entries += [(line, f"{end} ({len(lines)})") for line in lines[:1]]
        seen += [pick(run) for run in played for pick in (min, max)]
    if model.floor is not None:
        entries.append((ax.axhline(amounts.at(model.floor), color=RED, linewidth=1.6, zorder=1), "floor"))
        if horizon:
            entries.append((ax.axvline(horizon, color=DARK, linewidth=0.8, linestyle="-.", zorder=1), "horizon"))
    elif horizon and not stopping.pays_at_stop:
        goal = ax.plot(horizon, 0, "*", color="black", markersize=9)[0]
        ax.axhline(0, color=DARK, linewidth=0.6, zorder=1)
        entries.append((goal, "nothing left to earn" if amounts.are_returns else "no debt at the horizon"))
    if posts:
        low, high = min(seen), max(seen)
        first, last = window.zoomed((min(low, *posts.values()), max(high, *posts.values())), (low, high))
        ax.set_ylim(*sorted(map(amounts.at, window.with_margin((first, last)))))
        window.mark(ax, {name: amounts.scale * post for name, post in posts.items()}, across=False)
    ax.locator_params(axis="x", integer=True)
    ax.set(xlabel="step", ylabel=amounts.name)
    where = f"state {label(start)}" if isinstance(start, str) else "a random start"
    ax.set_title(f"{len(shown)} simulated runs from {where}", fontsize="medium", **LITERAL)
    canvas.legend(ax, entries, loc="best")
    return ax


def _posts(part: Model, amounts: Amounts) -> dict[str, mpq]:
    """The wealths below and above which a run is decided in every state."""
    words = ("highest", "lowest") if amounts.are_returns else ("lowest", "highest")
    known = proved_bounds(part)
    lost, sure, *_ = map(set, zip(*(known.row(state, 0) for state in part.states), strict=True))
    sides = zip((amounts.L, amounts.W1), (lost, sure), (min, max), words, strict=True)
    return {
        name if len(vector) == 1 else f"{word} {name.removeprefix('best ')}": pick(vector)
        for name, vector, pick, word in sides
    }


def _until_decided(wealths: list[mpq], posts: dict[str, mpq]) -> list[mpq]:
    """For a conditional value-at-risk a lost run is played on, and its debt would dwarf all else."""
    lowest = min(posts.values(), default=min(wealths))
    return wealths[: next((k + 1 for k, wealth in enumerate(wealths) if wealth < lowest), None)]
