"""The forgeries of the entropic rules, as arguments for `forgeries.forge`."""

from tests.checker.building import (
    CHOICE,
    COIN,
    GAIN,
    LINE,
    LOSS,
    ONCE,
    certificate,
    changed,
    model,
    several,
    var,
)
from tests.checker.played import DRAW, PAIR
from tests.checker.rows import (
    FAIR,
    FAIR_ONCE,
    STEADY,
    TOSS,
    TOSSES,
    WORST,
    WORST_ONCE,
    erm,
    evar,
    inner,
    row,
    rows,
)

FORGED_ROWS = []
SHAPE = "It is a rule of form."
MEANINGLESS = "The statement has no meaning."


def forge(rule, name, about, claim, proof, objection, **options):
    FORGED_ROWS.append(((rule, name, certificate(about, claim, proof), objection), options))


def once(claim):
    return claim | {"horizon": 1}


FORGED_ROWS.append(
    (("F2", "erm in the second format", TOSS | {"format": "exact-solvency/2"}, "knows only"), {"form": SHAPE})
)
forge("M5", "erm with a floor", GAIN | {"floor": 0}, erm(1, 2, 2), STEADY, "^a return needs", form=MEANINGLESS)
forge("X1", "too few bits", GAIN, erm(1, 2, 2), STEADY | {"bits": 5}, "bits must", form=SHAPE)
forge("X1", "curves for erm", COIN, erm(1, 0, 0), LINE, "by rows", also="no rule", stuck=True)
forge(
    "X1", "rows for var", GAIN, several(erm(1, 2, 2), var("1/2", 3, 3)), STEADY, "by rows", also="lower end", stuck=True
)

forge(
    "X2",
    "a negative aversion",  # It would let a row read any larger one, and Jensen's inequality would point the other way.
    COIN,
    once(erm(1, -1, "-1/2")),
    rows([WORST_ONCE], [row(-2, 0, "s -1/4")]),
    "from 0 on",
    also="wrong side",
)
forge(
    "X2",
    "a later row as the next",
    GAIN,
    erm(1, 2, 2),
    changed(STEADY, ("upper", 0, "next"), 2),
    "a next row from",
    form=SHAPE,
    stuck=True,
)
forge(
    "X2",
    "an infinite upper aversion",
    COIN,
    erm(1, -2, -2),
    rows([WORST], [row(None, 1, "s -1")]),
    "must be a rational",
    stuck=True,
)
forge("X3", "gains after the horizon", GAIN, once(erm(1, 2, 2)), STEADY, "also bound a return of 0")
forge(
    "X3",
    "losses after the horizon",
    LOSS,
    once(erm(1, -2, -2)),
    rows([row(None, 1, "s -1 stay")], [row(0, 1, "s -1")]),
    "also bound a return of 0",
)
SHORT = rows([row(None, 0, "s 1/2 stay")], [row(0, 0, "s 1/2")])  # One step of GAIN.
forge("X4", "a step too few", GAIN, erm(1, 1, 1, horizon=2), SHORT, "number of steps")
forge("X4", "a chain that ends, and no horizon", GAIN, erm(1, 1, 1), SHORT, "number of steps")
for name, chain in {
    "a step too many": [inner(None, 0, "s 1/2 stay"), row(None, 1, "s 3/4 stay")],
    "a loop that comes too late": [
        inner(None, 1, "s 0 stay"),
        inner(None, 1, "s 1/2 stay"),
        row(None, 2, "s 3/4 stay"),
    ],
}.items():
    forge("X4", name, GAIN, once(erm(1, "3/2", 2)), rows(chain, STEADY["upper"]), "number of steps")
forge(
    "X4",
    "a draw that is counted as a step",
    PAIR,
    once(erm(1, 0, 0, state="start", start=DRAW)),
    rows([row(None, 0, "start 0 draw")], [row(0, 0, "start 0")]),
    "number of steps",
)

forge(
    "X5",
    "an upper aversion that is not discounted",  # The nested measure, -0.867..., where ERM is -0.595...
    COIN,
    erm(1, -2, "-43/50"),
    rows([WORST], [row(2, 1, "s -43/100")]),
    "wrong side",
)
forge(
    "X5",
    "a lower row that reads the mean",
    COIN,
    erm(1, "-11/25", 0),
    rows([inner(0, 1, "s 0 toss"), row(2, 1, "s -11/50 toss")], [FAIR]),
    "wrong side",
)
forge(
    "X5",
    "a sure return that reads a finite aversion",
    COIN,
    erm(1000, "-3/2", 0),
    rows([inner(2, 1, "s -1/2 toss"), row(None, 1, "s -3/4 toss")], [FAIR]),
    "wrong side",
)
forge(
    "X5",
    "a draw that discounts the aversion",
    COIN,
    once(erm(1, "-1/4", 0, state="start", start={"s": 1})),
    rows([inner(1, 0, "0:s@ -1/8 toss"), row(2, 1, "start -1/8 draw")], [inner(0, 0, "0:s@ 0"), row(0, 1, "start 0")]),
    "wrong side",
)

