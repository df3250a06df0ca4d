"""A whole turbine as plain arrays, which is what compiled kernels read. All money that has a week is a present value.

A joint condition is one number, with a digit for each component, the first being the most significant. Arrays by
component are padded to the most conditions that any has.
"""

from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Ints, Records
from wind_om_env.model.compiled import kernel, record_type
from wind_om_env.model.parameters import weather_over
from wind_om_env.scenario.money import RevenueCalendar, discounts
from wind_om_env.scenario.retiming import failure_shares
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component, Work
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.weather.weekly import HOURS_PER_WEEK

RUN = 0
FIRST_CALL = 1
NO_VISIT = -1
CREW = 0

#: A part's failures are those from `first_failure` up to `end_failure`.
PART = record_type(*((name, "i8") for name in ("conditions", "stride", "start", "first_failure", "end_failure")))
#: `reckoned` is not paid, but counts against a failure in deciding whether to retire the turbine.
VISIT = record_type(("cost", "f8"), ("waiting_cost", "f8"), ("lead_weeks", "i8"), ("reckoned", "f8"))
#: `share` is that of a week's revenue which the work loses. `repairable` has a bit for each condition.
#: A failure of which a farm keeps spares has no `lead_weeks`, and waits its `lead_without_spare` if none is in stock.
WORK = record_type(
    ("cost", "f8"),
    ("share", "f8"),
    *((name, "i8") for name in ("part", "visit", "to", "lead_weeks", "repairable", "lead_without_spare")),
)
#: `remaining` is the revenue of this week and all later ones. A failure whose price reaches `ceiling` retires it.
WEEK = record_type(("discount", "f8"), ("revenue", "f8"), ("remaining", "f8"), ("ceiling", "f8"))


class Plant(NamedTuple):
    weeks: int
    service_weeks: int
    parts: Records
    visits: Records
    failures: Records
    repairs: Records
    #: For each week of the life, and one for its end.
    calendar: Records
    #: By week and visit.
    blocked: Floats
    #: By joint condition and component.
    digits: Ints
    #: By component, condition before and condition after.
    wear: Floats
    #: By failure and its component's condition.
    hazards: Floats
    #: By component, condition last seen and new condition.
    alarms: Floats
    #: By component and condition.
    output: Floats
    #: By weeks since, component, condition last seen and true condition.
    beliefs: Floats
    #: By weeks since, component and condition last seen: the chance of one more week with no failure or alarm.
    quiet: Floats


def plant_of(scenario: WholeScenario) -> Plant:
    components = scenario.components
    weeks = scenario.weeks
    sizes = [len(each.conditions) for each in components]
    count = len(sizes)
    most = max(sizes)
    wear = np.zeros((count, most, most))
    alarms = np.zeros((count, most, most))
    output = np.ones((count, most))
    parts = []
    hazards = list[Floats]()
    for at, (component, size) in enumerate(zip(components, sizes, strict=True)):
        matrix = np.maximum(component.matrix, 0)
        first = len(hazards)
        wear[at, :size, :size] = matrix[:, :size]
        output[at, :size] = component.output or 1
        hazards += list(np.pad(matrix[:, size:].T, ((0, 0), (0, most - size))))
        detection = np.append(0, np.resize(component.detection, size - 1))
        alarms[at, :size, :size] = np.maximum(
            component.false_alarms_per_year / WEEKS_PER_YEAR, np.triu(np.tile(detection, (size, 1)), 1)
        )
        parts.append((size, np.prod(sizes[at + 1 :]), component.index(component.start), first, len(hazards)))

    def work(component: Component, job: Work, lead_weeks: int, repairable: list[int]) -> tuple[float, ...]:
        place = components.index(component), scenario.visit_index(job.visit), component.index(job.to)
        return (
            job.cost,
            job.hours / HOURS_PER_WEEK,
            *place,
            min(lead_weeks, weeks),
            sum(1 << each for each in repairable),
            0,
        )

    beliefs = _beliefs(quiet_chances(wear, alarms, scenario.service_weeks))
    return Plant(
        weeks,
        scenario.service_weeks,
        np.array(parts, PART),
        np.array([(each.cost, each.waiting_cost, min(each.lead_weeks, weeks), 0) for each in scenario.visits], VISIT),
        np.array([work(part, each, each.lead_weeks, []) for part, each in scenario.failures], WORK),
        np.array([work(part, each, 0, part.repairable(each)) for part, each in scenario.repairs], WORK),
        _weeks_of(scenario.calendar()),
        weather_over(scenario.blocked, weeks),
        np.indices(sizes).reshape(count, -1).T.copy(),
        wear,
        np.array(hazards),
        alarms,
        output,
        beliefs,
        (beliefs @ wear * (1 - alarms)).sum(axis=-1),
    )


