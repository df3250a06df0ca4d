"""Plot how often an agent for `adapt` inspects each member, beside the Bayes policy and one that is told the member."""

import sys

import numpy as np
from matplotlib import pyplot

import baselines
from baselines.learning import load_agent
from wind_om_env import load_scenario

agent = load_agent(sys.argv[1] if sys.argv[1:] else "runs/adapt")
family = baselines.task("adapt").scenario
if sys.argv[2:]:  # A shorter life, for a quick look.
    family = load_scenario(family, weeks=int(sys.argv[2]))
members = family.scenarios
years = family.weeks / 52
# With `assumed`, the turbine is this member, and the policy knows only that it is one of the family.
policies = {
    "The agent": (agent, family),
    "The Bayes policy": ("dp-optimal", family),
    "Told the member": ("dp-optimal", None),
}

figure, axes = pyplot.subplots(figsize=(7, 3.6), layout="constrained")
for place, (name, (policy, assumed)) in enumerate(policies.items()):
    lives = [baselines.simulate(policy, member, episodes=200, assumed=assumed) for member in members]
    rates = [baselines.Estimate.of(each.totals["inspections"] / years) for each in lives]
    means, margins = np.transpose([(rate.mean, rate.interval[1] - rate.mean) for rate in rates])
    axes.bar(np.arange(len(members)) + (place - 1) * 0.27, means, 0.25, yerr=margins, label=name)
    print(f"{name}: {', '.join(f'{mean:.1f} ±{margin:.1f}' for mean, margin in zip(means, margins, strict=True))}")
labels = [f"Life: {each.mean_life_years:g} years\nWarning: {each.warning_weeks:.0f} weeks" for each in members]
axes.set_xticks(range(len(members)), labels)
axes.set_ylabel("Inspections a year")
axes.legend(frameon=False)
axes.spines[["top", "right"]].set_visible(False)
figure.savefig("adapting.png", dpi=110)
