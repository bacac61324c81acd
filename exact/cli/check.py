"""The command check."""

import click

import proofs_check

from ..certificate import Certificate
from ..errors import InputError, show
from ..model import Model
from ..numbers import interest_factor, plain
from .output import REJECTED
from .run import Run, command


@command("model")
@click.argument("path", metavar="CERT")
@click.option("--model", "model_path", metavar="MODEL", help="Also check that the certificate is about this model.")
def check(run: Run, path: str, model_path: str | None) -> int | None:
    """Check a certificate, and that it is about a given model."""
    model = None if model_path is None else run.model(model_path)
    rate = interest_factor(run.options["interest"], run.options["discount"])
    try:
        certificate = Certificate.load(path)
        if model is None and rate is not None:
            model = certificate.model.with_interest(rate)
        if model is not None:
            _compare(certificate, model)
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


def _compare(certificate: Certificate, model: Model) -> None:
    """The tables must agree, and the interest too if the file or an option gives one."""
    other = "the certificate is about another model"
    if "outcomes" not in certificate.data["model"]:
        raise proofs_check.Rejected(f"{other}: a game")
    certified = certificate.model
    if model.has_interest and model.interest != certified.interest:
        raise proofs_check.Rejected(
            f"{other}: its interest is {plain(certified.interest)}, not {plain(model.interest)}"
        )
    theirs, ours = set(certified.rows()), set(model.rows())
    if theirs != ours:
        state, action, target, probability, gain = row = min(theirs ^ ours)
        outcome = ", ".join([show(state), show(action), show(target), plain(probability), plain(gain)])
        raise proofs_check.Rejected(f"{other}: only the {'certificate' if row in theirs else 'file'} has ({outcome})")
