"""Campaigns for the tests, and the optimum of a tiny one by brute force."""

import itertools
import json
from functools import cache

import numpy as np
from support import REFERENCE

from wind_om_env import load_scenario

CAMPAIGN = json.loads((REFERENCE / "campaign.json").read_text())
SMALL = REFERENCE / "campaign-small.toml"
RETIRED = ("retired",)


def tiny(seed, turbines=2, weeks=8, **farm):
    """One component that only the crane can mend. The crew comes at once, and there are no alarms."""
    rng = np.random.default_rng(seed)
    wear, sudden, failing = rng.uniform(0.1, 0.5), rng.uniform(0, 0.1), rng.uniform(0.2, 0.7)
    part = {
        "name": "part",
        "conditions": ["sound", "worn"],
        "transitions": [[1 - wear - sudden, wear, sudden], [0, 1 - failing, failing]],
        "failures": [{"name": "failure", "visit": "crane", "cost": rng.uniform(500, 1500), "lead_weeks": seed % 2}],
        "repairs": [{"name": "replace", "visit": "crane", "cost": rng.uniform(50, 300)}],
    }
    terms = {
        "turbines": turbines,
        "mobilisation_cost": rng.uniform(0, 300),
        "weekly_cost": rng.uniform(0, 300),
        "move_cost": rng.uniform(0, 50),
        "minimum_weeks": int(rng.integers(1, 3)),
        "turbines_per_week": int(rng.integers(1, 3)),
    }
    visits = [
        {"name": "crew", "cost": rng.uniform(5, 60), "blocked": [0] * 52},
        {"name": "crane", "cost": 100, "lead_weeks": 1, "blocked": rng.uniform(0, 0.6, 52).tolist()},
    ]
    site = {"revenue_loss": rng.uniform(500, 1500, 52).tolist()}
    return load_scenario(SMALL, weeks=weeks, site=site, visits=visits, components=[part], farm=terms | farm)


def least_cost(scenario):
    """Over every history of a `tiny` farm. A turbine runs with a chance of being worn, stands, or is retired."""
    (part,), (crew, crane), farm, end = scenario.components, scenario.visits, scenario.farm, scenario.weeks
    (failure,), (repair,), matrix = part.failures, part.repairs, np.array(part.transitions)
    worth = [(1 + scenario.discount_rate) ** (-week / 52) for week in range(end)]
    revenue = [worth[week] * scenario.revenue_loss[week] for week in range(end)]

    def mean(branches, then):
        """Each turbine has branches of a chance, a cost and a state."""
        total = 0
        for branch in itertools.product(*branches):
            chances, costs, states = zip(*branch, strict=True)
            if chance := np.prod(chances):
                total += chance * (sum(costs) + then(states))
        return total

    def after_a_week(week, turbine):
        if turbine[0] != "runs":
            return [(1, revenue[week], turbine)]
        sound, worn, failed = np.array([1 - turbine[1], turbine[1]]) @ matrix
        is_given_up = worth[week] * (failure.cost + crane.cost) >= sum(revenue[week + 1 :])
        stands = (failed, worth[week] * failure.cost, ("stands", week, week + 1 + failure.lead_weeks))
        return [
            (1 - failed, 0, ("runs", round(worn / (sound + worn), 12))),
            (failed, 0, RETIRED) if is_given_up else stands,
        ]

    @cache
    def passing(week, turbines, hire_from):
        return mean(
            [after_a_week(week, each) for each in turbines],
            lambda then: value(week + 1, tuple(sorted(then)), hire_from),
        )

    def repairing(week, turbines, lifted, hire_from):
        options = [
            [(0, each), (worth[week] * repair.cost, ("runs", 0))] if is_lifted and each[1] else [(0, each)]
            for each, is_lifted in zip(turbines, lifted, strict=True)
        ]
        return min(
            sum(cost for cost, _ in chosen) + passing(week, tuple(sorted(each for _, each in chosen)), hire_from)
            for chosen in itertools.product(*options)
        )

    def deciding(week, turbines, slots, hire_from):
        served = [at for at, each in enumerate(turbines) if each[0] == "stands" and each[2] <= week][:slots]
        turbines = [("runs", 0) if at in served else each for at, each in enumerate(turbines)]
        choices = [
            ["run", "look", "lift"] if each[0] == "runs" and at not in served else ["run"]
            for at, each in enumerate(turbines)
        ]
        prices = {"look": worth[week] * crew.cost, "lift": worth[week] * farm.move_cost}
        costs = []
        for actions in itertools.product(*choices):
            if actions.count("lift") + len(served) <= slots:
                seen = [
                    [(1, 0, each)]
                    if action == "run"
                    else [(1 - each[1], prices[action], ("runs", 0)), (each[1], prices[action], ("runs", 1))]
                    for each, action in zip(turbines, actions, strict=True)
                ]
                lifted = [action == "lift" for action in actions]
                costs.append(mean(seen, lambda then, lifted=lifted: repairing(week, then, lifted, hire_from)))
        return len(served) * prices["lift"] + min(costs)

    @cache
    def value(week, turbines, hire_from):
        if week == end:
            return 0
        if hire_from is None:
            ordered = worth[week] * farm.mobilisation_cost + deciding(week, turbines, 0, week + 1)
            return min(deciding(week, turbines, 0, None), ordered)
        # Once the shortest hire is over, it no longer matters when it began.
        futures = [-end, None] if week + 1 >= hire_from + farm.minimum_weeks else [hire_from]
        weathers = [(crane.blocked[week], 0), (1 - crane.blocked[week], farm.turbines_per_week)]
        return worth[week] * farm.weekly_cost + sum(
            chance * min(deciding(week, turbines, slots, then) for then in futures) for chance, slots in weathers
        )

    return value(0, (("runs", 0),) * farm.turbines, None)
