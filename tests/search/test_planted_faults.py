"""A fault in the search ends in a rejected certificate or a right answer. It never reaches what a user reads."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import pytest
from gmpy2 import mpq

import exact
import proofs_check
from exact.goals import Proved
from exact.search.drafts.curve import Curve
from exact.search.drafts.lattice import LatticeCurve
from exact.search.rational import polyline
from exact.search.rational.steps import Steps
from tests.models import coin, running


def wrapped(owner, name, change):
    return owner, name, lambda right: lambda *given, **named: change(right, *given, **named)


FAULTS = {
    "a curve is read one further on": wrapped(Curve, "at", lambda at, curve, x: at(curve, x + 1)),
    "a curve is read too high": wrapped(
        Curve,
        "from_json",
        lambda read, raw: replace(
            curve := read(raw), heights=[h + mpq(1, 10**4) for h in curve.heights[:-1]] + curve.heights[-1:]
        ),
    ),
    "a curve is written too early": wrapped(
        Curve, "to_json", lambda write, curve: write(replace(curve, starts=[x - 1 for x in curve.starts]))
    ),
    "a lattice curve is read one further on": wrapped(
        LatticeCurve, "at", lambda at, c, x, **left: at(c, x + 1, **left)
    ),
    "its heights are too high": wrapped(LatticeCurve, "_height", lambda height, *given: height(*given) * mpq(101, 100)),
    "it is written too early": wrapped(
        LatticeCurve, "to_json", lambda write, curve, spans: write(replace(curve, origin=curve.origin - 1), spans)
    ),
    "it reaches a height too soon": wrapped(LatticeCurve, "first_reaching", lambda first, *given: first(*given) - 1),
    "its area is too small": wrapped(LatticeCurve, "deficit", lambda deficit, curve: deficit(curve) / 2),
    "steps are read further on": wrapped(
        Steps, "read", lambda read, s, state, x, *a, **k: read(s, state, x + 1, *a, **k)
    ),
    "a hull needs too little": wrapped(polyline.Hull, "least_need", lambda need, *a: (need(*a)[0] - 1, need(*a)[1])),
    "a hull picks another start": wrapped(polyline.Hull, "least_need", lambda need, *a: (need(*a)[0], need(*a)[1] + 1)),
    "an enclosure is made exact": wrapped(
        Proved, "shortened", lambda _, proved, *a: proved._replace(lower=proved.upper)
    ),
}
SECONDS = 2  # A fault may keep a search from ever meeting its goal.


def holds(ends, truth):
    return ends[0] <= mpq(truth) <= ends[1]


def the_running_example():
    """Val(s0, x) is 1/10 from -10.5 to just before -2, and 1 from there on."""
    curve = exact.curve(running(), "s0", time_limit=SECONDS)
    yield from (holds(curve.value(x), p) for x, p in (("-2.5", "1/10"), (-10, "1/10"), (-2, 1)))
    yield holds(curve.wealth("0.7"), -2) and holds(curve.var("0.3"), 4)
    yield curve.strategy.guarantee("s0", "-2.5") <= mpq(1, 10) and curve.strategy.action("s0", -2) == "work"
    yield all(lower <= mpq(1, 10) <= upper for x, lower, upper in curve.table() if -10.5 <= x < -2)


def a_quantile():
    result = exact.wealth(coin(2), prob="3/4", time_limit=SECONDS)
    yield holds((result.lower, result.upper), "1/2")
    yield result.strategy.guarantee("s", 0) <= mpq(1, 2)


def tail_means():
    """The coin's return is uniform on [-2, 2]."""
    curve = exact.cvar_curve(coin(2), points=4, time_limit=SECONDS)
    yield from (holds(curve.cvar(risk), 2 * risk - 2) for risk in (Fraction(1, 7), Fraction(1, 2), Fraction(1)))
    yield all(lower <= 2 * risk - 2 <= upper for risk, lower, upper in curve.table())


def an_exact_tail_mean():
    result = exact.cvar(coin(1), risk="3/4", horizon=1, time_limit=SECONDS)
    yield holds((result.lower, result.upper), "-1/3")
    yield result.strategy.guarantee("s", 0) <= mpq(-1, 2)


def the_papers_method():
    result = exact.value(running(), "s0", -10, slack="0.5", method="paper", time_limit=SECONDS)
    yield holds((result.lower, result.upper), "1/10")


QUESTIONS = the_running_example, a_quantile, tail_means, an_exact_tail_mean, the_papers_method


@pytest.mark.parametrize("question", QUESTIONS)
def test_without_a_fault_all_is_right(question):
    assert all(question())


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_rejected_or_harmless(fault, monkeypatch):
    owner, name, plant = FAULTS[fault]
    faulty, calls = plant(getattr(owner, name)), []
    monkeypatch.setattr(owner, name, lambda *given, **named: calls.append(1) or faulty(*given, **named))
    for question in QUESTIONS:
        with suppress(proofs_check.Rejected):
            assert all(question()), question.__name__
    assert calls or name == "at", "no question has met the fault"  # Only the paper's rounds read a `Curve` at a point.
