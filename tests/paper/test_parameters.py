from fractions import Fraction
from itertools import count, product

import pytest
import sympy
from gmpy2 import mpq

import exact
from exact.paper.parameters import depth_for, paper_step, sufficient_step


def test_depth_is_the_least_power_that_reaches_the_ratio():
    for rho, span, slack in product(["2", "3/2", "21/20", "10/9"], ["0", "1/7", "2", "130/3"], ["1000", "1", "1/300"]):
        least = next(n for n in count(1) if Fraction(rho) ** n >= 4 * Fraction(span) / Fraction(slack))
        assert depth_for(mpq(rho), mpq(span), mpq(slack)) == least


@pytest.mark.parametrize(("rho", "n"), [("2", 29), ("3", 5), ("21/20", 1000), ("10/9", 2)])
def test_depth_is_right_at_a_tie_and_closer_to_it_than_floats_can_see(rho, n):
    power, hair = mpq(rho) ** n, mpq(1, 10**200)
    assert [depth_for(mpq(rho), power + k * hair, mpq(4)) for k in (-1, 0, 1)] == [n, n, n + 1]


def test_depth_for_a_rate_whose_powers_are_too_long_to_write():
    rho = 1 + sympy.Rational(1, 10**30)
    assert depth_for(mpq(str(rho)), mpq(2), mpq(1)) == int((sympy.log(8) / sympy.log(rho)).evalf(100)) + 1


def test_the_papers_step_keeps_the_rounding_within_half_the_slack():
    for rho, span, slack in product(map(mpq, ["2", "21/20"]), map(mpq, ["2", "130/3"]), map(mpq, ["1/2", "1/300"])):
        n = depth_for(rho, span, slack)
        assert n * paper_step(n, span, slack) * rho**n <= slack / 2
        assert paper_step(n, span, slack) < sufficient_step(rho, slack)


@pytest.mark.parametrize("arguments", [(1, 2, 1), (None, 2, 1), (2, -1, 1), (2, 2, 0)])
def test_parameters_that_give_no_depth_are_refused(arguments):
    with pytest.raises(exact.InputError):
        depth_for(*arguments)
