"""The built-in policies of a whole turbine."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from baselines.kinds.whole.planning.optimum import whole_optimum
from baselines.kinds.whole.planning.regret import action_regrets
from baselines.kinds.whole.planning.threshold import routine_of, tuned_rule
from baselines.kinds.whole.rule_words import rule_sentences
from baselines.problem.policy import BuiltIn
from wind_om_env.arrays import Floats, Ints
from wind_om_env.errors import checked_integer
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.whole.observation import Moments, WholeFormat
from wind_om_env.whole.plant import CREW, FIRST_CALL, RUN


class WholePolicy(BuiltIn, ABC):
    def __init__(self, scenario: WholeScenario) -> None:
        self.scenario, self._format = scenario, WholeFormat(scenario)

    def decide(self, week: Any, seen: Any, since: Any, on_site: Any) -> Ints:
        """The action for each case. `seen` has a row for each, and the others a number for each or one for all."""
        return self.act(self._format.moments(week, seen, since, on_site))

    def predict(
        self, observation: Any, state: Any = None, episode_start: Any = None, deterministic: bool = True
    ) -> tuple[Any, Any]:
        """The action for one observation, or the actions for a batch, as in Stable-Baselines3."""
        actions = self.act(self._format.decode(observation))
        return (actions[0] if np.ndim(observation) == 1 else actions), state

    def probabilities(self, week: Any, seen: Any, since: Any, on_site: Any) -> Floats:
        return self.chances(self._format.moments(week, seen, since, on_site))

    def chances(self, moments: Moments) -> Floats:
        return np.eye(self._format.actions)[self.act(moments)]

    @abstractmethod
    def act(self, moments: Moments) -> Ints: ...


class WholeOptimal(WholePolicy):
    def __init__(self, scenario: WholeScenario) -> None:
        super().__init__(scenario)
        self.optimum = whole_optimum(scenario)

    def act(self, moments: Moments) -> Ints:
        (weeks, seen, since, on_site), routine = moments, self.optimum.routine
        stop, visit = np.divmod(routine.stops[seen, np.maximum(weeks - since, 0)], len(self.scenario.visits))
        quiet = np.where(since < stop, RUN, FIRST_CALL + visit)
        actions = np.where(since == 0, routine.actions[weeks, on_site + 1, seen], quiet).astype(np.int64)
        # The routine does not cover a turbine that has run on past its best stop.
        if (late := (since > stop) | (since > weeks)).any():
            actions[late] = action_regrets(self.optimum, Moments._make(each[late] for each in moments)).argmin(axis=1)
        return actions


class Threshold(WholePolicy):
    """What a good operator does. Printed, it gives its rule in sentences."""

    def __init__(self, scenario: WholeScenario) -> None:
        super().__init__(scenario)
        self.rule = tuned_rule(scenario)
        self.routine = routine_of(self._format.plant, self.rule)

    def act(self, moments: Moments) -> Ints:
        weeks, seen, since, on_site = moments
        work = self.routine.actions[self.routine.periods[weeks], on_site + 1, seen]
        return np.where(since >= self.rule.interval, FIRST_CALL + CREW, work).astype(np.int64)

    def __str__(self) -> str:
        return "\n".join(rule_sentences(self.rule, self.scenario))


class WholeRunToFailure(WholePolicy):
    def act(self, moments: Moments) -> Ints:
        return np.full(len(moments.weeks), RUN)


class WholeRandom(WholePolicy):
    """Each action that the mask allows, equally likely."""

    has_distribution = acts_at_random = True

    def __init__(self, scenario: WholeScenario, seed: int = 0) -> None:
        super().__init__(scenario)
        self._generator = np.random.default_rng(checked_integer("seed", seed, 0))

    def chances(self, moments: Moments) -> Floats:
        _, masks = self._format.encode(moments)
        return masks / masks.sum(axis=1, keepdims=True)

    def act(self, moments: Moments) -> Ints:
        _, masks = self._format.encode(moments)
        return np.where(masks, self._generator.random(masks.shape), -1).argmax(axis=1)
