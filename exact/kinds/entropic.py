"""The entropic risk measure, and the entropic value-at-risk. Their strategy reads the step, and no wealth."""

from typing import Any

from gmpy2 import mpq

from ..certificate import Json
from ..certificate.claims import Enclosed
from ..goals import Enough, EntropicGoal, Goal, Proved
from ..numbers import OutOfRange, brief, rational, read_share
from .kind import Asked, Axes, Column, Level, Searched, Words
from .searched import as_return, in_wealth


def read_aversion(value: Any) -> mpq:
    """Per unit of return."""
    if (number := rational(value, "The aversion")) <= 0:
        advice = "A negative one seeks risk, which is not supported." if number else "Its limit at 0 is the mean."
        raise OutOfRange(f"The aversion must be positive, as in 0.1, but is {brief(number)}. {advice}", number)
    return number


class Entropic(Searched):
    """Minus the logarithm of an exponential moment, at one aversion or at the best one for a risk."""

    def goal(self, asked: Asked, enough: Enough | None) -> Goal:
        tol, judge = in_wealth(asked, enough)
        aversion, risk = (asked.level * abs(asked.scale), mpq(0)) if self is ERM else (mpq(0), asked.level)
        return EntropicGoal(state=asked.state, aversion=aversion, risk=risk, tol=tol, enough=judge)

    def answer(self, asked: Asked, proved: Proved) -> Json:
        return as_return(asked, proved)

    def start(self, claim: Enclosed, scale: mpq) -> mpq:
        return mpq(0)  # Any other would do as well.

    def company(self, asked: Asked) -> str:
        return self.name


ERM = Entropic(
    name="erm",
    level=Level("aversion", "the aversion", read_aversion, "per money"),
    of_return=True,
    needs_plain=True,
    takes=("tol", "horizon"),
    unit="money",
    words=Words(
        "ERM(%(state)s, %(level)s)",
        r"\mathrm{ERM}%(mark)s_{%(level)s}(%(sum)s \mid %(state)s)",
        "the %(best)sentropic risk measure at aversion $%(level)s$ of %(return)s %(is)s",
    ),
    column=Column(
        "ERM at %(level)s", r"$\mathrm{ERM}_{%(level)s}$", 1, Axes("aversion", "entropic risk measure", of_risks=True)
    ),
)
EVAR = Entropic(
    name="evar",
    level=Level("risk", "the risk", read_share, "probability"),
    of_return=True,
    needs_plain=True,
    takes=("tol", "horizon"),
    unit="money",
    words=Words(
        "EVaR(%(state)s, %(level)s)",
        r"\mathrm{EVaR}%(mark)s_{%(level)s}(%(sum)s \mid %(state)s)",
        "the %(best)sentropic value-at-risk at risk $%(level)s$ of %(return)s %(is)s",
    ),
    column=Column(
        "EVaR at %(level)s", r"$\mathrm{EVaR}_{%(level)s}$", 1, Axes("risk", "entropic value-at-risk", of_risks=True)
    ),
)
