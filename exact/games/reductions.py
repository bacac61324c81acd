"""The paper's two reductions. In both, the value of a game's state is -W1 of the model's state of the same name.

Winning with probability 1 means winning on every run that can occur, so chance may as well be an opponent.
"""

from gmpy2 import mpq

from ..budget import Budget
from ..certificate import Json
from ..errors import InputError, expect, show
from ..fixed_points.bounds import Vectors, extremes, groups_of
from ..model import Model, Outcomes, arena_of
from ..model.requirements import require_interest
from .game import Game
from .solving import optimal_play, pair
from .surds import Surd


def from_model(model: Model) -> Game:
    """The game in which player 1 picks an action and player 2, in the state "(s, a)", picks its outcome.

    A step of the model takes two moves, so the discount is √β. The gain is the reward of player 2's move.

    Parameters
    ----------
    model : Model

    Returns
    -------
    Game
        In it, each state of the model has the value -W1.

    References
    ----------
    The paper's appendix A.3.

    Examples
    --------
    >>> import exact
    >>> game = from_model(exact.load("example:running"))
    >>> print(game, exact.games.solve(game).value["s0"])
    <Game: 7 states, 9 moves, discount sqrt(0.5)> 2
    """
    expect(model, Model, "exact.load")
    require_interest(model, "A game")
    return _game_of(model)[0]


def to_model(game: Game) -> Model:
    """A solvency MDP in which player 2's moves are made at random.

    If the players alternate, this is the paper's model: its states are those of player 1, a step is two moves, and
    the discount is d². Otherwise it keeps every state, a step is one move, and the discount d must be rational.

    Parameters
    ----------
    game : Game

    Returns
    -------
    Model
        In it, each state has W1 equal to minus the game's value.

    References
    ----------
    The paper's appendix A.3.

    Examples
    --------
    >>> import exact
    >>> game = Game({"a": {"player": 1, "moves": {"b": 3}}, "b": {"player": 2, "moves": ["a"]}}, "1/2")
    >>> print(to_model(game), exact.bounds(to_model(game)).W1["a"], exact.games.solve(game).value["a"])
    <Model: 1 state, 1 outcome, interest 4> -2 2
    """
    expect(game, Game, "exact.games.load")
    d, rows = game.discount, []
    if game.alternates:
        for state in (s for s, player in game.player.items() if player == 1):
            for action, first in game.moves[state].items():
                if first and d.b:
                    raise InputError(
                        f"The model's gain from {show(state)} would be irrational: with discount {d}, only the moves"
                        " of player 2 may have rewards."
                    )
                replies, early = game.moves[action], (first / d).a
                rows += [(state, action, t, mpq(1, len(replies)), early + reward) for t, reward in replies.items()]
        return Model(rows, discount=(d * d).a, notes=game.notes)
    if d.b:
        raise InputError(f"The model's interest would be irrational: with discount {d}, the players must alternate.")
    for state, moves in game.moves.items():
        for target, reward in moves.items():
            action, chance = (target, mpq(1)) if game.player[state] == 1 else ("wait", mpq(1, len(moves)))
            rows.append((state, action, target, chance, reward))
    return Model(rows, discount=d.a, notes=game.notes)


def bounds_by_game(model: Model, budget: Budget) -> tuple[Vectors, Json]:
    """The bounds with W1 from the paper's game, and the proof that holds the values of that."""
    game, names = _game_of(model)
    value, move = optimal_play(game, "strategy", budget)
    sure = {state: -value[state].a for state in model.states}
    action = {s: next(a for a, name in names[s].items() if name == move[s]) for s in model.states}
    proof = {
        state: {"value": pair(value[state]), "actions": {a: pair(value[name]) for a, name in names[state].items()}}
        for state in model.states
    }
    low, high = extremes(arena_of(model), groups_of(arena_of(model)), budget)
    return Vectors(low, sure, high, action), {"game": proof}


def _game_of(model: Model) -> tuple[Game, dict[str, dict[str, str]]]:
    """The game, and the name in it of each state's actions."""
    states: Json = dict.fromkeys(model.states)
    names: dict[str, dict[str, str]] = {state: {} for state in model.states}
    for state, table in arena_of(model).actions.items():
        for action, outcomes in table.items():
            name = f"({state}, {action})"
            while name in states:
                name += "'"
            names[state][action] = name
            states[name] = {"player": 2, "moves": _worst_gains(outcomes)}
        states[state] = {"player": 1, "moves": list(names[state].values())}
    return Game(states, Surd(0, 1, model.discount), notes=model.notes), names


def _worst_gains(outcomes: Outcomes) -> dict[str, mpq]:
    """Of the outcomes with one next state, player 2 only ever wants the one with the least gain."""
    moves: dict[str, mpq] = {}
    for o in outcomes:
        moves[o.target] = min(o.gain, moves.get(o.target, o.gain))
    return moves
