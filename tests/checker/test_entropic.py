"""The bounds on exp, and how sharp the entropic rules are. The truth is Arb's, or else that of `decimal`."""

import math
import random
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import pairwise

import pytest

import proofs_check
from proofs_check.exponential import Exp
from tests.checker.building import COIN, GAIN, UNDISCOUNTED, certificate, changed, model, several
from tests.checker.rows import FAIR_ONCE, STEADY, TAIL_OF_TOSS, TOSS, WORST_ONCE, erm, evar, inner, row, rows


def exp(x):
    with localcontext(prec=80):
        return Fraction((Decimal(x.numerator) / x.denominator).exp())


def accepts(data):
    try:
        proofs_check.check(data)
    except proofs_check.Unreadable:
        raise
    except proofs_check.Rejected:
        return False
    return True


@pytest.mark.parametrize("bits", [6, 20, 64, 200])
def test_the_bounds_contain_arbs_value_from_minus_to_plus_a_million(bits):
    flint, rng, bounds = pytest.importorskip("flint"), random.Random(bits), Exp(bits)
    one, precision = bounds.one, flint.ctx.prec
    sizes = [10**6 * one, 0, *(rng.randrange(1 + int(10 ** rng.uniform(-9, 6) * one)) for _ in range(400))]
    flint.ctx.prec = 4 * bits + 100
    try:
        for x in (sign * size for size in sizes for sign in (1, -1)):
            truth = (flint.arb(x) / one).exp()
            assert bounds.below(x) <= truth * one
            assert bounds.below(-x) * truth <= one  # So exp(x) is at most one / below(-x).
            if x <= bits * one:
                assert bounds.below(x) + (bits + 2) * (1 + truth) >= truth * one
        # The checker never needs more than exp(bits). The squaring itself is as sharp far beyond.
        for k in (64 * 10**4, *(rng.randrange(64 * 10**3) for _ in range(5))):
            truth = (flint.arb(k) / 64).exp() * one
            assert truth * (1 - flint.arb(4) / one) < bounds.by_squaring(k) <= truth
    finally:
        flint.ctx.prec = precision


