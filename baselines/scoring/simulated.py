"""Scores by playing the environment, for what expectations cannot give."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from baselines.agents.adapt_policy import PolicyLike, Wrap, as_agent
from baselines.agents.agent import Agent
from baselines.agents.deciders import NoExactScoreError
from baselines.problem.accounts import gaps
from baselines.problem.table import size_keys
from baselines.problem.turns import EpisodeBatch, Player, Turn
from baselines.progress import Progress, unwatched
from baselines.scoring.estimate import Estimate
from baselines.scoring.trial import tried
from wind_om_env.arrays import Floats
from wind_om_env.errors import checked_integer, one_of
from wind_om_env.rendering.viewer import Scene
from wind_om_env.scenario.loading import ScenarioLike

MAX_EPISODES = 10_000_000


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated lives.

    Attributes:
        seed: Episode `i` is that of seed `seed + i`, so simulations with one seed are paired.
        totals: For the cost, its parts, the counts of events and one turbine's regret, the total of each episode.
        played_on: What the agent was shown, and through which wrappers.
    """

    seed: int
    totals: Mapping[str, Floats] = field(repr=False)
    #: The optimum for each episode; or what gives the floor of all, which can be slow to find.
    _optima: Floats | Callable[[], float] | None = field(default=None, repr=False)
    played_on: str = ""
    #: That of the scenario, with any years that the weather was drawn from.
    fingerprint: str = field(default="", repr=False)

    @property
    def costs(self) -> Floats:
        """The lifetime cost of each episode."""
        return self.totals["cost"]

    @property
    def cost(self) -> float:
        """The mean lifetime cost."""
        return self.estimate().mean

    @property
    def is_discounted(self) -> bool:
        """Whether the costs are present values. `totals["cash"]` then has them as they are paid."""
        return not np.allclose(self.costs, self.totals.get("cash", self.costs))

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of the mean cost."""
        return self.estimate().interval

    @property
    def gap(self) -> Estimate:
        """How far the cost is above the optimum: 0.013 is 1.3%.

        For one turbine it comes from the regrets, and so is far tighter than `cost`. On a farm it is the sampled cost
        over the optimum of one turbine alone, and with campaigns over the bound.
        """
        if self._optima is None:
            raise ValueError("only a Simulation that simulate() made knows its optimum")
        optima = np.full(len(self.costs), self._optima()) if callable(self._optima) else self._optima
        excess = self.totals["regret"] if "regret" in self.totals else self.costs - optima
        return Estimate.of(gaps(excess, optima))

    @property
    def percentile_95(self) -> float:
        """The lifetime cost that one life in twenty exceeds."""
        return float(np.percentile(self.costs, 95))

    def estimate(self, total: str = "cost") -> Estimate:
        """The mean of one of the `totals`, with its interval."""
        return Estimate.of(self.totals[one_of("total", total, self.totals)])

    def minus(self, other: "Simulation") -> Estimate:
        """How much more this policy costs than another, episode by episode.

        Where both have regrets, those take most of the luck out of it.
        """
        if (self.seed, len(self.costs)) != (other.seed, len(other.costs)):
            raise ValueError("a paired comparison needs two simulations with the same seed and number of episodes")
        if self.fingerprint != other.fingerprint:
            warnings.warn(
                "these lives are of two scenarios, so the difference is not the policies' alone", stacklevel=2
            )
        elif "regret" in self.totals and "regret" in other.totals:
            return Estimate.of(self.totals["regret"] - other.totals["regret"])
        return Estimate.of(self.costs - other.costs)

    def __repr__(self) -> str:
        low, high = self.interval
        return (
            f"Simulation(cost={self.cost:.0f}, interval=({low:.0f}, {high:.0f}), "
            f"percentile_95={self.percentile_95:.0f}, episodes={len(self.costs)}, seed={self.seed})"
        )


def simulate(
    policy: PolicyLike,
    scenario: ScenarioLike | None = None,
    episodes: int | None = None,
    seed: int = 0,
    *,
    deterministic: bool = True,
    observation: str | None = None,
    sample_years: Iterable[int] | None = None,
    wrap: Wrap = None,
    reward: str | None = None,
    assumed: ScenarioLike | None = None,
    **farm: Any,
) -> Simulation:
    """Play whole lives with any policy, also one with memory or noise.

    Args:
        policy: As in `evaluate`.
        scenario: As in `evaluate`.
        episodes: How many lives to play. On a single turbine, 1,000 by default.
        seed: Life `i` has seed `seed + i`, so two policies on one seed meet the same luck.
        deterministic: If false, the policy is asked to draw its actions.
        observation: `"belief"` or `"raw"`. By default what the agent says it was trained on, or else `"belief"`.
        sample_years: Under real-year weather, the years from which each life draws its own.
        wrap: As in `evaluate`.
        reward: As in `evaluate`.
        assumed: As in `evaluate`.
        **farm: `turbines` and `crews`. With either, or with a farm's policy, the lives are those of
            `WindOMFarm-v0`, and every total is per turbine.

    Returns:
        The totals of each life.

    Examples:
        >>> low, high = simulate("random", "west-texas", episodes=100).gap.interval
    """
    for key in farm:
        if key not in size_keys():
            raise TypeError(f"simulate() got an unexpected keyword argument {key!r}")
    seed = checked_integer("seed", seed, 0)
    if episodes is not None:
        episodes = checked_integer("episodes", episodes, 2, MAX_EPISODES)
    if isinstance(sample_years, Iterable):
        sample_years = tuple(sample_years)
    agent = as_agent(
        policy, scenario, deterministic, wrap=wrap, observation=observation, reward=reward, size=farm, assumed=assumed
    )
    return simulation_of(agent, episodes, seed, sample_years)


def simulation_of(
    agent: Agent, episodes: int | None, seed: int, sample_years: Any = None, progress: Progress = unwatched
) -> Simulation:
    if agent.member:
        try:
            tried(agent.member)
        except NoExactScoreError as error:
            raise ValueError(
                "an agent for one turbine cannot be applied to a farm if it has memory, sees raw observations or has "
                "wrappers that act on their own; train it on the farm, as in baselines.learning.FarmVecEnv"
            ) from error
    lives = agent.play(episodes or agent.problem.episodes, seed, sample_years, progress=progress)
    return Simulation(
        seed,
        lives.totals,
        agent.problem.floor if lives.optima is None else lives.optima,
        agent.played_on,
        agent.scenario.fingerprint + ("" if sample_years is None else f" in {sample_years}"),
    )


def record_episode(policy: PolicyLike, scenario: ScenarioLike | None = None, seed: int = 0) -> Scene:
    """Play one life, and keep its history.

    Args:
        policy: As in `evaluate`.
        scenario: As in `evaluate`.
        seed: That of the life.

    Returns:
        What `plot_episode` draws.

    Examples:
        >>> episode = record_episode("algorithm-1", "west-texas", seed=3)
    """
    agent = as_agent(policy, scenario)
    env = agent.problem.make_env(agent.setup, render_mode="ansi")
    env.reset(seed=seed)

    def begin(batch: EpisodeBatch) -> Player:
        player = agent.begin(batch)

        def play(turn: Turn) -> Any:
            actions = player(turn)
            env.step(actions[0])
            return actions

        return play

    agent.problem.play(begin, EpisodeBatch(seed, 1, agent.setup))
    return env.episode
