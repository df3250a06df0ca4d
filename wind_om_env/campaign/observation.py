"""What an agent sees of a campaign: a row for each turbine, and one for the farm. Neither depends on its size."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from wind_om_env.arrays import Flags, Floats, Ints, Masks, Observations, Record, Records
from wind_om_env.campaign.state import (
    AWAY,
    CHARTERS,
    FARM,
    HIRED,
    NO_CHARTER,
    ORDERED,
    TURBINE,
    Campaign,
    Campaigns,
    Terms,
    charter_state,
    crane_of,
    may_ask,
    may_choose,
    terms_of,
)
from wind_om_env.core.spaces import FarmActions
from wind_om_env.model.compiled import kernel
from wind_om_env.model.fields import CLOCK, fields_of, sizes_of
from wind_om_env.model.label import BELIEF, CAMPAIGN_AGENT, labelled
from wind_om_env.model.observation import CLOCK_SIZE, box_of, checked_rows, read_weeks
from wind_om_env.scenario.campaign import CampaignScenario
from wind_om_env.whole.observation import WholeFormat, write_mask, write_moment
from wind_om_env.whole.plant import FIRST_CALL, NO_VISIT, Plant, first_repair

#: After a whole turbine's observation, a turbine's row has these, and then a 1 for the visit that it waits for.
DECIDING, STANDING, RETIRED, WEEKS_TO_GO, WEEKS_DOWN, FIRST_AWAITED = range(6)
#: After the clock, the farm's row has a 1 for the charter's state, then these, and last any stocks.
FIRST_STATE = CLOCK_SIZE
WEEKS_TO_HIRE, WEEKS_HIRED, RELEASED, FIRST_ROUND, SLOTS, FARM_SIZE = range(FIRST_STATE + 3, FIRST_STATE + 9)
#: So many weeks are shown as a half. Any number then fits between 0 and 1, and can be read back.
_HALF = 13


class Outlook(NamedTuple):
    """Farms as their operators know them. No policy reads the luck or the hidden conditions in these records."""

    sites: Records
    turbines: Records


class CampaignFormat:
    """Translates between farms and their observations."""

    def __init__(self, scenario: CampaignScenario) -> None:
        self.scenario = scenario
        self.single = WholeFormat(scenario)
        self.terms = terms_of(scenario)
        self.turbines = scenario.turbines
        self.actions = self.single.actions
        self.farm_size = FARM_SIZE + len(self.terms.stocks)
        self.row_size = self.single.size + FIRST_AWAITED + len(scenario.visits)

        own = dict.fromkeys(("deciding", "standing", "retired", "weeks_to_go", "weeks_down"), 1)
        charter = dict.fromkeys(("weeks_to_hire", "weeks_hired", "released", "first_round", "slots"), 1)
        self._rows = {
            "farm": fields_of(CLOCK | {"charter": len(CHARTERS), **charter, "stocks": len(self.terms.stocks)}),
            "turbines": fields_of(sizes_of(self.single.fields) | own | {"awaited": len(scenario.visits)}),
        }
        self.fields = {f"{key}.{name}": place for key, row in self._rows.items() for name, place in row.items()}
        self.agent_fields = fields_of(sizes_of(self._rows["turbines"]) | sizes_of(self._rows["farm"], "farm."))

    def space(self) -> spaces.Dict:
        farm, row = (box_of(each).low for each in self._rows.values())
        lows = {"farm": farm, "turbines": np.tile(row, (self.turbines, 1))}
        boxes: dict[str, spaces.Space] = {key: spaces.Box(low, np.ones_like(low)) for key, low in lows.items()}
        return labelled(spaces.Dict(boxes), self.scenario, BELIEF)

    def agent_space(self) -> spaces.Box:
        farm, row = (box_of(each).low for each in self._rows.values())
        low = np.append(row, farm)
        return labelled(spaces.Box(low, np.ones_like(low)), self.scenario, CAMPAIGN_AGENT)

    def agent_observations(self, observations: Mapping[str, Observations]) -> Observations:
        """A row for each turbine and one for the charter, from one observation or a batch."""
        turbines = observations["turbines"]
        rows = np.concatenate([turbines, turbines.mean(axis=-2, keepdims=True).clip(-1, 1)], axis=-2)
        return np.concatenate([rows, observations["farm"][..., None, :].repeat(rows.shape[-2], axis=-2)], axis=-1)

    def action_space(self) -> spaces.MultiDiscrete:
        return FarmActions([*[self.actions] * self.turbines, 2])

    def split(self, rows: Observations) -> dict[str, Observations]:
        """One flat observation or several, as views."""
        turbines = rows[..., self.farm_size :].reshape(*rows.shape[:-1], self.turbines, self.row_size)
        return {"farm": rows[..., : self.farm_size], "turbines": turbines}

    def masks(self, outlook: Outlook) -> Flags:
        """By farm, turbine and action. The charter has a last row, of which only the first two can be true."""
        masks = np.zeros((len(outlook.sites), (self.turbines + 1) * self.actions), np.int8)
        _write_each_mask(self.terms, outlook, masks)
        return masks.view(bool).reshape(len(masks), -1, self.actions)

    def encode(self, outlook: Outlook) -> dict[str, Observations]:
        """An outlook lacks the beliefs of turbines that wait, which are left at 0, and the stocks, left full."""
        rows = np.empty((len(outlook.sites), self.farm_size + self.turbines * self.row_size), np.float32)
        blank = Campaigns.of(self.terms, 1, self.turbines)
        _write_each_farm(self.terms, self.single.clock, self.scenario.farm.turbines_per_week, outlook, blank, rows)
        return self.split(rows)

    def decode(self, observations: Any) -> Outlook:
        farm, rows = self._checked(observations)
        sites = np.zeros(len(farm), FARM)
        sites["week"] = weeks = read_weeks(self.single.clock, farm[:, :CLOCK_SIZE])
        hire_from = weeks + _weeks(farm[:, WEEKS_TO_HIRE]) - _weeks(farm[:, WEEKS_HIRED])
        sites["hire_from"] = np.where(farm[:, FIRST_STATE + AWAY] > 0, NO_CHARTER, hire_from)
        sites["slots"] = np.rint(farm[:, SLOTS] * self.scenario.farm.turbines_per_week)
        sites["is_first_round"] = farm[:, FIRST_ROUND] > 0
        sites["is_released"] = farm[:, RELEASED] > 0

        own, more = np.split(rows.reshape(-1, self.row_size), [self.single.size], axis=1)
        since = self.single.fields["since"]
        own[:, since] = np.minimum(
            own[:, since], 1 - 1 / self.scenario.service_weeks
        )  # Only one that waits is past it.
        turbines = np.zeros(len(own), TURBINE)
        turbines["week"], turbines["seen"], turbines["since"], turbines["on_site"] = self.single.decode(own)
        awaited = more[:, FIRST_AWAITED:]
        turbines["coming"] = np.where(awaited.any(axis=1), awaited.argmax(axis=1), NO_VISIT)
        turbines["ready"] = turbines["week"] + _weeks(more[:, WEEKS_TO_GO])
        turbines["is_deciding"] = more[:, DECIDING] > 0
        turbines["is_retired"] = more[:, RETIRED] > 0
        turbines["is_down"] = more[:, STANDING] + more[:, RETIRED] > 0
        return Outlook(sites, turbines.reshape(len(farm), -1))

    def _checked(self, observations: Any) -> tuple[Floats, Floats]:
        if not isinstance(observations, Mapping) or observations.keys() != {"farm", "turbines"}:
            raise ValueError('an observation of a campaign is a dict of "farm" and "turbines"')
        farm = checked_rows(observations["farm"], self.farm_size)
        rows = np.array(observations["turbines"], np.float64, ndmin=3)
        if rows.shape != (len(farm), self.turbines, self.row_size):
            raise ValueError(
                f"this policy's farm has {self.turbines} turbines of {self.row_size} values each, not shape "
                f"{np.shape(observations['turbines'])}; build the policy and the environment from one scenario"
            )
        if not all(np.abs(each).max() <= 1 for each in (farm, rows)):
            raise ValueError("an observation's values must lie between -1 and 1; is there a wrapper that scales it?")
        return farm, rows


def _weeks(shares: Floats) -> Ints:
    return np.rint(_HALF * shares / np.maximum(1 - shares, 1e-9)).astype(np.int64)


@kernel
def share_of_weeks(weeks: float) -> float:
    return max(weeks, 0) / (max(weeks, 0) + _HALF)


@kernel
def write_farm(terms: Terms, clock: Observations, most_slots: int, farm: Campaign, out: Observations) -> None:
    site = farm.site
    state = charter_state(site)
    for entry in range(CLOCK_SIZE):
        out[entry] = clock[site.week, entry]
    for each in range(len(CHARTERS)):
        out[FIRST_STATE + each] = each == state
    out[WEEKS_TO_HIRE] = share_of_weeks(site.hire_from - site.week) if state == ORDERED else 0.0
    out[WEEKS_HIRED] = share_of_weeks(site.week - site.hire_from) if state == HIRED else 0.0
    out[RELEASED] = site.is_released
    out[FIRST_ROUND] = site.is_first_round
    out[SLOTS] = site.slots / most_slots
    for entry, stock in enumerate(terms.stocks):
        in_stock = 0
        for week in farm.restocked[stock.first : stock.end]:
            in_stock += week <= site.week
        out[FARM_SIZE + entry] = in_stock / (stock.end - stock.first)
    farm_size = FARM_SIZE + len(terms.stocks)
    width = (len(out) - farm_size) // len(farm.turbines)
    for index in range(len(farm.turbines)):
        first = farm_size + index * width
        _write_turbine(terms.plant, clock, farm.turbines[index], farm.beliefs[index], out[first : first + width])


@kernel
def _write_turbine(plant: Plant, clock: Observations, turbine: Record, beliefs: Floats, out: Observations) -> None:
    own = len(out) - FIRST_AWAITED - len(plant.visits)
    since = min(turbine.since, plant.service_weeks)
    write_moment(plant, clock, turbine.week, turbine.seen, since, turbine.on_site, out[:own])
    is_waiting = turbine.coming != NO_VISIT and not turbine.is_retired
    if turbine.coming != NO_VISIT:
        at = 0
        for part in range(len(plant.parts)):
            for condition in range(plant.parts[part].conditions):
                out[at] = beliefs[part, condition]
                at += 1
    more = out[own:]
    more[DECIDING] = turbine.is_deciding
    more[STANDING] = turbine.is_down and is_waiting
    more[RETIRED] = turbine.is_retired
    more[WEEKS_TO_GO] = share_of_weeks(turbine.ready - turbine.week) if is_waiting else 0.0
    more[WEEKS_DOWN] = share_of_weeks(turbine.week - turbine.down_from) if turbine.is_down and is_waiting else 0.0
    for visit in range(len(plant.visits)):
        more[np.uint64(FIRST_AWAITED + visit)] = is_waiting and visit == turbine.coming


@kernel
def write_masks(terms: Terms, site: Record, turbines: Records, out: Masks) -> None:
    """Each turbine's mask, end to end, and then the charter's."""
    plant = terms.plant
    actions = first_repair(plant) + len(plant.repairs)
    for entry in range(len(out)):
        out[entry] = False
    for index in range(len(turbines)):
        turbine = turbines[index]
        first = index * actions
        out[np.uint64(first)] = True
        if turbine.is_deciding:
            write_mask(plant, turbine.seen, turbine.on_site, out[first : first + actions])
        out[np.uint64(first + FIRST_CALL + crane_of(plant))] = may_ask(site, turbine)
    out[len(turbines) * actions] = may_choose(terms.charter, site)
    out[len(turbines) * actions + 1] = True


@kernel
def _write_each_mask(terms: Terms, outlook: Outlook, masks: Masks) -> None:
    for lane in range(len(masks)):
        write_masks(terms, outlook.sites[lane], outlook.turbines[lane], masks[lane])


@kernel
def _write_each_farm(
    terms: Terms, clock: Observations, most_slots: int, outlook: Outlook, blank: Campaigns, rows: Observations
) -> None:
    for lane in range(len(rows)):
        farm = Campaign(
            outlook.sites[lane],
            outlook.turbines[lane],
            blank.beliefs[0],
            blank.books[0],
            blank.queue,
            blank.restocked[0],
        )
        write_farm(terms, clock, most_slots, farm, rows[lane])
