"""What a kind of problem needs to be trained on, and the choice of a recipe for it."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Protocol

from baselines.agents.adapt_policy import as_agent
from baselines.agents.features import Features
from baselines.learning.recipes import MAX_STEPS, Learner, Recipe
from baselines.problem.interface import Problem
from baselines.problem.table import KINDS, need
from baselines.problem.turns import Setup
from baselines.scoring.evaluation import assess
from wind_om_env.core.starts import NEW
from wind_om_env.errors import checked_integer, one_of
from wind_om_env.tables.text import listed

_FEWEST_LANES = 4
#: A short run gets fewer lanes, so that it still makes about this many updates.
_FEWEST_ROLLOUTS = 200


class Measured(Protocol):
    """What training and sweeps need of a policy's result, on any kind of problem."""

    @property
    def cost(self) -> float: ...
    @property
    def interval(self) -> tuple[float, float] | None: ...
    @property
    def gap(self) -> float: ...
    @property
    def gap_is_to(self) -> str: ...
    def to_dict(self) -> dict[str, Any]: ...


class Trains(Problem):
    """Its methods may import PyTorch."""

    #: By algorithm, and then "quick" or "long".
    recipes: Mapping[str, Mapping[str, Recipe]]
    #: The network's view of an observation.
    features: ClassVar[Features]
    #: The lives on which a checkpoint is scored, where that cannot be exact.
    selection_episodes = 500

    def lanes(self, count: int, setup: Setup, run: int | None, start: str | None = None) -> Any:
        """So many environments as one `VecEnv`. With no `start`, its episodes begin as it usually has them."""
        from baselines.learning.vec_env import WindOMVecEnv

        return WindOMVecEnv(count, self.scenario, *setup, run=run, start=start or NEW)

    def learner(self, recipe: Recipe) -> Learner:
        from baselines.learning.learners import usual_learner

        return usual_learner(type(self).features, self.layout.conditions, recipe)

    @abstractmethod
    def training_env(self, recipe: Recipe) -> Any:
        """The `VecEnv` that a run learns on."""

    def measure(self, policy: Any, episodes: int | None = None, seed: int = 0) -> Measured:
        """Exact if it can be, and else estimated."""
        return assess(as_agent(policy, self.scenario), episodes, seed).score

    def reward_scale(self) -> float:
        """What makes its rewards as large as those that the learners' settings suit."""
        return 1.0


def algorithms() -> list[str]:
    return list(dict.fromkeys(name for kind in KINDS if issubclass(kind, Trains) for name in kind.recipes))


def recipe_for(problem: Problem, algorithm: str, recipe: str = "quick") -> Recipe:
    own = need(problem, Trains, "training").recipes
    if one_of("algorithm", algorithm, algorithms()) not in own:
        raise ValueError(f"{problem.name} is trained with {listed(own, 'or')}, not {algorithm}")
    if one_of("recipe", recipe, ("quick", "long")) not in own[algorithm]:
        raise ValueError(f"there is no long recipe for {algorithm} on {problem.name}; give more steps")
    return own[algorithm][recipe]


def settings_for(
    problem: Problem,
    algorithm: str = "ppo",
    seed: int = 0,
    steps: int | None = None,
    sample_years: Iterable[int] | None = None,
    recipe: str = "quick",
) -> Recipe:
    """A recipe, made ready for one run."""
    chosen = recipe_for(problem, algorithm, recipe)
    steps = chosen.steps if steps is None else checked_integer("steps", steps, 1, MAX_STEPS)
    affordable = max(steps // (chosen.rollout_steps * _FEWEST_ROLLOUTS), _FEWEST_LANES)
    lanes = min(chosen.lanes, 2 ** int(math.log2(affordable)))
    return replace(
        chosen,
        recipe=recipe,
        algorithm=algorithm,
        seed=checked_integer("seed", seed, 0, 2**32 - 1),
        run=seed,
        sample_years=None if sample_years is None else list(sample_years),
        farm=dict(problem.size) or None,
        lanes=max(lanes // problem.lanes_per_step, 1) * problem.lanes_per_step,
    ).with_steps(steps)
