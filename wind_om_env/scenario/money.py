"""Sums of money as text, in a scenario's currency."""

from wind_om_env.tables.text import printable

DEFAULT_CURRENCY = "USD"


def symbol(currency: str) -> str:
    return "$" if currency == DEFAULT_CURRENCY else printable(currency)


def money(amount: float, currency: str, form: str = "z,.0f") -> str:
    """As in "$1,200" and "EUR 1,200"."""
    sign = symbol(currency)
    return f"{sign}{' ' * sign[-1].isalnum()}{amount:{form}}"
