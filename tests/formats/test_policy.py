import pytest
from gmpy2 import mpq

import exact
from exact.formats.policy import read_policy
from tests.models import running


def test_a_policy_as_a_german_spreadsheet_saves_it(file):
    path = file("Meine Politik\r\nAction;State;Prob\r\nwork;s0;0,25\r\ninvest;s0;75%\r\nquit;s0;0\r\n".encode("utf-16"))
    assert read_policy(path, running()) == {"s0": {"work": mpq(1, 4), "invest": mpq(3, 4)}}


def test_always_working_needs_the_wealth_whose_interest_the_wage_pays(file):
    found = exact.bounds(running(), policy=read_policy(file("state,action\ns0,work\n"), running()))
    assert found.L["s0"] == found.U["s0"] == -2


def test_a_state_of_the_model_is_no_comment(file):
    model = exact.Model([("#1", "a", "#1", 1, 0), ("#1", "b", "#1", 1, 0)])
    assert read_policy(file("state,action\n# first, the best\n#1,b\n"), model) == {"#1": {"b": 1}}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("state,action\ns9,work", "line 2: the model has no state s9"),
        ("state,action\ns0,rest", "line 2: state s0 has no action rest; it has work, invest"),
        ("state,action\ns0,", "line 2: the action is empty"),
        ("state,action\ns0,work\ns0,invest", "line 3: state s0 already has an action, on line 2"),
        ("state,action\ns1,profit", "names no action for these states: s0"),
        ("state,action,p\ns0,work,-1\ns0,invest,2", "line 2: the probability -1 is negative"),
        ("state,action,p\ns0,work,0.5\ns0,invest,0.4", "lines 2-3: the probabilities of state s0 sum to 0.9, not 1"),
        ("state,action,p\ns0,work,0.999999", "line 2: .* Without --strict they are rescaled"),
    ],
)
def test_faults_name_the_file_and_line(file, rows, message):
    with pytest.raises(exact.InputError, match=f"policy.csv.*{message}"):
        read_policy(file(rows, "policy.csv"), running(), strict=True)
