"""From what is said of each part to its belief today."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from baselines.kinds.whole.fitting.filtering import Chain
from baselines.life_calendar import Today
from baselines.operating.fleet import Entry, Fleet
from wind_om_env.arrays import Floats
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.text import listed, plural
from wind_om_env.weather.record import WEEKS_PER_YEAR
from wind_om_env.whole.given_beliefs import SAME_BELIEF, quiet_beliefs
from wind_om_env.whole.plant import plant_of

#: The ways in which a part is taken, each with its words.
WAYS = {
    "seen": "as seen",
    "failed": "as failed",
    "blank": "as new at the last visit (their cells are blank)",
    "chances": "by their chances",
    "installed": "by the wear since they went in",
    "unknown": "as unknown",
}
SEEN, FAILED, BLANK, CHANCES, INSTALLED, UNKNOWN = WAYS


class Part(NamedTuple):
    way: str
    #: The chance of each condition, so many weeks ago. Those of a part that was seen count from the last visit.
    chances: Floats
    weeks: int = 0
    #: Counted over the whole turbine.
    failure: int = NO_FAILURE


class Turbine(NamedTuple):
    name: str
    parts: Sequence[Part]
    #: The weeks since the last visit, and until a failed one's parts come.
    since: int = 0
    due: int = 0


def certain(component: Component, condition: str | None) -> Floats:
    return np.eye(len(component.conditions))[component.index(condition)]


def unknown_turbines(scenario: WholeScenario, today: Today, count: int) -> list[Turbine]:
    parts = [Part(UNKNOWN, certain(each, each.start), today.week) for each in scenario.components]
    return [Turbine(f"T{number + 1:02}", parts) for number in range(count)]


def fleet_of(scenario: WholeScenario, today: Today, turbines: Sequence[Turbine], notes: Sequence[str]) -> Fleet:
    plant = plant_of(scenario)
    chains = [Chain.of(each) for each in scenario.components]
    beliefs = np.zeros((len(turbines), *plant.output.shape))
    for own, turbine in zip(beliefs, turbines, strict=True):
        for belief, chain, part in zip(own, chains, turbine.parts, strict=True):
            belief[: len(part.chances)] = _aged(part, chain)
    seen = beliefs.argmax(axis=-1)
    quiet = quiet_beliefs(plant, seen, np.array([each.since for each in turbines]))
    was_seen = np.array([[part.way in (SEEN, BLANK) for part in each.parts] for each in turbines])
    beliefs[was_seen] = quiet[was_seen]
    is_in_doubt = np.abs(beliefs - quiet).max(axis=-1) > SAME_BELIEF
    visits = [scenario.visit_index(failure.visit) for _, failure in scenario.failures]
    entries = []
    for at, turbine in enumerate(turbines):
        failures = sorted(
            (part.failure for part in turbine.parts if part.way == FAILED), key=lambda each: -visits[each]
        )
        is_unseen = any(part.way != FAILED for part in compress(turbine.parts, is_in_doubt[at]))
        conditions = tuple(seen[at].tolist())
        entries.append(
            Entry(turbine.name, conditions, turbine.since, tuple(failures), turbine.due, is_unseen, beliefs[at])
        )
    ways = Counter(part.way for each in turbines for part in each.parts)
    return Fleet(today, tuple(entries), (*notes, *_explained(ways, today)), {way: ways[way] for way in WAYS})


def _aged(part: Part, chain: Chain) -> Floats:
    """Where a part cannot have lasted so long, it is taken to be in the worst condition that it can reach."""
    if part.way == UNKNOWN:
        return part.chances @ np.linalg.matrix_power(chain.renewing, part.weeks)
    reach = (part.chances @ np.linalg.matrix_power(np.eye(len(chain.wear)) + chain.wear, len(chain.wear))) > 0
    # Divided by its slowest rate of decay, a long survival does not underflow.
    wear = chain.wear * np.outer(reach, reach) / max(chain.wear.diagonal()[reach].max(), 1e-3)
    chances = part.chances @ np.linalg.matrix_power(wear, part.weeks)
    return chances / chances.sum() if chances.sum() > 0 else np.eye(len(reach))[np.flatnonzero(reach)[-1]]


def _explained(ways: Counter[str], today: Today) -> list[str]:
    counts = listed([f"{ways[way]:,} {words}" for way, words in WAYS.items() if ways[way]])
    notes = [f"Of {plural(ways.total(), 'part')}, these are taken: {counts}."]
    if ways[UNKNOWN] and today.week:
        notes.append(
            f"A part that nobody has looked at is not taken as new. It has the wear of {plural(today.week, 'week')} of "
            "running, with any failures put right."
        )
    if ways[UNKNOWN] and today.week < WEEKS_PER_YEAR:
        notes.append("The turbines are taken to be in their first year. If they are older, set first_year.")
    return notes
