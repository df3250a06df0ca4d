"""wind-om paper"""

from pathlib import Path
from typing import Annotated

from typer import Option

from baselines.cli.feedback import progress_bar
from baselines.cli.options import Json
from baselines.cli.outputs import Csv, Report, check_outputs, present, save
from baselines.documents import csv_bytes
from baselines.files import make_folder
from baselines.kinds.gearbox.paper.reproduction import reproduce
from baselines.kinds.gearbox.paper.text import finding, paper_tables


def paper(
    out: Annotated[Path | None, Option(metavar="DIR", help="Write Figures 1 to 4 into this folder.")] = None,
    report: Report = None,
    csv: Csv = None,
    as_json: Json = False,
) -> None:
    """Compute the paper's tables and figures, beside the values that it prints."""
    if out:
        make_folder(out)
    check_outputs(report, csv)
    with progress_bar("Computing") as progress:
        results = reproduce(progress)

    present(as_json, results.to_dict(), *paper_tables(results), "", finding(results))
    if csv:
        save(csv, csv_bytes(results.match_rates))
    if out or report:
        from baselines.reporting.figures.studies import paper_pictures
        from baselines.reporting.pages.reports import paper_page

        if out:
            for number, picture in enumerate(paper_pictures(results.example), start=1):
                save(out / f"figure-{number}.png", picture.render("png", titled=True))
        if report:
            save(report, paper_page(results))
