"""``make bench``: this project and its peers side by side, as Markdown tables. Run it on an idle machine."""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path

from tests.models import SHARED, STARTS

from . import ends
from .horizons import BESIDE_PEER, FLOORS, LAYERED, LEARNING, SCALING, references
from .models import random_rows

STORM_METHODS = ["OPTIMISTIC_VALUE_ITERATION", "INTERVAL_ITERATION", "SOUND_VALUE_ITERATION", "TOPOLOGICAL"]
FINE = {"machine": "0.001", "ruin": "0.001", "cliff": "0.001", "population": "1", "inventory2": "1"}
PROBS = ["0.01", "0.25", "0.5", "0.75", "0.95", "0.999"]


def job(*call, module="jobs"):
    command = [sys.executable, "-m", f"tests.benchmarks.{module}", json.dumps(call)]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()[-1])


def whole_process(*arguments, **environment):
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], stdout=subprocess.DEVNULL, check=True, env=os.environ | environment)
    return time.perf_counter() - started


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def against_storm(scratch):
    header("Storm's sound method, market at 5% to 0.01", "Answer", "Solving", "Peak memory")
    runs = []
    for method, relative in product(STORM_METHODS, (True, False)):
        runs.append(found := job("storm", method, relative))
        label = f"{method.lower().replace('_', ' ')}, {'relative' if relative else 'absolute'} precision"
        row(label, found["answer"], f"{found['seconds']:.1f} s", f"{found['peak']:.0f} MB")
    storm = min(runs, key=lambda found: found["seconds"])

    our_header("Storm's best time / ours", "Storm's peak / ours", "Storm's added memory / ours")
    for rate, tol in (("5%", "0.01"), ("5%", "1e-6"), ("1%", "0.01")):
        found, cells = measure(f"market at {rate} to {tol}", scratch, "example:market", rate, "flat", ["0.95"], tol)
        row(
            *cells,
            *(
                f"{storm[name] / max(found[name], 1 if name == 'added' else 0):.1f}"
                for name in ("seconds", "peak", "added")
            ),
        )


def our_header(*more):
    header("Work", "Answer", "Search and check", "Peak memory (added)", "Gzipped", "Check", "Without gmpy2", *more)


def measure(label, scratch, *query):
    saved = str(scratch / "certificate.json.gz")
    found = job("wealth", *query, saved)
    checks = [f"{whole_process(*flags, '-m', 'proofs_check', saved):.2f} s" for flags in ([], ["-S"])]
    memory = f"{found['peak']:.0f} MB ({found['added']:.0f})"
    return found, [
        label,
        found["answer"][:60],
        f"{found['seconds']:.2f} s",
        memory,
        f"{found['bytes'] / 1000:,.0f} kB",
        *checks,
    ]


def larger_models(scratch, folder):
    our_header()
    for name, state in STARTS.items() if folder.is_dir() else ():
        tol = FINE.get(name, "0.01")
        row(*measure(f"{name} to {tol}", scratch, str(folder / f"{name}.csv"), "10/9", state, PROBS, tol)[1])
    row(*measure("1,000 random states", scratch, 1000, "10%", "0", PROBS, None)[1])

    header("`bounds`, random states", "Search and check", "Peak memory (added)")
    for states in (1_000, 10_000, 100_000):
        found = job("bounds", states)
        row(f"{states:,}", f"{found['seconds']:.2f} s", f"{found['peak']:.0f} MB ({found['added']:.0f})")


def tail_means(folder):
    header("CVaR of", "Answer at 10%", "`cvar`", "`var`")
    for name, state in STARTS.items() if folder.is_dir() else ():
        tol = FINE.get(name, "0.01")
        found = job("tail_means", str(folder / f"{name}.csv"), state, tol)
        row(f"{name} to {tol}", found["answer"], *(f"{found[query]:.2f} s" for query in ("cvar", "var")))


def entropic(folder):
    for query, title in ("erm", "ERM at 0.1 to 1e-4"), ("evar", "EVaR at 10%"):
        header(title, "Answer", "Search and check", "Peak memory", "NumPy's answer", "Its time")
        for name, state in STARTS.items() if folder.is_dir() else ():
            found = job(str(folder / f"{name}.csv"), state, query, module="entropic")
            cells = "{answer}|{seconds:.2f} s|{peak:.0f} MB|{peer:.6f}|{peer_seconds:.2f} s".format(**found)
            row(name, *cells.split("|"))


def controllers():
    header("Query", "Pairs reached", "Under a controller", "The chain as a model")
    for query in "mean", "var", "cvar":
        found = job("controller", query)
        row(f"`{query}`", f"{found['pairs']:,}", *(f"{found[way]:.2f} s" for way in ("controller", "chain")))


