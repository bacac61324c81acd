import json
import random

import pytest
from gmpy2 import mpq

import exact
import proofs_check
from exact.crosscheck.window import Window
from tests.crosscheck.samples import bet, chain, uniform
from tests.models import coin, random_model, running
from tests.oracle import Oracle

TRUTHS = [
    ("L", None, -5),
    ("W1", None, -4),
    ("U", None, -4),
    ("mean", None, 9),
    ("wealth", "1/3", mpq(-14, 3)),
    ("wealth", 1, -4),
    ("value", "-4.3", mpq(7, 10)),
    ("var", "5%", mpq(81, 10)),
    ("var", 0, 8),
    ("threshold", "9.4", mpq(3, 10)),
]


def verdicts(comparison):
    return [row.verdict for row in comparison.rows]


@pytest.mark.parametrize(
    ("error", "verdict"),
    [(0, "confirmed"), ("0.0099", "confirmed"), ("-0.0099", "confirmed"), ("0.0101", "refuted"), (-3, "refuted")],
)
def test_every_query_is_judged_against_its_closed_form(error, verdict):
    found = exact.compare(uniform(), [(q, "s", at, truth + mpq(error)) for q, at, truth in TRUTHS], atol="0.01")
    assert verdicts(found) == [verdict] * len(TRUTHS)
    assert all(row.lower <= truth <= row.upper for row, (*_, truth) in zip(found.rows, TRUTHS, strict=True))


def test_a_window_holds_exactly_the_truths_that_satisfy_the_inequality():
    rng = random.Random(0)
    for _ in range(3000):
        value, truth = (mpq(rng.randint(-12, 12), 2) for _ in range(2))
        atol, rtol = mpq(rng.randint(0, 4), 2), mpq(rng.randint(0, 3), 4)
        close = abs(value - truth) <= atol + rtol * abs(truth)
        assert Window.around(value, atol, rtol).verdict(truth, truth) == ("confirmed" if close else "refuted")


def test_the_relative_tolerance_is_relative_to_the_truth():
    rows = [("mean", "s", None, number) for number in (8.1, 8.09, 9.9, 9.95)]
    assert verdicts(exact.compare(uniform(), rows, rtol="10%")) == ["confirmed", "refuted", "confirmed", "refuted"]


@pytest.mark.parametrize("seed", range(15))
def test_no_verdict_contradicts_the_tree(seed):
    model, rng, atol = random_model(seed), random.Random(seed), mpq(1, 20)
    oracle = Oracle(model)
    low, high = mpq(oracle.L["0"]), mpq(oracle.W1["0"])
    rows = [("wealth", 0, mpq(k, 7), low + (high - low) * mpq(rng.randint(0, 20), 20)) for k in range(1, 8)]
    for row in exact.compare(model, rows, atol=atol, hints=False).rows:
        assert oracle.allows_wealth("0", row.at, row.lower, row.upper, depth=7)
        within = [abs(row.value - end) <= atol for end in (row.lower, row.upper)]
        assert (row.verdict == "confirmed") == all(within)
        assert (row.verdict == "refuted") == (not any(within) and not row.lower <= row.value <= row.upper)


def test_a_hundred_quantiles_share_one_certificate():
    risks = [mpq(k, 101) for k in range(1, 101)]
    found = exact.compare(uniform(), [("var", "s", risk, float(8 + 2 * risk)) for risk in risks], atol="1e-3")
    assert found.counts == {"confirmed": 100, "refuted": 0, "undecided": 0}
    [certificate] = {row.certificate for row in found.rows}
    assert len(proofs_check.check(json.loads(certificate.to_json()))["claims"]) == 100


def test_a_number_that_is_far_off_is_refuted_without_refining():
    [row] = exact.compare(coin("5%"), [("wealth", "s", 0.5, 1000)], atol="1e-12", hints=False).rows
    assert row.verdict == "refuted"
    assert row.lower <= 0 <= row.upper
    assert row.upper - row.lower > 1


def test_a_refutation_is_what_its_certificate_claims():
    [row] = exact.compare(uniform(), [("var", "s", "0.1", "8.3")], atol="0.01").rows
    claim = proofs_check.check(json.loads(row.certificate.to_json()))
    assert (claim["kind"], claim["risk"], claim.model_hash) == ("var", "1/10", uniform().sha256)
    assert mpq(claim["upper"]) == row.upper < mpq("8.29")


