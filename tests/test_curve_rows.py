"""The rows of an exported curve are claims that the checker has accepted."""

import csv
from fractions import Fraction
from pathlib import Path

import pytest

import exact
import proofs_check
from exact.cli import main
from exact.formats import save
from exact.results import value_curve
from tests.models import coin

# A fair coin at interest 2 has Val(x) = (x + 1) / 2 on [-1, 1].
TRUTH = {
    "value": lambda x: min(max((x + 1) / 2, 0), 1),
    "wealth": lambda p: 2 * p - 1,
    "var": lambda risk: 4 * risk - 2,
}


@pytest.mark.parametrize("of", TRUTH)
@pytest.mark.parametrize("points", [[], ["--points", "7"]])
def test_the_file_holds_exactly_the_claims(of, points, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save(coin(2), "coin.json")
    files = ["--out", "t.csv", "--certificate", "c.json", "--rows-certificate", "rows.json"]
    assert main(["curve", "coin.json", "--of", of, *points, *files]) == 0
    assert "each row as a claim of its own (saved as rows.json)" in capsys.readouterr().out
    header, *rows = csv.reader(Path("t.csv").read_text().splitlines())
    claims = proofs_check.check("rows.json")["claims"]
    assert [list(map(Fraction, row)) for row in rows] == [[Fraction(each[k]) for k in header] for each in claims]
    assert {each["kind"] for each in claims} == {of} and proofs_check.check("c.json")["kind"] == "curve"
    assert all(Fraction(lower) <= TRUTH[of](Fraction(at)) <= Fraction(upper) for at, lower, upper in rows)


def test_the_rows_keep_the_policy_the_horizon_and_the_convention():
    curve = exact.curve(exact.load("example:running"), "s0", horizon=3, policy={"s0": "work"})
    claim = curve.table_certificate("var", 4, discount_first=True).claim
    assert claim.policy_hash == curve.certificate.claim.policy_hash
    assert {(each["horizon"], each["discount_first"]) for each in claim["claims"]} == {(3, True)}
    assert all(
        lower <= 1.75 <= upper for _, lower, upper in curve.table("var", 4, discount_first=True)
    )  # 1 + 1/2 + 1/4


def test_a_row_that_does_not_follow_is_never_written(monkeypatch, tmp_path):
    monkeypatch.setattr(value_curve, "_reaching", lambda *_: exact.numbers.rational(0))
    with pytest.raises(proofs_check.Rejected):
        exact.curve(coin(2)).save(tmp_path / "t.csv", "wealth")
    assert not list(tmp_path.iterdir())


def test_curves_that_are_not_monotone_give_rows_too():
    """A run that gains nothing is solvent from 0 on. At interest 2 a dip at [1, 2) needs only that before it."""
    flat = {"slopes": [0] * 4, "actions": ["a"] * 4}
    proof = {
        "lower": {"s": {"starts": [2, 3, 4], "heights": [0, 1, 0, 1]} | flat},
        "upper": {"s": {"starts": [-4, -3, -2], "heights": [0, 1, 0, 1], "slopes": [0] * 4}},
    }
    model, claim = {"interest": "2", "outcomes": [["s", "a", "s", 1, 0]]}, {"kind": "curve", "state": "s", "area": 6}
    curve = exact.ValueCurve(
        exact.Certificate({"format": "exact-solvency/1", "model": model, "claim": claim, "proof": proof})
    )
    assert {row[1:] for row in curve.table("wealth", 3)} == {(-4, 4)}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--of cvar --rows-certificate r.json", "not needed"),
        ("--rows-certificate c.json --certificate c.json", "certificate"),
    ],
)
def test_refusals(options, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["curve", "example:running", *options.split()]) == 2
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())
