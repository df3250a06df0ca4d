"""One known record, and ways to write it down. The wind is `WIND`, from 1 March 2021."""

import io
import zipfile

import numpy as np
import pandas as pd

TIMES = pd.date_range("2021-03-01", periods=24 * 15, freq="h")
WIND = np.round(np.random.default_rng(0).weibull(2, len(TIMES)) * 8, 1)
UNITS = {"m/s": 1, "km/h": 3.6, "mph": 3600 / 1609.344, "knots": 3600 / 1852, "0.1 m/s": 10}


def lines(head, row, tail="", times=TIMES):
    def cells(time, speed):
        parts = {"hour24": time.hour + 1, "tenths": round(speed * 10), "unix": int(time.timestamp())}
        return row.format(t=time, w=speed, gust=speed + 3, u=-0.6 * speed, v=0.8 * speed, kmh=speed * 3.6, **parts)

    return "\n".join([head, *map(cells, times, WIND), tail])


def zipped(members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return archive.getvalue()


def assert_is_the_wind(record, missing=()):
    expected = WIND.copy()
    expected[list(missing)] = np.nan
    assert record.start == np.datetime64("2021-03-01T00")
    np.testing.assert_allclose(record.wind, expected, atol=1e-3)
