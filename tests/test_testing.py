import numpy as np
import pytest
from gmpy2 import mpq

import exact
from exact import testing
from tests.crosscheck.samples import bet, chain, uniform


def test_right_numbers_pass_and_each_wrong_one_fails():
    for assertion, at, truth in [
        (testing.assert_wealth, 0.3, -4.7),
        (testing.assert_value, -4.2, 0.8),
        (testing.assert_var, 0.05, 8.1),
    ]:
        assertion(uniform(), "s", at, truth + 0.0005, atol=1e-3)
        with pytest.raises(testing.Refuted):
            assertion(uniform(), "s", at, truth + 0.0015, atol=1e-3)


def test_a_failure_shows_the_truth_the_distance_and_keeps_the_certificate():
    with pytest.raises(AssertionError) as failure:
        testing.assert_mean(chain(), {0: 11.21}, atol=0.01)
    assert "11.21 is refuted: mean(0) is 18.1818181818... = 200/11, so the number is off by at least 6.97" in str(
        failure.value
    )
    assert failure.value.comparison.rows[0].certificate.claim["states"]["0"]["mean"] == "200/11"


def test_a_failure_shows_the_enclosure_and_the_convention():
    with pytest.raises(testing.Refuted, match=r"(?s)VaR\(s, 0.1\) lies in \[8.*off by at least 16.*sign is reversed"):
        testing.assert_var(uniform(), "s", 0.1, -8.2, atol=1e-3)


def test_unknown_does_not_pass():
    with pytest.raises(testing.Undecided, match="too close to the edge"):
        testing.assert_wealth(uniform(), "s", "1/3", mpq(1, 3) - 5 + mpq(1, 100), atol="0.01")


def test_a_vector_follows_the_numbers_of_the_states_not_the_order_of_the_rows():
    model = exact.Model([(i, "stay", i, 1, i) for i in (10, 2, 1)], interest=2)
    testing.assert_mean(model, np.array([2, 4, 20], dtype=np.float32), rtol=1e-6)
    with pytest.raises(exact.InputError, match="3 states, but there are 2"):
        testing.assert_mean(model, [2, 4], rtol=1e-6)
    with pytest.raises(exact.InputError, match="no order"):
        testing.assert_mean(bet(), [5.5, 0], rtol=1e-6)


def test_options_reach_the_comparison():
    testing.assert_mean(bet(), {"s": 1}, atol=0, policy={"s": "safe"})
    testing.assert_var(uniform(), "s", 0.3, 6.5, horizon=2, atol=0)
    testing.assert_var(uniform(), "s", 0.25, 4.25, discount_first=True, atol=1e-3)


def test_a_long_failure_is_cut_and_an_empty_table_does_not_pass():
    with pytest.raises(testing.Refuted, match="And 20 more"):
        testing.assert_results(chain(), [("mean", 0, None, float("nan"))] * 30, atol=1)
    with pytest.raises(exact.InputError, match="nothing to compare"):
        testing.assert_results(chain(), [], atol=1)


def test_levels_may_be_arrays():
    risks = np.array([0.05, 0.3, 0.9])
    testing.assert_var(uniform(), "s", risks, 8 + 2 * risks, atol=1e-3)
    testing.assert_wealth(uniform(), "s", list(risks), tuple(risks - 5), atol=1e-3)
    testing.assert_value(uniform(), "s", risks - 5, risks, atol=1e-3)
    with pytest.raises(testing.Refuted, match=r"VaR\(s, 0.9\)"):
        testing.assert_var(uniform(), "s", risks, [8.1, 8.6, 9.9], atol=1e-3)
    with pytest.raises(exact.InputError, match="3 levels and 1 number"):
        testing.assert_var(uniform(), "s", risks, 8.1, atol=1e-3)
