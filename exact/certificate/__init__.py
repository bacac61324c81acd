"""Certificates: how one is made, and the one way to read what it proves.

``checked``    `Certificate`, which exists only once the checker has accepted it
``writing``    from a model, a claim and a proof to one
``reader``     `accepted(certificate)`: its terms, its ``claims`` and its ``proofs`` as typed values
``curves``     a proof's curves, evaluated by the checker's own code
``schedule``   the strategy of an entropic proof
``certified``  what all results share
"""

from .certified import Certified
from .checked import Certificate, accepted
from .claims import Json
from .reader import Accepted, model_from_json
from .writing import certify, certify_about, certify_more, model_json

__all__ = [
    "Accepted",
    "Certificate",
    "Certified",
    "Json",
    "accepted",
    "certify",
    "certify_about",
    "certify_more",
    "model_from_json",
    "model_json",
]
