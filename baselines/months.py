"""The weeks of the year in the months that people plan by."""

from collections.abc import Iterable
from itertools import count

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def in_months(chosen: Iterable[int]) -> str:
    """Months from 0, as in "from November to February and in June"."""
    months = set(chosen)
    if len(months) == len(MONTHS):
        return "all year"
    spans = []
    for first in sorted(month for month in months if (month - 1) % len(MONTHS) not in months):
        last = next(month % len(MONTHS) for month in count(first) if (month + 1) % len(MONTHS) not in months)
        spans.append(f"in {MONTHS[first]}" if first == last else f"from {MONTHS[first]} to {MONTHS[last]}")
    return " and ".join(spans)
