"""Which column gives the wind, and at what height."""

import re
from dataclasses import dataclass

from wind_om_env.errors import WindFileError, option
from wind_om_env.tables.table import Table
from wind_om_env.weather.reading.labels import Label, column_label, description_of
from wind_om_env.weather.reading.units import FOOT, height_in

_STATES_HEIGHT = re.compile(r"(?:anemometer|measurement|sensor|hub) height\W+(.*)", re.I)
_LISTED = 12


@dataclass(frozen=True)
class Wind:
    """A column of speeds, or the columns of the east and north components."""

    columns: tuple[int, ...]
    label: Label

    def title(self, table: Table) -> str:
        return ", ".join(table.title(column) for column in self.columns)


def choose_wind(table: Table, column: str | None, target_height: float, assumptions: list[str]) -> Wind:
    labels = [column_label(table, index) for index in range(len(table.names))]
    if column is None and not any(label.kind for label in labels):
        table.take([0])  # This reads on to any legend below the rows.
        labels = [column_label(table, index) for index in range(len(table.names))]
    speeds = [Wind((index,), label) for index, label in enumerate(labels) if label.kind == "speed"]
    east, north = ([index for index, label in enumerate(labels) if label.kind == kind] for kind in ("east", "north"))
    pairs = [Wind((u, v), labels[u]) for u in east for v in north if labels[u].height == labels[v].height]
    if column is not None:
        return _named(table, column, labels, pairs)
    if not speeds and not pairs:
        if east or north:
            parts = " and ".join(f'"{table.title(index)}"' for index in east + north)
            raise WindFileError(
                f"{parts}: a speed needs both the u and the v component at one height, and no pair matches"
            )
        raise WindFileError(
            f"no column is known to be the wind speed; pass {option('column')} with one of {_listed(table)}"
        )

    if not all(wind.label.is_aloft for wind in speeds + pairs):
        speeds, pairs = ([wind for wind in each if not wind.label.is_aloft] for each in (speeds, pairs))
    candidates = speeds + pairs
    if with_height := [wind for wind in candidates if wind.label.height]:
        best = _nearest(table, with_height, target_height, assumptions)
        if len(candidates) > 1:
            table.notes.append(
                f'of {len(candidates)} wind columns, "{best.title(table)}" is nearest {target_height:g} m'
            )
        return best
    candidates = speeds or pairs
    hourly = [wind for wind in candidates if "hourly" in description_of(table, table.names[wind.columns[0]]).lower()]
    plain = [wind for wind in candidates if wind.label.is_plain]
    if len(plain) == 1 < len(candidates) and not hourly:
        table.notes.append(
            f'of {len(candidates)} wind columns, "{plain[0].title(table)}" is named as just the wind speed'
        )
    if len(candidates := hourly or plain or candidates) > 1:
        titles = ", ".join(f'"{wind.title(table)}"' for wind in candidates[:_LISTED])
        raise WindFileError(f"several columns could be the wind speed; pass {option('column')} with one of {titles}")
    return candidates[0]


def _nearest(table: Table, winds: list[Wind], target_height: float, assumptions: list[str]) -> Wind:
    """No list has every name for a statistic. So the plainest name at a height wins, and an odd one is named."""

    def rank(wind: Wind) -> tuple[float, float, int, int]:
        height = wind.label.height or 0
        return abs(height - target_height), -height, len(wind.columns), len(wind.label.unknown_words)

    best = min(winds, key=rank)
    plainest = min((wind.label.unknown_words for wind in winds), key=len)
    if best.label.unknown_words > plainest and not table.attributes:
        odd = " ".join(sorted(best.label.unknown_words - plainest))
        assumptions.append(
            f'"{best.title(table)}" is taken as the mean speed, though its name also says "{odd}"; '
            f"{option('column')} picks another"
        )
    return best


def _named(table: Table, column: str, labels: list[Label], pairs: list[Wind]) -> Wind:
    wanted = column.strip().casefold()
    indices = range(len(table.names))
    for pair in pairs:
        if wanted.replace(" ", "") == pair.title(table).casefold().replace(" ", ""):
            return pair
    matches = [index for index in indices if wanted in (table.title(index).casefold(), table.names[index].casefold())]
    matches = matches or [index for index in indices if wanted == str(index)]
    if len(matches) != 1:
        fault = "several columns are" if matches else "no column is"
        raise WindFileError(f'{fault} named "{column}"; pass {option("column")} with one of {_listed(table, matches)}')
    (index,) = matches
    for pair in pairs:
        if index in pair.columns:
            return pair
    # A lone column named v may be a speed, but not if it is ever negative.
    may_be_speed = table.names[index].lower() == "v" and not any(cell.startswith("-") for cell in table.cells(index))
    if labels[index].kind in ("east", "north") and not may_be_speed:
        raise WindFileError(f'"{column}" is one component of the wind, and the other is not there at its height')
    return Wind((index,), labels[index])


def _listed(table: Table, columns: list[int] | None = None) -> str:
    columns = columns or list(range(len(table.names)))
    titles = [f'"{table.title(index)}"' if table.names[index] else str(index) for index in columns[:_LISTED]]
    return ", ".join(titles) + (f" and {len(columns) - _LISTED} more" if len(columns) > _LISTED else "")


def height_in_legend(table: Table) -> float | None:
    heights = {height_in(match[1]) for line in table.legend if (match := _STATES_HEIGHT.search(line))} - {None, 0}
    return heights.pop() if len(heights) == 1 else None


def choose_waves(table: Table) -> tuple[int, float | None] | None:
    """The column of wave heights, with the metres in its unit if it states one."""
    for column in range(len(table.names)):
        label = column_label(table, column)
        if label.kind == "waves":
            sizes = {"m": 1.0, "meters": 1.0, "metres": 1.0, "ft": FOOT, "feet": FOOT, "cm": 0.01}
            words = [*label.words.split(), *re.findall(r"\w+", description_of(table, table.names[column]).lower())]
            return column, next((sizes[word] for word in words if word in sizes), None)
    return None
