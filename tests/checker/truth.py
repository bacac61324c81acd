"""Whether a certificate states something false, judged by the oracle and by brute force instead of by its proof."""

from fractions import Fraction
from itertools import pairwise, product
from types import SimpleNamespace

from tests.checker.ended import ended_refuted
from tests.checker.entropy import entropic_refuted
from tests.checker.pairs import played
from tests.oracle import Oracle, WealthOracle
from tests.oracle import fraction as q

DEPTH = 7
TINY = Fraction(1, 10**40)


def refuted(certificate):
    claim = certificate["claim"]
    if claim["kind"] in ("game", "mean_payoff"):
        return _game_refuted(certificate["model"], claim)
    model = read_model(certificate["model"], claim.get("policy"))
    if "worst" in claim or {"ends", "terminal", "final"} & set(certificate["model"]):
        return ended_refuted(model, certificate["model"], claim)
    if {"schedule", "controller", "start"} & set(claim):
        return any(_played_refuted(*each) for each in played(model, claim))
    return _refuted(model, claim, certificate["proof"])


def _played_refuted(model, claim):
    """With one choice in each state, or the draw, a table's actions say nothing more."""
    if claim["kind"] == "bounds":
        oracle = WealthOracle(model.actions, model.floor, model.debt, claim.get("horizon"))
        return tuple(q(claim[name]) for name in ("L", "W1", "U")) != oracle.bounds(claim["state"])
    if claim["kind"] in ("mean", "mean_enclosure"):
        return _average_refuted(of_returns(model.interest, model.actions), claim)
    return _refuted(model, claim, {})


def read_model(raw, policy=None):
    actions = {}
    for state, action, target, probability, gain, *own in raw["outcomes"]:
        weight = q(policy[state].get(action, 0)) if policy else 1
        name = "mixed" if policy and len(policy[state]) > 1 else action
        if weight * q(probability):
            outcome = target, weight * q(probability), q(gain), q(own[0] if own else raw["interest"])
            actions.setdefault(state, {}).setdefault(name, []).append(outcome)
    floor, debt = (q(raw[name]) if name in raw else None for name in ("floor", "debt_interest"))
    return SimpleNamespace(interest=raw["interest"], actions=actions, floor=floor, debt=debt)


def of_returns(interest, actions):
    """A return is a discounted sum of gains. It knows no floor and no debt."""
    plain = {s: {a: [o[:3] for o in outcomes] for a, outcomes in each.items()} for s, each in actions.items()}
    return Oracle(SimpleNamespace(interest=interest, actions=plain))


def _refuted(model, claim, proof):
    if claim["kind"] == "list":
        return any(_refuted(model, each, proof) for each in claim["claims"])
    if claim["kind"] in ("erm", "evar"):
        return entropic_refuted(model, claim)
    if claim["kind"] in ("var", "cvar", "threshold", "mean", "mean_enclosure"):
        return _return_refuted(model, claim)
    return _solvency_refuted(WealthOracle(model.actions, model.floor, model.debt, claim.get("horizon")), claim, proof)


def _named(actions, rows):
    return {s: {row["action"]: actions[s][row["action"]]} for s, row in rows.items()}


def _wealth_refuted(val, prob, lower, upper):
    return not val(upper)[1] >= prob > val(lower - TINY)[0]


def _value_refuted(ends, claim):
    return ends[1] < q(claim["lower"]) or ends[0] > q(claim["upper"])


def _return_refuted(model, claim):
    oracle = of_returns(model.interest, model.actions)
    if claim["kind"] == "cvar" or ("horizon" in claim and "states" in claim):
        return _average_refuted(oracle, claim)
    k = oracle.rho if claim.get("discount_first") else 1
    if "states" in claim:
        played = of_returns(model.interest, _named(model.actions, claim["states"]))
        rows = {
            s: [k * q(row.get(end, row.get("mean"))) for end in ("lower", "upper")]
            for s, row in claim["states"].items()
        }
        return any(_mean_refuted(each, rows) for each in (oracle, played))

    def reaches(debt):
        """Bounds on the best chance that the return is at least minus the debt."""
        if "horizon" in claim:
            return (oracle.finite(claim["state"], -k * debt, claim["horizon"]),) * 2
        return oracle.value(claim["state"], k * debt / oracle.rho, DEPTH)

    if claim["kind"] == "var":
        return _wealth_refuted(reaches, 1 - q(claim["risk"]), -q(claim["upper"]), -q(claim["lower"]))
    return _value_refuted(reaches(-q(claim["threshold"])), claim)


def _solvency_refuted(oracle, claim, proof):
    kind, state = claim["kind"], claim.get("state")
    if kind == "bounds":
        return _bounds_refuted(oracle, claim["states"])
    if kind == "sure":
        return (q(claim["wealth"]) >= oracle.bounds(state)[1]) != claim["answer"]
    if kind == "curve":
        return _area(*_curves(oracle, proof, state)) > q(claim["area"])

    def val(x, play=None):
        return oracle.value(state, x, DEPTH, play)

    if kind == "wealth":
        return _wealth_refuted(val, q(claim["prob"]), q(claim["lower"]), q(claim["upper"]))
    x = q(claim["wealth"])
    if _value_refuted(val(x), claim):
        return True
    return "slack" in claim and val(x + q(claim["slack"]), _strategy(oracle, proof))[1] < q(claim["upper"])


