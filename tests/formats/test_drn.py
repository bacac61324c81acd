import pytest
from gmpy2 import mpq

import exact
from exact import InputError, Model
from exact.formats import save
from tests.models import SHARED, needs_shared

DRN = """// Exported by storm
@type: MDP
@value_type: double
@parameters

@reward_models
time fuel
@nr_states
2
@nr_choices
4
@model
state 0 [1, 0.1] start
//[!b\t& x=0]
\taction go [0, 1/3]
\t\t0 : 0.1
\t\t1 : 9/10
\taction go [2, 0]
\t\t1 : 1
state 1 [0, 0] init "a [label]"
//[\t& x=1]
\taction __NOLABEL__ [0, 0]
\t\t0 : 1
\taction __NOLABEL__ [0, -1e-1]
\t\t0 : 1
"""


def test_state_and_action_rewards_add_up_and_choices_stay_apart(file):
    model = exact.load(file(DRN, "m.drn"), reward="fuel", strict=True)
    assert model.initial == "1"
    assert list(model.rows()) == [
        ("0", "go#0", "0", mpq(1, 10), mpq(13, 30)),
        ("0", "go#0", "1", mpq(9, 10), mpq(13, 30)),
        ("0", "go#1", "1", 1, mpq(1, 10)),
        ("1", "0", "0", 1, 0),
        ("1", "1", "0", 1, mpq(-1, 10)),
    ]


def test_states_named_by_their_variables(file):
    assert exact.load(file(DRN, "m"), reward="time", valuations=True).states == ("b=false,x=0", "b=true,x=1")


@pytest.mark.parametrize(("names", "gain"), [(" fuel ", 3), ("time  ", mpq(1, 10)), ("time", mpq(1, 10))])
def test_an_unnamed_reward_keeps_its_place(file, names, gain):
    model = exact.load(file(DRN.replace("time fuel", names), "m.drn"), reward="unnamed")
    assert model.actions["0"]["go#1"][0].gain == gain


def test_a_chain_is_the_same_as_its_table(file):
    drn = "@type: DTMC\n@placeholders\n$0 : 1/2\n@reward_models\n\n@nr_states\n2\n@model\n"
    drn += "state 0 [3]\n action 0\n 0 : $0\n 1 : $0\nstate 1 [0]\n 0 : 1\n"
    assert exact.load(file(drn, "m.drn")) == exact.load(file("from,to,p,gain\n0,0,.5,3\n0,1,.5,3\n1,0,1,0"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("MDP", "CTMC", "line 2: this is a continuous-time model"),
        ("MDP", "Markov Automaton", "Markov automaton"),
        ("MDP", "POMDP", "partially observable"),
        ("double", "rational-interval", "interval model"),
        ("0 : 0.1", "0 : [0.1, 0.2]", "line 16: this is an interval model"),
        ("[1, 0.1]", "[[1, 2], [0, 1]]", "line 13: this is an interval model"),
        ("@parameters\n", "@parameters\np q", "parametric"),
        ("0 [1, 0.1]", "0 {3} [1, 0.1]", "partially observable"),
        ("MDP", "DTMC", "state 0 has several actions"),
        ("time fuel", "a b", "no reward time; the model has a, b"),
        ("[2, 0]", "[2]", "line 18: the rewards in brackets do not match"),
        ("1 : 9/10", "2 : 9/10", "line 17: the next state is 2, but the model has 2 states"),
        ("1 : 9/10", "1 : 8/10", "lines 16-17: the probabilities of state 0"),
        ("state 1", "state 0", "line 20: expected state 1"),
        ("\t\t1 : 1\n", "", "line 18: action 'go#1' has no transition"),
        ("@nr_states\n2", "@nr_states\n3", "@nr_states is 3, but the file has 2"),
        ("@nr_choices\n4", "@nr_choices\n5", "cut short"),
        ("@model", "", "@model is missing"),
    ],
)
def test_refusals_name_the_cause(file, old, new, message):
    with pytest.raises(InputError, match=f"m.drn.*{message}"):
        exact.load(file(DRN.replace(old, new), "m.drn"), reward="time")


def test_several_rewards_are_listed(file):
    with pytest.raises(InputError, match=r"several rewards: time, fuel\. Pick one with --reward"):
        exact.load(file(DRN, "m.drn"))


def test_an_edit_that_contradicts_our_comment_is_refused(tmp_path):
    path = tmp_path / "m.drn"
    assert "mean gain" in save(Model([("s", "a", "s", "1/2", 1), ("s", "a", "s", "1/2", 4)]), path)[0]
    path.write_text(path.read_text().replace("[2.5]", "[3]"))
    with pytest.raises(InputError, match="disagrees with the comment"):
        exact.load(path)


@needs_shared
@pytest.mark.parametrize(
    ("name", "cause"), [("interval", "interval"), ("markov_automaton", "continuous"), ("pomdp", "partially observable")]
)
def test_the_public_files_that_are_no_mdps(name, cause):
    with pytest.raises(InputError, match=f"this is .*{cause}"):
        exact.load(SHARED / "drn" / f"refuse_{name}.drn")
