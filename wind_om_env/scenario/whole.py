"""A validated scenario of a whole turbine."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.scenario.money import RevenueCalendar
from wind_om_env.scenario.scenario import BaseScenario, with_settings
from wind_om_env.scenario.settings import Common
from wind_om_env.scenario.whole_settings import Breakdown, Component, Repair, RoutineWork, Visit, WholeSettings
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.weather.weekly import HOURS_PER_WEEK


@dataclass(frozen=True, eq=False)
class WholeScenario(BaseScenario):
    """Components that share a crew and a crane, with their costs and weather. `load_scenario` makes one.

    The keys of its file are attributes. It has those of a `Scenario` too, and `blocked` has a column for each visit.
    """

    settings_type: ClassVar[type[Common]] = WholeSettings
    marks: ClassVar[tuple[str, ...]] = ("components", "visits")
    title = "a whole turbine"
    env_id = "WindOMWhole-v0"
    default = "whole-onshore"

    settings: WholeSettings = field(repr=False)

    @property
    def discount_rate(self) -> float:
        return self.settings.discount_rate

    @property
    def first_year(self) -> int | None:
        return self.settings.first_year

    @property
    def service_weeks(self) -> int:
        return self.settings.service_weeks

    @property
    def visits(self) -> tuple[Visit, ...]:
        return self.settings.visits

    @property
    def components(self) -> tuple[Component, ...]:
        return self.settings.components

    @property
    def failures(self) -> list[tuple[Component, Breakdown]]:
        """In the order that `info["failure"]` counts them."""
        return [(component, each) for component in self.components for each in component.failures]

    @property
    def repairs(self) -> list[tuple[Component, Repair]]:
        """In the order of their actions."""
        return [(component, each) for component in self.components for each in component.repairs]

    @property
    def actions(self) -> tuple[str, ...]:
        calls = (f"call {visit.name}" for visit in self.visits)
        return ("run", *calls, *(f"{component.name}: {repair.name}" for component, repair in self.repairs))

    @property
    def routine(self) -> tuple[RoutineWork, ...]:
        return self.settings.routine

    @property
    def fixed(self) -> dict[str, float]:
        return dict(self.settings.fixed)

    @property
    def fixed_per_year(self) -> float:
        return sum(self.fixed.values())

    def routine_stops(self) -> Floats:
        """For each week of the year, the share of a running turbine's hours that routine work takes."""
        blocked = self.blocked[:, 0]
        waits = HOURS_PER_WEEK * blocked / np.maximum(1 - blocked, 1e-9)
        if self.climate.waits is not None:
            waits = np.where(np.isnan(self.climate.waits), waits, self.climate.waits)
        hours = sum((work.per_year * (work.hours + work.waits * waits) for work in self.routine), 0 * waits)
        return np.minimum(hours / (HOURS_PER_WEEK * WEEKS_PER_YEAR), 1)

    @property
    def revenue_loss(self) -> Floats:
        return super().revenue_loss * (self.site.price != 0)

    @property
    def flat_price(self) -> float | None:
        factors = self._price_factors()
        return None if self.site.price is None or np.ptp(factors) else self.site.reference_price * float(factors[0])

    def calendar(self) -> RevenueCalendar:
        seasonal = super().calendar()
        return seasonal._replace(revenue=seasonal.revenue * self._price_factors())

    def _price_factors(self) -> Floats:
        return self.settings.site.price_factors(self.first_year, self.weeks)

    def observation_scales(self) -> dict[str, float]:
        return {"service_weeks": self.service_weeks}

    def structure(self) -> dict[str, Any]:
        return super().structure() | {
            "conditions": {each.name: each.conditions for each in self.components},
            "failures": [(part.name, each.name, part.index(each.to)) for part, each in self.failures],
            "what repairs need and do": [
                (each.visit, part.repairable(each), part.index(each.to)) for part, each in self.repairs
            ],
        }

    def budget_terms(self) -> Any:
        routine = sorted((work.per_year, work.cost, work.hours, work.waits) for work in self.routine)
        return self.first_year, routine, self.fixed_per_year

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in super().to_dict().items() if value or key not in ("routine", "fixed")}

    def with_component(self, component: Component) -> "WholeScenario":
        """A copy in which this takes the place of the component of its name."""
        return with_settings(
            self, components=tuple(component if each.name == component.name else each for each in self.components)
        )

    def visit_index(self, name: str) -> int:
        return [visit.name for visit in self.visits].index(name)

    def numbers(self) -> list[Any]:
        numbers = [
            [self.weeks, self.discount_rate, self.service_weeks],
            [(visit.cost, visit.lead_weeks, visit.waiting_cost) for visit in self.visits],
            self.climate.seasonal,
        ]
        for part in self.components:
            works = [
                (self.visit_index(each.visit), each.cost, each.hours, part.index(each.to))
                for each in (*part.failures, *part.repairs)
            ]
            numbers += [
                part.matrix,
                part.output or [1] * len(part.conditions),
                works,
                *map(part.repairable, part.repairs),
            ]
            numbers += [[part.index(part.start), part.false_alarms_per_year, *part.detection]]
            numbers += [[failure.lead_weeks for failure in part.failures]]
        factors = self._price_factors()
        return numbers if (factors == 1).all() else [*numbers, factors]
