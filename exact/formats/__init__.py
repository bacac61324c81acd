"""One reader for each format. A reader yields rows, and validation stays in the model."""

import csv
import json
import os

from ..examples import example_path
from ..model import Model, Row
from ..numbers import Number


def load(
    path: str | os.PathLike[str],
    interest: Number | None = None,
    *,
    discount: Number | None = None,
    strict: bool = False,
) -> Model:
    """Read a model from a CSV or JSON file, or ``example:NAME``. A given rate overrides the file's."""
    name = os.fspath(path)
    if name.startswith("example:"):
        name = str(example_path(name.removeprefix("example:")))
    with open(name, newline="", encoding="utf-8") as file:
        if not name.endswith(".json"):
            rows = [Row(*row, line) for line, row in enumerate(csv.reader(file), 1) if line > 1]  # type: ignore
            return Model(rows, interest, discount=discount, strict=strict, source=name)
        data = json.load(file, parse_float=str)
    if interest is None and discount is None:
        interest, discount = data.get("interest"), data.get("discount")
    return Model(data["outcomes"], interest, discount=discount, initial=data.get("initial"), strict=strict, source=name)
