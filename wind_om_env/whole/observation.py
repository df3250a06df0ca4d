"""What an agent sees of a whole turbine: beliefs, conditions last seen, weeks since, the visit on site, the clock."""

from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from wind_om_env.arrays import Flags, Floats, Ints, Masks, Observations
from wind_om_env.model.compiled import kernel
from wind_om_env.model.fields import whole_fields
from wind_om_env.model.label import BELIEF, labelled
from wind_om_env.model.observation import CLOCK_SIZE, box_of, checked_rows, clock_of, read_weeks
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.whole.plant import FIRST_CALL, NO_VISIT, RUN, Plant, can_repair, first_repair, plant_of


class Moments(NamedTuple):
    """A batch of moments at which to decide. `seen` holds joint conditions."""

    weeks: Ints
    seen: Ints
    since: Ints
    on_site: Ints


class WholeFormat:
    """Translates between a scenario's moments and its observations."""

    def __init__(self, scenario: WholeScenario) -> None:
        self.scenario = scenario
        self.plant = plant_of(scenario)
        self.clock = clock_of(scenario.weeks)
        #: Of all components together.
        self.conditions = int(self.plant.parts["conditions"].sum())
        self.fields = whole_fields(self.conditions, len(scenario.visits))
        self.size = 2 * self.conditions + 1 + len(scenario.visits) + CLOCK_SIZE
        self.actions = len(scenario.actions)

    def space(self) -> spaces.Box:
        return labelled(box_of(self.fields), self.scenario, BELIEF)

    def checked(self, week: Any, seen: Any, since: Any, on_site: Any) -> Moments:
        """From a user's arrays, in which `seen` has a row for each case and a column for each component."""
        plant = self.plant
        seen = np.asarray(seen)
        if seen.ndim != 2 or seen.shape[1] != len(plant.parts):
            raise ValueError(f"seen needs a row of {len(plant.parts)} conditions for each case, not shape {seen.shape}")
        limits: dict[str, Any] = {
            "week": (0, plant.weeks + 1),
            "seen": (0, plant.parts["conditions"]),
            "since": (0, plant.service_weeks),
            "on_site": (NO_VISIT, len(plant.visits)),
        }
        for (name, (low, end)), values in zip(
            limits.items(), map(np.asarray, (week, seen, since, on_site)), strict=True
        ):
            if values.dtype.kind not in "iu" or not ((values >= low) & (values < end)).all():
                raise ValueError(f"{name} must hold whole numbers from {low} to {np.subtract(end, 1).tolist()}")
        # The last moment of an episode still gets an answer, though nothing comes of it.
        columns = (np.minimum(week, plant.weeks - 1), seen @ plant.parts["stride"], since, on_site)
        moments = Moments._make(np.broadcast_to(each, len(seen)).astype(np.int64) for each in columns)
        if moments.since[moments.on_site != NO_VISIT].any():
            raise ValueError("a visit on site has just seen every component, so since must then be 0")
        return moments

    def encode(self, moments: Moments) -> Observations:
        observations = np.empty((len(moments.weeks), self.size), np.float32)
        _write_each(self.plant, self.clock, moments, observations)
        return observations

    def masks(self, moments: Moments) -> Flags:
        masks = np.empty((len(moments.weeks), self.actions), np.int8)
        _write_masks(self.plant, moments, masks)
        return masks.view(bool)

    def decode(self, observations: Any) -> Moments:
        values = checked_rows(observations, self.size)
        seen, since, on_site = (values[:, self.fields[name]] for name in ("seen", "since", "on_site"))
        clock = values[:, -CLOCK_SIZE:]
        if not (np.isin(seen, (0, 1)).all() and np.isfinite(since).all()):
            raise ValueError(
                "an observation's conditions last seen must be one-hot; is there a wrapper that scales it?"
            )
        conditions = [
            each.argmax(axis=1) for each in np.split(seen, np.cumsum(self.plant.parts["conditions"])[:-1], axis=1)
        ]
        weeks_since = np.rint(since[:, 0] * self.plant.service_weeks).astype(np.int64)
        visit = np.where(on_site.any(axis=1), on_site.argmax(axis=1), NO_VISIT)
        return self.checked(read_weeks(self.clock, clock), np.column_stack(conditions), weeks_since, visit)


@kernel
def write_moment(
    plant: Plant, clock: Observations, week: int, seen: int, since: int, on_site: int, out: Observations
) -> None:
    """Its indices are unsigned, which spares each a check for a negative value."""
    at = 0
    conditions = (len(out) - 1 - len(plant.visits) - CLOCK_SIZE) // 2
    digits = plant.digits[np.uint64(seen)]
    beliefs = plant.beliefs[np.uint64(since)]
    for part in range(len(plant.parts)):
        last = digits[part]
        belief = beliefs[part, np.uint64(last)]
        count = plant.parts[part].conditions
        if count == 3:  # The usual size is unrolled.
            _write_part(belief, last, 3, at, conditions, out)
        else:
            _write_part(belief, last, count, at, conditions, out)
        at += count
    at *= 2
    out[np.uint64(at)] = since / plant.service_weeks
    for visit in range(len(plant.visits)):
        out[np.uint64(at + 1 + visit)] = visit == on_site
    at += 1 + len(plant.visits)
    for entry in range(CLOCK_SIZE):
        out[np.uint64(at + entry)] = clock[np.uint64(week), entry]


@kernel
def _write_part(belief: Floats, last: int, count: int, at: int, conditions: int, out: Observations) -> None:
    for condition in range(count):
        out[np.uint64(at + condition)] = belief[condition]
        out[np.uint64(at + condition + conditions)] = condition == last


@kernel
def write_mask(plant: Plant, seen: int, on_site: int, mask: Masks) -> None:
    mask[RUN] = True
    for visit in range(len(plant.visits)):
        mask[np.uint64(FIRST_CALL + visit)] = visit > on_site
    for repair in range(len(plant.repairs)):
        is_allowed = on_site != NO_VISIT and can_repair(plant, repair, seen, on_site)
        mask[np.uint64(first_repair(plant) + repair)] = is_allowed


@kernel
def _write_each(plant: Plant, clock: Observations, moments: Moments, observations: Observations) -> None:
    weeks, seen, since, on_site = moments
    for row in range(len(weeks)):
        write_moment(plant, clock, weeks[row], seen[row], since[row], on_site[row], observations[row])


@kernel
def _write_masks(plant: Plant, moments: Moments, masks: Masks) -> None:
    for row in range(len(masks)):
        write_mask(plant, moments.seen[row], moments.on_site[row], masks[row])
