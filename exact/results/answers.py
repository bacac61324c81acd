"""An enclosure, the means, and a decision."""

from __future__ import annotations

import math
from functools import cached_property

from gmpy2 import mpq

from ..certificate import Accepted, Certificate, Certified, Json
from ..certificate.claims import Decided, Enclosed, MeanTable
from ..certificate.proofs import Witness
from ..display import count, html_block, listing
from ..errors import InputError, show
from ..kinds import quantity
from ..kinds.solved import MEAN
from ..model import ByName, Name
from ..numbers import Number, describe, exactly, formatted, interval, plain, rational, to_float
from .strategy import Strategy


class Result(Certified):
    """An enclosure ``lower <= truth <= upper`` of a wealth, a probability or a return.

    Parameters
    ----------
    certificate : Certificate
        Of a claim with those two ends.
    converged : bool
        Whether the enclosure is as narrow as was asked. It is true either way.
    index : int, optional
        If the certificate has a list of claims, which one this is.
    state : str or int or tuple, optional
        If it has the means of several states, whose this is.

    Attributes
    ----------
    lower, upper : mpq
        Where runs must end, either may be ``math.inf`` or ``-math.inf``.
    notes : tuple of str
        Repairs to the model or the policy, and why the enclosure is wider than asked.
    """

    def __init__(
        self, certificate: Certificate, converged: bool, index: int | None = None, *, state: Name | None = None
    ) -> None:
        super().__init__(certificate)
        if isinstance(means := self._read.claim, MeanTable):
            claim = means.number(MEAN.name, _row_of(means, state))
        elif (claim := self._read.sole(index)).level is None:
            raise InputError(f"A {self._read.kind} certificate is about a whole curve, not about one number.")
        self.converged, self._index, self._claim = converged, index, claim
        self.lower, self.upper = self._ends = claim.lower, claim.upper

    @property
    def exact(self) -> bool:
        """Whether the two ends are equal."""
        return self._ends[0] == self._ends[1]

    @property
    def width(self) -> mpq:
        """``upper - lower``."""
        return self._claim.width

    def __contains__(self, number: Number) -> bool:
        """Whether a number lies in the enclosure. A float is read by its shortest ``repr``."""
        if isinstance(number, float) and not math.isfinite(number):
            return number in self._ends
        return self._ends[0] <= rational(number, "The number") <= self._ends[1]

    @property
    def floats(self) -> tuple[float, float]:
        """The two ends, rounded outward."""
        return to_float(self._ends[0], -1), to_float(self._ends[1], 1)

    def __format__(self, spec: str) -> str:
        """With ``.3f``, the enclosure to three places, rounded outward."""
        return formatted(*self._ends, spec) if spec else str(self)

    @cached_property
    def strategy(self) -> Strategy:
        """The strategy that attains the safe end: the upper one of a wealth, and otherwise the lower one."""
        return Strategy(self.certificate, self._index)

    def to_json(self) -> Json:
        """What the command prints with ``--json``."""
        ends = {"lower": str(self._ends[0]), "upper": str(self._ends[1])}
        return ends | {"exact": self.exact, "converged": self.converged, "notes": list(self.certificate.notes)}

    def __str__(self) -> str:
        return f"{quantity(self._claim, self._read.stopping.horizon, self._read.is_worst)} {describe(*self._ends)}"

    def __repr__(self) -> str:
        return f"<Result: {self}{'' if self.converged else ', wider than asked'}>"

    def _repr_html_(self) -> str:
        quality = "Exact." if self.exact else "As narrow as asked." if self.converged else "Wider than asked."
        setting, *notes = self._remarks()
        return html_block(str(self), below=[f"{quality} {setting}", *notes])


def _row_of(means: MeanTable, state: Name | None) -> str:
    names = ByName({name: name for name in means.rows})
    if (name := next(iter(names)) if state is None and len(names) == 1 else names.get(state)) is None:
        raise InputError(f"The certificate has the means of {listing(list(names))}. Name one of these states.")
    return name


def claim_and_place(result: Result) -> tuple[Enclosed, int | None]:
    """Its accepted claim, and where that stands in the certificate's list."""
    return result._claim, result._index


