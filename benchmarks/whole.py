"""The whole turbine: its optimum against batched NumPy, its steps against CartPole-v1, and how both grow."""

import os
import tempfile
import time
from functools import reduce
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
    """The same recursion, a week at a time, with all of a week's expectations in a few batched matrix products."""
    joint = joint_of(plant)
    size = len(plant.digits)
    visits = range(len(plant.visits))
    lead = plant.visits["lead_weeks"]
    repairs = plant.repairs
    records = plant._replace(**{key: list(getattr(plant, key)) for key in ("failures", "calendar", "visits")})
    failures = range(len(plant.failures))

    def in_halves(matrices):
        """The components as two groups, each with one Kronecker product."""
        order = np.argsort(-plant.parts["stride"])
        sizes = plant.parts["conditions"]
        left, right = (
            np.array(
                [reduce(np.kron, [each[part, : sizes[part], : sizes[part]] for part in half]) for each in matrices]
            )
            for half in np.array_split(order, 2)
        )
        return left, right.transpose(0, 2, 1).copy()

    def expect(halves, values):
        left, right = halves
        products = left @ values.reshape(len(values), 1, left.shape[1], -1) @ right
        return products.reshape(len(values), len(left), size)

    wear = in_halves(plant.wear[None])
    quiet = in_halves(joint.quiet[:-1])
    seen = plant.digits[:, repairs["part"]].T
    targets = np.arange(size) + (repairs["to"][:, None] - seen) * plant.parts["stride"][repairs["part"], None]
    repairable = repairs["repairable"][:, None] >> seen & 1 == 1
    allowed = [repairable & (repairs["visit"][:, None] <= visit) for visit in visits]
    targets *= repairable
    # A row for running with no visit on its way, and one for each visit and each wait for it.
    rows = [(-1, 0), *((visit, wait) for visit in visits for wait in range(lead[visit] + 1))]
    firsts = [rows.index((visit, 0)) for visit in visits]
    nexts = [rows.index((visit, max(wait - 1, 0))) for visit, wait in rows]
    ways = np.zeros((len(rows), size))
    down = np.zeros((plant.weeks + 1, len(visits), size))
    later = np.zeros((plant.service_weeks + 1, size))
    for week in reversed(range(plant.weeks)):
        discount, revenue, *_ = plant.calendar[week]
        ways = revenue * joint.shortfall + expect(wear, ways[nexts])[:, 0]
        outcomes = np.array(
            [
                [aftermath.__wrapped__(records, each, week, visit, week + wait) for visit, wait in rows]
                for each in failures
            ]
        )
        ways += (outcomes[..., 0] + outcomes[..., 1]).T @ joint.hazards
        for failure, (coming, ready) in enumerate(outcomes[..., 2:4].astype(int).transpose(0, 2, 1)):
            ways += joint.hazards[failure] * down[ready, coming].take(joint.after_failure[failure], axis=1)
        leaving = ways[0] + later[1]
        calls = []
        for visit in reversed(visits):
            prices = np.where(
                allowed[visit], (discount * repairs["cost"] + revenue * repairs["share"])[:, None], np.inf
            )
            arrived = leaving
            while ((better := np.minimum(arrived, (prices + arrived.take(targets)).min(axis=0))) < arrived).any():
                arrived = better
            blocked = plant.blocked[week, visit]
            waiting = discount * plant.visits["waiting_cost"][visit]
            ways[firsts[visit]] = (1 - blocked) * arrived + blocked * (waiting + ways[firsts[visit]])
            down[week, visit] = (1 - blocked) * arrived + blocked * (waiting + revenue + down[week + 1, visit])
            calls.append(discount * plant.visits["cost"][visit] + ways[firsts[visit] + lead[visit]])
            leaving = np.minimum(leaving, calls[-1])
        crew = calls.pop()
        choices = expect(quiet, np.array([ways[0], *calls]) - crew)
        choices[0] += later[1:]
        later[:-1] = np.minimum(choices.min(axis=0), 0)
        ways[0] = crew
    return leaving[0]


plant = plant_of(load_scenario("whole-offshore"))
assert np.isclose(with_numpy(plant), solved(plant).cost, rtol=1e-9)
ours, peer = best_seconds(lambda: solved(plant), lambda: with_numpy(plant), rounds=4)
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
