"""Exact unfolding from one wealth, with the band at its leaves. Given effort, it decides what the kernel cannot."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from gmpy2 import mpfr, mpq

from proofs_check.sizes import limit

from ...numbers import ceil, floor
from ..drafts.band import Band
from ..problem import Problem
from ..work import Effort
from .steps import Step, Steps

# Heights that no rounding went into are sharp, and may make an answer exact. Long ones slow every later sum.
FIRST_PRECISION, FIRST_SHARP_BITS = 128, 1024
READS_PER_BIT = 200  # Precision grows with the effort, so that given time any tolerance is reached.
SHARPER = 32  # A sharp height may be so many times as long as a rounded one.

# Each pass of a probe starts over with a lower cutoff, so it should cost `DEARER` times as much as the last. While it
# does not, the cutoff falls ever faster.
DEARER, FIRST_SHRINK, FASTER, MOST_SHRINK = 3, 4, 8, 2**64

# Measured costs. An outcome at a wealth of `BITS_PER_READ` counts for two.
BITS_PER_READ = 1000
PLACE_BYTES, REASON_BYTES = 300, 150  # Of a visited place or a step, and of what a step rests on, beside their numbers.
MEMORY_SHARE = 4  # The steps and a pass's places get this part of the budget. The certificate and its check need more.
STEP_SECONDS, DOUBLING_BITS, MULTIPLYING = 5e-6, 2000, 1.6  # A step's check, and the power by which length slows it.

Place = tuple[str, mpq]


class Backup(NamedTuple):
    """An action at one place: its expectation over the steps that its outcomes land on."""

    height: mpq
    place: Place
    action: str
    steps: list[Step]


class Lookahead(Effort):
    """The exact steps of both sides. Effort, and not the clock, decides when to give up."""

    def __init__(self, problem: Problem, band: Band) -> None:
        super().__init__(problem)
        self.lower, self.upper = Steps(band.lower, True), Steps(band.upper, False)
        self.precision = FIRST_PRECISION  # Bits kept of a height that is not sharp.
        self.sharp_bits = FIRST_SHARP_BITS  # A longer height is rounded.
        self.memory = 0  # About how many bytes the steps take.
        self.longest = limit("digits") // 2  # In bits, which leaves room for the checker's common denominators.
        self._zeros: dict[str, Step] = {}

    def grant(self, effort: int) -> None:
        self.effort = effort
        self.precision = max(self.precision, min(effort // READS_PER_BIT, self.longest))
        self.sharp_bits = SHARPER * self.precision
        self.lay_zeros()

    def lay_zeros(self) -> None:
        """Val = 0 below L, exactly. These steps justify one another, unless they end at the floor."""
        if not self._zeros:
            self._zeros = {s: Step(s, wealth, mpq(0), True) for s, wealth in self.vectors.L.items()}
            for state, step in self._zeros.items():
                actions = () if step.edge == self.arena.stopping.floor else self.arena.actions[state].values()
                step.reasons = [self._zeros[o.target] for each in actions for o in each]
                self.upper.add(step)

    def probe(self, place: Place, from_left: bool, decided: Callable[[mpq, mpq], bool], effort: int) -> bool:
        """Narrow the bounds on Val at a place, or on its limit from the left, until `decided` accepts them."""
        stop, cutoff, shrink, cost = self.effort - effort, mpfr(1), FIRST_SHRINK, 0
        while True:
            low, high = self._ends(place, from_left)
            if decided(low, high):
                return True
            if low >= high or self.effort <= stop or self.exhausted:
                return False
            cutoff, before = min(cutoff, mpfr(high - low)) / shrink, self.effort
            self._deepen(place, from_left, cutoff, stop)
            spent = before - self.effort
            shrink, cost = min(shrink * FASTER, MOST_SHRINK) if spent < DEARER * cost else FIRST_SHRINK, spent

    def back_up(self, place: Place) -> mpq:
        """One step on each side of a place. Returns by how much the lower bound now jumps there."""
        self._back_up_upper(place, from_left=True)
        self._back_up_lower(place, from_left=False)
        return self.lower.read(*place).height - self.lower.read(*place, from_left=True).height

    def _deepen(self, root: Place, from_left: bool, cutoff: mpfr, stop: int) -> None:
        """Visit the places whose gap, times the chance of getting there, exceeds the cutoff. Back up on return."""
        visited, stack, borrowed = {root}, [(root, mpfr(1))], 0
        while stack:
            place, chance = stack[-1]
            best = self._back_up_upper(place, from_left)
            onward = []
            if best is not None and self.effort > stop and not self.exhausted:
                onward = [found for found in self._gaps(best, from_left, visited) if chance * found[0] > cutoff]
            for _, following, p in sorted(onward):
                visited.add(following)
                stack.append((following, chance * p))
                borrowed += PLACE_BYTES + _bits(following[1]) // 4  # A numerator and a denominator.
            self.full |= self.memory + borrowed > self.budget.memory // MEMORY_SHARE
            if not onward:
                for member in self._members(place, from_left):
                    self._back_up_lower(member, from_left)
                stack.pop()

    def _gaps(self, option: Backup, from_left: bool, visited: set[Place]) -> Iterator[tuple[mpq, Place, mpq]]:
        state, wealth = option.place
        for move, step in zip(self.arena.actions[state][option.action], option.steps, strict=True):
            place, p = (move.target, move.after(wealth)), move.probability
            if place not in visited and _bits(place[1]) < self.longest:
                self.effort -= 1
                yield p * (step.height - self._least(place, from_left)), place, p

    def _ends(self, place: Place, from_left: bool) -> tuple[mpq, mpq]:
        return self._least(place, from_left), self.upper.read(*place, from_left).height

    def _least(self, place: Place, from_left: bool) -> mpq:
        """A lower bound on Val. Just before W1, the members of an end component all have the same Val."""
        return max(self.lower.read(*member, from_left).height for member in self._members(place, from_left))

    def _component(self, place: Place, from_left: bool) -> dict[str, set[str]]:
        return self.ties.components.get(place[0], {}) if from_left and place[1] == self.vectors.W1[place[0]] else {}

    def _members(self, place: Place, from_left: bool) -> list[Place]:
        return [(state, self.vectors.W1[state]) for state in self._component(place, from_left)] or [place]

    def options(self, side: Steps, place: Place, from_left: bool) -> list[Backup]:
        (state, wealth), found = place, []
        for action, outcomes in self.arena.actions[state].items():
            steps = [side.read(o.target, o.after(wealth), from_left) for o in outcomes]
            height = sum(o.probability * step.height for o, step in zip(outcomes, steps, strict=True))
            found.append(Backup(height, place, action, steps))
            self.effort -= (1 + len(outcomes)) * (1 + _bits(wealth) // BITS_PER_READ)
        return found

    def _back_up_lower(self, place: Place, from_left: bool) -> None:
        best = max(self.options(self.lower, place, from_left), key=lambda option: option.height)
        if best.height > 0:
            self._record(self.lower, place[0], self.arena.stopping.floored(max(self._edges(best))), best, best.steps)

    def _back_up_upper(self, place: Place, from_left: bool) -> Backup | None:
        """Returns the most promising action. In an end component only the ways out count: the least fixed point."""
        component = self._component(place, from_left)
        options = [
            option
            for member in self._members(place, from_left)
            for option in self.options(self.upper, member, from_left)
            if option.action not in component.get(member[0], ())
        ]
        best = max(options, key=lambda option: option.height, default=None)
        if best is not None and best.height < 1:
            reasons = [step for option in options for step in option.steps]
            if component:
                reasons += [self._record(self.upper, s, self.vectors.W1[s], best, reasons) for s in component]
            else:
                self._record(self.upper, place[0], min(e for o in options for e in self._edges(o)), best, reasons)
        return best

    def _edges(self, option: Backup) -> Iterator[mpq]:
        """The wealths at which an outcome would slip off the step that it lands on."""
        outcomes = self.arena.actions[option.place[0]][option.action]
        for outcome, step in zip(outcomes, option.steps, strict=True):
            if step.edge is not None:
                yield outcome.need(step.edge)

    def _record(self, side: Steps, state: str, edge: mpq, best: Backup, reasons: list[Step]) -> Step:
        height = best.height
        sharp = all(step.sharp for step in best.steps) and _bits(height) < min(self.sharp_bits, self.longest)
        if not sharp:  # Rounded away from Val, to a power of two, so that the checker's denominators stay short.
            height = mpq((floor if side.is_lower else ceil)(height * 2**self.precision), 2**self.precision)
        step = Step(state, edge, height, sharp, best.action, reasons)
        if _bits(edge) < self.longest and (height > 0 if side.is_lower else height < 1):
            side.add(step)
            size = _bits(edge) + _bits(height)
            self.memory += PLACE_BYTES + size // 2 + REASON_BYTES * len(reasons)  # Its numbers are held twice.
            self.reserve += STEP_SECONDS * (1 + size / DOUBLING_BITS) ** MULTIPLYING
        return step


def _bits(number: mpq) -> int:
    return number.denominator.bit_length()
