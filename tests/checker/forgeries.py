"""For each rule of the specification, certificates that break it.

Unless its entry says otherwise, a forgery breaks that rule alone, would be accepted without it, and states something
that the oracle refutes.
"""

import json
from typing import NamedTuple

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
    REST,
    RISKY,
    SPEEDS,
    STAIRS,
    TAIL,
    UNDISCOUNTED,
    ZERO,
    area,
    bounds,
    certificate,
    changed,
    curve,
    curves,
    cvar,
    flat,
    game,
    jump,
    kink,
    mean,
    mean_between,
    model,
    one_layer,
    over,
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
from tests.checker.forged_ends import FORGED_ENDS
from tests.checker.forged_rows import FORGED_ROWS
from tests.checker.played import BETS, CONTROLLED, DRAWN, LATE, PAIR, SCHEDULED, UNTIL, means


class Forgery(NamedTuple):
    rule: str
    name: str
    data: object  # Parsed JSON, or the text of a file.
    objection: str  # A pattern for the checker's message.
    reads_as: object = None  # The false statement that a reader could take it for, if that is not `data` itself.
    form: str = ""  # Why the oracle has nothing to refute: the rule is one of form, or the statement has no meaning.
    also: str = ""  # A pattern for a further objection that cannot be avoided.
    stuck: bool = False  # Without the rule, the check lacks something that it needs to go on.


FORGERIES = [Forgery(*fields, **options) for fields, options in FORGED_ENDS + FORGED_ROWS]


def forge(*fields, **options):
    FORGERIES.append(Forgery(*fields, **options))


SHAPE = "It is a rule of form."
SPELLING = "It is no number, so nothing is claimed."

# The file.
HALF = certificate(COIN, value("0", "1/2", "1/2"), LINE)
NEARLY = "0.49999999999999999999"  # As a float, this is 1/2.
forge(
    "F1",
    "a key given twice",
    json.dumps(HALF).replace('"wealth": "0"', '"wealth": "1", "wealth": "0"'),
    "twice",
    reads_as=changed(HALF, ("claim", "wealth"), "1"),
)
forge(
    "F1",
    "a float",
    json.dumps(HALF).replace('"upper": "1/2"', f'"upper": {NEARLY}'),
    "is a float",
    reads_as=changed(HALF, ("claim", "upper"), NEARLY),
    also="must be a rational",
    stuck=True,
)
for word in "NaN", "Infinity", "-Infinity", "1e0":
    forge(
        "F1",
        word,
        json.dumps(HALF).replace('"upper": "1/2"', f'"upper": {word}'),
        "is a float",
        form=SHAPE,
        also="must be a rational",
        stuck=True,
    )
forge(
    "F2",
    "a field of a later version",
    certificate(GAIN, mean(1, "stay", discount_first=True)) | {"format": "exact-solvency/1"},
    "knows only exact-solvency/2",
    form=SHAPE,
)
forge(
    "F2",
    "a kind of a later version",
    certificate(GAIN, mean_between(1, 3, "stay")) | {"format": "exact-solvency/1"},
    "knows only exact-solvency/2",
    form=SHAPE,
)
forge("F2", "a version to come", HALF | {"format": "exact-solvency/4"}, "knows only", form="Its meaning is unknown.")
forge("F2", "a later version than it needs", HALF | {"format": "exact-solvency/2"}, "knows only", form=SHAPE)
forge(
    "F3",
    "an unknown field in the claim",
    certificate(COIN, var("1/4", -1, -1) | {"discount-first": True}, LINE),
    "unknown field",
    reads_as=certificate(COIN, var("1/4", -1, -1, discount_first=True), LINE),
)
forge("F3", "a missing end", changed(HALF, ("claim", "upper"), GONE), "lacks upper", form=SHAPE, stuck=True)
forge(
    "F4",
    "a boolean",
    changed(HALF, ("claim", "lower"), True),
    "must be a rational",
    reads_as=changed(HALF, ("claim", "lower"), 1),
    stuck=True,
)
for wrong in 0.5, float("nan"), None, "0.5", "1/0", "1/-2", "1/02", "+1", " 1", "1\n", "1_0", "١", "", "NaN":
    forge("F4", ascii(wrong), changed(HALF, ("claim", "upper"), wrong), "must be a rational", form=SPELLING, stuck=True)
forge("F5", "a note that is no text", HALF | {"notes": [{"lower": "1"}]}, "must be a string", form=SHAPE)

# The model and a policy. No reward exceeds 1, so no mean exceeds 2.
forge(
    "M1",
    "interest 1",
    certificate(model("s stay s 1 0", interest="1"), bounds(s="5 5 5 stay")),
    "must exceed 1",
    form="False, but beyond the oracle: wealth never moves, so it is solvent below 5 too.",
)
forge(
    "M1",
    "interest 1/2",
    certificate(model("s stay s 1 -1", interest="1/2"), bounds(s="-2 -2 -2 stay")),
    "must exceed 1",
    form="False, but beyond the oracle: every wealth tends to -2, so it is solvent below -2 too.",
)
forge(
    "M2", "a negative probability", certificate(model("s a s 3/2 1", "s a s -1/2 -1"), mean(4, "a")), "must be positive"
)
forge("M2", "probability 0", certificate(model("s a s 1 1", "s a s 0 -1"), bounds(s="-1 1 1 a")), "must be positive")
forge("M3", "a sum above 1", certificate(model("s a s 3/4 1", "s a s 3/4 1"), mean(6, "a")), "sum to 3/2")
forge("M3", "a sum below 1", certificate(model("s a s 1/2 1"), mean("2/3", "a")), "sum to 1/2")
forge(
    "M4",
    "a next state that is no state",
    certificate(model("s stay s 1 0", "u go ghost 1 0"), value(0, 1, 1), curves(s=REST)),
    "model lacks state ghost",
    form=SHAPE,
)
forge("M4", "no state", certificate(model(), bounds()), "has no state", form="It claims nothing.")
forge("P1", "a missing state", certificate(GAIN, mean(2, "stay", policy={})), "policy lacks s", form=SHAPE, stuck=True)
forge(
    "P1",
    "a further state",
    certificate(GAIN, mean(2, "stay", policy={"s": {"stay": 1}, "z": {}})),
    "unknown field z",
    form=SHAPE,
)
forge(
    "P2",
    "a negative weight",
    certificate(CHOICE, mean(4, "mixed", policy={"s": {"good": "3/2", "bad": "-1/2"}})),
    "must be positive",
)
forge("P2", "a sum above 1", certificate(CHOICE, mean(6, "good", policy={"s": {"good": "3/2"}})), "sum to 3/2")
forge(
    "P2",
    "an action that the state lacks",
    certificate(LOSS, mean(2, "good", policy={"s": {"good": 1}})),
    "cannot be good",
    form=SHAPE,
    stuck=True,
)

