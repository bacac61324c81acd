"""Several levels from one search, and enclosures as decimals and floats."""

import json
import math
import re
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

import exact
from exact.cli import main
from exact.numbers import outward, to_float
from proofs_check.rationals import Rational
from proofs_check.words import enclosure
from tests.models import coin, running

LEVELS = [mpq(9, 10), mpq(1, 8), mpq(1, 3), mpq(9, 10)]
TRUTHS = {"wealth": lambda p: 2 * p - 1, "var": lambda a: 4 * a - 2, "cvar": lambda a: 2 * a - 2}


@pytest.mark.parametrize("horizon", [None, 8, 60])
@pytest.mark.parametrize("query", TRUTHS)
def test_each_level_of_a_fair_coin_in_order_and_in_one_certificate(query, horizon):
    results = getattr(exact, query)(coin(2), "s", LEVELS, "0.001", horizon=horizon)
    tail = mpq(2, 2**horizon) if horizon else 0
    for level, result in zip(LEVELS, results, strict=True):
        assert result.converged and result.lower - tail <= TRUTHS[query](level) <= result.upper + tail
        assert result.certificate is results[0].certificate
    assert len(results[0].certificate.claim["claims"]) == len(LEVELS)


def test_arrays_and_short_lists_give_lists():
    assert [each.upper for each in exact.wealth(running(), "s0", np.array([0.1, 0.7, 1]))] == [mpq(-21, 2), -2, -2]
    assert [each.lower for each in exact.var(running(), "s0", ["0.3"])] == [4]
    assert exact.var(running(), "s0", np.float64(0.3)).lower == 4


@pytest.mark.parametrize("query", TRUTHS)
def test_each_result_has_its_own_start_and_keeps_the_policy(query):
    for result in getattr(exact, query)(coin(2), "s", ["0.25", "0.5"], "0.01", policy={"s": "toss"}):
        played = exact.simulate(result.strategy, 2000, confidence="0.9999")
        assert played.interval[0] - 0.02 < played.certified < played.interval[1]
        assert query == "cvar" or played.wealth == (result.upper if query == "wealth" else -result.lower / 2)
        assert result.strategy.table()[0].start is None


@pytest.mark.parametrize(
    ("levels", "options", "message"),
    [([], {}, "from 1 to"), (["0.5", 2], {}, "must lie in"), (["0.5", "0.6"], {"method": "paper"}, "one level")],
)
def test_bad_levels(levels, options, message):
    with pytest.raises(exact.InputError, match=message):
        exact.wealth(running(), "s0", levels, **options)


def test_the_command_line_takes_commas(capsys):
    assert main(["wealth", "example:running", "--state", "s0", "--prob", "70%, 0.1", "--json"]) == 0
    assert [each["upper"] for each in json.loads(capsys.readouterr().out)["results"]] == ["-2", "-21/2"]
    assert main(["var", "example:running", "--state", "s0", "--risk", "0,05"]) == 2
    assert "write 0.05" in capsys.readouterr().err


def test_format_and_floats_round_outward():
    result = exact.wealth(exact.Model([("s", "earn", "s", 1, 40)], 4), prob=1)  # -40/3
    assert (
        f"{result:.3f}" == "[-13.334, -13.333]" and f"{result:>12.0f}" == "  [-14, -13]" and f"{result}" == str(result)
    )
    low, high = result.floats
    assert Fraction(low) < Fraction(-40, 3) < Fraction(high) and math.nextafter(low, 0) == high
    assert f"{exact.curve(running(), 's0').value(-10):.0%}" in ("[10%, 10%]", "[9%, 10%]", "[10%, 11%]", "[9%, 11%]")
    with pytest.raises(ValueError, match=r"like \.3f"):
        format(result, "d")


def test_floats_beyond_their_range():
    assert (to_float(mpq(10) ** 400, 1), to_float(mpq(10) ** -400, -1)) == (math.inf, 0)
    assert 1e308 < to_float(mpq(10) ** 400, -1) < math.inf and to_float(mpq(10) ** -400, 1) > 0


@given(st.fractions(max_denominator=10**12), st.fractions(0, 10**4, max_denominator=10**9).filter(bool))
def test_the_verdicts_decimals_are_those_of_a_table(lower, width):
    ends = lower, lower + width
    text = enclosure(*(Rational(each.numerator, each.denominator) for each in ends))
    assert tuple(text[1:].partition("]")[0].split(", ")) == outward(*map(mpq, ends))


def test_bounds_show_decimals_on_the_safe_side(capsys):
    assert main(["bounds", "example:running"]) == 0
    assert re.search(r"~-13.333334 \(-40/3\) +-2 +~6.666667 \(20/3\)", capsys.readouterr().out)
