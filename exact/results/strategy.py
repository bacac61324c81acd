"""The strategy that a certificate proves: which action to take in which state at which wealth."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from gmpy2 import mpq

from ..certificate import Certificate, Json, accepted
from ..certificate.claims import Enclosed
from ..certificate.proofs import OfWealth, Playable
from ..certificate.schedule import ScheduleProof
from ..display import CELL_DIGITS, html_block, text_table
from ..errors import InputError, enforce, option, show
from ..files import PathLike, write_file
from ..formats.table import format_table
from ..kinds import SEARCHED, scale_of
from ..model import Arena, ByName, Chain, Model, Name, arena_of, as_name, find_name, under_policy
from ..model.model import on_arena
from ..model.start import start_of as random_start
from ..numbers import Number, brief, plain, rational, sketch, whole


class Rule(NamedTuple):
    """In `state`, take `action` while ``start <= wealth < stop``. An end that is None is infinite.

    `step` is None without a horizon. `probability` is below 1 only under a user's randomised policy.
    """

    step: int | None
    state: str
    start: mpq | None
    stop: mpq | None
    action: str
    probability: mpq


class StrategyTable(tuple[Rule, ...]):
    """A tuple of rules, by step, state and wealth, as `Strategy.table` gives it.

    A rule says: in `state`, take `action` while ``start <= wealth < stop``. An end that is None is infinite. `step` is
    None without a horizon, and `probability` is below 1 only under a randomised policy.
    """

    def to_csv(self) -> str:
        """The columns state, from, below and action, with step and probability where they matter. No digit is lost."""
        shown = self._columns()
        return format_table(list(shown.values()), ([getattr(rule, name) for name in shown] for rule in self))

    def save(self, path: PathLike) -> None:
        """Write `to_csv` to a file.

        Parameters
        ----------
        path : path
        """
        write_file(path, self.to_csv())

    def to_json(self) -> Json:
        """The `rules`, as ``solvency strategy --json`` prints them."""
        shown = self._columns()
        cells = ({title: getattr(rule, name) for name, title in shown.items()} for rule in self)
        return {"rules": [{k: str(v) if isinstance(v, mpq) else v for k, v in row.items()} for row in cells]}

    def _columns(self) -> dict[str, str]:
        step = {"step": "step"} if any(rule.step is not None for rule in self) else {}
        mixed = {"probability": "probability"} if any(rule.probability != 1 for rule in self) else {}
        return step | {"state": "state", "start": "from", "stop": "below", "action": "action"} | mixed

    def _readable(self) -> tuple[list[str], list[list[str]], list[str]]:
        """A header, rows with short numbers, and a remark if any was rounded."""
        shown, rows, rounded = self._columns(), [], False
        for rule in self:
            cells = {"step": str(rule.step), "state": show(rule.state), "action": show(rule.action)}
            for name, endless in (("probability", ""), ("start", "-inf"), ("stop", "inf")):
                number = getattr(rule, name)
                cells[name] = endless if number is None else brief(number, CELL_DIGITS)
                rounded |= number is not None and cells[name] != plain(number)
            rows.append([cells[name] for name in shown])
        return list(shown.values()), rows, ["Numbers after ~ are rounded. The CSV has every digit."] * rounded

    def __repr__(self) -> str:
        header, rows, remarks = self._readable()
        return "\n".join([text_table(header, rows), *remarks])

    def _repr_html_(self) -> str:
        return html_block("Which action at which wealth", *self._readable())


class _ScheduleTable(StrategyTable):
    """Its rules read no wealth, so it has the columns that ``--policy`` reads."""

    def _columns(self) -> dict[str, str]:
        return {name: title for name, title in super()._columns().items() if name not in ("start", "stop")}

    def _repr_html_(self) -> str:
        return html_block("Which action from which step on", *self._readable())


class Strategy:
    """A certificate's own strategy, which attains what it proves.

    It reads the state and the wealth, which moves as the model says, and needs no other memory.

    Parameters
    ----------
    certificate : Certificate
        Of a claim about W, Val, a value-at-risk or its conditional form, a threshold or a curve. That of the bounds or
        the means has one action for each state and step, whatever the wealth. So has that of an entropic measure,
        whose table lists a state only at the steps at which its action changes.
    index : int, optional
        If it has a list of claims, the one from which to `start`.

    Attributes
    ----------
    horizon : int or None
        The number of steps for which it plays, or None if it plays for ever.
    """

    def __init__(self, certificate: Certificate, index: int | None = None) -> None:
        self.certificate, self._read = certificate, accepted(certificate)
        self._claim = self._read.member(index)
        if not isinstance(proof := self._read.proof, Playable):
            raise InputError(f"This {self._read.kind} certificate has no strategy that depends on wealth or the step.")
        if self._read.memory:
            raise InputError(f"The certificate is about a given {self._read.sort}, so it has no strategy of its own.")
        self._proof = proof.for_claim(self._claim) if isinstance(proof, ScheduleProof) else proof
        self.horizon: int | None = self._read.stopping.horizon

    @cached_property
    def model(self) -> Model:
        """The model in which it plays. Under a policy that is the chain, where a true mixture is the action "mixed"."""
        return self._chain.model

    @cached_property
    def _chain(self) -> Chain:
        return under_policy(self._read.model, self._read.policy)

    @cached_property
    def start(self) -> tuple[Any, mpq]:
        """The state and the wealth from which the strategy attains what the claim says.

        A random start is a mapping from states to their chances. The strategy sees the state that is drawn.
        """
        if (found := start_of(self)) is None:
            raise InputError(f"This {self._read.kind} certificate has no single state and wealth to start from.")
        return ByName(self._read.start) if self._read.start else found[0], found[1]

    def action(self, state: Name, wealth: Number, step: int = 0) -> str:
        """The action to take.

        Parameters
        ----------
        state : str or int or tuple
        wealth : number
        step : int
            The steps taken so far. It matters only under a horizon, and for an entropic measure.

        Returns
        -------
        str
        """
        state, step = self._locate(state, step)
        starts, actions = self._proof.ranges(state, step)
        return actions[bisect_right(starts, rational(wealth, "The wealth") - self._proof.shift(step))]

    def guarantee(self, state: Any, wealth: Number, step: int = 0) -> mpq:
        """The probability of staying solvent that the certificate proves for the strategy from here.

        Far from where the certificate's question leads, it can be well below Val. For a conditional value-at-risk it is
        a bound on the shortfall instead: on the mean of min(0, wealth + return / interest). For the worst strategy it
        is an upper bound.

        Parameters
        ----------
        state : str or int or tuple or mapping
        wealth : number
        step : int
            The steps taken so far. It matters only under a horizon.

        Returns
        -------
        mpq
        """
        if start := random_start(self.model, state):
            return sum(chance * self.guarantee(each, wealth, step) for each, chance in start.chances.items())
        proof, (state, step) = proof_of(self), self._locate(state, step)
        height = proof.attained(state, rational(wealth, "The wealth"), step)
        return height if proof.of_shortfall else max(mpq(0), height)

    def table(self, state: Name | None = None, step: int | None = None) -> StrategyTable:
        """The ranges of wealth and their actions.

        Parameters
        ----------
        state : str or int or tuple, optional
            By default every state that a run can reach.
        step : int, optional
            Under a horizon, by default every step.

        Returns
        -------
        StrategyTable

        Examples
        --------
        >>> import exact
        >>> exact.value(exact.load("example:running"), "s0", wealth=-10).strategy.table("s0")
        state  from  below  action
        s0     -inf  -2     invest
        s0     -2    inf    work
        """
        proof, step = self._proof, None if step is None else step_of(self, step)
        steps: Iterable[int] = range(self.horizon or 1) if step is None else [step]
        if self.horizon and proof.best_tail and step is None:
            # Each step repeats the ranges, with two ends whose digits grow to twice those of the tail.
            rules = sum(len(proof.ranges(s, 0)[1]) for s in self.model.states if proof.covers(s, 0))
            enforce("bytes", 4 * self.horizon * rules * len(str(proof.best_tail)), "The table of all steps")
        states = self.model.states if state is None else [self.model.state(state)]
        if isinstance(proof, ScheduleProof) and step is None:
            places = sorted(((s, k) for s in states for k in proof.changes(s)), key=lambda place: place[1])
        else:
            places = [(s, k) for k in steps for s in states if proof.covers(s, k)]
        table = _ScheduleTable if isinstance(proof, ScheduleProof) else StrategyTable
        return table(rule for place in places or [(states[0], step or 0)] for rule in self._rules(*place))

    def _rules(self, state: str, step: int) -> Iterator[Rule]:
        is_timed = self.horizon is not None or isinstance(self._proof, ScheduleProof)
        (state, step), when = self._locate(state, step), step if is_timed else None
        if self._read.policy is not None and state not in (self._read.stopping.stops.ends or ()):
            for action, weight in self._read.policy[state].items():
                yield Rule(when, state, None, None, action, weight)
            return
        (starts, actions), shift = self._proof.ranges(state, step), self._proof.shift(step)
        ends = [None, *(start + shift for start in starts), None]
        for start, stop, action in zip(ends, ends[1:], actions, strict=False):
            yield Rule(when, state, start, stop, action, mpq(1))

    def _locate(self, name: Name, step: int) -> tuple[str, int]:
        """A state and a step that the proof covers."""
        if hasattr(name, "items"):
            raise InputError("The strategy acts in the state that is drawn. Name one of the start's states.")
        state, step = find_name(as_name(name, "A state"), arena_of(self.model).actions), step_of(self, step)
        if not self._proof.covers(state, step):
            when = f" after {step} steps" if self._proof.has_layers else ""
            raise InputError(
                f"The strategy does not cover state {show(self.model.state(state))}{when}: no run gets there."
            )
        return state, step

    def __repr__(self) -> str:
        horizon = "" if self.horizon is None else f", horizon {self.horizon}"
        return f"<Strategy of a {self._claim.kind if self._claim else self._read.kind} certificate{horizon}>"

    def _repr_html_(self) -> str:
        return self.table(step=None if isinstance(self._proof, ScheduleProof) else 0)._repr_html_()


def as_strategy(source: object) -> Strategy:
    """The strategy of a result, of a curve or of a certificate. It must depend on wealth."""
    found = Strategy(source) if isinstance(source, Certificate) else getattr(source, "strategy", source)
    if not isinstance(found, Strategy):
        raise InputError(f"A strategy is needed, such as result.strategy, not {sketch(source)}.")
    proof_of(found)
    return found


def proof_of(strategy: Strategy) -> OfWealth:
    if isinstance(strategy._proof, ScheduleProof):
        raise InputError(
            f"The strategy of this {strategy._read.kind} certificate is a schedule, with no wealth to simulate, draw or"
            f" guarantee. Its table lists it, and any query certifies what it earns, with {option('policy')}."
        )
    if not isinstance(strategy._proof, OfWealth):
        raise InputError(f"This {strategy._read.kind} certificate has no strategy that depends on wealth.")
    return strategy._proof


def played_in(strategy: Strategy) -> Arena:
    """That of its model, with the ends as its question sees them."""
    return strategy._chain.played(not strategy._read.is_of_solvency, strategy._read.stopping.must_end)


def played_model(strategy: Strategy) -> Model:
    return on_arena(strategy.model, played_in(strategy))


def claim_of(strategy: Strategy) -> Enclosed | None:
    """The one claim that it attains. None for a whole list, or a table."""
    return strategy._claim


def start_of(strategy: Strategy) -> tuple[str, mpq] | None:
    """As `Strategy.start`, but with `DRAWN` for a random start, or None if it has none."""
    if (claim := strategy._claim) is None:
        return None
    kind = SEARCHED[claim.kind]
    if strategy._read.is_worst and kind.unit == "money":  # It falls short just below the answer, at no single wealth.
        return None
    wealth = kind.start(claim, scale_of(kind, strategy._read.interest, claim.discount_first))
    return None if wealth is None else (claim.state, wealth)


def step_of(strategy: Strategy, step: Number) -> int:
    """A number of steps after which it still plays."""
    taken = whole(step, "The step", least=0)
    if strategy.horizon is not None and taken >= strategy.horizon:
        raise InputError(f"The horizon is {strategy.horizon}, so the steps run from 0 to {strategy.horizon - 1}.")
    return taken
