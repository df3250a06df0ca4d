"""Draw what the optimum does, on axes of your own."""

from matplotlib import pyplot

import baselines
from baselines import plots

optimum = baselines.make_policy("dp-optimal", "west-texas")
figure, (left, right) = pyplot.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
plots.plot_belief_map(plots.belief_map(optimum, week=10), left).set_title("The optimum in week 10")
plots.plot_season_map(plots.season_map(optimum, weeks_since=12), right).set_title("The optimum through the year")
figure.savefig("policy.png", dpi=110)
print("Wrote policy.png")
