"""Scores by playing the environment, for what expectations cannot give."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from baselines.agents.asking import Asker, by_week
from baselines.policies.farm import FarmPolicy
from baselines.policies.registry import CREW_AWARE
from baselines.scoring.estimate import Estimate
from baselines.scoring.exact import scenario_for
from baselines.scoring.farm import default_episodes, play_farms
from baselines.scoring.score import COST_PARTS
from wind_om_env.arrays import Flags, Floats, Ints
from wind_om_env.errors import one_of, whole_number
from wind_om_env.farm.observation import FarmFormat
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.model.parameters import NO_ACTION
from wind_om_env.scenario.loading import ScenarioLike
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.turbine.vector import WindOMVectorEnv

MAX_EPISODES = 10_000_000
_LANES = 8192


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated lives. Episode `i` is that of seed `seed + i`, so simulations with one seed are paired."""

    seed: int
    #: For the cost, its parts and the counts of events, the total of each episode.
    totals: Mapping[str, Floats] = field(repr=False)

    @property
    def costs(self) -> Floats:
        """The lifetime cost of each episode."""
        return self.totals["cost"]

    @property
    def cost(self) -> float:
        """The mean lifetime cost."""
        return self.estimate().mean

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of the mean cost."""
        return self.estimate().interval

    @property
    def percentile_95(self) -> float:
        """The lifetime cost that one life in twenty exceeds."""
        return float(np.percentile(self.costs, 95))

    def estimate(self, total: str = "cost") -> Estimate:
        """The mean of one of the `totals`, with its interval."""
        return Estimate.of(self.totals[one_of("total", total, self.totals)])

    def minus(self, other: "Simulation") -> Estimate:
        """How much more this policy costs than another, episode by episode."""
        if (self.seed, len(self.costs)) != (other.seed, len(other.costs)):
            raise ValueError("a paired comparison needs two simulations with the same seed and number of episodes")
        return Estimate.of(self.costs - other.costs)

    def __repr__(self) -> str:
        low, high = self.interval
        return (
            f"Simulation(cost={self.cost:.0f}, interval=({low:.0f}, {high:.0f}), "
            f"percentile_95={self.percentile_95:.0f}, episodes={len(self.costs)}, seed={self.seed})"
        )


def simulate(
    policy: Any,
    scenario: ScenarioLike | None = None,
    episodes: int | None = None,
    seed: int = 0,
    *,
    deterministic: bool = True,
    observation: str | None = None,
    sample_years: Iterable[int] | None = None,
    **farm: Any,
) -> Simulation:
    """Play whole lives with a policy of any kind that `evaluate` takes, or with an agent that has memory.

    `observation` defaults to what the agent was trained on, where it says so, and otherwise to `"belief"`.
    `episodes` defaults to 1,000 on a single turbine.

    With `turbines=` or `crews=`, or with a farm policy, the lives are those of `WindOMFarm-v0`, and every total is
    per turbine.
    """
    scenario, seed = scenario_for(policy, scenario), whole_number("seed", seed, 0)
    layout = _farm_of(policy, scenario, farm)
    if episodes is None:
        episodes = default_episodes(layout.turbines if layout else 1)
    episodes = whole_number("episodes", episodes, 2, MAX_EPISODES)
    if isinstance(sample_years, Iterable):
        sample_years = tuple(sample_years)
    if layout is not None:
        if not deterministic or observation not in (None, "belief"):
            raise ValueError("a farm is simulated with deterministic policies that observe beliefs")
        return Simulation(seed, play_farms(policy, scenario, layout, episodes, seed, sample_years))

    asker = Asker(policy, scenario)
    observation = observation or asker.observation
    batches = []
    for first in range(0, episodes, _LANES):
        lanes = min(_LANES, episodes - first)
        env = WindOMVectorEnv(lanes, scenario, observation, "cost", sample_years=sample_years)
        batches.append(_play(env, _player(asker, env, deterministic, seed + first), seed + first))
    return Simulation(seed, {key: np.concatenate([batch[key] for batch in batches]) for key in batches[0]})


def _farm_of(policy: Any, scenario: Scenario, asked: dict[str, Any]) -> FarmFormat | None:
    for key in asked:
        if key not in ("turbines", "crews"):
            raise TypeError(f"simulate() got an unexpected keyword argument {key!r}")
    if isinstance(policy, FarmPolicy):
        asked = {"turbines": policy.turbines, "crews": policy.crews} | asked
    elif isinstance(card := getattr(policy, "wind_om", None), dict):
        asked = (card["settings"].get("farm") or {}) | asked
    return FarmFormat(scenario, **asked) if asked or (isinstance(policy, str) and policy == CREW_AWARE) else None


Player = Callable[[np.ndarray, Mapping[str, Any], Flags], Ints]


def _play(env: WindOMVectorEnv, player: Player, seed: int) -> dict[str, Floats]:
    inspect = len(env.scenario.conditions)
    totals: dict[str, Floats] = {}
    playing = np.ones(env.num_envs, bool)
    observations, infos = env.reset(seed=seed)
    while playing.any():
        observations, _, terminated, _, infos = env.step(player(observations, infos, playing))
        failed = infos["failure"] != NO_FAILURE
        amounts = {key: infos[key] for key in ("cost", *COST_PARTS, "downtime_weeks")} | {
            "failures": failed,
            "corrective_repairs": infos["repaired"] & failed,
            "preventive_repairs": infos["repaired"] & ~failed,
            "inspections": infos["action"] == inspect,
        }
        for key, amount in amounts.items():
            totals[key] = totals.get(key, 0.0) + amount * playing
        playing &= ~terminated
    return totals


def _player(asker: Asker, env: WindOMVectorEnv, deterministic: bool, seed: int) -> Player:
    generator = np.random.default_rng(seed)
    memory, starting = None, True

    def sample(chances: Floats) -> Ints:
        cumulative = chances.cumsum(axis=1)
        return (cumulative[:, :-1] <= generator.random((len(chances), 1)) * cumulative[:, -1:]).sum(axis=1)

    def by_observation(observations: np.ndarray, infos: Mapping[str, Any], playing: Flags) -> Ints:
        nonlocal memory, starting
        if not deterministic and asker.is_network and not asker.is_recurrent:
            return sample(asker.network_probabilities(observations, env.action_masks()))
        actions, memory = asker.predict(observations, env.action_masks(), memory, starting, deterministic)
        starting = False
        return actions

    def decide(week: int, beliefs: Floats) -> Ints:
        return asker.actions(week, beliefs) if deterministic else sample(asker.probabilities(week, beliefs))

    def by_belief(observations: np.ndarray, infos: Mapping[str, Any], playing: Flags) -> Ints:
        actions = np.full(env.num_envs, NO_ACTION)
        actions[playing] = by_week(infos["week"][playing], env.lanes.state.beliefs[playing], decide)
        return actions

    weighs_beliefs = not deterministic and hasattr(asker.policy, "probabilities") and not asker.is_certain
    return by_belief if weighs_beliefs or not asker.predicts else by_observation
