"""Laws that hold on every model, with the oracle as the truth. Hypothesis is derandomised, so every run is the same."""

import random
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import exact
import proofs_check
from exact.qualitative import sure
from proofs_check.reading import read
from tests.checker.building import GONE, STORED, at, changed, paths
from tests.checker.test_claims import TRUE
from tests.checker.truth import refuted
from tests.oracle import Oracle, fraction

TOL = Fraction(1, 20)


def examples(count):
    return settings(
        max_examples=count, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )


def action(state, name, states):
    outcomes = st.lists(
        st.tuples(st.integers(0, states - 1), st.integers(1, 3), st.integers(-4, 4)), min_size=1, max_size=2
    )
    return outcomes.map(
        lambda rows: [(str(state), name, str(t), Fraction(w, sum(r[1] for r in rows)), g) for t, w, g in rows]
    )


@st.composite
def models(draw):
    """State 0 has a fair toss, so that few models are trivial."""
    states = draw(st.integers(1, 3))
    rows = [("0", "toss", str(draw(st.integers(0, states - 1))), "1/2", gain) for gain in (-3, draw(st.integers(0, 5)))]
    for state in range(states):
        for name in "ab"[: draw(st.integers(state > 0, 2))]:
            rows += draw(action(state, name, states))
    return exact.Model(rows, draw(st.sampled_from(["2", "3/2", "5/2", "3"])))


probabilities = st.fractions(Fraction(1, 12), 1, max_denominator=12)
amounts = st.fractions(-4, 4, max_denominator=6)


def enclosure(model, prob, state="0", tol=TOL):
    result = exact.wealth(model, state, prob, tol)
    assert result.upper - result.lower <= tol
    return fraction(result.lower), fraction(result.upper)


def overlap(first, second):
    return max(first[0], second[0]) <= min(first[1], second[1])


def with_gains(model, change):
    return exact.Model([(*row, change(fraction(gain))) for *row, gain in model.rows()], model.interest)


@examples(25)
@given(models(), probabilities, amounts, st.sampled_from([None, 1, 3]), st.booleans())
def test_the_oracle_refutes_no_answer(model, prob, amount, horizon, first):
    convention = {"horizon": horizon, "discount_first": first}
    for result in (
        exact.bounds(model),
        exact.mean(model),
        sure(model, "0", amount),
        exact.wealth(model, "0", prob, TOL),
        exact.value(model, "0", amount, TOL, time_limit=2),
        exact.value(model, "0", amount, slack=TOL),
        exact.var(model, "0", 1 - prob, TOL, **convention),
        exact.threshold(model, "0", amount, TOL, time_limit=2, **convention),
    ):
        assert not refuted(result.certificate.data)


@examples(25)
@given(models(), probabilities, st.sampled_from([Fraction(1, 7), Fraction(3), Fraction(10**30)]))
def test_scaling_the_gains_scales_wealth(model, prob, factor):
    scaled = enclosure(with_gains(model, lambda gain: factor * gain), prob, tol=factor * TOL)
    assert overlap(enclosure(model, prob), [end / factor for end in scaled])


@examples(25)
@given(models(), probabilities, amounts | st.just(Fraction(10**30)))
def test_adding_to_every_gain_shifts_wealth(model, prob, bonus):
    shifted = enclosure(with_gains(model, lambda gain: gain + bonus), prob)
    assert overlap(enclosure(model, prob), [end + bonus / fraction(model.interest - 1) for end in shifted])


@examples(25)
@given(models(), probabilities, st.permutations(["é x", "end", "0:0"]), st.data())
def test_renaming_and_reordering_change_nothing(model, prob, names, data):
    rows = data.draw(st.permutations(list(model.rows())))
    assert exact.Model(rows, model.interest).sha256 == model.sha256
    renamed = exact.Model([(names[int(s)], a[::-1], names[int(t)], p, g) for s, a, t, p, g in rows], model.interest)
    assert overlap(enclosure(model, prob), enclosure(renamed, prob, names[0]))
    assert {s: fraction(exact.bounds(renamed).W1[names[int(s)]]) for s in model.states} == Oracle(model).W1


@examples(25)
@given(models(), probabilities, st.data())
def test_one_more_action_never_hurts(model, prob, data):
    extra = data.draw(action(data.draw(st.sampled_from(model.states)), "new", len(model.states)))
    assert enclosure(exact.Model([*model.rows(), *extra], model.interest), prob)[0] <= enclosure(model, prob)[1]


@examples(25)
@given(models(), probabilities, probabilities)
def test_wealth_rises_with_the_probability(model, p, q):
    assert enclosure(model, min(p, q))[0] <= enclosure(model, max(p, q))[1]


def damaged(certificate, path, rng):
    """A change that often still parses: a number nudged or negated, a part copied from elsewhere, or one removed."""
    part = at(certificate, path)
    if isinstance(part, bool):
        return changed(certificate, path, not part)
    with suppress(ValueError):
        number = fraction(part)
        number = rng.choice([-number, 2 * number, number + Fraction(rng.choice([-1, 1]), rng.choice([1, 2, 8, 10**9]))])
        return changed(certificate, path, int(number) if number.denominator == 1 else str(number))
    alike = [
        other
        for each in paths(certificate)
        if len(each) == len(path) and type(other := at(certificate, each)) is type(part)
    ]
    return changed(certificate, path, rng.choice([GONE, rng.choice(alike), rng.choice(alike)]))


SOUND = [data for data, _ in TRUE.values()] + [read(path) for path in STORED]


@pytest.mark.parametrize("seed", range(2))
def test_a_damaged_certificate_that_is_still_accepted_is_still_true(seed):
    """Accepted damage is kept and built on, so the walk strays far from where it began."""
    rng, accepted = random.Random(seed), 0
    for certificate in SOUND:
        for _ in range(40):
            candidate = certificate
            for field in rng.choices(["claim", "model", "proof"], k=rng.randint(1, 2)):
                if places := list(paths(candidate[field], (field,))):
                    candidate = damaged(candidate, rng.choice(places), rng)
            with suppress(proofs_check.Rejected):
                proofs_check.check(candidate)
                assert not refuted(candidate), candidate
                accepted += candidate != certificate
                certificate = candidate
    assert accepted >= 100
