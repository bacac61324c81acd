"""The commands that ask one question: bounds, wealth, value, var, threshold, mean and sure."""

import re
from collections.abc import Callable
from typing import Any

import click
from gmpy2 import mpq

from proofs_check.words import is_in_full

from .. import queries
from ..certificate import Certificate, accepted
from ..certificate.claims import Enclosed
from ..display import text_table
from ..errors import InputError, show
from ..fixed_points.certified import HEADER, bounds_table
from ..formats.table import write_table
from ..kinds import KINDS
from ..numbers import exactly, interval, is_finite, magnitude, outward, plain, rational, significant, width_of
from ..queries.answering import SEARCH_METHODS
from ..queries.question import PROBABILITY_TOL
from ..queries.solving import BOUNDS_METHODS
from ..results.answers import Means, Result, claim_and_place, first_step
from ..results.strategy import Strategy, start_of
from .output import PROVED, UNDECIDED, setting
from .run import Run, query_command

model_argument = click.argument("path", metavar="MODEL")
state_option = click.option("--state", metavar="S", help="The state to start in.  [default: the model's initial one]")
wealth_tol = click.option(
    "--tol",
    metavar="T",
    help="Largest upper - lower.  [default: a thousandth of the answer's range, from L to W1, rounded down to a power"
    " of ten]",
)
value_tol = click.option("--tol", metavar="T", help=f"Largest upper - lower.  [default: {plain(PROBABILITY_TOL)}]")
method_option = click.option(
    "--method", type=click.Choice(SEARCH_METHODS), default="curves", help="paper runs the paper's own algorithm."
)
step_option = click.option("--step", metavar="LAMBDA", help="With --method paper, round wealth to multiples of this.")
horizon_option = click.option("--horizon", metavar="N", help="Sum only the first N rewards.")
solvency_horizon = click.option("--horizon", metavar="N", help="Decide solvency after N steps.  [default: never]")
worst_option = click.option("--worst", is_flag=True, help="Answer for the worst strategy instead of the best.")
first_option = click.option("--discount-first", is_flag=True, help="Discount the first reward too, as the paper does.")


@query_command
@model_argument
@click.option("--method", type=click.Choice(BOUNDS_METHODS), default="iteration", show_default=True)
@solvency_horizon
@click.option("--state", metavar="S", help="Under a policy with memory, the one state whose row is needed.")
def bounds(run: Run, path: str, **question: Any) -> None:
    """Exact L, W1 and U, and a surely winning action, for every state."""
    found = run.ask(queries.bounds, path, **question)
    rows, legend = bounds_table(accepted(found.certificate))
    lines = [text_table(HEADER, rows), *legend, *_later_steps(found.certificate), *setting(found.certificate)]
    run.finish(found.to_json(), "\n".join(lines), found.certificate)


@query_command
@model_argument
@state_option
@click.option(
    "--prob", metavar="P", required=True, help="The probability of staying solvent: 0.95 or 95%, or several: 0.9,0.99."
)
@wealth_tol
@solvency_horizon
@method_option
@step_option
@worst_option
def wealth(run: Run, path: str, **question: Any) -> int:
    """W(S, P): the least wealth that stays solvent with probability P."""
    return print_answer(run, path, queries.wealth, question)


@query_command
@model_argument
@state_option
@click.option("--wealth", metavar="X", required=True, help="The wealth to start with; negative for debt.")
@value_tol
@click.option("--slack", metavar="E", help="Instead of --tol: find a strategy that attains upper from X + E.")
@solvency_horizon
@method_option
@step_option
@worst_option
def value(run: Run, path: str, **question: Any) -> int:
    """Val(S, X): the best probability of staying solvent with wealth X."""
    return print_answer(run, path, queries.value, question)


@query_command
@model_argument
@state_option
@click.option(
    "--risk", metavar="A", required=True, help="The probability of falling short: 0.05 or 5%, or several: 1%,5%."
)
@wealth_tol
@horizon_option
@first_option
@worst_option
def var(run: Run, path: str, **question: Any) -> int:
    """The best value-at-risk of the discounted return.

    That is the largest t such that some strategy has P(return >= t) >= 1 - A.
    """
    return print_answer(run, path, queries.var, question)


