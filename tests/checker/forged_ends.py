"""The forgeries of the rules about runs that end, as arguments for `forgeries.forge`."""

from tests.checker.building import (
    CHOICE,
    GAIN,
    ZERO,
    bounds,
    certificate,
    changed,
    curves,
    cvar,
    mean,
    mean_between,
    several,
    step,
    table,
    threshold,
    value,
    var,
    vectors,
    wealth,
)
from tests.checker.ending import (
    AHEAD,
    DEAREST,
    DECAY,
    FARES,
    FORK,
    IDLE,
    PAID,
    PAY,
    SPLIT,
    TRAP,
    TRAPPED,
    TRIES,
    TWO_MORE,
    TWO_TRIES,
    WORST,
    WORST_Z,
    cells,
    ending,
    steps,
    tables,
    totals,
    with_z,
)

FORGED_ENDS = []
SHAPE, MEANINGLESS = "It is a rule of form.", "The claim is about something that the model lacks."
UNDEFINED = "The specification gives such a claim no meaning."


def forge(rule, name, about, claim, proof, objection, **options):
    FORGED_ENDS.append(((rule, name, certificate(about, claim, proof), objection), options))


SURE = wealth(1, 1, 1)
forge("M6", "an end that is no state", PAY | {"ends": ["z", "y"]}, SURE, PAID, "an end", form=MEANINGLESS)
forge("M6", "a terminal gain of no state", PAY | {"terminal": {"y": 1}}, SURE, PAID, "terminal gain", form=MEANINGLESS)
NAMELESS = PAY | {"outcomes": [*PAY["outcomes"], ["", "stay", "", 1, 0]]}
forge("M6", "a state that could pass for a win", NAMELESS, SURE, PAID, "empty name", form=SHAPE)
forge(
    "M6",
    "a factor of 0",
    ending("s pay z 1 0", interest="0"),
    SURE,
    PAID,
    "must exceed 0",
    form=UNDEFINED,
    stuck=True,
    also="6 entries",
)

