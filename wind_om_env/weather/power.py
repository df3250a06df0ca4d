"""Power curves, and the power law that carries wind to the hub."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from wind_om_env.arrays import Floats
from wind_om_env.weather.record import DATA

CUT_OUT = 25.0
DEFAULT_SHEAR = 1 / 7
#: The hub height of each built-in turbine in metres.
BUILT_IN_TURBINES = {"ge-1.5": 80.0, "iea-3.4": 110.0, "nrel-5": 90.0, "iea-15": 150.0}


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """Power in kW at rising wind speeds in m/s."""

    speeds: Floats
    kilowatts: Floats

    @property
    def rated(self) -> float:
        return float(self.kilowatts.max())

    def power(self, wind: Floats) -> Floats:
        """Linear between points, 0 below the first, and the last held up to the cut-out. NaN stays NaN."""
        power = np.interp(wind, self.speeds, np.maximum(self.kilowatts, 0), left=0)
        return np.where(wind > CUT_OUT, 0, power)


@cache
def built_in_curve(name: str) -> PowerCurve:
    speeds, kilowatts = np.loadtxt(DATA / "curves" / f"{name}.csv", delimiter=",", skiprows=1, usecols=(0, 1)).T
    return PowerCurve(speeds, kilowatts)


def shear_factor(height: float, hub_height: float, exponent: float) -> float:
    return float((hub_height / height) ** exponent)
