"""Entropic certificates by hand. Interest is 2 unless said, so a row has half the return, at twice the aversion."""

from tests.checker.building import CHOICE, COIN, GAIN, UNDISCOUNTED, certificate, several
from tests.checker.played import DRAW, LATE, PAIR, START, TWO, UNDER


def erm(aversion, lower, upper, **more):
    return {"kind": "erm", "state": "s", "aversion": aversion, "lower": lower, "upper": upper} | more


def evar(risk, lower, upper, **more):
    return {"kind": "evar", "state": "s", "risk": risk, "lower": lower, "upper": upper} | more


def is_entropic(data):
    return isinstance(data.get("proof"), dict) and "bits" in data["proof"]


def row(aversion, later, entries, first=True):
    """The entries are "state value" in an upper row, and "state value action" in a lower one, with commas between."""
    cells = [entry.split() for entry in entries.split(",")]
    actions = {"actions": {state: action for state, _, action in cells}} if len(cells[0]) == 3 else {}
    return {"aversion": aversion, "first": first, "next": later, "values": {c[0]: c[1] for c in cells}} | actions


def inner(*fields):
    return row(*fields, first=False)


def rows(lower, upper, bits=30):
    return {"bits": bits, "lower": lower, "upper": upper}


def said(what, steps, ends, place="state s", first="undiscounted"):
    name = {"erm": "risk measure at aversion", "evar": "value-at-risk at risk"}[what.split()[0]]
    rewards = f"the first {steps} rewards" if steps else "all rewards"
    return (
        f"The best entropic {name} {what.split()[1]} of the return from {place} ({rewards}, the first {first}) {ends}."
    )


WORST, FAIR = row(None, 1, "s -1 toss"), row(0, 1, "s 0")  # The sure return of COIN, and its mean.
WORST_ONCE, FAIR_ONCE = row(None, 0, "s -1/2 toss"), row(0, 0, "s 0")  # The same for one toss.
# One toss has ERM(a) = -ln(cosh a)/a. That is -0.4337... at 1, -0.6625... at 2, and -0.8267... at 4.
TOSS = certificate(
    COIN, erm(1, "-11/25", "-43/100", horizon=1), rows([row(2, 0, "s -11/50 toss")], [row(2, 0, "s -43/200")])
)
# Its EVaR at 3/4 is -0.7195..., at an aversion near 0.9.
TOSSES = [FAIR_ONCE, row(1, 0, "s -3/25"), row(2, 0, "s -27/125"), row(4, 0, "s -33/100"), row(8, 0, "s -41/100")]
TAIL_OF_TOSS = certificate(
    COIN, evar("3/4", "-73/100", "-14/25", horizon=1), rows([row(2, 0, "s -217/1000 toss")], TOSSES[:4])
)
# For ever, ERM(1) is -ln(sinh(2)/2) = -0.595... The lower chain keeps its aversion from the second step on.
ENDLESS = certificate(
    COIN,
    erm(1, "-7/10", "-43/100"),
    rows([inner(1, 1, "s -1/4 toss"), row(2, 1, "s -7/20 toss")], [inner(0, 1, "s 0"), row(2, 1, "s -43/200")]),
)
STEADY = rows([row(None, 1, "s 1 stay")], [row(0, 1, "s 1")])  # Of GAIN.

ENTROPIC = {
    "erm of one toss": (TOSS, f"{TWO}:\n" + said("erm 1", 1, "lies in [-11/25, -43/100]")),
    "evar of one toss": (TAIL_OF_TOSS, f"{TWO}:\n" + said("evar 3/4", 1, "lies in [-73/100, -14/25]")),
    "erm for ever": (ENDLESS, f"{TWO}:\n" + said("erm 1", None, "lies in [-7/10, -43/100]")),
    "entropic measures of a sure return": (
        certificate(GAIN, several(erm(7, 2, 2), evar("1/9", 1, 1, discount_first=True)), STEADY),
        f"{TWO}:\n"
        + said("erm 7", None, "is exactly 2")
        + "\n"
        + said("evar 1/9", None, "is exactly 1", first="discounted too"),
    ),
    "evar at risk 1 is the mean": (
        certificate(COIN, evar(1, 0, 0), rows([row(0, 1, "s 0 toss")], [FAIR])),
        f"{TWO}:\n" + said("evar 1", None, "is exactly 0"),
    ),
    "erm with a long horizon, whose rest is bounded": (
        certificate(
            GAIN,
            erm(1, "3/2", 2, horizon=1000),
            rows(
                [inner(None, 1, "s 0 stay"), inner(None, 1, "s 1/2 stay"), row(None, 2, "s 3/4 stay")],
                [row(0, 1, "s 1")],
            ),
        ),
        f"{TWO}:\n" + said("erm 1", 1000, "lies in [3/2, 2]"),
    ),
    "erm with no discount": (
        certificate(
            UNDISCOUNTED,
            erm(1, 2, 2, horizon=2),
            rows([inner(None, 0, "s 1 stay"), row(None, 1, "s 2 stay")], [inner(1, 0, "s 1"), row(1, 1, "s 2")]),
        ),
        "With interest factor 1:\n" + said("erm 1", 2, "is exactly 2"),
    ),
    "erm under a policy": (
        certificate(
            CHOICE, erm(1, -2, -2, policy={"s": {"bad": 1}}), rows([row(None, 1, "s -1 bad")], [row(0, 1, "s -1")])
        ),
        TWO + UNDER("policy") + said("erm 1", None, "is exactly -2"),
    ),
}
# The draw earns 1 with chance 1/4, and else 3. So ERM(1) is 1 - ln(1/4 + 3/(4e**2)) = 2.045...
DRAWN_ONCE = certificate(
    PAIR,
    erm(1, "51/25", "41/20", state="start", start=DRAW, horizon=1),
    rows(
        [inner(None, 0, "0:a@ 1/2 stay, 0:b@ 3/2 stay"), row(2, 1, "start 51/50 draw")],
        [inner(2, 0, "0:a@ 1/2, 0:b@ 3/2"), row(2, 1, "start 41/40")],
    ),
)
ENTROPIC |= {
    "erm from a random start": (
        DRAWN_ONCE,
        f"{TWO}:\n" + said("erm 1", 1, "lies in [51/25, 41/20]", "the random start") + START,
    ),
    "evar under a schedule": (
        certificate(
            CHOICE,
            evar("1/2", 0, 0, schedule=LATE),
            rows([row(None, 1, "s@0 0 bad, s@1 1 good")], [row(0, 1, "s@0 0, s@1 1")]),
        ),
        TWO + UNDER("schedule") + said("evar 1/2", None, "is exactly 0"),
    ),
}
