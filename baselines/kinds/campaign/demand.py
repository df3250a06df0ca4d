"""Lives of the priced turbine, which show in which weeks it takes the crane."""

import numpy as np

from baselines.kinds.campaign.priced import WORD, Offers, Priced, tabled_action
from wind_om_env.arrays import Floats, Record, Records
from wind_om_env.campaign.state import Terms, crane_of
from wind_om_env.model.compiled import kernel, threaded_kernel
from wind_om_env.model.ledger import total_cost
from wind_om_env.model.randomness import LIFT_QUEUE, draw
from wind_om_env.whole.dynamics import (
    OUTCOME,
    TURBINE,
    arrive,
    call_visit,
    do_repair,
    run_quietly,
    try_arrival,
    wait_a_week,
)
from wind_om_env.whole.knowledge import recall
from wind_om_env.whole.plant import FIRST_CALL, NO_VISIT, RUN, Plant, first_repair, start_of_life


def play_priced(terms: Terms, offers: Offers, priced: Priced, lives: range) -> tuple[Floats, Floats]:
    """The cost of each of these lives, and the share of them that take the crane in each week."""
    costs = np.zeros(len(lives))
    lifts = np.zeros(terms.plant.weeks)
    turbines = np.zeros(len(lives), TURBINE)
    turbines["key"] = np.random.default_rng(lives.start).integers(2**64, size=len(lives), dtype=np.uint64)
    turbines["seen"] = turbines["condition"] = start_of_life(terms.plant)
    turbines["on_site"] = turbines["coming"] = NO_VISIT
    beliefs = np.zeros(terms.plant.output.shape)
    _play(terms, offers, priced, turbines, beliefs, np.zeros(len(lives), OUTCOME), costs, lifts)
    return costs, lifts / len(lives)


@threaded_kernel
def _play(
    terms: Terms,
    offers: Offers,
    priced: Priced,
    turbines: Records,
    beliefs: Floats,
    outcomes: Records,
    costs: Floats,
    lifts: Floats,
) -> None:
    plant = terms.plant
    for life in range(len(turbines)):
        turbine = turbines[life]
        outcome = outcomes[life]
        while turbine.week < plant.weeks:
            if _takes_offer(plant, offers, priced, turbine):
                arrive(crane_of(plant), turbine)
                costs[life] += offers.prices[turbine.week]
                lifts[turbine.week] += 1
            elif turbine.coming != NO_VISIT:
                if turbine.coming == crane_of(plant) or not try_arrival(plant, turbine, outcome):
                    wait_a_week(plant, terms.means, turbine, beliefs, outcome)
            else:
                action = tabled_action(plant, priced.decisions, turbine)
                if action >= first_repair(plant):
                    do_repair(plant, action - first_repair(plant), turbine, outcome)
                    continue
                visit = action - FIRST_CALL
                recall(plant, turbine, beliefs)
                if action == RUN:
                    visit = run_quietly(plant, terms.means, turbine, beliefs, outcome)[1]
                if visit != NO_VISIT:
                    call_visit(plant, visit, turbine, outcome)
        costs[life] += total_cost(outcome)


@kernel
def _takes_offer(plant: Plant, offers: Offers, priced: Priced, turbine: Record) -> bool:
    week = turbine.week
    if turbine.coming == crane_of(plant):
        wants = turbine.ready <= week and priced.gains.standing[week, turbine.condition] > offers.prices[week]
    elif turbine.coming != NO_VISIT or turbine.on_site != NO_VISIT:
        wants = False
    elif turbine.since == 0:
        wants = priced.gains.running[week, turbine.seen] > offers.prices[week]
    else:
        bits = priced.takes[turbine.since // WORD, turbine.seen, week - turbine.since]
        wants = bits >> turbine.since % WORD & 1 == 1
    return wants and draw(turbine.key, week, LIFT_QUEUE) < offers.chances[week]
