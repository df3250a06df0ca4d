"""wind-om fit"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from baselines.cli.asking import AnswerFiles, settled
from baselines.cli.feedback import progress_bar, tell
from baselines.cli.logs import (
    AllRows,
    Answers,
    Component,
    FillDown,
    IgnoreColumn,
    LogColumns,
    LogDateFormat,
    Rename,
    SaveAnswers,
    Since,
    Strict,
    Where,
    naming_options,
    pairs,
)
from baselines.cli.options import Json, ScenarioOptions, takes_scenario
from baselines.cli.outputs import Figure, Report, check_outputs, figure_kind, present, save, save_files
from baselines.documents import TABLES, suffix_of, table_bytes
from baselines.files import keep_a_copy, write_atomically, write_new
from baselines.fitting.events import MERGE_HOURS, LogOptions, as_day
from baselines.kinds.gearbox.fitting.fit import Fit
from baselines.kinds.whole.fitting.result import WholeFit
from baselines.operating.farms import operated
from baselines.problem.table import need, problem_of
from baselines.reporting.findings import Findings, ServesAnalysts
from baselines.studies.fit import PRIOR_WEEKS, fit_by


@takes_scenario
def fit(
    options: ScenarioOptions,
    file: Annotated[str, Argument(help="The maintenance log, or a list of failures.")],
    out: Annotated[Path | None, Option(metavar="FILE.toml", help="Write the fitted scenario.")] = None,
    force: Annotated[bool, Option("--force", help="Overwrite files that exist.")] = False,
    prior_weeks: Annotated[float, Option(help="The base counts as so many weeks in each condition.")] = PRIOR_WEEKS,
    since: Since = None,
    until: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="When turbines with no end were last running.")
    ] = None,
    component: Component = None,
    where: Where = None,
    sort: Annotated[
        list[str] | None,
        Option(
            metavar="'CLAUSE -> WHAT'",
            help="Say what some rows are. WHAT is routine, ignore, a failure (gearbox), a planned repair "
            "(gearbox:replace) or a finding (gearbox=worn). Repeatable.",
        ),
    ] = None,
    all_rows: AllRows = False,
    fill_down: FillDown = False,
    merge_hours: Annotated[float, Option(help="A list's rows that lie closer than this are one stop.")] = MERGE_HOURS,
    commissioned: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="When a list's turbines were new.")] = None,
    turbines: Annotated[int | None, Option(help="How many were observed, with those that never failed.")] = None,
    age_unit: Annotated[str | None, Option(help="Of a list's ages: hours, days, weeks, months or years.")] = None,
    age_of: Annotated[str | None, Option(metavar="turbine|part", help="Whose age a row gives.")] = None,
    turbine_pattern: Annotated[
        str | None, Option(metavar="REGEX", help="The part of a list's names that is the turbine's.")
    ] = None,
    hold_out: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="Test the fit: predict the failures from this day on.")
    ] = None,
    register: Annotated[
        Path | None, Option(metavar="FILE", help="Write a register of the list's turbines, or bring one up to date.")
    ] = None,
    log_column: LogColumns = None,
    rename: Rename = None,
    log_date_format: LogDateFormat = None,
    ignore_column: IgnoreColumn = None,
    strict: Strict = False,
    answers: Answers = None,
    save_answers: SaveAnswers = None,
    figure: Figure = None,
    report: Report = None,
    as_json: Json = False,
) -> None:
    """Estimate wear from a maintenance log, or lives from a list of failures.

    `--json` gives an `account` with `rows`, `failures`, `turbines`, `observed_years`, `down_years`, and `left_out`,
    which has the `rows` for each `reason`. `doubts` has what the table leaves unexplained. Each has its `column`, the
    rows of each of its `values`, any `others` that are asked about with it, and the `options` that would settle it.

    On a whole turbine it gives `sorting` and `components`, each with `name`, `mean_life_years`,
    `mean_life_years_interval` and `account`; and `hold_out`, with each one's `name` and its `expected`, `low`, `high`
    and `actual` failures. On the paper's turbine it gives `mean_life_years` and `warning_weeks`,
    each with its `_interval`, and `transitions`, `monitor` and `log_likelihood`.
    """
    if options.wind is None and log_date_format is None:  # The log is then the only file on the command line.
        log_date_format = options.date_format
        options = replace(options, date_format=None)
    figure_kind(figure)
    files = AnswerFiles("list", answers, save_answers)
    options = replace(options, scenario=options.scenario or files.saved().base)
    base = options.load(tell_notes=as_json)
    check_outputs(
        out, register, figure, report, save_answers, inputs=[file, files.kept(), base.site.wind, base.site.turbine]
    )
    if register:
        operated(base, "--register")
        suffix_of(register, TABLES)
    for path in filter(None, (out, figure, report)):
        if path.exists() and not force:
            raise ValueError(f"{path} exists, and is left as it is; choose another name, or add --force")
    given = LogOptions(
        pairs("--log-column", log_column),
        pairs("--rename", rename),
        log_date_format,
        component,
        where or (),
        all_rows,
        fill_down,
        merge_hours,
        as_day("commissioned", commissioned),
        turbines,
        age_unit,
        age_of,
        as_day("since", since),
        as_day("until", until),
        sort or (),
        turbine_pattern,
        as_day("hold-out", hold_out),
        ignore_column or (),
        strict,
    )
    results: list[Fit | WholeFit] = []

    def find(log_options: LogOptions) -> Findings:
        with progress_bar("Fitting") as progress, naming_options():
            results.append(fit_by(log_options, file, base, prior_weeks, progress))
        return need(problem_of(base), ServesAnalysts, "fit").fit_findings(results[-1])

    findings = settled(find, given, files, options.scenario)
    result = results[-1]
    written = None
    if register and isinstance(result, WholeFit):
        from baselines.operating.register_writing import fitted_register  # It needs pandas.

        with naming_options():
            written = fitted_register(result, register, LogOptions(date_format=log_date_format))
    for remark in findings.lead if as_json else ():
        tell(remark)
    present(as_json, findings.document | {"path": out and str(out)}, *findings.blocks, scenario=result.scenario)
    if out:
        fitted = need(problem_of(result.scenario), ServesAnalysts, "--out")
        (write_atomically if force else write_new)(
            out, fitted.scenario_file(out.parent, [*findings.review.warnings, findings.finding, *findings.lead])
        )
        tell(f"Wrote {out}")
    if register and written:
        if register.is_file():
            tell(f"Kept the register as it was in {keep_a_copy(register)}")
        save(register, table_bytes(written.rows, register, warnings=findings.review.warnings))
        for note in written.notes:
            tell(note)
    save_files(findings, figure=figure, report=report)
