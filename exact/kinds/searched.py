"""The kinds that a search encloses. Those about a return are those about wealth, seen through a negative scale."""

from functools import partial

from gmpy2 import mpq

from ..certificate import Json
from ..certificate.claims import Enclosed
from ..goals import AreaGoal, Enough, Goal, Proved, ShortfallGoal, ValueGoal, WealthGoal
from ..numbers import is_finite, rational, read_probability, read_risk, read_share, scaled
from .kind import Asked, Axes, Column, Level, Searched, Words


class Quantile(Searched):
    """The least wealth, or the largest return, that is safe with some probability."""

    def prob(self, level: mpq) -> mpq:
        """The probability of solvency. A return is asked at the risk of falling short."""
        return 1 - level if self.of_return else level

    def goal(self, asked: Asked, enough: Enough | None) -> Goal:
        tol, judge = in_wealth(asked, enough)
        return WealthGoal(
            state=asked.state,
            prob=self.prob(asked.level),
            tol=tol,
            enough=judge,
            minds_mean=self.of_return and not enough,
        )

    def answer(self, asked: Asked, proved: Proved) -> Json:
        return as_return(asked, proved) if self.of_return else _ends(proved.lower, proved.upper)

    def start(self, claim: Enclosed, scale: mpq) -> mpq | None:
        enough = claim.lower if scale < 0 else claim.upper
        return enough / scale if is_finite(enough) else None

    def company(self, asked: Asked) -> str:
        return "sure" if self.prob(asked.level) == 1 else "quantile"  # Curves cannot prove W(s, 1).


class Probability(Searched):
    """The best chance to stay solvent from some wealth, or to reach some return."""

    def goal(self, asked: Asked, enough: Enough | None) -> Goal:
        wealth = asked.level / asked.scale
        return ValueGoal(state=asked.state, wealth=wealth, tol=asked.tol, slack=asked.slack, enough=enough)

    def answer(self, asked: Asked, proved: Proved) -> Json:
        slack = {"slack": str(asked.slack)} if asked.slack is not None and proved.met else {}
        return slack | _ends(proved.lower, proved.upper)

    def start(self, claim: Enclosed, scale: mpq) -> mpq:
        return claim.level / scale

    def company(self, asked: Asked) -> str:
        return "probability"


class TailMean(Searched):
    """The mean of the worst share of returns."""

    def goal(self, asked: Asked, enough: Enough | None) -> Goal:
        tol, judge = in_wealth(asked, enough)
        return ShortfallGoal(
            state=asked.state, risk=asked.level, tol=tol, enough=judge, minds_mean=self.of_return and not enough
        )

    def answer(self, asked: Asked, proved: Proved) -> Json:
        return {"wealth": str(proved.attained)} | as_return(asked, proved)

    def start(self, claim: Enclosed, scale: mpq) -> mpq | None:
        return claim.wealth if is_finite(claim.lower) else None

    def company(self, asked: Asked) -> str:
        return "shortfall"


class Area(Searched):
    """All of Val, between two curves. Its number is the area between them."""

    def goal(self, asked: Asked, enough: Enough | None) -> Goal:
        return AreaGoal(state=asked.state, tol=asked.tol)

    def answer(self, asked: Asked, proved: Proved) -> Json:
        return {"area": str(proved.upper)} | ({"between": list(map(str, proved.span))} if proved.span else {})

    def start(self, claim: Enclosed, scale: mpq) -> None:
        return None

    def company(self, asked: Asked) -> str:
        return "area"


def in_wealth(asked: Asked, enough: Enough | None) -> tuple[mpq, Enough | None]:
    """A tolerance and a judge of amounts of money, as they apply to wealths."""
    scale = asked.scale
    return asked.tol / abs(scale), enough and (
        lambda lower, upper: enough(*sorted([scaled(lower, scale), scaled(upper, scale)]))
    )


def as_return(asked: Asked, proved: Proved) -> Json:
    short = proved.shortened(-asked.scale)
    return _ends(scaled(short.upper, asked.scale), scaled(short.lower, asked.scale))


