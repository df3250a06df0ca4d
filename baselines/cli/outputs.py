"""The files that commands write."""

from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from baselines.cli.feedback import tell
from baselines.documents import TABLES, column_names, csv_bytes, json_text, suffix_of, table_bytes
from baselines.files import require_writable, write_atomically
from baselines.problem.table import problem_of
from baselines.reporting.findings import Findings
from baselines.reporting.text.table import TextTable
from baselines.reporting.text.terminal import say, show

Report = Annotated[Path | None, Option(metavar="FILE.html", help="Write a self-contained page with figures.")]
Csv = Annotated[Path | None, Option(metavar="FILE", help="Write the table as CSV.")]
Figure = Annotated[Path | None, Option(metavar="FILE.png", help="Write the figure, as PNG, SVG or PDF.")]


Out = Annotated[Path | None, Option(metavar="FILE", help="Write a .csv, an .xlsx workbook, or an .html page.")]
OUT_KINDS = (*TABLES, ".html")


def save_out(findings: Findings, out: Path | None) -> None:
    if out and suffix_of(out, OUT_KINDS) == ".html":
        if out.is_file() and out.stat().st_size and b"Made with wind-om" not in out.read_bytes():
            raise ValueError(f"{out} holds another page, and is left as it is; choose another name, or delete it")
        save_files(findings, report=out)
    elif out:
        _save_table(out, table_bytes(findings.rows, out, findings.cover, findings.review.warnings))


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
    write_atomically(path, content)
    tell(f"Wrote {path}")


def _save_table(path: Path, content: bytes) -> None:
    """It may replace an earlier result, whose columns are mostly these, but not a table of the user's own."""
    if path.is_file() and path.stat().st_size:
        theirs = column_names(path.read_bytes(), path)
        ours = column_names(content, path)
        if 2 * len(theirs & ours) <= len(theirs) or len(theirs & ours) < min(3, len(ours)):
            raise ValueError(f"{path} holds another table, and is left as it is; choose another name, or delete it")
    save(path, content)


def present(as_json: bool, document: Any, *blocks: TextTable | str, scenario: Any = None) -> None:
    """A command's result: the document, or else its tables and lines. A warning about the `scenario` goes first."""
    if scenario and (warning := problem_of(scenario).warning()):
        (tell if as_json else lambda line: say(line, ""))(f"Warning: {warning}")
    if as_json:
        print(json_text(document))
        return
    for is_table, group in groupby(blocks, key=lambda block: isinstance(block, TextTable)):
        (show if is_table else say)(*group)  # type: ignore[arg-type]


def deliver(
    findings: Findings, as_json: bool, csv: Path | None = None, figure: Path | None = None, report: Path | None = None
) -> None:
    present(as_json, findings.document, *findings.blocks, scenario=findings.scenario)
    save_files(findings, csv, figure, report)


def save_files(
    findings: Findings, csv: Path | None = None, figure: Path | None = None, report: Path | None = None
) -> None:
    if csv:
        _save_table(csv, csv_bytes(findings.rows))
    if figure:
        save(figure, findings.pictures()[0].render(figure_kind(figure), titled=True))
    if report:
        from baselines.reporting.page import page

        save(report, page(findings))
