"""Tiny models whose Val is known by hand, and shorthand for certificates about them. Interest is 2 unless said."""

import copy
import re
from fractions import Fraction
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
STORED = sorted((ROOT / "tests" / "certificates").glob("*.json*"))


def model(*rows, interest="2", **more):
    return {"interest": interest, "outcomes": [row.split() for row in rows]} | more


ZERO = model("s stay s 1 0")  # Val(s, x) = 1 from 0 on, and 0 below.
GAIN = model("s stay s 1 1")  # ... from -1 on. The return is 2, and its first reward is 1.
LOSS = model("s stay s 1 -1")  # ... from 1 on.
CHOICE = model("s good s 1 1", "s bad s 1 -1")  # ... from -1 on, and U = 1.
CHAIN = model("s go z 1 0", "z stay z 1 0")  # ... from 0 on.
COIN = model("s toss s 1/2 1", "s toss s 1/2 -1")  # Val(s, x) = (x + 1) / 2 on [-1, 1].
ONCE = model("s toss z 1/2 1", "s toss z 1/2 -1", "z stay z 1 0")  # Val(s, x) = 1/2 on [-1/2, 1/2).
GAMBLE = model("s toss z 1/2 1", "s toss z 1/2 -1", "s give z 1 -1", "z stay z 1 0")  # The same.


def certificate(about, claim, proof=None):
    claims = claim.get("claims", [claim])
    kinds = {each.get("kind") for each in claims}
    plain = about.get("interest", "") is not None and not {"floor", "debt_interest"} & set(about)
    first = plain and not kinds & {"cvar", "mean_enclosure"} and not ("mean" in kinds and "discount_first" in claim)
    if first and any("horizon" in each for each in claims):
        first = claim["kind"] in ("var", "threshold") and Fraction(about["interest"]) > 1
    third = {"schedule", "controller", "start", "worst"} & set(claim) or {"ends", "terminal", "final"} & set(about)
    version = 3 if third or kinds & {"erm", "evar"} else 1 if first else 2
    return {"format": f"exact-solvency/{version}", "model": about, "claim": claim, "proof": proof or {}}


def value(wealth, lower, upper, **more):
    return {"kind": "value", "state": "s", "wealth": wealth, "lower": lower, "upper": upper} | more


def wealth(prob, lower, upper, **more):
    return {"kind": "wealth", "state": "s", "prob": prob, "lower": lower, "upper": upper} | more


def var(risk, lower, upper, **more):
    return {"kind": "var", "state": "s", "risk": risk, "lower": lower, "upper": upper} | more


def cvar(risk, start, lower, upper, **more):
    return {"kind": "cvar", "state": "s", "risk": risk, "wealth": start, "lower": lower, "upper": upper} | more


def threshold(level, lower, upper, **more):
    return {"kind": "threshold", "state": "s", "threshold": level, "lower": lower, "upper": upper} | more


def area(size, **more):
    return {"kind": "curve", "state": "s", "area": size} | more


def several(*claims):
    return {"kind": "list", "claims": list(claims)}


def sure(start, answer):
    return {"kind": "sure", "state": "s", "wealth": start, "answer": answer}


def mean(number, action, **more):
    return {"kind": "mean", "states": {"s": {"mean": number, "action": action}}} | more


def mean_between(lower, upper, action, **more):
    return {"kind": "mean_enclosure", "states": {"s": {"lower": lower, "upper": upper, "action": action}}} | more


def vectors(**rows):
    """Each row is "L W1 U action"."""
    return {state: dict(zip(("L", "W1", "U", "action"), row.split(), strict=True)) for state, row in rows.items()}


def bounds(**rows):
    return {"kind": "bounds", "states": vectors(**rows)}


def over(horizon, claim):
    return claim | {"horizon": horizon}


def table(*entries, **rows):
    return {"bounds": vectors(**rows), "table": [entry.split() for entry in entries]}


def curve(starts, heights, action=None, slopes=None, **units):
    """A lower curve if it has an action, which is that of every piece."""
    named = {} if action is None else {"actions": [action] * len(heights)}
    return {"starts": starts, "heights": heights, "slopes": slopes or [0] * len(heights)} | named | units


def step(start, action=None):
    return curve([start], [0, 1], action)


def kink(start, action=None, height=0):
    """The shortfall of a sure return: slope 1 up to `start`, and flat from there on."""
    return curve([start], [height, height], action, [1, 0])


def flat(height, action=None):
    return curve([0], [height, height], action)


