"""A plan's actions in one round."""

from baselines.kinds.campaign.charter_value import is_worth_having
from baselines.kinds.campaign.plan import FAR, NEAR, WANTED, CampaignPlan, enqueue, gain_of
from baselines.kinds.campaign.priced import tabled_action
from wind_om_env.arrays import Ints, Record, Records
from wind_om_env.campaign.dynamics import HIRE
from wind_om_env.campaign.observation import Outlook
from wind_om_env.campaign.state import NO_CHARTER, Terms, awaits_crane, crane_of, may_ask, may_choose
from wind_om_env.model.compiled import kernel, threaded_kernel
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.whole.plant import CREW, FIRST_CALL, RUN, Plant

#: A charter is weighed for the turbines that gain most: so many, or a week's slots.
_MOST_WEIGHED = 100


@threaded_kernel
def act_on_farms(terms: Terms, plan: CampaignPlan, outlook: Outlook, queue: Records, actions: Ints) -> None:
    for lane in range(len(actions)):
        act(terms, plan, outlook.sites[lane], outlook.turbines[lane], queue, actions[lane])


@kernel
def act(terms: Terms, plan: CampaignPlan, site: Record, turbines: Records, queue: Records, actions: Ints) -> None:
    plant = terms.plant
    decisions = plan.tables[_nearness(plant, site, turbines)]
    for index in range(len(turbines)):
        turbine = turbines[index]
        if not turbine.is_deciding:
            actions[index] = RUN
        elif turbine.on_site == crane_of(plant):
            actions[index] = tabled_action(plant, plan.tables[FAR], turbine)
        else:
            actions[index] = tabled_action(plant, decisions, turbine)
    asking = 0
    for index in range(len(turbines) if site.slots else 0):
        turbine = turbines[index]
        if may_ask(site, turbine):
            gain = gain_of(plant, plan, turbine, site.week)
            if plan.margins.are_used:  # A lift is an inspection too, which puts off the crew's.
                inspection = plant.visits[CREW].cost * plant.calendar[site.week].discount
                gain += inspection * turbine.since / plant.service_weeks
            asking = enqueue(queue, asking, site.slots, index, gain, 0)
    for waiter in queue[:asking]:
        actions[waiter.turbine] = FIRST_CALL + crane_of(plant)
    wants = not may_choose(terms.charter, site) or _wants_crane(terms, plan, site, turbines, queue, actions)
    actions[len(turbines)] = HIRE if wants else 0


@kernel
def _nearness(plant: Plant, site: Record, turbines: Records) -> int:
    if site.hire_from != NO_CHARTER and not site.is_released:
        return NEAR
    for turbine in turbines:
        if awaits_crane(plant, turbine, plant.weeks):
            return WANTED
    return FAR


@kernel
def _wants_crane(
    terms: Terms, plan: CampaignPlan, site: Record, turbines: Records, queue: Records, actions: Ints
) -> bool:
    plant = terms.plant
    crane = crane_of(plant)
    is_away = site.hire_from == NO_CHARTER
    first = site.week + (terms.charter.lead_weeks if is_away else 1)
    if first >= plant.weeks:
        return False
    weighs = plan.margins.are_used
    most = max(_MOST_WEIGHED, terms.short.shape[1])
    wanting = 0
    standing = 0
    for index in range(len(turbines)):
        turbine = turbines[index]
        if turbine.is_retired or turbine.on_site == crane or actions[index] == FIRST_CALL + crane:
            continue
        gain = gain_of(plant, plan, turbine, first)
        if weighs:
            ready = max(turbine.ready, first) if turbine.coming == crane else first
            wanting = enqueue(queue, wanting, most, index, gain, ready)
        elif turbine.coming == crane:
            standing += awaits_crane(plant, turbine, first)
        else:
            wanting += gain > 0
    if weighs:
        return is_worth_having(terms, plan.margins, queue[:wanting], first, is_away)
    if not is_away or site.week % WEEKS_PER_YEAR == plan.triggers.week:
        return wanting + standing > 0
    return wanting + standing >= plan.triggers.wanting or standing >= plan.triggers.standing
