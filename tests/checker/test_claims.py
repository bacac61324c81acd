"""True claims with no room to spare are accepted, and are put into words that say what was proved."""

import hashlib
import json
import re
from contextlib import suppress
from fractions import Fraction

import pytest

import proofs_check
from proofs_check.curve import Curve
from proofs_check.model import Model, Stops, model_hash
from proofs_check.rationals import Rational
from tests.checker.building import (
    AROUND,
    CHAIN,
    CHEAP,
    CHOICE,
    COIN,
    DEAR,
    DEBTS,
    FLOORED,
    GAIN,
    GAMBLE,
    GONE,
    HALVES,
    INDEBTED,
    LINE,
    LOSS,
    MARKET,
    ONCE,
    OWED,
    REST,
    RISKY,
    ROOT,
    SPEEDS,
    STAIRS,
    TAIL,
    UNDISCOUNTED,
    ZERO,
    area,
    at,
    bounds,
    certificate,
    changed,
    curve,
    curves,
    cvar,
    game,
    in_fractions,
    jump,
    kink,
    mean,
    mean_between,
    model,
    one_layer,
    over,
    paths,
    several,
    stairs,
    step,
    sure,
    table,
    threshold,
    value,
    var,
    vectors,
    wealth,
)  # fmt: skip
from tests.checker.ending import ENDING
from tests.checker.forgeries import BRIDGE, ENDED, FORK, OVERDRAFT, PLAYED, PROGRAMS, RESTING, TWO_STEPS
from tests.checker.played import CONTROLLED, DERIVED, SCHEDULED, means
from tests.checker.rows import ENTROPIC
from tests.checker.truth import refuted

TWO = "With interest factor 2:\n"
UNDER = "With interest factor 2, and no strategy allowed but the policy in the claim:\n"
BEST = "The best probability of solvency from state s with wealth"
LEAST = "The least wealth that keeps state s solvent with probability"
RETURN = "the return from state s ({} rewards, the first {})".format
ALL = RETURN("all", "undiscounted")
CHOSEN = "State s has L = -1, W1 = -1 and U = 1; action good attains W1."
PROGRAM = "L and U are optimal in the paper's linear programs: dual solutions attain the same objectives."
UNITS = {"origin": -3, "wealth_unit": "2/3", "height_unit": "1/5", "slope_unit": "7/4"}
RESCALED = curves(s=[curve([3, 6], [0, 0, 5], action, [0, "2/7", 0], **UNITS) for action in ("toss", None)])
MIXED = model("s a s 1/4 1", "s a s 3/4 3", "s b s 1 -1")  # Half of each earns 3/4 a step.
ONE_STEP = table("0:s 0 1/2 toss", **{"0:s": "-1/2 1/2 1/2 toss", "end": "0 0 0 stay"})
SPLIT = model("s stay s 1 0", "y stay y 1 4", "z stay z 1 -8")  # After two steps the tail lies in [-2, 1].
SPLIT_TAIL = {"tail": vectors(s="0 0 0 stay", y="-4 -4 -4 stay", z="8 8 8 stay")}
RAMP = curves(s=(curve([1, 3, 4], [0, 0, "3/4", 1], "stay", [0, "1/4", 0, 0]), step(-2)))
SWITCH = curves(s=(curve([-1, 1, 2], [0, 1, 1, 1]) | {"actions": ["bad", "good", "bad", "good"]}, step(-1)))
SHIFTED = bounds(s="-2 -2 -2 go", z="-3 -3 -3 stay")
FLOW = {"primal": {"s": -2, "z": -3}, "dual": {"s": ["go", "z", 1, 1], "z": ["stay", "z", 3, 3]}}
ATTAINS = "State {} has value {}; player {} attains it by moving to {}.".format
EVER = "\nSolvent means that wealth does not tend to minus infinity. Debt is allowed for ever."
NEVER_BELOW = "\nSolvent means that wealth is not below {} at any step.".format
UP_TO = "\nSolvent means that wealth is not below {} at any of the steps 0 to {}.".format
AFTER = "\nSolvent means that wealth is at least 0 after step {}. Debt is allowed before.".format
OWING = "With interest factor 2, but factor {} on debt:\n".format
EACH = "With a factor for each outcome:\n"
HAS = "State {} has L = {}, W1 = {} and U = {}; action {} attains W1.".format
BETWEEN = "Val(s, x) lies between two curves that enclose an area of at most"
# One step must end at -1 or above: from -2/3 at the rate on debt, or from 1/2. Giving never does so below 4.
EVERYTHING = model(
    "s hold s 1/2 1 1/2", "s hold s 1/2 -2 2", "s give s 1 -5 1", interest=None, floor=-1, debt_interest=3
)
# Lower curves for "end" whose bumps land on each other under one factor, and not under the other.
BUMPS = {"3/2": [20, 22, 30, 33, 45], "2": [10, 11, 20, 22, 40]}


