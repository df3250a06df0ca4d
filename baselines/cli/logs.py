"""Options of the commands that read a maintenance log."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated

from typer import Option

from baselines.cli.options import key_and_text
from wind_om_env.errors import options_named

LogColumns = Annotated[
    list[str] | None,
    Option(
        metavar="OURS=YOURS",
        help="Its name for turbine, date, end, hours, event, detail, component, commissioned, age, failed, count or "
        "entry, or for a column of a register. #3 is the third column, and A+B joins two.",
    ),
]
Rename = Annotated[
    list[str] | None,
    Option(
        metavar="YOURS=OURS",
        help="Our word for one of the log's, as in OK=normal, Overhaul=repair:major or Wash=ignore. Repeatable.",
    ),
]
Component = Annotated[str | None, Option(help="Use only the log's rows for this component.")]
Since = Annotated[
    str | None, Option(metavar="YYYY-MM-DD", help="When the list begins, and turbines with no first start were new.")
]
Where = Annotated[
    list[str] | None,
    Option(
        metavar="COLUMN=A,B",
        help="Keep the rows with these values, or with COLUMN~WORD. != and !~ drop them. Repeatable.",
    ),
]
AllRows = Annotated[bool, Option("--all-rows", help="Every row that is picked is a failure.")]
FillDown = Annotated[bool, Option("--fill-down", help="A blank name repeats the one above it.")]
IgnoreColumn = Annotated[
    list[str] | None, Option(metavar="NAME", help="This column does not matter, and raises no doubt. Repeatable.")
]
Strict = Annotated[bool, Option("--strict", help="Refuse the table while any doubt is open.")]
Answers = Annotated[Path | None, Option(metavar="FILE", help="Read the table by saved options and answers.")]
SaveAnswers = Annotated[Path | None, Option(metavar="FILE.json", help="Keep the table's options and answers.")]
LogDateFormat = Annotated[str | None, Option(help="As --date-format, for the log or the register.")]


Register = Annotated[
    str | None, Option(metavar="FILE", help="A table of the turbines, with what was last seen of each.")
]
LifeYear = Annotated[
    int | None,
    Option(help="With no first_year: which calendar year of the life this is. Each begins on 1 January.  [default: 1]"),
]
FullSearch = Annotated[
    bool,
    Option("--full-search", help="Tune planner to the end, as compare does. It takes minutes, and often saves 1%."),
]
CharterFrom = Annotated[
    str | None, Option(metavar="YYYY-MM-DD", help="The first day on hire of a charter that is ordered or there.")
]


def pairs(option: str, assignments: list[str] | None) -> dict[str, str]:
    return dict(key_and_text(option, assignment) for assignment in assignments or ())


def naming_options() -> AbstractContextManager[None]:
    """Beside a wind file, --date-format would mean that file's."""
    return options_named(date_format="--log-date-format")
