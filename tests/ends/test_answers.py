"""Runs that end, against closed forms."""

import math
from fractions import Fraction

import pytest
from gmpy2 import mpq

import exact
from tests.ends.cases import case, commute, tries

HALF = mpq(1, 2)


def only(result):
    assert result.exact and result.converged
    return result.lower


def test_a_slow_leak_is_summed_to_its_end():
    """With t = 0.998585... for going round again, the three linear equations give 1678.849..."""
    p, q, t = (Fraction(text) for text in ("0.3141592653589793", "0.2718281828459045", "0.9985857864376269"))
    truth = (p / (1 - p) + 2 * q + (1 - q) * t) / ((1 - q) * (1 - t))
    found = exact.mean(case("slow_leak.csv"), state="a")
    assert only(found) == truth and found.notes == ("Took the states that only loop as the ends: end.",)


@pytest.mark.parametrize(("horizon", "cuts"), [(2, True), (3, False), (50, False)])
def test_a_note_says_when_a_horizon_cuts_runs_off(horizon, cuts):
    chain = exact.Model([(k, "go", k + 1, 1, -1) for k in range(3)], discount=1)
    for model in chain, chain.with_ends(3):
        notes = " ".join(exact.mean(model, state=0, horizon=horizon).notes)
        assert (f"cuts off runs that could still end, so this is about the first {horizon} steps" in notes) == cuts


def test_waiting_for_ever_does_not_count():
    found = exact.mean(case("idle.csv"), state="home")
    assert only(found) == -2 and "A run can wait for ever at no cost in home. That does not count" in found.notes[1]
    worst = exact.mean(case("idle.csv"), state="home", worst=True)
    assert only(worst) == -math.inf and "a strategy can keep a run from ending" in worst.notes[1]
    assert only(exact.threshold(case("idle.csv"), "home", 0)) == 0


def test_a_fair_game_has_mean_0_though_a_run_can_get_ahead():
    model = case("fair.csv")
    assert only(exact.mean(model, state="table")) == 0 == only(exact.cvar(model, "table", HALF))
    ahead = exact.threshold(model, "table", 1, tol="0.01")
    assert ahead.converged and ahead.upper == 1
    unbounded = exact.var(model, "table", HALF)
    assert (unbounded.upper, unbounded.converged) == (math.inf, False) and "can gain for ever" in unbounded.notes[-1]


@pytest.mark.parametrize("ahead", [1, 3])
def test_an_unfair_game_gets_ahead_as_the_gambler_s_ruin_says(ahead):
    rows = [("s", "bet", "s", "2/5", 1), ("s", "bet", "s", "3/5", -1), ("s", "leave", "z", 1, 0)]
    found = exact.threshold(exact.Model(rows, discount=1), "s", ahead, tol="1e-6")
    assert found.converged and mpq(2, 3) ** ahead in found


def test_a_cycle_that_gains_is_named():
    rows = [("s", "go", "t", 1, 3), ("t", "back", "s", 1, -2), ("s", "leave", "z", 1, 0)]
    for query in exact.mean, lambda model: exact.cvar(model, "s", HALF):
        with pytest.raises(exact.InputError, match=r"of s is infinite.*circle in the states s, t .* gains on average"):
            query(exact.Model(rows, discount=1))


def test_rewards_that_only_add_up_are_exact_too():
    model = case("tries.csv").with_initial("on")
    assert [only(exact.cvar(model, risk=risk)) for risk in (1, "1/4", "7/16")] == [4, 1, mpq(10, 7)]
    assert only(exact.threshold(model, threshold=5)) == mpq(3, 4) ** 4


@pytest.mark.parametrize("cost", [1, mpq(3, 7), 10**20])
@pytest.mark.parametrize("k", [1, 3, 40])
def test_geometric_tries(k, cost):
    model, risk = tries(cost=cost), HALF**k
    assert only(exact.threshold(model, threshold=-k * cost)) == 1 - risk
    assert only(exact.var(model, risk=risk)) == -k * cost
    assert only(exact.var(model, risk=risk * mpq(99, 100))) == -(k + 1) * cost
    assert only(exact.cvar(model, risk=risk)) == -(k + 2) * cost


