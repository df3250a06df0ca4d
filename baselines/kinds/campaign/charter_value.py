"""Whether a charter pays: the queue of lifts is rolled out over hires of each length, begun now or later."""

import numpy as np

from baselines.kinds.campaign.plan import CharterMargins
from wind_om_env.arrays import Floats, Records
from wind_om_env.campaign.state import Terms
from wind_om_env.model.compiled import kernel
from wind_om_env.weather.record import WEEKS_PER_YEAR

#: In weeks: the longest that an order is weighed against putting off, and that a hire runs past its shortest.
_LONGEST_DELAY = 8
_LONGEST_EXTENSION = 26


@kernel
def is_worth_having(terms: Terms, margins: CharterMargins, queue: Records, first: int, is_away: bool) -> bool:
    """To order the crane for the week `first`, or to keep it for that week."""
    charter = terms.charter
    discount = terms.plant.calendar[first].discount
    if not is_away:
        return _best_hire(terms, queue, first, 1, margins.keeping * discount, 0.0) >= 0
    weekly = margins.hiring * discount
    now = _best_hire(terms, queue, first, charter.minimum_weeks, weekly, margins.haste)
    if now < margins.ordering * discount:
        return False
    for later in range(first + 1, min(first + _LONGEST_DELAY + 1, terms.plant.weeks)):
        if _best_hire(terms, queue, later, charter.minimum_weeks, weekly, margins.haste) > now:
            return False
    return True


@kernel
def _best_hire(terms: Terms, queue: Records, first: int, shortest: int, weekly: float, haste: float) -> float:
    """The most that a hire from the week `first` gains beyond its weekly cost, if that is not below 0."""
    weeks = terms.plant.weeks
    firm = min(first + shortest, weeks)
    usual = weekly / max(_slots_up_to(terms.short[first % WEEKS_PER_YEAR], terms.short.shape[1]), 1e-9)
    for waiter in queue:
        waiter.left = 1.0
    worth = 0.0
    best = -np.inf
    for week in range(first, min(firm + _LONGEST_EXTENSION, weeks)):
        short = terms.short[week % WEEKS_PER_YEAR]
        worth -= weekly
        ahead = 0.0
        served = 0.0
        to_gain = 0.0
        for waiter in queue:
            if waiter.ready <= week and ahead < len(short):
                ahead += waiter.left
                share = _slots_up_to(short, ahead) - served
                served += share
                waiter.left -= share
                worth += share * (waiter.gain - haste * (week - waiter.ready) * max(waiter.gain - usual, 0.0))
            to_gain += waiter.left * waiter.gain
        if week + 1 >= firm:
            best = max(best, worth)
        if worth + to_gain - weekly < max(best, 0.0):
            break
    return best


@kernel
def _slots_up_to(short: Floats, wanted: float) -> float:
    """How many of so many turbines a week is expected to serve."""
    slots = 0.0
    for slot in range(min(len(short), int(wanted) + 1)):
        slots += (1 - short[slot]) * min(wanted - slot, 1.0)
    return slots
