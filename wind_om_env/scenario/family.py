"""Several scenarios of the paper's turbine, of which each episode draws one."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.errors import ScenarioError
from wind_om_env.scenario.formats import FORMATS
from wind_om_env.scenario.loading import ScenarioLike, scenario_for
from wind_om_env.scenario.portable import to_portable
from wind_om_env.scenario.scenario import BaseScenario, Scenario, differences
from wind_om_env.tables.text import plural

MAX_MEMBERS = 10_000


class Family(BaseScenario):
    """Scenarios of `WindOM-v0`, of which each episode draws one by its seed. It stands wherever one of them can.

    Only an episode's last `info` gives the index, as `member`. Members have the same weeks, conditions, failure modes
    and actions, seasonal weather, and no monitor or forecast.

    Args:
        scenarios: Built-in names, paths or loaded scenarios, up to 10,000.
        weights: How likely each is. By default all alike.
        shown: If true, the observation ends with a description of the member. If false, the members may differ only
            in their wear, and the belief holds the chance of each member and condition, member by member.

    Examples:
        >>> family = Family([load_scenario(mean_life_years=years) for years in (2, 6)])
        >>> WindOMEnv(family).observation_fields["belief"]
        slice(0, 6, None)
    """

    settings_type = Scenario.settings_type
    marks = ("scenarios",)
    title = "a family"
    env_id = Scenario.env_id
    default = Scenario.default
    is_composite = True

    scenarios: tuple[Scenario, ...]
    weights: Floats
    shown: bool

    def __init__(
        self, scenarios: Iterable[ScenarioLike], weights: Iterable[float] | None = None, shown: bool = False
    ) -> None:
        if isinstance(scenarios, str) or not isinstance(scenarios, Iterable):
            raise ScenarioError(f"a family needs a list of scenarios, not {scenarios!r:.60}")
        given = list(scenarios)
        if not 0 < len(given) <= MAX_MEMBERS:
            raise ScenarioError(f"a family has from 1 to {MAX_MEMBERS:,} members, not {len(given):,}")
        members = tuple(scenario_for(Scenario, each, "a family") for each in given)
        _require_alike(members, shown)
        first = members[0]
        name = f"a {'shown' if shown else 'hidden'} family of {plural(len(members), 'member')}"
        super().__init__(name, (), first.settings, first.climate)
        vars(self).update(scenarios=members, weights=_shares(weights, len(members)), shown=bool(shown))

    def __deepcopy__(self, memo: Any) -> Self:
        """It never changes, and Gymnasium copies an environment's arguments."""
        return self

    @property
    def conditions(self) -> tuple[str, ...]:
        return self.scenarios[0].conditions

    @property
    def actions(self) -> tuple[str, ...]:
        return self.scenarios[0].actions

    @property
    def flat_price(self) -> float | None:
        return None if self.shown and len(self.scenarios) > 1 else self.site.price

    def structure(self) -> dict[str, Any]:
        return self.scenarios[0].structure()

    def numbers(self) -> list[Any]:
        return [[self.shown], self.weights, *(part for each in self.scenarios for part in each.numbers())]

    def to_dict(self) -> dict[str, Any]:
        """Its arguments, as plain data."""
        return {"scenarios": self._portable, "weights": self.weights.tolist(), "shown": self.shown}

    @cached_property
    def _portable(self) -> list[dict[str, Any]]:
        return list(map(to_portable, self.scenarios))


FORMATS.append(Family)


def _shares(weights: Iterable[float] | None, count: int) -> Floats:
    try:
        values = np.ones(count) if weights is None else np.array(list(weights), float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != (count,) or not (np.isfinite(values).all() and values.min() >= 0 and values.sum() > 0):
        raise ScenarioError(f"weights needs {plural(count, 'number')}, none below 0 and not all 0, not {weights!r:.60}")
    return values / values.sum()


def _require_alike(members: tuple[Scenario, ...], shown: bool) -> None:
    first = members[0].structure() | _but_wear(members[0], shown)
    for index, member in enumerate(members):
        if member.weather != "seasonal" or member.monitor or member.forecast_weeks:
            raise ScenarioError(
                f"member {index} has real years, a monitor or a forecast; a family's members may have none of those"
            )
        if found := differences(member.structure() | _but_wear(member, shown), first):
            hint = "" if shown else ". Hidden members differ only in their wear; shown ones in costs and weather too"
            raise ScenarioError(f"member {index} differs from member 0 in: {found}{hint}")


def _but_wear(member: Scenario, shown: bool) -> dict[str, Any]:
    if shown:
        return {"currency": member.currency}
    return {
        "currency": member.currency,
        "inspection_cost": member.inspection_cost,
        "the jobs' costs and weeks": [(job.cost, job.repair_weeks) for job in member.settings.jobs],
        "lead_weeks": [each.lead_weeks for each in member.failures],
        "weather and revenue": member.climate.seasonal.astype(np.float32).tolist(),
    }
