"""The files that commands write."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Option

from baselines.cli.feedback import tell
from baselines.files import require_writable, write_whole
from baselines.reporting.text.terminal import say
from baselines.studies.plans.provenance import borrowed
from wind_om_env.scenario.scenario import Scenario

Report = Annotated[Path | None, Option(metavar="FILE.html", help="Write a self-contained page with figures.")]
Csv = Annotated[Path | None, Option(metavar="FILE", help="Write the table as CSV.")]
Figure = Annotated[Path | None, Option(metavar="FILE.png", help="Write the figure, as PNG, SVG or PDF.")]


def figure_kind(path: Path | None) -> str:
    kind = "png" if path is None else path.suffix.lower().lstrip(".")
    if kind not in ("png", "svg", "pdf"):
        raise ValueError(f"cannot write {path}: a figure's name must end in .png, .svg or .pdf")
    return kind


def check_outputs(*outputs: Path | None, inputs: Iterable[str | None] = ()) -> None:
    taken = {Path(path).resolve() for path in inputs if path and Path(path).is_file()}
    for path in filter(None, outputs):
        require_writable(path)
        if path.resolve() in taken:
            raise ValueError(f"cannot write {path}: this command already reads or writes it; choose another name")
        taken.add(path.resolve())


def save(path: Path, content: bytes | str) -> None:
    write_whole(path, content)
    tell(f"Wrote {path}")


def warn_of_borrowing(scenario: Scenario, aside: bool) -> None:
    """Above a result, or `aside` on standard error."""
    if warning := borrowed(scenario):
        (tell if aside else lambda line: say(line, ""))(f"Warning: {warning}")
