"""A scenario as plain data, which goes through JSON and needs no file to be read again."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wind_om_env.errors import ScenarioError
from wind_om_env.scenario.climate import Climate, climate_of
from wind_om_env.scenario.formats import format_of
from wind_om_env.scenario.scenario import BaseScenario
from wind_om_env.scenario.site import HubWind, open_record
from wind_om_env.scenario.validation import validated
from wind_om_env.weather.power import BUILT_IN_TURBINES
from wind_om_env.weather.record import BUILT_IN_RECORDS, WEEKS_PER_YEAR


def to_portable(scenario: BaseScenario) -> dict[str, Any]:
    data = {"name": scenario.name, "notes": list(scenario.notes), "keys": scenario.to_dict()}
    site = scenario.site
    climate = scenario.climate
    if scenario.is_composite or (
        scenario.record is None
        and site.wind in (None, *BUILT_IN_RECORDS)
        and site.turbine in (None, *BUILT_IN_TURBINES)
    ):
        return data
    weather = {
        "seasonal": climate.seasonal.tolist(),
        "years": list(climate.years),
        "by_year": climate.by_year.tolist(),
        "rated_loss": climate.rated_loss,
    }
    return data | {"weather": weather}


def from_portable(data: Mapping[str, Any]) -> BaseScenario:
    if not {"name", "notes", "keys"} <= data.keys():
        raise ScenarioError("a dict is not a scenario; pass its keys as overrides, as in load_scenario(**keys)")
    kind = format_of(data["keys"])
    if kind.is_composite:
        return kind(**data["keys"])
    try:
        settings = validated(kind.settings_type, data["keys"])
    except ScenarioError as error:
        raise ScenarioError(f"{data['name']}: {error}") from None
    if weather := data.get("weather"):
        columns = 1 + len(settings.jobs)
        seasonal = np.array(weather["seasonal"], float).reshape(WEEKS_PER_YEAR, columns)
        by_year = np.array(weather["by_year"], float).reshape(len(weather["years"]), WEEKS_PER_YEAR, columns)
        climate = Climate(seasonal, tuple(weather["years"]), by_year, float(weather["rated_loss"]))
    else:
        site = settings.site
        climate = climate_of(settings, None if site.wind is None else HubWind.of(open_record(site, site.wind), site))
    return kind(data["name"], tuple(data["notes"]), settings, climate)
