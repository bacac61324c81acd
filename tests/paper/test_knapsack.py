import random
from itertools import combinations

import pytest
from gmpy2 import mpq

import exact
from exact.paper.knapsack import Knapsack


def best_value(weights, values, capacity):
    items = list(zip(weights, values, strict=True))
    sets = (chosen for size in range(len(items) + 1) for chosen in combinations(items, size))
    return max(sum(v for _, v in chosen) for chosen in sets if sum(w for w, _ in chosen) <= capacity)


@pytest.mark.parametrize("method", ["paper", "curves"])
@pytest.mark.parametrize("part", [1, 2])
@pytest.mark.parametrize("seed", range(10))
def test_both_reductions_agree_with_brute_force_at_the_optimum_and_just_above(seed, part, method):
    rng = random.Random(seed)
    weights, values = ([rng.randint(1, 12) for _ in range(1 + seed % 5)] for _ in range(2))
    capacity = rng.randint(0, sum(weights) + 2)
    best = best_value(weights, values, capacity)
    yes, no = (Knapsack(weights, values, capacity, goal).solve(part, method=method) for goal in (best, best + 0.5))
    assert (yes.solvable, no.solvable, no.packed) == (True, False, None)
    assert sum(weights[i - 1] for i in yes.packed) <= capacity
    assert sum(values[i - 1] for i in yes.packed) == best


@pytest.mark.parametrize(("part", "needed", "tol"), [(1, 2, mpq(1, 8)), (2, mpq(2, 5), mpq(1, 40))])
def test_the_figures_instance(part, needed, tol):
    reduction = Knapsack([2, 3], ["1/16", "1/8"], 3, "1/8").reduce(part)
    assert (reduction.model.interest, reduction.prob, reduction.tol) == (mpq(17, 16), mpq(5, 8), tol)
    assert exact.bounds(reduction.model).U["s3"] == needed
    assert exact.value(reduction.model, "s1", 0).lower == mpq(5, 8)


@pytest.mark.parametrize("part", [1, 2])
@pytest.mark.parametrize(("capacity", "target", "solvable"), [(10**9, 9, True), (10**9, 10**9, False), (0, 0, True)])
def test_extreme_bounds(part, capacity, target, solvable):
    assert Knapsack([2, 3], [4, 5], capacity, target).solve(part, method="paper").solvable is solvable


def test_an_answer_that_is_too_wide_is_neither_yes_nor_no():
    budget = exact.Budget()
    budget.stop()
    assert Knapsack([2, 3], [4, 5], 3, 5).solve(method="paper", time_limit=budget).solvable is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([], [], 1, 1), "one or more items"),
        (([1, 2], [1], 1, 1), "weights number 2 and the values 1"),
        (([1, "2.5"], [1, 1], 1, 1), "weight of item 2 must be a whole number"),
        (([0, 1], [1, 1], 1, 1), "weight of item 1 must be a whole number of at least 1"),
        (([1, 1], [1, 0], 1, 1), "value of item 2 must be positive"),
        (([1, 1], [1, "gold"], 1, 1), "value of item 2 is gold"),
        (("12", [1, 1], 1, 1), "weights must be a list"),
        (([1], 7, 1, 1), "values must be a list"),
        (([1], [1], "2.9", 1), "capacity must be a whole number"),
        (([1], [1], -1, 1), "capacity must be a whole number of at least 0"),
        (([1], [1], 1, -1), "target must not be negative"),
        (([1], [1], 1, None), "target must be a number"),
    ],
)
def test_a_malformed_instance_gets_a_clear_error(arguments, cause):
    with pytest.raises(exact.InputError, match=cause):
        Knapsack(*arguments)


def test_there_are_two_parts():
    with pytest.raises(exact.InputError, match="parts 1 and 2"):
        Knapsack([1], [1], 1, 1).reduce(3)
