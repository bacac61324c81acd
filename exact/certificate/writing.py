"""From a model, a claim and a proof to a certificate. The checker has the last word."""

from collections.abc import Iterable
from contextlib import suppress

import proofs_check
from proofs_check import playing
from proofs_check.certificate import format_for
from proofs_check.sizes import limit

from ..errors import InputError, in_python
from ..model import Model, arena_of
from ..model.model import spell_stops
from ..model.validation import no_collection
from ..numbers import Speller
from .checked import Certificate
from .claims import Json


def model_json(model: Model) -> Json:
    terms = {"floor": model.floor, "debt_interest": model.debt_interest}
    if model.has_own_factors:
        rate, rows = None, [[*row[:3], *map(str, row[3:])] for row in model.rows()]
    else:
        rate, tables, spell = str(model.interest), arena_of(model).actions.items(), Speller()
        rows = [
            [s, a, o[0], spell(o[1]), spell(o[2])] for s, table in tables for a, each in table.items() for o in each
        ]
    numbers = {name: str(term) for name, term in terms.items() if term is not None}
    return {"interest": rate, **numbers, **spell_stops(model, str), "outcomes": rows}


def certify(model: Model, claim: Json, proof: Json, notes: Iterable[str] = ()) -> Certificate:
    """Hand a claim and its proof to the checker. A rejection here is a fault of the search, never of the user."""
    with no_collection():
        return certify_about(model_json(model), claim, proof, [*model.notes, *notes])


def certify_more(known: Certificate, claims: list[Json]) -> Certificate:
    """A list of further claims, with the setting and the proof of a certificate about Val."""
    data, claim = known._data, known._claim
    shared = {name: entry for name, entry in claim.get("claims", [claim])[0].items() if name == "horizon"}
    policy = {name: claim[name] for name in ("policy", "worst", *playing.FIELDS) if name in claim}
    listed = {"kind": "list", "claims": [each | shared for each in claims]} | policy
    return certify_about(data["model"], listed, data["proof"], list(known.notes))


def certify_about(subject: Json, claim: Json, proof: Json, notes: list[str]) -> Certificate:
    """The same for a model or a game that is already spelled as JSON."""
    data = {"format": format_for(subject, claim), "model": subject, "claim": claim, "proof": proof}
    try:
        with suppress(proofs_check.Unreadable):
            return Certificate._owning(data | {"notes": notes})
        # Long numbers can make a proof larger in the checker than the search foresaw. The answer is kept.
        with proofs_check.limits(bytes=8 * limit("bytes")):
            advice = f"To check this, give --limit bytes={limit('bytes')}."
            return Certificate._owning(data | {"notes": [*notes, advice]})
    except proofs_check.Unreadable as error:
        raise InputError(f"The proof cannot be checked: {error}{in_python('exact.limits(...)')}") from None
