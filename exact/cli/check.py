"""The command check. Whatever an option says of the model, the rate or the policy is compared with the certificate."""

import click
from gmpy2 import mpq

from proofs_check import Rejected

from .. import games
from ..certificate import Accepted, Certificate, accepted
from ..certificate.claims import GameTable
from ..display import listing, unchecked
from ..errors import InputError, placed, show
from ..formats.start import read_start
from ..model import Model, arena_of, under_policy
from ..model.ends import usual_ends
from ..numbers import plain
from ..queries.policies import load_policy
from ..rates import debt_factor, interest_factor, read_floor
from . import model_options
from .output import REJECTED, rate
from .run import Run, command

RATES = ("interest", "discount")
_SORTS = {"policy": "stationary policy", "schedule": "schedule", "controller": "controller"}
TERMS = {"floor": "floor", "debt_interest": "interest on debt", "final": "final wealth"}


@command("model")
@click.argument("path", metavar="CERT")
@click.option("--model", "model_path", metavar="MODEL", help="Also check that the certificate is about this model.")
@click.option("--policy", "policy_path", metavar="FILE", help="Also check that it is about this policy.")
@click.option("--start", "start_path", metavar="FILE", help="Also check that it is about this random start.")
def check(run: Run, path: str, model_path: str | None, policy_path: str | None, start_path: str | None) -> int | None:
    """Check a certificate, and that it is about a given model, rate and policy."""
    given = [name for name, value in model_options.arguments(run.options).items() if value and name not in RATES]
    used = (*TERMS, *(("strict", "encoding") if policy_path or start_path else ()))
    if model_path is None and (idle := [name for name in given if name not in used]):
        run.warn(f"Without --model there is no model to read, so these options change nothing: {listing(idle)}.")
    try:
        with placed(show(path)):
            certificate = Certificate.load(path)
        if (read := accepted(certificate)).is_game:
            _compare_game(run, read, model_path, given)
        else:
            _compare_model(run, read, model_path)
        if policy_path is not None:
            _compare_policy(run, read, policy_path)
        if start_path is not None:
            _compare_start(run, read, start_path)
    except Rejected as error:
        run.finish({"accepted": False, "reason": str(error)}, f"REJECTED {show(path)}: {error}")
        return REJECTED
    lines = [f"ACCEPTED {show(path)}", read.verdict]
    lines += [] if read.is_game else [rate(read)]
    lines += [f"It is about the model in {show(model_path)}."] if model_path else []
    lines += [f"It is about the policy in {show(policy_path)}."] if policy_path else []
    lines += [f"It is about the start in {show(start_path)}."] if start_path else []
    hashes = {"model_hash": read.model_hash} | ({"policy_hash": read.policy_hash} if read.policy_hash else {})
    fields = {"accepted": True, "claim": certificate.claim, **hashes, "notes": list(certificate.notes)}
    run.finish(fields, "\n".join([*lines, *map(unchecked, certificate.notes)]))
    return None


def _compare_game(run: Run, read: Accepted, path: str | None, options: list[str]) -> None:
    """The moves must agree, and the discount too if an option gives one, or the file does for a discounted game."""
    if foreign := [name for name in options if name in TERMS or (path and name not in ("strict", "encoding"))]:
        raise InputError(f"The certificate is about a game, to which these options do not apply: {listing(foreign)}.")
    interest, discount = (run.options[name] for name in RATES)
    if interest is not None:
        discount = 1 / mpq(interest_factor(interest, discount))
    square, other = read.claim_as(GameTable, "a game").beta, "the certificate is about another game"
    certified = games.Game(read.turns, square and f"sqrt({square})")
    encoding = run.options["encoding"]
    given = certified.with_discount(discount) if path is None else games.load(path, discount, encoding=encoding)
    if square is None and discount is not None:
        raise Rejected(f"{other}: it has mean payoffs, and no discount")
    if square is not None and given.has_discount and given.discount != certified.discount:
        raise Rejected(f"{other}: its discount is {certified.discount}, not {given.discount}")
    if given.table() != certified.table():
        raise Rejected(other)


