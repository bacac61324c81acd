"""The one error that bad input raises."""

from proofs_check import sizes
from proofs_check.errors import show

__all__ = ["InputError", "enforce", "missing_extra", "show"]


class InputError(ValueError):
    """A file, a number or an option is wrong. The message names the cause."""


def enforce(limit: str, size: int, what: str) -> None:
    """Refuse input beyond one of the limits that the search shares with the checker."""
    sizes.enforce(limit, size, what, InputError)


def missing_extra(extra: str, purpose: str) -> InputError:
    return InputError(f'{purpose} needs the {extra} extra. In the project\'s folder, run: pip install ".[{extra}]"')
