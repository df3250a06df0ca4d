"""What a farm shows: a row for each turbine, the single turbine's clock and forecast, the round and the free crews."""

from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from wind_om_env.arrays import Flags, Ints, Masks, Observations
from wind_om_env.errors import checked_integer
from wind_om_env.farm.dynamics import Farm
from wind_om_env.model.belief import known_condition, write_mask
from wind_om_env.model.compiled import kernel
from wind_om_env.model.fields import fields_of, sizes_of
from wind_om_env.model.label import FARM, FARM_RANKED, FARM_TURBINE, labelled
from wind_om_env.model.observation import ClockAndForecast, ObservationFormat, write_outlook
from wind_om_env.model.parameters import AS_NEW
from wind_om_env.model.statuses import AWAITING_CREW, AWAITING_PARTS, STATUSES, UNDER_REPAIR
from wind_om_env.model.timeline import Timeline
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

DEFAULT_TURBINES = 100
DEFAULT_CREWS = 6
MAX_TURBINES = 10_000
_RANKS = 3
#: After its belief, a turbine's row has a 1 for its status, then these.
DECIDING = len(STATUSES)
TIME_TO_GO = len(STATUSES) + 1
STATE_SIZE = len(STATUSES) + 2
#: The last entries of the observation.
SECOND_ROUND = -2
FREE_CREWS = -1


@kernel
def write_farm(
    outlook: ClockAndForecast, timeline: Timeline, farm: Farm, observation: Observations, masks: Masks
) -> None:
    site = farm.site
    conditions = farm.beliefs.shape[1]
    start = 0
    for index in range(len(farm.turbines)):
        turbine = farm.turbines[index]
        belief = farm.beliefs[index]
        for condition in range(conditions):
            observation[start + condition] = belief[condition]
        start += conditions
        for status in range(DECIDING):
            observation[start + status] = status == turbine.status
        observation[start + DECIDING] = turbine.deciding
        timed = turbine.status == AWAITING_PARTS or turbine.status == UNDER_REPAIR
        observation[start + TIME_TO_GO] = (
            min(turbine.until - site.week, WEEKS_PER_YEAR) / WEEKS_PER_YEAR if timed else 0.0
        )
        start += STATE_SIZE
        # A turbine with no say has the choices of one known to be new: none.
        write_mask(known_condition(belief) if turbine.deciding else AS_NEW, masks[index])
    write_outlook(outlook, timeline, site.key, site.week, observation, start)
    observation[SECOND_ROUND] = site.second_round
    observation[FREE_CREWS] = site.free_crews


class FarmView(NamedTuple):
    """The parts of a batch of observations, each with a leading axis of farms."""

    beliefs: Observations
    states: Observations
    outlooks: Observations
    second_round: Flags
    free_crews: Ints

    @property
    def deciding(self) -> Flags:
        return self.states[..., DECIDING] > 0


class FarmFormat:
    """The spaces of a farm, and of one turbine's agent on it."""

    def __init__(self, scenario: Scenario, turbines: int = DEFAULT_TURBINES, crews: int | None = DEFAULT_CREWS) -> None:
        self._scenario = scenario
        self.single = ObservationFormat(scenario)
        self.conditions = self.single.conditions
        self.turbines = checked_integer("turbines", turbines, 1, MAX_TURBINES)
        self.crews = None if crews is None else checked_integer("crews", crews, 1)
        self.farm = {"turbines": self.turbines, "crews": self.crews}
        #: A crew for each turbine is as good as no limit.
        self.usable_crews = min(self.crews or self.turbines, self.turbines)
        self.rows_size = self.turbines * (self.conditions + STATE_SIZE)
        self.size = self.rows_size + self.single.size - self.conditions + 2
        single = sizes_of(self.single.fields())
        shared = {name: size for name, size in single.items() if name != "belief"} | {
            "second_round": 1,
            "free_crews": 1,
        }
        self.fields = fields_of({"turbines": self.rows_size} | shared)
        own = {"status": len(STATUSES), "deciding": 1, "time_to_go": 1}
        self.agent_fields = fields_of(single | own | dict.fromkeys(("second_round", "free_crews", "queued"), 1))

    def space(self) -> spaces.Box:
        low = np.zeros(self.size, np.float32)
        high = np.ones(self.size, np.float32)
        low[self.rows_size : SECOND_ROUND] = self.single.space().low[self.conditions :]
        high[FREE_CREWS] = self.usable_crews
        return labelled(spaces.Box(low, high, dtype=np.float32), self._scenario, FARM, self.farm)

    def agent_space(self, name: str = FARM_TURBINE) -> spaces.Box:
        ranks = (_RANKS + self.conditions) * (name == FARM_RANKED)
        low = np.concatenate([self.single.space().low, np.zeros(STATE_SIZE + 3 + ranks, np.float32)])
        return labelled(spaces.Box(low, np.ones_like(low), dtype=np.float32), self._scenario, name, self.farm)

    def decode(self, observations: Any) -> FarmView:
        values = np.asarray(observations, dtype=np.float32)
        if values.ndim not in (1, 2) or values.shape[-1] != self.size:
            raise ValueError(
                f"an observation of a farm of {self.turbines} turbines has shape ({self.size},) or (k, {self.size}), "
                f"not {values.shape}; build the policy and the environment with one scenario and one size"
            )
        values = np.atleast_2d(values)
        if not np.isfinite(values).all():
            raise ValueError("an observation must hold finite numbers")
        rows = values[:, : self.rows_size].reshape(len(values), self.turbines, self.conditions + STATE_SIZE)
        beliefs, states = np.split(rows, [self.conditions], axis=2)
        free_crews = values[:, FREE_CREWS].clip(0, self.turbines).astype(np.int64)
        return FarmView(
            beliefs, states, values[:, self.rows_size : SECOND_ROUND], values[:, SECOND_ROUND] > 0, free_crews
        )

    def agent_observations(self, view: FarmView, name: str = FARM_TURBINE) -> Observations:
        """For each turbine: the single turbine's observation, its own state, the round, the share of crews that are
        free, and the share of turbines that have failed and have no crew yet."""
        queued = view.states[..., [AWAITING_PARTS, AWAITING_CREW]].sum(axis=2).mean(axis=1)
        farm = np.column_stack([view.second_round, view.free_crews / self.usable_crews, queued])
        outlooks, farms = (np.repeat(shared[:, None], self.turbines, axis=1) for shared in (view.outlooks, farm))
        ranks = [self._ranks(view)] if name == FARM_RANKED else []
        return np.concatenate([view.beliefs, outlooks, view.states, farms, *ranks], axis=2, dtype=np.float32)

    def _ranks(self, view: FarmView) -> Observations:
        """Among the turbines that decide, the most worn first: whether the free crews reach this one, by how many
        crews they fall short of it, and its rank. Then the farm's mean belief."""
        wear = np.where(view.deciding, view.beliefs @ np.arange(self.conditions, dtype=np.float32), -1)
        ranks = np.empty(wear.shape, np.float32)
        np.put_along_axis(ranks, np.argsort(-wear, kind="stable"), np.arange(self.turbines), axis=1)
        short = ranks + 1 - view.free_crews[:, None].astype(np.float32)
        own = np.stack([short <= 0, np.clip(short / (3 * self.usable_crews), 0, 1), 1 / (1 + ranks)], axis=2)
        means = np.sqrt(view.beliefs.mean(axis=1, keepdims=True))
        return np.concatenate([own, np.repeat(means, self.turbines, axis=1)], axis=2)
