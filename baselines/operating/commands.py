"""What `budget` and `advise --register` find."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from baselines.kinds.whole.plan_text import model_assumptions
from baselines.operating.budget import Against, Budget, Figures, Periods, figures_of, futures_for
from baselines.operating.farms import actor_for, operated, problem_for, sized_for, terms_for, work_list_for
from baselines.operating.fleet import Fleet
from baselines.operating.futures import streams_of
from baselines.operating.parts import fleet_of, unknown_turbines
from baselines.operating.text import page_findings
from baselines.operating.work_list import WorkList
from baselines.problem.table import checked_policy
from baselines.progress import Progress, part_of
from baselines.reporting.advice import Question
from baselines.reporting.findings import Findings
from wind_om_env.errors import checked_integer
from wind_om_env.scenario.scenario import BaseScenario
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.tables.text import plural
from wind_om_env.weather.record import WEEKS_PER_YEAR


@dataclass(frozen=True)
class BudgetRequest:
    """The options of `wind-om budget`."""

    start: Question
    years: int = 5
    policy: str | None = None
    policy_options: Mapping[str, Any] = field(default_factory=dict)
    against: BaseScenario | None = None
    seed: int = 0


def todays_fleet(scenario: WholeScenario, question: Question) -> Fleet:
    today = question.today(scenario)
    if question.register is None:
        turbines = unknown_turbines(scenario, today, problem_for(scenario).turbines)
        fleet = fleet_of(
            scenario, today, turbines, ["With no register, nothing is known of the turbines but their age."]
        )
    else:
        from baselines.operating.register import read_register  # It needs pandas.

        fleet = read_register(question.register, scenario, today, question.log_options)
    if question.charter_from is None:
        return fleet
    if question.charter_from > today.last_day:
        raise ValueError(f"--charter-from is {question.charter_from}, and the life ends on {today.last_day}")
    days = (question.charter_from - question.date).days
    return replace(fleet, charter_from=max(today.week + math.ceil(days / 7), 0))


def work_list(scenario: WholeScenario, question: Question, progress: Progress) -> WorkList:
    fleet = todays_fleet(scenario, question)
    return work_list_for(sized_for(scenario, fleet), fleet, 0, progress)


def owners_page(scenario: WholeScenario, request: BudgetRequest, work: WorkList | None, progress: Progress) -> Findings:
    """The budget, with the decision and the work list where they are of the same plan."""
    budget = budget_of(scenario, request, part_of(progress, 0, 3, 4))
    problem = problem_for(scenario)
    if work is None and budget.policy == problem.best_policy and request.start.register is not None:
        work = work_list_for(sized_for(scenario, budget.fleet), budget.fleet, request.seed, part_of(progress, 3, 1, 4))
    plan = f"The plan is {budget.policy}: {problem.policies[budget.policy].meaning}."
    life = f"The turbines are in year {request.start.life_year} of {scenario.weeks / WEEKS_PER_YEAR:.3g}."
    routine = "Routine work is counted at its mean. Queues for boats and technicians are left out."
    return page_findings(budget, work, [plan, life, *model_assumptions(scenario), routine, *scenario.notes])


def budget_of(scenario: WholeScenario, request: BudgetRequest, progress: Progress) -> Budget:
    policy = checked_policy(problem_for(scenario), request.policy or problem_for(scenario).best_policy)
    scenarios = [scenario]
    if request.against is not None:
        scenarios.append(operated(request.against, "--against"))
        if request.against.currency != scenario.currency:
            raise ValueError(f"--against is in {request.against.currency}, not in {scenario.currency}")
    fleets = [todays_fleet(each, request.start) for each in scenarios]
    fleet = fleets[0]
    asked = WEEKS_PER_YEAR * checked_integer("--years", request.years, 1, 100)
    weeks = min(asked, max(each.weeks for each in scenarios) - fleet.week)
    if (left := scenario.weeks - fleet.week) < asked:
        fleet = replace(fleet, notes=(*fleet.notes, f"The life ends after {plural(left, 'week')}."))
    streams = streams_of(checked_integer("--seed", request.seed, 0), futures_for(len(fleet.entries), weeks))
    found: list[Figures] = []
    for at, (each, own) in enumerate(zip(scenarios, fleets, strict=True)):
        sized = sized_for(each, own)
        name = request.policy or problem_for(each).best_policy
        actor = actor_for(sized, name, request.policy_options, part_of(progress, 4 * at, 3, 4 * len(fleets)))
        its_progress = part_of(progress, 4 * at + 3, 1, 4 * len(fleets))
        found.append(figures_of(sized, terms_for, own, actor, weeks, streams, its_progress))
    against = None
    if request.against is not None:
        difference = {key: found[1][key] - values for key, values in found[0].items()}
        against = Against(request.against.name, *(Periods.of(each, fleet, weeks) for each in (found[1], difference)))
    return Budget(scenario, fleet, policy, len(streams), Periods.of(found[0], fleet, weeks), against)