def ending(factor, **more):
    end = curve(BUMPS[factor], [0, 1] * 3, "stay"), step(0)
    return certificate(
        ZERO | {"interest": "3/2"} | more, value(30, 1, 1, horizon=1), one_layer((step(30, "stay"), step(0)), end)
    )


TRUE = {
    "bounds": (
        certificate(CHAIN, bounds(s="0 0 0 go", z="0 0 0 stay")),
        f"{TWO}State s has L = 0, W1 = 0 and U = 0; action go attains W1.\n"
        f"State z has L = 0, W1 = 0 and U = 0; action stay attains W1.{EVER}",
    ),
    "programs": (PROGRAMS, f"{TWO}{CHOSEN}\n{PROGRAM}{EVER}"),
    "programs at rest": (
        RESTING,
        f"{TWO}State s has L = 0, W1 = 0 and U = 0; action stay attains W1.\n{PROGRAM}{EVER}",
    ),
    "programs with a flow": (
        certificate(model("s go z 1 1", "z stay z 1 3"), SHIFTED, {"lp": {"L": FLOW, "U": FLOW}}),
        f"{TWO}State s has L = -2, W1 = -2 and U = -2; action go attains W1.\n"
        "State z has L = -3, W1 = -3 and U = -3; action stay attains W1.\n"
        f"{PROGRAM}{EVER}",
    ),
    "game of a model": (PLAYED, f"{TWO}{CHOSEN}\nIn the paper's discounted game, each state has the value -W1.{EVER}"),
    "game of a model, with a root": (
        certificate(
            model("s stay s 1 3", interest="4"),
            bounds(s="-1 -1 -1 stay"),
            {"game": {"s": {"value": [0, 2], "actions": {"stay": [2, 0]}}}},
        ),
        "With interest factor 4:\nState s has L = -1, W1 = -1 and U = -1; action stay attains W1.\n"
        f"In the paper's discounted game, each state has the value -W1.{EVER}",
    ),
    "mean": (
        certificate(
            CHAIN, {"kind": "mean", "states": {"s": {"mean": 0, "action": "go"}, "z": {"mean": 0, "action": "stay"}}}
        ),
        f"{TWO}The best expected return from state s is 0; action go attains it.\n"
        "The best expected return from state z is 0; action stay attains it.",
    ),
    "a mean that discounts the first reward": (
        certificate(GAIN, mean(1, "stay", discount_first=True)),
        f"{TWO}The best expected return from state s (the first reward discounted too) is 1; action stay attains it.",
    ),
    "a mean between two ends": (
        certificate(CHOICE, mean_between("3/2", "5/2", "good")),
        f"{TWO}The best expected return from state s lies in [3/2, 5/2]; action good attains the lower end.",
    ),
    "two ends that meet, with the first reward discounted": (
        certificate(GAIN, mean_between(1, 1, "stay", discount_first=True)),
        f"{TWO}The best expected return from state s (the first reward discounted too) is 1;"
        " action stay attains the lower end.",
    ),
    "a mean over two undiscounted steps": (
        certificate(
            UNDISCOUNTED,
            mean(2, "stay", horizon=2),
            {"layers": {"1:s": {"mean": 1, "action": "stay"}, "end": {"mean": 0, "action": "stay"}}},
        ),
        "With interest factor 1:\nThe best expected return from state s over 2 steps is 2;"
        " a strategy that starts with action stay attains it.",
    ),
    "a mean of one discounted step": (
        certificate(
            GAIN,
            mean("1/2", "stay", horizon=1, discount_first=True),
            {"layers": {"end": {"mean": 0, "action": "stay"}}},
        ),
        f"{TWO}The best expected return from state s over 1 steps (the first reward discounted too) is 1/2;"
        " a strategy that starts with action stay attains it.",
    ),
    "conditional values-at-risk": (
        certificate(
            ONCE, several(cvar("1/4", "1/2", -1, -1), cvar("3/4", "-1/2", "-1/3", "-1/3"), cvar(1, -7, 0, 0)), DEBTS
        ),
        TWO
        + "\n".join(
            f"The best conditional value-at-risk at risk {risk} of the return from state s"
            f" (all rewards, the first undiscounted) is exactly {number}."
            for risk, number in (("1/4", -1), ("3/4", "-1/3"), (1, 0))
        ),
    ),
    "a cvar in units, with a tail": (
        certificate(
            GAIN,
            cvar("1/3", "-1/2", "1/2", "1/2", horizon=1, discount_first=True),
            curves(
                s=[
                    curve([-9], [0, 0], a, [5, 0], origin=2, wealth_unit="1/3", slope_unit="1/5")
                    for a in ("stay", None)
                ]
            )
            | {"tail": vectors(s="-1 -1 -1 stay")},
        ),
        f"{TWO}The best conditional value-at-risk at risk 1/3 of the return from state s"
        " (the first 1 rewards, the first discounted too) is exactly 1/2.",
    ),
    "an undiscounted cvar": (
        certificate(
            UNDISCOUNTED, cvar("1/2", -1, 1, 1, horizon=1), curves(**{"0:s": (kink(-1, "stay"), kink(-1)), "end": OWED})
        ),
        "With interest factor 1:\nThe best conditional value-at-risk at risk 1/2 of the return from state s"
        " (the first 1 rewards, the first undiscounted) is exactly 1.",
    ),
    "a mixed policy": (
        certificate(MIXED, mean("3/2", "mixed", policy={"s": {"a": "1/2", "b": "1/2"}})),
        f"{UNDER}The best expected return from state s is 3/2; action mixed attains it.",
    ),
    "a pure policy": (
        certificate(CHOICE, mean(-2, "bad", policy={"s": {"bad": 1}})),
        f"{UNDER}The best expected return from state s is -2; action bad attains it.",
    ),
    "wealth on a slope": (
        certificate(COIN, wealth("3/4", "1/2", "1/2"), LINE),
        f"{TWO}{LEAST} 3/4 is exactly 1/2.{EVER}",
    ),
    "wealth at the end of a slope": (certificate(COIN, wealth(1, 1, 1), LINE), f"{TWO}{LEAST} 1 is exactly 1.{EVER}"),
    "wealth in units": (
        certificate(COIN, wealth("3/4", "1/2", "1/2"), RESCALED),
        f"{TWO}{LEAST} 3/4 is exactly 1/2.{EVER}",
    ),
    "wealth at a jump": (
        certificate(ONCE, wealth("1/2", "-1/2", 0), STAIRS),
        f"{TWO}{LEAST} 1/2 lies in [-1/2, 0].{EVER}",
    ),
    "wealth from L and W1": (
        certificate(ONCE, several(wealth(1, "1/2", "1/2"), wealth("1/9", "-1/2", "1/2")), table(**AROUND)),
        f"{TWO}{LEAST} 1 is exactly 1/2.\n{LEAST} 1/9 lies in [-1/2, 1/2].{EVER}",
    ),
    "value by a table": (
        certificate(GAMBLE, several(value("-1/2", "1/2", "1/2"), value(-1, 0, 0)), table("s -1/2 1/2 toss", **AROUND)),
        f"{TWO}{BEST} -1/2 is exactly 1/2.\n{BEST} -1 is exactly 0.{EVER}",
    ),
    "value by a cycle": (
        certificate(COIN, value("1/3", "2/3", "2/3"), table("s 1/3 2/3 toss", "s -1/3 1/3 toss", s="-1 1 1 toss")),
        f"{TWO}{BEST} 1/3 is exactly 2/3.{EVER}",
    ),
    "value with slack": (
        certificate(COIN, value(0, "1/2", "3/4", slack="1/2"), LINE),
        f"{TWO}{BEST} 0 lies in [1/2, 3/4]. With 1/2 more, the strategy attains 3/4.{EVER}",
    ),
    "a change of action": (certificate(CHOICE, value(-1, 1, 1), SWITCH), f"{TWO}{BEST} -1 is exactly 1.{EVER}"),
    "states left out": (
        certificate(CHAIN, value(0, 1, 1, state="z"), curves(z=REST)),
        f"{TWO}The best probability of solvency from state z with wealth 0 is exactly 1.{EVER}",
    ),
    "var": (
        certificate(COIN, var("1/4", -1, -1), LINE),
        f"{TWO}The best value-at-risk at risk 1/4 of {ALL} is exactly -1.",
    ),
    "var, discounted first": (
        certificate(COIN, var("1/4", "-1/2", "-1/2", discount_first=True), LINE),
        f"{TWO}The best value-at-risk at risk 1/4 of {RETURN('all', 'discounted too')} is exactly -1/2.",
    ),
    "threshold": (
        certificate(COIN, threshold(1, "1/4", "1/4", discount_first=False), LINE),
        f"{TWO}The best probability that {ALL} is at least 1 is exactly 1/4.",
    ),
    "one layer": (
        certificate(COIN, threshold(0, "1/2", "1/2", horizon=1), ONE_STEP),
        f"{TWO}The best probability that {RETURN('the first 1', 'undiscounted')} is at least 0 is exactly 1/2.",
    ),
    "layers of curves": (
        certificate(
            GAIN, var(0, 1, 1, horizon=1), curves(**{"0:s": (step("-1/2", "stay"), step("-1/2")), "end": REST})
        ),
        f"{TWO}The best value-at-risk at risk 0 of {RETURN('the first 1', 'undiscounted')} is exactly 1.",
    ),
    "two layers": (
        certificate(GAIN, var(0, "3/2", "3/2", horizon=2), TWO_STEPS),
        f"{TWO}The best value-at-risk at risk 0 of {RETURN('the first 2', 'undiscounted')} is exactly 3/2.",
    ),
    "a tail": (
        certificate(COIN, threshold(0, "7/16", "9/16", horizon=3), LINE | TAIL),
        f"{TWO}The best probability that {RETURN('the first 3', 'undiscounted')} is at least 0 lies in [7/16, 9/16].",
    ),
    "a sure tail": (
        certificate(LOSS, var(0, "-7/4", "-7/4", horizon=3), table(s="1 1 1 stay") | {"tail": vectors(s="1 1 1 stay")}),
        f"{TWO}The best value-at-risk at risk 0 of {RETURN('the first 3', 'undiscounted')} is exactly -7/4.",
    ),
    "the tail of all states": (
        certificate(SPLIT, var(0, -2, 4, horizon=2), curves(s=REST) | SPLIT_TAIL),
        f"{TWO}The best value-at-risk at risk 0 of {RETURN('the first 2', 'undiscounted')} lies in [-2, 4].",
    ),
    "no area": (
        certificate(COIN, area(0), {"lower": LINE["lower"], "upper": RESCALED["upper"]}),
        f"{TWO}Val(s, x) lies between two curves that enclose an area of at most 0.{EVER}",
    ),
    "an area": (
        certificate(ZERO, area("19/4"), RAMP),
        f"{TWO}Val(s, x) lies between two curves that enclose an area of at most 19/4.{EVER}",
    ),
    "surely": (
        certificate(GAIN, sure(-1, True), {"levels": {"s": -1}, "strategy": {"s": "stay"}}),
        f"{TWO}From state s with wealth -1, an oblivious strategy surely stays solvent.{EVER}",
    ),
    "not surely": (
        certificate(COIN, sure(0, False), {"levels": {"s": 1}, "opponent": {"s": {"toss": ["s", -1]}}}),
        f"{TWO}From state s with wealth 0, no strategy stays solvent with probability 1.{EVER}",
    ),
    "game": (
        game("1/2", FORK, a="1 2 b", b="1 2 b"),
        f"With discount sqrt(1/2), from the first reward on:\n{ATTAINS('a', '1 + 2 * sqrt(1/2)', 1, 'b')}\n"
        f"{ATTAINS('b', '1 + 2 * sqrt(1/2)', 2, 'b')}",
    ),
    "game with a square": (
        game("1/4", FORK, a="1 0 b", b="1 0 b"),
        f"With discount sqrt(1/4), from the first reward on:\n{ATTAINS('a', 1, 1, 'b')}\n{ATTAINS('b', 1, 2, 'b')}",
    ),
    "mean payoff": (
        game(None, FORK, a="1 7 b", b="1 7 b"),
        f"By mean payoff:\n{ATTAINS('a', 1, 1, 'b')}\n{ATTAINS('b', 1, 2, 'b')}",
    ),
    "wealth above a floor": (
        certificate(FLOORED, several(wealth("9/10", "7/8", "7/8"), wealth("1/2", 0, 0), area("1/128")), HALVES),
        f"{TWO}{LEAST} 9/10 is exactly 7/8.\n{LEAST} 1/2 is exactly 0.\n{BETWEEN} 1/128.{NEVER_BELOW(0)}",
    ),
    "a floor that binds": (
        certificate(GAIN | {"floor": "1/3"}, wealth(1, "1/3", "1/3"), curves(s=jump("1/3"))),
        f"{TWO}{LEAST} 1 is exactly 1/3.{NEVER_BELOW('1/3')}",
    ),
    "a floor below L": (
        certificate(COIN | {"floor": -7}, wealth("3/4", "1/2", "1/2"), RESCALED),
        f"{TWO}{LEAST} 3/4 is exactly 1/2.{NEVER_BELOW(-7)}",
    ),
    "a dear debt": (
        certificate(DEAR, wealth(1, "-1/3", "-1/3"), curves(s=jump("-1/3"))),
        f"{OWING(4)}{LEAST} 1 is exactly -1/3.{EVER}",
    ),
    "a cheap debt": (
        certificate(CHEAP, wealth(1, -2, -2), curves(s=jump(-2))),
        f"{OWING('3/2')}{LEAST} 1 is exactly -2.{EVER}",
    ),
    "savings, which the rate on debt leaves alone": (
        certificate(LOSS | {"debt_interest": 4}, wealth(1, 1, 1), curves(s=jump(1))),
        f"{OWING(4)}{LEAST} 1 is exactly 1.{EVER}",
    ),
    "a debt down to a floor": (
        certificate(DEAR | {"floor": "-1/5"}, wealth(1, "-1/5", "-1/5"), curves(s=jump("-1/5"))),
        f"{OWING(4)}{LEAST} 1 is exactly -1/5.{NEVER_BELOW('-1/5')}",
    ),
    "a floor that admits no debt": (
        certificate(DEAR | {"floor": 2}, wealth(1, 2, 2), curves(s=jump(2))),
        f"{OWING(4)}{LEAST} 1 is exactly 2.{NEVER_BELOW(2)}",
    ),
    "own factors": (
        certificate(
            MARKET,
            several(wealth("1/2", "1/4", "1/4"), wealth("2/3", "1/2", "1/2")),
            curves(s=stairs(["1/4", "1/2"], [0, "1/2", 1], "hold"), z=REST),
        ),
        f"{EACH}{LEAST} 1/2 is exactly 1/4.\n{LEAST} 2/3 is exactly 1/2.{EVER}",
    ),
    "a table above a floor": (
        certificate(FLOORED, value("1/2", "3/4", "3/4"), table("s 1/2 3/4 toss", "s 0 1/2 toss", s="0 1 1 toss")),
        f"{TWO}{BEST} 1/2 is exactly 3/4.{NEVER_BELOW(0)}",
    ),
    "a table with debts": (
        certificate(
            INDEBTED,
            value("1/3", "5/8", "5/8"),
            table("s 1/3 5/8 toss", "s -1/3 1/4 toss", "s 0 1/2 toss", s="-1/2 1 1 toss"),
        ),
        f"{OWING(3)}{BEST} 1/3 is exactly 5/8.{EVER}",
    ),
    "a table with own factors": (
        certificate(MARKET, value("1/4", "1/2", "1/2"), table("s 1/4 1/2 hold", s="1/4 1/2 1/2 hold", z="0 0 0 stay")),
        f"{EACH}{BEST} 1/4 is exactly 1/2.{EVER}",
    ),
    "a floor that makes the worse action as good": (
        certificate(CHOICE | {"floor": 2}, bounds(s="2 2 2 bad")),
        f"{TWO}{HAS('s', 2, 2, 2, 'bad')}{NEVER_BELOW(2)}",
    ),
    "bounds on both sides of 0": (
        certificate(BRIDGE, bounds(s="-1/2 -1/2 -1/2 go", z="1 1 1 stay")),
        f"{OWING(4)}{HAS('s', '-1/2', '-1/2', '-1/2', 'go')}\n{HAS('z', 1, 1, 1, 'stay')}{EVER}",
    ),
    "bounds with own factors": (
        certificate(SPEEDS, bounds(s="1/2 1/2 1 fast")),
        f"{EACH}{HAS('s', '1/2', '1/2', 1, 'fast')}{EVER}",
    ),
    "bounds over two risky steps": (
        certificate(
            RISKY, over(2, bounds(s="3/4 6 6 hold")), {"layers": ENDED["layers"] | vectors(**{"1:s": "1/2 2 2 hold"})}
        ),
        f"{EACH}State s has L = 3/4, W1 = 6 and U = 6; a strategy that starts with action hold attains W1.{AFTER(2)}",
    ),
    "a loss on the market": (
        certificate(
            RISKY,
            several(wealth("1/2", "1/2", "1/2", horizon=1), value(1, "1/2", 1, slack=1, horizon=1), area(0, horizon=1)),
            one_layer(stairs(["1/2", 2], [0, "1/2", 1], "hold"), REST),
        ),
        f"{EACH}{LEAST} 1/2 is exactly 1/2.\n{BEST} 1 lies in [1/2, 1]. With 1 more, the strategy attains 1.\n"
        f"{BETWEEN} 0.{AFTER(1)}",
    ),
    "a floor up to a horizon": (
        certificate(OVERDRAFT, wealth(1, 0, 0, horizon=1), one_layer(REST, jump(-1))),
        f"{TWO}{LEAST} 1 is exactly 0.{UP_TO(-1, 1)}",
    ),
    "a ramp at the end, which doubles the distance from the floor": (
        certificate(
            ZERO | {"floor": 1, "interest": 3},
            value(1, 0, 1, horizon=1),
            one_layer((step(2, "stay"), step(1)), (curve([1, 2], [0, 0, 1], "stay", [0, 1, 0]), step(1))),
        ),
        f"With interest factor 3:\n{BEST} 1 lies in [0, 1].{UP_TO(1, 1)}",
    ),
    "an end with the model's interest": (
        ending("3/2"),
        f"With interest factor 3/2:\n{BEST} 30 is exactly 1.{AFTER(1)}",
    ),
    "an end that doubles, because of a floor": (
        ending("2", floor=0),
        f"With interest factor 3/2:\n{BEST} 30 is exactly 1.{UP_TO(0, 1)}",
    ),
    "an end that doubles, because of a factor on debt": (
        ending("2", debt_interest=3),
        f"With interest factor 3/2, but factor 3 on debt:\n{BEST} 30 is exactly 1.{AFTER(1)}",
    ),
    "everything at once": (
        certificate(
            EVERYTHING,
            wealth("1/4", "-2/3", "-2/3", horizon=1, policy={"s": {"hold": "1/2", "give": "1/2"}}),
            one_layer(stairs(["-2/3", "1/2", 4], [0, "1/4", "1/2", 1], "mixed"), jump(-1)),
        ),
        "With a factor for each outcome, but factor 3 on debt, and no strategy allowed but the policy in the claim:\n"
        f"{LEAST} 1/4 is exactly -2/3.{UP_TO(-1, 1)}",
    ),
    "wealth with a tail": (
        certificate(COIN, wealth("3/4", "3/8", "5/8", horizon=3), LINE | TAIL),
        f"{TWO}{LEAST} 3/4 lies in [3/8, 5/8].{AFTER(3)}",
    ),
    "slack with a tail": (
        certificate(COIN, value(0, "7/16", "9/16", slack="1/4", horizon=3), LINE | TAIL),
        f"{TWO}{BEST} 0 lies in [7/16, 9/16]. With 1/4 more, the strategy attains 9/16.{AFTER(3)}",
    ),
    "an area with a tail": (
        certificate(SPLIT, area(3, horizon=2), curves(s=REST) | SPLIT_TAIL),
        f"{TWO}{BETWEEN} 3.{AFTER(2)}",
    ),
    "a return and a wealth with one horizon": (
        certificate(GAIN, several(var(0, "3/2", "3/2", horizon=2), wealth(1, "-3/4", "-3/4", horizon=2)), TWO_STEPS),
        f"{TWO}The best value-at-risk at risk 0 of {RETURN('the first 2', 'undiscounted')} is exactly 3/2.\n"
        f"{LEAST} 1 is exactly -3/4.{AFTER(2)}",
    ),
    "a mean whose later rewards count more": (
        certificate(
            GAIN | {"interest": "1/2"},
            mean(3, "stay", horizon=2),
            {"layers": {"1:s": {"mean": 1, "action": "stay"}, "end": {"mean": 0, "action": "stay"}}},
        ),
        "With interest factor 1/2:\nThe best expected return from state s over 2 steps is 3;"
        " a strategy that starts with action stay attains it.",
    ),
    "a cvar whose first reward counts double": (
        certificate(
            GAIN | {"interest": "1/2"},
            cvar("1/2", -2, 2, 2, horizon=1, discount_first=True),
            one_layer((kink(-2, "stay"), kink(-2)), OWED),
        ),
        "With interest factor 1/2:\nThe best conditional value-at-risk at risk 1/2 of"
        f" {RETURN('the first 1', 'discounted too')} is exactly 2.",
    ),
    **ENDING,
    **DERIVED,
    **ENTROPIC,
}
each_true = pytest.mark.parametrize("name", TRUE)
FREE = (
    "notes",
    "claims",
    "outcomes",
    "table",
    "schedule",
    "act",
    "update",
    "at_least",
    "at_most",
)  # Lists of any length.


