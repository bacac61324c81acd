"""Local workers, and batches that are killed or interrupted."""

import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
from gmpy2 import mpq

from exact.batch import local, run_batch
from exact.cli import main
from tests.batch.tables import HEADER, assert_answers, results, wait_for, write_model, write_sweep

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")

ENDLESS = "example:market,wealth,flat,0.5,1e-30,\n"


@pytest.fixture
def start(tmp_path):
    """Start a batch whose second row cannot end, and wait until the first is in results.csv."""
    processes = []

    def started(*options):
        write_model(tmp_path / "m.csv")
        (tmp_path / "q.csv").write_text(f"{HEADER}m.csv,mean,s,,,2\n{ENDLESS}m.csv,W1,s,,,2\n")
        command = [sys.executable, "-m", "exact", "batch", "q.csv", "--out", "out", *options]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL))
        wait_for(lambda: (tmp_path / "out" / "results.csv").exists() and results(tmp_path / "out")[0]["lower"])
        return processes[-1]

    yield started
    for process in processes:
        process.kill()
        process.wait()


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_local_workers_give_the_same_files_as_this_process(tmp_path):
    queries, truths = write_sweep(tmp_path)
    assert main(["batch", str(queries), "--out", str(tmp_path / "two"), "--jobs", "2"]) == 0
    assert_answers(tmp_path / "two", truths)
    run_batch(queries, tmp_path / "one")
    assert results(tmp_path / "one") == results(tmp_path / "two")


@pytest.mark.parametrize("options", [[], ["--jobs", "1"]])
def test_finished_rows_survive_a_kill_and_no_worker_does(start, tmp_path, options):
    process = start(*options)
    workers = psutil.Process(process.pid).children()
    assert len(workers) == len(options) // 2
    process.kill()
    process.wait()
    wait_for(lambda: not any(map(alive, workers)))
    assert [row["status"] for row in results(tmp_path / "out")] == ["proved", "pending", "pending"]

    queries = tmp_path / "q.csv"
    queries.write_text(queries.read_text().replace(ENDLESS, "m.csv,var,s,0.1,,2\n"))
    assert [row.reused for row in run_batch(queries, tmp_path / "out").rows] == [True, False, False]
    assert_answers(tmp_path / "out", [9, mpq("8.2"), -4])


@pytest.mark.parametrize("options", [[], ["--jobs", "1"]])
def test_ctrl_c_ends_with_what_is_known(start, tmp_path, options):
    process = start(*options)
    process.send_signal(signal.SIGINT)
    assert process.wait(120) == 3
    first, _, last = results(tmp_path / "out")
    assert (first["lower"], last["status"]) == ("9", "pending")


@pytest.mark.parametrize(("deaths", "first"), [(1, "proved"), (2, "failed")])
def test_a_dead_worker_costs_at_most_its_row(tmp_path, monkeypatch, deaths, first):
    take, killed = local.LocalWorkers._take, []

    def doomed(self):
        process = take(self)
        if len(killed) < deaths:
            killed.append(process.kill())
        return process

    monkeypatch.setattr(local.LocalWorkers, "_take", doomed)
    queries, truths = write_sweep(tmp_path)
    statuses = [row.status for row in run_batch(queries, tmp_path / "out", jobs=1).rows]
    assert statuses == [first] + ["proved"] * (len(truths) - 1)
