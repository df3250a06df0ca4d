"""A figure with its title and caption, ready to be saved or put on a page."""

import io
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

WIDE_INCHES = 8.0
#: A phone gets a figure laid out for its width, since a shrunken one cannot be read.
NARROW_INCHES = 3.9
#: Fixed, so that the same results give the same file.
_DRAWING: Any = {"svg.hashsalt": "wind-om", "text.usetex": False, "text.parse_math": True}


_NO_GLYPH = (
    "The figure's font lacks some letters, which show as boxes. Set font.family in matplotlibrc to one with them."
)


class Picture(NamedTuple):
    title: str
    caption: str
    #: It takes the axes to draw on.
    draw: Callable[[Any], object]
    height_inches: float = 4.2

    def render(self, kind: str, width_inches: float = WIDE_INCHES, titled: bool = False) -> bytes:
        import matplotlib
        from matplotlib.figure import Figure

        from wind_om_env.rendering.style import literal

        narrow = width_inches < WIDE_INCHES
        content = io.BytesIO()
        with (
            matplotlib.rc_context(_DRAWING | {"font.size": 9 if narrow else 10}),
            warnings.catch_warnings(record=True) as caught,
        ):
            warnings.filterwarnings("always", "Glyph .* missing")
            figure = Figure((width_inches, self.height_inches), layout="constrained")
            self.draw(figure.add_subplot())
            if titled:
                figure.suptitle(literal(self.title, 100))
            figure.savefig(content, format=kind, dpi=130, metadata={"Date": None} if kind == "svg" else None)
        for each in caught:
            is_of_a_glyph = str(each.message).startswith("Glyph")
            warnings.warn(_NO_GLYPH if is_of_a_glyph else each.message, stacklevel=1)
        return content.getvalue()
