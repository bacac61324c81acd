"""The command under settings of numba that people have, and its help."""

import json
import os
import subprocess
import sys

from gmpy2 import mpq

from exact.cli import main
from exact.examples import example_path

FAIR_COIN = "state,next,p,reward\ns,s,1/2,1\ns,s,1/2,-1\n"


def wealth(tmp_path, *options, **settings):
    """Returns the warnings. The return of a fair coin is symmetric and has no atom, so W(1/2) = 0."""
    (tmp_path / "coin.csv").write_text(FAIR_COIN)
    command = [sys.executable, "-m", "exact", "wealth", str(tmp_path / "coin.csv"), "--interest", "5%", "--prob", "1/2"]
    done = subprocess.run(
        [*command, "--tol", "0.1", "--json", *options], env=os.environ | settings, capture_output=True, text=True
    )
    answer = json.loads(done.stdout)
    assert done.returncode == 0 and mpq(answer["lower"]) <= 0 <= mpq(answer["upper"])
    return done.stderr.splitlines()


def test_without_the_compiler_the_search_runs_as_python(tmp_path):
    [warning] = wealth(tmp_path, NUMBA_DISABLE_JIT="1")
    assert warning.startswith("Warning: NUMBA_DISABLE_JIT is set")
    assert wealth(tmp_path, "--quiet", NUMBA_DISABLE_JIT="1") == []


def test_a_cache_that_cannot_be_written_gets_one_warning(tmp_path):
    below_a_file = str(tmp_path / "coin.csv" / "cache")
    [warning] = wealth(tmp_path, NUMBA_CACHE_LOCATOR_CLASSES="UserProvidedCacheLocator", NUMBA_CACHE_DIR=below_a_file)
    assert warning.startswith("Warning: ") and "NUMBA_CACHE_DIR" in warning


def test_the_help_lists_every_example(capsys):
    assert main(["--help"]) == 0
    shown = capsys.readouterr().out
    examples = [path.stem for path in example_path("running").parent.iterdir() if path.suffix in (".json", ".csv")]
    assert len(examples) >= 5 and [name for name in examples if f"example:{name}" not in shown] == []
