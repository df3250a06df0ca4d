"""What to do with one whole turbine this week."""

import datetime
from collections.abc import Mapping
from typing import Any

import numpy as np

from baselines.kinds.gearbox.advice import RISK_WEEKS, index_of, week_of_life
from baselines.kinds.whole.planning.optimum import WholeOptimum, whole_optimum
from baselines.kinds.whole.planning.regret import action_regrets
from baselines.progress import Progress, unwatched
from wind_om_env.errors import checked_integer
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.whole.observation import Moments, WholeFormat
from wind_om_env.whole.plant import FIRST_CALL, NO_VISIT, RUN


def advise_whole(
    scenario: WholeScenario,
    date: datetime.date,
    year: int,
    seen: Mapping[str, str],
    weeks_since: int,
    on_site: str | None,
    progress: Progress = unwatched,
) -> dict[str, Any]:
    """A visit that is on site has just seen the conditions, however long ago the one before it was."""
    components, layout, conditions = scenario.components, WholeFormat(scenario), [0] * len(scenario.components)
    for name, condition in seen.items():
        at = index_of("component", name.replace("_", " "), [each.name.replace("_", " ") for each in components])
        conditions[at] = index_of(f"condition of {components[at].name}", condition, components[at].conditions)
    visit = NO_VISIT if on_site is None else index_of("visit", on_site, [each.name for each in scenario.visits])
    notes, since = list(scenario.notes), checked_integer("the weeks since", weeks_since, 0)
    if visit != NO_VISIT and since:
        notes.append(
            f"The {scenario.visits[visit].name} is on site, so the conditions are taken as seen today, and the weeks "
            "since do not count."
        )
    elif since >= scenario.service_weeks:
        raise ValueError(
            f"after {since} weeks the {scenario.visits[0].name} is due, as service_weeks is {scenario.service_weeks}; "
            "call it, and ask again with what it finds"
        )
    week, since = week_of_life(date, year, scenario.weeks), since * (visit == NO_VISIT)
    optimum, moment, plant = (
        whole_optimum(scenario, progress),
        layout.moments(week, [conditions], since, visit),
        layout.plant,
    )
    regrets, allowed = action_regrets(optimum, moment)[0], layout.encode(moment)[1][0]
    beliefs = plant.beliefs[since, np.arange(len(components)), conditions]
    survival = (beliefs[:, None] @ np.linalg.matrix_power(plant.wear, RISK_WEEKS)).sum(axis=(1, 2)).prod()
    choice = {
        "belief": {
            each.name: dict(zip(each.conditions, belief.tolist(), strict=False))
            for each, belief in zip(components, beliefs, strict=True)
        },
        "action": scenario.actions[regrets.argmin()],
        "failure_risk": max(1 - float(survival), 0.0),
        "cost_of_waiting": float(regrets[RUN] / plant.calendar["discount"][week]),
    }
    work, then = _work(optimum, moment, len(scenario.visits)) if visit != NO_VISIT else ([], moment)
    today = 1 / plant.calendar["discount"][week]
    return {
        "date": date.isoformat(),
        "week": week,
        "weeks_left": scenario.weeks - week,
        "currency": scenario.currency,
        "exact": True,
        **choice,
        "action_index": int(regrets.argmin()),
        "actions": [
            {"name": scenario.actions[each], "index": each, "extra_cost": float(regrets[each] * today)}
            for each in np.flatnonzero(allowed).tolist()
        ],
        "work": [
            {"action": scenario.actions[action], "cost_of_leaving_out": float(cost * today)} for action, cost in work
        ],
        "next_action": None
        if work and work[-1][0] < FIRST_CALL + len(scenario.visits)
        else _next_call(scenario, optimum, then, date),
        "turbines": [{"turbine": scenario.name, **choice}],
        "notes": notes,
    }


def _work(optimum: WholeOptimum, moment: Moments, visits: int) -> tuple[list[tuple[int, float]], Moments]:
    """The repairs, and any call after them, each with what it costs to do only the rest; and the moment after."""
    actions, moments = list[int](), [moment]
    while (best := int(action_regrets(optimum, moments[-1])[0].argmin())) != RUN:
        actions.append(best)
        if best < FIRST_CALL + visits:
            break
        moments.append(_repaired(optimum, moments[-1], best))

    def cost_without(left_out: int) -> float:
        now, total = moment, 0.0
        for action in (each for each in actions if each != left_out and each >= FIRST_CALL + visits):
            if (then := _repaired(optimum, now, action)).seen != now.seen:
                now, total = then, total + action_regrets(optimum, now)[0, action]
        leaving = np.delete(
            action_regrets(optimum, now)[0, : FIRST_CALL + visits], [left_out] * (left_out < FIRST_CALL + visits)
        )
        return total + leaving.min()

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
    scenario: WholeScenario, optimum: WholeOptimum, moment: Moments, date: datetime.date
) -> dict[str, Any] | None:
    """If nothing fails and no alarm comes."""
    week, since = moment.weeks.item(), moment.since.item()
    waits = np.arange(min(scenario.service_weeks - since, scenario.weeks - week))
    path = Moments(
        week + waits, moment.seen.repeat(len(waits)), since + waits, np.where(waits, NO_VISIT, moment.on_site)
    )
    actions = np.append(action_regrets(optimum, path).argmin(axis=1), FIRST_CALL)
    if week + (wait := int(np.flatnonzero(actions)[0])) >= scenario.weeks:
        return None
    return {
        "action": scenario.actions[actions[wait]],
        "in_weeks": wait,
        "date": str(date + datetime.timedelta(weeks=wait)),
    }