@query_command
@model_argument
@state_option
@click.option(
    "--risk", metavar="A", required=True, help="The share of the worst runs to average: 0.05 or 5%, or several."
)
@wealth_tol
@horizon_option
@first_option
def cvar(run: Run, path: str, **question: Any) -> int:
    """The best conditional value-at-risk: the mean of the worst share A of returns."""
    return print_answer(run, path, queries.cvar, question)


@query_command
@model_argument
@state_option
@click.option("--threshold", metavar="T", required=True, help="The return to reach.")
@value_tol
@horizon_option
@first_option
@worst_option
def threshold(run: Run, path: str, **question: Any) -> int:
    """The best probability that the discounted return reaches a threshold."""
    return print_answer(run, path, queries.threshold, question)


@query_command
@model_argument
@click.option(
    "--save-policy",
    metavar="FILE",
    help="Save a mean-optimal policy as a table that --policy reads. With a horizon it is a schedule.",
)
@first_option
@click.option("--tol", metavar="T", help="Largest upper - lower. Far quicker on large models.  [default: exact]")
@horizon_option
@click.option("--state", metavar="S", help="Only from this state.  [default: from every state]")
@worst_option
def mean(run: Run, path: str, save_policy: str | None, **question: Any) -> int:
    """The best expected discounted return of every state, and an action that attains it."""
    if save_policy is not None and run.options["policy"] is not None:
        raise click.UsageError("--save-policy saves the best policy, so it cannot go with --policy.")
    run.check_output(save_policy, model=path)
    found, tol = run.ask(queries.mean, path, **question), question["tol"]
    if isinstance(found, Result):
        lines = [f"{found}  ({quality(found)})"]
    else:
        lines = _exact_means(found) if tol is None else _enclosed_means(found, rational(tol, "The tolerance"))
        lines += first_step(accepted(found.certificate)) + _later_steps(found.certificate)
    lines += setting(found.certificate, question["discount_first"])
    if save_policy is not None:
        _save_policy(save_policy, Strategy(found.certificate))
        lines.append(f"The policy is saved as {save_policy}.")
    run.finish(found.to_json(), "\n".join(lines), found.certificate)
    return PROVED if found.converged else UNDECIDED


@query_command
@model_argument
@state_option
@click.option("--wealth", metavar="X", required=True, help="The wealth to start with; negative for debt.")
def sure(run: Run, path: str, state: str | None, wealth: str) -> None:
    """Can wealth X stay solvent with probability 1? Yes or no, with a witness.

    The exit code is 0 for either answer.
    """
    found = run.ask(queries.sure, path, state=state, wealth=wealth)
    if found.answer:
        meaning = "These actions stay solvent whatever their outcomes."
        table = text_table(("state", "action"), ((show(s), show(a)) for s, a in found.strategy.items()))
    else:
        meaning = "Whatever the actions, these outcomes lead to bankruptcy."
        rows = [
            (show(s), show(action), show(target), plain(gain))
            for s, replies in found.opponent.items()
            for action, (target, gain) in replies.items()
        ]
        table = text_table(("state", "action", "next state", "gain"), rows)
    lines = [f"{found}. {meaning}", table, *setting(found.certificate)]
    run.finish(found.to_json(), "\n".join(lines), found.certificate)


def print_answer(
    run: Run, path: str, query: Callable[..., Any], question: dict[str, Any], save: Callable[..., Any] | None = None
) -> int:
    for name in {"prob", "risk", "aversion"} & question.keys():
        if "," in question[name]:
            return _answers(run, run.ask(query, path, **question | {name: _levels(question[name])}))
    result = run.ask(query, path, **question)
    read = accepted(result.certificate)
    lines = [f"{result}  ({quality(result)})", *_setting(result.certificate, claim := read.sole())]
    if claim.slack is not None:
        attained = outward(claim.upper, claim.upper)[0]
        lines.append(f"With {plain(claim.slack)} more wealth the strategy attains the upper end, {attained} or more.")
    if (
        not (read.sort or read.start)
        and (start := start_of(result.strategy))
        and start[0] not in (read.stopping.stops.ends or ())
    ):
        lines.append(f"The strategy starts with action {show(result.strategy.action(*start))}.")
    lines += _infinite(result)
    lines += save(result) if save else []
    run.finish(result.to_json(), "\n".join(lines), result.certificate)
    return PROVED if result.converged else UNDECIDED


