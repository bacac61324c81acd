import json
import subprocess
import sys

import pytest
from gmpy2 import mpq

import exact
from exact.cli import main
from tests.games.samples import SMALL

LOOP = {"s": {"player": 1, "reward": 1, "moves": ["s"]}}


@pytest.fixture(autouse=True)
def in_a_folder_with_games(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "small.json").write_text(json.dumps({"discount": 0.5, "states": SMALL}))
    (tmp_path / "loop.json").write_text(json.dumps({"discount": "sqrt(9/10)", "states": LOOP}))
    (tmp_path / "plain.json").write_text(json.dumps({"states": SMALL}))


def answer(capsys, command):
    assert main([*command.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("method", ["strategy", "zwick-paterson"])
def test_a_game_as_json(capsys, method):
    """V(a) = (5 + V(b)) / 2 and V(b) = V(a) / 2."""
    assert answer(capsys, f"game small.json --method {method}") == {
        "discount_squared": "1/4",
        "states": {
            "a": {"value": ["10/3", "0"], "lower": "10/3", "upper": "10/3", "move": "b"},
            "b": {"value": ["5/3", "0"], "lower": "5/3", "upper": "5/3", "move": "a"},
        },
        "notes": [],
    }


def test_an_irrational_value_is_exact_and_enclosed(capsys):
    row = answer(capsys, "game loop.json")["states"]["s"]
    assert row["value"] == ["9", "10"]
    assert (mpq(row["lower"]) - 9) ** 2 < 90 < (mpq(row["upper"]) - 9) ** 2
    assert main(["game", "loop.json"]) == 0
    assert "in [18.48683, 18.48684]: 9 + 10 * sqrt(0.9)" in capsys.readouterr().out


def test_the_discount_option_overrides_the_file(capsys):
    assert answer(capsys, "game loop.json --discount 90%")["states"]["s"]["value"] == ["9", "0"]


def test_mean_payoffs(capsys):
    assert answer(capsys, "game plain.json --mean-payoff")["states"]["b"] == {"mean_payoff": "2", "move": "b"}
    assert main(["game", "plain.json", "--mean-payoff"]) == 0
    assert "solvency MDP" in capsys.readouterr().out


def test_the_saved_model_has_the_value_of_the_game(capsys):
    answer(capsys, "game small.json --save-model model.json")
    found = exact.bounds(exact.load("model.json"))
    assert dict(found.W1) == {"a": mpq(-10, 3), "b": mpq(-5, 3)}


def test_every_kind_of_certificate_passes_the_checker_without_gmpy2(capsys):
    commands = ["game loop.json", "game plain.json --mean-payoff"]
    commands += [f"bounds example:running --method {method}" for method in ("lp", "game")]
    commands += [f"sure example:running --wealth {wealth}" for wealth in ("-2", "-21/2")]
    names = [f"{k}.json.gz" for k in range(len(commands))]
    for command, name in zip(commands, names, strict=True):
        answer(capsys, f"{command} --certificate {name}")
        assert answer(capsys, f"check {name}")["accepted"]
    alone = [sys.executable, "-S", "-m", "proofs_check", *names]
    done = subprocess.run(alone, env={"PYTHONPATH": exact.__path__[0] + "/.."}, capture_output=True, text=True)
    assert (done.returncode, done.stdout.count("ACCEPTED")) == (0, len(names))


def test_both_answers_of_sure_exit_with_zero(capsys):
    yes = answer(capsys, "sure example:running --state s0 --wealth -2")
    assert yes == {"answer": True, "level": "-2", "strategy": {"s0": "work"}, "notes": []}
    no = answer(capsys, "sure example:running --state s0 --wealth -21/2")
    assert (no["answer"], no["opponent"]["s0"]["invest"]) == (False, ["s2", "-10"])
    for wealth, start in ("0", "Yes: W(s0, 1) <= -2 <= 0."), ("-3", "No: -3 < -2 <= W(s0, 1)."):
        assert main(["sure", "example:running", "--wealth", wealth]) == 0
        assert capsys.readouterr().out.startswith(start)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("game absent.json", "Cannot read absent.json"),
        ("game plain.json", "no discount"),
        ("game small.json --discount 1.05", "between 0 and 1"),
        ("game small.json --mean-payoff --discount 0.9", "leave out --discount"),
        ("game small.json --limit states=1", "states=1"),
        ("game loop.json --save-model model.json", "must alternate"),
        ("game small.json --save-model absent/model.json", "folder does not exist"),
        ("game small.json --save-model model.txt", "End its name in"),
        ("game small.json --save-model small.json", "would overwrite"),
        ("game small.json --certificate ./small.json", "would overwrite"),
        ("game small.json --certificate out.json --save-model out.json", "would overwrite"),
        ("sure example:running --wealth lots", "The wealth is lots"),
    ],
)
def test_bad_input_gets_one_message(capsys, command, message):
    assert main(command.split()) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert message in printed.err


def test_a_name_cannot_repaint_the_terminal(capsys, tmp_path):
    name = "\x1b[2J\nACCEPTED"
    (tmp_path / "odd.json").write_text(json.dumps({"discount": 0.5, "states": {name: {"player": 1, "moves": [name]}}}))
    assert main(["game", "odd.json"]) == 0
    assert not {"\x1b", "ACCEPTED"} & {*(printed := capsys.readouterr().out), *printed.split()}
