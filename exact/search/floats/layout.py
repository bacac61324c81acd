"""Where the first cells go. The range from L to W1 grows like the horizon, but Val rises within about its root."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .kernel import Dynamics

DEVIATIONS = 6  # To each side of the mean. Beyond them Val is so close to 0 or 1 that wide cells lose nothing.
WIDENING = 1.15  # From one cell to the next out there.
MOST_READS = 3 * 10**8  # For each moment. A worse estimate only costs a round of splitting.
HORIZONS, SPARE_ROUNDS = 7, 10  # Of iterating a moment. After them a thousandth of its error is left.
LEAST_ROUNDS, MOST_ROUNDS = 200, 50_000  # However large the model is, and however small.
ACCURACY = 1e-4  # Relative. An iteration that would change by less ends early.
MOST_WIDENINGS = 200  # After so many, one cell is a million million times as wide as the first.
ROUNDED_SHARE = 8  # A knot moves by at most this part of a cell, to a number with few digits. Those compress well.


class Spread(NamedTuple):
    """For each state, the action with the best mean, and the mean and deviation of the position that a run needs."""

    mean: np.ndarray
    deviation: np.ndarray
    action: np.ndarray

    @classmethod
    def of(cls, model: Dynamics, horizon: float, depths: np.ndarray) -> "Spread":
        actions = model.first_action[:-1]
        rounds = min(HORIZONS * horizon + SPARE_ROUNDS, MOST_READS / len(model.target) + LEAST_ROUNDS, MOST_ROUNDS)

        chances = model.probability / model.probability[: model.first_outcome[1]].sum()  # Without a discount.
        # Where the factor on debt differs, that of the middle of the range has to do for all of it.
        row = np.repeat(np.repeat(-depths / 2, np.diff(model.first_action)) >= model.turn, np.diff(model.first_outcome))
        shrink, offset = 1 / np.where(row, *model.factor[::-1]), np.where(row, *model.offset[::-1])
        beta = float(np.median(shrink))

        def expected(amounts: np.ndarray) -> np.ndarray:
            return np.add.reduceat(chances * amounts, model.first_outcome[:-1])

        def solve(step: Callable[[np.ndarray], np.ndarray], factor: float) -> np.ndarray:
            value = np.zeros(len(actions))
            for _ in range(int(rounds)):
                value += (change := step(value) - value)
                if np.ptp(change) * horizon <= ACCURACY * np.abs(value).max():  # The rest is a geometric series.
                    return value + (change.mean() * factor / (1 - factor) if factor < 1 else 0)
            return value

        def needs(mean: np.ndarray) -> np.ndarray:
            return (mean[model.target] - offset) * shrink

        mean = solve(lambda value: np.minimum.reduceat(expected(needs(value)), actions), beta)
        worth = expected(needs(mean))
        best = worth <= np.repeat(np.minimum.reduceat(worth, actions), np.diff(model.first_action))
        chosen = np.flatnonzero(best)[np.searchsorted(np.flatnonzero(best), actions)] - actions
        own = expected((needs(mean) - np.repeat(worth, np.diff(model.first_outcome))) ** 2)
        variance = solve(
            lambda value: np.maximum.reduceat(best * (own + expected(value[model.target] * shrink**2)), actions),
            beta**2,
        )
        # A run that plays for the mean may take no risk at all, but one that is behind does.
        return cls(np.clip(mean, -depths, 0), np.maximum(np.sqrt(np.abs(variance)), depths / horizon / 2), chosen)

    def knots(self, s: int, depth: int, cells: int) -> list[int]:
        """So many even cells around the mean, and wider ones beyond. They narrow again where a run leaves the range."""
        reach = DEVIATIONS * self.deviation[s]
        low, high = max(self.mean[s] - reach, -depth), min(self.mean[s] + reach, 0)
        width = (high - low) / cells
        tail = np.cumsum(width * WIDENING ** np.arange(1, MOST_WIDENINGS))
        left, right = tail[tail < (low + depth) / 2 - width], tail[tail < -high / 2 - width]
        knots = np.concatenate([np.linspace(low, high, cells + 1), low - left, left - depth, high + right, -right])
        knots = knots[(width / 2 - depth < knots) & (knots < -width / 2)].astype(np.int64)
        unit = 10 ** int(math.log10(max(width / ROUNDED_SHARE, 1)))
        return [-depth, *(knots // unit * unit).tolist(), 0]

    def scores(self, owner: np.ndarray, knots: np.ndarray) -> np.ndarray:
        """By how many deviations some knots of the states `owner` exceed the mean."""
        return (knots - self.mean[owner]) / self.deviation[owner]
