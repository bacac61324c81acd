"""The outer shape of a certificate, and which rules judge which kind of claim."""

import os
from collections.abc import Callable
from typing import Any

from . import enclosures
from .equations import check_bounds, check_mean
from .errors import Rejected, show
from .games import check_game, check_game_of_model
from .model import Model, model_hash, read_model, under_policy
from .programs import check_programs
from .rationals import spell
from .reading import Json, array, mapping, one_of, read, record, text
from .witnesses import check_sure

FORMAT = "exact-solvency/1"


class Claim(dict[str, Any]):
    """An accepted claim: its fields as the certificate has them, the claim in `words`, and the `model_hash`."""

    words: str
    model_hash: str


def check(certificate: str | os.PathLike[str] | Json) -> Claim:
    """Check a certificate, given as a path or as parsed JSON. Return its claim, or raise `Rejected`."""
    raw = read(certificate) if isinstance(certificate, str | os.PathLike) else certificate
    if (version := mapping(raw, "the certificate").get("format")) != FORMAT:
        raise Rejected(f"the format is {show(version)[:60]}, and this checker knows only {FORMAT}")
    fields = record(raw, "the certificate", ["format", "model", "claim", "proof"], ["notes"])
    for note in array(fields.get("notes", []), "the notes"):
        text(note, "a note")
    claim = Claim(mapping(fields["claim"], "the claim"))
    judge = check_game if claim.get("kind") in ("game", "mean_payoff") else _check_about_model
    claim.words, claim.model_hash = judge(fields["model"], dict(claim), fields["proof"])
    return claim


def _check_about_model(raw: object, claim: Json, proof: object) -> tuple[str, str]:
    rules = RULES[one_of(claim.get("kind"), "the kind of claim", RULES)]
    model = read_model(raw)
    digest = model_hash(model.interest, model.rows())
    setting = f"With interest factor {spell(model.interest)}"
    if "policy" in claim:
        model = under_policy(model, claim.pop("policy"))
        setting += ", and no strategy allowed but the policy in the claim"
    return f"{setting}:\n{rules(model, claim, proof)}", digest


def _bounds(model: Model, claim: Json, proof: object) -> str:
    rows = _all_states(model, claim)
    bounds = check_bounds(model, rows)
    lines = [
        f"State {show(s)} has L = {spell(bounds.L[s])}, W1 = {spell(bounds.W1[s])} and U = {spell(bounds.U[s])};"
        f" action {show(row['action'])} attains W1."
        for s, row in rows.items()
    ]
    parts = record(proof, "the proof", [], ["lp", "game"])
    if "lp" in parts:
        lines.append(check_programs(model, bounds, parts["lp"]))
    if "game" in parts:
        lines.append(check_game_of_model(model, bounds.W1, parts["game"]))
    return "\n".join(lines)


def _mean(model: Model, claim: Json, proof: object) -> str:
    rows = _all_states(model, claim)
    mean = check_mean(model, rows)
    record(proof, "the proof", [])
    return "\n".join(
        f"The best expected return from state {show(s)} is {spell(mean[s])}; action {show(row['action'])} attains it."
        for s, row in rows.items()
    )


def _all_states(model: Model, claim: Json) -> Json:
    """B6, E1: the claim's table has every state of the model."""
    return record(record(claim, "the claim", ["kind", "states"])["states"], "the claim's table", model.actions)


# Each function checks a claim against a proof, and returns the claim in words.
RULES: dict[str, Callable[[Model, Json, object], str]] = {
    "bounds": _bounds,
    "mean": _mean,
    "sure": check_sure,
    "list": enclosures.check_list,
    **dict.fromkeys(enclosures.FIELDS, enclosures.check_one),
}