def is_free(path):
    """An upper row of the shortfall has any length too."""
    return path[-1] in FREE or (path[-3:-2] == ("at_most",) and isinstance(path[-2], str))


@each_true
def test_it_is_accepted_and_put_into_words(name):
    data, words = TRUE[name]
    claim = proofs_check.check(data)
    assert (claim, in_fractions(claim.words)) == (data["claim"], words)


@each_true
def test_it_is_true(name):
    assert not refuted(TRUE[name][0])


@pytest.mark.parametrize(
    "name", [name for name in TRUE if re.search("tail|area|a dear|binds|at once|tables|two wealths", name)]
)
def test_the_proof_gives_no_more(name):
    data = TRUE[name][0]
    for field, nudge in ("lower", 1), ("upper", -1), ("area", -1):
        if field in data["claim"]:
            narrower = Fraction(data["claim"][field]) + Fraction(nudge, 10**30)
            with pytest.raises(proofs_check.Rejected):
                proofs_check.check(changed(data, ("claim", field), str(narrower)))


@each_true
def test_no_part_is_ignored(name):
    """Whatever stands in the wrong place is rejected with our own error, and so is any further field or entry."""
    data = TRUE[name][0] | {"notes": ["a note"]}
    for path in paths(data):
        part = at(data, path)
        wrong = [[[]], {"?": None}, *([part | {"?": "0"}] if isinstance(part, dict) else [])]
        wrong += [] if part is None else [None]
        wrong += [[*part, "0"], part[:-1]] if isinstance(part, list) and part and not is_free(path) else []
        for content in wrong:
            with pytest.raises(proofs_check.Rejected):
                proofs_check.check(changed(data, path, content))
        with suppress(proofs_check.Rejected):
            proofs_check.check(changed(data, path, GONE))


