"""One round on a farm that shares a crane. Each turbine is stepped by the whole turbine's own pieces.

What a week's start brings, such as the lifts of turbines that stand, is charged with its first round. So all that a
step costs belongs to one week.
"""

import numpy as np

from wind_om_env.arrays import Floats, Ints, Record
from wind_om_env.campaign.state import (
    HIRED,
    NO_CHARTER,
    NOT_LISTENING,
    Campaign,
    Terms,
    awaits_crane,
    charter_state,
    crane_of,
    may_ask,
    may_choose,
)
from wind_om_env.model.compiled import kernel
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.model.ledger import clear_costs, total_cost
from wind_om_env.model.randomness import LIFT_QUEUE, SHARED_WEATHER, draw, subkey
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.whole.dynamics import (
    arrive,
    call_visit,
    do_repair,
    draw_condition,
    pay,
    run_quietly,
    try_arrival,
    wait_a_week,
)
from wind_om_env.whole.knowledge import note_failure, recall
from wind_om_env.whole.plant import CREW, FIRST_CALL, NO_VISIT, RUN, Plant, after, first_repair, is_allowed
from wind_om_env.whole.smoothing import mean_price_of_call

HIRE = 1
#: In place of the week in which a visit is ready: the crew is due, and is called when the week begins.
_UNCALLED = -1


@kernel
def clear_books(books: Record) -> None:
    clear_costs(books)
    books.charter_cost = books.cash = books.job_weeks = books.hours_down = books.smoothed = 0.0
    books.failures = books.corrective_repairs = books.preventive_repairs = books.inspections = books.retirements = 0
    books.downtime_weeks = books.retired_weeks = books.campaigns = books.hire_weeks = 0
    books.lifts = books.declined = books.idle_slots = 0


@kernel
def begin_life(terms: Terms, farm: Campaign, start: Campaign) -> None:
    """The next episode of the farm's stream, from what is known at the start."""
    site = farm.site
    site.key = subkey(site.stream, site.episodes)
    site.episodes += 1
    site.steps = 0
    site.week = start.site.week
    site.hire_from = start.site.hire_from
    for spare in range(len(farm.restocked)):
        farm.restocked[spare] = 0
    for index in range(len(farm.turbines)):
        farm.turbines[index] = start.turbines[index]
        for part in range(farm.beliefs.shape[1]):
            for condition in range(farm.beliefs.shape[2]):
                farm.beliefs[index, part, condition] = start.beliefs[index, part, condition]
    draw_turbines(terms.plant, farm)
    clear_books(farm.books)


@kernel
def draw_turbines(plant: Plant, farm: Campaign) -> None:
    """Give each its luck from the farm's key, and a condition from what is known of it."""
    for index in range(len(farm.turbines)):
        turbine = farm.turbines[index]
        turbine.key = subkey(farm.site.key, index)
        if turbine.coming == NO_VISIT and turbine.since < plant.service_weeks:
            recall(plant, turbine, farm.beliefs[index])
        draw_condition(plant, turbine, farm.beliefs[index])


@kernel
def begin_week(terms: Terms, farm: Campaign) -> None:
    plant = terms.plant
    site = farm.site
    site.is_first_round = True
    site.is_released = False
    site.slots = 0
    if site.week < plant.weeks and charter_state(site) == HIRED:
        weather = draw(site.key, site.week, SHARED_WEATHER)
        for short in terms.short[site.week % WEEKS_PER_YEAR]:
            site.slots += weather >= short
    standing = 0
    for index in range(len(farm.turbines)):
        turbine = farm.turbines[index]
        turbine.is_lifted = False
        if site.week == plant.weeks:
            continue
        if turbine.coming == crane_of(plant):
            if site.slots and awaits_crane(plant, turbine, site.week):
                farm.queue[standing] = index
                standing += 1
        elif turbine.coming == NO_VISIT and turbine.since < plant.service_weeks:
            turbine.is_deciding = True
        else:
            before = charged_in(terms, farm.books)
            if turbine.coming == NO_VISIT or turbine.ready == _UNCALLED:
                _call(plant, CREW, turbine, farm.books)
            turbine.is_deciding = try_arrival(plant, turbine, farm.books)
            turbine.charged += charged_in(terms, farm.books) - before
    _serve(terms, farm, standing)


