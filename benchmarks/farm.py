"""A farm's step against one step of CartPole-v1, and its growth with the turbines."""

import gymnasium as gym
from _timing import best_seconds, stepper

STEPS = 2_000
farms = [gym.make("wind_om_env:WindOMFarm-v0", turbines=size, crews=size * 6 // 100) for size in (100, 1_000, 10_000)]
peer, small, medium, large = best_seconds(*(stepper(env, STEPS) for env in (gym.make("CartPole-v1"), *farms)))
print(f"100 turbines: {STEPS / small:,.0f} steps/s, {peer / small:.2f} times CartPole-v1")
print(f"ten times the turbines: {medium / small:.1f} times the time from 100, and {large / medium:.1f} from 1,000")
