"""Farm policies that leave each turbine to itself."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from baselines.agents.asking import Asker, masks_for
from wind_om_env.arrays import Ints
from wind_om_env.farm.observation import FarmFormat, FarmView
from wind_om_env.model.actions import checked_actions
from wind_om_env.model.belief import action_masks, checked_beliefs
from wind_om_env.model.observation import Situations
from wind_om_env.model.parameters import NO_ACTION
from wind_om_env.scenario.scenario import Scenario


class FarmPolicy(ABC):
    def __init__(self, scenario: Scenario, layout: FarmFormat) -> None:
        self.scenario, self.turbines, self.crews = scenario, layout.turbines, layout.crews
        self.observation_space = layout.space()
        self._format = layout

    def predict(
        self, observation: Any, state: Any = None, episode_start: Any = None, deterministic: bool = True
    ) -> tuple[Ints, Any]:
        """An action for each turbine, for one observation of `WindOMFarm-v0` or for a batch."""
        actions = self._choose(self._format.view(observation))
        return (actions[0] if np.ndim(observation) == 1 else actions), state

    @abstractmethod
    def _choose(self, view: FarmView) -> Ints: ...

    def _distinct(self, view: FarmView, farms: Ints, beliefs: np.ndarray) -> tuple[Situations, Ints]:
        """The distinct situations among these beliefs on these farms, and which of them each one is.

        Turbines share a few dozen beliefs, so this saves most of a policy's work.
        """
        single = self._format.single
        weeks, forecasts = single.read_outlook(view.outlooks.astype(np.float64))
        # Sums with irrational weights tell single-precision rows apart, and sort much faster than rows do.
        weights = 1 / np.log(np.arange(single.size) + np.pi)
        keys = beliefs @ weights[: single.conditions] + (view.outlooks @ weights[single.conditions :])[farms]
        distinct, which = np.unique(keys, return_inverse=True)
        rows = np.empty(len(distinct), np.int64)
        rows[which] = np.arange(len(which))
        return Situations(
            weeks[farms[rows]], checked_beliefs(beliefs[rows], single.conditions), forecasts[farms[rows]]
        ), which


class EachTurbine(FarmPolicy):
    """A single-turbine policy, applied to each turbine as if crews were never short."""

    def __init__(self, policy: Any, scenario: Scenario, layout: FarmFormat) -> None:
        super().__init__(scenario, layout)
        self._asker = Asker(policy, scenario)
        if not self._asker.has_exact_score:
            raise ValueError("an agent with memory, or one that sees raw observations, cannot be applied to a farm")

    def _choose(self, view: FarmView) -> Ints:
        deciding = view.deciding
        actions = np.full(deciding.shape, NO_ACTION)
        if deciding.any():
            situations, which = self._distinct(view, np.nonzero(deciding)[0], view.beliefs[deciding])
            actions[deciding] = self._asker.actions_in(situations)[which]
        return actions


class SharedAgent(FarmPolicy):
    """One network for all turbines, on the observations of the parallel environment."""

    def __init__(self, agent: Any, scenario: Scenario, layout: FarmFormat) -> None:
        super().__init__(scenario, layout)
        self._agent = agent

    def _choose(self, view: FarmView) -> Ints:
        deciding = view.deciding
        actions = np.full(deciding.shape, NO_ACTION)
        if deciding.any():
            masks = masks_for(self._agent, action_masks(view.beliefs[deciding].astype(np.float64)))
            chosen, _ = self._agent.predict(
                self._format.agent_observations(view)[deciding], deterministic=True, **masks
            )
            actions[deciding] = checked_actions(chosen, (int(deciding.sum()),), self._format.single.conditions)
        return actions