@kernel
def play_round(terms: Terms, farm: Campaign, actions: Ints) -> bool:
    """Take an action for each turbine, and last the charter's. Returns whether the week has then passed."""
    site = farm.site
    if may_choose(terms.charter, site):
        _charter(terms, farm, actions[len(farm.turbines)])
    asking = 0
    goes_on = False
    for index in range(len(farm.turbines)):
        turbine = farm.turbines[index]
        if not turbine.is_deciding:
            continue
        if actions[index] == FIRST_CALL + crane_of(terms.plant):
            if may_ask(site, turbine):
                farm.queue[asking] = index
                asking += 1
            turbine.is_deciding = False
        elif actions[index] == RUN:
            turbine.is_deciding = False
        else:
            before = charged_in(terms, farm.books)
            turbine.is_deciding = _act(terms, farm, index, actions[index])
            turbine.charged += charged_in(terms, farm.books) - before
            goes_on |= turbine.is_deciding
    farm.books.declined += max(asking - site.slots, 0)
    _serve(terms, farm, asking)
    farm.books.idle_slots += site.slots
    site.is_first_round = False
    site.slots = 0
    if goes_on or asking:
        return False
    _pass_week(terms, farm)
    return True


@kernel
def _charter(terms: Terms, farm: Campaign, action: int) -> None:
    site = farm.site
    if site.hire_from != NO_CHARTER:
        site.is_released = action != HIRE
    elif action == HIRE:
        site.hire_from = site.week + terms.charter.lead_weeks
        farm.books.campaigns += 1
        _pay_charter(terms, farm, terms.charter.mobilisation_cost)


@kernel
def _pay_charter(terms: Terms, farm: Campaign, cash: float) -> None:
    paid = pay(terms.plant, farm.site.week, cash, farm.books)
    farm.books.charter_cost += paid
    farm.books.smoothed += paid


@kernel
def _act(terms: Terms, farm: Campaign, index: int, action: int) -> bool:
    """A repair, or the call of a lighter visit. Returns whether the turbine then decides again."""
    plant = terms.plant
    turbine = farm.turbines[index]
    books = farm.books
    if not is_allowed(plant, action, turbine.seen, turbine.on_site):
        return False
    if action >= first_repair(plant):
        books.smoothed += do_repair(plant, action - first_repair(plant), turbine, books)
        books.job_weeks += plant.repairs[action - first_repair(plant)].share
        books.preventive_repairs += 1
        return True
    recall(plant, turbine, farm.beliefs[index])
    books.smoothed += mean_price_of_call(plant, terms.means, action - FIRST_CALL, turbine.week)
    _call(plant, action - FIRST_CALL, turbine, books)
    return try_arrival(plant, turbine, books)


@kernel
def _call(plant: Plant, visit: int, turbine: Record, books: Record) -> None:
    call_visit(plant, visit, turbine, books)
    books.inspections += visit == CREW


@kernel
def _serve(terms: Terms, farm: Campaign, waiting: int) -> None:
    """Give the slots to the turbines in the queue: those that stand by how long, and those that ask by lot."""
    for _ in range(min(waiting, farm.site.slots)):
        first = 0
        least = np.inf
        for index in farm.queue[:waiting]:
            turbine = farm.turbines[index]
            if not turbine.is_lifted:
                rank = turbine.down_from if turbine.is_down else draw(turbine.key, turbine.week, LIFT_QUEUE)
                if rank < least:
                    first = index
                    least = rank
        turbine = farm.turbines[first]
        arrive(crane_of(terms.plant), turbine)
        turbine.is_deciding = turbine.is_lifted = True
        farm.site.slots -= 1
        farm.books.lifts += 1
        _pay_charter(terms, farm, terms.charter.move_cost)


