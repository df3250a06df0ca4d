"""A scenario as a commented file to edit."""

import json
import os
import textwrap
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from wind_om_env.scenario.scenario import BaseScenario
from wind_om_env.tables.text import printable
from wind_om_env.weather.power import DEFAULT_SHEAR


def keys_in(folder: Path, scenario: BaseScenario) -> dict[str, Any]:
    """The keys of a file that is to be saved in `folder`."""
    keys = scenario.to_dict()
    site = keys["site"]
    if site["shear"] == DEFAULT_SHEAR:
        del site["shear"]
    for key in ("wind", "turbine"):
        if Path(site.get(key, "")).is_absolute():
            with suppress(ValueError):  # On Windows, no relative path leads to another drive.
                site[key] = "./" + Path(os.path.relpath(Path(site[key]).resolve(), folder.resolve())).as_posix()
    return keys


def filled(template: Path, keys: Mapping[str, Any], remarks: Sequence[str], **more: Any) -> str:
    import jinja2

    def line(key: str, value: Any, example: Any, comment: str) -> str:
        """A key with its value, or commented out with an example."""
        if isinstance(value, jinja2.Undefined):
            return f"# {key} = {_toml(example)}  # {comment}"
        return f"{key} = {_toml(value)}  # {comment}"

    loader = jinja2.PackageLoader("baselines.reporting")
    environment = jinja2.Environment(loader=loader, trim_blocks=True, keep_trailing_newline=True)
    environment.filters["toml"] = _toml
    lines = [line for remark in remarks for line in textwrap.wrap(printable(remark), 116)]
    return environment.from_string(template.read_text(encoding="utf-8")).render(keys, line=line, remarks=lines, **more)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(item)}' for key, item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    is_integer = isinstance(value, float) and value.is_integer()
    return json.dumps(int(value) if is_integer else value, ensure_ascii=False).replace("\x7f", "\\u007f")
