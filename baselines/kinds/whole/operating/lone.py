"""The work list of turbines that each call their own visits. It is that of the exact optimum."""

import numpy as np

from baselines.kinds.whole.operating.fleet import Fleet
from baselines.kinds.whole.operating.work import WorkList, item_of, work_for
from baselines.kinds.whole.planning.optimum import whole_optimum
from baselines.kinds.whole.planning.regret import action_regrets
from baselines.progress import Progress
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.whole.observation import Moments
from wind_om_env.whole.plant import CREW, FIRST_CALL, NO_VISIT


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
        elif entry.since >= scenario.service_weeks:
            visit = CREW
        item = item_of(scenario, plant, fleet, entry, visit)
        week = fleet.week + max(entry.due, scenario.visits[visit].lead_weeks)
        work = [] if visit == NO_VISIT else work_for(scenario, plant, optimum.decisions, entry, week, visit)
        gain = None if entry.failures else float(costs[:-1].min() - costs[-1])
        items.append(item._replace(work=[*item.work, *work], gain=gain))
    return WorkList(scenario, fleet, "dp-optimal", None, items)
