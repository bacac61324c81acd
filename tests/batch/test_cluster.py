"""A real Dask scheduler and two workers, all started here on the loopback address."""

import json
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from exact.batch import cluster
from exact.cli import main
from tests.batch.tables import assert_answers, results, wait_for, write_sweep

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

# A worker answers its first row at once. Before any other it leaves the file "busy", and waits for the file "go".
PRELOAD = """
import os, time
from exact.batch import task

def gated(fields, solve=task._solve, seen=[]):
    seen.append(fields)
    while len(seen) > 1 and not os.path.exists("go"):
        open("busy", "w").close()
        time.sleep(0.02)
    return solve(fields)

if task._solve.__name__ != "gated":  # Dask may run this file twice.
    task._solve = gated
"""


@pytest.fixture
def dask(tmp_path):
    """Starts `dask ...` in an empty folder of its own, from which no relative path leads to a model."""
    processes = []

    def start(name, *arguments):
        (tmp_path / name).mkdir()
        with open(tmp_path / name / "log", "w") as log:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            processes.append(subprocess.Popen(command, cwd=tmp_path / name, stdout=log, stderr=log))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


def test_a_batch_outlives_a_killed_worker_and_a_killed_scheduler(dask, tmp_path, monkeypatch, capsys):
    (tmp_path / "gate.py").write_text(PRELOAD)
    card = tmp_path / "scheduler.json"
    scheduler = dask("scheduler", "scheduler", "--port", "0", "--scheduler-file", str(card))
    options = ["--scheduler-file", str(card), "--nthreads", "1", "--no-nanny", "--local-directory", "."]
    wait_for(lambda: card.exists() and card.read_text().endswith("}"))
    address = json.loads(card.read_text())["address"]
    assert address.startswith("tcp://127.0.0.1:")
    monkeypatch.chdir(tmp_path)
    _, truths = write_sweep(tmp_path)

    with monkeypatch.context() as patch:  # With no worker yet the batch says so, and the user gives up.
        patch.setattr(
            "exact.cli.run.complain", lambda text: "has no worker" in text and signal.raise_signal(signal.SIGINT)
        )
        assert main(["batch", "q.csv", "--out", "out", "--scheduler", address]) == 3

    victim, _ = (dask(name, "worker", *options, "--preload", str(tmp_path / "gate.py")) for name in ("victim", "other"))
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    def run(out, busy, kill, then):
        """Kill a process while the named workers are in the middle of a row."""
        with ThreadPoolExecutor(1) as pool:
            code = pool.submit(main, ["batch", "q.csv", "--out", out, "--scheduler", address, "--time-limit", "120"])
            try:
                wait_for(lambda: all((tmp_path / name / "busy").exists() for name in busy))
                kill.kill()
            finally:
                then()
            return code.result()

    assert run("out", ["victim", "other"], victim, (tmp_path / "other" / "go").touch) == 0
    assert_answers(tmp_path / "out", truths)

    for name in ("go", "busy"):
        (tmp_path / "other" / name).unlink()
    assert run("later", ["other"], scheduler, scheduler.wait) == 3
    assert "lost the workers" in capsys.readouterr().err
    assert {row["status"] for row in results(tmp_path / "later")} == {"pending"}


def test_no_scheduler_at_the_address(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    queries, _ = write_sweep(tmp_path)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert main(["batch", str(queries), "--out", str(tmp_path / "out"), "--scheduler", address]) == 2
    assert f"Cannot reach a Dask scheduler at {address!r}" in capsys.readouterr().err


def test_without_the_extra(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    queries, _ = write_sweep(tmp_path)
    assert main(["batch", str(queries), "--out", str(tmp_path / "out"), "--scheduler", "never-contacted"]) == 2
    assert "needs the cluster extra" in capsys.readouterr().err
