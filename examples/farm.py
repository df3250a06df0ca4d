"""Run a farm that is short of crews, and see what planning for that saves."""

import gymnasium as gym

import baselines

size = {"turbines": 100, "crews": 4}
env = gym.make("wind_om_env:WindOMFarm-v0", **size, render_mode="ansi")
policy = baselines.make_policy("crew-aware", "west-texas", **size)

observation, info = env.reset(seed=0)
while info["week"] < 104:
    actions, _ = policy.predict(observation)
    observation, reward, terminated, truncated, info = env.step(actions)
print(env.render())

aware, alone = (baselines.simulate(each, episodes=10, **size) for each in (policy, "dp-optimal"))
low, high = alone.minus(aware).interval
print(f"Over a turbine's life, crew-aware saves ${low:,.0f} to ${high:,.0f} against dp-optimal (95% interval)")
