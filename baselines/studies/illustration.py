"""The data behind the pictures of a comparison."""

from dataclasses import dataclass

from baselines.progress import Progress, unwatched
from baselines.scoring.simulated import Simulation, simulate
from baselines.studies.comparison import Comparison
from baselines.studies.maps import BeliefMap, SeasonMap, belief_map, record_episode, season_map
from wind_om_env.rendering.episode import Episode

_EPISODES = 500


@dataclass(frozen=True, eq=False)
class Illustration:
    simulations: dict[str, Simulation]
    #: The policy of the maps and the episode: the best that needs no foresight.
    policy: str
    season_map: SeasonMap
    belief_map: BeliefMap | None
    episode: Episode


def illustrate(comparison: Comparison, progress: Progress = unwatched) -> Illustration:
    scenario, simulations = comparison.scenario, {}
    for name, policy in comparison.policies.items():
        simulations[name] = simulate(policy, scenario, _EPISODES)
        progress(len(simulations), len(comparison.policies))
    best = "dp-optimal" if scenario.weather == "seasonal" else "lookahead"
    return Illustration(
        simulations,
        best,
        season_map(best, scenario, weeks_since=20),
        belief_map(best, scenario) if len(scenario.conditions) == 3 else None,
        record_episode(best, scenario),
    )