forge(
    "Z1",
    "a terminal gain left out",
    PAY | {"terminal": {"z": -1}},
    SURE,
    PAID,
    "above the expectation",
    also="no progress",
)
forge("Z1", "a final wealth left out", PAY | {"final": 1}, SURE, PAID, "above the expectation", also="no progress")
RESTING = ending("s pay z 1 -1", interest="2", terminal={"z": 4})
forge(
    "Z1", "an undiscounted terminal gain", RESTING, with_z(mean(3, "pay"), {"mean": 8, "action": "stop"}), {}, "mean.z"
)
LAST = curves(**{"0:s": (step(0, "stay"), step(0)), "end": (step(0, "stay"), step(0))})
forge(
    "Z1",
    "a horizon with no terminal gain",
    ZERO | {"terminal": {"s": -1}},
    wealth(1, 0, 0, horizon=1),
    LAST,
    "lower curve",
)
WAITING = curves(s=(step(0, "wait"), step(0)), z=(step(0, "stop"), step(0)))
forge("Z2", "waiting for ever, by curves", IDLE, value(0, 1, 1), WAITING, "the proof", stuck=True)
HOPELESS = steps([], ["s inf 0 -"], ["s stay"])
forge(
    "Z2",
    "steps, though every factor exceeds 1",
    ending("s stay s 1 0", interest="2"),
    value(0, 0, 0),
    HOPELESS,
    "the proof",
    stuck=True,
    form="The oracle cannot follow a run for ever.",
)
forge(
    "Z3",
    "an end that goes on",
    ending("s pay z 1 -1", interest="2"),
    with_z(mean(4, "pay"), {"mean": 10, "action": "stop"}),
    {},
    "mean.z",
)
forge(
    "Z3",
    "an end that lets a debt pass",
    PAY,
    value(0, 1, 1),
    steps(["s 0 1 pay 2", "z -1 1 stop 1"], [], ["s pay"]),
    "action stop",
)
AT_REST = {"tail": vectors(s="0 0 0 stay")} | curves(s=(step(0, "stay"), step(0)))
forge(
    "Z4",
    "a tail that skips a terminal gain",
    ZERO | {"terminal": {"s": -2}},
    threshold(0, 1, 1, horizon=1),
    AT_REST,
    "a tail takes",
)
forge(
    "Z4",
    "one terminal gain for a wealth and a return",
    RESTING,
    several(wealth(1, "-3/2", "-3/2"), var(0, 3, 3)),
    table(s="-3/2 -3/2 -3/2 pay", z="-4 -4 -4 stop"),
    "a list is all",
)
SHRINKING, HALVED = ending("s pay z 1 -1", interest="1/2"), steps(["s 2 1 pay 2"], ["s 2 0 -"], ["s pay"])
forge("Z5", "a discount above 1", SHRINKING, var(0, -1, -1), HALVED, "1 or more", form=UNDEFINED)
forge(
    "Z5",
    "a mean with a discount above 1",
    SHRINKING,
    mean(-1, "pay"),
    totals("s -1 -1 pay 2"),
    "1 or more",
    form=UNDEFINED,
)
forge(
    "Z5", "a return with a final wealth", PAY | {"final": 0}, var(0, -1, -1), PAID, "no floor or final", form=UNDEFINED
)
forge("Z6", "the best mean as the worst", CHOICE, mean(2, "good") | WORST, {}, "its equation gives")
forge("Z6", "a lower end under one action", CHOICE, mean_between(2, 2, "good") | WORST, {}, "the worst action")
forge(
    "Z6",
    "an upper end under another action",
    CHOICE,
    mean_between(-3, -2, "good") | WORST,
    {},
    "its action",
    form="The mean is right, but not its action.",
)
forge(
    "Z6",
    "the best curves as the worst",
    CHOICE,
    value(0, 1, 1) | WORST,
    curves(s=(step(-1, "good"), step(-1))),
    "needs a horizon",
    form="The oracle cannot tell without an end.",
)
forge(
    "Z6",
    "the worst conditional value-at-risk",
    FARES,
    cvar(1, 0, -2, -2) | WORST,
    totals("s -2 -2 dear 2"),
    "is no cvar",
    form=UNDEFINED,
)
forge("Z6", "a slack", FARES, value(2, 1, 1, slack=1) | WORST, DEAREST, "no slack", form=UNDEFINED)
forge("Z7", "the worst bounds", CHOICE, bounds(s="-1 -1 1 good") | WORST, {}, "a bounds claim", form=UNDEFINED)
forge(
    "Z7",
    "sure, by a loop",
    IDLE,
    {"kind": "sure", "state": "s", "wealth": 0, "answer": True},
    {"levels": {"s": 0}, "strategy": {"s": "wait"}},
    "a sure claim",
    reads_as=certificate(IDLE, value(0, 1, 1)),
)
forge(
    "Z8",
    "an infinite end with curves",
    GAIN,
    wealth(1, -1, "inf"),
    curves(s=(step(-1, "stay"), step(-1))),
    "rational",
    form=SHAPE,
    stuck=True,
)
forge("Z8", "every wealth is enough", PAY, wealth(1, "-inf", "-inf"), PAID, "every wealth")