def test_infinite_ends():
    found = exact.wealth(tries(), prob=1)
    assert (found.lower, found.upper, found.exact, found.width, found.floats) == (
        *[math.inf] * 2,
        True,
        0,
        (math.inf,) * 2,
    )
    assert (str(found), f"{found:.2f}", found.to_json()["lower"]) == ("W(on, 1) = inf", "[inf, inf]", "inf")
    assert math.inf in found and 10**9 not in found
    assert exact.from_dataframe(exact.to_dataframe([found]))[0].lower == math.inf


def test_a_probability_that_is_only_approached_is_not_called_out_of_reach():
    rows = [("s", "try", "s", "1/2", -1), ("s", "try", "z", "1/4", -1), ("s", "try", "dead", "1/4", -1)]
    model = exact.Model(rows, discount=1, until="z")
    assert only(exact.wealth(model, "s", "0.51")) == math.inf
    found = exact.wealth(model, "s", HALF)
    assert found.lower < found.upper == math.inf and "only tends to that probability" in found.notes[-1]


def test_value_iteration_is_misled_but_the_answer_is_not():
    """Haddad and Monmege's chain: 60 tosses in a row must go one way, and floats see no progress."""
    rows = [("middle", 0, "left0", "0.7", -1), ("middle", 0, "right0", "0.3", -1)]
    for side in "left", "right":
        rows += [(f"{side}{k}", 0, target, HALF, -1) for k in range(60) for target in (f"{side}{k + 1}", "middle")]
    model = exact.Model(rows, discount=1, initial="middle")
    assert only(exact.mean(model, state="middle")) == -(3 * 2**60 - 2)
    assert only(exact.threshold(exact.Model([(*row[:4], 0) for row in rows], 1, until="left60"), "middle", 0)) == mpq(
        7, 10
    )


@pytest.mark.parametrize("worst", [False, True])
@pytest.mark.parametrize("tol", ["1e-2", "1e-9", "1e-30"])
def test_the_mean_of_a_large_model_to_a_tolerance(worst, tol):
    """A walk that may drift home with 3/4 or with 2/3 needs 2 or 3 steps for each place, apart from the far wall."""
    size, rows = 600, []
    for k in range(1, size):
        for action, p in ("quick", mpq(3, 4)), ("slow", mpq(2, 3)):
            rows += [(k, action, k - 1, p, -1), (k, action, min(k + 1, size - 1), 1 - p, -1)]
    found = exact.mean(exact.Model(rows, discount=1, until=0), tol, state=10, worst=worst)
    assert found.converged and found.width > 0 and (-30 if worst else -20) in found
    assert found.strategy.action(10, 0) == ("slow" if worst else "quick")


def test_a_time_limit_gives_a_true_enclosure():
    budget = exact.Budget()
    budget.stop()
    found = exact.threshold(tries(), threshold=-3, time_limit=budget)
    assert mpq(7, 8) in found and (found.converged or "interrupted" in found.notes[-1])


def test_too_little_room_is_named():
    with exact.limits(pieces=40):
        found = exact.threshold(tries(), threshold=-100, tol="1e-30")
    assert 1 - HALF**100 in found and not found.converged and "pieces=40" in found.notes[-1]


def test_the_quickest_way_is_not_the_safest():
    model = commute()
    quick, safe = exact.mean(model), exact.cvar(model, risk="10%")
    assert (quick.mean["home"], quick.action["home"]) == (mpq(-189, 10), "highway")
    assert (only(safe), safe.strategy.action(*safe.strategy.start)) == (-27, "backroad")
    assert only(exact.cvar(model, risk="10%", policy=quick)) == -11 - 25  # A jam, which lasts 25 on average.
    assert only(exact.mean(model, state="home", policy=safe)) == -mpq(246, 10)
    assert only(exact.var(model, risk=0, policy=quick.action)) == -math.inf


