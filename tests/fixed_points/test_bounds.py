"""Strategy iteration against the enumeration of all choices."""

import random

import pytest
from gmpy2 import mpq

import exact
from tests.models import random_model
from tests.oracle import Oracle, fraction


@pytest.mark.parametrize("seed", range(60))
def test_bounds_equal_those_of_the_enumeration(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr("exact.fixed_points.bounds.FLOAT_START_FROM", 0)
    model = random_model(seed, states=4, outcomes=3, interests=("1.001", "10/9", "2"))
    found, oracle = exact.bounds(model), Oracle(model)
    for name in ("L", "W1", "U"):
        assert {state: fraction(x) for state, x in getattr(found, name).items()} == getattr(oracle, name)


def test_differences_that_floats_cannot_see_still_decide():
    rng, tiny = random.Random(0), mpq(1, 10**40)
    rows = [(s, a, rng.randrange(1100), 1, 1 + a * tiny) for s in range(1100) for a in range(3)]
    found = exact.bounds(exact.Model(rows, 2))
    assert set(found.W1.values()) == {-1 - 2 * tiny} and set(found.U.values()) == {-1}
    assert set(found.action.values()) == {"2"}
