"""Farm policies side by side on the same seeds, for one or more numbers of crews."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from baselines.agents.door import as_agent
from baselines.policies.registry import CREW_AWARE, POLICIES, single_policy
from baselines.problem.table import optimum_bounds, problem_of
from baselines.progress import Progress, part_of, unwatched
from baselines.scoring.rows import sampled_row
from baselines.scoring.simulated import MAX_EPISODES, Simulation, simulation_of
from baselines.studies.comparison import default_policies, scenario_summary
from baselines.versions import versions
from wind_om_env.errors import checked_integer, one_of
from wind_om_env.farm.observation import FarmFormat
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.weather.record import WEEKS_PER_YEAR

#: Every policy is paired with this one.
REFERENCE = "dp-optimal"


@dataclass(frozen=True)
class FarmComparison:
    """Costs are over the life, in dollars per turbine."""

    scenario: Scenario
    turbines: int
    episodes: int
    seed: int
    #: The single turbine's optimum, which no farm policy can beat so long as a turbine is worth running.
    bound: float
    rows: list[dict[str, Any]]
    crew_values: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        return {
            "bound": self.bound,
            "policies": self.rows,
            "crew_values": self.crew_values,
            "turbines": self.turbines,
            "episodes": self.episodes,
            "seed": self.seed,
            "scenario": scenario_summary(self.scenario),
            "versions": versions(),
        }


def farm_policy_names(scenario: Scenario, names: Iterable[str] = ()) -> list[str]:
    chosen = [one_of("policy", name, (CREW_AWARE, *POLICIES)) for name in dict.fromkeys(names)]
    return chosen or [CREW_AWARE, *(name for name in default_policies(scenario) if name != "no-inspection")]


def compare_on_farm(
    scenario: Scenario,
    turbines: int,
    crews: Sequence[int | None],
    names: Iterable[str] = (),
    agents: Mapping[str, Any] | None = None,
    episodes: int | None = None,
    seed: int = 0,
    progress: Progress = unwatched,
) -> FarmComparison:
    layouts = sorted(
        (FarmFormat(scenario, turbines, count) for count in set(crews)), key=lambda each: each.crews or 10**18
    )
    problems = {layout.crews: problem_of(scenario, layout.farm) for layout in layouts}
    episodes = (
        problems[layouts[0].crews].episodes
        if episodes is None
        else checked_integer("episodes", episodes, 2, MAX_EPISODES)
    )
    names, seed = farm_policy_names(scenario, names), checked_integer("seed", seed, 0)
    shown = {name: name if name == CREW_AWARE else single_policy(name, scenario) for name in names}
    for name, agent in (agents or {}).items():
        try:
            as_agent(agent, scenario, size=layouts[0].farm)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        shown[f"./{name}" if name in (CREW_AWARE, *POLICIES) else name] = agent

    played, bound = {REFERENCE: REFERENCE} | shown, optimum_bounds(scenario)[0]
    lives: dict[tuple[int | None, str], Simulation] = {}
    for layout in layouts:
        for name, policy in played.items():
            its_progress = part_of(progress, len(lives), 1, len(layouts) * len(played))
            agent = as_agent(policy, scenario, size=layout.farm)
            lives[layout.crews, name] = simulation_of(agent, episodes, seed, progress=its_progress)

    rows = [
        {"name": name}
        | sampled_row(lives[layout.crews, name], problems[layout.crews])
        | _against_reference(lives[layout.crews, name], lives[layout.crews, REFERENCE], bound)
        for layout in layouts
        for name in shown
    ]
    values = [
        _crew_value(name, fewer, more, lives, scenario)
        for fewer, more in pairwise(layouts)
        if more.crews
        for name in shown
    ]
    return FarmComparison(scenario, turbines, episodes, seed, bound, rows, values)


def _against_reference(lives: Simulation, reference: Simulation, bound: float) -> dict[str, Any]:
    difference = lives.minus(reference)
    # A share of a distance that is itself within the noise would mean nothing.
    is_distant = reference.interval[0] > bound
    return {
        "difference": difference.mean,
        "difference_interval": difference.interval,
        "share_closed": -difference.mean / (reference.cost - bound) if is_distant else None,
    }


def _crew_value(
    name: str,
    fewer: FarmFormat,
    more: FarmFormat,
    lives: Mapping[tuple[int | None, str], Simulation],
    scenario: Scenario,
) -> dict[str, Any]:
    """What each added crew saves the whole farm in a year."""
    saving = lives[fewer.crews, name].minus(lives[more.crews, name])
    scale = fewer.turbines * WEEKS_PER_YEAR / scenario.weeks / ((more.crews or 0) - (fewer.crews or 0))
    return {
        "name": name,
        "from_crews": fewer.crews,
        "to_crews": more.crews,
        "value_per_year": saving.mean * scale,
        "interval": tuple(end * scale for end in saving.interval),
    }
