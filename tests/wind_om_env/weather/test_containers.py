"""JSON, NetCDF, archives and tables with one variable a row."""

import gzip
import io
import json

import netCDF4
import numpy as np
import pandas as pd
import pytest
from known_wind import TIMES, WIND, assert_is_the_wind, lines, zipped

from wind_om_env import WindFileError
from wind_om_env.tables import sources

STAMPS, SPEEDS, KMH = TIMES.strftime("%Y-%m-%dT%H:%M").tolist(), WIND.tolist(), (WIND * 3.6).tolist()
HOURS = list(zip(STAMPS, SPEEDS, strict=True))
FRAME = pd.DataFrame({"wind speed (m/s)": WIND, "temperature": 5}, TIMES)


def open_meteo(speeds):
    return {
        "current_units": {"wind_speed_100m": "mp/h"},
        "current": {"time": STAMPS[0], "wind_speed_100m": 3},
        "hourly_units": {"time": "iso8601", "wind_speed_10m": "km/h", "wind_speed_100m": "km/h"},
        "hourly": {"time": STAMPS, "wind_speed_10m": SPEEDS, "wind_speed_100m": speeds},
        "daily": {"time": [stamp[:10] for stamp in STAMPS[::24]], "rain_sum": [0] * 15},
    }


def observation(element, value, unit, height):
    return {"elementId": element, "value": value, "unit": unit, "level": {"unit": "m", "value": height}}


DOCUMENTS = {
    "a list for each column": open_meteo(KMH),
    "observations in each record": {
        "data": [
            {
                "referenceTime": stamp,
                "observations": [
                    observation("air_temperature", 5, "degC", 2),
                    observation("wind_speed", 1.5, "m/s", 2),
                    observation("wind_speed", speed, "m/s", 10),
                ],
            }
            for stamp, speed in HOURS
        ]
    },
    "keyed by time": {
        "properties": {"parameter": {"WS50M": dict(zip(TIMES.strftime("%Y%m%d%H"), SPEEDS, strict=True))}},
        "parameters": {"WS50M": {"units": "m/s", "longname": "Wind Speed at 50 Meters"}},
    },
    "features with units": {
        "features": [
            {"properties": {"timestamp": stamp, "windSpeed": {"unitCode": "wmoUnit:km_h-1", "value": speed * 3.6}}}
            for stamp, speed in HOURS
        ]
    },
    "hours within days": {
        "days": [
            {
                "datetime": STAMPS[day][:10],
                "wind_kph": 20,
                "hours": [{"datetime": f"{hour:02}:00:00", "wind_kph": KMH[day + hour]} for hour in range(24)],
            }
            for day in range(0, len(WIND), 24)
        ]
    },
    "names, units and rows": {
        "table": {"columnNames": ["time", "wspd"], "columnUnits": ["UTC", "m s-1"], "rows": HOURS}
    },
    "rows under a header": [["time", "speed (m/s)"], *HOURS],
    "half of a character": [{"time": stamp, "speed (m/s)": speed, "name": "\ud800"} for stamp, speed in HOURS],
}


@pytest.mark.parametrize("shape", DOCUMENTS)
def test_json_is_read_by_its_shape(read, shape):
    record = read(json.dumps(DOCUMENTS[shape]))
    assert_is_the_wind(record)
    assert not record.assumptions


@pytest.mark.parametrize("orient", ["split", "records", "index", "columns", "table", "lines"])
def test_json_from_pandas_is_read(read, orient):
    frame = FRAME.reset_index(names="time") if orient in ("records", "lines") else FRAME
    layout = {"orient": "records", "lines": True} if orient == "lines" else {"orient": orient}
    assert_is_the_wind(read(frame.to_json(date_format="iso", **layout)))


def test_json_of_several_places_asks_which(read):
    content = json.dumps([open_meteo(SPEEDS), open_meteo(KMH)])
    with pytest.raises(WindFileError, match=r'--station with one of "1\.hourly", "2\.hourly"'):
        read(content)
    assert_is_the_wind(read(content, station="2.hourly"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (json.dumps(open_meteo(KMH))[:-900], "damaged or incomplete JSON"),
        (json.dumps(open_meteo(KMH[1:])), "differ in length"),
        ("[" * 100_000, "damaged or incomplete JSON"),
        ('{"error": true, "reason": "no data"}', "no table"),
    ],
    ids=range(4),
)
def test_faulty_json_is_refused(read, content, cause):
    with pytest.raises(WindFileError, match=cause):
        read(content)


def netcdf(kind="NETCDF4", latitudes=(54.25,), hours=WIND.size):
    """As ERA5 comes: two components, packed as whole numbers."""
    file = netCDF4.Dataset("made up", "w", format=kind, memory=1024)
    for name, size in {"time": hours, "latitude": len(latitudes)}.items():
        file.createDimension(name, size)
    file.createVariable("latitude", "f4", ("latitude",))[:] = latitudes
    time = file.createVariable("time", "i4", ("time",))
    time.units = "hours since 2021-02-28 00:00:00.0"
    for name, share in {"u": -0.6, "v": 0.8}.items():
        part = file.createVariable(f"{name}100", "i2", ("time", "latitude"), fill_value=-32767)
        part.setncatts({"scale_factor": 0.002, "add_offset": 2.0, "units": "m s**-1"})
        part.long_name = f"100 metre {name.upper()} wind component"
        if hours == len(WIND):
            time[:], part[:] = 24 + np.arange(hours), share * (WIND[:, None] + np.arange(len(latitudes)))
            part[7] = np.ma.masked
    return bytes(file.close())


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
def test_netcdf_is_unpacked(read, kind):
    record = read(netcdf(kind))
    assert_is_the_wind(record, missing=[7])
    assert (record.height, record.assumptions) == (100, ())
    with pytest.raises(WindFileError, match="damaged or incomplete NetCDF"):
        read(netcdf(kind)[:1500])


