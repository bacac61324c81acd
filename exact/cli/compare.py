"""The command compare."""

import re

import click

from .. import crosscheck
from ..certificate import Certificate
from ..crosscheck import verdicts, window
from ..crosscheck.comparison import tolerances
from ..display import listing, text_table
from ..formats.table import write_table
from ..numbers import plain
from ..results.answers import convention
from .output import BAD_INPUT, PROVED, REJECTED, UNDECIDED, rate
from .run import Run, query_command

EXIT_CODES = {window.CONFIRMED: PROVED, window.REFUTED: REJECTED, window.UNDECIDED: UNDECIDED}
SAVED = ("query", "state", "at", "horizon", "value", "verdict", "lower", "upper")


@query_command
@click.argument("path", metavar="MODEL")
@click.argument("results", metavar="RESULTS.csv")
@click.option("--atol", metavar="T", help="The absolute tolerance.")
@click.option("--rtol", metavar="T", help="The tolerance relative to the truth: 1e-6 or 1%. It adds to --atol.")
@click.option("--discount-first", is_flag=True, help="The means, VaRs and thresholds discount the first reward too.")
@click.option("--worst", is_flag=True, help="The numbers are about the worst strategy, unless a column worst says no.")
@click.option("--no-hints", is_flag=True, help="Do not try refuted numbers under other conventions.")
@click.option("--out", metavar="FILE", help="Save the verdicts as CSV.")
def compare(
    run: Run,
    path: str,
    results: str,
    atol: str | None,
    rtol: str | None,
    discount_first: bool,
    worst: bool,
    no_hints: bool,
    out: str | None,
) -> int:
    """A verdict on each of another program's numbers.

    RESULTS.csv has the columns query,state,at,value. The query is L, W1, U, mean, wealth, value, var, cvar, erm,
    evar or threshold, and at is its probability, wealth, risk, aversion or threshold. A row is confirmed when
    |value - truth| <= atol + rtol |truth| is proved, refuted when the opposite is, and otherwise undecided.

    Rows share certificates. --certificate c.json saves that of the first refuted row, and any others as c.2.json,
    c.3.json and so on.
    """
    tolerances(atol, rtol)
    run.check_output(out, model=path, results=results)
    spared = {"model": path, "results": results, "verdicts": out, "certificate": None}
    run.check_output(run.options["certificate"] or None, **spared)
    model = run.model(path)
    policy = run.policy(model)
    with run.working() as budget:
        options = {"discount_first": discount_first, "hints": not no_hints, "encoding": run.options["encoding"]}
        options |= {"start": run.start(model), "worst": worst}
        found = crosscheck.compare(model, results, atol=atol, rtol=rtol, policy=policy, time_limit=budget, **options)
    run.warn(*found.notes)

    files = _files(found, run.options["certificate"])
    saved = [files.get(row.certificate) if row.certificate else None for row in found.rows]
    fields = found.to_json()
    for row, name in zip(fields["rows"], saved, strict=True):
        row["certificate"] = name
    table: list[tuple[str, ...]] = [verdicts.HEADER, *map(verdicts.cells, found.rows)]
    if len(files) > 1 and any(saved):
        table = [(*cells, name or "") for cells, name in zip(table, ["certificate", *saved], strict=True)]
    lines = [text_table(table[0], table[1:]), *verdicts.summary(found), rate(model)]
    lines[-1] += f" {convention(True)}" if discount_first else ""
    lines += [] if model.floor is None else [f"A run is ruined as soon as its wealth is below {plain(model.floor)}."]
    lines += [] if model.ends is None else [f"A run stops at an end: {listing(model.ends)}."]
    lines += ["Where a run stops, it earns the state's terminal gain."] * bool(model.terminal)
    lines += [] if model.final is None else [f"A run that stops must have at least {plain(model.final)} left."]
    lines += ["The verdicts hold under the given policy."] if policy is not None else []
    lines += ["Rows with no state are about the given random start."] if run.options["start"] else []
    try:
        for certificate, name in files.items():
            if name:
                run.check_output(name, **spared)
                certificate.save(name)
        if out is not None:
            rows = ([*_saved_cells(row), name] for row, name in zip(found.rows, saved, strict=True))
            write_table(out, (*SAVED, "certificate"), rows)
        lines += [_accepted(list(files.values()))] if files else []
    finally:
        run.finish(fields, "\n".join(lines))
    return BAD_INPUT if window.ERROR in found.counts else EXIT_CODES[found.verdict]


def _files(found: crosscheck.Comparison, path: str | None) -> dict[Certificate, str | None]:
    """Each certificate, refutations first, and where to save it."""
    rows = sorted(found.rows, key=lambda row: row.verdict != window.REFUTED)
    certificates = dict.fromkeys(row.certificate for row in rows if row.certificate)
    if not path:
        return certificates
    return {
        certificate: re.sub(r"(\.json)?(\.gz)?\Z", rf".{number}\g<0>", path, count=1) if number > 1 else path
        for number, certificate in enumerate(certificates, 1)
    }


def _saved_cells(row: crosscheck.Verdict) -> list[object]:
    return ["nan" if name == "value" and row.value is None else getattr(row, name) for name in SAVED]


def _accepted(names: list[str | None]) -> str:
    what, them = ("the certificate", "it") if len(names) == 1 else (f"{len(names)} certificates", "them")
    saved = f"saved as {', '.join(map(str, names))}" if names[0] else f"keep {them} with --certificate FILE"
    return f"The checker accepted {what} ({saved})."