forge("V1", "a state left out", TRAP, value(1, 0, 1), steps([], [], ["s go"]), "lacks state d", form=SHAPE)
forge(
    "V1",
    "a step of no covered state",
    PAY,
    SURE,
    steps(["s 1 1 pay 2"], ["s 1 0 -"], []) | {"otherwise": {"z": "stop"}},
    "cannot be s",
    form=SHAPE,
    stuck=True,
)
forge(
    "V1",
    "no such action outside",
    PAY,
    SURE,
    PAID | {"otherwise": {"s": "run", "z": "stop"}},
    "cannot be run",
    form=MEANINGLESS,
)
forge(
    "V1",
    "no such action",
    PAY,
    SURE,
    steps(["s 1 1 run 2"], ["s 1 0 -"], ["s pay"]),
    "cannot be run",
    form=MEANINGLESS,
    stuck=True,
)
forge(
    "V1",
    "an upper step that names one action",
    PAY,
    SURE,
    steps(["s 1 1 pay 2"], ["s 1 0 pay"], ["s pay"]),
    "must name none",
    form=SHAPE,
)
forge(
    "V2",
    "ranks that rise with wealth",
    ending("s up s 1 1", "s leave d 1 0", "d stay d 1 0"),
    value(5, 0, 1),
    steps(["s 0 0 up 0", "s 1 0 up 1"], [], ["s up", "d stay"]),
    "must not fall",
    form="Its heights are 0.",
    also="no progress",
)
forge(
    "V2",
    "upper steps that fall",
    TRIES,
    value(0, 0, 1),
    steps([], ["s 1 1/2 -", "s 1 0 -"], ["s try"]),
    "must not fall",
    form="Out of order, the steps have no one meaning.",
    also="below the expectation",
)
forge(
    "V3",
    "a negative height",
    TRAP,
    value(1, 0, 0),
    steps([], ["s inf 0 -", "d inf -1 -"], ["s go", "d stay"]),
    "must lie in",
)
forge(
    "V4",
    "one try too few",
    TRIES,
    value(1, "3/4", 1),
    steps(["s 1 3/4 try 2"], [], ["s try"]),
    "above the expectation",
    also="no progress",
)
forge(
    "V4",
    "the worst under one action",
    FARES,
    value(1, 1, 1) | WORST,
    steps(["s 1 1 - 2", WORST_Z[0]], [], ["s dear"]),
    "action dear",
)
forge("V5", "a loop with gain 0", IDLE, value(0, 1, 1), steps(["s 0 1 wait 2"], [], ["s wait"]), "no progress")
forge(
    "V5",
    "a loop that gains",
    ending("s up s 1 1"),
    value(0, 1, 1),
    steps(["s 0 1 up 3", "s 1 1 up 2"], [], ["s up"]),
    "no progress",
)
forge(
    "V5",
    "the worst may wait",
    IDLE,
    value(1, 1, 1) | WORST,
    steps(["s 1 1 - 2", WORST_Z[0]], [], ["s wait"]),
    "no progress",
)
forge(
    "V6",
    "a start below the floor",
    ending("s get z 1 1", floor=0),
    value(-1, 1, 1),
    steps(["s -1 1 get 2"], [], ["s get"]),
    "below the floor",
)
forge(
    "V7", "a step that ends too late", PAY, value(1, 0, 0), steps([], ["s 3/2 0 -"], ["s pay"]), "below the expectation"
)
forge("V7", "a better action", FARES, value(1, 0, 0), steps([], ["s 2 0 -"], ["s dear"]), "action cheap")
forge(
    "V7",
    "a ceiling that is too low",
    TRIES,
    wealth("7/8", "inf", "inf"),
    steps([], ["s inf 3/4 -"], ["s try"]),
    "before wealth inf",
)
forge(
    "V7",
    "just above the floor",
    ending("s get z 1 1", floor=0),
    value(0, 0, 0),
    steps([], ["s 1/2 0 -"], ["s get"]),
    "below the expectation",
)
forge(
    "V7",
    "the worst under a better action",
    FARES,
    value(1, 0, 0) | WORST,
    steps([WORST_Z[0]], ["s 2 0 cheap", WORST_Z[1]], ["s dear"]),
    "action cheap",
    form="The chance is right, but not its action.",
)
forge("Q1", "a step that reaches the probability", TRIES, wealth("1/2", 2, 2), TWO_TRIES, "must lie below")
AREA = {"kind": "curve", "state": "s", "area": "1/5"}
forge(
    "V8",
    "too small an area",
    TRIES,
    AREA | {"between": [0, 4]},
    TWO_TRIES,
    "more than 1/5",
    form="The area is the proof's own.",
)
forge("V8", "an area with no end", TRIES, AREA, TWO_TRIES, "the field between", form=SHAPE, stuck=True)
forge(
    "V8",
    "the worst curve",
    FARES,
    AREA | {"between": [0, 4]} | WORST,
    DEAREST,
    "the field between",
    form=UNDEFINED,
    stuck=True,
)
NEVER = wealth(1, "inf", "inf")
forge("V9", "a ceiling at the probability", TRAP, wealth("1/2", "inf", "inf"), TRAPPED, "do not show")
forge("V9", "a probability below 1", TRIES, wealth("7/8", "inf", "inf"), TWO_TRIES, "do not show")
forge("V9", "a state that is sure", PAY, NEVER, PAID, "do not show")
forge("V9", "a gap that is too small", PAY, NEVER, steps([], ["s 1 0 -"], ["s pay"]), "do not show")
TWICE = ending("s pay t 1 -1", "t pay z 1 -1")
forge(
    "V9",
    "a state that is not yet decided",
    TWICE,
    NEVER,
    steps([], ["s 2 0 -", "t 1 0 -"], ["s pay", "t pay"]),
    "do not show",
)
forge(
    "V9",
    "a gap below a sure state",
    TWICE,
    NEVER,
    steps(["t 1 1 pay 2"], ["s 2 0 -", "t 1 0 -"], ["s pay", "t pay"]),
    "do not show",
)
forge("V9", "a factor that shrinks", SHRINKING, NEVER, steps([], ["s 2 0 -"], ["s pay"]), "do not show")


