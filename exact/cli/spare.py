"""Keeping a command's output off the files that it reads."""

import os

from ..errors import InputError, show
from ..files import check_writable


def check_spare(path: str | None, *others: str | None) -> None:
    """`path`, if given, can be written and is none of the `others` that the command uses."""
    if path is not None:
        if os.path.realpath(path) in (os.path.realpath(other) for other in others if other):
            raise InputError(f"Cannot write {show(path)}: the command also uses that file for something else.")
        check_writable(path)