def test_the_edge_is_confirmed_where_the_truth_is_exact_and_otherwise_undecided():
    assert verdicts(exact.compare(running(), [("wealth", "s0", "0.1", "-10.49")], atol="0.01")) == ["confirmed"]
    [row] = exact.compare(uniform(), [("wealth", "s", "1/3", mpq(-14, 3) + mpq(1, 100))], atol="0.01").rows
    assert (row.verdict, row.reason) == ("undecided", "the truth lies too close to the edge of the tolerance")


def test_a_value_at_a_jump_stays_exact_beside_quantiles():
    rows = [("value", "s0", -10, "0.1"), ("wealth", "s0", "0.7", -2), ("wealth", "s0", 1, -2)]
    assert exact.compare(running(), rows, atol=0).verdict == "confirmed"


@pytest.mark.parametrize("number", [float("nan"), float("inf"), "-Inf", "NA", "#NUM!"])
def test_a_number_that_is_not_finite_is_refuted(number):
    found = exact.compare(uniform(), [(query, "s", at, number) for query, at, _ in TRUTHS], atol=1000)
    assert set(verdicts(found)) == {"refuted"}


def test_with_no_time_nothing_is_claimed_that_was_not_proved():
    budget = exact.Budget()
    budget.stop()
    rows = [("mean", "s", None, 9), ("var", "s", "0.1", "8.2"), ("var", "s", "0.1", 99)]
    found = exact.compare(uniform(), rows, atol="0.01", time_limit=budget)
    assert verdicts(found) == ["undecided", "undecided", "refuted"]
    assert (found.rows[0].lower, found.rows[0].reason) == (None, "the search was interrupted")
    assert "mean(s) is unknown" in str(found)


def test_horizons_and_the_first_reward():
    rows = [{"query": "var", "at": "0.3", "horizon": n, "value": x} for n, x in ((1, 4), (2, 6.5), (2, 8.6), (60, 8.6))]
    assert verdicts(exact.compare(uniform(), rows, atol="0.01")) == ["confirmed", "confirmed", "refuted", "confirmed"]
    rows = [("mean", "s", None, 4.5), ("var", "s", 0.3, 4.3), ("threshold", "s", 4.7, 0.3), ("W1", "s", None, -4)]
    assert exact.compare(uniform(), rows, atol="0.01", discount_first=True).verdict == "confirmed"


def test_a_data_frame():
    import pandas

    frame = pandas.DataFrame({"Query": ["mean", "W"], "state": [0, 0], "at": [None, 1], "value": [18.18, 0]})
    assert verdicts(exact.compare(chain(), frame, atol=0.01)) == ["confirmed", "refuted"]


def test_html_keeps_names_as_text():
    name = "<script>alert(1)</script>"
    found = exact.compare(uniform(name), [("mean", name, None, 9)], atol=0)
    for page in found._repr_html_(), found.rows[0]._repr_html_():
        assert "<script>" not in page
        assert "&lt;script&gt;" in page


@pytest.mark.parametrize(
    ("row", "options", "message"),
    [
        (("mean", "s", None, 1), {"atol": None}, "Give a tolerance"),
        (("mean", "s", None, 1), {"atol": -1}, "cannot be negative"),
        (("mean", "s", None, 1), {"rtol": 1}, r"must lie in \[0, 1\)"),
        (("median", "s", 0.1, 1), {}, "Row 1: the query is median"),
        (("mean", "t", None, 1), {}, "Row 1: the model has no state t"),
        (("mean", "s", 0.5, 1), {}, "takes no argument"),
        (("var", "s", None, 1), {}, "needs the risk"),
        (("var", "s", 1, 1), {}, r"the risk must lie in \[0, 1\)"),
        (("wealth", "s", 95, 1), {}, r"the probability must lie in \(0, 1\]"),
        (("mean", "s", 1), {}, "four entries"),
        (("mean", "s", None, None), {}, "the value must be a number"),
        ({"query": "W1", "horizon": 0, "value": 1}, {}, "the horizon must be a whole number"),
    ],
)
def test_bad_input(row, options, message):
    with pytest.raises(exact.InputError, match=message):
        exact.compare(bet(), [row], **{"atol": 1} | options)