def curves(**pairs):
    return {side: {state: pair[i] for state, pair in pairs.items()} for i, side in enumerate(("lower", "upper"))}


def jump(start, action="stay"):
    """Both curves of a state whose Val jumps from 0 to 1."""
    return step(start, action), step(start)


def stairs(starts, heights, action):
    """Both curves of a state whose Val is a finite staircase."""
    return curve(starts, heights, action), curve(starts, heights)


def one_layer(first, end):
    """Curves for state s with horizon 1."""
    return curves(**{"0:s": first, "end": end})


def game(beta, states, **rows):
    """A game with that squared discount, or by mean payoff. `states` holds (player, moves), a row "a b move"."""
    about = {"states": {state: {"player": player, "moves": moves} for state, (player, moves) in states.items()}}
    claimed = {state: {"value": row.split()[:2], "move": row.split()[2]} for state, row in rows.items()}
    if beta is None:
        return certificate(about, {"kind": "mean_payoff", "states": claimed})
    return certificate(about | {"discount_squared": beta}, {"kind": "game", "states": claimed})


REST = jump(0)  # Val of a state that earns nothing.
LINE = curves(s=[curve([-1, 1], [0, 0, 1], action, [0, "1/2", 0]) for action in ("toss", None)])  # Val of COIN.
STAIRS = curves(s=[curve(["-1/2", "1/2"], [0, "1/2", 1], action) for action in ("toss", None)], z=REST)  # Of ONCE.
AROUND = {"s": "-1/2 1/2 1/2 toss", "z": "0 0 0 stay"}  # The bounds of ONCE and GAMBLE.
OWED = kink(0, "stay"), kink(0)  # The shortfall of a state that earns nothing.
DEBTS = curves(  # That of ONCE.
    s=[curve(["-1/2", "1/2"], ["-1/2", "-1/2", 0], action, [1, "1/2", 0]) for action in ("toss", None)], z=OWED
)
UNDISCOUNTED = model("s stay s 1 1", interest="1")
GONE = object()

# Models that are not plain.
FLOORED = COIN | {"floor": 0}  # Val(s, x) = 1 - 1/2^(n + 1) from 1 - 1/2^n on.
DEAR = GAIN | {"debt_interest": 4}  # Val(s, x) = 1 from -1/3 on.
CHEAP = GAIN | {"debt_interest": "3/2"}  # ... from -2 on.
INDEBTED = COIN | {"debt_interest": 3}  # L = -1/2. Val is 1/4 at -1/3, 1/2 at 0, and 5/8 at 1/3.
MARKET = model("s hold z 1/2 -1 2", "s hold z 1/2 -1 4", "z stay z 1 0 3", interest=None)  # 1/2 on [1/4, 1/2).
RISKY = model("s hold s 1/2 -1 2", "s hold s 1/2 -1 1/2", interest=None)  # Over one step, 1/2 on [1/2, 2).
SPEEDS = model("s slow s 1 -1 2", "s fast s 1 -1 3", interest=None)  # L = W1 = 1/2, and U = 1.
HALVES = curves(  # Around Val of FLOORED, and equal to it below 7/8.
    s=(
        curve([0, 4, 6, 7, 8], [0, 8, 12, 14, 15, 16], "toss", wealth_unit="1/8", height_unit="1/16"),
        curve([0, 4, 6, 7], [0, 4, 6, 7, 8], wealth_unit="1/8", height_unit="1/8"),
    )
)
TAIL = {"tail": vectors(s="-1 1 1 toss")}  # That of COIN.


def paths(node, prefix=()):
    """The way to every part of a JSON value."""
    for key, child in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield (*prefix, key)
        yield from paths(child, (*prefix, key))


def at(node, path):
    for key in path:
        node = node[key]
    return node


def changed(data, path, content):
    """A copy with one part replaced, or removed if the content is GONE."""
    data, (key, *rest) = copy.copy(data), path
    if rest:
        data[key] = changed(data[key], rest, content)
    elif content is GONE:
        del data[key]
    else:
        data[key] = content
    return data


def in_fractions(words):
    """A verdict with each answer as the fraction that it stands for. One that was cut off for good stays as it is."""
    words = re.sub(r"in \[[^]]*\]: ", "", words)
    words = re.sub(
        r"\[[^]]*\] \(rounded outward from (\[[^]]*\])\)|\S+\.\.\.\S* = ", lambda found: found[1] or "", words
    )
    return re.sub(r"-?[0-9]+\.[0-9]++(?!\.\.)", lambda found: str(Fraction(found[0])), words)
