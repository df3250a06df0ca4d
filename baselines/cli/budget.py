"""wind-om budget"""

import datetime
from dataclasses import replace
from typing import Annotated

from typer import Option

from baselines.cli.feedback import progress_bar
from baselines.cli.logs import CharterFrom, LifeYear, LogDateFormat, Register, Rename, naming_options, pairs
from baselines.cli.options import Json, ScenarioOptions, takes_scenario
from baselines.cli.outputs import OUT_KINDS, Out, check_outputs, deliver, save_out
from baselines.documents import suffix_of
from baselines.fitting.events import LogOptions, as_day
from baselines.operating.commands import BudgetRequest, budget_of, owners_page
from baselines.operating.farms import operated
from baselines.operating.text import budget_findings
from baselines.reporting.advice import Question
from wind_om_env.scenario.loading import load_scenario


@takes_scenario
def budget(
    options: ScenarioOptions,
    register: Register = None,
    date: Annotated[
        str | None,
        Option(metavar="YYYY-MM-DD", help="The first day.  [default: today; with no register, next 1 January]"),
    ] = None,
    life_year: LifeYear = None,
    charter_from: CharterFrom = None,
    years: Annotated[int, Option(help="So many years of 52 weeks.")] = 5,
    policy: Annotated[str | None, Option(metavar="NAME", help="A built-in policy.  [default: the best]")] = None,
    trigger: Annotated[int | None, Option(help="For corrective: order once so many turbines stand.")] = None,
    against: Annotated[str | None, Option(metavar="SCENARIO", help="A second one, to meet the same luck.")] = None,
    seed: Annotated[int, Option(help="Another gives other futures.")] = 0,
    rename: Rename = None,
    log_date_format: LogDateFormat = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Give a farm's cash by the year, with its range.

    `--json` gives `years` of 52 weeks each, and their `total`. Each has `first_day`, `spend`, `lost_revenue`,
    `net_revenue`, `availability`, `energy_availability`, `failures`, `campaigns`, `hire_weeks` and `retired`. A figure
    has its `mean`, the mean's 95% `interval`, and the 10th, 50th and 90th percentiles as `low`, `median` and `high`.

    The `parts` of the mean spend are `charter`, `visits` of the crew, `failures` and `planned_repairs` (each with the
    further visits that they call), `routine` and `fixed`. The `routine` of the lost revenue is the part that routine
    work loses. `against` has the second scenario's `years` and `total`, and their `difference` from the first's.
    """
    if register and not (options.wind or log_date_format):  # The register is the only file on the command line.
        log_date_format = options.date_format
        options = replace(options, date_format=None)
    scenario = operated(options.load(tell_notes=True), "budget")
    is_page = out is not None and suffix_of(out, OUT_KINDS) == ".html"
    check_outputs(out, inputs=[register, against, *options.inputs(scenario)])
    today = datetime.date.today()
    start = Question(
        as_day("date", date) or (today if register else datetime.date(today.year + 1, 1, 1)),
        life_year,
        register=register,
        charter_from=as_day("charter-from", charter_from),
        log_options=LogOptions(rename=pairs("--rename", rename), date_format=log_date_format),
    )
    other = None if against is None else load_scenario(against)
    request = BudgetRequest(start, years, policy, {} if trigger is None else {"trigger": trigger}, other, seed)
    with progress_bar("Budgeting") as progress, naming_options():
        if is_page:
            findings = owners_page(scenario, request, None, progress)
        else:
            findings = budget_findings(budget_of(scenario, request, progress))
    save_out(findings, out)
    deliver(findings, as_json)
