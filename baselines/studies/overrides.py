"""Changes to a scenario, written with dotted keys as on a command line."""

from collections.abc import Mapping
from typing import Any

_TABLES = ("site", "monitor")


def nested(changes: Mapping[str, Any]) -> dict[str, Any]:
    """`{"site.price": 70}` as `{"site": {"price": 70}}`, which is what `load_scenario` takes."""
    dotted = [key for key in changes if "." in key and key.partition(".")[0] in _TABLES]
    overrides = {key: value for key, value in changes.items() if key not in dotted}
    for key in dotted:
        table, _, inner = key.partition(".")
        if isinstance(whole := overrides.get(table, {}), dict):
            overrides[table] = whole | {inner: changes[key]}
    return overrides
