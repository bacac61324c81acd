"""The one way to read an accepted certificate. Results, strategies, curves, pictures and exports read nothing else."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, TypeVar, assert_never

from gmpy2 import mpq

import proofs_check
from proofs_check.certificate import OF_MEAN, OF_SOLVENCY
from proofs_check.ends import ends_in_words
from proofs_check.playing import start_words

from ..errors import InputError
from ..model import Model, Stopping
from ..model.memory import Remembering
from ..numbers import plain
from ..rates import percent
from .claims import (
    BoundsTable,
    Claim,
    Decided,
    Enclosed,
    Enclosures,
    GameTable,
    Json,
    MeanTable,
    read_claim,
    term,
)
from .ending import ShortfallProof, StepsProof, TotalsProof
from .proofs import BoundsProof, CurveProof, Naming, Proof, RowProof, TableProof, Witness
from .schedule import ScheduleProof

T = TypeVar("T")


class Accepted:
    """What a certificate proves, and about what. It shares the certificate's data, so nothing in it may be changed.

    `kind` is that of the outermost claim, for messages. `interest` is None if each outcome has its own factor, and for
    a game. `sort` is that of its policy, or None if it is about the best strategy. A stationary one is in `policy`, and
    any other in `memory`. `start` has the chances of a random start. Then the claims' state is `DRAWN`.
    """

    def __init__(self, checked: proofs_check.Claim, data: Json) -> None:
        self._claim, self._model, self._proof = checked, data["model"], data["proof"]
        self.kind: str = checked["kind"]
        self.words, self.verdict = checked.words, checked.verdict()
        self.model_hash, self.policy_hash = checked.model_hash, checked.policy_hash
        self.is_game = "outcomes" not in self._model
        self.interest, self.debt_interest = term(self._model, "interest"), term(self._model, "debt_interest")
        members = checked.get("claims", [checked])
        self.stopping = Stopping(term(self._model, "floor"), members[0].get("horizon"), checked.stops, checked.must_end)
        self.is_worst: bool = checked.get("worst", False)
        self._kinds = [each["kind"] for each in members]
        self.start = {state: mpq(chance) for state, chance in checked.get("start", {}).items()} or None
        self.sort = next((each for each in ("policy", "schedule", "controller") if each in checked), None)
        self.is_derived = self.start is not None or self.sort not in (None, "policy")
        self.is_of_solvency = any(each["kind"] in OF_SOLVENCY for each in members)

    @cached_property
    def claim(self) -> Claim:
        return read_claim(self._claim, self._model)

    @cached_property
    def proof(self) -> Proof | ScheduleProof:
        claim, naming = self.claim, Naming(self.interest, self.stopping.horizon, self._first_memory())
        match claim:
            case Enclosures() if "otherwise" in self._proof:
                return StepsProof(self._proof, naming, self.is_worst)
            case Enclosures() if "bends" in self._proof:
                return ShortfallProof(self._proof, naming)
            case Enclosures() | MeanTable() if "totals" in self._proof:
                return TotalsProof(self._proof, naming)
            case Enclosures() if "bits" in self._proof:
                return ScheduleProof(self._proof, naming)
            case Enclosures() if "table" in self._proof:
                return TableProof(self._proof, naming)
            case Enclosures():
                return CurveProof(
                    self._proof, naming, not (self.is_of_solvency or claim.is_list or claim.members[0].width)
                )
            case BoundsTable():
                return BoundsProof(self._proof, self._claim["states"], naming, bool(self.start))
            case MeanTable():
                return RowProof(self._proof, self._claim["states"], naming, bool(self.start))
            case Decided():
                return Witness.of(self._proof, claim.state, naming)
            case GameTable():
                return None
            case _:
                assert_never(claim)

    def _first_memory(self) -> str | None:
        if not self.is_derived:
            return None
        return self._claim["controller"]["first"] if self.sort == "controller" else "0" * (self.sort == "schedule")

    def claim_as(self, shape: type[T], about: str) -> T:
        """The claim, which must have that shape."""
        if not isinstance(self.claim, shape):
            raise InputError(f"This {self.kind} certificate is not about {about}.")
        return self.claim

    def proof_as(self, shape: type[T]) -> T:
        """The proof, for a caller that knows from the claim which shape it has."""
        if not isinstance(self.proof, shape):
            raise TypeError(f"The proof of this {self.kind} claim is no {shape.__name__}.")
        return self.proof

    def member(self, index: int | None) -> Enclosed | None:
        """That claim of a list. Without an index the only one, or None if the certificate is not about one number."""
        claim = self.claim
        if index is None:
            return claim.members[0] if isinstance(claim, Enclosures) and not claim.is_list else None
        listed = claim.members if isinstance(claim, Enclosures) and claim.is_list else ()
        if not (type(index) is int and 0 <= index < len(listed)):
            raise InputError(f"The certificate has no claim number {index!r} in a list, counted from 0.")
        return listed[index]

    def sole(self, index: int | None = None) -> Enclosed:
        """The `member`, which must exist."""
        if (found := self.member(index)) is None:
            raise InputError(f"This {self.kind} certificate is not about one number.")
        return found

    def number(self, kind: str, state: str, index: int | None = None) -> Enclosed:
        """One number: that of the kind in the state's row of a table, or else the `member`."""
        if isinstance(self.claim, BoundsTable | MeanTable):
            return self.claim.number(kind, state)
        return self.sole(index)

    @cached_property
    def policy(self) -> dict[str, dict[str, mpq]] | None:
        given = self._claim.get("policy")
        return given and {state: {action: mpq(w) for action, w in mix.items()} for state, mix in given.items()}

    @property
    def memory(self) -> Remembering | None:
        """Its schedule or controller, as a query takes one."""
        if self.sort == "schedule":
            return Remembering("schedule", self._claim["schedule"])
        if self.sort != "controller":
            return None
        rules = self._claim["controller"]
        starts = dict.fromkeys(state for state, memory, *_ in rules["act"] if memory == rules["first"])
        return Remembering("controller", rules, starts=tuple(starts))

    @cached_property
    def model(self) -> Model:
        """Before any policy or horizon is applied."""
        if self.is_game:
            raise InputError("This certificate is about a game, not about a Markov decision process.")
        return model_from_json(self._model)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """As `Model.rows`, but as they stand. The checker allows names that a `Model` does not."""
        return ((*row[:3], *map(mpq, row[3:])) for row in self._model["outcomes"])

    @property
    def turns(self) -> Json:
        """Of a game: each state's player and moves, as `Game` takes them."""
        return self._model["states"]

    def rates(self) -> str:
        """How wealth grows, as the end of a sentence."""
        rho, debt = self.interest, self.debt_interest
        rate = "a factor for each outcome" if rho is None else f"interest factor {plain(rho)} ({percent(rho)})"
        return rate + ("" if debt is None else f", with {plain(debt)} ({percent(debt)}) on debt")

    def conditions(self) -> list[str]:
        """What a random start is, and where runs stop, if it has those."""
        return [*([start_words(self.start)] if self.start else []), *self.about_stops()]

    def about_stops(self) -> list[str]:
        of_mean = not (self.is_worst or self.sort) and any(kind in OF_MEAN for kind in self._kinds)
        return ends_in_words(self.stopping.stops, self.stopping.must_end, self.is_of_solvency, of_mean)

    def solvency(self) -> list[str]:
        """What solvent means, if the claim is about solvency and that is not the paper's."""
        return (
            [self.stopping.in_words()]
            if self.is_of_solvency and (self.stopping.terms or self.stopping.has_stops)
            else []
        )


def model_from_json(raw: Json, notes: Iterable[str] = ()) -> Model:
    terms: Json = {name: raw.get(name) for name in ("floor", "debt_interest", "terminal", "final")}
    return Model(raw["outcomes"], raw["interest"], notes=notes, until=raw.get("ends"), **terms)
