"""Whether a Gymnasium environment's ``step`` follows its table ``P``. Only the table is certified.

Random actions seldom get far, so each episode heads for a random state by the shortest way that the table knows.
That still misses what is rare, such as the one reward of FrozenLake. So where the state can be set, every action is
then tried in every state, until each of its outcomes has come up.
"""

import copy
import inspect
import random
import re
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from ..display import listing
from ..errors import InputError
from ..numbers import sketch

STEPS = 1_000  # About eighty episodes of Taxi. With fewer, a rare departure from the table is more often missed.
NEARBY = 2_000  # States that an episode chooses its goal from. More would make a large table slow to read.
TRIES = 200  # Of one action. An outcome of probability 0.1 stays unseen once in a billion times.
MOST_TRIES = 200_000  # In all, which takes some seconds. Taxi in the rain needs a fifth of it.

# Gymnasium's wrappers that leave the actions, the rewards and the state alone.
_HARMLESS = re.compile(
    r"gym(?:nasium)?\.wrappers\.[\w.]*?\b(?:TimeLimit|OrderEnforcing|PassiveEnvChecker|Record\w+|\w*Render\w+"
    r"|(?:Transform|Flatten|Dtype|Reshape|Rescale|Normalize|TimeAware|FrameStack)Observation)"
)
_ADVICE = "Turn off the option or wrapper that does this. To certify the table anyway, pass P itself."

Step = tuple[Any, float, bool]  # The next state, the reward, and whether the episode has terminated.


class Layers(NamedTuple):
    """The outermost layer that has a table is its `holder`, and the `wrappers` lie around that.

    The `keeper` has the table's state as its attribute ``s``, as Gymnasium's own environments do.
    """

    wrappers: list[Any]
    holder: Any
    keeper: Any

    @staticmethod
    def of(environment: Any) -> "Layers":
        layers, core = [environment], getattr(environment, "unwrapped", environment)
        while layers[-1] is not core:
            inner = getattr(layers[-1], "env", core)
            layers.append(core if any(inner is layer for layer in layers) else inner)
        first = next((k for k, layer in enumerate(layers) if _has(layer, "P")), len(layers) - 1)
        # Below a wrapper that recodes observations, the states are no longer those of its table.
        keeper = next((layer for layer in layers[first:] if _has(layer, "s") or _is(layer, "ObservationWrapper")), core)
        is_recoded = _is(keeper, "ObservationWrapper") and not _has(keeper, "s")
        return Layers(layers[:first], layers[first], None if is_recoded else keeper)


def _has(layer: Any, name: str) -> bool:
    """Older wrappers pass on the attributes of what they wrap, and those do not count."""
    return inspect.getattr_static(layer, name, None) is not None


def _is(layer: Any, kind: str) -> bool:
    return any(base.__name__ == kind for base in type(layer).__mro__)


def check_by_playing(environment: Any, table: Mapping[Any, Any]) -> tuple[set[Any], list[str]]:
    """Raise `InputError` if a seeded step of a copy leaves the table. Returns the states it began in, and notes."""
    kinds = [type(layer) for layer in Layers.of(environment).wrappers]
    unknown = [kind.__name__ for kind in kinds if not _HARMLESS.fullmatch(f"{kind.__module__}.{kind.__name__}")]
    notes = [f"The model is the table P, without what these wrappers may change: {listing(unknown)}."] * bool(unknown)
    try:
        player = _Player(copy.deepcopy(environment), table)
        starts = player.wander()
        notes += player.try_everything()
        player.try_rewards()
    except InputError:
        raise
    except Exception as error:  # The environment is the user's own code.
        return set(), [*notes, f"Could not play the environment to compare it with its table P: {sketch(error)}."]
    return starts, notes


