"""The integer sweep against the rules C7, C10 and C11 read literally, on random curves in awkward units."""

import random
import re
from contextlib import nullcontext
from fractions import Fraction
from functools import partial
from itertools import pairwise

import pytest

from proofs_check import Rejected
from proofs_check.curve import Curve
from proofs_check.curves import _check_heights, _check_inequality
from proofs_check.model import read_model
from proofs_check.rationals import Rational
from tests.checker.building import flat, model
from tests.checker.truth import breakpoints, height

EPSILON = Fraction(1, 10**9)  # Far less than the distance between any two breakpoints here.


def random_curve(rng):
    coarse = rng.random() < 0.5  # Integers make breakpoints coincide and values tie.

    def number(low, high):
        return rng.randint(low, high) if coarse else str(Fraction(rng.randint(low, high), rng.randint(1, 3)))

    starts = sorted({number(-4, 4) for _ in range(rng.randint(1, 4))}, key=Fraction)
    slopes = [0, *(number(-1, 1) for _ in starts[1:]), 0]
    units = {
        name: number(1, 2) for name in ("origin", "wealth_unit", "height_unit", "slope_unit") if rng.random() < 0.5
    }
    return {"starts": starts, "heights": [number(0, 2) for _ in slopes], "slopes": slopes} | units


def side(function, x, from_left):
    return 2 * function(x - EPSILON) - function(x - 2 * EPSILON) if from_left else function(x)


def compare(rng):
    raw = {state: random_curve(rng) for state in "st"}
    sign, plain = rng.choice([1, -1]), rng.random() < 0.4
    factors = ["2", "3/2"] if plain else ["2", "3/2", "1", "1/2"]
    outcomes = [
        (rng.choice("st"), Fraction(p), rng.randint(-2, 2), Fraction(rng.choice(factors)))
        for p in rng.choice([[1], ["1/3", "2/3"]])
    ]
    more = {} if plain or rng.random() < 0.3 else {"floor": str(Fraction(rng.randint(-12, 12), rng.choice([1, 2, 7])))}
    more |= {} if plain or rng.random() < 0.3 else {"debt_interest": rng.choice(["3", "2/3"])}
    rows = [f"s a {t} {p} {g} {r}" for t, p, g, r in outcomes]
    about = read_model(model("t a t 1 0 2", *rows, interest=None, **more), may_shrink=True)
    floor, debt = Fraction(more.get("floor", -99)), Fraction(more.get("debt_interest", 0))
    family = {state: Curve(fields, state, 0) for state, fields in raw.items()}

    def own(x):
        return height(raw["s"], x)

    def expected(x):
        return sum(p * height(raw[t], (debt if debt and x < 0 else r) * x + g) for t, p, g, r in outcomes)

    ends = [-99, *breakpoints(raw["s"]), 99]
    begin, end = sorted(rng.sample(range(len(ends)), 2))
    merged = {(b - g) / each for t, _, g, r in outcomes for each in (r, debt or r) for b in breakpoints(raw[t])}
    least = max(floor, ends[begin])
    points = sorted(Fraction(x) for x in {*ends, *merged, floor, 0} if least <= x <= ends[end])
    places = [place for a, b in pairwise(points) for place in ((a, False), (b, True))]
    holds = all(sign * (side(expected, *place) - side(own, *place)) >= 0 for place in places)
    for place in places:
        assert str(family["s"].value(Rational(str(place[0])), place[1])) == str(side(own, *place))
    values = [side(own, b, from_left) for b in ends for from_left in (False, True)]
    assert list(map(str, family["s"].extremes())) == [str(min(values)), str(max(values))]
    if holds:
        _check_inequality(about, family, "s", "a", [(begin, end)], sign, False)
        return
    with pytest.raises(Rejected) as caught:
        _check_inequality(about, family, "s", "a", [(begin, end)], sign, False)
    # The message names a place in the range where the inequality fails, and both of its sides there.
    x, claimed, derived = map(Fraction, re.findall(r"-?[0-9/]+", str(caught.value)))
    place = x, "just before" in str(caught.value)
    assert least <= side(lambda y: y, *place) - place[1] * EPSILON < ends[end]
    assert (claimed, derived) == (side(own, *place), side(expected, *place))
    assert sign * (derived - claimed) < 0


@pytest.mark.parametrize("seed", range(10))
def test_the_sweep_finds_a_violation_exactly_when_there_is_one(seed, monkeypatch):
    monkeypatch.setattr("proofs_check.curves.WINDOW", (1, 2, 3, 256)[seed % 4])
    rng = random.Random(seed)
    for _ in range(50):
        compare(rng)


@pytest.mark.parametrize("seed", range(4))
def test_a_lower_curve_is_refused_exactly_when_it_is_positive_below_the_floor(seed):
    rng, top = random.Random(seed), Curve(flat(1), "h", 0)
    for _ in range(50):
        raw = random_curve(rng)
        raw |= {
            "height_unit": "1/99",
            "slope_unit": "1/99",
            "heights": [0, *(rng.randint(-2, 1) for _ in raw["starts"])],
        }
        floor = rng.choice([*breakpoints(raw), Fraction(rng.randint(-40, 40), 7)])
        places = [(floor, True), *((b, left) for b in breakpoints(raw) if b < floor for left in (False, True))]
        positive = any(side(partial(height, raw), *place) > 0 for place in places)
        with pytest.raises(Rejected, match="below the floor") if positive else nullcontext():
            _check_heights(Curve(raw, "f", 0), top, "s", Rational(str(floor)))
