"""A figure with its title and caption, ready to be saved or put on a page."""

import io
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from baselines.reporting.figures.time_series import plot_seasons
from wind_om_env.rendering.style import literal
from wind_om_env.scenario.formats import AnyScenario

WIDE_INCHES = 8.0
#: A phone gets a figure laid out for its width, since a shrunken one cannot be read.
NARROW_INCHES = 3.9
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


def seasons_picture(scenario: AnyScenario) -> Picture:
    return Picture(
        "The seasons at the site",
        "Bars: the revenue that a week's standstill loses. Lines: the chance that weather blocks each job.",
        partial(plot_seasons, scenario),
        4.2 + 0.2 * max(scenario.blocked.shape[1] - 7, 0),
    )
