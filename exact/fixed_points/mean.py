"""The best expected discounted return: the number that most float libraries compute.

It is the one solution of mean(s) = max over actions of the sum of p * (g + mean(t) / rho). For any vector v, with r its
image minus v, the mean lies between v + min r / (1 - beta) and v + max r / (1 - beta).
"""

import math
import time

from gmpy2 import lcm, mpq

from ..budget import Allowance, Budget, OutOfBudget
from ..certificate.claims import MeanRow
from ..errors import option
from ..model import Arena, Outcomes
from ..model.horizon import runs_forward
from ..numbers import ceil, floor, magnitude, significant
from .linear import Option, maximise

LONG = 10**6  # Digits in all exact means together. From here on, finding and checking them takes seconds.
HOPELESS = 10**30  # In residuals. An action that is further behind is lifted to here, so that a float can hold it.
CHECK_SWEEPS = 6  # Writing and checking a claim takes about as long as so many of our own exact sweeps.


def may_be_long(arena: Arena) -> bool:
    """Whether exact means may take many digits. Their denominator is a determinant, to which each state adds some."""
    firsts = (next(iter(table.values())) for table in arena.actions.values())
    bits = sum(arena.interest.numerator.bit_length() + _bits(outcomes) for outcomes in firsts)
    return len(arena.states) * bits * math.log10(2) > LONG


def _bits(outcomes: Outcomes) -> int:
    return lcm(*(o.probability.denominator for o in outcomes)).bit_length()


def solve_mean(arena: Arena, budget: Budget) -> dict[str, MeanRow]:
    """Exactly, and not yet checked."""
    if runs_forward(arena):
        return _backwards(arena, mpq(0), budget)
    advice = f"The exact means may be very long. Enclosures, as with {option('tol', '1e-9')}, are far quicker."
    if is_long := may_be_long(arena):
        budget.alert(advice)
    try:
        return _exactly(arena, _options(arena), budget)
    except OutOfBudget as error:
        raise OutOfBudget(f"{error} {advice}" if is_long else str(error)) from None


def enclose_mean(arena: Arena, tol: mpq, budget: Budget) -> dict[str, MeanRow]:
    """To a tolerance, or as narrowly as time allows. Floats propose a correction, and an exact sweep measures it."""
    if runs_forward(arena):
        return _backwards(arena, mpq(10) ** (magnitude(tol / len(arena.states)) - 1), budget)
    import numpy as np

    from .guess import Options

    budget.progress("solving for the mean")
    options, horizon, own = _options(arena), 1 / (1 - 1 / arena.interest), Allowance(budget)
    floats = Options([[o.coefficients for o in each] for each in options], range(len(options)))
    value, best, width = [mpq(0)] * len(options), dict[str, MeanRow](), math.inf
    while True:
        started = time.monotonic()
        surplus = [
            [o.constant - v + sum(c * value[j] for j, c in o.coefficients.items()) for o in each]
            for v, each in zip(value, options, strict=True)
        ]
        own.reserve = CHECK_SWEEPS * (time.monotonic() - started)
        residuals = list(map(max, surplus))
        least, most = min(residuals), max(residuals)
        is_stuck = 2 * horizon * (most - least) > width
        if horizon * (most - least) < width:
            unit = mpq(10) ** (magnitude(max(horizon * (most - least), tol)) - 2)
            below, above = floor(horizon * least / unit) * unit, ceil(horizon * most / unit) * unit
            named = (
                list(table)[each.index(r)]
                for table, each, r in zip(arena.actions.values(), surplus, residuals, strict=True)
            )
            best = {s: MeanRow(v + below, v + above, a) for s, v, a in zip(arena.states, value, named, strict=True)}
            width = above - below
        if width <= tol or own.spent():
            return best
        if is_stuck:  # The discount is too close to 1 for floats.
            try:
                return _exactly(arena, options, own)
            except OutOfBudget:
                return best
        budget.progress(f"width {significant(width, 2, 'up')}, correcting the means")
        # A constant drops out of the width, and what is left is small enough for floats to hold precisely.
        constants = np.array(
            [float(max((amount - most) / (most - least), -HOPELESS)) for each in surplus for amount in each]
        )
        correction, _ = floats.maximise(constants, own)
        grain, shift = mpq(10) ** (magnitude(tol / horizon) - 2), horizon * most
        value = [
            floor((v + shift + (most - least) * mpq(c)) / grain) * grain
            for v, c in zip(value, correction.tolist(), strict=True)
        ]


def _backwards(arena: Arena, grain: mpq, budget: Budget) -> dict[str, MeanRow]:
    """One pass from the last state to the first, which needs no interest. It rounds outward to a positive grain."""
    rows, beta = dict.fromkeys(arena.states, MeanRow(mpq(0), mpq(0), "")), 1 / arena.interest

    def worth(state: str, end: int) -> dict[str, mpq]:
        table = arena.actions[state].items()
        return {a: sum(o.probability * (o.gain + beta * rows[o.target][end]) for o in each) for a, each in table}

    for state in reversed(arena.states):
        lows = worth(state, 0)
        action = max(lows, key=lows.__getitem__)
        if grain:
            lower, upper = floor(lows[action] / grain) * grain, ceil(max(worth(state, 1).values()) / grain) * grain
        else:
            budget.insist()
            lower = upper = lows[action]
        rows[state] = MeanRow(lower, upper, action)
    return rows


def _options(arena: Arena) -> list[list[Option]]:
    index, beta = {state: i for i, state in enumerate(arena.states)}, 1 / arena.interest

    def option_of(outcomes: Outcomes) -> Option:
        onward: dict[int, mpq] = {}
        for o in outcomes:
            onward[index[o.target]] = onward.get(index[o.target], 0) + beta * o.probability
        return Option(sum(o.probability * o.gain for o in outcomes), onward)

    return [list(map(option_of, table.values())) for table in arena.actions.values()]


def _exactly(arena: Arena, options: list[list[Option]], budget: Budget) -> dict[str, MeanRow]:
    budget.progress("solving for the mean exactly")
    values, chosen = maximise(options, budget)
    return {s: MeanRow(v, v, list(arena.actions[s])[k]) for s, v, k in zip(arena.states, values, chosen, strict=True)}
