"""wind-om budget"""

import datetime
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from baselines.cli.asking import AnswerFiles, settled
from baselines.cli.feedback import progress_bar, tell
from baselines.cli.logs import (
    Answers,
    CharterFrom,
    FullSearch,
    IgnoreColumn,
    LifeYear,
    LogColumns,
    LogDateFormat,
    Register,
    Rename,
    SaveAnswers,
    Strict,
    Where,
    naming_options,
    pairs,
)
from baselines.cli.options import Json, ScenarioOptions, takes_scenario, varied_values
from baselines.cli.outputs import OUT_KINDS, Figure, Out, check_outputs, deliver, figure_kind, save_out
from baselines.documents import suffix_of
from baselines.fitting.events import LogOptions, as_day
from baselines.operating.budget_text import budget_findings, variation_findings
from baselines.operating.commands import BudgetRequest, budget_of, cases_of, variation_of, work_list
from baselines.operating.farms import PolicyChoice, operated
from baselines.operating.page import owners_page
from baselines.problem.table import policy_names
from baselines.progress import part_of
from baselines.reporting.advice import Question, as_notes
from baselines.reporting.findings import Findings
from baselines.studies.overrides import nested, shared_changes
from wind_om_env.scenario.loading import load_scenario
from wind_om_env.scenario.whole import WholeScenario
from wind_om_env.tables.text import listed

_MOST_VALUES = 20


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
    against: Annotated[
        str | None, Option(metavar="SCENARIO", help="A second one, or a second policy's name, to meet the same luck.")
    ] = None,
    vary: Annotated[str | None, Option(metavar="KEY=A,B", help="Give what each value of a key is worth.")] = None,
    full_search: FullSearch = False,
    seed: Annotated[int, Option(help="Another gives other futures.")] = 0,
    where: Where = None,
    log_column: LogColumns = None,
    rename: Rename = None,
    log_date_format: LogDateFormat = None,
    ignore_column: IgnoreColumn = None,
    strict: Strict = False,
    answers: Answers = None,
    save_answers: SaveAnswers = None,
    out: Out = None,
    figure: Figure = None,
    as_json: Json = False,
) -> None:
    """Give a farm's cash by the year, with its range.

    `--json` gives `years` of 52 weeks each, and their `total`. Each has `first_day`, `spend`, `lost_revenue`,
    `net_revenue`, `availability`, `energy_availability`, `failures`, `campaigns`, `hire_weeks` and `retired`. A figure
    has its `mean`, the mean's 95% `interval`, and the 10th, 50th and 90th percentiles as `low`, `median` and `high`.

    The `parts` of the mean spend are `charter`, `visits` of the crew, `failures` and `planned_repairs` (each with the
    further visits that they call), `routine` and `fixed`. The `routine` of the lost revenue is the part that routine
    work loses. `against` has the second scenario's `years` and `total`, and their `difference` from the first's.

    `present_value` has the `mean` and `interval` of what the second gains in net revenue over the rest of the life,
    discounted to the first day. `open_failures` is the cost of what is broken on that day, which is in no year.
    `parts_taken` counts the parts by what was known of them, and `last_day` is that of the life.

    With `--vary` it gives `options`, each with its `value`, its `present_value` against the first, and `may_be_best`;
    and the `best` value. It gives the register's `doubts`, as `fit` does.
    """
    if register and not (options.wind or log_date_format):  # The register is the only file on the command line.
        log_date_format = options.date_format
        options = replace(options, date_format=None)
    if not register and any((where, log_column, ignore_column, answers, save_answers)):
        raise ValueError("--where, --log-column and the other options of a table go with --register")
    if against is not None and vary is not None:
        raise ValueError("give --against or --vary, not both")
    is_policy = against in policy_names() and not Path(against or "").exists()
    if trigger is not None and "corrective" not in (policy, against):
        raise ValueError("--trigger is an option of corrective; add --policy corrective")
    key, values = next(iter(varied_values([vary]).items())) if vary else ("", [])
    scenarios, notes = _scenarios(options, None if is_policy else against, key, values)
    kind = out and suffix_of(out, OUT_KINDS)
    figure_kind(figure)
    files = AnswerFiles("register", answers, save_answers)
    check_outputs(out, figure, save_answers, inputs=[files.kept(), register, against, *options.inputs(scenarios[0])])
    today = datetime.date.today()
    new_year = datetime.date(max(today.year + 1, scenarios[0].first_year or 0), 1, 1)
    start = Question(
        as_day("date", date) or (today if register else new_year),
        life_year,
        register=register,
        charter_from=as_day("charter-from", charter_from),
    )
    choice = PolicyChoice(policy, trigger, full_search)

    def find(reading: LogOptions) -> Findings:
        request = BudgetRequest(
            replace(start, log_options=reading), choice, years, against if is_policy else None, seed, notes
        )
        with progress_bar("Budgeting") as progress, naming_options():
            cases = cases_of(scenarios, request, part_of(progress, 0, 1, 3))
            if vary:
                return variation_findings(variation_of(key, values, cases, seed, part_of(progress, 1, 2, 3)))
            if kind in (None, ".csv"):
                return budget_findings(budget_of(cases, request, False, part_of(progress, 1, 2, 3)))
            found = budget_of(cases, request, kind == ".html", part_of(progress, 1, 1, 3))
            page = owners_page(found, work_list(cases[0], request, part_of(progress, 2, 1, 3)))
            return replace(page, blocks=[*page.blocks, *as_notes(found.fleet.notes)])

    given = LogOptions(
        pairs("--log-column", log_column),
        pairs("--rename", rename),
        log_date_format,
        where=where or (),
        ignore_columns=ignore_column or (),
        strict=strict,
    )
    findings = settled(find, given, files)
    save_out(findings, out)
    deliver(findings, as_json, figure=figure)


def _scenarios(
    options: ScenarioOptions, against: str | None, key: str, values: list[Any]
) -> tuple[list[WholeScenario], list[str]]:
    """One, a pair or one for each value, all with the same options; and notes on those options."""
    changes = options.changed_keys()
    sources = [(options.source, changes)]
    notes = []
    if key:
        if not 2 <= len(values) <= _MOST_VALUES:
            raise ValueError(f"--vary needs from 2 to {_MOST_VALUES} values, as in {key}=A,B")
        sources = [(options.source, changes | {key: value}) for value in values]
    elif against is not None:
        sources.append((against, shared := shared_changes(options.source, against, changes)))
        if own := [each for each in changes if each not in shared]:
            notes.append(f"{against} keeps its own {listed(own)}. All other options reach both scenarios.")
    scenarios = [operated(load_scenario(source, **nested(own)), "budget") for source, own in sources]
    for note in dict.fromkeys(note for each in scenarios for note in each.notes):
        tell(f"Note: {note}")
    if len(scenarios) > 1 and all(each == scenarios[0] for each in scenarios):
        notes.append("The scenarios have the same numbers, so nothing changes. Options such as --set reach them all.")
    if key:
        scenarios = [replace(each, name=f"{key}={value}") for each, value in zip(scenarios, values, strict=True)]
    return scenarios, notes
