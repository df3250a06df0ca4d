"""Advice on a scenario of components: for one turbine that runs, or a work list."""

import datetime
from dataclasses import replace

from baselines.kinds.whole.advice import component_named
from baselines.reporting.advice import Question
from wind_om_env.errors import checked_integer, option
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.scenario.scenario import BaseScenario
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.tables.text import folded


def as_fleets_question(scenario: BaseScenario, question: Question) -> Question | None:
    """The question with a register, if a work list answers it. One turbine that has failed is a register of one row."""
    if question.register is not None or isinstance(scenario, CampaignScenario):
        if question.register is None:
            raise ValueError(
                "a farm's advice needs --register FILE; wind-om init register.csv --base SCENARIO writes one"
            )
        if others := [option(key) for key in question.given() if key not in ("register", "charter_from")]:
            raise ValueError(f"{others[0]} is for one turbine, and not with --register")
        return question
    if not (isinstance(scenario, WholeScenario) and _names_a_failure(scenario, question)):
        return None
    import pandas as pd

    if question.on_site:
        raise ValueError("a visit that is on site mends the failure; give the condition that it leaves")
    for name in question.seen or ():
        component_named(scenario, name)
    weeks = checked_integer("the weeks since", question.weeks_since or 0, 0, 2000)
    visited = question.date - datetime.timedelta(weeks=weeks)
    row = {"turbine": "this one", **(question.seen or {}), "last_visit": visited.isoformat()}
    return replace(question, register=pd.DataFrame([row]))


def _names_a_failure(scenario: WholeScenario, question: Question) -> bool:
    names = {"failed", *(folded(failure.name) for _, failure in scenario.failures)}
    names -= {folded(each) for component in scenario.components for each in component.conditions}
    return any(folded(each) in names for each in (question.seen or {}).values())
