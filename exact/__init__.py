"""Certified minimum wealth and value-at-risk for Markov decision processes with interest.

>>> import exact
>>> model = exact.load("example:running")
>>> result = exact.wealth(model, "s0", prob="0.1")
>>> print(result, "by", result.strategy.action("s0", result.upper))
W(s0, 0.1) = -10.5 by invest
"""

import importlib
from typing import TYPE_CHECKING, Any

from proofs_check import limits

from .budget import Budget, OutOfBudget
from .certificate import Certificate
from .errors import InputError
from .fixed_points.certified import Bounds
from .formats import load
from .model import Controller, Model
from .queries import bounds, curve, cvar, cvar_curve, erm, evar, mean, model_check, sure, threshold, value, var, wealth
from .results.answers import Decision, Means, Result
from .results.frames import from_dataframe, to_dataframe
from .results.properties import PropertyResult
from .results.risk_curve import RiskCurve
from .results.strategy import Strategy, StrategyTable
from .results.value_curve import ValueCurve

if TYPE_CHECKING:
    from . import games, plot
    from .crosscheck import Comparison, Hint, Verdict, compare
    from .results.simulation import Simulation, simulate

__all__ = [
    "Bounds",
    "Budget",
    "Certificate",
    "Comparison",
    "Controller",
    "Decision",
    "Hint",
    "InputError",
    "Means",
    "Model",
    "OutOfBudget",
    "PropertyResult",
    "Result",
    "RiskCurve",
    "Simulation",
    "Strategy",
    "StrategyTable",
    "ValueCurve",
    "Verdict",
    "bounds",
    "compare",
    "curve",
    "cvar",
    "cvar_curve",
    "erm",
    "evar",
    "from_dataframe",
    "games",
    "limits",
    "load",
    "mean",
    "model_check",
    "plot",
    "simulate",
    "sure",
    "threshold",
    "to_dataframe",
    "value",
    "var",
    "wealth",
]

# Imported on first use, so that a short command starts fast.
_LATER = dict.fromkeys(["Comparison", "Hint", "Verdict", "compare"], ".crosscheck")
_LATER |= dict.fromkeys(["Simulation", "simulate"], ".results.simulation")


def __getattr__(name: str) -> Any:
    if name in ("games", "plot"):
        return importlib.import_module(f".{name}", __name__)
    if name not in _LATER:
        raise AttributeError(f"module 'exact' has no attribute {name!r}")
    return getattr(importlib.import_module(_LATER[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
