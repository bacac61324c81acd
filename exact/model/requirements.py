"""What a question or a construction needs of a model. Each refusal names what is in the way."""

from ..errors import InputError, option
from ..numbers import plain
from ..rates import percent
from .model import Model, arena_of

RETURNS = "{} is about a discounted return, which"


def additions(model: Model) -> list[str]:
    """What the model has beyond the paper's."""
    present = model.floor is not None, model.debt_interest is not None, model.has_own_factors
    names = "a floor", "an interest on debt", "a factor for each outcome"
    return [name for name, is_there in zip(names, present, strict=True) if is_there]


def require_plain(model: Model, what: str) -> None:
    if not model.is_plain:
        raise InputError(
            f"{what} needs one interest factor and no floor, but the model has {' and '.join(additions(model))}."
            " The queries wealth, value, curve and bounds take such a model."
        )


def require_growth(model: Model, what: str) -> None:
    """Refuse a factor of 1 or less to `what`, which follows a run for ever."""
    if (arena := arena_of(model)).grows:
        return
    least, horizon = min(arena.factors), option("horizon", 10)
    if least == 1 and model.is_plain:
        raise InputError(
            f"{what} needs an interest factor above 1, which is a discount below 1. Undiscounted rewards have a sum"
            f" only up to a horizon: give {horizon} to a query that takes one."
        )
    doubt = " If that is a discount factor, give it as the discount." * (least < 1 and least == arena.rate)
    raise InputError(
        f"{what} needs every factor to exceed 1, but the model has {plain(least)} ({percent(least)} a step).{doubt}"
        f" Such a run is decided only by a horizon: give {horizon} to a query that takes one."
    )


def require_interest(model: Model, what: str) -> None:
    """A model of the paper: plain, and with an interest factor above 1."""
    require_plain(model, what)
    require_growth(model, what)
