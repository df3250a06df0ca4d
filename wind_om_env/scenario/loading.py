"""From a name or a file to a `Scenario`."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, cast

from wind_om_env.errors import ScenarioError, ScenarioWarning, WindFileError, WindWarning
from wind_om_env.scenario.climate import climate_of, never_working
from wind_om_env.scenario.files import merge, read_keys
from wind_om_env.scenario.formats import AnyScenario, format_of
from wind_om_env.scenario.portable import from_portable
from wind_om_env.scenario.scenario import BaseScenario, Kind, Scenario, differences
from wind_om_env.scenario.settings import READING_KEYS, Common
from wind_om_env.scenario.site import HubWind, open_record
from wind_om_env.scenario.slips import grouped_amounts
from wind_om_env.scenario.validation import validated
from wind_om_env.tables.text import printable
from wind_om_env.weather.record import WindRecord

ScenarioLike: TypeAlias = str | os.PathLike[str] | BaseScenario
DEFAULT_SCENARIO = Scenario.default


def load_scenario(name_or_path: ScenarioLike = DEFAULT_SCENARIO, **overrides: Any) -> AnyScenario:
    """Load a built-in scenario or a TOML file, or make a changed copy of a scenario.

    Anything wrong is a `ScenarioError`.

    Args:
        name_or_path: A built-in name, a path or a loaded scenario.
        **overrides: Each replaces a top-level key, but a dict for `site` or `farm` is merged. `site["wind"]` may
            also be a pandas `DataFrame` or a `WindRecord`.

    Returns:
        A `Scenario`; or with components a `WholeScenario`; or with a `[farm]` a `CampaignScenario`.

    Examples:
        >>> load_scenario("west-texas", inspection_cost=1500, site={"price": 80}).inspection_cost
        1500.0
    """
    if isinstance(name_or_path, Mapping):  # As an environment's spec gives it after a trip through JSON.
        name_or_path = from_portable(name_or_path)
    if isinstance(name_or_path, BaseScenario) and not overrides:
        return cast(AnyScenario, name_or_path)
    if isinstance(name_or_path, BaseScenario) and name_or_path.is_composite:
        family: Any = name_or_path
        members = [load_scenario(each, **overrides) for each in family.scenarios]
        return type(family)(members, family.weights, family.shown)
    kind, settings, wind, record, slips = load_site(name_or_path, overrides)
    name = (
        name_or_path.name if isinstance(name_or_path, BaseScenario) else Path(name_or_path).name.removesuffix(".toml")
    )
    notes = [settings.note] if settings.note else []
    try:
        climate = climate_of(settings, wind)
    except ScenarioError as error:
        raise _placed(error, name_or_path) from None
    for doubt in (*slips, *settings.idle_changes(overrides), *settings.doubts(), *never_working(settings, climate)):
        notes.append(doubt)
        warnings.warn(printable(f"{name}: {doubt}"), ScenarioWarning, stacklevel=2)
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
        return cast(AnyScenario, kind(name, tuple(notes), settings, climate, record))
    except ScenarioError as error:
        raise _placed(error, name_or_path) from None


def scenario_for(kind: type[Kind], name_or_path: ScenarioLike, user: str = "") -> Kind:
    """For a `user` that knows only one kind of scenario. By default that is the kind's environment."""
    scenario: BaseScenario = load_scenario(name_or_path)
    if type(scenario) is kind:
        return scenario
    found = f"{scenario.name} is {scenario.title}, whose environment is {scenario.env_id}"
    raise ScenarioError(printable(f"{found}; {user or kind.env_id} is for {kind.title}, such as {kind.default}"))


def assumed_for(scenario: BaseScenario, assumed: ScenarioLike | None) -> Any:
    """The scenario from which an agent's observations are worked out, or None if that is the true one."""
    if assumed is None or (loaded := load_scenario(assumed)).fingerprint == scenario.fingerprint:
        return None
    found = differences(loaded.structure(), scenario.structure())
    weeks, true_weeks = (each.observation_scales().get("service_weeks", 0) for each in (loaded, scenario))
    if not found and weeks < true_weeks:
        found = f"service_weeks, {weeks} against {true_weeks}, so its observation has no room for the weeks between"
    if found:
        raise ScenarioError(printable(f"the assumed scenario, {loaded.name}, differs from {scenario.name} in: {found}"))
    if loaded.shown:
        raise ScenarioError("the assumed scenario may be a hidden family, and not a shown one")
    return loaded


class LoadedSite(NamedTuple):
    kind: type[BaseScenario]
    settings: Common
    wind: HubWind | None
    #: The wind's record, if it came from Python and not from a file.
    record: WindRecord | None
    #: What its file may not have meant.
    slips: tuple[str, ...]


def load_site(name_or_path: ScenarioLike, overrides: dict[str, Any]) -> LoadedSite:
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
        kind = format_of(keys)
        settings = validated(kind.settings_type, keys)
        wind = None if source is None else HubWind.of(open_record(settings.site, source), settings.site)
    except ScenarioError as error:
        raise _placed(error, name_or_path) from None
    return LoadedSite(kind, settings, wind, wind.record if wind and from_python else None, tuple(grouped_amounts(keys)))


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
