"""The HTML report: one file that needs no network and runs no script."""

import base64
import re
from collections.abc import Sequence

import jinja2

from baselines.kinds.gearbox.provenance import borrowed
from baselines.kinds.gearbox.report.summary import Summary
from baselines.reporting.picture import NARROW_INCHES, WIDE_INCHES, Picture
from baselines.reporting.text.scenario import scenario_tables
from baselines.reporting.text.table import TextTable
from baselines.versions import versions
from wind_om_env.scenario.formats import AnyScenario
from wind_om_env.tables.text import printable

#: A page is for readers who have no command line, so a note loses its hint of one.
_OPTION_HINT = re.compile(r"; (?:--[\w-]+|site\.\w+) (?:sets it|picks one)")


def page(
    title: str,
    finding: str,
    tables: Sequence[TextTable],
    pictures: Sequence[Picture],
    scenario: AnyScenario,
    lead: Sequence[str] = (),
    summary: Summary | None = None,
) -> str:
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
    return environment.get_template("report.html").render(
        title=title,
        finding=finding,
        warning=borrowed(scenario),
        lead=lead,
        summary=summary,
        tables=tables,
        pictures=[
            (each, None if summary else _address(each, WIDE_INCHES), _address(each, NARROW_INCHES)) for each in pictures
        ],
        scenario_tables=scenario_tables(scenario),
        versions=versions("matplotlib"),
    )


def _address(picture: Picture, width_inches: float) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(picture.render("svg", width_inches)).decode()
