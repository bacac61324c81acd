from itertools import islice, pairwise, product

import pytest
from gmpy2 import mpq

import exact
from exact.paper.bellman import Requirement, bellman, iterates
from exact.paper.parameters import depth_for
from tests.models import coin, random_model, running
from tests.oracle import Oracle


def by_definition(model, vector, state, prob):
    """A step function's infimum is attained where each q is 0 or a corner."""
    return min(
        max((vector.wealth(t, q) - g) / model.interest for (t, _, g), q in zip(outcomes, shares, strict=True) if q)
        for outcomes in model.actions[state].values()
        for shares in product(*([0, *(q for q, _ in vector.corners[t])] for t, _, _ in outcomes))
        if sum(q * p for (_, p, _), q in zip(outcomes, shares, strict=True)) >= prob
    )


@pytest.mark.parametrize("seed", range(25))
def test_the_operator_is_the_repaired_formula(seed):
    model = random_model(seed)
    for vector, image in pairwise(islice(iterates(model), 4)):
        for state in model.states:
            for prob in {mpq(k, 7) for k in range(1, 8)} | {p for p, _ in image.corners[state]}:
                assert image.wealth(state, prob) == by_definition(model, vector, state, prob)


@pytest.mark.parametrize("seed", range(25))
def test_the_operator_contracts_and_its_iterates_from_l_and_u_enclose_w(seed):
    model = random_model(seed)
    oracle = Oracle(model)
    pairs = list(islice(zip(iterates(model, Requirement.constant(oracle.L)), iterates(model), strict=True), 6))
    for before, after in pairwise(low.distance(high) for low, high in pairs):
        assert after <= before / model.interest
    for prob in "1/3", "1":
        assert oracle.allows_wealth("0", prob, *(vector.wealth("0", prob) for vector in pairs[-1]), depth=7)


def test_the_fair_coin_falls_to_its_closed_form():
    for n, vector in enumerate(islice(iterates(coin(2)), 7)):
        assert vector.corners["s"] == [(mpq(k, 2**n), mpq(2 * k, 2**n) - 1) for k in range(1, 2**n + 1)]


@pytest.mark.parametrize(("wealth", "value"), [(mpq(-21, 2), mpq(1, 10)), (-2, 1)])
@pytest.mark.parametrize("slack", [mpq(1), mpq(1, 1000)])
def test_n_steps_and_half_the_slack_reach_a_rentier_with_probability_val(wealth, value, slack):
    n = depth_for(mpq(2), mpq(130, 3), slack)
    vector = next(islice(iterates(running()), n, None))
    assert vector.prob("s0", wealth + slack / 2) >= value > vector.prob("s0", wealth)


@pytest.mark.parametrize("corners", [[], [("1/2", 0)], [(0, 0), (1, 1)], [("1/2", 1), (1, 0)], [(1, 0), (1, 1)]])
def test_a_vector_must_be_a_rising_step_function(corners):
    with pytest.raises(exact.InputError, match="corners of state s"):
        Requirement({"s": corners})


def test_probability_zero_and_missing_states_are_refused():
    vector = Requirement.constant({"s0": 1})
    with pytest.raises(exact.InputError, match="must lie in"):
        vector.wealth("s0", 0)
    with pytest.raises(exact.InputError, match="no state s1"):
        bellman(running(), vector)
