"""The built-in policies of the paper's turbine, by name."""

from pathlib import Path

from baselines.agents.features import belief_features
from baselines.agents.network import Network, shipped
from baselines.kinds.gearbox.policies.calendar import RunToFailure, Scheduled
from baselines.kinds.gearbox.policies.optimal import lookahead, no_inspection, optimal
from baselines.kinds.gearbox.policies.rules import Algorithm1, Algorithm2, StaticCBM
from baselines.problem.interface import Offer, at_random
from baselines.problem.policy import DecidingAtRandom
from wind_om_env.model.observation import ObservationFormat
from wind_om_env.scenario.scenario import Scenario

RULES = ("algorithm-1", "algorithm-2", "static-cbm")


def gearbox_network(scenario: Scenario, path: Path) -> Network:
    return Network(scenario, ObservationFormat(scenario), belief_features, path)


POLICIES = {
    "dp-optimal": Offer(optimal, "the recommended plan: the best possible"),
    # Under seasonal weather there is nothing to look ahead to, and it is the optimum.
    "lookahead": Offer(lookahead, "the best plan for the forecast and the seasons", lambda each: bool(each.years)),
    "algorithm-1": Offer(Algorithm1, "a published rule of thumb that weighs wear against this week's weather"),
    "algorithm-2": Offer(Algorithm2, "that rule, but more patient while the weather improves"),
    "static-cbm": Offer(StaticCBM, "condition-based maintenance that plans as if weather never delayed a job"),
    "scheduled": Offer(Scheduled, "a full repair in set weeks of each year, whatever the condition"),
    "run-to-failure": Offer(RunToFailure, "no maintenance until something fails"),
    "ppo": shipped(gearbox_network, [Path(__file__).parent.with_name("ppo.npz")]),
    "no-inspection": Offer(no_inspection, "the best plan that never inspects"),
    "random": at_random(DecidingAtRandom, ObservationFormat),
}
