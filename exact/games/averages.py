"""Mean-payoff games, solved through a discounted game and a solvency MDP: the link that the paper's abstract draws.

As the discount d tends to 1, a state's r0 + d r1 + d² r2 + ... is mean / (1 - d) + bias + o(1). So from some d on, the
optimal moves are optimal for the mean and, among those, for the bias. These two numbers are the proof.
"""

from __future__ import annotations

from gmpy2 import lcm, mpq

from proofs_check.rationals import digits

from ..budget import Budget
from ..certificate import Certificate, Certified, Json
from ..certificate.claims import GameTable
from ..errors import enforce, expect
from ..fixed_points.bounds import solve_bounds
from ..fixed_points.certified import Bounds, certify_bounds
from ..model import ByName, arena_of
from ..numbers import Number
from ..progress import watched
from .game import Game, certify_game
from .reductions import to_model


class MeanPayoff(Certified):
    """The long-run average rewards of a game, as `mean_payoff` returns them.

    Attributes
    ----------
    value, move : dict
        By state, the mean payoff and an optimal next state.
    certificate : Certificate
    discounted : Game
        The discounted game through which they were found.
    model : Model
        The solvency MDP made from that.
    bounds : Bounds
        Of that model.
    """

    def __init__(self, certificate: Certificate, discounted: Game, bounds: Bounds) -> None:
        super().__init__(certificate)
        self._rows = self._read.claim_as(GameTable, "a game").rows
        self.value = ByName({state: row.value[0] for state, row in self._rows.items()})
        self.move: dict[str, str] = ByName({state: row.move for state, row in self._rows.items()})
        self.discounted, self.model, self.bounds = discounted, bounds.certificate.model, bounds

    def to_json(self) -> Json:
        """What ``solvency game --mean-payoff --json`` prints."""
        states = {state: {"mean_payoff": str(row.value[0]), "move": row.move} for state, row in self._rows.items()}
        return {"states": states, "notes": list(self.certificate.notes)}

    def __repr__(self) -> str:
        return f"<MeanPayoff of a game of {len(self.value)} states>"


@watched
def mean_payoff(game: Game, *, time_limit: Number | Budget | None = None) -> MeanPayoff:
    """The exact mean-payoff values of a game, whose own discount plays no part.

    Parameters
    ----------
    game : Game
    time_limit : number or Budget, optional
        Seconds. Then `OutOfBudget` is raised.

    Returns
    -------
    MeanPayoff

    References
    ----------
    The last paragraph of the paper's section 3.

    Examples
    --------
    >>> found = mean_payoff(Game({"a": {"player": 1, "moves": {"a": 1, "b": 5}}, "b": {"player": 2, "moves": ["a"]}}))
    >>> print(found.value["a"], found.move["a"], found.discounted.discount)
    5/2 b 0.99375
    """
    expect(game, Game, "exact.games.load")
    budget = Budget.of(time_limit)
    gap = _first_gap(game)
    while True:
        enforce("digits", digits(int(gap.denominator)), "The discount that settles the mean payoffs")
        discounted = game.with_discount(1 - gap)
        model = to_model(discounted)
        found = certify_bounds(model, solve_bounds(arena_of(model), budget), {})
        move = _optimal_moves(discounted, {state: -need for state, need in found.W1.items()})
        value = _means_and_biases(game, move)
        if all(value[state] == _best(game, state, value) for state in value):
            rows = {state: {"value": list(map(str, value[state])), "move": move[state]} for state in game.moves}
            return MeanPayoff(certify_game(game, "mean_payoff", rows), discounted, found)
        gap **= 2  # The biases can need a discount still closer to 1.


def _first_gap(game: Game) -> mpq:
    """Zwick and Paterson's 1 - d = 1 / (4 n³ W), for rewards scaled to integers of at most W. It settles the means."""
    rewards = [reward for moves in game.moves.values() for reward in moves.values()]
    largest = max(map(abs, rewards)) * lcm(*{reward.denominator for reward in rewards}) or mpq(1)
    return 1 / (4 * len(game.moves) ** 3 * largest)


def _optimal_moves(game: Game, value: dict[str, mpq]) -> dict[str, str]:
    """From the values of the model's states. Any others are player 2's, and move only to those."""
    move = {}
    for state in sorted(game.moves, key=value.__contains__):
        worth = {target: reward + value[target] for target, reward in game.moves[state].items()}
        move[state] = (max if game.player[state] == 1 else min)(worth, key=worth.__getitem__)
        value[state] = game.discount.a * worth[move[state]]
    return move


def _means_and_biases(game: Game, move: dict[str, str]) -> dict[str, tuple[mpq, mpq]]:
    """Under the moves, bias(s) = reward - mean + bias(next state), and the biases on a cycle sum to 0."""
    value: dict[str, tuple[mpq, mpq]] = {}
    for state in move:
        path: dict[str, mpq] = {}
        while state not in value and state not in path:
            path[state], state = game.moves[state][move[state]], move[state]
        if state not in value:
            cycle = list(path.values())[list(path).index(state) :]
            mean = sum(cycle) / len(cycle)
            value[state] = mean, -sum(k * (reward - mean) for k, reward in enumerate(cycle)) / len(cycle)
        for earlier in reversed(path):
            mean, bias = value[move[earlier]]
            value[earlier] = mean, path[earlier] - mean + bias
    return value


def _best(game: Game, state: str, value: dict[str, tuple[mpq, mpq]]) -> tuple[mpq, mpq]:
    worths = [(value[t][0], reward - value[t][0] + value[t][1]) for t, reward in game.moves[state].items()]
    return max(worths) if game.player[state] == 1 else min(worths)