class _Player:
    def __init__(self, played: Any, table: Mapping[Any, Any]) -> None:
        self.played, self.table = played, table
        if getattr(core := getattr(played, "unwrapped", played), "render_mode", None) is not None:
            core.render_mode = None
        played.reset(seed=0)  # Only now may it have a state.
        self.layers = Layers.of(played)

    def wander(self) -> set[Any]:
        """Play whole episodes, and return the states in which they began."""
        dice, starts, steps = random.Random(0), set(), 0
        while steps < STEPS:
            starts.add(state := self._state(self.played.reset(seed=steps)[0]))
            for action in _plan(self.table, state, dice):
                if action not in self.table[state]:
                    break
                (step, is_over), steps = self._step(action), steps + 1
                if step not in self._listed(state, action):
                    raise _departure(state, action, step)
                state = step[0]
                if is_over:
                    break
        return starts

    def try_everything(self) -> list[str]:
        """Try each action in each state, those with the rarest rewards first. Returns a note on what is left out."""
        sampled = f"Compared the environment with its table P in only {STEPS:,} steps, since its state s cannot be set."
        self.played.reset(seed=0)
        if not self._has_state():
            return [sampled]
        listed = {(state, action): self._listed(state, action) for state in self.table for action in self.table[state]}
        # Where an episode has ended nothing is played, so `step` need not agree with the loop that P has there.
        listed = {
            pair: steps for pair, steps in listed.items() if any(t != pair[0] or not ends for t, _, ends in steps)
        }
        often = Counter(gain for steps in listed.values() for _, gain, _ in steps)
        departures, tries, tried = [], 0, 0
        for state, action in sorted(listed, key=lambda pair: min(often[gain] for _, gain, _ in listed[pair])):
            if tries >= MOST_TRIES:
                break
            unseen, tried = set(listed[state, action]), tried + 1
            for _ in range(TRIES):
                self.layers.keeper.s, tries = state, tries + 1
                step, is_over = self._step(action)
                if is_over:
                    self.played.reset()
                unseen.discard(step)
                if step not in listed[state, action]:
                    departures.append((state, action, step))
                    break
                if not unseen:
                    break
        if 2 * len(departures) > tried:  # Whole episodes would have shown so many. So s is not all of the state.
            return [sampled]
        if departures:
            raise _departure(*departures[0])
        partly = f"Compared the environment with its table P for only {tried:,} of {len(listed):,} actions."
        return [partly] * (tried < len(listed))

    def try_rewards(self) -> None:
        """A wrapper of rewards alone can be asked about each, however seldom it comes up."""
        gains = {gain for actions in self.table.values() for steps in actions.values() for p, _, gain, _ in steps if p}
        wrappers = [layer for layer in reversed(self.layers.wrappers) if _is(layer, "RewardWrapper")]
        for gain in sorted(gains):
            paid = gain
            for wrapper in wrappers:
                paid = wrapper.reward(paid)
            if float(paid) != float(gain):
                names = listing([type(wrapper).__name__ for wrapper in wrappers])
                raise InputError(
                    f"The environment does not follow its table P: under {names}, the reward {gain} becomes {paid}."
                    f" {_ADVICE}"
                )

    def _listed(self, state: Any, action: Any) -> list[Step]:
        return [(target, float(gain), bool(ends)) for p, target, gain, ends in self.table[state][action] if p]

    def _step(self, action: Any) -> tuple[Step, bool]:
        """What happened, and whether the episode is over."""
        seen, reward, terminated, truncated, _ = self.played.step(action)
        return (self._state(seen), float(reward), bool(terminated)), bool(terminated or truncated)

    def _has_state(self) -> bool:
        own = getattr(self.layers.keeper, "s", None)
        return isinstance(own, Hashable) and own in self.table

    def _state(self, observation: Any) -> Any:
        """A wrapper may recode the observation, so the environment's own state is read where it has one."""
        state = self.layers.keeper.s if self._has_state() else observation
        return state.item() if hasattr(state, "item") else state


def _departure(state: Any, action: Any, step: Step) -> InputError:
    return InputError(
        f"The environment does not follow its table P: in state {state}, action {action} gave"
        f" (next state, reward, terminated) = {sketch(step)}, which P does not list. {_ADVICE}"
    )


def _plan(table: Mapping[Any, Any], start: Any, dice: random.Random) -> list[Any]:
    """The actions that may lead to a random state near the start, and one more."""
    ways: dict[Any, tuple[Any, Any] | None] = {start: None}
    for state in (queue := [start]):
        for action, outcomes in table[state].items() if len(ways) < NEARBY else ():
            for p, target, _, ends in outcomes:
                if p and not ends and table.get(target) and target not in ways:
                    ways[target] = state, action
                    queue.append(target)
    goal = dice.choice(queue)
    actions = [dice.choice(list(table[goal]))]
    while way := ways[goal]:
        goal, action = way
        actions.append(action)
    return actions[::-1]