# Bounds and means.
forge("B1", "not closed", certificate(CHAIN, value(-5, 1, 1), table(s="-5 -5 -5 go")), "lacks state z", stuck=True)
forge("B2", "a wrong L", certificate(CHOICE, bounds(s="0 -1 1 good")), r"L\(s\) is claimed")
forge("B3", "the W1 of a worse action", certificate(CHOICE, bounds(s="-1 1 1 bad")), r"W1\(s\) is claimed")
forge("B4", "a wrong U", certificate(CHOICE, bounds(s="-1 -1 -1 good")), r"U\(s\) is claimed")
forge("B5", "a right vector with a wrong action", certificate(CHOICE, bounds(s="-1 -1 1 bad")), "under action bad")
forge(
    "B5",
    "an action that the state lacks",
    certificate(ZERO, bounds(s="0 0 0 go")),
    "cannot be go",
    form=SHAPE,
    stuck=True,
)
forge(
    "B6",
    "a missing state",
    certificate(CHAIN, bounds(z="0 0 0 stay")),
    "table lacks s",
    form="It says less, and nothing false.",
)
forge(
    "E1",
    "a missing state",
    certificate(model("s stay s 1 1", "z stay z 1 0"), mean(2, "stay")),
    "table lacks z",
    form="It says less, and nothing false.",
)
forge("E2", "the mean of a worse action", certificate(CHOICE, mean(-2, "bad")), r"mean\(s\) is claimed")
forge(
    "E2",
    "the other convention",
    certificate(GAIN, mean(2, "stay", discount_first=True)),
    r"mean\(s\) is claimed",
    also="under action stay",
)
forge("E2", "1 for true", certificate(GAIN, mean(1, "stay", discount_first=1)), "true or false", form=SHAPE)
forge("E3", "a right mean with a wrong action", certificate(CHOICE, mean(2, "bad")), "under action bad")
forge("E4", "a lower end above the mean", certificate(GAIN, mean_between("2001/1000", 3, "stay")), "its action gives")
forge("E4", "right ends with a wrong action", certificate(CHOICE, mean_between(1, 3, "bad")), "its action gives")
forge(
    "E4", "the other convention", certificate(GAIN, mean_between(2, 2, "stay", discount_first=True)), "its action gives"
)
forge(
    "E4",
    "an action that the state lacks",
    certificate(GAIN, mean_between(1, 3, "fly")),
    "cannot be fly",
    form=SHAPE,
    stuck=True,
)
forge("E5", "an upper end below the mean", certificate(GAIN, mean_between(1, "1999/1000", "stay")), "best action gives")
forge("E5", "the ends of a worse action", certificate(CHOICE, mean_between(-3, -1, "bad")), "best action gives")

# Curves.
TOP, NOTHING = flat(1), flat(0, "stay")
forge(
    "C1",
    "a missing state",
    certificate(CHAIN, value(-1, 1, 1), curves(s=(step(-1, "go"), TOP))),
    "lacks state z",
    stuck=True,
)
forge(
    "C1",
    "a missing upper curve",
    certificate(CHAIN, value(0, 0, 0), changed(curves(s=(flat(0, "go"), step(1)), z=REST), ("upper", "z"), GONE)),
    "upper curves lacks z",
    stuck=True,
)
forge(
    "C2",
    "unsorted starts",
    certificate(ZERO, value(-1, 1, 1), curves(s=(curve([0, -1], [0, 1, 1], "stay"), TOP))),
    "increasing order",
)
forge(
    "C2",
    "a repeated start",
    certificate(ZERO, value(0, 1, 1), curves(s=(curve([0, 0], [0, 0, 1], "stay"), TOP))),
    "increasing order",
    form="An empty piece is never read.",
)
forge(
    "C2",
    "no start",
    certificate(ZERO, value(0, 0, 1), curves(s=(NOTHING, curve([], [1])))),
    "one or more starts",
    form=SHAPE,
    stuck=True,
)
forge(
    "C2",
    "a mirrored wealth",
    certificate(ZERO, value(-1, 1, 1), curves(s=(step(0, "stay") | {"wealth_unit": -1}, TOP))),
    "units .* must be positive",
)
forge(
    "C2",
    "a mirrored height",
    certificate(ZERO, value(-1, 1, 1), curves(s=(flat(-1, "stay") | {"height_unit": -1}, TOP))),
    "units .* must be positive",
)
forge(
    "C2",
    "a unit of 0",
    certificate(ZERO, value(0, 0, 1), curves(s=(NOTHING | {"slope_unit": 0}, TOP))),
    "units .* must be positive",
    form="It would flatten the curve, no more.",
)
forge(
    "C2",
    "a piece with no action",
    certificate(ZERO, value(-1, 1, 1), curves(s=(step(-1, "stay") | {"actions": ["stay"]}, TOP))),
    "must have 2 entries",
)
forge(
    "C3",
    "a sloped last piece",
    certificate(ZERO, value(1, 0, 0), curves(s=(NOTHING, curve([0], [0, 1], None, [0, -1])))),
    "outer pieces",
)
forge(
    "C3",
    "a sloped first piece",
    certificate(ZERO, value(-1, 1, 1), curves(s=(curve([0], [0, 1], "stay", [-1, 0]), TOP))),
    "outer pieces",
)
forge(
    "C4",
    "a lower curve of 2",
    certificate(ONCE, value(0, 1, 1), curves(s=(step("-1/2", "toss"), TOP), z=(curve([0], [0, 2], "stay"), TOP))),
    "must be at most 1",
)
forge(
    "C5",
    "a lower curve of 1 everywhere",
    certificate(ZERO, value(-1, 1, 1), curves(s=(flat(1, "stay"), TOP))),
    "at most 0 on its leftmost",
)
forge(
    "C6",
    "another state's action",
    certificate(model("s stay s 1 0", "z earn s 1 1"), value(-1, 1, 1), curves(s=(step(-1, "earn"), TOP))),
    "cannot be earn",
    stuck=True,
)
forge(
    "C7",
    "a step too early",
    certificate(ZERO, value(-1, 1, 1), curves(s=(step(-1, "stay"), TOP))),
    "at wealth -1: the lower curve is 1, above the expectation 0",
)
forge(
    "C7",
    "only in the limit at a breakpoint",
    certificate(CHAIN, value("-1/2", "1/2", 1), curves(s=(curve([-1, 0], [0, 0, 1], "go", [0, 1, 0]), TOP), z=REST)),
    "just before wealth 0: the lower curve is 1, above the expectation 0",
)
forge(
    "C7",
    "a right curve with a wrong action",
    certificate(CHOICE, value(-1, 1, 1, slack=0), curves(s=(step(-1, "bad"), TOP))),
    "action bad, at wealth -1",
)
forge(
    "C8",
    "a negative upper curve",
    certificate(ONCE, value(0, 0, 0), curves(s=(flat(0, "toss"), step("1/2")), z=(NOTHING, curve([0], [-1, 1])))),
    "must be at least 0",
)
forge(
    "C9",
    "an upper curve of 0 everywhere",
    certificate(ZERO, value(0, 0, 0), curves(s=(NOTHING, flat(0)))),
    "at least 1 on its rightmost",
)
forge(
    "C9",
    "an upper curve that ends at 1/2",
    certificate(ZERO, value(0, 0, "1/2"), curves(s=(NOTHING, step(0) | {"height_unit": "1/2"}))),
    "at least 1 on its rightmost",
)
forge(
    "C10",
    "an action left out",
    certificate(CHOICE, value(0, 0, 0), curves(s=(flat(0, "bad"), step(1)))),
    "action good, at wealth 0: the upper curve is 0, below the expectation 1",
)
forge(
    "C10",
    "only in the limit at a breakpoint",
    certificate(
        CHAIN, value("1/2", 0, "1/2"), curves(s=(flat(0, "go"), curve([0, 1], [0, 1, 1], None, [0, -1, 0])), z=REST)
    ),
    "just before wealth 1: the upper curve is 0, below the expectation 1",
)

