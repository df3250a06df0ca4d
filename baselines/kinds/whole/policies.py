"""The built-in policies of a whole turbine."""

from pathlib import Path

import numpy as np

from baselines.agents.features import whole_features
from baselines.agents.network import Network, shipped
from baselines.kinds.whole.planning.flow import ALL_COUNTS, DecisionTable, totals_of
from baselines.kinds.whole.planning.optimum import whole_optimum
from baselines.kinds.whole.planning.regret import action_regrets
from baselines.kinds.whole.planning.threshold import decisions_of, idle_rule, tuned_rule
from baselines.kinds.whole.rule_words import rule_sentences
from baselines.problem.interface import Offer, at_random
from baselines.problem.policy import Deciding, DecidingAtRandom
from wind_om_env.arrays import Ints
from wind_om_env.model.ledger import COST_PARTS
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.whole.observation import Moments, WholeFormat
from wind_om_env.whole.plant import CREW, FIRST_CALL, RUN, in_cash, plant_of


class WholePolicy(Deciding):
    #: All that it ever does in a life, from which its exact totals follow.
    decisions: DecisionTable

    def __init__(self, scenario: WholeScenario) -> None:
        super().__init__(scenario, WholeFormat(scenario))

    def exact_totals(self, scenario: WholeScenario) -> dict[str, float]:
        plant = plant_of(scenario)
        decisions = self.decisions
        if scenario.service_weeks < self.scenario.service_weeks:
            decisions = decisions._replace(stops=np.minimum(decisions.stops, plant.service_weeks * len(plant.visits)))
        money, counts = totals_of(plant, decisions)
        totals = dict(zip((*COST_PARTS, *ALL_COUNTS), (*money.sum(axis=0).tolist(), *counts.tolist()), strict=True))
        if scenario.discount_rate:
            totals["cash"] = float(totals_of(in_cash(plant), decisions).money.sum())
        return totals


class WholeOptimal(WholePolicy):
    def __init__(self, scenario: WholeScenario) -> None:
        super().__init__(scenario)
        self.optimum = whole_optimum(scenario)
        self.decisions = self.optimum.decisions

    def act(self, moments: Moments) -> Ints:
        (weeks, seen, since, on_site) = moments
        decisions = self.decisions
        stop, visit = np.divmod(decisions.stops[seen, np.maximum(weeks - since, 0)], len(self.scenario.visits))
        quiet = np.where(since < stop, RUN, FIRST_CALL + visit)
        actions = np.where(since == 0, decisions.actions[weeks, on_site + 1, seen], quiet).astype(np.int64)
        # The decision table does not cover a turbine that has run on past its best stop.
        if (late := (since > stop) | (since > weeks)).any():
            actions[late] = action_regrets(self.optimum, Moments._make(each[late] for each in moments)).argmin(axis=1)
        return actions


class Threshold(WholePolicy):
    """What a good operator does. Printed, it gives its rule in sentences."""

    def __init__(self, scenario: WholeScenario) -> None:
        super().__init__(scenario)
        self.rule = tuned_rule(scenario)
        self.decisions = decisions_of(self._format.plant, self.rule)

    def act(self, moments: Moments) -> Ints:
        weeks, seen, since, on_site = moments
        work = self.decisions.actions[self.decisions.periods[weeks], on_site + 1, seen]
        return np.where(since >= self.rule.interval, FIRST_CALL + CREW, work).astype(np.int64)

    def sentences(self) -> list[str]:
        return rule_sentences(self.rule, self.scenario)


class WholeRunToFailure(WholePolicy):
    def __init__(self, scenario: WholeScenario) -> None:
        super().__init__(scenario)
        self.decisions = decisions_of(self._format.plant, idle_rule(self._format.plant))

    def act(self, moments: Moments) -> Ints:
        return np.full(len(moments.weeks), RUN)


def whole_network(scenario: WholeScenario, path: Path) -> Network:
    return Network(scenario, WholeFormat(scenario), whole_features, path)


_SHIPPED = [Path(__file__).with_name(f"ppo-{name}.npz") for name in ("whole-onshore", "whole-offshore")]
WHOLE_POLICIES = {
    "dp-optimal": Offer(WholeOptimal, "the best possible plan"),
    "threshold": Offer(Threshold, "the sentences above: an operator's rule, tuned for this turbine"),
    "run-to-failure": Offer(WholeRunToFailure, "no maintenance until something fails"),
    "ppo": shipped(whole_network, _SHIPPED),
    "random": at_random(DecidingAtRandom, WholeFormat),
}
