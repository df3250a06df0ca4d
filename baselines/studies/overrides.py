"""Changes to a scenario, written with dotted keys as on a command line."""

from collections.abc import Mapping
from typing import Any


def nested(changes: Mapping[str, Any]) -> dict[str, Any]:
    """`{"site.price": 70}` as `{"site": {"price": 70}}`, which is what `load_scenario` takes."""
    overrides = {key: value for key, value in changes.items() if not key.startswith("site.")}
    site = {key.removeprefix("site."): value for key, value in changes.items() if key not in overrides}
    whole_site = overrides.get("site", {})
    if site and isinstance(whole_site, dict):
        overrides["site"] = whole_site | site
    return overrides
