"""A search that is cut short still returns a true enclosure, and says that it is wide."""

import json
import os
import subprocess
import sys

import pytest
from gmpy2 import mpq

import exact
import proofs_check
from exact.certificate import certify
from exact.search.price import Price
from tests.models import coin, running


@pytest.mark.parametrize("reports", range(1, 6))
def test_a_stop_at_any_moment_leaves_a_true_enclosure(reports):
    heard = []

    def progress(text):
        heard.append(text)
        if len(heard) == reports:
            budget.stop()

    budget = exact.Budget(progress=progress)
    result = exact.wealth(coin("1.05"), "s", "1/2", tol="1e-30", time_limit=budget)
    assert result.lower < 0 < result.upper  # By symmetry.
    assert not result.converged and result.notes == ("Wider than asked: the search was interrupted.",)


@pytest.mark.parametrize("interest", ["1.000001", "1.00000000000000000001"])
def test_a_hopeless_query_ends_at_the_time_limit(interest):
    result = exact.wealth(coin(interest), "s", "1/2", tol="1e-30", time_limit=1)
    assert result.lower < 0 < result.upper
    assert not result.converged and "time limit" in result.notes[0]


def test_a_hopeless_query_ends_at_the_memory_budget():
    result = exact.wealth(coin("1.05"), "s", "1/2", tol="1e-30", time_limit=exact.Budget(memory=2**23))
    assert result.lower < 0 < result.upper
    assert not result.converged and "memory budget of 8 MB" in result.notes[0]


def test_a_search_stays_within_the_checkers_limits():
    with exact.limits(bytes=100_000):
        result = exact.wealth(coin("1.05"), "s", "1/2", tol="1e-9", time_limit=exact.Budget(memory=2**23))
    assert result.lower < 0 < result.upper and "limit on pieces, bytes or work" in result.notes[0]


def test_long_numbers_end_a_search_before_the_checker_would_refuse_them():
    with exact.limits(bytes=2000):
        result = exact.wealth(coin(3), "s", "1/2", tol="1e-40")
        assert proofs_check.check(json.loads(result.certificate.to_json())) == result.certificate.claim
    assert result.lower <= mpq(-1, 6) <= result.upper  # Where the first toss wins and all others lose.
    assert not result.converged and len(result.notes) == 1 and "limit on bytes" in result.notes[0]


def test_a_proof_that_is_larger_than_foreseen_is_kept_and_says_what_its_check_needs():
    data = json.loads(exact.wealth(coin(3), "s", "1/2", tol="1e-40").certificate.to_json())
    with exact.limits(bytes=2000):
        kept = certify(coin(3), data["claim"], data["proof"])
    assert kept.notes == ("To check this, give --limit bytes=16000.",)


def test_bounds_have_no_partial_answer():
    budget = exact.Budget()
    budget.stop()
    with pytest.raises(exact.OutOfBudget, match="interrupted"):
        exact.bounds(running(), time_limit=budget)


def test_a_huge_interest_factor_is_left_to_exact_unfolding():
    result = exact.wealth(coin(10**30), "s", "0.6", tol="1e-70")
    # Val reaches 0.6 where the first tosses read +1, -1, -1, +1, as 0.6 = 0.1001... in binary.
    assert result.converged and abs(result.upper - mpq(1, 10**30) + mpq(1, 10**60)) < mpq(1, 10**69)


def test_the_kernel_works_when_its_cache_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    settings = {
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": str(tmp_path / "file" / "x"),
    }
    command = [sys.executable, "-m", "exact", "wealth", "example:market", "--prob", "0.95", "--tol", "0.1"]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    assert done.returncode == 0 and done.stderr.count("\n") == 1 and "NUMBA_CACHE_DIR" in done.stderr


def test_a_damaged_cache_is_compiled_again(tmp_path):
    command = [sys.executable, "-m", "exact", "wealth", "example:market", "--prob", "0.95", "--tol", "0.1"]

    def run():
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run(command, env=settings, capture_output=True, text=True)
        return done.returncode, done.stdout, done.stderr

    first = run()
    assert first[::2] == (0, "")
    for pattern, damage in (("*.nbi", b""), ("*.nbc", b"\x80\x05 cut")):
        files = list(tmp_path.rglob(pattern))
        for path in files:
            path.write_bytes(damage)
        assert run() == first
        assert files and all(path.stat().st_size > 100 for path in files)


def test_a_proof_whose_check_would_pass_the_time_limit_gives_way_to_an_earlier_one(monkeypatch):
    monkeypatch.setattr(Price, "of_draft", lambda price, draft: 10**6 * (draft.pieces("s") > 300))
    result = exact.wealth(coin("1.05"), "s", "1/2", tol="1e-7", time_limit=1000)
    assert -1 < result.lower < 0 < result.upper < 1 and not result.converged and "time limit" in result.notes[0]
    assert len(result.certificate.data["proof"]["lower"]["s"]["starts"]) <= 300


def test_a_tolerance_below_the_tail_keeps_what_the_tail_proved():
    stages = []

    def progress(text):
        stages.append(text)
        if stages.count(stages[0]) > 1 and "checking the certificate" in stages:  # The layers begin.
            budget.stop()

    budget = exact.Budget(1000, progress=progress)
    result = exact.var(coin("1.1"), "s", "1/2", "1e-9", horizon=100, time_limit=budget)
    assert not result.converged and mpq(-1, 100) < result.lower <= 0 <= result.upper < mpq(1, 100)
