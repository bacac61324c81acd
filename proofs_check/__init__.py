"""The trusted checker of exact-solvency certificates. It needs nothing but Python.

``check(path)`` returns the claim that a certificate proves, or raises `Rejected`. The format and the argument for
each rule are in docs/certificates.md. Start reading at certificate.py.
"""

from .certificate import Claim, check
from .errors import Rejected, Unreadable
from .sizes import limits

__all__ = ["Claim", "Rejected", "Unreadable", "check", "limits"]
