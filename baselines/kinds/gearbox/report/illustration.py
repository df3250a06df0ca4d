"""The data behind the report of a comparison."""

from dataclasses import dataclass
from typing import Any

from baselines.kinds.gearbox.maps import BeliefMap, SeasonMap, belief_map, season_map
from baselines.kinds.gearbox.report.habits import Habits, habits_of
from baselines.kinds.gearbox.report.sensitivity import sensitivity
from baselines.progress import Progress, unwatched
from baselines.scoring.evaluation import evaluate
from baselines.scoring.rows import Comparison, Standing
from baselines.scoring.score import Score
from baselines.scoring.simulated import Simulation, record_episode, simulate
from wind_om_env.model.parameters import AS_NEW, NO_ACTION
from wind_om_env.rendering.viewer import Scene

_EPISODES = 500


@dataclass(frozen=True, eq=False)
class Illustration:
    simulations: dict[str, Simulation]
    #: The recommended policy, which is the best that needs no foresight, and its score.
    policy: str
    score: Score
    baseline: Standing
    habits: Habits
    sensitivity: list[dict[str, Any]]
    season_map: SeasonMap
    belief_map: BeliefMap | None
    episode: Scene


def illustrate(comparison: Comparison, progress: Progress = unwatched) -> Illustration:
    scenario = comparison.scenario
    simulations = {}
    parts = 2 * len(comparison.policies)
    for name, policy in comparison.policies.items():
        simulations[name] = simulate(policy, scenario, _EPISODES)
        progress(len(simulations), parts)
    best = "dp-optimal" if scenario.weather == "seasonal" else "lookahead"
    habits = habits_of(scenario)
    score = comparison.scores.get(best) or evaluate(best, scenario)
    assert comparison.baseline is not None
    # In seasonal weather no other plan without inspections can beat no-inspection, whatever the wear and the costs.
    baseline = "no-inspection" if scenario.weather == "seasonal" else comparison.baseline.name
    rows = sensitivity(
        scenario, best, baseline, lambda done, total: progress(parts * (total + done) // 2, parts * total)
    )
    longest = max((move.wait for move in habits.after_finding[AS_NEW].values() if move.action != NO_ACTION), default=0)
    return Illustration(
        simulations,
        best,
        score,
        comparison.baseline,
        habits,
        rows,
        season_map(best, scenario, weeks_since=min(max(longest + longest // 3 + 4, 12), scenario.weeks)),
        belief_map(best, scenario) if len(scenario.conditions) == 3 else None,
        record_episode(best, scenario),
    )
