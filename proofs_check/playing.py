"""A policy with memory, and a random start. The checker derives a model of both, to which all other rules apply.

Its states are the pairs of state and memory that a run can reach, with the step if there is a horizon.
"""

from bisect import bisect_right
from collections.abc import Iterable

from .ends import LISTED
from .errors import Rejected, show
from .model import END, OVER, Actions, Model, Outcome, check_distribution, digest, ending, layer_name, mixture
from .rationals import Rational, rational, spell, width
from .reading import Json, array, mapping, one_of, record, text
from .sizes import enforce

START = "start"  # What a claim calls the random start, and its state in the derived model.
FIELDS = "schedule", "controller", "start"

Weights = dict[str, Rational]


class Control:
    """No policy with memory: the one memory is the empty name, and all actions of the model stay."""

    first, words = "", ""
    hash: str | None = None

    def weights(self, state: str, memory: str) -> Weights | None:
        return None

    def following(self, state: str, memory: str, action: str, outcome: Outcome) -> str:
        return memory


class Schedule(Control):
    """K2: the memory is the step, up to the last that has a row. A state's rows hold until its next ones."""

    first, words = "0", "schedule"

    def __init__(self, model: Model, raw: object) -> None:
        self.mixes: dict[tuple[str, int], Weights] = {}
        for row in array(raw, "the schedule"):
            state, step, action, weight = array(row, "a row of the schedule", 4)
            if type(step) is not int or step < 0:
                raise Rejected("a step of the schedule must be an integer from 0 on")
            _enter(model, self.mixes.setdefault((text(state, "a name"), step), {}), state, action, weight)
        self.steps: dict[str, list[int]] = {}
        for state, step in sorted(self.mixes):
            check_distribution(list(self.mixes[state, step].values()), f"the schedule in {show(state)}")
            self.steps.setdefault(state, []).append(step)
        self.last = max((step for _, step in self.mixes), default=0)
        rows = ([s, spell(Rational(k)), a, spell(w)] for (s, k), mix in self.mixes.items() for a, w in mix.items())
        self.hash = digest(["schedule", sorted(rows)])

    def weights(self, state: str, memory: str) -> Weights:
        steps = self.steps.get(state, [])
        begun = bisect_right(steps, int(memory))
        return self.mixes[state, steps[begun - 1]] if begun else {}

    def following(self, state: str, memory: str, action: str, outcome: Outcome) -> str:
        return str(min(int(memory) + 1, self.last))


class Controller(Control):
    """K3, K4: an `act` row has the next memory, unless an `update` row has another for that outcome."""

    words = "controller"

    def __init__(self, model: Model, raw: object) -> None:
        fields = record(raw, "the controller", ["first", "act", "update"])
        self.first, self.kept = _memory(fields["first"]), 1 if model.interest else 2
        self.mixes: dict[tuple[str, str], Weights] = {}
        self.nexts: dict[tuple[str, ...], str] = {}
        for row in array(fields["act"], "the controller's actions"):
            state, memory, action, weight, following = array(row, "an act row", 5)
            _enter(model, self.mixes.setdefault((text(state, "a name"), _memory(memory)), {}), state, action, weight)
            self.nexts[state, memory, action] = _memory(following)
        for (state, _), mix in self.mixes.items():
            check_distribution(list(mix.values()), f"the controller in {show(state)}")
        outcomes = {(s, a, t, *map(spell, numbers)) for s, a, t, _, *numbers in model.rows()}
        for row in array(fields["update"], "the controller's updates"):
            *names, following = array(row, "an update row", 5 + self.kept)
            state, memory, action, target = (text(name, "a name") for name in names[:4])
            step = target, *(spell(rational(number, "a gain or a factor")) for number in names[4:])
            key = state, memory, action, *step
            if key[:3] not in self.nexts or (state, action, *step) not in outcomes or key in self.nexts:
                raise Rejected(f"an update in {show(state)} must be the only one for an outcome of an act row")
            self.nexts[key] = _memory(following)
        acts = ([s, m, a, spell(w)] for (s, m), mix in self.mixes.items() for a, w in mix.items())
        self.hash = digest(["controller", self.first, sorted(acts), sorted([*k, m] for k, m in self.nexts.items())])

    def weights(self, state: str, memory: str) -> Weights:
        return self.mixes.get((state, memory), {})

    def following(self, state: str, memory: str, action: str, outcome: Outcome) -> str:
        key = state, memory, action, outcome.target, *map(spell, (outcome.gain, outcome.factor)[: self.kept])
        return self.nexts.get(key, self.nexts.get(key[:3], memory))


