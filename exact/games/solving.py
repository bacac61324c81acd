"""The values of a discounted game: the one solution of V(s) = best over moves of d * (reward + V(next state)).

Once each state has one move, every run is a path into a cycle, whose value has a closed form. Both methods end with
such a choice of moves whose values solve the equation.
"""

from __future__ import annotations

from gmpy2 import mpq

from proofs_check.rationals import digits
from proofs_check.sizes import limit

from ..budget import Budget
from ..certificate import Certificate, Certified, Json
from ..certificate.claims import GameTable
from ..display import html_block
from ..errors import InputError, check_method, expect, in_python, show
from ..fixed_points.bounds import Groups, iterate
from ..fixed_points.cycles import Edge, lasso_values
from ..model import ByName
from ..numbers import Number
from ..progress import watched
from .game import Game, certify_game
from .surds import Surd, readable

METHODS = ("strategy", "zwick-paterson")


class GameSolution(Certified):
    """The values of a discounted game, and a pair of optimal memoryless strategies.

    Parameters
    ----------
    certificate : Certificate
        Of a claim about a game.

    Attributes
    ----------
    value : dict
        By state, a `Surd`.
    move : dict
        By state, the next state that its owner picks.
    notes : tuple of str
    """

    def __init__(self, certificate: Certificate) -> None:
        super().__init__(certificate)
        self._beta = self._read.claim_as(GameTable, "a game").beta
        rows = self._rows()
        self.value = ByName({state: value for state, value, _ in rows})
        self.move = ByName({state: move for state, _, move in rows})

    def _rows(self) -> list[tuple[str, Surd, str]]:
        rows = self._read.claim_as(GameTable, "a game").rows
        return [(state, Surd(*row.value, self._beta), row.move) for state, row in rows.items()]

    def to_json(self) -> Json:
        """What ``solvency game --json`` prints."""
        states = {}
        for state, value, move in self._rows():
            lower, upper = value.enclosure(mpq(1, 10**12))
            states[state] = {"value": pair(value), "lower": str(lower), "upper": str(upper), "move": move}
        return {"discount_squared": str(self._beta), "states": states, "notes": list(self.certificate.notes)}

    def __repr__(self) -> str:
        return f"<Solution of a game of {len(self.value)} states>"

    def _repr_html_(self) -> str:
        rows = ([show(state), readable(value), show(move)] for state, value, move in self._rows())
        return html_block("Values of the game", ("state", "value", "move"), rows, self._remarks())


@watched
def solve(game: Game, *, method: str = "strategy", time_limit: Number | Budget | None = None) -> GameSolution:
    """The exact values of a discounted game, and optimal strategies for both players.

    Parameters
    ----------
    game : Game
    method : {"strategy", "zwick-paterson"}
        Strategy iteration, or the pseudo-polynomial value iteration that the paper cites.
    time_limit : number or Budget, optional
        Seconds. Then `OutOfBudget` is raised.

    Returns
    -------
    Solution

    References
    ----------
    The paper's section 3.

    Examples
    --------
    >>> game = Game({"a": {"player": 1, "moves": {"a": 1, "b": 5}}, "b": {"player": 2, "moves": ["a"]}}, "sqrt(1/2)")
    >>> found = solve(game)
    >>> print(found.value["a"], "by moving to", found.move["a"])
    10 * sqrt(0.5) by moving to b
    """
    expect(game, Game, "exact.games.load")
    value, move = optimal_play(game, method, Budget.of(time_limit))
    return GameSolution(certify_game(game, "game", {s: {"value": pair(value[s]), "move": move[s]} for s in value}))


def optimal_play(game: Game, method: str, budget: Budget) -> tuple[dict[str, Surd], dict[str, str]]:
    """Values and moves that the checker has yet to see.

    A value is minus the wealth that the same run needs at interest 1/d. So player 1 picks a group of moves, as a
    strategy picks an action, and player 2 one of the group, as chance picks an outcome.
    """
    check_method(method, METHODS)
    budget.progress("improving the strategies")
    names, index = list(game.moves), {state: i for i, state in enumerate(game.moves)}
    moves = {s: [(index[t], reward) for t, reward in each.items()] for s, each in game.moves.items()}
    groups = [[[move] for move in each] if game.player[s] == 1 else [each] for s, each in moves.items()]
    rho = 1 / (game.discount if game.discount.b else game.discount.a)  # A plain rational is several times faster.
    needs, chosen = (
        iterate(groups, rho, max, budget)[::2] if method == "strategy" else _zwick_paterson(groups, rho, budget)
    )
    value = {state: Surd() - need for state, need in zip(names, needs, strict=True)}
    return value, {state: names[target] for state, (target, _) in zip(names, chosen, strict=True)}


def pair(value: Surd) -> list[str]:
    return [str(value.a), str(value.b)]


def _zwick_paterson(groups: Groups, rho: mpq, budget: Budget) -> tuple[list[mpq], list[Edge]]:
    """Iterate the equation from 0, and recover the exact values from the moves that the iterate prefers.

    After k steps the error is at most d**k * max|reward| / (1 - d). Once that is below half of what any wrong move
    loses, the preferred moves are optimal, which takes pseudo-polynomially many steps. Recovery is tried whenever k
    has doubled, so that the iteration need not run to the worst-case bound.
    """

    def improved(needs: list[mpq]) -> tuple[list[mpq], list[Edge]]:
        def need(move: Edge) -> mpq:
            return needs[move[0]] - move[1]

        chosen = [min((max(group, key=need) for group in table), key=need) for table in groups]
        return [need(move) * discount for move in chosen], chosen

    discount, needs, steps = 1 / rho, [mpq(0)] * len(groups), 0
    while True:
        budget.progress(f"iterating the game's equation, step {steps:,}")
        for _ in range(steps or 1):
            budget.insist()
            (needs, chosen), steps = improved(needs), steps + 1
        exact = lasso_values(chosen, rho)
        if improved(exact)[0] == exact:
            return exact, chosen
        if 2 * max(digits(int((Surd() + need).a.denominator)) for need in needs) > limit("digits"):
            raise InputError(
                f"After {steps:,} steps the iterates would exceed the limit digits={limit('digits')}, as the discount"
                " is close to 1. Use --method strategy, or raise the limit with --limit digits=N."
                + in_python('method="strategy", or exact.limits(digits=N)')
            )
