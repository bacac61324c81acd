"""The one description of what was asked, and the advice that follows a bad one."""

import pytest

import exact
from exact.certificate import accepted
from exact.kinds import KINDS
from exact.queries.answering import ask
from exact.queries.question import Question
from tests.models import running

LEVELS = {"aversion": "0.5", "prob": "0.1", "risk": "0.3", "wealth": -10, "threshold": 20}


def question(kind, **options):
    level = KINDS[kind].level
    return Question.of(running(), kind, "s0", level and LEVELS[level.field], **options)


@pytest.mark.parametrize("kind", KINDS)
def test_a_claim_answers_its_own_question_and_no_other(kind):
    answer = ask(question(kind), exact.Budget())
    assert answer.converged
    answered = {other for other in KINDS if question(other).is_answered_by(accepted(answer.certificate))}
    assert answered == ({"bounds", "L", "W1", "U"} if answer.certificate.claim["kind"] == "bounds" else {kind})
    assert not question(kind, policy={"s0": "work"}).is_answered_by(accepted(answer.certificate))
    assert question(kind, discount_first=True).is_answered_by(accepted(answer.certificate)) != KINDS[kind].of_return


def test_converged_follows_from_the_question_and_the_claim():
    data = exact.value(running(), "s0", -10).certificate.data  # Val is 1/10 there.

    def claim(**more):
        return accepted(exact.Certificate(data | {"claim": data["claim"] | {"lower": "0"} | more}))

    assert [question("value", tol=tol).is_met_by(claim()) for tol in ("0.1", "0.0999")] == [True, False]
    slacks = [claim(), claim(slack="8"), claim(slack="9")]
    assert [question("value", slack=8).is_met_by(each) for each in slacks] == [False, True, False]


def test_the_factor_from_wealth_to_return():
    assert [question("wealth").scale, question("var").scale, question("var", discount_first=True).scale] == [1, -2, -1]


def test_an_option_of_another_kind_is_refused_by_name():
    with pytest.raises(exact.InputError, match=r"only bounds, .* and curve take a horizon, and this query is sure"):
        question("sure", horizon=3)
