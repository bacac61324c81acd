"""Every query under a user's own policy, from the file to the certificate."""

import json

import pytest
from gmpy2 import mpq

import exact
import proofs_check
from exact.cli import main
from tests.crosscheck.samples import bet
from tests.models import random_model
from tests.oracle import Oracle

BET = "state,action\ns,bet\n"
MIXED = "state,action,probability\ns,bet,50%\ns,safe,1/2\n"  # Returns -5, 1 and 10 with 0.15, 0.5 and 0.35.


@pytest.fixture
def solvency(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = [[str(cell) for cell in row] for row in bet().rows()]
    (tmp_path / "bet.json").write_text(json.dumps({"interest": "2", "initial": "s", "outcomes": rows}))

    def run(command, *options, policy=None):
        if policy is not None:
            (tmp_path / "policy.csv").write_text(policy)
            options += ("--policy", "policy.csv")
        code = main([command, "bet.json", *options, "--json"])
        out, err = capsys.readouterr()
        return code, json.loads(out) if out else err

    return run


@pytest.mark.parametrize(
    ("policy", "command", "truth"),
    [
        (BET, "var --risk 0.2", "-5"),
        (BET, "var --risk 0.3", "10"),
        (BET, "wealth --prob 1", "5/2"),
        (BET, "value --wealth -1/2", "7/10"),
        (MIXED, "var --risk 0.1", "-5"),
        (MIXED, "var --risk 0.2", "1"),
        (MIXED, "var --risk 0.2 --horizon 1 --discount-first", "1/2"),
        (MIXED, "wealth --prob 0.35", "-5"),
        (MIXED, "value --wealth -1/2", "17/20"),
        (MIXED, "threshold --threshold 2", "7/20"),
    ],
)
def test_each_query_answers_for_the_policy(solvency, policy, command, truth):
    code, found = solvency(*command.split(), "--certificate", "c.json", policy=policy)
    assert (code, found["lower"], found["upper"]) == (0, truth, truth)
    claim = proofs_check.check("c.json")
    assert claim["policy"]["s"] == ({"bet": "1"} if policy == BET else {"bet": "1/2", "safe": "1/2"})
    assert claim.model_hash == bet().sha256
    assert main(["check", "c.json", "--model", "bet.json"]) == 0


@pytest.mark.parametrize("method", ["iteration", "lp", "game"])
def test_bounds_under_a_policy(solvency, method):
    row = solvency("bounds", "--method", method, policy=MIXED)[1]["states"]["s"]
    assert (row["L"], row["W1"], row["U"]) == ("-5", "5/2", "5/2")


def test_the_papers_method_under_a_policy(solvency):
    _, found = solvency("wealth", "--prob", "0.9", "--tol", "0.5", "--method", "paper", policy=BET)
    assert mpq(found["lower"]) <= mpq(5, 2) <= mpq(found["upper"]) <= mpq(found["lower"]) + mpq(1, 2)


def test_the_mean_of_a_mixture(solvency):
    assert solvency("mean", policy=MIXED)[1]["states"]["s"] == {"mean": "13/4", "action": "mixed"}


def test_a_mean_optimal_policy_gives_away_six_of_value_at_risk(solvency):
    assert solvency("mean", "--save-policy", "best.csv")[1]["states"]["s"] == {"mean": "11/2", "action": "bet"}
    assert solvency("var", "--risk", "5%")[1]["lower"] == "1"
    assert solvency("var", "--risk", "5%", "--policy", "best.csv")[1]["upper"] == "-5"


def test_compare_judges_against_the_policy(solvency, tmp_path):
    (tmp_path / "r.csv").write_text("query,state,at,value\nmean,s,,3.25\nvar,s,0.1,-5\nvalue,s,-0.5,0.85\nW1,s,,2.5\n")
    assert solvency("compare", "r.csv", "--atol", "0", policy=MIXED)[1]["counts"]["confirmed"] == 4
    assert solvency("compare", "r.csv", "--atol", "0")[1]["counts"]["refuted"] == 4


@pytest.mark.parametrize("forged", [{"s": {"safe": "1"}, "end": {"stay": "1"}}, None])
def test_a_certificate_does_not_hold_for_another_policy_or_for_none(forged):
    data = json.loads(exact.var(bet(), "s", "0.1", policy={"s": "bet"}).certificate.to_json())
    del data["claim"]["policy"]
    data["claim"] |= {"policy": forged} if forged else {}
    with pytest.raises(proofs_check.Rejected):
        proofs_check.check(data)


@pytest.mark.parametrize("seed", range(12))
def test_a_mixed_policy_agrees_with_the_tree_of_its_chain(seed):
    model = random_model(seed, interests=("2", "3"))
    policy = {s: dict.fromkeys(table, mpq(1, len(table))) for s, table in model.actions.items()}
    mixed = exact.Model([(s, "a", t, p * policy[s][a], g) for s, a, t, p, g in model.rows()], model.interest)
    found = exact.wealth(model, "0", "0.6", tol="0.01", policy=policy)
    assert found.converged
    assert Oracle(mixed).allows_wealth("0", "0.6", found.lower, found.upper, depth=7)


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        ("state,action\ns,fold\n", "policy.csv, line 2: state s has no action fold"),
        ("state,action\nend,stay\n", "names no action for these states: s"),
        ("state,action,probability\ns,bet,0.5\n", "sum to 0.5, not 1"),
    ],
)
def test_a_bad_policy_is_bad_input(solvency, policy, message):
    code, error = solvency("mean", policy=policy)
    assert code == 2
    assert message in error


def test_a_rescaled_policy_says_so_and_strict_refuses_it(solvency):
    rounded = "state,action,probability\ns,bet,0.499999\ns,safe,0.499999\n"
    _, found = solvency("mean", policy=rounded)
    assert found["states"]["s"]["mean"] == "13/4"
    assert "Rescaled" in found["notes"][0]
    assert solvency("mean", "--strict", policy=rounded)[0] == 2
