"""A model checker's properties, against Storm's exact mode, closed forms and the published values."""

import csv
import json
import math
import random
from fractions import Fraction

import pytest
from gmpy2 import mpq

import exact
from exact.cli import main
from exact.formats.properties import read_shape
from tests.ends.brute import seeded
from tests.ends.cases import CASES
from tests.models import SHARED, needs_shared, needs_storm

CALLS = """mdp
const int LOUD = 2;
formula over = x=2;
label "answered" = x=1;
module phone
  x : [0..2] init 0;
  [soft] x=0 -> 0.5 : true + 0.5 : (x'=1);
  [loud] x=0 -> 0.75 : (x'=1) + 0.25 : (x'=2);
  [] x>0 -> true;
endmodule
rewards "bill" [soft] true : 1; [loud] true : LOUD; endrewards
rewards "after" [] x=1 : 1; endrewards
"""


@pytest.fixture
def calls(tmp_path):
    (tmp_path / "calls.prism").write_text(CALLS)
    return tmp_path / "calls.prism"


@needs_storm
@pytest.mark.parametrize(
    ("formula", "truth"),
    [
        ('Pmin=? [F "answered"]', mpq(3, 4)),
        ('Pmax=? [x=2 U "answered"]', 0),
        ('R{"bill"}max=? [F "answered"]', math.inf),
        ('R{"bill"}max=? [F "answered" | over]', 2),
        ("Tmin=? [F x>0]", 1),
        ('Pmax=? [F{"bill"}<LOUD+1 "answered"]', mpq(3, 4)),
        ('Pmax=? [F<=3 "answered"]', mpq(15, 16)),
        ('Pmin=? [F{"bill"}>1.5 x>0]', mpq(1, 2)),
        ('R{"bill"}min=? [C<=2]', mpq(3, 2)),
        ("Pmax=? [F x=7]", 0),
        ('quantile(B, Pmax>=0.75 [F{"bill"}<=B "answered"])', 2),
        ('quantile(B, Pmax>0.75 [F{"bill"}<=B "answered"])', 3),
        ('quantile(B, Pmin>0.75 [F{"bill"}<=B "answered"])', math.inf),
    ],
)
def test_closed_forms(formula, truth, calls):
    found = exact.model_check(calls, formula)
    assert (found.lower, found.upper, found.holds) == (truth, truth, None)


@needs_storm
def test_the_command(calls, tmp_path, capsys):
    (tmp_path / "p.props").write_text(
        'const int K;\r\n"soon": P>=0.5 [F<=K "answered"];\r\n"sure": P>=1 [F "answered"];\r\n'
    )
    asked = ["property", str(calls), "--properties", str(tmp_path / "p.props")]
    assert main([*asked, "soon", "--const", "K=1"]) == 0
    assert capsys.readouterr().out.splitlines()[:4] == [
        'P>=1/2 [true U<=(1) "answered"] holds: the value is 0.5  (exact)',
        "It became this claim, in our sign:",
        "With interest factor 1:",
        "The worst probability that the return from state 0 (all rewards, the first undiscounted) is at least -1"
        " is exactly 0.5.",
    ]
    assert main([*asked, "sure", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["holds"], found["lower"], found["exact"]) == (False, "3/4", True)
    for name, words in ("soon", "needs the constant K"), ("son", "no property is named son; it has soon, sure"):
        assert main([*asked, name]) == 2 and words in capsys.readouterr().err


@needs_storm
def test_a_jani_property_counts_only_what_it_accumulates():
    assert exact.model_check(CASES / "steps_only.jani", "total").lower == 15


@needs_storm
@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ('P=? [F "answered"]', "needs min or max"),
        ('Rmin=? [F "answered"]', "needs one of the model's rewards. Name one"),
        ('Pmax=? [F "answer"]', "no label answer"),
        ('Pmax=? [F{"after"}>=2 "answered"]', "a later visit to the goal may meet the bound"),
        ('Pmax=? [F>=2 "answered"]', "a lower bound on steps"),
        ('filter(max, Pmax=? [F "answered"], x=2)', "a filter on other states"),
        ("Pmax=? [F x=1", "syntax error"),
    ],
)
def test_what_does_not_fit_the_model(formula, words, calls):
    with pytest.raises(exact.InputError, match=words):
        exact.model_check(calls, formula)


def test_a_table_has_no_properties():
    with pytest.raises(exact.InputError, match="needs the PRISM language or JANI, and this is a table"):
        exact.model_check(CASES / "idle.csv", "Pmax=? [F true]")


