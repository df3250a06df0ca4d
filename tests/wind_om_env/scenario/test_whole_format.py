import gymnasium as gym
import numpy as np
import pytest
from whole_support import WHOLE, whole

from baselines.studies.overrides import nested
from wind_om_env import ScenarioError, load_scenario
from wind_om_env.errors import ScenarioWarning
from wind_om_env.weather.record import DATA

TEXT = (DATA / "scenarios" / "whole-onshore.toml").read_text()


@pytest.mark.parametrize("name", ["whole-onshore", "whole-offshore"])
def test_the_weekly_terms_are_the_references(name):
    assert whole(name).revenue_loss == pytest.approx(WHOLE[name]["revenue_loss"], abs=0.01)
    assert pytest.approx(np.array(WHOLE[name]["blocked"]), abs=1e-6) == whole(name).blocked.T
    assert "Illustrative" in whole(name).notes[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[5, 3, 0.5]", "[5, 3]", 'component "gearbox" has 2 entries in stay_years; it needs 3'),
        ("[5, 3, 0.5]", "[5, 3, 0.001]", 'component "gearbox" .* under a week'),
        (
            "cost = 90000",
            "cost = -1",
            'component "generator", repair "repair up-tower", cost is -1; it must be at least 0',
        ),
        ("output =", "outputs =", "component \"blades\" has an unknown key 'outputs' .did you mean 'output'"),
        ('from = ["eroded"]', 'from = ["sound"]', 'component "blades" .*"recoat" that improves nothing'),
        ('to = "eroded"', 'to = "worn"', "component \"blades\" .*unknown condition 'worn'; choose from sound"),
        ('name = "crane"', 'name = "barge"', "component \"gearbox\" .*unknown visit 'crane'"),
        ("service_weeks = 52", "service_weeks = 105", "service_weeks is 105; it must be at most 104"),
        ("stay_years = [12, 4, 1]", "transitions = [[1, 0, 0, 0], [0.1, 0.9, 0, 0], [0, 0, 0, 1]]", "never goes back"),
    ],
)
def test_a_bad_file_is_told_where_and_what_would_be_right(tmp_path, old, new, message):
    (tmp_path / "mine.toml").write_text(TEXT.replace(old, new))
    with pytest.raises(ScenarioError, match=f"mine.toml: .*{message}"):
        load_scenario(tmp_path / "mine.toml")


def test_too_many_joint_conditions_are_refused():
    part = whole("whole-onshore").to_dict()["components"][0]
    with pytest.raises(ScenarioError, match=r"59,049 joint conditions.*20,000"):
        load_scenario("whole-onshore", components=[part | {"name": f"p{n}"} for n in range(10)])


def test_one_number_can_be_changed_by_its_names():
    changes = {"components.gearbox.repairs.replace.cost": 7, "components.gearbox.start": "worn", "visits.crane.cost": 9}
    scenario = load_scenario("whole-onshore", **nested(changes))
    assert (scenario.components[0].repairs[0].cost, scenario.components[0].start, scenario.visits[1].cost) == (
        7,
        "worn",
        9,
    )
    assert scenario != whole("whole-onshore") == load_scenario("whole-offshore", **whole("whole-onshore").to_dict())


def test_a_component_that_hides_later_failures_draws_a_warning_with_the_share_that_play_shows():
    def part(name, years):
        failure = {"name": "failure", "visit": "crew", "cost": 1}
        return {"name": name, "conditions": ["ok"], "stay_years": [years], "failures": [failure]}

    keys = {"weeks": 520, "visits": [{"name": "crew", "cost": 1, "blocked": [0] * 52}]}
    with pytest.warns(ScenarioWarning, match='"rare" 25.0%'):
        scenario = load_scenario("whole-onshore", components=[part("often", 4 / 52), part("rare", 10 / 52)], **keys)
    envs = gym.make_vec("WindOMWhole-v0", 200, scenario=scenario)
    envs.reset(seed=0)
    failures = np.array([envs.step(np.zeros(200, int))[-1]["failure"] for _ in range(400)])
    assert np.mean(failures == 1) == pytest.approx(0.75 / 10, rel=0.05)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["whole-onshore", "whole-offshore"])
def test_the_built_in_turbines_draw_no_warning(name):
    assert not load_scenario(name).settings.doubts()
