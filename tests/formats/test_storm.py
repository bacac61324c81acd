"""The PRISM language and JANI, and our native readers against Storm's own."""

import json
import sys
from collections import Counter
from pathlib import Path

import pytest
from gmpy2 import mpq

import exact
from exact import InputError, Model
from exact.formats import save
from tests.models import SHARED, needs_shared, needs_storm, random_model

WALK = """mdp
const int N;
const double p;
module walk
  x : [0..N] init 0;
  [go] x<N -> p:(x'=x+1) + 1-p:(x'=x);
  [go] x<N -> (x'=N);
  [] x=N -> (x'=0);
endmodule
rewards "pay" x=N : 0.12345678901234567890123; [go] true : -1/3; endrewards
rewards "steps" true : 1; endrewards
"""


def jani(first, second):
    destinations = [
        {
            "location": "l",
            "probability": {"exp": p},
            "assignments": [{"ref": "x", "value": x}, {"ref": "g", "value": g}],
        }
        for p, x, g in ((0.1, 0, first), (0.9, 1, second))
    ]
    bit = {"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 1}
    automaton = {"name": "m", "locations": [{"name": "l"}], "initial-locations": ["l"]}
    return json.dumps(
        {
            "jani-version": 1,
            "name": "coin",
            "type": "mdp",
            "variables": [
                {"name": "x", "type": bit, "initial-value": 0},
                {"name": "g", "type": "real", "transient": True, "initial-value": 0},
            ],
            "automata": [automaton | {"edges": [{"location": "l", "destinations": destinations}]}],
            "system": {"elements": [{"automaton": "m"}]},
        }
    )


def test_without_the_extra_the_message_gives_the_command(file, monkeypatch):
    monkeypatch.setitem(sys.modules, "stormpy", None)
    with pytest.raises(InputError, match=r"m\.nm: .*pip install .*\[storm\]"):
        exact.load(file(WALK, "m.nm"))


@needs_storm
@pytest.mark.parametrize("const", ["N=1,p=0.1", ["N=1", "p=10%"], {"N": 1, "p": mpq(1, 10)}])
def test_the_prism_language_is_built_exactly(file, const):
    model = exact.load(file(WALK.encode("utf-16"), "walk"), const=const, reward="pay", valuations=True, strict=True)
    assert model.initial == "x=0"
    assert model == Model(
        [
            ("x=0", "go#0", "x=1", "0.1", "-1/3"),
            ("x=0", "go#0", "x=0", "0.9", "-1/3"),
            ("x=0", "go#1", "x=1", 1, "-1/3"),
            ("x=1", 0, "x=0", 1, "0.12345678901234567890123"),
        ]
    )


@needs_storm
def test_jani_is_built_exactly(file):
    model = exact.load(file(jani(0.3, 0.3), "m.json"), strict=True)
    assert model == Model([(s, 0, t, p, "0.3") for s in (0, 1) for t, p in ((0, "0.1"), (1, "0.9"))])


@needs_storm
def test_a_default_reward_is_paid_where_no_edge_assigns_one_unless_something_reads_it(file):
    model = json.loads(jani(5, 5))
    model["variables"][1]["initial-value"] = 2
    edges = model["automata"][0]["edges"]
    edges.append({"location": "l", "destinations": [{"location": "l"}]})
    built = exact.load(file(json.dumps(model), "m.jani"), strict=True)
    assert {(p, gain) for *_, p, gain in built.rows()} == {(mpq(1, 10), 5), (mpq(9, 10), 5), (1, 2)}
    model["automata"][0]["locations"][0]["transient-values"] = [{"ref": "g", "value": 1}]
    with pytest.raises(InputError, match="the reward g has an initial value other than 0"):
        exact.load(file(json.dumps(model), "m.jani"))


@needs_storm
@pytest.mark.parametrize(
    ("declared", "action", "name"),
    [
        ("const int ma = 1;", "", "ma"),
        ("formula ceil = 1;", "", "ceil"),
        ("", "ma", "ma"),
        ("global ma : bool;", "", "ma"),
    ],
)
def test_a_name_that_storm_reserves_is_named(file, declared, action, name):
    with pytest.raises(InputError, match=f"line 2: Storm reserves the name {name}"):
        exact.load(file(f"mdp\n{declared} module m x : [0..1]; [{action}] true -> true; endmodule", "m.nm"))


@needs_storm
def test_rewards_of_outcomes_are_never_averaged(file):
    with pytest.raises(InputError, match="only its mean"):
        exact.load(file(jani(5, -1), "m.jani"))


@needs_storm
@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (WALK, {"const": "N=1"}, "parametric in p.*--const p="),
        (WALK, {"const": "N=1,p=0.1,q=2"}, "--const gives q, but the undefined constants are: N, p"),
        (WALK, {"const": "N=1,p=0.1"}, "several rewards"),
        (WALK.replace("mdp", "ctmc"), {}, "continuous-time"),
        ("dtmc module m x:[0..1]; [] true -> [0.4,0.6]:(x'=0) + [0.4,0.6]:(x'=1); endmodule", {}, "an interval model"),
        (WALK.replace("init 0;", "init 0"), {}, "line 6: Storm cannot build"),
        (WALK.replace("init 0;", "init 0"), {}, 'syntax error from column 3 on, where ";" is expected'),
        (WALK + "été", {}, r"line 12: .*syntax error from column 1 on\.$"),
        ("", {}, "the file is empty"),
        ("mdp // module", {}, "no module"),
        (WALK.replace("1-p", "p"), {"const": "N=1,p=0.1", "reward": "pay"}, "sum to"),
        (WALK.replace("x'=N", "x'=N+1"), {"const": "N=1,p=0.1", "reward": "pay"}, "out-of-bounds"),
        (WALK.replace("[] x=N", "[] false"), {"const": "N=1,p=0.1", "strict": True}, "1 state with no action"),
        (WALK.replace("mdp", "dtmc"), {"const": "N=1,p=0.1", "strict": True}, "averages the rewards"),
    ],
    ids=range(14),
)
def test_refusals_name_the_cause_and_storm_prints_nothing(file, capfd, text, options, message):
    with pytest.raises(InputError, match=f"m.nm.*{message}"):
        exact.load(file(text, "m.nm"), **options)
    assert capfd.readouterr() == ("", "")


