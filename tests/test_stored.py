"""What users stored with a release opens whole.

Version 1.1 wrote the files in tests/stored whose names end in -2, and commit f6b7e0b those without a number.
Those that end in -3 are of the formats /3.
"""

import csv
import hashlib
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from gmpy2 import mpq

import exact
from exact import games
from exact.batch import run_batch, task
from exact.report.bundle import write_bundle
from tests.checker.building import in_fractions

STORED = Path(__file__).parent / "stored"
CAFE = "café, =1"
ROWS = [
    (CAFE, "play", CAFE, mpq(1, 3), mpq(-1, 7)),
    (CAFE, "play", CAFE, mpq(1, 6), 2),
    (CAFE, "play", "end", mpq(1, 2), 0),
    (CAFE, "wait here", "end", 1, mpq(1, 4)),
    ("end", "stay", "end", 1, 0),
]
DUEL = {"a": {"player": 1, "moves": {"a": 1, "b": 5}}, "b": {"player": 2, "moves": {"a": 0, "b": 2}}}
# The rows of queries.csv. The running example's are in the paper or have a closed form, as have the fair coin's.
TRUTHS = ["-40/3", -2, 4, 2, "-14/3", "-21/2", "1/10", 2, "1/10", "4/5", "-1/2"]
# The fair coin: with floor 0, its CVaR 2α - 2, and the worst quarter of three tosses, which is half -3 and half -1.
TRUTHS_2 = ["7/8", "-3/2", -2]


def test_none_was_regenerated():
    """Add files and their lines for a new release. Never change one: users hold files like these."""
    paths = [path for path in STORED.rglob("*") if path.is_file() and path.name not in ("SHA256SUMS", ".gitattributes")]
    lines = {f"{hashlib.sha256(p.read_bytes()).hexdigest()}  {p.relative_to(STORED).as_posix()}" for p in paths}
    assert lines == set((STORED / "SHA256SUMS").read_text().splitlines())


@pytest.mark.parametrize("name", ["model.json", "model.json.gz", "model.drn", "model.csv"])
def test_a_model(name):
    model = exact.load(STORED / name, strict=True)
    assert (list(model.rows()), model.notes) == (ROWS, ())
    if name != "model.csv":  # A table holds neither.
        assert (model.interest, model.initial) == (mpq(21, 20), CAFE)


@pytest.mark.parametrize("name", ["model-3.json", "model-3.drn"])
def test_a_model_whose_runs_end(name):
    model = exact.load(STORED / name, strict=True)
    assert (list(model.rows()), model.interest, model.initial) == (ROWS, 1, CAFE)
    assert (list(model.ends), dict(model.terminal), model.final) == (["end"], {"end": mpq(-2, 3)}, mpq(1, 5))


def test_models_beyond_the_papers():
    factors = map(mpq, ["9/10", "13/10", "21/20", "21/20", "21/20"])
    rows = [(*row, factor) for row, factor in zip(ROWS, factors, strict=True)]
    whole, table, drn = (exact.load(STORED / f"model-2.{ending}", strict=True) for ending in ("json", "csv", "drn"))
    assert list(whole.rows()) == list(table.rows()) == rows
    assert (whole.floor, whole.debt_interest, whole.initial) == (mpq(-1, 3), mpq(28, 25), CAFE)
    assert (list(drn.rows()), drn.interest, drn.initial) == (ROWS, 1, CAFE)


def test_games():
    assert games.load(STORED / "game.json") == games.Game(DUEL, "sqrt(1/2)")
    assert games.load(STORED / "game-undiscounted.json") == games.Game(DUEL)


@pytest.mark.parametrize(
    ("table", "batch", "truths"), [("queries.csv", "batch", TRUTHS), ("queries-2.csv", "batch-2", TRUTHS_2)]
)
def test_a_batch_is_resumed_without_work(tmp_path, monkeypatch, table, batch, truths):
    def answers():
        with open(folder / batch / "results.csv", newline="", encoding="utf-8") as file:
            return [{name: cell for name, cell in row.items() if name != "certificate"} for row in csv.DictReader(file)]

    folder = Path(shutil.copytree(STORED, tmp_path / "stored"))
    before, certificates = answers(), {path: path.read_bytes() for path in folder.glob(f"{batch}/certificates/*")}
    monkeypatch.setattr(task.Task, "solve", lambda *_: pytest.fail("a finished row was computed again"))
    found = run_batch(folder / table, folder / batch)
    assert ({(row.status, row.reused) for row in found.rows}, found.notes) == ({("proved", True)}, ())
    for row, truth in zip(found.rows, truths, strict=True):
        assert row.lower <= mpq(truth) <= row.upper
    assert [{name: row[name] for name in before[0]} for row in answers()] == before
    assert {path: path.read_bytes() for path in certificates} == certificates


def test_a_bundle_checks_itself_opens_and_is_replaced_by_a_new_one(tmp_path):
    with zipfile.ZipFile(STORED / "bundle.zip") as archive:
        archive.extractall(tmp_path)
    names = ["certificates/invest.json", "certificates/loan.json"]
    command = [sys.executable, "-E", "-S", "-B", "-m", "proofs_check", *names]
    then = subprocess.check_output(command, cwd=tmp_path, text=True)
    certificates = {name: exact.Certificate.load(tmp_path / name) for name in names}
    assert certificates[names[1]].claim["upper"] == "-21/2"
    assert {each.model for each in certificates.values()} == {exact.load("example:running")}
    write_bundle(certificates, tmp_path)
    now = in_fractions(subprocess.check_output(command, cwd=tmp_path, text=True))
    assert set(then.splitlines()) <= set(now.splitlines())
