"""The interface of a problem, and the records that pass through it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np
from gymnasium.vector import VectorEnv

from baselines.policies.registry import NAMES
from baselines.progress import Progress, unwatched
from wind_om_env.arrays import Flags, Floats, Ints, Observations
from wind_om_env.model.observation import COSINE, LIFE_LEFT, SINE, YEAR_LEFT

COST_PARTS = ("inspection_cost", "preventive_cost", "corrective_cost", "lost_revenue")
#: A batch of lives shows at most so many numbers in a step. Only a long forecast comes near it.
NUMBERS_AT_ONCE = 20_000_000

#: A batch of moments at which to decide, in the problem's own terms: a named tuple of arrays, `weeks` first.
Situations = Any
#: The chance of each action in each situation.
Choices = Callable[[Situations], Floats]
Totals = dict[str, float]


class View(NamedTuple):
    """One way to be shown a problem, and to answer it."""

    space: gym.spaces.Box
    actions: gym.Space
    description: str


class Setup(NamedTuple):
    """The arguments of the environment that an agent is played on."""

    view: str
    reward: str = "savings"
    sample_years: tuple[int, ...] | None = None


class Deal(NamedTuple):
    """Lives that are played side by side: those of `lives` seeds from `seed` on."""

    seed: int
    lives: int
    setup: Setup


class Turn(NamedTuple):
    """One step of those lives, with a row for each."""

    observations: Any
    masks: Flags
    situations: Callable[[], Situations]


#: Plays one deal from its start, and may remember it.
Player = Callable[[Turn], Any]


class Step(NamedTuple):
    """What came of a turn. Only the lanes that are `playing` count."""

    first_episode: int
    playing: Flags
    weeks: Ints
    best_actions: Ints
    infos: dict[str, Any]


class Lives(NamedTuple):
    #: The totals of each episode, and the optimum or the bound for each.
    totals: dict[str, Floats]
    optima: Floats


class Problem(ABC):
    scenario: Any
    #: The `turbines` and `crews` of a farm.
    size: Mapping[str, Any] = {}
    #: By the name that an observation space's label gives it. A policy that does not say gets the first.
    views: dict[str, View]
    #: The view of the problem's own environment.
    native: str
    env_id: str
    #: In a sentence.
    name: str
    #: The names of its built-in policies.
    policies: tuple[str, ...]
    #: Savings are stated against the cheapest of these. They are in order of simplicity, which settles a tie.
    yardsticks: tuple[str, ...]
    #: The lives of a simulation or an estimated score, and of a task's score.
    episodes, scored_episodes = 1000, 2000
    #: Why a user's policy can have no exact score, or None if it can.
    inexact: str | None = None
    #: Whether each step has a regret.
    has_regret = True
    #: So many lanes of a learner make one step of the environment.
    lanes_per_step = 1
    #: What money is worth a week earlier.
    weekly_discount = 1.0

    @property
    def conditions(self) -> int:
        """The probabilities that an observation begins with."""
        return len(self.scenario.conditions)

    @property
    def actions(self) -> tuple[str, ...]:
        return self.scenario.actions

    @abstractmethod
    def bounds(self) -> tuple[float, float]:
        """On the least expected cost of a life. Gaps are to the first."""

    @abstractmethod
    def play(
        self,
        begin: Callable[[Deal], Player],
        deal: Deal,
        visit: Callable[[Step], None] | None = None,
        progress: Progress = unwatched,
    ) -> Lives:
        """Play whole lives, in as many smaller deals as memory asks for."""

    @abstractmethod
    def could_show(self, view: str, observations: Observations, tolerance: float) -> bool:
        """Whether these rows, of the view's size, could have come straight from an environment."""

    @abstractmethod
    def env_arguments(self, view: str, sample_years: Any) -> dict[str, Any]: ...

    def make_env(self, setup: Setup, **options: Any) -> Any:
        arguments = self.env_arguments(setup.view, setup.sample_years)
        return gym.make(self.env_id, reward=setup.reward, **arguments, **options)

    def make_vec(self, lanes: int, setup: Setup, **options: Any) -> VectorEnv:
        arguments = self.env_arguments(setup.view, setup.sample_years)
        return gym.make_vec(self.env_id, lanes, reward=setup.reward, **arguments, **options)

    def make_parallel(self, setup: Setup, **options: Any) -> Any:
        raise ValueError("only a farm has an environment of several agents; use make_env or make_vec")

    def usual_policies(self) -> list[str]:
        """Those of a comparison that names none."""
        return list(self.policies)

    def prepare(self, progress: Progress) -> None:  # noqa: B027
        """Do now any long work that a comparison needs, so that its progress can be shown."""

    def reward_scale(self) -> float:
        """What makes its rewards as large as those that the learners' settings suit."""
        return 1.0

    def misfit(self, name: str) -> str | None:
        """Why a built-in policy does not apply, if it does not."""
        return None if name in self.policies else f"{name} is for {NAMES[name]}"

    def member(self, view: str) -> "Problem | None":
        """The smaller problem that a policy of this view was made for, if it is to be applied to each part of this."""
        return None

    def spread(self, choices: Choices, is_free_of_noise: bool) -> Callable[[Deal], Player]:
        """A member's policy, applied to each part."""
        raise NotImplementedError

    def decode(self, observations: Observations) -> Situations:
        raise ValueError("a policy that is played through wrappers here needs predict(observations)")

    def decide(self, decide: Callable[..., Any], situations: Situations, checked: Callable[..., Floats]) -> Floats:
        """Put situations to a user's `decide` or `probabilities`. `checked(answer, rows)` makes chances of that."""
        raise TypeError("a policy that observes a farm needs predict(observations)")

    def own_totals(self, policy: Any, table: Floats | None) -> Totals | None:
        """The exact totals of a built-in policy, where a problem that is otherwise `inexact` has them."""
        return None

    def exact_totals(self, choices: Choices, table: Floats | None) -> Totals:
        """Expected parts of the cost and counts. The regrets are added to `table`: by week, action and best action."""
        raise NotImplementedError

    def turn_in(self, situations: Situations) -> Turn:
        """What the environment shows in these situations. Only an exact score needs it."""
        raise NotImplementedError

    def packed(self, situations: Situations) -> Floats:
        """A short row for each situation, its week first, from which `unpacked` makes it again."""
        raise NotImplementedError

    def unpacked(self, rows: Floats) -> Situations:
        raise NotImplementedError

    @property
    def revenue(self) -> float:
        """What a turbine that never stopped would earn, counted as its costs are."""
        raise NotImplementedError


def is_belief(beliefs: Observations, tolerance: float, may_be_blank: bool = False) -> bool:
    sums = beliefs.sum(axis=1)
    fits = (np.abs(sums - 1) <= tolerance) | (may_be_blank & (np.abs(sums) <= tolerance))
    return bool(beliefs.min() >= -tolerance and fits.all())


def is_clock(clocks: Observations, tolerance: float) -> bool:
    shares = clocks[:, [LIFE_LEFT, YEAR_LEFT]]
    is_season = np.abs(np.hypot(clocks[:, SINE], clocks[:, COSINE]) - 1).max() <= tolerance
    return bool(is_season and shares.min() >= -tolerance and shares.max() <= 1 + tolerance)


def certainly(actions: Ints, count: int) -> Floats:
    return np.eye(count)[actions]


def sample(chances: Floats, generator: np.random.Generator) -> Any:
    cumulative = chances.cumsum(axis=-1)
    return (cumulative[..., :-1] <= generator.random((*chances.shape[:-1], 1)) * cumulative[..., -1:]).sum(axis=-1)