def test_netcdf_of_several_grid_points_asks_which(read):
    content = zipped({"instant.nc": netcdf(latitudes=(54.25, 54.5))})
    with pytest.raises(WindFileError, match=r'--station with one of "54\.25", "54\.5"'):
        read(content)
    assert_is_the_wind(read(content, station=54.25), missing=[7])


def test_a_false_count_in_a_header_never_reaches_the_library(read):
    content = netcdf("NETCDF3_CLASSIC")
    with pytest.raises(WindFileError, match="its header runs past its end"):
        read(content[:12] + b"\x7f" + content[13:])


def test_a_heap_that_would_be_read_for_ever_is_refused(read):
    content = netcdf()
    first_entry = content.index(b"GCOL") + 16
    with pytest.raises(WindFileError, match="a heap in it is broken"):
        read(content[:first_entry] + bytes(16) + content[first_entry + 16 :])


def test_a_time_beyond_all_calendars_is_left_out(read):
    times = TIMES.to_numpy().astype("datetime64[us]")
    times[3] = np.datetime64("50000-01-01")
    record = read(FRAME.set_axis(pd.DatetimeIndex(times, tz="UTC")).to_parquet())
    assert_is_the_wind(record, missing=[3])
    assert record.dropped == {"no valid time": 1}


def test_netcdf_is_refused_by_the_size_that_it_declares(read):
    with pytest.raises(WindFileError, match="limit of 500 MB"):
        read(netcdf(hours=10**9))


LONG = lines(
    "station,time,parameter,value,unit",
    "A,{t},temperature,5,degC\nA,{t},wind_gust,{gust},m/s\nA,{t},wind_u,{u},m/s\nA,{t},wind_v,{v},m/s",
)


def test_a_table_with_one_variable_a_row_is_turned(read):
    record = read(LONG)
    assert_is_the_wind(record)
    assert not record.dropped
    np.testing.assert_allclose(read(LONG, column="wind_gust").wind, WIND + 3)
    with pytest.raises(WindFileError, match="different units"):
        read(LONG.replace("m/s\nA,2021-03-02 00:00:00,wind_v", "knots\nA,2021-03-02 00:00:00,wind_v"))
    with pytest.raises(WindFileError, match="--station"):
        read(LONG + LONG.replace("A,", "B,"))


HEAD, *ROWS = lines("time,wind speed (m/s)", "{t},{w}").splitlines(keepends=True)


def test_the_member_with_the_wind_is_found_whatever_its_size(read):
    members = {
        "currents.csv": lines("time,current speed (m/s),depth,bin", "{t},0.123456,12.5,1"),
        "photo.jpg": bytes(9000),
        "__MACOSX/._wind.csv": HEAD + ROWS[0].replace(":00,", ":00,1"),
        "wind.csv.gz": gzip.compress((HEAD + "".join(ROWS)).encode()),
    }
    assert_is_the_wind(read(zipped(members)))


def test_members_and_sheets_that_follow_each_other_are_joined(read):
    assert_is_the_wind(read(zipped({"b.csv": HEAD + "".join(ROWS[200:]), "a.csv": HEAD + "".join(ROWS[:200])})))
    workbook = io.BytesIO()
    with pd.ExcelWriter(workbook) as writer:
        FRAME[:200].to_excel(writer, sheet_name="first"), FRAME[200:].to_excel(writer, sheet_name="second")
    assert_is_the_wind(read(workbook.getvalue()))


def test_members_that_cannot_be_joined_are_asked_about_or_named(read):
    both = zipped({"T1.csv": HEAD + "".join(ROWS), "T2.csv": lines(HEAD.strip(), "{t},{gust}")})
    with pytest.raises(WindFileError, match=r'--station with one of "T1\.csv", "T2\.csv"'):
        read(both)
    assert_is_the_wind(read(both, station="T1.csv"))
    units = {unit: lines(f"Wind is in {unit}\ntime,wind speed", "{t},{w}") for unit in ("mps", "knots")}
    record = read(zipped(units))
    assert_is_the_wind(record)
    assert 'also has wind in "knots"' in record.assumptions[0]


def test_archives_share_one_limit_over_all_their_depths(read, monkeypatch):
    monkeypatch.setattr(sources, "MAX_BYTES", 5000)
    with pytest.raises(WindFileError, match="over the limit"):
        read(zipped(dict.fromkeys("ab", gzip.compress(b"0" * 3000))))
    with pytest.raises(WindFileError, match="within archives"):
        read(zipped({"a": zipped({"b": zipped({"c": zipped({"d": "text"})})})}))
