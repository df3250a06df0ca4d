"""wind-om advise"""

import datetime
from dataclasses import replace
from typing import Annotated, Any

from typer import Option

from baselines.cli.asking import AnswerFiles, settled
from baselines.cli.feedback import progress_bar
from baselines.cli.logs import (
    AllRows,
    Answers,
    CharterFrom,
    Component,
    FillDown,
    FullSearch,
    IgnoreColumn,
    LifeYear,
    LogColumns,
    LogDateFormat,
    Register,
    Rename,
    SaveAnswers,
    Since,
    Strict,
    Where,
    pairs,
)
from baselines.cli.options import Json, ScenarioOptions, numbers, takes_scenario
from baselines.cli.outputs import OUT_KINDS, Csv, Out, check_outputs, deliver, save_out
from baselines.documents import suffix_of
from baselines.fitting.events import LogOptions, as_day
from baselines.operating.advice import as_fleets_question
from baselines.operating.commands import BudgetRequest, budget_of, cases_of
from baselines.operating.farms import PolicyChoice, operated, work_list_of
from baselines.operating.page import owners_page
from baselines.operating.work_text import work_findings
from baselines.problem.table import need, problem_of
from baselines.progress import part_of
from baselines.reporting.advice import Question
from baselines.reporting.findings import Advises, Findings
from wind_om_env.errors import option, options_named
from wind_om_env.scenario.scenario import BaseScenario
from wind_om_env.scenario.site import TYPICAL_HUB_HEIGHT, hub_height
from wind_om_env.tables.text import listed
from wind_om_env.weather.record import WindRecord


