"""The command export."""

import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

import proofs_check

from ..certificate import Certificate
from ..errors import InputError, placed, show
from ..files import check_writable, write_file
from .output import say
from .run import Run, command

if TYPE_CHECKING:
    from ..report.sheet import Sheet

T = TypeVar("T")

NEXT_STEP = {
    "latex": r"Load booktabs and \input it in your preamble.",
    "smt2": "The certificate was not checked: it is valid if a solver answers unsat.",
    "bundle": "Its README.md gives the command that checks it.",
}


@command()
@click.argument("paths", metavar="CERT... | FOLDER", nargs=-1, required=True)
@click.option("--to", type=click.Choice(list(NEXT_STEP)), required=True, help="What to write.")
@click.option(
    "--out",
    metavar="PATH",
    help="The file, or a bundle's folder. LaTeX is compiled if it ends in .pdf.  [default: standard output]",
)
@click.option(
    "--digits",
    type=click.IntRange(min=0),
    metavar="N",
    help="For latex: round outward to N decimal places.  [default: enough to show the width]",
)
@click.option("--prefix", metavar="LETTERS", help="For latex: how every macro's name begins.  [default: Cert]")
@click.option("--standalone", is_flag=True, default=None, help="For latex: write a whole document.")
@click.option("--gap", is_flag=True, help="Beside each policy's answer, how far it is proved to be from the optimum.")
@click.option("--costs", is_flag=True, help="Print minus each return, and say so.")
def export(run: Run, paths: tuple[str, ...], to: str, out: str | None, gap: bool, costs: bool, **styles: Any) -> None:
    """Certificates, or a batch's folder, for a paper, an artifact committee or an SMT solver.

    \b
    latex   Each claim as a sentence and as macros, and all as a booktabs table.
    bundle  A folder with the certificates, their models, the checker, its specification and a README.
    smt2    One certificate as SMT-LIB, where unsat means valid. It need not be one that the checker accepts.
    """
    style = {name: value for name, value in styles.items() if value is not None}
    _check_options(paths, to, out, list(style), run.json)
    is_pdf = to == "latex" and (out or "").lower().endswith(".pdf")
    if to == "smt2":
        if gap or costs:
            raise InputError("--gap and --costs change a table, and SMT-LIB has none.")
        from ..report.smt import to_smt2

        text = _read(paths[0], to_smt2)
    else:
        certificates = _load(run, paths, gap)
        if to == "latex":
            from ..report.latex import to_latex

            style |= {"standalone": True} if is_pdf else {}
            text = to_latex(certificates, **style, gap=gap, costs=costs)
        elif out is not None:
            from ..report.bundle import write_bundle

            write_bundle(certificates, out, gap=gap, costs=costs)
    if out is None:
        return say(text.removesuffix("\n"))
    if is_pdf:
        from ..report.latex.compiling import compiled

        write_file(out, compiled(text))
    elif to != "bundle":
        write_file(out, text)
    advice = "It is a whole document." if "standalone" in style else NEXT_STEP[to]
    if to == "latex" and not is_pdf:
        macros = re.findall(r"^\\newcommand\{(\\[A-Za-z]+)\}", text, re.MULTILINE)
        advice += f"\nIt defines {', '.join(macros if len(macros) <= 8 else [*macros[:6], '...', macros[-1]])}."
    return run.finish({"to": to, "out": out, "checked": to != "smt2"}, f"Wrote {show(out)}. {advice}")


def _load(run: Run, paths: tuple[str, ...], gap: bool) -> "dict[str, Certificate] | Sheet":
    from ..report.printed import Printed
    from ..report.sheet import Sheet

    sheet = Sheet(paths[0]) if os.path.isdir(paths[0]) else None
    run.warn(*(sheet.notes + Printed(sheet, gap).notes if sheet else ()))
    named = sheet.certificates if sheet else {path: _read(path, Certificate.load) for path in paths}
    for name, each in named.items():
        run.warn(*(f"{show(name)} has a note, which is not checked: {note!r}" for note in each.notes))
    return sheet or named


def _check_options(paths: tuple[str, ...], to: str, out: str | None, style: list[str], as_json: bool) -> None:
    if style and to != "latex":
        raise InputError(f"--{style[0]} applies only with --to latex.")
    if to == "smt2" and len(paths) > 1:
        raise InputError("A solver gives one answer, so --to smt2 takes one certificate. Export each on its own.")
    if any(map(os.path.isdir, paths)) and (to == "smt2" or len(paths) > 1):
        raise InputError("A batch's folder is exported on its own, to latex or as a bundle.")
    if out == "" or (out is None and (to == "bundle" or as_json)):
        raise InputError(f"Name the {'folder' if to == 'bundle' else 'file'} to write, with --out PATH.")
    if out is not None and to != "bundle":
        for path in paths:
            check_writable(out, certificate=path, results=os.path.join(path, "results.csv"))


def _read(path: str, reader: Callable[[str], T]) -> T:
    """What the reader makes of a file. Its errors name the file."""
    try:
        with placed(show(path)):
            return reader(path)
    except proofs_check.Rejected as error:
        raise proofs_check.Rejected(f"{show(path)}: {error}") from None
