"""The measured jobs. Each runs in a process of its own, so that its peak memory is its own, and prints JSON."""

import gzip
import json
import random
import resource
import sys
import time
from pathlib import Path

from gmpy2 import mpq

import exact


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def random_rows(states):
    """Three actions in each state, with three outcomes each, and whole gains from -10 to 10."""
    rng = random.Random(1)
    for state in range(states):
        for action in range(3):
            weights = [rng.randint(1, 9) for _ in range(3)]
            for weight in weights:
                yield state, action, rng.randrange(states), mpq(weight, sum(weights)), rng.randint(-10, 10)


def load(source, interest):
    return exact.Model(random_rows(source), interest) if isinstance(source, int) else exact.load(source, interest)


def wealth(source, interest, state, probs, tol, save):
    """Search and check, in a process whose kernel is loaded. Reports the slowest of the probabilities."""
    model = load(source, interest)
    if tol is None:
        bounds = exact.bounds(model)
        tol = (bounds.W1[state] - bounds.L[state]) / 1000
    exact.wealth(exact.load("example:market"), prob="1/2", tol=5)
    before, slowest = peak_megabytes(), {"seconds": 0}
    for prob in probs:
        started = time.perf_counter()
        result = exact.wealth(model, state, prob, tol)
        seconds, peak = time.perf_counter() - started, peak_megabytes()
        if not result.converged:
            raise SystemExit(f"{result} is wider than asked")
        if seconds > slowest["seconds"]:
            text = result.certificate.to_json().encode()
            Path(save).write_bytes(gzip.compress(text, 6))
            slowest = {"seconds": seconds, "answer": str(result), "bytes": Path(save).stat().st_size}
        del result
    return slowest | {"peak": peak, "added": peak - before}


def bounds(states):
    model, before = load(states, "10%"), peak_megabytes()
    started = time.perf_counter()
    exact.bounds(model)
    return {"seconds": time.perf_counter() - started, "peak": peak_megabytes(), "added": peak_megabytes() - before}


def storm(method, relative):
    from .storm import wealth

    model, before = exact.load("example:market"), peak_megabytes()
    lower, upper, seconds = wealth(model, "flat", 0.95, "0.01", method, relative)
    peak = peak_megabytes()
    return {"seconds": seconds, "answer": f"W(flat, 0.95) in [{lower}, {upper}]", "peak": peak, "added": peak - before}


if __name__ == "__main__":
    name, *arguments = json.loads(sys.argv[1])
    print(json.dumps({"wealth": wealth, "bounds": bounds, "storm": storm}[name](*arguments)))
