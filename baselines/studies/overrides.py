"""Changes to a scenario, written with dotted keys as on a command line."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from wind_om_env.scenario.files import JOB_KINDS, Amendment, merge_jobs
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
