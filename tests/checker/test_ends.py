"""The rules for runs that end, at their edges: in other units, at the last valid number, and in their messages."""

import random
import re
from fractions import Fraction

import pytest

from proofs_check import Rejected, Unreadable, check, limits
from proofs_check.ends import solvency, with_ends
from proofs_check.model import Model, Outcome, Stops, add, model_hash, read_model
from proofs_check.playing import Schedule, derived
from proofs_check.rationals import Rational
from proofs_check.shortfall import Shortfall
from proofs_check.steps import _check_decay
from tests.checker.building import CHOICE, ROOT, area, certificate, cvar, mean, model, several, value, wealth
from tests.checker.ending import (
    AHEAD,
    DECAY,
    DECAYING,
    FARES,
    FORK,
    PAY,
    SPLIT,
    TRIES,
    TWO_MORE,
    TWO_TRIES,
    cells,
    ending,
    steps,
    tables,
    totals,
)

HAIR = Fraction(1, 10**6)


def rejects(data, words):
    with pytest.raises(Rejected, match=re.escape(words) + "$"):
        check(data)


def fork(unit, scale, least="-1/2", most="-1/2"):
    """It costs 1 or 3 units, so D is -1/2 of them at 2, and the CVaR at 1/2 is -3 of them."""
    about = ending(f"s go z 1/2 {-unit}", f"s go z 1/2 {-3 * unit}")
    lower, upper = [f"s 2 {scale * Fraction(least)} go 1"], {"s": [2, [str(scale * Fraction(most))]]}
    proof = tables([f"s {-2 * unit} {-2 * unit} go 2"], {"s": -1}, lower, upper, str(unit), scale)
    return certificate(about, cvar("1/2", str(2 * unit), str(-3 * unit), str(-3 * unit)), proof)


@pytest.mark.parametrize(("unit", "scale"), [(Fraction(1), 1), (Fraction(1, 3), 4), (Fraction(5), 7)])
def test_a_table_of_the_shortfall_is_tight_in_any_unit(unit, scale):
    check(fork(unit, scale))
    half, above, below = (scale * (Fraction(-1, 2) + each) for each in (0, HAIR, -HAIR))
    for data, found in (
        (fork(unit, scale, least=above / scale), "lower"),
        (fork(unit, scale, most=below / scale), "upper"),
    ):
        with pytest.raises(Rejected, match=f"the {found} entry is") as raised:
            check(data)
        at, claimed, expected = (Fraction(each) for each in re.findall(r"-?[0-9][0-9./]*", str(raised.value)))
        assert (at, claimed, expected) == (2 * unit, above if found == "lower" else below, half)


def test_a_gain_between_two_units_counts_where_the_table_says_less():
    """From 4, the cost 3/2 may lead to 3, where t has no entry."""
    about = ending("s go t 1 -3/2", "t go z 1/2 -1", "t go z 1/2 -3")
    rows, entries = ["s -4 -3 go 3", "t -2 -2 go 2"], ["t 2 -1/2 go 1", "t 5 0 go 1", "s 4 -1/2 go 2"]

    def with_entries(*more):
        return certificate(about, cvar("1/2", 4, -5, -3), tables(rows, {"s": -3, "t": -1}, [*entries, *more], {}))

    check(with_entries("t 3 0 go 1"))
    rejects(with_entries(), "the lower entry is -1/2, above the expectation -1")


@pytest.mark.parametrize("seed", range(60))
def test_what_a_table_says_is_what_its_definition_says(seed):
    rng = random.Random(seed)
    unit, scale, risk = Rational(rng.randint(1, 5), 3), rng.randint(1, 4), Rational(rng.randint(1, 9), 10)
    most, first = Rational(rng.randint(-20, 20), 4), rng.randint(-6, 6)
    row = [min(0, int(scale * (k + most)) - 1) - rng.randint(0, 3) for k in range(first, first + rng.randint(0, 5))]
    rows = [f"s {unit * (most - 1)} {unit * most} go 2"]
    read = Shortfall(tables(rows, {"s": 0}, ["s 2 -7 go 1"], {"s": [first, row]}, str(unit), scale))
    h = {k: min(0, scale * (k + most)) for k in range(-30, 30)} | dict(enumerate(row, first))
    best = max(unit * (Rational(amount) / scale / risk - k) for k, amount in h.items())
    assert read.tail_mean("s", risk, 2 * unit) == (-7 * unit / scale / risk - 2 * unit, best)
    for begin in range(-9, 12, 2):
        assert read._at_most("s", begin, begin + 3) == [h[k] for k in range(begin, begin + 3)]


