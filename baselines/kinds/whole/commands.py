"""What each command finds for a whole turbine. Figures are imported only when they are drawn."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from baselines.fitting.events import LogOptions
from baselines.kinds.whole.advice import advise_whole
from baselines.kinds.whole.fitting.result import WholeFit
from baselines.kinds.whole.monitors import price_monitors
from baselines.kinds.whole.plan import plan_for
from baselines.kinds.whole.plan_text import whole_headline, whole_summary
from baselines.kinds.whole.scenario_text import whole_file, whole_tables
from baselines.kinds.whole.text import advice_findings, fit_words, monitors_finding, monitors_table
from baselines.problem.abilities import Compared
from baselines.problem.table import problem_of
from baselines.progress import Progress
from baselines.reporting.advice import Question
from baselines.reporting.findings import Advises, Findings, ServesAnalysts
from baselines.reporting.picture import Picture
from baselines.reporting.text.table import TextTable
from baselines.scoring.rows import Comparison
from wind_om_env.scenario.loading import load_scenario, scenario_for
from wind_om_env.scenario.whole import WholeScenario


class ComponentsScenario(Compared, ServesAnalysts):
    """What holds for any scenario of components, be it of one turbine or of a farm."""

    def facts(self) -> dict[str, Any]:
        lives = {each.name: each.mean_life_years for each in self.scenario.components}
        return {"discount_rate": self.scenario.discount_rate, "mean_lives_years": lives}

    def routine_share(self) -> float:
        return float(self.scenario.routine_stops().mean())

    def notes(self) -> list[str]:
        notes = super().notes()
        if self.scenario.routine or self.scenario.fixed:
            notes.append("Routine work and fixed costs count only in wind-om budget, and routine work in availability.")
        if rate := self.scenario.discount_rate:
            notes.append(
                f"A yearly cost is cash, lost revenue included. A present value is of the whole life, at "
                f"{100 * rate:g}% a year. Gaps, savings and the cost of a kWh are by present values."
            )
        return notes

    def scenario_tables(self) -> list[TextTable]:
        return whole_tables(self.scenario)

    def scenario_file(self, folder: Path, remarks: Sequence[str] = ()) -> str:
        return whole_file(self.scenario, folder, remarks)

    def fit(self, source: Any, options: LogOptions, prior_weeks: float, progress: Progress) -> WholeFit:
        from baselines.kinds.whole.fitting.lives import fit_lives  # It needs pandas.

        return fit_lives(source, self.scenario, options)

    def fit_findings(self, fit: WholeFit) -> Findings:
        def pictures() -> list[Picture]:
            from baselines.kinds.whole.figures import hold_out_picture, lives_picture

            return [*([hold_out_picture(fit.hold_out)] if fit.hold_out else []), lives_picture(fit)]

        return fit_words(fit).findings(fit, pictures)


class WholeCommands(ComponentsScenario, Advises):
    advice_options = ("seen", "weeks_since", "on_site")

    def plan(self, comparison: Comparison, progress: Progress) -> Findings:
        from baselines.kinds.whole.figures import plan_pictures

        plan = plan_for(self.scenario, progress)
        pictures = partial(plan_pictures, plan)
        return Findings(self.scenario, finding=whole_headline(plan), summary=whole_summary(plan), pictures=pictures)

    def worth(self, discount_rate: float | None, progress: Progress) -> Findings:
        def pictures() -> list[Picture]:
            from baselines.kinds.whole.figures import monitors_picture

            return [monitors_picture(monitors, scenario.currency)]

        changes = {} if discount_rate is None else {"discount_rate": discount_rate}
        scenario = scenario_for(WholeScenario, load_scenario(self.scenario, **changes))
        monitors = price_monitors(scenario, progress)
        finding = monitors_finding(scenario, monitors)
        document = {"components": monitors, **problem_of(scenario).stamp()}
        blocks: list[TextTable | str] = [monitors_table(scenario, monitors), "", finding]
        return Findings(scenario, document, blocks, monitors, finding=finding, pictures=pictures)

    def advise(self, question: Question, progress: Progress) -> Findings:
        advice = advise_whole(self.scenario, question, progress)
        return advice_findings(self.scenario, advice, question.today(self.scenario))
