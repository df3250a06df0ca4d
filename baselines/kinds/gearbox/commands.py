"""What each command finds for the paper's turbine. Figures are imported only when they are drawn."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from baselines.fitting.events import LogOptions
from baselines.kinds.gearbox.advice import Adviser, belief_after
from baselines.kinds.gearbox.advice_text import advice_findings, work_findings
from baselines.kinds.gearbox.fitting.fit import Fit, fit_wear
from baselines.kinds.gearbox.fitting.text import fit_words
from baselines.kinds.gearbox.provenance import borrowed
from baselines.kinds.gearbox.report.illustration import illustrate
from baselines.kinds.gearbox.report.summary import headline, summary_of
from baselines.kinds.gearbox.scenario_text import gearbox_file, gearbox_tables
from baselines.kinds.gearbox.work_list import work_list
from baselines.kinds.gearbox.worth import price_information
from baselines.kinds.gearbox.worth_text import worth_finding, worth_table
from baselines.problem.interface import Problem
from baselines.progress import Progress
from baselines.reporting.advice import Question
from baselines.reporting.findings import Advises, Findings, ServesAnalysts
from baselines.reporting.picture import Picture
from baselines.reporting.text.table import TextTable
from baselines.scoring.rows import Comparison
from wind_om_env.model.belief import checked_beliefs


class GearboxScenario(Problem):
    """What a farm of these turbines says of the scenario too."""

    def facts(self) -> dict[str, Any]:
        return {"mean_life_years": self.scenario.mean_life_years, "warning_weeks": self.scenario.warning_weeks}

    def notes(self) -> list[str]:
        scenario = self.scenario
        notes = super().notes()
        if scenario.weather == "history":
            notes.append("dp-optimal knows all the weather to come, so it is a bound that no real policy can reach.")
            if scenario.forecast_weeks:
                notes.append("The forecast is exact within its range, which flatters every policy that uses it.")
        if scenario.monitor:
            notes.append(
                "Readings are taken as independent from week to week. Real ones are not, which flatters a monitor."
            )
        return notes

    def warning(self) -> str | None:
        return borrowed(self.scenario)


class GearboxCommands(GearboxScenario, ServesAnalysts, Advises):
    advice_options = ("belief", "last_known", "weeks_since", "readings", "forecast", "log")

    def scenario_tables(self) -> list[TextTable]:
        return gearbox_tables(self.scenario)

    def scenario_file(self, folder: Path, remarks: Sequence[str] = ()) -> str:
        return gearbox_file(self.scenario, folder, remarks)

    def plan(self, comparison: Comparison, progress: Progress) -> Findings:
        from baselines.kinds.gearbox.report.pictures import plan_pictures

        shown = illustrate(comparison, progress)
        return Findings(
            self.scenario,
            finding=headline(comparison, shown),
            summary=summary_of(comparison, shown),
            pictures=partial(plan_pictures, self.scenario, shown),
        )

    def worth(self, discount_rate: float | None, progress: Progress) -> Findings:
        def pictures() -> list[Picture]:
            from baselines.kinds.gearbox.figures import worth_picture

            return [worth_picture(worth)]

        worth = price_information(self.scenario, discount_rate, progress)
        finding = worth_finding(worth)
        blocks: list[TextTable | str] = [worth_table(worth, self.notes()), "", finding]
        rows = list(worth.options.values())
        return Findings(self.scenario, worth.to_dict() | self.stamp(), blocks, rows, finding=finding, pictures=pictures)

    def advise(self, question: Question, progress: Progress) -> Findings:
        ways = [question.belief, question.last_known, question.log]
        if ways.count(None) != 2 or (question.last_known is None) != (question.weeks_since is None):
            raise ValueError(
                "give either --belief 0.6,0.3,0.1, or --last-known CONDITION with --weeks-since N, or --log FILE"
            )
        if question.readings and not question.last_known:
            raise ValueError("--readings goes with --last-known")
        scenario = self.scenario
        adviser = Adviser(scenario, question)
        if question.log is not None:
            return work_findings(scenario, work_list(adviser, question.log))
        if question.last_known is None:
            belief = checked_beliefs(question.belief, len(scenario.conditions), ndim=1)
        else:
            belief = belief_after(scenario, question.last_known, question.weeks_since or 0, question.readings or ())
        return advice_findings(scenario, adviser.advise(belief))

    def fit(self, source: Any, options: LogOptions, prior_weeks: float, progress: Progress) -> Fit:
        if options.hold_out:
            raise ValueError("--hold-out needs a whole turbine as the base, such as --base whole-onshore")
        return fit_wear(source, self.scenario, options, prior_weeks, progress)

    def fit_findings(self, fit: Fit) -> Findings:
        def pictures() -> list[Picture]:
            from baselines.kinds.gearbox.figures import fit_picture

            return [fit_picture(fit)]

        return fit_words(fit).findings(fit, pictures)
