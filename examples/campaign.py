"""Run a farm that charters a crane, and see what planning the charters saves."""

import gymnasium as gym

import baselines
import wind_om_env

# Ten turbines that are no longer new, for three years.
worn = {name: {"start": "worn"} for name in ("gearbox", "generator")}
scenario = wind_om_env.load_scenario("campaign-onshore", weeks=156, farm={"turbines": 10}, components=worn)
env = gym.make("WindOMCampaign-v0", scenario=scenario, render_mode="ansi")
planner = baselines.make_policy("planner", scenario)

observation, info = env.reset(seed=0)
while info["week"] < 104:
    actions, _ = planner.predict(observation)
    observation, reward, terminated, truncated, info = env.step(actions)
print(env.render())

planned, corrective = (baselines.simulate(each, scenario) for each in (planner, "corrective"))
low, high = corrective.minus(planned).interval
print(f"At present value, planner saves ${low:,.0f} to ${high:,.0f} against repairing only failures (95% interval)")
