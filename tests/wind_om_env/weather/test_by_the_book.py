"""Files that follow their formats' own documents into the corners."""

import json

import numpy as np
import pytest
from support import REFERENCE

from wind_om_env import read_wind
from wind_om_env.weather.reading import read_power_curve

FILES = REFERENCE / "by-the-book"


@pytest.mark.filterwarnings("ignore::wind_om_env.WindWarning")
@pytest.mark.parametrize(("name", "expected"), json.loads((FILES / "expected.json").read_text()).items())
def test_a_file_gives_its_right_reading(name, expected):
    if expected["kind"] == "curve":
        curve = read_power_curve(FILES / name)
        assert (curve.rated, *curve.power(np.array([20, 22]))) == (expected["rated_kw"],) * 2 + (expected["kw_at_22"],)
        return
    record = read_wind(FILES / name, station=next(iter(expected["options"][1:]), None))
    assert (record.hours, record.mean_wind) == pytest.approx((expected["hours"], expected["mean_wind"]), abs=1e-3)
    assert record.height == expected.get("height", record.height)
    assert record.start == np.datetime64(expected.get("first_hour", record.start))
