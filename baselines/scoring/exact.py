"""The exact score of any policy."""

import numpy as np

from baselines.agents.door import PolicyLike, as_agent
from baselines.agents.witness import Witness
from baselines.planning.flow import advance, cost_parts, new_flow
from baselines.scoring.score import Score, score_of
from wind_om_env.model.observation import ObservationFormat
from wind_om_env.model.parameters import model_of
from wind_om_env.scenario.loading import ScenarioLike


def evaluate(policy: PolicyLike, scenario: ScenarioLike | None = None, *, deterministic: bool = True) -> Score:
    """Score a policy exactly, with no sampling.

    The policy is a name, a saved agent's path, a function from a batch of observations to actions, or anything with
    `decide(week, beliefs)` or `predict(observations)`, such as a Stable-Baselines3 model. With `deterministic=False`
    its actions are weighed by its `probabilities(week, beliefs)`, or by the model's distribution. The scenario
    defaults to the policy's own, or else to `west-texas`.
    """
    agent = as_agent(policy, scenario, deterministic)
    scenario, witness = agent.scenario, Witness(agent)
    model, layout = model_of(scenario), ObservationFormat(scenario)
    flow, rows = new_flow(model, scenario.weather_table()), len(scenario.conditions)
    for week in range(scenario.weeks):
        rows = advance(model, flow, week, witness.choices(layout.situations(week, flow.beliefs[:rows])))
    witness.ask_again()

    corrective, preventive = np.split(flow.started.sum(axis=0), [len(scenario.failures)])
    counts = {
        "failures": flow.failing,
        "corrective_repairs": corrective,
        "preventive_repairs": preventive,
        "inspections": flow.inspections,
        "downtime_weeks": flow.down,
    }
    return score_of(cost_parts(model, flow) | {key: float(count.sum()) for key, count in counts.items()}, scenario)
