"""Sums of money: as text in a scenario's currency, and at their present value."""

from typing import NamedTuple

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.tables.text import printable
from wind_om_env.weather.record import WEEKS_PER_YEAR

DEFAULT_CURRENCY = "USD"


def symbol(currency: str) -> str:
    return "$" if currency == DEFAULT_CURRENCY else printable(currency)


def money(amount: float, currency: str, form: str = "z,.0f") -> str:
    """As in "$1,200", "-$5" and "EUR 1,200"."""
    sign = symbol(currency)
    gap = " " if sign[-1].isalnum() else ""
    figure = f"{amount:{form}}"
    return f"-{sign}{figure[1:]}" if figure[0] == "-" and not gap else f"{sign}{gap}{figure}"


def discounts(yearly_rate: float, weeks: int) -> Floats:
    """What a sum in each week is worth at week 0."""
    return (1 + yearly_rate) ** (-np.arange(weeks) / WEEKS_PER_YEAR)


class RevenueCalendar(NamedTuple):
    """For each week of a life: what one turbine earns in cash (τ), and what a sum is then worth at week 0."""

    revenue: Floats
    discounts: Floats

    @property
    def present_revenue(self) -> Floats:
        return self.discounts * self.revenue
