"""For the oracle: a claim with a schedule, a controller or a random start, as claims about an ordinary model."""

import ast
from types import SimpleNamespace

from tests.oracle import fraction as q

MONEY = {"wealth": ("lower", "upper"), "value": ("wealth",), "sure": ("wealth",), "threshold": ("threshold",)}


def moves(model, claim, state, memory):
    """The actions of a pair, with outcomes that lead to pairs."""
    rules, weights = claim.get("controller", {"act": [], "update": []}), {}
    if "schedule" in claim:
        rows = [row for row in claim["schedule"] if row[0] == state and row[1] <= memory]
        weights = {action: q(w) for _, step, action, w in rows if step == max(row[1] for row in rows)}
    weights |= {action: q(w) for s, m, action, w, _ in rules["act"] if (s, m) == (state, memory)}

    def following(action, target, *numbers):
        if "schedule" in claim:
            return min(memory + 1, max((row[1] for row in claim["schedule"]), default=0))
        for *key, later in rules["update"]:
            if [*key[:4], *map(q, key[4:])] == [state, memory, action, target, *numbers][: len(key)]:
                return later
        return next((row[4] for row in rules["act"] if row[:3] == [state, memory, action]), memory)

    def outcomes(action, weight):
        return [
            (repr((t, following(action, t, g, r))), weight * p, g, r) for t, p, g, r in model.actions[state][action]
        ]

    if weights:
        return {"play": [o for action, weight in weights.items() for o in outcomes(action, weight)]}
    return {action: outcomes(action, 1) for action in model.actions[state]}


def played(model, claim):
    """A model and a claim for each number. A random start becomes a step that gains nothing, in a plain model."""
    first = claim["controller"]["first"] if "controller" in claim else 0
    members = [claim | {"state": s} | row for s, row in claim.get("states", {}).items()] or claim.get("claims", [claim])
    for member in members:
        member = {name: entry for name, entry in member.items() if name != "states"}
        places, actions = [repr((s, first)) for s in claim.get("start", [member["state"]])], {}
        for place in places:
            if place not in actions:
                actions[place] = moves(model, claim, *ast.literal_eval(place))
                places += [o[0] for outcomes in actions[place].values() for o in outcomes]
        if "start" in claim:
            rho = q(model.interest)
            actions["start"] = {"draw": [(repr((s, first)), q(p), 0, rho) for s, p in claim["start"].items()]}
            amounts = MONEY.get(member["kind"], ("lower", "upper", "mean", "L", "W1", "U"))
            member |= {name: q(member[name]) / rho for name in amounts if name in member}
            member |= {"aversion": q(member["aversion"]) * rho} if "aversion" in member else {}
            member |= {"horizon": member["horizon"] + 1} if "horizon" in member else {}
        else:
            member["state"] = places[0]
        yield SimpleNamespace(**vars(model) | {"actions": actions}), member
