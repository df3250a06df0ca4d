import json
import os
import re
import signal
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import torch
from gymnasium.spaces import Discrete
from stable_baselines3 import PPO
from stable_baselines3.common.buffers import RolloutBuffer
from support import REFERENCE, agrees
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from baselines import evaluate, make_policy, simulate
from baselines.files import write_atomically
from baselines.kinds.gearbox.recipes import RECIPES
from baselines.learning import load_agent
from baselines.learning.discounting import discount_by_week
from wind_om_env import load_scenario

SHORT = ("--set", "weeks=30")


@pytest.fixture
def few_scorings(monkeypatch):
    for recipe in RECIPES.values():
        monkeypatch.setitem(recipe, "scorings", 3)


@pytest.mark.long
def test_a_brief_training_beats_the_untrained_agent_by_far(cli):
    scenario = REFERENCE / "two-conditions.toml"
    result = cli("train", scenario, "--steps", 600_000, "--out", "run", "--json").json
    assert result["cost"] < 0.7 * min(result["history"][0]["cost"], evaluate("run-to-failure", scenario).cost)
    assert evaluate(PPO.load("run/agent.zip"), scenario).cost == result["cost"]
    rows = cli("compare", scenario, "--agent", "run", "--agent", "run/agent.npz", "--json").json["policies"]
    assert [row["cost"] for row in rows[-2:]] == pytest.approx([result["cost"]] * 2, rel=1e-5)
    logged = EventAccumulator("run/tensorboard").Reload().Scalars("score/gap")
    assert [event.value for event in logged] == pytest.approx([point["gap"] for point in result["history"]])
    card = load_agent("run").wind_om
    assert (card["format"], card["scenario"]["keys"]["weeks"], card["settings"]["seed"]) == (1, 104, 0)
    assert "torch" in card["versions"]


@pytest.mark.parametrize(
    "kind",
    [
        *(("--algorithm", name) for name in RECIPES),
        ("--farm", "--turbines", 5, "--crews", 1),
        ("campaign-onshore", "--set", "farm.turbines=3"),
        ("--set", "weather=history", "--set", "forecast_weeks=2", "--sample-years", "1990-1991"),
    ],
)
def test_an_interrupted_run_resumes_to_the_very_same_weights(cli, monkeypatch, few_scorings, kind):
    def weights(run):
        return np.concatenate(
            [p.detach().numpy().ravel() for p in load_agent(f"{run}/checkpoint.zip").policy.parameters()]
        )

    arguments = ("train", *SHORT, *kind, "--steps", 1500, "--seed", 4, "--json", "--out")
    whole = cli(*arguments, "whole").json
    with monkeypatch.context() as patch:
        interrupt = lambda point: point.steps and os.kill(os.getpid(), signal.SIGINT)  # noqa: E731
        patch.setattr(sys.modules["baselines.cli.train"], "_tell_score", interrupt)
        assert "--resume" in cli(*arguments, "parts", status=130).err
    assert 0 < load_agent("parts/checkpoint.zip").num_timesteps < whole["steps"]
    assert not re.search(rb"wind_om_env|baselines\.learning", load_agent("parts/checkpoint.zip").wind_om_in_flight[1])
    resumed = cli("train", "--out", "parts", "--resume", "--json").json
    assert (resumed["history"], resumed["cost"]) == (whole["history"], whole["cost"])
    assert (weights("parts") == weights("whole")).all()


def test_a_run_is_never_overwritten_or_resumed_as_another(cli, few_scorings):
    first = cli("train", *SHORT, "--steps", 200, "--out", "agent.zip", "--json").json
    assert (first["path"], Path("agent-run/checkpoint.zip").exists()) == ("agent.zip", True)
    for arguments, message in (
        ([], "already holds a run"),
        (["--resume", "--seed", 1], "began with seed 0"),
        (["--resume", "west-texas"], "another scenario"),
    ):
        assert message in cli("train", "--out", "agent.zip", *arguments, status=2).err
    assert cli("train", "--out", "agent.zip", "--resume", "--steps", 600, "--json").json["steps"] >= 600


