"""Power curves as WAsP, the Open Energy Database and FLORIS store them."""

from pathlib import Path

import numpy as np
import pytest
from known_wind import zipped

from wind_om_env import ScenarioError, WindFileError, load_scenario
from wind_om_env.weather.reading import read_power_curve

AT = np.array([3.5, 8, 10, 20, 23])


def wasp(*tables):
    def table(density, watts, cut_out=25):
        points = "".join(f'<DataPoint WindSpeed="{s}" PowerOutput="{w}"/>' for s, w in [(4, 0), (12, watts)])
        return (
            f'<PerformanceTable AirDensity="{density}"><StartStopStrategy HighSpeedCutOut="{cut_out}"/>'
            f"<DataTable>{points}</DataTable></PerformanceTable>"
        )

    return f'<?xml version="1.0"?>\n<WindTurbineGenerator>{"".join(table(*t) for t in tables)}</WindTurbineGenerator>'


OEDB = "turbine_type,0.0,4.0,8.0,12.0,25.0\nA-1/2000,,0.0,,2000000.0,2000000.0\nB-2/4000,,0.0,,4000000.0,\n"
FLORIS = "turbine_type: a\npower_thrust_table:\n  power: [0, 2000, 2000]\n  wind_speed:\n  - 4\n  - 12.0\n  - 25\n"


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (wasp((1.1, 1e6), (1.225, 2e6), (1.3, 3e6)), None),
        (wasp((1.225, 1e6), (1.225, 2e6)).encode("utf-16"), "table 2"),
        (OEDB, "a-1/2000"),
        ("Our turbine\n\n" + OEDB.rsplit("B-2", 1)[0], None),
        (FLORIS.replace("\n", "\r"), None),
        (zipped({"a.yaml": FLORIS, "b.yaml": FLORIS.replace("2000", "9")}), "a.yaml"),
    ],
    ids=range(6),
)
def test_each_format_gives_the_same_ramp(read, content, name):
    curve = read(content, read_power_curve, turbine_type=name)
    np.testing.assert_allclose(curve.power(AT), [0, 1000, 1500, 2000, 2000])


@pytest.mark.parametrize(
    "content",
    [
        "V: [3, 4, 4, 12, 12, 20, 20]\nPOW: [0, 0, 0.4, 2.0, 1.999, 2.0, 0]",
        "V: [4, 12, 20]\nPOW: [0.4, 2.0, 2.0]",
        "speed (m/s),power (kW)\n20,0\n20,2000\n12,2000\n4,400\n4,0\n0,0",
    ],
)
def test_a_speed_that_comes_twice_is_a_step(read, content):
    at = np.array([3.9, 4, 8, 20, 20.1])
    np.testing.assert_allclose(read(content, read_power_curve).power(at), [0, 400, 1200, 2000, 0])


def test_wasps_cut_out_is_kept(read):
    np.testing.assert_allclose(read(wasp((1.225, 2e6, 20)), read_power_curve).power(AT), [0, 1000, 1500, 2000, 0])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (OEDB, '2 curves; pass --turbine-type with one of "A-1/2000", "B-2/4000"'),
        (OEDB.replace("2000000.0", "0.45"), "power coefficients"),
        (OEDB[:-12], "does not have the header's 6 cells"),
        (FLORIS.replace("2000", "0.45"), "before FLORIS 4"),
        (FLORIS.replace("  - 25\n", ""), "as long"),
        (FLORIS.replace("12.0", "twelve"), '"twelve" is not a number'),
        (wasp((1.225, 2e6))[:-30], "damaged or incomplete XML"),
        (wasp((1.225, "&a;")).replace("\n", '<!DOCTYPE a [<!ENTITY a "1">]>'), "EntitiesForbidden"),
        (FLORIS + "#" * 2_000_000, "limit of 2 MB"),
    ],
    ids=range(9),
)
def test_faults_are_named(read, content, cause):
    with pytest.raises(WindFileError, match=cause):
        read(content, read_power_curve)


def test_a_scenario_picks_its_turbine(tmp_path):
    Path(path := tmp_path / "curves.csv").write_text(OEDB)
    small, large = (load_scenario(site={"turbine": str(path), "turbine_type": t}) for t in ("A-1/2000", "B-2/4000"))
    np.testing.assert_allclose(large.revenue_loss, 2 * small.revenue_loss)
    assert load_scenario(large, site={"turbine": "ge-1.5"}).site.turbine_type is None
    with pytest.raises(ScenarioError, match="built in"):
        load_scenario(site={"turbine_type": "A-1/2000"})
