"""Opening saved agents."""

import json
import os
import zipfile
from pathlib import Path
from typing import Any

from baselines.policies.card import checked_card
from baselines.policies.network import Network
from wind_om_env.errors import require_extra
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike, load_scenario

AGENT_FILE = "agent.zip"


def load_agent(path: str | os.PathLike[str], scenario: ScenarioLike = DEFAULT_SCENARIO) -> Any:
    """Open the folder of a training run, a Stable-Baselines3 `.zip`, or an `.npz` to be run on `scenario`.

    Opening a `.zip` unpickles it, which can run any code: open only files that you trust. An `.npz` runs no code.
    """
    path = Path(path)
    candidates = (path / AGENT_FILE, path, Path(f"{path}.zip"))
    found = next((candidate for candidate in candidates if candidate.is_file()), None)
    if found is None:
        raise ValueError(f"{path}: no such agent; give a .zip or .npz file, or a folder that wind-om train made")
    return Network(load_scenario(scenario), found) if found.suffix.lower() == ".npz" else load_model(found)


def load_model(path: Path, **options: Any) -> Any:
    description = describe_model(path)
    require_training()
    from sb3_contrib import QRDQN, MaskablePPO, RecurrentPPO
    from stable_baselines3 import A2C, DQN, PPO

    # Keys that only these algorithms save, the most particular first.
    module = description["policy_class"].get("__module__", "")
    kinds: list[tuple[bool, Any]] = [
        ("recurrent" in module or "_last_lstm_states" in description, RecurrentPPO),
        ("maskable" in module, MaskablePPO),
        ("qrdqn" in module, QRDQN),
        ("exploration_rate" in description, DQN),
        ("clip_range" in description, PPO),
        (True, A2C),
    ]
    algorithm = next(algorithm for matches, algorithm in kinds if matches)
    try:
        return algorithm.load(path, device="cpu", **options)
    except Exception as error:  # Unpickling can raise anything.
        raise ValueError(f"{path}: cannot be loaded as {algorithm.__name__}: {error}") from error


def describe_model(path: Path) -> dict[str, Any]:
    """The plain part of a Stable-Baselines3 file, read without unpickling anything."""
    try:
        with zipfile.ZipFile(path) as archive:
            description = json.loads(archive.read("data"))
        description["policy_class"]
    except (KeyError, TypeError, ValueError, zipfile.BadZipFile):
        raise ValueError(f"{path}: is not a model saved by Stable-Baselines3") from None
    if "wind_om" in description:
        checked_card(description["wind_om"], path)
    return description


def require_training() -> None:
    require_extra("train", "stable_baselines3", "sb3_contrib", "tensorboard")
