"""Cassandra's format. The expected rows follow from its grammar: a later statement overrides an earlier one."""

import random
from itertools import product

import pytest
from gmpy2 import mpq

import exact
from exact import InputError, Model

PREAMBLE = "discount: 0.5\nvalues: reward\nstates: a b\nactions: go\n"
SWAP = Model([("a", "go", "b", 1, 2), ("b", "go", "a", 1, 3)], 2)


@pytest.mark.parametrize(
    "body",
    [
        "T: go : a : b 1\nT: go : b : a 1.0\nR: go : a : b 2\nR: go : b : a +3",
        "T:0:0:1 1 T:0:1:0 1 R:0:0:*:* 2 R:*:*:a:* 3e0",
        "T: go : a\n0 1\nT: go : b\n1 0\nR: go : a\n7 2\nR: go : b\n3 7",
        "T: go\n0 1 # from a\n1 0\nR: go\n7 2\n3 7",
        "T: * identity\nT: go : * : * 1\nT: go : a : a 0\nT: * : b : b 0\nR:0:a:b 9\nR:*:*:* 3\nR:0:a:* 2",
        "start: a\nT: go uniform\nT: go : a 0 1\nT: go : b reset\nR: go 0 2 3 0",
        "observations: 2\nT: go 0 1 1 0\nO: * identity\nR: go : a : * : * 2\nR: go : b\n3 7\n7 7",
    ],
    ids=range(7),
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_every_form_of_a_statement(file, body, end):
    model = exact.load(file((PREAMBLE + body).replace("\n", end), "m.mdp"), strict=True)
    assert (model, model.notes) == (SWAP, ())


@pytest.mark.parametrize("seed", range(30))
def test_wildcards_override_as_they_do_in_a_dense_array(file, seed):
    dice, rewards, lines = random.Random(seed), {}, ["values: reward states: 3 actions: 2 T: * uniform"]
    for _ in range(8):
        fields = [dice.choice(["*", *range(size)]) for size in (2, 3, 3)][: dice.randint(1, 3)]
        rest = {place: dice.randint(-2, 2) for place in product(range(3), repeat=3 - len(fields))}
        lines.append(f"R: {' : '.join(map(str, fields))} {' '.join(map(str, rest.values()))}")
        for place in product(range(2), range(3), range(3)):
            if all(field in ("*", k) for field, k in zip(fields, place, strict=False)):
                rewards[place] = rest[place[len(fields) :]]
    rows = [(s, a, t, "1/3", rewards.get((a, s, t), 0)) for a, s, t in product(range(2), range(3), range(3))]
    assert exact.load(file("\n".join(lines), "m")) == Model(rows)


def test_costs_are_negated_once_and_an_action_may_be_called_like_a_keyword(file):
    path = file("values: cost\nstates: T\nactions: L R\nT: L identity\nT: R : T : T 1\nR: R : T : T 4\n", "m.mdp")
    assert exact.load(path) == exact.load(path, costs=True) == Model([("T", "L", "T", 1, 0), ("T", "R", "T", 1, -4)])


@pytest.mark.parametrize(
    ("start", "initial"),
    [
        *((start, "b") for start in ("start: b", "start: 1", "start: 0 1.0", "start include: b", "start exclude: 0")),
        *((start, None) for start in ("start: uniform", "start: 0.5 0.5", "start include: a b")),
    ],
)
def test_only_a_sure_start_is_the_initial_state(file, start, initial):
    model = exact.load(file(f"{PREAMBLE}{start}\nT: go identity\nR: * : * : * 1", "m.mdp"))
    assert model.initial == initial and any("at random" in note for note in model.notes) == (initial is None)


def test_a_reward_may_depend_on_an_observation_that_tells_the_state(file):
    body = "observations: x y z\nT: go 0 1 1 0\nO: go\n1 0 0\n0 0.25 0.75\nR: * : * : * : y 8"
    rows = [("a", "go", "b", mpq(1, 4), 8), ("a", "go", "b", mpq(3, 4), 0), ("b", "go", "a", 1, 0)]
    assert exact.load(file(PREAMBLE + body, "m.pomdp")) == Model(rows, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PREAMBLE + "observations: x y\nT: go identity\nO: go uniform", "line 7: .*x may mean both a and b.*POMDP"),
        (PREAMBLE + "observations: x y\nT: go identity", "no O says what is observed"),
        (PREAMBLE + "T: go identity\nO: go identity", "line 6: O needs a line observations"),
        (PREAMBLE + "T: go : a : b 1", "no T gives action go of state b a next state"),
        (PREAMBLE + "T: go\n1 0\n0.5 0.4", "line 7: .*state b, action go sum to 0.9"),
        (PREAMBLE + "T: go\n1 0\n2 -1", "line 7: the probability -1 is negative"),
        (PREAMBLE + "T: go\n1 0\n1", "line 5: this T has 3 entries after its fields, but needs 4"),
        (PREAMBLE + "T: go : c : a 1", "line 5: the preamble has no state c"),
        (PREAMBLE + "T: 1 identity", "line 5: the preamble has no action 1"),
        (PREAMBLE + "T: go : a : a : a 1", "line 5: this needs the form T: action : state : state"),
        (PREAMBLE + "T: go : a reset", "line 5: reset stands only for .* a line start"),
        (PREAMBLE + "T: go : a identity", "line 5: identity stands only for a square matrix"),
        (PREAMBLE + "T: go identity\nR: go : a : a x", "line 6: the reward is x"),
        (PREAMBLE + "horizon: 3", "line 5: horizon starts no statement"),
        (PREAMBLE + "states: 3", "line 5: states is already given on line 3"),
        (PREAMBLE + "start: 0 0 1", "line 5: start takes one state"),
        (PREAMBLE.replace("a b", "a a"), "line 3: the state a is listed twice"),
        (PREAMBLE.replace("a b", "1 2"), "line 3: 1 cannot be a name"),
        (PREAMBLE.replace("a b", "0"), "line 3: there are no states"),
        (PREAMBLE.replace("0.5", "1.5"), r"line 1: the discount must lie in \(0, 1\]"),
        (PREAMBLE.replace("reward", "gain"), "line 2: values is reward or cost, not gain"),
        ("discount: 0.5\nvalues: reward\n", "lacks a line such as states"),
        ("model " + PREAMBLE, "line 1: model stands before the first statement"),
    ],
    ids=range(23),
)
def test_refusals_name_the_line_and_the_cause(file, text, message):
    with pytest.raises(InputError, match=f"m.mdp.*{message}"):
        exact.load(file(text, "m.mdp"), format="cassandra")


def test_wildcards_count_against_the_limit(file):
    with exact.limits(pieces=10**4), pytest.raises(InputError, match=r"wildcards written out.*pieces"):
        exact.load(file("values: reward states: 1000 actions: 1000 T: * uniform", "m.mdp"))


def test_the_content_decides_whether_a_file_named_mdp_is_in_this_format(file):
    table = "discount: 0.5\nstate,action,next,p,reward\na,go,b,1,2\nb,go,a,1,3\n"
    assert exact.load(file(table, "m.mdp"), 2) == SWAP