def _enter(model: Model, mix: Weights, state: str, action: object, weight: object) -> None:
    """K5: a row names a state and one of its actions, which no other row does at that step or with that memory."""
    what = f"the policy in {show(state)}"
    if (name := one_of(action, what, model.actions[one_of(state, "a state of the policy", model.actions)])) in mix:
        raise Rejected(f"{what} has action {show(name)} twice")
    mix[name] = rational(weight, what)


def _memory(raw: object) -> str:
    if "@" in (name := text(raw, "a memory")):
        raise Rejected(f"the name of a memory cannot hold @, as {show(name)} does")
    return name


def read_control(model: Model, claim: Json) -> Control:
    """K1: a claim has at most one policy of any sort."""
    if len({"policy", "schedule", "controller"} & claim.keys()) > 1:
        raise Rejected("a claim has at most one of policy, schedule and controller")
    if "schedule" in claim:
        return Schedule(model, claim["schedule"])
    return Controller(model, claim["controller"]) if "controller" in claim else Control()


def read_start(model: Model, raw: object) -> Weights:
    """K7: a distribution over states."""
    what = "the start"
    start = {one_of(s, "a state of the start", model.actions): rational(p, what) for s, p in mapping(raw, what).items()}
    check_distribution(list(start.values()), what)
    return start


def start_words(start: Weights) -> str:
    chances = [f"{show(state)} with {spell(chance)}" for state, chance in start.items()]
    more = f", and {len(start) - LISTED} more in the claim" if len(start) > LISTED else ""
    return f"The random start takes no step and earns no interest. It draws {', '.join(chances[:LISTED])}{more}."


def pair_name(state: str, memory: str, step: int | None) -> str:
    """No memory holds an @, so no two pairs have one name, and none is `START` or `END`."""
    return f"{state}@{memory}" if step is None else layer_name(step, f"{state}@{memory}")


def derived(
    model: Model, control: Control, states: Iterable[object], start: Weights | None, horizon: int | None
) -> Model:
    """K6, K8: what runs reach from the random start, or else from the states. Its `keys` say where each one begins."""
    first = None if horizon is None else 0
    places = [(one_of(s, "the state of the claim", model.actions), control.first, first) for s in start or states]
    keys = {place[0]: pair_name(*place) for place in places}
    actions: dict[str, Actions] = {}
    if start:
        one = Rational(1)  # No step and no interest: wealth stays as it is.
        actions[START] = {"draw": [Outcome(keys[s], chance, Rational(0), one, one) for s, chance in start.items()]}
    queue, seen, outcomes, size = list(dict.fromkeys(places)), set(places), 0, 0
    for state, memory, step in queue:  # It grows as the loop finds new pairs.
        later = None if step is None else step + 1
        is_end = state in (model.stops.ends or ())  # There a policy has nothing to choose, and nothing to remember.
        weights, table = None if is_end else control.weights(state, memory), Actions()
        if weights == {} and len(model.actions[state]) > 1:
            raise Rejected(f"the {control.words} names no action for state {show(state)} with memory {show(memory)}")
        for action in weights or model.actions[state]:
            table[action] = []
            for outcome in model.actions[state][action]:
                place = outcome.target, memory if is_end else control.following(state, memory, action, outcome), later
                is_last = horizon is not None and later == horizon
                if is_over := is_last or (model.must_end and outcome.target == OVER):
                    table[action].append(model.last_step(outcome) if is_last else outcome)
                else:
                    table[action].append(Outcome(pair_name(*place), *outcome[1:]))
                size += len(table[action][-1].target) + (width(weights[action]) if weights else 0)
                if not is_over and place not in seen:
                    seen.add(place)
                    queue.append(place)
            outcomes += len(table[action])
        enforce("states", len(queue), "the derived model")
        enforce("pieces", outcomes, "the number of outcomes in the derived model")
        enforce("bytes", size, "the derived model")
        actions[pair_name(state, memory, step)] = mixture(table, weights) if weights else table
    if horizon is not None:
        actions[END] = ending(model)
    return model._replace(actions=actions, keys={START: START} if start else keys, is_drawn=bool(start))
