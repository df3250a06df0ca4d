"""The beliefs of an agent that assumes other wear than the true one."""

import numpy as np

from wind_om_env.arrays import Floats, Ints, Observations, Records
from wind_om_env.campaign.observation import write_farm
from wind_om_env.campaign.state import NOT_LISTENING, Campaigns, Terms, farm_at
from wind_om_env.model.compiled import kernel
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.whole.given_beliefs import SAME_BELIEF, quiet_beliefs
from wind_om_env.whole.knowledge import grow_older, hear, note_failure, recall
from wind_om_env.whole.plant import Plant


def first_beliefs(true: Plant, assumed: Plant, turbines: Records, beliefs: Floats) -> Floats:
    """Of one farm at its start. Those that quiet weeks do not explain were given, and are kept."""
    known = (true.digits[turbines["seen"]], turbines["since"])
    is_given = np.abs(beliefs - quiet_beliefs(true, *known)).max(axis=-1, keepdims=True) > SAME_BELIEF
    return np.where(is_given & (turbines["since"] > 0)[:, None, None], beliefs, quiet_beliefs(assumed, *known))


@kernel
def follow(plant: Plant, farms: Campaigns, lanes: Ints, outcomes: Records) -> None:
    """Move every turbine's beliefs through the last step."""
    for lane in lanes:
        for index in range(farms.turbines.shape[1]):
            turbine = farms.turbines[lane, index]
            beliefs = farms.beliefs[lane, index]
            if turbine.since == 0:
                recall(plant, turbine, beliefs)
            elif outcomes[lane].weeks and turbine.failure != NO_FAILURE:
                note_failure(plant, turbine.failure, beliefs)
            elif outcomes[lane].weeks and not turbine.is_down:
                grow_older(plant, beliefs)
                if turbine.alarms != NOT_LISTENING:
                    hear(plant, turbine.seen, turbine.alarms, beliefs)


@kernel
def write_farms(terms: Terms, clock: Observations, most_slots: int, farms: Campaigns, rows: Observations) -> None:
    for lane in range(len(rows)):
        write_farm(terms, clock, most_slots, farm_at(farms, lane), rows[lane])
