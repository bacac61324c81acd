"""What commands share: the common options, the budget, progress, Ctrl-C and the saving of certificates."""

import signal
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

import click

from proofs_check import limits
from proofs_check.sizes import DEFAULTS

from ..budget import DEFAULT_MEMORY, Budget
from ..certificate import Certificate, Json
from ..errors import InputError
from ..files import check_writable
from ..formats import load
from ..formats.start import read_start
from ..model import Model, Policy
from ..model.start import Start
from ..progress import shown
from ..queries.policies import load_policy
from ..rates import likely_percent
from . import model_options
from .output import complain, say, say_json

OPTION_GROUPS = {
    "model": model_options.OPTIONS,
    "policy": [
        click.Option(
            ["--policy"],
            metavar="FILE",
            help="Answer under this policy: state,action[,probability], with a column step or memory if it has one."
            " Or a certificate, for its strategy.",
        ),
        click.Option(["--start"], metavar="FILE", help="Start at random, by a table state,probability."),
    ],
    "certificate": [
        click.Option(["--certificate"], metavar="FILE", help="Save the certificate, gzipped if FILE ends in .gz.")
    ],
    "budget": [
        click.Option(["--time-limit"], metavar="SECONDS", help="Then stop with the best certified answer so far."),
        click.Option(
            ["--memory"],
            type=click.IntRange(min=1),
            metavar="MB",
            help=f"Stop refining before the search needs more.  [default: {DEFAULT_MEMORY >> 20}]",
        ),
    ],
    "output": [
        click.Option(["--json"], is_flag=True, help="Print one JSON object."),
        click.Option(["--quiet"], is_flag=True, help="No progress and no warnings."),
        click.Option(["--limit"], multiple=True, metavar="NAME=N", help=f"Change a limit: {', '.join(DEFAULTS)}."),
    ],
}


INPUT_OPTIONS = ("policy", "start", "terminal", "srew", "trew", "lab", "sta")

T = TypeVar("T")


class Run:
    """One run of a command, with the values of its common options."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.options = options
        self.json, self.quiet = options["json"], options["quiet"]
        memory = (options.get("memory") or DEFAULT_MEMORY >> 20) << 20
        self.budget = Budget(options.get("time_limit"), memory=memory)
        self.budget.alert = self.warn  # Progress shows only on a terminal.
        self.warned: set[str] = set()
        self.warn(*likely_percent(options.get("interest")), *likely_percent(options.get("debt_interest")))
        if options.get("certificate"):
            check_writable(options["certificate"])

    def check_output(self, path: str | None, **others: str | None) -> None:
        """A file that is to be written, if any, can be. It is none of the `others`, and none that an option names."""
        if path is not None:
            named = {name: self.options.get(name) for name in ("certificate", *INPUT_OPTIONS)}
            check_writable(path, **named | others)

    def model(self, path: str) -> Model:
        self.check_output(self.options.get("certificate") or None, model=path, certificate=None)
        model = load(path, **model_options.arguments(self.options))
        self.warn(*model.notes)
        return model

    def policy(self, model: Model) -> Policy | None:
        path, strict, encoding = (self.options[name] for name in ("policy", "strict", "encoding"))
        return None if path is None else load_policy(path, model, strict=strict, encoding=encoding)

    def start(self, model: Model) -> Start | None:
        path, strict, encoding = (self.options[name] for name in ("start", "strict", "encoding"))
        return None if path is None else read_start(path, model, strict=strict, encoding=encoding)

    def ask(self, query: Callable[..., T], path: str, **arguments: Any) -> T:
        """Call one of the public functions on the model in a file, under the run's policy and budget."""
        if self.options["start"] is not None and arguments.get("state") is not None:
            raise InputError("Give --state or --start, not both: a run has one start.")
        model = self.model(path)
        policy, start = self.policy(model), self.start(model)
        arguments |= {"state": start} if start else {}
        with self.working() as budget:
            return query(model, **arguments, policy=policy, time_limit=budget)

    def warn(self, *notes: str) -> None:
        for note in notes:
            if not self.quiet and note not in self.warned:
                complain("Warning: " + note.replace("\n", "\\n"))
            self.warned.add(note)

    @contextmanager
    def working(self) -> Iterator[Budget]:
        """Show progress on a terminal. The first Ctrl-C ends the search with what it has; the second aborts."""

        def interrupt(*_: object) -> None:
            if self.budget.stopped:
                raise KeyboardInterrupt
            self.budget.stop()

        with ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():
                stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
            if not self.quiet:
                stack.enter_context(shown(self.budget, patience=0))
            yield self.budget

    def finish(self, fields: Json, text: str, certificate: Certificate | None = None) -> None:
        """Print the answer and save its certificate. The answer is printed even if the saving fails."""
        path = self.options.get("certificate")
        try:
            if certificate is not None:
                self.warn(*certificate.notes)
                if path:
                    certificate.save(path)
                saved = f"saved as {path}" if path else "keep it with --certificate FILE"
                text += f"\nThe checker accepted the certificate ({saved})."
        finally:
            say_json(fields) if self.json else say(text)


class _Command(click.Command):
    """Of an option that is given twice click keeps the last, and this notes that it did."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        values, _, order = self.make_parser(ctx).parse_args(list(args))
        ctx.meta["repeats"] = [
            f"{each.opts[0]} is given {times} times, and only the last counts: {values[each.name]}."
            for each, times in Counter(order).items()
            if times > 1 and isinstance(each, click.Option) and each.name and not (each.multiple or each.is_flag)
        ]
        return super().parse_args(ctx, args)


def command(*groups: str) -> Callable[[Callable[..., int | None]], click.Command]:
    """Make a command of a function that takes a `Run` first. It gets the named groups of options, and "output"."""
    common = [option for group in (*groups, "output") for option in OPTION_GROUPS[group]]

    def decorate(function: Callable[..., int | None]) -> click.Command:
        made = click.command(cls=_Command)(function)

        def callback(**given: Any) -> int | None:
            options = {option.name: given.pop(option.name) for option in common if option.name}
            with limits(**_limits(options["limit"])):
                run = Run(options)
                run.warn(*click.get_current_context().meta["repeats"])
                return function(run, **given)

        made.callback = callback
        made.params += common
        return made

    return decorate


query_command = command("model", "policy", "certificate", "budget")


def _limits(settings: tuple[str, ...]) -> dict[str, int]:
    sizes = {name: size for name, _, size in (setting.partition("=") for setting in settings)}
    if not all(name in DEFAULTS and size.isdecimal() and len(size) < 30 and int(size) for name, size in sizes.items()):
        raise InputError(f"--limit takes NAME=N, with N a positive integer and NAME one of {', '.join(DEFAULTS)}.")
    return {name: int(size) for name, size in sizes.items()}
