"""Single runs of a strategy, with exact wealth. The model's own bounds say when one is won or lost."""

from __future__ import annotations

import math
import random
from bisect import bisect_right
from collections.abc import Mapping
from functools import cache
from itertools import accumulate, groupby
from typing import Literal, NamedTuple

from gmpy2 import mpq

from ..budget import Budget
from ..certificate import accepted
from ..certificate.claims import BoundsRow
from ..fixed_points.certified import proved_bounds
from ..model import Arena, Model, Outcome, arena_of
from ..model.ends import leading_to
from .strategy import Rule, Strategy, played_model, proof_of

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
    def of(cls, arena: Arena, rules: list[Rule]) -> _Lottery:
        drawn = [(rule, outcome) for rule in rules for outcome in arena.actions[rule.state][rule.action]]
        chances = [rule.probability * outcome.probability for rule, outcome in drawn]
        return cls(_edges(chances), [(rule.action, outcome) for rule, outcome in drawn])


def _edges(chances: list[mpq]) -> list[int]:
    scale = math.lcm(*(int(chance.denominator) for chance in chances))
    return list(accumulate(int(chance * scale) for chance in chances))


def unit_of(model: Model, wealth: mpq) -> mpq:
    """A power of two in which the debts of runs fit a float, however large or small the gains are."""
    size = max(abs(wealth), *(abs(o.gain) for *_, o in arena_of(model).outcomes())) or mpq(1)
    return mpq(2) ** (size.numerator.bit_length() - size.denominator.bit_length())


class Player:
    """Plays from the strategy's table, the same one that a user gets."""

    def __init__(
        self, strategy: Strategy, start: str | Mapping[str, mpq], wealth: mpq, dice: random.Random, budget: Budget
    ) -> None:
        """Runs start with that wealth in that state, or in one that is drawn with those chances."""
        self.strategy, self.dice, self.budget, self.wealth = strategy, dice, budget, wealth
        chances = {start: mpq(1)} if isinstance(start, str) else start
        self.starts, self.start_edges = list(chances), _edges(list(chances.values()))
        self.proof, self.choices, self.debt = proof_of(strategy), cache(self._choices), (0.0, 0.0)
        self.part = played_model(strategy).reachable_from(*chances)
        # `debt` is the least and the most that the last run leaves unpaid, as a wealth at its start and in this unit.
        self.unit, self.ends = unit_of(self.part, wealth), arena_of(self.part).stopping.stops.ends or frozenset()
        self.need = arena_of(self.part).as_checked().need
        self._prepare()

    def _prepare(self) -> None:
        strategy, budget = self.strategy, self.budget
        gains = [row[4] for row in self.part.rows()]
        self.gains = min(gains), max(gains)
        self.bounds, self.layers, self.safe = None, None, dict[str, mpq]()
        if not self.proof.has_layers:
            known = proved_bounds(self.part, budget=budget)
            self.bounds = {state: known.row(state, 0) for state in self.part.states}
            self.safe = self._safe(self.bounds)
        elif not self.part.is_plain:  # In a plain model, `_posts` has a closed form.
            self.layers = proved_bounds(self.part, strategy.horizon, budget)
        self.posts = cache(self._posts)

    def _first_state(self) -> str:
        drawn = self.dice.randrange(self.start_edges[-1]) if len(self.starts) > 1 else 0
        return self.starts[bisect_right(self.start_edges, drawn)]

    def play(self, most: int, record: bool) -> Path | None:
        """One run, or None if time ran out during it."""
        states, wealths, actions = [state := self._first_state()], [wealth := self.wealth], list[str]()
        timed, draw = self.strategy.horizon is not None, self.dice.randrange
        for step in range(most + 1):
            if step % 64 == 0 and self.budget.spent():
                return None
            if end := self._end(state, wealth, step, most):
                return Path(states, wealths, actions, end)
            if step < most:
                edges, outcomes = self._lottery(state, wealth, step * timed)
                action, move = outcomes[bisect_right(edges, draw(edges[-1]))]
                state, wealth = move.target, move.after(wealth)
                if record:
                    states.append(state)
                    wealths.append(wealth)
                    actions.append(action)
        return Path(states, wealths, actions, "open")

    def _end(self, state: str, wealth: mpq, step: int, most: int) -> End | None:
        """How the run ends, if that is certain here. It also sets `debt`."""
        horizon = self.strategy.horizon
        lost_below, won_from = self.posts(state, 0 if horizon is None else step)
        is_over = wealth >= won_from or step in (most, horizon)
        if self.proof.of_shortfall and is_over:
            least, worst = (max(0, need - wealth) / self.part.interest**step for need in (lost_below, won_from))
            least, worst = float(least / self.unit), float(worst / self.unit)
            self.debt = min(least, worst), worst
        if not lost_below <= wealth < won_from and (is_over or not self.proof.of_shortfall):
            return "lost" if wealth < lost_below else "won"
        return None

    def _lottery(self, state: str, wealth: mpq, step: int) -> _Lottery:
        starts, lotteries = self.choices(state, step)
        return lotteries[bisect_right(starts, wealth)]

    def _choices(self, state: str, step: int) -> tuple[list[mpq], list[_Lottery]]:
        ranges = [list(rules) for _, rules in groupby(self.strategy.table(state, step), lambda rule: rule.start)]
        arena = arena_of(self.part if state in self.ends else self.strategy.certificate.model)
        return [rules[0].start for rules in ranges[1:]], [_Lottery.of(arena, rules) for rules in ranges]

    def _posts(self, state: str, step: int) -> tuple[mpq, mpq]:
        """The wealth below which the run is surely lost, and the wealth from which it is surely won."""
        horizon = self.strategy.horizon
        if state in self.ends or (step == horizon and self.layers is not None):
            return self.need(state), self.need(state)
        if self.layers is not None:
            row = self.layers.row(state, step)
            return row.L, row.U
        if horizon is None and self.bounds is not None:
            return self.bounds[state].L, self.safe[state]
        # A run wins if it ends with no debt. A gain of 1 in each remaining step is worth this much now.
        interest, left = self.part.interest, (horizon or 0) - step
        annuity = (1 - interest**-left) / (interest - 1) if interest != 1 else left
        won_from = -self.gains[0] * annuity
        if self.bounds is not None:  # Solvent for ever with the shift taken off means no debt at the horizon.
            won_from = min(won_from, self.safe[state] + self.proof.shift(step))
        return -self.gains[1] * annuity, won_from

    def _safe(self, known: dict[str, BoundsRow]) -> dict[str, mpq]:
        """W1 if the strategy never lets wealth fall below W1 once it is there, and otherwise U."""
        shift, actions = self.proof.shift(0), arena_of(self.part).actions

        def slips(rule: Rule) -> bool:
            least = known[rule.state].W1 if rule.start is None else max(known[rule.state].W1, rule.start - shift)
            is_played = rule.stop is None or least < rule.stop - shift
            return is_played and any(o.after(least) < known[o.target].W1 for o in actions[rule.state][rule.action])

        is_given = accepted(self.strategy.certificate).policy is not None
        may_slip = is_given or any(slips(rule) for state in known for rule in self.strategy.table(state, 0))
        return {state: row.U if may_slip else row.W1 for state, row in known.items()}


