"""The commands paper audit and paper knapsack."""

import re
import textwrap
from collections import Counter

import click

from ..certificate import accepted
from ..errors import InputError, show
from ..numbers import plain
from .output import PROVED, UNDECIDED, rate
from .run import Run, command


@click.group()
def paper() -> None:
    """Audit the paper's claims, and run its reductions from Knapsack."""


@command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
def audit(run: Run, names: tuple[str, ...]) -> None:
    """Recompute each claim of the paper, or only the named ones.

    A claim that fails is shown with its counterexample. The exit code is 0 whatever the verdicts are.
    """
    from ..paper import audit as auditor

    with run.working() as budget:
        claims = auditor.audit(*names, time_limit=budget)
    lines = []
    for claim in claims:
        lines.append(f"{'holds' if claim.holds else 'FAILS'}  {claim.name}  ({claim.place})")
        for text in claim.statement, f"{'Checked' if claim.holds else 'Counterexample'}: {claim.detail}":
            lines += textwrap.wrap(text, 110, initial_indent=" " * 7, subsequent_indent=" " * 7, break_long_words=False)
    tally = Counter(claim.verdict for claim in claims)
    lines.append(f"\nClaims that hold: {tally['holds']}. Claims that fail as printed: {tally['fails']}.")
    run.finish({"claims": [claim.to_json() for claim in claims]}, "\n".join(lines))


@command("certificate", "budget")
@click.option("--weights", metavar="W1,W2,...", required=True, help="The items' weights: whole numbers.")
@click.option("--values", metavar="V1,V2,...", required=True, help="The items' values.")
@click.option("--capacity", metavar="W", required=True, help="The largest total weight.")
@click.option("--target", metavar="V", required=True, help="The least total value.")
@click.option("--part", type=click.IntRange(1, 2), default=1, show_default=True, help="Which of the two reductions.")
@click.option("--method", type=click.Choice(["paper", "curves"]), default="paper", show_default=True)
def knapsack(run: Run, weights: str, values: str, capacity: str, target: str, part: int, method: str) -> int:
    """Decide a Knapsack instance through a solvency MDP."""
    from ..paper.knapsack import Knapsack

    instance = Knapsack(_entries(weights, "--weights"), _entries(values, "--values"), capacity, target)
    with run.working() as budget:
        solution = instance.solve(part, method=method, time_limit=budget)
    result, packed = solution.result, solution.packed
    if packed is not None:
        weight, value = instance._totals(packed)
        items = f"item{'s' * (len(packed) > 1)} {', '.join(map(str, packed))}" if packed else "nothing"
        verdict = f"Yes: pack {items}, with weight {weight} and value {plain(value)}."
        reason = (
            f"That is within the capacity {instance.capacity}, and reaches the target {plain(instance.target)}."
            f" The items come from the strategy for {result}."
        )
    elif solution.solvable is None:
        verdict = "Undecided: the enclosure is too wide to tell."
        reason = f"{result}, which is not above 0, and its strategy gives no packing that fits."
    else:
        verdict = f"No: no items of weight at most {instance.capacity} are worth {plain(instance.target)}."
        reason = f"{result}, which is above 0. By the paper's reduction, a solution would make it at most 0."
    fields = {"solvable": solution.solvable, "packed": packed} | result.to_json()
    run.finish(fields, "\n".join([verdict, reason, rate(accepted(result.certificate))]), result.certificate)
    return UNDECIDED if solution.solvable is None else PROVED


def _entries(text: str, option: str) -> list[str]:
    entries = re.split(r"\s*[,;]\s*|\s+", text.strip().removeprefix("[").removesuffix("]").strip())
    if "" in entries:
        raise InputError(f"{option} takes numbers between commas, as in 2,3,5, but {show(text[:60])} has an empty one.")
    return entries


paper.add_command(audit)
paper.add_command(knapsack)
