"""wind-om paper"""

from pathlib import Path
from typing import Annotated

from typer import Option

from baselines.cli.feedback import progress_bar
from baselines.cli.options import Json
from baselines.cli.outputs import Csv, Report, check_outputs, save
from baselines.documents import csv_bytes, json_text
from baselines.files import make_folder
from baselines.reporting.text.paper import finding, paper_tables
from baselines.reporting.text.terminal import say, show
from baselines.studies.paper.reproduction import reproduce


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

    if as_json:
        print(json_text(results.to_dict()))
    else:
        show(*paper_tables(results))
        say("", finding(results))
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
