"""Small certificates that would make a careless checker hold or do far more than their size.

Each is made from a count n and a number of digits. ``python -m tests.checker.hostile`` measures their refusals at full
size, and those of files just past each limit. Arguments select rows by name.
"""

import gzip
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.checker.building import ZERO, certificate, curve, curves, flat, mean, model, table, threshold, value

ANY = value(0, 0, 1)


def unlike(n):
    """Denominators with few common factors."""
    return range(10**9 + 1, 10**9 + 2 * n, 2)


def fan(n, interest="2"):
    return model(*(f"s stay s 1/{n} {gain}" for gain in range(n)), interest=interest)


def level(starts, **units):
    return curve(list(starts), [1] * (len(starts) + 1), **units)


def above(upper, about=ZERO):
    return certificate(about, ANY, curves(s=(flat(0, "stay"), upper)))


def sum_of_probabilities(n, digits):
    return certificate(model(*(f"s a s 1/{k} 0" for k in unlike(n))), mean(0, "a"))


def sum_of_gains(n, digits):
    return certificate(model(*(f"s a s 1/{n} 1/{k}" for k in unlike(n))), mean(0, "a"))


def sum_in_the_hash(n, digits):
    rows = ((f"s a s 1/{n * k} 0", f"s a s {k - 1}/{n * k} 1") for k in unlike(n))
    return certificate(model(*(row for pair in rows for row in pair)), mean(0, "a"))


def unlike_starts(n, digits):
    return above(level([f"-1/{k}" for k in unlike(n)]))


def huge_unit(n, digits):
    return above(level(range(n), slope_unit="1/" + "7" * digits))


def huge_origin(n, digits):
    return above(level([0], origin="7" * digits), fan(n))


def huge_gain(n, digits):
    return above(level(range(n)), model(f"s stay s 1 {'7' * digits}"))


def huge_interest(n, digits):
    return certificate(fan(n, "7" * digits), mean(0, "stay"))


def huge_weight(n, digits):
    about = fan(n)
    about["outcomes"].append(["s", "b", "s", 1, 0])
    weights = {"stay": f"1/1{'0' * digits}", "b": f"{'9' * digits}/1{'0' * digits}"}
    return certificate(about, mean(0, "mixed", policy={"s": weights}))


def wide_sweep(n, digits):
    return above(level(range(n // 10)), fan(n))


def many_sweeps(n, digits):
    return above(level(range(5 * n)), model("s stay s 1 0", *(f"s {action} s 1 0" for action in range(n))))


def long_table(n, digits):
    return certificate(fan(n), ANY, table(*(f"s -1/{k} 1 stay" for k in range(1, 3 * n)), s=f"{1 - n} 0 0 stay"))


def long_name(n, digits):
    name = "s" * digits
    return certificate(model(f"{name} stay {name} 1 0"), threshold(0, 0, 1, state=name, horizon=n))


def huge_horizon(n, digits):
    return certificate(ZERO, threshold(0, 0, 1, horizon=10**digits))


def huge_horizon_with_a_tail(n, digits):
    return huge_horizon(n, digits) | {"proof": {"tail": {}}}


# For each: the limit that stops it, and where.
HOSTILE = {
    make.__name__.replace("_", " "): (make, limit, where)
    for make, limit, where in [
        (sum_of_probabilities, "digits", "a sum"),
        (sum_of_gains, "digits", "a sum"),
        (sum_in_the_hash, "digits", "a sum"),
        (unlike_starts, "digits", "a common denominator"),
        (huge_unit, "bytes", "in integers"),
        (huge_origin, "bytes", "the sweep"),
        (huge_gain, "bytes", "the sweep"),
        (huge_interest, "bytes", "its interest"),
        (huge_weight, "bytes", "the policy"),
        (wide_sweep, "bytes", "the sweep"),
        (many_sweeps, "work", "the curves"),
        (long_table, "work", "the table"),
        (long_name, "bytes", "layered"),
        (huge_horizon, "states", "layered"),
        (huge_horizon_with_a_tail, "digits", "the horizon"),
    ]
}


def _files():
    for name, (make, _, _) in HOSTILE.items():
        yield name, ".json", json.dumps(make(60_000, 4_000 if "horizon" in name else 99_000))
    many = [f"{state} a 0 1 0" for state in range(10**6 + 1)]
    yield "digits", ".json", json.dumps(certificate(ZERO, mean("7" * 10**7, "stay")))
    yield "nesting", ".json", "[" * 10**8
    yield "bytes", ".json", " " * (2**28 + 1)
    yield "states", ".json", json.dumps(certificate(model(*many), mean(0, "a")))
    yield "pieces", ".json", json.dumps(above(level(range(5 * 10**6))))
    header = "idstatefrom,idaction,idstateto,probability,reward\n"
    yield "digits of a model", ".csv", header + "s,a,s,1,1e999999999"
    yield "bytes of a model", ".csv", header + " " * 2**28
    yield "states of a model", ".csv", header + "\n".join(many).replace(" ", ",")


def _measure(*command):
    """The exit code, the processor time and the peak memory. A small parent keeps ours out of that peak."""
    parent = (
        "import os, subprocess, sys;"
        "child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL);"
        "_, status, used = os.wait4(child.pid, 0);"
        "print(f'exit {status >> 8}, {used.ru_utime + used.ru_stime:4.1f} s, {used.ru_maxrss >> 10:4} MB')"
    )
    return subprocess.check_output([sys.executable, "-c", parent, *command], text=True).strip()


def main(wanted):
    solvency = os.path.join(os.path.dirname(sys.executable), "solvency")
    print(f"{'':26}{'proofs-check':26}{'without gmpy2':26}solvency")
    with tempfile.TemporaryDirectory() as folder:
        for name, suffix, text in _files():
            if wanted and name not in wanted:
                continue
            path = Path(folder, f"input{suffix}.gz")
            path.write_bytes(gzip.compress(text.encode(), 1))
            if suffix == ".csv":
                cells = ["", "", _measure(solvency, "bounds", path, "--interest", "2")]
            else:
                cells = [_measure(sys.executable, *flags, "-m", "proofs_check", path) for flags in ([], ["-S"])]
                cells.append(_measure(solvency, "check", path))
            print("".join(cell.ljust(26) for cell in (name, *cells)).rstrip(), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
