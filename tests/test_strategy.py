import doctest
from itertools import pairwise
from pathlib import Path

import pytest
from gmpy2 import mpq

import exact
from exact.formats.headers import Column
from exact.formats.table import read_table
from tests.models import coin, random_model, running
from tests.oracle import Oracle, fraction


def lookup(table, state, wealth, step=None):
    (rule,) = (
        rule
        for rule in table
        if (rule.state, rule.step) == (state, step)
        and (rule.start is None or rule.start <= wealth)
        and (rule.stop is None or wealth < rule.stop)
    )
    return rule.action


def chance_under(model, table, state, wealth, horizon, step=0):
    """The exact probability that playing the table leaves no debt at the horizon."""
    if step == horizon:
        return int(wealth >= 0)
    outcomes = model.actions[state][lookup(table, state, wealth, step)]
    return sum(
        p * chance_under(model, table, t, model.interest * wealth + g, horizon, step + 1) for t, p, g in outcomes
    )


@pytest.mark.parametrize(
    "query",
    [lambda m: exact.value(m, "s0", -10), lambda m: exact.wealth(m, "s0", "0.1"), lambda m: exact.curve(m, "s0")],
)
def test_the_running_example_invests_below_minus_two_and_works_from_there(query):
    rules = [(rule.start, rule.stop, rule.action) for rule in query(running()).strategy.table("s0")]
    assert rules == [(None, -2, "invest"), (-2, None, "work")]


@pytest.mark.parametrize("seed", range(15))
def test_the_ranges_tile_all_wealth_are_merged_and_keep_the_guarantee(seed):
    model = random_model(seed, actions=3)
    strategy = exact.curve(model, "0", tol="0.05").strategy
    table, oracle = strategy.table(), Oracle(model)
    for state in {rule.state for rule in table}:
        rules = strategy.table(state)
        assert rules[0].start is None and rules[-1].stop is None
        assert all(a.stop == b.start and a.action != b.action for a, b in pairwise(rules))
        for wealth in [*(rule.start for rule in rules[1:]), *(mpq(k, 3) for k in range(-25, 25))]:
            action = lookup(table, state, wealth)
            assert action == strategy.action(state, wealth)
            later = sum(
                p * strategy.guarantee(t, model.interest * wealth + g) for t, p, g in model.actions[state][action]
            )
            assert later >= strategy.guarantee(state, wealth)
            assert fraction(strategy.guarantee(state, wealth)) <= oracle.value(state, fraction(wealth), 5)[1]


@pytest.mark.parametrize("seed", range(15))
def test_under_a_horizon_the_table_attains_the_value_at_risk(seed):
    model = random_model(seed, actions=3)
    strategy = exact.var(model, "0", risk="0.3", horizon=4).strategy
    assert chance_under(model, strategy.table(), *strategy.start, 4) >= mpq(7, 10)


def test_under_a_long_horizon_the_ranges_move_with_the_step():
    result = exact.var(running(), "s0", risk="0.9", horizon=30, tol="0.01")
    assert "tail" in result.certificate.data["proof"]
    table = result.strategy.table()
    # After the horizon at most 110/3 can be earned, which is minus the least L.
    assert [rule.start for rule in table if rule.action == "work"] == [
        -2 + mpq(110, 3) / 2 ** (30 - k) for k in range(30)
    ]
    with exact.limits(bytes=1000), pytest.raises(exact.InputError, match="table of all steps"):
        result.strategy.table()


def test_a_policy_is_listed_with_its_probabilities():
    result = exact.wealth(running(), "s0", "0.5", policy={"s0": {"work": "1/3", "invest": "2/3"}})
    assert (
        result.strategy.table("s0").to_csv() == "state,from,below,action,probability\ns0,,,work,1/3\ns0,,,invest,2/3\n"
    )


def test_csv_has_every_digit_and_no_formula(tmp_path):
    names = {"s0": "=1+1", "work": "@work", "invest": "-a,b"}
    model = exact.Model([[names.get(entry, entry) for entry in row] for row in running().rows()], "7/3")
    table = exact.curve(model, "=1+1").strategy.table()
    table.save(tmp_path / "s.csv")
    assert "\n'=1+1," in (tmp_path / "s.csv").read_text()
    columns = [Column(name) for name in ("state", "from", "below", "action")]
    read = [
        (r["state"], mpq(r["from"]) if r["from"] else None, r["action"])
        for r in read_table(tmp_path / "s.csv", columns)
    ]
    assert read == [(rule.state, rule.start, rule.action) for rule in table]
    assert ("=1+1", mpq(-3, 2), "@work") in read


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda s: s.table("nowhere"), "no state nowhere"),
        (lambda s: s.table("s1", 0), "s1 after 0 steps: no run gets there"),
        (lambda s: s.table(step=3), "from 0 to 2"),
        (lambda s: s.action("s0", 0, step=-1), "whole number"),
        (lambda s: s.action("s0", 0, step=0.5), "whole number"),
    ],
)
def test_a_place_outside_the_strategy_is_refused(ask, message):
    with pytest.raises(exact.InputError, match=message):
        ask(exact.var(running(), "s0", risk="0.5", horizon=3).strategy)


def test_the_examples_in_the_manual_hold():
    failed, attempted = doctest.testfile(str(Path(__file__).parents[1] / "docs/strategies.md"), module_relative=False)
    assert attempted and not failed


def test_names_stay_text_in_a_notebook():
    name = "<b>x</b> & $y$"
    model = exact.Model([(name, name, name, p, g) for *_, p, g in coin(2).rows()], 2)
    result = exact.value(model, wealth=0)
    shown = [result, result.strategy, result.strategy.table(), exact.bounds(model), exact.curve(model)]
    for thing in [*shown, exact.simulate(result.strategy, 10)]:
        html = thing._repr_html_()
        assert "&lt;b&gt;x&lt;/b&gt; &amp; $y$" in html and "<b>x" not in html and "mathjax_ignore" in html
