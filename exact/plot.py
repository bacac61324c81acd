"""Pictures. They need the plot extra, which is loaded only when one is drawn.

Each function returns a matplotlib ``Axes``. All but `batch` draw on one that they are given, or else on a new figure.
"""

from .report.plots.batch import batch
from .report.plots.canvas import save
from .report.plots.curve import value, var, wealth
from .report.plots.entropic import erm, evar
from .report.plots.graph import graph, unfolding
from .report.plots.paths import paths
from .report.plots.risk import cvar
from .report.plots.strategy import strategy

__all__ = ["batch", "cvar", "erm", "evar", "graph", "paths", "save", "strategy", "unfolding", "value", "var", "wealth"]