@needs_storm
@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ('Pmax=? [G "a"]', "a path formula with G"),
        ('Pmax=? [X "a"]', "a path formula with X"),
        ('Pmax=? [F G "a"]', "an operator inside its goal"),
        ('Pmax=? [(F "a") & (F "b")]', "a path formula other than F and U"),
        ('Pmax=? [F P>0.5 [F "a"]]', "an operator inside its goal"),
        ('Pmax=? ["a" U ("b" U "c")]', "an operator inside its goal"),
        ('Pmax=? [F[1,2] "a"]', "one on both sides"),
        ('Pmax=? [F{"x"}<=1,{"y"}<=2 "a"]', "several bounds"),
        ('Pmax=? [F "a" || F "b"]', "a conditional"),
        ('LRAmax=? ["a"]', "a long-run average"),
        ("Rmax=? [LRA]", "a long-run average"),
        ("Rmax=? [I=3]", "an instantaneous reward"),
        ("Rmax=? [C]", "a total reward with no goal"),
        ("Rmax=? [Cdiscount=0.9]", "The query mean answers that"),
        ("Rmax=? [C<=3discount=0.9]", "The query mean answers that"),
        ('multi(Pmax=? [F "a"], Pmax=? [F "b"])', "several objectives"),
        ('"a" & "b"', "no single P, R or T operator"),
        ('P>0.5 [F "a"] & P>0.5 [F "b"]', "no single P, R or T operator"),
    ],
)
def test_any_other_shape_is_refused_by_name(formula, words):
    import stormpy

    with pytest.raises(exact.InputError, match=words):
        read_shape(str(stormpy.parse_property(formula).get_raw_formula()))


def program(seed):
    """A seeded model in the PRISM language, with a cost for each action."""
    rows, ends, *_ = seeded(seed, states=6)
    rng, number = (
        random.Random(seed),
        {name: k for k, name in enumerate(dict.fromkeys(["s0", *(row[0] for row in rows)]))},
    )
    choices = {}
    for state, action, target, chance, _ in rows:
        choices.setdefault((state, action), []).append(f"{chance} : (x'={number[target]})")
    commands = [f"[{s}_{a}] x={number[s]} -> {' + '.join(updates)};" for (s, a), updates in choices.items()]
    costs = [f"[{s}_{a}] true : {rng.choice([0, 1, 2])};" for s, a in choices]
    goal = " | ".join(f"x={number[end]}" for end in ends)
    lines = ["mdp", f'label "goal" = {goal};', "module m", f"x : [0..{len(number)}];", *commands, "endmodule"]
    return "\n".join([*lines, 'rewards "cost"', *costs, "endrewards"]), len(number) - 1


@needs_storm
@pytest.mark.parametrize("seed", range(8))
def test_seeded_models_agree_with_storm(seed, tmp_path):
    import stormpy

    text, last = program(100 + seed)
    (path := tmp_path / "m.prism").write_text(text)
    first, second = ("min", "max")[:: 1 if seed % 2 else -1]
    for formula in f'R{{"cost"}}{first}=? [F "goal"]', f'P{second}=? [x!={last} U{{"cost"}}<=3 "goal"]':
        parsed = stormpy.parse_properties(formula, built := stormpy.parse_prism_program(str(path)))
        model = stormpy.build_model[stormpy.Rational](built, parsed)
        truth = str(
            stormpy.model_checking(model, parsed[0], only_initial_states=True).get_value(model.initial_states[0])
        )
        found = exact.model_check(path, formula)
        assert found.exact and found.lower == (math.inf if "inf" in truth else Fraction(truth)), formula


def rows_of(name):
    return list(csv.DictReader((SHARED / name).read_text().splitlines())) if SHARED.is_dir() else []


QUICK = "consensus.2", "csma.2", "firewire.false.prism", "eajs", "brp", "coupon", "haddad", "leader"


@needs_storm
@needs_shared
@pytest.mark.parametrize(
    "row",
    [row for row in rows_of("qvbs/published.csv") if row["model"].startswith(QUICK)],
    ids=lambda row: f"{row['model']} {row['property']}",
)
def test_published_values(row):
    """The larger models are in the benchmarks."""
    file = SHARED / "qvbs" / row["properties"] if row["properties"] else None
    found = exact.model_check(SHARED / "qvbs" / row["model"], row["property"], properties=file, const=row["const"])
    assert found.exact and (found.holds if row["value"] == "true" else found.lower == Fraction(row["value"]))


@needs_storm
@needs_shared
@pytest.mark.parametrize(
    "row",
    [row for row in rows_of("reference-third.csv") if row["model"].startswith(("ssp/b", "ssp/d"))],
    ids=lambda row: f"{row['model']} {row['query']}",
)
def test_the_risk_of_public_shortest_paths(row):
    found = getattr(exact, row["query"])(
        exact.load(SHARED / row["model"], discount=1, costs=True, until="goal"), risk=row["at"]
    )
    assert found.exact and Fraction(row["low"]) <= found.lower <= Fraction(row["high"])