@pytest.mark.parametrize(("player", "best", "worse"), [("1", "1 0 q", "1/2 0 p"), ("2", "1/2 0 p", "1 0 q")])
def test_discounted_worths_are_ordered_as_real_numbers(player, best, worse):
    """Moving to p is worth [1/2, 0], and moving to q is worth [0, 2], which is 1."""
    states = {"a": (player, {"p": 0, "q": 0}), "p": ("1", {"p": 1}), "q": ("1", {"q": 2})}
    true, false = (game("1/4", states, a=row, p="0 2 p", q="2 0 q") for row in (best, worse))
    assert (refuted(true), refuted(false)) == (False, True)
    proofs_check.check(true)
    with pytest.raises(proofs_check.Rejected, match=f"value of a is claimed to be {worse.split()[0]}, but"):
        proofs_check.check(false)


@pytest.mark.parametrize("moves", [{"a": 0, "b": 1}, {"b": 1, "a": 0}])
def test_mean_payoffs_do_not_depend_on_the_order_of_moves(moves):
    proofs_check.check(game(None, FORK | {"a": ("1", moves)}, a="1 7 b", b="1 7 b"))
    with pytest.raises(proofs_check.Rejected, match="be 0 with bias 5, but its equation gives 1 with bias 7"):
        proofs_check.check(game(None, FORK | {"a": ("1", moves)}, a="0 5 a", b="1 7 b"))


