"""Whole turbines for the tests, and a slow but plain solver that follows every history."""

import itertools
import json
from functools import cache

import numpy as np
from support import REFERENCE

from wind_om_env import load_scenario

WHOLE = json.loads((REFERENCE / "whole.json").read_text())
SMALL = ("whole-small", "whole-odd", "whole-late")


@cache
def whole(name, **overrides):
    return load_scenario(REFERENCE / f"{name}.toml" if name in SMALL else name, **overrides)


class OddWhole:
    """Uses every action, allowed or not, by no sensible rule."""

    def __init__(self, scenario):
        self.count = len(scenario.actions)

    def decide(self, week, seen, since, on_site):
        turn = (week * 5 + seen.sum(axis=1) * 3 + since + 2 * on_site) % (2 * self.count + 1)
        return np.where(turn < self.count, turn, 0)


def cost_over_all_histories(scenario, choose=None):
    """The least cost, or that of `choose(week, seen, since, on_site)`. Beliefs are joint, and kept as dicts."""
    parts, visits, end = scenario.components, scenario.visits, scenario.weeks
    worth = [(1 + scenario.discount_rate) ** (-week / 52) for week in range(end)]
    revenue = [worth[week] * scenario.revenue_loss[week % 52] for week in range(end)]
    matrices = [part.matrix for part in parts]

    def changed(state, at, name):
        return (*state[:at], parts[at].index(name), *state[at + 1 :])

    def run(week, state, visit, ready):
        """The cost of lost output and failures, and the chance of each next state."""
        cost = revenue[week] * (1 - np.prod([(p.output or [1] * 9)[x] for p, x in zip(parts, state, strict=True)]))
        following = {}
        for draws in itertools.product(*(np.flatnonzero(m[x]) for m, x in zip(matrices, state, strict=True))):
            chance = np.prod([m[x, y] for m, x, y in zip(matrices, state, draws, strict=True)])
            failed = [at for at, y in enumerate(draws) if y >= len(parts[at].conditions)]
            if not failed:
                following[draws] = chance
                continue
            failure = parts[failed[0]].failures[draws[failed[0]] - len(parts[failed[0]].conditions)]
            own, price, coming, due = scenario.visit_index(failure.visit), failure.cost, visit, ready
            if own > visit:
                price, coming, due = price + visits[own].cost, own, week + 1 + visits[own].lead_weeks
            if worth[week] * price >= sum(revenue[week + 1 :]):
                cost += chance * sum(revenue[week + 1 :])
            else:
                later = way(
                    week + 1,
                    changed(state, failed[0], failure.to),
                    coming,
                    max(due, week + 1 + failure.lead_weeks),
                    True,
                )
                cost += chance * (worth[week] * price + revenue[week] * failure.hours / 168 + later)
        return cost, following

    @cache
    def way(week, state, visit, ready, is_down):
        if week >= end:
            return 0
        if is_down:
            waiting = revenue[week] + way(week + 1, state, visit, ready, True)
        else:
            waiting, following = run(week, state, visit, ready)
            waiting += sum(chance * way(week + 1, then, visit, ready, False) for then, chance in following.items())
        if week < ready:
            return waiting
        blocked = scenario.blocked[week % 52, visit]
        return blocked * (waiting + worth[week] * visits[visit].waiting_cost) + (1 - blocked) * arrived(
            week, state, visit
        )

    def call(week, belief, visit):
        if week >= end:
            return 0
        ready = week + visits[visit].lead_weeks
        return sum(
            p * (worth[week] * visits[visit].cost + way(week, x, visit, ready, False)) for x, p in belief.items()
        )

    def keep_running(week, seen, since, belief):
        total, quiet, loud = 0, {}, {}
        for state, mass in belief.items():
            cost, following = run(week, state, -1, 0)
            total += mass * cost
            for then, chance in following.items():
                silent = since + 1 < scenario.service_weeks
                for part, last, now in zip(parts, seen, then, strict=True):
                    detection = part.detection[min(now, len(part.detection)) - 1] if now > last else 0
                    silent *= 1 - max(part.false_alarms_per_year / 52, detection)
                quiet[then] = quiet.get(then, 0) + mass * chance * silent
                loud[then] = loud.get(then, 0) + mass * chance * (1 - silent)
        goes_on = since + 1 < scenario.service_weeks
        return total + call(week + 1, loud, 0) + (goes_on and decide(week + 1, seen, since + 1, -1, quiet))

    @cache
    def arrived(week, state, visit):
        return decide(week, state, 0, visit, {state: 1.0})

    def decide(week, seen, since, on_site, belief):
        if week >= end:
            return 0
        options = {0: lambda: keep_running(week, seen, since, belief)}
        options |= {1 + v: lambda v=v: call(week, belief, v) for v in range(on_site + 1, len(visits))}
        for action, (part, repair) in enumerate(scenario.repairs, 1 + len(visits)):
            at = parts.index(part)
            if scenario.visit_index(repair.visit) <= on_site and seen[at] in part.repairable(repair):
                price = worth[week] * repair.cost + revenue[week] * repair.hours / 168
                options[action] = lambda p=price, x=changed(seen, at, repair.to): p + arrived(week, x, on_site)  # noqa: B008
        if choose is None:
            return min(option() for option in options.values())
        return options.get(choose(week, np.array([seen]), since, on_site)[0], options[0])()

    return arrived(0, tuple(part.index(part.start) for part in parts), -1)
