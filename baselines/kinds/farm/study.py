"""Farm policies side by side on the same seeds, for one or more numbers of crews."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from baselines.agents.adapt_policy import as_agent
from baselines.kinds.farm.problem import FarmProblem
from baselines.kinds.farm.result import FarmResult
from baselines.kinds.gearbox.policies.table import POLICIES
from baselines.problem.table import checked_policy, policy_names, problem_of
from baselines.progress import Progress, part_of, unwatched
from baselines.scoring.simulated import MAX_EPISODES, simulation_of
from wind_om_env.errors import checked_integer
from wind_om_env.scenario.loading import scenario_for
from wind_om_env.scenario.scenario import Scenario

#: Every policy is paired with this one.
REFERENCE = "dp-optimal"


class FarmRow(NamedTuple):
    name: str
    result: FarmResult
    #: Its cost less the reference's, and the share of the reference's distance from a lone turbine that this closes.
    difference: float
    difference_interval: tuple[float, float]
    share_closed: float | None

    def to_dict(self) -> dict[str, Any]:
        row = self._asdict()
        return {"name": self.name} | row.pop("result").to_dict() | row


class CrewValue(NamedTuple):
    """What each added crew saves the whole farm in a year."""

    name: str
    from_crews: int
    to_crews: int
    value_per_year: float
    interval: tuple[float, float]


@dataclass(frozen=True)
class FarmComparison:
    scenario: Scenario
    turbines: int
    episodes: int
    seed: int
    rows: list[FarmRow]
    crew_values: list[CrewValue]

    def to_dict(self) -> dict[str, Any]:
        return {
            "bound": self.rows[0].result.alone,
            "policies": self.rows,
            **{key: vars(self)[key] for key in ("crew_values", "turbines", "episodes", "seed")},
            **problem_of(self.scenario).stamp(),
        }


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
    scenario = scenario_for(Scenario, scenario, "a farm")
    farms = [FarmProblem(scenario, turbines=turbines, crews=count) for count in set(crews)]
    farms.sort(key=lambda farm: farm.layout.crews or np.inf)
    first = farms[0]
    episodes = first.episodes if episodes is None else checked_integer("episodes", episodes, 2, MAX_EPISODES)
    seed = checked_integer("seed", seed, 0)
    names = [checked_policy(first, name) for name in names] or first.usual_policies()
    # Those for one turbine are built once, whatever the crews.
    shown: dict[str, Any] = {name: first.turbine.policy(name) if name in POLICIES else name for name in names}
    for name, agent in (agents or {}).items():
        try:
            as_agent(agent, scenario, size=first.size)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        shown[f"./{name}" if name in policy_names() else name] = agent

    played = {REFERENCE: REFERENCE} | shown
    results: list[dict[str, FarmResult]] = []
    for farm in farms:
        results.append({})
        for name, policy in played.items():
            its_progress = part_of(progress, sum(map(len, results)), 1, len(farms) * len(played))
            lives = simulation_of(as_agent(policy, scenario, size=farm.size), episodes, seed, progress=its_progress)
            results[-1][name] = farm.row_of(lives)
    rows = [_row(name, own[name], own[REFERENCE]) for own in results for name in shown]
    pairs = [(fewer, more) for fewer, more in pairwise(results) if more[REFERENCE].crews]
    values = [_crew_value(name, fewer[name], more[name]) for fewer, more in pairs for name in shown]
    return FarmComparison(scenario, turbines, episodes, seed, rows, values)


def _row(name: str, result: FarmResult, reference: FarmResult) -> FarmRow:
    difference = result.lives.minus(reference.lives)
    # A share of a distance that is itself within the noise would mean nothing.
    is_distant = reference.interval[0] > reference.alone
    share = -difference.mean / (reference.cost - reference.alone) if is_distant else None
    return FarmRow(name, result, difference.mean, difference.interval, share)


def _crew_value(name: str, fewer: FarmResult, more: FarmResult) -> CrewValue:
    assert fewer.crews
    assert more.crews
    saving = fewer.lives.minus(more.lives)
    scale = fewer.turbines / fewer.years / (more.crews - fewer.crews)
    low, high = saving.interval
    return CrewValue(name, fewer.crews, more.crews, saving.mean * scale, (low * scale, high * scale))
