"""Slow, plain answers about runs that end: every policy is tried. It uses the standard library and nothing of ours."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import product


def seeded(seed, states=4, gains="costs"):
    """Rows, ends and terminal gains, with free cycles and dead ends.

    With "potential" the gains have both signs, but no cycle gains. With "any" they are as they come.
    """
    rng = random.Random(seed)
    names = [f"s{i}" for i in range(rng.randint(1, states))]
    ends = ["end", "other"][: rng.randint(1, 2)]
    everywhere = [*names, *names, *ends, *ends, *["dead"] * (rng.random() < 0.3)]
    height = {s: rng.randint(-3, 3) * (gains == "potential") for s in [*names, *ends, "dead"]}
    rows = [("dead", "stay", "dead", Fraction(1), 0), *((end, "on", names[0], Fraction(1), 5) for end in ends)]
    for state in names:
        for action in range(rng.randint(1, 2)):
            weights = [rng.randint(1, 3) for _ in range(rng.choice([1, 2, 2, 3]))]
            for weight in weights:
                target = rng.choice(everywhere)
                gain = (
                    rng.randint(-3, 2)
                    if gains == "any"
                    else height[target] - height[state] - rng.choice([0, 0, 1, 2, 3])
                )
                rows.append((state, f"a{action}", target, Fraction(weight, sum(weights)), gain))
    terminal = {end: rng.randint(-2, 2) for end in ends if rng.random() < 0.5}
    return rows, ends, terminal, height


def solve(equations):
    """Of x = constant + sum of p * x, given as {unknown: (constant, {unknown: p})}, by Gauss and Jordan."""
    names = list(equations)
    rows = [
        [Fraction((s == t) - equations[s][1].get(t, 0)) for t in names] + [Fraction(equations[s][0])] for s in names
    ]
    for i in range(len(names)):
        k = next(k for k in range(i, len(names)) if rows[k][i])
        rows[i], rows[k] = rows[k], rows[i]
        rows[i] = [x / rows[i][i] for x in rows[i]]
        rows = [
            row if j == i else [x - row[i] * y for x, y in zip(row, rows[i], strict=True)] for j, row in enumerate(rows)
        ]
    return {s: row[-1] for s, row in zip(names, rows, strict=True)}


def closure(found, grows):
    while more := set(grows(found)) - found:
        found = found | more
    return found


def evaluate(equations, never):
    """An equation whose chances sum to less than 1 may get out. A run that never does is worth `never`: 0 or -inf."""
    out = {s for s, (_, moves) in equations.items() if sum(moves.values()) < 1}
    leading = closure(out, lambda found: (s for s, (_, moves) in equations.items() if found & moves.keys()))
    lost = equations.keys() - leading | {s for s, (constant, _) in equations.items() if constant == -math.inf}
    if never:
        lost = closure(lost, lambda found: (s for s, (_, moves) in equations.items() if found & moves.keys()))
    return solve({s: each for s, each in equations.items() if s not in lost}) | dict.fromkeys(lost, never)


def optimum(options, never, pick):
    """Over all ways to take one option in each state."""
    tried = [evaluate(dict(zip(options, choice, strict=True)), never) for choice in product(*options.values())]
    return {s: pick(values[s] for values in tried) for s in options}


class Brute:
    """`height` is a potential: no outcome gains more than the height that it climbs."""

    def __init__(self, rows, ends, terminal, height=None, floor=None, final=None):
        self.ends, self.terminal, self.height, self.floor = ends, terminal, height, floor
        self.final = final if final is not None else floor or 0
        self.actions = {}
        for state, action, *outcome in rows:
            if state not in ends:
                self.actions.setdefault(state, {}).setdefault(action, []).append(outcome)
        self.level = cache(self._level)

    def options(self, states, outside):
        """`outside` gives the worth of an outcome, but for that of a next state which is one of the unknowns."""
        found = {}
        for state in states:
            found[state] = []
            for outcomes in self.actions[state].values():
                constant, moves = 0, {}
                for target, chance, gain in outcomes:
                    worth, stays = outside(state, target, gain)
                    constant += chance * worth
                    moves |= {target: moves.get(target, 0) + chance} if stays else {}
                found[state].append((constant, moves))
        return found

    def means(self, pick=max):
        options = self.options(self.actions, lambda s, t, g: (g + self.terminal.get(t, 0), t not in self.ends))
        return optimum(options, -math.inf, pick)

    def chances_to_end(self, pick=max):
        return optimum(self.options(self.actions, lambda s, t, g: (t in self.ends, t not in self.ends)), 0, pick)

    def value(self, state, wealth, pick=max):
        return self._at(state, math.floor(wealth), pick, False)

    def shortfall(self, state, wealth):
        return self._at(state, wealth, max, True)

    def _at(self, state, wealth, pick, is_shortfall):
        if self.floor is not None and wealth < self.floor:
            return 0
        if state in self.ends:
            left = wealth + self.terminal.get(state, 0) - self.final
            return min(0, left) if is_shortfall else int(left >= 0)
        if (budget := wealth - self.height[state]) < -15:  # No run can end with anything left.
            return wealth + self.means()[state] if is_shortfall else 0
        return self.level(budget, pick, is_shortfall)[state]

    def _level(self, budget, pick, is_shortfall):
        alive = [s for s in self.actions if self.floor is None or budget + self.height[s] >= self.floor]

        def outside(state, target, gain):
            if target in alive and gain == self.height[target] - self.height[state]:
                return 0, True
            return self._at(target, budget + self.height[state] + gain, pick, is_shortfall), False

        return optimum(self.options(alive, outside), -math.inf if is_shortfall else 0, pick)

    def wealth(self, state, prob, pick=max, most=60):
        """None if it exceeds `most`."""
        return next((x for x in range(-20, most) if self.value(state, x, pick) >= prob), None)

    def cvar(self, state, risk):
        if (mean := self.means()[state]) == -math.inf:
            return mean
        best, wealth = -math.inf, -20
        while -wealth > best:
            best, wealth = max(best, self.shortfall(state, wealth) / risk - wealth), wealth + 1
        return best

    def in_floats(self, pick=max, is_shortfall=False, reach=60, sweeps=4000):
        """By state and wealth, from value iteration on a range. It comes from below, where runs that leave it lose."""
        wealths = range(-reach if self.floor is None else self.floor, reach + 1)
        low = -4.0 * reach if is_shortfall else 0.0
        values = {(s, x): low for s in self.actions for x in wealths}

        def at(state, wealth):
            if state in self.ends:
                return self._at(state, wealth, pick, is_shortfall)
            return values.get((state, min(wealth, reach)), low)

        for _ in range(sweeps):
            moved = 0
            for (state, x), old in values.items():
                new = pick(sum(float(p) * at(t, x + g) for t, p, g in each) for each in self.actions[state].values())
                values[state, x], moved = max(new, old), max(moved, new - old)
            if moved < 1e-9:
                return values
        return None


def over_steps(rows, ends, terminal, horizon, floor=None, final=None, pick=max, factor=lambda row, wealth: 1):
    """Val with a horizon, as a function of state and wealth, by the tree of all runs."""
    least = final if final is not None else floor or 0

    @cache
    def value(state, wealth, left=horizon):
        if floor is not None and wealth < floor:
            return 0
        if state in ends or not left:
            return int(wealth + terminal.get(state, 0) >= least)
        worths = {}
        for row in (row for row in rows if row[0] == state):
            later = value(row[2], factor(row, wealth) * wealth + row[4], left - 1)
            worths[row[1]] = worths.get(row[1], 0) + row[3] * later
        return pick(worths.values())

    return value