@pytest.mark.parametrize("field", ["unit", "scale"])
def test_neither_measure_of_a_table_is_zero(field):
    rejects(certificate(FORK, cvar("1/2", 3, -3, -3), SPLIT | {field: 0}), "must be positive")


@pytest.mark.parametrize(
    ("data", "limit", "size"),
    [
        (certificate(TRIES, value(2, 0, 1), TWO_TRIES), "pieces", 7),
        (certificate(TRIES, cvar("1/2", 2, -3, -3), TWO_MORE), "work", 6),
    ],
)
def test_both_sides_of_a_proof_count_for_a_limit(data, limit, size):
    with limits(**{limit: size}):
        check(data)
    with limits(**{limit: size - 1}), pytest.raises(Unreadable, match=limit):
        check(data)


@pytest.mark.parametrize("measure", [{"unit": f"1/{2**8000}"}, {"scale": 2**8000}], ids=["unit", "scale"])
def test_a_long_measure_counts_in_every_mean(measure):
    with limits(bytes=1500), pytest.raises(Unreadable, match="its unit in every mean"):
        Shortfall(SPLIT | measure)


@pytest.mark.parametrize("row", ["z 0 1 stop 0", "z -1 0 stop 0"])
def test_a_step_on_the_level_of_a_win_or_a_loss_makes_no_progress(row):
    rejects(
        certificate(PAY, value(0, 0, 1), steps([row], [], ["s pay"])),
        f"state z, action stop, at wealth {row.split()[1]}: the lower step makes no progress, since no outcome leads to"
        " a higher level",
    )


def test_an_upper_step_may_be_1_and_no_more():
    check(certificate(PAY, value(0, 0, 1), steps([], ["s inf 1 -"], ["s pay"])))
    rejects(certificate(PAY, value(0, 0, 1), steps([], ["s inf 3/2 -"], ["s pay"])), "must lie in [0, 1]")


def test_heights_count_in_a_unit_above_1_too():
    proof = steps(["s 1 1/2 pay 2", "z 0 1/2 stop 1"], [], ["s pay"], height_unit=2)
    check(certificate(PAY, value(1, 1, 1), proof))


def test_no_wealth_is_sure_however_small_the_losses():
    about = ending("s try s 1/2 -1/10", "s try z 1/2 -1/10")
    proof = steps([], ["s 1/10 0 -", "s 1/5 1/2 -"], ["s try"])
    check(certificate(about, wealth(1, "inf", "inf"), proof))
    rejects(certificate(about | {"debt_interest": 2}, wealth(1, "inf", "inf"), proof), "the probability 1")


def test_steps_that_say_nothing_do_not_show_that_no_wealth_is_enough():
    proof = {"height_unit": 1, "at_least": [], "at_most": [], "otherwise": {"s": "stay"}}
    rejects(certificate(model("s stay s 1 1", interest="1", ends=[]), wealth(1, "inf", "inf"), proof), "probability 1")


def decaying(upper, unit=Fraction(1), base="3/2", weights=("1/2", 1, 1), **more):
    """Half of all runs are lost at once. The others bet for 1 unit with chance 2/5, so the base 3/2 is exact."""
    rows = "s go t 1/2 0", "s go d 1/2 0", f"t bet t 2/5 {unit}", f"t bet t 3/5 {-unit}", "t leave z 1 0", "d on d 1 0"
    decay = {"unit": str(unit), "base": base, "weights": dict(zip("stz", weights, strict=True)) | {"d": 0}}
    proof = steps([], upper, ["s go", "t leave", "d on"], decay=decay)
    return certificate(ending(*rows, **more), value(0, 0, 1), proof)


