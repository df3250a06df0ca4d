"""Policies for the wind-om environments, and the means to score any policy against the optimum.

The package's public names are those in `__all__`.
"""

from baselines.kinds.gearbox.fitting.fit import Fit
from baselines.kinds.whole.fitting.result import WholeFit
from baselines.problem.table import make_policy, optimum_bounds
from baselines.scoring.estimate import Estimate
from baselines.scoring.evaluation import evaluate, regret_table
from baselines.scoring.regret import Regret
from baselines.scoring.score import Score
from baselines.scoring.simulated import Simulation, simulate
from baselines.scoring.values import action_values
from baselines.studies.fit import fit
from baselines.studies.suite.tasks import TASKS, task

__all__ = [
    "TASKS",
    "Estimate",
    "Fit",
    "Regret",
    "Score",
    "Simulation",
    "WholeFit",
    "action_values",
    "evaluate",
    "fit",
    "make_policy",
    "optimum_bounds",
    "regret_table",
    "simulate",
    "task",
]
