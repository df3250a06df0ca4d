"""The test on the past: a fit to the rows before a day predicts the failures after it."""

from typing import NamedTuple

import numpy as np

from baselines.kinds.whole.doubt import lasting, life_multiples
from baselines.kinds.whole.fitting.estimate import possible_spells, speed_of
from baselines.kinds.whole.fitting.filtering import Chain
from baselines.kinds.whole.fitting.history import FAILURE, REPAIR, History
from baselines.kinds.whole.fitting.result import Prediction
from baselines.problem.turns import sample
from baselines.scoring.estimate import Estimate
from wind_om_env.arrays import Floats, Ints
from wind_om_env.scenario.whole_settings import Component

#: So many lives are drawn, and each is played for some futures of the fleet.
_LIVES = 40
_MOST_FUTURES = 100
_PARTS_AT_ONCE = 30_000


class _Ahead(NamedTuple):
    """In weeks of running from the day. For each turbine: its start, its record's end, and its first repair's place."""

    starts: Ints
    ends: Ints
    first_repairs: Ints
    #: Each turbine's repairs, and then one after its end.
    repair_weeks: Ints
    repaired_to: Ints
    down_weeks: int


def predicted(component: Component, history: History, day: float, down_days: float) -> Prediction:
    earlier = history.before(day)
    spells = possible_spells("", component, earlier.spells(component), [])
    speed = speed_of(component, spells)
    multiples = np.ones(_LIVES)
    if speed.low:
        multiples = life_multiples(speed.factor / speed.high, speed.factor / speed.low, np.arange(_LIVES))
    ahead = _ahead(history, earlier, day, down_days)
    futures = int(np.clip(_PARTS_AT_ONCE // len(ahead.starts), 2, _MOST_FUTURES))
    generator = np.random.default_rng(0)
    chains = (Chain.of(lasting(component, multiple / speed.factor)) for multiple in multiples)
    counts = np.array([_failures(chain, chain.beliefs_today(spells), ahead, futures, generator) for chain in chains])
    # Each life is played alike often, so the mean's error is that within the lives.
    expected = Estimate.of(counts.mean(axis=0))
    low, high = np.percentile(counts, (10, 90), method="inverted_cdf").astype(int).tolist()
    actual = len(history.of_kind(FAILURE)) - len(earlier.of_kind(FAILURE))
    life = component.mean_life_years / speed.factor
    return Prediction(component.name, expected.mean, expected.interval, low, high, actual, life, bool(speed.low))


def _ahead(history: History, earlier: History, day: float, down_days: float) -> _Ahead:
    def weeks(turbines: Ints, days: Floats) -> Ints:
        return np.rint(history.standstill.weeks_run(turbines, day, days)).clip(0).astype(np.int64)

    watch = history.watch
    fleet = np.arange(len(watch.last))
    ends = weeks(fleet, watch.last)
    repairs = history.of_kind(REPAIR).query("day >= @day")
    turbines = np.append(repairs["turbine"], fleet)
    order = np.argsort(turbines, kind="stable")
    stops = earlier.of_kind(FAILURE).dropna(subset="end")
    return _Ahead(
        weeks(fleet, np.fmax(watch.first, earlier.latest()["resumes"].to_numpy())),
        ends,
        np.searchsorted(turbines[order], fleet),
        np.append(weeks(repairs["turbine"].to_numpy(), repairs["day"].to_numpy()), ends + 1)[order],
        np.append(repairs["after"], 0 * ends)[order],
        round(((stops["resumes"] - stops["day"]).mean() if len(stops) else down_days) / 7),
    )


def _failures(chain: Chain, beliefs: Floats, ahead: _Ahead, futures: int, generator: np.random.Generator) -> Ints:
    """Of the fleet, in each future. Every part goes from one change of its condition to the next."""
    size = len(chain.wear)
    leaving = np.hstack([chain.wear - np.diag(chain.wear.diagonal()), chain.hazards])
    following = np.append(np.arange(size), chain.mended.argmax(axis=1))
    future, turbine = np.divmod(np.arange(futures * len(beliefs)), len(beliefs))
    condition = sample(beliefs[turbine], generator)
    week = ahead.starts[turbine]
    repair = ahead.first_repairs[turbine]
    counts = np.zeros(futures, np.int64)
    while len(future):
        changes = week + generator.geometric(leaving.sum(axis=1).clip(1e-12, 1)[condition])
        repairs = ahead.repair_weeks[repair]
        is_repaired = repairs < changes
        goes_on = np.where(is_repaired, repairs, changes) <= ahead.ends[turbine]
        change = sample(leaving[condition], generator)
        has_failed = goes_on & ~is_repaired & (change >= size)
        counts += np.bincount(future[has_failed], minlength=futures)
        condition = np.where(is_repaired, ahead.repaired_to[repair], following[change])[goes_on]
        week = np.where(is_repaired, np.maximum(week, repairs), changes + ahead.down_weeks * has_failed)[goes_on]
        repair = (repair + is_repaired)[goes_on]
        future = future[goes_on]
        turbine = turbine[goes_on]
    return counts
