"""Options of the commands that read a maintenance log."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from typer import Option

from baselines.cli.options import key_and_text
from baselines.fitting.events import LogError

LogColumns = Annotated[
    list[str] | None,
    Option(metavar="OURS=YOURS", help="The log's name for turbine, date, event, detail or component. Repeatable."),
]
Rename = Annotated[
    list[str] | None,
    Option(
        metavar="YOURS=OURS",
        help="Our word for one of the log's, as in OK=normal, Overhaul=repair:major or Wash=ignore. Repeatable.",
    ),
]
Component = Annotated[str | None, Option(help="Use only the log's rows for this component.")]
Since = Annotated[str | None, Option(metavar="YYYY-MM-DD", help="When turbines with no first start were new.")]
LogDateFormat = Annotated[str | None, Option(help="As --date-format, for the log.")]


def pairs(option: str, assignments: list[str] | None) -> dict[str, str]:
    return dict(key_and_text(option, assignment) for assignment in assignments or ())


@contextmanager
def naming_options() -> Iterator[None]:
    """The table reader asks for --date-format, which beside a wind file would mean that file's."""
    try:
        yield
    except LogError as error:
        raise LogError(str(error).replace(" --date-format", " --log-date-format")) from None
