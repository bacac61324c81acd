"""Ends in files: labels, counted steps, terminal gains, and the model written and read back."""

import json

import pytest
from gmpy2 import mpq

import exact
from exact.formats import save
from tests.ends.cases import CASES, case, commute, tries
from tests.models import needs_storm

DRN = """@type: DTMC
@parameters

@reward_models
bill other
@nr_states
2
@model
state 0 [0, 0] init "on the line"
\taction 0 [-4, 1]
\t\t0 : 0.8
\t\t1 : 0.2
state 1 [0, 0] answered
\taction 0 [-4, 1]
\t\t1 : 1
"""
TRA = {"m.tra": "2 3\n0 0 0.8\n0 1 0.2\n1 1 1\n", "m.srew": "2 2\n0 -4\n1 -4\n"}
FILES = {
    "drn": {"m.drn": DRN},
    "prism's labels": TRA | {"m.lab": '0="init" 1="deadlock" 2="answered"\n0: 0\n1: 2\n'},
    "storm's labels": TRA | {"m.lab": "#DECLARATION\ninit answered\n#END\n0 init\n1 answered\n"},
}


def written(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder / next(iter(files))


@pytest.mark.parametrize("files", FILES.values(), ids=FILES)
def test_labels_name_the_ends(files, tmp_path):
    path = written(tmp_path, files)
    reward = {"reward": "bill"} if path.suffix == ".drn" else {}
    assert exact.mean(exact.load(path, discount=1, until="answered", **reward)).mean == {"0": -20, "1": 0}
    assert exact.mean(exact.load(path, discount=1, until=[1], count_steps=True)).mean["0"] == -5
    with pytest.raises(exact.InputError, match=r"no state answerd to end in.*Its labels are .*answered"):
        exact.load(path, until="answerd", **reward)


@needs_storm
@pytest.mark.parametrize("until", ["answered", '"answered"', "x=1", "x/3 > 0.2 & !(x=0)", "1", ["answered", "x>0"]])
def test_a_program_s_ends_are_states_labels_or_conditions(until):
    assert exact.mean(case("until.prism", until=until), state=0).lower == -20


@needs_storm
@pytest.mark.parametrize(
    ("until", "words"),
    [("x=2", "no state that can be reached has 'x=2'"), ("y=1", "is no state, no label and no condition.*answered")],
)
def test_an_end_that_is_none(until, words):
    with pytest.raises(exact.InputError, match=words):
        case("until.prism", until=until)


@needs_storm
def test_a_label_in_umb(tmp_path):
    import stormpy

    program = stormpy.parse_prism_program(str(CASES / "until.prism"))
    stormpy.io.export_to_umb(stormpy.build_model[float](program), tmp_path / "m.umb")
    assert exact.mean(exact.load(tmp_path / "m.umb", discount=1, until="answered")).mean["0"] == pytest.approx(-20)


@needs_storm
def test_a_jani_reward_with_two_parts_gets_a_note():
    model = case("steps_only.jani")
    assert exact.mean(model, horizon=3).mean["0"] == 18 and "pays in its locations" in model.notes[0]


def test_counted_steps_need_no_rewards_and_end_where_a_run_only_loops(tmp_path):
    path = written(tmp_path, {"m.csv": "state,next,probability\na,a,0.75\na,b,0.25\nb,b,1\n"})
    assert exact.mean(exact.load(path, discount=1, count_steps=True)).mean == {"a": -4, "b": 0}
    assert commute(count_steps=True) == commute(count_steps=True, costs=True)
    assert exact.mean(commute(count_steps=True)).mean["home"] == -2
    with pytest.raises(exact.InputError, match="Counting steps replaces the rewards"):
        commute(count_steps=True, reward="cost")


def test_an_end_needs_no_action_and_no_factor():
    rows = [("alive", "spend", "alive", "1/2", -1, "1.5"), ("alive", "spend", "dead", "1/2", -1, "1.1")]
    assert exact.Model(rows, until="dead", strict=True).notes == ()


@pytest.mark.parametrize(
    ("text", "costs", "gain"),
    [
        ("state,gain\nwork,3\n", False, 3),
        ("State;Cost\nwork;2,5\n", False, mpq(-5, 2)),
        ("state,reward\nwork,3\n", True, -3),
        ("sep=,\nstate,gain\nwork,3\n", False, 3),
        ("A title,\n,\nstate,gain\nwork,3\n", False, 3),
    ],
)
def test_terminal_gains_from_a_table(text, costs, gain, tmp_path):
    assert commute(terminal=written(tmp_path, {"t.csv": text}), costs=costs).terminal == {"work": gain}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("state,gain\nWork,3\n", "line 2: the model has no state Work"),
        ("state,gain\nwork,3\nwork,4\n", "line 3: state work already has a terminal gain, on line 2"),
        ("state,gain\nwork,\n", "line 2"),
        ("state,gain,cost\nwork,1,2\n", "one column gain, or else one cost"),
        ("state,amount\nwork,1\n", "one column gain, or else one cost"),
        ("state,gain\n", "no rows"),
    ],
)
def test_a_bad_table_of_terminal_gains(text, words, tmp_path):
    with pytest.raises(exact.InputError, match=words):
        commute(terminal=written(tmp_path, {"t.csv": text}))


VARIED = [tries(until=None), tries(), tries(until=["on", "done"]), tries(terminal={"done": 1}), tries(final=0)]


def test_the_hash_covers_all_three():
    assert len({model.sha256 for model in VARIED}) == len(VARIED)
    assert tries(terminal={"done": 0}) == tries() == tries(until=None).with_ends("done")
    assert tries().with_ends(None).is_plain and not tries().is_plain


@pytest.mark.parametrize("name", ["m.json", "m.drn"])
@pytest.mark.parametrize("model", VARIED[1:], ids=repr)
def test_a_written_model_reads_back(model, name, tmp_path):
    save(model, tmp_path / name)
    assert exact.load(tmp_path / name) == model
    assert ("-model/3" if name.endswith("json") else "-drn/3") in (tmp_path / name).read_text()


def test_a_model_without_them_keeps_its_format(tmp_path):
    save(tries(until=None), tmp_path / "m.json")
    assert json.loads((tmp_path / "m.json").read_text())["format"] == "exact-solvency-model/2"


def test_a_state_named_like_a_label_of_drn(tmp_path):
    model = exact.Model([("end", "go", "init", 1, -1)], discount=1, until="init", initial="end")
    save(model, tmp_path / "m.drn")
    assert (read := exact.load(tmp_path / "m.drn")) == model and read.initial == "end"


def test_csv_says_what_it_loses(tmp_path):
    [note] = save(tries(terminal={"done": 1}, final=2), tmp_path / "m.csv")
    assert "the ends and the terminal gains and the final wealth" in note


def test_a_graph_keeps_them():
    model = tries(terminal={"done": 1}, final=2)
    assert exact.Model.from_networkx(model.to_networkx()) == model


def test_a_certificate_is_a_model_too(tmp_path):
    exact.mean(commute(terminal={"work": 2})).certificate.save(tmp_path / "c.json")
    assert exact.load(tmp_path / "c.json") == commute(terminal={"work": 2})
