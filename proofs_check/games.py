"""Games of two players on a graph. Player 1 maximises and player 2 minimises; the discount is the root of beta."""

from collections.abc import Mapping
from functools import cmp_to_key
from typing import Any, NamedTuple

from .equations import Vector
from .errors import Rejected, show
from .model import Model, digest
from .rationals import Rational, rational, spell
from .reading import Json, array, mapping, one_of, record
from .sizes import enforce
from .words import enclosure, surd

Pair = tuple[Rational, Rational]  # As a discounted value, (a, b) is a + b * sqrt(beta).


class Turn(NamedTuple):
    player: str
    moves: list[tuple[Any, Rational]]  # Each is a next state and a reward.


def check_game(raw: object, claim: Json, proof: object) -> tuple[str, str, None]:
    """G1 to G5: check the values and moves that a claim gives a game. Return its words and hashes."""
    discounted = claim["kind"] == "game"
    fields = record(raw, "the game", ["states", "discount_squared"] if discounted else ["states"])
    beta = rational(fields["discount_squared"], "the discount's square") if discounted else None
    if beta is not None and not 0 < beta < 1:
        raise Rejected(f"the discount's square must lie in (0, 1), but is {spell(beta)}")
    game = _read_turns(mapping(fields["states"], "the game's states"))
    record(proof, "the proof", [])
    table = record(record(claim, "the claim", ["kind", "states"])["states"], "the claim's table", game)
    rows = {state: record(table[state], f"the claim about {show(state)}", ["value", "move"]) for state in game}
    value = {state: _pair(row["value"]) for state, row in rows.items()}
    lines = ["By mean payoff:" if beta is None else f"With discount sqrt({spell(beta)}), from the first reward on:"]
    for state, (player, moves) in game.items():
        move = one_of(rows[state]["move"], f"the move of {show(state)}", dict(moves))
        _check_turn(state, game[state], value, beta)
        _check_turn(state, Turn(player, [(move, dict(moves)[move])]), value, beta, f" under move {show(move)}")
        worth = surd(*value[state], beta) if beta and value[state][1] else enclosure(value[state][0], value[state][0])
        lines.append(f"State {show(state)} has value {worth}; player {player} attains it by moving to {show(move)}.")
    edges = sorted([s, player, t, spell(reward)] for s, (player, moves) in game.items() for t, reward in moves)
    return "\n".join(lines), digest(["game", None if beta is None else spell(beta), edges]), None


def check_game_of_model(model: Model, sure: Vector, raw: object) -> str:
    """R1 to R3: in the paper's game, player 1 picks an action and player 2 its outcome. A state's value is -W1."""
    game: dict[Any, Turn] = {}
    value: dict[Any, Pair] = {}
    beta = 1 / model.plain_interest("a game")
    for state, entry in record(raw, "the game's values", model.actions).items():
        row = record(entry, f"the game's values at {show(state)}", ["value", "actions"])
        game[state] = Turn("1", [((state, action), Rational(0)) for action in model.actions[state]])
        value[state] = a, b = _pair(row["value"])
        if sign(a + sure[state], b, beta) != 0:
            raise Rejected(f"the value of {show(state)} is {_spell((a, b), beta)}, which is not -W1")
        for action, pair in record(row["actions"], f"the actions of {show(state)}", model.actions[state]).items():
            game[state, action] = Turn("2", [(t, g) for t, _, g, *_ in model.actions[state][action]])
            value[state, action] = _pair(pair)
    for state, turn in game.items():
        _check_turn(state, turn, value, beta)
    return "In the paper's discounted game, each state has the value -W1."


def sign(a: Rational, b: Rational, beta: Rational) -> int:
    """The sign of a + b * sqrt(beta), square or not: x|x| is increasing, so apply it to a and to -b * sqrt(beta)."""
    difference = a * abs(a) + b * abs(b) * beta
    return (difference > 0) - (difference < 0)


def _check_turn(state: Any, turn: Turn, value: Mapping[Any, Pair], beta: Rational | None, under: str = "") -> None:
    """The state's value is that of the move which is best for its player."""
    if beta is None:  # A value is a mean payoff and a bias, and the mean payoff is compared first.
        worths = ((value[t][0], reward - value[t][0] + value[t][1]) for t, reward in turn.moves)
    else:  # sqrt(beta) * (reward + value of t)
        worths = ((beta * value[t][1], reward + value[t][0]) for t, reward in turn.moves)
    order = cmp_to_key(lambda x, y: _compare(x, y, beta))  # type: ignore[arg-type]
    best = max(worths, key=order) if turn.player == "1" else min(worths, key=order)
    if _compare(value[state], best, beta) != 0:
        what, claimed = f"the value of {show(state)}{under}", _spell(value[state], beta)
        raise Rejected(f"{what} is claimed to be {claimed}, but its equation gives {_spell(best, beta)}")


def _compare(x: Pair, y: Pair, beta: Rational | None) -> int:
    return (x > y) - (x < y) if beta is None else sign(x[0] - y[0], x[1] - y[1], beta)


def _read_turns(states: Json) -> dict[str, Turn]:
    enforce("states", len(states), "the game")
    game = {}
    for state, raw in states.items():
        row, what = record(raw, f"state {show(state)}", ["player", "moves"]), f"a move of {show(state)}"
        moves = [(one_of(t, what, states), rational(r, what)) for t, r in mapping(row["moves"], what).items()]
        game[state] = Turn(one_of(row["player"], f"the player of {show(state)}", ["1", "2"]), moves)
    if not game or not all(turn.moves for turn in game.values()):
        raise Rejected("a game needs a state, and each state a move")
    return game


def _pair(raw: object) -> Pair:
    first, second = array(raw, "a game's value", 2)
    return rational(first, "a game's value"), rational(second, "a game's value")


def _spell(pair: Pair, beta: Rational | None) -> str:
    if beta is None:
        return f"{spell(pair[0])} with bias {spell(pair[1])}"
    return spell(pair[0]) + (f" + {spell(pair[1])} * sqrt({spell(beta)})" if pair[1] else "")
