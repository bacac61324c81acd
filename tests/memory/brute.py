"""Seeded models, policies with memory and random starts, with the law of their runs by enumeration in fractions."""

import random
from collections import Counter
from fractions import Fraction

import exact

STATES, ACTIONS, MEMORIES = range(3), "ab", range(3)


class Case:
    """`act` and `update` are those of a `Controller`. `policy` is the same in the form that the seed picks."""

    def __init__(self, seed, general=False):
        dice = self.dice = random.Random(seed)
        self.rho = Fraction(dice.choice(["1", "3/2", "2"]))
        self.floor = dice.choice([None, -2, Fraction(1, 2)]) if general else None
        self.debt = dice.choice([None, Fraction(5, 2)]) if general else None
        own = general and dice.random() < 0.4
        self.table = {
            (s, a): [
                (dice.choice(STATES), p, dice.randint(-3, 3), dice.choice([Fraction(4, 5), 2]) if own else self.rho)
                for p in self.chances(dice.randint(1, 3))
            ]
            for s in STATES
            for a in ACTIONS[: 1 if s == 2 and seed % 2 else 2]
        }
        rows = [(*key, *outcome[: 3 + own]) for key, outcomes in self.table.items() for outcome in outcomes]
        self.model = exact.Model(rows, None if own else self.rho, floor=self.floor, debt_interest=self.debt)
        self.mixes = {(s, m): self.mixture(s) for s in STATES for m in MEMORIES}
        self.sort = ["controller", "schedule", "stationary"][seed % 3]
        self.nexts = {}
        drawn = self.sort == "stationary" or dice.random() < 0.5
        self.start = dict(zip(dice.sample(STATES, 2), self.chances(2), strict=True)) if drawn else {0: Fraction(1)}
        self.state = self.start if drawn else 0

    def chances(self, count):
        weights = [self.dice.randint(1, 3) for _ in range(count)]
        return [Fraction(weight, sum(weights)) for weight in weights]

    def mixture(self, state):
        actions = [a for a in ACTIONS if (state, a) in self.table]
        actions = self.dice.sample(actions, self.dice.randint(1, len(actions)))
        return dict(zip(actions, self.chances(len(actions)), strict=True))

    def act(self, state, memory):
        return self.mixes[state, memory]

    def update(self, state, memory, action, target, gain):
        if self.sort != "controller":
            return min(memory + 1, MEMORIES[-1]) if self.sort == "schedule" else 0
        return random.Random(f"{state} {memory} {action} {target} {gain}").choice(MEMORIES)

    @property
    def policy(self):
        steps = [{s: self.mixes[s, m] for s in STATES} for m in MEMORIES]
        return {"controller": exact.Controller(0, self.act, self.update), "schedule": steps}.get(self.sort, steps[0])

    def runs(self, steps):
        """The chance of each sequence of (gain, factor)."""
        law = Counter({(state, 0, ()): chance for state, chance in self.start.items()})
        for _ in range(steps):
            law, before = Counter(), law
            for (state, memory, path), chance in before.items():
                for action, weight in self.act(state, memory).items():
                    for target, p, gain, factor in self.table[state, action]:
                        following = self.update(state, memory, action, target, gain)
                        law[target, following, (*path, (gain, factor))] += chance * weight * p
        paths = Counter()
        for (*_, path), chance in law.items():
            paths[path] += chance
        return paths

    def returns(self, steps):
        """Pairs (return, chance), from the worst on."""
        law = Counter()
        for path, chance in self.runs(steps).items():
            law[sum(gain / self.rho**k for k, (gain, _) in enumerate(path))] += chance
        return sorted(law.items())

    def needs(self, steps):
        """Pairs (the least wealth with which a run is solvent, chance), from the least on."""
        law = Counter()
        for path, chance in self.runs(steps).items():
            need = Fraction(self.floor or 0)
            for gain, factor in reversed(path):
                need = (need - gain) / (self.debt if self.debt and need < gain else factor)
                need = need if self.floor is None else max(need, self.floor)
            law[need] += chance
        return sorted(law.items())


def mean(law):
    return sum(x * p for x, p in law)


def quantile(law, share, strictly=False):
    """The first number at which the chances add up to the share, or to more than it."""
    total = 0
    for x, p in law:
        if (total := total + p) > share or (total == share and not strictly):
            return x


def tail_mean(law, risk):
    edge = quantile(law, risk)
    return edge + sum(p * (x - edge) for x, p in law if x < edge) / risk
