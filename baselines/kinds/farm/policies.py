"""Farm policies that leave each turbine to itself."""

import numpy as np

from baselines.problem.policy import BuiltIn
from baselines.problem.turns import certainly
from wind_om_env.arrays import Floats, Ints
from wind_om_env.farm.observation import FarmFormat, FarmView
from wind_om_env.model.belief import checked_beliefs
from wind_om_env.model.observation import Situations
from wind_om_env.model.parameters import NO_ACTION
from wind_om_env.scenario.scenario import Scenario


class FarmPolicy(BuiltIn):
    def __init__(self, scenario: Scenario, layout: FarmFormat) -> None:
        super().__init__(scenario, layout)
        self.turbines = layout.turbines
        self.crews = layout.crews
        self.observation_space = layout.space()


class EachTurbine(FarmPolicy):
    """A single-turbine policy, applied to each turbine as if crews were never short."""

    def __init__(self, policy: BuiltIn, layout: FarmFormat) -> None:
        super().__init__(policy.scenario, layout)
        self._policy = policy

    def act(self, view: FarmView) -> Ints:
        deciding = view.deciding
        actions = np.full(deciding.shape, NO_ACTION)
        if deciding.any():
            situations, which = each_situation(self._format, view, merge=not self._policy.acts_at_random)
            actions[deciding] = self._policy.act(situations)[which]
        return actions

    def chances(self, view: FarmView) -> Floats:
        deciding = view.deciding
        chances = certainly(np.full(deciding.shape, NO_ACTION), self._format.single.actions)
        if deciding.any():
            situations, which = each_situation(self._format, view, merge=True)
            chances[deciding] = self._policy.chances(situations)[which]
        return chances


def each_situation(layout: FarmFormat, view: FarmView, merge: bool) -> tuple[Situations, Ints]:
    """The situations of the turbines that decide, and which of them each is in."""
    return situations_on(layout, view, np.nonzero(view.deciding)[0], view.beliefs[view.deciding], merge)


def situations_on(
    layout: FarmFormat, view: FarmView, farms: Ints, beliefs: np.ndarray, merge: bool = True
) -> tuple[Situations, Ints]:
    """The situations of these beliefs on these farms, and which of them each one is.

    Turbines share a few dozen beliefs, so merging those that are alike saves most of a policy's work.
    """
    single = layout.single
    weeks, forecasts = single.read_outlook(view.outlooks.astype(np.float64))
    rows = which = np.arange(len(farms))
    if merge:
        # Sums with irrational weights tell single-precision rows apart, and sort much faster than rows do.
        weights = 1 / np.log(np.arange(single.size) + np.pi)
        keys = beliefs @ weights[: single.conditions] + (view.outlooks @ weights[single.conditions :])[farms]
        distinct, which = np.unique(keys, return_inverse=True)
        rows = np.empty(len(distinct), np.int64)
        rows[which] = np.arange(len(which))
    owners = farms[rows]
    return Situations(weeks[owners], checked_beliefs(beliefs[rows], single.conditions), forecasts[owners]), which
