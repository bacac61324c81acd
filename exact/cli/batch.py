"""The command batch."""

from typing import Any

import click

from ..batch import outcomes, run_batch
from . import model_options
from .output import BAD_INPUT, PROVED, REJECTED, UNDECIDED, complain
from .run import Run, command

MOST_MESSAGES = 20


@command("model", "policy", "budget")
@click.argument("queries", metavar="QUERIES.csv")
@click.option("--out", metavar="DIR", required=True, help="The folder for results.csv and the certificates.")
@click.option("--jobs", type=click.IntRange(min=1), metavar="N", help="Use N worker processes.  [default: none]")
@click.option("--scheduler", metavar="ADDRESS", help="Use the Dask cluster at this address.")
@click.option("--row-time-limit", metavar="SECONDS", help="Then a row stops with its best certified answer so far.")
@click.option("--worst", is_flag=True, help="Answer for the worst strategy, unless a column worst says no.")
def batch(run: Run, queries: str, out: str, jobs: int | None, scheduler: str | None, **options: Any) -> int:
    """Answer a table of queries over many models and rates.

    QUERIES.csv has the columns model,query,state,at,tol and interest or discount, and optionally policy, horizon,
    discount_first, floor, debt_interest, until, count_steps, terminal, final, worst and start_file, and for an export
    name, method and claimed. A row's own cells override the options.
    A second run does only the unfinished rows.
    """
    options |= model_options.arguments(run.options)
    options |= {name: run.options[name] for name in ("policy", "start")}
    with run.working() as budget:
        found = run_batch(queries, out, jobs=jobs, scheduler=scheduler, time_limit=budget, **options)
    run.warn(*found.notes)

    faults = [row for row in found.rows if row.status in (outcomes.ERROR, outcomes.REJECTED, outcomes.FAILED)]
    for row in faults[:MOST_MESSAGES]:
        complain(f"Error: {row.message}" if row.status == outcomes.ERROR else f"Line {row.line}: {row.message}")
    if len(faults) > MOST_MESSAGES:
        complain(f"And {len(faults) - MOST_MESSAGES} more, each in its row of {found.results}.")
    counts, reused = found.counts, sum(row.reused for row in found.rows)
    lines = [f"{found}." + (f" {reused} came from an earlier run, checked again." if reused else "")]
    unfinished = len(found.rows) - counts[outcomes.PROVED] - counts[outcomes.ERROR]
    lines += [f"A second run takes up the {unfinished} unfinished."] if unfinished else []
    run.finish(found.to_json(), "\n".join([*lines, f"The results are in {found.results}."]))
    if counts[outcomes.ERROR]:
        return BAD_INPUT
    return REJECTED if counts[outcomes.REJECTED] else UNDECIDED if unfinished else PROVED
