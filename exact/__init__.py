"""Certified minimum wealth and value-at-risk for Markov decision processes with interest.

>>> import exact
>>> model = exact.load("example:running")
>>> result = exact.wealth(model, "s0", prob="0.1")
>>> print(result, "by", result.strategy.action("s0", result.upper))
W(s0, 0.1) = -10.5 by invest
"""

from proofs_check import limits

from . import games, plot
from .budget import Budget, OutOfBudget
from .certificate import Certificate
from .crosscheck import Comparison, Hint, Verdict, compare
from .errors import InputError
from .expectation import Means, mean
from .formats import load
from .model import Model
from .qualitative import Decision, sure
from .queries import bounds, threshold, value, var, wealth
from .results import Bounds, Result
from .simulation import Simulation, simulate
from .strategy import Strategy, StrategyTable
from .value_curve import ValueCurve, curve

__all__ = [
    "Bounds",
    "Budget",
    "Certificate",
    "Comparison",
    "Decision",
    "Hint",
    "InputError",
    "Means",
    "Model",
    "OutOfBudget",
    "Result",
    "Simulation",
    "Strategy",
    "StrategyTable",
    "ValueCurve",
    "Verdict",
    "bounds",
    "compare",
    "curve",
    "games",
    "limits",
    "load",
    "mean",
    "plot",
    "simulate",
    "sure",
    "threshold",
    "value",
    "var",
    "wealth",
]
