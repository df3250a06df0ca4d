"""NetCDF files in each of the forms that the CF conventions allow."""

import netCDF4
import numpy as np
import pytest
from known_wind import WIND, assert_is_the_wind

from wind_om_env import WindFileError

HOURS = np.arange(len(WIND), dtype=float)
CLOCK = {"units": "hours since 2021-03-01"}
SPEED = {"standard_name": "wind_speed", "units": "m s-1"}
METRES = {"standard_name": "height", "units": "m"}


def cf_file(**variables):
    """Each variable is its axes, its values and its attributes."""
    file = netCDF4.Dataset("made up", "w", memory=1024)
    for name, (axes, values, attributes) in ({"time": ("time", HOURS, CLOCK)} | variables).items():
        values = np.asanyarray(values)
        for axis, size in zip(axes.split(), values.shape, strict=True):
            if axis not in file.dimensions:
                file.createDimension(axis, size)
        variable = file.createVariable(name, str if values.dtype.kind == "U" else values.dtype, axes.split())
        variable[...] = values.astype(object) if values.dtype.kind == "U" else values
        variable.setncatts(attributes)
    return bytes(file.close())


@pytest.mark.parametrize(
    ("units", "per_metre_a_second"),
    [
        ("meter second-1", 1),
        ("m sec-1", 1),
        ("m.s^-1", 1),
        ("cm s-1", 100),
        ("kilometer hour-1", 3.6),
        ("ft s-1", 1 / 0.3048),
        ("mile hour-1", 3600 / 1609.344),
    ],
)
def test_a_unit_is_a_length_over_a_time(read, units, per_metre_a_second):
    record = read(cf_file(a=("time", WIND * per_metre_a_second, SPEED | {"units": units})))
    assert_is_the_wind(record)
    assert not record.assumptions


def test_bounds_say_when_an_interval_begins(read):
    clock, bounds = CLOCK | {"bounds": "edges"}, np.column_stack([HOURS, HOURS + 1])
    assert_is_the_wind(
        read(cf_file(time=("time", HOURS + 1, clock), edges=("time two", bounds, {}), a=("time", WIND, SPEED)))
    )


def test_readings_seconds_apart_are_not_repeats(read):
    seconds = (3600 * HOURS[:, None] + [0, 1, 2]).ravel()
    speeds = (WIND[:, None] * [0.5, 1, 1.5]).ravel()
    assert_is_the_wind(
        read(
            cf_file(time=("time", seconds, {"units": "Seconds SINCE 2021-3-1 0:00:00 0:00"}), a=("time", speeds, SPEED))
        )
    )


@pytest.mark.parametrize(
    ("coordinate", "height"),
    [
        (("", -4.0, {"standard_name": "depth", "units": "m", "positive": "down"}), 4),
        (("time", np.full(len(WIND), 100.0), METRES | {"units": "ft"}), 30.48),
        (("", 300.0, {"standard_name": "altitude", "units": "m", "positive": "up"}), None),
    ],
)
def test_a_height_is_above_the_surface(read, coordinate, height):
    assert read(cf_file(z=coordinate, a=("time", WIND, SPEED | {"coordinates": "z"}))).height == height


def test_heights_may_share_an_axis_with_the_times(read):
    feet, speeds = np.tile([30.0, 260.0], len(WIND)), np.column_stack([WIND / 2, WIND]).ravel()
    record = read(
        cf_file(
            time=("row", HOURS.repeat(2), CLOCK),
            z=("row", feet, METRES | {"units": "ft"}),
            a=("row", speeds, SPEED | {"coordinates": "time z"}),
        )
    )
    assert_is_the_wind(record)
    assert record.height == pytest.approx(79.248)


def test_of_series_with_different_axes_the_one_nearest_the_hub_is_read(read):
    content = cf_file(
        low=("low", [10.0], METRES),
        a=("time low", WIND[:, None] / 2, SPEED),
        high=("high", [50.0, 90.0], METRES),
        b=("time high", WIND[:, None] * [0.7, 1], SPEED),
    )
    assert_is_the_wind(read(content))
    assert (read(content).height, read(content, hub_height=15).height) == (90, 10)


@pytest.mark.parametrize(
    "flag",
    [
        {"flag_values": [0, 2], "flag_meanings": "no_error sensor_fault"},
        {"flag_masks": [1, 2], "flag_meanings": "low_battery low_signal"},
        {"standard_name": "status_flag"},
    ],
)
def test_one_flag_may_serve_all_heights(read, flag):
    content = cf_file(
        z=("z", [40.0, 80.0], METRES),
        a=("z time", WIND * [[0.5], [1]], SPEED | {"ancillary_variables": "b"}),
        b=("time", 2 * np.isin(HOURS, [5, 9]), flag),
    )
    assert_is_the_wind(read(content), missing=[5, 9])


