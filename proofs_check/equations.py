"""L, W1, U and the mean. Each equation is a contraction, so a vector that satisfies it is the solution."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from .errors import Rejected, show
from .model import Actions, Model, Outcome, check_closed
from .rationals import Rational, rational, spell, total
from .reading import Json, mapping, one_of, record

Vector = dict[str, Rational]
Worth = Callable[[Outcome], Rational]
Pick = Callable[[Iterable[Rational]], Rational]


class Bounds(NamedTuple):
    L: Vector
    W1: Vector
    U: Vector


def check_bounds(model: Model, raw: object) -> Bounds:
    """B1 to B5: L is min min need, W1 is min max need, and U is max max need. No need is below the floor."""
    rows = _read_rows(model, raw, "the bounds", ["L", "W1", "U", "action"])
    bounds = Bounds(*({s: rational(row[name], name) for s, row in rows.items()} for name in Bounds._fields))
    low, sure, high = bounds

    def needs(vector: Vector, outcomes: list[Outcome]) -> Iterator[Rational]:
        return (model.floored(o.need(vector[o.target])) for o in outcomes)

    for state, row in rows.items():
        actions, name = model.actions[state], show(state)
        check_equal(f"L({name})", low[state], min(min(needs(low, each)) for each in actions.values()))
        check_equal(f"W1({name})", sure[state], min(max(needs(sure, each)) for each in actions.values()))
        check_equal(f"U({name})", high[state], max(max(needs(high, each)) for each in actions.values()))
        action = one_of(row["action"], f"the action of {name}", actions)
        check_equal(f"W1({name}) under action {show(action)}", sure[state], max(needs(sure, actions[action])))
    return bounds


def check_mean(model: Model, raw: object, discount_first: bool) -> Vector:
    """E2, E3: mean(s) = max over actions of the sum of p * (g + mean(t) / rho). `discount_first` divides g by rho."""
    rows = _read_rows(model, raw, "the means", ["mean", "action"])
    mean = {state: rational(row["mean"], "a mean") for state, row in rows.items()}
    worth, pick = _worth(mean, discount_first), min if model.is_worst else max
    for state, row in rows.items():
        check_best(f"mean({show(state)})", mean[state], row["action"], model.actions[state], worth, pick)
    return mean


def check_mean_ends(model: Model, raw: object, discount_first: bool) -> tuple[Vector, Vector]:
    """E4, E5: the named action's expectation of `lower` is at least `lower`, and none of `upper` exceeds `upper`.

    For the worst strategy it is the other way round: all actions hold `lower`, and the named one `upper`.
    """
    rows = _read_rows(model, raw, "the means", ["lower", "upper", "action"])
    lower, upper = ({s: rational(row[end], "an end") for s, row in rows.items()} for end in ("lower", "upper"))
    least, most = _worth(lower, discount_first), _worth(upper, discount_first)
    for state, row in rows.items():
        actions, what = model.actions[state], f"mean({show(state)})"
        sides = [[actions[one_of(row["action"], f"the action for {what}", actions)]], list(actions.values())]
        whose = ["its", "the worst" if model.is_worst else "the best"]
        below, above = (1, 0) if model.is_worst else (0, 1)
        if (low := min(_expected(least, each) for each in sides[below])) < lower[state]:
            raise Rejected(f"{what} >= {spell(lower[state])} is claimed, but {whose[below]} action gives {spell(low)}")
        if (high := max(_expected(most, each) for each in sides[above])) > upper[state]:
            raise Rejected(f"{what} <= {spell(upper[state])} is claimed, but {whose[above]} action gives {spell(high)}")
    return lower, upper


def _worth(mean: Vector, discount_first: bool) -> Worth:
    return lambda o: (o.gain + mean[o.target]) / o.factor if discount_first else o.gain + mean[o.target] / o.factor


def _expected(worth: Worth, outcomes: list[Outcome]) -> Rational:
    return total(o.probability * worth(o) for o in outcomes)


def check_best(what: str, claimed: Rational, named: object, actions: Actions, worth: Worth, pick: Pick = max) -> None:
    """The claimed number is the expected `worth` of an outcome under the best action, and under the named one."""
    action = one_of(named, f"the action for {what}", actions)
    expected = {name: _expected(worth, outcomes) for name, outcomes in actions.items()}
    check_equal(what, claimed, pick(expected.values()))
    check_equal(f"{what} under action {show(action)}", claimed, expected[action])


def check_equal(what: str, claimed: Rational, derived: Rational) -> None:
    if claimed != derived:
        raise Rejected(f"{what} is claimed to be {spell(claimed)}, but its equation gives {spell(derived)}")


def _read_rows(model: Model, raw: object, what: str, fields: list[str]) -> dict[str, Json]:
    rows = {state: record(row, f"{what} of {show(state)}", fields) for state, row in mapping(raw, what).items()}
    check_closed(model, rows, what)
    return rows
