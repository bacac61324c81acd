"""The options that say how to read a model."""

from typing import Any

import click

from ..formats import load
from ..model import Model

OPTIONS = [
    click.Option(["--interest"], metavar="R", help="The interest factor: 5%, 1.05 and 21/20 are the same."),
    click.Option(["--discount"], metavar="B", help="The discount factor, 1/R: 0.9 or 90%."),
    click.Option(["--strict"], is_flag=True, help="Refuse a model that needs a repair."),
]


def read_model(path: str, options: dict[str, Any]) -> Model:
    """`options` holds the value of each of `OPTIONS`, by name."""
    return load(path, **options)
