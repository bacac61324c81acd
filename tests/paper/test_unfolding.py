import math
from fractions import Fraction
from functools import cache

import pytest
from gmpy2 import mpq

import exact
from exact.paper import unfolding as module
from exact.paper.unfolding import Vertex, unfold
from tests.models import coin, random_model, running
from tests.oracle import Oracle, fraction


def by_definition(model, step, depth):
    """The value of the class of (state, wealth) at a depth, straight from the paper's definition."""
    oracle = Oracle(model)

    @cache
    def value(state, wealth, i):
        if wealth > oracle.U[state]:
            return 1
        if wealth <= oracle.L[state] or i == depth:
            return 0
        top = min(math.ceil(wealth / step) * step, oracle.U[state])
        return max(
            sum(p * value(t, oracle.rho * top + g, i + 1) for t, p, g in outcomes) for outcomes in oracle.actions[state]
        )

    return oracle, value


@pytest.mark.parametrize("seed", range(60))
def test_every_vertex_has_the_value_that_the_definition_gives(seed, monkeypatch):
    monkeypatch.setattr(module, "CHUNK", 3)
    model, step = random_model(seed, outcomes=3), [Fraction(1, 10), Fraction(2, 7), Fraction(3)][seed % 3]
    oracle, value = by_definition(model, step, 5)
    for share in 0, Fraction(1, 3), Fraction(4, 5), 1:
        start = oracle.L["0"] + share * (oracle.U["0"] - oracle.L["0"])
        unfolding = unfold(model, "0", start, step=step, depth=5)
        assert unfolding.value() == value("0", start, 0)
        for vertex in (vertex for vertex in unfolding if vertex.kind == "open"):
            ahead = unfolding.successors(vertex, unfolding.action(vertex))
            attained = sum(p * unfolding.value(successor) for successor, p in ahead.items())
            assert unfolding.value(vertex) == attained == value(vertex.state, fraction(vertex.wealth), vertex.depth)


def test_the_graph_holds_exactly_the_reachable_vertices():
    import networkx

    unfolding = unfold(exact.load("example:market"), "flat", 0, step=5, depth=4)
    graph = unfolding.to_networkx()
    assert set(graph) == set(unfolding) == {unfolding.root} | networkx.descendants(graph, unfolding.root)
    assert unfolding.size == sum(vertex.wealth is not None for vertex in graph)
    chosen = [data for _, _, data in graph.out_edges(unfolding.root, data=True) if data["chosen"]]
    assert sum(data["probability"] for data in chosen) == 1


def test_wealth_at_l_is_lost_and_a_hit_needs_more_than_u():
    roots = [unfold(coin(2), "s", x, step="0.3", depth=1).root for x in ("-1", "-0.99", "0.95", "1", "1.01")]
    assert [root.kind for root in roots] == ["lost", "open", "open", "open", "hit"]
    assert [root.wealth for root in roots] == [None, mpq(-9, 10), 1, 1, None]


def test_vertices_that_are_not_open_only_loop():
    unfolding = unfold(coin(2), "s", "0.1", step="0.1", depth=1)
    _, last = unfolding.layers()
    assert [vertex.kind for vertex in last] == ["cut", "hit"]
    assert all(unfolding.successors(v, "toss") == {v: 1} and unfolding.action(v) is None for v in last)


def test_a_history_names_the_gain_where_the_state_does_not_tell():
    rows = [("s", "toss", "s", "1/2", 2), ("s", "toss", "s", "1/2", -2), ("s", "rest", "s", 1, 0)]
    unfolding = unfold(exact.Model(rows, 2), "s", "-0.9", step="0.1", depth=9)
    assert unfolding.strategy(["s"]) == "toss"
    assert unfolding.strategy(["s", ("s", 2)]) == "rest"
    with pytest.raises(exact.InputError, match="several gains"):
        unfolding.strategy(["s", "s"])


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda u: u.strategy([]), "begins with s0"),
        (lambda u: u.strategy("s0"), "begins with s0"),
        (lambda u: u.strategy(["s1"]), "begins with s0"),
        (lambda u: u.strategy(["s0", "s0"]), "cannot happen"),
        (lambda u: u.successors(u.root, "sleep"), "no action sleep"),
        (lambda u: u.value(Vertex(0, "s0", mpq(-3), "open")), "does not reach"),
        (lambda u: unfold(u.model, "s0", 0, step=0, depth=3), "step must be positive"),
        (lambda u: unfold(u.model, "s0", 0, step=1, depth="2.5"), "whole number"),
        (lambda u: unfold("example:running", "s0", 0, step=1, depth=2), "needs a Model"),
    ],
)
def test_bad_questions_get_a_clear_error(ask, cause):
    with pytest.raises(exact.InputError, match=cause):
        ask(unfold(running(), "s0", -10, step=1, depth=8))


def test_a_long_table_is_cut_and_says_so():
    lines = str(unfold(coin("1.1"), "s", 0, step="0.01", depth=30)).splitlines()
    assert len(lines) == module.SHOWN + 2
    assert "other vertices" in lines[-1]


def test_layers_that_keep_growing_stop_the_work_long_before_memory_is_full():
    with pytest.raises(exact.OutOfBudget, match="is heading for"):
        unfold(coin("1.1"), "s", 0, step="1e-12", depth=10_000)


def test_growth_in_states_on_no_cycle_is_not_projected():
    rows = [(i, "toss", i + 1, "1/2", gain) for i in range(15) for gain in (0, 1)]
    model = exact.Model([*rows, (15, "stay", 15, 1, 0)], "1.01")
    middle = (exact.bounds(model).L["0"] + exact.bounds(model).U["0"]) / 2
    unfolding = unfold(model, 0, middle, step="1e-12", depth=10**6)
    assert max(map(len, unfolding.layers())) > module.WIDE
    assert unfolding.value() == mpq(1, 2)