# A table.
forge("T1", "wrong bounds", certificate(ZERO, value(0, 0, 0), table(s="1 0 0 stay")), r"L\(s\) is claimed")
forge(
    "T1",
    "an entry with no bounds",
    certificate(ZERO, value(0, 1, 1), table("z 0 1 stay", s="0 0 0 stay")),
    "cannot be z",
    form=SHAPE,
    stuck=True,
)
forge(
    "T2",
    "an entry at W1",
    certificate(ZERO, value(0, "1/10", "1/10"), table("s 0 1/10 stay", s="0 0 0 stay")),
    "lies outside",
    also="is claimed to be 1/10|<= 1/10 is needed",
)
forge(
    "T2",
    "a true entry at W1",
    certificate(ZERO, value(0, 1, 1), table("s 0 1 stay", s="0 0 0 stay")),
    "lies outside",
    form="An entry outside is never read.",
)
forge(
    "T2",
    "a true entry below L",
    certificate(ZERO, value(0, 1, 1), table("s -1 0 stay", s="0 0 0 stay")),
    "lies outside",
    form="An entry outside is never read.",
)
forge(
    "T3",
    "two entries",
    certificate(ONCE, value(0, 1, 1), table("s 0 1 toss", "s 0/7 1/2 toss", **AROUND)),
    "given twice",
    stuck=True,
)
forge(
    "T4",
    "not closed",
    certificate(COIN, value("1/4", "1/2", "1/2"), table("s 1/4 1/2 toss", s="-1 1 1 toss")),
    r"lacks Val\(s, -1/2\)",
    stuck=True,
)
forge(
    "T5",
    "the value of a worse action",
    certificate(GAMBLE, value(0, 0, 0), table("s 0 0 give", **AROUND)),
    r"Val\(s, 0\) is claimed to be 0, but its equation gives 1/2",
)
forge(
    "T6",
    "a right value with a wrong action",
    certificate(GAMBLE, value(0, "1/2", "1/2", slack=0), table("s 0 1/2 give", **AROUND)),
    "under action give",
)

# From a proof to a claim.
forge("Q1", "probability 0", certificate(ZERO, wealth(0, 0, 0), table(s="0 0 0 stay")), r"must lie in \(0, 1\]")
forge(
    "Q1",
    "probability above 1",
    certificate(ZERO, wealth("3/2", 0, 0), table(s="0 0 0 stay")),
    r"must lie in \(0, 1\]",
    also=">= 3/2 is needed",
)
forge("Q1", "an upper end too low", certificate(COIN, wealth("3/4", 0, "2/5"), LINE), ">= 3/4 is needed")
forge("Q1", "a lower end too high", certificate(COIN, wealth("3/4", "51/100", 1), LINE), "must lie below 3/4")
forge("Q1", "a tie on a plateau", certificate(ONCE, wealth("1/2", "1/2", "1/2"), STAIRS), "must lie below 1/2")
forge("Q1", "a tie after a slope", certificate(COIN, wealth(1, 2, 2), LINE), "must lie below 1")
forge(
    "Q1",
    "W1 for a smaller probability",
    certificate(ONCE, wealth("1/2", "1/2", "1/2"), table(**AROUND)),
    r"W\(s, 1/2\) >= 1/2 is needed",
)
forge("Q1", "more than W1", certificate(ONCE, wealth(1, 1, 1), table(**AROUND)), r"W\(s, 1\) >= 1 is needed")
forge(
    "Q1",
    "a state that the proof leaves out",
    certificate(CHAIN, wealth(1, 1, 1), curves(z=REST)),
    "given this proof, cannot be s",
    stuck=True,
)
forge("Q2", "a lower end too high", certificate(COIN, value(0, "51/100", 1), LINE), ">= 51/100 is needed")
forge("Q2", "a tie at a jump", certificate(ONCE, value("1/2", "1/2", "1/2"), STAIRS), "<= 1/2 is needed")
forge("Q2", "a tie at L", certificate(ONCE, value("-1/2", 0, 0), table("s -1/2 1/2 toss", **AROUND)), "<= 0 is needed")
forge("Q3", "too little slack", certificate(COIN, value(0, 0, 1, slack="1/2"), LINE), r"Val\(s, 1/2\) >= 1 is needed")
forge("Q4", "the other convention", certificate(COIN, var("1/4", "-1/2", "-1/2"), LINE), ">= 3/4 is needed")
forge(
    "Q4",
    "the other convention, reversed",
    certificate(COIN, var("1/4", -1, -1, discount_first=True), LINE),
    "must lie below 3/4",
)
forge(
    "Q4",
    "1 for true",
    certificate(COIN, var("1/4", "-1/2", "-1/2", discount_first=1), LINE),
    "true or false",
    form=SHAPE,
)
forge("Q5", "the wrong sign", certificate(COIN, threshold(1, "3/4", "3/4"), LINE), ">= 3/4 is needed")
forge(
    "Q6",
    "too small an area",
    certificate(ZERO, area("99/100"), curves(s=(step(1, "stay"), step(0)))),
    "area between the curves is 1,",
)
forge(
    "Q6", "a lower curve that stays at 0", certificate(ZERO, area(1), curves(s=(NOTHING, step(0)))), "run from 0 to 1"
)
forge(
    "Q6",
    "an upper curve that starts at 1",
    certificate(ZERO, area(1), curves(s=(step(0, "stay"), TOP))),
    "run from 0 to 1",
)
forge("Q6", "a table", certificate(ZERO, area(0), table(s="0 0 0 stay")), "needs curves", form=SHAPE, stuck=True)
FROM_GAIN, FROM_LOSS = table(s="-1 -1 -1 stay"), table(s="1 1 1 stay")
forge(
    "Q7",
    "a false claim after a true one",
    certificate(COIN, several(value(0, 0, 1), value(0, 1, 1)), LINE),
    ">= 1 is needed",
)
forge(
    "Q7",
    "a horizon",
    certificate(GAIN, several(threshold(2, 1, 1), threshold(2, 1, 1, horizon=1)), FROM_GAIN),
    "same horizon",
)
BAD = {"s": {"bad": 1}}
forge(
    "Q7",
    "a policy",
    certificate(CHOICE, several(value(0, 1, 1, policy=BAD)), table(s="-1 -1 1 good")),
    "unknown field policy",
    reads_as=certificate(CHOICE, value(0, 1, 1, policy=BAD)),
)
forge("Q7", "no claim", certificate(COIN, several(), LINE), "one or more claims", form="It claims nothing.", stuck=True)

