"""The commands erm and evar."""

from collections.abc import Callable
from typing import Any

import click

from .. import queries
from ..results.answers import Result
from .queries import first_option, horizon_option, model_argument, print_answer, state_option, wealth_tol
from .run import Run, query_command

save_option = click.option(
    "--save-policy",
    metavar="FILE",
    help="Save the schedule that attains the lower end, as a table that --policy reads.",
)


@query_command
@model_argument
@state_option
@click.option("--aversion", metavar="A", required=True, help="Positive, per unit of return: 0.1, or several: 0.1,1,10.")
@wealth_tol
@horizon_option
@first_option
@save_option
def erm(run: Run, path: str, save_policy: str | None, **question: Any) -> int:
    """The best entropic risk measure of the discounted return R.

    That is the largest -ln E[exp(-A * R)] / A.
    """
    return _entropic(run, path, queries.erm, question, save_policy, question["aversion"])


@query_command
@model_argument
@state_option
@click.option("--risk", metavar="A", required=True, help="The tail, in (0, 1]: 0.05 or 5%, or several: 1%,5%.")
@wealth_tol
@horizon_option
@first_option
@save_option
def evar(run: Run, path: str, save_policy: str | None, **question: Any) -> int:
    """The best entropic value-at-risk of the discounted return.

    That is the supremum over aversions a of ERM(a) + ln(A) / a.
    """
    return _entropic(run, path, queries.evar, question, save_policy, question["risk"])


def _entropic(
    run: Run, path: str, query: Callable[..., Any], question: dict[str, Any], save_policy: str | None, level: str
) -> int:
    if save_policy is None:
        return print_answer(run, path, query, question)
    if run.options["policy"] is not None:
        raise click.UsageError("--save-policy saves the best policy, so it cannot go with --policy.")
    if "," in level:
        raise click.UsageError("--save-policy takes one level, since each has a schedule of its own.")
    run.check_output(save_policy, model=path)

    def save(result: Result) -> list[str]:
        result.strategy.table().save(save_policy)
        return [f"The policy is saved as {save_policy}."]

    return print_answer(run, path, query, question, save)
