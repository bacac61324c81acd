"""L, W1, U and the mean. Each equation is a contraction, so a vector that satisfies it is the solution."""

from collections.abc import Iterable
from typing import NamedTuple

from .errors import Rejected, show
from .model import Model, check_closed
from .rationals import Rational, rational, spell
from .reading import Json, mapping, one_of, record

Vector = dict[str, Rational]


class Bounds(NamedTuple):
    L: Vector
    W1: Vector
    U: Vector


def check_bounds(model: Model, raw: object) -> Bounds:
    """With need = (V(t) - g) / rho: L is min min need, W1 is min max need, and U is max max need."""
    rows = _read_rows(model, raw, "the bounds", ["L", "W1", "U", "action"])
    bounds = Bounds(*({s: rational(row[name], name) for s, row in rows.items()} for name in Bounds._fields))
    for state, row in rows.items():
        low, sure, high = (
            {
                a: [(vector[t] - g) / model.interest for t, _, g in outcomes]
                for a, outcomes in model.actions[state].items()
            }
            for vector in bounds
        )
        check_equal(f"L({show(state)})", bounds.L[state], min(map(min, low.values())))
        check_equal(f"U({show(state)})", bounds.U[state], max(map(max, high.values())))
        check_equal(f"W1({show(state)})", bounds.W1[state], min(map(max, sure.values())))
        action = one_of(row["action"], f"the action of {show(state)}", sure)
        check_equal(f"W1({show(state)}) under action {show(action)}", bounds.W1[state], max(sure[action]))
    return bounds


def check_mean(model: Model, raw: object) -> Vector:
    """mean(s) = max over actions of the sum of p * (g + mean(t) / rho)."""
    rows = _read_rows(model, raw, "the means", ["mean", "action"])
    mean = {state: rational(row["mean"], "a mean") for state, row in rows.items()}
    for state, row in rows.items():
        worth = {
            action: total(p * (g + mean[t] / model.interest) for t, p, g in outcomes)
            for action, outcomes in model.actions[state].items()
        }
        check_best(f"mean({show(state)})", mean[state], row["action"], worth)
    return mean


def check_best(what: str, claimed: Rational, named: object, worth: Vector) -> None:
    """The claimed number is the worth of the best action, and of the named one."""
    check_equal(what, claimed, max(worth.values()))
    action = one_of(named, f"the action for {what}", worth)
    check_equal(f"{what} under action {show(action)}", claimed, worth[action])


def check_equal(what: str, claimed: Rational, derived: Rational) -> None:
    if claimed != derived:
        raise Rejected(f"{what} is claimed to be {spell(claimed)}, but its equation gives {spell(derived)}")


def total(numbers: Iterable[Rational]) -> Rational:
    return sum(numbers, Rational(0))


def _read_rows(model: Model, raw: object, what: str, fields: list[str]) -> dict[str, Json]:
    rows = {state: record(row, f"{what} of {show(state)}", fields) for state, row in mapping(raw, what).items()}
    check_closed(model, rows, what)
    return rows
