"""The chain that a family's actions make on a few of its knots. One linear solve with it stands for many sweeps.

Sweeps soon remove what is rough in an error, but what is smooth takes them as long as a run takes to be decided. A
smooth function needs few knots, so that part is solved for here. Nothing that it gives is trusted.
"""

import numpy as np
from scipy import sparse

from ...fixed_points.sparse import Solver
from .kernel import RIGHT, Dynamics, Family

LEAK = 0.003  # Over one horizon. Without it, rounding could close a cycle that no run would stay in.
VISITS_LEAK = 0.1  # Where a curve is nearly flat, its actions may keep a run for ever. Such visits are worth nothing.
ACCURACY = 0.01  # Of a solve. The next sweeps correct it anyway, so more would be wasted.
TINY = 1e-9  # In lattice steps. It keeps a node with no cell beside it from dividing by 0.


class CoarseChain:
    """Its nodes are knots, at most one in each `spacing` of their state. Between them a function is linear.

    The spacing should be about one step of a run. With more, the chain spreads faster than the run does.
    """

    def __init__(self, model: Dynamics, family: Family, horizon: float, spacing: np.ndarray) -> None:
        self.model, self.family, self.horizon = model, family, horizon
        owner, pieces = _runs(family.begin, family.end + 1 - family.begin)
        stretch, inside = family.knots[pieces] // spacing[owner], pieces < family.end[owner]
        is_node = (pieces == family.begin[owner]) | ~inside | (stretch != np.roll(stretch, 1))
        self.state, self.knot = owner[is_node], pieces[is_node]
        self.last = np.searchsorted(self.state, np.arange(len(spacing)), side="right") - 1
        self.low, self.high = family.knots[family.begin], family.knots[family.end]
        self.keys = self._key(self.state, family.knots[self.knot])

        self.at_knots = self._reading(pieces, len(family.knots), owner, family.knots[pieces], np.ones(len(pieces)))
        self.width = np.zeros(len(family.knots))
        self.width[pieces[inside]] = np.diff(family.knots[pieces])[inside[:-1]]
        self.mass = np.maximum(self._gather(self.width, self.width), TINY)
        self.actions = np.zeros(0, dtype=np.int64)
        self.solvers: dict[float, Solver] = {}

    def total(self, amounts: np.ndarray) -> np.ndarray:
        """What a run from each end of each piece collects, if it gets the `amounts` there in every step."""
        each = self._gather(self.width * amounts[:, 0], self.width * amounts[:, 1]) / self.mass
        collected = self.at_knots @ self._solver(LEAK).solve(each)
        return np.stack([collected, np.roll(collected, -1)], axis=1)

    def visits(self, mass: np.ndarray) -> np.ndarray:
        """How often runs are in each piece, if they start with this mass."""
        at_nodes = self._solver(VISITS_LEAK).solve(self._gather(mass, mass) / 2, transposed=True)
        density = self.at_knots @ (np.maximum(at_nodes, 0) / self.mass)
        return self.width * (density + np.roll(density, -1))

    def _follow_actions(self) -> None:
        """Bring `moves` up to date with the family. A line on the ground stays there, so its node has none."""
        model, family = self.model, self.family
        cell = np.minimum(self.knot, family.end[self.state] - 1)
        is_raised = family.lines[cell, RIGHT] > family.lines[family.begin[self.state] - 1, RIGHT]
        actions = np.where(is_raised, model.first_action[self.state] + family.choice[cell], -1)
        if not np.array_equal(actions, self.actions):
            node, outcome = _runs(model.first_outcome[actions], np.diff(model.first_outcome)[actions] * (actions >= 0))
            start, target = family.places[self.knot[node]], model.target[outcome]
            row = (start >= model.turn[actions[node]]).astype(int)
            landing = model.factor[row, outcome] * start + model.offset[row, outcome]
            chance = model.probability[outcome] * ((self.low[target] <= landing) & (landing < self.high[target]))
            self.actions, self.moves = actions, self._reading(node, len(cell), target, landing, chance)
            self.solvers.clear()

    def _solver(self, leak: float) -> Solver:
        self._follow_actions()
        if leak not in self.solvers:
            self.solvers[leak] = Solver(self.moves / (1 + leak / self.horizon), len(self.last), ACCURACY)
        return self.solvers[leak]

    def _key(self, state: np.ndarray, position: np.ndarray) -> np.ndarray:
        """One number that increases with the state, and within it with the position."""
        return 2 * state + np.clip((position - self.low[state]) / (self.high - self.low)[state], 0, 1)

    def _reading(
        self, row: np.ndarray, rows: int, state: np.ndarray, position: np.ndarray, weight: np.ndarray
    ) -> sparse.csr_array:
        """The matrix whose rows add up a function of the nodes at some positions."""
        key = self._key(state, position)
        node = np.minimum(np.searchsorted(self.keys, key, side="right"), self.last[state]) - 1
        along = (key - self.keys[node]) / np.maximum(self.keys[node + 1] - self.keys[node], np.finfo(float).tiny)
        entries = np.concatenate([weight * (1 - along), weight * along])
        places = np.tile(row, 2), np.concatenate([node, node + 1])
        return sparse.csr_array((entries, places), shape=(rows, len(self.keys)))

    def _gather(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Hand amounts at the two ends of each piece to the nodes around them."""
        return self.at_knots.T @ (left + np.roll(right, 1))


def _runs(firsts: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The runs of integers from each first one on, joined: which run each entry is in, and the entry."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, firsts[run] + np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]
