import numpy as np
import pytest
from support import explicit

from wind_om_env import ScenarioError, load_scenario

LONG = {"readings": ["ok", "bad"], "chances": [[1, 0], [0.5, 0.5], [0.2, 0.8]]}


def test_the_short_form_is_a_long_one():
    short = load_scenario(monitor={"false_alarms_per_year": 13, "detection": [0.5, 0.75]})
    assert short.monitor == (("quiet", "alarm"), ((0.75, 0.25), (0.5, 0.5), (0.25, 0.75)))
    assert short == load_scenario(monitor=short.monitor) != load_scenario()
    assert load_scenario(short, monitor={"detection": 1}).monitor.chances[1:] == ((0, 1), (0, 1))


@pytest.mark.parametrize("nothing", [None, False])
def test_a_monitor_can_be_taken_away(nothing, west_texas):
    assert load_scenario("west-texas-monitored", monitor=nothing) == west_texas


@pytest.mark.parametrize(
    ("monitor", "message"),
    [
        (LONG | {"chances": [[1, 0], [0.5, 0.4], [0, 1]]}, r'monitor.chances, row 2 \("alert"\) sums to 0.9'),
        (LONG | {"chances": [[1, 0], [0, 1]]}, "monitor.chances has 2 rows; it needs 3"),
        (LONG | {"chances": [[1], [1], [1]]}, "monitor.chances, row 1 .* needs 2"),
        (LONG | {"chances": [[2, -1]] * 3}, "monitor.chances, row 1, entry 1"),
        (LONG | {"detection": 0.5, "false_alarms_per_year": 1}, "monitor has readings and .* give either"),
        (LONG | {"readings": ["a", "a"]}, "monitor.readings repeats"),
        (LONG | {"readings": list("abcdefghijklmnopq")}, "monitor.readings has 17 entries; the limit is 16"),
        (LONG | {"chance": 1}, "monitor has an unknown key 'chance'"),
        ({"detection": 0.5}, "monitor has detection; give"),
        ({"detection": [0.5] * 3, "false_alarms_per_year": 1}, "monitor.detection has 3 entries"),
        ({"detection": 0.5, "false_alarms_per_year": 53}, "monitor.false_alarms_per_year is 53"),
    ],
)
def test_a_fault_names_its_key(monitor, message):
    with pytest.raises(ScenarioError, match=message):
        load_scenario(monitor=monitor)


def test_too_many_conditions_are_refused():
    with pytest.raises(ScenarioError, match="monitor works with at most 6 conditions"):
        explicit(np.eye(7, 8, 1), monitor={"detection": 0.5, "false_alarms_per_year": 1})
