"""z3 must agree with the checker: unsat on every certificate that it accepts, and on no other."""

import ast
import json
import random
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from gmpy2 import mpq

import exact
import proofs_check
from exact.report import smt
from exact.report.smt import to_smt2
from tests.checker.building import STORED, UNDISCOUNTED, certificate, mean_between
from tests.checker.forgeries import FORGERIES
from tests.checker.rows import is_entropic
from tests.checker.test_claims import TRUE
from tests.report.certificates import (
    AWKWARD,
    MAKERS,
    damaged,
    is_number,
    named,
    places,
    sample,
    searched,
    searched_with_additions,
)

z3 = pytest.importorskip("z3")

TINY = mpq(1, 10**30)


def is_unstated(data):
    """What the export refuses by name."""
    fields = {*data.get("claim", ()), *data.get("model", ())}
    return bool({"schedule", "controller", "start", "worst", "ends", "terminal", "final"} & fields) or is_entropic(data)


BY_HAND = {f"by hand: {name}": data for name, (data, _) in TRUE.items() if not is_unstated(data)}
each_accepted = pytest.mark.parametrize("name", [*MAKERS, *BY_HAND])


def accepted(name):
    return BY_HAND.get(name) or sample(name).data


def solver_for(data):
    solver = z3.SolverFor("QF_LRA")
    solver.from_string(to_smt2(data))
    return solver


def opinion(data):
    try:
        return str(solver_for(data).check())
    except proofs_check.Rejected:
        return "malformed"


def agreed(data):
    """z3's opinion, once it is seen to be the checker's."""
    try:
        proofs_check.check(data)
        expected = ["unsat"]
    except proofs_check.Rejected:
        expected = ["sat", "malformed"]
    found = opinion(data)
    assert found in expected, json.dumps(data)
    return found


def copy_of(name):
    return json.loads(sample(name).to_json())


def changed(name, changes):
    """A sample with new values at some paths, such as "claim/lower"."""
    data = copy_of(name)
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("/"))
        holder = data
        for key in parents:
            holder = holder[key]
        holder[last] = value
    return data


def broken_rules(data):
    """The comment of each rule that z3 can break."""
    words = dict(re.findall(r"^; Rule (\d+): (.*)$", to_smt2(data), re.MULTILINE))
    solver, broken, found = solver_for(data), z3.Real("broken"), []
    while solver.check() == z3.sat:
        number = solver.model()[broken]
        found.append(words[str(number)])
        solver.add(broken != number)
    return found


@each_accepted
def test_an_accepted_certificate_is_unsat(name):
    assert opinion(accepted(name)) == "unsat"


@pytest.mark.parametrize("name", MAKERS)
def test_z3_and_the_checker_agree_on_random_damage(name):
    rng = random.Random(name)
    found = Counter(agreed(damaged(sample(name).data, rng)) for _ in range(60))
    assert found["sat"] >= 15  # The solver decides, and not the test of shapes.


def moved_by_a_hair(data):
    """The agreed opinions, as each number in turn goes up and down."""
    found = Counter()
    for holder, key in list(places(data)):
        if is_number(old := holder[key]):
            for step in (TINY, -TINY):
                holder[key] = str(mpq(old) + step)
                found[agreed(data)] += 1
            holder[key] = old
    return found


@pytest.mark.parametrize("name", MAKERS)
def test_z3_and_the_checker_agree_when_any_one_number_moves_by_a_hair(name):
    assert moved_by_a_hair(copy_of(name))["sat"] >= 10


@pytest.mark.parametrize("name", [name for name, (data, _) in TRUE.items() if data["format"] == "exact-solvency/2"])
def test_z3_and_the_checker_agree_near_each_true_claim_of_the_second_format(name):
    data, rng = json.loads(json.dumps(TRUE[name][0])), random.Random(name)
    assert moved_by_a_hair(data)["sat"] >= 4
    for _ in range(20):
        agreed(damaged(data, rng))


@pytest.mark.parametrize(
    "path",
    [each for each in STORED if each.suffix == ".json" and each.stat().st_size < 3000],
    ids=lambda each: each.stem,
)
def test_a_small_stored_certificate_is_unsat(path):
    if '"exact-solvency/3"' in path.read_text("utf-8"):
        with pytest.raises(exact.InputError, match="SMT-LIB export does not state"):
            to_smt2(path)
        return
    assert opinion(path) == "unsat"


