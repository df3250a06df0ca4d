"""Gymnasium's three render modes, for anything that can describe itself and be drawn."""

from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from wind_om_env.errors import one_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

RENDER_METADATA: dict[str, Any] = {"render_modes": ["ansi", "rgb_array", "human"], "render_fps": 10}
_INCHES = (9.6, 4.8)


class Scene(Protocol):
    def describe(self) -> str: ...

    def draw(self, figure: "Figure") -> None:
        """The picture that an environment renders."""

    def plot(self, axes: "Axes", first_week: int, weeks: int | None) -> None:
        """Some weeks of it, by default as many as suit its kind."""


class Viewer:
    def __init__(self, mode: str) -> None:
        self._mode = one_of("render_mode", mode, RENDER_METADATA["render_modes"])
        self._window: Figure | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_window": None}

    def render(self, scene: Scene) -> Any:
        if self._mode == "ansi":
            return scene.describe()
        if self._mode == "rgb_array":
            return _pixels(scene)
        self._show(scene)
        return None

    def close(self) -> None:
        if self._window is not None:
            from matplotlib import pyplot

            pyplot.close(self._window)
            self._window = None

    def _show(self, scene: Scene) -> None:
        from matplotlib import pyplot

        if self._window is None:
            self._window = pyplot.figure(figsize=_INCHES)
            if self._window.canvas.required_interactive_framework is not None:
                self._window.show()
        canvas = self._window.canvas
        if canvas.required_interactive_framework is None:  # There is no screen to open a window on.
            print(scene.describe())
            return
        self._window.clear()
        scene.draw(self._window)
        # Left to the event loop, a slow drawing reaches the screen only in the next step's.
        canvas.draw()
        canvas.flush_events()
        canvas.start_event_loop(1 / RENDER_METADATA["render_fps"])


def _pixels(scene: Scene) -> np.ndarray:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure(figsize=_INCHES, dpi=100)
    canvas = FigureCanvasAgg(figure)
    scene.draw(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy()
