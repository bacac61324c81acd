"""Policy iteration in floats, and from its values integers that are sure to pass an exact check.

Amounts are counted in *grains*, so small that the largest value is about `GRAINS` of them. A float then holds a value
to a thousandth of a grain, so a `TOLL` of a few grains for each step outweighs all rounding. With the toll paid, a
policy's values are below their own image. With it earned they are above, at least under that policy.
"""

import warnings

import numpy as np
from scipy import sparse

from ...budget import Budget
from ..sparse import Solver, is_narrow
from .system import Scope, System, components, ranks_of, scope_of

GRAINS = 2**40
TOLL = 3  # Rounding to whole grains costs one on each side of an inequality.
FLOAT_ERROR = 2.0**-50  # Relative, for each term of a sum.
ROUNDS = 300  # Of policy iteration. More only postpone the end where rounding makes it go round in circles.
LOOKS = 24  # Steps of value iteration in each round. They are cheap beside a solve, and carry news that much further.
MOST_LIFTS = 20_000  # Sweeps that raise the upper values. Rarely more than a few dozen are needed.
SMALL = 50  # Unknowns in one component, up to which their order does not matter.
TANGLED = 2_000  # Unknowns in one component, from which on its factors may fill in.


class Policies:
    """It maximises, among the policies that get out."""

    def __init__(self, system: System, scope: Scope, budget: Budget) -> None:
        self.system, self.scope, self.budget = system, scope, budget
        self.chance = system.chance.astype(float)
        inner = np.where(np.append(scope.open, False)[system.target], self.chance, 0.0)
        entries = inner, np.minimum(system.target, system.size - 1), np.append(system.start, len(inner))
        self.moves = sparse.csr_array(entries, shape=(len(system.moves), system.size))
        self.moves.eliminate_zeros()

    def evaluate(self, constants: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        """The values are not finite if floats cannot tell the policy from one that never gets out."""
        moves = sparse.diags_array(self.scope.open.astype(float)) @ self.moves[chosen]
        sources, targets = moves.nonzero()
        labels = components(sources, targets, len(chosen))
        order = np.argsort(labels, kind="stable")  # Then the factors fill in only inside the components.
        moves, amounts = moves[order][:, order], np.where(self.scope.open, constants[chosen], 0.0)[order]
        solver, values = Solver(moves, len(chosen), 1e-8), np.zeros(len(chosen))
        largest = np.flatnonzero(labels[order] == np.bincount(labels).argmax())
        solver.iterates = len(largest) > TANGLED and not is_narrow(solver.system[largest][:, largest])
        solver.is_ordered = len(largest) <= SMALL
        try:
            with warnings.catch_warnings(action="ignore"):
                for _ in range(3 if solver.iterates else 2):
                    values += solver.solve(amounts + moves @ values - values)
        except RuntimeError:
            values += np.nan
        return values[np.argsort(order)]

    def best(self, constants: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values and the options of the best policy that it finds, starting from one that gets out."""
        system, scope, barred = self.system, self.scope, np.where(self.scope.allowed, constants, -np.inf)
        values = self.evaluate(constants, chosen)
        for _ in range(ROUNDS):
            if self.budget.spent() or not np.isfinite(values).all():
                break
            tie, ahead, next_chosen = np.abs(values).max() / GRAINS / 8, values, chosen
            for _ in range(LOOKS):
                worth = barred + self.moves @ ahead
                most = np.maximum.reduceat(worth, system.first)
                if (switch := scope.open & (most > worth[next_chosen] + tie)).any():
                    next_chosen = np.where(switch, system.first_of(worth == most[system.owner]), next_chosen)
                elif next_chosen is chosen:
                    return values, chosen
                ahead = np.where(scope.open, worth[next_chosen], 0.0)
            next_chosen = np.where(ranks_of(system, scope, next_chosen, False) < 0, chosen, next_chosen)
            if np.array_equal(next_chosen, chosen):
                break
            values, chosen = self.evaluate(constants, next_chosen), next_chosen
        return values, chosen


class Rounded:
    """Whole numbers of grains around the values of a system whose `constants` are in grains. None stands for failure.

    `lower` is strictly below its image, under the `chosen` options or for the worst strategy under all. `upper` is at
    least its image, the other way round. No value of a system of chances exceeds its `top`.
    """

    def __init__(
        self,
        system: System,
        constants: np.ndarray,
        is_worst: bool,
        top: int | None,
        budget: Budget,
        scope: Scope | None = None,
    ) -> None:
        self.system, self.is_worst, self.top, self.budget = system, is_worst, top, budget
        self.scope = scope or scope_of(system, is_worst, top is not None)
        self.policies, self.constants = Policies(system, self.scope, budget), -constants if is_worst else constants
        self.toll = TOLL + GRAINS * FLOAT_ERROR * int(system.moves.max())
        self._paid, self.chosen = self.policies.best(self.constants - self.toll, self.scope.chosen)

    @property
    def rank(self) -> np.ndarray:
        return ranks_of(self.system, self.scope, self.chosen, self.is_worst)

    def lower(self) -> np.ndarray | None:
        return _negated(self._under_all(strictly=True)) if self.is_worst else self._under_chosen()

    def upper(self) -> np.ndarray | None:
        return _negated(self._under_chosen()) if self.is_worst else self._under_all(strictly=False)

    def _under_chosen(self) -> np.ndarray | None:
        values = np.floor(self._paid)
        is_below = -self._image(-values, -self.constants)[self.chosen] > values
        return values if is_below[self.scope.open].all() else None

    def _under_all(self, strictly: bool) -> np.ndarray | None:
        """Where a run can circle for nothing no toll can be earned, so there the values are raised until they hold."""
        system, scope, earning = self.system, self.scope, self.constants + self.toll
        values = (
            self.policies.best(earning, self.chosen)[0] if strictly else self.policies.evaluate(earning, self.chosen)
        )
        most = np.inf if self.top is None or strictly else self.top
        values = np.minimum(np.ceil(values), most)
        for _ in range(MOST_LIFTS):
            image = np.where(scope.allowed, self._image(values, self.constants), -np.inf)
            needed = np.maximum.reduceat(np.floor(image) + 1 if strictly else np.ceil(image), system.first)
            if not (short := (needed := np.minimum(needed, most)) > values).any():
                return values if np.isfinite(values).all() else None
            if self.budget.spent():
                break
            values = np.where(short, needed, values)
        return None

    def _image(self, values: np.ndarray, constants: np.ndarray) -> np.ndarray:
        """At least the worth of each option. It is exact where all next values are equal and there is no constant."""
        system = self.system
        later = np.append(np.where(self.scope.open, values, 0.0), 0.0)[system.target]
        least = np.minimum.reduceat(later, system.start)
        spread = np.add.reduceat(self.policies.chance * (later - np.repeat(least, system.moves)), system.start)
        is_inexact = (np.maximum.reduceat(later, system.start) > least) | (constants != 0)
        error = FLOAT_ERROR * (system.moves + 2) * (spread + np.abs(constants) + np.abs(least) + 1)
        return least + spread + constants + error * is_inexact


def _negated(values: np.ndarray | None) -> np.ndarray | None:
    return None if values is None else -values
