"""The examples in the two pages, run as they stand."""

from pathlib import Path

import pytest

from tests.manual import Page, run


@pytest.mark.parametrize(("page", "commands"), [("cross-checking.md", 3), ("batch.md", 1)])
def test_the_examples_print_what_the_page_shows(page, commands, tmp_path, monkeypatch, capsys):
    page = Page(f"docs/{page}")
    monkeypatch.chdir(tmp_path)
    for name, table in page.tables().items():
        Path(name).write_text(table)
    sessions = page.sessions()
    assert len(sessions) == commands
    for command, shown in sessions:
        run(command)
        out, err = capsys.readouterr()
        assert err + out == shown
    exec("\n".join(page.blocks("python")), {})
