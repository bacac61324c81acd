"""The examples on the two pages about games are true."""

import doctest
import hashlib
import json
import re
from pathlib import Path

import proofs_check
from exact.cli import main

DOCS = Path(__file__).resolve().parents[2] / "docs"


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```$", (DOCS / page).read_text("utf-8"), re.DOTALL | re.MULTILINE)
    return [text for name, text in found if name == language]


def test_the_manual_shows_what_the_commands_print(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("duel.json").write_text(*blocks("games.md", "json"))
    sessions = [session.split("\n", 1) for session in blocks("games.md", "console")]
    assert [(main(line.split()[2:]), capsys.readouterr().out) for line, _ in sessions] == [(0, t) for _, t in sessions]
    failed, tried = doctest.testfile(str(DOCS / "games.md"), module_relative=False, encoding="utf-8")
    assert (failed, bool(tried), bool(sessions)) == (0, True, True)


def test_the_specification_shows_accepted_certificates_and_the_text_that_is_hashed():
    claims = [proofs_check.check(json.loads(text)) for text in blocks("certificates-games.md", "json")]
    assert [claim["kind"] for claim in claims] == ["bounds", "game", "mean_payoff", "bounds", "sure", "sure"]
    (hashed,) = blocks("certificates-games.md", "")
    assert claims[1].model_hash == hashlib.sha256(hashed.strip().encode()).hexdigest()
