"""v = moves @ v + amounts in floats, for a sparse chain that every run leaves."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

FEW_STATES = 40  # Up to here the factors stay sparse, however the states are linked.
FEW_UNKNOWNS = 500  # Up to here even dense factors are cheap.
KRYLOV_STEPS = 600
MOST_OPERATIONS = 2e10  # For factors, once iteration has failed. They cannot be interrupted.


class Solver:
    """Factors are best for few `states`. Among many tangled ones they fill in, but there iteration ends soon.

    `accuracy` is what iteration aims at, relative to the amounts.
    """

    def __init__(self, moves: sparse.csr_array, states: int, accuracy: float) -> None:
        self.system, self.accuracy = sparse.identity(moves.shape[0], format="csr") - moves, accuracy
        self.iterates = states > FEW_STATES and moves.shape[0] > FEW_UNKNOWNS
        self.is_ordered = False  # Whether the unknowns already stand in an order that keeps the factors sparse.

    def solve(self, amounts: np.ndarray, transposed: bool = False) -> np.ndarray:
        """The solution, or else something that is closer to it than 0."""
        if self.iterates:
            system, scale = self.system.T if transposed else self.system, np.abs(amounts).max() or 1
            steps = {"m": 15, "k": 5, "maxiter": KRYLOV_STEPS // 15}
            found, failed = linalg.gcrotmk(system, amounts / scale, rtol=self.accuracy, **steps)
            if not (failed and is_narrow(self.system)):
                return scale * found
            self.iterates = False
        return self._factors.solve(amounts, "T" if transposed else "N")

    @cached_property
    def _factors(self) -> linalg.SuperLU:
        if self.is_ordered:
            return linalg.splu(self.system.tocsc(), "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)
        return linalg.splu(self.system.tocsc())


def is_narrow(system: sparse.csr_array) -> bool:
    """Whether the unknowns can be ordered into a thin band. It is just such chains that iteration is slow on."""
    order = csgraph.reverse_cuthill_mckee(system)
    banded = (abs(system) + abs(system.T)).tocsr()[order][:, order]
    reach = np.arange(len(order)) - np.minimum.reduceat(banded.indices, banded.indptr[:-1])
    return float(np.square(reach, dtype=float).sum()) <= MOST_OPERATIONS
