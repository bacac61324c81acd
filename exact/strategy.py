"""The strategy that a certificate proves: which action to take in which state at which wealth."""

from __future__ import annotations

from bisect import bisect_right
from functools import cached_property

from gmpy2 import mpq

from .certificate import Certificate
from .curves.curve import Curve
from .errors import InputError, show
from .model import as_name
from .numbers import Number, rational

Thresholds = tuple[list[mpq], list[str]]  # Action i holds from wealth i - 1 on; action 0 holds below them all.


class Strategy:
    """Memoryless in state and wealth, where wealth moves as x' = interest * x + gain.

    It is the certificate's own strategy, so it attains the probability that the certificate proves.
    """

    def __init__(self, certificate: Certificate) -> None:
        self.certificate = certificate
        self._proof = certificate.data["proof"]
        if "lower" not in self._proof and "table" not in self._proof:
            raise InputError(f"A {certificate.claim['kind']} certificate has no strategy that depends on wealth.")
        self._layered = "horizon" in certificate.claim and "tail" not in self._proof
        self._cache: dict[str, Thresholds] = {}

    @cached_property
    def start(self) -> tuple[str, mpq]:
        """The state and the wealth from which the strategy attains what the claim says."""
        claim = self.certificate.claim
        if claim["kind"] in ("wealth", "value"):
            return claim["state"], mpq(claim["upper" if claim["kind"] == "wealth" else "wealth"])
        if claim["kind"] not in ("var", "threshold"):
            raise InputError(f"A {claim['kind']} certificate has no single state and wealth to start from.")
        scale = 1 if claim.get("discount_first") else mpq(self.certificate.data["model"]["interest"])
        return claim["state"], -mpq(claim["lower" if claim["kind"] == "var" else "threshold"]) / scale

    def action(self, state: str | int, wealth: Number, step: int = 0) -> str:
        """The action to take. `step` counts the steps taken so far, and matters only under a horizon."""
        starts, actions = self._thresholds(as_name(state, "A state"), step)
        return actions[bisect_right(starts, rational(wealth, "The wealth"))]

    def _thresholds(self, state: str, step: int) -> Thresholds:
        key = f"{step}:{state}" if self._layered else state
        if key not in self._proof.get("lower", self._proof.get("bounds")):
            when = f" after {step} steps" if self._layered else ""
            raise InputError(f"The strategy does not cover state {show(state)}{when}: no run gets there.")
        if key not in self._cache:
            starts, actions = self._from_curve(key) if "lower" in self._proof else self._from_table(key)
            changes = [i for i in range(len(starts)) if actions[i] != actions[i + 1]]
            shift = self._tail * self.certificate.model.interest**step if self._tail else 0
            found = [starts[i] + shift for i in changes], [actions[0]] + [actions[i + 1] for i in changes]
            if shift:
                return found
            self._cache[key] = found
        return self._cache[key]

    @cached_property
    def _tail(self) -> mpq:
        """Under a long horizon the proof plays the infinite game with this much less wealth at the start."""
        if "tail" not in self._proof:
            return mpq(0)
        lowest = min(mpq(row["L"]) for row in self._proof["tail"].values())
        return -lowest / self.certificate.model.interest ** self.certificate.claim["horizon"]

    def _from_curve(self, key: str) -> Thresholds:
        return Curve.from_json(self._proof["lower"][key]).starts, self._proof["lower"][key]["actions"]

    def _from_table(self, key: str) -> Thresholds:
        """More wealth never hurts, so the entry at the next lower wealth serves between entries."""
        bounds = self._proof["bounds"][key]
        entries = sorted((mpq(wealth), action) for state, wealth, _, action in self._proof["table"] if state == key)
        entries.append((mpq(bounds["W1"]), bounds["action"]))
        return [wealth for wealth, _ in entries], [entries[0][1]] + [action for _, action in entries]
