"""The families of the suite's tasks. Like the tasks, they never change."""

from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from wind_om_env.scenario.climate import REVENUE_LOSS, Climate
from wind_om_env.scenario.family import Family
from wind_om_env.scenario.loading import load_scenario, scenario_for
from wind_om_env.scenario.retiming import retimed
from wind_om_env.scenario.scenario import Scenario, with_settings
from wind_om_env.weather.record import WEEKS_PER_YEAR

#: Mean lives in years, with their warnings in weeks.
_WEARS = ((0.75, 10), (2, 70), (6, 20))
_WINDS = ("west-texas", "new-york-bight", "la-haute-borne")
#: Even in the logarithm: the mean life, the warning's share of it, an inspection's cost, and the factors on the
#: price, the failures' costs and the repairs' costs.
_RANGES = np.log([(0.5, 8), (0.1, 0.7), (100, 3000), (0.5, 2), (0.5, 2), (0.5, 2)])
_LONGEST_WARNING = 150


@cache
def adapt_family(is_for_training: bool) -> Family:
    return Family([load_scenario("west-texas", mean_life_years=life, warning_weeks=weeks) for life, weeks in _WEARS])


@cache
def transfer_family(is_for_training: bool) -> Family:
    return drawn_family(2000, seed=0) if is_for_training else drawn_family(100, seed=1)


def drawn_family(count: int, seed: int) -> Family:
    """From the uniform numbers of PCG64, whose stream NumPy keeps the same in all its releases."""
    bits = np.random.PCG64(seed)
    sites = [scenario_for(Scenario, load_scenario("west-texas", site={"wind": wind})) for wind in _WINDS]
    members: list[Scenario] = []
    while len(members) < count:
        site, *shares = bits.random_raw(1 + len(_RANGES)) / 2.0**64
        life, share, *costs = np.exp(_RANGES[:, 0] + shares * np.diff(_RANGES)[:, 0]).tolist()
        warning = min(share * life * WEEKS_PER_YEAR, _LONGEST_WARNING)
        with suppress(ValueError):  # These transitions do not allow every life and warning.
            members.append(_member(sites[int(site * len(sites))], life, warning, *costs))
    return Family(members, shown=True)


def _member(
    base: Scenario, life: float, warning: float, inspection: float, price: float, failures: float, repairs: float
) -> Scenario:
    """Revenue is linear in the price, so the record need not be read again. Its real years are left out."""
    retimed(np.array(base.transitions), life, warning)
    seasonal = base.climate.seasonal.copy()
    seasonal[:, REVENUE_LOSS] *= price
    return with_settings(
        replace(base, climate=Climate(seasonal, (), base.climate.by_year[:0], base.climate.rated_loss * price)),
        mean_life_years=life,
        warning_weeks=warning,
        inspection_cost=inspection,
        site=base.site.model_copy(update={"price": base.site.reference_price * price}),
        failures=tuple(each.model_copy(update={"cost": each.cost * failures}) for each in base.failures),
        repairs=tuple(each.model_copy(update={"cost": each.cost * repairs}) for each in base.repairs),
    )
