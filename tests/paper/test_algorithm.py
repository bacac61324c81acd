import re

import pytest
from gmpy2 import mpq

import exact
from exact.paper.algorithm import approximate_value, rounds
from exact.paper.parameters import sufficient_step
from tests.models import coin, random_model, running
from tests.oracle import Oracle, fraction

RUNNING = [("1", -2), ("0.7", -2), ("0.1", mpq(-21, 2))]


def at_risk(count):
    """Seeded models in which state 0 has a choice of wealths between L and W1."""
    models = (random_model(seed, outcomes=3) for seed in range(10 * count))
    return [model for model in models if (found := exact.bounds(model)).L["0"] < found.W1["0"]][:count]


MODELS = at_risk(30)


@pytest.mark.parametrize(("prob", "truth"), RUNNING)
@pytest.mark.parametrize("tol", ["1/10", "1/20", "1/100", "1e-9"])
def test_algorithm_1_encloses_the_running_example(prob, truth, tol):
    result = exact.wealth(running(), "s0", prob, tol, method="paper")
    assert result.converged
    assert result.lower <= truth <= result.upper <= result.lower + mpq(tol)
    assert result.strategy.action("s0", result.upper) == ("invest" if prob == "0.1" else "work")


@pytest.mark.parametrize("prob", ["1/8", "1/3", "1/2", "1"])
def test_fair_coin_at_interest_two_needs_wealth_linear_in_the_probability(prob):
    result = exact.wealth(coin(2), "s", prob, "1e-4", method="paper")
    assert result.lower <= 2 * mpq(prob) - 1 <= result.upper <= result.lower + mpq(1, 10**4)


@pytest.mark.parametrize("index", range(len(MODELS)))
def test_paper_and_curves_enclosures_overlap(index):
    model, prob, tol = MODELS[index], ["1/5", "1/2", "0.9", "1"][index % 4], mpq(1, 4)
    step = None if model.interest >= 2 else sufficient_step(model.interest, tol / 4)
    paper = exact.wealth(model, "0", prob, tol, method="paper", step=step)
    curves = exact.wealth(model, "0", prob, tol / 10)
    assert paper.converged
    assert max(paper.lower, curves.lower) <= min(paper.upper, curves.upper)
    assert Oracle(model).allows_wealth("0", prob, paper.lower, paper.upper, depth=6)


@pytest.mark.parametrize("index", range(len(MODELS)))
def test_main_theorem_against_the_tree_of_runs(index):
    model, slack = MODELS[index], mpq(1, 4)
    oracle, step = Oracle(model), sufficient_step(model.interest, slack) if index % 2 else None
    x = mpq(2 * oracle.L["0"] + oracle.W1["0"]) / 3
    result = exact.value(model, "0", x, slack=slack, method="paper", step=step)
    assert result.converged
    assert result.certificate.claim["slack"] == "1/4"
    assert oracle.value("0", x - slack, 6)[0] <= result.lower <= oracle.value("0", x, 6)[1]
    assert oracle.value("0", x, 6)[0] <= result.upper <= oracle.value("0", x + slack, 6)[1]


@pytest.mark.parametrize("index", range(12))
def test_the_wealth_independent_strategy_attains_v_with_the_slack(index):
    model = MODELS[index]
    oracle = Oracle(model)
    x, slack = (oracle.L["0"] + oracle.W1["0"]) / 2, (oracle.U["0"] - oracle.L["0"]) / 3
    found = approximate_value(model, "0", x, slack, step=sufficient_step(model.interest, mpq(slack)))

    def play(history, state, wealth):
        if wealth >= oracle.U[state] or wealth < oracle.L[state] or len(history) > found.unfolding.depth:
            return wealth >= oracle.U[state]
        outcomes = model.actions[state][found.strategy(history)]
        return sum(p * play([*history, (t, g)], t, oracle.rho * wealth + fraction(g)) for t, p, g in outcomes)

    assert play(["0"], "0", x + slack) >= found.value >= oracle.value("0", x, 6)[0]
    assert mpq(found.certificate.claim["slack"]) == slack


@pytest.mark.parametrize("slack", ["1e6", "16", "8", "7.99", "4", "1"])
@pytest.mark.parametrize("x", ["-5", "-3.9", "-1.5", "-1", "0", "0.999"])
def test_a_slack_as_large_as_the_span_is_proved_too(x, slack):
    model = exact.Model([("s", "toss", "s", "1/2", "0.01"), ("s", "toss", "s", "1/2", "-0.01")], "1%")
    found = approximate_value(model, "s", x, slack, step=None if mpq(slack) > 4 else "0.004")
    assert mpq(found.certificate.claim["slack"]) == mpq(slack)


