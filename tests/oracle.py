"""Slow, plain answers to compare with. It uses the standard library and nothing of the search."""

from fractions import Fraction
from functools import cache
from itertools import product


def fraction(number):
    return Fraction(str(number))


class Oracle:
    def __init__(self, model):
        self.rho = fraction(model.interest)
        self.actions = {
            s: [[(t, fraction(p), fraction(g)) for t, p, g in outcomes] for outcomes in table.values()]
            for s, table in model.actions.items()
        }
        self.states = list(self.actions)
        # Enumerate every way to fix an action and an outcome in each state.
        needs = [
            [self._need(dict(zip(self.states, edges, strict=True))) for edges in product(*choice)]
            for choice in product(*self.actions.values())
        ]
        self.L, self.W1, self.U = (
            {s: outer(inner(need[s] for need in group) for group in needs) for s in self.states}
            for outer, inner in ((min, min), (min, max), (max, max))
        )
        self.value = cache(self._value)
        self.finite = cache(self._finite)

    def _need(self, edge):
        """Minus the discounted sum of each state's only run: a path, then a geometric series of cycles."""
        need = {}
        for start in self.states:
            path, state = [], start
            while state not in path:
                path.append(state)
                state = edge[state][0]
            terms = [edge[s][2] / self.rho ** (i + 1) for i, s in enumerate(path)]
            k = path.index(state)
            need[start] = -sum(terms[:k]) - sum(terms[k:]) / (1 - self.rho ** (k - len(path)))
        return need

    def _value(self, state, wealth, depth):
        """Bounds on Val from the tree of that depth, whose open leaves count 0 and 1."""
        wealth = fraction(wealth)
        if wealth >= self.W1[state]:
            return 1, 1
        if wealth < self.L[state]:
            return 0, 0
        if depth == 0:
            return 0, 1
        rows = [
            [(p, self.value(t, self.rho * wealth + g, depth - 1)) for t, p, g in outcomes]
            for outcomes in self.actions[state]
        ]
        return tuple(max(sum(p * ends[side] for p, ends in row) for row in rows) for side in (0, 1))

    def _finite(self, state, level, horizon):
        """The best probability that the first `horizon` rewards, the first undiscounted, reach `level`."""
        if horizon == 0:
            return int(level <= 0)
        return max(
            sum(p * self.finite(t, (fraction(level) - g) * self.rho, horizon - 1) for t, p, g in outcomes)
            for outcomes in self.actions[state]
        )

    def allows_wealth(self, state, prob, lower, upper, depth=9):
        """False if the tree proves that W(state, prob) lies outside [lower, upper]."""
        prob, just_below = fraction(prob), fraction(lower) - Fraction(1, 10**40)
        return self.value(state, fraction(upper), depth)[1] >= prob > self.value(state, just_below, depth)[0]
