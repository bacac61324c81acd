"""The command draw."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import click

from ..certificate import Certificate, accepted
from ..certificate.claims import Enclosures
from ..certificate.proofs import OfWealth
from ..certificate.schedule import ScheduleProof
from ..display import unchecked
from ..errors import InputError, option, placed, show
from ..report.plots import batch as plots_batch
from ..report.plots import curve as plots_curve
from ..report.plots import entropic as plots_entropic
from ..report.plots import risk as plots_risk
from ..report.plots import strategy as plots_strategy
from ..results.risk_curve import RiskCurve
from ..results.strategy import Strategy
from ..results.value_curve import ARGUMENTS, ValueCurve
from .out_file import OutFile, between_option, tail_option
from .run import Run, command

# For each picture, the options that it takes besides the range.
OPTIONS = {
    "value": ["log_tail"],
    "wealth": ["log_tail"],
    "var": ["log_tail", "discount_first"],
    "cvar": ["log_tail"],
    "erm": [],
    "evar": [],
    "strategy": ["state", "step"],
}


@command()
@click.argument("path", metavar="CERT | FOLDER")
@click.option("--out", metavar="FILE", required=True, help="The picture to write (.png, .pdf, .svg).")
@click.option(
    "--of",
    type=click.Choice(list(OPTIONS)),
    help="As for curve, an entropic measure, or the strategy.  [default: value or cvar for a curve, erm or evar for"
    " those, and otherwise strategy]",
)
@between_option
@tail_option
@click.option("--discount-first", is_flag=True, help="With --of var, discount the first reward too.")
@click.option("--state", metavar="S", help="Of a strategy, only this state.")
@click.option("--step", metavar="K", help="Of a strategy under a horizon, the rules after K steps.  [default: 0]")
def draw(run: Run, path: str, out: str, of: str | None, between: Any, **options: Any) -> None:
    """Draw a certificate's curve or strategy, or a batch's answers, with no new search."""
    target = OutFile.checked(run, out, tables=False, certificate=path)
    if os.path.isdir(path):
        for name, value in {"of": of, "between": between, **options}.items():
            if value not in (None, False):
                raise InputError(f"{option(name)} goes with one certificate, and not with a batch's folder.")
        target.draw(run, partial(plots_batch.batch, path))
        return run.finish({"of": "batch", "out": out, "notes": []}, f"Wrote {show(out)}.")
    with placed(show(path)):
        certificate = Certificate.load(path)
        pictures = _pictures(certificate)
        of = of or next(iter(pictures))
        if of not in pictures:
            kind = accepted(certificate).kind
            maker = f"{of} MODEL" if of in ("erm", "evar") else f"curve MODEL --of {of}"
            raise InputError(
                f"This {kind} certificate has no picture of {of}."
                + f" It has --of {', '.join(pictures)}."
                + f" solvency {maker} --certificate FILE makes one that has." * (of != "strategy")
            )
    given = {name: value for name, value in options.items() if value not in (None, False)}
    if needless := [name for name in given if name not in OPTIONS[of]]:
        takers = " or ".join(f"--of {picture}" for picture, names in OPTIONS.items() if needless[0] in names)
        raise InputError(f"{option(needless[0])} changes nothing in a picture of {of}. It goes with {takers}.")
    if "state" in given:
        given["states"] = [given.pop("state")]
    run.warn(*map(unchecked, certificate.notes))
    target.draw(run, partial(pictures[of], between=between, **given))
    run.finish({"of": of, "out": out, "notes": list(certificate.notes)}, f"Wrote {show(out)}.")


def _pictures(certificate: Certificate) -> dict[str, Callable[..., Any]]:
    """What can be drawn of it. The usual picture comes first."""
    if isinstance(accepted(certificate).proof, ScheduleProof):
        kinds = dict.fromkeys(each.kind for each in accepted(certificate).claim_as(Enclosures, "numbers").members)
        return {kind: partial(getattr(plots_entropic, kind), certificate) for kind in kinds}
    if not isinstance((read := accepted(certificate)).proof, OfWealth):
        raise InputError(
            f"This {read.kind} certificate has no picture: it holds no curve, and no strategy that depends on wealth."
        )
    pictures: dict[str, Callable[..., Any]] = {}
    with suppress(InputError):
        curve = ValueCurve(certificate)
        pictures |= {of: partial(getattr(plots_curve, of), curve) for of in ARGUMENTS}
    with suppress(InputError):
        pictures |= {"cvar": partial(plots_risk.cvar, RiskCurve(certificate))}
    if not (pictures and read.memory):  # A given schedule or controller is no strategy of ours, as `Strategy` says.
        pictures["strategy"] = partial(plots_strategy.strategy, Strategy(certificate))
    return pictures
