"""The sparse solver, by putting its solution back into the equations."""

import random

import pytest
from gmpy2 import mpq

from exact import Budget
from exact.fixed_points.linear import Option, maximise


@pytest.mark.parametrize(("size", "fan"), [(1, 1), (8, 2), (200, 1), (60, 2), (40, 6)])
def test_the_values_solve_the_equations(size, fan):
    rng = random.Random(size)

    def option():
        return Option(
            mpq(rng.randint(-9, 9)), {rng.randrange(size): mpq(rng.randint(1, 9), 10 * fan) for _ in range(fan)}
        )

    options = [[option() for _ in range(rng.randint(1, 3))] for _ in range(size)]
    values, chosen = maximise(options, Budget())
    for value, k, each in zip(values, chosen, options, strict=True):
        worth = [o.constant + sum(c * values[j] for j, c in o.coefficients.items()) for o in each]
        assert value == max(worth) == worth[k]