class Means(Certified):
    """The best expected return of every state, as `exact.mean` returns it.

    Parameters
    ----------
    certificate : Certificate
        Of a claim about means.
    converged : bool
        Whether the enclosures are as narrow as was asked. They are true either way.

    Attributes
    ----------
    lower, upper : dict
        By state, ``lower <= mean <= upper``. Without a tolerance they are equal.
    action : dict
        By state, an action that attains `lower`. Any query takes this as its `policy`. With a horizon it is only the
        first step's: ``exact.Strategy(means.certificate)`` has them all. Where a given policy mixes actions, the entry
        reads "mixed".
    notes : tuple of str
    """

    def __init__(self, certificate: Certificate, converged: bool = True) -> None:
        super().__init__(certificate)
        self.converged, self._claim = converged, self._read.claim_as(MeanTable, "means")
        self.lower = ByName({state: row.lower for state, row in self._claim.rows.items()})
        self.upper = ByName({state: row.upper for state, row in self._claim.rows.items()})
        self.action: dict[str, str] = ByName({state: row.action for state, row in self._claim.rows.items()})

    @cached_property
    def mean(self) -> dict[str, mpq]:
        """By state, exactly. With a tolerance there are only `lower` and `upper`."""
        if not self._claim.is_exact:
            raise AttributeError("These means are known to a tolerance. Read .lower and .upper, or ask without tol.")
        return ByName({state: row.lower for state, row in self._claim.rows.items()})

    def to_json(self) -> Json:
        """What ``solvency mean --json`` prints."""
        states = {state: row.to_json(self._claim.is_exact) for state, row in self._claim.rows.items()}
        quality = {} if self._claim.is_exact else {"converged": self.converged}
        return {"states": states, **quality, "notes": list(self.certificate.notes)}

    def __repr__(self) -> str:
        return f"<Means of {count(len(self._claim.rows), 'state')}{'' if self.converged else ', wider than asked'}>"

    def _repr_html_(self) -> str:
        rows = (
            [show(state), exactly(lower) if lower == upper else interval(lower, upper), show(action)]
            for state, (lower, upper, action) in self._claim.rows.items()
        )
        below = [*first_step(self._read), convention(self._claim.discount_first), *self._remarks()]
        return html_block(
            f"{'Worst' if self._read.is_worst else 'Best'} expected return", ("state", "mean", "action"), rows, below
        )


class Decision(Certified):
    """Yes or no, with a witness, as `exact.sure` returns it. As a truth value it is its `answer`.

    Parameters
    ----------
    certificate : Certificate
        Of a claim about sure solvency.

    Attributes
    ----------
    answer : bool
    level : mpq
        For yes, W(state, 1) <= level <= wealth. For no, wealth < level <= W(state, 1).
    strategy : dict
        For yes, an action by state. Otherwise empty.
    opponent : dict
        For no, a next state and a gain by state and action. Otherwise empty.
    notes : tuple of str
    """

    def __init__(self, certificate: Certificate) -> None:
        super().__init__(certificate)
        self._claim, self._witness = self._read.claim_as(Decided, "sure solvency"), self._read.proof_as(Witness)
        self.answer = self._claim.answer
        self.level = self._level = self._witness.level
        self.strategy = ByName(self._witness.strategy)
        self.opponent = ByName({state: ByName(replies) for state, replies in self._witness.opponent.items()})

    def to_json(self) -> Json:
        """What ``solvency sure --json`` prints."""
        opponent = {
            state: {action: [target, str(gain)] for action, (target, gain) in replies.items()}
            for state, replies in self._witness.opponent.items()
        }
        witness = {"strategy": dict(self._witness.strategy)} if self else {"opponent": opponent}
        return {"answer": bool(self), "level": str(self._level), **witness, "notes": list(self.certificate.notes)}

    def __bool__(self) -> bool:
        return self._claim.answer

    def __str__(self) -> str:
        least, level, wealth = f"W({show(self._claim.state)}, 1)", exactly(self._level), plain(self._claim.wealth)
        return f"Yes: {least} <= {level} <= {wealth}" if self else f"No: {wealth} < {level} <= {least}"

    def __repr__(self) -> str:
        return f"<Decision: {self}>"


def convention(discount_first: bool) -> str:
    return f"The first reward is {'discounted too' if discount_first else 'undiscounted'}."


def first_step(read: Accepted) -> list[str]:
    """What a horizon means for a table of means."""
    horizon = read.stopping.horizon
    return [] if horizon is None else [f"The horizon is {horizon}, and the actions are those of the first step."]