def test_an_agent_with_memory_is_simulated_and_a_farm_agent_goes_to_the_farm(cli, few_scorings):
    cli("train", *SHORT, "--algorithm", "recurrent-ppo", "--steps", 200, "--out", "memory")
    with pytest.raises(ValueError, match="simulate"):
        evaluate(load_agent("memory"), load_scenario(weeks=30))
    row = cli("compare", *SHORT, "--agent", "memory", "--json").json["policies"][-1]
    assert not row["exact"]
    assert row["interval"][0] <= row["cost"] <= row["interval"][1]

    size = ("--turbines", 8, "--crews", 1)
    trained = cli("train", *SHORT, "--farm", *size, "--steps", 200, "--out", "shared", "--json").json
    rows = cli("farm", *SHORT, *size, "--policy", "crew-aware", "--agent", "shared", "--json").json["policies"]
    assert (rows[-1]["name"], rows[-1]["cost"]) == ("shared", trained["cost"])
    assert "wind-om farm" in cli("compare", *SHORT, "--agent", "shared", status=2).err


def test_the_shipped_agent_is_within_a_quarter_percent_and_plays_as_it_scores(west_texas):
    agent = make_policy("ppo", west_texas)
    score = evaluate(agent)
    assert 0 < score.gap < 0.0025
    assert agrees(simulate(agent, episodes=400).estimate(), score.cost)


def test_an_agent_of_a_later_format_is_refused_before_it_is_unpickled(tmp_path):
    with zipfile.ZipFile(tmp_path / "agent.zip", "w") as archive:
        archive.writestr("data", json.dumps({"policy_class": {}, "wind_om": {"format": 2}}))
    with pytest.raises(ValueError, match="format is 2"):
        load_agent(tmp_path)


def test_advantages_are_discounted_by_the_weeks_that_pass():
    rng = np.random.default_rng(0)
    (rewards, values), weeks = rng.normal(size=(2, 6, 40)), rng.integers(4, size=(5, 40))
    starts = rng.random((6, 40)) < 0.3
    buffer = RolloutBuffer(5, Discrete(2), Discrete(2), gamma=0.9, gae_lambda=0, n_envs=40)
    buffer.rewards[:], buffer.values[:], buffer.episode_starts[:] = rewards[:5], values[:5], starts[:5]
    buffer.compute_returns_and_advantage(torch.tensor(values[5]), starts[5])
    discount_by_week(buffer, list(weeks))
    assert buffer.advantages == pytest.approx(
        rewards[:5] + 0.9**weeks * values[1:] * ~starts[1:] - values[:5], abs=1e-5
    )


@pytest.mark.parametrize(("file", "again"), [("checkpoint.zip", ()), ("agent.zip", ("--resume",))])
def test_a_disk_that_fills_at_the_first_save_leaves_a_run_that_can_go_on(cli, monkeypatch, few_scorings, file, again):
    def full(path, content):
        if path.name == file:
            raise OSError(f"cannot write {path}: No space left on device")
        write_atomically(path, content)

    arguments = ("train", *SHORT, "--steps", 600, "--json", "--out")
    with monkeypatch.context() as patch:
        patch.setattr("baselines.learning.run_folder.write_atomically", full)
        assert "No space" in cli(*arguments, "run", status=2).err
    assert cli(*arguments, "run", *again).json["cost"] == cli(*arguments, "unbroken").json["cost"]


def test_an_agent_with_a_forecast_is_the_same_by_numpy_as_by_pytorch(cli):
    keys = ("--set", "weather=history", "--set", "forecast_weeks=2", "--set", "weeks=60")
    trained = cli("train", *keys, "--sample-years", "1990-1991", "--steps", 5000, "--out", "run", "--json").json
    scenario = load_scenario(weather="history", forecast_weeks=2, weeks=60)
    by_torch, by_numpy = (evaluate(f"run/agent.{kind}", scenario, deterministic=False) for kind in ("zip", "npz"))
    assert by_torch.cost == pytest.approx(by_numpy.cost, rel=1e-5)
    assert load_agent(trained["path"]).policy.features_extractor.stretch
