"""For the oracle: claims about runs that end, or about the worst strategy. It refutes only what it can decide."""

import math
from fractions import Fraction
from functools import cache

from tests.ends.brute import Brute, closure
from tests.oracle import fraction

DEPTH, FAR = 14, 40
TINY = Fraction(1, 10**9)
RETURNS = "var", "cvar", "threshold", "mean", "mean_enclosure"


def q(number):
    return float(number) if number in ("inf", "-inf") else fraction(number)


def ended_refuted(model, raw, claim):
    if {"schedule", "controller"} & set(claim):
        return False
    members = [claim | {"state": s} | row for s, row in claim.get("states", {}).items()] or claim.get("claims", [claim])
    return any(Truth(model, raw, claim, member).refutes(member) for member in members)


class Truth:
    def __init__(self, model, raw, outer, claim):
        self.actions, self.floor, self.debt, self.horizon = model.actions, model.floor, model.debt, claim.get("horizon")
        self.ends, self.pick = raw.get("ends", []), min if outer.get("worst") else max
        self.start = {s: q(p) for s, p in outer.get("start", {claim["state"]: 1}).items()}
        self.rho = q(raw["interest"] or 1)
        self.terminal = {
            s: q(g) / (self.rho if claim["kind"] in RETURNS else 1) for s, g in raw.get("terminal", {}).items()
        }
        self.final = q(raw["final"]) if "final" in raw else self.floor or 0
        rows = [(s, a, *o) for s, table in self.actions.items() for a, each in table.items() for o in each]
        going = [row for row in rows if row[0] not in self.ends]
        factors = {row[5] for row in going} | {self.debt or going[0][5]} if going else {self.rho}
        self.must_end = "ends" in raw and not self.horizon and min(factors) <= 1
        self.hopeful = closure(set(self.ends), lambda found: (row[0] for row in rows if row[2] in found))
        height = dict.fromkeys(self.actions, 0)
        self.brute = Brute([row[:5] for row in rows], self.ends, self.terminal, height, self.floor, self.final)
        self.has_means = self.must_end and factors == {1}
        amounts = [*(row[4] for row in going), *self.terminal.values(), self.final, self.floor or 0]
        is_whole = all(Fraction(each).denominator == 1 and abs(each) < 8 for each in amounts)
        self.is_solved = self.has_means and is_whole and all(row[4] <= 0 for row in going)
        self.tree, self.average = cache(self._tree), cache(self._average)

    def _tree(self, state, wealth, left):
        """Bounds on Val, from the tree of that depth."""
        if (self.floor is not None and wealth < self.floor) or (self.must_end and state not in self.hopeful):
            return 0, 0
        if state in self.ends or (self.horizon and not left):
            return (int(wealth + self.terminal.get(state, 0) >= self.final),) * 2
        if not left:
            return 0, 1
        rows = [
            [
                (p, self.tree(t, (self.debt if self.debt and wealth < 0 else r) * wealth + g, left - 1))
                for t, p, g, r in each
            ]
            for each in self.actions[state].values()
        ]
        return tuple(self.pick(sum(p * ends[side] for p, ends in row) for row in rows) for side in (0, 1))

    def val(self, wealth):
        if self.is_solved and wealth <= FAR:
            return (sum(p * self.brute.value(s, wealth, self.pick) for s, p in self.start.items()),) * 2
        found = [(p, self.tree(s, wealth, self.horizon or DEPTH)) for s, p in self.start.items()]
        return tuple(sum(p * ends[side] for p, ends in found) for side in (0, 1))

    def _average(self, state, left):
        if state in self.ends or not left:
            return self.rho * self.terminal.get(state, 0)
        options = self.actions[state].values()
        return self.pick(sum(p * (g + self.average(t, left - 1) / self.rho) for t, p, g, _ in each) for each in options)

    def mean(self):
        """And how far off it may be."""
        if self.has_means:
            means = self.brute.means(self.pick) | {end: self.terminal.get(end, 0) for end in self.ends}
            return sum(p * means[s] for s, p in self.start.items()), 0
        error = 0 if self.horizon else TINY if self.rho >= 2 else math.inf
        return sum(p * self.average(s, self.horizon or 60) for s, p in self.start.items()), error

    def refutes(self, claim):
        kind, scale = claim["kind"], 1 if claim.get("discount_first") else self.rho
        if kind in ("curve", "bounds", "sure", "erm", "evar"):
            return False
        lower, upper = (q(claim.get(end, claim.get("mean"))) for end in ("lower", "upper"))
        if kind in ("mean", "mean_enclosure") or (kind == "cvar" and q(claim["risk"]) == 1):
            truth, error = self.mean()
            return error < math.inf and not lower - error <= truth * scale / self.rho <= upper + error
        if kind == "cvar":
            is_known = self.is_solved and len(self.start) == 1 and claim["state"] in self.brute.actions
            return is_known and not lower <= self.brute.cvar(claim["state"], q(claim["risk"])) <= upper
        if kind in ("value", "threshold"):
            least, most = self.val(q(claim["wealth"]) if kind == "value" else -q(claim["threshold"]) / scale)
            return most < lower or least > upper
        prob = q(claim["prob"]) if kind == "wealth" else 1 - q(claim["risk"])
        lower, upper = (lower, upper) if kind == "wealth" else (-upper / scale, -lower / scale)
        is_short = upper != math.inf and self.val(max(upper, -FAR))[1] < prob
        return is_short or (lower != -math.inf and self.val(min(lower - TINY, FAR))[0] >= prob)
