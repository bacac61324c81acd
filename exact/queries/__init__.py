"""One `Question`, and one way from it to a result.

``question``     what was asked; ``rows`` reads one from a table
``answering``    search, certify, check; ``sharing`` does so for many questions at once
``solving``      the questions that need no search
``solvency``     the public functions about wealth, and ``returns`` those about returns
``entropic``     those about entropic risk
``properties``   a model checker's property as such a question
"""

from .entropic import erm, evar
from .properties import model_check
from .returns import cvar, cvar_curve, mean, threshold, var
from .solvency import bounds, curve, sure, value, wealth

__all__ = [
    "bounds",
    "curve",
    "cvar",
    "cvar_curve",
    "erm",
    "evar",
    "mean",
    "model_check",
    "sure",
    "threshold",
    "value",
    "var",
    "wealth",
]
