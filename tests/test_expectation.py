import json
from itertools import product

import pytest
from gmpy2 import mpq

import exact
import proofs_check
from exact.cli import main
from tests.crosscheck.samples import CHAIN, chain
from tests.models import STARTS, domain, needs_shared, random_model


def summed(model, policy, steps=80):
    """The expectation of the first rewards. In the random models the rest is below 1e-12."""
    values = dict.fromkeys(model.states, 0.0)
    for _ in range(steps):
        values = {
            s: sum(float(p) * (float(g) + float(model.discount) * values[t]) for t, p, g in model.actions[s][a])
            for s, a in policy.items()
        }
    return values


def test_the_chain_has_its_closed_form():
    assert exact.mean(chain()).mean == {"0": mpq(200, 11), "1": mpq(240, 11)}


@pytest.mark.parametrize("seed", range(25))
def test_the_mean_is_the_best_over_all_policies_and_its_action_attains_it(seed):
    model = random_model(seed, states=4, outcomes=3)
    policies = [dict(zip(model.states, choice, strict=True)) for choice in product(*model.actions.values())]
    tables, found = [summed(model, policy) for policy in policies], exact.mean(model)
    for state in model.states:
        assert float(found.mean[state]) == pytest.approx(max(table[state] for table in tables), abs=1e-9)
        assert float(found.mean[state]) == pytest.approx(summed(model, found.action)[state], abs=1e-9)


def test_an_advantage_that_no_float_can_see_decides_the_action():
    hair, count = mpq(1, 10**40), 30
    rows = [(i, a, (i + 1) % count, 1, g) for i in range(count) for a, g in (("plain", 1), ("better", 1 + hair))]
    found = exact.mean(exact.Model(rows, discount="0.99"))
    assert set(found.mean.values()) == {100 * (1 + hair)}
    assert set(found.action.values()) == {"better"}


@needs_shared
@pytest.mark.parametrize("name", STARTS)
def test_the_domains_agree_with_a_float_linear_solve(name):
    import numpy as np

    model = domain(name)
    found, index = exact.mean(model), {state: i for i, state in enumerate(model.states)}
    matrix, rewards = np.eye(len(index)), np.zeros(len(index))
    for state, action in found.action.items():
        for target, p, gain in model.actions[state][action]:
            matrix[index[state], index[target]] -= 0.9 * float(p)
            rewards[index[state]] += float(p * gain)
    assert np.linalg.solve(matrix, rewards) == pytest.approx([float(x) for x in found.mean.values()], abs=1e-8)


def test_the_command_prints_and_certifies_the_means(tmp_path, capsys):
    (tmp_path / "chain.csv").write_text(CHAIN)
    command = ["mean", str(tmp_path / "chain.csv"), "--discount", "0.9"]
    assert main([*command, "--json", "--certificate", str(tmp_path / "c.json")]) == 0
    assert json.loads(capsys.readouterr().out)["states"]["0"] == {"mean": "200/11", "action": "0"}
    assert proofs_check.check(tmp_path / "c.json")["states"]["1"]["mean"] == "240/11"
    assert main(command) == 0
    assert "18.1818181818... = 200/11" in capsys.readouterr().out


def test_a_stopped_budget_gives_no_number():
    budget = exact.Budget()
    budget.stop()
    with pytest.raises(exact.OutOfBudget):
        exact.mean(chain(), time_limit=budget)


def test_a_notebook_shows_means_and_game_values_with_names_as_text():
    means = exact.mean(exact.Model([("<b>", "a", "<b>", 1, 1)], 2))._repr_html_()
    game = exact.games.Game({"<b>": {"player": 1, "moves": {"<b>": 2}}}, "1/2")
    for shown in (means, exact.games.solve(game)._repr_html_()):  # Each is a geometric series with sum 2.
        assert "<td>&#x27;&lt;b&gt;&#x27;</td><td>2</td>" in shown
