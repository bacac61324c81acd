"""One proof for a list of goals: the kernel proposes curves, exact work repairs them, and cells are split."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar

from proofs_check.sizes import limit

from ..budget import Budget
from ..fixed_points.bounds import Vectors
from ..model import Arena
from ..model.horizon import drift, has_layers
from ..numbers import significant
from .draft import Draft
from .goals import AreaGoal, Focus, Found, Goal, Proved, ValueGoal
from .price import Price
from .steps import Band
from .ties import Ties

if TYPE_CHECKING:
    from .frame import Frame
    from .grid import Grid

FIRST_EFFORT = 2_000  # Outcomes read before the kernel is loaded. It answers the smallest questions.
LAST_EFFORT = 60_000  # Outcomes read in the hope of an exact answer, once the tolerance is met.
CHEAP_EVENTS = 60_000  # While the curves are this small, they are refined beyond the tolerance in the same hope.
BONUS_ROUNDS = 8  # The most rounds of that. Further ones seldom find a jump that these have missed.

# A round aims to narrow the gap by its gain. A larger one splits cells by weights that coarser curves got wrong, and
# a smaller one sweeps all cells for few new ones.
FIRST_GAIN, MOST_GAIN = 5.0, 20.0
SETTLED = 0.05  # Sweeps end when one closes this share of the gap that the round aims at.
STALLED = 1.1  # A round that narrows the gap by less is at a jump or on a plateau, where only exact steps help.
LEAST_GROWTH = 1.2  # If time allows the cells to grow by less, another round is not worth its check.

BYTES_PER_CELL = 1_800  # Most of it is the certificate, and the checker's copy of it.
BASE_BYTES = 300 * 2**20  # What Python and the compiled kernel take before the first cell.
FIRST_SHARE = 0.3  # Of the time that is left, the most that a check of the first cells may take.
GRACE, GRACE_SHARE = 0.3, 0.04  # In seconds, and of the search's time. A better proof may end that much too late.
WRITING = 1.4  # Turning floats into a proof and checking it takes so many times as long as the check.
LONG_ORIGIN = 128  # In bits. From here on, it pays to move the curves to short origins.


class Exact(Protocol):
    """Exact work on top of some curves. It ends `reserve` seconds before the time is up, or once it is `full`."""

    reserve: float
    full: bool


Known = TypeVar("Known", bound=Exact)


class Rounds(ABC, Generic[Known]):
    """`proved` holds what the latest curves and exact work give each goal, and `best` the best proof so far."""

    shortfall = False

    def __init__(self, arena: Arena, vectors: Vectors, goals: list[Goal], budget: Budget) -> None:
        self.arena, self.vectors, self.goals, self.budget = arena, vectors, goals, budget
        self.ties = Ties(arena, vectors)
        # The checker merges the cells of all the outcomes of one action at once, and the kernel keeps a row per action.
        widest = arena.widest
        per_cell = BYTES_PER_CELL + (300 * widest + 60 * sum(map(len, arena.actions.values()))) // len(arena.states)
        self.memory_cells = max(budget.memory - BASE_BYTES, budget.memory // 4) // per_cell
        self.most_cells = min(  # The certificate must also stay within the checker's limits.
            self.memory_cells,
            limit("pieces") // 2 - 100 * len(arena.states),
            limit("bytes") // max(120, 64 * (widest + 1) // len(arena.states)),
            limit("work") // (4 * arena.size // len(arena.states)),
        )
        self.price, self.started = Price(arena, budget, self.shortfall), time.monotonic()
        self.reserve = 0.0  # The seconds that a check of the best proof takes.
        self.too_large = self.too_slow = False  # Whether a better one was dropped for its size, or for its check.
        self.proved: list[Proved] = []
        self.best, self.best_score = self.draft(self.look_ahead(self.first_band())), (math.inf, 0)

    @abstractmethod
    def run(self) -> Found: ...

    @abstractmethod
    def first_band(self) -> Band:
        """What L and W1 show alone."""

    @abstractmethod
    def frame(self) -> Frame: ...

    @abstractmethod
    def look_ahead(self, band: Band) -> Known:
        """Exact work starts anew on top of these curves."""

    @abstractmethod
    def settle(self, known: Known, effort: int) -> bool:
        """Spend exact effort on the unsettled goals. True if more effort is likely to make one exact."""

    @abstractmethod
    def draft(self, known: Known) -> Draft: ...

    @abstractmethod
    def may_be_exact(self, proved: Proved) -> bool: ...

    @abstractmethod
    def focus(self, proved: Proved, excess: float) -> Focus: ...

    @property
    def satisfied(self) -> bool:
        """Whether some proof so far has met all goals. A later round starts its exact steps anew, and may not."""
        return self.best_score[0] == 0

    def begin(self) -> Known:
        """A little exact work, before the kernel is loaded."""
        self.reserve = self.price.of_draft(self.best)
        known = self.look_ahead(self.best.band)
        self.settle(known, FIRST_EFFORT)
        self.remember(known)
        return known

    def first_grid(self) -> Grid | None:
        self.budget.progress("loading the kernel; its first use compiles it")
        from .frame import fits_lattice
        from .grid import Grid

        if not (fits_lattice(self.arena, self.vectors) and (frame := self.frame()).is_usable):
            return None
        first = min(self.most_cells, self.price.cells_within(FIRST_SHARE * self.budget.remaining()))
        return Grid(frame, self.most_cells, int(first))

    def refine(self, grid: Grid, cheap_events: int) -> Known:
        """Exact work on the finest curves that the rounds reach, unless those would cost too much to check."""
        known = self._rounds(grid, cheap_events)
        if known.reserve > self.reserve and self.budget.spent(known.reserve):
            self.too_slow = True
            return self.look_ahead(self.best.band)
        return known

    def _rounds(self, grid: Grid, cheap_events: int) -> Known:
        """Sweeps, exact repair and splitting, until the goals are met or no further round fits."""
        gain, before, stalls, bonus, was_split = FIRST_GAIN, math.inf, 0, 0, True
        while True:
            started = time.monotonic()
            reserve = max(self.reserve, self.price.of_cells(grid.cells_of_states))
            grid.converge(SETTLED / gain, self.budget, WRITING * reserve)
            known = self.look_ahead(grid.band())
            known.reserve = WRITING * reserve

            excess = max(map(excess_of, self.proved))
            achieved, before = before / max(excess, 1e-9), excess
            stalls = stalls + 1 if achieved < STALLED and not all(each.met for each in self.proved) else 0
            # A floor makes jumps everywhere, so on fine curves one is tested only once nothing else helps.
            is_jumpy = self.ties.roots and (self.arena.stopping.floor is None or grid.events < cheap_events)
            if stalls or is_jumpy:  # The effort doubles with every third stall, up to four times.
                self.settle(known, (FIRST_EFFORT + grid.events // 100) << min(stalls // 3, 4))
            self.remember(known)
            self.report(f"{grid.cells:,} cells")

            bonus += self.satisfied
            cheap = grid.events < cheap_events and bonus <= BONUS_ROUNDS
            wanted = [each for each in self.unsettled() if cheap or not each.met]
            foci = [self.focus(each, 8.0 if each.met else min(excess_of(each), 1e9)) for each in wanted]
            cost = self.price.of_cells(grid.cells_of_states) + 1.5 * (time.monotonic() - started)
            growth = min((self.budget.remaining() - self.price.reading) / (cost - self.price.reading), 1e6)
            self.too_slow |= growth < LEAST_GROWTH
            out_of_room = growth < LEAST_GROWTH or grid.cells > 0.9 * self.most_cells
            if not foci or (self.satisfied and not cheap) or out_of_room:
                return known

            gain = _next_gain(max(focus.excess for focus in foci), math.log(max(achieved, 1)) / math.log(gain))
            is_split = grid.refine(foci, gain, self.budget, most_cells=int(growth * grid.cells))
            if not (was_split or is_split) and achieved < STALLED:  # Sweeps alone did not help, and no split would.
                return known
            was_split = is_split

    def unsettled(self) -> list[Proved]:
        """The enclosures that miss their goals, and those that a jump may still make exact."""
        return [each for each in self.proved if not each.met or self.may_be_exact(each)]

    def remember(self, known: Known) -> None:
        """Keep the best proof that can be checked within the budget.

        Of those that meet the goals that is the first, unless a later one is more exact.
        """
        excess = max(0.0 if each.met else excess_of(each) for each in self.proved)
        score = excess, sum(each.width > 0 for each in self.proved)
        if not (score < self.best_score or (excess and score == self.best_score)):
            return
        draft = self.draft(known)
        if draft.long_bytes > min(self.budget.memory // 3, 2 * limit("bytes")):
            self.too_large = known.full = True
            return
        price = self.price.of_draft(draft)
        grace = GRACE + GRACE_SHARE * (time.monotonic() - self.started)
        if price <= self.reserve + GRACE or self.budget.stopped or not self.budget.spent(price - grace):
            self.best, self.best_score, self.reserve = draft, score, price
        else:
            self.too_slow = True
        known.reserve = price

    def report(self, stage: str) -> None:
        self.budget.progress(f"width {significant(max(each.width for each in self.proved), 2, 'up')}, {stage}")

    def obstacle(self) -> str:
        if self.too_slow or self.budget.spent(2 * self.reserve + 1):
            return self.budget.reason()
        if self.too_large:
            return "a finer proof would pass the limit on bytes or the memory budget"
        if self.most_cells < self.memory_cells:
            return "the curves reached the limit on pieces, bytes or work, or the finest lattice"
        return f"the search reached its memory budget of {self.budget.memory >> 20} MB or its finest lattice"

    def conclude(self) -> Found:
        self.budget.progress("checking the certificate")
        draft = self.with_short_numbers(self.best)
        proved = [each.shortened() for each in draft.proved]
        return Found(
            proved, draft.to_json(), "" if all(each.met for each in proved) else self.obstacle(), price=self.reserve
        )

    def with_short_numbers(self, draft: Draft) -> Draft:
        """The curves alone, on short origins, if theirs are long and nothing exact is lost by it."""
        is_long = any(wealth.denominator.bit_length() > LONG_ORIGIN for wealth in self.vectors.W1.values())
        # An area also serves for W(s, 1), which is exact on the long origins. Only layers make those too dear.
        is_area = not has_layers(self.arena) and any(isinstance(each.goal, AreaGoal) for each in draft.proved)
        if not is_long or is_area or self.arena.factors == {1} or not all(each.width for each in draft.proved):
            return draft
        short = self.draft(self.look_ahead(draft.band.with_short_origins(drift(self.arena))))
        return short if all(each.met for each in short.proved) else draft


def _next_gain(needed: float, efficiency: float) -> float:
    """By what factor the next round should narrow the gap, given that the last reached its aim ** `efficiency`.

    The last round costs the most, so it should be a full one that ends just inside the tolerance.
    """
    aim = (1.2 * needed) ** (1 / min(max(efficiency, 0.4), 1))
    later = math.ceil(math.log(aim) / math.log(MOST_GAIN)) - 1
    return MOST_GAIN if later > 2 else max(aim ** (1 / (later + 1)), 2)


def excess_of(proved: Proved) -> float:
    """By about what factor an enclosure is too wide."""
    goal = proved.goal
    if isinstance(goal, ValueGoal) and goal.slack is not None:
        return 4 + float(proved.upper - proved.attained)
    return float(min(proved.width / goal.tol, 10**200)) if goal.tol else 1e200 * float(min(proved.width, 1))
