"""The planner's decision on the charter and its work list, from futures that begin today."""

import datetime
from functools import partial

import numpy as np

from baselines.kinds.campaign.lives import life_costs
from baselines.kinds.campaign.plan import FAR, gain_of
from baselines.kinds.campaign.policies import CampaignPlanner
from baselines.operating.fleet import Entry, Fleet
from baselines.operating.futures import Actor, Futures, begun, played, streams_of
from baselines.operating.work_list import (
    LIFT,
    RUN_ON,
    CharterAdvice,
    Sampled,
    WorkItem,
    WorkList,
    item_of,
    joint_chances,
    work_for,
)
from baselines.progress import Progress, Threads, cores
from baselines.scoring.estimate import Estimate
from wind_om_env.arrays import Floats, Ints, Record
from wind_om_env.campaign.observation import Outlook
from wind_om_env.campaign.start import start_of
from wind_om_env.campaign.state import NO_CHARTER, Terms, crane_of, terms_of
from wind_om_env.whole.plant import CREW, FIRST_CALL, NO_VISIT

DELAY_WEEKS = 4
#: The next campaign is looked for within so many weeks.
_HORIZON = 104
_FUTURES = 200
#: Each choice is played to the end of the life for about so many turbine-weeks.
_TURBINE_WEEKS = 30_000_000
_BATCHES = 24
_NOT_YET = -1


class _NextCampaign:
    """An actor that notes each future's first campaign."""

    def __init__(self, actor: Actor, lives: int, turbines: int) -> None:
        self._actor = actor
        self.first = np.full(lives, _NOT_YET)
        self.last = np.full(lives, _NOT_YET)
        self.lifted = np.zeros((lives, turbines), bool)

    def __call__(self, outlook: Outlook) -> Ints:
        weeks = outlook.sites["week"]
        hire_from = outlook.sites["hire_from"]
        self.first = np.where(self.first == _NOT_YET, hire_from, self.first)
        is_on_hire = (hire_from == self.first) & (hire_from != NO_CHARTER) & (weeks >= hire_from)
        self.last = np.where(is_on_hire, weeks, self.last)
        self.lifted[is_on_hire] |= outlook.turbines["is_lifted"][is_on_hire]
        return self._actor(outlook)


def campaign_work_list(planner: CampaignPlanner, fleet: Fleet, seed: int, progress: Progress) -> WorkList:
    scenario = planner.scenario
    terms = terms_of(scenario, smooths=True)
    streams = streams_of(seed, _FUTURES)
    coming = _NextCampaign(planner.act, _FUTURES, scenario.turbines)
    end = min(fleet.week + _HORIZON, scenario.weeks)
    played(Futures(terms, fleet.week, end, scenario.routine_stops()), fleet, streams, coming)
    farms = begun(terms, fleet, streams)
    actions = planner.act(Outlook(farms.sites, farms.turbines))
    wants = actions[:, -1].mean() >= 0.5
    if fleet.charter_from is None:
        action = "order" if wants else "wait"
    else:
        action = "ordered" if fleet.charter_from > fleet.week else "keep" if wants else "release"
    charter = CharterAdvice(action, None, None, None, None)
    week = fleet.week
    if (has_one := coming.last != _NOT_YET).mean() >= 0.5:
        early, middle, late = np.percentile(coming.first[has_one], (10, 50, 90), method="nearest").tolist()
        weeks = round(float(np.median((coming.last - coming.first)[has_one]))) + 1
        weeks = min(max(weeks, scenario.farm.minimum_weeks), scenario.weeks - middle)
        days = (fleet.today.day_of(early), fleet.today.day_of(late))
        charter = CharterAdvice(action, fleet.today.day_of(middle), weeks, days, None)
        week = max(week, middle)
    if fleet.charter_from is None:
        charter = charter._replace(cost_of_waiting=cost_of_waiting(planner, terms, fleet, seed, progress))
    start = start_of(terms, scenario.turbines, fleet.options()).turbines[0]
    items = [
        _item(
            planner,
            terms,
            fleet,
            entry,
            start[at],
            week,
            actions[:, at],
            float(coming.lifted[:, at].mean()),
            charter.first_day,
        )
        for at, entry in enumerate(fleet.entries)
    ]
    return WorkList(scenario, fleet, "planner", charter, items)


def cost_of_waiting(planner: CampaignPlanner, terms: Terms, fleet: Fleet, seed: int, progress: Progress) -> Sampled:
    """The planner's next order is placed on time or `DELAY_WEEKS` late, with the same luck. At today's value."""
    scenario = planner.scenario
    start = start_of(terms, scenario.turbines, fleet.options())
    lives = int(np.clip(_TURBINE_WEEKS // (scenario.turbines * (scenario.weeks - fleet.week)), 30, 2000))

    def losses(streams: np.ndarray) -> Floats:
        costs = partial(life_costs, terms, planner.plan, start, streams, np.zeros(len(streams), np.int64))
        return costs(DELAY_WEEKS) - costs(0)

    batches: list[Floats] = []
    with Threads(cores()) as pool:
        for batch in pool.map(losses, np.array_split(streams_of(seed, lives), _BATCHES)):
            batches.append(batch)
            progress(len(batches), _BATCHES)
    estimate = Estimate.of(np.concatenate(batches) / terms.plant.calendar["discount"][fleet.week])
    return Sampled(estimate.mean, estimate.interval)


def _item(
    planner: CampaignPlanner,
    terms: Terms,
    fleet: Fleet,
    entry: Entry,
    turbine: Record,
    week: int,
    actions: Ints,
    chance: float,
    first_day: datetime.date | None,
) -> WorkItem:
    """`week` is the next campaign's first, `actions` are today's in each future, and `chance` that of a lift in it."""
    scenario = planner.scenario
    plant = terms.plant
    crane = crane_of(plant)
    call = int(np.bincount(actions).argmax()) - FIRST_CALL
    if entry.is_unseen or entry.since >= scenario.service_weeks:
        call = CREW
    elif call >= crane:
        call = NO_VISIT
    item = item_of(scenario, plant, fleet, entry, call)
    visit = int(turbine["coming"]) if entry.failures else call
    if not entry.due and (visit == crane or (chance >= 0.5 and not entry.failures and not entry.is_unseen)):
        item = item._replace(action=LIFT)
    if item.action in (LIFT, RUN_ON):
        visit = crane
    week = min(max(week if visit == crane else fleet.week, fleet.week + entry.due), plant.weeks - 1)
    work = [] if visit == NO_VISIT else work_for(scenario, plant, planner.plan.tables[FAR], entry, week, visit)
    gain = gain_of(plant, planner.plan, turbine, week)
    if entry.is_unseen:
        gains = planner.plan.gains.standing if entry.failures else planner.plan.gains.running
        gain = float(joint_chances(plant, entry) @ gains[week])
    gain /= plant.calendar["discount"][fleet.week]
    leads = [
        max(failure.lead_weeks for failure in part.failures)
        for part, repair in scenario.repairs
        if f"{part.name}: {repair.name}" in work
    ]
    if leads and first_day and visit == crane:
        order_by = first_day - datetime.timedelta(weeks=min(max(leads), scenario.weeks))
        item = item._replace(order_by=order_by, order_is_late=order_by < fleet.today.date)
    stands_for_another = entry.failures and visit != crane
    return item._replace(work=[*item.work, *work], gain=None if stands_for_another else float(gain), lift_chance=chance)
