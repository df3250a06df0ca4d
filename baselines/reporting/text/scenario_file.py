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

from baselines.kinds.whole.scenario_text import source_of_life
from wind_om_env.scenario.formats import AnyScenario
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.scenario.whole_settings import WEST_TEXAS_HEIGHT
from wind_om_env.tables.text import printable
from wind_om_env.weather.power import DEFAULT_SHEAR

_MEANINGS = {
    "cost": "for each call",
    "lead_weeks": "from the call until it is ready",
    "waiting_cost": "for each week that weather then blocks it",
    "max_wind": "m/s at the hub",
    "max_wave": "metres",
    "window_hours": "it needs so many hours in a row within its limits",
    "conditions": "from as new to most worn",
    "stay_years": "the mean time in each condition; the last ends in failure",
    "transitions": "the weekly chance of each condition, then of each failure",
    "sudden_failures_per_year": "with no warning",
    "output": "the share of revenue in each condition",
    "false_alarms_per_year": "of its monitor",
    "detection": "the weekly chance of an alarm in each worn condition; 0 with no monitor",
    "fitted": "what wind-om fit found",
}


def scenario_file(scenario: AnyScenario, folder: Path, remarks: Sequence[str] = ()) -> str:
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
        loader=jinja2.ChoiceLoader(
            [jinja2.PackageLoader("baselines.reporting"), jinja2.PackageLoader("baselines", "kinds")]
        ),
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["toml"] = _toml
    lines = [line for remark in remarks for line in textwrap.wrap(printable(remark), 116)]
    if isinstance(scenario, WholeScenario):
        if (
            site.get("wind") == "west-texas" and site.get("height") == WEST_TEXAS_HEIGHT
        ):  # It would outlive a change of wind.
            del site["height"]
        lives = [f"{each.mean_life_years:.3g} years, {source_of_life(each)}" for each in scenario.components]
        return environment.get_template("whole/scenario.toml.jinja").render(
            keys, line=_line, remarks=lines, lives=lives, meanings=_MEANINGS
        )
    figures = {"life": scenario.mean_life_years, "warning": scenario.warning_weeks}
    now = {key: float(f"{value:.3g}") if math.isfinite(value) else 10 for key, value in figures.items()}
    return environment.get_template("gearbox/scenario.toml.jinja").render(keys, line=_line, now=now, remarks=lines)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(item)}' for key, item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    whole = isinstance(value, float) and value.is_integer()
    return json.dumps(int(value) if whole else value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _line(key: str, value: Any, example: Any, comment: str) -> str:
    """A key with its value, or commented out with an example."""
    unset = isinstance(value, jinja2.Undefined)
    return f"{'# ' * unset}{key} = {_toml(example if unset else value)}  # {comment}"
