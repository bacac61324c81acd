"""Standard output, standard error and exit codes."""

import json
import os
import sys
from contextlib import suppress

import click
from gmpy2 import mpq

from ..certificate import Accepted, Certificate, Json, accepted
from ..model import Model, arena_of
from ..numbers import plain
from ..rates import percent
from ..results.answers import convention

PROVED, REJECTED, BAD_INPUT, UNDECIDED = 0, 1, 2, 3


def say(text: str) -> None:
    """Print to standard output. A reader that has gone away, as ``head`` does, changes no exit code."""
    try:
        click.echo(printable(text))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def say_json(fields: Json) -> None:
    say(json.dumps(fields, indent=2))


def complain(text: str, code: int = PROVED) -> int:
    with suppress(OSError):
        click.echo(printable(text), err=True)
    return code


def printable(text: str) -> str:
    """Escape the characters with which a user's text could repaint a terminal."""
    if text.replace("\n", "").isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def rate(about: Model | Accepted) -> str:
    """How wealth moves."""
    rho, debt = arena_of(about).rate if isinstance(about, Model) else about.interest, about.debt_interest
    text = "Each outcome has its own factor." if rho is None else f"Interest factor {spelled_rate(rho)}."
    return text + ("" if debt is None else f" On debt the factor is {plain(debt)} ({percent(debt)} a step).")


def spelled_rate(interest: mpq) -> str:
    return f"{plain(interest)} ({percent(interest)} a step, discount {plain(1 / interest)})"


def setting(certificate: Certificate, discount_first: bool | None = None) -> list[str]:
    """The lines under an answer: the rate, the convention or what solvent means, and the policy."""
    read, first = accepted(certificate), "" if discount_first is None else f" {convention(discount_first)}"
    policy = [f"The answer holds under the given {read.sort}."] if read.sort else []
    policy += ["The answer is that of the worst strategy."] * read.is_worst
    return [rate(read) + first, *read.conditions(), *(read.solvency() if discount_first is None else ()), *policy]
