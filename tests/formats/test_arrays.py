from fractions import Fraction

import mdptoolbox.example
import mdptoolbox.mdp
import numpy as np
import pytest
import scipy.sparse
from gmpy2 import mpq

import exact
from exact import InputError, Model

# Three states and two actions: stay put, or move on with probability 0.9.
P = np.array([np.eye(3), [[0.1, 0.9, 0], [0, 0.1, 0.9], [0.9, 0, 0.1]]])
R = np.array([[0, 1], [2, 3], [4, 5.1]])
GAINS = [["0", "1"], ["2", "3"], ["4", "5.1"]]
MODEL = Model(
    [(s, 0, s, 1, GAINS[s][0]) for s in range(3)]
    + [(s, 1, t, p, GAINS[s][1]) for s in range(3) for t, p in ((s, "0.1"), ((s + 1) % 3, "0.9"))]
)
FULL = np.repeat(R.T[:, :, None], 3, axis=2)


def sparse(matrices, kind=scipy.sparse.csr_matrix):
    return [kind(matrix) for matrix in matrices]


@pytest.mark.parametrize(
    ("transitions", "rewards"),
    [
        (P, R),
        (P.tolist(), R.tolist()),
        (tuple(P), FULL),
        (P.astype(np.float32), R.astype(np.float32)),
        (P.swapaxes(0, 1), R),
        (P.swapaxes(0, 1), FULL.swapaxes(0, 1)),
        (sparse(P), scipy.sparse.csr_array(R)),
        (sparse(P, scipy.sparse.coo_array), sparse(FULL)),
        (np.array(sparse(P), dtype=object), FULL),
        ([np.asmatrix(matrix) for matrix in P], np.asmatrix(R)),
    ],
)
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_every_shape_gives_the_same_model(transitions, rewards):
    assert Model.from_arrays(transitions, rewards, strict=True) == MODEL


def test_a_chain_in_fractions_with_a_large_integer():
    model = Model.from_arrays([[Fraction(1, 3), Fraction(2, 3)], [0, 1]], [2**70 + 1, 0.5], costs=True, initial=1)
    assert model == Model([(0, 0, 0, "1/3", -(2**70) - 1), (0, 0, 1, "2/3", -(2**70) - 1), (1, 0, 1, 1, "-1/2")])
    assert model.initial == "1"


def test_a_cube_is_not_guessed_at():
    transitions, rewards = mdptoolbox.example.small()
    with pytest.raises(InputError, match="two ways"):
        Model.from_arrays(transitions, rewards)
    model = Model.from_arrays(transitions, rewards, layout="action-first")
    assert model.actions["1"]["0"] == (("0", mpq(4, 5), -1), ("1", mpq(1, 5), -1))
    assert Model.from_arrays(transitions.swapaxes(0, 1), rewards, layout="state-first") == model


@pytest.mark.parametrize(
    ("transitions", "rewards", "message"),
    [
        (P, R.T, "Transpose"),
        (P[:, :, :2], R, "shape"),
        ([1, 2], R, "shape"),
        ([P[0], P[1, :2]], R, "one shape"),
        (P * [[[1]], [[0.5]]], R, "state 0, action 1 sum to (1/2|0.5)"),
        (0 * P, R, "State 0 has a reward, but all its transitions are 0"),
        (-P, R, "negative"),
        (P, np.where(R == 3, np.nan, R), "reward of state 1, action 1 is nan"),
        (None, None, "shape"),
    ],
)
def test_messages_name_the_cause(transitions, rewards, message):
    with pytest.raises(InputError, match=message):
        Model.from_arrays(transitions, rewards)


@pytest.mark.parametrize("is_sparse", [False, True])
def test_the_mean_agrees_with_pymdptoolbox(is_sparse):
    solver = mdptoolbox.mdp.PolicyIteration(*mdptoolbox.example.forest(S=5), 0.9)
    solver.run()
    model = Model.from_arrays(*mdptoolbox.example.forest(S=5, is_sparse=is_sparse), discount=0.9)
    assert [float(exact.mean(model).mean[str(s)]) for s in range(5)] == pytest.approx(solver.V)


