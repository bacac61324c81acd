"""Certificates of games and of linear programs, written by hand and then damaged."""

import copy
from fractions import Fraction
from itertools import product

import pytest

import exact
import proofs_check
from proofs_check.games import sign

# With d² = 1/2: V(a) = d(5 + V(b)) and V(b) = d V(a) give V(a) = 10d and V(b) = 5.
STATES = {"a": {"player": "1", "moves": {"a": "1", "b": "5"}}, "b": {"player": "2", "moves": {"a": "0", "b": "3"}}}
GAME = {
    "model": {"discount_squared": "1/2", "states": STATES},
    "claim": {
        "kind": "game",
        "states": {"a": {"value": ["0", "10"], "move": "b"}, "b": {"value": ["5", "0"], "move": "a"}},
    },
    "proof": {},
}
MEAN = {
    "model": {"states": STATES},
    "claim": {
        "kind": "mean_payoff",
        "states": {"a": {"value": ["5/2", "5/2"], "move": "b"}, "b": {"value": ["5/2", "0"], "move": "a"}},
    },
    "proof": {},
}
COIN = {
    "model": {"interest": "2", "outcomes": [["s", "toss", "s", "1/2", "1"], ["s", "toss", "s", "1/2", "-1"]]},
    "claim": {"kind": "bounds", "states": {"s": {"L": "-1", "W1": "1", "U": "1", "action": "toss"}}},
    "proof": {
        "lp": {
            "L": {"primal": {"s": "-1"}, "dual": {"s": ["toss", "s", "1", "2"]}},
            "U": {"primal": {"s": "1"}, "dual": {"s": ["toss", "s", "-1", "2"]}},
        },
        "game": {"s": {"value": ["-1", "0"], "actions": {"toss": ["0", "-2"]}}},
    },
}


def check(certificate, *changes):
    """Each change is a dotted path and its new content, or None to remove it."""
    data = {"format": "exact-solvency/1"} | copy.deepcopy(certificate)
    for path, content in changes:
        *keys, last = (int(key) if key.isdigit() else key for key in path.split("."))
        place = data
        for key in keys:
            place = place[key]
        if content is None:
            del place[last]
        else:
            place[last] = content
    return proofs_check.check(data)


def paths(node, prefix):
    yield prefix
    for key, child in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield from paths(child, f"{prefix}.{key}")


def test_the_claims_in_words():
    assert (
        "State a has value in [7.0710678118, 7.071067812]: 0 + 10 * sqrt(1/2); player 1 attains it by moving to b."
        in check(GAME).words
    )
    assert "State b has value 2.5; player 2 attains it by moving to a." in check(MEAN).words
    assert "linear programs" in check(COIN).words
    assert "discounted game" in check(COIN).words


@pytest.mark.parametrize(
    ("certificate", "part"), [(GAME, "claim"), (GAME, "proof"), (MEAN, "claim"), (COIN, "proof")], ids=range(4)
)
def test_no_part_of_a_claim_or_proof_is_ignored(certificate, part):
    for path, content in product(paths(certificate[part], part), ["7", "x", [], {"x": "1"}, 0.5, True, None]):
        if content is not None or path not in ("proof.lp", "proof.game"):
            with pytest.raises(proofs_check.Rejected):
                check(certificate, (path, content))


@pytest.mark.parametrize("certificate", [GAME, MEAN], ids=["discounted", "mean"])
def test_a_game_of_the_wrong_shape_is_rejected(certificate):
    for path, content in product(paths(certificate["model"], "model"), ["x", [], {}, 0.5, True]):
        with pytest.raises(proofs_check.Rejected):
            check(certificate, (path, content))


@pytest.mark.parametrize(
    ("certificate", "path", "content", "reason"),
    [
        (GAME, "claim.states.a.move", "a", "a under move a is claimed to be"),
        (GAME, "claim.states.b.move", "b", "b under move b"),
        (GAME, "model.states.b.player", "1", "the value of b is claimed to be 5, but its equation gives 0 . 8 "),
        (GAME, "model.states.a.moves.a", "2.93", "must be a rational"),
        (GAME, "model.states.a.moves.a", "293/100", "the value of a is"),  # Better than b from 10 - 5√2 = 2.9289 on.
        (GAME, "model.states.a.moves.c", "0", "cannot be c"),
        (GAME, "model.discount_squared", "1", r"must lie in \(0, 1\)"),
        (GAME, "model.discount_squared", "0", r"must lie in \(0, 1\)"),
        (GAME, "claim.policy", {}, "unknown field"),
        (MEAN, "model.discount_squared", "1/2", "unknown field"),
        (MEAN, "model.states.a.moves.a", "3", "with bias"),
        (MEAN, "model.states.b.moves.b", "2", "with bias"),
        (MEAN, "claim.states.a.move", "a", "under move a"),
        (COIN, "proof.lp.L.dual.s.2", "-1", "the optimum of the program for L is claimed to be -1, but .* gives 1"),
        (COIN, "proof.lp.L.dual.s.3", "-2", "negative weight"),
        (COIN, "proof.lp.L.dual.s.3", "3", "net weight of s"),
        (COIN, "proof.lp.U.dual.s.2", "-2", "has no outcome"),
        (COIN, "proof.game.s.actions.toss.1", "2", "its equation gives"),
        (COIN, "proof.game.s.value.1", "1", "not -W1"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_each_rule_rejects(certificate, path, content, reason):
    with pytest.raises(proofs_check.Rejected, match=reason):
        check(certificate, (path, content))


def test_a_slightly_worse_move_does_no_harm_but_changes_the_hash():
    assert check(GAME, ("model.states.a.moves.a", "292/100")).model_hash != check(GAME).model_hash


def test_the_hash_ignores_order_and_spelling_but_not_the_discount():
    turned = {"b": STATES["b"], "a": {"player": "1", "moves": {"b": "10/2", "a": 1}}}
    assert check(GAME, ("model.states", turned)).model_hash == check(GAME).model_hash != check(MEAN).model_hash


@pytest.mark.parametrize("value", [["2", "0"], ["0", "3"], ["4", "-3"]])
def test_with_a_square_every_spelling_of_a_value_is_the_same(value):
    loop = {"discount_squared": "4/9", "states": {"s": {"player": "1", "moves": {"s": "1"}}}}
    claim = check(GAME, ("model", loop), ("claim.states", {"s": {"value": value, "move": "s"}}))
    assert claim["states"]["s"]["value"] == value


def test_the_sign_agrees_with_a_rational_root():
    for a, b in product(range(-6, 7), repeat=2):
        number = a + b * Fraction(2, 3)
        assert sign(Fraction(a), Fraction(b), Fraction(4, 9)) == (number > 0) - (number < 0)


def test_limits_apply():
    with exact.limits(states=1), pytest.raises(proofs_check.Unreadable, match="states=1"):
        check(GAME)
    with exact.limits(digits=1), pytest.raises(proofs_check.Unreadable, match="digits=1"):
        check(GAME)
