import json

import pytest
from gmpy2 import mpq

import proofs_check
from exact.cli import main

FIGURE = ["paper", "knapsack", "--weights", "2,3", "--values", "1/16, 1/8", "--target", "1/8"]


def test_audit_runs_to_its_end_with_code_0_though_claims_fail(capsys):
    assert main(["paper", "audit", "--json"]) == 0
    claims = json.loads(capsys.readouterr().out)["claims"]
    assert {claim["verdict"] for claim in claims} == {"holds", "fails"}
    assert all(claim["detail"] and claim["statement"] and claim["place"] for claim in claims)
    assert len({claim["name"] for claim in claims}) == len(claims)


def test_audit_of_named_claims_shows_the_counterexample(capsys):
    assert main(["paper", "audit", "running-bounds", "knapsack-figure-probability"]) == 0
    out = capsys.readouterr().out
    assert "holds  running-bounds" in out
    assert "Counterexample: 1 + V - 1/n is 5/8, not 7/8." in out
    assert "Claims that hold: 1. Claims that fail as printed: 1." in out


def test_audit_suggests_a_name(capsys):
    assert main(["paper", "audit", "runing-bounds"]) == 2
    assert "running-bounds" in capsys.readouterr().err


@pytest.mark.parametrize(("prob", "truth"), [("1", -2), ("0.7", -2), ("0.1", mpq(-21, 2))])
def test_wealth_by_the_papers_method(prob, truth, capsys, tmp_path):
    question = ["wealth", "example:running", "--state", "s0", "--prob", prob, "--method", "paper", "--tol", "1/100"]
    assert main([*question, "--json", "--certificate", str(tmp_path / "w.json")]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert mpq(answer["lower"]) <= truth <= mpq(answer["upper"]) <= mpq(answer["lower"]) + mpq(1, 100)
    assert proofs_check.check(tmp_path / "w.json")["upper"] == answer["upper"]


def test_too_large_an_unfolding_ends_with_code_3_and_advice(capsys):
    assert main(["wealth", "example:market", "--prob", "0.9", "--method", "paper", "--memory", "20"]) == 3
    out, err = capsys.readouterr()
    assert "wider than asked" in out
    assert "--method curves" in err


@pytest.mark.parametrize(("capacity", "verdict"), [("3", "Yes: pack item 2, with weight 3"), ("2", "No: ")])
def test_knapsack_answers_with_a_certificate(capacity, verdict, capsys, tmp_path):
    assert main([*FIGURE, "--capacity", capacity, "--certificate", str(tmp_path / "k.json")]) == 0
    assert capsys.readouterr().out.startswith(verdict)
    assert proofs_check.check(tmp_path / "k.json")["prob"] == "5/8"


def test_knapsack_as_json(capsys):
    assert main([*FIGURE, "--capacity", "3", "--part", "2", "--method", "curves", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["solvable"], answer["packed"]) == (True, [2])


@pytest.mark.parametrize(
    ("option", "text", "cause"),
    [("--weights", "2,,3", "empty one"), ("--weights", "2", "weights number 1"), ("--values", "1,x", "item 2 is x")],
)
def test_a_malformed_knapsack_instance_is_bad_input(option, text, cause, capsys):
    assert main([*FIGURE, "--capacity", "3", option, text]) == 2
    out, err = capsys.readouterr()
    assert not out
    assert cause in err
