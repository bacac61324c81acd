"""Entropic risk on a public domain, beside a NumPy dynamic program. It is a process of its own, and prints JSON."""

import json
import math
import sys
import time

import numpy as np
from scipy.optimize import minimize_scalar

import exact
from exact.numbers import interval

from .jobs import peak_megabytes

BETA, LEVEL = 0.9, 0.1
TOLERANCES = {"erm": "1e-4", "evar": None}
STEPS = 200  # After these, all else is worth a billionth of what it was.


def dynamic_program(model, state):
    """ERM by its aversion, in floats, from the mean after `STEPS`. It proves nothing."""
    number = {name: k for k, name in enumerate(model.states)}
    actions = [outcomes for name in model.states for outcomes in model.actions[name].values()]
    targets = np.array([number[t] for outcomes in actions for t, *_ in outcomes])
    chances, gains = np.array([numbers for outcomes in actions for _, *numbers in outcomes], dtype=float).T
    sizes, choices = list(map(len, actions)), [len(model.actions[name]) for name in model.states]
    firsts, tables = np.cumsum([0, *sizes[:-1]]), np.cumsum([0, *choices[:-1]])
    mean = np.zeros(len(number))
    for _ in range(STEPS):
        mean = np.maximum.reduceat(np.add.reduceat(chances * (gains + BETA * mean[targets]), firsts), tables)

    def erm(aversion):
        values = mean
        for a in aversion * BETA ** np.arange(STEPS)[::-1]:
            returns = gains + BETA * values[targets]
            worst = np.minimum.reduceat(returns, firsts)
            moments = np.add.reduceat(chances * np.exp(a * (np.repeat(worst, sizes) - returns)), firsts)
            values = np.maximum.reduceat(worst - np.log(moments) / a, tables)
        return values[number[state]]

    return erm


def in_floats(model, state, query):
    """For EVaR, the best of some decades of aversions, and then a local search."""
    erm = dynamic_program(model, state)
    if query == "erm":
        return erm(LEVEL)

    def loss(decade):
        return -erm(10.0**decade) - math.log(LEVEL) / 10.0**decade

    best = min(range(-4, 6), key=loss)
    return -minimize_scalar(loss, bounds=(best - 1, best + 1), method="bounded", options={"xatol": 1e-3}).fun


def job(path, state, query):
    model, started = exact.load(path, discount=BETA), time.perf_counter()
    result = getattr(exact, query)(model, state, LEVEL, TOLERANCES[query])
    seconds, peak, started = time.perf_counter() - started, peak_megabytes(), time.perf_counter()
    peer = in_floats(model, state, query)
    found = {"seconds": seconds, "peak": peak, "peer": peer, "peer_seconds": time.perf_counter() - started}
    if not (result.converged and result.lower - 1e-5 <= peer <= result.upper + 1e-5):
        raise SystemExit(f"{result!r} is too wide, or disagrees with NumPy's {peer}")
    return found | {"answer": interval(result.lower, result.upper)}


if __name__ == "__main__":
    print(json.dumps(job(*json.loads(sys.argv[1]))))
