"""Solve for one family of curves, where sweeping would take as many rounds as the horizon is long.

A cycle is a few relaxed sweeps and one coarse solve. The curves that it aims at lie a small slack under their image, so
they are a proof well before they have converged. Until then they are none, and a leap that fails is undone.

At 0.1% interest a run takes about a thousand steps to be decided. If a line is 0.01 too low all along, a sweep raises
it by only 0.00001. The coarse chain adds that rise up over a whole run, and so moves the line by 0.01 at once.
"""

from collections.abc import Callable

import numpy as np

from .coarse import CoarseChain
from .kernel import Dynamics, Family
from .relaxation import Workspace, adopt, mend, propose

SWEEPS = 6  # Before and while the drift is measured. With fewer, what is rough in the error is taken for smooth.
SLACK_SHARE = 0.06  # Of what a line loses anyway. It widens the answer by as much, and less needs more cycles.
PATIENCE, MOST_CYCLES = 6, 20  # After the first number of cycles, each further one has more slack.
MORE_SLACK = 1.4  # By this factor. A larger one widens the answer, and a smaller one may never give a proof.
FIRST_CYCLES = 2  # They measure the loss, which sets the slack. No proof is tried for in them.
SMOOTHING = 9  # Cells over which that is averaged, since a rough slack would make the curves rough.
REACH = 0.7  # The share of the way to 0 or to 1 that one solve may move a height.
MENDABLE = 0.01  # The share of faulty knots that mending is tried on. More tend to spread instead of dying out.
MOST_MENDS = 25  # Faults that outlast them are spreading.


class _Halted(Exception):
    pass


class Leap:
    """`least` is the slack of a line that loses nothing. `halted` is asked before each sweep."""

    def __init__(self, model: Dynamics, family: Family, least: float, halted: Callable[[], bool]) -> None:
        self.model, self.family, self.least, self.halted = model, family, least, halted
        self.ends, self.no_slack = family.lines[:, :2], np.zeros(len(family.knots))
        self.work = Workspace.of(model, family, least)
        self.sweeps = self.cycles = 0

    def attempt(self, chain: CoarseChain, start: np.ndarray, ceiling: np.ndarray) -> bool:
        """Replace the curves by higher ones, beginning with the ends `start`. False if they had to stay as they were.

        The other family has shown that they cannot rise above the ends `ceiling`.
        """
        family, raised = self.family, False
        lines, choice = family.lines.copy(), family.choice.copy()
        try:
            adopt(family, np.ascontiguousarray(start), self.no_slack)
            raised = self.run(chain, ceiling) and float(family.weight @ (self.ends - lines[:, :2]).sum(axis=1)) > 0
        except _Halted:
            pass
        finally:
            if not raised:
                family.lines[:], family.choice[:] = lines, choice
        return raised

    def run(self, chain: CoarseChain, ceiling: np.ndarray) -> bool:
        slack = self.work.slack
        self.sweep(full=True)
        for cycle in range(MOST_CYCLES):
            self.cycles += 1
            for _ in range(SWEEPS):
                self.sweep()
            if cycle < FIRST_CYCLES:
                smooth = np.convolve(self.work.loss, np.ones(SMOOTHING) / SMOOTHING)[SMOOTHING // 2 :]
                slack[:] = self.least + SLACK_SHARE * smooth[: len(slack)]
            elif cycle >= PATIENCE:
                slack *= MORE_SLACK
            self.propose(full=True)
            if cycle >= FIRST_CYCLES and self.faulty() <= MENDABLE and self.mend():
                return True
            self.sweep()
            before, mean = self.ends.copy(), np.zeros_like(self.family.lines)
            for _ in range(SWEEPS):  # A chain may be periodic, and the mean of its sweeps is not.
                self.sweep()
                mean += self.family.lines
            middle = mean[:, :2] / SWEEPS
            # A solve may overshoot until the curves are flat at 0 or 1, where nothing tells the actions apart.
            solved = middle + np.clip(chain.total((self.ends - before) / SWEEPS), -REACH * middle, REACH * (1 - middle))
            adopt(self.family, np.minimum(solved, ceiling), self.no_slack)
        return False

    def propose(self, full: bool) -> None:
        if self.halted():
            raise _Halted
        self.sweeps += 1
        propose(self.model, self.family, self.work, full)

    def sweep(self, full: bool = False) -> None:
        self.propose(full)
        adopt(self.family, self.work.fresh, self.work.slack)

    def faulty(self) -> float:
        return np.count_nonzero(self.ends > self.work.fresh) / self.ends.size

    def mend(self) -> bool:
        """True once no line is above its image. On the mirrored side that must be seen for every action."""
        full = True
        for _ in range(MOST_MENDS):
            if not (faults := mend(self.family, self.work)) and (full or not self.model.every_action):
                return True
            self.propose(full := not faults)
        return False
