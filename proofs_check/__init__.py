"""The trusted checker of exact-solvency certificates. It needs nothing but Python.

``check(path)`` returns the claim that a certificate proves, or raises `Rejected`. Labels such as C7 name the rules of
docs/certificates.md and docs/certificates-games.md, which say why each is sound. Read in this order:

1. certificate: the whole check at a glance.
2. errors, sizes, rationals, reading: from bytes to exact numbers (F). A limit only ever refuses.
3. model, equations: the model and a policy (M, P), then bounds and means (B, E).
4. table, then curve, curves, sweep: the two sorts of proof about Val (T, C).
5. enclosures: from such a proof to a claim (Q, H). It hands entropic risk to entropic and exponential (X).
6. playing: a policy with memory, and a random start (K). It only derives another model for 3 to 5.
7. ends, which does the same (Z); then steps, totals, shortfall: the proofs about runs that must end (V, O, U).
8. witnesses, programs, games: other evidence (Y, N, D, G, R). Nothing in 2 to 7 depends on it.
9. words: how a verdict says a number.
"""

from .certificate import Claim, check
from .errors import Rejected, Unreadable
from .sizes import limits

__all__ = ["Claim", "Rejected", "Unreadable", "check", "limits"]
