import gymnasium
import pytest
from gymnasium.utils.env_checker import check_env

import headway.gym  # noqa: F401, which registers the environment


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shield", [False, True])
def test_it_passes_gymnasiums_checker(shield):
    check_env(gymnasium.make("headway/Follower-v0", shield=shield).unwrapped)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shield", [False, True])
def test_full_throttle_crashes_unless_it_is_shielded(seed, shield):
    environment = gymnasium.make("headway/Follower-v0", shield=shield)
    environment.reset(seed=seed)
    crashed = ended = False
    while not (crashed or ended):
        _, reward, crashed, ended, _ = environment.step(environment.action_space.high)
    assert (crashed, reward == -100) == (not shield, not shield)