ROLE = {"cf_role": "timeseries_id"}
NAMES = ("station", ["north", "south"], ROLE)
RAGGED = {
    "counted": {"name": NAMES, "size": ("station", [len(WIND)] * 2, {"sample_dimension": "row"})},
    "numbered": {"name": NAMES, "which": ("row", np.repeat([0, 1], len(WIND)), {"instance_dimension": "station"})},
    "named": {"name": ("row", np.repeat(["north", "south"], len(WIND)), ROLE)},
}


@pytest.mark.parametrize("form", RAGGED)
def test_stations_may_share_an_axis_with_the_times(read, form):
    content = cf_file(time=("row", np.tile(HOURS, 2), CLOCK), a=("row", [*(WIND / 2), *WIND], SPEED), **RAGGED[form])
    with pytest.raises(WindFileError, match='--station with one of "north", "south"'):
        read(content)
    assert_is_the_wind(read(content, station="south"))


def test_the_cell_method_tells_the_mean_from_the_rest(read):
    content = cf_file(
        a=("time", WIND + 3, SPEED | {"cell_methods": "time: maximum"}),
        b=("time", WIND, SPEED | {"cell_methods": "time: mean (comment: over the range gate)"}),
    )
    assert_is_the_wind(read(content))


@pytest.mark.parametrize("is_indexed", [False, True])
def test_ragged_stations_have_their_own_heights_and_may_leave_room_unwritten(read, is_indexed):
    size = len(WIND)
    if is_indexed:
        layout = ("obs", np.ma.masked_equal(np.repeat([0, 1, 9], size), 9), {"instance_dimension": "station"})
    else:
        layout = ("station", np.ma.masked_equal([size, size, 9], 9), {"sample_dimension": "obs"})
    content = cf_file(
        time=("obs", np.tile(HOURS, 3), CLOCK),
        rows=layout,
        name=("station", ["A", "B", ""], {"cf_role": "timeseries_id"}),
        z=("station", [100.0, 40.0, np.nan], METRES),
        a=("obs", np.concatenate([WIND + 1, WIND, 2 * WIND]), SPEED | {"coordinates": "time z name"}),
    )
    record = read(content, station="B")
    assert_is_the_wind(record)
    assert (record.height, read(content, station="A").height) == (40, 100)


@pytest.mark.parametrize(
    ("flag", "code"),
    [
        ({"flag_masks": [1, 2], "flag_meanings": "less_than_valid_min difference_exceeds_valid_delta"}, 2),
        ({"flag_masks": [1, 6], "flag_meanings": "heater_on sensor_fault"}, 4),
        ({"flag_values": [0, 1], "flag_meanings": "good bad"}, 7),
        ({"flag_values": [0, 1], "flag_meanings": "quality.good outside.valid.range"}, 1),
        ({"flag_values": [0, 1], "flag_meanings": "within_valid_range valid_range_exceeded"}, 1),
        ({"flag_values": [0, 1], "flag_meanings": ["good data", "bad data"]}, 1),
        ({"flag_masks": [1], "flag_meanings": "outside-valid-range"}, 1),
        ({"flag_masks": [1], "flag_meanings": "OutOfRange"}, 1),
        ({"flag_masks": [1, 2**60], "flag_meanings": "sensor_fault heater_on"}, 2**60 + 1),
    ],
    ids=["a limit", "any bit", "no meaning", "stops", "a range", "a list", "hyphens", "capitals", "64 bits"],
)
def test_a_flag_that_is_raised_drops_its_reading(read, flag, code):
    codes = np.where(np.arange(len(WIND)) % 10 == 5, code, 0)
    record = read(cf_file(a=("time", WIND, SPEED | {"ancillary_variables": "qc"}), qc=("time", codes, flag)))
    assert np.array_equal(np.isnan(record.wind), codes > 0)


RAISED = np.arange(len(WIND)) % 10 == 5
LINKED = ("time", WIND, SPEED | {"ancillary_variables": "b"})


@pytest.mark.parametrize("kind", ["S1", "U1"])
@pytest.mark.parametrize("codes", ["GB", "G B", "G, B"])
def test_a_flag_may_be_a_letter(read, kind, codes):
    flag = ("time", np.where(RAISED, "B", "G").astype(kind), {"flag_values": codes, "flag_meanings": "good bad"})
    assert np.array_equal(np.isnan(read(cf_file(a=LINKED, b=flag)).wind), RAISED)


def test_the_top_bit_of_an_unsigned_byte_is_no_sign(read):
    bits = np.array([1, -128], "i1")
    legend = {"_Unsigned": "true", "flag_masks": bits, "flag_values": bits, "flag_meanings": "heater_on sensor_fault"}
    record = read(cf_file(a=LINKED, b=("time", (-128 * RAISED).astype("i1"), legend)))
    assert np.array_equal(np.isnan(record.wind), RAISED)
    assert not record.assumptions


@pytest.mark.parametrize(("quantity", "applies"), [("wind_speed", True), ("air_temperature", False)])
def test_a_flag_may_name_its_quantity_in_place_of_a_link(read, quantity, applies):
    legend = {"standard_name": f"{quantity} status_flag", "flag_values": [0, 1], "flag_meanings": "good bad"}
    record = read(cf_file(a=("time", WIND, SPEED), b=("time", 1 * RAISED, legend)))
    assert np.array_equal(np.isnan(record.wind), RAISED & applies)