# A horizon.
TWO_STEPS = table(**{"0:s": "-3/4 -3/4 -3/4 stay", "1:s": "-1/2 -1/2 -1/2 stay", "end": "0 0 0 stay"})
forge(
    "H1",
    "a proof with no layers",
    certificate(GAIN, threshold(2, 1, 1, horizon=1), FROM_GAIN),
    "cannot be s",
    stuck=True,
)
forge(
    "H1",
    "a proof for a longer horizon",
    certificate(GAIN, threshold("3/2", 1, 1, horizon=1), TWO_STEPS),
    "cannot be '1:s'",
    stuck=True,
)
for wrong in 0, -1, True:
    forge(
        "H1",
        f"horizon {wrong}",
        certificate(GAIN, threshold(-9, 1, 1, horizon=wrong), FROM_GAIN | {"tail": FROM_GAIN["bounds"]}),
        "positive integer",
        form=SHAPE,
    )
forge(
    "H2",
    "the best tail ignored",
    certificate(GAIN, threshold("101/100", 1, 1, horizon=1), FROM_GAIN | {"tail": FROM_GAIN["bounds"]}),
    ">= 1 is needed",
)
forge(
    "H2",
    "the sure tail ignored",
    certificate(LOSS, threshold(-1, 0, 0, horizon=1), FROM_LOSS | {"tail": FROM_LOSS["bounds"]}),
    "<= 0 is needed",
)
forge(
    "H2",
    "a wrong tail",
    certificate(GAIN, threshold(2, 1, 1, horizon=1), FROM_GAIN | {"tail": vectors(s="0 -1 -1 stay")}),
    r"L\(s\) is claimed",
)
forge(
    "H2",
    "the tail of other states",
    certificate(
        model("s stay s 1 1", "z stay z 1 0"),
        threshold(2, 1, 1, horizon=1),
        FROM_GAIN | {"tail": vectors(z="0 0 0 stay")},
    ),
    "tail lacks s",
)
forge(
    "H2",
    "a tail with no horizon",
    certificate(GAIN, threshold(2, 1, 1), FROM_GAIN | {"tail": FROM_GAIN["bounds"]}),
    "unknown field tail",
    form=SHAPE,
)

# Linear programs and the game of a model.
EXTRA = "The equations already prove the claim, so only this further evidence is false."
PROGRAMS = certificate(
    CHOICE,
    bounds(s="-1 -1 1 good"),
    {
        "lp": {
            "L": {"primal": {"s": -1}, "dual": {"s": ["good", "s", 1, 2]}},
            "U": {"primal": {"s": 1}, "dual": {"s": ["bad", "s", -1, 2]}},
        }
    },
)
PRIMAL, DUAL = (("proof", "lp", "L", side, "s") for side in ("primal", "dual"))
IDLE = {"primal": {"s": 0}, "dual": {"s": ["stay", "s", 0, 2]}}
RESTING = certificate(ZERO, bounds(s="0 0 0 stay"), {"lp": {"L": IDLE, "U": IDLE}})
forge("D1", "a missing state", changed(PROGRAMS, PRIMAL, GONE), "lacks s", form=EXTRA)
forge("D2", "another primal", changed(PROGRAMS, PRIMAL, 0), "the primal for L at s", form=EXTRA)
forge("D3", "another action's outcome", changed(PROGRAMS, (*DUAL, 0), "bad"), "has no outcome", form=EXTRA)
forge("D4", "a negative weight", changed(RESTING, (*DUAL, 3), -2), "negative weight", form=EXTRA, also="net weight")
forge("D5", "net weight 0", changed(RESTING, (*DUAL, 3), 0), "net weight", form=EXTRA)
forge(
    "D6", "a feasible dual that is not optimal", changed(PROGRAMS, DUAL, ["bad", "s", -1, 2]), "the optimum", form=EXTRA
)
PLAYED = certificate(
    CHOICE, bounds(s="-1 -1 1 good"), {"game": {"s": {"value": [1, 0], "actions": {"good": [0, 2], "bad": [0, 0]}}}}
)
forge("R1", "a missing state", changed(PLAYED, ("proof", "game", "s"), GONE), "lacks s", form=EXTRA)
forge(
    "R2",
    "a wrong value of an action",
    changed(PLAYED, ("proof", "game", "s", "actions", "bad"), [0, 1]),
    "is claimed to be",
    form=EXTRA,
)
forge(
    "R3",
    "the values of the worse action",
    changed(PLAYED, ("proof", "game", "s"), {"value": [-1, 0], "actions": {"good": [0, 0], "bad": [0, -2]}}),
    "not -W1",
    form=EXTRA,
    also="is claimed to be",
)

# Games. In FORK, player 1 can earn 0 for ever, or 1 for ever.
LOOP = {"a": ("1", {"a": 1})}
FORK = {"a": ("1", {"a": 0, "b": 1}), "b": ("2", {"b": 1})}
forge("G1", "player 3", game("1/4", {"a": ("3", {"a": 1})}, a="1 0 a"), "cannot be 3", form=SHAPE)
forge("G1", "no state", game("1/4", {}), "needs a state", form="It claims nothing.")
forge(
    "G2",
    "no move",
    game("1/4", {"a": ("1", {})}, a="1 0 a"),
    "each state a move",
    form=SHAPE,
    also="cannot be a",
    stuck=True,
)
forge(
    "G2",
    "a move to no state",
    game("1/4", {"a": ("1", {"a": 1, "b": 9})}, a="1 0 a"),
    "cannot be b",
    form=SHAPE,
    stuck=True,
)
forge(
    "G3", "a move that the state lacks", game("1/4", FORK, a="1 0 b", b="1 0 a"), "cannot be a", form=SHAPE, stuck=True
)
forge(
    "G3", "a policy", changed(game("1/4", LOOP, a="1 0 a"), ("claim", "policy"), {}), "unknown field policy", form=SHAPE
)
for kind, beta in ("discounted", "1/4"), ("mean payoff", None):
    forge("G4", f"the value of a worse move, {kind}", game(beta, FORK, a="0 0 a", b="1 0 b"), "value of a is claimed")
    forge(
        "G4",
        f"the wrong player's best move, {kind}",
        game(beta, FORK | {"a": ("2", FORK["a"][1])}, a="1 0 b", b="1 0 b"),
        "value of a is claimed",
    )
    forge("G5", f"a right value with a wrong move, {kind}", game(beta, FORK, a="1 0 a", b="1 0 b"), "under move a")
forge("G4", "the wrong root of 1/4", game("1/4", LOOP, a="-1/3 0 a"), "value of a is claimed", also="under move a")
forge("G4", "the wrong root of 1/2", game("1/2", LOOP, a="1 -2 a"), "value of a is claimed", also="under move a")
forge("G6", "discount 1", game("1", {"a": ("1", {"a": 0})}, a="5 0 a"), r"must lie in \(0, 1\)")
forge("G6", "discount 0", game("0", LOOP, a="0 1 a"), r"must lie in \(0, 1\)", form="It is true, but no game of ours.")