def test_a_state_with_l_equal_to_u_needs_no_round():
    model = exact.Model([("s", "stay", "s", 1, 1)], 2)
    assert list(rounds(model, "s", "1/2", "1e-3")) == []
    result = exact.wealth(model, "s", "1/2", method="paper")
    assert result.lower == result.upper == -1
    assert [approximate_value(model, "s", x, "0.1").value for x in ("-1", "-1.1")] == [1, 0]
    assert exact.value(model, "s", -1, slack="0.1", method="paper").lower == 1


@pytest.mark.parametrize(("prob", "truth"), RUNNING)
def test_rounds_follow_the_pseudocode(prob, truth):
    a, b = mpq(-40, 3), mpq(20, 3)
    for number, each in enumerate(rounds(running(), "s0", prob, "1/100"), 1):
        found, width = each.approximation, b - a
        assert (each.number, each.before, found.wealth, found.slack) == (number, (a, b), a + width / 2, width / 4)
        assert 1 / found.unfolding.step - 1 < 64 * found.unfolding.depth * mpq(130, 3) ** 2 / found.slack**3
        assert 1 / found.unfolding.step >= 64 * found.unfolding.depth * mpq(130, 3) ** 2 / found.slack**3
        a, b = (a, a + 3 * width / 4) if found.value >= mpq(prob) else (a + width / 2, b)
        assert each.lower == a <= truth <= b == each.upper
    assert b - a <= mpq(1, 100) < width


def advised(result):
    (note,) = result.notes
    return dict(re.findall(r"--(tol|slack|step) ([0-9./]+)", note))


def test_too_coarse_a_step_stops_with_a_true_enclosure_and_names_one_that_works():
    result = exact.wealth(running(), "s0", "0.1", "1/100", method="paper", step="1/3")
    assert not result.converged
    assert result.lower <= mpq(-21, 2) <= result.upper <= result.lower + 3
    assert "too coarse" in result.notes[0]
    assert exact.wealth(running(), "s0", "0.1", "1/100", method="paper", **advised(result)).converged


def test_too_coarse_a_step_proves_no_slack():
    result = exact.value(coin(2), "s", "0.1", slack="0.01", method="paper", step="1/3")
    assert result.lower <= mpq("0.55") <= result.upper
    assert not result.converged
    assert "slack" not in result.certificate.claim
    assert exact.value(coin(2), "s", "0.1", slack="0.01", method="paper", **advised(result)).converged


@pytest.mark.parametrize(("query", "width"), [(exact.wealth, "tol"), (exact.value, "slack")])
@pytest.mark.parametrize(("asked", "options"), [("1", 1), ("1e-4", 2)])
def test_too_large_an_unfolding_stops_early_and_the_advice_works(query, width, asked, options):
    def ask(**given):
        return query(coin("1.2"), "s", "0.5", method="paper", time_limit=exact.Budget(memory=2**24), **given)

    result = ask(**{width: asked}, step="1e-12")
    assert not result.converged
    assert "too many for 16 MB" in result.notes[0]
    assert "--method curves" in result.notes[0]
    assert len(advised(result)) == options
    assert ask(**{width: asked} | advised(result)).converged


@pytest.mark.parametrize("reports", [1, 5, 40, 150])
def test_an_interrupt_at_any_point_leaves_a_certified_enclosure(reports):
    heard = []

    def listen(text):
        heard.append(text)
        if len(heard) > reports:
            budget.stop()

    budget = exact.Budget(progress=listen)
    result = exact.wealth(coin(2), "s", "1/3", "1e-9", method="paper", time_limit=budget)
    assert result.lower <= mpq(-1, 3) <= result.upper
    assert not result.converged
    assert "interrupted" in result.notes[0]
    assert (result.upper - result.lower < 2) == any("round 2" in text for text in heard) == (reports >= 40)


@pytest.mark.parametrize("limit", [{"pieces": 30}, {"digits": 12}])
def test_the_checkers_limits_stop_the_search_before_they_stop_the_checker(limit):
    with exact.limits(**limit):
        result = exact.wealth(coin(2), "s", "1/3", "1e-9", method="paper")
    assert result.lower <= mpq(-1, 3) <= result.upper
    assert f"limit on {next(iter(limit))}" in result.notes[0]


def test_a_policy_is_unfolded_as_its_chain():
    policy = {"s0": "invest", "s1": "profit", "s2": "loss"}
    result = exact.wealth(running(), "s0", 1, "1/100", method="paper", policy=policy)
    assert result.lower <= mpq(20, 3) <= result.upper


@pytest.mark.parametrize(("prob", "tol", "cause"), [(0, 1, "must lie in"), ("1/2", 0, "must be positive")])
def test_rounds_refuse_a_bad_question_before_the_first_is_asked_for(prob, tol, cause):
    with pytest.raises(exact.InputError, match=cause):
        rounds(running(), "s0", prob, tol)
