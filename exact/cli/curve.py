"""The command curve."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import click

from .. import queries
from ..certificate import Json, accepted
from ..display import text_table
from ..errors import InputError, show
from ..kinds import NAMED, notation
from ..model import Model
from ..model.requirements import with_usual_ends
from ..queries.returns import RISKS
from ..report.plots import curve as plots_curve
from ..report.plots import risk as plots_risk
from ..report.plots import window
from ..results.risk_curve import HEADER, RiskCurve
from ..results.value_curve import ARGUMENTS, SUMMARY_POINTS, ValueCurve, require_returns, spelled
from .out_file import OutFile, between_option, picture_only, tail_option
from .output import PROVED, UNDECIDED, setting
from .queries import first_option, model_argument, solvency_horizon, state_option
from .run import Run, query_command

PRINTED_POINTS = {"value": 2 * SUMMARY_POINTS - 1, "wealth": 20, "var": 20}

Writes = list[Callable[[], None]]


@query_command
@model_argument
@state_option
@click.option(
    "--tol",
    metavar="T",
    help="Largest area between the curves, which is the mean width of W(S, p).  [default: a thousandth of W1 - L,"
    " rounded down to a power of ten]. With --of cvar, the largest width at each risk.",
)
@click.option(
    "--of",
    type=click.Choice([*ARGUMENTS, "cvar"]),
    default="value",
    show_default=True,
    help="Val against wealth, W against probability, or the value-at-risk or its conditional form against risk.",
)
@click.option(
    "--points",
    type=click.IntRange(2, 10**6),
    metavar="N",
    help="Tabulate N evenly spaced points.  [default: about 20 as text; in CSV and JSON, both sides of every corner,"
    " or for cvar 100]",
)
@solvency_horizon
@first_option
@click.option("--out", metavar="FILE", help="Write the table (.csv) or a picture (.png, .pdf, .svg).")
@click.option(
    "--rows-certificate",
    metavar="FILE",
    help="Save a certificate whose claims are the table's rows. The verified checker covers that one.",
)
@between_option
@tail_option
def curve(run: Run, path: str, of: str, points: int | None, discount_first: bool, out: str, **asked: Any) -> int:
    """All of Val(S, x), of W(S, p) or of a value-at-risk, from one certificate."""
    if discount_first and of not in ("var", "cvar"):
        raise InputError("--discount-first changes only returns, so it needs --of var or --of cvar.")
    if (rows_certificate := asked.pop("rows_certificate")) and of == "cvar":
        raise InputError(
            "With --of cvar the rows are the claims of --certificate, so --rows-certificate is not needed."
        )
    target = OutFile.of(run, out, model=path)
    run.check_output(rows_certificate, model=path, table=out)
    view = {name: asked.pop(name) for name in ("between", "log_tail")}
    picture_only(target, **view)
    if of == "value":  # A wrong range is refused before the search, and not after it.
        window.read_between(view["between"])
    else:
        window.read_risks(**view, mirrored=of == "wealth")
    if of == "cvar":
        points = points or (RISKS if target or run.json else PRINTED_POINTS["var"])
        asked |= {"points": points, "discount_first": discount_first}
        return _risk_curve(run, run.ask(queries.cvar_curve, path, **asked), target, view)
    found = run.ask(_curve_of_returns if of == "var" else queries.curve, path, **asked)

    # Text, JSON and a file all show one table, whose rows are claims. A picture alone needs none.
    is_text = not (target or run.json)
    table: Json = {
        "of": of,
        "points": points or (PRINTED_POINTS[of] if is_text else None),
        "discount_first": discount_first,
    }
    has_rows = run.json or rows_certificate or not (target and target.is_picture)
    rows, header = found.table(**table) if has_rows else [], (ARGUMENTS[of], "lower", "upper")
    meaning = notation(NAMED[of], found.state, ARGUMENTS[of], accepted(found.certificate).stopping.horizon)
    lines = [text_table(header, map(spelled, rows)), f"Each row encloses {meaning}."] if is_text else []
    lines += [f"{found}{'' if found.converged else ' (wider than asked)'}."]
    lines += setting(found.certificate, discount_first if of == "var" else None)
    if has_rows:
        kept = f"saved as {rows_certificate}" if rows_certificate else "keep them with --rows-certificate FILE"
        lines.append(f"The checker accepted each row as a claim of its own ({kept}).")
    options = {"discount_first": discount_first} if of == "var" else {}
    writes = _writes(
        run, target, partial(getattr(plots_curve, of), found, **options, **view), partial(found.save, **table)
    )
    if rows_certificate:
        writes.insert(0, lambda: found.table_certificate(**table).save(rows_certificate))
    between = {"between": list(map(str, found.between))} if found.between else {}
    return _deliver(
        run, found, lines, _fields(found, of, {"area": str(found.area)} | between, header, rows), target, writes
    )


def _curve_of_returns(model: Model, **asked: Any) -> ValueCurve:
    """Refuses a model with no returns before the search, and not after it."""
    require_returns(model := model if asked["horizon"] else with_usual_ends(model))
    return queries.curve(model, **asked)


def _risk_curve(run: Run, found: RiskCurve, target: OutFile | None, view: dict[str, Any]) -> int:
    lines = [] if target else [text_table(HEADER, map(spelled, found.table()))]
    lines += [f"{found}{'' if found.converged else ' (wider than asked)'}."]
    lines += setting(found.certificate, found.discount_first)
    fields = _fields(found, "cvar", {"width": str(found.width)}, HEADER, found.table())
    writes = _writes(run, target, partial(plots_risk.cvar, found, **view), found.save)
    return _deliver(run, found, lines, fields, target, writes)


def _writes(run: Run, target: OutFile | None, draw: Callable[[], Any], save: Callable[[str], None]) -> Writes:
    return [] if not target else [partial(target.draw, run, draw) if target.is_picture else partial(save, target.path)]


def _deliver(
    run: Run, found: ValueCurve | RiskCurve, lines: list[str], fields: Json, target: OutFile | None, writes: Writes
) -> int:
    try:
        for write in writes:
            write()
        lines += [f"Wrote {show(target.path)}."] if target else []
    finally:  # The answer and its certificate outlive a file that cannot be written.
        run.finish(fields, "\n".join(lines), found.certificate)
    return PROVED if found.converged else UNDECIDED


def _fields(found: ValueCurve | RiskCurve, of: str, size: Json, names: Sequence[str], rows: list[Any]) -> Json:
    spelled_rows = [dict(zip(names, map(str, row), strict=True)) for row in rows]
    fields = {"state": found.state, "of": of, **size, "converged": found.converged}
    return fields | {"notes": list(found.notes), "rows": spelled_rows}
