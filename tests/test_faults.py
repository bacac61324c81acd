"""Kills, full disks, read-only folders and closed pipes leave old files whole, and print no traceback."""

import json
import os
import signal
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from gmpy2 import mpq

import exact
import proofs_check
from exact.cli import main
from exact.files import check_writable, write_file
from tests.checker.building import ROOT, STORED, certificate, model
from tests.checker.hostile import HOSTILE

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these faults are made with POSIX calls")
needs_full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")

OLD = "what was there"
HEADER = "idstatefrom,idaction,idstateto,probability,reward\n"
SAVE = ["bounds", "example:running", "--certificate"]
PRINTERS = {
    "solvency": ["-c", "import sys, exact.cli; sys.exit(exact.cli.main())", "bounds", "example:running"],
    "proofs-check": ["-m", "proofs_check", STORED[0]],
}


def child(prelude, *arguments):
    """Run solvency after some Python. A first, harmless run imports all that it needs."""
    script = (
        f"import os, resource, signal, sys\nfrom exact.cli import main\nmain({SAVE[:2]})\n{prelude}\nsys.exit(main())"
    )
    run = subprocess.run([sys.executable, "-c", script, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert "Traceback" not in run.stderr
    return run


@pytest.fixture
def old(tmp_path):
    (tmp_path / "c.json").write_text(OLD)
    return tmp_path / "c.json"


@pytest.mark.parametrize(
    "prelude",
    [
        "signal.signal(signal.SIGXFSZ, lambda *_: os.kill(os.getpid(), 9))\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))",
        "os.replace = lambda *_: os.kill(os.getpid(), 9)",
    ],
    ids=["halfway", "just before the rename"],
)
def test_a_kill_during_a_write(old, prelude):
    assert child(prelude, *SAVE, old).returncode == -signal.SIGKILL
    assert old.read_text() == OLD
    assert main([*SAVE, str(old)]) == 0
    assert proofs_check.check(old)["kind"] == "bounds"


def test_ctrl_c_during_a_write(old):
    assert child("os.fsync = lambda _: signal.raise_signal(signal.SIGINT)", *SAVE, old).returncode == 3
    assert [path.read_text() for path in old.parent.iterdir()] == [OLD]


@pytest.mark.parametrize("command", [SAVE, ["convert", "example:running"]], ids=["certificate", "model"])
def test_a_disk_that_fills_up_halfway(old, command):
    run = child("resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))", *command, old)
    assert (run.returncode, f"Cannot write {old}: File too large." in run.stderr) == (2, True)
    assert [path.read_text() for path in old.parent.iterdir()] == [OLD]


@needs_full
def test_the_answer_outlives_a_full_disk(capsys):
    assert main([*SAVE, "/dev/full"]) == 2
    out, err = capsys.readouterr()
    assert ("-40/3" in out, "No space left" in err) == (True, True)
    assert stat.S_ISCHR(os.stat("/dev/full").st_mode)


@pytest.mark.parametrize(("folder_mode", "file_mode"), [(0o555, 0o666), (0o777, 0o444)], ids=["folder", "file"])
def test_what_is_read_only(folder_mode, file_mode):
    with tempfile.TemporaryDirectory() as folder:  # Other users cannot reach pytest's folders.
        path = Path(folder, "c.json")
        path.write_text(OLD)
        path.chmod(file_mode)
        path.parent.chmod(folder_mode)
        prelude = (
            "import exact; made = exact.bounds(exact.load('example:running')).certificate\n"
            "if os.getuid() == 0: os.setuid(65534)\n"  # Nothing is read-only to root.
            "try: made.save(sys.argv[-1])\n"
            "except exact.InputError: print('refused')"
        )
        run = child(prelude, *SAVE, path)
        assert (run.returncode, "read-only" in run.stderr, run.stdout.endswith("refused\n")) == (2, True, True)
        assert [each.read_text() for each in path.parent.iterdir()] == [OLD]


@pytest.mark.parametrize("program", PRINTERS)
def test_a_closed_pipe(program):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        run = subprocess.run([sys.executable, *PRINTERS[program]], cwd=ROOT, stdout=pipe, stderr=subprocess.PIPE)
    assert (run.returncode, run.stderr) == (0, b"")


@needs_full
@pytest.mark.parametrize(("program", "code"), [("solvency", 2), ("proofs-check", 0)])
def test_output_to_a_full_disk(program, code):
    with open("/dev/full", "w") as full:
        run = subprocess.run([sys.executable, *PRINTERS[program]], cwd=ROOT, stdout=full, stderr=subprocess.PIPE)
    assert (run.returncode, b"Traceback" in run.stderr, b"Exception" in run.stderr) == (code, False, False)


def test_a_write_keeps_the_mode_and_follows_a_link(old):
    old.chmod(0o600)
    link = old.with_name("é" * 120)
    link.symlink_to(old)
    write_file(link, "new")
    assert (old.read_text(), stat.S_IMODE(old.stat().st_mode), link.is_symlink()) == ("new", 0o600, True)


def test_a_name_as_long_as_the_file_system_allows(tmp_path):
    write_file(tmp_path / ("😀" * 63), "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]


@pytest.mark.parametrize("name", [".", "none/c", "c.json/c", "a\0"])
def test_a_name_that_cannot_be_written(old, name):
    for attempt in check_writable, lambda path: write_file(path, "new"):
        with pytest.raises(exact.InputError, match="Cannot write"):
            attempt(old.parent / name)


@pytest.mark.parametrize("number", [0, 1], ids=["accepted", "rejected"])
def test_names_and_notes_cannot_repaint_the_verdict(old, capsys, number):
    name = "\x1b[2J\r\nACCEPTED\u202e"
    claim = {"kind": "mean", "states": {name: {"mean": number, "action": name}}}
    old.write_text(json.dumps(certificate(model() | {"outcomes": [[name] * 3 + [1, 0]]}, claim) | {"notes": [name]}))
    assert main(["check", str(old)]) == number
    lines = capsys.readouterr().out.split("\n")
    assert all(line.isprintable() for line in lines)
    assert sum(line.startswith("ACCEPTED") for line in lines) == 1 - number


@pytest.mark.parametrize("name", HOSTILE)
def test_solvency_refuses_what_the_checker_refuses(old, capsys, name):
    make, limit, _ = HOSTILE[name]
    old.write_text(json.dumps(make(400, 900)))
    assert main(["check", str(old), "--limit=digits=1000", "--limit=bytes=100000", "--limit=work=100000"]) == 2
    assert f"Raise it with --limit {limit}=N" in capsys.readouterr().err


def test_an_exponent_is_refused_before_it_is_written_out(tmp_path, capsys):
    (tmp_path / "m.csv").write_text(f"{HEADER}s,a,s,1,1e999999999\n")
    assert main(["bounds", str(tmp_path / "m.csv"), "--interest", "2"]) == 2
    assert "--limit digits=N" in capsys.readouterr().err


@pytest.mark.parametrize(
    "gain", ["7" * 10_000, f"1/{'7' * 10_000}", f"1{'0' * 9_998}3/{'9' * 10_000}"], ids=["huge", "tiny", "long"]
)
def test_gains_of_10000_digits_from_the_file_to_the_checker(old, gain):
    """With gains of ±g at interest 2, W(s, p) = (2p - 1) g."""
    path = old.with_name("m.csv")
    path.write_text(f"{HEADER}s,a,s,1/2,{gain}\ns,a,s,1/2,-{gain}\n")
    assert main(["wealth", str(path), "--interest", "2", "--prob", "2/3", "--certificate", str(old)]) == 0
    claim = proofs_check.check(old)
    assert mpq(claim["lower"]) <= mpq(gain) / 3 <= mpq(claim["upper"])
    bare = subprocess.run([sys.executable, "-S", "-m", "proofs_check", old], cwd=ROOT, capture_output=True)
    assert bare.returncode == 0


@pytest.mark.parametrize(
    ("interest", "budget"),
    [("1.000001", ["--time-limit", "1"]), ("1.000001", ["--memory", "8"])],
    ids=["time", "memory"],
)
def test_a_hopeless_query_ends_with_a_true_enclosure(old, capsys, interest, budget):
    """The fair coin's return is symmetric and has no atom, so its median is 0."""
    path = old.with_name("m.csv")
    path.write_text(f"{HEADER}s,a,s,1/2,1\ns,a,s,1/2,-1\n")
    query = ["wealth", str(path), "--interest", interest, "--prob", "1/2", "--tol", "1e-30", "--json"]
    assert main([*query, *budget, "--certificate", str(old)]) == 3
    answer, claim = json.loads(capsys.readouterr().out), proofs_check.check(old)
    assert (answer["lower"], answer["upper"], answer["converged"]) == (claim["lower"], claim["upper"], False)
    assert mpq(answer["lower"]) <= 0 <= mpq(answer["upper"])