def run_work(folder, work, time_limit=None, with_peer=False):
    source = str(folder / work.source) if work.source.endswith(".csv") else work.source
    found = job("query", work._replace(source=source), time_limit, with_peer)
    insist_on_overlap(work, *map(Fraction, found["ends"]), folder)
    return found, [work.label, found["answer"][:70], f"{found['seconds']:.2f} s", f"{found['peak']:.0f} MB"]


def floors(folder):
    header("Work", "Answer", "Search and check", "Peak memory")
    for work in FLOORS if folder.is_dir() else ():
        row(*run_work(folder, work)[1])


def long_horizons(scratch, folder):
    run = partial(run_work, folder)

    def present(works):
        return [work for work in works if not work.source.endswith(".csv") or (folder / work.source).exists()]

    columns = "Work", "Answer", "Search and check", "Peak memory"
    header(*columns, "Float iteration", "Its points × sweeps")
    for work in present(BESIDE_PEER):
        found, cells = run(work, with_peer=True)
        row(*cells, "{seconds:.2f} s".format(**found["peer"]), "{points:,} × {sweeps:,}".format(**found["peer"]))
    header(*columns)
    for work in present(LAYERED + LEARNING):
        row(*run(work, 60 if work.source == "savings" else None)[1])

    header("W at 0.95", "3%", "0.3%", "0.03%")
    for name, works in SCALING.items():
        if present(works):
            row(name, *(f"{run(work)[0]['seconds']:.2f} s to {work.tol}" for work in works))

    header("`solvency mean --discount 0.99 --tol 1e-9`, random states", "Whole process")
    for states in (10_000, 100_000):
        with (path := scratch / "random.csv").open("w", newline="") as file:
            csv.writer(file).writerows([("state", "action", "next", "probability", "gain"), *random_rows(states)])
        seconds = whole_process("-m", "exact", "mean", str(path), "--discount", "0.99", "--tol", "1e-9")
        row(f"{states:,}", f"{seconds:.1f} s")


def insist_on_overlap(work, lower, upper, folder):
    for low, high in references(work, folder):
        if upper < low or high < lower:
            raise SystemExit(f"{work.label}: [{float(lower)}, {float(upper)}] misses [{float(low)}, {float(high)}]")


def runs_that_end(folder):
    header("CVaR until an end", "Answer", "Whole process", "Peak memory")
    for name, answer, seconds, peak in ends.tail_means(folder):
        row(name, answer, f"{seconds:.1f} s", f"{peak:.0f} MB")
    header("Property", "Whole process", "Peak memory", "Storm's exact mode", "Its peak memory", "Ours / Storm's")
    for name, seconds, peak, theirs, their_peak in ends.published(folder / "qvbs"):
        row(
            name,
            f"{seconds:.1f} s",
            f"{peak:.0f} MB",
            f"{theirs:.1f} s",
            f"{their_peak:.0f} MB",
            f"{seconds / theirs:.1f}",
        )


def cold_starts(scratch):
    header("Whole process", "Time")
    row(
        "`solvency bounds example:running`",
        f"{min(whole_process('-m', 'exact', 'bounds', 'example:running') for _ in range(5)):.2f} s",
    )
    query = ["-m", "exact", "wealth", "example:market", "--prob", "0.95", "--tol", "0.01"]
    for label in ("first run, which compiles the kernel", "later runs"):
        row(f"market at 5% to 0.01, {label}", f"{whole_process(*query, NUMBA_CACHE_DIR=str(scratch / 'cache')):.2f} s")


def main():
    parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
    parser.add_argument("--domains", type=Path, default=SHARED / "domains", help="the folder with machine.csv etc.")
    parser.add_argument(
        "--only", choices=["storm", "models", "cvar", "entropic", "horizons", "floors", "memory", "ends", "start"]
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        if options.only in (None, "storm"):
            against_storm(Path(name))
        if options.only in (None, "models"):
            larger_models(Path(name), options.domains)
        if options.only in (None, "cvar"):
            tail_means(options.domains)
        if options.only in (None, "entropic"):
            entropic(options.domains)
        if options.only in (None, "horizons"):
            long_horizons(Path(name), options.domains.parent)
        if options.only in (None, "floors"):
            floors(options.domains.parent)
        if options.only in (None, "memory"):
            controllers()
        if options.only in (None, "ends") and options.domains.is_dir():
            runs_that_end(options.domains.parent)
        if options.only in (None, "start"):
            cold_starts(Path(name))
    if not options.domains.is_dir():
        print("\nThe public domains were left out. Name their folder with ARGS='--domains FOLDER'.")


if __name__ == "__main__":
    main()
