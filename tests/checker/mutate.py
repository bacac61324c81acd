"""``make mutate``: run mutmut on a copy of the checker, and account for every mutant that the tests let live.

A mutant that changes only the wording of a refusal or of --help is counted and not run. Any other survivor needs an
entry in equivalent.toml. Arguments, such as ``sweep``, select the mutants whose names hold one of them.
"""

import ast
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections import Counter
from pathlib import Path

from tests.checker.building import ROOT

COPIED = "proofs_check/*.py", "tests/__init__.py", "tests/oracle.py", "tests/checker/*.py", "docs/certificates*.md"
LABELS = "what", "label", "cause", "help", "description"  # Variables and parameters that only ever hold wording.


class _Unworded(ast.NodeTransformer):
    def __init__(self):
        self.parameters = {"Curve": ["fields", "what"]}
        for path in (ROOT / "proofs_check").glob("*.py"):
            for node in ast.parse(path.read_text("utf-8")).body:
                if isinstance(node, ast.FunctionDef):
                    self.parameters[node.name] = [each.arg for each in node.args.args]

    @staticmethod
    def blank(names, values):
        return [ast.Constant("") if names[i:] and names[i] in LABELS else each for i, each in enumerate(values)]

    def visit_Raise(self, node):
        if isinstance(node.exc, ast.Call):
            node.exc.args = []
        return node

    def visit_Call(self, node):
        node.args = self.blank(self.parameters.get(ast.unparse(node.func), []), node.args)
        node.keywords = [each for each in node.keywords if each.arg not in LABELS]
        return self.generic_visit(node)

    def visit_Assign(self, node):
        names = ast.unparse(node.targets[0]).strip("()").split(", ")
        if isinstance(node.value, ast.Tuple):
            node.value.elts = self.blank(names, node.value.elts)
        elif len(names) == 1:
            (node.value,) = self.blank(names, [node.value])
        return self.generic_visit(node)


def _mutants(folder):
    """Each mutant's name, with the function and the change that it makes. That is None for a change of wording."""
    unworded, found = _Unworded(), {}
    for path in sorted((folder / "mutants" / "proofs_check").glob("*.py")):
        bodies = {
            node.name: ast.unparse([unworded.visit(each) for each in node.body])
            for node in list(ast.walk(ast.parse(path.read_text("utf-8"))))
            if isinstance(node, ast.FunctionDef) and "__mutmut_" in node.name
        }
        for name, body in bodies.items():
            function, _, number = name.partition("__mutmut_")
            if number != "orig":
                change = _change(bodies[f"{function}__mutmut_orig"], body)
                place = f"{path.stem}.{function[2:].replace('ǁ', '.')}"
                found[f"proofs_check.{path.stem}.{name}"] = change and f"{place}: {change}"
    return found


def _change(before, after):
    """The words that differ, with a few on either side."""
    if before == after:
        return None
    old, new = (re.findall(r"\w+|\s+|.", " ".join(text.split())) for text in (before, after))
    start = _alike(old, new)
    end = _alike(old[start:][::-1], new[start:][::-1])
    left, right = "".join(old[max(0, start - 7) : start]), "".join(old[len(old) - end :][:5])
    return f"{left}⟦{''.join(old[start : len(old) - end])} → {''.join(new[start : len(new) - end])}⟧{right}".strip()


def _alike(old, new):
    return next((i for i, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), min(len(old), len(new)))


def _mutmut(folder, *arguments):
    def cap():  # A mutant may have lost a limit.
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))

    run = subprocess.run(
        [sys.executable, "-m", "mutmut", *arguments], cwd=folder, capture_output=True, text=True, preexec_fn=cap
    )
    if run.returncode:
        sys.exit(run.stdout[-5000:] + run.stderr[-5000:])
    return run.stdout


def main(wanted):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path in (path for pattern in COPIED for path in ROOT.glob(pattern)):
            (folder / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, folder / path.relative_to(ROOT))
        shutil.copy(ROOT / ".mutmut.toml", folder / "pyproject.toml")
        _mutmut(folder, "run", "--max-children=1", "*x_digits__mutmut_1")  # Writes out all the mutants.
        mutants = {k: v for k, v in _mutants(folder).items() if not wanted or any(part in k for part in wanted)}
        tried = [name for name, change in mutants.items() if change]
        print(f"{len(mutants)} mutants, of which {len(mutants) - len(tried)} change only wording.", flush=True)
        _mutmut(folder, "run", "--max-children=1", *tried)
        status = dict(line.strip().split(": ") for line in _mutmut(folder, "results", "--all=true").splitlines())
    listed = tomllib.loads((ROOT / "tests" / "checker" / "equivalent.toml").read_text("utf-8"))
    reasoned = {change for changes in listed.values() for change in changes}
    alive = {name: mutants[name] for name in tried if status[name] not in ("killed", "timeout", "segfault")}
    print(", ".join(f"{count} {each}" for each, count in Counter(status[name] for name in tried).items()))
    faults = [
        f"Survived with no reason: {name}\n    {change!r}" for name, change in alive.items() if change not in reasoned
    ]
    faults += [f"Listed, but no survivor: {change!r}" for change in sorted(reasoned - {*alive.values()}) if not wanted]
    print("\n".join(faults) or "Every survivor is listed with its reason.")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
