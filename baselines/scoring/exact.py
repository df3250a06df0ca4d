"""The exact score of any policy."""

from typing import Any

import numpy as np

from baselines.agents.asking import HAS_MEMORY, Asker
from baselines.planning.flow import advance, cost_parts, new_flow
from baselines.scoring.score import Score, score_of
from wind_om_env.model.parameters import model_of
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, ScenarioLike, load_scenario
from wind_om_env.scenario.scenario import Scenario


def evaluate(policy: Any, scenario: ScenarioLike | None = None, *, deterministic: bool = True) -> Score:
    """Score a policy exactly, with no sampling.

    The policy is a name, or anything with `decide(week, beliefs)` or `predict(observations)`, such as a
    Stable-Baselines3 model. With `deterministic=False` its actions are weighed by its `probabilities(week, beliefs)`,
    or by the model's distribution. The scenario defaults to the policy's own, or else to `west-texas`.
    """
    scenario = scenario_for(policy, scenario)
    asker, model = Asker(policy, scenario), model_of(scenario)
    if not asker.has_exact_score:
        raise ValueError(HAS_MEMORY)

    flow = new_flow(model, scenario.weather_table())
    rows = len(scenario.conditions)
    certain = np.eye(rows + 1)
    for week in range(scenario.weeks):
        beliefs = flow.beliefs[:rows]
        choices = certain[asker.actions(week, beliefs)] if deterministic else asker.probabilities(week, beliefs)
        rows = advance(model, flow, week, choices)

    corrective, preventive = np.split(flow.started.sum(axis=0), [len(scenario.failures)])
    counts = {
        "failures": flow.failing,
        "corrective_repairs": corrective,
        "preventive_repairs": preventive,
        "inspections": flow.inspections,
        "downtime_weeks": flow.down,
    }
    return score_of(cost_parts(model, flow) | {key: float(count.sum()) for key, count in counts.items()}, scenario)


def scenario_for(policy: Any, scenario: ScenarioLike | None) -> Scenario:
    if scenario is not None:
        return load_scenario(scenario)
    if isinstance(own := getattr(policy, "scenario", None), Scenario):
        return own
    default = load_scenario(DEFAULT_SCENARIO)
    saved = getattr(policy, "wind_om", None)
    if isinstance(saved, dict) and saved["scenario"]["fingerprint"] != default.fingerprint:
        raise ValueError(f"the agent was trained on {saved['scenario']['name']}; say which scenario to score it on")
    return default
