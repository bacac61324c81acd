"""Verdicts on another program's numbers, and the conventions that may explain the refuted ones."""

from .comparison import compare
from .verdicts import Comparison, Hint, Verdict

__all__ = ["Comparison", "Hint", "Verdict", "compare"]