# The solver itself must find these rules broken, in a rule with such words.
ARITHMETIC = {
    "M1": "exceeds [01]",
    "B2": "^L of",
    "B3": "^W1 of",
    "B4": "^U of",
    "C7": "at most its expectation",
    "C10": "at least its expectation",
    "C11": "below the floor",
    "S2": "at most its expectation",
    "S3": "at least its expectation",
    "T5": "attains the value",
    "H3": '"end"|its expectation',
}


@pytest.mark.parametrize(
    "forgery", [each for each in FORGERIES if isinstance(each.data, dict)], ids=lambda each: f"{each.rule} {each.name}"
)
def test_no_forgery_of_the_checkers_tests_is_unsat(forgery):
    if is_unstated(forgery.data):
        with pytest.raises(exact.InputError, match="SMT-LIB"):
            to_smt2(forgery.data)
        return
    assert opinion(forgery.data) in ("sat", "malformed")
    if forgery.rule in ARITHMETIC:
        assert any(re.search(ARITHMETIC[forgery.rule], words) for words in broken_rules(forgery.data))
    if forgery.rule == "M5":
        with pytest.raises(proofs_check.Rejected, match=f"{forgery.objection} a model with one interest factor"):
            to_smt2(forgery.data)


def test_the_last_layer_is_discounted_by_the_interest_and_only_the_end_by_two():
    """One undiscounted step gains 1. The ends -2 and 2 of the state after it count in full."""
    for upper, expected in ((3, "unsat"), (2, "sat")):
        claim = mean_between(-1, upper, "stay", horizon=1)
        end = {"lower": -2, "upper": 2, "action": "stay"}
        assert agreed(certificate(UNDISCOUNTED, claim, {"layers": {"end": end}})) == expected


@pytest.mark.parametrize("seed", range(32))
@pytest.mark.parametrize("search", [searched, searched_with_additions])
def test_z3_and_the_checker_agree_on_searched_certificates(search, seed):
    data, rng = search(seed).data, random.Random(seed)
    if len(json.dumps(data)) > 5000:
        pytest.skip("too large for a quick solver run")
    assert agreed(data) == "unsat"
    for _ in range(8):
        agreed(damaged(data, rng))


STEP_AT_ZERO = {"starts": [0], "heights": [0, 1], "slopes": [0, 0], "actions": ["toss"] * 2}
# At each start this curve is Val, but it rises too fast in between.
OVERSHOOT = {"starts": [-1, 0, 1], "heights": [0, 0, "1/2", 1], "slopes": [0, "3/5", "1/2", 0], "actions": ["toss"] * 4}
ALWAYS = {"starts": [0], "heights": [1, 1], "slopes": [0, 0], "actions": ["toss"] * 2}
NEVER = {"starts": [0], "heights": [0, 0], "slopes": [0, 0]}
EXCESS = {"starts": [-1, 1], "heights": [0, 0, 2], "slopes": [0, 1, 0], "actions": ["toss"] * 3}
DEFICIT = {"starts": [-1, 1], "heights": [-1, -1, 1], "slopes": [0, 1, 0]}
DUAL_OF_L = {"s0": ["invest", "s1", -10, "8/3"], "s1": ["profit", "s0", 60, "7/3"], "s2": ["loss", "s0", 0, 1]}
IDLE_GAME = {"discount_squared": 1, "states": {"a": {"player": "1", "moves": {"a": 0}}}}
ANY_VALUE = {"kind": "value", "state": "s", "wealth": 0, "lower": -1, "upper": 2}


