"""The oracle for entropic claims: the textbook recursion in plain floats, with a margin. It imports nothing of ours."""

import math

from tests.oracle import fraction as q

MARGIN = 1e-9  # Relative to the largest return.
MOST_STEPS = 60  # All later ones are worth between the worst and the best gain.


def measure(aversion, lottery):
    """The ERM of pairs (probability, amount)."""
    worst = min(amount for _, amount in lottery)
    mean = sum(p * math.exp(aversion * (worst - amount)) for p, amount in lottery)
    less_one = sum(p * math.expm1(aversion * (worst - amount)) for p, amount in lottery)
    return worst - (math.log1p(less_one) if mean > 0.5 else math.log(mean)) / aversion


def peak(function, size):
    """The supremum over aversions, on ever finer grids around the three best points of a coarse one."""

    def at(decade):
        return function(10**decade / size), decade

    best = []
    for found in sorted((at(k / 2) for k in range(-22, 25)), reverse=True)[:3]:
        for step in (2.0**-k for k in range(2, 19)):
            found = max(found, at(found[1] - step), at(found[1] + step))
        best.append(found[0])
    return max(best)


def entropic(actions, beta, state, kind, level, steps):
    """The best ERM or EVaR of so many rewards, the first undiscounted. Outcomes are (next state, probability, gain)."""
    moves = {s: [[(o[0], float(o[1]), float(o[2])) for o in each] for each in t.values()] for s, t in actions.items()}

    def erm(aversion):
        values = dict.fromkeys(moves, 0.0)
        for k in reversed(range(steps)):  # All amounts are discounted to the start.
            values = {
                s: max(measure(aversion, [(p, beta**k * g + values[t]) for t, p, g in each]) for each in table)
                for s, table in moves.items()
            }
        return values[state]

    size = max(abs(g) for table in moves.values() for each in table for *_, g in each) or 1
    return erm(level) if kind == "erm" else peak(lambda a: erm(a) + math.log(level) / a, size)


def entropic_refuted(model, claim):
    beta, horizon = float(1 / q(model.interest)), claim.get("horizon", math.inf)
    gains = [float(o[2]) for table in model.actions.values() for each in table.values() for o in each]
    k, steps = beta if claim.get("discount_first") else 1, horizon if beta >= 1 else min(horizon, MOST_STEPS)
    level = float(q(claim["aversion"])) * k if "aversion" in claim else float(q(claim["risk"]))
    truth = entropic(model.actions, beta, claim["state"], claim["kind"], level, steps)
    rest = beta**steps / (1 - beta) if steps < horizon else 0
    margin = (rest + MARGIN * sum(beta**step for step in range(steps))) * max(1, *map(abs, gains))
    return float(q(claim["lower"])) > k * (truth + margin) or float(q(claim["upper"])) < k * (truth - margin)