def _ends(lower: mpq, upper: mpq) -> Json:
    return {"lower": str(lower), "upper": str(upper)}


WEALTH = Quantile(
    name="wealth",
    level=Level("prob", "the probability", read_probability, "probability"),
    of_return=False,
    needs_plain=False,
    takes=("tol", "horizon", "worst"),
    unit="money",
    words=Words(
        "W(%(state)s, %(level)s)",
        "W%(mark)s(%(state)s, %(level)s%(terms)s)",
        "the least wealth that keeps %(place)s solvent with probability at least $%(level)s$ %(is)s",
    ),
    column=Column(
        "W at %(level)s", "$W(%(level)s)$", -1, Axes("probability of solvency", "least wealth", of_risks=False)
    ),
)
VALUE = Probability(
    name="value",
    level=Level("wealth", "the wealth", partial(rational, what="The wealth"), "money"),
    of_return=False,
    needs_plain=False,
    takes=("tol", "slack", "horizon", "worst"),
    unit="probability",
    words=Words(
        "Val(%(state)s, %(level)s)",
        r"\mathrm{Val}%(mark)s(%(state)s, %(level)s%(terms)s)",
        "the %(best)sprobability of solvency from %(place)s with wealth $%(level)s$ %(is)s",
    ),
    column=Column(
        "Val at %(level)s", r"$\mathrm{Val}(%(level)s)$", 1, Axes("wealth", "probability of solvency", of_risks=False)
    ),
)
VAR = Quantile(
    name="var",
    level=Level("risk", "the risk", read_risk, "probability"),
    of_return=True,
    needs_plain=True,
    takes=("tol", "horizon", "worst"),
    unit="money",
    words=Words(
        "VaR(%(state)s, %(level)s)",
        r"\mathrm{VaR}%(mark)s_{%(level)s}(%(sum)s \mid %(state)s)",
        "the %(best)svalue-at-risk at risk $%(level)s$ of %(return)s %(is)s",
    ),
    column=Column("VaR at %(level)s", r"$\mathrm{VaR}_{%(level)s}$", 1, Axes("risk", "value-at-risk", of_risks=True)),
)
CVAR = TailMean(
    name="cvar",
    level=Level("risk", "the risk", read_share, "probability"),
    of_return=True,
    needs_plain=True,
    takes=("tol", "horizon"),
    unit="money",
    words=Words(
        "CVaR(%(state)s, %(level)s)",
        r"\mathrm{CVaR}%(mark)s_{%(level)s}(%(sum)s \mid %(state)s)",
        "the %(best)sconditional value-at-risk at risk $%(level)s$ of %(return)s %(is)s",
    ),
    column=Column(
        "CVaR at %(level)s", r"$\mathrm{CVaR}_{%(level)s}$", 1, Axes("risk", "conditional value-at-risk", of_risks=True)
    ),
)
THRESHOLD = Probability(
    name="threshold",
    level=Level("threshold", "the threshold", partial(rational, what="The threshold"), "money"),
    of_return=True,
    needs_plain=True,
    takes=("tol", "horizon", "worst"),
    unit="probability",
    words=Words(
        "P(return from %(state)s >= %(level)s)",
        r"%(max)s\Pr%(mark)s(%(sum)s \geq %(level)s \mid %(state)s)",
        "the %(best)sprobability that %(return)s is at least $%(level)s$ %(is)s",
    ),
    column=Column(
        "Pr(return >= %(level)s)",
        r"$\Pr(R \geq %(level)s)$",
        1,
        Axes("threshold", "probability of reaching it", of_risks=False),
    ),
)
CURVE = Area(
    name="curve",
    level=None,
    of_return=False,
    needs_plain=False,
    takes=("tol", "horizon"),
    unit="money",
    words=Words(
        "area(%(state)s)",
        r"\mathrm{area}(\mathrm{Val}%(mark)s(%(state)s, \cdot%(terms)s))",
        r"$\mathrm{Val}%(mark)s(%(state)s, \cdot%(terms)s)$ lies between two curves that enclose an area of at most"
        " $%(upper)s$",
    ),
    column=None,
)
