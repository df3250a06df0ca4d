"""A campaign's scenario: a whole turbine's file with a `[farm]` table. The heaviest visit is the shared crane."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from wind_om_env.arrays import Floats
from wind_om_env.errors import ScenarioError, unknown
from wind_om_env.scenario.climate import FIRST_JOB
from wind_om_env.scenario.settings import MAX_WEEKS, Delay, Dollars, Keys, Name
from wind_om_env.scenario.slips import out_of_proportion
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Visit, WholeSettings
from wind_om_env.weather.weekly import HOURS_PER_WEEK

MAX_TURBINES = 1000
MAX_SPARES = 10_000
_Count = Annotated[int, Field(strict=True, ge=1, le=MAX_TURBINES)]


class Spares(Keys):
    """A stock of one component, in a table such as `[farm.spares.gearbox]`.

    A failure that needs the crane takes one if it is in stock, and then waits for no parts.

    Attributes:
        count: How many are in stock at week 0, or on the day of a register. With 0, the table does nothing.
        restock_weeks: From the week after a failure that took one, until another is in stock.
        yearly_cost: For each of `count`: capital and storage. It counts only in budgets.
    """

    count: Annotated[int, Field(strict=True, ge=0, le=MAX_SPARES)]
    restock_weeks: Delay
    yearly_cost: Dollars = 0.0


class FarmKeys(Keys):
    """The farm, and the terms on which it charters the last of the visits, its crane.

    Attributes:
        turbines: They are alike, and wear independently.
        mobilisation_cost: Paid for each order. By default the crane's `cost` less `weekly_cost`, and at least 0.
        weekly_cost: Paid for each week on hire, whatever the weather. By default the crane's `waiting_cost`.
        minimum_weeks: The shortest hire.
        turbines_per_week: The most that the crane can serve in a week.
        move_cost: Paid for each turbine that it serves.
    """

    turbines: _Count
    mobilisation_cost: Dollars | None = None
    weekly_cost: Dollars | None = None
    minimum_weeks: Annotated[int, Field(strict=True, ge=1, le=MAX_WEEKS)] = 1
    turbines_per_week: _Count = 1
    move_cost: Dollars = 0.0
    spares: dict[Name, Spares] | None = None


class _Slot(Visit):
    """The crane's second window of a week, or a later one."""

    number: int

    @property
    def windows(self) -> int:
        return self.number


class CampaignSettings(WholeSettings):
    """A farm with campaigns: a whole turbine's file with a `[farm]`, and at least two visits."""

    farm: FarmKeys

    tables = ("site", "fixed", "farm")

    @property
    def jobs(self) -> tuple[Visit, ...]:
        crane = self.visits[-1]
        if crane.blocked is not None:
            return self.visits
        most = min(self.farm.turbines_per_week, math.ceil(HOURS_PER_WEEK / crane.window_hours))
        return (*self.visits, *(_Slot(**crane.model_dump(), number=number) for number in range(2, most + 1)))

    def doubts(self) -> list[str]:
        crane = self.visits[-1]
        doubts = super().doubts()
        for key, amount in self.farm.model_dump(
            include={"mobilisation_cost", "weekly_cost"}, exclude_none=True
        ).items():
            doubts += out_of_proportion(f"farm.{key}", amount, f'a call of "{crane.name}"', crane.cost)
        return doubts

    @model_validator(mode="after")
    def _has_a_crane(self) -> Self:
        if len(self.visits) < 2:
            raise ValueError("[farm] shares the last of the visits as its crane, so visits needs a crew before it")
        components = {each.name: each for each in self.components}
        for name in self.farm.spares or ():
            if name not in components:
                raise ValueError(f"farm.spares has an {unknown('component', name, components)}")
            if all(failure.visit != self.visits[-1].name for failure in components[name].failures):
                raise ValueError(
                    f'farm.spares.{name} would go unused: none of its failures needs "{self.visits[-1].name}"'
                )
        return self


class Charter(NamedTuple):
    """The terms on which a farm hires its crane."""

    mobilisation_cost: float
    weekly_cost: float
    move_cost: float
    #: From an order to the first week on hire.
    lead_weeks: int
    minimum_weeks: int


@dataclass(frozen=True, eq=False)
class CampaignScenario(WholeScenario):
    """A farm of whole turbines that share a chartered crane. `load_scenario` makes one."""

    settings_type = CampaignSettings
    marks = ("farm",)
    title = "a farm with campaigns"
    env_id = "WindOMCampaign-v0"
    default = "campaign-offshore"

    settings: CampaignSettings = field(repr=False)

    def __post_init__(self) -> None:
        if (self.short[:, 0] >= 1).all():
            raise ScenarioError(
                f'the crane, "{self.visits[-1].name}", can never work: weather blocks it in every week. Check its '
                "max_wind, max_wave and window_hours, or its blocked values"
            )

    @property
    def farm(self) -> FarmKeys:
        """As the file gives it. `charter` has the defaults filled in."""
        return self.settings.farm

    @property
    def turbines(self) -> int:
        return self.farm.turbines

    @property
    def spares(self) -> dict[str, Spares]:
        """The stocks that are not empty, in the order of their components."""
        spares = self.farm.spares or {}
        return {
            each.name: spares[each.name] for each in self.components if each.name in spares and spares[each.name].count
        }

    @property
    def fixed_per_year(self) -> float:
        return super().fixed_per_year + sum(each.count * each.yearly_cost for each in self.spares.values())

    @property
    def charter(self) -> Charter:
        farm = self.farm
        crane = self.visits[-1]
        weekly = crane.waiting_cost if farm.weekly_cost is None else farm.weekly_cost
        mobilisation = max(crane.cost - weekly, 0.0) if farm.mobilisation_cost is None else farm.mobilisation_cost
        return Charter(mobilisation, weekly, farm.move_cost, max(crane.lead_weeks, 1), farm.minimum_weeks)

    @property
    def short(self) -> Floats:
        """By week of the year, the chance that weather leaves fewer slots than 1, 2 … `turbines_per_week`."""
        known = self.climate.seasonal[:, FIRST_JOB + len(self.visits) - 1 :]
        more = ((0, 0), (0, self.farm.turbines_per_week - known.shape[1]))
        return (
            np.pad(known, more, constant_values=1) if self.visits[-1].blocked is None else np.pad(known, more, "edge")
        )

    @property
    def job_names(self) -> list[str]:
        return [visit.name for visit in self.visits]

    def observation_scales(self) -> dict[str, float]:
        return super().observation_scales() | {"turbines_per_week": self.farm.turbines_per_week}

    def structure(self) -> dict[str, Any]:
        return super().structure() | {
            "turbines": self.turbines,
            "turbines_per_week": self.farm.turbines_per_week,
            "spares": {name: each.count for name, each in self.spares.items()},
        }

    def numbers(self) -> list[Any]:
        names = [each.name for each in self.components]
        stocks = [(names.index(name), each.count, each.restock_weeks) for name, each in self.spares.items()]
        return [*super().numbers(), [*self.charter, self.turbines, self.farm.turbines_per_week], *stocks]
