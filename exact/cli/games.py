"""The command game."""

import click

from proofs_check.words import exactly

from .. import formats, games
from ..display import text_table
from ..errors import InputError, show
from ..games.solving import METHODS
from ..games.surds import readable
from ..model import Model
from ..numbers import plain
from ..rates import percent
from .run import Run, command


@command("certificate", "budget")
@click.argument("path", metavar="GAME")
@click.option("--discount", metavar="D", help="Instead of the file's discount: 0.9, 9/10 or 'sqrt(9/10)'.")
@click.option("--method", type=click.Choice(METHODS), help="Strategy iteration (the default), or value iteration.")
@click.option("--mean-payoff", is_flag=True, help="Find long-run average rewards instead, by way of a solvency MDP.")
@click.option("--save-model", metavar="FILE", help="Also write the game as a solvency MDP: .json, .csv or .drn.")
@click.option("--encoding", metavar="NAME", help="The file's encoding, if it is not Unicode.")
def game(
    run: Run,
    path: str,
    discount: str | None,
    method: str | None,
    mean_payoff: bool,
    save_model: str | None,
    encoding: str | None,
) -> None:
    """Exact values and optimal strategies of a discounted game.

    Player 1 maximises, and player 2 minimises, D r0 + D^2 r1 + ... GAME is a JSON file such as

    \b
    {"discount": "9/10", "states": {
      "a": {"player": 1, "moves": {"a": 1, "b": 5}},
      "b": {"player": 2, "moves": {"a": 0, "b": 2}}}}
    """
    if mean_payoff and (discount is not None or method is not None):
        raise InputError("--mean-payoff chooses its own discount and method, so leave out --discount and --method.")
    run.check_output(save_model, game=path)
    run.check_output(run.options["certificate"] or None, game=path, certificate=None)
    endings = tuple(f".{kind}" for kind in formats.WRITERS)
    if save_model is not None and not save_model.lower().removesuffix(".gz").endswith(endings):
        raise InputError(f"Cannot tell how to write {show(save_model)}. End its name in .json, .csv or .drn.")
    given = games.load(path, discount, encoding=encoding)
    run.warn(*given.notes)
    found: games.Solution | games.MeanPayoff
    model: Model | None
    with run.working() as budget:
        if mean_payoff:
            found = games.mean_payoff(given, time_limit=budget)
            model, text = found.model, _mean_payoffs(given, found)
        else:
            model = None if save_model is None else games.to_model(given)
            found = games.solve(given, method=method or "strategy", time_limit=budget)
            text = _values(given, found)
    run.finish(found.to_json(), text, found.certificate)
    if save_model is not None and model is not None:
        run.warn(*formats.save(model, save_model))


def _values(game: games.Game, found: games.Solution) -> str:
    rows = [(show(s), str(game.player[s]), show(found.move[s]), readable(value)) for s, value in found.value.items()]
    legend = f"Player 1 maximises and player 2 minimises. Discount {game.discount}; the first reward is discounted too."
    return f"{text_table(('state', 'player', 'move', 'value'), rows)}\n{legend}"


def _mean_payoffs(game: games.Game, found: games.MeanPayoff) -> str:
    rows = [(show(s), str(game.player[s]), show(found.move[s]), exactly(value)) for s, value in found.value.items()]
    lines = [
        text_table(("state", "player", "move", "mean payoff"), rows),
        "Player 1 maximises and player 2 minimises.",
        f"Found through the game with discount {found.discounted.discount},"
        f" as a solvency MDP with interest factor {plain(found.model.interest)} ({percent(found.model.interest)}).",
    ]
    return "\n".join(lines)
