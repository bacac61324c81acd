"""``make mutate``: try mutmut's mutants of the checker, and account for every one that the tests let live.

No file is changed. The tests are collected once, and each mutant replaces its function in a forked process, which is
many times faster than a pytest run for each. A mutant that changes only the wording of a refusal or of --help is
counted and not run. Any other survivor needs an entry in equivalent.toml. Arguments select modules, as in ``sweep``.
"""

import ast
import gc
import importlib
import os
import re
import resource
import sys
import tempfile
import tomllib
from collections import Counter
from contextlib import chdir
from functools import reduce
from typing import NamedTuple

import pytest
from _pytest.runner import runtestprotocol

from tests.checker.building import ROOT

TESTS = "claims", "command", "ends", "entropic", "forgeries", "limits", "sweep", "words"
OF_THE_TESTS = "not alone and not is_false and not is_true"  # These three judge the examples, not the checker.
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


class Mutant(NamedTuple):
    module: str
    function: str
    source: str
    change: str | None  # None if only the wording differs.

    def apply(self):
        module = importlib.import_module(f"proofs_check.{self.module}")
        function, made = reduce(getattr, self.function.split("."), module), {}
        exec(self.source, vars(module), made)
        (mutated,) = made.values()
        function.__code__, function.__defaults__ = mutated.__code__, mutated.__defaults__

    def __str__(self):
        return f"{self.module}.{self.function}: {self.change}"


def _mutants(path):
    from mutmut.mutation.file_mutation import mutate_file_contents

    with chdir(ROOT):  # Its settings are in pyproject.toml.
        tree, unworded = ast.parse(mutate_file_contents(str(path), path.read_text("utf-8")).code), _Unworded()
    versions = {
        node.name: (ast.unparse(node), ast.unparse([*node.args.defaults, *map(unworded.visit, node.body)]))
        for node in list(ast.walk(tree))
        if isinstance(node, ast.FunctionDef) and "__mutmut_" in node.name
    }
    for name, (source, essence) in versions.items():
        function, _, number = name.partition("__mutmut_")
        if number != "orig":
            change = _change(versions[f"{function}__mutmut_orig"][1], essence)
            yield Mutant(path.stem, function[2:].replace("ǁ", "."), source, change)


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


class Trial:
    """A pytest plugin that runs the tests once as they are, and then under each mutant until one fails."""

    def __init__(self, mutants):
        self.mutants, self.fates = mutants, {}

    def pytest_runtestloop(self, session):
        tests = list(session.items)
        gc.freeze()  # Or each child would copy all of memory in its first collection.
        if session.testsfailed or not tests or self.fate(None, tests) != "survived":
            pytest.exit("The tests must pass on the checker as it is.")
        self.fates = {mutant: self.fate(mutant, tests) for mutant in self.mutants}
        return True

    @staticmethod
    def fate(mutant, tests):
        reader, writer = os.pipe()
        if (child := os.fork()) == 0:
            try:
                resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))  # A mutant may have lost a limit.
                resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
                if mutant:
                    mutant.apply()
                runs = (
                    runtestprotocol(test, False, after) for test, after in zip(tests, [*tests[1:], None], strict=True)
                )
                killer = next((i for i, reports in enumerate(runs) if any(each.failed for each in reports)), -1)
                os.write(writer, b"%d" % killer)
            finally:
                os._exit(0)
        os.close(writer)
        with open(reader) as pipe:
            killer = pipe.read()
        if os.waitpid(child, 0)[1]:
            return "ran out of time or memory"
        if killer in ("", "-1"):
            return "survived" if killer else "could not be run"
        tests.insert(0, tests.pop(int(killer)))  # It is likely to kill the next mutant too.
        return "killed"


def main(modules):
    paths = [path for path in sorted((ROOT / "proofs_check").glob("*.py")) if not modules or path.stem in modules]
    mutants = [mutant for path in paths for mutant in _mutants(path)]
    trial = Trial([mutant for mutant in mutants if mutant.change])
    print(f"{len(mutants)} mutants, of which {len(mutants) - len(trial.mutants)} change only wording.", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        options = [
            "-qq",
            "--tb=no",
            "--assert=plain",
            "--capture=sys",
            "-pno:cacheprovider",
            f"--basetemp={folder}/tests",
        ]
        files = [str(ROOT / "tests" / "checker" / f"test_{name}.py") for name in TESTS]
        if pytest.main([*options, "-k", OF_THE_TESTS, *files], [trial]):
            return True
    print(", ".join(f"{count} {fate}" for fate, count in Counter(trial.fates.values()).items()))
    listed = tomllib.loads((ROOT / "tests" / "checker" / "equivalent.toml").read_text("utf-8"))
    reasoned = {change for changes in listed.values() for change in changes}
    alive = {str(mutant) for mutant, fate in trial.fates.items() if fate in ("survived", "could not be run")}
    faults = [f"No reason given: {change}" for change in sorted(alive - reasoned)]
    faults += [f"Listed, but no survivor: {change}" for change in sorted(reasoned - alive) if not modules]
    print("\n".join(faults) or "Every survivor is listed with its reason.")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
