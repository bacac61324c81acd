"""Where a strategy matters: the wealths at which a run is still in doubt, and those that runs from its start reach."""

import random
from bisect import bisect_left
from typing import cast

from ...budget import Budget
from ...certificate.curves import Graph
from ...certificate.ending import Stair
from ...numbers import finite_float
from ...results.playing import player_of
from ...results.simulation import TAIL_HORIZONS, usual_steps
from ...results.strategy import Strategy, proof_of
from .window import UNSEEN, Range

RARE = 100  # A wealth is hardly reached if fewer than one run in so many gets that far.
LEAST_RUNS, MOST_RUNS = 200, 1000  # With fewer, the ends of the ranges are mostly chance.
ENOUGH_STEPS = 200_000  # Of all runs together. Long runs are slow, since their wealth is exact.
MOST_STEPS = 5000

Often = dict[str, tuple[float, float]]


def in_doubt(strategy: Strategy, state: str, step: int) -> Range:
    """The wealths between which the proved probability rises from nearly 0 to nearly 1."""
    proof = proof_of(strategy)
    curve, shift = proof.lower(state, step), proof.shift(step)
    if isinstance(curve, Stair):
        first, last = curve.span
    elif proof.of_shortfall:  # Its slope is the probability of falling short.
        first, last = (cast(Graph, curve).peak_at(risk) for risk in (1 - UNSEEN, UNSEEN))
    else:
        low, high = (
            bisect_left(range(curve.size), p, key=lambda i: curve.at(curve.start(i))) for p in (UNSEEN, 1 - UNSEEN)
        )
        first, last = curve.start(max(low - 1, 0)), curve.start(min(high, curve.size - 1))
    return first + shift, last + shift


def reached(strategy: Strategy, step: int) -> Often | None:
    """For each state that runs often visit, the wealths that they often get down and up to, before they are decided.

    It is an estimate, from a fixed seed. Under a horizon only that step counts. None if runs last too long to tell.
    """
    player = player_of(strategy, *strategy.start, random.Random(0), Budget())
    most = step if strategy.horizon else min(MOST_STEPS, usual_steps(strategy, TAIL_HORIZONS))
    extremes: dict[str, list[tuple[float, float]]] = {}
    runs = steps = unfinished = 0
    while runs < LEAST_RUNS or (runs < MOST_RUNS and steps < ENOUGH_STEPS):
        if (path := player.play(most, record=True)) is None:
            return None
        runs, steps = runs + 1, steps + len(path.actions)
        unfinished += path.end == "open" and most == MOST_STEPS
        if unfinished > LEAST_RUNS // 10:
            return None
        visits: dict[str, list[float]] = {}
        for there, amount in list(zip(path.states, path.wealths, strict=True))[step if strategy.horizon else 0 :]:
            visits.setdefault(there, []).append(finite_float(amount))
        for there, amounts in visits.items():
            extremes.setdefault(there, []).append((min(amounts), max(amounts)))
    rare = -(-runs // RARE)
    return {
        there: (sorted(low for low, _ in ends)[rare - 1], sorted(high for _, high in ends)[-rare])
        for there, ends in extremes.items()
        if len(ends) >= 2 * rare
    }
