"""wind-om paper"""

from pathlib import Path
from typing import Annotated

from typer import Option

from baselines.cli.feedback import progress_bar
from baselines.cli.options import Json
from baselines.cli.outputs import Csv, Report, check_outputs, deliver, save
from baselines.files import make_folder
from baselines.kinds.gearbox.paper.reproduction import reproduce
from baselines.kinds.gearbox.paper.text import finding, paper_tables
from baselines.reporting.findings import Findings
from baselines.reporting.picture import Picture
from baselines.reporting.text.table import TextTable


def paper(
    out: Annotated[Path | None, Option(metavar="DIR", help="Write Figures 1 to 4 into this folder.")] = None,
    report: Report = None,
    csv: Csv = None,
    as_json: Json = False,
) -> None:
    """Compute the paper's tables and figures, beside the values that it prints.

    `--json` gives `match_rates`, `cost_gaps`, `strategies` and `timing`. The printed values have keys that begin with
    `paper_`.
    """
    if out:
        make_folder(out)
    check_outputs(report, csv)
    with progress_bar("Computing") as progress:
        results = reproduce(progress)

    def pictures() -> list[Picture]:
        from baselines.kinds.gearbox.paper.figures import paper_pictures

        return paper_pictures(results.example)

    title = "Byon (2013), computed again on West Texas wind"
    blocks: list[TextTable | str] = [*paper_tables(results), "", finding(results)]
    findings = Findings(
        results.scenario, results, blocks, results.match_rates, title, finding(results), pictures=pictures
    )
    deliver(findings, as_json, csv, report=report)
    if out:
        for number, picture in enumerate(pictures(), start=1):
            save(out / f"figure-{number}.png", picture.render("png", titled=True))