# The qualitative problem.
forge(
    "Y1",
    "a state with no action",
    certificate(CHAIN, sure(-1, True), {"levels": {"s": -1, "z": -2}, "strategy": {"s": "go"}}),
    "lacks z",
)
forge(
    "Y2",
    "a level that sinks",
    certificate(ZERO, sure(-1, True), {"levels": {"s": -1}, "strategy": {"s": "stay"}}),
    "below the level",
)
forge(
    "Y2",
    "a state with no level",
    certificate(CHAIN, sure(-1, True), {"levels": {"s": -1}, "strategy": {"s": "go"}}),
    "cannot be z",
    stuck=True,
)
forge(
    "Y3",
    "wealth below the level",
    certificate(ZERO, sure("-1/100", True), {"levels": {"s": 0}, "strategy": {"s": "stay"}}),
    "wrong side of the level 0 of s",
)


def opposed(about, start, level, **replies):
    return certificate(about, sure(start, False), {"levels": {"s": level}, "opponent": {"s": replies}})


forge("N1", "a missing action", opposed(CHOICE, 0, 1, bad=["s", -1]), "lacks good")
forge("N2", "another action's outcome", opposed(CHOICE, 0, 1, bad=["s", -1], good=["s", -1]), "has no outcome")
forge("N3", "a level that rises", opposed(CHOICE, 0, 1, bad=["s", -1], good=["s", 1]), "above the level")
forge("N4", "a tie with the level", opposed(ZERO, 0, 0, stay=["s", 0]), "wrong side of the level 0 of s")


# The shortfall. GAIN has the sure return 2, and ONCE the returns -1 and 1.
def owing(lower, upper):
    return curves(s=(lower, upper))


SURE_TWO = owing(kink(-1, "stay"), kink(-1))
forge(
    "S1",
    "a lower curve that never falls",
    certificate(GAIN, cvar(1, -9, 18, 18), owing(flat(0, "stay"), kink(-1))),
    "slopes 1 and 0",
)
forge(
    "S1",
    "an upper curve that falls too fast",
    certificate(COIN, cvar(1, 1, -2, -2), owing(kink(1, "toss"), curve([1], [0, 0], None, [2, 0]))),
    "slopes 1 and 0",
    also="below the expectation",
)
forge(
    "S2",
    "a lower curve above its image",
    certificate(GAIN, cvar(1, -2, 4, 4), owing(kink(-2, "stay"), kink(-1))),
    "above the",
)
forge(
    "S2",
    "a lower curve that holds only without the discount",
    certificate(ZERO, cvar(1, 0, 2, 2), owing(kink(0, "stay", 1), kink(0))),
    "above the",
)
forge(
    "S3",
    "an upper curve below its image",
    certificate(GAIN, cvar(1, 0, 0, 0), owing(kink(0, "stay"), kink(0))),
    "below the",
)
forge(
    "S3",
    "an upper curve that holds for one action",
    certificate(CHOICE, cvar(1, 1, -2, -2), owing(kink(1, "bad"), kink(1))),
    "action good.*below the",
)
forge(
    "Q8", "a lower end that the wealth does not attain", certificate(ONCE, cvar("3/4", "-1/2", 0, 0), DEBTS), "only in"
)
forge("Q8", "an upper end that is too low", certificate(ONCE, cvar("3/4", "1/2", -1, "-1/2"), DEBTS), "only in")
forge("Q8", "the other convention", certificate(GAIN, cvar(1, -1, 2, 2, discount_first=True), SURE_TWO), "only in")
forge(
    "Q8", "a risk above 1", certificate(GAIN, cvar(2, -1, 2, 2), SURE_TWO), "risk must lie", form="It has no meaning."
)
forge(
    "Q8",
    "risk 0",
    certificate(GAIN, cvar(0, -1, 2, 2), SURE_TWO),
    "risk must lie",
    form="It has no meaning.",
    stuck=True,
)
forge(
    "Q8",
    "a table",
    certificate(GAIN, cvar(1, -1, 2, 2), table(s="-1 -1 -1 stay")),
    "proof lacks|unknown field",
    form=SHAPE,
    stuck=True,
)
forge(
    "Q7",
    "the shortfall read as Val",
    certificate(GAIN, several(cvar(1, -1, 2, 2), value(5, 0, 0)), SURE_TWO),
    "only with other cvar",
)
for name, ends in ("lower", (-1, 2, 2)), ("upper", (0, 0, 0)):
    forge(
        "H2",
        f"a cvar whose {name} end ignores the tail",
        certificate(GAIN, cvar(1, *ends, horizon=1), SURE_TWO | {"tail": vectors(s="-1 -1 -1 stay")}),
        "only in",
    )
forge(
    "F2",
    "a cvar in a list of the first version",
    certificate(GAIN, several(cvar(1, -1, 2, 2)), SURE_TWO) | {"format": "exact-solvency/1"},
    "knows only exact-solvency/2",
    form=SHAPE,
)

# No interest, and means with a horizon.
NO_END = {"end": {"mean": 0, "action": "stay"}}
AT_ZERO = table(**{"0:s": "0 0 0 stay", "end": "0 0 0 stay"})
forge(
    "M1",
    "no interest and a tail",
    certificate(
        model("s stay s 1 0", interest="1"),
        var(0, 0, 0, horizon=1),
        table(s="0 0 0 stay") | {"tail": vectors(s="0 0 0 stay")},
    ),
    "must exceed 1",
    form="The tail has no sum.",
)
forge(
    "M1",
    "layers that turn wealth round",
    certificate(ZERO | {"interest": -1}, value(1, 1, 1, horizon=1), AT_ZERO),
    "the interest must exceed 0",
)
forge(
    "H3",
    "a debt that rests at the end",
    certificate(UNDISCOUNTED, var(0, 6, 6, horizon=1), table(**{"0:s": "-6 -6 -6 stay", "end": "-5 -5 -5 stay"})),
    r"\(end\)",
)
forge(
    "H3",
    "a lower curve that rises early at the end",
    certificate(
        UNDISCOUNTED,
        threshold(6, 1, 1, horizon=1),
        curves(**{"0:s": (step(-6, "stay"), TOP), "end": (step(-5, "stay"), TOP)}),
    ),
    "state end",
)
forge(
    "H3",
    "a mean that rests at the end",
    certificate(UNDISCOUNTED, mean(6, "stay", horizon=1), {"layers": {"end": {"mean": 5, "action": "stay"}}}),
    r"mean\(end\)",
)
forge("E6", "the endless mean", certificate(GAIN, mean(2, "stay", horizon=1), {"layers": NO_END}), r"mean\('0:s'\)")
forge(
    "E6",
    "a first layer in the proof",
    certificate(GAIN, mean(1, "stay", horizon=1), {"layers": NO_END | {"0:s": {"mean": 2, "action": "stay"}}}),
    "unknown field",
    form=SHAPE,
)
forge(
    "E6",
    "no steps",
    certificate(GAIN, mean(2, "stay", horizon=0), {"layers": NO_END}),
    "positive integer",
    also="cannot be '0:s'",
    form=SHAPE,
    stuck=True,
)

