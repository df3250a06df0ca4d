"""What `budget` and `advise --register` find."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from baselines.operating.budget import Against, Budget, Periods
from baselines.operating.cash import doubts_of, figures_of, futures_for
from baselines.operating.farms import Case, PolicyChoice, case_of, problem_for, todays_practice, work_list_of
from baselines.operating.fleet import Fleet
from baselines.operating.futures import streams_of
from baselines.operating.parts import fleet_of, unknown_turbines
from baselines.operating.what_if import Variation, gains_over_first, notes_on_pair, options_of, sampled
from baselines.operating.work_list import WorkList
from baselines.progress import Progress, part_of
from baselines.reporting.advice import Question
from wind_om_env.errors import checked_integer
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.tables.text import plural
from wind_om_env.weather.record import WEEKS_PER_YEAR


@dataclass(frozen=True)
class BudgetRequest:
    """The options of `wind-om budget`."""

    start: Question
    policy: PolicyChoice
    years: int = 5
    #: The name of a second policy.
    against: str | None = None
    seed: int = 0
    notes: Sequence[str] = ()

    def __post_init__(self) -> None:
        checked_integer("--years", self.years, 1, 100)
        checked_integer("--seed", self.seed, 0)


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


def cases_of(scenarios: Sequence[WholeScenario], request: BudgetRequest, progress: Progress) -> list[Case]:
    """All are read and checked before any is planned for. The first's fleet has the notes of them all."""
    fleets = [todays_fleet(each, request.start) for each in scenarios]
    notes = [*fleets[0].notes, *request.notes]
    for scenario, fleet in zip(scenarios[1:], fleets[1:], strict=True):
        notes += notes_on_pair(scenarios[0], fleets[0], scenario, fleet, request.start.register is not None)
    fleets[0] = replace(fleets[0], notes=tuple(dict.fromkeys(notes)))
    cases: list[Case] = []
    for at, (scenario, fleet) in enumerate(zip(scenarios, fleets, strict=True)):
        its_progress = part_of(progress, at, 1, len(scenarios))
        cases.append(case_of(scenario, fleet, request.policy, its_progress, like=cases[0] if cases else None))
    return cases


def work_list(case: Case, request: BudgetRequest, progress: Progress) -> WorkList | None:
    """There is one only for a register, and under the best policy."""
    if request.start.register is None or case.name != problem_for(case.scenario).best_policy:
        return None
    return work_list_of(case, request.seed, progress)


def budget_of(cases: Sequence[Case], request: BudgetRequest, with_practice: bool, progress: Progress) -> Budget:
    """Of one case, or of the first of two."""
    first, *others = cases
    if request.against:
        others = [_under(first, request.against, request, part_of(progress, 0, 1, 6))]
    fleet = first.fleet
    weeks = min(WEEKS_PER_YEAR * request.years, max(each.scenario.weeks - each.fleet.week for each in cases))
    if (left := first.scenario.weeks - fleet.week) < WEEKS_PER_YEAR * request.years:
        fleet = replace(fleet, notes=(*fleet.notes, f"The life ends after {plural(left, 'week')}."))
    streams = streams_of(request.seed, futures_for(len(fleet.entries), weeks))
    doubts = doubts_of(each.scenario for each in cases)
    figures = figures_of(first, doubts, weeks, streams, part_of(progress, 1, 1, 6))

    def beside(case: Case, name: str, progress: Progress) -> Against:
        own = figures_of(case, doubts, weeks, streams, progress)
        difference = {key: own[key] - values for key, values in figures.items()}
        return Against(name, Periods.of(own, fleet, weeks), Periods.of(difference, fleet, weeks))

    against = practice = None
    for other in others:
        name = request.against or other.scenario.name
        gains = gains_over_first([first, other], request.seed, part_of(progress, 2, 2, 6))
        against = beside(other, name, part_of(progress, 4, 1, 6))._replace(present_value=sampled(gains[1]))
    if with_practice and (name := todays_practice(first.scenario)) != first.name:
        practice = beside(
            _under(first, name, request, part_of(progress, 10, 1, 12)), name, part_of(progress, 11, 1, 12)
        )
    periods = Periods.of(figures, fleet, weeks)
    return Budget(first.scenario, fleet, first.name, len(streams), periods, list(doubts), against, practice)


def variation_of(key: str, values: Sequence[Any], cases: Sequence[Case], seed: int, progress: Progress) -> Variation:
    gains = gains_over_first(cases, seed, progress)
    return Variation(key, cases[0], gains.shape[1], options_of(values, gains), cases[0].fleet.notes)


def _under(case: Case, name: str, request: BudgetRequest, progress: Progress) -> Case:
    return case_of(case.scenario, case.fleet, request.policy._replace(name=name), progress)
