"""Figures, and the functions that compute their data.

Each `plot_` function takes data and an optional Matplotlib axes, `ax`, and returns the axes that it drew on.
"""

from baselines.kinds.gearbox.figures import plot_belief_map, plot_season_map
from baselines.kinds.gearbox.maps import belief_map, season_map
from baselines.reporting.figures.costs import plot_cost_spread, plot_costs, plot_learning_curve
from baselines.reporting.figures.time_series import plot_episode, plot_seasons
from baselines.scoring.simulated import record_episode

__all__ = [
    "belief_map",
    "plot_belief_map",
    "plot_cost_spread",
    "plot_costs",
    "plot_episode",
    "plot_learning_curve",
    "plot_season_map",
    "plot_seasons",
    "record_episode",
    "season_map",
]
