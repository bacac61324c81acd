"""What a question or a construction needs of a model. Each refusal names what is in the way."""

from ..display import listing
from ..errors import InputError, option
from ..numbers import plain
from ..rates import percent
from .ends import loops, usual_ends
from .model import Model, arena_of, with_note

RETURNS = "{} is about a discounted return, which"
IN_RETURNS = "ends", "terminal gains"


def additions(model: Model) -> list[str]:
    """What the model has beyond the paper's."""
    present = {
        "a floor": model.floor is not None,
        "an interest on debt": model.debt_interest is not None,
        "a factor for each outcome": model.has_own_factors,
        "ends": arena_of(model).stopping.stops.ends is not None,
        "terminal gains": bool(model.terminal),
        "a final wealth": model.final is not None,
    }
    return [name for name, is_there in present.items() if is_there]


def require_plain(model: Model, what: str, of_return: bool = False) -> None:
    """A return may also have ends and terminal gains."""
    if found := [name for name in additions(model) if not (of_return and name in IN_RETURNS)]:
        needs = "one interest factor and no floor"
        if arena_of(model).is_plain:
            needs = "no final wealth" if of_return else "runs that go on for ever"
        takers = "wealth, value, curve and bounds" if model.ends is None else "wealth, value and curve"
        raise InputError(
            f"{what} needs {needs}, but the model has {' and '.join(found)}. The queries {takers} take such a model."
        )


def require_growth(model: Model, what: str, takes_horizon: bool = False, takes_ends: bool = False) -> None:
    """Refuse a factor of 1 or less to `what`, which follows a run for ever. The advice names no horizon of its own."""
    if (arena := arena_of(model)).grows:
        return
    least, advice = min(arena.factors), ""
    if takes_ends:
        looping = loops(arena) if len(arena.states) > 1 else []
        advice = f" If runs end somewhere, name those states with {option('until', 'S')}."
        advice += f" These only loop: {listing(looping)}." * bool(looping)
    if takes_horizon:
        advice += f" If the question is about the first N steps alone, give {option('horizon', 'N')}."
    if least == 1 and model.is_plain:
        raise InputError(f"{what} needs an interest factor above 1, which is a discount below 1.{advice}")
    doubt = " If that is a discount factor, give it as the discount." * (least < 1 and least == arena.rate)
    raise InputError(
        f"{what} needs every factor to exceed 1, but the model has {plain(least)} ({percent(least)} a step).{doubt}"
        + advice
    )


def require_interest(model: Model, what: str) -> None:
    """A model of the paper: plain, and with an interest factor above 1."""
    require_plain(model, what)
    require_growth(model, what)


def with_usual_ends(model: Model) -> Model:
    """The model of an undiscounted return with no horizon. Unless it names its ends, it gets the usual ones."""
    arena = arena_of(model)
    if arena.stopping.stops.ends is not None or arena.rate != 1 or not (ends := usual_ends(arena)):
        return model
    note = f"Took the states that only loop as the ends: {listing(ends)}."
    return with_note(model.with_ends(ends), note)
