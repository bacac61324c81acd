"""The query `compare`."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable
from typing import Any

from gmpy2 import mpq

from ..budget import Allowance, Budget
from ..errors import InputError, option
from ..files import PathLike
from ..model import Model, Policy
from ..model.start import start_of
from ..numbers import Number, brief, rational, sketch
from ..progress import watched
from ..queries.question import chain_of
from ..queries.rows import Usual
from .decide import Assertion, Ruling, decide
from .hints import find_hints
from .table import Entry, read_results, results_from_rows
from .verdicts import Comparison, Verdict
from .window import ERROR, REFUTED, Window

HINT_SECONDS = 20  # Hints may take this long, and as long again as the verdicts took.


@watched
def compare(
    model: Model,
    results: PathLike | Iterable[Any],
    *,
    atol: Number | None = None,
    rtol: Number | None = None,
    discount_first: bool = False,
    hints: bool = True,
    encoding: str | None = None,
    policy: Policy | None = None,
    start: Any = None,
    worst: bool = False,
    time_limit: Number | Budget | None = None,
) -> Comparison:
    """Judge another program's numbers: is ``|value - truth| <= atol + rtol * |truth|``?

    A row is confirmed if the inequality is proved, refuted if its opposite is, and otherwise undecided.

    Parameters
    ----------
    model : Model
    results : path or DataFrame or iterable
        A table with the columns query, state, at and value, and optionally horizon, or rows of the first four. The
        query is L, W1, U, mean, wealth, value, var, cvar, erm, evar or threshold, and at is its probability, wealth,
        risk, aversion or threshold. A row whose level is out of range gets the verdict "error".
    atol, rtol : number, optional
        The absolute and the relative tolerance. At least one is needed.
    discount_first : bool
        The means, values-at-risk and thresholds discount the first reward too.
    hints : bool
        Also try the refuted numbers under other conventions.
    encoding : str, optional
        By default UTF-8, UTF-16 or Windows-1252, as the content shows.
    policy : mapping or sequence or Controller or Strategy, optional
        The numbers are about this policy, not about the best strategy.
    start : mapping, optional
        Rows with no state are about this random start.
    worst : bool
        The numbers are about the worst strategy, unless a column worst says no.
    time_limit : number or Budget, optional
        Seconds. Then the remaining rows are undecided.

    Returns
    -------
    Comparison

    See Also
    --------
    exact.testing : The same as assertions.

    Examples
    --------
    >>> import exact
    >>> rows = [("wealth", "s0", 0.7, -2.001), ("var", "s0", 0.3, -4.0)]
    >>> print(exact.compare(exact.load("example:running"), rows, atol=0.01).hints[0])
    The refuted var number fits another convention: the sign is reversed, as for a loss or a debt.
    """
    budget, started = Budget.of(time_limit), time.monotonic()
    absolute, relative = tolerances(atol, rtol)
    chain, drawn = chain_of(model, policy), start_of(model, start)
    if start is not None and drawn is None:
        raise InputError(f"The start maps states to their probabilities. It cannot be {sketch(start)}.")
    usual = Usual(discount_first, worst)
    if isinstance(results, str | os.PathLike):
        entries, notes = read_results(results, model, chain, usual, encoding, drawn)
    else:
        entries, notes = results_from_rows(results, model, chain, usual, drawn)

    assertions = [Assertion(question, Window.around(value, absolute, relative)) for question, value, _ in entries]
    if not (valid := [said for said, entry in zip(assertions, entries, strict=True) if not entry.error]):
        raise InputError(f"No row can be judged: {entries[0].error}.")
    rulings = iter(decide(valid, budget))
    rows = [_verdict(entry, Ruling(ERROR, None, entry.error) if entry.error else next(rulings)) for entry in entries]

    found, repairs = [], [note for entry in entries for note in entry.question.notes]
    if hints and any(row.verdict == REFUTED for row in rows):
        allowance = Allowance(budget, HINT_SECONDS + time.monotonic() - started, "trying other conventions: ")
        found = find_hints(rows, assertions, allowance)
        if allowance.spent():
            notes.append("Time ran out before all other conventions were tried.")
    return Comparison(
        tuple(rows),
        tuple(found),
        tuple(dict.fromkeys([*(note for entry in entries for note in entry.question.model.notes), *repairs, *notes])),
    )


def tolerances(atol: Number | None, rtol: Number | None) -> tuple[mpq, mpq]:
    if atol is None and rtol is None:
        some = f"{option('atol', 0.001)} or {option('rtol', '1e-6')}"
        raise InputError(f"Give a tolerance, as in {some}. For exact equality give {option('atol', 0)}.")
    absolute = rational(0 if atol is None else atol, "The absolute tolerance")
    relative = rational(0 if rtol is None else rtol, "The relative tolerance")
    if absolute < 0:
        raise InputError(f"The absolute tolerance cannot be negative, but is {brief(absolute)}.")
    if not 0 <= relative < 1:
        raise InputError(f"The relative tolerance must lie in [0, 1), as in 1e-6 or 1%, but is {brief(relative)}.")
    return absolute, relative


def _verdict(entry: Entry, ruling: Ruling) -> Verdict:
    (question, value, _), (verdict, answer, obstacle) = entry, ruling
    asked = question.kind, question.state, question.level, question.horizon
    (lower, upper), certificate = ((None, None), None) if answer is None else (answer.enclosure, answer.certificate)
    return Verdict(verdict, *asked, value, lower, upper, certificate, obstacle, str(question))
