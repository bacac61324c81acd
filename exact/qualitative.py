"""The qualitative problem, under the name that the manual gives it: `sure` and its `Decision`."""

from .queries import sure
from .results.answers import Decision

__all__ = ["Decision", "sure"]
