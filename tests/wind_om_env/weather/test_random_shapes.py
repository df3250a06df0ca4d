"""The known record, written in shapes drawn at random, always reads back."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest
from known_wind import TIMES, UNITS, WIND, assert_is_the_wind, zipped

DATE_FORMATS = ("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%Y%m%d%H%M")


def random_file(rng):
    """The content, the options that it needs, and the hours that it flags as bad."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    unit, ends, per_hour = pick(*UNITS), pick(0, 1), pick(1, 1, 6)
    step = pd.Timedelta(hours=1) / per_hour
    times = pd.date_range(TIMES[0] + ends * step, periods=len(TIMES) * per_hour, freq=step)
    time, name = "end time" if ends else pick("time", "Timestamp", "Datum"), pick("wind speed", "WindSpeed", "ws_avg")
    speeds = np.repeat(WIND, per_hour) * UNITS[unit]
    frame = pd.DataFrame({time: times.strftime(pick(*DATE_FORMATS)), "value": speeds.round(4)})
    options, flagged = {}, []
    if pick(False, True):
        flagged = rng.choice(np.arange(1, len(WIND) - 1), 20, replace=False)
        bad = np.isin(np.arange(len(frame)) // per_hour, flagged)
        frame = frame.assign(value=frame["value"].where(~bad, 0.2), status=np.where(bad, "fault", "ok"))
    if pick(False, True):
        frame = pd.concat([frame.assign(turbine="T7"), frame.assign(turbine="T8", value=1.5)])
        options["station"] = "T7"
    layout = pick("in the name", "beside", "a variable a row")
    if layout == "a variable a row":
        frame = pd.concat([frame.assign(parameter=name, unit=unit), frame.assign(parameter="rain", unit="mm", value=0)])
    else:
        frame = frame.assign(**{"direction (deg)": 200, f"gust ({unit})": 30.5})
        frame = frame.assign(unit=unit) if layout == "beside" else frame
        frame = frame.rename(columns={"value": name if layout == "beside" else f"{name} [{unit}]"})
    frame = frame.sample(frac=1, axis=1, random_state=rng)
    frame = frame.sample(frac=1, random_state=rng) if pick(False, True) else frame

    separator = pick(",", ";", "\t", "records", "list")
    if separator in ("records", "list"):
        text = json.dumps({"data": frame.to_dict(separator)})
    else:
        decimal = "." if separator == "," else pick(".", ",")
        text = pick("", "Mast 3, exported by the logger\n\n") + frame.to_csv(
            index=False, sep=separator, decimal=decimal
        )
    content = text.replace("\n", pick("\n", "\r\n")).encode(pick("utf-8", "utf-8-sig", "utf-16"))
    return pick(content, gzip.compress(content), zipped({"about.txt": "A mast", "a": content})), options, flagged


@pytest.mark.parametrize("seed", range(80))
def test_a_record_reads_back_from_any_shape(read, seed):
    content, options, flagged = random_file(np.random.default_rng(seed))
    assert_is_the_wind(read(content, **options), missing=flagged)
