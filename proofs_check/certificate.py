"""The outer shape of a certificate, and which rules judge which kind of claim."""

import os
from collections.abc import Callable
from typing import Any

from . import enclosures, playing
from .equations import check_bounds, check_mean, check_mean_ends
from .errors import Rejected, show
from .games import check_game, check_game_of_model
from .model import Model, layer_name, layered, model_hash, policy_hash, read_horizon, read_model, under_policy
from .programs import check_programs
from .rationals import rational, spell
from .reading import Json, array, flag, mapping, one_of, read, record, text
from .witnesses import check_sure
from .words import enclosure

FORMATS = "exact-solvency/1", "exact-solvency/2", "exact-solvency/3"
OF_SOLVENCY = "wealth", "value", "curve", "bounds", "sure"  # These kinds of claim must say what that means.


class Claim(dict[str, Any]):
    """An accepted claim: a dict of its fields, as the certificate has them.

    Attributes
    ----------
    words : str
        The claim in words.
    model_hash : str
        The SHA-256 of the model or game.
    policy_hash : str or None
        The SHA-256 of the claim's policy, schedule or controller, if it has one.
    """

    words: str
    model_hash: str
    policy_hash: str | None = None

    def verdict(self) -> str:
        """The claim in words, and the hashes of what it is about."""
        policy = "" if self.policy_hash is None else f"\nPolicy SHA-256: {self.policy_hash}"
        return f"{self.words}\nModel SHA-256: {self.model_hash}{policy}"


def check(certificate: str | os.PathLike[str] | Json) -> Claim:
    """Check a certificate.

    Parameters
    ----------
    certificate : path or dict
        A plain or gzipped file, or its parsed JSON.

    Returns
    -------
    Claim
        What the certificate proves.

    Raises
    ------
    Rejected
        If it breaks a rule. Its subclass `Unreadable` means that it was not judged.
    """
    raw = read(certificate) if isinstance(certificate, str | os.PathLike) else certificate
    version, known = mapping(raw, "the certificate").get("format"), format_for(raw.get("model"), raw.get("claim"))
    if version != known:
        raise Rejected(f"the format is {show(version)[:60]}, and for such a claim this checker knows only {known}")
    fields = record(raw, "the certificate", ["format", "model", "claim", "proof"], ["notes"])
    for note in array(fields.get("notes", []), "the notes"):
        text(note, "a note")
    claim = Claim(mapping(fields["claim"], "the claim"))
    judge = check_game if claim.get("kind") in ("game", "mean_payoff") else _check_about_model
    claim.words, claim.model_hash, claim.policy_hash = judge(fields["model"], dict(claim), fields["proof"])
    return claim


def format_for(model: object, claim: object) -> str:
    """F2: a certificate names the first version that has all its fields, so that the oldest checker can read it."""
    about, claim = (each if isinstance(each, dict) else {} for each in (model, claim))
    if any(name in claim for name in playing.FIELDS) or any(c.get("kind") in ("erm", "evar") for c in _members(claim)):
        return FORMATS[2]
    later = "floor" in about or "debt_interest" in about or about.get("interest", "") is None
    later |= any(each.get("kind") in ("cvar", "mean_enclosure") for each in _members(claim))
    later |= claim.get("kind") == "mean" and "discount_first" in claim
    if not later and any("horizon" in each for each in _members(claim)):
        later = claim.get("kind") not in ("var", "threshold") or rational(about.get("interest"), "the interest") <= 1
    return FORMATS[later]


def _members(claim: Json) -> list[Json]:
    """The claims of a list, or else the claim itself. Their form is checked later."""
    listed = claim["claims"] if isinstance(claim.get("claims"), list) else [claim]
    return [each for each in listed if isinstance(each, dict)]


def _check_about_model(raw: object, claim: Json, proof: object) -> tuple[str, str, str | None]:
    """The claim in words, and the hashes of its model and its policy."""
    rules, members = RULES[one_of(claim.get("kind"), "the kind of claim", RULES)], _members(claim)
    horizon = read_horizon(members[0]) if members else None
    model = read_model(raw, by_layers=horizon is not None and "tail" not in mapping(proof, "the proof"))
    digest = model_hash(model.interest, model.rows(), model.floor, model.debt_interest)
    setting = f"With interest factor {spell(model.interest)}" if model.interest else "With a factor for each outcome"
    if model.debt_interest:
        setting += f", but factor {spell(model.debt_interest)} on debt"
    control = playing.read_control(model, claim)
    start = playing.read_start(model, claim["start"]) if "start" in claim else None
    sort, followed = control.words, control.hash
    if "policy" in claim:
        model, sort, followed = under_policy(model, claim["policy"]), "policy", policy_hash(claim["policy"])
    if sort:
        setting += f", and no strategy allowed but the {sort} in the claim"
    if start or control.hash:
        states = mapping(claim["states"], "the claim's table") if "states" in claim else []
        model = playing.derived(model, control, states or [each.get("state") for each in members], start, horizon)
    inner = {name: entry for name, entry in claim.items() if name not in ("policy", *playing.FIELDS)}
    lines = [f"{setting}:", rules(model, inner, proof), *([playing.start_words(start)] if start else [])]
    if any(each["kind"] in OF_SOLVENCY for each in members):
        lines.append(solvency(None if model.floor is None else spell(model.floor), horizon))
    return "\n".join(lines), digest, followed


