"""Every forgery is rejected, is false, and breaks its own rule alone."""

import re

import pytest

import proofs_check
from tests.checker.building import ROOT
from tests.checker.forgeries import FORGERIES
from tests.checker.truth import refuted


def each(forgeries):
    return pytest.mark.parametrize("forgery", forgeries, ids=lambda forgery: f"{forgery.rule} {forgery.name}")


def source(forgery, request):
    if not isinstance(forgery.data, str):
        return forgery.data
    path = request.getfixturevalue("tmp_path") / "forged.json"
    path.write_text(forgery.data)
    return path


@each(FORGERIES)
def test_it_is_rejected(forgery, request):
    with pytest.raises(proofs_check.Rejected, match=forgery.objection) as caught:
        proofs_check.check(source(forgery, request))
    assert not isinstance(caught.value, proofs_check.Unreadable)


@each([forgery for forgery in FORGERIES if not forgery.form])
def test_it_is_false(forgery):
    assert refuted(forgery.reads_as or forgery.data)


@each(FORGERIES)
def test_it_breaks_one_rule_alone(forgery, request):
    from tests.checker.lenient import objections

    noted, ended = objections(source(forgery, request))
    others = [objection for objection in noted if not re.search(forgery.objection, objection)]
    assert len(others) < len(noted)
    assert bool(others) == bool(forgery.also)
    assert all(re.search(forgery.also, objection) for objection in others)
    assert ended != forgery.stuck


def test_no_rule_lacks_a_forgery():
    pages = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("certificates*.md"))
    assert set(re.findall(r"^\|.*?\b([A-Z][0-9]+) \|", pages, re.MULTILINE)) - {"W1"} == {f.rule for f in FORGERIES}
    assert not re.search(r"^[0-9]+\. ", pages, re.MULTILINE), "a rule needs a label and a row in a table"
