"""The HTML report: one file that needs no network and runs no script."""

import base64
import re

import jinja2

from baselines.problem.table import problem_of
from baselines.reporting.findings import Findings, ServesAnalysts
from baselines.reporting.picture import NARROW_INCHES, WIDE_INCHES, Picture
from baselines.reporting.text.table import TextTable
from baselines.versions import versions
from wind_om_env.tables.text import printable

#: A page is for readers who have no command line, so a note loses its hint of one.
_OPTION_HINT = re.compile(r"; (?:--[\w-]+|site\.\w+) (?:sets it|picks one)")


def page(findings: Findings) -> str:
    """With a summary, the rest folds away, and the figures are small and stand in pairs."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("baselines.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    environment.filters["prose"] = lambda text: _OPTION_HINT.sub("", printable(text))
    problem = problem_of(findings.scenario)
    return environment.get_template("report.html").render(
        vars(findings),
        warning=problem.warning(),
        tables=[block for block in findings.blocks if isinstance(block, TextTable)],
        pictures=[
            (
                each,
                None if findings.summary or findings.front else _address(each, WIDE_INCHES),
                _address(each, NARROW_INCHES),
            )
            for each in findings.pictures()
        ],
        scenario_tables=problem.scenario_tables() if isinstance(problem, ServesAnalysts) else [],
        versions=versions("matplotlib"),
    )


def _address(picture: Picture, width_inches: float) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(picture.render("svg", width_inches)).decode()
