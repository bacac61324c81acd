"""Single runs of a strategy, with exact wealth. The model's own bounds say when one is won or lost."""

from __future__ import annotations

import math
import random
from bisect import bisect_right
from functools import cache
from itertools import accumulate, groupby
from typing import Literal, NamedTuple

from gmpy2 import mpq

from ..budget import Budget
from ..fixed_points.bounds import solve_bounds
from ..fixed_points.certified import Bounds
from ..model import Model, Outcome, arena_of
from ..model.horizon import layered
from . import bounds
from .strategy import Rule, Strategy

End = Literal["won", "lost", "open"]


class Path(NamedTuple):
    """One run. ``actions[k]`` was taken in ``states[k]`` with ``wealths[k]``, so there is one action fewer."""

    states: list[str]
    wealths: list[mpq]
    actions: list[str]
    end: End


class _Lottery(NamedTuple):
    """Outcome i is drawn when a uniform integer below ``edges[-1]`` is below ``edges[i]`` and no earlier edge."""

    edges: list[int]
    outcomes: list[tuple[str, Outcome]]  # Each with its action.

    @classmethod
    def of(cls, model: Model, rules: list[Rule]) -> _Lottery:
        drawn = [(rule, outcome) for rule in rules for outcome in arena_of(model).actions[rule.state][rule.action]]
        chances = [rule.probability * outcome.probability for rule, outcome in drawn]
        scale = math.lcm(*(int(chance.denominator) for chance in chances))
        edges = list(accumulate(int(chance * scale) for chance in chances))
        return cls(edges, [(rule.action, outcome) for rule, outcome in drawn])


class Player:
    """Plays from the strategy's table, the same one that a user gets."""

    def __init__(self, strategy: Strategy, state: str, dice: random.Random, budget: Budget) -> None:
        self.strategy, self.dice, self.budget = strategy, dice, budget
        self.part = strategy.model.reachable_from(state)
        gains = [row[4] for row in self.part.rows()]
        self.gains = min(gains), max(gains)
        self.bounds = None if strategy._layered else bounds(self.part, time_limit=budget)
        has_layers = strategy.horizon and not self.part.is_plain  # In a plain model, `_posts` has a closed form.
        self.layers = solve_bounds(layered(arena_of(self.part), strategy.horizon or 0), budget) if has_layers else None
        self.safe = {} if self.bounds is None else self._safe(self.bounds)
        self.debt = 0.0, 0.0  # The least and the most that the last run leaves unpaid, as a wealth at its start.
        self.choices, self.posts = cache(self._choices), cache(self._posts)

    def play(self, state: str, wealth: mpq, most: int, record: bool) -> Path | None:
        """One run, or None if time ran out during it."""
        states, wealths, actions = [state], [wealth], list[str]()
        timed, draw = self.strategy.horizon is not None, self.dice.randrange
        for step in range(most + 1):
            if step % 64 == 0 and self.budget.spent():
                return None
            lost_below, won_from = self.posts(state, step * timed)
            is_over = wealth >= won_from or step == most or step == self.strategy.horizon
            if self.strategy._of_shortfall and is_over:
                least, worst = (
                    float(max(0, need - wealth) / self.part.interest**step) for need in (lost_below, won_from)
                )
                self.debt = min(least, worst), worst
            if not lost_below <= wealth < won_from and (is_over or not self.strategy._of_shortfall):
                return Path(states, wealths, actions, "lost" if wealth < lost_below else "won")
            if step < most:
                starts, lotteries = self.choices(state, step * timed)
                edges, outcomes = lotteries[bisect_right(starts, wealth)]
                action, move = outcomes[bisect_right(edges, draw(edges[-1]))]
                state, wealth = move.target, move.after(wealth)
                if record:
                    states.append(state)
                    wealths.append(wealth)
                    actions.append(action)
        return Path(states, wealths, actions, "open")

    def _choices(self, state: str, step: int) -> tuple[list[mpq], list[_Lottery]]:
        ranges = [list(rules) for _, rules in groupby(self.strategy.table(state, step), lambda rule: rule.start)]
        model = self.strategy.certificate.model
        return [rules[0].start for rules in ranges[1:]], [_Lottery.of(model, rules) for rules in ranges]

    def _posts(self, state: str, step: int) -> tuple[mpq, mpq]:
        """The wealth below which the run is surely lost, and the wealth from which it is surely won."""
        horizon = self.strategy.horizon
        if self.layers is not None:
            key = "end" if step == horizon else f"{step}:{state}"
            return self.layers.L[key], self.layers.U[key]
        if horizon is None and self.bounds is not None:
            return self.bounds.L[state], self.safe[state]
        # A run wins if it ends with no debt. A gain of 1 in each remaining step is worth this much now.
        interest, left = self.part.interest, (horizon or 0) - step
        annuity = (1 - interest**-left) / (interest - 1) if interest != 1 else left
        won_from = -self.gains[0] * annuity
        if self.bounds is not None:  # Solvent for ever with the shift taken off means no debt at the horizon.
            won_from = min(won_from, self.safe[state] + self.strategy._shift(step))
        return -self.gains[1] * annuity, won_from

    def _safe(self, known: Bounds) -> dict[str, mpq]:
        """W1 if the strategy never lets wealth fall below W1 once it is there, and otherwise U."""
        if "policy" in self.strategy._claim:
            return known.U
        shift = self.strategy._shift(0)
        for state, sure in known.W1.items():
            for rule in self.strategy.table(state, 0):
                least = sure if rule.start is None else max(sure, rule.start - shift)
                if (rule.stop is None or least < rule.stop - shift) and any(
                    move.after(least) < known.W1[move.target]
                    for move in arena_of(self.part).actions[state][rule.action]
                ):
                    return known.U
        return known.W1