class EndingPlayer(Player):
    """Where runs must end. One is lost before its end only if it is plain that it can no longer win."""

    def _prepare(self) -> None:
        arena = arena_of(self.part)
        self.hopeful, self.least = leading_to(arena, self.ends), arena.stopping.floor
        only_loses = arena.factors == {1} and all(o.gain <= 0 for s, _, o in arena.outcomes() if s not in self.ends)
        if only_loses and self.ends and not self.proof.of_shortfall:
            self.least = min(map(self.need, self.ends))

    def play(self, most: int, record: bool) -> Path | None:
        self.since_chance, self.debt = set[tuple[str, mpq]](), (0.0, math.inf)
        return super().play(most, record)

    def _end(self, state: str, wealth: mpq, step: int, most: int) -> End | None:
        if state in self.ends:
            self.debt = (float(max(0, self.need(state) - wealth) / self.unit),) * 2
            return "won" if wealth >= self.need(state) else "lost"
        is_ruined = self.least is not None and wealth < self.least
        return "lost" if state not in self.hopeful or is_ruined or (state, wealth) in self.since_chance else None

    def _lottery(self, state: str, wealth: mpq, step: int) -> _Lottery:
        """A run that comes back to a state and a wealth with no chance in between circles for ever."""
        lottery = super()._lottery(state, wealth, step)
        if len(lottery.edges) > 1:
            self.since_chance.clear()
        else:
            self.since_chance.add((state, wealth))
        return lottery


def player_of(
    strategy: Strategy, start: str | Mapping[str, mpq], wealth: mpq, dice: random.Random, budget: Budget
) -> Player:
    sort = EndingPlayer if accepted(strategy.certificate).stopping.must_end else Player
    return sort(strategy, start, wealth, dice, budget)
