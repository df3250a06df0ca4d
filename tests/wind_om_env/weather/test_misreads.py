"""Files that look plain and are not. Each gives the right wind, or a question that an option answers."""

import numpy as np
import pandas as pd
import pytest
from known_wind import TIMES, WIND, assert_is_the_wind, lines

from wind_om_env import WindFileError, read_wind

HOUR = pd.Timedelta(hours=1)
FRAME = pd.DataFrame({"time": TIMES, "wind speed (m/s)": WIND})
BAD = list(range(5, 300, 9))


@pytest.mark.parametrize(
    "content",
    [
        lines("LOCAL_DATE,CLIMATE_IDENTIFIER,WIND_SPEED", "{t},6158731,{kmh:.2f}"),
        lines("time,wind_speed,unit", "{t},{kmh:.2f},km/h"),
        lines("Wind speeds are in km/h\ntime,wind_speed", "{t},{kmh:.2f}"),
        lines("date,wspd,wdir,wpgt", "{t},{kmh:.2f},200,50"),
        lines("STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor", "  44;{t:%Y%m%d%H};  10;  {w}; 200;eor", times=TIMES + HOUR),
        lines("DATE,WND", '{t},"200,1,N,{tenths:04},1"'),
        lines("time,wind speed (m/s)", "{t},{w}").translate(str.maketrans("0123.", "０１２３．")),
        lines("年月日時,気温(℃),風速(m/s)", "{t:%Y/%m/%d %H:%M},7,{w}").encode("cp932"),
    ],
    ids=["Canada", "unit beside", "unit above", "Meteostat", "DWD", "ISD", "full width", "Shift-JIS"],
)
def test_the_unit_comes_from_wherever_the_file_gives_it(read, content):
    assert_is_the_wind(read(content))


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (lines("time,wind_speed", "{t},{kmh:.2f}"), "high for m/s"),
        (lines("name,datetime,windspeed", "Here,{t},{w}"), "Visual Crossing"),
        (lines("time,wind_speed,temperature (°F)", "{t},{w},50"), "US units"),
        (lines("time,wind_speed", "{t},{w:.0f}"), "whole numbers"),
    ],
    ids=range(4),
)
def test_a_plain_name_is_not_metres_per_second_if_anything_says_otherwise(read, content, doubt):
    with pytest.raises(WindFileError, match=f"{doubt}.*--unit"):
        read(content)


@pytest.mark.parametrize("names", [("WTG11 wind speed", "WTG12 wind speed"), ("T11_ws_avg", "T60_ws_avg")])
def test_the_number_of_a_turbine_is_not_a_height(read, names):
    content = lines("time,{} (m/s),{} (m/s)".format(*names), "{t},{w},{gust}")
    with pytest.raises(WindFileError, match="several columns"):
        read(content)
    assert read(content, column="1").height is None


def test_the_bearing_of_a_boom_is_no_part_of_a_unit(read):
    record = read(lines("Timestamp,Ch1_Anem_85.00m_S_Avg_m/s,Ch2_Anem_60.00m_N_Avg_m/s", "{t},{w},1.5"))
    assert record.height == 85
    assert_is_the_wind(record)


@pytest.mark.parametrize("head", ["Time stamps mark the end of the interval\ntime", "end time", "Hour ending"])
def test_stamps_that_end_their_interval_are_moved_back(read, head):
    assert_is_the_wind(read(lines(f"{head},wind speed (m/s)", "{t},{w}", times=TIMES + HOUR)))


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("status", 0, 4),
        ("wind speed QC", 1, 0),
        ("flag", "", "icing"),
        ("valid", True, False),
        ("quality", "OK", "bad"),
    ],
)
def test_flagged_readings_are_left_out(read, name, good, bad):
    frame = FRAME.assign(**{name: pd.Series([good] * len(WIND), dtype=object)})
    frame.loc[BAD, [name, "wind speed (m/s)"]] = [bad, 0.1]
    record = read(frame.to_csv(index=False))
    assert_is_the_wind(record, missing=BAD)
    assert record.dropped == {"flagged as bad": len(BAD)}


@pytest.mark.parametrize("others", [{"temperature flag": 0}, {"status": 0, "power (kW)": 900}])
def test_the_flags_of_other_things_leave_the_wind_alone(others):
    frame = FRAME.assign(**others)
    frame.loc[BAD, next(iter(others))] = 3
    assert_is_the_wind(read_wind(frame))


@pytest.mark.parametrize(("name", "minutes_apart"), [("Turbine", 0), ("station_id", 10), ("Einheit", 0)])
def test_turbines_are_averaged_only_when_asked(read, name, minutes_apart):
    other = FRAME.assign(**{"time": TIMES + pd.Timedelta(minutes=minutes_apart), "wind speed (m/s)": WIND + 2})
    content = pd.concat([FRAME.assign(**{name: "A 1"}), other.assign(**{name: "B"})]).to_csv(index=False)
    with pytest.raises(WindFileError, match='--station with one of "A 1", "B"'):
        read(content)
    with pytest.raises(WindFileError, match='no row is of the station "C"'):
        read(content, station="C")
    assert_is_the_wind(read(content, station="a 1"))
    np.testing.assert_allclose(read(content, station="all").wind, WIND + 1)


def test_a_column_of_heights_gives_the_one_nearest_the_hub():
    record = read_wind(pd.concat([FRAME.assign(height=90), FRAME.assign(**{"height": 10, "wind speed (m/s)": 1.5})]))
    assert record.height == 90
    assert_is_the_wind(record)


def test_a_stuck_sensor_is_a_question_and_a_short_spell_a_warning():
    frame = FRAME.copy()
    frame.loc[100:199, "wind speed (m/s)"] = 4.25
    with pytest.raises(WindFileError, match=r"stuck in 100 of its 360 hours, first at 4\.25 m/s from 2021-03-05T04:00"):
        read_wind(frame)
    assert_is_the_wind(read_wind(frame, stuck="drop"), missing=range(100, 200))
    assert (read_wind(frame, stuck="keep").wind[100:200] == 4.25).all()
    longer = pd.DataFrame({"speed (m/s)": np.r_[[3.33] * 30, WIND, WIND]}, pd.date_range("2021", periods=750, freq="h"))
    assert "stuck in 30 of its 750 hours" in read_wind(longer).assumptions[0]


@pytest.mark.parametrize(
    ("speeds", "cause"),
    [(WIND / 100, "no site does"), (WIND + 30, "no site does"), ((WIND > 9) * 2, "look like flags")],
)
def test_what_cannot_be_wind_is_refused(speeds, cause):
    with pytest.raises(WindFileError, match=cause):
        read_wind(FRAME.assign(**{"wind speed (m/s)": speeds}))
