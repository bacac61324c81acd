import operator
import pickle
from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from exact import InputError
from exact.games import Surd
from tests.games.samples import CLOSE, nearly

parts = st.fractions(-20, 20, max_denominator=12)
betas = st.sampled_from(["9/10", "4/9", "1/2", "2", "1/4"])


@settings(max_examples=150, deadline=None, database=None)
@given(parts, parts, parts, parts, betas)
def test_arithmetic_and_order_agree_with_eighty_digits(a, b, c, d, beta):
    x, y = Surd(a, b, beta), Surd(c, d, beta)
    for operation in operator.add, operator.sub, operator.mul, operator.truediv:
        for left, right in (x, y), (x, c), (a, y), (mpq(a), y):
            if right or operation is not operator.truediv:
                truth = operation(*(nearly(Surd() + number) for number in (left, right)))
                assert abs(nearly(operation(left, right)) - truth) < CLOSE
    for order in operator.lt, operator.le, operator.gt, operator.ge, operator.eq:
        assert order(x, y) == order(nearly(x), nearly(y))
        assert order(mpq(a), y) == order(a, nearly(y))
    assert abs(nearly(abs(x) ** 3) - abs(nearly(x)) ** 3) < CLOSE
    lower, upper = x.enclosure("1e-9")
    assert lower <= nearly(x) <= upper <= lower + mpq(1, 10**9)
    assert Fraction(x.decimals()[0]) <= nearly(x) <= Fraction(x.decimals()[1])


@pytest.mark.parametrize("power", [200, 201])
def test_the_sign_is_exact_where_floats_cancel(power):
    tiny = Surd(1, -1, 2) ** power
    assert tiny.sign() == (-1) ** power
    assert float(tiny) == pytest.approx((1 - 2**0.5) ** power, rel=1e-9, abs=0)
    assert tiny * Surd(1, -1, 2) ** -power == 1


def test_a_square_leaves_no_root():
    assert Surd(2, -3, "4/9").sign() == 0
    assert 1 / Surd(2, 3, "4/9") == mpq(1, 4)  # Its conjugate is zero.
    assert {Surd(0, 1, "4/9")} == {mpq(2, 3)}
    with pytest.raises(ZeroDivisionError):
        1 / Surd(2, -3, "4/9")


def test_one_field_under_two_names():
    assert {Surd(0, 2, "1/2")} == {Surd(0, 1, 2)}
    assert Surd(0, 1, 8) - Surd(0, 1, 2) == Surd(0, 1, 2) != Surd(0, 1, 3)
    with pytest.raises(InputError, match="one quadratic field"):
        Surd(0, 1, 2) + Surd(0, 1, 3)


def test_floats_and_negative_radicands_are_refused():
    with pytest.raises(TypeError):
        Surd(0, 1, 2) + 0.5
    with pytest.raises(InputError, match="must be positive"):
        Surd(0, 1, -2)


def test_printing_and_pickling():
    numbers = [Surd(1, -1, 2), Surd(0, "-2/3", "9/10"), Surd("1/3")]
    assert list(map(str, numbers)) == ["1 - sqrt(2)", "-2/3 * sqrt(0.9)", "1/3"]
    assert pickle.loads(pickle.dumps(numbers)) == numbers
