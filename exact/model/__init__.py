"""The table of outcomes: its validation, the chain that a policy makes of it, and the layers of a horizon.

Users hold a `Model`. Other packages work with its `Arena`, whose `Stopping` says when a run stops and who wins.
"""

from proofs_check.model import Outcome

from .arena import Arena, Outcomes
from .model import Model, arena_of, negated, with_gains
from .policy import Chain, Policy, under_policy
from .stopping import Stopping
from .validation import ENTRIES, Name, Row, as_name, find_name

__all__ = [
    "ENTRIES",
    "Arena",
    "Chain",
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
