"""From a name or a file to a `Scenario`."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from wind_om_env.errors import ScenarioError, WindFileError, WindWarning
from wind_om_env.scenario.climate import climate_of
from wind_om_env.scenario.files import merge, read_keys
from wind_om_env.scenario.portable import AnyScenario, assembled, from_portable
from wind_om_env.scenario.scenario import BaseScenario, Scenario
from wind_om_env.scenario.settings import READING_KEYS
from wind_om_env.scenario.site import HubWind, open_record
from wind_om_env.scenario.validation import AnySettings, validated
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.tables.text import printable
from wind_om_env.weather.record import WindRecord

ScenarioLike: TypeAlias = str | os.PathLike[str] | AnyScenario
DEFAULT_SCENARIO = "west-texas"
DEFAULT_WHOLE = "whole-onshore"


def load_scenario(name_or_path: ScenarioLike = DEFAULT_SCENARIO, **overrides: Any) -> Any:
    """Load a built-in scenario or a TOML file, or make a changed copy of a `Scenario`.

    It returns a `Scenario`, or a `WholeScenario` if the file has components.

    An override replaces a top-level key; a dict given for `site` is merged. `site["wind"]` may also be a pandas
    `DataFrame` or a `WindRecord`. Anything wrong is a `ScenarioError`.
    """
    if isinstance(name_or_path, Mapping):  # As an environment's spec gives it after a trip through JSON.
        name_or_path = from_portable(name_or_path)
    if isinstance(name_or_path, BaseScenario) and not overrides:
        return name_or_path
    settings, wind, from_python = load_site(name_or_path, overrides)
    name = (
        name_or_path.name if isinstance(name_or_path, BaseScenario) else Path(name_or_path).name.removesuffix(".toml")
    )
    notes = [settings.note] if settings.note else []
    if wind is not None:
        source = wind.record.source
        if "wind" in overrides.get("site", {}):
            name = f"{name} with wind from {source}"
        notes += [f"{source}: {note}" for note in wind.assumptions + wind.notes]
        for assumption in wind.assumptions:
            warnings.warn(printable(f"{source}: {assumption}"), WindWarning, stacklevel=2)
        if fixed := [job.name for job in settings.jobs if job.blocked is not None]:
            notes.append(f"The record does not affect the jobs that give their own blocked values: {', '.join(fixed)}")
    try:
        record = wind.record if wind and from_python else None
        return assembled(name, tuple(notes), settings, climate_of(settings, wind), record)
    except ScenarioError as error:
        raise _placed(error, name_or_path) from None


def paper_turbine(name_or_path: ScenarioLike, user: str) -> Scenario:
    """For the `user` that knows only the paper's turbine."""
    if isinstance(scenario := load_scenario(name_or_path), WholeScenario):
        raise ScenarioError(
            printable(
                f"{scenario.name} is a whole turbine, whose environment is WindOMWhole-v0; {user} is for one "
                "component, as in the paper"
            )
        )
    return scenario


def whole_turbine(name_or_path: ScenarioLike, user: str) -> WholeScenario:
    if not isinstance(scenario := load_scenario(name_or_path), WholeScenario):
        raise ScenarioError(
            printable(
                f"{scenario.name} has no [[components]], and {user} is for a whole turbine, such as {DEFAULT_WHOLE}"
            )
        )
    return scenario


def load_site(name_or_path: ScenarioLike, overrides: dict[str, Any]) -> tuple[AnySettings, HubWind | None, bool]:
    """The validated keys, the wind at the hub, and whether that wind came from Python and not from a file."""
    if not isinstance(name_or_path, str | os.PathLike | BaseScenario):
        raise ScenarioError(f"a scenario is a built-in name, a path or a Scenario, not {name_or_path!r:.60}")
    try:
        if "base" in overrides:
            raise ScenarioError("base is a key of files; pass the base itself as the first argument")
        keys = merge(_keys_of(name_or_path), overrides, Path())
        source = keys["site"].get("wind") if isinstance(keys.get("site"), dict) else None
        from_python = isinstance(source, WindRecord) or hasattr(source, "columns")
        if from_python:
            keys["site"]["wind"] = source.source if isinstance(source, WindRecord) else "DataFrame"
        settings = validated(keys)
        wind = None if source is None else HubWind.of(open_record(settings.site, source), settings.site)
    except ScenarioError as error:
        raise _placed(error, name_or_path) from None
    return settings, wind, from_python


def _keys_of(name_or_path: ScenarioLike) -> dict[str, Any]:
    if not isinstance(name_or_path, BaseScenario):
        return read_keys(name_or_path)
    keys = name_or_path.to_dict()
    if name_or_path.record is not None:
        keys["site"] |= {"wind": name_or_path.record, **dict.fromkeys(READING_KEYS)}
    return keys


def _placed(error: ScenarioError, name_or_path: ScenarioLike) -> ScenarioError:
    if isinstance(error, WindFileError):
        return error
    where = name_or_path.name if isinstance(name_or_path, BaseScenario) else os.fspath(name_or_path)
    return ScenarioError(printable(f"{where}: {error}"))
