"""What each action costs on a whole turbine, if the optimum is followed from then on.

Between visits the costs are worked out again along the path from the conditions last seen. A lane keeps its path, so
that this is done once for each visit and not once a week.
"""

from typing import Any, NamedTuple

import numpy as np

from baselines.kinds.whole.planning.backward import Values
from baselines.kinds.whole.planning.joint import fill
from baselines.kinds.whole.planning.optimum import WholeOptimum, whole_optimum
from baselines.problem.accounts import Accounts, cheapest, enter
from wind_om_env.arrays import Flags, Floats, Ints, Records
from wind_om_env.model.compiled import kernel, pinned
from wind_om_env.whole.lanes import WholeLanes, WholeRules, has_ended
from wind_om_env.whole.observation import Moments
from wind_om_env.whole.plant import CREW, FIRST_CALL, RUN, Plant, after, can_repair, first_repair, price_of_repair

_MOST_SHARED = 65_536
_SCATTER = 2_654_435_761


class Paths(NamedTuple):
    #: The first places are the lanes' own. The others keep recent paths for all, since many lanes see the same.
    lanes: int
    #: For each place: the week and joint condition that its path began in, as one number.
    keys: Ints
    #: By place, then running or a heavier call, then quiet weeks: the cost beyond that of calling the crew.
    extra: Floats
    #: The beliefs with the weeks since innermost, and the chance of one more quiet week likewise.
    beliefs: Floats
    quiet: Floats
    #: Room for products of beliefs, by component and weeks since.
    weights: Floats

    @classmethod
    def of(cls, plant: Plant, lanes: int) -> "Paths":
        weeks = plant.service_weeks
        beliefs, quiet = (np.ascontiguousarray(np.moveaxis(each, 0, -1)) for each in (plant.beliefs, plant.quiet))
        places = lanes + min(64 * lanes, _MOST_SHARED)
        return cls(
            lanes,
            np.full(places, -1),
            np.zeros((places, len(plant.visits), weeks)),
            beliefs,
            quiet,
            np.ones((len(plant.parts) + 1, weeks)),
        )


def action_costs(optimum: WholeOptimum, moments: Moments) -> Floats:
    """By moment and action. An action that is not allowed has the cost of running."""
    crew = np.empty(len(moments.weeks))
    _write_costs_of_crew(optimum.plant, optimum.values, moments, crew)
    return crew[:, None] + _beyond_crew(optimum, moments)


def action_regrets(optimum: WholeOptimum, moments: Moments) -> Floats:
    costs = _beyond_crew(optimum, moments)
    return costs - costs.min(axis=1, keepdims=True)


def _beyond_crew(optimum: WholeOptimum, moments: Moments) -> Floats:
    plant = optimum.plant
    costs = np.empty((len(moments.weeks), FIRST_CALL + len(plant.visits) + len(plant.repairs)))
    _write_each(plant, optimum.values, Paths.of(plant, 1), moments, costs)
    return costs


class WholeRegrets(Accounts):
    """Watches some lanes, and charges each step its regret."""

    def __init__(self, lanes: WholeLanes) -> None:
        super().__init__(lanes.count)
        self._task = lanes.task
        self._turbines = lanes.turbines
        self._values = whole_optimum(lanes.scenario).values
        self._paths = Paths.of(lanes.task.plant, lanes.count)
        self._costs = np.zeros(lanes.last_action + 1)

    def before_step(self, actions: Ints) -> None:
        self.regrets = np.empty(len(actions))
        books = (self.accounts, self.planned, self._costs, actions, self.regrets)
        arguments: Any = (self._task, self._turbines, self._values, self._paths, *books)
        self._charge = self._charge or pinned(_charge, *arguments)
        self._charge(*arguments)


@kernel
def _write_each(plant: Plant, values: Values, paths: Paths, moments: Moments, costs: Floats) -> None:
    weeks, seen, since, on_site = moments
    for row in range(len(costs)):
        _write_costs(plant, values, paths, 0, weeks[row], seen[row], since[row], on_site[row], costs[row])


@kernel
def _write_costs_of_crew(plant: Plant, values: Values, moments: Moments, costs: Floats) -> None:
    for row in range(len(costs)):
        costs[row] = _mean_cost_of_crew(plant, values, moments.weeks[row], moments.seen[row], moments.since[row])