def _compare_model(run: Run, read: Accepted, path: str | None) -> None:
    """The tables must agree, and the interest too if the file or an option gives one.

    With a file, a floor and an interest on debt must be given exactly if the certificate has them.
    """
    rate = interest_factor(run.options["interest"], run.options["discount"])
    floor, debt = read_floor(run.options["floor"]), debt_factor(run.options["debt_interest"])
    if all(given is None for given in (path, rate, floor, debt, run.options["final"])):
        return
    certified, other = read.model, "the certificate is about another model"
    model = run.model(path) if path else _changed(certified, rate, floor, debt)
    model = model if path or run.options["final"] is None else model.with_final(run.options["final"])
    if model.has_own_factors != certified.has_own_factors or arena_of(model).rate not in (None, read.interest):
        raise Rejected(f"{other}: its interest is {_interest(certified)}, not {_interest(model)}")
    for name, noun in TERMS.items():
        if (theirs := getattr(certified, name)) != (ours := getattr(model, name)):
            has, given = ("none" if each is None else plain(each) for each in (theirs, ours))
            raise Rejected(f"{other}: its {noun} is {has}, not {given}")
    _compare_stops(read, model, other)
    theirs, ours = set(certified.rows()), set(model.rows())
    if theirs != ours:
        row = min(theirs ^ ours)
        outcome = ", ".join([*map(show, row[:3]), *map(plain, row[3:])])
        raise Rejected(f"{other}: only the {'certificate' if row in theirs else 'file'} has ({outcome})")


def _compare_stops(read: Accepted, model: Model, other: str) -> None:
    """A return that was asked with no ends got the usual ones, and so it does here."""
    certified = read.model
    if read.stopping.must_end and not read.is_of_solvency and model.ends is None:
        model = model.with_ends(usual_ends(arena_of(model)) or None)
    if (certified.ends is None) != (model.ends is None):
        raise Rejected(f"{other}: only the {'certificate' if model.ends is None else 'file'} has ends")
    for state in sorted({*(certified.ends or ())} ^ {*(model.ends or ())}):
        raise Rejected(
            f"{other}: {show(state)} is an end only in the {'file' if state in (model.ends or ()) else 'certificate'}"
        )
    gains = certified.terminal, model.terminal
    for state in sorted({*gains[0], *gains[1]}):
        theirs, ours = (each.get(state, mpq(0)) for each in gains)
        if theirs != ours:
            raise Rejected(f"{other}: its terminal gain of {show(state)} is {plain(theirs)}, not {plain(ours)}")


def _changed(model: Model, rate: mpq | None, floor: mpq | None, debt: mpq | None) -> Model:
    model = model if rate is None else model.with_interest(rate)
    model = model if floor is None else model.with_floor(floor)
    return model if debt is None else model.with_debt_interest(debt)


def _interest(model: Model) -> str:
    return "each outcome's own" if model.has_own_factors else plain(model.interest) if model.has_interest else "none"


def _compare_policy(run: Run, read: Accepted, path: str) -> None:
    """The file is read as a query would read it: states with one action are filled in, and sums are rescaled."""
    if read.sort is None:
        raise Rejected(
            f"the certificate is about the {'worst' if read.is_worst else 'best'} strategy, not about a policy"
        )
    given = load_policy(path, read.model, strict=run.options["strict"], encoding=run.options["encoding"])
    chain, other = under_policy(read.model, given), "the certificate is about another policy"
    run.warn(*chain.notes)
    if chain.policy_hash == read.policy_hash:
        return
    if (sort := next(iter(chain.fields()))) != read.sort:
        raise Rejected(f"{other}: it has a {_SORTS[read.sort]}, and the file a {_SORTS[sort]}")
    if read.policy is None or chain.weights is None:
        raise Rejected(f"{other}: its {sort} has the hash {read.policy_hash}, and the file's has {chain.policy_hash}")
    for state, mix in chain.weights.items():
        for action in arena_of(read.model).actions[state]:
            if (theirs := read.policy[state].get(action, mpq(0))) != (ours := mix.get(action, mpq(0))):
                raise Rejected(
                    f"{other}: in state {show(state)} it gives action {show(action)} the probability {plain(theirs)},"
                    f" not {plain(ours)}"
                )


def _compare_start(run: Run, read: Accepted, path: str) -> None:
    if read.start is None:
        raise Rejected("the certificate is not about a random start")
    start = read_start(path, read.model, strict=run.options["strict"], encoding=run.options["encoding"])
    run.warn(*start.notes)
    for state in start.chances | read.start:
        if (theirs := read.start.get(state, mpq(0))) != (ours := start.chances.get(state, mpq(0))):
            raise Rejected(
                f"the certificate is about another start: it draws {show(state)} with {plain(theirs)},"
                f" not {plain(ours)}"
            )
