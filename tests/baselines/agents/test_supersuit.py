"""One model for all the agents of a farm is scored as it would play in the library's own lanes."""

import numpy as np
import pytest
import supersuit
from campaign_support import SMALL
from stable_baselines3 import PPO

from baselines import simulate
from wind_om_env import load_scenario, parallel_env


@pytest.mark.parametrize("is_saved", [False, True])
@pytest.mark.parametrize(("source", "size"), [(SMALL, {}), ("west-texas", {"turbines": 3, "crews": 1})])
def test_a_shared_model_costs_what_it_does_in_the_parallel_environment(source, size, is_saved, tmp_path):
    scenario = load_scenario(source, weeks=30)
    agents = supersuit.pad_action_space_v0(parallel_env(scenario, **size))
    lanes = supersuit.concat_vec_envs_v1(
        supersuit.pettingzoo_env_to_vec_env_v1(agents), 1, base_class="stable_baselines3"
    )
    model = PPO("MlpPolicy", lanes, n_steps=8, batch_size=lanes.num_envs * 8).learn(1)
    model.save(tmp_path / "model.zip")

    costs = []
    for seed in (5, 6):
        observations, _ = agents.reset(seed=seed)
        costs.append(0)
        while agents.agents:
            actions = model.predict(np.array(list(observations.values())), deterministic=True)[0]
            observations, _, _, _, infos = agents.step(dict(zip(observations, actions, strict=True)))
            costs[-1] += sum(each["cost"] for each in infos.values()) if size else infos["charter"]["cost"]
    lives = simulate(tmp_path / "model.zip" if is_saved else model, scenario, episodes=2, seed=5, **size)
    assert lives.costs * size.get("turbines", 1) == pytest.approx(costs)
