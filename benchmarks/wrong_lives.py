"""What it costs to plan with lives that are wrong by a factor of two, against the same planner when it knows them."""

import baselines
from baselines.kinds.whole.doubt import lasting
from wind_om_env import load_scenario

MULTIPLES = (0.5, 2)

gearbox = load_scenario("west-texas")
for multiple in MULTIPLES:
    lives = {key: multiple * getattr(gearbox, key) for key in ("mean_life_years", "warning_weeks")}
    score = baselines.evaluate("dp-optimal", load_scenario(gearbox, **lives), assumed=gearbox)
    print(f"west-texas, lives {multiple} times the assumed: {score.gap:.2%}")

for name, policy in (
    ("whole-onshore", "dp-optimal"),
    ("campaign-onshore", "planner"),
    ("campaign-offshore", "planner"),
):
    assumed = load_scenario(name)
    for multiple in MULTIPLES:
        true = load_scenario(assumed, components=[lasting(each, multiple) for each in assumed.components])
        wrong, right = (baselines.simulate(policy, true, episodes=1000, assumed=each) for each in (assumed, None))
        loss = wrong.minus(right)
        shares = f"{loss.mean / right.cost:.2%} ±{(loss.interval[1] - loss.mean) / right.cost:.2%}"
        print(f"{name}, lives {multiple} times the assumed: {shares}")
