"""Results as a pandas data frame, and back."""

from collections.abc import Iterable
from typing import Any

from ..certificate import Certificate, accepted
from ..errors import InputError, pandas_or_refusal
from ..numbers import finite_float, sketch
from .answers import Result, claim_and_place


def to_dataframe(results: Iterable[Result]) -> Any:
    """A list of results as a pandas data frame, with one row for each.

    Parameters
    ----------
    results : iterable of Result
        A batch has a method of this name.

    Returns
    -------
    DataFrame
        The columns `query`, `state`, `at` and `horizon` are those of `compare`. `lower` and `upper` are floats, rounded
        outward, and `exact` and `converged` are as in a result. `certificate` and `claim` let `from_dataframe` get the
        result back with every digit, however the rows are sorted or filtered.

    Examples
    --------
    >>> import exact
    >>> frame = exact.to_dataframe(exact.var(exact.load("example:running"), "s0", risk=["0.3", "0.9"]))
    >>> frame[["query", "at", "lower", "upper"]]
      query   at  lower  upper
    0   var  0.3    4.0    4.0
    1   var  0.9   21.0   21.0
    >>> exact.from_dataframe(frame[frame["at"] > 0.5])
    [<Result: VaR(s0, 0.9) = 21>]
    """
    if hasattr(results, "to_dataframe"):
        return results.to_dataframe()
    rows = []
    for result in [results] if isinstance(results, Result) or not isinstance(results, Iterable) else results:
        if not isinstance(result, Result):
            raise InputError(f"A data frame is made of results such as exact.var gives, not of {sketch(result)}.")
        (claim, place), horizon = claim_and_place(result), accepted(result.certificate).stopping.horizon
        level = None if claim.level is None else finite_float(claim.level)
        quality = result.exact, result.converged
        rows.append((claim.kind, str(claim.state), level, horizon, *result.floats, *quality, result.certificate, place))
    columns = ["query", "state", "at", "horizon", "lower", "upper", "exact", "converged", "certificate", "claim"]
    frame = pandas_or_refusal().DataFrame(rows, columns=columns)
    return frame.astype({"at": float, "horizon": "Int64", "claim": "Int64"})


def from_dataframe(frame: Any) -> list[Result]:
    """The results in the rows of a frame that `to_dataframe` made. Their numbers are read from their certificates.

    Parameters
    ----------
    frame : DataFrame
        For a frame of outcomes, see `Model.from_dataframe`.

    Returns
    -------
    list of Result
    """
    needed = ["certificate", "converged", "claim", "state"]
    if not set(needed) <= set(getattr(frame, "columns", ())):
        raise InputError(
            f"This needs a frame from exact.to_dataframe, with its columns {', '.join(needed)}."
            " For a frame of outcomes, use Model.from_dataframe."
        )
    results, is_missing = [], pandas_or_refusal().isna
    for certificate, converged, place, state in frame[needed].itertuples(index=False):
        if not isinstance(certificate, Certificate):
            raise InputError("The column certificate no longer holds certificates. A CSV file cannot keep them.")
        results.append(Result(certificate, bool(converged), None if is_missing(place) else int(place), state=state))
    return results
