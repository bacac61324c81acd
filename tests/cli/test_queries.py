"""The main commands, as a user runs them."""

import json
import os
import pty
import re
import signal
import subprocess
import sys

import pytest
from gmpy2 import mpq

from exact.cli import COMMANDS, main

HEADER = "idstatefrom,idaction,idstateto,probability,reward\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "coin.csv").write_text(HEADER + "s,toss,s,0.5,1\ns,toss,s,0.5,-1\n")
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_json_has_the_promised_fields(run):
    code, out, _ = run("value example:running --state s0 --wealth -21/2 --json")
    assert (code, json.loads(out)) == (
        0,
        {"lower": "1/10", "upper": "1/10", "exact": True, "converged": True, "notes": []},
    )
    states = json.loads(run("bounds example:running --json")[1])["states"]
    assert states["s0"] == {"L": "-40/3", "W1": "-2", "U": "20/3", "action": "work"}


@pytest.mark.parametrize("rate", ["--interest 5%", "--interest 1.05", "--interest 21/20", "--discount 20/21"])
def test_each_spelling_of_a_rate_overrides_the_models_and_is_repeated(run, rate):
    code, out, _ = run(f"wealth example:running --prob 100% {rate}")
    assert code == 0 and "W(s0, 1) = -40 " in out and "Interest factor 1.05" in out


def test_printed_decimals_enclose_the_truth(run):
    out = run("var coin.csv --discount 50% --risk 1/3 --tol 1e-4")[1]
    lower, upper = map(mpq, re.search(r"in \[(\S+), (\S+)\]", out).groups())
    assert lower <= mpq(-2, 3) <= upper


def test_check_compares_the_table_and_any_rate_that_is_given(run, tmp_path):
    assert run("wealth coin.csv --interest 2 --prob 0.5 --certificate w.json.gz")[0] == 0
    (tmp_path / "swapped.csv").write_text(HEADER + "s,toss,s,1/2,-1\ns,toss,s,1/2,1\n")
    (tmp_path / "other.csv").write_text(HEADER + "s,toss,s,1/2,-1\ns,toss,s,1/2,2\n")
    for options in ("", "--model swapped.csv", "--model coin.csv --discount 0.5", "--interest 2"):
        code, out, _ = run(f"check w.json.gz {options}")
        assert code == 0 and "SHA-256" in out
    for options in ("--model other.csv", "--model coin.csv --interest 3", "--interest 3"):
        code, out, _ = run(f"check w.json.gz {options}")
        assert code == 1 and "another model" in out


def test_check_tells_a_false_claim_from_an_unreadable_file(run, tmp_path):
    run("wealth example:running --prob 0.7 --certificate w.json")
    text = (tmp_path / "w.json").read_text()
    (tmp_path / "false.json").write_text(text.replace('"upper":"-2"', '"upper":"-3"'))
    (tmp_path / "cut.json").write_text(text[:-20])
    assert [run(f"check {name}.json")[0] for name in ("w", "false", "cut", "absent")] == [0, 1, 2, 2]


def test_repairs_are_warned_of_noted_and_refused_when_strict(run, tmp_path):
    (tmp_path / "thirds.csv").write_text(HEADER + "".join(f"s,a,s,0.333333,{g}\n" for g in range(3)))
    code, out, err = run("wealth thirds.csv --interest 2 --prob 1 --json --certificate w.json")
    notes = json.loads(out)["notes"]
    assert code == 0 and "Rescaled" in notes[0] and err == f"Warning: {notes[0]}\n"
    assert json.loads((tmp_path / "w.json").read_text())["notes"] == notes
    assert run("wealth thirds.csv --interest 2 --prob 1 --quiet")[2] == ""
    assert run("wealth thirds.csv --interest 2 --prob 1 --strict")[0] == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bounds coin.csv --interest 0.05", "5%, 1.05 or 21/20"),
        ("bounds coin.csv", "--interest"),
        ("bounds coin.csv --interest 2 --discount 0.5", "not both"),
        ("bounds absent.csv --interest 2", "absent.csv"),
        ("bounds example:absent", "running"),
        ("bounds example:running --certificate absent/w.json", "folder does not exist"),
        ("bounds coin.csv --interest 2 --certificate coin.csv", "also uses that file"),
        ("bounds example:running --limit size=3", "--limit takes"),
        ("wealth example:running", "--prob"),
        ("welth example:running", "welth"),
    ],
)
def test_bad_input_gets_one_message_and_exit_code_2(run, line, message):
    code, out, err = run(line)
    assert (code, out) == (2, "") and message in err


def test_the_time_limit_gives_exit_code_3_and_a_certificate(run):
    code, out, _ = run(
        "wealth coin.csv --interest 1% --prob 0.5 --tol 1e-30 --time-limit 0.5 --json --certificate w.json"
    )
    found = json.loads(out)
    assert code == 3 and not found["converged"] and mpq(found["lower"]) < 0 < mpq(found["upper"])
    assert run("check w.json")[0] == 0


def test_a_terminal_shows_progress_and_ctrl_c_prints_the_enclosure_so_far():
    screen, terminal = pty.openpty()
    line = "-m exact wealth example:market --interest 1% --prob 0.95 --tol 1e-30 --json --time-limit 120"
    environment = os.environ | {"TERM": "xterm", "TTY_INTERACTIVE": "1"}
    with subprocess.Popen(
        [sys.executable, *line.split()], stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as child:
        os.close(terminal)
        shown = b""
        while b"cells" not in shown:
            shown += os.read(screen, 1000)
        child.send_signal(signal.SIGINT)
        found = json.loads(child.communicate()[0])
    os.close(screen)
    assert child.returncode == 3 and found["notes"] == ["Wider than asked: the search was interrupted."]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(run, name):
    code, out, _ = run(f"{name} --help")
    assert code == 0 and f"Usage: solvency {name}" in out


@pytest.mark.parametrize("line", ["--help", "bounds example:running", "wealth example:running --prob 1"])
def test_small_jobs_load_no_heavy_library(line):
    script = f"import sys, exact.cli; code = exact.cli.main({line.split()}); print(code, *sys.modules, file=sys.stderr)"
    code, *modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr.split()
    assert code == "0" and not {"numba", "numpy", "sympy", "networkx", "matplotlib", "flint"} & set(modules)


def test_check_compares_a_game(run, tmp_path):
    game = '{"states": {"a": {"player": 1, "moves": {"a": 1}}}}'
    (tmp_path / "game.json").write_text(game)
    (tmp_path / "other.json").write_text(game.replace('"a": 1', '"a": 2'))
    assert run("game game.json --discount 0.9 --certificate g.json")[0] == 0
    options = ("game.json", "game.json --discount 0.9", "game.json --discount 0.8", "other.json")
    assert [run(f"check g.json --model {each}")[0] for each in options] == [0, 0, 1, 1]
