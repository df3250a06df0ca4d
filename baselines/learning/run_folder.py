"""The files of a training run."""

import io
import warnings
from pathlib import Path
from typing import Any

from baselines.agents.network import packed_weights
from baselines.agents.saved import AGENT_FILE, describe_model, load_model
from baselines.files import make_folder, require_writable, write_atomically
from baselines.learning import in_flight
from baselines.learning.models import new_env
from baselines.learning.recipes import Recipe, recipe_of
from baselines.learning.trainable import Trains
from baselines.problem.abilities import RunsNetworks
from baselines.problem.table import need, problem_of
from baselines.versions import versions
from wind_om_env.scenario.scenario import BaseScenario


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

    def save_agent(self, model: Any, scenario: BaseScenario) -> None:
        write_atomically(self.agent, _zipped(model))
        recipe = recipe_of(model)
        is_plain = recipe.algorithm in ("ppo", "maskable-ppo") or recipe.teacher
        if is_plain and isinstance(problem_of(scenario, recipe.farm), RunsNetworks):
            write_atomically(self.weights, packed_weights(model))

    def save_checkpoint(self, model: Any) -> None:
        # Packed apart, so that the checkpoint opens even under a release of the library that cannot read this.
        model.wind_om_in_flight = (versions("stable-baselines3"), in_flight.pack(model))
        try:
            write_atomically(self.checkpoint, _zipped(model))
        finally:
            del model.wind_om_in_flight

    def load_checkpoint(self, scenario: BaseScenario) -> Any:
        recipe = Recipe(**self.card()["settings"])
        problem = need(problem_of(scenario, recipe.farm), Trains, "training")
        model = load_model(self.checkpoint, problem.learner(recipe).algorithm)
        makers, packed = vars(model).pop("wind_om_in_flight")
        env = new_env(scenario, recipe)
        try:
            model.set_env(env, force_reset=False)
            in_flight.unpack(packed, model)
        except (ImportError, AttributeError) as error:
            warnings.warn(
                f"the checkpoint's state in flight, saved with Stable-Baselines3 {makers['stable-baselines3']}, does "
                f"not open here ({error}); its network goes on training from new episodes",
                stacklevel=2,
            )
            model.set_env(env, force_reset=True)
            model.env.seed(model.seed + model.num_timesteps)
        return model


def _zipped(model: Any) -> bytes:
    content = io.BytesIO()
    model.save(content)
    return content.getvalue()