def decaying(height, wealth=-1, **changes):
    return steps([], [f"s {wealth} {height} -"], ["s leave"], decay=DECAY | changes)


forge("V10", "too steep a decay", AHEAD, value(-2, 0, "1/9"), decaying("1/9", base=3), "must not rise")
forge("V10", "a step below the decay", AHEAD, value(-2, 0, "1/8"), decaying("1/8"), "below the expectation")
forge(
    "V10", "a step that reaches too far", AHEAD, value(-1, 0, "1/4"), decaying("1/4", "-1/2"), "below the expectation"
)
forge(
    "V10",
    "a weight below a win",
    AHEAD,
    value(-2, 0, "1/8"),
    decaying("1/8", weights={"s": "1/2", "z": "1/2"}),
    "must not rise",
)
forge(
    "V10",
    "a base below 1",
    PAY,
    value(2, 0, "1/2"),
    steps([], ["s 3 1/2 -"], ["s pay"], decay=DECAY | {"base": "1/2", "weights": {"s": 2, "z": 1}}),
    "at least 1",
)
forge(
    "V10",
    "a negative unit",
    PAY,
    value(2, 0, "1/2"),
    steps([], ["s 3 1/2 -"], ["s pay"], decay=DECAY | {"unit": -1, "weights": {"s": 2, "z": 1}}),
    "positive unit",
)
forge(
    "V10",
    "a negative weight",
    TRAP,
    value(1, 0, 0),
    steps([], ["s 2 0 -"], ["s go", "d stay"], decay=DECAY | {"base": 1, "weights": {"s": 0, "z": 1, "d": -1}}),
    "negative weight",
)
forge(
    "V10",
    "a debt that shrinks",
    ending("s get z 1 1", interest="1/4"),
    value(-4, 0, "1/8"),
    steps([], ["s -3 1/8 -"], ["s get"], decay=DECAY | {"weights": {"s": 2, "z": 1}}),
    "factors of 1",
)

