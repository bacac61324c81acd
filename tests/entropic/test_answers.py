"""Entropic risk against closed forms, enumeration, the other measures and published ranges."""

import csv
import math
import random
from fractions import Fraction
from itertools import product

import pytest
from flint import arb, ctx, fmpq
from gmpy2 import mpq

import exact
from exact.search.entropic import chains
from tests.checker.entropy import measure, peak
from tests.checker.truth import refuted
from tests.models import SHARED, coin, needs_shared, random_model, running

MARKET = exact.load("example:market")


def ball(number):
    return arb(fmpq(int(mpq(number).numerator), int(mpq(number).denominator)))


@pytest.fixture
def precise(monkeypatch):
    monkeypatch.setattr(ctx, "prec", 600)


def encloses(result, truth, tol):
    return result.converged and result.width <= mpq(tol) and ball(result.lower) <= truth <= ball(result.upper)


def near(result, truth, margin=1e-9):
    return result.converged and result.lower - margin <= truth <= result.upper + margin


@pytest.mark.parametrize("aversion", [mpq(10) ** k for k in range(-9, 5)], ids=str)
def test_a_fair_coin_at_interest_two_has_a_uniform_return(aversion, precise):
    a, tol = ball(aversion), min(aversion, 1) / 10**6
    assert encloses(exact.erm(coin(2), aversion=aversion, tol=tol), -((2 * a).sinh() / (2 * a)).log() / a, tol)


@pytest.mark.parametrize("aversion", ["1e-9", "1/3", "1e4", "1e100"])
@pytest.mark.parametrize(("interest", "horizon"), [("1", 1), ("1", 60), ("10/9", 25), ("9/10", 8), ("2", 300)])
def test_each_toss_takes_its_own_part_off(aversion, interest, horizon, precise):
    a = ball(aversion)
    truth = -sum((a / ball(interest) ** k).cosh().log() for k in range(horizon)) / a
    assert encloses(exact.erm(coin(interest), aversion=aversion, tol="1e-7", horizon=horizon), truth, "1e-7")


def test_more_digits_than_a_float_has(precise):
    assert encloses(exact.erm(coin(2), aversion=1, tol="1e-60"), -(arb(2).sinh() / 2).log(), "1e-60")


@pytest.mark.parametrize("power", [-400, 400])
def test_gains_beyond_the_range_of_floats(power, precise):
    size = mpq(10) ** power
    model = exact.Model([("s", "toss", "s", "1/2", size), ("s", "toss", "s", "1/2", -size)], 2)
    assert encloses(exact.erm(model, aversion=1 / size), -(arb(2).sinh() / 2).log() * ball(size), size / 1000)
    small, large = exact.evar(coin(2), risk="0.1"), exact.evar(model, risk="0.1")
    assert large.converged and large.lower <= small.upper * size and small.lower * size <= large.upper


@pytest.mark.parametrize("digits", [12, 300])
def test_a_rare_disaster(digits, precise):
    p = mpq(1, 10**digits)
    model = exact.Model([("s", "go", "s", p, -1000), ("s", "go", "s", 1 - p, 1)], 1)
    truth = -3 * (ball(p) * arb(1000).exp() + ball(1 - p) * arb(-1).exp()).log()
    assert encloses(exact.erm(model, aversion=1, tol="1e-6", horizon=3), truth, "1e-6")


@pytest.mark.parametrize("risk", ["1e-3", "0.1", "0.5", "0.999999"])
def test_evar_of_a_uniform_return(risk):
    def objective(a):
        moment = 2 * a + math.log(-math.expm1(-4 * a) / (4 * a)) if a > 1e-3 else 2 * a * a / 3
        return (math.log(float(risk)) - moment) / a

    assert near(exact.evar(coin(2), risk=risk, tol="1e-5"), peak(objective, 1))


def lotteries(model, state, steps):
    """The distribution of the return under each strategy that may use the whole history."""
    if not steps:
        yield [(1.0, 0.0)]
        return
    for outcomes in model.actions[state].values():
        for rests in product(*(list(lotteries(model, target, steps - 1)) for target, *_ in outcomes)):
            pairs = zip(outcomes, rests, strict=True)
            yield [(float(p) * q, float(g + x * model.discount)) for (_, p, g), rest in pairs for q, x in rest]


@pytest.mark.parametrize("seed", range(12))
def test_small_horizons_agree_with_enumeration(seed):
    model, horizon = random_model(seed, interests=("1", "3/2", "2", "4/5")), 1 + seed % 3
    every = [list(each) for each in {tuple(sorted(each)) for each in lotteries(model, "0", horizon)}]
    for result, a in zip(exact.erm(model, 0, ["0.1", 1, 30], "1e-8", horizon=horizon), (0.1, 1, 30), strict=True):
        assert near(result, max(measure(a, each) for each in every))
    truth = peak(lambda a: max(measure(a, each) for each in every) + math.log(0.6) / a, 4)
    assert near(exact.evar(model, 0, "0.6", "1e-4", horizon=horizon), truth)