def test_a_rejection_shows_both_sides():
    with pytest.raises(proofs_check.Rejected, match="the lower curve is 1, above the expectation 1/2 one step later"):
        proofs_check.check(certificate(COIN, value(0, 1, 1), curves(s=(step(0, "toss"), step(-1)))))


def test_an_integer_too_long_to_print_is_rejected_like_any_other():
    with pytest.raises(proofs_check.Rejected, match="the format is a int"):
        proofs_check.check({"format": 10**5000})


def blocks(language):
    page = (ROOT / "docs" / "certificates.md").read_text("utf-8")
    return [text for name, text in re.findall(r"^```(\w*)\n(.*?)\n```$", page, re.S | re.M) if name == language]


def sha256(text):
    return hashlib.sha256(text.encode()).hexdigest()


def test_the_example_of_the_specification_is_accepted_with_its_hash():
    (example,), (hashed,) = blocks("json"), blocks("")
    assert proofs_check.check(json.loads(example)).model_hash == sha256(hashed)


def test_the_hash_merges_sorts_reduces_and_escapes():
    name = 'é"\n\x7f😀'
    rows = [["s", name, "s", "1/4", 2], ["s", name, "s", "1/2", "-2/4"], ["s", name, "s", "2/8", "4/2"]]
    claim = proofs_check.check(certificate({"interest": "4/2", "outcomes": rows}, mean("3/2", name)))
    row = r'["s","\u00e9\"\n\u007f\ud83d\ude00","s","1/2","{}"]'.format
    assert claim.model_hash == sha256(f'["2",[{row("-1/2")},{row(2)}]]')


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a floor that binds", '["2",[["s","stay","s","1","1"]],"1/3",null]'),
        ("a table above a floor", '["2",[["s","toss","s","1/2","-1"],["s","toss","s","1/2","1"]],"0",null]'),
        ("a dear debt", '["2",[["s","stay","s","1","1"]],null,"4"]'),
        ("bounds with own factors", '[null,[["s","fast","s","1","-1","3"],["s","slow","s","1","-1","2"]]]'),
        (
            "everything at once",
            '[null,[["s","give","s","1","-5","1"],["s","hold","s","1/2","-2","2"],["s","hold","s","1/2","1","1/2"]],'
            '"-1","3"]',
        ),
        ("a return and a wealth with one horizon", '["2",[["s","stay","s","1","1"]]]'),
    ],
)
def test_the_hash_holds_the_floor_and_every_factor_but_no_horizon(name, text):
    assert proofs_check.check(TRUE[name][0]).model_hash == sha256(text)


