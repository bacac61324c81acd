"""One `Question`, and one way from it to a result.

``question``     what was asked; ``rows`` reads one from a table
``answering``    search, certify, check; ``sharing`` does so for many questions at once
``solving``      the questions that need no search
``solvency``     the public functions about wealth, and ``returns`` those about returns
``entropic``     those about entropic risk
"""

from .entropic import erm, evar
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
    "sure",
    "threshold",
    "value",
    "var",
    "wealth",
]
