"""The whole turbine: its optimum against plain NumPy, its steps against CartPole-v1, and how both grow."""

import os
import tempfile
import time
from pathlib import Path

import gymnasium as gym
import numpy as np
from _timing import best_seconds, run_python, stepper

from baselines.kinds.whole.planning.joint import joint_of
from baselines.kinds.whole.planning.optimum import solved
from baselines.problem.table import problem_of
from wind_om_env import load_scenario
from wind_om_env.whole.plant import aftermath, plant_of


def with_numpy(plant):
    """The same recursion, a week at a time, with one matrix product for each component."""
    joint, size, visits = joint_of(plant), len(plant.digits), range(len(plant.visits))
    sizes, lead, repairs = plant.parts["conditions"], plant.visits["lead_weeks"], plant.repairs

    def expect(matrices, values):
        for part, count in enumerate(sizes):
            shaped = values.reshape(len(values), -1, count, plant.parts["stride"][part])
            values = matrices[:, None, part, :count, :count] @ shaped
        return values.reshape(len(values), size)

    def run(week, visit, wait, then):
        cost = plant.calendar["revenue"][week] * joint.shortfall + expect(plant.wear[None], then[None])[0]
        for failure, (chances, targets) in enumerate(zip(joint.hazards, joint.after_failure, strict=True)):
            paid, lost, coming, ready, _ = aftermath.__wrapped__(records, failure, week, visit, week + wait)
            cost += chances * (paid + lost + down[ready, coming, targets])
        return cost

    records = plant._replace(**{key: list(getattr(plant, key)) for key in ("failures", "calendar", "visits")})
    down, ways = np.zeros((plant.weeks + 1, len(visits), size)), [np.zeros((each + 1, size)) for each in lead]
    crew, later, seen = np.zeros(size), np.zeros((plant.service_weeks + 1, size)), plant.digits[:, repairs["part"]]
    targets = np.arange(size)[:, None] + (repairs["to"] - seen) * plant.parts["stride"][repairs["part"]]
    for week in reversed(range(plant.weeks)):
        discount, revenue, *_ = plant.calendar[week]
        onward = run(week, -1, 0, crew)
        leaving, calls = onward + later[1], []
        for visit in reversed(visits):
            allowed = (repairs["repairable"] >> seen & 1 == 1) & (repairs["visit"] <= visit)
            prices, arrived = (
                np.where(allowed, discount * repairs["cost"] + revenue * repairs["share"], np.inf),
                leaving,
            )
            while ((better := np.minimum(arrived, (prices + arrived[targets * allowed]).min(axis=1))) < arrived).any():
                arrived = better
            blocked, waiting = plant.blocked[week, visit], discount * plant.visits["waiting_cost"][visit]
            way = np.array([run(week, visit, wait, ways[visit][max(wait - 1, 0)]) for wait in range(lead[visit] + 1)])
            way[0] = (1 - blocked) * arrived + blocked * (waiting + way[0])
            down[week, visit] = (1 - blocked) * arrived + blocked * (waiting + revenue + down[week + 1, visit])
            ways[visit] = way
            calls.append(discount * plant.visits["cost"][visit] + way[-1])
            leaving = np.minimum(leaving, calls[-1])
        crew = calls.pop()
        running, *heavy = (
            expect(joint.quiet[:-1], np.tile(each - crew, (plant.service_weeks, 1))) for each in (onward, *calls)
        )
        later[:-1] = np.minimum(np.min([running + later[1:], *heavy], axis=0), 0)
    return leaving[0]


plant = plant_of(load_scenario("whole-offshore"))
assert np.isclose(with_numpy(plant), solved(plant).cost, rtol=1e-9)
ours, peer = best_seconds(lambda: solved(plant), lambda: with_numpy(plant), rounds=2)
_, megabytes = run_python("-c", "import baselines; baselines.optimum_bounds('whole-offshore')")
print(f"the optimum of whole-offshore: {ours:.2f} s, {peer / ours:.1f} times as fast as NumPy, in {megabytes:.0f} MB")
short, long = (plant_of(load_scenario("whole-offshore", weeks=weeks)) for weeks in (520, 5200))
times = best_seconds(lambda: solved(short), lambda: solved(long), rounds=2)
print(f"ten times the life: {times[1] / times[0]:.1f} times as long")

ours, peer = best_seconds(*(stepper(gym.make(name), 20_000) for name in ("WindOMWhole-v0", "CartPole-v1")))
print(f"a single step: {peer / ours:.2f} times CartPole-v1")
envs = gym.make_vec("WindOMWhole-v0", 256), gym.make_vec("CartPole-v1", 256, "vector_entry_point")
ours, peer = best_seconds(*(stepper(env, 1000) for env in envs))
print(f"256 lanes: {peer / ours:.2f} times CartPole-v1")

times = [run_python("-m", "baselines.cli", "compare", "whole-offshore")[0] for _ in range(2)]
print(f"wind-om compare whole-offshore, warm: {times[1]:.1f} s")

parts = load_scenario("whole-offshore").to_dict()["components"]
nine = load_scenario(
    "whole-offshore", components=parts + [each | {"name": f"other {each['name']}"} for each in parts[:3]]
)
with tempfile.TemporaryDirectory() as folder:
    Path(folder, "nine.toml").write_text(problem_of(nine).scenario_file(Path(folder)))
    start = time.perf_counter()
    solved(plant_of(nine))
    print(f"19,683 joint conditions: the optimum takes {time.perf_counter() - start:.0f} s")
    seconds, megabytes = run_python(
        "-m", "baselines.cli", "compare", f"{folder}/nine.toml", env=os.environ | {"XDG_CACHE_HOME": folder}
    )
    print(f"and a first wind-om compare {seconds:.0f} s, in {megabytes:,.0f} MB")
