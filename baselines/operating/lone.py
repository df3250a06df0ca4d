"""Turbines that each call their own visits. Their work list is that of the exact optimum.

Their futures are stepped as a campaign whose shared crane is one more visit, which nothing needs.
"""

import numpy as np

from baselines.kinds.whole.planning.optimum import whole_optimum
from baselines.kinds.whole.planning.regret import action_regrets
from baselines.operating.fleet import Fleet
from baselines.operating.futures import Actor
from baselines.operating.work_list import WorkList, item_of, joint_chances, work_for
from baselines.problem.policy import BuiltIn
from baselines.progress import Progress
from wind_om_env.arrays import Ints
from wind_om_env.campaign.observation import Outlook
from wind_om_env.campaign.state import STOCK, Terms
from wind_om_env.scenario.campaign import Charter
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.whole.observation import Moments
from wind_om_env.whole.plant import CREW, FIRST_CALL, NO_VISIT, RUN, Plant, first_repair, plant_of
from wind_om_env.whole.smoothing import means_of


def lone_work_list(scenario: WholeScenario, fleet: Fleet, progress: Progress) -> WorkList:
    optimum = whole_optimum(scenario, progress)
    plant = optimum.plant
    heaviest = len(plant.visits) - 1
    items = []
    for entry in fleet.entries:
        since = min(entry.since, scenario.service_weeks - 1)
        moment = Moments(*np.array([[fleet.week], [plant.parts["stride"] @ entry.seen], [since], [NO_VISIT]]))
        costs = action_regrets(optimum, moment)[0, : FIRST_CALL + heaviest + 1] / plant.calendar["discount"][fleet.week]
        visit = int(costs.argmin()) - FIRST_CALL
        if entry.failures:
            visit = scenario.visit_index(scenario.failures[entry.failures[0]][1].visit)
        elif entry.is_unseen or entry.since >= scenario.service_weeks:
            visit = CREW
        item = item_of(scenario, plant, fleet, entry, visit)
        week = fleet.week + max(entry.due, scenario.visits[visit].lead_weeks)
        work = [] if visit == NO_VISIT else work_for(scenario, plant, optimum.decisions, entry, week, visit)
        gain = None if entry.failures else float(costs[:-1].min() - costs[-1])
        if item.is_first_visit:
            beyond_crew = (
                joint_chances(plant, entry) @ optimum.values.extra[:, heaviest, fleet.week] if heaviest else 0.0
            )
            gain = -float(beyond_crew / plant.calendar["discount"][fleet.week])
        items.append(item._replace(work=[*item.work, *work], gain=gain))
    return WorkList(scenario, fleet, "dp-optimal", None, items)


def lone_terms(scenario: WholeScenario) -> Terms:
    plant = plant_of(scenario)
    visits = np.zeros(len(plant.visits) + 1, plant.visits.dtype)
    visits[:-1] = plant.visits
    plant = plant._replace(visits=visits, blocked=np.pad(plant.blocked, ((0, 0), (0, 1))))
    return Terms(
        plant, means_of(plant, False), Charter(0.0, 0.0, 0.0, 1, 1), np.ones((WEEKS_PER_YEAR, 1)), np.zeros(0, STOCK)
    )


def lone_actor(policy: BuiltIn, plant: Plant) -> Actor:
    """A whole turbine's policy for each turbine. Its repairs are numbered past the visit that nothing needs."""
    repairs_from = first_repair(plant) - 1

    def act(outlook: Outlook) -> Ints:
        turbines = outlook.turbines
        actions = np.full((len(turbines), turbines.shape[1] + 1), RUN)
        deciding = turbines["is_deciding"]
        if deciding.any():
            own = policy.act(Moments._make(turbines[key][deciding] for key in ("week", "seen", "since", "on_site")))
            actions[:, :-1][deciding] = own + (own >= repairs_from)
        return actions

    return act
