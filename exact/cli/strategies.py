"""The commands strategy and simulate."""

from typing import Any

import click

from proofs_check.words import exactly, is_in_full

from ..budget import Budget
from ..certificate import Certificate, accepted
from ..certificate.proofs import OfWealth
from ..certificate.schedule import ScheduleProof
from ..display import unchecked
from ..errors import Drawn, InputError, placed, show
from ..kinds import KINDS
from ..numbers import plain
from ..report.plots import paths as plots_paths
from ..report.plots import strategy as plots_strategy
from ..results import simulation
from ..results.strategy import Strategy, claim_of, start_of
from .out_file import OutFile, between_option, picture_only
from .output import PROVED, UNDECIDED, rate, say
from .run import Run, command

certificate_argument = click.argument("path", metavar="CERT")


@command()
@certificate_argument
@click.option("--state", metavar="S", help="Only this state.  [default: all that a run can reach]")
@click.option("--step", metavar="K", help="Under a horizon, only the rules after K steps.  [default: all steps]")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with every digit.")
@click.option("--out", metavar="FILE", help="Write the table (.csv) or a picture (.png, .pdf, .svg).")
@between_option
def strategy(run: Run, path: str, state: str | None, step: Any, as_csv: bool, out: str | None, between: Any) -> None:
    """A certificate's strategy: which action at which wealth."""
    if as_csv and run.json:
        raise InputError("Give --csv or --json, not both: there is one standard output.")
    target = OutFile.of(run, out, certificate=path)
    picture_only(target, between=between)
    found = _load(run, path)
    if target and target.is_picture and step is None:
        step = 0
    table = found.table(state, step)
    if target and target.is_picture:
        states = None if state is None else [state]
        target.draw(run, lambda: plots_strategy.strategy(found, states=states, step=step, between=between))
    elif target:
        table.save(target.path)
    if as_csv:
        say(table.to_csv().removesuffix("\n"))
        return
    lines = [f"Wrote {show(target.path)}."] if target else [str(table), *_meaning(found), *_setting(found)]
    start = start_of(found)
    fields = table.to_json() | (
        {"start": {"state": simulation.state_json(found.start[0]), "wealth": str(start[1])}} if start else {}
    )
    run.finish(fields, "\n".join(lines))


def _setting(found: Strategy) -> list[str]:
    read = accepted(found.certificate)
    return [rate(read), *read.conditions(), *read.solvency()]


def _meaning(found: Strategy) -> list[str]:
    if isinstance(accepted(found.certificate).proof, ScheduleProof):
        return ["Take these actions whatever the wealth. A state's row holds until its next one."]
    if not isinstance(accepted(found.certificate).proof, OfWealth):
        return ["Take these actions whatever the wealth."]
    factor = "interest" if found.model.has_interest and found.model.debt_interest is None else "factor"
    lines = ["This is the worst strategy."] * accepted(found.certificate).is_worst
    lines += [f"Take the action when from <= wealth < below. Each step takes wealth x to {factor} * x + gain."]
    if (claim := claim_of(found)) and (start := start_of(found)):
        bookkeeping = " Here wealth is only a running score." * KINDS[claim.kind].of_return
        wealth, where = exactly(start[1]), "at random" if isinstance(start[0], Drawn) else f"in state {show(start[0])}"
        wealth += "" if is_in_full(wealth) else " (--json has every digit)"
        lines.append(f"To attain the claim, start {where} with wealth {wealth}.{bookkeeping}")
    return lines


@command()
@certificate_argument
@click.option("--runs", metavar="N", default=str(simulation.RUNS), show_default=True, help="How many runs to play.")
@click.option("--seed", metavar="K", default="0", show_default=True, help="The same seed gives the same runs.")
@click.option("--state", metavar="S", help="The state to start in.  [default: the claim's]")
@click.option("--wealth", metavar="X", help="The wealth to start with.  [default: the claim's]")
@click.option("--steps", metavar="N", help="Then a run counts as open.  [default: the horizon, or 100 R/(R - 1)]")
@click.option("--confidence", metavar="C", default=plain(simulation.CONFIDENCE), show_default=True)
@click.option("--out", metavar="FILE", help="Draw the first runs (.png, .pdf, .svg).")
@click.option("--time-limit", metavar="SECONDS", help="Then stop with the runs played so far.")
def simulate(run: Run, path: str, out: str | None, time_limit: str | None, **settings: Any) -> int:
    """Play a certificate's strategy, for an estimate beside the certified bound."""
    run.budget = Budget(time_limit)
    target = OutFile.of(run, out, tables=False, certificate=path)
    found = _load(run, path)
    with run.working() as budget:
        played = simulation.simulate(found, **settings, time_limit=budget)
    run.finish(played.to_json(), "\n".join([str(played), *_setting(found)]))
    if target:
        target.draw(run, lambda: plots_paths.paths(played))
    return PROVED if played.complete else UNDECIDED


def _load(run: Run, path: str) -> Strategy:
    with placed(show(path)):
        found = Strategy(Certificate.load(path))
    run.warn(*map(unchecked, found.certificate.notes))
    return found