@needs_storm
def test_building_stops_at_the_limit_on_states(file):
    with exact.limits(states=50), pytest.raises(InputError, match="limit states=50"):
        exact.load(file(WALK, "m.nm"), const="N=1000000000,p=0.5")


def assert_agrees(model, theirs, names=None):
    """Storm's floats against our rationals: each choice's distribution and mean reward."""
    names = names or [str(index) for index in range(theirs.nr_states)]
    matrix, (rewards,) = theirs.transition_matrix, theirs.reward_models.values()
    rewards.reduce_to_state_based_rewards(matrix, False)
    assert len(model.states) == theirs.nr_states
    for index, name in enumerate(names):
        rows = range(matrix.get_row_group_start(index), matrix.get_row_group_end(index))
        for row, outcomes in zip(rows, model.actions[name].values(), strict=True):
            ours = Counter()
            for target, probability, _ in outcomes:
                ours[target] += float(probability)
            assert {names[entry.column]: entry.value for entry in matrix.get_row(row)} == pytest.approx(dict(ours))
            mean = rewards.state_rewards[index] if rewards.has_state_rewards else 0
            mean += rewards.state_action_rewards[row] if rewards.has_state_action_rewards else 0
            assert mean == pytest.approx(float(sum(p * g for _, p, g in outcomes)))
    if model.initial is not None:
        assert [names[index] for index in theirs.initial_states] == [model.initial]


@needs_storm
@needs_shared
@pytest.mark.parametrize("name", ["two_dice", "frozenlake_4x4"])
def test_public_drn_files_agree_with_storm(name):
    import stormpy

    path = SHARED / "drn" / f"{name}.drn"
    assert_agrees(exact.load(path), stormpy.build_model_from_drn(path))


@needs_storm
@pytest.mark.parametrize(("name", "rewards"), [("die", "coin_flips"), ("two_dice", "flip")])
def test_explicit_files_agree_with_storm(name, rewards):
    import stormpy

    folder = Path(stormpy.__file__).parent / "examples" / "files"
    tra, lab, trew = folder / f"tra/{name}.tra", folder / f"lab/{name}.lab", folder / f"rew/{name}.{rewards}.trans.rew"
    theirs = stormpy.build_model_from_explicit(tra, lab, transition_rewards=trew)
    assert_agrees(exact.load(tra, lab=lab, trew=trew), theirs)


@needs_storm
@needs_shared
@pytest.mark.parametrize(("name", "number", "kind"), [("dice", "", "dtmc"), *(("robot", k, "mdp") for k in "123")])
def test_public_prism_files_agree_with_storm(file, name, number, kind):
    import stormpy

    def in_storms_dialect(original, header=""):
        lines = [line for line in (SHARED / "prism" / original).read_text().splitlines() if line[0] != "#"][1:]
        return file(header + "\n".join(lines) + "\n", original) if lines else None

    theirs = stormpy.build_model_from_explicit(
        in_storms_dialect(f"{name}.tra", f"{kind}\n"),
        file("#DECLARATION\ninit\n#END\n0 init\n", "init.lab"),
        state_rewards=in_storms_dialect(f"{name}{number}.srew"),
        transition_rewards=in_storms_dialect(f"{name}{number}.trew"),
    )
    assert_agrees(exact.load(SHARED / "prism" / f"{name}.tra", reward=number or None), theirs)


@needs_storm
@pytest.mark.parametrize("seed", range(5))
def test_storm_reads_the_drn_that_we_write(tmp_path, seed):
    import stormpy

    rows = random_model(seed, states=5, outcomes=3).rows()
    model = Model([(f"state {s}", f"[{a}] 1", f"state {t}", p, g) for s, a, t, p, g in rows], 2)
    save(model, tmp_path / "m.drn")
    assert_agrees(model, stormpy.build_model_from_drn(tmp_path / "m.drn"), model.states)
    assert stormpy.build_model_from_drn[stormpy.Rational](tmp_path / "m.drn").nr_states == len(model.states)
