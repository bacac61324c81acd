"""The cells on which the kernel works, and the curves on them: how they are improved, and which cells to split."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ...budget import Budget
from ...numbers import floor
from ..drafts.band import Band
from ..drafts.lattice import LatticeCurve
from ..work import Focus
from . import kernel
from .cells import MOST_PARTS, mirror, parts_for, power_of_ten
from .frame import HEIGHT_BITS, Frame
from .kernel import FAR, LEFT, RATE, RIGHT, Dynamics, Family
from .landmarks import landmarks
from .layout import ROUNDED_SHARE, Spread
from .relaxation import Workspace, descend
from .steady import steadied

if TYPE_CHECKING:
    from .coarse import CoarseChain

MOST_SWEEPS = 20_000  # In one round, so that a round ends even if the interest is nearly 1.

LONG = 24  # From this horizon on, solving beats sweeping, even with the time to load SciPy.
FIRST_CELLS = 36  # Times the root of the horizon, in each state. With fewer, cells are wider than a step.
LEAST_SLACK = 0.1  # Summed over a horizon, as a share of the rise at which sweeps would end.
FINER = 4  # Where gains are multiples of one amount, ripples of that length outlast sweeps. A finer chain sees them.
SMALL_CHAIN = 20_000  # Nodes times states. A finer one than this would be slow to solve.
AFTER_LEAP = 10  # Sweeps then end this much sooner, since taking up the slack would last a whole horizon.
SHARP_ROUNDS = 6  # Of following the query's mass cell by cell. After them it is blurred enough for the coarse chain.

# The first cells. Too few cost a round of splitting, and too many are swept in vain.
LEAST_CELLS = 4  # In each state, and in each step of a short horizon.
NO_LEAP = 4  # Without leaps, this part of `FIRST_CELLS` is enough.
MOST_CELLS = 2**15  # In one state.
EVEN_READS, SPREAD_READS = 500_000, 3_000_000  # Outcomes times cells, on a short and on a long horizon.
FIRST_GAP = 0.01  # Of the heights' range: a guess at the gap, until a round has measured it.
CLEARANCE = 6  # In drifts, on each side of a known jump. That is more than all the rounding on the way to W1.

# Sweeps. Only the last of a batch looks at all actions, and only between batches is the clock read.
FIRST_BATCH, BATCH_SHARE = 7, 4  # A batch grows by this part of the sweeps so far, so few are wasted at the end.
BATCH_EVENTS = 20_000_000  # The most in one batch, which is a few tenths of a second.
HORIZONS, SPARE_SWEEPS = 40, 20  # After so many horizons of sweeps, e**-40 of an error is left: less than a margin.
SLOW_LEAP = 2  # In cycles beyond `leap.PATIENCE`. A leap that needs more gets a finer chain.

# Splitting.
MARGINS = 8  # For each step of the horizon. A smaller gap is what the margins cost, and no split removes it.
EXPLAINED = 1e-3  # Of the gap. If the scores add up to less, the lattice or too few sweeps are to blame.
NEGLIGIBLE, SPREAD_OUT = (
    0.02,
    0.01,
)  # Of the gap: the mass that all cells may hold back, and that may still move.
PASSES = 4  # Over all cells, in one round of following the mass.
MASS_HORIZONS, SPARE_ROUNDS = 5, 10  # Of such rounds. Mass that moves for longer hardly counts.
MOST_ROUNDS, MASS_EVENTS, LEAST_ROUNDS = 2_000, 2 * 10**8, 20  # Or it would take longer than the sweeps that it guides.


class Grid:
    """Lower and upper curves on shared cells. They pass the check at every moment."""

    def __init__(self, frame: Frame, most_cells: int, first_cells: int) -> None:
        self.frame, self.arena, self.vectors, self.most_cells = frame, frame.arena, frame.vectors, most_cells
        self.index = {state: i for i, state in enumerate(self.arena.states)}
        self.horizon = float(max(frame.reach.values()))  # About how many steps a run takes to be decided.
        self.lower_model, self.upper_model = frame.dynamics()
        self.action_counts = np.diff(self.lower_model.first_action)
        self.readers = np.bincount(self.lower_model.target, minlength=len(self.index))

        self.is_acyclic = not self.lower_model.cyclic.any()
        self.can_leap = self.horizon > LONG and not self.is_acyclic
        self.aground = [True, True]  # For each side, whether no leap has succeeded yet.
        self.wasted = [0, 0]  # And the sweeps of its last leap, if that went badly. So many plain ones then come first.
        self.nodes = [1, 1]  # And the nodes of its coarse chain, for each step of a run.
        self.abandoned = False  # Tells the second thread that the first has failed or was interrupted.

        self.spread = None
        if self.horizon > LONG:
            self.spread = Spread.of(self.lower_model, self.horizon, np.array(frame.depths))
        self.gap = FIRST_GAP * frame.typical(
            self.spread
        )  # About how far apart the curves are where the query reads them.
        # Two knots close around each known jump.
        around = [[turn] for turn in frame.turns]
        for state, wealth in landmarks(frame.ties):
            u = floor((wealth - self.vectors.W1[state]) / frame.unit)
            around[self.index[state]] += [
                u - int(CLEARANCE * frame.drift[state]),
                u + int(CLEARANCE * frame.drift[state]),
            ]
        room = first_cells // len(self.index)
        rows = [
            [-FAR, *sorted({*self._first_knots(s, depth, room), *(u for u in extra if -depth < u < 0)}), FAR]
            for s, (depth, extra) in enumerate(zip(frame.depths, around, strict=True))
        ]
        knots = np.array([knot for row in rows for knot in row], dtype=np.int64)
        owner = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
        low, high = np.where(knots >= 0, 1, frame.ground[owner]), np.where(knots == -FAR, frame.headroom[owner], 0)
        choice = np.where(knots >= 0, frame.sure_action[owner], frame.ground_action[owner])
        weight = np.full(len(knots), self.horizon / len(knots) / frame.typical(self.spread))
        ends = np.stack([low, low], axis=1), np.stack([high, high], axis=1)
        self._arrange(knots, ends, (choice, np.zeros_like(choice)), weight)

    def _first_knots(self, s: int, depth: int, room: int) -> list[int]:
        """A cell should start out no wider than a step moves, or no line can get off the ground."""
        if self.spread is None:
            cells = max(LEAST_CELLS, min(int(LEAST_CELLS * (self.horizon + 1)), EVEN_READS // self.arena.size, room))
            return [-(depth * i // cells) for i in range(cells + 1)]
        if self.vectors.L[state := self.arena.states[s]] == self.vectors.W1[state]:
            return [-depth, 0]
        wanted = (FIRST_CELLS if self.can_leap else FIRST_CELLS / NO_LEAP) * self.horizon**0.5
        cells = min(int(wanted), MOST_CELLS, SPREAD_READS // self.arena.size, room // 2)  # Half is left to the tails.
        return self.spread.knots(s, depth, max(LEAST_CELLS, cells))

    def _arrange(
        self, knots: np.ndarray, ends: tuple[np.ndarray, ...], choices: tuple[np.ndarray, ...], weight: np.ndarray
    ) -> None:
        """Build both families. Each array is indexed by piece, left to right; the upper `ends` hold 1 - h."""
        begin, end = np.flatnonzero(knots == -FAR) + 1, np.flatnonzero(knots == FAR) - 1
        finite = np.abs(knots) < FAR
        floats = np.where(finite, knots, np.copysign(np.inf, knots))
        first_seen = np.concatenate([[0], np.cumsum((end - begin) * self.action_counts)])
        last = len(knots) - 1

        def family(mirrored: bool) -> Family:
            places = -floats[::-1] if mirrored else floats
            order = mirror if mirrored else np.copy
            lines = np.zeros((len(knots), 3))
            lines[:, :2] = order(ends[mirrored][:, ::-1] if mirrored else ends[mirrored])
            lines[:-1, RATE] = (lines[:-1, RIGHT] - lines[:-1, LEFT]) / np.maximum(1, np.diff(places))
            lines[last - begin if mirrored else begin - 1, RATE] = self.frame.slope
            bounds = (last - end, last - begin, -knots[::-1]) if mirrored else (begin, end, knots)
            seen = np.zeros((first_seen[-1] if mirrored else 0, 3))
            columns = order(choices[mirrored]), np.zeros(len(knots)), order(weight)
            return Family(*bounds, places, lines, *columns, first_seen, seen)

        self.lower, self.upper = family(False), family(True)
        self.chains: dict[bool, CoarseChain] = {}
        self.owner = np.cumsum(knots == -FAR) - 1
        self.is_cell = finite & np.roll(finite, -1)
        self.cells = int(self.is_cell.sum())
        self.cells_of_states = dict(zip(self.arena.states, (end - begin).tolist(), strict=True))
        self.events = int((end - begin) @ self.readers)  # The breakpoints that a check of the upper curves merges.

    def converge(self, enough: float, budget: Budget, reserve: float) -> None:
        """Improve the curves until a sweep's weighted rise falls to `enough`."""

        def halted() -> bool:
            return self.abandoned or budget.spent(reserve)

        if self.is_acyclic:
            self._on_both(lambda side: descend(*self.sides[side], Workspace.of(*self.sides[side], 0)))
            return
        settled = self._on_both(lambda side: self._sweep(side, enough, halted, self.wasted[side]))
        leapt = [False, False]
        if self.can_leap:
            least = LEAST_SLACK * enough * self.gap / self.horizon
            ceilings = [_opposite(self.upper.lines), _opposite(self.lower.lines)]
            leapt = self._on_both(lambda side: not settled[side] and self._leap(side, ceilings[side], least, halted))
            mirrored = leapt[0]
            if leapt[0] != leapt[1] and not settled[mirrored]:  # The side that arrived is a far better start.
                start = _opposite(self.sides[not mirrored][1].lines)
                leapt[mirrored] = self._leap(mirrored, start, least, halted, start)
        most = min(HORIZONS * self.horizon + SPARE_SWEEPS, MOST_SWEEPS)
        aims = [enough * (AFTER_LEAP if each else 1) for each in leapt]
        self._on_both(lambda side: settled[side] or self._sweep(side, aims[side], halted, most))

    @property
    def sides(self) -> list[tuple[Dynamics, Family]]:
        return [(self.lower_model, self.lower), (self.upper_model, self.upper)]

    def _on_both(self, work: Callable[[bool], Any]) -> list[Any]:
        """The two sides are independent, so each gets a core. `work` is told whether its side is the mirrored one."""
        with ThreadPoolExecutor(1) as pool:
            try:
                upper = pool.submit(work, True)
                return [work(False), upper.result()]
            except BaseException:
                self.abandoned = True
                raise

    def _sweep(self, mirrored: bool, enough: float, halted: Callable[[], bool], most: float) -> bool:
        """Whether the rise fell to `enough` within about `most` sweeps."""
        model, family = self.sides[mirrored]
        scratch = np.zeros(len(model.target), dtype=np.int64), np.empty((len(family.knots), 2))
        longest = max(1, min(int(self.horizon / 2) + 1, BATCH_EVENTS // self.events))
        if most and not halted():
            kernel.sweep(model, family, *scratch, 0)
        done = 0
        while done < most and not halted():
            batch = min(longest, FIRST_BATCH + done // BATCH_SHARE)
            done += batch + 1
            if kernel.sweep(model, family, *scratch, batch) <= enough:
                return True
        return False

    def _leap(
        self,
        mirrored: bool,
        ceiling: np.ndarray,
        least: float,
        halted: Callable[[], bool],
        start: np.ndarray | None = None,
    ) -> bool:
        from .leap import PATIENCE, Leap

        model, family = self.sides[mirrored]
        if self.spread is not None and self.aground[mirrored] and start is None:
            guess = self.frame.guess(self.spread, self.owner, self.lower.knots)
            start = np.stack([guess, np.roll(guess, -1)], axis=1)
            start = _opposite(start) if mirrored else start
            if not mirrored:
                family.choice[:] = np.where(
                    self.is_cell & self._grounded(), self.spread.action[self.owner], family.choice
                )
        start = family.lines[:, :2] if start is None else start
        leap = Leap(model, family, least, halted)
        leapt = leap.attempt(self._chain(mirrored), start, ceiling)
        self.wasted[mirrored] = 0 if leapt and leap.cycles <= 2 * PATIENCE else leap.sweeps
        is_small = len(self._chain(mirrored).keys) * len(self.index) < SMALL_CHAIN
        if leap.cycles > PATIENCE + SLOW_LEAP and is_small and not self.aground[mirrored]:
            self.nodes[mirrored] *= FINER
            del self.chains[mirrored]
        self.aground[mirrored] &= not leapt
        return leapt

    def _grounded(self) -> np.ndarray:
        """For each piece, whether the lower curve has not risen there."""
        return self.lower.lines[:, RIGHT] <= self.frame.ground[self.owner]

    def _chain(self, mirrored: bool) -> CoarseChain:
        from .coarse import CoarseChain

        if mirrored not in self.chains and self.spread is not None:
            step = self.spread.deviation / self.horizon**0.5 / self.nodes[mirrored]
            self.chains[mirrored] = CoarseChain(*self.sides[mirrored], self.horizon, step)
        return self.chains[mirrored]

    def refine(self, foci: list[Focus], gain: float, budget: Budget, most_cells: int) -> bool:
        """Split the cells that cost the foci most, to narrow their gap by `gain`. False if no split would help."""
        low, high = self.lower.lines[:, :2].mean(axis=1), mirror(self.upper.lines[:, :2].mean(axis=1))
        gap = np.where(self.is_cell, 1 - high - low, 0)
        gap[gap < MARGINS * self.horizon * self.lower_model.margin] = 0
        visits = self._visits(foci, gap, budget)
        loss = np.maximum(self.lower.ideal - low, 0) + np.maximum(mirror(self.upper.ideal) - high, 0)
        # A curve that has not left the ground cannot show its loss. Its cells are too wide for a step to cross them.
        loss += np.where(self._grounded() | (high == 0), gap / self.horizon, 0)
        width = np.where(self.is_cell, np.roll(self.lower.knots, -1) - self.lower.knots, 0)
        score = np.where((width >= 2 * MOST_PARTS) & (gap > 0), visits * loss, 0)
        room = min(most_cells, self.most_cells) - self.cells
        parts = parts_for(score, gain, room) if score.sum() > EXPLAINED else None  # The gap is scaled to 1.
        self._split(np.ones_like(width) if parts is None else parts, width, visits)  # This also renews the weights.
        return parts is not None

    def _visits(self, foci: list[Focus], gap: np.ndarray, budget: Budget) -> np.ndarray:
        """How often a run from the foci is in each cell. It starts with a mass whose gap adds up to 1."""
        pending = np.zeros(len(gap))
        for state, begin, end, excess, open_gap in foci:
            s = self.index[state]
            first, last = self.lower.begin[s], self.lower.end[s]
            knots = self.lower.knots[first : last + 1]
            u, v = (floor((wealth - self.vectors.W1[state]) / self.frame.unit) for wealth in (begin, end))
            u = min(max(u, int(knots[0])), -1)
            mass = np.diff(np.clip(knots, u, min(max(v, u + 1), 0))).astype(float)
            if worth := (mass * np.minimum(gap[first:last], open_gap)).sum():
                pending[first:last] += mass * (excess / worth)
        pending /= sum(focus.excess for focus in foci)

        self.gap = 1 / max(pending.sum(), 1)

        shares, visits = np.empty(len(self.upper.seen)), np.zeros(len(gap))
        kernel.share_out(self.lower_model, self.lower, self.upper, shares)
        cursor = np.zeros(len(self.lower_model.target), dtype=np.int64)
        arguments = self.lower_model, self.lower, cursor, shares, gap, pending, visits, NEGLIGIBLE / self.cells, PASSES
        rounds = min(
            int(MASS_HORIZONS * self.horizon) + SPARE_ROUNDS, MOST_ROUNDS, MASS_EVENTS // self.events + LEAST_ROUNDS
        )
        for _ in range(SHARP_ROUNDS if self.can_leap else rounds):
            if kernel.spread(*arguments) < SPREAD_OUT or budget.spent():
                return visits + pending
        if self.can_leap:
            pending = (self._chain(False).visits(pending) + mirror(self._chain(True).visits(mirror(pending)))) / 2
        return visits + pending

    def _split(self, parts: np.ndarray, width: np.ndarray, visits: np.ndarray) -> None:
        parent = np.repeat(np.arange(len(parts)), parts)
        rank, count, width = np.arange(len(parent)) - (np.cumsum(parts) - parts)[parent], parts[parent], width[parent]
        offsets = np.stack([width * rank // count, width * (rank + 1) // count], axis=1)
        # New knots get few significant digits, so that a certificate compresses well.
        left, coarse = self.lower.knots[parent, None], power_of_ten(width // count // ROUNDED_SHARE)[:, None]
        offsets = np.where(
            (offsets > 0) & (offsets < width[:, None]), (left + offsets) // coarse * coarse - left, offsets
        )
        along = offsets / np.maximum(width, 1)[:, None]

        def cut(lines: np.ndarray) -> np.ndarray:
            a, b = lines[parent, :1], lines[parent, 1:]
            return np.where(along == 1, b, np.clip(a + along * (b - a), np.minimum(a, b), np.maximum(a, b)))

        ends = cut(self.lower.lines[:, :2]), cut(mirror(self.upper.lines)[:, 1::-1])
        choices = self.lower.choice[parent], mirror(self.upper.choice)[parent]
        self._arrange(self.lower.knots[parent] + offsets[:, 0], ends, choices, visits[parent] / count)

    def band(self) -> Band:
        """The curves as they are now, each converted to integers when it is first needed."""
        knots, begin, end, frame, index = self.lower.knots, self.lower.begin, self.lower.end, self.frame, self.index
        grounded = self._grounded()
        fitted = np.where(grounded, frame.ground_action[self.owner], self.lower.choice)
        risen = begin + np.bincount(self.owner[grounded & self.is_cell], minlength=len(begin))
        choice = steadied(self.lower_model, self.lower, fitted, risen)
        scale = 2**HEIGHT_BITS
        lower = np.rint(self.lower.lines[:, :2] * scale).astype(np.int64)
        upper = scale - np.rint(mirror(self.upper.lines)[:, 1::-1] * scale).astype(np.int64)

        @cache
        def curve(state: str, is_lower: bool) -> LatticeCurve:
            pieces = slice(begin[index[state]] - 1, end[index[state]] + 1)
            ends, named = (lower[pieces], choice[pieces]) if is_lower else (upper[pieces], None)
            return frame.curve(state, knots[pieces], ends, named)

        return Band(lambda state: curve(state, True), lambda state: curve(state, False))


def _opposite(lines: np.ndarray) -> np.ndarray:
    """The ends of one family's lines as the other family sees them."""
    return mirror(1 - lines[:, 1::-1])
