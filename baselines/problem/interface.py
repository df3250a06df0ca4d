"""The interface of a problem."""

import inspect
from abc import ABCMeta, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, ClassVar, NamedTuple

import gymnasium as gym
import numpy as np

from baselines.problem.policy import AtRandom, BuiltIn
from baselines.problem.turns import EpisodeBatch, Lives, Played, Player, Setup, Situations, Step, Turn, View
from baselines.progress import Progress, part_of, unwatched
from baselines.versions import versions
from wind_om_env.arrays import Floats, Observations
from wind_om_env.errors import unknown
from wind_om_env.model.ledger import COST_PARTS
from wind_om_env.scenario.scenario import BaseScenario

COUNTS = ("failures", "corrective_repairs", "preventive_repairs", "inspections")
_MOST_LANES = 8192
#: A batch of lives shows at most so many numbers in a step. Only a long forecast comes near it.
NUMBERS_AT_ONCE = 20_000_000

Totals = dict[str, float]


class Offer(NamedTuple):
    """A built-in policy. `build` takes the scenario, and then any options."""

    build: Callable[..., BuiltIn]
    meaning: str
    #: Whether a comparison that names no policies shows it, on a scenario.
    is_usual: Callable[[Any], bool] = lambda _: True


def at_random(kind: type[AtRandom], layout_of: Callable[[Any], Any]) -> Offer:
    def build(scenario: Any, seed: int = 0) -> BuiltIn:
        return kind(scenario, layout_of(scenario), seed)

    return Offer(build, "any action at random, as a floor", is_usual=lambda _: False)


class TaskKeys(NamedTuple):
    """A task of the suite."""

    #: A built-in name; or what makes it, and is told whether that is for training.
    scenario: str | Callable[[bool], BaseScenario]
    overrides: Mapping[str, Any] = {}
    observation: str = "belief"
    #: The years that training draws from.
    sample_years: range | None = None
    size: Mapping[str, Any] | None = None
    #: The steps that `wind-om benchmark` allows by default.
    budget: int = 26_000_000