def test_once_a_target_is_out_of_reach_the_strategy_minds_the_mean():
    found = exact.var(commute(), risk="10%")
    assert only(found) == -17 and only(exact.mean(commute(), state="home", policy=found)) == mpq(-189, 10)


def test_policies_with_memory_and_a_random_start():
    model = commute()
    patient = exact.Controller(
        0, lambda s, n: {"home": "highway", "jam": "exit" if n else "wait"}[s], lambda s, n, *_: int(s == "jam")
    )
    schedule = [{"home": "highway", "jam": "wait"}] * 3 + [{"home": "highway", "jam": "exit"}]
    for policy in patient, schedule:  # One wait, and then the exit: 11 + 10 + 15 + 13 at the worst.
        assert only(exact.var(model, risk=0, policy=policy)) == -49
    start = {"village": HALF, "work": HALF}
    assert only(exact.mean(model, state=start)) == -mpq(53, 10)
    assert only(exact.cvar(model, start, "1/10")) == -13 == only(exact.var(model, start, 0, worst=True))
    assert only(exact.threshold(model, start, -10, horizon=1, worst=True)) == mpq(9, 10)


def test_a_terminal_gain_is_like_quantecon_s():
    quantecon = pytest.importorskip("quantecon")
    program = quantecon.markov.DiscreteDP(
        [[5, 10], [-1, -math.inf]], [[(0.5, 0.5), (0, 1)], [(0, 1), (0.5, 0.5)]], 0.75
    )
    truth = quantecon.markov.backward_induction(program, 3, v_term=[8, -16])[0][0]
    found = exact.mean(exact.Model.from_quantecon(program).with_terminal([8, -16]), horizon=3)
    assert [found.mean[0], found.mean[1]] == list(truth)


def test_entropic_risk_with_ends():
    """One toss decides between two ends, which are worth 0 and 2 / 2. Their own rewards play no part."""
    rows = [("s", "toss", "low", HALF, 0), ("s", "toss", "high", HALF, 0), ("low", "on", "s", 1, -50)]
    model = exact.Model(rows, discount=HALF, until=["low", "high"], terminal={"high": 2}, initial="s")
    for start in "s", {"s": 1}:
        found = exact.erm(model, start, aversion=1, tol="1e-6")
        assert found.converged and found.lower - 1e-12 <= -math.log((1 + math.exp(-1)) / 2) <= found.upper + 1e-12
    assert 0 in exact.evar(model.with_terminal(None), risk=HALF, horizon=5)
    assert only(exact.mean(model, state="s", policy=exact.erm(model, aversion=1))) == HALF


def test_ends_with_a_discount():
    model = tries(discount="1/2", terminal={"done": 4})  # m = -1 + (m + 4) / 4.
    assert only(exact.mean(model, state="on")) == 0
    assert only(exact.var(model, risk=HALF)) == -1 + 2 and only(exact.var(model, risk=0)) == -2
    assert only(exact.wealth(model, prob=HALF)) == mpq(-3, 2)  # Wealth gets the gain as it is: 2x - 1 + 4 = 0.
    assert only(exact.wealth(model.with_final(3), prob=HALF)) == 0
    assert exact.bounds(model.with_final(7)).W1["done"] == 3
    found = exact.cvar(model, risk=HALF, tol="1e-3")  # The worse half tries at least twice: -1 + 0 / 2.
    assert found.converged and -1 in found


@pytest.mark.parametrize("horizon", [None, 3])
@pytest.mark.parametrize(
    "terms", [{}, {"discount": "0.9"}, {"terminal": {"done": 1, "on": -1}}, {"floor": 0, "final": 1}]
)
def test_simulated_runs_agree(terms, horizon):
    found = exact.value(tries(**terms), wealth="2.1", horizon=horizon)
    played = exact.simulate(found.strategy, 2000)
    assert played.open == 0 and played.interval[0] <= found.upper and found.lower <= played.interval[1]
    assert 0 < found.lower < 1


