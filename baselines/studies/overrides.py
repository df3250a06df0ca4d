"""Changes to a scenario, written with dotted keys as on a command line."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from wind_om_env.errors import ScenarioError
from wind_om_env.scenario.files import JOB_KINDS, Amendment, merge, merge_jobs, read_keys
from wind_om_env.scenario.formats import tables


def nested(changes: Mapping[str, Any]) -> dict[str, Any]:
    """`{"site.price": 70}` as `{"site": {"price": 70}}`, which is what `load_scenario` takes."""
    dotted = [key for key in changes if "." in key and key.partition(".")[0] in (*tables(), *JOB_KINDS)]
    overrides = {key: value for key, value in changes.items() if key not in dotted}
    for key in dotted:
        table, _, inner = key.partition(".")
        earlier = overrides.get(table, {})
        value = changes[key]
        if table == "components" and (work := re.fullmatch(r"(.+?)\.((?:failures|repairs)\..+)", inner)):
            inner = work[1].strip("\"'")
            value = nested({**(earlier.get(inner, {}) if isinstance(earlier, dict) else {}), work[2]: value})
        elif table in JOB_KINDS and "." in inner:  # A job's name may have dots of its own.
            inner, _, field = inner.rpartition(".")
            inner = inner.strip("\"'")
            value = (earlier.get(inner, {}) if isinstance(earlier, dict) else {}) | {field: value}
        elif table != "fixed" and "." in inner:  # A fixed cost's name may have dots of its own.
            inner, *path = inner.split(".")
            value = _amended(earlier.get(inner) if isinstance(earlier, dict) else None, path, value)
        if isinstance(earlier, dict):
            overrides[table] = earlier | {inner: value}
        elif table in JOB_KINDS:
            overrides[table] = merge_jobs(table, earlier, {inner: value})
    return overrides


def _amended(earlier: Any, path: Sequence[str], value: Any) -> Any:
    if not path:
        return value
    table = earlier if isinstance(earlier, dict) else Amendment()
    key = path[0].strip("\"'")
    return type(table)(table | {key: _amended(table.get(key), path[1:], value)})


def shared_changes(first: str, second: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The changes to one scenario that a second takes too: all that would undo no difference between their files."""
    try:
        files = [read_keys(each) for each in (first, second)]
    except ScenarioError:  # Loading it will say so, and where.
        return dict(changes)

    def differences(keys: Iterable[Mapping[str, Any]]) -> set[str]:
        ours, theirs = (dict(_flattened(each)) for each in keys)
        return {key for key in ours.keys() | theirs.keys() if ours.get(key) != theirs.get(key)}

    def is_shared(key: str) -> bool:
        with suppress(ScenarioError):  # The second may lack what it names.
            return differences(files) <= differences(merge(each, nested({key: changes[key]}), Path()) for each in files)
        return False

    return {key: value for key, value in changes.items() if is_shared(key)}


def _flattened(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
        value = {each.get("name"): each for each in value}
    if not isinstance(value, dict):
        yield path, value
        return
    for key, each in value.items():
        yield from _flattened(each, f"{path}.{key}")
