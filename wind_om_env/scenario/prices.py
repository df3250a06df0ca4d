"""The price of energy over the life of a whole turbine."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from wind_om_env.arrays import Floats
from wind_om_env.scenario.settings import Site
from wind_om_env.weather.record import MONTH_OF_WEEK, WEEKS_PER_YEAR

_Price = Annotated[float, Field(strict=True, ge=0, le=1e6)]
_MONTHS = 12


class PricedSite(Site):
    """A whole turbine's `[site]` has these keys too. All money is in today's terms.

    Attributes:
        price: That of a MWh, before any year of `price_by_year`. It may be 0. Any `revenue_loss` is at this price.
        price_by_year: As in `{ 2016 = 90, 2036 = 45 }`. Each holds until the next. It needs `first_year`.
        price_by_month: Twelve factors on the year's price, used as they are.
    """

    price: _Price | None = None
    price_by_year: dict[str, _Price] | None = None
    price_by_month: tuple[_Price, ...] | None = None

    @field_validator("price_by_year", mode="before")
    @classmethod
    def _names_years(cls, prices: Any) -> Any:
        if not isinstance(prices, Mapping):
            return prices
        for year in prices:
            if not (str(year).isascii() and str(year).isdecimal() and len(str(year)) == 4):
                raise ValueError(f"has the key {year!r:.40}; each must be a year, as in {{ 2016 = 90, 2036 = 45 }}")
        return {str(year): price for year, price in prices.items()}

    @model_validator(mode="after")
    def _can_be_priced(self) -> Self:
        if self.price_by_month is not None and len(self.price_by_month) != _MONTHS:
            raise ValueError(f"has {len(self.price_by_month)} entries in price_by_month; it needs 12, from January on")
        if self.revenue_loss is not None and (self.price == 0 or (self.price_by_year and self.price is None)):
            raise ValueError("has a revenue_loss, which is taken to be at price; give the price above 0 that it is at")
        return self

    def require_years_within(self, first_year: int | None, weeks: int) -> None:
        if self.price_by_year and first_year is None:
            raise ValueError("site.price_by_year needs first_year, the year in which the life begins")
        for year in map(int, self.price_by_year or ()):
            if first_year and not first_year <= year <= last_year(first_year, weeks):
                raise ValueError(
                    f"site.price_by_year has {year}, which is outside the life: that runs from {first_year} to "
                    f"{last_year(first_year, weeks)}, by first_year and weeks"
                )

    def price_factors(self, first_year: int | None, weeks: int) -> Floats:
        """For each week of a life, its price over the `reference_price`."""
        factors = np.full(weeks, float(self.price != 0))
        for year, price in sorted((self.price_by_year or {}).items()):
            factors[max(int(year) - (first_year or 0), 0) * WEEKS_PER_YEAR :] = price / self.reference_price
        return factors * np.resize(np.array(self.price_by_month or [1.0] * _MONTHS)[MONTH_OF_WEEK], weeks)


def last_year(first_year: int, weeks: int) -> int:
    return first_year + (weeks - 1) // WEEKS_PER_YEAR