def test_both_of_quantecons_forms():
    from quantecon.markov import DiscreteDP

    pairs = ([5, 10, -1], np.array([(0.5, 0.5), (0, 1), (0, 1)]))
    programs = [
        DiscreteDP([[5, 10], [-1, -np.inf]], [[(0.5, 0.5), (0, 1)], [(0, 1), (0.5, 0.5)]], 0.95),
        DiscreteDP(*pairs, 0.95, [0, 0, 1], [0, 1, 0]),
        DiscreteDP(pairs[0][::-1], scipy.sparse.csr_matrix(pairs[1][::-1]), 0.95, [1, 0, 0], [0, 1, 0]),
    ]
    rows = [(0, 0, 0, ".5", 5), (0, 0, 1, ".5", 5), (0, 1, 1, 1, 10), (1, 0, 1, 1, -1)]
    assert {Model.from_quantecon(program, strict=True) for program in programs} == {Model(rows, "20/19")}
    assert Model.from_quantecon(programs[0], "5%").interest == mpq(21, 20)
    with pytest.raises(InputError, match="DiscreteDP"):
        Model.from_quantecon(P)


@pytest.mark.parametrize("costs", [False, True])
def test_a_zero_row_or_an_infinite_loss_is_an_action_that_the_state_lacks(costs):
    transitions, rewards = P.copy(), -R if costs else R.copy()
    transitions[1, 0], rewards[2, 0] = 0, np.inf if costs else -np.inf
    expected = Model([row for row in MODEL.rows() if row[:2] not in (("0", "1"), ("2", "0"))])
    for given in (transitions, sparse(transitions)):
        model = Model.from_arrays(given, rewards, costs=costs, strict=True)
        assert model == expected and "action 1 of state 0, action 0 of state 2" in " ".join(model.notes)
    with pytest.raises(InputError, match="inf"):
        Model.from_arrays(P, -rewards, costs=costs)


def test_the_policy_that_pymdptoolbox_returns_has_its_values():
    transitions, rewards = mdptoolbox.example.forest(S=12)
    solver = mdptoolbox.mdp.PolicyIteration(transitions, rewards, 0.9)
    solver.run()
    model = Model.from_arrays(transitions, rewards, discount="0.9")
    for policy in (solver.policy, list(solver.policy), np.array(solver.policy), np.array(solver.policy, dtype=float)):
        means = exact.mean(model, policy=policy).mean
        assert [float(means[str(state)]) for state in range(12)] == pytest.approx(solver.V)


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        ((0, 1), "lists 2 actions"),
        (np.full((3, 3), 1 / 3), "table of probabilities"),
        ("010", "maps each state"),
        ((0, 1, 2), "no action 2"),
    ],
)
def test_a_list_of_actions_must_fit_the_states(policy, message):
    with pytest.raises(InputError, match=message):
        exact.mean(MODEL.with_interest(2), policy=policy)


RAGGED = [[[0.5, 0.5], [0, 1]], [[1, 0]]]


@pytest.mark.parametrize(
    ("rewards", "gains"),
    [([[2, 1], [0]], [2, 2, 1, 0]), ([3, 4], [3, 3, 3, 4]), ([[[5, 6], [9, 7]], [[8, 9]]], [5, 6, 7, 8])],
)
def test_each_state_may_list_its_own_actions(rewards, gains):
    moves = [(0, 0, 0, "1/2"), (0, 0, 1, "1/2"), (0, 1, 1, 1), (1, 0, 0, 1)]
    expected = Model([(*move, gain) for move, gain in zip(moves, gains, strict=True)])
    for transitions in (RAGGED, list(map(np.array, RAGGED))):
        model = Model.from_arrays(transitions, rewards, strict=True)
        assert (model, model.notes) == (expected, ())


@pytest.mark.parametrize(
    ("transitions", "rewards", "message"),
    [
        (RAGGED, [[2, 1], [0, 0]], "State 1 has 1 action, but 2 rewards"),
        (RAGGED, [1, 2, 3], "2 states, so the rewards need as many"),
        ([RAGGED[0], [[1]]], [1, 2], "state 1, action 0 lacks an entry for each of 2 states"),
        ([RAGGED[0], []], [1, 2], "State 1 has a reward, but no action"),
    ],
)
def test_ragged_lists_must_fit_each_other(transitions, rewards, message):
    with pytest.raises(InputError, match=message):
        Model.from_arrays(transitions, rewards)
