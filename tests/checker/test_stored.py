"""Old certificates keep checking, with nothing but Python, and the checker agrees with itself however it is run."""

import ast
import hashlib
import json
import shutil
import subprocess
import sys

import pytest

import proofs_check
from proofs_check.certificate import RULES
from proofs_check.model import Stops
from proofs_check.reading import read
from tests.checker.building import ROOT, STORED, certificate, mean, model
from tests.checker.forgeries import FORGERIES
from tests.checker.test_claims import TRUE
from tests.checker.truth import refuted


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_a_stored_certificate_is_accepted_and_true(path):
    assert proofs_check.check(path) == read(path)["claim"]
    assert not refuted(read(path))


def test_every_kind_and_every_sort_of_proof_is_stored():
    stored = [read(path) for path in STORED]
    assert {each["claim"]["kind"] for each in stored} == {*RULES, "game", "mean_payoff"}
    parts = {"lower", "upper", "bounds", "table", "tail", "lp", "game", "levels", "strategy", "opponent", "layers"}
    parts |= {"bits", "height_unit", "at_least", "at_most", "otherwise", "decay", "totals", "unit", "scale", "bends"}
    assert {part for each in stored for part in each["proof"]} == parts
    assert {field for each in stored for field in each["claim"]} >= {"policy", "horizon", "slack", "discount_first"}
    assert {field for each in stored for field in each["claim"]} >= {"schedule", "controller", "start", "worst"}
    assert {field for each in stored for field in each["model"]} >= {"floor", "debt_interest", *Stops._fields}
    assert any(each["model"].get("interest", "") is None for each in stored)


def test_none_was_regenerated():
    """Add a file and its line for a new kind. Never change one: users hold files like these."""
    lines = (ROOT / "tests" / "certificates" / "SHA256SUMS").read_text().splitlines()
    assert {f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}" for path in STORED} == set(lines)


def test_the_folder_alone_gives_the_same_verdicts_with_and_without_gmpy2_and_under_O(tmp_path):
    shutil.copytree(ROOT / "proofs_check", tmp_path / "proofs_check", ignore=shutil.ignore_patterns("__pycache__"))
    gain = f"{'4' * 10_000}/1{'0' * 9_998}3"
    good = [certificate(model(f"s a s 1 {gain}"), mean(gain.replace("4", "8"), "a")), *(d for d, _ in TRUE.values())]
    paths = list(STORED)
    for number, data in enumerate(good + [forgery.data for forgery in FORGERIES]):
        paths.append(tmp_path / f"{number}.json")
        paths[-1].write_text(data if isinstance(data, str) else json.dumps(data))
    runs = [
        subprocess.run([sys.executable, "-E", *flags, "-m", "proofs_check", *paths], cwd=tmp_path, capture_output=True)
        for flags in ([], ["-S"], ["-OO"], ["-S", "-O"])
    ]
    assert {(run.returncode, run.stdout, run.stderr) for run in runs} == {(1, runs[0].stdout, b"")}
    verdicts = [line[:8] for line in runs[0].stdout.splitlines() if line[:8].isalpha() and line[:8].isupper()]
    assert verdicts == [b"ACCEPTED"] * (len(STORED) + len(good)) + [b"REJECTED"] * len(FORGERIES)
    which = "from proofs_check.rationals import Rational; print(Rational.__name__)"
    assert subprocess.check_output([sys.executable, "-E", "-S", "-c", which], cwd=tmp_path, text=True) == "Fraction\n"


def test_the_source_has_no_assert_no_float_and_no_foreign_import():
    for path in (ROOT / "proofs_check").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            assert not isinstance(node, ast.Assert)
            assert not isinstance(getattr(node, "value", None), float)
            assert getattr(node, "id", None) != "float"
            if isinstance(node, ast.Import) or (isinstance(node, ast.ImportFrom) and not node.level):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
                assert {name.split(".")[0] for name in names} <= {*sys.stdlib_module_names, "gmpy2"}
