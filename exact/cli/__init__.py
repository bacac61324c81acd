"""The ``solvency`` command: arguments in, text or JSON out. No mathematics."""

import importlib
import io
import logging
import os
import sys
import traceback

import click

import proofs_check

from ..budget import OutOfBudget
from ..errors import InputError, on_command_line
from .output import BAD_INPUT, REJECTED, UNDECIDED, complain

# Each command's module. It is imported only when the command is needed.
COMMANDS = {
    "bounds": "queries",
    "wealth": "queries",
    "value": "queries",
    "var": "queries",
    "cvar": "queries",
    "erm": "entropic",
    "evar": "entropic",
    "threshold": "queries",
    "sure": "queries",
    "mean": "queries",
    "curve": "curve",
    "property": "properties",
    "draw": "draw",
    "check": "check",
    "compare": "compare",
    "strategy": "strategies",
    "simulate": "strategies",
    "batch": "batch",
    "export": "export",
    "show": "models",
    "convert": "models",
    "game": "games",
    "paper": "paper",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(importlib.import_module(f".{COMMANDS[cmd_name]}", __name__), cmd_name)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="exact-solvency")
def solvency() -> None:
    """Certified minimum wealth and value-at-risk for Markov decision processes with interest.

    Wealth moves as x' = interest * x + gain. MODEL is a file, or example:running, example:market,
    example:retirement, example:household or example:pension.

    \b
    Exit codes: 0 proved as asked; 1 rejected or refuted; 2 bad input; 3 true, but wider than asked.
    """


class _Warner(logging.Handler):
    """For what concerns the machine and not the answer, and so is none of its notes."""

    def emit(self, record: logging.LogRecord) -> None:
        complain(f"Warning: {record.getMessage()}")


def main(arguments: list[str] | None = None) -> int:
    """Run a command and return its exit code. A command returns its own code, or None for 0."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    audience = on_command_line.set(True)
    warner = _Warner(logging.CRITICAL if "--quiet" in (sys.argv if arguments is None else arguments) else 0)
    logging.getLogger("exact").addHandler(warner)
    try:
        return solvency.main(arguments, prog_name="solvency", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except (InputError, proofs_check.Unreadable) as error:
        return complain(f"Error: {error}", BAD_INPUT)
    except proofs_check.Rejected as error:
        return complain(f"REJECTED: {error}", REJECTED)
    except OutOfBudget as error:
        return complain(str(error), UNDECIDED)
    except (click.Abort, KeyboardInterrupt) as error:
        if isinstance(error.__context__, EOFError):  # click takes that for a user who ends the input.
            return _internal_error(error.__context__)
        return complain("No answer: interrupted.", UNDECIDED)
    except MemoryError:
        return complain("No answer: the machine ran out of memory. Set a lower --memory.", UNDECIDED)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes it once more at exit.
        return complain(f"Error: {error.filename or 'the output'}: {error.strerror or error}.", BAD_INPUT)
    except Exception as error:
        return _internal_error(error)
    finally:
        logging.getLogger("exact").removeHandler(warner)
        on_command_line.reset(audience)


def _internal_error(error: BaseException) -> int:
    """Python's own exit code would be 1, which says that a certificate was rejected."""
    trace = "".join(traceback.format_exception(error))
    return complain(f"{trace}No answer: an internal error in exact-solvency. Please report the lines above.", UNDECIDED)
