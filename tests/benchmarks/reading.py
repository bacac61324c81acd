"""Time and memory of exact.load on generated models: ``python -m tests.benchmarks.reading [ROWS...]``.

Each state has two actions with five outcomes, and each action a random gain with two decimals.
"""

import random
import subprocess
import sys
import tempfile
from pathlib import Path

MEASURE = """import exact, resource, sys, time
start = time.process_time()
exact.load(sys.argv[1])
print(f"{time.process_time() - start:.1f} s, {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MB")"""


def write(folder, states):
    rng = random.Random(0)
    with (
        open(folder / "m.csv", "w") as csv,
        open(folder / "m.json", "w") as json,
        open(folder / "m.drn", "w") as drn,
        open(folder / "m.tra", "w") as tra,
        open(folder / "m.trew", "w") as trew,
    ):
        csv.write("state,action,next_state,probability,reward\n")
        drn.write(f"@type: MDP\n@reward_models\nr\n@nr_states\n{states}\n@model\n")
        for file in (tra, trew):
            file.write(f"{states} {2 * states} {10 * states}\n")
        opening = "["
        for state in range(states):
            drn.write(f"state {state} [0]\n")
            for action in range(2):
                gain = rng.randrange(-(10**4), 10**4) / 100
                drn.write(f"\taction {action} [{gain}]\n")
                for target in rng.sample(range(states), 5):
                    csv.write(f"{state},{action},{target},0.2,{gain}\n")
                    json.write(f"{opening}[{state}, {action}, {target}, 0.2, {gain}]")
                    drn.write(f"\t\t{target} : 0.2\n")
                    tra.write(f"{state} {action} {target} 0.2\n")
                    trew.write(f"{state} {action} {target} {gain}\n")
                    opening = ",\n"
        json.write("]")


def main():
    for rows in map(int, sys.argv[1:] or [250_000, 1_000_000]):
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder), rows // 10)
            for kind in ("csv", "json", "drn", "tra"):
                print(f"{rows:>9,} rows, {kind:<5}", end="", flush=True)
                subprocess.run([sys.executable, "-c", MEASURE, f"{folder}/m.{kind}"], check=True)


if __name__ == "__main__":
    main()
