import pytest
from gmpy2 import mpq

import exact
from tests.models import random_model, running
from tests.oracle import Oracle


def test_with_the_papers_discounting_a_threshold_is_a_debt():
    assert exact.threshold(running(), "s0", 10, discount_first=True).lower == mpq(1, 10)
    assert exact.var(running(), "s0", "0.3", discount_first=True).lower == 2


@pytest.mark.parametrize("seed", range(6))
def test_the_value_at_risk_of_a_finite_horizon_agrees_with_brute_force(seed):
    model = random_model(seed)
    result, oracle = exact.var(model, "0", "0.4", "1e-6", horizon=4), Oracle(model)
    assert oracle.finite("0", result.lower, 4) >= mpq("0.6") > oracle.finite("0", result.upper + mpq(1, 10**30), 4)