forge("O1", "two rows", PAY, mean(-1, "pay"), totals("s -1 -1 pay 2", "s -1 -1 pay 2"), "at most one row", form=SHAPE)
forge(
    "O1",
    "a state left out",
    ending("s pay z 1 -1", "s get t 1 1", "t pay z 1 0"),
    mean(-1, "pay"),
    totals("s -1 -1 pay 2"),
    "lacks state t",
)
forge("O2", "a lower end that is too high", TRIES, mean_between(-1, 0, "try"), totals("s -1 0 try 2"), ">= -1")
forge("O2", "the worst under one action", FARES, mean(-1, "cheap") | WORST, totals("s -1 -1 cheap 2"), "action dear")
forge("O3", "waiting for ever", IDLE, mean(0, "wait"), totals("s 0 0 wait 2"), "lower rank")
forge("O3", "the worst may wait", IDLE, mean(-1, "pay") | WORST, totals("s -1 -1 pay 2"), "lower rank")
forge(
    "O3",
    "a run that may not end",
    TRAP,
    mean("-1/2", "go"),
    totals("s -1/2 -1/2 go 2", "d -inf -inf stay 0"),
    "finite means",
    stuck=True,
)
forge("O4", "a better action", FARES, mean(-2, "dear"), totals("s -2 -2 dear 2"), "<= -2")
forge("O4", "the worst is better", TRIES, mean(-3, "try") | WORST, totals("s -3 -3 try 2"), "<= -3")
forge("O5", "a way out", IDLE, mean("-inf", "wait"), totals("s -inf -inf wait 0"), "may lead away")
forge("O5", "a loop that is left in the end", TRIES, mean("-inf", "try"), totals("s -inf -inf try 0"), "may lead away")
BACK = ending("s go t 1 0", "t back s 1/2 0", "t back z 1/2 0")
forge(
    "O5", "a higher rank", BACK, mean("-inf", "go"), totals("s -inf -inf go 0", "t -inf -inf back 1"), "may lead away"
)
forge(
    "O5", "the worst must end too", FARES, mean("-inf", "dear") | WORST, totals("s -inf -inf dear 0"), "may lead away"
)
forge("O6", "another mean", PAY, mean(0, "pay"), totals("s -1 -1 pay 2"), "differs")
forge("O6", "an enclosure as a mean", PAY, mean(-2, "pay"), totals("s -2 -1 pay 2"), "differs")
forge(
    "O6",
    "another action",
    FARES,
    mean(-1, "dear"),
    totals("s -1 -1 cheap 2"),
    "differs",
    form="The mean is right, but not its action.",
)
forge("O6", "no row", PAY, {"kind": "mean", "states": {}}, totals("s -1 -1 pay 2"), "has no state", form=SHAPE)
forge("O7", "the mean as a tail", FORK, cvar("1/2", 0, -2, -2), totals("s -2 -2 go 2"), "only at risk 1", stuck=True)
forge(
    "O7",
    "minus infinity for a finite mean",
    FORK,
    cvar("1/2", 0, "-inf", "-inf"),
    totals("s -2 -2 go 2"),
    "-inf exactly if",
    also="only at risk 1",
    stuck=True,
)
forge(
    "O7",
    "a finite tail that never ends",
    TRAP,
    cvar(1, 0, -1, -1),
    totals("s -inf -inf go 1", "d -inf -inf stay 0"),
    "-inf exactly if",
    stuck=True,
)
forge("O7", "another mean", FORK, cvar(1, 0, -1, -1), totals("s -2 -2 go 2"), "only in")

