"""A site as the model sees it: hourly revenue and access, from a record and a turbine."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.errors import ScenarioError, option
from wind_om_env.scenario.settings import READING_KEYS, Site, Weathered
from wind_om_env.weather.power import BUILT_IN_TURBINES, PowerCurve, built_in_curve, shear_factor
from wind_om_env.weather.record import BUILT_IN_RECORDS, WindRecord, built_in_record
from wind_om_env.weather.weekly import HOURS_PER_WEEK, WeeklyMeans, blocked_hours, weekly_means

#: Among several heights, the one to prefer when the turbine's own is not known.
TYPICAL_HUB_HEIGHT = 100.0


def hub_height(site: Site) -> float | None:
    return site.hub_height or BUILT_IN_TURBINES.get(site.turbine or "")


def open_record(site: Site, source: object) -> WindRecord:
    """The record that `source` names or holds, read with the site's options."""
    if isinstance(source, str) and source in BUILT_IN_RECORDS:
        source = built_in_record(source)
    options = site.model_dump(include=set(READING_KEYS))
    if isinstance(source, WindRecord):
        for key, value in options.items():
            if value is not None:
                raise ScenarioError(
                    f"site.{key} applies to a wind file, and {source.source} is already read; remove it"
                )
        return source if site.height is None else replace(source, height=site.height)

    from wind_om_env.weather.reading import read_wind

    return read_wind(source, height=site.height, hub_height=hub_height(site) or TYPICAL_HUB_HEIGHT, **options)


def open_curve(turbine: str, turbine_type: str | None) -> PowerCurve:
    if turbine in BUILT_IN_TURBINES:
        if turbine_type is not None:
            raise ScenarioError(f"site.turbine_type picks a curve from a file, and {turbine} is built in; remove it")
        return built_in_curve(turbine)

    from wind_om_env.weather.reading import read_power_curve

    return read_power_curve(turbine, turbine_type=turbine_type)


@dataclass(frozen=True, eq=False)
class HubWind:
    """A record carried to the hub, with what was assumed and done on the way."""

    record: WindRecord
    speeds: Floats
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    #: The weekly means that have been worked out, by all that decides them.
    known_means: dict[Hashable, WeeklyMeans] = field(default_factory=dict)

    @classmethod
    def of(cls, record: WindRecord, site: Site) -> "HubWind":
        """That of a built-in record is kept, since a family or a sweep asks for it again and again."""
        is_built_in = record.source in BUILT_IN_RECORDS and record is built_in_record(record.source)
        return (_kept if is_built_in else cls.carried)(record, hub_height(site), site.shear)

    @classmethod
    def carried(cls, record: WindRecord, hub: float | None, shear: float) -> "HubWind":
        speeds = record.wind
        assumptions = record.assumptions
        notes = record.notes
        if record.height is None:
            if record.column is not None:  # The built-in records without a height are known to be at the hub.
                assumptions += (f"the height is not stated, so it is taken as the hub's; {option('height')} sets it",)
        elif hub is None:
            assumptions += (f"the hub is taken to be at its height, {record.height:g} m; site.hub_height sets it",)
        elif hub != record.height:
            factor = shear_factor(record.height, hub, shear)
            speeds = speeds * factor
            notes += (
                f"scaled by {factor:.3f} from {record.height:g} m to the hub at {hub:g} m, "
                f"by a power law with exponent {shear:.3g}; --shear sets it",
            )
        return cls(record, speeds, assumptions, notes)

    def means(self, key: Hashable, hourly: Callable[[], Floats]) -> WeeklyMeans:
        if key not in self.known_means:
            self.known_means[key] = weekly_means(self.record, hourly())
        return self.known_means[key]

    def revenue_loss(self, curve: PowerCurve, price: float) -> Floats:
        """For each hour, the dollars that a week of such hours would earn."""
        return _power(self, curve) * weekly_dollars_per_kw(price)

    def blocked(self, job: Weathered, window_hours: int) -> Floats:
        limits = [(self.speeds, np.inf if job.max_wind is None else job.max_wind)]
        if job.max_wave is not None:
            if self.record.waves is None:
                raise ScenarioError(
                    f'"{job.name}" has a max_wave, but {self.record.source} has no wave heights; '
                    "use a record with waves, or a scenario without max_wave"
                )
            limits.append((self.record.waves, job.max_wave))
        return blocked_hours(limits, window_hours)


_kept = lru_cache(maxsize=8)(HubWind.carried)


@lru_cache(maxsize=4)
def _power(wind: HubWind, curve: PowerCurve) -> Floats:
    return curve.power(wind.speeds)


def weekly_dollars_per_kw(price: float) -> float:
    return HOURS_PER_WEEK * price / 1000