@pytest.mark.parametrize("unit", [Fraction(1), Fraction(1, 4), Fraction(3)], ids=str)
def test_a_decay_is_tight_in_any_unit(unit):
    check(decaying([f"s {-unit} 2/9 -"], unit))
    with pytest.raises(Rejected, match="below the expectation"):
        check(decaying([f"s {-unit} {Fraction(2, 9) - HAIR} -"], unit))
    rejects(decaying([], unit, base=str(Fraction(3, 2) + HAIR)), "must not rise under bet in t")
    rejects(decaying([], unit, weights=(str(Fraction(1, 2) - HAIR), 1, 1)), "must not rise under go in s")


def test_the_edges_of_a_decay():
    check(decaying(["s 0 1/2 -"], base=1))
    with pytest.raises(Rejected, match="just before wealth 0"):  # It vouches for the first step alone.
        check(decaying(["s -1 2/9 -", "s 0 1/3 -"]))
    with pytest.raises(Rejected, match="needs factors of 1"):
        check(decaying([], debt_interest=2))
    with pytest.raises(Rejected, match="a positive unit"):
        check(certificate(AHEAD, value(-2, 0, 1), DECAYING | {"decay": DECAY | {"unit": 0}}))


def test_a_decay_far_below_zero_is_still_small():
    check(decaying([f"s {-(10**30)} 1/{10**100} -"]))
    resting = Model({"s": {"stay": [Outcome("s", *map(Rational, (1, 0, 1, 1)))]}}, Rational(1), None, None)
    bound = _check_decay(resting, ["s"], {"unit": 1, "base": 2, "weights": {"s": 1}})("s", Rational(-(10**30)))
    assert isinstance(bound, Rational) and bound > 0


@pytest.mark.parametrize(
    ("about", "row", "words"),
    [
        (FARES, "s 0 0 cheap 2", "mean(s) >= 0 is claimed, but action cheap gives -1"),
        (FARES, "s -2 -2 dear 2", "mean(s) <= -2 is claimed, but action cheap gives -1"),
        (PAY, "s -inf -inf pay 2", "mean(s) = -inf is claimed, but action pay of s may lead away from that"),
    ],
)
def test_a_false_total_is_named(about, row, words):
    rejects(certificate(about, mean(row.split()[1], row.split()[3]), totals(row)), words)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("s 2 -1 go 1", "must exceed what the mean gives, and lead only to finite means"),
        ("s 2 -1/2 go 0", "makes no progress, since no outcome leads to a lower rank"),
    ],
)
def test_a_false_entry_is_named(entry, words):
    proof = tables(["s -2 -2 go 2"], {"s": -1}, [entry], {})
    rejects(certificate(FORK, cvar("1/2", 2, -3, -2), proof), f"state s, at wealth 2: the lower entry {words}")


@pytest.mark.parametrize("more", [{}, {"terminal": {"z": 1}}])
def test_a_return_with_a_floor_is_refused_as_a_return(more):
    with pytest.raises(Rejected, match=r"^a return "):
        check(certificate(PAY | {"floor": 0} | more, mean(-1, "pay"), totals("s -1 -1 pay 2")))


@pytest.mark.parametrize(("count", "more"), [(8, ""), (10, ", and 2 more in the model")])
def test_a_verdict_lists_eight_ends(count, more):
    ends = list("zabcdefghi"[:count])
    about = ending("s pay z 1 -1", *(f"{end} on z 1 0" for end in ends[1:]), ends=ends)
    listed = "a, b, c, d, e, f, g, " + ("h" if more else "z")
    assert (
        f"\nA run stops at an end: {listed}{more}.\n"
        in check(certificate(about, mean(-1, "pay"), totals("s -1 -1 pay 2"))).words
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((None, 3, None, False), "at least 0 after step 3, or at an end before. Debt is allowed before."),
        (("1", None, "2", False), "at least 2 if the run ends. It is never below 1 on the way."),
    ],
)
def test_what_solvent_means_where_a_run_need_not_end(arguments, words):
    assert solvency(*arguments) == f"Solvent means that wealth is {words}"


