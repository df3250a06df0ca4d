"""The HTML report: one file that needs no network and runs no script."""

import base64
import io
import re
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import jinja2
import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from baselines.reporting.figures.time_series import plot_seasons
from baselines.reporting.scenario import scenario_tables
from baselines.reporting.summary import Summary
from baselines.reporting.table import Table
from baselines.studies.provenance import borrowed
from baselines.versions import versions
from wind_om_env.rendering.style import literal
from wind_om_env.scenario.scenario import Scenario
from wind_om_env.tables.text import printable

WIDE_INCHES = 8.0
#: A phone gets a figure laid out for its width, since a shrunken one cannot be read.
NARROW_INCHES = 3.9
#: A page is for readers who have no command line, so a note loses its hint of one.
_OPTION_HINT = re.compile(r"; (?:--[\w-]+|site\.\w+) (?:sets it|picks one)")
#: Fixed, so that the same results give the same file.
_DRAWING: Any = {"svg.hashsalt": "wind-om", "text.usetex": False, "text.parse_math": True}


class Picture(NamedTuple):
    title: str
    caption: str
    draw: Callable[[Axes], object]
    height_inches: float = 4.2

    def render(self, kind: str, width_inches: float = WIDE_INCHES, titled: bool = False) -> bytes:
        narrow = width_inches < WIDE_INCHES
        content = io.BytesIO()
        with matplotlib.rc_context(_DRAWING | {"font.size": 9 if narrow else 10}), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # The tables show such names in full.
            figure = Figure((width_inches, self.height_inches), layout="constrained")
            self.draw(figure.add_subplot())
            if titled:
                figure.suptitle(literal(self.title, 100))
            figure.savefig(content, format=kind, dpi=130, metadata={"Date": None} if kind == "svg" else None)
        return content.getvalue()


def seasons_picture(scenario: Scenario) -> Picture:
    return Picture(
        "The seasons at the site",
        "Bars: the revenue that a week's standstill loses. Lines: the chance that weather blocks each job.",
        partial(plot_seasons, scenario),
        4.2 + 0.2 * max(len(scenario.failures + scenario.repairs) - 7, 0),
    )


def page(
    title: str,
    finding: str,
    tables: Sequence[Table],
    pictures: Sequence[Picture],
    scenario: Scenario,
    lead: Sequence[str] = (),
    summary: Summary | None = None,
) -> str:
    """With a summary, the figures are small and stand in pairs."""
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