def solvency(floor: str | None, horizon: int | None) -> str:
    if floor is not None:
        steps = "at any step" if horizon is None else f"at any of the steps 0 to {horizon}"
        return f"Solvent means that wealth is not below {floor} {steps}."
    if horizon is not None:
        return f"Solvent means that wealth is at least 0 after step {horizon}. Debt is allowed before."
    return "Solvent means that wealth does not tend to minus infinity. Debt is allowed for ever."


def _bounds(model: Model, claim: Json, proof: object) -> str:
    searched, table, keys = _all_states(model, claim, proof, ["lp", "game"])
    bounds = check_bounds(searched, table)
    L, W1, U = ({s: enclosure(v[keys[s]], v[keys[s]]) for s in keys} for v in bounds)
    lines = [
        f"{name[0].upper()}{name[1:]} has L = {L[s]}, W1 = {W1[s]} and U = {U[s]}{_attains(model, claim, row, 'W1')}."
        for s, row in claim["states"].items()
        for name in [model.named(s)]
    ]
    parts = mapping(proof, "the proof")
    if "lp" in parts:
        lines.append(check_programs(model, bounds, parts["lp"]))
    if "game" in parts:
        lines.append(check_game_of_model(model, bounds.W1, parts["game"]))
    return "\n".join(lines)


def _mean(model: Model, claim: Json, proof: object) -> str:
    model.plain_interest("a return")
    discount_first = flag(claim.pop("discount_first", False), "discount_first")
    searched, table, keys = _all_states(model, claim, proof, [])
    if claim["kind"] == "mean":
        lower = upper = check_mean(searched, table, discount_first)
    else:
        lower, upper = check_mean_ends(searched, table, discount_first)
    said = {
        s: f"{'is' if lower[k] == upper[k] else 'lies in'} {enclosure(lower[k], upper[k])}" for s, k in keys.items()
    }
    attained = "it" if claim["kind"] == "mean" else "the lower end"
    first = f" over {claim['horizon']} steps" if "horizon" in claim else ""
    first += " (the first reward discounted too)" if discount_first else ""
    return "\n".join(
        f"The best expected return from {model.named(s)}{first} {said[s]}{_attains(model, claim, row, attained)}."
        for s, row in claim["states"].items()
    )


def _attains(model: Model, claim: Json, row: Json, what: str) -> str:
    """With a horizon the claim has only the first step's action. Played in every step, it may fall short."""
    if model.keys:  # The action is the draw, or the policy's own.
        return ""
    return f"; {'a strategy that starts with ' * ('horizon' in claim)}action {show(row['action'])} attains {what}"


def _all_states(model: Model, claim: Json, proof: object, extras: list[str]) -> tuple[Model, Json, dict[str, str]]:
    """B6, E1, E6: the model that the table is about, all its rows, and the names of the claim's states there.

    With a horizon, or in a derived model, the claim has the rows in which runs begin, and the proof has the others.
    """
    fields, horizon = record(claim, "the claim", ["kind", "states"], ["horizon"]), read_horizon(claim)
    rows = record(fields["states"], "the claim's table", model.keys or model.actions)
    if model.keys:
        keys = model.keys
    elif horizon is not None:
        model, keys = layered(model, horizon), {state: layer_name(0, state) for state in rows}
    else:
        record(proof, "the proof", [], extras)
        return model, rows, {state: state for state in rows}
    first = {keys[state]: row for state, row in rows.items()}
    others = dict.fromkeys(state for state in model.actions if state not in first)
    return model, record(record(proof, "the proof", ["layers"])["layers"], "the layers", others) | first, keys


# Each function checks a claim against a proof, and returns the claim in words.
RULES: dict[str, Callable[[Model, Json, object], str]] = {
    "bounds": _bounds,
    "mean": _mean,
    "mean_enclosure": _mean,
    "sure": check_sure,
    "list": enclosures.check_list,
    **dict.fromkeys(enclosures.FIELDS, enclosures.check_one),
}
