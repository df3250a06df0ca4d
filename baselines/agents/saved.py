"""Opening saved agents."""

import json
import os
import pickle
import re
import zipfile
from pathlib import Path
from typing import Any

from baselines.agents.card import checked_card, trained_scenario
from baselines.agents.network import read_network
from baselines.agents.stable_baselines import STATISTICS
from baselines.problem.abilities import RunsNetworks
from baselines.problem.table import need, problem_of
from wind_om_env.errors import require_extra
from wind_om_env.scenario.loading import ScenarioLike

AGENT_FILE = "agent.zip"


def load_agent(path: str | os.PathLike[str], scenario: ScenarioLike | None = None) -> Any:
    """Open a trained agent.

    Opening a `.zip` or a `.pkl` unpickles it, which can run any code: open only files that you trust. An `.npz` runs
    none.

    Args:
        path: The folder of a training run, a Stable-Baselines3 `.zip`, or an `.npz`. A model gets the statistics of
            a `vecnormalize.pkl` that lies beside it, or in the folder of its name.
        scenario: What an `.npz` is to be run on.

    Returns:
        A model, or for an `.npz` a policy with `predict`.

    Examples:
        >>> agent = load_agent("agent.npz", "west-texas")
    """
    found = find_agent(Path(path))
    if found is None:
        raise ValueError(f"{path}: no such agent; give a .zip or .npz file, or a folder that wind-om train made")
    if found.suffix.lower() == ".npz":
        chosen = trained_scenario(read_network(found)[0]) if scenario is None else scenario
        return need(problem_of(chosen), RunsNetworks, "an .npz agent").network(found)
    model = load_model(found)
    setattr(model, STATISTICS, _statistics_beside(model, found))
    return model


def find_agent(path: Path) -> Path | None:
    return next((each for each in (path / AGENT_FILE, path, Path(f"{path}.zip")) if each.is_file()), None)


def _statistics_beside(model: Any, path: Path) -> list[Any]:
    """Scoring uses those, if any, that fit the model's last observation."""
    # The last name is that which CheckpointCallback gives to the statistics of "rl_model_500_steps.zip".
    names = ("vecnormalize.pkl", "vec_normalize.pkl")
    candidates = [folder / name for folder in (path.with_suffix(""), path.parent) for name in names]
    candidates.insert(0, path.with_name(re.sub(r"(\d+_steps)$", r"vecnormalize_\1", path.stem) + ".pkl"))
    found = []
    for file in (each for each in candidates if each.is_file() and "normalize" in each.name):
        try:
            normalizer = pickle.loads(file.read_bytes())
            found += [normalizer] if normalizer.observation_space.shape == model.observation_space.shape else []
        except Exception as error:  # Unpickling can raise anything.
            raise ValueError(f"{file}: cannot be loaded as the statistics of a VecNormalize: {error}") from error
    return found


def load_model(path: Path, algorithm: Any = None) -> Any:
    """As the algorithm that saved it, unless another is given."""
    description = describe_model(path)
    require_training()
    from sb3_contrib import ARS, QRDQN, TRPO, MaskablePPO, RecurrentPPO
    from stable_baselines3 import A2C, DQN, PPO

    # Keys that only these algorithms save, the most particular first.
    module = description["policy_class"].get("__module__", "")
    kinds: list[tuple[bool, Any]] = [
        ("recurrent" in module or "_last_lstm_states" in description, RecurrentPPO),
        ("maskable" in module or "trials" in description.get("wind_om", {}).get("settings", ()), MaskablePPO),
        ("qrdqn" in module, QRDQN),
        ("exploration_rate" in description, DQN),
        ("n_delta" in description, ARS),
        ("cg_max_steps" in description, TRPO),
        ("clip_range" in description, PPO),
        (True, A2C),
    ]
    algorithm = algorithm or next(kind for matches, kind in kinds if matches)
    try:
        return algorithm.load(path, device="cpu")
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
