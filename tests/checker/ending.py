"""Tiny models whose runs end, shorthand for proofs about them, and true claims. There is no interest unless said."""

from tests.checker.building import (
    CHOICE,
    certificate,
    curves,
    cvar,
    mean,
    mean_between,
    model,
    several,
    step,
    table,
    threshold,
    value,
    var,
    wealth,
)


def ending(*rows, interest="1", **more):
    """It ends in z, whose own action would earn 5 for ever."""
    return model(*rows, "z on z 1 5" + " 1" * (interest is None), interest=interest, **{"ends": ["z"]} | more)


def cells(rows):
    """From texts such as "s 1 1/2 pay 2". An integer is one, and a dash is null."""
    return [[None if w == "-" else int(w) if w.lstrip("-").isdigit() else w for w in row.split()] for row in rows]


def steps(lower, upper, otherwise, **more):
    """With the steps of z, for the best strategy, unless it has some of its own."""
    lower, upper = cells(lower), cells(upper)
    if not any(row[0] == "z" for row in lower + upper):
        lower, upper = [*lower, ["z", 0, 1, "stop", 1]], [*upper, ["z", 0, 0, None]]
    actions = {"z": "stop"} | dict(each.split() for each in otherwise)
    return {"height_unit": 1, "at_least": lower, "at_most": upper, "otherwise": actions} | more


def totals(*rows):
    return {"totals": cells(rows if any(row.startswith("z") for row in rows) else [*rows, "z 0 0 stop 1"])}


def tables(rows, bends, lower, upper, unit=1, scale=1):
    shortfall = {"unit": unit, "scale": scale, "bends": {"z": 0} | bends, "at_least": cells(lower), "at_most": upper}
    return shortfall | totals(*rows)


PAY = ending("s pay z 1 -1")  # Val(s, x) = 1 from 1 on.
IDLE = ending("s wait s 1 0", "s pay z 1 -1")  # The same, and for the worst strategy 0.
FARES = ending("s cheap z 1 -1", "s dear z 1 -2")
TRIES = ending("s try s 1/2 -1", "s try z 1/2 -1")  # Val(s, x) = 1 - 2**-floor(x). The mean is -2.
TRAP = ending("s go z 1/2 -1", "s go d 1/2 0", "d stay d 1 0")  # Val(s, x) = 1/2 from 1 on.
AHEAD = ending("s bet s 1/3 1", "s bet s 2/3 -1", "s leave z 1 0")  # Val(s, x) = 2**floor(x) up to 0.
FORK = ending("s go z 1/2 -1", "s go z 1/2 -3")

PAID = steps(["s 1 1 pay 2"], ["s 1 0 -"], ["s pay"])
WORST_Z = "z 0 1 - 1", "z 0 0 stop"
DEAREST = steps(["s 2 1 - 2", WORST_Z[0]], ["s 2 0 dear", WORST_Z[1]], ["s dear"])
TWO_TRIES = steps(["s 1 1/2 try 2", "s 2 3/4 try 3"], ["s 1 0 -", "s 2 1/2 -", "s 3 3/4 -"], ["s try"])
TRAPPED = steps(["s 1 1/2 go 2"], ["s 1 0 -", "s inf 1/2 -", "d inf 0 -"], ["s go", "d stay"])
DECAY = {"unit": 1, "base": 2, "weights": {"s": 1, "z": 1}}
DECAYING = steps([], ["s -1 1/4 -"], ["s leave"], decay=DECAY)
# D(s, x) is -1, -1/2 and -1/4 at 1, 2 and 3. So the CVaR at 1/2 is -3.
TWO_MORE = tables(["s -2 -2 try 2"], {"s": -1}, ["s 2 -1/2 try 1"], {"s": [2, ["-1/2", "-1/4"]]})
SPLIT = tables(["s -2 -2 go 2"], {"s": -1}, ["s 3 0 go 1"], {"s": [2, ["-1/2"]]})  # The CVaR at 1/2 is -3.

ONE, TWO = "With interest factor 1:\n", "With interest factor 2:\n"
STOPS = "\nA run stops at an end: z."
NEVER = STOPS + "\nA run that never ends has the return -inf."
FINITE = NEVER + " The best mean is over strategies whose expected number of steps is finite."
SOLVENT = STOPS + "\nSolvent means that the run ends, and that wealth is then at least 0. Debt is allowed before."
RETURN = "the return from state s (all rewards, the first undiscounted)"
COUNTED = "\nWhere a run stops, the state's terminal gain counts as the reward of one more step."
ADDED = "\nWhere a run stops, the state's terminal gain is added to its wealth."
WORST = {"worst": True}


