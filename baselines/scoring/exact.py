"""The exact score of a policy whose action is a function of the week and the belief, where there is no monitor."""

from collections.abc import Callable

import numpy as np

from baselines.agents.agent import Agent
from baselines.agents.witness import Witness
from baselines.planning.flow import Flow, advance, cost_parts, new_flow
from baselines.planning.optimum import solve
from baselines.scoring.score import Score, score_of
from wind_om_env.arrays import Floats
from wind_om_env.model.belief import action_masks
from wind_om_env.model.observation import ObservationFormat
from wind_om_env.model.parameters import NO_ACTION, model_of


def exact_score(agent: Agent, table: Floats | None = None) -> Score:
    """The regrets are added to `table`, by week, action taken and best action."""
    scenario, model, flow = (
        agent.scenario,
        model_of(agent.scenario),
        follow(agent, None if table is None else _tabulator(agent, table)),
    )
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


def _tabulator(agent: Agent, table: Floats) -> Callable[[int, Floats, Floats], None]:
    optimum, actions = solve(model_of(agent.scenario), agent.scenario.weather_table()), np.arange(table.shape[1])

    def visit(week: int, beliefs: Floats, chances: Floats) -> None:
        costs = optimum.action_costs(np.full(len(beliefs), week), beliefs)
        taken, best = np.where(action_masks(beliefs), actions, NO_ACTION), costs.argmin(axis=1, keepdims=True)
        np.add.at(table[week], (taken, best), chances * (costs - costs.min(axis=1, keepdims=True)))

    return visit
