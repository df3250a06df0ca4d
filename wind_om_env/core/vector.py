"""The native vector environment."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from wind_om_env.arrays import Flags, Floats, Ints
from wind_om_env.core.batch import NO_LIMIT, Lanes, Results, Watcher, copy_of
from wind_om_env.core.conventions import Conventions
from wind_om_env.core.starts import is_random
from wind_om_env.errors import checked_integer

MAX_LANES = 1_000_000
_SHARED = (
    "scenario",
    "assumed",
    "observation_fields",
    "observation_mode",
    "reward_mode",
    "render_mode",
    "spec",
    "np_random",
    "np_random_seed",
)


class BatchVectorEnv(Conventions, VectorEnv):
    """The vector environment of any kind of turbine. `lanes_of` makes so many lanes, with a limit on their steps."""

    metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP, "render_modes": []}  # noqa: RUF012

    def __init__(
        self,
        lanes_of: Callable[[int, int], Lanes],
        num_envs: int,
        observation: str,
        reward: str,
        render_mode: str | None,
        autoreset_mode: AutoresetMode | str,
        max_episode_steps: int | None,
        action_key: str,
        start: str,
    ) -> None:
        if render_mode is not None:
            raise ValueError(
                "the native vector environment does not render; pass vectorization_mode='sync' to make_vec"
            )
        self.num_envs = checked_integer("num_envs", num_envs, 1, MAX_LANES)
        self.autoreset_mode = _autoreset_mode(autoreset_mode)
        self.metadata = {**self.metadata, "autoreset_mode": self.autoreset_mode}
        limit = NO_LIMIT if max_episode_steps in (None, -1) else max_episode_steps  # In gym.make, -1 is no limit too.
        self.lanes: Any = lanes_of(self.num_envs, checked_integer("max_episode_steps", limit, 1, NO_LIMIT))
        self.scenario = self.lanes.scenario
        self.assumed = self.lanes.assumed
        self.observation_fields = dict(self.lanes.fields)
        self.observation_mode = observation
        self.reward_mode = reward
        self.single_observation_space = self.lanes.observation_space
        self.single_action_space = self.lanes.action_space
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.lanes.starts_at_random = is_random(start)
        self._added: dict[str, tuple[Any, ...]] = {}
        fields = self.lanes.outcome.names or ()
        self._action_key = action_key
        if not isinstance(action_key, str) or action_key in {*fields, "action_mask"} - {"action"}:
            raise ValueError(f"action_key must be a name that info does not have already, not {action_key!r}")
        self._all = np.broadcast_to(True, self.num_envs)
        self._every_lane: dict[str, Flags] = {}
        self._results: Results | None = None

    @property
    def has_started(self) -> bool:
        return self._results is not None

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Reset every lane, or those of `options["reset_mask"]`. The other options are those of `WindOMEnv`."""
        options = dict(options or {})
        chosen = np.asarray(options.pop("reset_mask", np.ones(self.num_envs, bool)))
        if chosen.dtype != bool or chosen.shape != (self.num_envs,):
            raise ValueError(f"reset_mask must be {self.num_envs} booleans, one per lane")
        lanes = np.flatnonzero(chosen)
        start = self.lanes.start_for(options)
        seeds = self._seeds(seed, lanes.tolist())
        results = self.lanes.new_results() if chosen.all() else copy_of(self._latest("a reset of some lanes"))
        if not chosen.all():
            self.lanes.show_again(results)
        if isinstance(seed, int):
            super().reset(seed=seed)
        for lane, lane_seed in zip(lanes.tolist(), seeds, strict=True):
            if lane_seed is not None:
                self.lanes.seed(lane, lane_seed)
            elif self._draws_seed:
                self.lanes.seed(lane, self._new_seed())
        self.lanes.begin(lanes, start, results)
        self._results = results
        self._draws_seed = False
        keys = self._infos(results, {})  # One that holds only for some lanes comes with its own mask.
        self._every_lane = {f"_{key}": self._all for key in keys if key[0] != "_" and f"_{key}" not in keys}
        return self.lanes.observations(results.observations), self._infos(results, self._presence(chosen))

    def step(self, actions: Any) -> tuple[Any, Floats, Flags, Flags, dict[str, Any]]:
        lanes = self.lanes
        before = self._latest("step()")
        actions = lanes.checked(actions)
        if self.autoreset_mode is AutoresetMode.DISABLED and _ended(before).any():
            raise ResetNeeded("some lanes have ended; call reset(options={'reset_mask': terminated}) before step()")
        self._results = results = lanes.new_results()
        ended = lanes.step(actions, results)
        if lanes.starts_at_random and self.autoreset_mode is AutoresetMode.NEXT_STEP:
            self._begin_again(np.flatnonzero(_ended(before)), results)
        if ended and self.autoreset_mode is AutoresetMode.SAME_STEP:
            infos = self._restart_ended(results)
        else:
            infos = self._infos(results, self._every_lane)
            if lanes.watcher is not None:
                infos |= self._watched(lanes.watcher, _ended(results) if ended else None, self._all)
        return lanes.observations(results.observations), results.rewards, results.terminated, results.truncated, infos

    def action_masks(self) -> Flags:
        """For each lane, True for action 0 and for each action that differs from it now."""
        self._latest("action_masks()")
        return self.lanes.action_masks()

    def fork(self, seed: int | None = None) -> Self:
        """A copy to plan with, in which each lane is as the `fork` of a single environment."""
        results = copy_of(self._latest("fork()"))
        fork = copy.copy(self)
        fork.lanes = self.lanes.twin()
        fork._results = results  # noqa: SLF001
        fork._added = dict(self._added)  # noqa: SLF001
        first = fork._seed_fork(seed)  # noqa: SLF001
        fork.lanes.forget_the_future(range(first, first + self.num_envs))
        return fork

    def call(self, name: str, *arguments: Any, **keywords: Any) -> tuple[Any, ...]:
        """Each lane's attribute, or what its method returns, as in Gymnasium's own vector environments."""
        return tuple(each(*arguments, **keywords) if callable(each) else each for each in self._attribute(name))

    def get_attr(self, name: str) -> tuple[Any, ...]:
        return self.call(name)

    def set_attr(self, name: str, values: Any) -> None:
        """A list or a tuple has a value for each lane, and anything else is given to all."""
        values = tuple(values) if isinstance(values, list | tuple) else (values,) * self.num_envs
        if len(values) != self.num_envs:
            raise ValueError(f"a list of values needs one per lane: {self.num_envs}, not {len(values)}")
        if name == "np_random":
            self._latest("setting np_random on each lane")
            for lane, generator in enumerate(values):
                self.lanes.redraw(lane, int(generator.integers(2**63)))
        elif name in self._own_attributes():
            raise AttributeError(f"{name} is fixed when the environment is made; make a new environment")
        self._added[name] = values

    def _attribute(self, name: str) -> Sequence[Any]:
        own = self._own_attributes()
        if name in self._added:
            return self._added[name]
        if name in own:
            return own[name]()
        if name == "get_wrapper_attr":
            return [lambda name, lane=lane: self._attribute(name)[lane] for lane in range(self.num_envs)]
        if name == "has_wrapper_attr":
            return [lambda name: name in own or name in self._added] * self.num_envs
        raise AttributeError(f"the lanes of {type(self).__name__} have no attribute {name!r}")

    def _own_attributes(self) -> dict[str, Callable[[], Sequence[Any]]]:
        def conditions() -> list[Any]:
            self._latest("reading the condition")
            return [self.lanes.condition(lane) for lane in range(self.num_envs)]

        def shared(owner: object, name: str) -> Callable[[], Sequence[Any]]:
            return lambda: [getattr(owner, name)] * self.num_envs

        return {
            **{name: shared(self, name) for name in (*_SHARED, "metadata")},
            **{name: shared(self.lanes, name) for name in ("observation_space", "action_space", "budget")},
            "action_masks": lambda: [mask.copy for mask in self.action_masks()],
            "condition": conditions,
        }

    def _redraw(self) -> None:
        for lane in range(self.num_envs) if self.has_started else ():
            self.lanes.redraw(lane, self._new_seed())

    def _begin_again(self, lanes: Ints, results: Results) -> None:
        """The step has begun these lanes' episodes from new."""
        self.lanes.records["episodes"][lanes] -= 1
        self.lanes.begin(lanes, None, results)

    def _restart_ended(self, results: Results) -> dict[str, Any]:
        final = copy_of(results)
        ended = _ended(results)
        lanes = np.flatnonzero(ended)
        self.lanes.begin(lanes, self.lanes.start_for(None), results)
        results.rewards[:] = final.rewards
        results.terminated[:] = final.terminated
        results.truncated[:] = final.truncated
        final_observations = np.full(self.num_envs, None, dtype=object)
        for lane in lanes:
            final_observations[lane] = self.lanes.observations(final.observations[lane])
        infos = self._infos(results, self._every_lane)
        final_info = self._infos(final, self._presence(ended))
        if watcher := self.lanes.watcher:
            final_info |= self._watched(watcher, ended, ended)
            for key, (values, _) in watcher.entries(None).items():
                infos[key] = np.where(ended, 0, values)
                infos[f"_{key}"] = self._all
        return infos | {
            "final_obs": final_observations,
            "_final_obs": ended,
            "final_info": final_info,
            "_final_info": ended,
        }

    def _watched(self, watcher: Watcher, ended: Flags | None, lanes: Flags) -> dict[str, Any]:
        infos: dict[str, Any] = {}
        for key, (values, holds) in watcher.entries(ended).items():
            infos[key] = values
            infos[f"_{key}"] = lanes if holds is None else holds
        return infos

    def _presence(self, lanes: Flags) -> dict[str, Any]:
        """Gymnasium's `_key` entries, which say for which lanes each key holds."""
        return dict.fromkeys(self._every_lane, lanes)

    def _infos(self, results: Results, presence: dict[str, Any]) -> dict[str, Any]:
        infos = self.lanes.infos(results)
        if "action" in infos:
            infos[self._action_key] = infos.pop("action")
        infos.update(presence)
        return infos

    def _seeds(self, seed: Any, lanes: list[int]) -> Sequence[int | None]:
        if seed is None:
            return [None] * len(lanes)
        if not isinstance(seed, list) and np.ndim(seed) == 0:
            first = checked_integer("seed", seed, 0)
            return [first + lane for lane in lanes]
        if len(seed) != self.num_envs:
            raise ValueError(f"a list of seeds needs one per lane: {self.num_envs}, not {len(seed)}")
        return [None if seed[lane] is None else checked_integer("seed", seed[lane], 0) for lane in lanes]

    def _latest(self, what: str) -> Results:
        if self._results is None:
            raise ResetNeeded(f"call reset() before {what}")
        return self._results


def _autoreset_mode(mode: AutoresetMode | str) -> AutoresetMode:
    try:
        return AutoresetMode(mode)
    except ValueError:
        choices = ", ".join(choice.value for choice in AutoresetMode)
        raise ValueError(f"unknown autoreset_mode {mode!r}; choose from {choices}") from None


def _ended(results: Results) -> Flags:
    return results.terminated | results.truncated
