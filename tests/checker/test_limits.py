"""Each limit admits input of exactly its size, refuses more without a verdict, and can be raised."""

import gzip
import json
from fractions import Fraction

import pytest

from proofs_check import Unreadable, check, limits
from proofs_check.rationals import rational, spell
from proofs_check.reading import check_nesting, read
from proofs_check.sizes import DEFAULTS
from tests.checker.building import CHOICE, COIN, LINE, ZERO, certificate, curve, curves, flat, mean, model, value
from tests.checker.hostile import HOSTILE
from tests.checker.played import means
from tests.checker.test_claims import TRUE

TWINS = model(*(f"{state} {action} s 1 0" for state in "st" for action in "ab"))
WEIGHTS = {"a": f"1/{2**79}", "b": f"{2**79 - 1}/{2**79}"}  # 10 and 19 bytes.
MIXING = {
    "kind": "mean",
    "states": {s: {"mean": 0, "action": "mixed"} for s in "st"},
    "policy": dict.fromkeys("st", WEIGHTS),
}
LONG = "9" * 30
RARELY = [["s", 0, "good", f"1/{2**100}"], ["s", 0, "bad", f"{2**100 - 1}/{2**100}"]]
STEPPED = TRUE["a schedule whose rows hold until the next ones, up to the horizon"][0]
ROUGH = curves(
    s=(flat(0, "stay"), curve([f"1/{2**100}", f"1/{3**63}"], [1, 1, 1]))
)  # 31 digits each, 60 or so together.


@pytest.mark.parametrize(
    ("name", "size", "data"),
    [
        ("digits", 30, certificate(COIN, value(f"-{LONG}", 0, 1), LINE)),
        ("digits", 30, certificate(COIN, value(f"1/{LONG}", 0, 1), LINE)),
        ("digits", 60, certificate(ZERO, value(0, 0, 1), ROUGH)),
        ("digits", 3, TRUE["a sure tail"][0]),
        ("states", 2, TRUE["bounds"][0]),
        ("states", 2, TRUE["game"][0]),
        ("states", 2, TRUE["two layers"][0]),
        ("pieces", 2, TRUE["two layers"][0]),
        ("pieces", 2, TRUE["one layer"][0]),
        ("bytes", 58, certificate(TWINS, MIXING)),
        ("pieces", 6, TRUE["var"][0]),
        ("pieces", 2, TRUE["value by a cycle"][0]),
        ("work", 24, TRUE["var"][0]),
        ("work", 4, TRUE["value by a cycle"][0]),
        ("bytes", len("a@" + "b@"), TRUE["a random start"][0]),
        ("states", 3, STEPPED),
        ("pieces", 3, STEPPED),
        ("bytes", len("1:s@1" + "2:s@2" + "end"), STEPPED),
        ("bytes", 2 * 3 + 12 + 25, means(CHOICE, [f"s {4 - 2**101}/{2**100} mixed"], schedule=RARELY)),
        ("bytes", 4, TRUE["two layers"][0]),
        ("bytes", 6 * 16, TRUE["var"][0]),
    ],
)
def test_a_limit_is_sharp(name, size, data):
    with limits(**{name: size}):
        check(data)
    with (
        limits(**{name: size - 1}),
        pytest.raises(Unreadable, match=f"{name}={size - 1}. Raise it with --limit {name}="),
    ):
        check(data)


@pytest.mark.parametrize("name", HOSTILE)
def test_a_small_file_cannot_ask_for_much_more_than_its_size(name):
    make, limit, where = HOSTILE[name]
    with limits(digits=1000, bytes=10**5, work=10**5), pytest.raises(Unreadable, match=f"{where}.* limit {limit}="):
        check(make(400, 900))


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzipped"])
def test_the_size_of_a_file_counts_after_unzipping(tmp_path, pack):
    path = tmp_path / "c"
    path.write_bytes(pack(b"[]".center(3 * 2**20)))
    for size in 3 * 2**20, 10**30:
        with limits(bytes=size):
            assert read(path) == []
    with limits(bytes=3 * 2**20 - 1), pytest.raises(Unreadable, match="bytes="):
        read(path)


def test_a_file_is_read_no_further_than_the_limit(tmp_path):
    """The damage at its end is never reached."""
    (tmp_path / "c").write_bytes(gzip.compress(b" " * 2**23)[:-8])
    with limits(bytes=2**20), pytest.raises(Unreadable, match="bytes="):
        read(tmp_path / "c")


@pytest.mark.parametrize("inside", ["", "[[[", "]]]", '"[{', "\\", '\\"[', "é😀[", "X"])
def test_brackets_in_strings_are_not_nesting(inside):
    text = json.dumps([inside, "", {inside: [inside], "": []}, [[]]], ensure_ascii=False)
    with limits(nesting=3):
        check_nesting(text)
    with limits(nesting=2), pytest.raises(Unreadable, match="nesting=2"):
        check_nesting(text)
    with limits(nesting=2), pytest.raises(KeyError, match="nesting=2"):
        check_nesting(text, KeyError)


def test_other_text_outside_strings_is_not_nesting():
    with limits(nesting=1):
        check_nesting("[" + "".join(chr(code) for code in range(256) if chr(code) not in '"[]{}'))


def test_nesting_beyond_python_is_unreadable_too(tmp_path):
    path = tmp_path / "c"
    path.write_text("[" * 10**5)
    with pytest.raises(Unreadable, match="nesting=50"):
        check(path)
    with limits(nesting=10**6), pytest.raises(Unreadable, match="cannot be read as JSON"):
        check(path)


def test_a_long_integer_must_be_in_quotes(tmp_path):
    path = tmp_path / "c"
    path.write_text("9" * 5000)
    with pytest.raises(Unreadable, match="must be in quotes"):
        check(path)


@pytest.mark.parametrize("text", ["-" + "7" * 5000, "1/1" + "0" * 5000])
def test_long_fractions_are_spelled_without_gmpy2(text):
    number = rational(text, "a number")
    assert spell(Fraction(int(number.numerator), int(number.denominator))) == text


def test_a_rational_of_10000_digits():
    gain = f"{'4' * 10_000}/1{'0' * 9_998}3"
    twice = gain.replace("4", "8")
    claim = check(certificate(model(f"s a s 1 {gain}"), mean(twice, "a")))
    assert claim["states"]["s"]["mean"] == twice and " 8.8888888888... (in full in the certificate);" in claim.words


@pytest.mark.parametrize("changes", [{"size": 1}, {"digits": 0}, {"digits": True}, {"digits": "9"}])
def test_a_limit_is_a_positive_integer(changes):
    with pytest.raises(ValueError, match=", ".join(DEFAULTS)), limits(**changes):
        pass
