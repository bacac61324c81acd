"""Witnesses for the qualitative problem on the running example, written by hand and then damaged."""

from itertools import product

import pytest

import proofs_check
from exact.certificate import model_json
from tests.checker.test_games import check, paths
from tests.models import running

YES = {
    "model": model_json(running()),
    "claim": {"kind": "sure", "state": "s0", "wealth": "-2", "answer": True},
    "proof": {"levels": {"s0": "-2"}, "strategy": {"s0": "work"}},
}
NO = {
    "model": model_json(running()),
    "claim": {"kind": "sure", "state": "s0", "wealth": "-201/100", "answer": False},
    "proof": {
        "levels": {"s0": "-2", "s2": "-1"},
        "opponent": {"s0": {"work": ["s0", "2"], "invest": ["s2", "-10"]}, "s2": {"loss": ["s0", "0"]}},
    },
}


def test_the_claims_in_words():
    assert "with wealth -2, an oblivious strategy surely stays solvent" in check(YES).words
    assert "with wealth -201/100, no strategy stays solvent with probability 1" in check(NO).words


def test_levels_need_not_be_tight():
    assert check(YES, ("proof.levels.s0", "0"), ("claim.wealth", "1"))["answer"] is True
    assert check(NO, ("proof.levels", {"s0": "-3", "s2": "-2"}), ("claim.wealth", "-4"))["answer"] is False


@pytest.mark.parametrize("certificate", [YES, NO], ids=["yes", "no"])
@pytest.mark.parametrize("part", ["claim", "proof"])
def test_no_part_is_ignored(certificate, part):
    for path, content in product(paths(certificate[part], part), ["x", [], {}, 0.5, None]):
        with pytest.raises(proofs_check.Rejected):
            check(certificate, (path, content))


@pytest.mark.parametrize(
    ("certificate", "changes", "reason"),
    [
        (YES, {"claim.wealth": "-201/100"}, "wrong side of the level -2"),
        (NO, {"claim.wealth": "-2"}, "wrong side of the level -2"),
        (YES, {"proof.levels.s0": "-3"}, "takes the level -3 of s0 to -4, below the level -3 of s0"),
        (NO, {"proof.levels.s0": "-1"}, "takes the level -1 of s0 to 0, above the level -1 of s0"),
        (YES, {"proof.strategy.s0": "invest"}, "cannot be s1"),
        (YES, {"claim.state": "s1"}, "cannot be s1"),
        (YES, {"claim.answer": 1}, "true or false"),
        (YES, {"claim.answer": False}, "lacks opponent"),
        (NO, {"proof.opponent.s0.work": None}, "lacks work"),
        (NO, {"proof.opponent.s0.work": ["s0", "-5"]}, "has no outcome"),
        (NO, {"proof.opponent.s0.work": ["s2", "-10"]}, "has no outcome"),
        (NO, {"proof.opponent.s2": None, "proof.levels.s2": None}, "cannot be s2"),
        (YES, {"claim.policy": {"s0": {"invest": "1"}, "s1": {"profit": "1"}, "s2": {"loss": "1"}}}, "cannot be work"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_each_rule_rejects(certificate, changes, reason):
    with pytest.raises(proofs_check.Rejected, match=reason):
        check(certificate, *changes.items())


def test_a_strategy_must_survive_every_outcome():
    lucky = {"s0": "-40/3", "s1": "-110/3", "s2": "-20/3"}  # L: it suffices only if investing always pays.
    proof = {"levels": lucky, "strategy": {"s0": "invest", "s1": "profit", "s2": "loss"}}
    with pytest.raises(proofs_check.Rejected, match="below the level -20/3 of s2"):
        check(YES, ("proof", proof))
