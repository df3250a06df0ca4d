"""Steps per second against CartPole-v1, single and vectorised, and the memory of the lanes."""

import tracemalloc

import gymnasium as gym
from _timing import best_seconds, stepper

import wind_om_env

STEPS = 20_000
ours, peer = best_seconds(*(stepper(gym.make(name), STEPS) for name in ("WindOM-v0", "CartPole-v1")))
print(f"gym.make: {STEPS / ours:,.0f} steps/s, {peer / ours:.2f} times CartPole-v1 (target 1.5)")

STEPS = 1_000
for lanes, target in ((256, 2), (4096, 1)):
    envs = (gym.make_vec(name, lanes, "vector_entry_point") for name in ("WindOM-v0", "CartPole-v1"))
    ours, peer = best_seconds(*(stepper(env, STEPS) for env in envs))
    print(f"{lanes} lanes: {lanes * STEPS / ours:,.0f} steps/s, {peer / ours:.2f} times CartPole-v1 (target {target})")

scenario = wind_om_env.load_scenario("west-texas")
for lanes in (4_096, 40_960, 409_600):
    tracemalloc.start()
    stepper(gym.make_vec("WindOM-v0", lanes, scenario=scenario), 1)()
    print(f"{lanes} lanes: {tracemalloc.get_traced_memory()[1] / lanes:.0f} bytes a lane at the peak")
    tracemalloc.stop()