def _bounds_refuted(oracle, rows):
    if any(tuple(q(row[name]) for name in ("L", "W1", "U")) != oracle.bounds(s) for s, row in rows.items()):
        return True
    if oracle.horizon is not None:
        return any(oracle.sure_after(s, row["action"]) != q(row["W1"]) for s, row in rows.items())
    played = WealthOracle(_named(oracle.actions, rows), oracle.floor, oracle.debt)
    return any(played.bounds(s)[1] != q(row["W1"]) for s, row in rows.items())


def _average_refuted(oracle, claim):
    """A mean is a conditional value-at-risk at risk 1. With no horizon, the rewards after the seventh are bounded."""
    k, steps = oracle.rho if claim.get("discount_first") else 1, claim.get("horizon", 7)
    least = most = 0
    if "horizon" not in claim:
        least, most = (-need / oracle.rho ** (steps - 1) for need in (max(oracle.W1.values()), min(oracle.L.values())))
    for state, row in claim.get("states", {claim.get("state"): claim}).items():
        truth = oracle.cvar_by_levels(state, claim.get("risk", 1), steps)
        lower, upper = (k * q(row.get(end, row.get("mean"))) for end in ("lower", "upper"))
        if lower > truth + most or upper < truth + least:
            return True
    return False


def _mean_refuted(oracle, rows):
    """The mean lies between the worst and the best return, and close to that of the first 40 rewards."""
    rho, mean = oracle.rho, dict.fromkeys(oracle.states, 0)
    for _ in range(40):
        mean = {s: max(sum(p * (g + mean[t] / rho) for t, p, g in each) for each in oracle.actions[s]) for s in mean}
    error = max(map(abs, [*oracle.L.values(), *oracle.U.values()])) / rho**39
    return any(
        upper < max(-rho * oracle.U[s], mean[s] - error) or lower > min(-rho * oracle.L[s], mean[s] + error)
        for s, (lower, upper) in rows.items()
    )


def breakpoints(curve):
    return [q(curve.get("origin", 0)) + q(curve.get("wealth_unit", 1)) * q(start) for start in curve["starts"]]


def piece(curve, x):
    return sum(b <= x for b in breakpoints(curve))


def height(curve, x):
    """The formula of the specification."""
    i = piece(curve, x)
    rise = q(curve.get("slope_unit", 1)) * q(curve["slopes"][i]) * (x - breakpoints(curve)[i - 1]) if i else 0
    return q(curve.get("height_unit", 1)) * q(curve["heights"][i]) + rise


def _area(f, h):
    """Over a wide window, which can only miss some. The midpoint rule is exact on lines."""
    points = sorted({-(10**6), *breakpoints(f), *breakpoints(h), 10**6})
    return sum((b - a) * (height(h, (a + b) / 2) - height(f, (a + b) / 2)) for a, b in pairwise(points))


def _tails(oracle, step=0):
    """The most, and the least that is sure, that all steps after the horizon can be worth at this step."""
    endless = WealthOracle(oracle.actions)
    low, sure, _ = zip(*map(endless.bounds, oracle.actions), strict=True)
    (rho,) = {o[3] for each in oracle.actions.values() for outcomes in each.values() for o in outcomes}
    return [-need / rho ** (oracle.horizon - step) for need in (min(low), max(sure))]


def _curves(oracle, proof, state):
    """The two curves that the proof puts around Val."""
    if "tail" not in proof:
        return [proof[side][state if oracle.horizon is None else f"0:{state}"] for side in ("lower", "upper")]
    pair = proof["lower"][state], proof["upper"][state]
    return [each | {"origin": q(each.get("origin", 0)) + tail} for each, tail in zip(pair, _tails(oracle), strict=True)]


def _strategy(oracle, proof):
    """The action that the proof names for a state, a wealth and a step."""

    def play(s, x, step):
        if "tail" in proof:
            x -= _tails(oracle, step)[0]
        elif oracle.horizon is not None:
            s = f"{step}:{s}"
        if "lower" in proof:
            return proof["lower"][s]["actions"][piece(proof["lower"][s], x)]
        return next((a for t, y, _, a in proof["table"] if (t, q(y)) == (s, x)), proof["bounds"][s]["action"])

    return play


def _game_refuted(game, claim):
    """Play each player's named moves against every positional reply. Floats do for a root, with a margin."""
    states, rows = game["states"], claim["states"]
    d = float(q(game["discount_squared"])) ** 0.5 if "discount_squared" in game else None

    def payoff(move, state):
        rewards = []
        for _ in range(600):
            rewards.append(float(q(states[state]["moves"][move[state]])))
            state = move[state]
        if d is None:
            return sum(rewards[-60:]) / 60  # The length of every cycle of up to six states divides 60.
        return sum(reward * d**i for i, reward in enumerate(rewards, 1))

    for player, sign in ("1", 1), ("2", -1):
        options = [[rows[s]["move"]] if turn["player"] == player else turn["moves"] for s, turn in states.items()]
        for moves, (state, row) in product(product(*options), rows.items()):
            claimed = q(row["value"][0]) + (d or 0) * q(row["value"][1])
            if sign * (claimed - payoff(dict(zip(states, moves, strict=True)), state)) > 1e-6:
                return True
    return False
