"""proofs-check: its verdicts, its exit codes, and files as they are really saved."""

import gzip
import hashlib
import io
import json
import os
import sys
from pathlib import Path

import pytest

import proofs_check
from proofs_check import __main__ as command
from tests.checker.building import certificate, changed, mean, model
from tests.checker.test_claims import TRUE

GOOD, WORDS = TRUE["var"]
TEXT = json.dumps(GOOD).encode()


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good").write_bytes(TEXT)
    (tmp_path / "bad").write_text(json.dumps(changed(GOOD, ("model", "interest"), "1")))


def test_each_file_gets_a_verdict_and_the_worst_decides(capsys):
    accepted = f"ACCEPTED good\n{WORDS}\nModel SHA-256: {proofs_check.check(GOOD).model_hash}\n"
    rejected = "REJECTED bad: the interest must exceed 1, but is 1\n"
    unreadable = "UNREADABLE none: the file cannot be read: No such file or directory\n"
    for names, code, out in [
        ("good", 0, accepted),
        ("bad good", 1, rejected + accepted),
        ("good none bad", 2, accepted + unreadable + rejected),
    ]:
        assert (command.main(names.split()), capsys.readouterr().out) == (code, out)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_any_encoding_reads_the_same(tmp_path, encoding, pack):
    text = json.dumps(GOOD | {"notes": ["é"]}, indent=1, ensure_ascii=False).replace("\n", "\r\n")
    (tmp_path / "c").write_bytes(pack(text.encode(encoding)))
    assert proofs_check.check("c").words == WORDS


@pytest.mark.parametrize(
    "data",
    [
        b"",
        TEXT[:-1],
        TEXT + TEXT,
        b"\xff" + TEXT,
        b"]" * 99,
        gzip.compress(TEXT)[:-5],
        b"\x1f\x8b\0",
        gzip.compress(TEXT)[:10] + TEXT,
    ],
    ids=["empty", "cut", "twice", "no UTF-8", "closing", "cut gzip", "no gzip", "damaged gzip"],
)
def test_a_broken_file_is_not_judged(tmp_path, capsys, data):
    (tmp_path / "c").write_bytes(data)
    assert command.main(["c"]) == 2
    assert capsys.readouterr().out.startswith("UNREADABLE c: ")


def test_a_limit_is_an_option(capsys):
    assert command.main(["good", "--limit", "states=1", "--limit", "pieces=6"]) == 0
    assert command.main(["good", "--limit", "pieces=5", "--limit", "states=1"]) == 2
    assert "pieces=5" in capsys.readouterr().out


@pytest.mark.parametrize(
    "options",
    [
        "good --limit pieces",
        "good --limit pieces=0",
        "good --limit size=1",
        "good --limit pieces=1=1",
        "",
        "good --version",
    ],
)
def test_wrong_options(options, capsys):
    with pytest.raises(SystemExit, match="2"):
        command.main(options.split())
    message = capsys.readouterr().err
    assert "usage: proofs-check [-h] [--limit NAME=N] [--version] [CERT ...]" in message
    assert ("NAME one of digits, nesting, bytes" if "limit" in options else "one or more CERT, or else") in message


def test_the_version_has_the_hash_that_sha256sum_gives_of_the_source(capsys):
    files = sorted(Path(proofs_check.__file__).parent.glob("*.py"), key=lambda file: file.name)
    listing = "".join(f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in files)
    assert command.main(["--version"]) == 0
    digest = hashlib.sha256(listing.encode()).hexdigest()
    assert (
        capsys.readouterr().out
        == f"Formats: exact-solvency/1, exact-solvency/2, exact-solvency/3\nSource SHA-256: {digest}\n"
    )


@pytest.mark.parametrize(("fault", "code"), [(KeyboardInterrupt, 130), (MemoryError, 2)])
def test_a_check_that_cannot_end_accepts_nothing(monkeypatch, capsys, fault, code):
    def fail(path):
        raise fault

    monkeypatch.setattr(command, "check", fail)
    assert command.main(["good"]) == code
    assert capsys.readouterr().out in ("", "UNREADABLE good: the machine ran out of memory\n")


def test_a_narrow_terminal_encoding_loses_nothing(tmp_path, monkeypatch):
    (tmp_path / "é").write_bytes(TEXT)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert command.main(["é"]) == 0
    assert sys.stdout.buffer.getvalue().startswith(b"ACCEPTED \\xe9\n")


def test_the_exit_code_outlives_a_closed_pipe(monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert command.main(["bad"]) == 1


@pytest.mark.parametrize(
    "name", ["\x1b[2K\rACCEPTED", "a\nACCEPTED", "a\n", "\x9b2J", "\u202e1", "\u2028", "\ud800", "a\0"]
)
@pytest.mark.parametrize(("number", "lines"), [(0, 4), (1, 1)], ids=["accepted", "rejected"])
def test_a_name_cannot_repaint_the_verdict(tmp_path, capsys, name, number, lines):
    data = certificate(model() | {"outcomes": [[name, name, name, 1, 0]]}, mean(number, name))
    data["claim"]["states"] = {name: data["claim"]["states"]["s"]}
    (tmp_path / "c").write_text(json.dumps(data))
    assert command.main(["c"]) == number
    printed = capsys.readouterr().out.removesuffix("\n").split("\n")
    assert len(printed) == lines
    assert all(line.isprintable() for line in printed)
