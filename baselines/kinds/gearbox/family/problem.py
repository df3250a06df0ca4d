"""A family of the paper's turbines, as the rest of the package sees it."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces

from baselines.agents.adapt_policy import as_agent
from baselines.agents.deciders import NoExactScoreError
from baselines.agents.features import family_features
from baselines.agents.network import Network
from baselines.kinds.gearbox.family.bayes import BayesBracket, bayes_bracket, bayes_costs
from baselines.kinds.gearbox.family.policies import Cheapest, EachMember, by_member
from baselines.kinds.gearbox.family.recipes import recipes_of
from baselines.kinds.gearbox.family.regret import BayesRegrets, MemberRegrets
from baselines.kinds.gearbox.family.tasks import adapt_family, transfer_family
from baselines.kinds.gearbox.planning.flow import follow, totals_of
from baselines.kinds.gearbox.planning.optimum import ExactOptimum
from baselines.kinds.gearbox.policies.table import POLICIES
from baselines.kinds.gearbox.problem import GearboxProblem
from baselines.kinds.gearbox.recipes import USUAL_BUDGET
from baselines.learning.recipes import Learner, Recipe
from baselines.learning.trainable import Measured, Trains
from baselines.problem.abilities import Compared, RunsNetworks, ScoresAnyExactly
from baselines.problem.accounts import Accounts, gaps
from baselines.problem.checks import is_belief, is_clock
from baselines.problem.interface import Problem, TaskKeys, Totals, at_random
from baselines.problem.policy import BuiltIn, DecidingAtRandom
from baselines.problem.table import problem_of
from baselines.problem.turns import Choices, Situations, View
from baselines.scoring.evaluation import assess
from baselines.scoring.score import parts_of
from wind_om_env.arrays import Floats, Observations
from wind_om_env.errors import checked_integer
from wind_om_env.model.family_observation import FamilyFormat, FamilySituations
from wind_om_env.model.label import BELIEF, RAW
from wind_om_env.model.parameters import model_of
from wind_om_env.scenario.family import Family
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.turbine.assumed import budgets_of

_SHIPPED = Path(__file__).with_name("ppo-transfer.npz")
#: The members whose flows are followed side by side.
_AT_ONCE = 100
_MEMBERS = {f"member-{index}": index for index in range(3)}


class FamilyProblem(ScoresAnyExactly, Compared, Trains, RunsNetworks):
    """A policy for one turbine is made for each member where that is shown, and else for the likeliest."""

    scenario_type = Family
    name = Family.title
    env_id = Family.env_id
    policies = POLICIES | {
        "random": at_random(DecidingAtRandom, FamilyFormat),
        "west-texas-ppo": POLICIES["ppo"],
        **{name: POLICIES["dp-optimal"]._replace(is_usual=lambda _: False) for name in _MEMBERS},
    }
    yardsticks = {"run-to-failure": "no maintenance"}
    tasks = {
        "adapt": TaskKeys(adapt_family, observation=RAW, budget=40_000_000),
        "transfer": TaskKeys(transfer_family, budget=50_000_000),
    }
    recipes = recipes_of(None)
    features = family_features
    layout: FamilyFormat

    def __init__(self, family: Family) -> None:
        layout = FamilyFormat(family)
        actions: spaces.Discrete = spaces.Discrete(layout.actions)
        views = {
            BELIEF: View(layout.space(), actions, "beliefs"),
            RAW: View(layout.space(raw=True), actions, "raw observations"),
        }
        super().__init__(family, layout, views)
        self.recipes = recipes_of(layout)
        self._members: dict[int, GearboxProblem] = {}
        self._is_told = family.shown or len(family.scenarios) == 1
        self.inexact = None if self._is_told else "a belief about the member remembers the whole life"

    def assume(self, other: Problem) -> None:
        super().assume(other)
        self.inexact = "a belief about the member remembers the whole life" if other.scenario.is_composite else None

    def member(self, index: int) -> GearboxProblem:
        if index not in self._members:
            self._members[index] = GearboxProblem(self.scenario.scenarios[index])
        return self._members[index]

    @property
    def bracket(self) -> BayesBracket | None:
        return None if self._is_told else bayes_bracket(self.scenario)

    @cached_property
    def _optima(self) -> Floats:
        return np.array([ExactOptimum(model_of(each), each.climate.seasonal).low for each in self.scenario.scenarios])

    @property
    def floor_name(self) -> str:  # type: ignore[override]
        if self._is_told:
            return "the optimum"
        return "the floor of the best without being told" if self.bracket else "the mean of the members' optima"

    def floor(self) -> float:
        return self.bracket.low if self.bracket else float(self.scenario.weights @ self._optima)

    def ceiling(self) -> float:
        if self.bracket:
            return self.bracket.high
        if self._is_told:
            return self.floor()
        problem, policy = self.suited_to(self.policy("lookahead"))
        assert isinstance(problem, FamilyProblem)
        totals = problem.exact_totals(policy.chances, None)
        return sum(totals[part] for part in parts_of(totals))

    def policy(self, name: str, **options: Any) -> BuiltIn:
        family = self.scenario
        if name == "random":
            return super().policy(name, **options)
        if name in _MEMBERS:
            index = checked_integer("the member", _MEMBERS[name], 0, len(family.scenarios) - 1)
            return self.member(index).policy("dp-optimal", **options)
        if name == "dp-optimal" and not (self._is_told or options):
            return Cheapest(self.layout, self.action_costs)
        if name == "ppo" and family.shown and not options:
            return self.network(_SHIPPED)
        build = partial(self._policy_of, name.removeprefix("west-texas-"), options)
        return EachMember(self.layout, build) if family.shown else build(int(family.weights.argmax()))

    def _policy_of(self, name: str, options: dict[str, Any], member: int) -> BuiltIn:
        return self.member(member).policy(name, **options)

    def usual_policies(self) -> list[str]:
        return ["dp-optimal", "algorithm-2", "run-to-failure"]

    def suited_to(self, policy: BuiltIn) -> tuple[Problem, BuiltIn]:
        """One for a single turbine is shown each member's own beliefs, or if that is hidden those of its own wear."""
        if not isinstance(policy.scenario, Scenario):
            return self, policy
        if self.scenario.shown:
            return self, EachMember(self.layout, lambda _: policy)
        return problem_of(self.scenario, assumed=policy.scenario), policy

    def situations(self, env: Any, observations: Observations) -> Situations:
        if self.assumed:
            return self.layout.decode(observations)
        lanes = env.lanes
        weeks = np.minimum(lanes.turbines["week"], self.scenario.weeks - 1)
        return self.layout.situations(weeks, lanes.joints.reshape(len(weeks), -1), lanes.members * self.scenario.shown)

    def amounts(self, infos: dict[str, Any]) -> dict[str, np.ndarray]:
        return self.member(0).amounts(infos)

    def ask(self, decide: Callable[..., Any], situations: Situations, checked: Callable[..., Floats]) -> Floats:
        return self.member(0).ask(decide, situations, checked)

    def regret_accounts(self, lanes: Any) -> Accounts:
        if self.bracket:
            return BayesRegrets(lanes, self.bracket)
        return MemberRegrets(lanes, None if self._is_told else self.floor())

    def budgets_in(self, lanes: Any, situations: FamilySituations) -> Floats:
        return lanes.tables.budgets[situations.members]

    def action_costs(self, situations: FamilySituations) -> Floats:
        """With no bracket of its own, a hidden family's are as if the member were told after this step."""
        joints = self.layout.joints(situations)
        if self.bracket:
            return bayes_costs(self.bracket, situations.weeks, joints)
        costs = np.zeros((len(joints), self.layout.actions))
        for row, weights in enumerate(joints.sum(axis=2).T):
            possible = np.flatnonzero(weights > 0)
            members = situations.members[possible] if self.scenario.shown else np.full(len(possible), row)
            beliefs = joints[possible, row] / weights[possible, None]
            told = situations._replace(weeks=situations.weeks[possible], beliefs=beliefs, members=members)
            for member, rows, own in by_member(self.layout, told):
                costs[possible[rows]] += weights[possible[rows], None] * self.member(member).action_costs(own)
        return costs

    def could_show(self, view: str, observations: Observations, tolerance: float) -> bool:
        first = self.layout.fields(view == RAW)["season"].start
        return is_belief(observations[:, :first], tolerance, view == RAW) and is_clock(
            observations[:, first:], tolerance
        )

    def packed(self, situations: Situations) -> Floats:
        members = [] if self.assumed else [situations.members]
        return np.column_stack([situations.weeks, *members, situations.beliefs])

    def unpacked(self, rows: Floats) -> Situations:
        weeks, members = np.rint(rows[:, :2].T).astype(np.int64)
        return self._situations(weeks, rows[:, -self.layout.conditions :].copy(), members)

    def _situations(self, weeks: Any, beliefs: Floats, members: Any) -> Situations:
        return self.layout.situations(weeks, beliefs, *([] if self.assumed else [members]))

    def exact_totals(self, choices: Choices, table: Floats | None) -> Totals:
        family = self.scenario
        if table is not None and not self._is_told:
            raise NoExactScoreError("its regret depends on all that the life has shown")

        def ask(members: range, week: int, beliefs: list[Floats]) -> Floats:
            whose = np.repeat(members, list(map(len, beliefs)))
            return choices(self._situations(np.full(len(whose), week), np.concatenate(beliefs), whose))

        rows: list[dict[str, float]] = []
        for first in range(0, len(family.scenarios), _AT_ONCE):
            scenarios = family.scenarios[first : first + _AT_ONCE]
            members = range(first, first + len(scenarios))
            visits = [] if table is None else [self.member(at).tabulator(table, family.weights[at]) for at in members]
            flows = follow(scenarios, partial(ask, members), self.scenarios().get("assumed"), visits)
            rows += map(totals_of, scenarios, flows)
        totals = {key: float(family.weights @ [row[key] for row in rows]) for key in rows[0]}
        if not family.shown:
            return totals
        costs = np.array([sum(row[part] for part in parts_of(row)) for row in rows])
        return totals | {"gap": float(family.weights @ gaps(costs - self._optima, self._optima))}

    def network(self, path: Path) -> Network:
        return Network(self.scenario, self.layout, family_features, path)

    def measure(self, policy: Any, episodes: int | None = None, seed: int = 0) -> Measured:
        if len(self.scenario.scenarios) <= _AT_ONCE:
            return super().measure(policy, episodes, seed)
        agent = replace(as_agent(policy, self.scenario), inexact="it has too many members to follow each")
        return assess(agent, episodes, seed).score

    def learner(self, recipe: Recipe) -> Learner:
        """A raw observation begins with the conditions alone, whatever the members."""
        from baselines.learning.learners import usual_learner

        conditions = len(self.scenario.conditions) if recipe.observation == RAW else self.layout.conditions
        return usual_learner(family_features, conditions, recipe)

    def training_env(self, recipe: Recipe) -> Any:
        from baselines.kinds.gearbox.training_env import MemberScaledVecEnv, TracedVecEnv

        return (TracedVecEnv if recipe.traces else MemberScaledVecEnv)(self.scenario, recipe)

    def reward_scale(self) -> float:
        return USUAL_BUDGET / max(float(self.scenario.weights @ budgets_of(self.scenario)), 1)