# Floors and factors: the file and the model.
OWN = model("s stay s 1 0 2", interest=None)
for name, data in {
    "a floor": certificate(ZERO | {"floor": 0}, value(0, 1, 1), curves(s=REST)),
    "a factor on debt": certificate(ZERO | {"debt_interest": 2}, value(0, 1, 1), curves(s=REST)),
    "own factors": certificate(OWN, value(0, 1, 1), curves(s=REST)),
    "a value with a horizon": certificate(ZERO, value(0, 1, 1, horizon=1), AT_ZERO),
    "a list with a horizon": certificate(ZERO, several(var(0, 0, 0, horizon=1)), AT_ZERO),
    "interest 1": certificate(ZERO | {"interest": 1}, var(0, 0, 0, horizon=1), AT_ZERO),
    "interest 1/2": certificate(ZERO | {"interest": "1/2"}, threshold(0, 1, 1, horizon=1), AT_ZERO),
}.items():
    forge(
        "F2", f"{name} in the first version", data | {"format": "exact-solvency/1"}, "only exact-solvency/2", form=SHAPE
    )
forge(
    "F2",
    "a horizon that the first version has",
    certificate(ZERO | {"interest": "3/2"}, var(0, 0, 0, horizon=1), AT_ZERO) | {"format": "exact-solvency/2"},
    "only exact-solvency/1",
    form=SHAPE,
)
forge(
    "F3",
    "an own factor beside the model's",
    certificate(model("s stay s 1 1 4"), value(-1, 1, 1), FROM_GAIN),
    "must have 5 entries",
)
forge(
    "F3",
    "no factor at all",
    certificate(ZERO | {"interest": None}, value(0, 1, 1), curves(s=REST)),
    "must have 6 entries",
    form=SHAPE,
    stuck=True,
)
forge(
    "F3",
    "a floor in the claim",
    certificate(GAIN, value(-1, 1, 1, floor=0), FROM_GAIN),
    "unknown field floor",
    reads_as=certificate(GAIN | {"floor": 0}, value(-1, 1, 1)),
)
for name in "floor", "debt_interest":
    forge(
        "F4",
        f"null as the {name}",
        certificate(ZERO | {name: None}, value(0, 1, 1), curves(s=REST)),
        "must be a rational",
        form=SPELLING,
        stuck=True,
    )
forge(
    "M1",
    "an own factor of 1",
    certificate(model("s stay s 1 0 1", interest=None, floor=0), bounds(s="5 5 5 stay")),
    "factor of an outcome must exceed 1",
    form="False, but beyond the oracle: wealth never moves, so it is solvent from 0 on.",
)
forge(
    "M1",
    "debt without interest",
    certificate(ZERO | {"debt_interest": 1}, bounds(s="-5 -5 -5 stay")),
    "interest on debt must exceed 1",
    form="False, but beyond the oracle: a debt never moves, so it is solvent below -5 too.",
)
forge(
    "M1",
    "a negative own factor in layers",
    certificate(model("s stay s 1 0 -1", interest=None), value(1, 1, 1, horizon=1), AT_ZERO),
    "factor of an outcome must exceed 0",
)
forge(
    "M1",
    "a negative factor on debt in layers",
    certificate(ZERO | {"debt_interest": -1}, value(-1, 0, 0, horizon=1), AT_ZERO),
    "interest on debt must exceed 0",
)
forge(
    "M1",
    "layers that forgive debt",
    certificate(ZERO | {"debt_interest": 0}, value(-1, 0, 0, horizon=1), AT_ZERO),
    "interest on debt must exceed 0",
)

# What needs a plain model. The return of GAIN is 2, whatever becomes of wealth.
AT_FLOOR, IN_DEBT = table(s="0 0 0 stay"), table(s="-1/3 -1/3 -1/3 stay")
GROUNDED, RETURN = GAIN | {"floor": 0}, "a return needs"
NO_DISCOUNT = "With no one discount, a return has no meaning."
forge("M5", "a var with a floor", certificate(GROUNDED, var(0, 0, 0), AT_FLOOR), RETURN)
forge("M5", "a threshold with a factor on debt", certificate(DEAR, threshold(1, 0, 0), IN_DEBT), RETURN)
forge("M5", "a var in a list", certificate(GROUNDED, several(value(0, 1, 1), var(0, 0, 0)), AT_FLOOR), RETURN)
forge("M5", "a cvar with a floor", certificate(GROUNDED, cvar(1, -2, 4, 4), owing(kink(-2, "stay"), kink(-2))), RETURN)
forge(
    "M5",
    "a mean with a floor",
    certificate(ZERO | {"floor": 1}, mean(-1, "stay", horizon=1), {"layers": {"end": {"mean": -2, "action": "stay"}}}),
    RETURN,
)
forge("M5", "a mean with own factors", certificate(OWN, mean_between(0, 0, "stay")), RETURN, form=NO_DISCOUNT)
forge(
    "M5",
    "a var with own factors",
    certificate(OWN, var(0, 0, 0, discount_first=True), AT_FLOOR),
    RETURN,
    form=NO_DISCOUNT,
)
for name, about in ("a floor", GROUNDED), ("a factor on debt", DEAR):
    forge(
        "M5",
        f"a witness with {name}",
        certificate(about, sure(-1, True), {"levels": {"s": -1}, "strategy": {"s": "stay"}}),
        "sure solvency needs",
    )
forge(
    "M5",
    "a tail with a floor",
    certificate(ZERO | {"floor": 1}, value("1/2", 1, 1, horizon=1), FROM_LOSS | {"tail": FROM_LOSS["bounds"]}),
    "a tail needs",
)
forge(
    "M5",
    "a tail with a factor on debt",
    certificate(DEAR, wealth(1, "-1/6", "-1/6", horizon=1), IN_DEBT | {"tail": IN_DEBT["bounds"]}),
    "a tail needs",
)
for name, data in ("a linear program", PROGRAMS), ("a game", PLAYED):
    forge(
        "M5",
        f"{name} with a floor",
        certificate(CHOICE | {"floor": -1}, data["claim"], data["proof"]),
        f"{name} needs",
        form=EXTRA,
    )

# Floors and factors: bounds. Each false number is that of the plain model, or takes the factor of the wrong side.
UNDER = "under action"
for name, about, true in ("a floor", CHOICE | {"floor": 0}, "0"), ("debt", CHOICE | {"debt_interest": 4}, "-1/3"):
    forge("B2", f"an L that ignores {name}", certificate(about, bounds(s=f"-1 {true} 1 good")), r"L\(s\) is")
    forge(
        "B3", f"a W1 that ignores {name}", certificate(about, bounds(s=f"{true} -1 1 good")), r"W1\(s\) is", also=UNDER
    )
    forge("B5", f"a wrong action with {name}", certificate(about, bounds(s=f"{true} {true} 1 bad")), UNDER)
