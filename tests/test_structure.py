"""A kind that lacks a part fails at once, and no package reaches into another's objects."""

import ast
from dataclasses import fields
from pathlib import Path

import pytest

import exact
from exact.certificate import accepted, claims
from exact.kinds import SEARCHED, Searched
from exact.kinds.searched import VAR, Quantile
from exact.report.smt import claims as smt_claims
from proofs_check import Rejected, enclosures
from tests.models import running

PARTS = {field.name: getattr(VAR, field.name) for field in fields(VAR)}
SOURCES = sorted(Path(exact.__file__).parent.rglob("*.py"))


@pytest.mark.parametrize("part", PARTS)
def test_a_kind_without_one_of_its_fields_cannot_be_made(part):
    with pytest.raises(TypeError, match=part):
        Quantile(**{name: given for name, given in PARTS.items() if name != part})


@pytest.mark.parametrize("part", ["goal", "answer", "start", "company"])
def test_nor_can_one_without_one_of_its_methods(part):
    methods = {name: getattr(Quantile, name) for name in Searched.__abstractmethods__ - {part}}
    with pytest.raises(TypeError, match=part):
        type("Lacking", (Searched,), methods)(**PARTS)


def test_the_checker_the_kinds_and_the_smt_export_know_the_same_claims():
    assert set(SEARCHED) == set(enclosures.FIELDS) == {*smt_claims.KINDS, "erm", "evar"}  # It refuses those by name.
    assert all(kind.level.field == enclosures.FIELDS[name][0][0] for name, kind in SEARCHED.items() if kind.level)


def test_a_claim_with_no_rule_is_neither_accepted_nor_stated_nor_read(monkeypatch):
    data = exact.threshold(running(), "s0", 20).certificate.data
    data["claim"] = {"kind": "list", "claims": [data["claim"] | {"kind": "new"}]}
    with pytest.raises(NotImplementedError, match="new"):
        claims.read_claim(data["claim"]["claims"][0], data["model"])
    for known in enclosures.FIELDS, smt_claims.KINDS:
        monkeypatch.setitem(known, "new", known["threshold"])
    with pytest.raises(Rejected, match="no rule"):
        exact.Certificate(data)
    with pytest.raises(Rejected, match="no rule"):
        exact.report.smt.to_smt2(data)


def attributes(path):
    tree = ast.parse(path.read_text("utf-8"))
    return [(ast.unparse(node.value), node.attr) for node in ast.walk(tree) if isinstance(node, ast.Attribute)]


def package_of(path):
    return path.relative_to(Path(exact.__file__).parent).parts[0]


def test_private_fields_stay_in_their_packages():
    model, certificate = running(), exact.wealth(running(), "s0", "0.1").certificate
    owners = {"model": {*vars(model)}, "certificate": {*vars(certificate), *vars(accepted(certificate))}}
    reached = [
        f"{path.name}: {owner}.{name}"
        for path in SOURCES
        for owner, name in attributes(path)
        for package, private in owners.items()
        if name in private and name.startswith("_") and owner != "self" and package_of(path) != package
        if not (package_of(path) == "results" and owner in ("strategy", "result")) and package_of(path) != "paper"
    ]
    assert reached == []


def test_only_the_reader_reads_a_certificates_json():
    """A worker sends it whole, and ``check --json`` prints its claim as it stands."""
    readers = {
        f"{package_of(path)}/{path.name}"
        for path in SOURCES
        for owner, name in attributes(path)
        if name in ("claim", "data") and ("certificate" in owner.lower() or "_attempt" in owner)
        if not owner.startswith(("accepted(", "(read := accepted("))
    }
    assert readers == {"batch/task.py", "cli/check.py"}