def test_the_worst_strategy_is_played_too():
    found = exact.threshold(commute(), threshold=-30, worst=True)
    played = exact.simulate(found.strategy, 2000)
    assert only(found) == played.certified == mpq(9, 10) and played.interval[0] < 0.9 < played.interval[1]
    assert "at most 0.9" in str(played) and "falls short" not in str(played)
    assert exact.simulate(exact.threshold(case("idle.csv"), "home", -9, worst=True).strategy, 50).lost == 50


def test_a_simulated_tail():
    low, high = exact.simulate(exact.cvar(tries(), risk="1/4").strategy, 4000).interval
    assert low < -4 < high


def test_the_whole_curve():
    found = exact.curve(tries())
    assert found.converged and found.area == 0 and found.between == (1, 10)
    assert [found.value(k) for k in (0, 3)] == [(0, 0), (mpq(7, 8),) * 2]
    assert found.wealth("0.9") == (4, 4) and found.var(0).lower == -math.inf
    assert all(lower <= 1 - HALF ** max(0, int(x)) <= upper for x, lower, upper in found.table())
    assert found.to_csv("wealth", 2).endswith(",inf\n")
    risks = exact.cvar_curve(tries(), points=4)
    assert risks.table()[:2] == [(mpq(1, 4), -4, -4), (HALF, -3, -3)] and risks.cvar("3/4") == (mpq(-7, 3),) * 2


def test_a_curve_with_interest_that_shrinks():
    """Pay 1 from half of the wealth: k tries need 2**(k + 1) - 2."""
    found = exact.curve(tries(interest="1/2", discount=None), tol="0.5")
    assert found.converged and found.area <= HALF
    assert all(
        found.value(x).lower <= truth <= found.value(x).upper for x, truth in [(1, 0), (3, HALF), (7, mpq(3, 4))]
    )


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: exact.bounds(tries()), "The query wealth at probability 1 gives W1"),
        (
            lambda: exact.sure(tries(discount="1/2"), wealth=0),
            "sure needs runs that go on for ever, but the model has ends",
        ),
        (lambda: exact.wealth(tries(discount="1/2"), prob=HALF, method="paper"), "the model has ends"),
        (lambda: exact.bounds(tries(discount="1/2"), method="lp"), "the model has ends"),
        (lambda: exact.games.from_model(tries(discount="1/2")), "the model has ends"),
        (lambda: exact.erm(tries(), aversion=1), "erm needs a discount below 1 or a horizon"),
        (lambda: exact.evar(tries(terminal={"on": 1}), risk=HALF, horizon=2), "takes no terminal gains at a horizon"),
        (lambda: exact.mean(tries(final=1)), "needs no final wealth"),
        (lambda: exact.mean(tries(discount=None, interest="1/2")), "a discount of at most 1, but it is 2"),
        (
            lambda: exact.mean(tries(until=None, discount="1/2", terminal={"on": 1})),
            "has terminal gains, but no run stops",
        ),
        (
            lambda: exact.var(tries(discount="1/2"), risk=HALF, worst=True),
            "needs a horizon, or ends and a factor of 1 or less",
        ),
        (lambda: exact.mean(commute(), worst=True, policy={"home": "highway", "jam": "wait"}), "leaves no choice"),
        (lambda: exact.value(tries(), wealth=1, slack=1, worst=True), "takes a tolerance instead"),
        (lambda: exact.curve(tries(discount="1/2", terminal={"done": 1})).var(HALF), "by one step more"),
        (lambda: exact.wealth(tries(until=None), prob=HALF), "name those states with until=S. These only loop: done."),
        (lambda: tries(until="Done"), "no state Done to end in; it has"),
        (lambda: tries(terminal={"off": 1}), "no state off for a terminal gain"),
        (lambda: tries(terminal=[1, 2]), "list 2 numbers.* has 0 numbered states"),
        (lambda: tries(terminal={"on": "a lot"}), "The terminal gain of on is"),
        (lambda: exact.plot.strategy(exact.value(commute(), wealth=30, worst=True).strategy), "has no picture"),
    ],
)
def test_what_cannot_be_answered_is_refused_by_name(ask, words):
    with pytest.raises(exact.InputError, match=words):
        ask()
