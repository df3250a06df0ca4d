"""What to do with one whole turbine this week."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselines.documents import Row
from baselines.kinds.whole.planning.optimum import WholeOptimum, whole_optimum
from baselines.kinds.whole.planning.regret import action_regrets
from baselines.progress import Progress
from baselines.reporting.advice import RISK_WEEKS, Advice, Choice, NextAction, Question
from wind_om_env.errors import checked_integer, index_of
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.whole.observation import Moments, WholeFormat
from wind_om_env.whole.plant import FIRST_CALL, NO_VISIT, RUN


class AdvisedJob(NamedTuple):
    action: str
    cost_of_leaving_out: float


@dataclass(frozen=True)
class WholeAdvice(Advice):
    #: With a visit on site: all that it should do.
    work: Sequence[AdvisedJob]
    turbines: Sequence[Row]


def advise_whole(scenario: WholeScenario, question: Question, progress: Progress) -> WholeAdvice:
    layout = WholeFormat(scenario)
    plant = layout.plant
    notes = list(scenario.notes)
    moment = _moment(scenario, layout, question, notes)
    optimum = whole_optimum(scenario, progress)
    today = 1 / plant.calendar["discount"][moment.weeks.item()]
    beliefs = plant.beliefs[moment.since.item(), np.arange(len(plant.parts)), plant.digits[moment.seen.item()]]
    choice = Choice.of(
        scenario.actions,
        action_regrets(optimum, moment)[0] * today,
        layout.masks(moment)[0],
        {
            each.name: dict(zip(each.conditions, belief.tolist(), strict=False))
            for each, belief in zip(scenario.components, beliefs, strict=True)
        },
        (beliefs[:, None] @ np.linalg.matrix_power(plant.wear, RISK_WEEKS)).sum(axis=(1, 2)).prod(),
    )
    work, then = _work(optimum, moment, len(scenario.visits)) if question.on_site else ([], moment)
    ends_in_a_call = work and work[-1][0] < FIRST_CALL + len(scenario.visits)
    return WholeAdvice(
        question.heading(scenario, exact=True),
        choice,
        None if ends_in_a_call else _next_call(scenario, optimum, then, question),
        notes,
        [AdvisedJob(scenario.actions[action], float(cost * today)) for action, cost in work],
        [{**choice.to_row(scenario.name), "belief": choice.belief}],
    )


def component_named(scenario: WholeScenario, name: str) -> int:
    return index_of("component", name.replace("_", " "), [each.name.replace("_", " ") for each in scenario.components])


def _moment(scenario: WholeScenario, layout: WholeFormat, question: Question, notes: list[str]) -> Moments:
    """A visit that is on site has just seen the conditions, however long ago the one before it was."""
    components = scenario.components
    conditions = [0] * len(components)
    for name, condition in (question.seen or {}).items():
        at = component_named(scenario, name)
        conditions[at] = index_of(f"condition of {components[at].name}", condition, components[at].conditions)
    since = checked_integer("the weeks since", question.weeks_since or 0, 0)
    visit = NO_VISIT
    if question.on_site:
        visit = index_of("visit", question.on_site, [each.name for each in scenario.visits])
        if since:
            notes.append(
                f"The {scenario.visits[visit].name} is on site, so the conditions are taken as seen today, and the "
                "weeks since do not count."
            )
        since = 0
    if since >= scenario.service_weeks:
        raise ValueError(
            f"after {since} weeks the {scenario.visits[0].name} is due, as service_weeks is {scenario.service_weeks}; "
            "call it, and ask again with what it finds"
        )
    return layout.checked(question.today(scenario).week, [conditions], since, visit)


def _work(optimum: WholeOptimum, moment: Moments, visits: int) -> tuple[list[tuple[int, float]], Moments]:
    """The repairs, and any call after them, each with what it costs to do only the rest; and the moment after."""
    actions = list[int]()
    moments = [moment]
    while (best := int(action_regrets(optimum, moments[-1])[0].argmin())) != RUN:
        actions.append(best)
        if best < FIRST_CALL + visits:
            break
        moments.append(_repaired(optimum, moments[-1], best))

    def cost_without(left_out: int) -> float:
        now = moment
        total = 0.0
        for action in (each for each in actions if each != left_out and each >= FIRST_CALL + visits):
            if (then := _repaired(optimum, now, action)).seen != now.seen:
                total += action_regrets(optimum, now)[0, action]
                now = then
        leaving = [action for action in range(FIRST_CALL + visits) if action != left_out]
        return total + action_regrets(optimum, now)[0, leaving].min()

    return [(action, cost_without(action)) for action in actions], moments[-1]


def _repaired(optimum: WholeOptimum, moment: Moments, action: int) -> Moments:
    """The same moment, if the repair does not apply."""
    plant = optimum.plant
    repair = plant.repairs[action - FIRST_CALL - len(plant.visits)]
    condition = plant.digits[moment.seen, repair["part"]]
    change = (
        (repair["to"] - condition) * plant.parts["stride"][repair["part"]] * (repair["repairable"] >> condition & 1)
    )
    return moment._replace(seen=moment.seen + change)


def _next_call(
    scenario: WholeScenario, optimum: WholeOptimum, moment: Moments, question: Question
) -> NextAction | None:
    """If nothing fails and no alarm comes."""
    week = moment.weeks.item()
    since = moment.since.item()
    waits = np.arange(min(scenario.service_weeks - since, scenario.weeks - week))
    path = Moments(
        week + waits, moment.seen.repeat(len(waits)), since + waits, np.where(waits, NO_VISIT, moment.on_site)
    )
    actions = np.append(action_regrets(optimum, path).argmin(axis=1), FIRST_CALL)
    if week + (wait := int(np.flatnonzero(actions)[0])) >= scenario.weeks:
        return None
    return question.later(scenario.actions[actions[wait]], wait)