@pytest.mark.parametrize(
    ("stops", "text"),
    [
        (Stops(frozenset("zb")), '["b","z"],[],null'),
        (Stops(frozenset()), "[],[],null"),
        (Stops(None, {"z": Fraction(-1, 2), "b": Fraction(3)}), 'null,[["b","3"],["z","-1/2"]],null'),
        (Stops(None, {}, Fraction(0)), 'null,[],"0"'),
    ],
)
def test_the_hash_holds_where_runs_stop(stops, text):
    assert model_hash(Model({}, None, None, None, stops=stops), has_own_factors=False) == sha256(
        f"[null,[],null,null,{text}]"
    )


def test_the_hash_merges_only_rows_with_one_factor():
    about = model("s a s 1/4 0 3", "s a s 1/4 0 6/2", "s a s 1/2 0 2", interest=None, floor="-0/5")
    text = '[null,[["s","a","s","1/2","0","2"],["s","a","s","1/2","0","3"]],"0",null]'
    assert proofs_check.check(certificate(about, bounds(s="0 0 0 a"))).model_hash == sha256(text)


def test_the_hash_of_a_model_with_no_interest():
    assert model_hash(Model({}, None, None, None), has_own_factors=False) == sha256("[null,[]]")


@pytest.mark.parametrize(("name", "beta"), [("game", '"1/2"'), ("mean payoff", "null")])
def test_the_hash_of_a_game(name, beta):
    text = f'["game",{beta},[["a","1","a","0"],["a","1","b","1"],["b","2","b","1"]]]'
    assert proofs_check.check(TRUE[name][0]).model_hash == sha256(text)


