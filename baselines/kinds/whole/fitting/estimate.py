"""One factor on a component's speed of wear, by maximum likelihood, with the interval of the likelihood ratio."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from baselines.fitting.events import LogError
from baselines.kinds.whole.fitting.filtering import NEVER, Chain, Spells, failed
from wind_om_env.scenario.whole_settings import Component

#: Half of the 95% point of χ² with one degree of freedom.
_DROP = 1.920729
_TAIL = 0.025
_LONGEST_YEARS = 1e5
_MOST_TOLD = 5


class Speed(NamedTuple):
    """With no sign of wear the factor stays 1, and its lower end is 0."""

    factor: float
    low: float
    high: float
    #: Whether the list has more failures than the chain can give.
    is_at_limit: bool = False


def possible_spells(source: str, component: Component, spells: Spells, warnings: list[str]) -> Spells:
    """One that ends sooner than the chain can is lengthened. A finding that no time would allow is asked about."""
    soonest = Chain.of(component).soonest()[spells.origins, spells.outcomes]
    if len(wrong := np.flatnonzero((soonest == NEVER) & (spells.outcomes < failed(component)))):
        cases = [
            f"row {spells.rows[at]} finds it {component.conditions[spells.outcomes[at]]}"
            + (f" after row {spells.rows[at - 1]}" if spells.rows[at - 1] else "")
            for at in wrong[:_MOST_TOLD]
        ]
        more = f", and {len(wrong) - _MOST_TOLD:,} more" if len(wrong) > _MOST_TOLD else ""
        raise LogError(
            f"{source}: no wear of {component.name} leads to these findings: {'; '.join(cases)}{more}. If a repair lay "
            f'between, add its row and sort it, as in --sort "CLAUSE -> {component.name}:REPAIR"; if a finding is '
            "wrong, mend it or sort it to ignore"
        )
    least = np.where(soonest == NEVER, 0, soonest) - spells.unseen
    if (is_early := (spells.weeks < least) & (spells.outcomes == failed(component))).any():
        weeks = soonest[is_early].max()
        warnings.append(
            f"{component.name} fails {is_early.sum():,} times within {weeks} weeks of being new, sooner than its chain "
            f"can; those count as at {weeks} weeks. --merge-hours joins repeats"
        )
    return spells._replace(weeks=np.maximum(spells.weeks, least))


def speed_of(component: Component, spells: Spells) -> Speed:
    from scipy.optimize import minimize_scalar

    if not (spells.rows > 0)[spells.outcomes != failed(component)].any():
        # With failures alone, a part is taken as new after each.
        component = component.model_copy(
            update={"failures": tuple(each.model_copy(update={"to": None}) for each in component.failures)}
        )
        spells = spells._replace(origins=0 * spells.origins)
    distinct, counts = np.unique(spells._replace(rows=0 * spells.rows), axis=1, return_counts=True)
    cases = Spells(*distinct)

    def likelihood(log_factor: float) -> float:
        return float(Chain.of(component, math.exp(log_factor)).filtered(cases)[1] @ counts)

    slowest = math.log(component.mean_life_years / _LONGEST_YEARS)
    fastest = -math.log(1 - component.matrix.diagonal().min()) - 1e-6
    if not ((cases.outcomes > cases.origins) & (cases.outcomes <= failed(component))).any():
        return Speed(1.0, 0.0, math.exp(_crossing(likelihood, math.log(_TAIL), slowest, fastest)))
    grid = np.linspace(slowest, fastest, 13)  # The likelihood may have several peaks.
    at = int(np.argmax([likelihood(each) for each in grid]))
    near = (grid[max(at - 1, 0)], grid[min(at + 1, 12)])
    best = minimize_scalar(lambda each: -likelihood(each), bounds=near, options={"xatol": 1e-8}).x
    level = likelihood(best) - _DROP
    low, high = (math.exp(_crossing(likelihood, level, best, end)) for end in (slowest, fastest))
    return Speed(math.exp(best), low, high, best > fastest - 1e-4)


def _crossing(function: Callable[[float], float], level: float, inside: float, outside: float) -> float:
    """Where the function falls to the level, or else the end that is nearest to it."""
    from scipy.optimize import brentq

    if function(inside) <= level:
        return inside
    return outside if function(outside) > level else brentq(lambda each: function(each) - level, inside, outside)
