"""wind-om advise"""

import datetime
from dataclasses import replace
from typing import Annotated, Any

from typer import Option

from baselines.cli.feedback import progress_bar
from baselines.cli.logs import (
    AllRows,
    Component,
    FillDown,
    LogColumns,
    LogDateFormat,
    Rename,
    Since,
    Where,
    naming_options,
    pairs,
)
from baselines.cli.options import Json, ScenarioOptions, numbers, takes_scenario
from baselines.cli.outputs import Csv, check_outputs, present, save
from baselines.documents import csv_bytes
from baselines.fitting.events import LogOptions
from baselines.kinds.gearbox import advice as study
from baselines.kinds.gearbox.fitting.fit import as_day
from baselines.kinds.gearbox.work_list import work_list
from baselines.kinds.whole.advice import advise_whole
from baselines.reporting.text.advice import (
    advice_lines,
    advice_table,
    whole_advice_blocks,
    work_lines,
    work_rows,
    work_table,
)
from wind_om_env.errors import options_named
from wind_om_env.model.belief import checked_beliefs
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.scenario.site import TYPICAL_HUB_HEIGHT, hub_height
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
    life_year: Annotated[int, Option(help="The year of its life that the turbine is in.")] = 1,
    forecast: Annotated[str | None, Option(metavar="FILE", help="Hourly wind for the coming days.")] = None,
    forecast_column: Annotated[str | None, Option(help="As --column, for the forecast.")] = None,
    forecast_unit: Annotated[str | None, Option(help="As --unit, for the forecast.")] = None,
    forecast_height: Annotated[float | None, Option(help="As --height, for the forecast.")] = None,
    forecast_date_format: Annotated[str | None, Option(help="As --date-format, for the forecast.")] = None,
    forecast_station: Annotated[str | None, Option(help="As --station, for the forecast.")] = None,
    log: Annotated[str | None, Option(metavar="FILE", help="A maintenance log: advise on all its turbines.")] = None,
    since: Since = None,
    component: Component = None,
    where: Where = None,
    all_rows: AllRows = False,
    fill_down: FillDown = False,
    log_column: LogColumns = None,
    rename: Rename = None,
    log_date_format: LogDateFormat = None,
    csv: Csv = None,
    as_json: Json = False,
) -> None:
    """Say what to do this week, with one turbine or a fleet."""
    day = as_day("date", date) or datetime.date.today()
    if options.is_whole:
        if any((belief, last_known, readings, forecast, log, csv)):
            raise ValueError(
                "a whole turbine takes --seen COMPONENT=CONDITION, --weeks-since and --on-site, and no belief, "
                "forecast or log"
            )
        with progress_bar("Solving") as progress:
            found = pairs("--seen", [each for given in seen or () for each in given.split(",")])
            advice = advise_whole(options.load(), day, life_year, found, weeks_since or 0, on_site, progress)
        present(as_json, advice, *whole_advice_blocks(advice))
        return
    if seen or on_site:
        raise ValueError("--seen and --on-site are for a whole turbine, such as whole-onshore")
    if [belief, last_known, log].count(None) != 2 or (last_known is None) != (weeks_since is None):
        raise ValueError(
            "give either --belief 0.6,0.3,0.1, or --last-known CONDITION with --weeks-since N, or --log FILE"
        )
    if readings and not last_known:
        raise ValueError("--readings goes with --last-known")
    if log is None and any((since, component, log_column, rename, log_date_format, csv)):
        raise ValueError("--since, --component, --log-column, --rename, --log-date-format and --csv go with --log")
    if log and not (options.wind or forecast or log_date_format):  # The log is the only file on the command line.
        log_date_format, options = options.date_format, replace(options, date_format=None)

    reading: dict[str, Any] = {
        "column": forecast_column,
        "unit": forecast_unit,
        "height": forecast_height,
        "date_format": forecast_date_format,
        "station": forecast_station,
    }
    if forecast and options.wind is None:  # The forecast is then the only file on the command line.
        reading = {key: getattr(options, key) if value is None else value for key, value in reading.items()}
        options = replace(options, **dict.fromkeys(reading))
    scenario = options.load()
    check_outputs(csv, inputs=[log, forecast, *options.inputs(scenario)])
    with options_named(**{key: f"--forecast-{key.replace('_', '-')}" for key in reading}):
        adviser = study.Adviser(scenario, day, life_year, _read(forecast, scenario, reading) if forecast else None)
    if log is not None:
        log_options = LogOptions(
            pairs("--log-column", log_column),
            pairs("--rename", rename),
            log_date_format,
            component,
            where or (),
            all_rows,
            fill_down,
        )
        with naming_options():
            advice = work_list(adviser, log, log_options, as_day("since", since))
    elif belief is not None:
        advice = adviser.advise(checked_beliefs(numbers("--belief", belief, float), len(scenario.conditions), ndim=1))
    else:
        seen = [each.strip() for each in readings.split(",")] if readings else []
        advice = adviser.advise(study.belief_after(scenario, last_known or "", weeks_since or 0, seen))

    table, lines = (work_table, work_lines) if log else (advice_table, advice_lines)
    present(as_json, advice, table(advice), "", *lines(advice), scenario=scenario)
    if csv:
        save(csv, csv_bytes(work_rows(advice)))


def _read(forecast: str, scenario: Scenario, reading: dict[str, Any]) -> WindRecord:
    from wind_om_env.weather.reading import read_wind

    # A forecast has no sensor to stick, and a steady one is a fair thing to try.
    return read_wind(forecast, hub_height=hub_height(scenario.site) or TYPICAL_HUB_HEIGHT, stuck="keep", **reading)
