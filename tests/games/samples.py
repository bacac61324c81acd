"""Random games, and their values by enumeration of all memoryless strategies."""

import random
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import product

from exact.games import Game

SMALL = {"a": {"player": 1, "moves": {"a": 1, "b": 5}}, "b": {"player": 2, "moves": {"a": 0, "b": 2}}}
CLOSE = Fraction(1, 10**40)


def random_game(seed, discount=None, *, alternating=False, size=5):
    """Alternating games have the paper's form, with rewards on states."""
    rng = random.Random(seed)
    count = rng.randint(2, size)
    players = [1, 2, *(rng.randint(1, 2) for _ in range(count - 2))]
    states = {}
    for state, player in enumerate(players):
        allowed = [t for t in range(count) if not alternating or players[t] != player]
        targets = rng.sample(allowed, rng.randint(1, min(3, len(allowed))))
        if alternating:
            states[state] = {"player": player, "reward": rng.randint(-5, 5), "moves": targets}
        else:
            states[state] = {"player": player, "moves": {t: Fraction(rng.randint(-6, 6), 2) for t in targets}}
    return Game(states, discount)


def nearly(surd):
    """A fraction that agrees with a + b√β to about 80 digits, by the standard library's square root."""
    a, b, beta = (Fraction(str(part)) for part in (surd.a, surd.b, surd.beta))
    with localcontext(prec=80):
        return a + b * Fraction((Decimal(beta.numerator) / beta.denominator).sqrt())


def discounted(game):
    """The payoff of a path into a cycle, with the first reward discounted."""
    d = nearly(game.discount)

    def payoff(rewards, k):
        terms = [reward * d ** (i + 1) for i, reward in enumerate(rewards)]
        return sum(terms[:k]) + sum(terms[k:]) / (1 - d ** (len(rewards) - k))

    return payoff


def average(rewards, k):
    return sum(rewards[k:]) / len(rewards[k:])


def minimax(game, payoff, fixed=None):
    """The value of each state, when the states in `fixed` have only the given move."""
    options = {s: [fixed[s]] if s in (fixed or {}) else list(moves) for s, moves in game.moves.items()}

    def strategies(player):
        owned = [s for s in options if game.player[s] == player]
        return [dict(zip(owned, picks, strict=True)) for picks in product(*map(options.get, owned))]

    def play(state, move):
        path = []
        while state not in path:
            path.append(state)
            state = move[state]
        return payoff([Fraction(str(game.moves[s][move[s]])) for s in path], path.index(state))

    return {s: max(min(play(s, one | two) for two in strategies(2)) for one in strategies(1)) for s in options}


def guarantees(game, payoff, move):
    """The values of the game, and what each player's moves secure against every reply."""
    own = ({s: t for s, t in move.items() if game.player[s] == player} for player in (1, 2))
    return [minimax(game, payoff, fixed) for fixed in ({}, *own)]