def chance(number, at, best="best"):
    return f"The {best} probability of solvency from state s with wealth {at} {number}."


def enough(prob, number):
    return f"The least wealth that keeps state s solvent with probability {prob} {number}."


def means(number, action, best="best"):
    return f"The {best} expected return from state s is {number}; action {action} attains it."


def cvar_is(risk, number):
    return f"The best conditional value-at-risk at risk {risk} of {RETURN} {number}."


def with_z(claim, row):
    return claim | {"states": claim["states"] | {"z": row}}


ENDING = {
    "a loop is no way to end": (certificate(IDLE, wealth(1, 1, 1), PAID), ONE + enough(1, "is exactly 1") + SOLVENT),
    "steps": (
        certificate(TRIES, value("5/2", "3/4", "3/4"), TWO_TRIES),
        ONE + chance("is exactly 3/4", "5/2") + SOLVENT,
    ),
    "steps with a unit": (
        certificate(
            TRIES,
            threshold(-1, "1/2", "1/2"),
            steps(["s 1 2 try 2", "z 0 4 stop 1"], ["s 1 0 -", "s 2 2 -", "z 0 0 -"], ["s try"], height_unit="1/4"),
        ),
        f"{ONE}The best probability that {RETURN} is at least -1 is exactly 1/2.{NEVER}",
    ),
    "no wealth is sure": (
        certificate(TRIES, var(0, "-inf", "-inf"), TWO_TRIES),
        f"{ONE}The best value-at-risk at risk 0 of {RETURN} is exactly -inf.{NEVER}",
    ),
    "unknown ends": (
        certificate(TRIES, several(wealth("7/8", 3, "inf"), wealth("1/2", "-inf", 1)), TWO_TRIES),
        f"{ONE}{enough('7/8', 'lies in [3, inf]')}\n{enough('1/2', 'lies in [-inf, 1]')}{SOLVENT}",
    ),
    "a dead end": (
        certificate(TRAP, wealth("2/3", "inf", "inf"), TRAPPED),
        ONE + enough("2/3", "is exactly inf") + SOLVENT,
    ),
    "between two wealths": (
        certificate(TRIES, {"kind": "curve", "state": "s", "area": "1/4", "between": [0, 4]}, TWO_TRIES),
        f"{ONE}Val(s, x) lies between two curves that enclose an area of at most 1/4 from x = 0 to 4.{SOLVENT}",
    ),
    "a decay": (certificate(AHEAD, value(-2, 0, "1/4"), DECAYING), ONE + chance("lies in [0, 1/4]", -2) + SOLVENT),
    "the worst steps": (
        certificate(FARES, wealth(1, 2, 2) | WORST, DEAREST),
        ONE + enough("1 under every strategy", "is exactly 2") + SOLVENT,
    ),
    "a floor, a final wealth and a terminal gain": (
        certificate(
            ending("s pay z 1 -1", floor=2, final=5, terminal={"z": 1}),
            wealth(1, 5, 5),
            steps(["s 5 1 pay 2", "z 4 1 stop 1"], ["s 5 0 -", "z 4 0 -"], ["s pay"]),
        ),
        f"{ONE}{enough(1, 'is exactly 5')}{STOPS}{ADDED}\nSolvent means that the run ends, and that wealth is then"
        " at least 5. It is never below 2 on the way.",
    ),
    "a step on the floor": (
        certificate(
            ending("s get z 1 1", floor=0),
            wealth(1, 0, 0),
            steps(["s 0 1 get 2"], ["s 0 0 -"], ["s get"]),
        ),
        f"{ONE}{enough(1, 'is exactly 0')}{STOPS}\nSolvent means that the run ends, and that wealth is then at least 0."
        " It is never below 0 on the way.",
    ),
    "a factor that shrinks": (
        certificate(
            ending("s pay z 1 -1 1/2", interest=None), wealth(1, 2, 2), steps(["s 2 1 pay 2"], ["s 2 0 -"], ["s pay"])
        ),
        f"With a factor for each outcome:\n{enough(1, 'is exactly 2')}{SOLVENT}",
    ),
    "no end at all": (
        certificate(
            model("s stay s 1 0", interest="1", ends=[]),
            mean("-inf", "stay"),
            {"totals": cells(["s -inf -inf stay 0"])},
        ),
        ONE + means("-inf", "stay") + FINITE.replace("A run stops at an end: z.", "No state is an end."),
    ),
    "a total": (certificate(IDLE, mean(-1, "pay"), totals("s -1 -1 pay 2")), ONE + means(-1, "pay") + FINITE),
    "the worst total": (
        certificate(FARES, mean_between(-3, -2, "dear") | WORST, totals("s -3 -2 dear 2")),
        f"{ONE}The worst expected return from state s lies in [-3, -2]; action dear attains the upper end.{NEVER}",
    ),
    "the worst never ends": (
        certificate(IDLE, mean("-inf", "wait") | WORST, totals("s -inf -inf wait 0")),
        ONE + means("-inf", "wait", "worst") + NEVER,
    ),
    "an action that may not end does not count": (
        certificate(
            ending("s go z 1/2 7", "s go d 1/2 0", "d stay d 1 0", "s pay z 1 -1"),
            cvar(1, 0, -1, -1),
            totals("s -1 -1 pay 2", "d -inf -inf stay 0"),
        ),
        ONE + cvar_is(1, "is exactly -1") + FINITE,
    ),
    "a worst share that never ends": (
        certificate(TRAP, cvar("1/2", 0, "-inf", "-inf"), totals("s -inf -inf go 1", "d -inf -inf stay 0")),
        ONE + cvar_is("1/2", "is exactly -inf") + FINITE,
    ),
    "tables": (certificate(TRIES, cvar("1/2", 2, -3, -3), TWO_MORE), ONE + cvar_is("1/2", "is exactly -3") + FINITE),
    "gains between two units": (
        certificate(
            FORK,
            cvar("1/2", 4, -4, -1),
            tables(["s -3 -1 go 2"], {"s": -1}, ["s 2 0 go 1"], {"s": [0, [-2]]}, unit=2, scale=4),
        ),
        ONE + cvar_is("1/2", "lies in [-4, -1]") + FINITE,
    ),
    "an end from a random start": (
        certificate(
            PAY,
            {
                "kind": "mean",
                "states": {"start": {"mean": "-1/2", "action": "draw"}},
                "start": {"s": "1/2", "z": "1/2"},
            },
            {"totals": cells(["start -1/2 -1/2 draw 3", "s@ -1 -1 pay 2", "z@ 0 0 stop 1"])},
        ),
        f"{ONE}The best expected return from the random start is -1/2.\nThe random start takes no step and earns no"
        f" interest. It draws s with 1/2, z with 1/2.{FINITE}",
    ),
    "an end that rests": (
        certificate(
            ending("s pay z 1 -1", interest="2", terminal={"z": 4}),
            with_z(mean(1, "pay"), {"mean": 4, "action": "stop"}),
        ),
        f"{TWO}{means(1, 'pay')}\nThe best expected return from state z is 4; action stop attains it.{STOPS}{COUNTED}",
    ),
    "wealth at an end that rests": (
        certificate(
            ending("s pay z 1 -1 2", interest=None, terminal={"z": 5}),
            wealth(1, -2, -2),
            table(s="-2 -2 -2 pay", z="-5 -5 -5 stop"),
        ),
        f"With a factor for each outcome:\n{enough(1, 'is exactly -2')}{STOPS}{ADDED}\nSolvent means that wealth is"
        " at least 0 if the run ends, or does not tend to minus infinity in a run that never ends."
        " Debt is allowed before.",
    ),
    "a final wealth at a horizon": (
        certificate(
            model("s stay s 1 0", interest="1", final=3, floor=1),
            wealth(1, 3, 3, horizon=1),
            curves(**{"0:s": (step(3, "stay"), step(3)), "end": (step(1, "stay"), step(1))}),
        ),
        f"{ONE}{enough(1, 'is exactly 3')}\nSolvent means that wealth is at least 3 after step 1."
        " It is never below 1 on the way.",
    ),
    "the worst over a horizon": (
        certificate(
            CHOICE | {"floor": 2},
            value("5/4", 0, 0, horizon=1) | WORST,
            {
                "height_unit": 1,
                "at_least": cells(["end 2 1 - 1"]),
                "at_most": cells(["0:s 2 0 bad", "end 2 0 stop"]),
                "otherwise": {"0:s": "bad", "end": "stop"},
            },
        ),
        f"{TWO}{chance('is exactly 0', '5/4', 'worst')}\nSolvent means that wealth is not below 2"
        " at any of the steps 0 to 1.",
    ),
    "the worst discounted mean": (certificate(CHOICE, mean(-2, "bad") | WORST), TWO + means(-2, "bad", "worst")),
    "the worst discounted mean, enclosed": (
        certificate(CHOICE, mean_between(-3, -1, "bad") | WORST),
        f"{TWO}The worst expected return from state s lies in [-3, -1]; action bad attains the upper end.",
    ),
}
