"""A table of queries with closed-form answers, for the tests of every way to run a batch."""

import csv
import time

from gmpy2 import mpq

import proofs_check

HEADER = "model,query,state,at,tol,interest\n"
INTERESTS = range(2, 12)


def write_model(path, low=4, state="s"):
    """Gains `low` and 5 with equal chances. With 4 and interest 2 the return is uniform on [8, 10]."""
    rows = "".join(f"{state},toss,{state},0.5,{gain}\n" for gain in (low, 5))
    path.write_text("idstatefrom,idaction,idstateto,probability,reward\n" + rows)


def write_sweep(folder):
    """Returns the path of the table, and the truth for each row."""
    write_model(folder / "m.csv")
    rows = [f"m.csv,mean,s,,,{rho}\n" for rho in INTERESTS] + ["m.csv,var,s,0.1,0.01,2\n", "m.csv,value,s,-4.3,,2\n"]
    (folder / "q.csv").write_text(HEADER + "".join(rows))
    return folder / "q.csv", [mpq(9, 2) * rho / (rho - 1) for rho in INTERESTS] + [mpq("8.2"), mpq("0.7")]


def results(out):
    with open(out / "results.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def assert_answers(out, truths):
    for row, truth in zip(results(out), truths, strict=True):
        assert row["status"] == "proved"
        assert mpq(row["lower"]) <= truth <= mpq(row["upper"]) <= mpq(row["lower"]) + mpq(1, 100)
        proofs_check.check(out / row["certificate"])


def wait_for(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("what the test waits for did not happen")
