"""What the futures of a case earn and spend: by the year in cash, and over the rest of the life at present value."""

import zlib
from collections.abc import Iterable, Mapping

import numpy as np

from baselines.kinds.whole.doubt import lasting, life_multiples
from baselines.operating.farms import Case, terms_for
from baselines.operating.futures import YEAR, Futures, played
from baselines.progress import Progress, part_of
from baselines.scoring.estimate import Estimate
from wind_om_env.arrays import Floats, Records
from wind_om_env.campaign.start import start_of
from wind_om_env.campaign.state import Terms
from wind_om_env.scenario.money import discounts
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.whole.plant import CREW, in_cash
from wind_om_env.whole.smoothing import mean_price_of_call, means_of

PARTS = ("charter", "visits", "failures", "planned_repairs", "routine", "fixed")
_COUNTS = ("failures", "campaigns", "hire_weeks", "retired")
#: Futures are played in groups. Those of a group share one draw of any fitted lives, so intervals go by groups.
GROUPS = 80
_MOST_IN_A_GROUP = 25
_LEAST_IN_A_GROUP = 3
_TURBINE_WEEKS = 45_000_000
#: For each figure, its value by future and year, and last over all the years.
Figures = dict[str, Floats]
#: For each fitted component, the ends of its life's interval, as multiples of that life.
Doubts = Mapping[str, tuple[float, float]]


def futures_for(turbines: int, weeks: int) -> int:
    return GROUPS * int(np.clip(_TURBINE_WEEKS // (GROUPS * turbines * weeks), _LEAST_IN_A_GROUP, _MOST_IN_A_GROUP))


def mean_of(values: Floats) -> Estimate:
    """Of a value for each future."""
    return Estimate.of(values.reshape(GROUPS, -1).mean(axis=1))


def doubts_of(scenarios: Iterable[WholeScenario]) -> Doubts:
    """The first scenario that has one counts. So a life that was edited in another keeps its doubt."""
    doubts: dict[str, tuple[float, float]] = {}
    for each in (each for scenario in scenarios for each in scenario.components):
        if each.fitted and each.is_fitted:
            shortest, longest = (end / each.mean_life_years for end in each.fitted.interval)
            doubts.setdefault(each.name, (shortest, longest))
    return doubts


def figures_of(case: Case, doubts: Doubts, weeks: int, streams: np.ndarray, progress: Progress) -> Figures:
    """Weeks past the end of the life count for nothing."""
    scenario = case.scenario
    fleet = case.fleet
    end = min(fleet.week + weeks, scenario.weeks)
    years = _played(case, doubts, end, None, streams, progress)
    count = -(-weeks // WEEKS_PER_YEAR)

    def with_total(values: Floats) -> Floats:
        values = np.pad(np.broadcast_to(values, years.shape), ((0, 0), (0, count - years.shape[1])))
        return np.column_stack([values, values.sum(axis=1)])

    own = {key: with_total(years[key]) for key in YEAR.names or ()}
    revenue = scenario.calendar().revenue[fleet.week : end]
    firsts = range(0, len(revenue), WEEKS_PER_YEAR)
    possible = len(fleet.entries) * with_total(np.add.reduceat(revenue, firsts))
    lengths = with_total(np.add.reduceat(np.ones(len(revenue)), firsts))
    routine = _weekly_routine(scenario) * own["running_weeks"]
    fixed = scenario.fixed_per_year * lengths / WEEKS_PER_YEAR
    parts = (
        own["charter_cost"],
        own["inspection_cost"],
        own["corrective_cost"],
        own["preventive_cost"],
        routine,
        fixed,
    )
    spend = np.sum(parts, axis=0)
    lost = own["lost_revenue"] + own["routine_revenue"]
    return {
        "spend": spend,
        "lost_revenue": lost,
        "net_revenue": possible - lost - spend,
        "availability": _share_left(own["stopped_weeks"], len(fleet.entries) * lengths),
        "energy_availability": _share_left(own["stopped_revenue"], possible),
        **{key: own[key] for key in _COUNTS},
        **{f"of {name}": part for name, part in zip(PARTS, parts, strict=True)},
        "of lost revenue": own["routine_revenue"],
    }


def present_values(case: Case, doubts: Doubts, rate: float, streams: np.ndarray, progress: Progress) -> Floats:
    """Each future's net revenue over the rest of the life, discounted to today at a yearly rate.

    Each failure is charged as its risk, as in the expected reward. That keeps the mean, and takes most of the luck out.
    """
    scenario = case.scenario
    week = case.fleet.week
    years = _played(case, doubts, scenario.weeks, rate, streams, progress)
    costs = years["smoothed"] + years["routine_revenue"] + _weekly_routine(scenario) * years["running_weeks"]
    worth = discounts(rate, scenario.weeks)[week:]
    earned = len(case.fleet.entries) * scenario.calendar().revenue[week:] - scenario.fixed_per_year / WEEKS_PER_YEAR
    return (worth @ earned - _committed(case, _terms(scenario, rate)) - costs.sum(axis=1)) / worth[0]


def _committed(case: Case, terms: Terms) -> float:
    """What today's failures and due visits cost on average, which no future has charged as a risk."""
    plant = terms.plant
    turbines = start_of(terms, len(case.fleet.entries), case.fleet.options()).turbines[0]
    down = turbines[turbines["is_down"]]
    remaining = plant.calendar["remaining"]
    standing = remaining[down["week"]] - remaining[down["ready"]] + terms.means.standing[down["ready"], down["coming"]]
    due = (~turbines["is_down"] & (turbines["since"] >= plant.service_weeks)).sum()
    return float(standing.sum() + due * mean_price_of_call(plant, terms.means, CREW, case.fleet.week))


def _played(
    case: Case, doubts: Doubts, end: int, rate: float | None, streams: np.ndarray, progress: Progress
) -> Records:
    """In cash, or with a rate smoothed and discounted. The policy stays as it is, whichever lives are drawn."""
    worlds = _worlds(case.scenario, doubts)
    actor = case.actor()
    years = []
    for at, (world, own) in enumerate(zip(worlds, np.split(streams, len(worlds)), strict=True)):
        futures = Futures(_terms(world, rate), case.fleet.week, end, case.scenario.routine_stops())
        years.append(played(futures, case.fleet, own, actor, part_of(progress, at, 1, len(worlds))))
    return np.concatenate(years)


def _terms(scenario: WholeScenario, rate: float | None) -> Terms:
    terms = terms_for(scenario)
    plant = in_cash(terms.plant, rate or 0)
    return terms._replace(plant=plant, means=terms.means if rate is None else means_of(plant, True))


def _weekly_routine(scenario: WholeScenario) -> float:
    return sum(work.per_year * work.cost for work in scenario.routine) / WEEKS_PER_YEAR


def _share_left(lost: Floats, whole: Floats) -> Floats:
    return np.maximum(1 - np.divide(lost, whole, out=np.ones(lost.shape), where=whole > 0), 0)


def _worlds(scenario: WholeScenario, doubts: Doubts) -> list[WholeScenario]:
    """For each group, a draw of the doubted lives; or with none, the scenario alone."""
    doubted = [each for each in scenario.components if each.name in doubts]
    worlds = [scenario] * (GROUPS if doubted else 1)
    for component in doubted:
        # By its name, a component is drawn alike in two scenarios that are compared.
        order = np.random.default_rng(zlib.crc32(component.name.encode())).permutation(GROUPS)
        multiples = life_multiples(*doubts[component.name], order)
        worlds = [world.with_component(lasting(component, each)) for world, each in zip(worlds, multiples, strict=True)]
    return worlds