FAILS = "fails under action"
forge(
    "X6",
    "a lower value too high",
    COIN,
    once(erm(1, "-43/100", 0)),
    rows([row(2, 0, "s -43/200 toss")], [FAIR_ONCE]),
    FAILS,
)
forge(
    "X6", "an upper value too low", COIN, once(erm(1, -1, "-11/25")), rows([WORST_ONCE], [row(2, 0, "s -11/50")]), FAILS
)
forge("X6", "the mean as a lower value", COIN, once(erm(1, 0, 0)), rows([row(2, 0, "s 0 toss")], [FAIR_ONCE]), FAILS)
forge("X6", "the mean as a sure return", COIN, erm(1, 0, 0), rows([row(None, 1, "s 0 toss")], [FAIR]), FAILS)
forge("X6", "a lower mean too high", COIN, evar(1, "1/50", 1), rows([row(0, 1, "s 1/100 toss")], [FAIR]), FAILS)
forge("X6", "an upper mean too low", COIN, evar(1, -2, "-1/50"), rows([WORST], [row(0, 1, "s -1/100")]), FAILS)
forge(
    "X6",
    "an upper row for the worse action",
    CHOICE,
    erm(1, -2, -2),
    rows([row(None, 1, "s -1 bad")], [row(0, 1, "s -1")]),
    FAILS,
)
forge(
    "X6",
    "a disaster whose exponential is beyond the bits",
    model(f"s go s 1/{10**12} -1000", f"s go s {10**12 - 1}/{10**12} 1"),
    once(erm(1, 0, 1)),
    rows([row(2, 0, "s 0 go")], [row(0, 0, "s 1/2")]),
    FAILS,
)
forge(
    "X6",
    "a next row without a next state",
    ONCE,
    erm(1, 1, 1),
    rows([row(None, 1, "s 1/2 toss")], [row(0, 1, "s 0, z 0")]),
    "lacks a state",
)

LOWER_END, UPPER_END = "gives the lower end", "give the upper end"
forge("X7", "an aversion of 0", GAIN, erm(0, 2, 2), STEADY, "must be positive", form=MEANINGLESS)
forge("X7", "a lower row of less aversion", COIN, once(erm(2, "-11/25", 0)), TOSS["proof"], LOWER_END)
forge("X7", "an upper row of more aversion", COIN, once(erm("1/2", -1, "-43/100")), TOSS["proof"], UPPER_END)
forge("X7", "a lower end above the row", COIN, once(erm(1, "-43/100", 0)), TOSS["proof"], LOWER_END)
forge("X7", "an upper end below the row", COIN, once(erm(1, -1, "-11/25")), TOSS["proof"], UPPER_END)
forge(
    "X7",
    "a row that is no first one",
    GAIN,
    erm(1, 1, 1),
    rows(STEADY["lower"], [inner(0, 0, "s 1/2")]),
    UPPER_END,
)

forge("X8", "a risk of 0", GAIN, evar(0, 2, 2), STEADY, "must lie in", form=MEANINGLESS)
forge("X8", "a risk above 1", GAIN, evar("3/2", 2, 2), STEADY, "must lie in", form=MEANINGLESS)
forge("X8", "no logarithm", COIN, once(evar("3/4", "-11/25", 0)), rows(TOSS["proof"]["lower"], TOSSES), LOWER_END)
forge("X8", "the mean at a risk below 1", COIN, evar("3/4", 0, 0), rows([row(0, 1, "s 0 toss")], [FAIR]), LOWER_END)

# At risk 3/4 one toss has -0.7195..., and the aversions 1/2, 2 and 4 alone would give -0.8063...
forge(
    "X9",
    "a peak between two aversions",
    COIN,
    once(evar("3/4", -1, "-4/5")),
    rows([WORST_ONCE], [*TOSSES[:2], *TOSSES[3:]]),
    UPPER_END,
)
forge("X9", "a peak before the first", COIN, once(evar("3/4", -1, "-4/5")), rows([WORST_ONCE], TOSSES[4:]), UPPER_END)
forge(
    "X9",
    "a peak after the last",
    COIN,
    once(evar("3/4", -1, "-4/5")),
    rows([WORST_ONCE], [FAIR_ONCE, row("1/2", 0, "s -3/50")]),
    UPPER_END,
)
forge(
    "X9",
    "an exponent that is rounded up",
    COIN,
    once(evar(1, -1, "-1/1000")),
    rows([WORST_ONCE], [FAIR_ONCE, row(2, 0, "s -1/10")], 6),
    UPPER_END,
)
forge("X9", "no upper row", COIN, once(evar("3/4", -1, -1)), rows([WORST_ONCE], []), UPPER_END)
