"""Minari records every environment, and its dataset gives the environment back."""

from itertools import product

import gymnasium as gym
import numpy as np
import pytest

from wind_om_env import Family, load_scenario

minari = pytest.importorskip("minari")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:minari")

SIZES = {
    "WindOM-v0": ("new-york-bight", {}, {}),
    "WindOMFarm-v0": ("west-texas", {}, {"turbines": 3, "crews": 1}),
    "WindOMWhole-v0": ("whole-offshore", {}, {}),
    "WindOMCampaign-v0": ("campaign-onshore", {"farm": {"turbines": 3}}, {}),
}


def test_every_id_is_tried():
    assert set(SIZES) == {name for name in gym.registry if name.startswith("WindOM")}


@pytest.mark.parametrize("data_format", ["arrow", "hdf5"])
@pytest.mark.parametrize(
    ("env_id", "form"), [*product(SIZES, ["name", "loaded"]), *product(["WindOM-v0"], ["hidden", "shown"])]
)
def test_a_recorded_life_plays_again_in_the_recovered_environment(env_id, form, data_format, monkeypatch, tmp_path):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    name, keys, arguments = SIZES[env_id]
    scenario = load_scenario(name, weeks=30, **keys) if form != "name" else name
    if form in ("hidden", "shown"):
        scenario = Family([scenario, load_scenario(scenario, mean_life_years=3)], [1, 2], form == "shown")
    made = gym.make(f"wind_om_env:{env_id}", scenario=scenario, max_episode_steps=20, **arguments)
    env = minari.DataCollector(made, record_infos=True, data_format=data_format)
    env.action_space.seed(0)
    env.reset(seed=5)
    while not any(env.step(env.action_space.sample())[2:4]):
        pass
    env.create_dataset("wind-om/test-v0")

    dataset = minari.load_dataset("wind-om/test-v0")
    (life,) = dataset
    again = dataset.recover_environment()
    assert again.unwrapped.scenario == load_scenario(scenario)
    again.reset(seed=5)
    steps = [again.step(action) for action in life.actions]
    assert np.array_equal([step[1] for step in steps], life.rewards)
    assert np.array_equal([step[4]["cost"] for step in steps], life.infos["cost"][1:])
