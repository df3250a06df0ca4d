"""Steps per second against CartPole-v1, single and vectorised, and the memory of the lanes."""

import tracemalloc

import gymnasium as gym
from _timing import best_seconds, stepper

import wind_om_env

STEPS = 20_000
ours, peer = best_seconds(*(stepper(gym.make(name), STEPS) for name in ("WindOM-v0", "CartPole-v1")))
print(f"gym.make: {STEPS / ours:,.0f} steps/s, {peer / ours:.2f} times CartPole-v1")

STEPS = 1_000
for lanes, name in ((256, "west-texas"), (4096, "west-texas"), (4096, "west-texas-monitored")):
    envs = gym.make_vec("WindOM-v0", lanes, scenario=name), gym.make_vec("CartPole-v1", lanes, "vector_entry_point")
    ours, peer = best_seconds(*(stepper(env, STEPS) for env in envs))
    print(f"{lanes} lanes of {name}: {lanes * STEPS / ours:,.0f} steps/s, {peer / ours:.2f} times CartPole-v1")

scenario = wind_om_env.load_scenario("west-texas")
for lanes in (4_096, 40_960, 409_600):
    tracemalloc.start()
    stepper(gym.make_vec("WindOM-v0", lanes, scenario=scenario), 1)()
    print(f"{lanes} lanes: {tracemalloc.get_traced_memory()[1] / lanes:.0f} bytes a lane at the peak")
    tracemalloc.stop()
