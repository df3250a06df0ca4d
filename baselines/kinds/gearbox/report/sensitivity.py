"""How a policy's cost and saving move when wear, costs or the price of energy are a quarter higher or lower."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from baselines.agents.adapt_policy import as_agent
from baselines.progress import Progress, unwatched
from baselines.scoring.evaluation import assess
from wind_om_env.scenario.climate import REVENUE_LOSS, Climate
from wind_om_env.scenario.scenario import Scenario, with_settings
from wind_om_env.weather.record import WEEKS_PER_YEAR

FACTORS = {"lower": 0.75, "higher": 1.25}
_EPISODES = 400


def sensitivity(scenario: Scenario, policy: str, baseline: str, progress: Progress = unwatched) -> list[dict[str, Any]]:
    """A row for each thing that may differ. Both policies are planned again for it."""
    rows: list[dict[str, Any]] = []
    changes = {name: (change, FACTORS) for name, change in _CHANGES.items()}
    if (fitted := scenario.settings.fitted) and fitted.holds_for(scenario.mean_life_years):
        ends = (scenario.mean_life_years / end for end in fitted.interval)
        changes = {"fitted": (_faster, dict(zip(FACTORS, ends, strict=False)))} | changes
    for name, (change, factors) in changes.items():
        progress(len(rows), len(changes))
        rows.append({"name": name})
        for side, factor in factors.items():
            own, other = (
                assess(as_agent(each, change(scenario, factor)), _EPISODES).score.cost * WEEKS_PER_YEAR / scenario.weeks
                for each in (policy, baseline)
            )
            rows[-1] |= {f"cost_{side}": own, f"saving_{side}": other - own}
    return rows


def _faster(scenario: Scenario, factor: float) -> Scenario:
    """Every chance of leaving a condition is scaled, as far as it can be."""
    transitions = np.array(scenario.transitions)
    staying = np.eye(len(transitions), transitions.shape[1])
    factors = np.minimum(factor, 1 / np.maximum(1 - transitions.diagonal(), 1e-12))[:, None]
    scaled = np.maximum(staying + factors * (transitions - staying), 0)
    return with_settings(
        scenario, transitions=tuple(map(tuple, scaled.tolist())), mean_life_years=None, warning_weeks=None
    )


def _dearer(scenario: Scenario, factor: float) -> Scenario:
    failures, repairs = (
        tuple(job.model_copy(update={"cost": factor * job.cost}) for job in jobs)
        for jobs in (scenario.failures, scenario.repairs)
    )
    return with_settings(
        scenario, inspection_cost=factor * scenario.inspection_cost, failures=failures, repairs=repairs
    )


def _richer(scenario: Scenario, factor: float) -> Scenario:
    old = scenario.climate
    factors = np.where(np.arange(old.seasonal.shape[1]) == REVENUE_LOSS, factor, 1)
    return replace(
        scenario, climate=Climate(old.seasonal * factors, old.years, old.by_year * factors, old.rated_loss * factor)
    )


_CHANGES: dict[str, Callable[[Scenario, float], Scenario]] = {"wear": _faster, "costs": _dearer, "price": _richer}
