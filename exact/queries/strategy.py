"""The strategy that a certificate proves: which action to take in which state at which wealth."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from gmpy2 import mpq

from ..certificate import Certificate, Json
from ..display import CELL_DIGITS, html_block, text_table
from ..errors import InputError, enforce, show
from ..files import PathLike, write_file
from ..formats.table import format_table
from ..model import Model, Name, arena_of, as_name, find_name, under_policy
from ..numbers import Number, brief, plain, rational, whole
from ..search.curve import Curve
from .kinds import return_factor

Thresholds = tuple[list[mpq], list[str]]  # Action i holds from wealth i - 1 on; action 0 holds below them all.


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
        """What ``solvency strategy --json`` prints."""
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


class Strategy:
    """A certificate's own strategy, which attains what it proves.

    It reads the state and the wealth, which moves as the model says, and needs no other memory.

    Parameters
    ----------
    certificate : Certificate
        Of a claim about W, Val, a value-at-risk or its conditional form, a threshold or a curve.
    index : int, optional
        If it has a list of claims, the one from which to `start`.

    Attributes
    ----------
    horizon : int or None
        The number of steps for which it plays, or None if it plays for ever.
    """

    def __init__(self, certificate: Certificate, index: int | None = None) -> None:
        self.certificate = certificate
        self._claim, self._proof = certificate._member(index), certificate._data["proof"]
        if "lower" not in self._proof and "table" not in self._proof:
            raise InputError(f"A {self._claim['kind']} certificate has no strategy that depends on wealth.")
        self.horizon: int | None = certificate._horizon
        self._of_shortfall = self._claim.get("claims", [self._claim])[0]["kind"] == "cvar"
        self._layered = self.horizon is not None and "tail" not in self._proof
        self._keys = self._proof.get("lower", self._proof.get("bounds"))
        self._curves: dict[str, Curve] = {}
        self._merged: dict[str, Thresholds] = {}

    @cached_property
    def model(self) -> Model:
        """The model in which it plays. Under a policy that is the chain, where a true mixture is the action "mixed"."""
        return under_policy(self.certificate.model, self._claim.get("policy")).model

    @cached_property
    def start(self) -> tuple[str, mpq]:
        """The state and the wealth from which the strategy attains what the claim says."""
        claim = self._claim
        if claim["kind"] in ("wealth", "value", "cvar"):
            return claim["state"], mpq(claim["upper" if claim["kind"] == "wealth" else "wealth"])
        if claim["kind"] not in ("var", "threshold"):
            raise InputError(f"A {claim['kind']} certificate has no single state and wealth to start from.")
        scale = return_factor(self.certificate.interest, claim.get("discount_first", False))
        return claim["state"], -mpq(claim["lower" if claim["kind"] == "var" else "threshold"]) / scale

    def action(self, state: Name, wealth: Number, step: int = 0) -> str:
        """The action to take.

        Parameters
        ----------
        state : str or int or tuple
        wealth : number
        step : int
            The steps taken so far. It matters only under a horizon.

        Returns
        -------
        str
        """
        key, shift = self._locate(state, step)
        starts, actions = self._thresholds(key)
        return actions[bisect_right(starts, rational(wealth, "The wealth") - shift)]

    def guarantee(self, state: Name, wealth: Number, step: int = 0) -> mpq:
        """The probability of staying solvent that the certificate proves for the strategy from here.

        Far from where the certificate's question leads, it can be well below Val. For a conditional value-at-risk it is
        a bound on the shortfall instead: on the mean of min(0, wealth + return / interest).

        Parameters
        ----------
        state : str or int or tuple
        wealth : number
        step : int
            The steps taken so far. It matters only under a horizon.

        Returns
        -------
        mpq
        """
        key, shift = self._locate(state, step)
        height = self._curve(key).at(rational(wealth, "The wealth") - shift)
        return height if self._of_shortfall else max(mpq(0), height)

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
        if step is not None:
            step = self._step(step)
        steps: Iterable[int] = range(self.horizon or 1) if step is None else [step]
        if self.horizon and self._tail and step is None:
            # Each step repeats the ranges with a shift whose digits grow with the horizon.
            rules = sum(len(self._thresholds(key)[1]) for key in self._keys)
            enforce("bytes", 4 * self.horizon * rules * len(str(self._tail)), "The table of all steps")
        states = self.model.states if state is None else [self.model.state(state)]
        places = [(s, k) for k in steps for s in states if self._key(s, k) in self._keys]
        return StrategyTable(rule for place in places or [(states[0], step or 0)] for rule in self._rules(*place))

    def _rules(self, state: str, step: int) -> Iterator[Rule]:
        key, shift = self._locate(state, step)
        when = None if self.horizon is None else step
        if "policy" in self._claim:
            for action, weight in self._claim["policy"][state].items():
                yield Rule(when, state, None, None, action, mpq(weight))
            return
        starts, actions = self._thresholds(key)
        ends = [None, *(start + shift for start in starts), None]
        for start, stop, action in zip(ends, ends[1:], actions, strict=False):
            yield Rule(when, state, start, stop, action, mpq(1))

    def _step(self, step: int) -> int:
        step = whole(step, "The step", least=0)
        if self.horizon is not None and step >= self.horizon:
            raise InputError(f"The horizon is {self.horizon}, so the steps run from 0 to {self.horizon - 1}.")
        return step

    def _key(self, state: str, step: int) -> str:
        return f"{step}:{state}" if self._layered else state

    def _locate(self, name: Name, step: int) -> tuple[str, mpq]:
        """The proof's name for the state at that step, and how much less wealth the proof plays with."""
        state, step = find_name(as_name(name, "A state"), arena_of(self.model).actions), self._step(step)
        if (key := self._key(state, step)) not in self._keys:
            when = f" after {step} steps" if self._layered else ""
            raise InputError(
                f"The strategy does not cover state {show(self.model.state(state))}{when}: no run gets there."
            )
        return key, self._shift(step)

    def _shift(self, step: int) -> mpq:
        return self._tail * self.model.interest**step if self._tail else mpq(0)

    @cached_property
    def _tail(self) -> mpq:
        """Under a long horizon the proof plays the infinite game with this much less wealth at the start."""
        if "tail" not in self._proof:
            return mpq(0)
        lowest = min(mpq(row["L"]) for row in self._proof["tail"].values())
        return -lowest / self.model.interest**self.horizon

    def _curves_at_start(self, state: str) -> tuple[Curve, Curve]:
        """The lower and the upper curve, as they bound the claim's own function of wealth."""
        key, best = self._locate(state, 0)
        f, h = self._curve(key), Curve.from_json(self._proof["upper"][key])
        if "tail" not in self._proof:
            return f, h
        sure = -max(mpq(row["W1"]) for row in self._proof["tail"].values()) / self.model.interest**self.horizon
        return replace(f, starts=[x + best for x in f.starts]), replace(h, starts=[x + sure for x in h.starts])

    def _thresholds(self, key: str) -> Thresholds:
        """Where the curve has not left 0 it promises nothing, so the first action that matters serves there too."""
        if key not in self._merged:
            curve = self._curve(key)
            actions, first = curve.actions or [], 0 if self._of_shortfall else _first_hope(curve)
            changes = [i for i in range(first, len(curve.starts)) if actions[i] != actions[i + 1]]
            self._merged[key] = [curve.starts[i] for i in changes], [actions[first], *(actions[i + 1] for i in changes)]
        return self._merged[key]

    def _span(self, state: str, step: int) -> tuple[mpq, mpq]:
        """The guarantee is 0, or linear, below the first wealth, and constant from the second on."""
        key, shift = self._locate(state, step)
        curve = self._curve(key)
        return curve.starts[0 if self._of_shortfall else _first_hope(curve) - 1] + shift, curve.starts[-1] + shift

    def _curve(self, key: str) -> Curve:
        if key not in self._curves:
            self._curves[key] = Curve.from_json(self._keys[key]) if "lower" in self._proof else self._from_table(key)
        return self._curves[key]

    def _from_table(self, key: str) -> Curve:
        """More wealth never hurts, so the entry at the next lower wealth serves between entries."""
        entries = [*sorted(self._entries.get(key, [])), (mpq(self._keys[key]["W1"]), mpq(1), self._keys[key]["action"])]
        return Curve.steps((entry[:2] for entry in entries), [entries[0][2], *(entry[2] for entry in entries)])

    @cached_property
    def _entries(self) -> dict[str, list[tuple[mpq, mpq, str]]]:
        found: dict[str, list[tuple[mpq, mpq, str]]] = {}
        for key, wealth, value, action in self._proof["table"]:
            found.setdefault(key, []).append((mpq(wealth), mpq(value), action))
        return found

    def __repr__(self) -> str:
        horizon = "" if self.horizon is None else f", horizon {self.horizon}"
        return f"<Strategy of a {self._claim['kind']} certificate{horizon}>"

    def _repr_html_(self) -> str:
        return self.table(step=0)._repr_html_()


def _first_hope(curve: Curve) -> int:
    """The first piece that is positive or rises, or else the last."""
    hopeful = (i for i, pair in enumerate(zip(curve.heights, curve.slopes, strict=True)) if max(pair) > 0)
    return next(hopeful, len(curve.starts))