forge("B4", "a U below the floor", certificate(GROUNDED, bounds(s="0 0 -1 stay")), r"U\(s\) is")
forge("B4", "a U that ignores debt", certificate(DEAR, bounds(s="-1/3 -1/3 -1 stay")), r"U\(s\) is")
forge(
    "B4",
    "savings that earn the rate on debt",
    certificate(LOSS | {"debt_interest": 4}, bounds(s="1 1 1/3 stay")),
    r"U\(s\) is",
)
BRIDGE = model("s go z 1 3", "z stay z 1 -1", debt_interest=4)  # From -1/2, a debt becomes the savings that z needs.
forge(
    "B2",
    "the factor of the wealth after the step",
    certificate(BRIDGE, bounds(s="-1 -1/2 -1/2 go", z="1 1 1 stay")),
    r"L\(s\) is",
)
forge("B2", "an L with another outcome's factor", certificate(SPEEDS, bounds(s="1 1/2 1 fast")), r"L\(s\) is")
forge("B5", "the action with the worse factor", certificate(SPEEDS, bounds(s="1/2 1/2 1 slow")), UNDER)


# Floors and factors: curves. A lower curve rises too early, or an upper curve too late.
def early(about, start):
    return certificate(about, value(start, 1, 1), curves(s=(step(start, "stay"), TOP)))


def late(about, start, at):
    return certificate(about, value(at, 0, 0), curves(s=(NOTHING, step(start))))


ABOVE, BELOW = "the lower curve is 1, above", "the upper curve is 0, below"
forge("C11", "the curve of the model with no floor", early(GROUNDED, -1), "below the floor")
forge("C11", "a step just below the floor", early(ZERO | {"floor": "1/3"}, "333/1000"), "below the floor")
forge(
    "C11",
    "a ramp up to the floor",
    certificate(GROUNDED, value("-1/2", "1/2", 1), curves(s=(curve([-1, 0], [0, 0, 1], "stay", [0, 1, 0]), TOP))),
    "below the floor",
)
forge(
    "C11",
    "a bump far below the floor",
    certificate(GROUNDED, value(-9, 1, 1), curves(s=(curve([-9, -8, 0], [0, 1, 0, 1], "stay"), TOP))),
    "below the floor",
)
forge("C7", "right at the floor", early(LOSS | {"floor": "99/100"}, "99/100"), f"at wealth 99/100: {ABOVE}")
forge("C7", "a debt at the rate on savings", early(DEAR, -1), f"at wealth -1: {ABOVE}")
forge("C7", "between the floor and 0", early(DEAR | {"floor": "-1/2"}, "-1/2"), f"at wealth -1/2: {ABOVE}")
forge("C7", "savings at the rate on debt", early(LOSS | {"debt_interest": 4}, "1/3"), f"at wealth 1/3: {ABOVE}")
forge("C7", "right at 0", early(LOSS | {"debt_interest": 4}, 0), f"at wealth 0: {ABOVE}")
forge(
    "C7",
    "the better factor for both outcomes",
    certificate(MARKET, value("1/4", 1, 1), curves(s=(step("1/4", "hold"), TOP), z=REST)),
    "at wealth 1/4: the lower curve is 1, above the expectation 1/2",
)
forge("C10", "right at the floor", late(GROUNDED, "1/100", 0), f"at wealth 0: {BELOW}")
forge("C10", "a debt at the rate on savings", late(CHEAP, -1, -2), f"at wealth -4/3: {BELOW}")
forge("C10", "between the floor and 0", late(DEAR | {"floor": "-1/4"}, 0, "-1/4"), f"at wealth -1/4: {BELOW}")
forge("C10", "savings at the rate on debt", late(LOSS | {"debt_interest": "3/2"}, 2, 1), f"at wealth 3/2: {BELOW}")
forge(
    "C10",
    "the worse factor for both outcomes",
    certificate(MARKET, value("1/4", 0, 0), curves(s=(flat(0, "hold"), step("1/2")), z=REST)),
    "at wealth 1/4: the upper curve is 0, below the expectation 1/2",
)
forge("Q1", "a tie on a stair above the floor", certificate(FLOORED, wealth("7/8", "7/8", 1), HALVES), "lie below 7/8")

# Floors and factors: tables.
forge("T1", "bounds that ignore the floor", certificate(GROUNDED, value(-1, 1, 1), FROM_GAIN), r"(L|W1|U)\(s\)")
forge(
    "T2",
    "an entry below the floor",
    certificate(FLOORED, value(0, 0, 1), table("s 0 1/2 toss", "s -1/2 1/4 toss", s="0 1 1 toss")),
    "lies outside",
    form="An entry outside is never read.",
)
forge(
    "T4",
    "closed only at the rate on savings",
    certificate(INDEBTED, value("1/3", "2/3", "2/3"), table("s 1/3 2/3 toss", "s -1/3 1/3 toss", s="-1/2 1 1 toss")),
    r"lacks Val\(s, 0\)",
    stuck=True,
)
for name, about, entries, row in [
    ("the floor", FLOORED, ["s 1/4 5/8 toss"], "0 1 1 toss"),
    ("debt", INDEBTED, ["s -1/3 1/3 toss", "s 0 1/2 toss"], "-1/2 1 1 toss"),
]:
    _, start, claimed, _ = entries[0].split()
    forge(
        "T5",
        f"a value that ignores {name}",
        certificate(about, value(start, claimed, claimed), table(*entries, s=row)),
        f"\\) is claimed to be {claimed}",
        also=UNDER,
    )
forge(
    "T5",
    "the better factor for both outcomes",
    certificate(MARKET, value("1/4", 1, 1), table("s 1/4 1 hold", s="1/4 1/2 1/2 hold", z="0 0 0 stay")),
    r"\) is claimed to be 1,",
    also=UNDER,
)

# A horizon for claims about wealth.
forge(
    "H1",
    "the endless value",
    certificate(GAIN, value(-1, 1, 1, horizon=1), FROM_GAIN),
    "cannot be s",
    stuck=True,
)
forge(
    "H1",
    "a floor that counts only at the horizon",
    certificate(GROUNDED, value("-1/2", 1, 1, horizon=1), one_layer(jump("-1/2"), REST)),
    "'0:s' must be at most 0 below the floor",
)
forge(
    "H1",
    "layers that forget a loss on the market",
    certificate(RISKY, value("1/2", 1, 1, horizon=1), one_layer(jump("1/2", "hold"), REST)),
    "above the expectation 1/2",
)
for name, about, claim, proof, objection in [
    ("a wealth that ignores the best", GAIN, wealth(1, -1, -1), FROM_GAIN, ">= 1 is needed"),
    ("a wealth that ignores the sure", LOSS, wealth(1, 1, 1), FROM_LOSS, ">= 3/2 is needed"),
    ("a slack that ignores the best", GAIN, value(-1, 0, 1, slack=0), FROM_GAIN, ">= 1 is needed"),
]:
    forge(
        "H2",
        f"{name} tail",
        certificate(about, over(1, claim), proof | {"tail": proof["bounds"]}),
        objection,
    )
