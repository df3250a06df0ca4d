"""From reset options to the state that a campaign starts in."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wind_om_env.arrays import Ints
from wind_om_env.campaign.state import NO_CHARTER, Campaigns, Terms
from wind_om_env.core.batch import checked_options
from wind_om_env.errors import checked_integer
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.scenario.settings import MAX_DELAY_WEEKS
from wind_om_env.whole.given_beliefs import SAME_BELIEF, quiet_beliefs
from wind_om_env.whole.plant import NO_VISIT

_OPTIONS = ("week", "charter_from", "seen", "since", "beliefs", "failure", "parts_due")


def start_of(terms: Terms, count: int, options: Mapping[str, Any] | None) -> Campaigns:
    """One farm of `count` turbines. An option about turbines has an entry for each, or one for all.

    Any `beliefs` have been checked.
    """
    plant = terms.plant
    options = checked_options(options, *_OPTIONS)
    week = checked_integer("the starting week", options.get("week", 0), 0, plant.weeks - 1)
    hire_from = options.get("charter_from")
    start = Campaigns.of(terms, 1, count)
    start.sites["week"] = week
    start.sites["hire_from"] = (
        NO_CHARTER if hire_from is None else checked_integer("charter_from", hire_from, 0, MAX_DELAY_WEEKS)
    )

    def entries(name: str, default: Any, low: int, high: Any, *row: int) -> Ints:
        values = np.asarray(options.get(name, default))
        if values.dtype.kind not in "iu" or values.shape not in (row, (count, *row)):
            raise ValueError(f"{name} needs whole numbers of shape {(count, *row)}, or {row} for all turbines alike")
        if not ((values >= low) & (values <= high)).all():
            raise ValueError(f"{name} must hold numbers from {low} to {np.asarray(high).tolist()}")
        return np.broadcast_to(values, (count, *row)).astype(np.int64)

    given = options.get("beliefs")
    seen = entries(
        "seen",
        plant.parts["start"] if given is None else given.argmax(axis=-1),
        0,
        plant.parts["conditions"] - 1,
        len(plant.parts),
    )
    since = entries("since", 0, 0, MAX_DELAY_WEEKS)
    failures = entries("failure", NO_FAILURE, NO_FAILURE, len(plant.failures) - 1)
    parts_due = entries("parts_due", week, 0, MAX_DELAY_WEEKS)

    beliefs = start.beliefs[0]
    beliefs[:] = quiet_beliefs(plant, seen, since)
    if given is not None:
        # Between visits all that is known is what the last one saw. So one of which more is known is due its visit.
        differs = np.abs(given - beliefs).max(axis=(1, 2)) > SAME_BELIEF
        since[differs] = np.maximum(since[differs], plant.service_weeks)
        beliefs[differs] = given[differs]
    is_down = failures != NO_FAILURE
    failed = plant.failures[failures[is_down]]
    seen[is_down, failed["part"]] = failed["to"]
    beliefs[is_down, failed["part"]] = np.eye(beliefs.shape[-1])[failed["to"]]

    turbines = start.turbines[0]
    turbines["week"] = week
    turbines["down_from"] = week - 1
    turbines["seen"] = seen @ plant.parts["stride"]
    turbines["since"] = since
    turbines["on_site"] = turbines["coming"] = NO_VISIT
    turbines["coming"][is_down] = failed["visit"]
    turbines["ready"] = np.clip(parts_due, week, plant.weeks)
    turbines["is_down"] = is_down
    return start
