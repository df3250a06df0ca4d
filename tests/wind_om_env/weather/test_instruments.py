"""Files of masts, lidars, models and turbine makers."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from known_wind import WIND
from support import REFERENCE

from wind_om_env import WindFileError, read_wind
from wind_om_env.weather.reading import read_power_curve

FILES = REFERENCE / "instruments"
EXPECTED = json.loads((FILES / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_a_file_gives_its_right_reading(name):
    expected = EXPECTED[name]
    options = {
        key.lstrip("-"): value for key, value in zip(expected["options"][::2], expected["options"][1::2], strict=True)
    }
    if expected["kind"] == "curve":
        curve = read_power_curve(FILES / name)
        assert (curve.rated, *curve.power(np.array([8, 25.5]))) == pytest.approx(
            (expected["rated_kw"], expected["kw_at_8"], 0)
        )
    elif expected["expect"] != "read":
        with pytest.raises(WindFileError, match="pass --"):
            read_wind(FILES / name)
    else:
        record = read_wind(FILES / name, **options)
        assert (record.column, record.unit, record.hours) == (expected["column"], expected["unit"], expected["hours"])
        assert (record.height, record.mean_wind) == pytest.approx((expected["height"], expected["mean_wind"]), abs=1e-3)
        assert record.start == np.datetime64(expected.get("first_hour", record.start))
        assert (None if record.waves is None else np.nanmean(record.waves)) == pytest.approx(
            expected.get("mean_wave"), abs=1e-3
        )


@pytest.mark.parametrize(
    ("form", "day"), [("day-first", "2010-02-01"), ("month-first", "2010-01-02"), ("%d-%m-%Y", "2010-02-01")]
)
def test_an_option_settles_an_origin(form, day):
    assert read_wind(FILES / "cf_origin_year_last_ambiguous.nc", date_format=form).start == np.datetime64(day)


def hourly(header, row):
    return header + "".join(f"\n2021-01-{1 + at // 24:02} {at % 24:02}:00,{row.format(5 + at % 7)}" for at in range(72))


@pytest.mark.parametrize(
    "other",
    [
        *("spd80mnmax", "WS80MAX", "WS80_SD", "WSSD80", "MaxWS80", "ws80mstdev", "WindSpeedGust80", "WS80Mx", "ws80pk"),
        *("ws80_p95", "Spd80mStDv", "speed 80m σ", "vitesse 80m écart-type", "velocidad máxima 80m"),
        *("80m Z-wind (m/s)", "80m X-wind (m/s)", "80m Radial Wind Speed (m/s)", "Relative wind speed 80m"),
    ],
)
def test_a_statistic_is_never_the_mean(read, other):
    assert read(hourly(f"time,{other},ws60", "19.5,{}"), unit="m/s").column == "ws60"


def test_a_name_with_an_unknown_word_is_never_read_in_silence(read):
    assert read(hourly("time,ws80 topmost,ws80", "19.5,{}"), unit="m/s").column == "ws80"
    (warning,) = read(hourly("time,ws60,ws80 topmost", "{0},1{0}"), unit="m/s").assumptions
    assert 'also says "topmost"' in warning
    assert not read(hourly("time,Acme ws60,Acme ws80", "{0},{0}"), unit="m/s").assumptions


@pytest.mark.parametrize(
    "header", ["time,speed 260 ft (m/s)", "time,WS_260ft (m/s)", "time,speed (m/s)\nHeight (ft),260"]
)
def test_feet_are_not_metres(read, header):
    assert read(hourly(header, "{}")).height == pytest.approx(79.25)


def test_a_single_column_is_not_misled_by_the_location_above_it(read):
    above = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n54.2,8.7,4.0,0,GMT,GMT\n\n"
    record = read(above + hourly("time,wind_speed_100m (m/s)", "{}"))
    assert (record.height, record.hours) == (100, 72)


def test_a_date_counts_before_an_instruments_own_seconds(read):
    rows = "".join(f"\n{669_000_000 + 3600 * at},2021-03-14 {at:02}:00,{5 + at % 7}" for at in range(24))
    assert read("Timestamp (s),Time and Date,speed (m/s)" + rows).start == np.datetime64("2021-03-14")


def with_statuses(usual, rare):
    head, *rows = hourly("time,speed (m/s),status", "{}").splitlines()
    return "\n".join([head, *(f"{row},{usual if at % 8 else rare}" for at, row in enumerate(rows))])


@pytest.mark.parametrize(
    ("usual", "rare"),
    [
        ("No error", "Sensor fault"),
        ("no_icing", "icing"),
        ("not flagged", "flagged"),
        ("valid", "not valid"),
        ("OK", "no data"),
        ("no errors or faults", "bad and not correctable"),
        ("nominal", "low SNR"),
        ("no QC performed", "poor"),
        ("Fully Operational", "Not operational"),
    ],
)
def test_a_status_is_read_with_its_denials(read, usual, rare):
    record = read(with_statuses(usual, rare))
    assert np.flatnonzero(np.isnan(record.wind)).tolist() == list(range(7, 71, 8))
    assert (record.dropped, record.assumptions) == ({"flagged as bad": 9}, ())


def test_a_status_that_gives_no_verdict_keeps_its_rows_and_is_named(read):
    record = read(with_statuses("OK", "Warning"))
    assert record.hours == 72
    assert 'says "warning" in 9 rows' in record.assumptions[0]
    assert not read(with_statuses("OK", "Modem failure")).assumptions


def test_a_code_for_an_unchecked_reading_keeps_its_rows(read):
    assert read("Status: 0 = good, 9 = not checked\n\n" + with_statuses(0, 9)).hours == 72


def test_a_distance_ahead_of_the_hub_is_no_height(read):
    assert read(hourly("time,FD Horizontal Wind Speed (m/s) at Hub Height at 208m", "{}")).height is None


@pytest.mark.parametrize(
    ("name", "full", "low", "applies"),
    [
        ("80m Data Availability (%)", 100, 30, True),
        ("Availability at 80 m", 1, 0.3, True),
        ("Avg. lidar availability 80 m (%)", 100, 30, True),
        ("120m Data Availability (%)", 100, 30, False),
        ("Grid availability (%)", 100, 30, False),
    ],
)
def test_a_reading_of_low_availability_is_left_out(name, full, low, applies):
    is_low = np.arange(len(WIND)) % 10 == 5
    times = pd.date_range("2021-03-01", periods=len(WIND), freq="h")
    frame = pd.DataFrame({"time": times, "80m Wind Speed (m/s)": WIND, name: np.where(is_low, low, full)})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert np.array_equal(np.isnan(read_wind(frame).wind), is_low & applies)


@pytest.mark.parametrize(
    ("name", "usual", "is_named"),
    [("Verfügbarkeit 80m (%)", 100, True), ("Verfügbarkeit 40m (%)", 100, False), ("Feuchte 80m (%)", 85, False)],
)
def test_a_share_at_the_winds_height_that_is_mostly_full_is_named_in_any_language(name, usual, is_named):
    times = pd.date_range("2021-03-01", periods=len(WIND), freq="h")
    shares = np.where(np.arange(len(WIND)) < 7, 30, usual)
    record = read_wind(pd.DataFrame({"time": times, "80m Wind Speed (m/s)": WIND, name: shares}))
    assert np.isfinite(record.wind).all()
    assert ["in 7 rows" in each for each in record.assumptions] == [True] * is_named
