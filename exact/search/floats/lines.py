"""The general engine. In each round the kernel fits lines to cells, exact work repairs them, and cells are split."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from ...fixed_points.mean import enclose_mean
from ...goals import Proved
from ..engine import OF_VAL, ON_CURVES, Engine, Offers, Search
from ..work import FIRST_EFFORT, Work, excess_of

if TYPE_CHECKING:
    from .grid import Grid

CHEAP_EVENTS = 60_000  # While the curves are this small, they are refined beyond the tolerance, for an exact answer.
LIKELY_EVENTS = 5 * CHEAP_EVENTS  # The same once a jump is likely to be that answer.
BONUS_ROUNDS = 8  # The most rounds of that. Further ones seldom find a jump that these have missed.
BONUS_EXCESS = 8.0  # Such a round takes an enclosure for this much too wide. Less would need more rounds.

# A round aims to narrow the gap by its gain. A larger one splits cells by weights that coarser curves got wrong, and
# a smaller one sweeps all cells for few new ones.
LEAST_GAIN, FIRST_GAIN, MOST_GAIN = 2, 5.0, 20.0
MOST_EXCESS = 1e9  # A goal that is further off would leave the others no weight at all.
OVERSHOOT = 1.2  # The last round aims this far inside the tolerance. Falling just short would cost a whole further one.
LEAST_EFFICIENCY = 0.4  # Where Val is rough a round reaches about the root of its aim. Less than that is a stall.
PLANNED_ROUNDS = 3  # With more than these ahead, each takes the most gain, and only the last ones are evened out.
SETTLED = 0.05  # Sweeps end when one closes this share of the gap that the round aims at.
STALLED = 1.1  # A round that narrows the gap by less is at a jump or on a plateau, where only exact steps help.
EVENTS_PER_READ = 100  # Exact work reads one outcome for so many breakpoints, and so costs about what the sweeps do.
STALLS_TO_DOUBLE, MOST_DOUBLINGS = 3, 4  # Of that effort. Beyond them it is better spent once the kernel is done.

FIRST_SHARE = 0.3  # Of the time that is left, the most that a check of the first cells may take.
WRITING = 1.4  # Turning floats into a proof and checking it takes so many times as long as the check.
CAUTION = 1.5  # Finer curves need more sweeps, so a round is taken to cost this much more for each cell than the last.
LEAST_GROWTH = 1.2  # If time allows the cells to grow by less, another round is not worth its check.
MOST_GROWTH = 1e6  # It stands for no limit on time, and is finite so that it can be rounded.
FULL = 0.9  # Of the most cells. With less room than the rest, a round would hardly narrow the gap.


def fit_lines(search: Search) -> Offers:
    """Fit a lower and an upper line to each cell, and split the cells that cost the goals most.

    Toss a fair coin for ±1 at interest 2, and cut [L, W1] = [-1, 1] into cells. The first sweep raises the lower curve
    to 1/2 from wealth 0 on, since heads then wins. The second finds 1/4 from -1/2 on and 3/4 from 1/2 on, and so on.
    The upper curve comes down the same way, until both are within a margin of the line Val(s, x) = (x + 1)/2.
    """
    if (grid := _first_grid(search)) is not None:
        search.refine_lines = partial(_refine, search, grid, LIKELY_EVENTS)
        yield from _refine(search, grid, CHEAP_EVENTS)


def fit_finer_lines(search: Search) -> Offers:
    """The same cells, split further than the tolerance needs. Of two jumps in an enclosure, that may leave one."""
    yield from search.refine_lines() if search.refine_lines else ()


def _accepts(search: Search) -> bool:
    return search.needs_lines and bool(search.work.unsettled()) and search.ledger.has_time


LINES = Engine("lines", ON_CURVES, _accepts, fit_lines)
FINER_LINES = Engine("lines", OF_VAL, lambda search: search.is_promising, fit_finer_lines)


def _first_grid(search: Search) -> Grid | None:
    """None if the model's numbers do not fit the kernel's floats."""
    problem, ledger = search.problem, search.ledger
    search.budget.progress("loading the kernel; its first use compiles it")
    from .frame import Frame, ShortfallFrame, fits_lattice
    from .grid import Grid

    if not fits_lattice(problem.arena, problem.vectors):
        return None
    known = problem.arena, problem.vectors, problem.ties
    means = partial(enclose_mean, problem.arena, budget=search.budget)
    if not (frame := ShortfallFrame(*known, means) if search.sort.of_shortfall else Frame(*known)).is_usable:
        return None
    first = min(ledger.most_cells, ledger.price.cells_within(FIRST_SHARE * search.budget.remaining()))
    return Grid(frame, ledger.most_cells, int(first))


def _refine(search: Search, grid: Grid, cheap_events: int) -> Offers:
    """Later engines go on from the finest curves that the rounds reach, unless those would cost too much to check."""
    yield from _rounds(search, grid, cheap_events)
    reserve = search.work.known.reserve
    if reserve > search.ledger.reserve and search.budget.spent(reserve):
        search.ledger.too_slow = True
        search.start_on(search.best.band)


def _rounds(search: Search, grid: Grid, cheap_events: int) -> Iterator[Work]:
    """Sweeps, exact repair and splitting, until the goals are met or no further round fits."""
    problem, ledger, budget = search.problem, search.ledger, search.budget
    gain, before, stalls, bonus, was_split = FIRST_GAIN, math.inf, 0, 0, True
    while True:
        started = time.monotonic()
        reserve = WRITING * max(ledger.reserve, ledger.price.of_cells(grid.cells_of_states))
        grid.converge(SETTLED / gain, budget, reserve)
        work = search.start_on(grid.band())
        work.known.reserve = reserve

        excess = max(map(excess_of, work.proved))
        achieved, before = before / max(excess, 1 / MOST_EXCESS), excess
        stalls = stalls + 1 if achieved < STALLED and not all(each.met for each in work.proved) else 0
        # A floor makes jumps everywhere, so on fine curves one is tested only once nothing else helps.
        is_cheap = grid.events < cheap_events
        if stalls or (problem.ties.roots and (problem.arena.stopping.floor is None or is_cheap)):
            doublings = min(stalls // STALLS_TO_DOUBLE, MOST_DOUBLINGS)
            work.settle((FIRST_EFFORT + grid.events // EVENTS_PER_READ) << doublings)
        yield work
        search.report(f"{grid.cells:,} cells")

        bonus += search.satisfied
        goes_beyond = is_cheap and bonus <= BONUS_ROUNDS
        foci = [work.focus(each, _aim(each)) for each in work.unsettled() if goes_beyond or not each.met]
        growth = _affordable_growth(search, grid, time.monotonic() - started)
        ledger.too_slow |= growth < LEAST_GROWTH
        is_full = growth < LEAST_GROWTH or grid.cells > FULL * ledger.most_cells
        if not foci or (search.satisfied and not goes_beyond) or is_full:
            return

        efficiency = math.log(max(achieved, 1)) / math.log(gain)  # This round reached its aim to this power.
        gain = _next_gain(max(focus.excess for focus in foci), efficiency)
        is_split = grid.refine(foci, gain, budget, most_cells=int(growth * grid.cells))
        if not (was_split or is_split) and achieved < STALLED:  # Sweeps alone did not help, and no split would.
            return
        was_split = is_split


def _aim(proved: Proved) -> float:
    """By what factor an unsettled enclosure should get narrower."""
    return BONUS_EXCESS if proved.met else min(excess_of(proved), MOST_EXCESS)


def _affordable_growth(search: Search, grid: Grid, seconds: float) -> float:
    """By what factor the cells may grow in the time that is left, if the last round took so many seconds."""
    price = search.ledger.price
    cost = price.of_cells(grid.cells_of_states) + CAUTION * seconds
    return min((search.budget.remaining() - price.reading) / (cost - price.reading), MOST_GROWTH)


def _next_gain(needed: float, efficiency: float) -> float:
    """By what factor the next round should narrow the gap.

    The last round costs the most, so it should be a full one that ends just inside the tolerance.
    """
    aim = (OVERSHOOT * needed) ** (1 / min(max(efficiency, LEAST_EFFICIENCY), 1))
    rounds = math.ceil(math.log(aim) / math.log(MOST_GAIN))
    return MOST_GAIN if rounds > PLANNED_ROUNDS else max(aim ** (1 / rounds), LEAST_GAIN)