@pytest.mark.parametrize(
    ("name", "changes", "rule"),
    [
        ("uniform-wealth", {"proof/lower/s": STEP_AT_ZERO, "claim": ANY_VALUE}, "at most its expectation"),
        ("uniform-wealth", {"proof/lower/s": OVERSHOOT}, "at most its expectation"),
        ("uniform-wealth", {"proof/lower/s": ALWAYS}, "at most 0 on its leftmost piece"),
        ("uniform-wealth", {"proof/lower/s": EXCESS}, "lower curve is at most 1"),
        ("uniform-wealth", {"proof/upper/s": NEVER}, "at least 1 on its rightmost piece"),
        ("uniform-wealth", {"proof/upper/s": DEFICIT}, "upper curve is at least 0"),
        ("wealth-steps", {"claim/lower": "-10"}, "nothing below"),  # Val is 1/10 there too: a tie is not enough.
        ("wealth-steps", {"proof/lower/s0/actions/1": "work"}, "at most its expectation"),
        ("wealth-sure", {"claim/prob": "1/2"}, "nothing below"),
        ("uniform-slack", {"claim/slack": "1/4"}, "with the slack"),
        ("curve-wide", {"claim/area": "99/100"}, "at most the area"),
        ("var-tail", {"claim/horizon": 2}, "larger wealth|nothing below"),
        ("bounds", {"claim/states/s0/action": "invest"}, "attains it"),
        ("value-table", {"proof/table/0/3": "work"}, "at wealth -10"),
        ("value-table", {"proof/table": [["s0", -10, "1/10", "invest"]] * 2}, "listed twice"),
        ("value-table", {"proof/table": []}, "the lower end|the upper end"),
        ("sure-no", {"claim/wealth": -2}, "below its level"),
        ("wealth-sure", {"claim/prob": 0, "claim/lower": -20}, "lies in"),
        ("bounds-lp", {"proof/lp/L/dual/s0/0": "work"}, "gives an outcome a weight"),
        ("bounds-lp", {"proof/lp/L/dual/s2/3": 2}, "net weight"),  # That outcome gains 0, so the objective stays.
        ("bounds-lp", {"proof/lp/U/dual": DUAL_OF_L}, "objectives are equal"),
        ("game", {"model": IDLE_GAME, "claim/states": {"a": {"value": [0, 0], "move": "a"}}}, "discount's square"),
    ],
)
def test_a_forgery_breaks_the_rule_that_it_should_and_no_other(name, changes, rule):
    data = changed(name, changes)
    assert agreed(data) == "sat"
    assert all(re.search(rule, words) for words in broken_rules(data))


def test_an_entry_at_w1_is_sat_although_it_solves_its_equation():
    claim = {"kind": "value", "state": "s0", "wealth": -2, "lower": 1, "upper": 1}
    data = changed("value-table", {"claim": claim, "proof/table": [["s0", -2, 1, "work"]]})
    assert agreed(data) == "sat"


@pytest.mark.parametrize(
    ("interest", "probabilities", "mean", "rule"),
    [
        ("1", [1], 5, "interest exceeds 1"),
        ("1/2", [1], 0, "interest exceeds 1"),
        ("0", [1], 0, "interest exceeds 1"),
        ("2", [1, 1], 5, "sum to 1"),
        ("2", ["3/2", "-1/2"], 0, "positive probabilities"),
        ("2", [1, 0], 0, "positive probabilities"),
    ],
)
def test_the_solver_judges_the_model_too(interest, probabilities, mean, rule):
    """Nothing is ever gained, and the mean's own equation holds."""
    data = changed("mean", {"claim/states": {"s": {"mean": mean, "action": "a"}}})
    data["model"] = {"interest": interest, "outcomes": [["s", "a", "s", p, 0] for p in probabilities]}
    assert agreed(data) == "sat"
    [words] = broken_rules(data)
    assert rule in words


def test_the_solver_finds_a_wealth_at_which_a_curve_fails():
    """The step claims that wealth 0 is safe. From any x in [0, 1/2) one loss leads to a debt."""
    solver = solver_for(changed("uniform-wealth", {"proof/lower/s": STEP_AT_ZERO, "claim": ANY_VALUE}))
    assert solver.check() == z3.sat
    assert 0 <= solver.model().eval(z3.Real("x"), model_completion=True).as_fraction() < mpq(1, 2)


def test_the_wrong_root_of_the_discount_is_sat():
    """With one move and reward 1, V = d (1 + V). That gives 1 + 2d for d = √(1/2), and 1 - 2√(1/2) for its negative."""
    game = {"discount_squared": "1/2", "states": {"a": {"player": "1", "moves": {"a": 1}}}}
    for root, expected in ((2, "unsat"), (-2, "sat")):
        data = changed("game", {"model": game, "claim/states": {"a": {"value": [1, root], "move": "a"}}})
        assert agreed(data) == expected


