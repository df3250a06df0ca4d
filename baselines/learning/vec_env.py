"""The native vector environment behind Stable-Baselines3's `VecEnv` interface."""

import time
from abc import abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvStepReturn

from baselines.problem.table import problem_of
from baselines.problem.turns import Setup, row_at
from wind_om_env.arrays import Flags, Floats
from wind_om_env.core.starts import NEW
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike


class BatchedVecEnv(VecEnv):
    """The bookkeeping of a `VecEnv` whose lanes are rows of arrays, not separate objects."""

    def __init__(self, lanes: int, observation_space: gym.Space, action_space: gym.Space, **shared: Any) -> None:
        self._shared = {"observation_space": observation_space, "action_space": action_space, "render_mode": None}
        self._shared |= shared
        self._added: list[dict[str, Any]] = [{} for _ in range(lanes)]
        self._returns = np.zeros(lanes)
        self._lengths = np.zeros(lanes, dtype=np.int64)
        self._began = time.time()
        #: Called at each step. A task of the suite counts steps with it.
        self.on_step: Callable[[], None] | None = None
        #: Draws the starts of training episodes.
        self._generator = np.random.default_rng()
        super().__init__(lanes, observation_space, action_space)

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions
        if self.on_step:
            self.on_step()

    def close(self) -> None:
        """There is nothing to release."""

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [self._attribute(lane, attr_name) for lane in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        if attr_name not in self._added[0] and self.has_attr(attr_name):
            raise AttributeError(f"{attr_name} is fixed when the environment is made")
        for lane in self._get_indices(indices):
            self._added[lane][attr_name] = value

    def env_method(self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any) -> list[Any]:
        if method_name == "action_masks" and indices is None:  # MaskablePPO asks at every step.
            return list(self.masks())
        return [method(*args, **kwargs) for method in self.get_attr(method_name, indices)]

    def env_is_wrapped(self, wrapper_class: type[gym.Wrapper], indices: VecEnvIndices = None) -> list[bool]:
        # It keeps Monitor's episode statistics itself, and `evaluate_policy` asks this way whether to trust them.
        return [wrapper_class is Monitor for _ in self._get_indices(indices)]

    def snapshot(self) -> dict[str, Any]:
        """The state of the lanes as plain data, for a checkpoint."""
        generator = self._generator.bit_generator.state
        return {"returns": self._returns, "lengths": self._lengths, "generator": generator, "arrays": self._arrays()}

    def restore(self, snapshot: dict[str, Any]) -> None:
        self.reset()
        self._returns[:] = snapshot["returns"]
        self._lengths[:] = snapshot["lengths"]
        self._generator.bit_generator.state = snapshot["generator"]
        for name, array in self._arrays().items():
            saved = snapshot["arrays"][name]
            # Field by field, since a record may have gained some.
            for field in saved.dtype.names or (...,):
                array[field] = saved[field]

    @abstractmethod
    def advance(self, actions: np.ndarray) -> tuple[np.ndarray, Floats, Flags]:
        """A step with no infos and no statistics. It sets `weeks_passed`, as `step` does."""

    @abstractmethod
    def masks(self) -> Flags:
        """The action mask of each lane."""

    @abstractmethod
    def _arrays(self) -> dict[str, np.ndarray]:
        """The arrays that hold the state of the lanes."""

    def _attribute(self, lane: int, name: str) -> Any:
        if name == "get_wrapper_attr":
            return lambda name: self._attribute(lane, name)
        if name == "action_masks":
            return lambda: self.masks()[lane]
        for attributes in (self._added[lane], self._shared):
            if name in attributes:
                return attributes[name]
        raise AttributeError(f"the lanes of {type(self).__name__} have no attribute {name!r}")

    def _count(self, rewards: Floats, ended: Flags, final_observations: Any, infos: list[dict]) -> None:
        """Add the statistics and the last observation of each episode that has ended to its info."""
        self._returns += rewards
        self._lengths += 1
        for lane in np.flatnonzero(ended).tolist():
            infos[lane]["terminal_observation"] = row_at(final_observations, lane)
            infos[lane]["episode"] = {
                "r": round(float(self._returns[lane]), 6),
                "l": int(self._lengths[lane]),
                "t": round(time.time() - self._began, 6),
            }
        self._returns[ended] = 0
        self._lengths[ended] = 0


class WindOMVecEnv(BatchedVecEnv):
    """Many `WindOM-v0` environments for Stable-Baselines3, behaving as monitored ones in a `DummyVecEnv` do.

    With `full_infos=False` a step's infos hold only the ends of episodes, which is all that training reads. The
    other arguments are those of the environment. It does not render.
    """

    def __init__(
        self,
        num_envs: int = 256,
        scenario: ScenarioLike = DEFAULT_SCENARIO,
        observation: str = "belief",
        reward: str = "savings",
        sample_years: Iterable[int] | None = None,
        full_infos: bool = True,
        run: int | None = None,
        start: str = NEW,
        assumed: ScenarioLike | None = None,
    ) -> None:
        problem = problem_of(scenario, assumed=assumed)
        setup = Setup(observation, reward, sample_years)  # type: ignore[arg-type]
        env: Any = problem.make_vec(num_envs, setup, autoreset_mode=AutoresetMode.DISABLED, run=run, start=start)
        self._env = env
        self._full_infos = full_infos
        super().__init__(
            env.num_envs,
            env.single_observation_space,
            env.single_action_space,
            scenario=env.scenario,
            observation_fields=env.observation_fields,
            observation_mode=observation,
            budget=env.lanes.budget,
            reward_mode=reward,
            spec=gym.spec(problem.env_id),
        )

    def reset(self) -> np.ndarray:
        observations, infos = self._env.reset(seed=self._seeds) if not any(self._options) else self._reset_each()
        self.reset_infos = _by_lane(infos, slice(None))
        self._reset_seeds()
        self._reset_options()
        self._returns[:] = 0
        self._lengths[:] = 0
        return observations

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, ended, _, batch = self._env.step(self._actions)
        self.weeks_passed = batch["weeks"]
        infos = _by_lane(batch, slice(None)) if self._full_infos else [{} for _ in range(self.num_envs)]
        for info in infos:
            info["TimeLimit.truncated"] = False
        if watcher := self._env.lanes.watcher:
            for key, (values, holds) in watcher.entries(ended).items():
                for lane in range(self.num_envs) if holds is None else np.flatnonzero(holds).tolist():
                    infos[lane][key] = float(values[lane])
        self._count(rewards, ended, observations, infos)
        if ended.any():
            observations, batch = self._env.reset(options={**self._next_start(), "reset_mask": ended})
            for lane, info in zip(np.flatnonzero(ended).tolist(), _by_lane(batch, ended), strict=True):
                self.reset_infos[lane] = info
        return observations, rewards.astype(np.float32), ended.copy(), infos

    def advance(self, actions: np.ndarray) -> tuple[np.ndarray, Floats, Flags]:
        observations, rewards, ended, _, self.step_infos = self._env.step(actions)
        self.weeks_passed = self.step_infos["weeks"]
        if ended.any():
            observations, _ = self._env.reset(options={**self._next_start(), "reset_mask": ended})
        return observations, rewards, ended

    def masks(self) -> Flags:
        return self._env.action_masks()

    def _attribute(self, lane: int, name: str) -> Any:
        if name == "condition":
            return self._env.lanes.condition(lane)
        if name == "watch":
            return self._env.lanes.watch
        if name == "reset":
            return lambda seed=None, options=None: self._reset_lane(lane, seed, options)
        return super()._attribute(lane, name)

    def _arrays(self) -> dict[str, np.ndarray]:
        return self._env.lanes.arrays

    def _next_start(self) -> dict[str, Any]:
        """The reset options of the episodes that begin in this step."""
        return {}

    def _reset_each(self) -> tuple[np.ndarray, dict[str, Any]]:
        """Reset the lanes with options of their own."""
        if not self._env.has_started:
            self._env.reset()
        for options in {id(options): options for options in self._options}.values():
            chosen = np.array([other is options for other in self._options])
            result = self._env.reset(seed=self._seeds, options={**options, "reset_mask": chosen})
        return result

    def _reset_lane(self, lane: int, seed: int | None, options: dict[str, Any] | None) -> tuple[np.ndarray, dict]:
        chosen = np.arange(self.num_envs) == lane % self.num_envs
        observations, infos = self._env.reset(
            seed=[seed] * self.num_envs, options={**(options or {}), "reset_mask": chosen}
        )
        self._returns[lane] = 0
        self._lengths[lane] = 0
        return row_at(observations, lane), _by_lane(infos, chosen)[0]


def _by_lane(infos: dict[str, Any], lanes: slice | Flags) -> list[dict[str, Any]]:
    keys = [key for key in infos if not key.startswith("_") and key not in ("regret", "gap")]
    columns = [infos[key][lanes].tolist() if infos[key].ndim == 1 else infos[key][lanes].copy() for key in keys]
    rows = [dict(zip(keys, values, strict=True)) for values in zip(*columns, strict=True)]
    for lane in np.flatnonzero(~infos["_member"][lanes]) if "member" in infos else ():
        del rows[lane]["member"]
    return rows