forge("Q6", "an area without the tail", certificate(COIN, area("249/1000", horizon=3), LINE | TAIL), "curves is 1/4,")
forge(
    "Q6",
    "too small an area in layers",
    certificate(
        RISKY, area(0, horizon=1), one_layer((step(2, "hold"), stairs(["1/2", 2], [0, "1/2", 1], "hold")[1]), REST)
    ),
    "curves is 3/4,",
)
forge(
    "Q7",
    "two horizons",
    certificate(GAIN, several(*(value("-3/4", 1, 1, horizon=steps) for steps in (2, 1))), TWO_STEPS),
    "same horizon",
)
forge(
    "Q7",
    "a horizon for the first claim alone",
    certificate(GAIN, several(value(-1, 0, 0, horizon=2), value(-1, 0, 0)), TWO_STEPS),
    "same horizon",
)
OVERDRAFT = LOSS | {"floor": -1}  # Over one step it is solvent from 0 on.
forge(
    "H3",
    "an end that asks for more than the floor",
    certificate(OVERDRAFT, value(0, 0, 0, horizon=1), table(**{"0:s": "1/2 1/2 1/2 stay", "end": "0 0 0 stay"})),
    r"\(end\)",
)
forge(
    "H3",
    "an upper curve that rises late at the end",
    certificate(OVERDRAFT, value(0, 0, 0, horizon=1), one_layer(jump("1/2"), REST)),
    f"state end.*{BELOW}",
)
forge(
    "H3",
    "an end that asks for less than the floor",
    certificate(
        model("s stay s 1 -3", floor=1),
        value("3/2", 1, 1, horizon=1),
        table(**{"0:s": "3/2 3/2 3/2 stay", "end": "0 0 0 stay"}),
    ),
    r"\(end\)",
)
for name, about, start in [
    ("the model's shrinking factor", ZERO | {"interest": "1/2"}, -10),
    ("the model's factor on debt", ZERO | {"debt_interest": 1}, -5),
]:
    forge(
        "H3",
        f"an end with {name}",
        certificate(
            about, value(start, 1, 1, horizon=1), one_layer((step(start, "stay"), TOP), (step(-5, "stay"), TOP))
        ),
        "state end",
    )
ENDED = {"layers": vectors(end="0 0 0 stay")}
forge("E6", "the endless bounds", certificate(GAIN, over(1, bounds(s="-1 -1 -1 stay")), ENDED), r"\('0:s'\)")
forge(
    "E6",
    "bounds that lack a layer",
    certificate(GAIN, over(2, bounds(s="-1/2 -1/2 -1/2 stay")), ENDED),
    "lacks (state )?'1:s'",
    stuck=True,
)
forge(
    "E6",
    "a wrong bound in a later layer",
    certificate(
        GAIN, over(2, bounds(s="-1 -1 -1 stay")), {"layers": ENDED["layers"] | vectors(**{"1:s": "-1 -1 -1 stay"})}
    ),
    r"\('1:s'\)",
)
forge(
    "E6",
    "a linear program with a horizon",
    certificate(ZERO, over(1, RESTING["claim"]), ENDED | RESTING["proof"]),
    "unknown field lp",
    form=SHAPE,
    stuck=True,
)

# Policies with memory, and a random start.
MEANINGLESS = "It describes no policy, so nothing is claimed."
forge("F2", "a schedule in an earlier version", SCHEDULED | {"format": "exact-solvency/2"}, "knows only", form=SHAPE)
for name, second in ("policy", {"s": {"good": 1}}), ("controller", UNTIL):
    forge(
        "K1",
        f"a schedule and a {name}",
        means(BETS, ["s 2 good"], schedule=[["s", 0, "good", 1]], **{name: second}),
        "at most one of",
        form="Which of them it is about is unknown.",
    )
for wrong in -1, "0", True:
    forge(
        "K2",
        f"the step {wrong!r}",
        means(PAIR, ["b 6 stay"], schedule=[["a", wrong, "stay", 1], ["b", 0, "stay", 1]]),
        "integer from 0 on",
        form=SHAPE,
        stuck=wrong != -1,
    )
forge(
    "K2",
    "weights that fall short",
    means(CHOICE, ["s 2/3 good"], schedule=[["s", 0, "good", "1/2"]]),
    "sum to",
    reads_as=means(CHOICE, ["s 2/3 good"], schedule=[["s", 0, "good", 1]]),
)
forge(
    "K3",
    "weights that fall short",
    means(BETS, ["s 2/3 good"], controller={"first": "", "act": [["s", "", "good", "1/2", ""]], "update": []}),
    "sum to",
    reads_as=means(BETS, ["s 2/3 good"], controller={"first": "", "act": [["s", "", "good", 1, ""]], "update": []}),
)
forge(
    "K3",
    "two pairs with one name",
    means(
        model("s go s@x 1 0", "s@x go s@x 1 1"),
        ["s 2 go"],
        controller={"first": "x@y", "act": [["s", "x@y", "go", 1, "y"]], "update": []},
    ),
    "cannot hold @",
)
for name, row in [
    ("twice", ["s", "a", "toss", "s", "2/2", "b"]),
    ("for no outcome", ["s", "a", "toss", "s", 2, "b"]),
    ("for no act row", ["s", "b", "toss", "s", 1, "b"]),
]:
    forge(
        "K4",
        f"an update {name}",
        changed(CONTROLLED, ("claim", "controller", "update"), [*UNTIL["update"], row]),
        "the only one for an outcome",
        form=MEANINGLESS,
    )
forge("K5", "a row twice", changed(SCHEDULED, ("claim", "schedule"), LATE + LATE[:1]), "twice", form=MEANINGLESS)
forge(
    "K5",
    "an unknown action",
    means(PAIR, ["b 6 stay"], schedule=[["a", 0, "go", 1]]),
    "the policy in a",
    form=MEANINGLESS,
)
forge("K6", "the mean of the last step", means(CHOICE, ["s 2 bad", "s@1 2 good"], schedule=LATE), "'s@0'")
forge("K6", "a lost update", means(BETS, ["s -1 toss", "s@b 2 good"], controller=UNTIL), "'s@a'")
forge("K6", "a start that takes a step", changed(DRAWN, ("claim", "states", "start", "mean"), "5/2"), "start")
forge(
    "K6",
    "a tail under a schedule",
    certificate(
        COIN,
        value(1, 1, 1, horizon=1, schedule=[]),
        curves(**{"0:s@0": (step(1, "toss"), step(-1)), "end": REST}) | TAIL,
    ),
    "unknown field tail",
    form=SHAPE,
)
forge(
    "K7",
    "chances that fall short",
    means(PAIR, ["start 3 draw", "b@ 6 stay"], start={"b": "1/2"}),
    "sum to",
    reads_as=means(PAIR, ["start 3 draw", "b@ 6 stay"], start={"b": 1}),
)
forge(
    "K8",
    "a choice that is left open",
    means(CHOICE, ["s 2 good", "s@1 2 good"], schedule=[["s", 1, "good", 1]]),
    "names no action",
    form=MEANINGLESS,
)
forge(
    "K8",
    "a memory with no rule",
    changed(CONTROLLED, ("claim", "controller", "act"), UNTIL["act"][:1]),
    "names no action",
    form=MEANINGLESS,
)
