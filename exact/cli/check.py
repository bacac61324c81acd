"""The command check."""

import click

import proofs_check

from .. import games
from ..certificate import Certificate
from ..errors import InputError, show
from ..numbers import interest_factor, plain
from .output import REJECTED
from .run import Run, command


@command("model")
@click.argument("path", metavar="CERT")
@click.option("--model", "model_path", metavar="MODEL", help="Also check that the certificate is about this model.")
def check(run: Run, path: str, model_path: str | None) -> int | None:
    """Check a certificate, and that it is about a given model."""
    try:
        certificate = Certificate.load(path)
        (_compare_model if "outcomes" in certificate.data["model"] else _compare_game)(run, certificate, model_path)
    except proofs_check.Unreadable as error:
        raise InputError(f"{show(path)}: {error}") from None
    except proofs_check.Rejected as error:
        run.finish({"accepted": False, "reason": str(error)}, f"REJECTED {show(path)}: {error}")
        return REJECTED
    claim = certificate.claim
    lines = [f"ACCEPTED {show(path)}", claim.words, f"Model SHA-256: {claim.model_hash}"]
    lines += [f"It is about the model in {show(model_path)}."] if model_path else []
    lines += [f"Note, not checked: {note!r}" for note in certificate.notes]
    fields = {"accepted": True, "claim": claim, "model_hash": claim.model_hash, "notes": list(certificate.notes)}
    run.finish(fields, "\n".join(lines))
    return None


def _compare_game(run: Run, certificate: Certificate, path: str | None) -> None:
    if path is None:
        return
    given, raw = games.load(path, run.options["discount"]), certificate.data["model"]
    square = raw.get("discount_squared")
    certified = games.Game(raw["states"], square and f"sqrt({square})")
    if square is None or not given.has_discount:
        given, certified = given.with_discount(None), certified.with_discount(None)
    if given != certified:
        raise proofs_check.Rejected("the certificate is about another game")


def _compare_model(run: Run, certificate: Certificate, path: str | None) -> None:
    """The tables must agree, and the interest too if the file or an option gives one."""
    rate = interest_factor(run.options["interest"], run.options["discount"])
    if path is None and rate is None:
        return
    certified, other = certificate.model, "the certificate is about another model"
    model = certified.with_interest(rate) if path is None else run.model(path)
    if model.has_interest and model.interest != certified.interest:
        raise proofs_check.Rejected(
            f"{other}: its interest is {plain(certified.interest)}, not {plain(model.interest)}"
        )
    theirs, ours = set(certified.rows()), set(model.rows())
    if theirs != ours:
        state, action, target, probability, gain = row = min(theirs ^ ours)
        outcome = ", ".join([show(state), show(action), show(target), plain(probability), plain(gain)])
        raise proofs_check.Rejected(f"{other}: only the {'certificate' if row in theirs else 'file'} has ({outcome})")