def test_the_hash_of_a_policy_is_that_of_its_sorted_rows_in_lowest_terms():
    claim = proofs_check.check(certificate(MIXED, mean("3/2", "mixed", policy={"s": {"b": "2/4", "a": "1/2"}})))
    assert claim.policy_hash == sha256('[["s","a","1/2"],["s","b","1/2"]]')
    assert claim.verdict() == f"{claim.words}\nModel SHA-256: {claim.model_hash}\nPolicy SHA-256: {claim.policy_hash}"
    assert proofs_check.check(certificate(GAIN, mean(2, "stay"))).policy_hash is None


@pytest.mark.parametrize(("heights", "peak"), [([0, -1, 0], 2), ([0, 1, 1], 4), ([-1, -1, 5], 8)])
def test_the_upper_end_of_a_cvar_counts_both_sides_of_every_breakpoint(heights, peak):
    fields = curve([-2, 2], heights, None, [1, 0, 0], origin=0, wealth_unit="1/2")
    assert Curve(fields, "h", 0, 1).peak(Rational(1)) * 2 == peak


def test_many_cvar_claims_count_as_work():
    data = certificate(ONCE, several(*[cvar(1, -7, 0, 0)] * 50), DEBTS)
    with proofs_check.limits(work=100):
        proofs_check.check(data)
    with proofs_check.limits(work=99), pytest.raises(proofs_check.Unreadable, match="the check of the claims"):
        proofs_check.check(data)


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (SCHEDULED, '["schedule",[["s","0","bad","1"],["s","1","good","1"]]]'),
        (
            CONTROLLED,
            '["controller","a",[["s","a","toss","1"],["s","b","good","1"]],'
            '[["s","a","toss","a"],["s","a","toss","s","1","b"],["s","b","good","b"]]]',
        ),
    ],
)
def test_the_hash_of_a_policy_with_memory(data, text):
    assert proofs_check.check(data).policy_hash == sha256(text)


@pytest.mark.parametrize(
    ("count", "more"), [(8, ""), (9, ", and 1 more in the claim"), (10, ", and 2 more in the claim")]
)
def test_a_verdict_names_eight_states_of_a_random_start(count, more):
    about, start = model(*(f"s{k} stay s{k} 1 0" for k in range(count))), {f"s{k}": f"1/{count}" for k in range(count)}
    claim = proofs_check.check(means(about, ["start 0 draw", *(f"{s}@ 0 stay" for s in start)], start=start))
    assert claim.words.endswith(f"It draws {', '.join(f's{k} with 1/{count}' for k in range(8))}{more}.")
    assert claim.policy_hash is None


def test_a_rejection_spells_a_root():
    with pytest.raises(proofs_check.Rejected, match=r"claimed to be 5 \+ 3 \* sqrt\(1/2\), but"):
        proofs_check.check(game("1/2", {"a": ("1", {"a": 1})}, a="5 3 a"))
