"""The commands show and convert."""

import sys

import click

from .. import errors
from ..display import listing
from ..files import check_writable
from ..formats import WRITERS, save, spell
from ..model import arena_of
from ..model.model import spell_stops
from ..numbers import plain
from ..rates import percent
from .output import say, spelled_rate
from .run import Run, command


@command("model")
@click.argument("path", metavar="MODEL")
def show(run: Run, path: str) -> None:
    """What was understood of a model: sizes, initial state, interest, notes and hash."""
    model = run.model(path)
    actions = sum(map(len, arena_of(model).actions.values()))
    gains = {row[4] for row in model.rows()}
    own, debt = {row[5] for row in model.rows()} if model.has_own_factors else set(), model.debt_interest
    fields = {
        "states": len(model.states),
        "actions": actions,
        "outcomes": model.size,
        "least_gain": str(min(gains)),
        "greatest_gain": str(max(gains)),
        "initial": model.initial,
        "interest": str(model.interest) if model.has_interest else None,
        "discount": str(model.discount) if model.has_interest else None,
        "notes": list(model.notes),
        "model_hash": model.sha256,
    }
    added = {
        "floor": model.floor,
        "debt_interest": debt,
        "least_factor": min(own, default=None),
        "greatest_factor": max(own, default=None),
    }
    fields |= {name: str(entry) for name, entry in added.items() if entry is not None}
    fields |= spell_stops(model, str)
    most = max(map(len, arena_of(model).actions.values()))
    rate = "none; the hash below changes once there is one"
    if model.has_interest:
        rate = f"factor {spelled_rate(model.interest)}"
    elif own:
        rate = f"a factor for each outcome, from {plain(min(own))} to {plain(max(own))}"
    lines = [
        ("States", f"{len(model.states):,} ({listing(model.states)})"),
        ("Actions", f"{actions:,} ({'a Markov chain' if most == 1 else f'up to {most:,} in a state'})"),
        ("Outcomes", f"{model.size:,}"),
        ("Gains", f"{plain(min(gains))} to {plain(max(gains))}"),
        ("Initial state", "none" if model.initial is None else errors.show(model.initial)),
        ("Interest", rate),
        *([("On debt", f"factor {plain(debt)} ({percent(debt)} a step)")] if debt else []),
        *([] if model.floor is None else [("Floor", plain(model.floor))]),
        *([] if model.ends is None else [("Ends", f"{len(model.ends):,} ({listing(model.ends)})")]),
        *([("Terminal gains", f"in {listing(list(model.terminal))}")] if model.terminal else []),
        *([] if model.final is None else [("Final wealth", plain(model.final))]),
        *(("Note", note) for note in model.notes),
        ("Model SHA-256", model.sha256),
    ]
    run.finish(fields, "\n".join(f"{title:<15}{text}" for title, text in lines))


@command("model")
@click.argument("path", metavar="MODEL")
@click.argument("target", metavar="[OUT]", required=False)
@click.option("--out", metavar="FILE", help="The same as OUT.")
@click.option("--to", type=click.Choice(list(WRITERS), case_sensitive=False), help="[default: by OUT's extension]")
def convert(run: Run, path: str, target: str | None, out: str | None, to: str | None) -> None:
    """Write a model as CSV, JSON or DRN, without losing a digit.

    OUT is gzipped if it ends in .gz. Without OUT, or with -, the model goes to standard output.
    """
    if target is not None and out is not None:
        raise errors.InputError("Give the file to write once: as OUT or with --out.")
    target = target or out or "-"
    if target == "-":
        if to is None and not run.json:
            raise errors.InputError("Name a file to write, such as model.json, or give --to for standard output.")
        if run.json and to not in (None, "json"):
            raise errors.InputError(f"--json and --to {to} cannot share standard output. Name a file to write.")
        text, notes = spell(run.model(path), target, to or "json")
        run.warn(*notes)
        _emit(text)
        return
    check_writable(target)
    model = run.model(path)
    notes = save(model, target, format=to)
    run.warn(*notes)
    fields = {"out": target, "model_hash": model.sha256, "notes": [*model.notes, *notes]} if run.json else {}
    run.finish(fields, f"Wrote {target}.")


def _emit(text: str) -> None:
    """A pipe gets the bytes of the file. A terminal gets no control character."""
    if sys.stdout.isatty():
        say(text.expandtabs().removesuffix("\n"))
    else:
        try:
            click.echo(text.encode(), nl=False)
        except BrokenPipeError:
            say("")  # It meets the same closed pipe, and settles it as every command does.
