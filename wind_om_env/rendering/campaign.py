"""The history of a campaign's episode: turbines by weeks, with their failures and lifts, and the weeks on hire."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from wind_om_env.arrays import Records
from wind_om_env.rendering.colours import BLACK, BLANK, BLUE, GREY, VERMILION, WORN
from wind_om_env.rendering.episode import heading
from wind_om_env.rendering.farm import FarmScene, Mark

_RUNNING, _HIRED, _FAILED, _STANDING, _LIFTED, _RETIRED = range(6)


@dataclass
class CampaignEpisode(FarmScene):
    marks = (
        Mark("running", ".", BLANK),
        Mark("running, crane on hire", ":", WORN),
        Mark("failure", "X", BLACK),
        Mark("standing", "-", VERMILION),
        Mark("lift", "L", BLUE),
        Mark("retired", "_", GREY),
    )

    charter: str = "away"

    def add(self, turbines: Records, info: Mapping[str, Any]) -> None:
        self.week = info["week"]
        self.cost += info["cost"]
        self.charter = info["charter"]
        if self.weeks and not info["weeks"]:
            self.weeks.pop()
        if self.week < self.scenario.weeks:
            cases = {
                _LIFTED: turbines["is_lifted"],
                _FAILED: turbines["down_from"] == self.week,
                _RETIRED: turbines["is_retired"],
                _STANDING: turbines["is_down"],
            }
            otherwise = _HIRED if self.charter == "hired" else _RUNNING
            self.weeks.append(np.select(list(cases.values()), list(cases), otherwise))

    def heading(self) -> str:
        return f"{heading(self.scenario, self.week, self.cost)}; crane: {self.charter}"
