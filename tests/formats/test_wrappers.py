"""Gymnasium's wrappers: whatever changes the table is refused, and whatever might is named."""

import gymnasium
import pytest
from gmpy2 import mpq
from gymnasium import wrappers

import exact
from exact import InputError, Model


def lake(name="FrozenLake8x8-v1", **options):
    return gymnasium.make(name, **options)


class Bonus(gymnasium.Wrapper):
    """It pays ten times as much, and is no RewardWrapper, so only a step can show that."""

    def step(self, action):
        seen, reward, *rest = self.env.step(action)
        return seen, 10 * reward, *rest


def changed(table, state=lambda s: s, reward=lambda r: r):
    return {
        state(s): {a: [(p, state(t), reward(r), ends) for p, t, r, ends in steps] for a, steps in actions.items()}
        for s, actions in table.items()
    }


@pytest.mark.parametrize("name", ["FrozenLake-v1", "FrozenLake8x8-v1"])
@pytest.mark.parametrize(
    "wrap",
    [lambda env: wrappers.TransformReward(env, lambda r: 10 * r), lambda env: wrappers.ClipReward(env, 0, 0.5), Bonus],
)
def test_a_change_of_the_rare_reward_is_refused(name, wrap):
    with pytest.raises(InputError, match="does not follow its table P"):
        Model.from_gymnasium(wrap(lake(name)))


def test_a_wrapper_of_rewards_is_asked_about_one_that_never_comes_up():
    environment = lake(is_slippery=False)
    environment.unwrapped.P[0][0] = [(1 - 1e-9, 0, 0, False), (1e-9, 0, 7, False)]
    with pytest.raises(InputError, match="under ClipReward, the reward 7 becomes 1"):
        Model.from_gymnasium(wrappers.ClipReward(environment, 0, 1))


def test_an_unknown_wrapper_is_named_and_a_harmless_one_is_not():
    plain = Model.from_gymnasium(wrappers.RecordEpisodeStatistics(lake(is_slippery=False)))
    clipped = Model.from_gymnasium(wrappers.ClipReward(lake(is_slippery=False), 0, 1))
    assert plain == clipped and plain.notes == ()
    assert clipped.notes == ("The model is the table P, without what these wrappers may change: ClipReward.",)


def test_the_table_of_a_wrapper_is_the_one_that_is_read():
    environment = Bonus(lake("FrozenLake-v1", is_slippery=False))
    environment.P = changed(environment.unwrapped.P, reward=lambda r: 10 * r)
    model = Model.from_gymnasium(wrappers.TimeLimit(environment, 50), discount="0.9")
    assert model.notes == () and exact.mean(model).mean[model.initial] == 10 * mpq(9, 10) ** 5
    environment.P = changed(environment.unwrapped.P, reward=lambda r: 5 * r)
    with pytest.raises(InputError, match="does not follow its table P"):
        Model.from_gymnasium(environment)


def test_a_wrapper_may_have_states_of_its_own():
    environment = wrappers.TransformObservation(lake("FrozenLake-v1", is_slippery=False), lambda s: 15 - s, None)
    environment.P = changed(environment.unwrapped.P, state=lambda s: 15 - s)
    model = Model.from_gymnasium(environment, discount="0.9")
    assert exact.mean(model).mean["15"] == mpq(9, 10) ** 5
    assert model.initial is None and "cannot be set" in model.notes[0]


def test_a_state_that_only_mirrors_the_real_one_is_not_taken_for_a_departure():
    class Ring:
        def __init__(self):
            self.P = [[[(1, (k + 1) % 9, k, False)], [(1, k, 0, False)]][: 1 + (k == 0)] for k in range(9)]

        def reset(self, seed=None):
            self.s = self.place = 0
            return 0, {}

        def step(self, action):
            [(_, self.place, reward, _)] = self.P[self.place][action % len(self.P[self.place])]
            self.s = self.place
            return self.s, reward, False, False, {}

    model = Model.from_gymnasium(Ring())
    assert model == Model([(0, 1, 0, 1, 0), *((k, 0, (k + 1) % 9, 1, k) for k in range(9))])
    assert "cannot be set" in model.notes[0]
