"""A certificate as SMT-LIB in linear real arithmetic, for a second opinion from a solver: ``unsat`` means valid.

The script asserts that one of the certificate's rules is broken at some wealth. The certificate need not have been
accepted. The translation shares no rule with the checker, only its way from bytes to JSON. See docs/smt.md.
"""

from __future__ import annotations

import os

from proofs_check.reading import read

from ...errors import InputError
from .claims import KINDS, state_enclosures
from .equations import state_bounds, state_mean_ends, state_means, state_programs, state_sure
from .games import state_game, state_game_of_model
from .model import Process, horizon_of, layers, state_model, state_policy
from .script import Script, quote
from .shapes import Json, entries, fields, flag, name, number, table

__all__ = ["to_smt2"]

UNSTATED = {
    "schedule": "a schedule",
    "controller": "a controller",
    "start": "a random start",
    "worst": "the worst strategy",
}
STOPS = {"ends": "ends", "terminal": "terminal gains", "final": "a final wealth"}
GAMES = ("game", "mean_payoff")
MEANS = {"mean": state_means, "mean_enclosure": state_mean_ends}
HEADER = """\
; An exact-solvency certificate, as conditions in linear real arithmetic.
; unsat: every rule holds at every wealth, so the certificate proves its claim.
; sat: it does not. In the solver's model, rule number `broken` fails at wealth `x`.
; The claim: {claim}
"""


def to_smt2(certificate: str | os.PathLike[str] | Json) -> str:
    """A certificate as SMT-LIB, for a second opinion from a solver: ``unsat`` means valid.

    Parameters
    ----------
    certificate : path or dict
        A file, or its parsed JSON. It need not be one that the checker accepts.

    Returns
    -------
    str

    Raises
    ------
    proofs_check.Rejected
        If it is too malformed to be stated as arithmetic.

    Examples
    --------
    >>> import exact
    >>> script = to_smt2(exact.bounds(exact.load("example:running")).certificate.data)
    >>> script.splitlines()[-1]
    '(check-sat)'
    """
    raw = read(certificate) if isinstance(certificate, str | os.PathLike) else certificate
    if isinstance(asked := table(raw, "the certificate").get("claim"), dict):
        for field in (each for each in UNSTATED if each in asked):
            raise InputError(f"The SMT-LIB export does not state a claim with {UNSTATED[field]}. Use proofs-check.")
        if isinstance(raw.get("proof"), dict) and "bits" in raw["proof"]:
            raise InputError(
                "The SMT-LIB export does not state erm or evar, whose exp is not linear. Use proofs-check."
            )
    if isinstance(about := table(raw, "the certificate").get("model"), dict):
        for field in (each for each in STOPS if each in about):
            raise InputError(f"The SMT-LIB export does not state a model with {STOPS[field]}. Use proofs-check.")
    version = name(table(raw, "the certificate").get("format"), "the format", ["exact-solvency/1", "exact-solvency/2"])
    fields(raw, "the certificate", ["format", "model", "claim", "proof"], ["notes"])
    for note in entries(raw.get("notes", []), "the notes"):
        name(note, "a note")
    claim = table(raw["claim"], "the claim")
    kind = name(claim.get("kind"), "the kind of claim", [*GAMES, *KINDS, "list", "bounds", *MEANS, "sure"])
    name(version, "the format", [f"exact-solvency/{2 if _is_later(raw['model'], claim) else 1}"])
    script = Script()
    (state_game if kind in GAMES else _state_about_model)(script, raw["model"], claim, raw["proof"])
    return HEADER.format(claim=quote(claim)) + script.finish()


def _single(claim: Json) -> list[Json]:
    """The claims in a list, or the one claim."""
    if claim["kind"] != "list":
        return [claim]
    return [table(each, "a claim") for each in entries(claim.get("claims"), "the claims")]


def _is_later(model: object, claim: Json) -> bool:
    """Whether it uses anything that the first format lacks."""
    kind, given = claim["kind"], table(model, "the model")
    if kind in GAMES:
        return False
    if given.get("interest") is None or "floor" in given or "debt_interest" in given:
        return True
    if kind == "list":
        return any(each.get("kind") == "cvar" or "horizon" in each for each in _single(claim))
    if kind in ("var", "threshold"):
        return "horizon" in claim and number(given["interest"], "the interest") <= 1
    return kind in ("cvar", "mean_enclosure") or "horizon" in claim or "discount_first" in claim


def _all_rows(process: Process, claim: Json, proof: object, extras: list[str]) -> tuple[Process, Json]:
    """The process that a claim about every state is about, and its rows. Those of later layers are in the proof."""
    rows, horizon = fields(claim["states"], "the claim's states", process.actions), horizon_of(claim)
    if horizon is None:
        fields(proof, "the proof", [], extras)
        return process, rows
    process, first = layers(process, horizon), {f"0:{state}": row for state, row in rows.items()}
    later = fields(proof, "the proof", ["layers"])["layers"]
    return process, first | fields(later, "the layers", dict.fromkeys(s for s in process.actions if s not in first))


def _state_means(script: Script, process: Process, claim: Json, proof: object) -> None:
    process.require_plain("a return")
    fields(claim, "the claim", ["kind", "states"], ["discount_first", "horizon"])
    process, rows = _all_rows(process, claim, proof, [])
    MEANS[claim["kind"]](script, process, rows, flag(claim.get("discount_first", False), "discount_first"))


def _state_about_model(script: Script, raw: object, claim: Json, proof: object) -> None:
    has_horizon = any("horizon" in each for each in _single(claim))
    process = state_model(script, raw, has_horizon and "tail" not in table(proof, "the proof"))
    if "policy" in claim:
        claim = dict(claim)
        process = state_policy(script, process, claim.pop("policy"))
    if claim["kind"] == "sure":
        state_sure(script, process, claim, proof)
    elif claim["kind"] in MEANS:
        _state_means(script, process, claim, proof)
    elif claim["kind"] != "bounds":
        state_enclosures(script, process, claim, proof)
    else:
        fields(claim, "the claim", ["kind", "states"], ["horizon"])
        process, rows = _all_rows(process, claim, proof, ["lp", "game"])
        bounds, extras = state_bounds(script, process, rows), table(proof, "the proof")
        if "lp" in extras:
            state_programs(script, process, bounds, extras["lp"])
        if "game" in extras:
            state_game_of_model(script, process, rows, extras["game"])
