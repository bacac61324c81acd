import pytest

import exact
from exact import games
from exact.games import Game
from tests.games.samples import CLOSE, SMALL, discounted, minimax, random_game
from tests.models import STARTS, domain, needs_shared, random_model, running
from tests.oracle import Oracle, fraction

BETAS = ["9/10", "4/9"]


@pytest.mark.parametrize("method", ["strategy", "zwick-paterson"])
@pytest.mark.parametrize("beta", BETAS)
def test_a_model_turned_into_a_game_keeps_its_value(beta, method):
    for seed in range(25):
        model = random_model(seed, outcomes=3).with_interest(discount=beta)
        value = games.solve(games.from_model(model), method=method).value
        assert {s: -value[s] for s in model.states} == Oracle(model).W1, seed


@pytest.mark.parametrize("alternating", [True, False])
@pytest.mark.parametrize("beta", BETAS)
def test_a_game_turned_into_a_model_keeps_its_value(beta, alternating):
    for seed in range(25):
        game = random_game(seed, beta, alternating=alternating)
        model, truth = games.to_model(game), minimax(game, discounted(game))
        assert model.discount == game.discount ** (2 if game.alternates else 1)
        assert {s for s in game.moves if game.player[s] == 1} <= set(model.states)
        assert all(abs(fraction(need) + truth[s]) < CLOSE for s, need in exact.bounds(model).W1.items()), seed


@pytest.mark.parametrize("beta", BETAS)
def test_there_and_back(beta):
    for seed in range(25):
        model = random_model(seed).with_interest(discount=beta)
        back = games.to_model(games.from_model(model))
        assert (back.interest, exact.bounds(back).W1) == (model.interest, Oracle(model).W1), seed


@pytest.mark.parametrize("seed", range(40))
def test_the_three_methods_give_the_rationals_of_the_oracle(seed):
    model = random_model(seed, states=4, outcomes=3, interests=("10/9", "9/4", "2", "1.001"))
    truth = Oracle(model)
    for method in "iteration", "lp", "game":
        found = exact.bounds(model, method=method)
        assert (found.L, found.W1, found.U) == (truth.L, truth.W1, truth.U), method
        assert list(found.certificate.data["proof"]) == ([] if method == "iteration" else [method])


@needs_shared
@pytest.mark.parametrize("name", STARTS)
def test_the_three_methods_agree_on_the_public_domains(name):
    model = domain(name)
    first, *others = (exact.bounds(model, method=method) for method in ("iteration", "lp", "game"))
    assert [(found.L, found.W1, found.U) for found in others] == [(first.L, first.W1, first.U)] * 2


@pytest.mark.parametrize("method", ["lp", "game"])
def test_under_a_policy(method):
    found = exact.bounds(running(), method=method, policy={"s0": "invest"})
    assert (3 * found.L["s0"], 3 * found.W1["s0"]) == (-40, 20)


def test_a_state_named_like_an_action_of_the_game_stays_apart():
    model = exact.Model([("s", "a", "(s, a)", 1, 1), ("(s, a)", "a", "(s, a)", 1, 3)], 2)
    assert len(games.from_model(model).moves) == 4
    assert exact.bounds(model, method="game").W1 == {"s": -2, "(s, a)": -3}


def test_a_model_with_irrational_numbers_is_refused():
    with pytest.raises(exact.InputError, match="must alternate"):
        games.to_model(Game(SMALL, "sqrt(1/2)"))
    with pytest.raises(exact.InputError, match="gain from a would be irrational"):
        games.to_model(Game({"a": {"player": 1, "moves": {"b": 1}}, "b": {"player": 2, "moves": ["a"]}}, "sqrt(1/2)"))