@pytest.mark.parametrize("bits", [6, 7, 9])
def test_with_few_bits_every_argument_is_bounded_sharply(bits):
    bounds = Exp(bits)
    assert (bounds.one, bounds.below(0)) == (2**bits, 2**bits)
    for x in range(-(bits + 2) << bits, (bits + 2) << bits, 1 + bits // 9 * 6):
        truth = math.exp(min(x / 2**bits, bits))
        assert truth * 2**bits - 3 - truth / 4 <= bounds.below(x) <= truth * 2**bits


def test_with_many_bits_the_series_is_summed_to_its_end():
    bounds, rng = Exp(100), random.Random(0)
    for x in (rng.randrange(-75 << 100, 10 << 100) for _ in range(60)):
        truth = exp(Fraction(x, 2**100))
        assert 0 <= truth * 2**100 - bounds.below(x) <= 20 + truth


def test_far_out_nothing_is_computed():
    bounds = Exp(8)
    assert (bounds.below(-(10**100)), bounds.below(-8 << 8), bounds.table.cache_info().currsize) == (0, 0, 0)
    assert bounds.below(10**100) == bounds.below(8 << 8) > math.exp(8) * 255


def one_step(rng):
    """A lottery at some interest, with the aversion of a claim."""
    weights = [rng.randint(1, 5) for _ in range(rng.randint(2, 3))]
    lottery = [(Fraction(w, sum(weights)), Fraction(rng.randint(-9, 9), 3)) for w in weights]
    rho = Fraction(rng.choice(["3/2", "1", "2/3", "5"]))
    return (
        model(*(f"s go s {p} {g}" for p, g in lottery), interest=str(rho)),
        lottery,
        rho,
        Fraction(rng.randint(1, 9), 7),
    )


@pytest.mark.parametrize("bits", [6, 8, 40])
def test_a_row_is_accepted_only_on_its_side_of_the_truth_and_always_if_it_is_clear_of_it(bits):
    rng = random.Random(bits)
    for _ in range(25):
        about, lottery, rho, a = one_step(rng)
        truth = Fraction(-math.log(sum(p * exp(-a * g) for p, g in lottery)) / a)
        worst, best = row(None, 0, f"s {-3 / rho} go"), row(0, 0, f"s {3 / rho}")
        for nudge in (sign * Fraction(2) ** (k - bits) for sign in (1, -1) for k in (-3, 0, 1, 11)):
            end, is_clear = truth + nudge, abs(nudge) * 2**bits > 1000 and bits > 30
            low = certificate(
                about,
                erm(str(a), str(end), 3, horizon=1),
                rows([row(str(a * rho), 0, f"s {end / rho} go")], [best], bits),
            )
            high = certificate(
                about,
                erm(str(a), -3, str(end), horizon=1),
                rows([worst], [row(str(a * rho), 0, f"s {end / rho}")], bits),
            )
            wrong, right = (low, high) if nudge > 0 else (high, low)
            assert not accepts(wrong)
            assert accepts(right) or not is_clear


@pytest.mark.parametrize("first", [False, True])
def test_the_lower_end_of_evar_is_the_row_less_the_logarithm_over_the_aversion(first):
    k = 1 if first else 2
    end = k * Fraction(-217, 1000) + k * Fraction(math.log(3 / 4)) / 2
    for nudge in Fraction(-1, 10**7), Fraction(1, 10**12):
        claim = evar("3/4", str(end + nudge), 0, horizon=1, discount_first=first)
        assert accepts(TAIL_OF_TOSS | {"claim": claim}) == (nudge < 0)


def cap(points, risk, span):
    """Rule X9 solved for the upper end, in floats. Each point is an aversion and a value."""
    caps = [points[-1][1]]
    for (a, u), (b, v) in pairwise(points):
        loss = math.log(risk) + (span * (b - a)) ** 2 / 32
        caps.append(
            min(u + math.log(risk) / b, max(v + loss / b, u + loss / a if a else math.copysign(math.inf, loss)))
        )
    return max(caps)


@pytest.mark.parametrize(
    ("interest", "horizon", "span"),
    [("2", 1, 2), ("3", 1, 1), ("4/3", 1, 2), ("1", 1, 2), ("1/2", 1, 4), ("1", 2, 4), ("2/3", 2, 9)],
)
@pytest.mark.parametrize("spacing", ["1/4", "2/3", "3"])
def test_the_upper_end_of_evar_is_as_the_rule_says(interest, horizon, span, spacing):
    """Only the last step is a toss, for 1 or 3. The span takes every step for one."""
    rho, about = Fraction(interest), model("s wait t 1 2", "t toss t 1/2 1", "t toss t 1/2 3", interest=interest)
    size, state, upper, points = rho**-horizon, "ts"[horizon - 1], [], []
    for a in (Fraction(spacing) * k for k in range(14)):
        loss = Fraction(math.log(math.cosh(a * size)) / a) * Fraction(999, 1000) if a else 0
        points.append((a, 2 * size - loss + 2 / rho * (horizon - 1)))
        upper += [inner(str(a / rho), 0, f"t {(2 * size - loss) * rho}")] * (horizon - 1)
        upper.append(row(str(a), len(upper) * (horizon - 1), f"{state} {points[-1][1]}"))
    proof, end = (
        rows([row(None, 1, "s 0 wait, t 0 toss")], upper[::-1] if horizon == 1 else upper, 50),
        cap(points, 0.8, span),
    )
    for nudge in 1e-9, -1e-9:
        claim = evar("4/5", 0, str(Fraction(end + nudge)), state=state, horizon=horizon, discount_first=True)
        assert accepts(certificate(about, claim, proof)) == (nudge > 0)


def test_with_no_horizon_the_span_is_that_of_the_endless_sum():
    about = model("s toss z 1/2 1", "s toss z 1/2 -1", "z stay z 1 0", interest="3/2")
    points = [
        (a, Fraction(-math.log(math.cosh(a * 2 / 3)) / a) * Fraction(999, 1000) if a else 0)
        for a in (Fraction(k, 5) for k in range(25))
    ]
    upper = [inner(0, 1, "z 0"), *(row(str(a), 1, f"s {v}") for a, v in points)]
    proof = rows([row(None, 1, "s -1 toss, z 0 stay")], upper, 50)
    for nudge in 1e-9, -1e-9:
        claim = evar("4/5", -1, str(Fraction(cap(points, 0.8, 4) + nudge)), discount_first=True)
        assert accepts(certificate(about, claim, proof)) == (nudge > 0)


def test_ties_count():
    """With one toss, a risk of 1 has the mean, by whatever rows. Equal values have no exponential to round."""
    proof = rows([row(0, 0, "s 0 toss")], [FAIR_ONCE, row(1, 0, "s 0")], 6)
    assert accepts(certificate(COIN, evar(1, 0, 0, horizon=1), proof))
    assert accepts(certificate(GAIN, evar(1, 2, 2), rows([row(3, 1, "s 1 stay")], STEADY["upper"])))
    assert not accepts(certificate(COIN, evar(1, "1/10000", 1, horizon=1), proof))


def test_a_loop_may_begin_at_the_very_horizon_and_a_first_row_needs_only_its_own_claims_state():
    about = model("s go t 1 1", "t go t 1 0")
    lower = [row(None, 1, "t 0 go"), row(None, 1, "s 1/2 go")]
    claims = several(erm(1, 1, 1, horizon=1), erm(1, 0, 0, state="t", horizon=1))
    assert accepts(certificate(about, claims, rows(lower, [row(0, 1, "t 0"), row(0, 1, "s 1/2")])))


@pytest.mark.parametrize(
    ("path", "content"),
    [(("bits",), "30"), (("lower", 0, "next"), False), (("lower", 0, "next"), -1), (("upper", 0, "aversion"), "-1/2")],
)
def test_a_count_is_a_json_integer_in_its_range(path, content):
    with pytest.raises(proofs_check.Rejected, match=r"bits must|needs an aversion"):
        proofs_check.check(changed(TOSS, ("proof", *path), content))


MANY = model(*["s toss s 1/10 1", "s toss s 1/10 -1"] * 5)
LONG = rows([WORST_ONCE] * 3, [FAIR_ONCE], 6)
FALLING = certificate(
    UNDISCOUNTED | {"interest": "1/8"}, erm(1, 0, 0, horizon=50), rows([row(None, 1, "s 0 stay")], [], 6)
)


@pytest.mark.parametrize(
    ("name", "size", "data", "what"),
    [
        ("work", 30**3, TOSS, "precision"),
        (
            "work",
            4 * 10 * 6,
            certificate(MANY, erm(1, -1, 0, horizon=1), rows([WORST_ONCE] * 4, [FAIR_ONCE], 6)),
            "rows",
        ),
        ("work", 10 * 4 * 6, certificate(COIN, several(*[erm(1, -1, 0, horizon=1)] * 10), LONG), "claims"),
        (
            "bytes",
            4 * 4,
            changed(TOSS, ("proof", "lower", 0, "values", "s"), f"{-11 * 2**32 + 2}/{50 * 2**32}"),
            "integers",
        ),
    ],
)
def test_a_limit_refuses_from_its_very_size_on(name, size, data, what):
    with proofs_check.limits(**{name: size}):
        proofs_check.check(data)
    with proofs_check.limits(**{name: size - 1}), pytest.raises(proofs_check.Unreadable, match=f"{what}.*{name}="):
        proofs_check.check(data)


def test_a_long_horizon_is_refused_only_if_its_discount_grows():
    with proofs_check.limits(digits=149), pytest.raises(proofs_check.Unreadable, match="discount over the horizon"):
        proofs_check.check(FALLING)
    with proofs_check.limits(digits=150), pytest.raises(proofs_check.Rejected, match="upper end"):
        proofs_check.check(FALLING)
    proof = rows([row(None, 1, "s 0 stay")], STEADY["upper"])
    assert accepts(certificate(GAIN | {"interest": "2001/1000"}, erm(1, 0, 3, horizon=10**30), proof))
    still = rows(proof["lower"], [row(0, 1, "s 0")])
    assert accepts(certificate(model("s stay s 1 0", interest="1"), erm(1, 0, 0, horizon=10**30), still))


def test_more_bits_than_a_float_has_room_for():
    assert accepts(changed(TOSS, ("proof", "bits"), 1100))