def _weeks_of(calendar: RevenueCalendar) -> Records:
    weeks = np.zeros(len(calendar.revenue) + 1, WEEK)
    weeks["discount"][:-1] = calendar.discounts
    weeks["revenue"][:-1] = calendar.present_revenue
    weeks["remaining"] = np.cumsum(weeks["revenue"][::-1])[::-1]
    weeks["ceiling"][:-1] = weeks["remaining"][1:] / calendar.discounts
    return weeks


def in_cash(plant: Plant, yearly_rate: float = 0.0) -> Plant:
    """The same turbine, which retires when that one does, with its money not discounted, or at another rate."""
    weeks = plant.calendar[:-1]
    calendar = _weeks_of(RevenueCalendar(weeks["revenue"] / weeks["discount"], discounts(yearly_rate, plant.weeks)))
    calendar["ceiling"] = plant.calendar["ceiling"]
    return plant._replace(calendar=calendar)


def quiet_chances(wear: Floats, alarms: Floats, service_weeks: int) -> Floats:
    """The chance of each condition, and of no alarm or failure, by weeks since, component and condition last seen."""
    chances = [np.broadcast_to(np.eye(wear.shape[1]), wear.shape)]
    for _ in range(service_weeks):
        chances.append(chances[-1] @ wear * (1 - alarms))
    return np.array(chances)


def _beliefs(chances: Floats) -> Floats:
    """Where so many quiet weeks cannot be, the belief is the condition last seen."""
    totals = chances.sum(axis=-1, keepdims=True)
    return np.where(totals > 0, chances / np.where(totals > 0, totals, 1), chances[0])


def start_of_life(plant: Plant) -> int:
    return int(plant.parts["start"] @ plant.parts["stride"])


@kernel
def first_repair(plant: Plant) -> int:
    return FIRST_CALL + len(plant.visits)


@kernel
def after(plant: Plant, joint: int, part: int, condition: int) -> int:
    """The joint condition with one component's changed."""
    return joint + (condition - plant.digits[joint, part]) * plant.parts[part].stride


@kernel
def can_repair(plant: Plant, index: int, seen: int, on_site: int) -> bool:
    repair = plant.repairs[index]
    return (repair.visit <= on_site) & (repair.repairable >> plant.digits[seen, repair.part] & 1 == 1)


@kernel
def is_allowed(plant: Plant, action: int, seen: int, on_site: int) -> bool:
    if action < first_repair(plant):
        return action == RUN or action - FIRST_CALL > on_site
    return can_repair(plant, action - first_repair(plant), seen, on_site)


@kernel
def price_of_repair(plant: Plant, index: int, week: int) -> float:
    now = plant.calendar[week]
    repair = plant.repairs[index]
    return now.discount * repair.cost + now.revenue * repair.share


class Aftermath(NamedTuple):
    """What a failure commits to: money for work and lost revenue until the visit is `ready`, which may be the end."""

    paid: float
    lost: float
    visit: int
    ready: int
    retired: bool


@kernel
def aftermath(plant: Plant, index: int, week: int, visit: int, ready: int) -> Aftermath:
    """Of a failure in a week in which this visit, or NO_VISIT, was on its way."""
    failure = plant.failures[index]
    now = plant.calendar[week]
    left = plant.calendar[week + 1].remaining
    price = failure.cost
    reckoned = plant.visits[failure.visit].reckoned
    if failure.visit > visit:
        visit = failure.visit
        price = price + plant.visits[visit].cost
        ready = week + 1 + plant.visits[visit].lead_weeks
    if price + reckoned >= now.ceiling:
        return Aftermath(0.0, left, visit, plant.weeks, True)
    ready = min(max(ready, week + 1 + failure.lead_weeks), plant.weeks)
    lost = now.revenue * failure.share + left - plant.calendar[ready].remaining
    return Aftermath(now.discount * price, lost, visit, ready, False)


def budget_of(scenario: WholeScenario, plant: Plant) -> float:
    """Half of what failures would cost in a week with no maintenance, which is near what good maintenance costs."""
    weekly = 0.0
    for component in scenario.components:
        prices = [each.cost + scenario.visits[scenario.visit_index(each.visit)].cost for each in component.failures]
        weekly += float(failure_shares(component.matrix) @ prices) / (component.mean_life_years * WEEKS_PER_YEAR)
    return max(float(weekly * plant.calendar["discount"][:-1].mean()) / 2, 1.0)


#: A reward of 1 is the budget of so many weeks, about as on the paper's turbine.
UNIT_WEEKS = 10
