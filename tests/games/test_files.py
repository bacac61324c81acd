import gzip
import pickle

import pytest
from gmpy2 import mpq

import exact
from exact import games
from exact.games import Game, Surd
from tests.games.samples import random_game

TEXT = """{"discount": "sqrt(0.9)",
 "states": {
  "é": {"player": 1, "reward": 0.1, "moves": {"é": 1, "b": "-1/3"}},
  "b": {"player": 2,
        "moves": ["é",
                  "b"]}}}
"""
GAME = Game(
    {"é": {"player": 1, "moves": {"é": "11/10", "b": "-7/30"}}, "b": {"player": 2, "moves": {"é": 0, "b": 0}}},
    Surd(0, 3, "1/10"),
)


def load(tmp_path, data, **options):
    path = tmp_path / "game.json"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return games.load(path, **options)


@pytest.mark.parametrize(
    "data",
    [
        TEXT,
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n"),
        gzip.compress(TEXT.encode(), mtime=0),
        TEXT.replace("sqrt(0.9)", "√90%"),
        TEXT.replace('"player": 2', '"player": "2"'),
        TEXT.replace('"player": 2', '"player": 2.0'),
    ],
    ids=range(9),
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, data):
    assert load(tmp_path, data) == GAME


def test_a_guessed_encoding_is_noted_in_the_certificate(tmp_path):
    (note,) = games.solve(load(tmp_path, TEXT.encode("cp1252"))).certificate.notes
    assert "Windows-1252" in note


def test_numbers_are_read_as_written_and_integers_name_states(tmp_path):
    game = load(tmp_path, '{"states": {"1": {"player": 1, "reward": 0.10000000000000000001, "moves": [1]}}}')
    assert game.moves["1"]["1"] == mpq(10**19 + 1, 10**20)


def test_a_given_discount_overrides_the_file(tmp_path):
    assert load(tmp_path, TEXT, discount="50%").discount == mpq(1, 2)


@pytest.mark.parametrize("discount", [None, "2/3", "0.9", "sqrt(9/10)", "sqrt(2/3)"])
def test_saving_and_pickling_lose_nothing(tmp_path, discount):
    for game in random_game(3, discount), GAME.with_discount(discount):
        games.save(game, tmp_path / "game.json.gz")
        assert games.load(tmp_path / "game.json.gz") == pickle.loads(pickle.dumps(game)) == game


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sqrt(0.9)", "1", "line 1: the discount must lie strictly between 0 and 1"),
        ("sqrt(0.9)", "sqrt(-1)", "line 1: the discount's square must be positive"),
        ("sqrt(0.9)", "sqrt()", "line 1: the discount's square is empty"),
        ('"sqrt(0.9)"', "[1]", "line 1: the discount must be a number"),
        ('"discount"', '"discont"', "line 1: the fields of a game are .*, not discont"),
        ('"discount"', '"format": "x/2", "discount"', "line 1: the format is x/2"),
        ('"discount"', '"outcomes"', "this is a model, not a game"),
        ('"discount"', '"claim"', "this is a certificate"),
        ("0.1", "NaN", "line 3: the reward of state é is NaN"),
        ("0.1", "1e999999999", "line 3: the reward of state é exceeds the limit digits"),
        ('"-1/3"', "null", "line 3: the reward of the move from state é to b must be a number"),
        ('"b": "-1/3"', '"é": 2', "line 3: é is given twice"),
        ('"b": {', '"é": {', "line 4: é is given twice"),
        ('"player": 2', '"player": 0', "line 4: the player of state b is '?0"),
        ('"player": 2', '"player": true', "line 4: the player of state b is True"),
        ('"player": 2,', "", "line 4: the player of state b is missing"),
        ('"moves": [', '"move": [', "line 5: the fields of state b are .*, not move"),
        ('"b"]', '"bb"]', "line 6: a move of state b leads to bb, which is no state of the game. Is b meant"),
        ('"b"]', '["b"]]', "line 5: a next state of state b must be named by text"),
        ('{"é": 1, "b": "-1/3"}', "{}", "line 3: there is no move from state é"),
        ('{"é": 1, "b": "-1/3"}', '"b"', "line 3: the moves of state é must list"),
        ('"b"]', '"b",]', "line 6: a game is JSON, and this is not"),
        (TEXT, "", "the file is empty"),
        (TEXT, "[]", "a game is a JSON object"),
        (TEXT, '{"states": []}', "line 1: the states must map"),
        (TEXT, '{"states": {"a": 1}}', "line 1: the entry of state a must look like"),
        (TEXT, '{"states": {"": {}}}', "line 1: a state "),
        (TEXT, "[" * 9999, "exceeds the limit nesting"),
    ],
    ids=lambda text: text[:16],
)
def test_a_malformed_game_names_its_file_line_and_cause(tmp_path, old, new, message):
    with pytest.raises(exact.InputError, match=rf"game\.json.*{message}"):
        load(tmp_path, TEXT.replace(old, new))


def test_a_game_from_python_is_validated_and_immutable():
    turn = {"player": 1, "moves": [1]}
    with pytest.raises(exact.InputError, match="State 1 is given twice"):
        Game({1: turn, "1": turn})
    with pytest.raises(exact.InputError, match="rational or the root of one"):
        Game({1: turn}, Surd(-1, 1, 2))
    with pytest.raises(AttributeError):
        GAME.moves = {}
