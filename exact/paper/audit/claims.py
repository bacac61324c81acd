"""What a claim is, and the few ways to decide one."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import sympy
from gmpy2 import mpq

from ...certificate import Json, accepted
from ...kinds import quantity
from ...results.answers import Result

Finding = tuple[bool, str]  # Whether it holds, and what was computed.
Compute = Callable[[], Finding]


class Claim(NamedTuple):
    """One statement of the paper, with its verdict.

    Attributes
    ----------
    name : str
    place : str
        Where it stands in the paper.
    statement : str
    holds : bool
        For a statement about all models, this means that no sample was a counterexample.
    detail : str
        What was checked, or the counterexample.
    """

    name: str
    place: str
    statement: str
    holds: bool
    detail: str

    @property
    def verdict(self) -> str:
        """Either "holds" or "fails"."""
        return "holds" if self.holds else "fails"

    def to_json(self) -> Json:
        """Its entry in ``solvency paper audit --json``."""
        return {field: getattr(self, field) for field in ("name", "verdict", "detail", "place", "statement")}


class Check(NamedTuple):
    name: str
    place: str
    statement: str
    compute: Compute


class Checklist:
    """A decorator that collects a module's checks in order."""

    def __init__(self) -> None:
        self.checks: list[Check] = []

    def __call__(self, name: str, place: str, statement: str) -> Callable[[Compute], Compute]:
        def register(compute: Compute) -> Compute:
            self.checks.append(Check(name, place, statement, compute))
            return compute

        return register


def every(cases: Iterable[Finding], scope: str) -> Finding:
    """The first case that fails, or else how many were tried."""
    count = 0
    for holds, detail in cases:
        if not holds:
            return False, detail
        count += 1
    if not count:
        raise ValueError(f"There are no cases {scope}, so there is no verdict.")
    return True, f"{count:,} cases {scope}."


def for_all(scope: str) -> Callable[[Callable[[], Iterable[Finding]]], Compute]:
    """Make a check of a generator of cases. `scope` says which cases those are, since the verdict rests on them."""
    return lambda cases: lambda: every(cases(), scope)


def both(*findings: Finding) -> Finding:
    """The details of all the findings, or of those that fail."""
    failures = [detail for holds, detail in findings if not holds]
    return not failures, " ".join(failures or [detail for _, detail in findings])


def equal(what: str, computed: object, printed: object) -> Finding:
    """Compare by spelling, which is canonical for rationals."""
    holds = str(computed) == str(printed)
    return holds, f"{what} is {computed}." if holds else f"{what} is {computed}, not {printed}."


def exactly(result: Result) -> mpq:
    """The certified number. Too wide an enclosure is no verdict either way."""
    if not result.exact:
        raise ArithmeticError(f"The audit needs an exact number, but has only {result}.")
    return result.lower


def certified(result: Result, printed: str) -> Finding:
    read = accepted(result.certificate)
    return equal(f"The certified {quantity(read.sole(), read.stopping.horizon)}", exactly(result), printed)


def identity(what: str, left: sympy.Expr, right: sympy.Expr) -> Finding:
    difference = sympy.simplify(left - right)
    return difference == 0, f"In {what}, the two sides {f'differ by {difference}' if difference != 0 else 'agree'}."


def at_most(what: str, left: sympy.Expr, right: sympy.Expr) -> Finding:
    """For all values of the symbols that their assumptions allow."""
    difference = sympy.factor(sympy.simplify(right - left))
    if difference.is_nonnegative is None:
        raise ArithmeticError(f"The sign of {difference} is unknown, so there is no verdict on {what}.")
    sign = ">= 0" if difference.is_nonnegative else "< 0"
    return bool(difference.is_nonnegative), f"In {what}, right minus left is {difference} {sign}."