class Problem(metaclass=ABCMeta):
    """What every kind has. What only some have is a further base class each, which `need` asks for."""

    scenario_type: ClassVar[type[BaseScenario]]
    #: As in a sentence.
    name: ClassVar[str]
    env_id: ClassVar[str]
    policies: ClassVar[Mapping[str, Offer]]
    tasks: ClassVar[Mapping[str, TaskKeys]] = {}
    #: The arguments that choose this kind over the plain one of the same scenario, as `turbines` and `crews` do.
    size_keys: ClassVar[tuple[str, ...]] = ()
    #: What `floor` is; and what a refusal suggests in place of what this kind lacks.
    floor_name: ClassVar[str] = "the optimum"
    instead: ClassVar[str] = ""
    #: The lives of a simulation or an estimated score, and of a task's score.
    episodes = 1000
    scored_episodes = 2000
    #: So many lanes of a learner make one step of the environment.
    lanes_per_step = 1

    def __init__(
        self, scenario: Any, layout: Any, views: dict[str, View], size: Mapping[str, Any] | None = None
    ) -> None:
        self.scenario = scenario
        #: Its `decode` turns observations into situations.
        self.layout = layout
        #: By the name that an observation space's label gives it. A policy that does not say gets the first.
        self.views = views
        #: The view of the problem's own environment.
        self.native = next(iter(views))
        self.size = size or {}
        #: Any problem of other numbers that the policies are made for, and whose observations they are shown.
        self.assumed: Problem | None = None

    def assume(self, other: "Problem") -> None:
        self.assumed = other
        self.layout = other.layout
        self.views = other.views

    @property
    def believed(self) -> "Problem":
        return self.assumed or self

    def suited_to(self, policy: BuiltIn) -> tuple["Problem", BuiltIn]:
        """How to play a built-in policy that may be of another kind."""
        return self, policy

    @abstractmethod
    def floor(self) -> float:
        """No policy's expected cost of a life is lower. Gaps are to it."""

    def ceiling(self) -> float:
        """The least expected cost is no higher."""
        return np.inf

    def policy(self, name: str, **options: Any) -> BuiltIn:
        build = self.policies[name].build
        allowed = list(inspect.signature(build).parameters)[1:]
        for option in options:
            if option not in allowed:
                fault = unknown("option", option, allowed) if allowed else f"unknown option {option!r}; it takes none"
                raise ValueError(f"{name}: {fault}")
        return build(self.scenario, **options)

    def usual_policies(self) -> list[str]:
        return [name for name, offer in self.policies.items() if offer.is_usual(self.scenario)]

    def env_arguments(self, setup: Setup) -> dict[str, Any]:
        if setup.sample_years is not None:
            raise ValueError(f"sample_years applies only to real years, and the weather of {self.name} is seasonal")
        return self.scenarios() | {"observation": setup.view, "reward": setup.reward}

    def scenarios(self) -> dict[str, Any]:
        """As an environment's arguments."""
        return {"scenario": self.scenario} | ({"assumed": self.assumed.scenario} if self.assumed else {})

    def make_env(self, setup: Setup, **options: Any) -> Any:
        return gym.make(self.env_id, **self.env_arguments(setup), **options)

    def make_vec(self, lanes: int, setup: Setup, **options: Any) -> Any:
        if gym.spec(self.env_id).vector_entry_point is None and "autoreset_mode" in options:
            options["vector_kwargs"] = {"autoreset_mode": gym.vector.AutoresetMode(options.pop("autoreset_mode"))}
        return gym.make_vec(self.env_id, lanes, **self.env_arguments(setup), **options)

    def could_show(self, view: str, observations: Observations, tolerance: float) -> bool:
        """Whether these rows, of the view's size, could have come straight from an environment."""
        return True

    def play(
        self,
        begin: Callable[[EpisodeBatch], Player],
        batch: EpisodeBatch,
        visit: Callable[[Step], None] | None = None,
        progress: Progress = unwatched,
    ) -> Lives:
        """Play whole lives, in as many smaller batches as memory asks for."""
        at_once = max(self.lives_at_once(batch.setup), 1)
        batches = []
        for first in range(0, batch.lives, at_once):
            part = EpisodeBatch(batch.seed + first, min(at_once, batch.lives - first), batch.setup)
            its_progress = part_of(progress, first, part.lives, batch.lives)
            totals: dict[str, Floats] = defaultdict(partial(np.zeros, part.lives))
            for playing, weeks, infos, amounts in self.steps(begin(part), part):
                for key, amount in amounts.items():
                    np.add(totals[key], amount, out=totals[key], where=playing)
                if visit:
                    visit(Step(first, playing, weeks, infos))
                its_progress(weeks[playing].min(), self.scenario.weeks)
            its_progress(1, 1)
            batches.append(totals)
        totals = {key: np.concatenate([batch[key] for batch in batches]) for key in batches[0]}
        return Lives(totals, totals.pop("optimum", None))

    def lives_at_once(self, setup: Setup) -> int:
        return min(_MOST_LANES, NUMBERS_AT_ONCE // gym.spaces.flatdim(self.views[setup.view].space))

    def steps(self, player: Player, batch: EpisodeBatch) -> Iterator[Played]:
        return self.steps_on(self.make_vec(batch.lives, batch.setup._replace(reward="cost")), player, batch.seed)

    def steps_on(self, env: Any, player: Player, seed: int) -> Iterator[Played]:
        playing = np.ones(env.num_envs, bool)
        observations, infos = env.reset(seed=seed)
        while playing.any():
            weeks = infos["week"]
            turn = Turn(observations, infos["action_mask"].astype(bool), partial(self.situations, env, observations))
            observations, _, terminated, _, infos = env.step(player(turn))
            yield Played(playing, weeks, infos, self.amounts(infos))
            playing &= ~terminated

    def situations(self, env: Any, observations: Any) -> Situations:
        """Of a vector environment that shows these observations. A kind may know a quicker or a finer way."""
        return self.layout.decode(observations)

    def amounts(self, infos: dict[str, Any]) -> dict[str, np.ndarray]:
        """What a step adds to each of a life's totals."""
        return {key: infos[key] for key in ("cost", *COST_PARTS, "downtime_weeks", *COUNTS)}

    def facts(self) -> dict[str, Any]:
        """What a result's document says of the scenario, beyond what all kinds have."""
        return {}

    def notes(self) -> list[str]:
        """What a reader of any result should know."""
        if self.assumed is None:
            return list(self.scenario.notes)
        return [
            f"Plans and beliefs are those of {self.assumed.scenario.name}, while wear and costs are those of "
            f"{self.scenario.name}. Gaps are to the latter's own best.",
            *self.scenario.notes,
        ]

    def warning(self) -> str | None:
        """What a reader must know before any result."""
        return None

    def stamp(self) -> dict[str, Any]:
        """The last keys of a result's document."""
        scenario = self.scenario
        summary = {
            "name": scenario.name,
            "weeks": scenario.weeks,
            "weather": scenario.weather,
            "years": scenario.years,
            "forecast_weeks": scenario.forecast_weeks,
            "notes": scenario.notes,
            "fingerprint": scenario.fingerprint,
            "currency": scenario.currency,
        }
        if self.assumed:
            summary["assumed"] = {"name": self.assumed.scenario.name, "fingerprint": self.assumed.scenario.fingerprint}
        return {"scenario": summary | self.facts() | {"borrowed": self.warning()}, "versions": versions()}
