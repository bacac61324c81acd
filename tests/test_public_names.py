"""Programs written against a release keep working, so a public name may be added but never removed."""

import importlib

import pytest

RELEASED = {
    "exact": (
        "Bounds Budget Certificate Comparison Decision Hint InputError Means Model OutOfBudget"
        " Result Simulation Strategy StrategyTable ValueCurve Verdict bounds compare curve games"
        " limits load mean plot simulate sure threshold value var wealth"
    ),
    "proofs_check": ("Claim Rejected Unreadable check limits"),
    "exact.formats": ("load save"),
    "exact.batch": ("Batch BatchRow run_batch"),
    "exact.testing": ("Refuted Undecided assert_mean assert_results assert_value assert_var assert_wealth"),
    "exact.plot": ("graph paths save strategy unfolding value var wealth"),
    "exact.games": ("Game MeanPayoff Solution Surd from_model load mean_payoff save solve to_model"),
    "exact.report.latex": ("to_latex"),
    "exact.report.bundle": ("write_bundle"),
    "exact.report.smt": ("to_smt2"),
    "exact.paper.algorithm": ("Approximation Round approximate_value rounds"),
    "exact.paper.unfolding": ("TooLarge Unfolding Vertex unfold"),
    "exact.paper.parameters": ("depth_for paper_step sufficient_step"),
    "exact.paper.bellman": ("Requirement bellman iterates"),
    "exact.paper.infinite": ("infinite_example wealths"),
    "exact.paper.knapsack": ("Knapsack Reduction Solution"),
    "exact.paper.audit": ("Claim audit"),
    "exact.fixed_points.lp": ("Solution solve_lower solve_upper"),
}


@pytest.mark.parametrize("name", RELEASED)
def test_released_names_are_still_public(name):
    module = importlib.import_module(name)
    assert set(RELEASED[name].split()) <= set(module.__all__)
    assert all(hasattr(module, public) for public in module.__all__)
