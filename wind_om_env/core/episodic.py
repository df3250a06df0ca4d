"""What all single environments share: the order of calls, seeding, copies and rendering."""

import copy
from abc import abstractmethod
from collections.abc import Callable
from operator import index
from typing import Any, NoReturn, Self

import gymnasium as gym
import numpy as np
from gymnasium.error import ResetNeeded

from wind_om_env.arrays import Flags
from wind_om_env.core.batch import Lanes, Watcher, copy_of
from wind_om_env.core.conventions import Conventions
from wind_om_env.core.spaces import FarmActions
from wind_om_env.core.starts import is_random
from wind_om_env.errors import checked_integer
from wind_om_env.model.actions import checked_action
from wind_om_env.rendering.viewer import RENDER_METADATA, Scene, Viewer

_INTEGERS = (int, np.int64)


class EpisodicEnv(Conventions, gym.Env[Any, Any]):
    metadata = RENDER_METADATA
    #: The history to render. It is kept only if there is a render mode.
    episode: Any

    def __init__(self, scenario: Any, reward: str, render_mode: str | None) -> None:
        self.scenario = scenario
        self.reward_mode = reward
        self.render_mode = render_mode
        self._viewer = None if render_mode is None else Viewer(render_mode)
        self._started = self._running = False

    def fork(self, seed: int | None = None) -> Self:
        """A copy to plan with, which knows no more than the agent does.

        Its luck is new, its hidden condition is drawn again from the belief, and past its forecast its weather is
        seasonal. A `copy.deepcopy` keeps all of those, so a search on one would see the future.
        """
        self.require_reset("fork()")
        fork = self.twin()
        fork._forget_the_future(fork._seed_fork(seed))  # noqa: SLF001
        return fork

    def twin(self) -> Self:
        """A quick copy with the same luck. It is for the package's own use."""
        twin = copy.copy(self)
        twin._viewer = copy.copy(self._viewer)  # noqa: SLF001
        twin._np_random = None  # noqa: SLF001
        twin.episode = copy.deepcopy(self.episode, {id(self.scenario): self.scenario})
        twin._own_state()  # noqa: SLF001
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if not isinstance(value, memoryview)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if type(self.action_space) is gym.spaces.MultiDiscrete:
            self.action_space = FarmActions(self.action_space.nvec, seed=self.action_space.np_random)
        self._keep_views()

    @abstractmethod
    def _keep_views(self) -> None:
        """Look up the views that a step reads. A copy's must be of its own arrays, and no memoryview can be pickled."""

    @abstractmethod
    def _own_state(self) -> None:
        """Replace all that a step changes by copies."""

    @abstractmethod
    def _forget_the_future(self, seed: int) -> None: ...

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
            seed = checked_integer("seed", seed, 0)
            super().reset(seed=seed)
        elif self._draws_seed:
            seed = self._new_seed()
        self._started = True
        self._running = True
        self._draws_seed = False
        return seed

    def require_reset(self, what: str) -> None:
        if not self._started:
            raise ResetNeeded(f"call reset() before {what}")

    def _refuse_step(self) -> NoReturn:
        self.require_reset("step()")
        raise ResetNeeded("the episode has ended; call reset() before step()")


class OneLaneEnv(EpisodicEnv):
    """The environment of one lane of any kind."""

    def __init__(self, lanes: Lanes, observation: str, reward: str, render_mode: str | None, start: str) -> None:
        super().__init__(lanes.scenario, reward, render_mode)
        lanes.starts_at_random = is_random(start)
        self.observation_mode = observation
        self.episode = None
        self.lanes: Any = lanes
        self.observation_space = lanes.observation_space
        self.observation_fields = dict(lanes.fields)
        self.assumed = lanes.assumed
        self.action_space = lanes.action_space
        self._action = np.zeros(1, dtype=np.int64)
        self._results: Any = lanes.new_results()
        self._keep_views()

    def _keep_views(self) -> None:
        """Indexing an array takes as long as the step itself, so the one lane's rows are looked up once."""
        results = self._results
        self._observation = results.observations[0]
        self._mask = results.masks[0]
        self._outcome = results.outcomes.view(np.uint8).data
        self._reward = results.rewards.data
        self._action_slot = self._action.data

    @property
    def budget(self) -> float:
        """The dollars that the reward credits for each week."""
        return self.lanes.budget

    @property
    def condition(self) -> Any:
        """The hidden condition. It is for analysis: an agent that reads it is cheating."""
        self.require_reset("reading the condition")
        return self.lanes.condition(0)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        start = self.lanes.start_for(options)
        if (seed := self._begin(seed)) is not None:
            self.lanes.seed(0, seed)
        self.lanes.begin(np.zeros(1, dtype=np.int64), start, self._results)
        self.episode = self._new_episode() if self._viewer else None
        return self.lanes.observations(self._observation.copy()), self._info()

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        if not self._running:
            self._refuse_step()
        lanes = self.lanes
        results = self._results
        if type(action) not in _INTEGERS or not 0 <= (action := index(action)) <= lanes.last_action:
            action = checked_action(action, lanes.last_action)
        self._action_slot[0] = action
        self._running = not lanes.step(self._action, results)
        info = self._info()
        if lanes.watcher is not None:
            entries = lanes.watcher.entries(None if self._running else results.terminated)
            info |= {key: values.item() for key, (values, _) in entries.items()}
        return self._observation.copy(), self._reward[0], not self._running, False, info

    def watch(self, kind: Callable[[Any], Watcher]) -> None:
        """For `baselines.Regret`, which reaches this through vector environments in other processes too."""
        self.lanes.watch(kind)

    def action_masks(self) -> Flags:
        """True for action 0 and for each action that differs from it now."""
        self.require_reset("action_masks()")
        return self._mask.astype(bool)

    @abstractmethod
    def _new_episode(self) -> Scene: ...

    @abstractmethod
    def _info(self) -> dict[str, Any]: ...

    def _own_state(self) -> None:
        self.lanes = self.lanes.twin()
        self._action = self._action.copy()
        self._results = copy_of(self._results)
        self._keep_views()

    def _forget_the_future(self, seed: int) -> None:
        self.lanes.forget_the_future([seed])

    def _redraw(self) -> None:
        if self._running:
            self.lanes.redraw(0, self._new_seed())