def _infinite(result: Result) -> list[str]:
    """What an infinite answer means."""
    if is_finite(result.lower) or not result.exact:
        return []
    meanings = {
        "wealth": "No wealth is enough for that probability",
        "var": "No return, however low, is reached with that probability",
        "cvar": "With a positive probability a run never ends",
    }
    read = accepted(result.certificate)
    whose = " under the worst strategy" if read.is_worst else "" if read.sort else ", whatever the strategy"
    return [f"{meanings[claim_and_place(result)[0].kind]}{whose}."]


def _setting(certificate: Certificate, claim: Enclosed) -> list[str]:
    return setting(certificate, claim.discount_first if KINDS[claim.kind].of_return else None)


def _save_policy(path: str, strategy: Strategy) -> None:
    """With a horizon it is a schedule."""
    kept = 2 if strategy.horizon is None else 3
    ends = strategy.model.ends or ()
    rows = ((rule.state, rule.action, rule.step)[:kept] for rule in strategy.table() if rule.state not in ends)
    write_table(path, ("state", "action", "step")[:kept], rows)


def _later_steps(certificate: Certificate) -> list[str]:
    read = accepted(certificate)
    may_change = (read.stopping.horizon or 1) > 1 and read.sort is None
    return ["Later steps may need other actions. solvency strategy shows them, from the certificate."] * may_change


def _levels(text: str) -> list[str]:
    if re.fullmatch(r"0,[0-9]+%?|[0-9]+,[0-9]+%", text := text.strip()):
        raise InputError(f"Commas separate levels. If {show(text)} is one number, write {text.replace(',', '.')}.")
    return text.split(",")


def _answers(run: Run, results: list[Result]) -> int:
    certificate = results[0].certificate
    lines = [f"{each}  ({quality(each)})" for each in results]
    lines += _setting(certificate, accepted(certificate).sole(0))
    lines += dict.fromkeys(line for each in results for line in _infinite(each))
    run.finish({"results": [each.to_json() for each in results]}, "\n".join(lines), certificate)
    return PROVED if all(each.converged for each in results) else UNDECIDED


def quality(result: Result) -> str:
    if result.exact:
        return "exact" if is_in_full(exactly(result.lower)) else "exact; --json has every digit"
    if not is_finite(result.width):
        return "one end is unknown; wider than asked"
    text = f"width at most {significant(result.upper - result.lower, 2, 'up')}"
    return text if result.converged else f"{text}; wider than asked"


def _exact_means(found: Means) -> list[str]:
    rows = [(show(state), show(action), exactly(found.mean[state])) for state, action in found.action.items()]
    lines = [text_table(("state", "action", "mean"), rows)]
    if not all(is_in_full(row[2]) for row in rows):
        lines.append("Each mean is known exactly. Long ones are cut off here, and --json has every digit.")
    return lines


def _enclosed_means(found: Means, tol: mpq) -> list[str]:
    width = max(width_of(found.lower[state], found.upper[state]) for state in found.action)
    places = max(0, 2 - magnitude(max(width, tol)))
    rows = [
        (show(s), show(action), interval(found.lower[s], found.upper[s], places)) for s, action in found.action.items()
    ]
    end = "upper" if accepted(found.certificate).is_worst else "lower"
    widths = f"Each width is at most {significant(width, 2, 'up')}" + (
        "." if found.converged else "; wider than asked."
    )
    return [text_table(("state", "action", "mean"), rows), f"{widths} The actions attain the {end} ends."]
