"""What only some kinds of problem have. The layers below add those that need their own records."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np

from baselines.problem.accounts import Accounts
from baselines.problem.interface import Problem, Totals
from baselines.problem.policy import BuiltIn, Layout
from baselines.problem.turns import Choices, Played, Player, Setup, Situations, Step, Turn
from baselines.progress import Progress
from wind_om_env.arrays import Floats
from wind_om_env.model.dynamics import NO_FAILURE
from wind_om_env.model.ledger import COST_PARTS


class Rate(NamedTuple):
    """A column of a comparison: one of a life's totals, for each year."""

    total: str
    heading: str
    digits: int


class Compared(Problem):
    """Its policies have a `Score`, and can be set side by side."""

    #: Savings are stated against the cheapest of these, each with what it is. The first of a tie counts.
    yardsticks: ClassVar[Mapping[str, str]]
    rates: ClassVar[tuple[Rate, ...]] = (
        Rate("failures", "Failures", 2),
        Rate("preventive_repairs", "Repairs", 2),
        Rate("inspections", "Inspect.", 1),
    )
    #: The turbines that its totals are of.
    turbines = 1
    #: The policies that know the future, which no one can follow.
    clairvoyants: tuple[str, ...] = ()
    #: The policy that advice and budgets follow. Where steps have no regret, others' losses are told against it.
    best_policy = "dp-optimal"
    #: Those that take minutes to build the first time, and so are no yardstick unless they are asked for.
    tuned: ClassVar[tuple[str, ...]] = ()

    def prepare(self, names: Collection[str], progress: Progress) -> None:
        """Do any long work for these policies now, so that its progress can be shown."""

    def parts(self, step: Step) -> dict[str, Floats]:
        """A step's cost in each lane, split by its causes. The keys are for people to read."""
        return {part.replace("_", " ").capitalize(): step.infos[part] for part in COST_PARTS}

    def routine_share(self) -> float:
        """The share of its running hours for which a turbine is stopped by work that no policy decides."""
        return 0.0

    def ceiling_among(self, costs: Mapping[str, float]) -> float | None:
        """`ceiling`, if it is known once these policies are scored."""
        return self.ceiling()

    def legend(self) -> list[str]:
        """What a comparison's table says of its columns, beyond what all kinds share."""
        return []

    def meanings(self, policies: Mapping[str, Any]) -> dict[str, str]:
        """For a page that compares these."""
        return {name: offer.meaning for name, offer in self.policies.items()}


class HasRegret(Problem):
    """One turbine, whose every action has a known regret. Its policies can be asked about any situation."""

    layout: Layout

    @abstractmethod
    def regret_accounts(self, lanes: Any) -> Accounts:
        """The watcher that charges each step of these lanes its regret."""

    @abstractmethod
    def ask(self, decide: Callable[..., Any], situations: Situations, checked: Callable[..., Floats]) -> Floats:
        """Put situations to a user's `decide` or `probabilities`. `checked(answer, rows)` makes chances of that."""

    @abstractmethod
    def action_costs(self, situations: Situations) -> Floats:
        """The expected cost to the end of each action, if the optimum is followed after it."""

    def budgets_in(self, lanes: Any, situations: Situations) -> Floats | float:
        """What the reward of these lanes credits for each week."""
        return lanes.budget

    def turn_in(self, situations: Situations) -> Turn:
        return Turn(self.layout.encode(situations), self.layout.masks(situations), lambda: situations)

    def steps_on(self, env: Any, player: Player, seed: int) -> Iterator[Played]:
        regret_accounts = env.lanes.watcher = self.regret_accounts(env.lanes)
        for number, step in enumerate(super().steps_on(env, player, seed)):
            regret_accounts.planned = step.playing
            step.infos["best_action"] = regret_accounts.best_actions
            step.amounts["regret"] = step.infos["regret"]
            if not number:
                step.amounts["optimum"] = regret_accounts.optima
            yield step

    def amounts(self, infos: dict[str, Any]) -> dict[str, np.ndarray]:
        failed = infos["failure"] != NO_FAILURE
        return {key: infos[key] for key in ("cost", *COST_PARTS, "downtime_weeks")} | {
            "failures": failed,
            "corrective_repairs": infos["repaired"] & failed,
            "preventive_repairs": infos["repaired"] & ~failed,
        }


class ScoresAnyExactly(HasRegret):
    """It has few enough situations for any policy to be asked about them all."""

    #: Why that does not hold for this scenario, if it does not.
    inexact: str | None = None

    @abstractmethod
    def exact_totals(self, choices: Choices, table: Floats | None) -> Totals:
        """Expected parts of the cost and counts. The regrets are added to `table`: by week, action and best action."""

    @abstractmethod
    def packed(self, situations: Situations) -> Floats:
        """A short row for each situation, its week first, from which `unpacked` makes it again."""

    @abstractmethod
    def unpacked(self, rows: Floats) -> Situations: ...


class HasManyAgents(Problem):
    @abstractmethod
    def make_parallel(self, setup: Setup, **options: Any) -> Any:
        """Its PettingZoo environment."""


class RunsNetworks(Problem):
    @abstractmethod
    def network(self, path: Path) -> BuiltIn:
        """The trained agent in an `.npz` file."""
