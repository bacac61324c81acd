"""What the kernel needs to know of the function that its curves enclose, and the way from its floats to curves.

Wealth in state s is W1(s) + unit * u for an integer u <= 0, and heights lie in [0, 1]. Where an outcome lands is
rounded against the curve that reads it, and by one lattice step more, so exact steps may cut a line at any such point.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from proofs_check.model import END

from ...certificate.claims import MeanRow
from ...fixed_points.bounds import Vectors
from ...fixed_points.linear import components
from ...fixed_points.ties import Ties
from ...model import Arena
from ...model.horizon import drift, has_layers, reach
from ...numbers import ceil, floor
from ..drafts.lattice import LatticeCurve
from .cells import power_of_ten
from .kernel import FAR, Dynamics
from .layout import Spread

LATTICE_BITS = 46  # The widest range W1 - L spans about 2**46 lattice steps.
HEIGHT_BITS = 50  # Of a height in the certificate. Floats hold 53, so rounding to these stays within the margin.
EXTREME = 2**40  # Of a factor, its inverse or a horizon. Beyond it, rounding would eat most of the lattice.
SPARE_ROUNDINGS = 64  # In the margin, beyond one for each outcome. A fit needs about 10, and `steady` takes 24.
FEW_STATES = 8  # With fewer, loading a graph library costs more than the order of components saves.
FURTHEST = 2**200  # In lattice steps. An outcome that lands further off is moved to here.
ROUNDING = 0.25  # In lattice steps, for each unit of a factor and one more: what floats may get wrong of a landing.


def fits_lattice(arena: Arena, vectors: Vectors) -> bool:
    """Rounding costs about a horizon of lattice steps, and a step of the next state is 1 / factor of one."""
    is_moderate = min(arena.factors) > 1 / EXTREME and max(arena.factors) < EXTREME
    return max(reach(arena).values()) < EXTREME and is_moderate and vectors.L != vectors.W1


class Frame:
    """For Val. The cells of a state begin `depths` below W1, after an outer piece that never changes.

    At that knot the lower curve has the height `ground`, and the upper one is `headroom` below 1. The action
    `ground_action` proves the lower curve wherever it is that low.
    """

    slope = 0.0  # Of the first piece, in height for each lattice step.
    is_usable = True

    def __init__(self, arena: Arena, vectors: Vectors, ties: Ties) -> None:
        self.arena, self.vectors, self.ties = arena, vectors, ties
        self.reach, self.drift = reach(arena), drift(arena)
        widest = max(vectors.W1[state] - low for state, low in vectors.L.items())
        self.unit = mpq(2) ** (widest.numerator.bit_length() - widest.denominator.bit_length() - LATTICE_BITS)
        self.sizes = [len(outcomes) for table in arena.actions.values() for outcomes in table.values()]
        # Covers the float error of a sum over outcomes, and the rounding of heights on both sides of an inequality.
        self.margin = (max(self.sizes) + SPARE_ROUNDINGS) * 2.0 ** -(HEIGHT_BITS + 1)
        self.depths, self.sinking, self.settled = self.first_depths(), ties.sinking, set[str]()
        # Where the factor on debt differs, a knot at wealth 0 keeps each cell on one side.
        turns = (floor(-vectors.W1[state] / self.unit) if arena.debt_interest else -FAR for state in arena.states)
        self.turns = [max(-FAR, min(FAR, turn)) for turn in turns]
        self.ground, self.headroom = np.zeros(len(arena.states)), np.ones(len(arena.states))
        self.sure_action = self.ground_action = self.numbered(vectors.action)

    def first_depths(self) -> list[int]:
        """From these, every outcome leads left of the cells again. No cell is needed below the floor."""
        arena, W1 = self.arena, self.vectors.W1
        depths = dict(zip(arena.states, self.below_L(1), strict=True))
        for state in reversed(arena.states):
            if min(arena.factors) < 1 and state != END:  # `drift` would be exponential, and far too much.
                moves = (o for each in arena.actions[state].values() for o in each)
                left = min(o.need(W1[o.target] - self.unit * depths[o.target]) for o in moves)
                depths[state] = max(ceil((W1[state] - left) / self.unit), 0) + 1
            if arena.stopping.floor is not None:
                depths[state] = min(depths[state], max(1, ceil((W1[state] - arena.stopping.floor) / self.unit)))
        self.is_usable = max(depths.values()) < 2 ** (LATTICE_BITS + 2)  # Further off, floats would blur a step.
        return list(depths.values())

    def below_L(self, steps: int) -> list[int]:
        """Such depths for a model without a floor, with so many lattice steps to spare."""
        L, W1, *_ = self.vectors
        return [ceil((W1[s] - L[s]) / self.unit + steps * self.drift[s]) for s in self.arena.states]

    def numbered(self, actions: dict[str, str]) -> np.ndarray:
        return np.array([list(table).index(actions[state]) for state, table in self.arena.actions.items()])

    def dynamics(self) -> tuple[Dynamics, Dynamics]:
        """For the lower curves, and for the mirrored upper ones."""
        arena, index = self.arena, {state: i for i, state in enumerate(self.arena.states)}
        moves, counts = [move for *_, move in arena.outcomes()], [len(table) for table in arena.actions.values()]
        factor = np.array([[float(o.debt_factor) for o in moves], [float(o.factor) for o in moves]])
        credit = self._offsets(in_debt=False)
        offset = np.stack([self._offsets(in_debt=True) if arena.debt_interest else credit, credit])
        # A floor moves the first knot by one step. Between the turn and wealth 0, the wrong factor is used.
        spare = 1 + ROUNDING * (1 + factor) + (arena.stopping.floor is not None) + np.abs(factor[0] - factor[1])
        lower = Dynamics(
            np.cumsum([0, *counts]),
            np.cumsum([0, *self.sizes]),
            np.array([index[o.target] for o in moves]),
            np.array([float(o.probability) for o in moves]),
            np.zeros(len(self.sizes)),
            np.array([(s, a) in self.sinking for s, table in arena.actions.items() for a in table]),
            *self._order(index),
            factor,
            offset - spare,
            np.repeat(np.array(self.turns, dtype=float), counts),
            self.margin,
            False,
        )
        mirrored = {"factor": factor[::-1].copy(), "offset": (-offset - spare)[::-1].copy(), "turn": -lower.turn}
        return self.weighted(lower, lower._replace(**mirrored, every_action=True))

    def _offsets(self, in_debt: bool) -> np.ndarray:
        """Where each outcome takes position 0, by one of its two factors."""
        W1, moves = {state: wealth / self.unit for state, wealth in self.vectors.W1.items()}, self.arena.outcomes()
        exact = (
            (o.debt_factor if in_debt else o.factor) * W1[s] + o.gain / self.unit - W1[o.target] for s, _, o in moves
        )
        return np.array([float(max(-FURTHEST, min(FURTHEST, each))) for each in exact])

    def weighted(self, lower: Dynamics, upper: Dynamics) -> tuple[Dynamics, Dynamics]:
        return lower, upper

    def _order(self, index: dict[str, int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Sweeps leave out the `settled` states, whose first curves are as good as any."""
        following = [
            {index[o.target] for a, outcomes in table.items() if (s, a) not in self.sinking for o in outcomes}
            for s, table in self.arena.actions.items()
        ]
        left_out = {index[state] for state in self.settled}
        following = [set() if s in left_out else each for s, each in enumerate(following)]
        if has_layers(self.arena):  # Each layer leads only to the next.
            parts = [[s] for s in reversed(range(len(following)))]
        else:
            parts = [list(range(len(following)))] if len(following) < FEW_STATES else list(components(following))
        parts = [kept for part in parts if (kept := [s for s in part if s not in left_out])]
        cyclic = [len(part) > 1 or part[0] in following[part[0]] for part in parts]
        return np.concatenate(parts), np.cumsum([0, *map(len, parts)]), np.array(cyclic)

    def typical(self, spread: Spread | None) -> float:
        """About how much the heights vary where it matters."""
        return 1.0

    def guess(self, spread: Spread, owner: np.ndarray, knots: np.ndarray) -> np.ndarray:
        """The heights at some knots of the states `owner`, if the position that a run needs were normal."""
        from scipy.special import ndtr

        return ndtr(spread.scores(owner, knots))

    def curve(self, state: str, starts: np.ndarray, ends: np.ndarray, choice: np.ndarray | None) -> LatticeCurve:
        """From each piece's first knot and its two ends in integers. Lower curves have a `choice` of actions."""
        first = self.vectors.W1[state] + self.unit * int(starts[1])
        if choice is not None and first < self.arena.stopping.floored(first):
            starts = starts + (np.arange(len(starts)) == 1)  # The lower curve must stay 0 up to the floor.
            if starts[1] == starts[2]:
                starts, ends, choice = (np.delete(column, 1, axis=0) for column in (starts, ends, choice))
        left, right = ends.T
        width = np.concatenate([[1], np.diff(starts[1:]), [1]])
        bits = int(width[left < right].max(initial=0)).bit_length()
        # A flat piece merges into a flat one of its height. The left one's action serves, since f is monotone.
        keep = np.concatenate([[True], (left[1:] != left[:-1]) | (left[1:] != right[1:])])
        keep[1] |= bool(self.slope)
        # Slopes are rounded down, to stay monotone, and by less than one unit of height across their cell.
        coarse = power_of_ten((1 << bits) // width[keep])
        rises = zip((right - left)[keep].tolist(), (width[keep] * coarse).tolist(), coarse.tolist(), strict=True)
        slopes = [(rise << bits) // run * digit for rise, run, digit in rises]
        names = list(self.arena.actions[state])
        actions = None if choice is None else [names[k] for k in choice[keep].tolist()]
        columns = starts[keep][1:].tolist(), left[keep].tolist(), slopes
        return LatticeCurve(self.vectors.W1[state], self.unit, *columns, HEIGHT_BITS, bits, actions)


class ShortfallFrame(Frame):
    """For the shortfall D. Its height is 1 + D / (unit * 2**SCALE_BITS), so a step adds the constant 1 - 1 / rho.

    Left of the cells D is wealth + mean / rho. Those pieces keep a `slack` for each step, with which the margins of the
    cells beside them are paid.
    """

    SCALE_BITS = LATTICE_BITS + 2  # So that the heights of the widest range stay well above 0.
    slope = 2.0**-SCALE_BITS
    SPARE_STEPS = 8  # Of slack beyond the margin, for the rounding of the means and of where outcomes land.

    def __init__(self, arena: Arena, vectors: Vectors, ties: Ties, means: Callable[[mpq], dict[str, MeanRow]]) -> None:
        super().__init__(arena, vectors, ties)
        slack = math.ceil(self.margin / self.slope) + self.SPARE_STEPS
        rows = means(self.unit)
        self.depths = self.below_L(2 * slack)
        # An action that only loses wealth is no longer harmless: more discounting shrinks a debt.
        self.sinking, self.settled = set(), {s for s in arena.states if vectors.L[s] == vectors.W1[s]}
        self.ground_action = self.numbered({state: row.action for state, row in rows.items()})
        for s, (state, depth) in enumerate(zip(arena.states, self.depths, strict=True)):
            low, high = ((vectors.W1[state] + end / arena.interest) / self.unit - depth for end in rows[state][:2])
            self.ground[s] = 1 + floor(low - slack * self.drift[state]) * self.slope
            self.headroom[s] = -ceil(high + slack * self.drift[state]) * self.slope
        # Both fail only if time ran out for the means, or the horizon is so long that the slack adds up to the range.
        self.is_usable = self.ground.min() > 0 and self.headroom.min() > 0

    def weighted(self, lower: Dynamics, upper: Dynamics) -> tuple[Dynamics, Dynamics]:
        weights = np.array([float(o.probability / self.arena.interest) for *_, o in self.arena.outcomes()])
        base = lower.base + float(1 - 1 / self.arena.interest)
        return lower._replace(probability=weights, base=base), upper._replace(probability=weights)

    def typical(self, spread: Spread | None) -> float:
        eighth = 2.0 ** (LATTICE_BITS - 3)  # Of the range: about one deviation, on a short horizon.
        return self.slope * (eighth if spread is None else float(spread.deviation.mean()))

    def guess(self, spread: Spread, owner: np.ndarray, knots: np.ndarray) -> np.ndarray:
        z = np.clip(spread.scores(owner, knots), -1e30, 40)  # The outer knots are infinite, and exp(-800) is 0.
        deviations = z * (1 - super().guess(spread, owner, knots)) - np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        return 1 + self.slope * spread.deviation[owner] * deviations

    def curve(self, state: str, starts: np.ndarray, ends: np.ndarray, choice: np.ndarray | None) -> LatticeCurve:
        found = super().curve(state, starts, ends - 2**HEIGHT_BITS, choice)
        first = 1 << (HEIGHT_BITS + found.slope_bits - self.SCALE_BITS)
        return replace(found, slopes=[first, *found.slopes[1:]], scale=self.unit * 2**self.SCALE_BITS)
