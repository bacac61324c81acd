"""The table of outcomes: its validation, the chain that a policy makes of it, and the layers of a horizon.

Users hold a `Model`. Other packages work with its `Arena`, whose `Stopping` says when a run stops and who wins.
"""

from proofs_check.model import Outcome

from .arena import Arena, Outcomes
from .chain import Chain, under_policy
from .memory import Controller
from .model import Model, arena_of, negated, with_gains
from .names import ByName, Name, as_name, find_name
from .policy import Policy
from .stopping import Stopping
from .validation import ENTRIES, Row

__all__ = [
    "ENTRIES",
    "Arena",
    "ByName",
    "Chain",
    "Controller",
    "Model",
    "Name",
    "Outcome",
    "Outcomes",
    "Policy",
    "Row",
    "Stopping",
    "arena_of",
    "as_name",
    "find_name",
    "negated",
    "under_policy",
    "with_gains",
]
