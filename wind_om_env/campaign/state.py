"""A campaign as plain arrays, which is what compiled kernels read."""

from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats, Ints, Record, Records
from wind_om_env.model.compiled import kernel, pasted, record_type
from wind_om_env.model.ledger import COST_PARTS
from wind_om_env.scenario.campaign import CampaignScenario, Charter
from wind_om_env.whole import dynamics
from wind_om_env.whole.plant import NO_VISIT, Plant, plant_of
from wind_om_env.whole.smoothing import Means, means_of

NO_CHARTER = -1
#: While a visit is on its way, monitors are not heard.
NOT_LISTENING = -1
CHARTERS = ("away", "ordered", "hired")
AWAY, ORDERED, HIRED = range(len(CHARTERS))

#: `hire_from` is the first week on hire of the charter that is ordered or there. `slots` are those left in this week.
FARM = record_type(
    ("stream", "u8"),
    ("key", "u8"),
    *((name, "i8") for name in ("episodes", "week", "steps", "hire_from", "slots")),
    ("is_first_round", "?"),
    ("is_released", "?"),
)

#: Those of a whole turbine, though its `since` counts on while it waits. A retired one `is_down` for good.
TURBINE = record_type(
    *((name, dynamics.TURBINE[name].str) for name in dynamics.TURBINE.names or ()),
    ("down_from", "i8"),
    # Its own part of what the reward has yet to charge.
    ("charged", "f8"),
    *((name, "?") for name in ("is_deciding", "is_retired", "is_lifted")),
    # What its last week told: a bit for each alarm, or NOT_LISTENING; and any failure.
    ("alarms", "i4"),
    ("failure", "i2"),
)

MONEY = ("cost", *COST_PARTS, "charter_cost", "cash")
EVENTS = (
    *("failures", "corrective_repairs", "preventive_repairs", "inspections", "retired"),
    *("downtime_weeks", "retired_weeks", "campaigns", "hire_weeks", "lifts", "declined", "idle_slots"),
)

#: What a step cost and what happened in it, over the whole farm. These are the keys of `info`.
OUTCOME = record_type(
    *((name, "f8") for name in (*MONEY, "job_weeks", "hours_down")),
    *((name, "i8") for name in (*EVENTS, "week", "weeks", "slots", "charter")),
    ("first_round", "?"),
)

#: What has happened since the last step was reported. The whole turbine's pieces write to its first fields.
BOOKS = record_type(
    *((name, "f8") for name in (*MONEY, "job_weeks", "hours_down", "smoothed")),
    *((name, "i8") for name in (*(each for each in EVENTS if each != "retired"), "retirements", "failure", "alarms")),
    *((name, "?") for name in ("inspected", "repaired", "retired")),
)


#: A component's spares have the places from `first` up to `end` in a farm's `restocked`.
STOCK = record_type(*((name, "i8") for name in ("part", "first", "end", "restock_weeks")))


class Terms(NamedTuple):
    #: Its crane is called for nothing and is ready with the parts, since the charter stands in for all of that.
    plant: Plant
    means: Means
    charter: Charter
    #: By week of the year and slot: the chance that weather leaves fewer.
    short: Floats
    stocks: Records


class Campaign(NamedTuple):
    site: Record
    turbines: Records
    #: By turbine, component and condition. They are kept only while a turbine waits.
    beliefs: Floats
    books: Record
    #: Room for the turbines that want a lift.
    queue: Ints
    #: For each spare, the week from which it is in stock.
    restocked: Ints


class Campaigns(NamedTuple):
    """The same, with a row for each farm."""

    sites: Records
    turbines: Records
    beliefs: Floats
    books: Records
    queue: Ints
    restocked: Ints

    @classmethod
    def of(cls, terms: Terms, count: int, turbines: int) -> "Campaigns":
        beliefs = np.zeros((count, turbines, *terms.plant.output.shape))
        queue = np.zeros(turbines, np.int64)
        restocked = np.zeros((count, terms.stocks["end"].max(initial=0)), np.int64)
        return cls(
            np.zeros(count, FARM),
            np.zeros((count, turbines), TURBINE),
            beliefs,
            np.zeros(count, BOOKS),
            queue,
            restocked,
        )


def terms_of(scenario: CampaignScenario, smooths: bool = False) -> Terms:
    plant = plant_of(scenario)
    plant.visits[-1] = (0, 0, 0, scenario.visits[-1].cost)
    plant.blocked[:, -1] = 0
    stocks = np.zeros(len(scenario.spares), STOCK)
    stocks["part"] = [at for at, each in enumerate(scenario.components) if each.name in scenario.spares]
    stocks["end"] = np.cumsum([each.count for each in scenario.spares.values()])
    stocks["first"][1:] = stocks["end"][:-1]
    stocks["restock_weeks"] = [each.restock_weeks for each in scenario.spares.values()]
    failures = plant.failures
    is_stocked = np.isin(failures["part"], stocks["part"]) & (failures["visit"] == len(plant.visits) - 1)
    failures["lead_without_spare"] = failures["lead_weeks"] * is_stocked
    failures["lead_weeks"] *= ~is_stocked
    # Slots beyond one for each turbine could never be used.
    short = scenario.short[:, : scenario.turbines].copy()
    return Terms(plant, means_of(plant, smooths), scenario.charter, short, stocks)


@pasted
def farm_at(farms: Campaigns, lane: int) -> Campaign:
    return Campaign(
        farms.sites[lane],
        farms.turbines[lane],
        farms.beliefs[lane],
        farms.books[lane],
        farms.queue,
        farms.restocked[lane],
    )


@kernel
def crane_of(plant: Plant) -> int:
    return len(plant.visits) - 1


@kernel
def charter_state(site: Record) -> int:
    if site.hire_from == NO_CHARTER:
        return AWAY
    return ORDERED if site.week < site.hire_from else HIRED


@kernel
def may_choose(charter: Charter, site: Record) -> bool:
    """Whether the charter's action has any effect in this round."""
    is_free = site.hire_from == NO_CHARTER or site.week + 1 >= site.hire_from + charter.minimum_weeks
    return site.is_first_round and is_free


@kernel
def may_ask(site: Record, turbine: Record) -> bool:
    return turbine.is_deciding and turbine.on_site == NO_VISIT and site.is_first_round and site.slots > 0


@kernel
def awaits_crane(plant: Plant, turbine: Record, week: int) -> bool:
    """Whether it stands for the crane, and has its parts by that week."""
    return turbine.coming == crane_of(plant) and turbine.ready <= week and not turbine.is_retired
