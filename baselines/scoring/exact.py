"""The exact score of any policy."""

from collections.abc import Callable

import numpy as np

from baselines.agents.agent import Agent
from baselines.agents.door import PolicyLike, as_agent
from baselines.agents.witness import Witness
from baselines.planning.flow import Flow, advance, cost_parts, new_flow
from baselines.scoring.score import Score, score_of
from wind_om_env.arrays import Floats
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
    scenario, model, flow = agent.scenario, model_of(agent.scenario), follow(agent)
    corrective, preventive = np.split(flow.started.sum(axis=0), [len(scenario.failures)])
    counts = {
        "failures": flow.failing,
        "corrective_repairs": corrective,
        "preventive_repairs": preventive,
        "inspections": flow.inspections,
        "downtime_weeks": flow.down,
    }
    return score_of(cost_parts(model, flow) | {key: float(count.sum()) for key, count in counts.items()}, scenario)


def follow(agent: Agent, visit: Callable[[int, Floats, Floats], None] | None = None) -> Flow:
    """The flow through a life. `visit` is told each week's beliefs, and the chance of taking each action at each."""
    scenario, witness = agent.scenario, Witness(agent)
    model, layout, conditions = model_of(scenario), ObservationFormat(scenario), len(scenario.conditions)
    flow, rows = new_flow(model, scenario.weather_table()), conditions
    for week in range(scenario.weeks):
        beliefs, in_doubt = flow.beliefs[:rows].copy(), flow.mass[conditions:rows].copy()
        choices = witness.choices(layout.situations(week, beliefs))
        rows = advance(model, flow, week, choices)
        if visit:  # Only now is it known how often this week's inspections and repairs led to each known condition.
            visit(week, beliefs, choices * np.concatenate([flow.known[week], in_doubt])[:, None])
    witness.ask_again()
    return flow
