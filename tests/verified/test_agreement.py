"""The verified checker gives the verdict of proofs-check, with the same words and hashes, wherever it gives one."""

import random
import zipfile
from fractions import Fraction

import pytest

import exact
from proofs_check.reading import read
from tests.checker import test_random_models as random_models
from tests.checker.building import GONE, ROOT, STORED, at, changed, paths
from tests.checker.forgeries import FORGERIES
from tests.checker.test_claims import TRUE
from tests.checker.test_words import POSE, verdict_on
from tests.test_properties import SOUND, damaged
from tests.verified.both import agreed, is_outside, python_verdict, saved

RELEASED = ROOT / "tests" / "stored"


def verdict_on_true(data):
    return {"UNCOVERED" if is_outside(data) else "ACCEPTED": 1}


def without_areas(data):
    """The rest of a list that holds a `curve` claim."""
    claims = [each for each in data["claim"].get("claims", []) if each["kind"] != "curve"]
    return changed(data, ("claim", "claims"), claims) if claims else data


COVERED = [data for data in map(without_areas, SOUND) if not is_outside(data)]


def walk(certificate, steps, rng):
    """Damaged copies. Damage that is accepted is kept and built on."""
    for _ in range(steps):
        candidate = certificate
        for field in rng.choices(["claim", "model", "proof"], k=rng.randint(1, 2)):
            if places := list(paths(candidate[field], (field,))):
                candidate = damaged(candidate, rng.choice(places), rng)
        yield candidate
        if python_verdict(candidate)[0] == "ACCEPTED":
            certificate = candidate


@pytest.mark.parametrize("name", TRUE)
def test_a_true_claim(name, tmp_path):
    assert agreed(saved([TRUE[name][0]], tmp_path)) == verdict_on_true(TRUE[name][0])


@pytest.mark.parametrize("forgery", FORGERIES, ids=lambda forgery: f"{forgery.rule} {forgery.name}")
def test_a_forgery(forgery, tmp_path):
    assert set(agreed(saved([forgery.data], tmp_path))) <= {"REJECTED", "UNCOVERED"}


@pytest.mark.parametrize("path", [*STORED, *sorted(RELEASED.glob("batch/certificates/*"))], ids=lambda path: path.name)
def test_a_stored_certificate(path):
    assert agreed([path]) == verdict_on_true(read(path))


def test_the_certificates_of_a_stored_bundle(tmp_path):
    with zipfile.ZipFile(RELEASED / "bundle.zip") as bundle:
        files = [bundle.read(name) for name in bundle.namelist() if name.startswith("certificates/")]
    assert agreed(saved(files, tmp_path))["ACCEPTED"] == len(files) > 0


@pytest.mark.parametrize("seed", range(2))
def test_damaged_certificates(seed, tmp_path):
    rng = random.Random(seed)
    counts = agreed(saved([each for data in COVERED for each in walk(data, 40, rng)], tmp_path))
    assert counts["ACCEPTED"] >= 200
    assert counts["REJECTED"] >= 1000


def misshapen(data):
    """Copies in which one part is missing, has the wrong type, or has a field or an entry too many."""
    for path in paths(data):
        part = at(data, path)
        more = [part | {"?": "0"}] if isinstance(part, dict) else [[*part, "0"]] if isinstance(part, list) else []
        yield from (changed(data, path, content) for content in (GONE, None, True, [], *more))


def test_certificates_of_the_wrong_form(tmp_path):
    small = [data | {"notes": ["a note"]} for data, _ in TRUE.values() if not is_outside(data)]
    counts = agreed(saved([each for data in small[::2] for each in misshapen(data)], tmp_path))
    assert counts["REJECTED"] >= 1000


def test_bounds_and_tables_of_random_models_with_floors_and_factors(tmp_path, monkeypatch):
    made, rng = [], random.Random(0)
    monkeypatch.setattr(random_models, "assert_sharp", made.append)
    for seed in range(20):
        random_models.test_bounds(seed)
        random_models.test_tables(seed)
    assert agreed(saved(made, tmp_path)) == {"ACCEPTED": 40}
    assert agreed(saved([each for data in made for each in walk(data, 15, rng)], tmp_path))["REJECTED"] >= 100


@pytest.mark.parametrize("seed", range(12))
def test_searched_curves_of_random_models(seed, tmp_path):
    rng, horizon, plain = random.Random(seed), (None, 3)[seed % 2], seed % 3 == 0
    about = random_models.drawn(rng, horizon, plain)
    model = exact.Model([tuple(row) for row in about["outcomes"]], about["interest"])
    model = model.with_floor(about.get("floor")).with_debt_interest(about.get("debt_interest"))
    queries = [exact.wealth, exact.var, exact.cvar] if plain else [exact.wealth]
    made = [query(model, "s", "3/5", "1/10", horizon=horizon).certificate.data for query in queries]
    assert agreed(saved(made, tmp_path)) == {"ACCEPTED": len(made)}
    agreed(saved([each for data in made for each in walk(data, 20, rng)], tmp_path))


@pytest.mark.parametrize("of", ["value", "wealth", "var"])
@pytest.mark.parametrize("horizon", [None, 4])
def test_the_rows_of_a_curve_are_covered(of, horizon, tmp_path):
    curve = exact.curve(exact.load("example:market"), "flat", "0.5", horizon=horizon)
    assert agreed(saved([curve.table_certificate(of).to_json()], tmp_path)) == {"ACCEPTED": 1}


def test_both_say_numbers_and_posing_names_alike(tmp_path):
    gains = [Fraction(a, b) * Fraction(10) ** k for a, b in ((1, 3), (-5, 8), (3**90, 7**50)) for k in range(-45, 45)]
    means = [exact.mean(exact.Model([("s", "a", "s", 1, gain)], 2)).certificate.to_json() for gain in gains]
    names = [verdict_on(POSE), verdict_on(POSE.replace(" ", "\uffa0")), verdict_on("(0, 1, 2, 3)")]
    assert agreed(saved(means + names, tmp_path)) == {"ACCEPTED": len(means + names)}
