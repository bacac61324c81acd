"""The notebooks run from an empty folder, and the stored copies read well without being run."""

import ast
import importlib
import json
import re
import tomllib
from pathlib import Path

import nbclient
import nbformat
import pytest

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
CHECKS = tomllib.loads(Path(__file__).with_name("notebook_checks.toml").read_text("utf-8"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def cells(path, kind):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


def test_all_eight_are_there():
    assert [path.name[0] for path in NOTEBOOKS] == list("12345678")


@each_notebook
def test_it_runs(path, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, 4)
    for line, checks in CHECKS.get(path.name[0], {}).items():
        [place] = [k for k, cell in enumerate(notebook.cells) if line in cell.source.splitlines()]
        notebook.cells.insert(place + 1, nbformat.v4.new_code_cell("\n".join(f"assert {each}" for each in checks)))
    nbclient.NotebookClient(notebook, timeout=None, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not list(tmp_path.iterdir())


@each_notebook
def test_it_is_stored_with_the_outputs_of_one_clean_run(path):
    nbformat.validate(nbformat.read(path, 4))
    code = cells(path, "code")
    outputs = [output for cell in code for output in cell.outputs]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not [output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"]


@each_notebook
def test_it_names_no_local_path_and_no_missing_file(path):
    text = re.sub(r'"image/png": "[^"]*"', "", json.dumps(nbformat.read(path, 4)))
    assert not re.findall(r"(?<![\w.<)])/[A-Za-z]\w+/\w+|\b[A-Z]:\\\\|site-packages", text)
    links = [link for cell in cells(path, "markdown") for link in re.findall(r"\]\(([^)#]+)", cell.source)]
    assert all((path.parent / link).exists() for link in links)


@each_notebook
def test_it_uses_public_names_and_ends_with_answered_exercises(path):
    nodes = list(ast.walk(ast.parse("\n".join(cell.source for cell in cells(path, "code")))))
    used = [("exact", n.attr) for n in nodes if isinstance(n, ast.Attribute) and getattr(n.value, "id", "") == "exact"]
    used += [(n.module, alias.name) for n in nodes if isinstance(n, ast.ImportFrom) for alias in n.names]
    for module, name in used:
        assert not module.startswith("exact") or name in importlib.import_module(module).__all__
    assert not [n.attr for n in nodes if isinstance(n, ast.Attribute) and n.attr.startswith("_")]
    prose = "\n".join(cell.source for cell in cells(path, "markdown"))
    questions, answers = prose.split("## Exercises")[1].split("### Answers")
    assert re.findall(r"^(\d)\. ", questions, re.M) == re.findall(r"\*\*(\d)\.\*\*", answers) != []
