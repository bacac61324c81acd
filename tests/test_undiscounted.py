"""Discount 1: answered up to a horizon, and refused by name everywhere else."""

import json
import math

import pytest
from gmpy2 import mpq

import exact
from exact.cli import main
from exact.fixed_points import lp
from exact.formats import save
from exact.paper import algorithm, bellman, unfolding
from tests.models import coin, random_model
from tests.oracle import Oracle


def heads(tosses):
    """The sums of fair gains of 1 and -1, with their probabilities."""
    return [(2 * k - tosses, mpq(math.comb(tosses, k), 2**tosses)) for k in range(tosses + 1)]


@pytest.mark.parametrize("seed", range(25))
def test_small_models_agree_with_the_oracle(seed):
    model, horizon = random_model(seed, interests=("1",)), 1 + seed % 4
    oracle, reached = Oracle(model), exact.threshold(model, "0", seed % 5 - 2, horizon=horizon)
    assert reached.lower == reached.upper == oracle.finite("0", seed % 5 - 2, horizon)
    result = exact.var(model, "0", "0.3", horizon=horizon)
    assert (
        result.lower
        == result.upper
        == max(t for t in oracle.returns("0", horizon) if oracle.finite("0", t, horizon) >= mpq("0.7"))
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_mean_of_the_first_rewards(seed):
    model, first = random_model(seed, interests=("1", "3/2")), seed % 2 == 1
    truth = Oracle(model).cvar("0", 1, 3) / (Oracle(model).rho if first else 1)
    assert exact.mean(model, horizon=3, discount_first=first).mean["0"] == truth
    found = exact.mean(model, "0.01", horizon=3, discount_first=first)
    assert found.converged and found.lower["0"] <= truth <= found.upper["0"]


def test_a_hundred_tosses_have_their_binomial_answers():
    law = heads(100)
    quantile = max(t for t, _ in law if sum(p for r, p in law if r >= t) >= mpq("0.95"))
    tail = quantile + 20 * sum(p * (r - quantile) for r, p in law if r < quantile)
    for query, truth in (exact.var, quantile), (exact.cvar, tail):
        result = query(coin(1), "s", "0.05", "0.01", horizon=100)
        assert result.converged and result.lower <= truth <= result.upper
        assert result.exact or query is exact.cvar
        assert exact.simulate(result.strategy, 200).open == 0


def test_gains_off_any_lattice_need_the_kernel():
    rows = [(s, "toss", (s + k) % 3, "1/2", k * math.sqrt(2 + s) * (-1) ** (k + 1)) for s in range(3) for k in (1, 2)]
    rows += [(s, "rest", s, 1, -0.3) for s in range(3)]
    model = exact.Model(rows, discount=1)
    results = [query(model, 0, "0.25", "0.02", horizon=40) for query in (exact.cvar, exact.var)]
    assert all(each.converged for each in results) and -12 <= results[0].upper <= results[1].upper + mpq("0.02")


@pytest.mark.parametrize(
    "line",
    [
        "var --risk 5%",
        "cvar --risk 5%",
        "threshold --threshold 0",
        "mean",
        "bounds",
        "bounds --method game",
        "sure --wealth 0",
        *["wealth --prob 0.5", "wealth --prob 0.5 --method paper", "value --wealth 0", "curve", "curve --of cvar"],
    ],
)
def test_without_a_horizon_each_command_refuses_and_names_what_it_takes(line, capsys):
    command, *options = line.split()
    assert main([command, "example:market", "--discount", "1", *options]) == 2
    error = capsys.readouterr().err
    assert "a discount below 1" in error
    assert ("--horizon N" in error, "--until S" in error) == (command != "sure", command not in ("sure", "bounds"))


@pytest.mark.parametrize(
    "call",
    [
        exact.games.from_model,
        lp.solve_lower,
        lp.solve_upper,
        lambda model: next(bellman.iterates(model)),
        lambda model: unfolding.unfold(model, "s", 0, step=1, depth=2),
        lambda model: algorithm.approximate_value(model, "s", 0, 1),
        lambda model: next(algorithm.rounds(model, "s", "1/2", 1)),
        lambda model: exact.compare(model, [("var", "s", "0.1", 0)], atol=1),
    ],
)
def test_so_does_each_construction(call):
    with pytest.raises(exact.InputError, match="a discount below 1"):
        call(coin(1))


@pytest.mark.parametrize(("name", "version"), [("m.json", "exact-solvency-model/2"), ("m.drn", "exact-solvency-drn/2")])
def test_a_saved_model_keeps_it_under_a_later_version(tmp_path, name, version):
    save(coin(1), tmp_path / name)
    assert version in (tmp_path / name).read_text() and exact.load(tmp_path / name).interest == 1
    save(coin(2), tmp_path / name)
    assert version not in (tmp_path / name).read_text()


def test_tables_of_queries_take_it(tmp_path, capsys):
    save(coin(1, "3/4"), tmp_path / "m.json")
    (tmp_path / "q.csv").write_text("model,query,at,horizon\nm.json,mean,,4\nm.json,var,0.1,2\nm.json,mean,,\n")
    main(["batch", str(tmp_path / "q.csv"), "--out", str(tmp_path / "out"), "--json"])
    rows = json.loads(capsys.readouterr().out)["rows"]
    assert [row["lower"] for row in rows[:2]] == ["2", "0"] and "--horizon" in rows[2]["message"]
    claims = [{"query": "mean", "horizon": steps, "value": 2} for steps in (4, 5)]
    assert [row.verdict for row in exact.compare(coin(1, "3/4"), claims, atol="0.1").rows] == ["confirmed", "refuted"]


def test_a_policy_that_depends_on_the_step_is_not_saved_as_one_that_does_not(tmp_path, capsys):
    assert main(["mean", "example:market", "--horizon", "3", "--save-policy", str(tmp_path / "p.csv")]) == 0
    assert (tmp_path / "p.csv").read_text().startswith("state,action,step")
    assert "saved as" in capsys.readouterr().out
