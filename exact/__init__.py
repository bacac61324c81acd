"""Certified minimum wealth and value-at-risk for Markov decision processes with interest.

>>> import exact
>>> model = exact.load("example:running")
>>> result = exact.wealth(model, "s0", prob="0.1")
>>> print(result, "by", result.strategy.action("s0", result.upper))
W(s0, 0.1) = -10.5 by invest
"""

from proofs_check import limits

from .budget import Budget, OutOfBudget
from .certificate import Certificate
from .crosscheck import Comparison, Hint, Verdict, compare
from .errors import InputError
from .expectation import Means, mean
from .formats import load
from .model import Model
from .queries import bounds, threshold, value, var, wealth
from .results import Bounds, Result
from .strategy import Strategy

__all__ = [
    "Bounds",
    "Budget",
    "Certificate",
    "Comparison",
    "Hint",
    "InputError",
    "Means",
    "Model",
    "OutOfBudget",
    "Result",
    "Strategy",
    "Verdict",
    "bounds",
    "compare",
    "limits",
    "load",
    "mean",
    "threshold",
    "value",
    "var",
    "wealth",
]
