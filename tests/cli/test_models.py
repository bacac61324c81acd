import io
import json

import pytest

import exact
from exact.cli import main
from tests.models import running


def test_show_says_what_was_understood(capsys):
    assert main(["show", "example:running"]) == 0
    out = capsys.readouterr().out
    for part in ("3 (s0, s1, s2)", "Outcomes       5", "Initial state  s0", "factor 2", running().sha256):
        assert part in out


def test_show_as_json_with_options_for_reading(tmp_path, capsys):
    path = tmp_path / "m.dat"
    path.write_bytes("from,to,idoutcome,p,время\nа,б,0,1,1\nа,б,1,1,2\n".encode("cp1251"))
    options = ["--encoding", "cp1251", "--reward", "время", "--idoutcome", "1", "--costs", "--model-format", "csv"]
    assert main(["show", str(path), *options, "--json"]) == 0
    out, err = capsys.readouterr()
    fields = json.loads(out)
    assert fields["model_hash"] == exact.Model([("а", 0, "б", 1, -2)]).sha256
    assert (fields["states"], fields["interest"], len(fields["notes"]), err.count("Warning")) == (2, None, 2, 2)


@pytest.mark.parametrize("arguments", [["m.json"], ["--out", "m.drn.gz"], ["m.txt", "--to", "drn"]])
def test_convert_to_a_file(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    assert main(["convert", "example:market", *arguments]) == 0
    assert exact.load(next(tmp_path.iterdir())) == exact.load("example:market")


@pytest.mark.parametrize("kind", ["csv", "json", "drn"])
def test_convert_into_a_pipe(capsys, monkeypatch, kind):
    assert main(["convert", "example:running", "--to", kind]) == 0
    out, err = capsys.readouterr()
    assert ("no place for the interest and the initial state" in err) == (kind == "csv")
    monkeypatch.setattr("sys.stdin", io.StringIO(out))
    assert exact.load("-", 2) == running()


@pytest.mark.parametrize(
    "arguments", [["example:running", "old.xyz"], ["none.csv", "old.xyz", "--to", "csv"], ["example:running"]]
)
def test_a_failed_conversion_leaves_the_old_file(tmp_path, monkeypatch, capsys, arguments):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.xyz").write_text("old")
    assert main(["convert", *arguments]) == 2
    assert capsys.readouterr().err.startswith("Error: ")
    assert (tmp_path / "old.xyz").read_text() == "old"


def test_a_name_cannot_repaint_the_terminal(tmp_path, capsys):
    (tmp_path / "m.csv").write_text('from,to,p,r\n"\x1b[2J\nx",y,1,1\n')
    assert main(["show", str(tmp_path / "m.csv")]) == 0
    assert r"'\x1b[2J\nx'" in capsys.readouterr().out