def test_a_bit_of_unknown_meaning_is_named_though_most_rows_have_it(read):
    record = read(cf_file(a=LINKED, b=("time", 1 * ~RAISED, {"flag_masks": [1], "flag_meanings": "gross_range"})))
    assert_is_the_wind(record)
    assert f'"gross range" in {(~RAISED).sum()} rows' in record.assumptions[0]


SIZE = len(WIND)
TWO_STATIONS = np.stack([WIND / 2, WIND])
LAYOUTS = {
    "ragged": ("row", TWO_STATIONS.ravel(), {"time": ("row", np.tile(HOURS, 2), CLOCK), **RAGGED["counted"]}),
    "shared times": ("station time", TWO_STATIONS, {"name": NAMES}),
    "own times": ("station row", TWO_STATIONS, {"time": ("station row", [HOURS + 5, HOURS], CLOCK), "name": NAMES}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("anemometers", "height"),
    [(("station", [40.0, 80.0]), 80), (("", 80.0), 80), (("station", [40.0, np.nan]), None), (None, None)],
    ids=["by station", "one for all", "missing", "none"],
)
def test_the_wind_has_neither_a_thermometers_height_nor_another_stations(read, layout, anemometers, height):
    axes, speeds, places = LAYOUTS[layout]
    content = cf_file(
        **places,
        z=("station", [2.0, 3.0], METRES),
        air=(axes, speeds, {"standard_name": "air_temperature", "coordinates": "z"}),
        a=(axes, speeds, SPEED | {"coordinates": "wind_speed_height"}),
        **({"wind_speed_height": (*anemometers, METRES)} if anemometers else {}),
    )
    record = read(content, station="south")
    assert_is_the_wind(record)
    assert record.height == height


def test_each_ragged_station_may_have_its_own_levels(read):
    _, speeds, places = LAYOUTS["ragged"]
    content = cf_file(
        **places,
        z=("station level", [[80.0, 120.0], [30.0, 70.0]], METRES),
        a=("row level", speeds[:, None] * [0.8, 1], SPEED | {"coordinates": "z"}),
    )
    assert_is_the_wind(record := read(content, station="south"))
    assert record.height == 70


def test_ragged_profiles_have_a_time_and_a_station_each(read):
    levels = [[40.0, 80.0, 120.0][: 2 + profile % 2] for profile in range(2 * SIZE)]
    speeds = [
        wind * (height / 80) ** 0.1 for wind, own in zip(TWO_STATIONS.T.ravel(), levels, strict=True) for height in own
    ]
    content = cf_file(
        time=("profile", HOURS.repeat(2), CLOCK),
        number=("profile", np.arange(2 * SIZE), {"cf_role": "profile_id"}),
        which=("profile", np.tile([0, 1], SIZE), {"instance_dimension": "station"}),
        size=("profile", list(map(len, levels)), {"sample_dimension": "row"}),
        name=NAMES,
        z=("row", np.concatenate(levels), METRES),
        a=("row", speeds, SPEED | {"coordinates": "time z"}),
    )
    assert_is_the_wind(record := read(content, station="south"))
    assert record.height == 80
    with pytest.raises(WindFileError, match='--station with one of "north", "south"'):
        read(content)


def test_stations_with_no_names_and_their_own_times_are_not_averaged(read):
    content = cf_file(time=("n row", [HOURS + 0.5, HOURS], CLOCK), a=("n row", TWO_STATIONS, SPEED))
    with pytest.raises(WindFileError, match='--station with one of "0", "1"'):
        read(content)
    assert_is_the_wind(read(content, station="1"))


@pytest.mark.parametrize(
    ("link", "message"),
    [
        (("station", [SIZE + 9, SIZE], {"sample_dimension": "row"}), f"counts {2 * SIZE + 9} rows of its {2 * SIZE}"),
        (("station", [SIZE - 9, SIZE], {"sample_dimension": "row"}), f"counts {2 * SIZE - 9} rows of its {2 * SIZE}"),
        (("row", np.repeat([1, 2], SIZE), {"instance_dimension": "station"}), "must count from 0 to 1"),
    ],
)
def test_rows_that_would_go_to_the_wrong_station_are_refused(read, link, message):
    axes, speeds, places = LAYOUTS["ragged"]
    with pytest.raises(WindFileError, match=message):
        read(cf_file(**places | {"size": link}, a=(axes, speeds, SPEED)), station="south")


def test_a_unit_of_1_is_no_height(read):
    wind = ("time", WIND, SPEED | {"coordinates": "z"})
    content = cf_file(z=("", 80.0, METRES), a=wind, availability=("time", 1.0 - RAISED, {"units": "1"}))
    assert np.array_equal(np.isnan(read(content).wind), RAISED)
