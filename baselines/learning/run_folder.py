"""The files of a training run."""

import io
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import torch

from baselines.files import make_folder, require_writable, write_whole
from baselines.learning.loading import AGENT_FILE, describe_model, load_model
from baselines.learning.models import new_env
from baselines.learning.network import packed_weights
from baselines.versions import versions
from wind_om_env.scenario.scenario import Scenario

#: What a model loses or resets on loading, and needs in order to go on exactly as if it had never stopped.
_IN_FLIGHT = ("action_space", "replay_buffer", "_last_lstm_states")


class RunFolder:
    """`out` is the run's folder; or the agent's `.zip`, with the rest in a folder beside it."""

    def __init__(self, out: Path) -> None:
        names_agent = out.suffix.lower() == ".zip"
        self.out = out
        self.folder = out.with_name(f"{out.stem}-run") if names_agent else out
        self.agent = out if names_agent else out / AGENT_FILE
        self.weights = self.folder / "agent.npz"
        self.checkpoint = self.folder / "checkpoint.zip"
        self.tensorboard = self.folder / "tensorboard"

    def create(self) -> None:
        if self.checkpoint.exists():
            raise ValueError(f"{self.out} already holds a run; add --resume to go on with it, or choose another --out")
        if self.agent.exists():
            raise ValueError(f"{self.agent} exists and would be overwritten; choose another --out")
        make_folder(self.folder)
        require_writable(self.agent)

    def card(self) -> dict[str, Any]:
        card = describe_model(self.checkpoint).get("wind_om") if self.checkpoint.is_file() else None
        if card is None:
            raise ValueError(f"{self.out} holds no checkpoint to resume; check --out, or start without --resume")
        return card

    def save_agent(self, model: Any) -> None:
        write_whole(self.agent, _zipped(model))
        settings = model.wind_om["settings"]
        if settings["algorithm"] in ("ppo", "maskable-ppo") and not settings.get("farm"):
            write_whole(self.weights, packed_weights(model))

    def save_checkpoint(self, model: Any) -> None:
        attributes = {name: getattr(model, name) for name in _IN_FLIGHT if hasattr(model, name)}
        in_flight = (model.env, attributes, np.random.get_state(), torch.get_rng_state())  # noqa: NPY002
        # Pickled apart, so that the checkpoint opens even where these objects no longer do.
        model.wind_om_in_flight = (_makers(), pickle.dumps(in_flight))
        try:
            write_whole(self.checkpoint, _zipped(model))
        finally:
            del model.wind_om_in_flight

    def load_checkpoint(self, scenario: Scenario) -> Any:
        model = load_model(self.checkpoint)
        makers, in_flight = vars(model).pop("wind_om_in_flight")
        if makers != _makers():
            model.set_env(new_env(scenario, model.wind_om["settings"]))
            model.env.seed(model.seed + model.num_timesteps)
            return model
        env, attributes, numpy_state, torch_state = pickle.loads(in_flight)
        model.set_env(env, force_reset=False)
        vars(model).update(attributes)
        np.random.set_state(numpy_state)  # noqa: NPY002 (Stable-Baselines3 draws from the global generator)
        torch.set_rng_state(torch_state)
        return model


def _makers() -> dict[str, str]:
    return versions("stable-baselines3")


def _zipped(model: Any) -> bytes:
    content = io.BytesIO()
    model.save(content)
    return content.getvalue()