@pytest.mark.parametrize("seed", range(10))
def test_the_measures_are_in_their_order(seed):
    model, horizon = random_model(seed, outcomes=3), (None, 4)[seed % 2]
    sure, mean = exact.var(model, 0, 0, horizon=horizon), exact.mean(model, state=0, horizon=horizon)
    entropic = exact.evar(model, 0, ["0.05", "0.5", 1], horizon=horizon)
    for low, high in zip(entropic, exact.cvar(model, 0, ["0.05", "0.5", 1], horizon=horizon), strict=True):
        assert low.converged and sure.lower <= low.lower <= high.upper and high.lower <= mean.upper
        assert low.upper <= mean.upper + low.width
    assert mean.lower in entropic[-1]
    averse = exact.erm(model, 0, ["0.01", 1, 100], horizon=horizon)
    assert sure.lower <= averse[2].lower <= averse[1].upper and averse[1].lower <= averse[0].upper
    assert averse[0].lower <= mean.upper


@pytest.mark.parametrize("seed", range(30))
def test_policies_starts_and_conventions_agree_with_the_oracle(seed):
    rng, model = random.Random(seed), random_model(seed, 4, 3, 3, ("3/2", "2", "10"))
    tables = {state: list(model.actions[state]) for state in model.states}

    def stationary():
        return {state: rng.choice(actions) for state, actions in tables.items()}

    mixed = {state: dict.fromkeys(actions, mpq(1, len(actions))) for state, actions in tables.items()}
    policy = [None, stationary(), mixed, [stationary() for _ in range(3)], None][seed % 5]
    start = dict.fromkeys(model.states, mpq(1, len(tables))) if seed % 3 == 0 else "0"
    query, level, tol = (exact.evar, "0.3", "1e-2") if seed % 4 == 0 else (exact.erm, ["0.2", 5], "1e-6")
    options = {"horizon": rng.choice([None, None, 1, 3, 50]), "discount_first": rng.random() < 0.4}
    found = query(model, start, level, tol, policy=policy, **options)
    for result, each in zip(found, level, strict=True) if query is exact.erm else [(found, level)]:
        assert result.converged and not refuted(result.certificate.data)
        if policy is None:  # Its schedule attains the lower end.
            assert query(model, start, each, tol, policy=result.strategy, **options).upper >= result.lower


def test_under_a_controller():
    """It tosses until it wins, and then rests. So the return of three steps is 1, 0, -1 or -3."""
    model = exact.Model([*coin(1).rows(), ("s", "rest", "s", 1, 0)], 1)
    until = exact.Controller(False, lambda s, won: "rest" if won else "toss", lambda s, won, a, t, g: won or g > 0)
    truth = measure(0.5, [(1 / 2, 1), (1 / 4, 0), (1 / 8, -1), (1 / 8, -3)])
    assert near(exact.erm(model, "s", "0.5", "1e-8", horizon=3, policy=until), truth)


def test_the_luck_of_a_random_start_is_part_of_the_risk():
    model = exact.Model([("a", "stay", "a", 1, 1), ("b", "stay", "b", 1, 3)], 2)
    result = exact.erm(model, {"a": "1/4", "b": "3/4"}, 1, "1e-8")
    assert near(result, measure(1, [(0.25, 2), (0.75, 6)]))
    assert result.strategy.table().to_csv().split() == ["step,state,action", "0,a,stay", "0,b,stay"]


# A toss for 3 or -1 is better than a sure 1/2 below the aversion 0.2611, since 1 - ln(cosh 2a)/a is 1/2 there.
TEMPTING = exact.Model([("s", "toss", "s", "1/2", 3), ("s", "toss", "s", "1/2", -1), ("s", "save", "s", 1, "1/2")], 2)


@pytest.mark.parametrize("horizon", [None, 6, 10**30])
def test_the_schedule_grows_bolder_as_the_aversion_is_discounted(horizon):
    several = exact.erm(TEMPTING, aversion=[1, 3, "0.2"], tol="1e-6", horizon=horizon)
    assert [[(rule.step, rule.action) for rule in each.strategy.table()] for each in several] == [
        [(0, "save"), (2, "toss")],
        [(0, "save"), (4, "toss")],
        [(0, "toss")],
    ]
    strategy = several[0].strategy
    assert [strategy.action("s", 7, step) for step in range(6)] == ["save"] * 2 + ["toss"] * 4
    assert [rule.action for rule in strategy.table(step=3)] == ["toss"] and "which step" in strategy._repr_html_()
    if horizon is None:
        assert strategy.action("s", 0, 10**6) == "toss"
        assert exact.mean(TEMPTING, state="s", policy=strategy).lower == mpq(1, 2) + mpq(1, 4) + mpq(1, 2)


def test_what_is_sure_is_exact():
    assert [str(query(running(), "s0", "0.5")) for query in (exact.erm, exact.evar)] == [
        "ERM(s0, 0.5) = 4",
        "EVaR(s0, 0.5) = 4",
    ]
    assert str(exact.evar(coin(3, "2/3"), risk=1, horizon=2)) == "EVaR(s, 1, horizon 2) = 0.44444444444... = 4/9"
    assert str(exact.evar(coin(3, "2/3"), risk=1)) == "EVaR(s, 1) = 0.5"


