"""The names that people give the columns of a model."""

from collections.abc import Sequence

from ..display import listing
from ..errors import InputError, in_python, show
from .headers import Column, keyed, names_of
from .reading import several_rewards

_FROM = ("idstatefrom", "from", "source", "from_state", "state_from", "idstate", "current_state", "src", "s")
_TO = ("idstateto", "to", "target", "to_state", "state_to", "next", "state_next", "new_state", "successor")
STATE = Column("state", _FROM)
ACTION = Column("action", ("idaction", "choice", "act", "action_id", "decision", "a"), required=False)
TARGET = Column("next state", (*_TO, "destination", "dest", "dst", "s'", "s_next", "next_s", "s_prime", "sp"))
PROBABILITY = Column(
    "probability", ("prob", "p", "pr", "proba", "probabilities", "transition_probability"), number=True
)
IDOUTCOME = Column("idoutcome", required=False)
STRUCTURE = (STATE, ACTION, TARGET, PROBABILITY, IDOUTCOME)
FACTORS = (
    Column("interest", ("interest_factor",), required=False, number=True),
    Column("discount", ("discount_factor",), required=False, number=True),
)
_COST = Column("cost", ("costs", "loss"), required=False, number=True)
_REWARD = Column("reward", ("gain", "payoff", "r", "rew", "rewards", "gains"), required=False, number=True)


def gain_column(reward: str | None) -> Column:
    """The column that `reward` names, or else one of rewards or costs. Several headers may match it."""
    if reward is not None:
        return Column(reward, required=False, number=True)
    return _REWARD._replace(synonyms=(*_REWARD.synonyms, _COST.name, *_COST.synonyms))


def gains_among(headers: Sequence[str], reward: str | None) -> list[str]:
    return [cell for cell, name in zip(headers, names_of(headers, keyed([gain_column(reward)])), strict=True) if name]


def find_gains(header: Sequence[str], free: Sequence[str], reward: str | None, advice: str = "") -> str:
    """The one header of gains, among those that are `free` of another meaning. `advice` is for a table with none."""
    gains = gains_among(free, reward)
    if not gains:
        wanted = "reward (or gain, cost)" if reward is None else show(reward)
        naming = f" Name the column of gains with --reward NAME.{in_python('reward=NAME')}"
        hint = naming if free and reward is None else ""
        raise InputError(f"the header lacks the column {wanted}; it has {listing(header)}.{hint}{advice}")
    if len(gains) > 1:
        raise InputError(several_rewards(gains))
    return gains[0]


def holds_costs(header: str) -> bool:
    return names_of([header], keyed([_COST])) != [None]
