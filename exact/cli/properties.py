"""The command property."""

from typing import Any

import click

from .. import queries
from ..certificate import accepted
from . import model_options
from .output import PROVED, UNDECIDED
from .queries import model_argument, quality
from .run import Run, command

READING = "const", "valuations", "strict", "model_format", "encoding"


@command("certificate", "budget")
@model_argument
@click.argument("asked", metavar="P")
@click.option("--properties", metavar="FILE", help="The file that names P, or declares its constants.")
@click.option("--tol", metavar="T", help="Largest upper - lower.  [default: exact]")
def property(run: Run, path: str, asked: str, model_format: str | None, **options: Any) -> int:
    """A PRISM or JANI property as it is written, in the model checker's sign.

    P is a formula, such as 'R{"time"}min=? [F "done"]', or the name of one. The exit code is 0 whether a formula
    such as 'P>=1 [F "done"]' holds or not.
    """
    run.check_output(run.options["certificate"] or None, model=path, properties=options["properties"], certificate=None)
    with run.working() as budget:
        found = queries.model_check(path, asked, format=model_format, time_limit=budget, **options)
    lines = [f"{found}  ({quality(found)})", "It became this claim, in our sign:", accepted(found.certificate).words]
    run.warned.update(note for note in found.notes if note.startswith(("This answers", "Read the rewards as costs")))
    run.finish(found.to_json(), "\n".join(lines), found.certificate)
    return PROVED if found.converged else UNDECIDED


property.params[3:3] = [option for option in model_options.OPTIONS if option.name in READING]
