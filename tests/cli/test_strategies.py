import json

import pytest

import exact
from exact.cli import main
from tests.models import running


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exact.value(running(), "s0", -10).certificate.save("c.json")
    return "c.json"


def test_the_table_as_text_csv_and_json(saved, capsys, tmp_path):
    csv = "state,from,below,action\ns0,,-2,invest\ns0,-2,,work\n"
    assert main(["strategy", saved]) == 0
    text = capsys.readouterr().out
    assert "s0     -inf  -2     invest" in text and "start in state s0 with wealth -10" in text
    assert main(["strategy", saved, "--state", "s0", "--csv", "--out", "s.csv"]) == 0
    assert capsys.readouterr().out == csv == (tmp_path / "s.csv").read_text()
    assert main(["strategy", saved, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["rules"][1] == {
        "state": "s0",
        "from": "-2",
        "below": None,
        "action": "work",
    }


def test_a_simulation_is_labelled_as_an_estimate(saved, capsys):
    assert main(["simulate", saved, "--runs", "2000", "--seed", "3"]) == 0
    text = capsys.readouterr().out
    assert text.startswith("An estimate, not a proof") and "Certified probability of solvency: at least 0.1." in text
    assert main(["simulate", saved, "--runs", "2000", "--confidence", "99.999%", "--json"]) == 0
    fields = json.loads(capsys.readouterr().out)
    assert fields["estimate"] and fields["certified"] == "1/10" and fields["won"] + fields["lost"] == 2000
    assert fields["interval"][0] < 0.1 < fields["interval"][1]


@pytest.mark.parametrize("command", ["strategy", "simulate"])
def test_pictures(command, saved, tmp_path):
    assert main([command, saved, "--out", "p.png"]) == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("command", ["strategy", "simulate"])
def test_a_false_certificate_is_not_played(command, saved, tmp_path, capsys):
    data = json.loads((tmp_path / saved).read_text())
    data["claim"] |= {"lower": "1/2", "upper": "1/2"}
    (tmp_path / saved).write_text(json.dumps(data))
    assert main([command, saved]) == 1
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["strategy", "missing.json"], "missing.json"),
        (["strategy", "sure.json"], "sure.json: This sure certificate has no strategy"),
        (["simulate", "bounds.json"], "This bounds certificate has no strategy that depends on wealth"),
        (
            ["strategy", "bounds.json", "--out", "s.png"],
            "This bounds certificate has no strategy that depends on wealth",
        ),
        (["strategy", "c.json", "--csv", "--json"], "not both"),
        (["strategy", "c.json", "--out", "s.txt"], ".csv"),
        (["simulate", "c.json", "--out", "s.csv"], ".png"),
        (["simulate", "c.json", "--runs", "many"], "number of runs"),
    ],
)
def test_bad_input(arguments, message, saved, capsys):
    exact.bounds(running()).certificate.save("bounds.json")
    exact.sure(running(), "s0", 0).certificate.save("sure.json")
    assert main(arguments) == 2
    assert message in capsys.readouterr().err
