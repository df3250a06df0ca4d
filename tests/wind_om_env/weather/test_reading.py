"""The reader, on small files of the shapes that providers use."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from known_wind import TIMES, UNITS, WIND, assert_is_the_wind, lines

from wind_om_env import ScenarioError, WindFileError, WindWarning, load_scenario, read_wind
from wind_om_env.tables import sources
from wind_om_env.weather.reading import read_power_curve

PLAIN = lines("time,wind_speed", "{t},{w}")
SHAPES = {
    "site line and time in parts": (
        lines(
            "SiteID,7,Site Timezone,-6,Longitude,-99.5\n"
            "Year,Month,Day,Hour,Minute,wind speed at 10m (m/s),wind speed at 80m (m/s),wind direction at 80m (deg)",
            "{t.year},{t.month},{t.day},{t.hour},30,1.0,{w},200",
        ),
        ("wind speed at 80m (m/s)", "m/s", 80),
    ),
    "tables above and below": (
        lines(
            "latitude,longitude,timezone\n44.1,-95.2,GMT\n\ntime,wind_speed_10m (km/h)\n2021-03-01T09:15,4.0\n\n"
            "time,wind_gusts_80m (km/h),wind_speed_10m (km/h),wind_speed_100m (km/h)",
            "{t:%Y-%m-%dT%H:%M},70.5,3.0,{kmh:.2f}",
            "\ntime,rain_sum (mm),temperature_max (°C),temperature_min (°C)\n2021-03-01,1,20,30\n2021-03-02,1,20,30",
        ),
        ("wind_speed_100m (km/h)", "km/h", 100),
    ),
    "spaces and a commented unit row": (
        lines(
            "#YY  MM DD hh mm WDIR WSPD GST  WVHT\n#yr  mo dy hr mn degT m/s  m/s     m",
            "{t:%Y %m %d %H} 50 188 {w:4.1f} {gust:4.1f} 99.00",
        ),
        ("WSPD", "m/s", None),
    ),
    "mostly missing marks": (
        lines("#YY MM DD hh WSPD A B C D E F G\n#yr mo dy hr m/s m m m m m m m", "{t:%Y %m %d %H} {w}" + " MM" * 7),
        ("WSPD", "m/s", None),
    ),
    "names that begin in the row above": (
        lines(",Hi,Wind\nTime,Speed (m/s),Speed (m/s)", "{t:%d %m %Y %H:%M},{gust},{w}"),
        ("Speed (m/s) (index 2)", "m/s", None),
    ),
    "a row of heights": (
        lines("variable_name,wind_speed,temperature,wind_speed\nheight,10,2,80.0", "{t}+01:00,1.5,270,{w}"),
        ("wind_speed (index 3)", "m/s", 80),
    ),
    "codes with a legend above": (
        lines(
            "-BEGIN HEADER-\nMissing: -999\nWS50M    Wind Speed at 50 Meters (m/s)\n"
            "WD50M    Wind Direction at 50 Meters (Degrees)\n-END HEADER-\nYEAR,MO,DY,HR,WD50M,WS50M",
            "{t.year},{t.month},{t.day},{t.hour},20.5,{w}",
        ),
        ("WS50M", "m/s", 50),
    ),
    "codes with a legend below": (
        lines("Latitude: 45\ntime(UTC),T2m,WS10m", "{t:%Y%m%d:%H}10,4.5,{w}", "\nWS10m: total wind speed (m/s)"),
        ("WS10m", "m/s", 10),
    ),
    "tenths and hours 1 to 24": (
        lines(
            "DD = Wind direction (degrees)\nFH = Hourly mean wind speed (in 0.1 m/s)\n"
            "FF = Wind speed (in 0.1 m/s) in the last 10 minutes\nFX = Highest gust (in 0.1 m/s)\n\n"
            "# STN,YYYYMMDD,   HH,   DD,   FF,   FH,   FX\n",
            "  260,{t:%Y%m%d},{hour24:5},   20,   10,{tenths:5},  200",
        ),
        ("FH", "0.1 m/s", None),
    ),
    "a logger's four header rows": (
        lines(
            '"TOA5","mast","CR1000"\n"TIMESTAMP","RECORD","WS_60m_Max","WS_60m"\n"TS","RN","m/s","m/s"\n"","","Max","Avg"',
            '"{t}",1,{gust},{w}',
        ),
        ("WS_60m", "m/s", 60),
    ),
    "components": (lines("valid_time,u10,v10,u100,v100", "{t},1,1,{u},{v}"), ("u100, v100", "m/s", 100)),
    "a station's name first": (
        lines("station,valid,remark,wind_kph", 'DSM,{t:%Y-%m-%d %H}:54,"cloudy, cold",{kmh:.2f}'),
        ("wind_kph", "km/h", None),
    ),
    "date and time apart": (
        lines("Date (MM/DD/YYYY),Time (HH:MM),Wspd (m/s),Wspd source", "{t:%m/%d/%Y},{hour24:02}:00,{w},A"),
        ("Wspd (m/s)", "m/s", None),
    ),
    "one name over date and time": (lines("time speed (m/s)", "{t} {w}"), ("speed (m/s)", "m/s", None)),
    "unix time": (lines("dt,wind_speed", "{unix},{w}"), ("wind_speed", "m/s", None)),
    "day of the year": (lines("year,doy,hour,windspeed", "{t:%Y,%j,%H}00,{w}"), ("windspeed", "m/s", None)),
    "a unit in the preamble": (
        lines("Units: km/h\nAnemometer height: 100 ft\ntime,wind_speed", "{t},{kmh:.2f}"),
        ("wind_speed", "km/h", 30.48),
    ),
    "a unit in the cells": (lines("time,Wind Speed", "{t},{kmh:.2f} km/h"), ("Wind Speed", "km/h", None)),
    "a heading wrapped in its cell": (lines('time,"Speed\n(m/s)"', "{t},{w}"), ("Speed (m/s)", "m/s", None)),
    "row numbers with no name": (
        "time,wind_speed\n" + "".join(f"{n},{t},{w}\n" for n, (t, w) in enumerate(zip(TIMES, WIND, strict=True), 1)),
        ("wind_speed", "m/s", None),
    ),
    "building weather": (
        lines(
            "LOCATION,Town,,,TMY,1,40.0,-90.0,-6,200\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31",
            "{t.year},{t.month},{t.day},{hour24},60,?9?9," + "1," * 15 + "{w},5,5",
        ),
        ("wind speed at 10 m (m/s)", "m/s", 10),
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_of_file_gives_the_same_wind(read, shape):
    content, described = SHAPES[shape]
    record = read(content)
    assert_is_the_wind(record)
    assert (record.column, record.unit, record.height) == described


def test_a_resource_file_without_times_starts_on_new_years_day(read):
    head = "1,town,,,2012,33.6,-114.5,310\nsource\ntemperature,speed,speed\nC,m/s,m/s\n2,50,80"
    record = read(lines(head, "17.5,1.0,{w}"))
    assert (record.height, str(record.start), record.wind.tolist()) == (80, "2012-01-01T00", WIND.tolist())


STAMPS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%MZ",
    "%Y/%m/%d %H",
    "%d.%m.%Y %H:%M",
    "%d/%m/%y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%m-%d-%y %I %p",
    "%y/%m/%d %H:%M",
    "%d-%b-%Y %H:%M",
    "%B %d, %Y %I:%M %p",
    "%a %d %b %Y %H:%M:%S GMT",
    "%H:%M %d/%m/%Y",
    "%Y%m%d%H",
    "%Y%m%d%H%M",
    "%Y%m%dT%H%M%S",
]


@pytest.mark.parametrize("seed", range(150))
def test_the_same_wind_saved_any_way_reads_the_same(read, seed):
    rng = np.random.default_rng(seed)
    separator, stamp, unit = (str(rng.choice(list(each))) for each in (",;\t|", STAMPS, UNITS))
    decimal = "," if rng.random() < 0.4 else "."
    always_quoted = rng.random() < 0.2
    rows = [
        [time.strftime(stamp), *(f"{number:.4f}".replace(".", decimal) for number in (speed * UNITS[unit], 20, 180))]
        for time, speed in zip(TIMES, WIND, strict=True)
    ]
    rows += [rows[index] for index in rng.integers(len(rows), size=rng.choice([0, 40]))]
    rows = [rows, rows[::-1], [rows[index] for index in rng.permutation(len(rows))]][rng.integers(3)]
    name = str(rng.choice(["Wind speed", "wind_speed", "WSPD", "Avg Speed"]))
    header = [
        [["Date", f"{name} ({unit})", "Gust (m/s)", "Wind direction"]],
        [["Time", name, "Gust", "Dir"], ["", unit, "m/s", "°"]],
    ]
    order = rng.permutation(4)
    text = [
        separator.join(f'"{cell}"' if always_quoted or separator in cell else cell for cell in np.array(row)[order])
        + separator * (seed % 7 == 0)
        for row in header[rng.integers(2)] + rows
    ]
    for place in rng.integers(len(text), size=rng.choice([0, 5])):
        text.insert(place, str(rng.choice(["", separator * 3, "# checked"])))
    title = [[], ["Wind at the mast, 2021"], ["# exported 2022-01-05", ""], [f"sep={separator}"]][rng.integers(4)]
    whole = str(rng.choice(["\n", "\r\n", "\r"])).join(title + text)
    whole = [whole, whole.upper(), whole.lower()][rng.integers(3)]
    content = whole.encode(str(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])))
    assert_is_the_wind(read(gzip.compress(content) if rng.random() < 0.2 else content))


@pytest.mark.parametrize("seed", range(60))
def test_a_mangled_file_is_read_or_refused_but_never_crashes(read, seed):
    rng = np.random.default_rng(seed)
    content = bytearray(list(SHAPES.values())[seed % len(SHAPES)][0].encode()[: rng.integers(1, 3000)])
    for place in rng.integers(len(content), size=rng.integers(30)):
        content[place] = rng.choice(list(b'0123456789,;:" \n\r-.#e\xff'))
    try:
        record, message = read(bytes(content)), None
    except WindFileError as error:
        record, message = None, str(error)
    assert message.startswith("wind.dat: ") if message else 0 <= record.mean_wind <= 30


FRAME = pd.DataFrame({"time": TIMES, "wind_speed": WIND})


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.set_index("time"),
        FRAME.astype(str),
        FRAME.assign(time=TIMES.tz_localize("Etc/GMT+6").tz_convert("America/Chicago")),
        pd.DataFrame({("wind_speed", 10): 1.0, ("wind_speed", 80): WIND}, TIMES),
        pd.DataFrame({"year": 2021, "month": 3, "day": TIMES.day, "hour": TIMES.hour, "ws (m/s)": WIND}),
        FRAME.assign(time=(TIMES - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)),
    ],
)
def test_a_dataframe_reads_as_a_file_does(frame):
    assert_is_the_wind(read_wind(frame))


def test_workbooks_parquet_and_zip_archives_are_opened(read):
    workbook, archive = io.BytesIO(), io.BytesIO()
    with pd.ExcelWriter(workbook) as writer:
        pd.DataFrame({"about": ["a mast"]}).to_excel(writer, sheet_name="Notes")
        FRAME.to_excel(writer, sheet_name="Data", index=False, startrow=3, startcol=1)
    with zipfile.ZipFile(archive, "w") as members:
        members.writestr("readme.txt", "about"), members.writestr("data.csv", PLAIN)
    for content in (workbook.getvalue(), FRAME.set_index("time").to_parquet(), archive.getvalue()):
        assert_is_the_wind(read(content))
        with pytest.raises(WindFileError, match="damaged"):
            read(content[:-200])


def test_joined_downloads_are_one_table(read):
    head, *rows = PLAIN.splitlines()
    assert_is_the_wind(read("\n".join([head, *rows[:50], "", head, *rows[50:90], "sensor checked", *rows[90:]])))


@pytest.mark.parametrize("mark", ["", "NA", "MM", "-999", "99.0", "999.9", "9999", "-9,999", "#N/A", "inf"])
@pytest.mark.parametrize("unit", UNITS)
def test_missing_marks_are_gaps(read, mark, unit):
    cells = [f'"{mark}"' if hour % 3 == 1 else f"{speed * UNITS[unit]:.2f}" for hour, speed in enumerate(WIND)]
    record = read("\n".join([f"time,speed ({unit})", *map("{},{}".format, TIMES, cells)]))
    np.testing.assert_allclose(record.wind, np.where(np.arange(len(WIND)) % 3 == 1, np.nan, WIND), atol=0.01)
    assert record.dropped == {"no valid speed": len(WIND) / 3}


def test_a_reading_of_99_among_its_neighbours_is_no_mark(read):
    record = read("\n".join(["time,speed (0.1 m/s)", *map("{},{}".format, TIMES, range(95, 105))]))
    assert record.hours == 10


def test_readings_within_an_hour_are_averaged_and_waves_are_kept(read):
    record = read("time,wind_speed,wave height (ft)\n2021-01-01 00:10,2,10\n2021-01-01 00:50,4,\n2021-01-01 02:00,9,5")
    np.testing.assert_allclose([record.wind, record.waves], [[3, np.nan, 9], [3.048, np.nan, 1.524]])


def test_summer_time_leaves_no_gap(read):
    stamps = TIMES.tz_localize("Etc/GMT+6").tz_convert("America/Chicago")
    assert_is_the_wind(read(lines("time,wind_speed", "{t},{w}", times=stamps)))


def test_what_is_assumed_is_said(read):
    assert "assumed to be in m/s" in read(PLAIN).assumptions[0]
    assert read(lines("time,wind_speed (m/s)", "{t},{w}")).assumptions == ()
    assert "the file says 10 m" in read(lines("time,speed 10m (m/s)", "{t},{w}"), height=50).assumptions[0]
    assert "though the file says mph" in read(lines("time,speed (mph)", "{t},{w}"), unit="m/s").assumptions[0]


@pytest.mark.parametrize(
    ("content", "question", "answer"),
    [
        (lines("time,Speed", "{t},{w}"), '"Speed" states no unit; pass --unit', {"unit": "m/s"}),
        (lines("time,HourlyWindSpeed", "{t},{kmh}"), "states no unit", {"unit": "KPH"}),
        (lines("time,wind_speed,gust (km/h)", "{t},{kmh},1"), "the file mentions km/h", {"unit": "km/h"}),
        (lines("time,wind_speed (Bft)", "{t},{w}"), "states no unit", {"unit": "m/s"}),
        (lines("time,u,v", "{t},{u},{v}"), '"u, v" states no unit', {"unit": "m/s"}),
        (lines("time,a (m/s),b (m/s)", "{t},1,{w}"), 'pass --column with one of "time", "a', {"column": "b (m/s)"}),
        (lines("time,wind_speed_1,wind_speed_2", "{t},1,{w}"), "several columns", {"column": "WIND_SPEED_2"}),
        (lines("", "{t},1,{w}"), "pass --column", {"column": "2", "unit": "m/s"}),
        (lines("time,wind_speed", "{t:%Y-%m-%d at %Hh},{w}"), "--date-format", {"date_format": "%Y-%m-%d at %Hh"}),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_is_open_is_asked_and_an_option_settles_it(read, content, question, answer):
    with pytest.raises(WindFileError, match=question):
        read(content)
    assert_is_the_wind(read(content, **answer))


@pytest.mark.parametrize(
    ("answer", "start"), [("day-first", "2021-03-01"), ("month-first", "2021-01-03"), ("%d/%m/%Y", "2021-03-01")]
)
def test_day_or_month_first_is_asked_when_no_date_settles_it(read, answer, start):
    content = lines("time,wind_speed", "{t:%d/%m/%Y %H:%M},{w}", times=TIMES[: 24 * 12])
    with pytest.raises(WindFileError, match="day or the month first"):
        read(content)
    assert read(content, date_format=answer).start == np.datetime64(start)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("time,wind_speed\n", "no table"),
        ("<html><body>Not found</body></html>", "no table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "is not text"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-30], "damaged or incomplete gzip"),
        (lines("time,u100,v10", "{t},{u},{v}"), "no pair matches"),
        (lines("time,wind gust (m/s),wind direction", "{t},{gust},10"), "no column is known to be the wind speed"),
        (lines("id,wind_speed", "1,{w}"), "no column gives the time"),
        (lines("time,wind_speed", "{t},-999"), "holds no valid speed"),
        (lines("time,wind_speed (m/s)", "{t},55"), "would average 55 m/s"),
        (lines("time,wind_speed", "{t},{tenths},5"), "header has 2 names, but its rows have 3 cells"),
        (lines("time,wind_speed", "{t},{w}\n{t},{gust}"), "keep one station and one height"),
        (lines("date,wind_speed", "{t:%Y-%m-%d},{w}"), "with the time of day"),
        (lines("date,wind_speed", "{t},{w}", times=pd.date_range("2021", periods=99)), "24 hours apart"),
        (lines("time,wind_speed", "{t:%d/%m/%Y %H:%M},{w}", "03/30/2021 00:00,1"), "write them all one way"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_with_no_right_reading_is_refused(read, content, message):
    with pytest.raises(WindFileError, match=f"^wind.dat: .*{message}"):
        read(content)


def test_a_file_past_the_size_limit_is_refused_however_it_is_packed(read, tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(500_000_001)
    with pytest.raises(WindFileError, match="limit of 500 MB"):
        read_wind(tmp_path / "huge.csv")
    monkeypatch.setattr(sources, "MAX_BYTES", 5000)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as members:
        members.writestr("data.csv", "0" * 6000)
    for content in (gzip.compress(b"0" * 6000), archive.getvalue(), pd.DataFrame({"a": [0] * 999}).to_parquet()):
        assert len(content) < 5000
        with pytest.raises(WindFileError, match="over the limit"):
            read(content)


YEAR = pd.date_range("2021-01-01", "2021-12-31 23:00", freq="h")


def test_a_scenario_takes_the_height_nearest_the_hub_and_scales_it(tmp_path):
    pd.DataFrame({"speed 10m (m/s)": 1.0, "speed 25m (m/s)": 4.0}, YEAR).to_csv(tmp_path / "mast.csv")
    (tmp_path / "curve.csv").write_text("Wind speed;Power (MW)\n20;2,0\n0;0\n")
    keys = 'wind = "mast.csv"\nturbine = "curve.csv"\nhub_height = 100\nshear = 0.5\nprice = 10\nstuck = "keep"'
    (tmp_path / "site.toml").write_text(f'base = "west-texas"\n[site]\n{keys}')
    scenario = load_scenario(tmp_path / "site.toml")
    # 4 m/s at a quarter of the height is 8 m/s at the hub, where the curve gives 0.8 MW.
    assert scenario.revenue_loss == pytest.approx([0.8 * 168 * 10] * 52)
    assert "exponent 0.5" in scenario.notes[-1]


def test_an_unknown_height_is_the_hubs_with_a_warning_and_a_frame_outlives_changes():
    with pytest.warns(WindWarning, match="taken as the hub's"):
        scenario = load_scenario(site={"wind": pd.DataFrame({"speed": 39.6}, YEAR), "unit": "km/h", "stuck": "keep"})
    with pytest.warns(WindWarning):
        assert load_scenario(scenario, weeks=5).blocked[0].tolist() == [0, 0, 0, 1, 1, 0, 0]


def test_a_record_with_empty_weeks_cannot_be_used():
    frame = pd.DataFrame({"speed 80m (m/s)": 5.0}, YEAR[(YEAR.day_of_year > 14) & (YEAR.day_of_year < 358)])
    with pytest.raises(ScenarioError, match="no wind in weeks 0-1, 51 of the year"):
        load_scenario(site={"wind": frame, "stuck": "keep"})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("wind speed,power\n3,0\n9,900", '"power" states no unit'),
        ("wind speed,power (kW)\n3,n/a\n6,400\n9,900", 'the row for "3"'),
        ("a,b\n3,0\n9,900", "one column of wind speeds and one of power"),
        ("wind speed,power (kW)\n3,0\n6,0\n6,400\n4,10\n9,900", "two powers at 6 m/s"),
        ('wind speed,power (kW)\n3,0\n9,900\n12,"1,500"', "no thousands separator"),
        ("wind speed,power (kW)\n3,0\n6,400\n9,9OO\n12,1500", "does not hold a speed and a power"),
        ("wind speed,power (kW)\n3,0\n6,4OO\n7,500\n9,900\n12,1500", "does not hold a speed and a power"),
    ],
)
def test_a_doubtful_power_curve_is_refused(read, content, message):
    with pytest.raises(WindFileError, match=message):
        read(content, read_power_curve)


@pytest.mark.parametrize(
    ("unit", "kilowatts"),
    [("[kW]", 2), ("K W", 2), ("in kilowatts", 2), ("(MW)", 2000), ("_W", 0.002), ("watts", 0.002)],
)
def test_a_power_curve_is_read_in_the_unit_of_its_header(read, unit, kilowatts):
    curve = read(f"speed (km/h),Power {unit},Cp\n18,0,0\n36,2,0.4", read_power_curve)
    assert (*curve.speeds, curve.rated) == pytest.approx((5, 10, kilowatts))