@kernel
def _pass_week(terms: Terms, farm: Campaign) -> None:
    site = farm.site
    for index in range(len(farm.turbines)):
        before = charged_in(terms, farm.books)
        if _pass_turbines_week(terms, farm.turbines[index], farm.beliefs[index], farm.books):
            _take_spare(terms, farm, farm.turbines[index])
        farm.turbines[index].charged += charged_in(terms, farm.books) - before
    if charter_state(site) == HIRED:
        farm.books.hire_weeks += 1
        _pay_charter(terms, farm, terms.charter.weekly_cost)
        if site.is_released:
            site.hire_from = NO_CHARTER
    site.week += 1


@kernel
def _pass_turbines_week(terms: Terms, turbine: Record, beliefs: Floats, books: Record) -> bool:
    """Returns whether it has failed."""
    plant = terms.plant
    was_down = turbine.is_down
    was_quiet = turbine.coming == NO_VISIT
    since = turbine.since
    turbine.alarms = 0 if was_quiet else NOT_LISTENING
    turbine.failure = NO_FAILURE
    if was_quiet:
        smoothed, due = run_quietly(plant, terms.means, turbine, beliefs, books)
        if due != NO_VISIT:
            turbine.alarms = books.alarms
            turbine.coming = due
            turbine.ready = _UNCALLED
    else:
        # A failure's risk was charged up to the week in which its parts come. The wait for the crane is the policy's.
        is_overdue = awaits_crane(plant, turbine, turbine.week)
        smoothed = plant.calendar[turbine.week].revenue if is_overdue else 0.0
        smoothed += wait_a_week(plant, terms.means, turbine, beliefs, books)
        books.downtime_weeks -= turbine.is_retired
        books.retired_weeks += turbine.is_retired
    books.smoothed += smoothed
    if turbine.is_down and not was_down:
        if was_quiet:
            recall(plant, turbine, beliefs)
        _note_failure(plant, turbine, beliefs, books)
    turbine.since = since + 1
    return turbine.is_down and not was_down


@kernel
def _take_spare(terms: Terms, farm: Campaign, turbine: Record) -> None:
    """For a turbine that has just failed. Where its component's stock is empty, it waits for its own parts."""
    plant = terms.plant
    failure = plant.failures[farm.books.failure]
    for stock in terms.stocks:
        if stock.part != failure.part or failure.visit != crane_of(plant) or turbine.is_retired:
            continue
        for spare in range(stock.first, stock.end):
            if farm.restocked[spare] < turbine.week:
                farm.restocked[spare] = turbine.week + stock.restock_weeks
                return
        turbine.ready = min(turbine.week + failure.lead_without_spare, plant.weeks)
        farm.books.smoothed += plant.calendar[turbine.week].remaining - plant.calendar[turbine.ready].remaining


@kernel
def _note_failure(plant: Plant, turbine: Record, beliefs: Floats, books: Record) -> None:
    failure = plant.failures[books.failure]
    note_failure(plant, books.failure, beliefs)
    turbine.seen = after(plant, turbine.seen, failure.part, failure.to)
    turbine.failure = books.failure
    turbine.down_from = turbine.week
    turbine.is_retired = books.retired
    books.failures += 1
    if books.retired:
        books.retirements += 1
    else:
        books.corrective_repairs += 1
        books.job_weeks += failure.share


@kernel
def cost_in(books: Record) -> float:
    return total_cost(books) + books.charter_cost


@kernel
def charged_in(terms: Terms, books: Record) -> float:
    """What the reward charges."""
    return books.smoothed if terms.means.are_wanted else cost_in(books)
