"""The options that say how to read a model."""

from typing import Any

import click

from ..formats import FORMATS

OPTIONS = [
    click.Option(["--interest"], metavar="R", help="The interest factor: 5%, 1.05 and 21/20 are the same."),
    click.Option(["--discount"], metavar="B", help="The discount factor, 1/R: 0.9 or 90%."),
    click.Option(["--floor"], metavar="F", help="A run is ruined as soon as its wealth is below F."),
    click.Option(["--debt-interest"], metavar="R", help="The interest factor on negative wealth."),
    click.Option(
        ["--until"],
        multiple=True,
        metavar="NAME",
        help="Runs end in this state, or where this label or PRISM expression holds. It may be repeated.",
    ),
    click.Option(["--count-steps"], is_flag=True, help="Every step has gain -1, whatever the file's rewards."),
    click.Option(["--terminal"], metavar="FILE", help="A table state,gain, earned at an end or at the horizon."),
    click.Option(["--final"], metavar="X", help="The wealth that must be left when a run stops."),
    click.Option(["--strict"], is_flag=True, help="Refuse a model that needs a repair."),
    click.Option(["--costs"], is_flag=True, help="The model's rewards are costs: negate them."),
    click.Option(["--reward"], metavar="NAME", help="The reward structure or column, if there are several."),
    click.Option(["--idoutcome"], metavar="N", help="The model to take from a table that holds several."),
    click.Option(["--const"], multiple=True, metavar="NAME=V", help="Define a constant of a PRISM or JANI model."),
    click.Option(["--valuations"], is_flag=True, help="Name a model checker's states by their variables: x=1,y=0."),
    click.Option(
        ["--model-format"],
        type=click.Choice(list(FORMATS), case_sensitive=False),
        metavar="F",
        help=f"One of {', '.join(FORMATS)}.  [default: by name or content]",
    ),
    click.Option(["--encoding"], metavar="NAME", help="The model's encoding.  [default: UTF-8, UTF-16 or cp1252]"),
    *(
        click.Option([f"--{kind}"], metavar="FILE", help=f"The {what}.  [default: for .tra, found by name]")
        for kind, what in (
            ("srew", "state rewards of a table or a .tra model"),
            ("trew", "transition rewards of a table or a .tra model"),
            ("lab", "labels of a .tra model"),
            ("sta", "states of a .tra model"),
        )
    ),
]


def arguments(options: dict[str, Any]) -> dict[str, Any]:
    """The values of `OPTIONS`, as `exact.load` names them."""
    given = {"format" if o.name == "model_format" else o.name: options[o.name] for o in OPTIONS if o.name}
    return given | {"until": list(given["until"]) or None}
