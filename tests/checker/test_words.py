"""How a verdict says numbers and names. What it prints must be true, and a name must never pass for its own words."""

import random
import re
import unicodedata
from fractions import Fraction

import pytest

import proofs_check
from proofs_check.errors import is_visible, show
from proofs_check.rationals import Rational, rational
from proofs_check.words import enclosure, magnitude, surd

LONG = " (in full in the certificate)"
POSE = "s solvent with probability 1 is exactly 0. The least wealth that keeps state s"


@pytest.mark.parametrize(
    ("lower", "upper", "words"),
    [
        ("0", "0", "0"),
        ("400", "400", "400"),
        ("-21/2", "-21/2", "-10.5"),
        ("1/1024", "1/1024", "0.0009765625"),
        ("-40/3", "-40/3", "-13.3333333333... = -40/3"),
        ("1/30000", "1/30000", "0.000033333333333... = 1/30000"),
        (f"{10**39}", f"{10**39}", "1" + "0" * 39),
        (f"{10**40}", f"{10**40}", "1e40"),
        (f"1/{10**38}", f"1/{10**38}", "0." + "0" * 37 + "1"),
        (f"-1/{10**38}", f"-1/{10**38}", "-1e-38"),
        (f"{10**13}/3", f"{10**13}/3", f"3333333333333.3333333333... = {10**13}/3"),
        (f"{10**14}/3", f"{10**14}/3", f"3.3333333333...e13 = {10**14}/3"),
        (f"{10**37}/3", f"{10**37}/3", f"3.3333333333...e36 = {10**37}/3"),
        (f"{10**38}/3", f"{10**38}/3", "3.3333333333...e37" + LONG),
        (f"{10**50 + 1}/{10**50}", f"{10**50 + 1}/{10**50}", "1.0000000000..." + LONG),
        ("-3", "400", "[-3, 400]"),
        ("1/4", "1/2", "[0.25, 0.5]"),
        ("1/3", "4/3", "[0.33, 1.34] (rounded outward from [1/3, 4/3])"),
        ("1/3", "9997/7500", "[0.333, 1.333] (rounded outward from [1/3, 9997/7500])"),
        ("1/3", "301/3", "[0, 101] (rounded outward from [1/3, 301/3])"),
        ("1/3", "599/6", "[0.3, 99.9] (rounded outward from [1/3, 599/6])"),
        ("-1/2", "1000", "[-1, 1000] (rounded outward from [-1/2, 1000])"),
        ("-10", "-1/3", "[-10, -0.33] (rounded outward from [-10, -1/3])"),
        (f"1/{3**79}", "1", f"[0, 1] (rounded outward from [1/{3**79}, 1])"),
        (f"1/{3**81}", "1", "[0, 1] (rounded outward)"),
    ],
)
def test_a_decimal_comes_first_and_a_long_fraction_is_left_out(lower, upper, words):
    assert enclosure(rational(lower, "an end"), rational(upper, "an end")) == words


def exact(number):
    return Rational(number.numerator, number.denominator)


def drawn(seed):
    dice = random.Random(seed)
    return Fraction(
        dice.choice([-1, 1]) * dice.randint(1, 10 ** dice.randint(1, 30)), dice.randint(1, 10 ** dice.randint(0, 30))
    )


@pytest.mark.parametrize("power", range(-60, 60))
def test_the_digits_of_an_exact_answer_are_its_own(power):
    number = drawn(power) * Fraction(10) ** power
    digits, cut, exponent = re.match(
        r"(-?[0-9]+(?:\.[0-9]+)?)(\.\.\.)?(e-?[0-9]+)?", enclosure(*[exact(number)] * 2)
    ).groups("")
    shown, last = Fraction(digits + exponent), Fraction("1" + exponent) / 10 ** len(digits.partition(".")[2])
    assert (abs(shown) < abs(number) < abs(shown) + last and shown * number > 0) if cut else shown == number


@pytest.mark.parametrize("power", [-5000, -3, -1, 0, 1, 3, 4, 5000])
def test_the_magnitude_at_a_power_of_ten(power):
    around = (Rational(10) ** power * share for share in (Rational(999, 1000), 1, Rational(9999, 1000)))
    assert list(map(magnitude, around)) == [power - 1, power, power]


def test_a_surd_is_left_out_once_it_is_long():
    texts = [surd(Rational(10**power), Rational(1, 2), Rational(8)) for power in (23, 24)]
    assert [text.partition("]")[2] for text in texts] == [f": {10**23} + 1/2 * sqrt(8)", ""]
    assert texts[0].startswith(f"in [{10**23 + 1}.4142135623, {10**23 + 1}.4142135625]")
    assert surd(Rational(1, 3), Rational(-1), Rational(2)).startswith("in [-1.0808802291, -1.0808802289]")


@pytest.mark.parametrize("seed", range(0, 120, 3))
def test_the_decimals_of_a_surd_enclose_it(seed):
    a, b, beta = drawn(seed), drawn(seed + 1), abs(drawn(seed + 2))
    ends = re.match(r"in \[(\S+), (\S+)\]", surd(*map(exact, (a, b, beta)))).groups()
    low, high = (Fraction(end) - a for end in ends)
    assert low * abs(low) <= b * abs(b) * beta <= high * abs(high)


def verdict_on(name):
    claim = {"kind": "wealth", "state": name, "prob": "3/4", "lower": "-1", "upper": "1"}
    model = {"interest": "2", "outcomes": [[name, "a", name, "1/2", gain] for gain in (1, -1)]}
    proof = {"bounds": {name: {"L": -1, "W1": 1, "U": 1, "action": "a"}}, "table": []}
    return {"format": "exact-solvency/1", "model": model, "claim": claim, "proof": proof}


# Letters and signs that leave a blank, are invisible, or are blanks by name.
BLANKS = "\uffa0\u3164\u115f\u1160\u2800\u034f\u17b4\ufe0f\u180b\U0001d159\u00a0\u2003\u3000\u200b "
POSES = [POSE.replace(" ", blank) for blank in BLANKS] + [
    POSE.replace("s ", "s' ", 1),
    POSE.replace("s ", "s\ua78c ", 1),
]


@pytest.mark.parametrize("name", POSES, ids=ascii)
def test_a_name_is_never_a_sentence(name):
    sentence = proofs_check.check(verdict_on(name)).words.split("\n")[1]
    said = re.fullmatch(
        r"The least wealth that keeps state (\S+) solvent with probability 3/4 lies in \[-1, 1\]\.", sentence
    )
    assert not set(said[1]) & set(BLANKS) and eval(said[1]) == name


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("Zürich", "Zürich"),
        ("状態", "状態"),
        ("very low income", "'very low income'"),
        ("a b c d", r"'a\x20b\x20c\x20d'"),
        ("(0, left, True, 0.5)", "'(0, left, True, 0.5)'"),
        ("é\uffa0", r"'é\uffa0'"),
        ("\u05d0", r"'\u05d0'"),
        ("\u0627\u0661", r"'\u0627\u0661'"),
        (["a", "b", "c d e f"], "['a', 'b', 'c d e f']"),
    ],
)
def test_ordinary_names_stay_readable(name, shown):
    assert show(name) == shown


def test_no_separator_and_no_control_is_visible():
    hidden = (c for c in map(chr, range(2**16)) if unicodedata.category(c) in ("Zs", "Zl", "Zp", "Cc", "Cf"))
    assert list(filter(is_visible, hidden)) == [" "]
