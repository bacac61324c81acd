"""Runs that end, as whole commands: the published properties beside Storm's exact mode, and the CVaR of two grids."""

import csv
import json
import os
import shlex
import subprocess
import sys
import time
from fractions import Fraction

STORM = """
import sys, stormpy
path, properties, constants, name = sys.argv[1:]
if properties:
    program = stormpy.parse_prism_program(path, prism_compatibility=True)
    found = stormpy.parse_properties(open(properties).read(), program, property_filter=[name])
else:
    program, found = stormpy.parse_jani_model(path, property_filter=[name])
program, found = stormpy.instantiate_constants(program, constants, found)
model = stormpy.build_model[stormpy.Rational](program, found)
result, [start] = stormpy.model_checking(model, found[0], only_initial_states=True), model.initial_states
print(result.get_value(start) if result.is_quantitative() else result.get_truth_values_vector()[start])
"""


def measured(*arguments):
    """The output of a Python process, its seconds, and the peak megabytes of it or any of its children."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, text=True)
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{shlex.join(map(str, arguments))[-200:]} has failed")
    return output, time.perf_counter() - started, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def listed(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def published(folder):
    """For each row its name, then our seconds and megabytes, then Storm's."""
    for row in listed(folder / "published.csv"):
        model, properties = folder / row["model"], row["properties"] and folder / row["properties"]
        options = [*["--properties", properties] * bool(properties), *["--const", row["const"]] * bool(row["const"])]
        output, *ours = measured("-m", "exact", "property", model, row["property"], *options, "--json", "--quiet")
        answer, *theirs = measured("-c", STORM, model, properties, row["const"], row["property"])
        found, answer = json.loads(output), answer.split()[-1].lower()
        values = {answer, row["value"], *([str(found["holds"]).lower()] if "holds" in found else [])}
        if "holds" not in found:
            values = set(map(Fraction, [*values, found["lower"], found["upper"]]))
        if len(values) > 1:
            raise SystemExit(f"{row['model']}, {row['property']}: the values differ: {values}")
        yield f"{row['model']} {row['const']} {row['property']}", *ours, *theirs


def tail_means(folder):
    """For each row its model, its enclosure, its seconds and its megabytes."""
    for row in listed(folder / "reference-third.csv"):
        if row["model"].startswith("ssp/") and row["query"] == "cvar":
            asked = [*row["options"].split(), "--risk", row["at"], "--tol", "0.001", "--json", "--quiet"]
            output, *cost = measured("-m", "exact", "cvar", folder / row["model"], *asked)
            lower, upper = (Fraction(json.loads(output)[end]) for end in ("lower", "upper"))
            if upper < Fraction(row["low"]) or Fraction(row["high"]) < lower:
                raise SystemExit(f"{row['model']}: [{float(lower)}, {float(upper)}] misses the reference")
            yield (
                row["model"],
                f"{float(lower):.6f}, " + ("exact" if lower == upper else f"width {float(upper - lower):.0e}"),
                *cost,
            )
