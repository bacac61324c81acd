"""L, W1 and U once the checker has accepted them. Queries, games and linear programs all return them so."""

from __future__ import annotations

from itertools import islice

from gmpy2 import mpq

from proofs_check.model import layer_name
from proofs_check.words import CUT, decimal

from ..budget import Budget
from ..certificate import Accepted, Certificate, Certified, Json, accepted, certify
from ..certificate.claims import BOUNDS, BoundsRow, BoundsTable
from ..certificate.proofs import BoundsProof
from ..display import ROWS_IN_HTML, html_block
from ..errors import show
from ..model import Arena, ByName, Model, arena_of, under_policy
from ..model.derived import Derivation
from ..model.ends import with_ends
from ..model.horizon import layered
from ..numbers import outward
from .bounds import Vectors, solve_bounds

LONGEST_FRACTION = 26  # Characters. JSON has every digit of longer ones.
HEADER = "state", *BOUNDS, "action"


class Bounds(Certified):
    """The three exact bounds on wealth of every state, as `exact.bounds` returns them.

    Parameters
    ----------
    certificate : Certificate
        Of a claim about bounds.

    Attributes
    ----------
    L, W1, U : dict
        By state. Below `L` every strategy loses, from `W1` on one surely wins, and from `U` on all do.
    action : dict
        By state, an action that surely wins from `W1` on. With a horizon it is the first step's, and later steps may
        need others: ``exact.Strategy(bounds.certificate)`` has them all.
    notes : tuple of str
    """

    def __init__(self, certificate: Certificate) -> None:
        super().__init__(certificate)
        self._rows = self._read.claim_as(BoundsTable, "bounds").rows
        self.L, self.W1, self.U = (ByName({s: getattr(row, name) for s, row in self._rows.items()}) for name in BOUNDS)
        self.action: dict[str, str] = ByName({state: row.action for state, row in self._rows.items()})

    def to_json(self) -> Json:
        """What ``solvency bounds --json`` prints."""
        states = {state: dict(zip(row._fields, map(str, row), strict=True)) for state, row in self._rows.items()}
        return {"states": states, "notes": list(self.certificate.notes)}

    def __repr__(self) -> str:
        return f"<Bounds of {len(self._rows)} states>"

    def _repr_html_(self) -> str:
        rows, legend = bounds_table(self._read, most=ROWS_IN_HTML + 1)
        return html_block("Bounds on wealth", HEADER, rows, [*legend, *self._remarks()])


def bounds_table(read: Accepted, most: int | None = None) -> tuple[list[list[str]], list[str]]:
    """The first rows under `HEADER`, and the lines that say what they mean."""
    rows = [
        [show(state), _cell(row.L, False), _cell(row.W1, True), _cell(row.U, True), show(row.action)]
        for state, row in islice(read.claim_as(BoundsTable, "bounds").rows.items(), most)
    ]
    wins = "the action" if read.stopping.horizon is None else "a strategy that starts with the action"
    wins = "a strategy" if read.start else wins  # Its action is the draw.
    legend = [f"Below L every strategy loses. From W1 on {wins} surely wins. From U on every strategy wins."]
    if read.sort:
        legend = [f"Below L the {read.sort} surely loses. From W1 on it surely wins. With no choice left, U is W1."]
    if any("~" in cell for row in rows for cell in row[1:-1]):
        legend.append("Decimals after ~ are rounded outward: L down, W1 and U up.")
    return rows, legend


def _cell(number: mpq, is_upper: bool) -> str:
    """A decimal, and after a rounded one the fraction if that is short."""
    if CUT not in (text := decimal(number)):
        return text
    fraction = f" ({exactly})" if len(exactly := str(number)) <= LONGEST_FRACTION else ""
    return f"~{outward(number, number)[is_upper]}{fraction}"


def certify_bounds(model: Model, vectors: Vectors, proof: Json) -> Bounds:
    return Bounds(certify(model, {"kind": "bounds", "states": vectors.to_json()}, proof))


def by_layers(arena: Arena, rows: Json) -> tuple[Json, Json]:
    """Of the rows of the arena's layers, those of the first are a claim's fields, and the others are its proof."""
    first = {state: rows[layer_name(0, state)] for state in arena.states}
    claimed = {layer_name(0, state) for state in first}
    return {"states": first}, {"layers": {key: row for key, row in rows.items() if key not in claimed}}


def proved_row(read: Accepted, state: str) -> BoundsRow:
    """The accepted bounds of a certificate's state, under its policy with memory or from its random start."""
    chain = under_policy(read.model, read.policy or read.memory)
    derivation = Derivation(chain, read.start, read.stopping.horizon, chain.played(False, False))
    fields, proof = derivation.split(solve_bounds(derivation.arena([state])).to_json(), [state])
    horizon = {} if derivation.horizon is None else {"horizon": derivation.horizon}
    claim = {"kind": "bounds", **fields, **horizon, **derivation.chain.fields(), **derivation.fields()}
    return accepted(certify(read.model, claim, proof)).claim_as(BoundsTable, "bounds").rows[state]


def proved_bounds(model: Model, horizon: int | None = None, budget: Budget | None = None) -> BoundsProof:
    """The accepted bounds of every state at every step, for a picture or a simulation that needs them."""
    arena = with_ends(arena_of(model), False, False)
    rows = solve_bounds(arena if horizon is None else layered(arena, horizon), budget).to_json()
    fields, proof = ({"states": rows}, {}) if horizon is None else by_layers(arena, rows)
    claim = {"kind": "bounds", **fields} | ({} if horizon is None else {"horizon": horizon})
    return accepted(certify(model, claim, proof)).proof_as(BoundsProof)
