"""A campaign's step against CartPole-v1's, its growth with the farm, and its warm commands."""

import tempfile
import tracemalloc
from pathlib import Path

import gymnasium as gym
from _timing import best_seconds, run_python, stepper

import baselines
from wind_om_env import load_scenario

STEPS = 5_000
SIZES = (100, 1000)


def planned(steps: int):
    """A loop over the planner's actions, which were noted beforehand."""
    env = gym.make("WindOMCampaign-v0")
    planner = baselines.make_policy("planner", "campaign-offshore")
    observation, _ = env.reset(seed=0)
    actions = []
    for _ in range(steps):
        actions.append(planner.predict(observation)[0])
        observation, *_ = env.step(actions[-1])

    def run() -> None:
        env.reset(seed=0)
        for action in actions:
            env.step(action)

    return run


def turbine_weeks(lanes: int, steps: int):
    """A vector's loop over the planner's actions, and the turbine-weeks that it plays."""
    env = gym.make_vec("WindOMCampaign-v0", lanes)
    planner = baselines.make_policy("planner", "campaign-offshore")
    observations, _ = env.reset(seed=0)
    actions = []
    weeks = 0
    for _ in range(steps):
        actions.append(planner.predict(observations)[0])
        observations, *_, infos = env.step(actions[-1])
        weeks += infos["weeks"].sum()

    def run() -> None:
        env.reset(seed=0)
        for action in actions:
            env.step(action)

    return run, weeks * planner.scenario.turbines


def farm_of(turbines: int) -> gym.Env:
    return gym.make("WindOMCampaign-v0", scenario=load_scenario("campaign-offshore", farm={"turbines": turbines}))


at_random, peer = best_seconds(*(stepper(env, STEPS) for env in (farm_of(80), gym.make("CartPole-v1"))))
print(f"80 turbines, random actions: {STEPS / at_random:,.0f} steps/s, {peer / at_random:.2f} times CartPole-v1")
ours, peer = best_seconds(planned(2000), stepper(gym.make("CartPole-v1"), 2000))
print(f"80 turbines, the planner's actions: {peer / ours:.2f} times CartPole-v1")
run, played = turbine_weeks(256, 300)
for lanes in (256, 4096):
    ours, peer = best_seconds(run, stepper(gym.make_vec("CartPole-v1", lanes, "vector_entry_point"), 1000))
    print(f"256 farms: {played / ours / (lanes * 1000 / peer):.2f} turbine-weeks for each step of {lanes} CartPoles")

small, large = best_seconds(*(stepper(farm_of(turbines), 1000) for turbines in SIZES))
peaks = []
for turbines in SIZES:
    scenario = farm_of(turbines).unwrapped.scenario
    tracemalloc.start()
    stepper(gym.make_vec("WindOMCampaign-v0", 64, scenario=scenario), 1)()
    peaks.append(tracemalloc.get_traced_memory()[1])
    tracemalloc.stop()
print(f"Ten times the turbines: {large / small:.1f} times the time, {peaks[1] / peaks[0]:.1f} times the memory")

with tempfile.TemporaryDirectory() as folder:
    rows = (f"T{number},{('sound', 'worn', 'damaged', 'failed')[number % 13 // 4]}\n" for number in range(80))
    Path(folder, "register.csv").write_text("turbine,gearbox\n" + "".join(rows))
    start = ("--register", f"{folder}/register.csv", "--date", "2027-03-01", "--life-year", "3")
    for name, *options in (("advise", *start), ("budget", *start), ("compare",)):
        command = ("-m", "baselines.cli", name, "campaign-offshore", *options, "--json")
        run_python(*command)
        print(f"wind-om {name} for 80 turbines, warm: {run_python(*command)[0]:.0f} s")
