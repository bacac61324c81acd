import random

import pytest
from gmpy2 import mpq

import exact
from exact import games
from exact.games import Game, Surd, averages
from tests.games.samples import CLOSE, SMALL, average, discounted, guarantees, nearly, random_game

METHODS = ["strategy", "zwick-paterson"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("discount", ["9/10", "sqrt(9/10)", "sqrt(4/9)"])
def test_values_and_both_strategies_agree_with_enumeration(discount, method):
    for seed in range(15):
        game = random_game(seed, discount, size=4)
        found = games.solve(game, method=method)
        for truth in guarantees(game, discounted(game), found.move):
            assert all(abs(nearly(found.value[s]) - truth[s]) < CLOSE for s in truth), seed


@pytest.mark.parametrize("method", METHODS)
def test_a_loop_is_worth_a_geometric_series(method):
    found = games.solve(Game({"s": {"player": 2, "reward": 1, "moves": ["s"]}}, "sqrt(9/10)"), method=method)
    assert found.value["s"] == Surd(9, 10, "9/10")  # d / (1 - d) = (d + d²) / (1 - d²)


def patience(prize, discount):
    """Take 1 for ever, or wait a step and then take the prize for ever. Waiting is better if d * prize > 1."""
    loops = {"now": {"player": 2, "moves": {"now": 1}}, "later": {"player": 2, "moves": {"later": prize}}}
    return Game({"s": {"player": 1, "moves": {"now": 1, "later": 0}}, **loops}, discount)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("last", "move"), [("8", "now"), ("9", "later")])
def test_a_choice_that_floats_cannot_see(method, last, move):
    prize = "1.41421356237309504880168872420969" + last  # √2 continues 807...
    assert games.solve(patience(prize, "sqrt(1/2)"), method=method).move["s"] == move


def test_the_methods_agree_on_a_game_large_enough_for_a_float_start():
    rng = random.Random(0)
    states = {s: {"player": 1 + s % 2, "moves": {t: rng.randint(-99, 99) for t in range(56)}} for s in range(56)}
    first, second = (games.solve(Game(states, "sqrt(1/2)"), method=method) for method in METHODS)
    assert first.value == second.value


def test_value_iteration_stops_at_the_limit_on_digits_and_names_the_way_out():
    game = patience("1.000002", "0.999999")
    with exact.limits(digits=500):
        with pytest.raises(exact.InputError, match="--method strategy"):
            games.solve(game, method="zwick-paterson")
        assert games.solve(game).move["s"] == "later"


@pytest.mark.parametrize("method", METHODS)
def test_a_spent_budget_gives_no_answer(method):
    budget = exact.Budget()
    budget.stop()
    with pytest.raises(exact.OutOfBudget):
        games.solve(Game(SMALL, "1/2"), method=method, time_limit=budget)


def test_wrong_arguments():
    with pytest.raises(exact.InputError, match="no discount"):
        games.solve(Game(SMALL))
    with pytest.raises(exact.InputError, match="method must be"):
        games.solve(Game(SMALL, "1/2"), method="guess")
    with pytest.raises(exact.InputError, match="needs a Game"):
        games.solve("game.json")


@pytest.mark.parametrize("alternating", [False, True])
def test_mean_payoffs_through_a_solvency_mdp_agree_with_enumeration(alternating):
    for seed in range(60):
        game = random_game(seed, alternating=alternating)
        found = games.mean_payoff(game)
        assert guarantees(game, average, found.move) == [found.value] * 3, seed


def test_the_mean_payoff_can_be_read_off_the_sure_wealth():
    found = games.mean_payoff(Game(SMALL))
    assert found.value == {"a": 2, "b": 2}  # Player 2 stays in b, since the cycle through a averages 5/2.
    assert found.model == games.to_model(found.discounted)
    assert abs(-(found.model.interest - 1) * found.bounds.W1["a"] - 2) < mpq(1, 2 * 2**2)


def test_a_discount_that_is_too_small_for_the_mean_payoff_is_raised(monkeypatch):
    monkeypatch.setattr(averages, "_first_gap", lambda game: mpq(1, 2))
    found = games.mean_payoff(patience("1.01", None))
    assert (found.value["s"], found.move["s"]) == (mpq(101, 100), "later")
    assert found.discounted.discount > mpq(100, 101)
