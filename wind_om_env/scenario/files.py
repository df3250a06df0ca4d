"""Reading scenario files, and laying one set of keys over another."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from wind_om_env.errors import ScenarioError, unknown
from wind_om_env.scenario.settings import FORMAT, READING_KEYS, Monitor
from wind_om_env.scenario.slips import advice_on, as_float
from wind_om_env.tables.text import encoding_of, folded
from wind_om_env.weather.power import BUILT_IN_TURBINES
from wind_om_env.weather.record import BUILT_IN_RECORDS, DATA

BUILT_IN_SCENARIOS = (
    "west-texas",
    "west-texas-monitored",
    "la-haute-borne",
    "new-york-bight",
    "whole-onshore",
    "whole-offshore",
    "campaign-onshore",
    "campaign-offshore",
)
MAX_BYTES = 2_000_000
MAX_BASES = 20

#: A key under [site], and the inherited keys that stop making sense when it is given.
_OUTDATES = {
    "wind": (*READING_KEYS, "height", "revenue_loss"),
    "turbine": ("turbine_type", "hub_height", "revenue_loss"),
}
#: Lists whose entries can be changed by name.
JOB_KINDS = ("failures", "repairs", "visits", "components", "routine")
_RETIMING = ("mean_life_years", "warning_weeks", "fitted")


class Amendment(dict[str, Any]):
    """Some keys of a table, which leave its other keys as they are. A dotted key on a command line makes one."""


def read_keys(name_or_path: str | os.PathLike[str], folder: Path = Path(), depth: int = 0) -> dict[str, Any]:
    """The keys of a scenario file, laid over those of its bases."""
    path = _locate(name_or_path, folder)
    keys = _parse(path)
    base = keys.pop("base", None)
    if base is None:
        return merge({}, keys, path.parent)
    if not isinstance(base, str):
        raise ScenarioError(f"base is {base!r}; it must be a built-in name or a path, in quotes")
    if depth == MAX_BASES:
        raise ScenarioError(f"base leads through more than {MAX_BASES} files; do they name each other in a circle?")
    try:
        inherited = read_keys(base, path.parent, depth + 1)
    except ScenarioError as error:
        message = str(error)
        raise ScenarioError(message if message.startswith("base") else f"base {base}: {message}") from None
    return merge(inherited, keys, path.parent)


def merge(inherited: Mapping[str, Any], changes: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Each change replaces a key, but tables, and jobs by name, are merged. Paths are relative to `folder`."""
    changes = _plain(changes)
    if changes.get("format", FORMAT) != FORMAT:
        raise ScenarioError(f"format is {changes['format']!r}; this release of wind-om reads format {FORMAT}")
    merged = {**inherited, **changes}
    if changes.get("weather") == "seasonal" and "years" not in changes:
        merged.pop("years", None)
    if "transitions" in changes:
        merged = {key: value for key, value in merged.items() if key in changes or key not in _RETIMING}
    for kind in JOB_KINDS:
        if isinstance(changes.get(kind), dict):
            merged[kind] = merge_jobs(kind, inherited.get(kind), changes[kind])
    for table in ("farm", "fixed"):
        if table in changes:
            merged[table] = _merged_table(inherited.get(table), changes[table])
    if "monitor" in changes:
        merged["monitor"] = _monitor(inherited.get("monitor"), changes["monitor"])
    site = changes.get("site")
    if isinstance(site, dict):
        outdated = {key for given, keys in _OUTDATES.items() if site.get(given) is not None for key in keys}
        before = inherited.get("site")
        kept = {key: value for key, value in before.items() if key not in outdated} if isinstance(before, dict) else {}
        for key, built_in in (("wind", BUILT_IN_RECORDS), ("turbine", BUILT_IN_TURBINES)):
            if isinstance(site.get(key), str) and site[key] not in built_in:
                site[key] = str((folder / os.path.expanduser(site[key])).absolute())  # noqa: PTH111 (never raises)
        amended = {
            key: _merged_table(kept.get(key), value) for key, value in site.items() if isinstance(value, Amendment)
        }
        merged["site"] = kept | site | amended
    return merged


def _merged_table(inherited: Any, change: Any) -> Any:
    """With the tables within it. An empty table takes all the inherited keys away."""
    if not (change and isinstance(change, dict) and isinstance(inherited, dict)):
        return change
    return inherited | {key: _merged_table(inherited.get(key), value) for key, value in change.items()}


def merge_jobs(kind: str, jobs: Any, changes: dict[str, Any]) -> list[Any]:
    """Changes given by the name of a job leave its other keys, and the other jobs, as they are."""
    if not isinstance(jobs, list) or not all(isinstance(job, dict) for job in jobs):
        raise ScenarioError(f"{kind} changes jobs by name, which needs a base; or list them all, each under [[{kind}]]")
    names = [str(job.get("name")) for job in jobs]
    jobs = list(jobs)
    for name, keys in changes.items():
        alike = [index for index, each in enumerate(names) if folded(each) == folded(name)]
        places = [index for index, each in enumerate(names) if each == name] or alike
        if len(places) != 1:
            fault = (
                f"several jobs are named {name!r}; list them all"
                if places
                else unknown(kind[:-1] if kind in ("visits", "components") else "job", name, names)
            )
            raise ScenarioError(f"{kind}: {fault}")
        if not isinstance(keys, dict):
            raise ScenarioError(f"{kind}.{name} needs a key to change, as in {kind}.{name}.cost")
        limits = ("max_wind", "max_wave")
        outdated = limits if "blocked" in keys else ("blocked",) if keys.keys() & limits else ()
        inner = {
            key: merge_jobs(key, jobs[places[0]].get(key), keys[key])
            for key in JOB_KINDS
            if isinstance(keys.get(key), dict)
        }
        jobs[places[0]] = {key: value for key, value in jobs[places[0]].items() if key not in outdated} | keys | inner
    return jobs


def _monitor(inherited: Any, change: Any) -> Any:
    """Keys of the inherited form change just themselves, and `false` takes the monitor away."""
    if isinstance(inherited, dict) and isinstance(change, dict) and change and change.keys() <= inherited.keys():
        return inherited | change
    return None if change is False else change


def _plain(value: Any) -> Any:
    """A value from Python, in the types that a file would give."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_none=True, by_alias=True)
    if isinstance(value, Monitor):
        return _plain(value._asdict())
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return (Amendment if isinstance(value, Amendment) else dict)({key: _plain(item) for key, item in value.items()})
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _locate(name_or_path: str | os.PathLike[str], folder: Path) -> Path:
    if name_or_path in BUILT_IN_SCENARIOS:
        return DATA / "scenarios" / f"{name_or_path}.toml"
    path = folder / os.path.expanduser(name_or_path)  # noqa: PTH111 (never raises)
    if path.is_dir():
        raise ScenarioError("is a folder; give a scenario file")
    if not path.exists():
        raise ScenarioError(f"no such file, and an {unknown('scenario', str(name_or_path), BUILT_IN_SCENARIOS)}")
    return path


def _parse(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ScenarioError(f"cannot be read: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise ScenarioError(f"is over {MAX_BYTES // 10**6} MB, too large for a scenario; a wind file goes in --wind")
    try:
        text = "\n".join(content.decode(encoding_of(content)).replace("\r\n", "\n").split("\r"))
        return tomllib.loads(text, parse_float=as_float)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ScenarioError(f"line {line} is not UTF-8 or UTF-16 text; save the file as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise ScenarioError(f"is not valid TOML: {error}{advice_on(text, str(error))}") from None
