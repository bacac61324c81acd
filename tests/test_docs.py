"""The README and the manual say what the product does."""

import re
import shutil
from pathlib import Path

import pytest

from exact.cli import COMMANDS
from tests.manual import ROOT, Page, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_readmes_commands_print_what_it_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    readme = Page("README.md")
    Path("model.csv").write_text(readme.blocks("csv")[0])
    for line, shown in readme.sessions():
        assert run(line) == 0
        assert capsys.readouterr().out == shown


@pytest.mark.parametrize("name", ["README.md", "docs/commands.md", "docs/strategies.md"])
def test_python_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = Page(name).doctest()
    assert attempted and not failed


@pytest.mark.parametrize("name", ["docs/tutorial.md", "docs/strategies.md", "docs/ends.md"])
def test_sessions_print_what_is_shown_up_to_the_dots(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = Page(name)
    for file, table in page.tables().items():
        Path(file).write_text(table)
    for line, shown in page.sessions():
        assert run(line) == 0
        printed, ends = capsys.readouterr().out, r" in \[(\S+), (\S+)\]  \(width .*"  # Floats choose the very ends.
        assert re.sub(ends, "", printed).startswith(re.sub(ends, "", shown).removesuffix("...\n"))
        for (a, b), (c, d) in zip(re.findall(ends, shown), re.findall(ends, printed), strict=True):
            assert float(a) <= float(d) and float(c) <= float(b)


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_four_commands_make_a_table_a_figure_and_a_bundle(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = Page("docs/publishing.md")
    Path("queries.csv").write_text(page.tables()["queries.csv"])
    assert list(map(run, page.blocks("sh")[0].splitlines())) == [0] * 4
    assert all(Path(name).stat().st_size for name in ("table.pdf", "figure.pdf", "artifact/README.md"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], (path, anchor)


def test_every_page_and_command_is_listed():
    readme, commands = (path.read_text(encoding="utf-8") for path in (PAGES[0], ROOT / "docs" / "commands.md"))
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == ["index.md"]
    assert [name for name in COMMANDS if f"`{name}" not in commands] == []
