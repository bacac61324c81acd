from itertools import pairwise

import pytest
from gmpy2 import mpq

import exact
import proofs_check
from tests.models import STARTS, coin, domain, needs_shared, random_model, running
from tests.oracle import Oracle, fraction

# With a fair coin at interest 2, the discounted sum is uniform on [-1, 1].
UNIFORM = {"value": lambda x: min(1, max(0, (x + 1) / 2)), "wealth": lambda p: 2 * p - 1, "var": lambda a: 4 * a - 2}


@pytest.mark.parametrize("points", [None, 2, 7])
@pytest.mark.parametrize("of", UNIFORM)
def test_every_row_encloses_the_uniform_law(of, points):
    rows = exact.curve(coin(2), tol="0.001").table(of, points)
    assert len(rows) == points or (points is None and len(rows) > 20)
    assert all(a[0] < b[0] for a, b in pairwise(rows))
    assert all(lower <= UNIFORM[of](at) <= upper < lower + mpq(1, 10) for at, lower, upper in rows)


def test_the_area_is_the_mean_width_of_w():
    found = exact.curve(coin(2), tol="0.01")
    heights = sorted({height for _, height in found.lower + found.upper})
    widths = [(b - a) * (w.upper - w.lower) for a, b in pairwise(heights) for w in [found.wealth((a + b) / 2)]]
    assert found.converged and found.area * mpq(99, 100) < sum(widths) <= found.area <= mpq(1, 100)


def test_the_running_example_has_its_stairs():
    found = exact.curve(running(), "s0", tol="1e-6")
    for wealth, truth in [(-14, 0), (-12, mpq(1, 100)), (-10, mpq(1, 10)), ("-2.0001", mpq(1, 10)), (-2, 1)]:
        lower, upper = found.value(wealth)
        assert lower <= truth <= upper <= lower + mpq(1, 10**4)
    assert (found.wealth("70%"), found.var("0.3"), found.var("0.3", discount_first=True)) == ((-2, -2), (4, 4), (2, 2))
    assert found.wealth("0.1").lower <= mpq(-21, 2) <= found.wealth("0.1").upper


@pytest.mark.parametrize("seed", range(20))
def test_random_models_agree_with_the_oracle(seed):
    model = random_model(seed)
    found, oracle = exact.curve(model, "0", tol="0.02"), Oracle(model)
    assert found.converged
    for wealth, lower, upper in found.table(points=9):
        least, most = oracle.value("0", fraction(wealth), 6)
        assert fraction(lower) <= most and least <= fraction(upper)
    for prob, lower, upper in found.table("wealth", 4):
        assert oracle.allows_wealth("0", prob, lower, upper, depth=6)


def test_the_checker_accepts_what_is_read_sideways():
    found = exact.curve(exact.load("example:retirement"), tol=20)
    claims = [
        {"kind": "wealth", "state": "calm", "prob": str(p), "lower": str(w.lower), "upper": str(w.upper)}
        for p in [mpq(1, 3), mpq(1), *(height for _, height in found.lower + found.upper if height)]
        for w in [found.wealth(p)]
    ]
    accepted = proofs_check.check(found.certificate.data | {"claim": {"kind": "list", "claims": claims}})
    assert len(accepted["claims"]) == len(claims) > 10


def test_a_model_without_chance_is_one_step():
    found = exact.curve(exact.Model([("s", "pay", "s", 1, 1)], 4))
    assert (found.area, found.lower, found.upper) == (0, *[((mpq(-1, 3), 0), (mpq(-1, 3), 1))] * 2)
    assert [row[1:] for row in found.table()] == [(0, 0), (1, 1)]


def test_under_a_policy():
    found = exact.curve(running(), "s0", policy={"s0": "work"})
    assert (found.value("-2.01"), found.value(-2)) == ((0, 0), (1, 1))
    assert found.certificate.claim["policy"]["s0"] == {"work": "1"}


def test_without_time_the_band_is_wide_and_says_so():
    budget = exact.Budget()
    budget.stop()
    found = exact.curve(coin(2), time_limit=budget)
    assert not found.converged and "interrupted" in found.notes[0]
    assert found.value(0).lower <= mpq(1, 2) <= found.value(0).upper


def test_a_saved_certificate_gives_the_curve_back(tmp_path):
    found = exact.curve(coin(3))
    found.certificate.save(tmp_path / "c.json")
    assert exact.ValueCurve(exact.Certificate.load(tmp_path / "c.json")).to_csv("var") == found.to_csv("var")


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda c: c.wealth(0), r"\(0, 1\]"),
        (lambda c: c.var(1), r"\[0, 1\)"),
        (lambda c: c.table("mean"), "value, wealth, var"),
        (lambda c: c.table(points=1), "at least 2"),
        (lambda c: exact.curve(running(), tol=0), "positive"),
        (lambda c: exact.ValueCurve(exact.bounds(running()).certificate), "not about a whole curve"),
    ],
)
def test_bad_questions_are_refused(ask, message):
    with pytest.raises(exact.InputError, match=message):
        ask(exact.curve(running()))


@needs_shared
def test_ruin_jumps_at_its_lowest_wealth():
    found = exact.curve(domain("ruin"), STARTS["ruin"])
    assert found.converged and found.value("-7.2901").upper == 0
    assert mpq(48, 100) < found.value("-7.2").lower <= mpq(49, 100) <= found.value("-7.2").upper
