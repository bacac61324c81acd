"""Exact unfolding from one wealth, with the band at its leaves. Given effort, it decides what the kernel cannot."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from gmpy2 import mpfr, mpq

from proofs_check.sizes import limit

from ..budget import Budget
from ..fixed_points.bounds import Vectors
from ..model import Arena
from ..numbers import ceil, floor
from .steps import Band, Staircases, Step
from .ties import Ties

Place = tuple[str, mpq]


class Backup(NamedTuple):
    """An action at one place: its expectation over the steps that its outcomes land on."""

    height: mpq
    place: Place
    action: str
    steps: list[Step]


class Lookahead:
    """`effort` counts down the outcomes that may still be read. It, and not the clock, decides when to give up."""

    def __init__(self, arena: Arena, vectors: Vectors, ties: Ties, band: Band, budget: Budget) -> None:
        self.arena, self.vectors, self.ties, self.band, self.budget = arena, vectors, ties, band, budget
        self.lower, self.upper = Staircases(band.lower, True), Staircases(band.upper, False)
        self.effort = 0
        self.precision = 128  # Bits kept of a height that is not sharp.
        self.sharp_bits = 1024  # A longer height is rounded.
        self.memory = 0  # About how many bytes the steps take.
        self.full = False  # Whether they and a pass's visited places have used up their share of the memory.
        self.reserve = 0.0  # About how many seconds a check will take.
        self.longest = limit("digits") // 2  # In bits, which leaves room for the checker's common denominators.
        self._floors: dict[str, Step] = {}

    @property
    def exhausted(self) -> bool:
        return self.effort <= 0 or self.full or self.budget.spent(self.reserve)

    def grant(self, effort: int) -> None:
        self.effort = effort
        self.precision = max(self.precision, min(effort // 200, self.longest))
        self.sharp_bits = max(self.sharp_bits, 32 * self.precision)
        self.lay_floors()

    def lay_floors(self) -> None:
        """Val = 0 below L, exactly. These steps justify one another, unless they end at the floor."""
        if not self._floors:
            self._floors = {s: Step(s, wealth, mpq(0), True) for s, wealth in self.vectors.L.items()}
            for state, step in self._floors.items():
                actions = () if step.edge == self.arena.stopping.floor else self.arena.actions[state].values()
                step.reasons = [self._floors[o.target] for each in actions for o in each]
                self.upper.add(step)

    def probe(self, place: Place, from_left: bool, decided: Callable[[mpq, mpq], bool], effort: int) -> bool:
        """Narrow the bounds on Val at a place, or on its limit from the left, until `decided` accepts them."""
        stop, cutoff, shrink, cost = self.effort - effort, mpfr(1), 4, 0
        while True:
            low, high = self._ends(place, from_left)
            if decided(low, high):
                return True
            if low >= high or self.effort <= stop or self.exhausted:
                return False
            cutoff, before = min(cutoff, mpfr(high - low)) / shrink, self.effort
            self._deepen(place, from_left, cutoff, stop)
            # Each pass starts over, so it should cost a few times as much as the last.
            shrink, cost = min(shrink * 8, 2**64) if before - self.effort < 3 * cost else 4, before - self.effort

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
                borrowed += 300 + _bits(following[1]) // 4
            self.full |= self.memory + borrowed > self.budget.memory // 4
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

    def options(self, side: Staircases, place: Place, from_left: bool) -> list[Backup]:
        (state, wealth), found = place, []
        for action, outcomes in self.arena.actions[state].items():
            steps = [side.read(o.target, o.after(wealth), from_left) for o in outcomes]
            height = sum(o.probability * step.height for o, step in zip(outcomes, steps, strict=True))
            found.append(Backup(height, place, action, steps))
            self.effort -= (1 + len(outcomes)) * (1 + _bits(wealth) // 1000)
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

    def _record(self, side: Staircases, state: str, edge: mpq, best: Backup, reasons: list[Step]) -> Step:
        height = best.height
        sharp = all(step.sharp for step in best.steps) and _bits(height) < min(self.sharp_bits, self.longest)
        if not sharp:  # Rounded away from Val, to a power of two, so that the checker's denominators stay short.
            height = mpq((floor if side.is_lower else ceil)(height * 2**self.precision), 2**self.precision)
        step = Step(state, edge, height, sharp, best.action, reasons)
        if _bits(edge) < self.longest and (height > 0 if side.is_lower else height < 1):
            side.add(step)
            size = _bits(edge) + _bits(height)
            self.memory += 300 + size // 2 + 150 * len(reasons)
            self.reserve += 5e-6 * (1 + size / 2000) ** 1.6
        return step


def _bits(number: mpq) -> int:
    return number.denominator.bit_length()
