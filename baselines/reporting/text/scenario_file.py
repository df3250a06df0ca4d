"""A scenario as a commented file to edit."""

import json
import math
import os
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import jinja2

from wind_om_env.scenario.scenario import Scenario
from wind_om_env.tables.text import printable
from wind_om_env.weather.power import DEFAULT_SHEAR


def scenario_file(scenario: Scenario, folder: Path, remarks: Sequence[str] = ()) -> str:
    """The text of a file that is to be saved in `folder`."""
    keys = scenario.to_dict()
    site = keys["site"]
    if site["shear"] == DEFAULT_SHEAR:
        del site["shear"]
    for key in ("wind", "turbine"):
        if Path(site.get(key, "")).is_absolute():
            with suppress(ValueError):  # On Windows, no relative path leads to another drive.
                site[key] = "./" + Path(os.path.relpath(Path(site[key]).resolve(), folder.resolve())).as_posix()
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("baselines.reporting"), trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters["toml"] = _toml
    figures = {"life": scenario.mean_life_years, "warning": scenario.warning_weeks}
    now = {key: float(f"{value:.3g}") if math.isfinite(value) else 10 for key, value in figures.items()}
    lines = [line for remark in remarks for line in textwrap.wrap(printable(remark), 116)]
    return environment.get_template("scenario.toml.jinja").render(keys, line=_line, now=now, remarks=lines)


def _toml(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    whole = isinstance(value, float) and value.is_integer()
    return json.dumps(int(value) if whole else value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _line(key: str, value: Any, example: Any, comment: str) -> str:
    """A key with its value, or commented out with an example."""
    unset = isinstance(value, jinja2.Undefined)
    return f"{'# ' * unset}{key} = {_toml(example if unset else value)}  # {comment}"
