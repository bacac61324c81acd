"""The paper's linear programs, with one constraint for each outcome (s, a, t, g):

    L maximises Σ x(s) subject to x(s) <= (x(t) - g) / rho;    U minimises Σ x(s) subject to x(s) >= (x(t) - g) / rho.

Any choice of one outcome in each state is a feasible basis of the dual, so the simplex method needs no first phase.
W1 is no linear program, but it is U once the best action is fixed in each state.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from gmpy2 import mpq

from ..budget import Budget
from ..certificate import Certificate, Json, accepted
from ..certificate.proofs import BoundsProof
from ..errors import expect
from ..model import Arena, ByName, Model, Outcomes, arena_of
from ..model.requirements import require_interest
from .bounds import Vectors
from .certified import certify_bounds
from .simplex import Constraint, maximise

__all__ = ["Solution", "solve_lower", "solve_upper"]

FLOAT_BASIS_FROM = 30  # With fewer states, importing numpy costs more than the pivots that it saves.


class PrimalDual(NamedTuple):
    """The optimal x, and for each state the basic constraint's action, next state, gain and dual weight."""

    primal: dict[str, mpq]
    dual: dict[str, tuple[str, str, mpq, mpq]]

    def to_json(self) -> Json:
        """As a certificate holds it."""
        return {
            "primal": {state: str(number) for state, number in self.primal.items()},
            "dual": {state: [str(entry) for entry in row] for state, row in self.dual.items()},
        }


class ProgramSolution(PrimalDual):
    """The optimum of one of the two programs. It unpacks as ``primal, dual``.

    Attributes
    ----------
    primal : dict
        The optimal x(s) of each state.
    dual : dict
        For each state, the action, next state and gain of its basic constraint, and the dual weight of that.
    certificate : Certificate
        Of the bounds, with both programs' solutions as its proof.
    """

    certificate: Certificate


Solution = ProgramSolution  # Its released name.


def bounds_by_lp(arena: Arena, budget: Budget) -> tuple[Vectors, Json]:
    """L, W1 and U from linear programs alone, and the proof that holds the solutions for L and U."""
    budget.progress("solving the linear programs for L and U")
    low, high = optimum(arena, 1, budget), optimum(arena, -1, budget)
    budget.progress("solving linear programs for W1")
    sure, action = _improve_actions(arena, high.primal, budget)
    return Vectors(low.primal, sure, high.primal, action), {"lp": {"L": low.to_json(), "U": high.to_json()}}


def solve_lower(model: Model, budget: Budget | None = None) -> ProgramSolution:
    """Solve the linear program for L, the wealth below which every strategy loses.

    Parameters
    ----------
    model : Model
    budget : Budget, optional
        If it runs out, `OutOfBudget` is raised.

    Returns
    -------
    ProgramSolution
        The primal and the dual optimum, which the checker has accepted.

    References
    ----------
    The paper's section 4 and appendix B.1.
    """
    return _checked(model, "L", budget or Budget())


def solve_upper(model: Model, budget: Budget | None = None) -> ProgramSolution:
    """Solve the linear program for U, the wealth from which every strategy wins.

    Parameters
    ----------
    model : Model
    budget : Budget, optional
        If it runs out, `OutOfBudget` is raised.

    Returns
    -------
    ProgramSolution
        The primal and the dual optimum, which the checker has accepted.

    References
    ----------
    The paper's section 4 and appendix B.1.
    """
    return _checked(model, "U", budget or Budget())


def _checked(model: Model, bound: str, budget: Budget) -> ProgramSolution:
    expect(model, Model, "exact.load")
    require_interest(model, "A linear program")
    vectors, proof = bounds_by_lp(arena_of(model), budget)
    certificate = certify_bounds(model, vectors, proof).certificate
    solution = ProgramSolution(*map(ByName, accepted(certificate).proof_as(BoundsProof).program(bound)))
    solution.certificate = certificate
    return solution


def optimum(arena: Arena, sense: int, budget: Budget, fixed: Mapping[str, str] | None = None) -> PrimalDual:
    """Maximise Σ sense·x(s) subject to sense·(x(s) - x(t) / rho) <= -sense·g / rho, for all or the `fixed` actions."""
    rho, index = arena.interest, {state: i for i, state in enumerate(arena.states)}
    constraints: list[Constraint] = []
    labels: list[tuple[str, str, str, mpq]] = []
    first, edges = [], []
    for state, table in arena.actions.items():
        tightest = _tightest(table if fixed is None else {fixed[state]: table[fixed[state]]}, sense)
        first.append(len(constraints))
        edges.append([(index[target], gain) for target, (_, gain) in tightest.items()])
        for target, (action, gain) in tightest.items():
            row = {index[target]: -sense / rho}
            row[index[state]] = row.get(index[state], mpq(0)) + sense
            constraints.append(Constraint(row, -sense * gain / rho))
            labels.append((state, action, target, gain))
    if len(index) >= FLOAT_BASIS_FROM:
        from .guess import guess_edges

        first = guess_edges([[each] for each in edges], rho, opposed=sense < 0)[1]
    primal, weights, basis = maximise([mpq(sense)] * len(index), constraints, first, budget)
    # Every state needs net weight 1, so a basis has exactly one constraint of each.
    dual = {labels[i][0]: (*labels[i][1:], weight) for i, weight in zip(basis, weights, strict=True)}
    return PrimalDual(dict(zip(index, primal, strict=True)), dual)


def _tightest(table: Mapping[str, Outcomes], sense: int) -> dict[str, tuple[str, mpq]]:
    """Constraints with the same next state differ only in their bound, so one of them implies the others."""
    kept: dict[str, tuple[str, mpq]] = {}
    for action, outcomes in table.items():
        for o in outcomes:
            if o.target not in kept or sense * o.gain > sense * kept[o.target][1]:
                kept[o.target] = action, o.gain
    return kept


def _improve_actions(arena: Arena, value: dict[str, mpq], budget: Budget) -> tuple[dict[str, mpq], dict[str, str]]:
    """From U downwards: fix the actions that need least wealth, and solve their program for U, until nothing falls."""
    while True:
        needs = {
            state: {action: max(value[o.target] - o.gain for o in outcomes) for action, outcomes in table.items()}
            for state, table in arena.actions.items()
        }
        action = {state: min(need, key=need.__getitem__) for state, need in needs.items()}
        if all(needs[state][action[state]] == arena.interest * value[state] for state in needs):
            return value, action
        value = optimum(arena, -1, budget, action).primal