def test_the_supremum_may_lie_at_an_infinite_aversion():
    """The worst outcome is more likely than the risk."""
    result = exact.evar(coin(1), risk="0.1", tol="1e-9", horizon=3)
    assert result.converged and result.lower == -3


def test_an_estimate_of_the_error_that_is_far_too_low_costs_only_time(monkeypatch):
    monkeypatch.setattr(chains, "HOPE", 10**4)
    assert near(exact.erm(coin(2), aversion=1, tol="1e-6"), -math.log(math.sinh(2) / 2))
    assert exact.evar(coin(2), risk="0.5", tol="1e-3").converged


def stopping_after(reports):
    budget = exact.Budget(progress=lambda text: seen.append(text) or (len(seen) > reports and budget.stop()))
    seen = []
    return budget


@pytest.mark.parametrize("horizon", [None, 40])
def test_an_interrupted_search_gives_what_it_has_and_says_so(horizon):
    truth, widths = exact.evar(MARKET, "flat", "0.1", horizon=horizon), []
    for reports in 0, 6:
        result = exact.evar(MARKET, "flat", "0.1", "1e-9", horizon=horizon, time_limit=stopping_after(reports))
        assert not result.converged and result.notes == ("Wider than asked: the search was interrupted.",)
        assert result.lower <= truth.upper and truth.lower <= result.upper
        widths.append(result.width)
    assert widths[1] < widths[0]


def test_with_no_time_and_no_discount_it_still_answers():
    result = exact.erm(coin(1), aversion=1, horizon=20, time_limit="1e-9")
    assert result.notes == ("Wider than asked: the time limit was reached.",)
    assert result.lower <= -20 * math.log(math.cosh(1)) <= result.upper


@pytest.mark.parametrize(
    ("limits", "memory", "cause"),
    [
        ({"work": 10**5}, 2**30, "limit on work"),
        ({"bytes": 3000}, 2**30, "limit on bytes"),
        ({}, 2**17, "memory budget"),
    ],
)
def test_a_proof_that_would_not_fit_gives_way_to_a_coarser_one(limits, memory, cause):
    with exact.limits(**limits):
        result = exact.erm(coin(2), aversion=1, tol="1e-30", time_limit=exact.Budget(memory=memory))
    assert not result.converged and f"a finer proof would pass the {cause}" in result.notes[0]
    assert result.lower <= -math.log(math.sinh(2) / 2) <= result.upper < result.lower + mpq(1, 100)


@pytest.mark.parametrize(
    ("query", "model", "level", "options", "words"),
    [
        (exact.erm, MARKET, 0, {}, "must be positive.*Its limit at 0 is the mean"),
        (exact.erm, MARKET, -1, {}, "must be positive.*seeks risk"),
        (exact.erm, MARKET, None, {}, "The aversion must be a number"),
        (exact.evar, MARKET, 0, {}, r"must lie in \(0, 1\]"),
        (exact.evar, MARKET, 5, {}, r"must lie in \(0, 1\]"),
        (exact.erm, MARKET.with_floor(0), 1, {}, "query erm .* has a floor"),
        (exact.evar, MARKET.with_debt_interest(2), 1, {}, "query evar .* has an interest on debt"),
        (exact.erm, exact.load("example:pension"), 1, {"horizon": 3}, "a factor for each outcome"),
        (exact.erm, coin(1), 1, {}, "Without a horizon, erm needs"),
        (exact.evar, coin(1), 1, {}, "Without a horizon, evar needs"),
        (exact.erm, coin(1), 1, {"horizon": 10**9}, "rows for this horizon exceeds the limit pieces"),
        (exact.erm, coin("1/2"), 1, {"horizon": 10**5}, "discount over the horizon exceeds the limit digits"),
        (exact.erm, coin(1), 1, {"horizon": 10**4, "time_limit": exact.Budget(memory=2**20)}, "memory budget of 1 MB"),
    ],
)
def test_what_is_refused(query, model, level, options, words):
    with pytest.raises(exact.InputError, match=words):
        query(model, model.states[0], level, **options)


def published():
    with (SHARED / "reference-third.csv").open() as file:
        return [row for row in csv.DictReader(file) if row["query"] in ("erm", "evar")]


@needs_shared
def test_the_reference_values():
    rows = published()
    assert rows
    for row in rows:
        options = dict(zip(*[iter(row["options"].split())] * 2, strict=True))
        model = exact.load(SHARED / row["model"], discount=options["--discount"])
        tol = "1e-5" if row["query"] == "erm" else 1 if "inventory" in row["model"] else None
        result = getattr(exact, row["query"])(model, row["state"], row["at"], tol, horizon=options.get("--horizon"))
        assert result.converged and result.lower <= Fraction(row["high"]) and Fraction(row["low"]) <= result.upper
