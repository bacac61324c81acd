"""Four float methods on a folder of CSV models, as a researcher would write them, and the table that certifies them.

``python -m tests.benchmarks.methods FOLDER OUT NAME=START...`` writes their policies and OUT/queries.csv.
"""

import csv
import shutil
import sys
from pathlib import Path

import numpy as np

import exact

BETA, RISKS, SWEEPS = 0.9, ("0.05", "0.1", "0.25"), 150
LEVELS = np.array([0, 0.002, 0.005, 0.01, 0.02, 0.035, 0.05, 0.07, 0.1, 0.15, 0.25, 0.35, 0.5, 0.7, 1])


def tables(model):
    """For each state and action the arrays of next states, probabilities and gains."""
    index = {state: k for k, state in enumerate(model.states)}

    def arrays(outcomes):
        targets, *numbers = zip(*outcomes, strict=True)
        return np.array([index[t] for t in targets]), *np.array(numbers, dtype=float)

    return [{action: arrays(each) for action, each in model.actions[state].items()} for state in model.states]


def backup(moves, values, measure):
    worths = [{a: measure(p, g + BETA * values[t]) for a, (t, p, g) in table.items()} for table in moves]
    return np.array([max(each.values()) for each in worths]), [max(each, key=each.get) for each in worths]


def iterate(moves, measure):
    values = np.zeros(len(moves))
    for _ in range(SWEEPS):
        values, policy = backup(moves, values, measure)
    return values, policy


def tail_mean(risk):
    def measure(p, x):
        order = np.argsort(x)
        return np.diff(np.minimum(np.cumsum(p[order]), risk), prepend=0) @ x[order] / risk

    return measure


def entropy(a):
    return lambda p, x: x.min() - np.log(p @ np.exp(a * (x.min() - x))) / a


def entropic(moves, start, risk, steps=25):
    """The best of some aversions for the entropic value-at-risk. Its schedule ends as the mean's policy."""
    last, found = iterate(moves, np.dot), []
    for aversion in np.geomspace(0.1, 100, 12) / np.abs(last[0]).max():
        values, schedule = last[0], [last[1]]
        for a in aversion * BETA ** np.arange(steps)[::-1]:
            values, policy = backup(moves, values, entropy(a))
            schedule.insert(0, policy)
        found.append((values[start] + np.log(risk) / aversion, schedule))
    return max(found)[1]


def over_levels(moves):
    """The iteration of Chow and others. For each state and level its tail, its action, and the next levels."""
    tails, widths, rules = np.zeros((len(moves), len(LEVELS))), np.diff(LEVELS), {}

    def mixed(t, p, g):
        slopes, masses = g[:, None] + BETA * np.diff(tails[t]) / widths, np.outer(p, widths)
        order = np.argsort(slopes, axis=None, kind="stable")
        mass = masses.ravel()[order]
        taken = np.empty((len(LEVELS), order.size))
        taken[:, order] = np.clip(LEVELS[:, None] - (np.cumsum(mass) - mass), 0, mass)
        return taken @ slopes.ravel(), taken.reshape(len(LEVELS), len(p), -1).sum(axis=2) / p

    for _ in range(SWEEPS):
        for s, table in enumerate(moves):
            found = {a: mixed(*outcomes) for a, outcomes in table.items()}
            for k in range(1, len(LEVELS)):
                a = max(found, key=lambda a: found[a][0][k])
                tails[s, k] = found[a][0][k]
                rules[s, k] = a, 1 + np.abs(found[a][1][k][:, None] - LEVELS[1:]).argmin(axis=1)
    return tails, rules


def save(path, header, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header.split(), *rows])
    return path.name


def queries(path, state, out):
    """The rows of one model."""
    model = exact.load(path, discount=str(BETA))
    moves, names, start = tables(model), model.states, model.states.index(state)
    tails, rules = over_levels(moves)
    neutral = save(out / f"{path.stem}-mean.csv", "state action", zip(names, iterate(moves, np.dot)[1], strict=True))
    for risk in RISKS:
        first, stem = LEVELS.tolist().index(float(risk)), f"{path.stem}-{risk}"
        nested = zip(names, iterate(moves, tail_mean(float(risk)))[1], strict=True)
        steps = enumerate(entropic(moves, start, float(risk)))
        schedule = [(k, s, a) for k, policy in steps for s, a in zip(names, policy, strict=True)]
        controller = [
            (names[s], LEVELS[k], a, t, g, LEVELS[later])
            for (s, k), (a, levels) in sorted(rules.items(), key=lambda rule: rule[0][1] != first)
            for (t, _, g), later in zip(model.actions[names[s]][a], levels, strict=True)
        ]
        for method, policy, claimed in [
            ("optimum", "", ""),
            ("mean", neutral, ""),
            ("nested", save(out / f"{stem}-nested.csv", "state action", nested), ""),
            ("entropic", save(out / f"{stem}-entropic.csv", "step state action", schedule), ""),
            (
                "levels",
                save(out / f"{stem}-levels.csv", "state memory action next_state gain next_memory", controller),
                f"{tails[start, first] / float(risk):.2f}",
            ),
        ]:
            yield path.name, "cvar", state, risk, BETA, method, policy, claimed


def main(folder, out, *starts):
    out.mkdir(parents=True, exist_ok=True)
    rows = []
    for name, state in (start.split("=") for start in starts):
        rows += queries(Path(shutil.copy(folder / f"{name}.csv", out)), state, out)
    save(out / "queries.csv", "model query state at discount method policy claimed", rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:])
