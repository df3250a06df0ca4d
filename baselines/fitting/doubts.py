"""What a table leaves unexplained, and the options that would settle it."""

import datetime
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from baselines.fitting.events import LogError, LogOptions
from wind_om_env.tables.text import key_of

_CLAUSE = re.compile(r"(.+?)(!?)([=~])(.*)", re.S)
#: What a shell would change between double quotes.
_SPECIAL = re.compile(r'["$`\\]|!(?!=)')
#: So many values are shown in a sentence, and so many answers.
LISTED = 12
_OFFERED = 8
OPEN_DOUBT = "Open doubt:"


class Clause(NamedTuple):
    """Of `--where` or `--sort`."""

    column: str
    is_negated: bool
    #: Whether it names whole values, and not words within them.
    is_exact: bool
    text: str

    @classmethod
    def of(cls, clause: str) -> "Clause":
        if (match := _CLAUSE.fullmatch(clause)) is None:
            raise ValueError(f"--where takes COLUMN=VALUE,VALUE or COLUMN~WORD, not {clause!r}")
        return cls(match[1], bool(match[2]), match[3] == "=", match[4])

    @property
    def keeps_values(self) -> bool:
        return self.is_exact and not self.is_negated


class Answer(NamedTuple):
    #: It follows "if".
    meaning: str
    options: LogOptions

    @property
    def text(self) -> str:
        """As it is typed."""
        options = self.options
        values = {
            "--where": options.where,
            "--log-column": [f"{role}={name}" for role, name in options.columns.items()],
            "--rename": [f"{theirs}={ours}" for theirs, ours in options.rename.items()],
            "--component": [options.component] if options.component else [],
            "--ignore-column": options.ignore_columns,
        }
        flags = [f"{flag} {quoted(value)}" for flag, given in values.items() for value in given]
        return " ".join([*flags, *["--all-rows"] * options.all_rows])


class Selection(NamedTuple):
    """An answer that the user makes up from some of a doubt's values."""

    question: str
    #: The clause up to the first of them.
    opening: str

    def of(self, values: Sequence[str]) -> LogOptions:
        return LogOptions(where=[self.opening + ",".join(" ".join(each.split()) for each in values)])


@dataclass(frozen=True)
class Doubt:
    """Something in a table that may change the count, and that no option explains."""

    column: str
    #: With the number of rows that hold each.
    values: Mapping[str, int]
    finding: str
    answers: Sequence[Answer]
    selection: Selection | None = None
    #: Further columns that are asked about with it, and their values.
    others: Mapping[str, Mapping[str, int]] = field(default_factory=dict)

    @property
    def description(self) -> str:
        others = "".join(f'. "{name:.40}" has groups too: {counted(own, 4)}' for name, own in self.others.items())
        return f"{self.finding}: {counted(self.values)}{others}"

    def __str__(self) -> str:
        *first, last = self.answers
        offers = "; or ".join(f"{each.text} if {each.meaning}" for each in (*first[: _OFFERED - 1], last))
        several = ". Commas join several values" if self.selection and len(self.values) > 2 else ""
        return f"{self.description}. Pass {offers}{several}"

    def to_dict(self) -> dict[str, Any]:
        return {
            "column": self.column,
            "values": dict(self.values),
            "others": [{"column": name, "values": dict(own)} for name, own in self.others.items()],
            "options": [each.text for each in self.answers],
            "message": str(self),
        }


class Review(NamedTuple):
    """The doubts that are open, and what `LogOptions` is to remember of the table."""

    doubts: tuple[Doubt, ...] = ()
    met: Mapping[str, Sequence[str]] = {}
    last_day: datetime.date | None = None

    @property
    def warnings(self) -> list[str]:
        """For a file whose reader has no command line."""
        return [f"{OPEN_DOUBT} {each.description}. The figures may be wrong." for each in self.doubts]


class DoubtError(LogError):
    """Nothing is wrong with the table but doubts, so their answers would let it be read."""

    def __init__(self, message: str, doubts: Sequence[Doubt] = ()) -> None:
        super().__init__(message)
        self.doubts = doubts


def counted(counts: Mapping[str, int], most: int = LISTED) -> str:
    shown = ", ".join(f'"{name:.50}" ({count:,})' for name, count in list(counts.items())[:most])
    return shown + (f" and {len(counts) - most:,} more" if len(counts) > most else "")


def quoted(text: str) -> str:
    """For a shell. Double quotes serve Windows too, so they are used wherever they are safe."""
    return shlex.quote(text) if _SPECIAL.search(text) else f'"{text}"'


def merged(earlier: LogOptions, later: LogOptions) -> LogOptions:
    """The later ones count where they are given. A later list of a column's values replaces an earlier one."""
    given = {key: value for key, value in vars(later).items() if value != vars(LogOptions())[key]}
    restated = {key_of(each.column) for each in map(Clause.of, later.where) if each.keeps_values}
    where = [
        text for text in earlier.where if not ((own := Clause.of(text)).keeps_values and key_of(own.column) in restated)
    ]
    joined: dict[str, Any] = {
        "columns": {**earlier.columns, **later.columns},
        "rename": {**earlier.rename, **later.rename},
        "where": list(dict.fromkeys([*where, *later.where])),
        "sort": list(dict.fromkeys([*later.sort, *earlier.sort])),
        "ignore_columns": list(dict.fromkeys([*earlier.ignore_columns, *later.ignore_columns])),
        "met_until": None if later.until else earlier.met_until,
    }
    return replace(earlier, **given | joined)
