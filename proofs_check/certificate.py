"""The outer shape of a certificate, and which rules judge which kind of claim."""

import os
from collections.abc import Callable
from typing import Any

from . import enclosures, playing
from .ends import ends_in_words, must_end, require_no_interest, solvency_in, with_ends
from .equations import check_bounds, check_mean, check_mean_ends
from .errors import Rejected, show
from .games import check_game, check_game_of_model
from .model import (
    STOPS,
    Model,
    Stops,
    layer_name,
    layered,
    model_hash,
    policy_hash,
    read_horizon,
    read_model,
    under_policy,
)
from .programs import check_programs
from .rationals import rational, spell
from .reading import Json, array, flag, mapping, one_of, read, record, text
from .totals import Totals
from .witnesses import check_sure
from .words import enclosure

FORMATS = "exact-solvency/1", "exact-solvency/2", "exact-solvency/3"
OF_SOLVENCY = "wealth", "value", "curve", "bounds", "sure"  # These kinds of claim must say what that means.
OF_MEAN = "mean", "mean_enclosure", "cvar"  # These must say which strategies count, where runs must end.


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
    stops = Stops()
    must_end = False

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
    if claim.get("kind") in ("game", "mean_payoff"):
        claim.words, claim.model_hash, claim.policy_hash = check_game(fields["model"], dict(claim), fields["proof"])
    else:
        _check_about_model(fields["model"], claim, fields["proof"])
    return claim


def format_for(model: object, claim: object) -> str:
    """F2: a certificate names the first version that has all its fields, so that the oldest checker can read it."""
    about, claim = (each if isinstance(each, dict) else {} for each in (model, claim))
    is_entropic = any(each.get("kind") in ("erm", "evar") for each in _members(claim))
    if claim.keys() & {*playing.FIELDS, "worst"} or about.keys() & STOPS or is_entropic:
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


def _check_about_model(raw: object, claim: Claim, proof: object) -> None:
    """It fills in the claim's attributes."""
    rules, members = RULES[one_of(claim.get("kind"), "the kind of claim", RULES)], _members(claim)
    horizon = read_horizon(members[0]) if members else None
    has_ends = "ends" in mapping(raw, "the model")
    model = read_model(raw, has_ends if horizon is None else "tail" not in mapping(proof, "the proof"))
    claim.model_hash, kinds = model_hash(model, model.interest is None), [each.get("kind") for each in members]
    model = model._replace(must_end=must_end(model, horizon), is_worst=flag(claim.get("worst", False), "worst"))
    claim.stops, claim.must_end = model.stops, model.must_end
    about = {kind in OF_SOLVENCY for kind in kinds}
    if len(about) > 1 and model.stops.terminal and model.interest != 1:
        raise Rejected("with terminal gains and interest, a list is all about returns or all about solvency")
    if claim["kind"] in ("bounds", "sure") and (model.must_end or model.is_worst):
        raise Rejected(f"a {claim['kind']} claim is not about the worst strategy, or runs that must end")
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
    model = with_ends(model, of_return=True not in about)
    if start or control.hash:
        states = mapping(claim["states"], "the claim's table") if "states" in claim else []
        model = playing.derived(model, control, states or [each.get("state") for each in members], start, horizon)
    inner = {name: entry for name, entry in claim.items() if name not in ("policy", "worst", *playing.FIELDS)}
    lines = [f"{setting}:", rules(model, inner, proof), *([playing.start_words(start)] if start else [])]
    of_mean = not (model.is_worst or sort) and any(kind in OF_MEAN for kind in kinds)
    lines += ends_in_words(model.stops, model.must_end, True in about, of_mean)
    lines += [solvency_in(model, horizon)] if True in about else []
    claim.words, claim.policy_hash = "\n".join(lines), followed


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
    if model.must_end:
        ends = _totals(model, claim, proof)
    else:
        searched, table, keys = _all_states(model, claim, proof, [])
        if claim["kind"] == "mean":
            lower = upper = check_mean(searched, table, discount_first)
        else:
            lower, upper = check_mean_ends(searched, table, discount_first)
        ends = {state: (lower[key], upper[key]) for state, key in keys.items()}
    said = {s: f"{'is' if low == high else 'lies in'} {enclosure(low, high)}" for s, (low, high) in ends.items()}
    best, end = ("worst", "the upper end") if model.is_worst else ("best", "the lower end")
    attained = "it" if claim["kind"] == "mean" else end
    first = f" over {claim['horizon']} steps" if "horizon" in claim else ""
    first += " (the first reward discounted too)" if discount_first else ""
    return "\n".join(
        f"The {best} expected return from {model.named(s)}{first} {said[s]}{_attains(model, claim, row, attained)}."
        for s, row in claim["states"].items()
    )


def _totals(model: Model, claim: Json, proof: object) -> dict[str, tuple[enclosures.End, enclosures.End]]:
    """O6: where runs must end, the claim repeats the rows of some states from the totals."""
    require_no_interest(model)
    totals, ends = Totals(record(proof, "the proof", ["totals"])["totals"]), {}
    totals.check(model)
    fields = ["mean"] * 2 if claim["kind"] == "mean" else ["lower", "upper"]
    for state, raw in mapping(record(claim, "the claim", ["kind", "states"])["states"], "the claim's table").items():
        key = model.keys[one_of(state, "a state of the claim", model.keys)] if model.keys else state
        row, action = record(raw, "a mean", [*fields, "action"]), totals.states[one_of(key, "a state", totals.states)]
        ends[state] = totals.lower.get(key, "-inf"), totals.upper.get(key, "-inf")
        claimed = tuple("-inf" if row[name] == "-inf" else rational(row[name], "a mean") for name in fields)
        if claimed != ends[state] or row["action"] != action:
            raise Rejected(f"the claim's row of {show(state)} differs from that of the totals")
    if not ends:
        raise Rejected("the claim's table has no state")
    return ends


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