@takes_scenario
def advise(
    options: ScenarioOptions,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="The week's first day.  [default: today]")] = None,
    belief: Annotated[str | None, Option(metavar="0.6,0.3,0.1", help="The probability of each condition.")] = None,
    last_known: Annotated[str | None, Option(metavar="CONDITION", help="The condition when it was last known.")] = None,
    weeks_since: Annotated[int | None, Option(help="The weeks that the turbine has run since then.")] = None,
    readings: Annotated[
        str | None, Option(metavar="A,B", help="The monitor's last weekly readings, oldest first.")
    ] = None,
    seen: Annotated[
        list[str] | None,
        Option(
            metavar="COMPONENT=CONDITION",
            help="On a whole turbine, what the last visit found. Repeatable.  [default: as new]",
        ),
    ] = None,
    on_site: Annotated[
        str | None, Option(metavar="VISIT", help="On a whole turbine, the visit that is there now.")
    ] = None,
    life_year: LifeYear = None,
    forecast: Annotated[str | None, Option(metavar="FILE", help="Hourly wind for the coming days.")] = None,
    forecast_column: Annotated[str | None, Option(help="As --column, for the forecast.")] = None,
    forecast_unit: Annotated[str | None, Option(help="As --unit, for the forecast.")] = None,
    forecast_height: Annotated[float | None, Option(help="As --height, for the forecast.")] = None,
    forecast_date_format: Annotated[str | None, Option(help="As --date-format, for the forecast.")] = None,
    forecast_station: Annotated[str | None, Option(help="As --station, for the forecast.")] = None,
    log: Annotated[str | None, Option(metavar="FILE", help="A maintenance log: advise on all its turbines.")] = None,
    register: Register = None,
    charter_from: CharterFrom = None,
    full_search: FullSearch = False,
    since: Since = None,
    component: Component = None,
    where: Where = None,
    all_rows: AllRows = False,
    fill_down: FillDown = False,
    log_column: LogColumns = None,
    rename: Rename = None,
    log_date_format: LogDateFormat = None,
    ignore_column: IgnoreColumn = None,
    strict: Strict = False,
    answers: Answers = None,
    save_answers: SaveAnswers = None,
    csv: Csv = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Say what to do this week, with one turbine or a fleet.

    For one turbine, `--json` gives `action`, `actions` with each one's `extra_cost`, `failure_risk` and `next_action`.
    When the advice is to inspect, `findings` gives what follows each outcome, and `next_action` is for the best one.
    With `--log` it gives `turbines`, each with `turbine`, `belief`, `action`, `failure_risk` and `cost_of_waiting`.

    With `--register` it gives `charter`, unless each turbine calls its own crane. Its `action` is `order`, `wait`,
    `ordered`, `keep` or `release`. `first_day` and `weeks` are of the next campaign, in the middle one of 200 futures,
    and `first_day_range` has the 10th and 90th percentiles. `cost_of_waiting` has the `mean` and `interval` of what it
    costs to place the next order four weeks late.

    It also gives `turbines`: those that stand first, and then by `gain`. Each one's `action` is `run`, `wait for
    parts`, a call such as `call crew`, or `lift` if it stands or most futures lift it in the next campaign.
    `lift_chance` is their share, and `call` is any visit to call now. `work` is what the visit should do if it finds
    what was last seen. `failure_risk` is over the next year, if nothing were done. `beliefs` has the chance of each
    condition of each component. Turbines that are due their first visit come after those that stand, by their risk.
    `order_by` is the last day to order the parts for a planned lift, and `order_is_late` marks one that is past.
    `parts_taken` counts the parts by what was known of them, and `last_day` is that of the life.

    With a list or a register it gives `doubts`, as `fit` does.
    """
    if log is None and any((since, component, all_rows, fill_down)):
        raise ValueError("--since, --component and the other options of a log go with --log")
    if not (log or register) and any(
        (where, log_column, rename, log_date_format, ignore_column, answers, save_answers)
    ):
        raise ValueError("--where, --rename and the other options of a table go with --log or --register")
    if (log or register) and not (options.wind or forecast or log_date_format):  # It is then the only file named.
        log_date_format = options.date_format
        options = replace(options, date_format=None)
    reading: dict[str, Any] = {
        "column": forecast_column,
        "unit": forecast_unit,
        "height": forecast_height,
        "date_format": forecast_date_format,
        "station": forecast_station,
    }
    if forecast and options.wind is None:  # The forecast is then the only file on the command line.
        reading = {key: vars(options)[key] if value is None else value for key, value in reading.items()}
        options = replace(options, **dict.fromkeys(reading))
    scenario = options.load()
    asked: dict[str, Any] = {
        "belief": None if belief is None else numbers("--belief", belief, float),
        "last_known": last_known,
        "weeks_since": weeks_since,
        "readings": [each.strip() for each in readings.split(",")] if readings else None,
        "seen": pairs("--seen", [each for given in seen for each in given.split(",")]) if seen else None,
        "on_site": on_site,
        "forecast": forecast,
        "log": log,
        "register": register,
        "charter_from": as_day("charter-from", charter_from),
    }
    is_page = out is not None and suffix_of(out, OUT_KINDS) == ".html"
    if is_page and register is None:
        raise ValueError("a page is of a farm, and needs --register")
    files = AnswerFiles("list" if log else "register", answers, save_answers)
    check_outputs(csv, out, save_answers, inputs=[files.kept(), log, register, forecast, *options.inputs(scenario)])
    log_options = LogOptions(
        pairs("--log-column", log_column),
        pairs("--rename", rename),
        log_date_format,
        component,
        where or (),
        all_rows,
        fill_down,
        since=as_day("since", since),
        ignore_columns=ignore_column or (),
        strict=strict,
    )
    forecast_options = {key: f"--forecast-{key.replace('_', '-')}" for key in reading}
    with options_named(**forecast_options):
        asked["forecast"] = _read(forecast, scenario, reading) if forecast else None
    question = Question(as_day("date", date) or datetime.date.today(), life_year, **asked)
    names = forecast_options | {"date_format": "--log-date-format"}
    pages: list[Findings] = []

    def find(reading: LogOptions) -> Findings:
        own = replace(question, log_options=reading)
        with progress_bar("Solving") as progress, options_named(**names):
            if (fleets_question := as_fleets_question(scenario, own)) is None:
                return _adviser(scenario, own).advise(own, progress)
            request = BudgetRequest(fleets_question, PolicyChoice(full_search=full_search))
            cases = cases_of([operated(scenario, "--register")], request, part_of(progress, 0, 1, 2 + is_page))
            work = work_list_of(cases[0], request.seed, part_of(progress, 1, 1, 2 + is_page))
            if is_page:
                pages.append(owners_page(budget_of(cases, request, True, part_of(progress, 2, 1, 3)), work))
            return work_findings(work)

    findings = settled(find, log_options, files) if log or register else find(log_options)
    save_out(pages[-1] if is_page else findings, out)
    deliver(findings, as_json, csv)


def _adviser(scenario: BaseScenario, question: Question) -> Advises:
    adviser = need(problem_of(scenario), Advises, "advise")
    if others := [key for key in question.given() if key not in adviser.advice_options]:
        takes = listed(map(option, adviser.advice_options))
        raise ValueError(f"{option(others[0])} is not for {adviser.name}, which takes {takes}")
    return adviser


def _read(forecast: str, scenario: BaseScenario, reading: dict[str, Any]) -> WindRecord:
    from wind_om_env.weather.reading import read_wind

    # A forecast has no sensor to stick, and a steady one is a fair thing to try.
    return read_wind(forecast, hub_height=hub_height(scenario.site) or TYPICAL_HUB_HEIGHT, stuck="keep", **reading)