@kernel
def _charge(
    task: WholeRules,
    turbines: Records,
    values: Values,
    paths: Paths,
    accounts: Records,
    planned: Flags,
    costs: Floats,
    actions: Ints,
    regrets: Floats,
) -> None:
    for lane in range(len(actions)):
        turbine = turbines[lane]
        account = accounts[lane]
        regrets[lane] = 0.0
        if planned[lane] and not has_ended(task, turbine):
            week = turbine.week
            seen = turbine.seen
            since = turbine.since
            is_first = turbine.steps == 0 or not account.is_open
            _write_costs(task.plant, values, paths, lane, week, seen, since, turbine.on_site, costs)
            account.best = cheapest(costs)
            base = _mean_cost_of_crew(task.plant, values, week, seen, since) if is_first else 0.0
            regrets[lane] = enter(account, base + costs[actions[lane]], base + costs[account.best], is_first)


@kernel
def _mean_cost_of_crew(plant: Plant, values: Values, week: int, seen: int, since: int) -> float:
    total = 0.0
    for joint in range(len(plant.digits)):
        chance = 1.0
        for part in range(len(plant.parts)):
            chance *= plant.beliefs[since, part, plant.digits[seen, part], plant.digits[joint, part]]
        total += chance * values.crew[week, joint]
    return total


@kernel
def _write_costs(
    plant: Plant,
    values: Values,
    paths: Paths,
    place: int,
    week: int,
    seen: int,
    since: int,
    on_site: int,
    costs: Floats,
) -> None:
    """Each action's cost beyond that of calling the crew."""
    if since > 0:
        key = (week - since + plant.service_weeks) * len(plant.digits) + seen
        if paths.keys[place] != key:
            shared = paths.lanes + (key * _SCATTER >> 16) % (len(paths.keys) - paths.lanes)
            if paths.keys[shared] != key:
                _trace(plant, values, paths, week - since, seen, paths.extra[shared])
            paths.keys[place] = paths.keys[shared] = key
            for visit in range(len(plant.visits)):
                for quiet in range(plant.service_weeks):
                    paths.extra[place, visit, quiet] = paths.extra[shared, visit, quiet]
        fill(costs, paths.extra[place, 0, since])
    else:
        fill(costs, values.running[week, seen] - values.crew[week, seen])
    for visit in range(on_site + 1, len(plant.visits)):
        extra = paths.extra[place, visit, since] if since else values.extra[seen, visit, week]
        costs[FIRST_CALL + visit] = 0.0 if visit == CREW else extra
    for index in range(len(plant.repairs) * (on_site >= CREW)):
        if can_repair(plant, index, seen, on_site):
            then = values.arrived[week, on_site, after(plant, seen, plant.repairs[index].part, plant.repairs[index].to)]
            costs[first_repair(plant) + index] = price_of_repair(plant, index, week) + then - values.crew[week, seen]


@kernel
def _trace(plant: Plant, values: Values, paths: Paths, origin: int, seen: int, extra: Floats) -> None:
    """A reset can claim a visit from before week 0, so the path starts no earlier than that."""
    first = max(-origin, 0)
    parts = len(plant.parts)
    weights = paths.weights
    before = 0
    length = plant.service_weeks - first
    for visit in range(len(extra)):
        fill(extra[visit], 0.0)
    joint = seen
    while joint >= 0:
        for part in range(before, parts):  # Only the components from the one that moved have changed.
            belief = paths.beliefs[part, plant.digits[seen, part], plant.digits[joint, part]]
            old = weights[part]
            new = weights[part + 1]
            for since in range(len(new)):
                new[since] = old[since] * belief[since]
        for visit in range(len(extra)):
            total = extra[visit, first:]
            chances = weights[parts, first:]
            own = values.extra[joint, visit, origin + first :]
            for since in range(length):
                total[since] += chances[since] * own[since]
        joint, before = _next_possible(plant, seen, joint)
    later = 0.0
    for since in range(plant.service_weeks - 1, first - 1, -1):
        for part in range(parts):
            later *= paths.quiet[part, plant.digits[seen, part], since]
        extra[RUN, since] += later
        later = 0.0
        for visit in range(len(extra)):
            later = min(later, extra[visit, since])


@kernel
def _next_possible(plant: Plant, seen: int, joint: int) -> tuple[int, int]:
    """The next joint condition that is nowhere better than the one seen, or −1; and the component that moved on."""
    for part in range(len(plant.parts) - 1, -1, -1):
        if plant.digits[joint, part] + 1 < plant.parts[part].conditions:
            return joint + plant.parts[part].stride, part
        joint = after(plant, joint, part, plant.digits[seen, part])
    return -1, 0
