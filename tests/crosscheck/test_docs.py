"""The examples in the two pages, run as they stand."""

import re
import shlex
from pathlib import Path

import pytest

from exact.cli import main


@pytest.mark.parametrize(("page", "commands"), [("cross-checking.md", 2), ("batch.md", 1)])
def test_the_examples_print_what_the_page_shows(page, commands, tmp_path, monkeypatch, capsys):
    text = (Path(__file__).parents[2] / "docs" / page).read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for table, name in re.findall(r"```\n([^`]*)```\n\nWith this table as `(.*)`", text):
        Path(name).write_text(table)
    sessions = re.findall(r"```console\n\$ solvency (.*)\n([^`]*)```", text)
    assert len(sessions) == commands
    for command, shown in sessions:
        main(shlex.split(command))
        out, err = capsys.readouterr()
        assert err + out == shown
    exec("\n".join(re.findall(r"```python\n([^`]*)```", text)), {})
