"""What the turbine's and the farm's environments share: the order of calls, seeding and rendering."""

from typing import Any, NoReturn

import gymnasium as gym
from gymnasium.error import ResetNeeded

from wind_om_env.errors import whole_number
from wind_om_env.rendering.viewer import RENDER_METADATA, Scene, Viewer
from wind_om_env.scenario.loading import ScenarioLike, load_scenario
from wind_om_env.turbine.conventions import Conventions


class EpisodicEnv(Conventions, gym.Env[Any, Any]):
    metadata = RENDER_METADATA
    #: The history to render. It is kept only if there is a render mode.
    episode: Scene | None

    def __init__(self, scenario: ScenarioLike, render_mode: str | None) -> None:
        self.scenario = load_scenario(scenario)
        self.render_mode = render_mode
        self._viewer = None if render_mode is None else Viewer(render_mode)
        self._started = self._running = False

    def render(self) -> Any:
        if self._viewer is None:
            gym.logger.warn("render() needs a render_mode, as in gym.make('WindOM-v0', render_mode='ansi')")
            return None
        self.require_reset("render()")
        assert self.episode is not None
        return self._viewer.render(self.episode)

    def close(self) -> None:
        if self._viewer is not None:
            self._viewer.close()

    def _begin(self, seed: int | None) -> int | None:
        """The seed of a new episode, or None if it is the next of the last seed."""
        if seed is not None:
            seed = whole_number("seed", seed, 0)
            super().reset(seed=seed)
        elif self._draws_seed:
            seed = int(self.np_random.integers(2**63))
        self._started, self._running, self._draws_seed = True, True, False
        return seed

    def require_reset(self, what: str) -> None:
        if not self._started:
            raise ResetNeeded(f"call reset() before {what}")

    def _refuse_step(self) -> NoReturn:
        self.require_reset("step()")
        raise ResetNeeded("the episode has ended; call reset() before step()")
