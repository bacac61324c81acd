"""Python as a notebook user expects it."""

import warnings
from fractions import Fraction

import numpy as np
import pytest

import exact
from tests.models import coin

TWO = exact.Model([(0, 7, 5, 1, 1), (0, 8, 5, 1, -1), (5, 0, 5, 1, 2)], 2)


def test_a_result_has_a_width_and_holds_numbers():
    result = exact.wealth(coin(2), "s", "2/3", "1e-3")
    assert 0 < result.width == result.upper - result.lower <= Fraction(1, 1000)
    assert all(x in result for x in (Fraction(1, 3), "1/3", 1 / 3, np.float64(1 / 3), result.lower, result.upper))
    assert not any(x in result for x in (0.3, 1, float("nan"), float("inf")))


def test_with_discount_is_the_reciprocal_interest():
    assert coin(2).with_discount(0.8).sha256 == coin("5/4").sha256
    with pytest.raises(exact.InputError, match="discount"):
        coin(2).with_discount(0)


@pytest.mark.parametrize("state", [0, np.int64(0), "0"])
def test_an_integer_finds_a_state_in_every_mapping(state):
    means, bounds = exact.mean(TWO), exact.bounds(TWO)
    assert means.mean[state] == means.lower[state] == means.upper.get(state) == 3 and state in means.mean
    assert (bounds.L[state], bounds.W1[state], bounds.U[state]) == (-1.5, -1.5, -0.5)
    assert means.action[state] == bounds.action[state] == exact.sure(TWO, 0, 0).strategy[state] == "7"
    assert exact.sure(TWO, 0, -9).opponent[state][7] == TWO.actions[state][7][0][::2]
    with pytest.raises(KeyError):
        means.mean[1]


def test_a_tolerance_that_names_a_state_is_still_a_tolerance_and_warns():
    with pytest.warns(UserWarning, match="state=5"):
        assert set(exact.mean(TWO, 5).lower) == {"0", "5"}
    with warnings.catch_warnings(action="error"):
        exact.mean(TWO, 4), exact.mean(TWO, tol=5), exact.mean(TWO, "0.5")


def test_results_survive_a_data_frame_with_every_digit():
    pytest.importorskip("pandas")
    results = [*exact.var(coin(2), "s", ["1/3", "1/7"]), exact.value(coin(2, "2/3"), "s", "1/3")]
    frame = exact.to_dataframe(results)
    assert frame["lower"][2] <= Fraction(6, 7) <= frame["upper"][2]
    back = exact.from_dataframe(frame[::-1])
    assert [(each.lower, each.upper) for each in back] == [(each.lower, each.upper) for each in results[::-1]]
    with pytest.raises(exact.InputError, match="no longer holds certificates"):
        exact.from_dataframe(frame.astype(str))
