import numpy as np
import pytest

from wind_om_env import load_scenario
from wind_om_env.weather.power import PowerCurve
from wind_om_env.weather.record import WindRecord, built_in_record
from wind_om_env.weather.weekly import blocked_hours, weekly_means


@pytest.mark.parametrize(
    ("name", "years", "mean"), [("west-texas", 44, 7.888), ("new-york-bight", 31, 8.878), ("la-haute-borne", 21, 6.018)]
)
def test_built_in_records_are_whole(name, years, mean):
    record = built_in_record(name)
    assert round(record.hours / 8766, 2) == years
    assert record.mean_wind == pytest.approx(mean, abs=5e-4)


def test_power_is_zero_outside_the_curve_and_held_to_the_cut_out():
    curve = PowerCurve(np.array([2.0, 4, 10]), np.array([-50.0, 100, 1000]))
    speeds = np.array([1, 3, 7, 25, 25.01, np.nan])
    np.testing.assert_allclose(curve.power(speeds), [0, 50, 550, 1000, 0, np.nan])


@pytest.mark.parametrize("window", [1, 3, 12, 100])
def test_an_hour_is_blocked_if_a_limit_is_passed_within_its_window(window):
    rng = np.random.default_rng(window)
    wind, waves = np.where(rng.random((2, 80)) < 0.1, np.nan, rng.integers(0, 21, (2, 80)))
    expected = [
        np.nan
        if np.isnan(wind[hour] + waves[hour])
        else any(speed > 18 for speed in wind[hour : hour + window]) or any(h > 19 for h in waves[hour : hour + window])
        for hour in range(80)
    ]
    np.testing.assert_array_equal(blocked_hours([(wind, 18), (waves, 19)], window), expected)


def test_the_last_week_takes_the_spare_days_and_smoothing_wraps():
    day_of_leap_year = np.repeat(np.arange(366.0), 24)
    record = WindRecord("days", np.datetime64("2020-01-01T00"), day_of_leap_year)
    means = weekly_means(record, day_of_leap_year)
    assert means.by_year[0, [0, 1, 50, 51]].tolist() == [3, 10, 353, 361]
    assert means.seasonal[0] == pytest.approx((353 + 361 + 3 + 10 + 17) / 5)


def test_a_gap_never_counts_as_calm():
    wind = np.full(8760, 15.0)
    gappy = np.where(np.arange(8760) % 100 < 60, np.nan, wind)
    whole, holed = (
        load_scenario(site={"wind": WindRecord("steady", np.datetime64("2021-01-01T00"), each)})
        for each in (wind, gappy)
    )
    assert holed.revenue_loss == pytest.approx(whole.revenue_loss)
    assert holed.blocked[0].tolist() == [0, 0, 1, 1, 1, 1, 0]


def test_the_other_built_in_sites_say_what_they_are():
    offshore, inland = load_scenario("new-york-bight"), load_scenario("la-haute-borne")
    assert [job.max_wave for job in offshore.failures + offshore.repairs] == [1.5, 1.5, 2, 2, 2, 1.5, 1.5]
    assert (offshore.site.turbine, inland.site.turbine) == ("nrel-5", "iea-3.4")
    assert "Illustrative" in offshore.notes[0]
    assert "from 100 m to the hub at 110 m" in inland.notes[1]
