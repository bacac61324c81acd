"""The measured jobs. Each runs in a process of its own, so that its peak memory is its own, and prints JSON."""

import gzip
import json
import math
import resource
import sys
import time
from itertools import product
from pathlib import Path

from gmpy2 import mpq

import exact
from exact.numbers import interval

from .horizons import Work
from .models import load


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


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


def query(work, time_limit, with_peer):
    """One row of `horizons`, in a process that has loaded the kernel and its solver."""
    work = Work(*work)
    model, horizon = load(work.source, work.interest), {"horizon": work.horizon} if work.horizon else {}
    model = model.with_floor(work.floor).with_debt_interest(work.debt)
    exact.wealth(exact.load("example:market", "1%"), prob="1/2", tol=5)
    started = time.perf_counter()
    result = getattr(exact, work.query)(model, work.state, work.level, work.tol, time_limit=time_limit, **horizon)
    found = {"seconds": time.perf_counter() - started, "peak": peak_megabytes(), "answer": str(result)}
    if with_peer:
        from .peer import coarsest

        middle, level, tol = (float(mpq(each)) for each in ((result.lower + result.upper) / 2, work.level, work.tol))
        rho = float(model.interest)  # VaR at risk r is -rho W(1 - r), where Val rises strictly.
        asked = (level, middle, tol) if work.query == "wealth" else (1 - level, -middle / rho, tol / rho)
        found["peer"] = coarsest(model, work.state, *asked)
    return found | {"ends": [str(result.lower), str(result.upper)]}


def tail_means(source, state, tol):
    """The slowest of some risks, for the conditional value-at-risk and for the plain one."""
    model, found = load(source, "10/9"), {"cvar": 0, "var": 0}
    exact.cvar(exact.load("example:market", "1%"), risk="1/2", tol=5)
    for name, risk in product(("cvar", "var"), ("1%", "5%", "10%", "25%", "50%", "75%")):
        started = time.perf_counter()
        result = getattr(exact, name)(model, state, risk, tol)
        found[name] = max(found[name], time.perf_counter() - started)
        if not result.converged:
            raise SystemExit(f"{result} is wider than asked")
        if (name, risk) == ("cvar", "10%"):
            found["answer"] = interval(result.lower, result.upper, 4) + (", exact" if result.exact else "")
    return found


def controller(query):
    """A controller with 10 memories on 215 random states, and the same chain as a model. Best of three runs."""
    model, memories = load(215, "10%"), 10

    def act(state, memory):
        return list(model.actions[state])[memory % 3]

    def update(state, memory, action, target, gain):
        return (memory + 1 + (gain > 0)) % memories

    rows = [
        (f"{s}/{m}", "go", f"{t}/{update(s, m, None, t, gain)}", p, gain)
        for s, m in product(model.states, range(memories))
        for t, p, gain in model.actions[s][act(s, m)]
    ]
    asked, found = {"tol": "1e-6"} if query == "mean" else {"risk": "0.1", "tol": "0.05"}, {}
    exact.cvar(exact.load("example:market", "1%"), risk="1/2", tol=5)
    ways = {
        "chain": lambda: getattr(exact, query)(chain, state="0/0", **asked),
        "controller": lambda: getattr(exact, query)(model, state=0, policy=exact.Controller(0, act, update), **asked),
    }
    chain, results = exact.Model(rows, model.interest), []
    for name in [*ways] * 3:
        started = time.perf_counter()
        results.append(ways[name]())
        found[name] = min(found.get(name, math.inf), time.perf_counter() - started)
    if max(each.lower for each in results) > min(each.upper for each in results):
        raise SystemExit(f"{results} disagree")
    return found | {"pairs": len({tuple(row[:2]) for row in results[-1].certificate.claim["controller"]["act"]})}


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
    jobs = {job.__name__: job for job in (wealth, query, tail_means, controller, bounds, storm)}
    print(json.dumps(jobs[name](*arguments)))
