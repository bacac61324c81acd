"""The plan: each engine answers the example in its own docstring, and the answer names it."""

import math
import re
from dataclasses import dataclass

import pytest
from gmpy2 import mpq

import exact
from exact.goals import Goal
from exact.model import arena_of
from exact.queries.answering import ask
from exact.queries.question import Question
from exact.search import plan
from exact.search.problem import Part
from tests.manual import Page
from tests.models import coin, running

LEANING = exact.Model([("s", "toss", "s", "2/3", 1), ("s", "toss", "s", "1/3", -1)], 2)
SEEKING = exact.Model([("s", "go", "goal", "1/2", 1), ("s", "go", "s", "1/2", 0), ("goal", "stay", "goal", 1, 0)], 2)


def stopped():
    budget = exact.Budget()
    budget.stop()
    return budget


@pytest.mark.parametrize(
    ("engine", "question", "truth"),
    [
        ("table", Question.of(LEANING, "value", "s", "1/3"), "6/7"),
        ("table", Question.of(running(), "wealth", "s0", 1), "-2"),
        ("first look", Question.of(running(), "wealth", "s0", "0.1"), "-21/2"),
        ("first look", Question.of(coin(2), "wealth", "s", "5/8", horizon=3), "1/8"),
        ("first look", Question.of(coin(1), "cvar", "s", "3/4", horizon=1), "-1/3"),
        ("first look", Question.of(SEEKING, "wealth", "s", "3/4"), "-1/4"),
        ("staircase", Question.of(SEEKING, "wealth", "s", 1 - mpq(1, 2**900), "1e-999"), -mpq(1, 2**900)),
        ("multiples", Question.of(coin(1), "wealth", "s", "0.9", horizon=400), 26),  # By the binomial distribution.
    ],
)
def test_an_exact_answer_and_its_engine(engine, question, truth):
    answer = ask(question, exact.Budget())
    assert (answer.engine, answer.enclosure) == (engine, (mpq(truth),) * 2)


def test_lines_enclose_a_straight_val():
    answer = ask(Question.of(coin(2), "curve", "s", tol="1e-6"), exact.Budget())
    lower, upper = exact.ValueCurve(answer.certificate).value("1/4")
    assert answer.engine == "lines" and lower <= mpq(5, 8) <= upper < lower + mpq(1, 10**5)


def test_unfolding_goes_beyond_what_floats_can_tell():
    answer = ask(Question.of(coin(2), "wealth", "s", "2/3", "1e-60"), exact.Budget())
    assert (answer.engine, answer.converged) == ("unfolding", True) and answer.enclosure[0] <= mpq(
        1, 3
    ) <= answer.enclosure[1]


def test_kinks_make_a_tail_mean_exact():
    """Of the runs, those with at most 11 heads lose, and the rest of the worst half ends at 0."""
    answer = ask(Question.of(coin(1), "cvar", "s", "1/2", horizon=24), exact.Budget())
    loss = sum(math.comb(24, heads) * (2 * heads - 24) for heads in range(12))
    assert (answer.engine, answer.enclosure) == ("kinks", (mpq(2 * loss, 2**24),) * 2)


def test_patches_do_so_with_interest():
    """The worse half are the runs that lose the first toss, and the later tosses have mean 0."""
    answer = ask(Question.of(coin(2), "cvar", "s", "1/2", horizon=10), exact.Budget())
    assert (answer.engine, answer.enclosure) == ("patches", (-1, -1))


def test_with_no_time_the_outcomes_alone_answer():
    answer = ask(Question.of(running(), "wealth", "s0", "0.5"), stopped())
    assert (answer.engine, answer.enclosure) == ("outcomes alone", (-60, 10))


def test_a_goal_that_no_engine_knows_fails_at_once():
    @dataclass(frozen=True, kw_only=True)
    class NewGoal(Goal):
        before = after = None

    part = Part.of(arena_of(coin(2)), ["s"], exact.Budget())
    with pytest.raises(NotImplementedError, match="NewGoal"):
        plan.search(part, [NewGoal(state="s", tol=mpq(1))], exact.Budget())


def test_the_manual_lists_the_engines_in_their_order():
    listed = re.findall(r"^\| [0-9]+ \| ([a-z ]+?) \|", Page("docs/search.md").text, re.MULTILINE)
    assert listed == [engine.name for engine in plan.PLAN]
