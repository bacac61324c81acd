import gc
import pickle
from html.parser import HTMLParser

import pytest
from gmpy2 import mpq

import exact
from exact import InputError, Model
from tests.models import running


def test_zero_rows_go_and_repeated_rows_add_up():
    model = Model([(1, "a", 1, "1/4", 2), (1, "a", "ghost", 0, 0), (1, "a", 1, "1/2", 3), ("1", "a", "1", "1/4", 2)])
    assert list(model.rows()) == [("1", "a", "1", mpq(1, 2), 2), ("1", "a", "1", mpq(1, 2), 3)]
    assert model.notes == ()


def test_probabilities_are_rescaled_up_to_a_hundred_thousandth():
    rows = [("s", "a", "s", "0.33333", gain) for gain in range(3)]
    model = Model(rows)
    assert [row[3] for row in model.rows()] == [mpq(1, 3)] * 3
    assert "sum 0.99999" in model.notes[0]
    with pytest.raises(InputError, match="Without --strict"):
        Model(rows, strict=True)
    with pytest.raises(InputError, match=r"row 1: the probabilities of state s, action a sum to 0\.999989, not 1"):
        Model([("s", "a", "s", "0.999989", 0)])


def test_a_state_with_no_action_becomes_absorbing():
    model = Model([("s", "a", "t", 1, 5)], states=["u"])
    assert [model.actions[state]["stay"] for state in "tu"] == [(("t", 1, 0),), (("u", 1, 0),)]
    assert "t, u" in model.notes[0]
    with pytest.raises(InputError, match="state t has no action"):
        Model([("s", "a", "t", 1, 5)], strict=True)


@pytest.mark.parametrize(
    ("state", "slip"), [("Bull", "bull"), ("é", "e\u0301"), ("a", "a\u200b"), ("a", "a "), ("1", "1.0")]
)
def test_a_slip_in_a_name_is_no_absorbing_state(state, slip):
    with pytest.raises(InputError, match="has no action, and differs from"):
        Model([(state, "a", slip, 1, 0)])


def test_states_that_differ_in_case_are_two_but_lookalikes_are_refused():
    assert Model([("a", "x", "A", 1, 0), ("A", "x", "a", 1, 0)]).states == ("a", "A")
    with pytest.raises(InputError, match="look alike"):
        Model([("é", "x", "é", 1, 0), ("e\u0301", "y", "é", 1, 0)])


def test_an_action_spelled_in_two_ways_is_pointed_out():
    with pytest.raises(InputError, match="also has an action 'Go'"):
        Model([("s", "go", "s", "1/2", 0), ("s", "Go", "s", "1/2", 0)])


@pytest.mark.parametrize(
    "rows",
    [
        [],
        "m.csv",
        5,
        ["abcde"],
        [(1, 2, 3)],
        [{1, 2, 3, 4, 5}],
        [(1.5, 1, 1, 1, 1)],
        [("", 1, 1, 1, 1)],
        [(1, 1, 1, -1, 1), (1, 1, 1, 2, 1)],
    ],
)
def test_bad_rows_are_refused_and_the_collector_runs_again(rows):
    with pytest.raises(InputError):
        Model(rows)
    assert gc.isenabled()


def test_a_sum_of_unlike_fractions_stops_at_the_limit_on_digits():
    with exact.limits(digits=100), pytest.raises(InputError, match="limit digits"):
        Model([("s", "a", "s", mpq(1, 10**9 + k), k) for k in range(100)])


def test_equality_ignores_order_and_covers_the_interest():
    model = running()
    assert Model(list(model.rows())[::-1], 2) == model != model.with_interest(3)
    assert model.sha256 == exact.bounds(model).certificate.claim.model_hash


def test_a_model_is_immutable_and_can_be_pickled():
    model = running().with_initial("s1")
    with pytest.raises(AttributeError):
        model.initial = "s2"
    with pytest.raises(TypeError):
        model.actions["s0"]["work"] = ()
    copy = pickle.loads(pickle.dumps(model))
    assert (copy, copy.initial, copy.state(None), running().initial) == (model, "s1", "s1", "s0")


def test_names_stay_text_in_html():
    name = "<script>&amp;</script>"
    rows = [(name, "<b>", "</table>", 1, 0)] + [(name, action, name, 1, 0) for action in range(30)]
    tags, texts = set(), []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed(Model(rows, initial=name)._repr_html_())
    assert tags == {"div", "table", "caption", "tr", "th", "td", "p"}
    assert {name, "<b>", "</table>", "And 12 more outcomes."} <= set(texts)
