"""What `budget` and `advise --register` find, for lone turbines and for a farm with campaigns alike."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, Self

from baselines.documents import Row
from baselines.kinds.whole.operating.budget import Against, Budget, Figures, Periods, figures_of, futures_for
from baselines.kinds.whole.operating.fleet import Fleet, new_entries
from baselines.kinds.whole.operating.playing import Actor, streams_of
from baselines.kinds.whole.operating.words import budget_findings, page_findings, work_findings
from baselines.kinds.whole.operating.work import WorkList
from baselines.kinds.whole.plan_text import model_assumptions
from baselines.problem.abilities import Compared
from baselines.problem.table import checked_policy, need, problem_of
from baselines.progress import Progress, part_of
from baselines.reporting.advice import BudgetRequest, Question
from baselines.reporting.findings import Findings, Operates
from wind_om_env.campaign.state import Terms
from wind_om_env.errors import checked_integer
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.text import plural
from wind_om_env.weather.record import WEEKS_PER_YEAR


class Operating(Compared, Operates):
    #: The policy that advice follows, and budgets by default.
    best_policy: ClassVar[str]

    @abstractmethod
    def for_fleet(self, fleet: Fleet) -> Self:
        """The problem of so many turbines."""

    @abstractmethod
    def terms_of(self, scenario: Any) -> Terms: ...

    @abstractmethod
    def actor(self, name: str, options: Any, progress: Progress) -> Actor: ...

    @abstractmethod
    def work_list(self, fleet: Fleet, seed: int, progress: Progress) -> WorkList: ...

    def fleet_of(self, question: Question) -> Fleet:
        week = question.week_in(self.scenario)
        entries = new_entries(self.scenario, self.turbines)
        notes = ["With no register, the turbines are taken as new."]
        if question.register is not None:
            from baselines.kinds.whole.operating.register import read_register  # It needs pandas.

            entries, notes = read_register(question.register, self.scenario, question.date, question.log_options)
        fleet = Fleet(question.date, week, entries, tuple(notes))
        if question.charter_from is None:
            return fleet
        days = (question.charter_from - question.date).days
        return replace(fleet, charter_from=max(week + math.ceil(days / 7), 0))

    def advise_fleet(self, question: Question, progress: Progress) -> Findings:
        fleet = self.fleet_of(question)
        return work_findings(self.for_fleet(fleet).work_list(fleet, 0, progress))

    def budget(self, request: BudgetRequest, progress: Progress) -> Findings:
        return budget_findings(self._budget(request, progress))

    def owners_page(self, request: BudgetRequest, progress: Progress) -> Findings:
        budget = self._budget(request, part_of(progress, 0, 3, 4))
        problem = self.for_fleet(budget.fleet)
        has_work = budget.policy == self.best_policy and request.start.register is not None
        work = problem.work_list(budget.fleet, request.seed, part_of(progress, 3, 1, 4)) if has_work else None
        plan = f"The plan is {budget.policy}: {self.policies[budget.policy].meaning}."
        life = f"The turbines are in year {request.start.life_year} of {self.scenario.weeks / WEEKS_PER_YEAR:.3g}."
        routine = "Routine work is counted at its mean. Queues for boats and technicians are left out."
        assumed = [plan, life, *model_assumptions(self.scenario), routine, *self.scenario.notes]
        return page_findings(budget, work, assumed)

    def register_rows(self, fit: Any = None) -> list[Row]:
        standing = fit.standing if fit else {each.name: () for each in new_entries(self.scenario, self.turbines)}
        return [
            {"turbine": name}
            | {_column(each): "failed" if each.name in failed else None for each in self.scenario.components}
            | {"last_visit": None, "parts_due": None}
            for name, failed in standing.items()
        ]

    def _budget(self, request: BudgetRequest, progress: Progress) -> Budget:
        policy = checked_policy(self, request.policy or self.best_policy)
        problems: list[Operating] = [self]
        if request.against is not None:
            problems.append(need(problem_of(request.against), Operating, "--against"))
            if request.against.currency != self.scenario.currency:
                raise ValueError(f"--against is in {request.against.currency}, not in {self.scenario.currency}")
        fleets = [each.fleet_of(request.start) for each in problems]
        fleet = fleets[0]
        asked = WEEKS_PER_YEAR * checked_integer("--years", request.years, 1, 100)
        weeks = min(asked, max(each.scenario.weeks for each in problems) - fleet.week)
        if (left := self.scenario.weeks - fleet.week) < asked:
            fleet = replace(fleet, notes=(*fleet.notes, f"The life ends after {plural(left, 'week')}."))
        streams = streams_of(checked_integer("--seed", request.seed, 0), futures_for(len(fleet.entries), weeks))
        found: list[Figures] = []
        for at, (each, own) in enumerate(zip(problems, fleets, strict=True)):
            problem = each.for_fleet(own)
            name = checked_policy(problem, request.policy or problem.best_policy)
            actor = problem.actor(name, request.policy_options, part_of(progress, 4 * at, 3, 4 * len(fleets)))
            its_progress = part_of(progress, 4 * at + 3, 1, 4 * len(fleets))
            found.append(figures_of(problem.scenario, problem.terms_of, own, actor, weeks, streams, its_progress))
        against = None
        if request.against is not None:
            difference = {key: found[1][key] - values for key, values in found[0].items()}
            against = Against(
                request.against.name, *(Periods.of(each, fleet, weeks) for each in (found[1], difference))
            )
        return Budget(self.scenario, fleet, policy, len(streams), Periods.of(found[0], fleet, weeks), against)


def _column(component: Component) -> str:
    """A name that reads as the component's, and is not that of the turbines' own column."""
    return "turbine." if component.name == "turbine" else component.name
