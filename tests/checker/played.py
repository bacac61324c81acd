"""Certificates by hand about schedules, controllers and random starts. Interest is 2 unless said."""

from tests.checker.building import CHOICE, certificate, curves, jump, model, stairs, sure, vectors, wealth

BETS = model("s toss s 1/4 1", "s toss s 3/4 -1", "s good s 1 1")
PAIR = model("a stay a 1 1", "b stay b 1 3")  # Their returns are 2 and 6, and they need the wealths -1 and -3.
DRAW = {"a": "1/4", "b": "3/4"}
LATE = [["s", 0, "bad", 1], ["s", 1, "good", 1]]  # For CHOICE. Its return is -1 + 2/2.
# For BETS. It tosses until it wins, and then plays good. So m = (1 + 2/2)/4 + 3(-1 + m/2)/4, and m = -2/5.
UNTIL = {
    "first": "a",
    "act": [["s", "a", "toss", 1, "a"], ["s", "b", "good", 1, "b"]],
    "update": [["s", "a", "toss", "s", 1, "b"]],
}


def means(about, rows, **claim):
    """Each row is "key mean action". The first is the claim's, and the others are the proof."""
    (state, first), *others = ((key, {"mean": mean, "action": action}) for key, mean, action in map(str.split, rows))
    return certificate(about, {"kind": "mean", "states": {state: first}} | claim, {"layers": dict(others)})


SCHEDULED = means(CHOICE, ["s 0 bad", "s@1 2 good"], schedule=LATE)
CONTROLLED = means(BETS, ["s -2/5 toss", "s@b 2 good"], controller=UNTIL)
DRAWN = means(PAIR, ["start 5 draw", "a@ 2 stay", "b@ 6 stay"], start=DRAW)
OWN = model("s hold s 1/2 -1 2", "s hold s 1/2 -1 4", "s give s 1 -1 3", interest=None)  # Under give it needs 1/2.

TWO = "With interest factor 2"
UNDER = ", and no strategy allowed but the {} in the claim:\n".format
START = "\nThe random start takes no step and earns no interest. It draws a with 1/4, b with 3/4."
EVER = "\nSolvent means that wealth does not tend to minus infinity. Debt is allowed for ever."

DERIVED = {
    "a schedule": (SCHEDULED, f"{TWO}{UNDER('schedule')}The best expected return from state s is 0."),
    "a schedule whose rows hold until the next ones, up to the horizon": (
        means(
            CHOICE,
            ["s -5/4 bad", "1:s@1 -1/2 bad", "2:s@2 1 good", "end 0 stay"],
            schedule=[["s", 2, "good", 1], ["s", 0, "bad", 1], ["s", 9, "bad", 1]],
            horizon=3,
        ),
        f"{TWO}{UNDER('schedule')}The best expected return from state s over 3 steps is -5/4.",
    ),
    "a schedule that mixes": (
        means(CHOICE, ["s 1 mixed"], schedule=[["s", 0, "good", "3/4"], ["s", 0, "bad", "1/4"]]),
        f"{TWO}{UNDER('schedule')}The best expected return from state s is 1.",
    ),
    "a schedule with no row, where there is no choice": (
        means(PAIR, ["a 2 stay"], schedule=[]),
        f"{TWO}{UNDER('schedule')}The best expected return from state a is 2.",
    ),
    "a controller": (CONTROLLED, f"{TWO}{UNDER('controller')}The best expected return from state s is -2/5."),
    "a controller whose memory stays where it has no rule": (
        means(
            model("s good z 1 1", "s bad z 1 -1", "z back s 1 0"),
            ["s 2/3 good", "z@b -2/3 back", "s@b -4/3 bad"],
            controller={"first": "a", "act": [["s", "a", "good", 1, "b"], ["s", "b", "bad", 1, "b"]], "update": []},
        ),
        f"{TWO}{UNDER('controller')}The best expected return from state s is 2/3.",
    ),
    "a controller that sees a factor": (
        certificate(
            OWN,
            {
                "kind": "bounds",
                "states": vectors(s="3/8 1 1 hold"),
                "controller": {
                    "first": "a",
                    "act": [["s", "a", "hold", 1, "a"], ["s", "b", "give", 1, "b"]],
                    "update": [["s", "a", "hold", "s", "-2/2", 4, "b"]],
                },
            },
            {"layers": vectors(**{"s@b": "1/2 1/2 1/2 give"})},
        ),
        f"With a factor for each outcome{UNDER('controller')}State s has L = 3/8, W1 = 1 and U = 1.{EVER}",
    ),
    "the wealth under a schedule": (
        certificate(
            CHOICE, wealth("1/2", 0, 0, schedule=LATE), curves(**{"s@0": jump(0, "bad"), "s@1": jump(-1, "good")})
        ),
        f"{TWO}{UNDER('schedule')}The least wealth that keeps state s solvent with probability 1/2 is exactly 0.{EVER}",
    ),
    "a sure schedule": (
        certificate(
            CHOICE,
            sure(0, True) | {"schedule": LATE},
            {"levels": {"s@0": 0, "s@1": -1}, "strategy": {"s@0": "bad", "s@1": "good"}},
        ),
        f"{TWO}{UNDER('schedule')}From state s with wealth 0, an oblivious strategy surely stays solvent.{EVER}",
    ),
    "a random start": (DRAWN, f"{TWO}:\nThe best expected return from the random start is 5.{START}"),
    "the bounds of a random start": (
        certificate(
            PAIR,
            {"kind": "bounds", "states": vectors(start="-3 -1 -1 draw"), "start": DRAW},
            {"layers": vectors(**{"a@": "-1 -1 -1 stay", "b@": "-3 -3 -3 stay"})},
        ),
        f"{TWO}:\nThe random start has L = -3, W1 = -1 and U = -1.{START}{EVER}",
    ),
    "the wealth for a random start": (
        certificate(
            PAIR,
            wealth("3/4", -3, -3, state="start", start=DRAW),
            curves(**{"start": stairs([-3, -1], [0, "3/4", 1], "draw"), "a@": jump(-1), "b@": jump(-3)}),
        ),
        f"{TWO}:\nThe least wealth that keeps the random start solvent with probability 3/4 is exactly -3."
        f"{START}{EVER}",
    ),
    "a random start that is not sure": (
        certificate(
            PAIR,
            sure("-3/2", False) | {"state": "start", "start": DRAW},
            {"levels": {"start": -1, "a@": -1}, "opponent": {"start": {"draw": ["a@", 0]}, "a@": {"stay": ["a@", 1]}}},
        ),
        f"{TWO}:\nFrom the random start with wealth -3/2, no strategy stays solvent with probability 1.{START}{EVER}",
    ),
}