def test_with_factors_of_its_own_an_end_rests_at_the_factor_2():
    about = Model({"z": {}}, None, None, None, stops=Stops(frozenset("z"), {}, Rational(3)))
    assert with_ends(about, of_return=False).actions == {"z": {"stop": [("z", 1, -3, 2, 2)]}}


def test_with_a_horizon_a_run_need_not_end():
    """Three steps on the highway: 5, then 12 with 3 back at the end, or 6 and a wait of 10 that may end."""
    path = ROOT / "tests" / "certificates" / "mean-terminal.json"
    truth = -5 + Fraction(9, 10) * (-12 + 3) + Fraction(1, 10) * (-6 - 10 + Fraction(2, 5) * 3)
    assert Fraction(check(path)["states"]["home"]["mean"]) == truth


def test_a_policy_plays_no_part_at_an_end():
    schedule = [["s", 0, "dear", 1], ["z", 0, "on", 1], ["z", 3, "on", 1]]
    proof = {"totals": cells(["s@0 -2 -2 dear 2", "z@1 0 0 stop 1"])}
    check(certificate(FARES, mean(-2, "dear", schedule=schedule), proof))
    about = read_model(FARES | {"interest": 2})
    pairs = derived(with_ends(about, of_return=True), Schedule(about, schedule), ["s"], None, None)
    assert list(pairs.actions) == ["s@0", "z@1"]


def test_the_worst_needs_0_at_a_horizon_with_no_floor():
    lower, upper = cells(["0:s 1/2 1 - 2", "end 0 1 - 1"]), cells(["0:s 1/2 0 bad", "end 0 0 stop"])
    proof = {"height_unit": 1, "at_least": lower, "at_most": upper, "otherwise": {"0:s": "bad", "end": "stop"}}
    check(certificate(CHOICE, wealth(1, "1/2", "1/2", horizon=1, worst=True), proof))


@pytest.mark.parametrize(
    ("claim", "proof", "size"),
    [(area("1/4", between=["0", "4"]), TWO_TRIES, 7), (cvar("1/2", 2, -3, -3), TWO_MORE, 2)],
    ids=["steps", "shortfall"],
)
def test_each_claim_that_scans_the_proof_counts_as_work(claim, proof, size):
    data = certificate(TRIES, several(*[claim] * 10), proof)
    with limits(work=10 * size):
        check(data)
    with limits(work=10 * size - 1), pytest.raises(Unreadable, match="the check of the claims"):
        check(data)


def test_one_infinite_end_is_named_as_such():
    assert "lies in [2.5, inf]" in check(certificate(TRIES, wealth("7/8", "5/2", "inf"), TWO_TRIES)).words
    rejects(certificate(TRIES, cvar("1/2", 2, "-inf", -3), TWO_MORE), "show that of the mean")


def test_without_ends_a_state_may_have_the_empty_name():
    assert list(read_model({"interest": 2, "outcomes": [["", "a", "", 1, 0]]}).actions) == [""]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["s", "a", "s", "3/2", 1], ["s", "a", "s", "-1/2", 2]], "must be positive"),
        ([["s", "a", "s", 1, 1], ["s", "a", "s", 1, 2]], "sum to 2, not 1"),
        ([["s", "a", "s", 1, 1], ["t", "a", "u", 1, 1]], "lacks state u, which can follow t"),
        ([["s", "a", "s", 1, 1], ["s", "b", "s", 1, True]], "not True"),
    ],
)
def test_a_column_is_read_as_strictly_as_a_row(rows, words):
    with pytest.raises(Rejected, match=re.escape(words) + "$"):
        read_model({"interest": 2, "outcomes": rows})


def test_two_equal_outcomes_hash_as_one():
    halves, whole = (read_model(each) for each in (model("s a s 1/2 1", "s a s 1/2 1"), model("s a s 1 1")))
    assert model_hash(halves, has_own_factors=False) == model_hash(whole, has_own_factors=False)


def test_a_long_sum_keeps_to_the_limit_on_digits():
    with limits(digits=20), pytest.raises(Unreadable, match="the denominator of a sum"):
        add([Rational(1, 10**9 + k) for k in range(9)])
