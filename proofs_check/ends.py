"""Runs that end. The checker replaces the actions of the ends, and all other rules apply to the model that it gets.

With a horizon, or where every factor exceeds 1, an end rests: it keeps wealth on its side of what the end needs.
Otherwise a run must end to win, and an end leads to `OVER`, where a run has won if its wealth is at least 0.
"""

from .errors import Rejected, show
from .model import OVER, Actions, Model, Outcome, Stops
from .rationals import Rational, spell

STOP = "stop"  # The one action of an end.
LISTED = 8  # States that a verdict names in one sentence.


def must_end(model: Model, horizon: int | None) -> bool:
    """Z2: the model has ends, the claim has no horizon, and a factor outside the ends is 1 or less."""
    if (ends := model.stops.ends) is None or horizon is not None:
        return False
    tables = () if model.interest else (table for state, table in model.actions.items() if state not in ends)
    own = (o.factor for table in tables for outcomes in table.values() for o in outcomes)
    return any(factor is not None and factor <= 1 for factor in (model.interest, model.debt_interest, *own))


def with_ends(model: Model, of_return: bool) -> Model:
    """Z1, Z3. A return counts a terminal gain as the reward of one more step, so as a wealth it is worth less."""
    if of_return and (terminal := model.stops.terminal):
        rho = model.plain_interest("a return")
        model = model._replace(stops=model.stops._replace(terminal={s: gain / rho for s, gain in terminal.items()}))
    if not model.stops.ends:
        return model
    factor, actions = model.interest or Rational(2), dict(model.actions)
    for state in model.stops.ends:
        need = model.need(state)
        resting = {STOP: [Outcome(state, Rational(1), need - factor * need, factor, factor)]}
        actions[state] = stopping(need) if model.must_end else resting
    return model._replace(actions=actions)


def stopping(need: Rational) -> Actions:
    return {STOP: [Outcome(OVER, Rational(1), -need, Rational(1), Rational(1))]}


def require_no_interest(model: Model) -> None:
    """Z5."""
    if model.plain_interest("a return") != 1:
        raise Rejected("a return until an end needs an interest factor of 1 or more")


def ends_in_words(stops: Stops, must_end: bool, of_solvency: bool, of_mean: bool) -> list[str]:
    """Where runs stop, and what a return or a mean then is."""
    lines = []
    if stops.ends is not None:
        more = f", and {len(stops.ends) - LISTED} more in the model" * (len(stops.ends) > LISTED)
        names = ", ".join(map(show, sorted(stops.ends)[:LISTED]))
        lines.append(f"A run stops at an end: {names}{more}." if names else "No state is an end.")
    if stops.terminal:
        counted = "is added to its wealth" if of_solvency else "counts as the reward of one more step"
        lines.append(f"Where a run stops, the state's terminal gain {counted}.")
    if must_end and not of_solvency:
        counts = " The best mean is over strategies whose expected number of steps is finite." * of_mean
        lines.append(f"A run that never ends has the return -inf.{counts}")
    return lines


def solvency(floor: str | None, horizon: int | None, final: str | None = None, ends: bool | None = None) -> str:
    """What solvent means. `ends` is None without ends, and otherwise says whether a run must end."""
    if ends is not None or final is not None:
        kept = f"at least {final or floor or 0}"
        on_the_way = " Debt is allowed before." if floor is None else f" It is never below {floor} on the way."
        if horizon is not None:
            when = f"after step {horizon}" + ", or at an end before" * (ends is not None)
            return f"Solvent means that wealth is {kept} {when}.{on_the_way}"
        if ends:
            return f"Solvent means that the run ends, and that wealth is then {kept}.{on_the_way}"
        if ends is not None:
            endless = ", or does not tend to minus infinity in a run that never ends" if floor is None else ""
            return f"Solvent means that wealth is {kept} if the run ends{endless}.{on_the_way}"
    if floor is not None:
        steps = "at any step" if horizon is None else f"at any of the steps 0 to {horizon}"
        return f"Solvent means that wealth is not below {floor} {steps}."
    if horizon is not None:
        return f"Solvent means that wealth is at least 0 after step {horizon}. Debt is allowed before."
    return "Solvent means that wealth does not tend to minus infinity. Debt is allowed for ever."


def solvency_in(model: Model, horizon: int | None) -> str:
    floor, final = (None if number is None else spell(number) for number in (model.floor, model.stops.final))
    return solvency(floor, horizon, final, None if model.stops.ends is None else model.must_end)
