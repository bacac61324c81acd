import json
from pathlib import Path

import pytest

import exact
from exact.cli import main
from exact.report.plots import canvas
from exact.search.engine import Search
from tests.models import running


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("of", "options"),
    [
        ("value", ["--between", "-12", "-1.5"]),
        ("wealth", ["--log-tail"]),
        ("var", ["--between", "1%", "95%", "--log-tail", "--discount-first"]),
        ("cvar", ["--log-tail"]),
    ],
)
def test_a_curve_is_drawn_again_to_the_byte_with_no_search(of, options, monkeypatch):
    assert main(["curve", "example:running", "--of", of, *options, "--out", "a.svg", "--certificate", "c.json"]) == 0
    monkeypatch.delattr(Search, "__init__")
    named = [] if of in ("value", "cvar") else ["--of", of]
    assert main(["draw", "c.json", *named, *options, "--out", "b.svg"]) == 0
    assert main(["draw", "c.json", *named, "--out", "plain.svg"]) == 0
    assert Path("a.svg").read_bytes() == Path("b.svg").read_bytes() != Path("plain.svg").read_bytes()
    assert main(["draw", "c.json", "--of", "strategy", "--out", "s.svg"]) == 0


def test_any_other_certificate_shows_its_strategy(capsys):
    exact.var(running(), "s0", risk="90%", horizon=5).certificate.save("c.json")
    options = ["--state", "s0", "--step", "2", "--between", "0", "30"]
    assert main(["draw", "c.json", *options, "--out", "a.svg", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"of": "strategy", "out": "a.svg", "notes": []}
    assert main(["strategy", "c.json", *options, "--out", "b.svg"]) == 0
    assert Path("a.svg").read_bytes() == Path("b.svg").read_bytes()


def test_a_false_certificate_is_not_drawn():
    data = exact.value(running(), "s0", -10).certificate.data
    data["claim"] |= {"lower": "1/2", "upper": "1/2"}
    Path("c.json").write_text(json.dumps(data))
    assert main(["draw", "c.json", "--out", "a.png"]) == 1 and not Path("a.png").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bounds.json"], "bounds.json: This bounds certificate has no picture"),
        (["value.json", "--of", "var"], "This value certificate has no picture of var. It has --of strategy."),
        (["value.json", "--log-tail"], "--log-tail changes nothing in a picture of strategy"),
        (["value.json", "--between", "1", "many"], "many"),
        (["value.json", "--out", "a.csv"], ".png"),
    ],
)
def test_refusals(arguments, message, capsys):
    exact.bounds(running()).certificate.save("bounds.json")
    exact.value(running(), "s0", -10).certificate.save("value.json")
    assert main(["draw", "--out", "a.png", *arguments]) == 2
    assert message in capsys.readouterr().err and not Path("a.png").exists()


def test_a_batch_shows_each_enclosure_at_its_level(capsys):
    Path("$a_b$.csv").write_text("idstatefrom,idaction,idstateto,probability,reward\ns,a,s,0.5,1\ns,a,s,0.5,-1\n")
    rows = [f"$a_b$.csv,{query},s,{at},0.5" for query in ("var", "cvar") for at in ("10%", "1%", "5%")]
    Path("q.csv").write_text("\n".join(["model,query,state,at,discount", *rows, "$a_b$.csv,mean,s,,0.5"]))
    assert main(["batch", "q.csv", "--out", "results"]) == 0
    assert main(["draw", "results", "--out", "figure.pdf"]) == 0 and "leaves out mean" in capsys.readouterr().err
    assert main(["draw", "results", "--log-tail", "--out", "figure.pdf"]) == 2
    with canvas.off_screen(), pytest.warns(UserWarning, match="leaves out"):
        panels = exact.plot.batch("results").figure.axes
    for ax, slope in zip(panels, (4, 2), strict=True):  # The return is uniform on [-2, 2].
        bars = ax.collections[0].get_segments()
        assert [bar[0][0] for bar in bars] == [0.01, 0.05, 0.1]
        assert all(low - 1e-15 <= slope * risk - 2 <= high + 1e-15 for (risk, low), (_, high) in bars)
        assert ax.get_title().startswith("$a_b$") and not ax.title.get_parse_math()