HALF = cvar("1/2", 3, -3, -3)
forge(
    "U1",
    "a negative scale",
    FORK,
    cvar("1/2", 1, -9, 9),
    tables(["s -2 -2 go 2"], {"s": -1}, [], {}, scale=-1),
    "must be positive",
    form=SHAPE,
)
forge(
    "U1",
    "a negative unit",
    PAY,
    cvar("1/2", 1, -99, 99),
    tables(["s -1 -1 pay 2"], {"s": 1}, [], {}, unit=-1),
    "must be positive",
    form=SHAPE,
)
forge(
    "U1",
    "an entry after the end",
    FORK,
    HALF,
    SPLIT | {"at_most": SPLIT["at_most"] | {"": [0, []]}},
    "unknown field",
    form=SHAPE,
    stuck=True,
)
forge(
    "U1",
    "a fraction as a bend",
    FORK,
    HALF,
    changed(SPLIT, ("bends", "s"), "-1"),
    "must be an integer",
    form=SHAPE,
    stuck=True,
)
forge(
    "U2",
    "a bend that hides the risk",
    FORK,
    cvar("1/2", 2, -2, 0),
    tables(["s -2 -2 go 2"], {"s": -2}, [], {}),
    ">= -2",
)
forge(
    "U2",
    "gains rounded up for the lower end",
    FORK,
    cvar("1/2", 0, -2, 0),
    tables(["s -1 -1 go 2"], {"s": 0}, [], {}, unit=2),
    ">= -1",
)
forge(
    "U2",
    "an upper end for the gains as they are",
    FORK,
    cvar(1, 0, -9, 0),
    tables(["s -3 -2 go 2"], {"s": -1}, [], {}, unit=2),
    "<= -2",
    form="It is true, but the rows would not show it.",
)
forge(
    "U3",
    "an entry that says nothing",
    FORK,
    HALF,
    changed(SPLIT, ("at_least",), cells(["s 3 0 go 1", "s 1 -1 go 1"])),
    "must exceed",
    form=SHAPE,
)
RISKY = ending("s go z 1/2 0", "s go d 1/2 0", "d stay d 1 0", "s pay z 1 -1")
forge(
    "U3",
    "an entry that may not end",
    RISKY,
    cvar("1/2", 0, 0, 0),
    tables(["s -1 -1 pay 2", "d -inf -inf stay 0"], {"s": -1}, ["s 0 0 go 1"], {}),
    "finite means",
)
forge(
    "U3",
    "an amount above the mean's",
    FORK,
    HALF,
    changed(SPLIT, ("at_most", "s"), [2, ["-1/2", 0, 1]]),
    "exceeds what",
    form="It is true, but the plain bound would no longer hold.",
    also="only in",
)
forge(
    "U4",
    "an entry that is too high",
    TRIES,
    cvar("1/2", 2, -2, 0),
    changed(TWO_MORE, ("at_least",), cells(["s 2 0 try 1"])),
    "above the expectation",
)
forge(
    "U4",
    "a gain rounded up",
    FORK,
    cvar("1/2", 2, -2, 0),
    tables(["s -3 -1 go 2"], {"s": -1}, ["s 1 0 go 1"], {}, unit=2),
    "above the expectation",
)
forge(
    "U5",
    "waiting for ever",
    IDLE,
    cvar("1/2", 0, 0, 0),
    tables(["s -1 -1 pay 2"], {"s": -1}, ["s 0 0 wait 1"], {}),
    "no progress",
)
forge(
    "U6",
    "an amount that is too low",
    FORK,
    cvar("1/2", 1, -9, -3),
    changed(SPLIT, ("at_most", "s"), [2, [-1, "-1/2"]]) | {"at_least": []},
    "below the expectation",
    form="The claim is true, but not the amount.",
)
forge(
    "U6",
    "a better action",
    FARES,
    cvar("1/2", 0, -9, -2),
    tables(["s -1 -1 cheap 2"], {"s": -1}, [], {"s": [1, [-1]]}),
    "action cheap",
)
forge("U7", "too high a lower end", TRIES, cvar("1/2", 2, "-5/2", -2), TWO_MORE, "only in")
forge("U7", "too low an upper end", TRIES, cvar("1/2", 2, -4, "-7/2"), TWO_MORE, "only in")
forge(
    "U7",
    "a row that stops too early",
    FORK,
    cvar("1/2", 1, -9, -3),
    tables(["s -2 -2 go 2"], {"s": -1}, [], {"s": [0, [-2]]}),
    "only in",
    form="The claim is true, but the row does not show it.",
)

NOTHING = {"bits": 6, "lower": [], "upper": []}
ENTROPIC = {"kind": "erm", "state": "s", "aversion": 1, "lower": 0, "upper": 0}
forge(
    "X1",
    "rows for runs that must end",
    IDLE,
    ENTROPIC,
    NOTHING,
    "entropic rows",
    form=UNDEFINED,
    stuck=True,
)
forge(
    "X1",
    "rows for the worst",
    CHOICE,
    ENTROPIC | WORST,
    NOTHING,
    "entropic rows",
    form=UNDEFINED,
    also="no first row|do not give",
)
forge(
    "X1",
    "a terminal gain at a horizon",
    ZERO | {"terminal": {"s": 1}},
    ENTROPIC | {"horizon": 1},
    NOTHING,
    "entropic rows",
    form=UNDEFINED,
    also="no first row|do not give",
)