@pytest.mark.parametrize("horizon", [1, 2, 7, 8, 1000])
def test_a_tail_is_discounted_by_exactly_its_horizon(horizon):
    """The uniform law's VaR at risk 1/4 is -1, and the rewards after the horizon move it by at most 2 / 2^horizon."""
    width = mpq(2, 2**horizon)
    for lower, expected in ((-1 - width, "unsat"), (-1 - width * mpq(99, 100), "sat")):
        ends = {"claim/lower": str(lower), "claim/upper": str(-1 + width)}
        assert agreed(changed("var-tail", {"claim/horizon": horizon} | ends)) == expected


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"format": "exact-solvency/2"}, "the format cannot be"),
        ({"claim/kind": "hope"}, "the kind of claim cannot be"),
        ({"claim/also": 1}, "also does not belong in the claim"),
        ({"claim/lower": True}, "must be a rational"),
        ({"claim/lower": "1) (assert false"}, "must be a rational"),
        ({"claim/lower": "١"}, "must be a rational"),
        ({"proof/lower/s/actions/0": "fly"}, "an action of s cannot be"),
        ({"proof/upper": {}}, "s is missing from the upper curves"),
        ({"proof/upper/s/slopes": [0]}, "must be a list of 4"),
        ({"model/outcomes/0/2": "t"}, "t can follow s, but is missing"),
        ({"notes": [1]}, "a note cannot be"),
    ],
)
def test_what_is_not_arithmetic_is_refused_with_its_reason(changes, reason):
    with pytest.raises(proofs_check.Rejected, match=reason):
        to_smt2(changed("uniform-wealth", changes))


@pytest.mark.parametrize("name", ["var-layers", "var-tail"])
def test_a_horizon_beyond_the_limits_is_refused(name):
    with pytest.raises(exact.InputError, match="exceeds the limit"):
        to_smt2(changed(name, {"claim/horizon": 10**12}))


def test_numerals_are_spelled_as_the_standard_wants_them():
    data = changed("uniform-wealth", {"claim/prob": "010/30", "claim/lower": f"-{'9' * 10_000}", "claim/upper": "-0"})
    assert not re.search(r"[ (](0\d|-\d)", code(to_smt2(data)))
    assert agreed(data) == "unsat"


def code(script):
    return "\n".join(line for line in script.split("\n") if not line.startswith(";"))


def test_names_reach_only_comments_and_cannot_end_them():
    script = to_smt2(named(AWKWARD).data)
    assert re.fullmatch(r"[ -~\n]*", script)
    assert code(script) == code(to_smt2(named([f"s{i}" for i in range(len(AWKWARD))]).data))
    data = json.loads(named(AWKWARD).to_json())
    data["claim"]["states"]["<b>"]["mean"] = 3
    assert agreed(data) == "sat"


def test_names_stay_in_comments_with_a_floor_factors_and_layers():
    def script(state, action):
        text = json.dumps(TRUE["everything at once"][0]).replace('"hold"', json.dumps(action))
        return to_smt2(json.loads(text.replace('"s"', json.dumps(state)).replace('"0:s"', json.dumps(f"0:{state}"))))

    for name in AWKWARD:
        assert re.fullmatch(r"[ -~\n]*", script(name, name))
        assert code(script(name, name)) == code(script("s", "hold"))


@each_accepted
def test_the_script_assumes_nothing_and_is_linear(name):
    script = code(to_smt2(accepted(name)))
    assert script.count("(assert ") == script.count("(check-sat)") == 1
    number = r"(\d+|\(/ \d+ \d+\))"
    assert len(re.findall(rf"\(\* ({number}|\(- {number}\)) ", script)) == script.count("(* ")


@pytest.mark.skipif(not shutil.which("cvc5"), reason="cvc5 is not installed")
@each_accepted
def test_a_second_solver_reads_the_script_strictly_by_the_standard(name):
    script = to_smt2(accepted(name))
    done = subprocess.run(["cvc5", "--strict-parsing", "--lang=smt2"], input=script, capture_output=True, text=True)
    assert done.stdout == "unsat\n"


def test_the_translation_takes_no_rule_from_the_checker():
    taken = set()
    for path in Path(smt.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                taken |= {alias.name for alias in node.names if alias.name.startswith(("proofs_check", "exact"))}
            elif isinstance(node, ast.ImportFrom) and (node.level == 3 or node.module.startswith("proofs_check")):
                taken |= {f"{node.module}.{alias.name}" for alias in node.names}
    messages = {"proofs_check.errors.Rejected", "errors.InputError", "errors.enforce", "errors.show", "numbers.sketch"}
    assert taken == messages | {"proofs_check.reading.read"}
