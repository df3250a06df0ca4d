"""Which rows of a list are failures of which component. Where a column leaves doubt, that is asked about."""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from baselines.fitting.columns import NO, YES, Columns
from baselines.fitting.events import IGNORE, ROUTINE, Sorted
from wind_om_env.arrays import Flags, Floats
from wind_om_env.errors import index_of, unknown
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.numbers import as_numbers
from wind_om_env.tables.table import is_date, words_of
from wind_om_env.tables.text import folded

_CLAUSE = re.compile(r"(.+?)(!?)([=~])(.*)", re.S)
#: Words that mark a row as no failure wherever they stand, and those that do so as a whole category.
_PLANNED = re.compile(
    r"(?<!\bun )(?<!\bnon )(?<!\bnot )\b(?:prevent(?:at)?ive|planned|scheduled|routine|informational|geplant|retrofit"
    r"|(?:annual|yearly|regular) (?:service|maintenance|inspection)|manual stop|curtail\w*|cancell?ed)\b"
)
_HARMLESS = re.compile(
    r"(?:pm|ppm|pdm|prev|info\w*|warn\w*|notice|ok|normal|running|run|ready|standby|communication|service|servicing"
    r"|maintenance|wartung|inspect\w*|inspektion|predictive|condition based|upgrade|modification|test\w*|cleaning|grid"
    r"|external|weather|environmental|out of environmental specification|full performance|technical standby"
    r"|requested shutdown|reading|start|end|overhaul|duplicate|rejected)(?: \d+)?"
)
_FLAG_OF_PLANS = re.compile(r"\b(?:prevent(?:at)?ive|planned|scheduled|pm|routine|maintenance|cancell?ed)\b")
_FLAG_OF_FAILURES = re.compile(r"\b(?:fail\w*|fault|corrective|un ?planned|un ?scheduled|forced|breakdown|stop\w*)\b")
_NAMES_A_KIND = re.compile(
    r"(?:(?:work )?order|work|wo|job|maint\w*|activity|notif\w*|event|alarm|stop|record)"
    r" ?(?:type|class|category|kind)|severity|category|type|events?|status"
)
_WORKFLOW = re.compile(
    r"open|closed?|done|complete\w*|comp|finished|resolved|released|teco|in progress|pending|approved|"
)
_NAMES_AN_EVENT = re.compile(r"inspect\w*|reading|start|end")
_PARTS = re.compile(r"\b(?:gear ?box|generator|blade|pitch|yaw|converter|transformer|hydraulic|main bearing|brake)")
_HOURS = re.compile(r"hours\s*([<>]=?)\s*(\d+(?:\.\d+)?)")
_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_A_COUNT = re.compile(
    r"(?:(?:number|no|nr|num|count) (?:of )?)?(?:failures|faults|events|stops|replacements|occurrences)"
    r"|(?:(?:failure|fault|event) )?(?:count|quantity|qty|frequency)|anzahl.*|n"
)
_A_DURATION = re.compile(r"\b(?:duration|down ?time|dauer|(?:hours?|days?) (?:down|stopped|lost))\b")
TOTALS = "are totals"
IS_ROUTINE = "are routine work"
IS_REPAIR = "are planned repairs"
IS_FINDING = "are findings"
#: The reasons of the rows that tell of a part's wear. A failure has none.
OF_WEAR = ("", IS_REPAIR, IS_FINDING)
_LISTED = 12
_MOST_CATEGORIES = 40


class Picked(NamedTuple):
    #: For each row, its component; and why it was left out, or "".
    components: pd.Series
    reasons: np.ndarray
    warnings: list[str]
    #: For each row, the failure, repair, condition or routine work that the user's sorting names, or "".
    details: np.ndarray
    sorting: list[Sorted]


def key_of(name: str) -> str:
    return folded(name).replace(" ", "").rstrip(".,;:")


def each_once(cells: pd.Series, function: Callable[[str], object]) -> pd.Series:
    return cells.map({cell: function(cell) for cell in cells.unique()})


def filled_down(cells: pd.Series) -> pd.Series:
    return cells[cells != ""].reindex(cells.index).ffill().fillna("")


def pick(table: Columns, parts: Sequence[Component] | None) -> Picked:
    """`parts` are a whole turbine's components. With None, all the rows that are picked are of one."""
    reasons = np.full(len(table.listing.rows), "", object)
    settled = set[int]()
    known = [each.name for each in parts] if parts else None

    def leave_out(rows: Flags | pd.Series, reason: str) -> None:
        reasons[np.asarray(rows, bool) & (reasons == "")] = reason

    leave_out(totals := table.totals(), TOTALS)
    table.tell_of(totals, "left out as totals")
    for clause in table.options.where:
        if found := _meeting(table, clause):
            settled.add(found[0])
            leave_out(~found[1], f"do not meet {clause}")
    kinds, details, events, sorting = _sorted(table, reasons == "", parts or (), settled)
    leave_out(kinds == ROUTINE, IS_ROUTINE)
    leave_out(kinds == IGNORE, "were to be ignored")
    components = _components(table, known, reasons == "", table.places.get("component") in settled, kinds)
    picked = Picked(components, reasons, [], details, sorting)
    if wanted := [table.options.component] if table.options.component else known:
        keys = each_once(picked.components, key_of)
        others = picked.components[~keys.isin([*map(key_of, wanted), IGNORE]) & (reasons == "")]
        picked.warnings.extend(_resembling(others.value_counts(), wanted, wants_all=not table.options.component))
        leave_out(keys == "", "name no component")
        leave_out(~keys.isin(list(map(key_of, wanted))), "are of other components")
    leave_out(picked.components == IGNORE, "were to be ignored")
    for event in (IS_REPAIR, IS_FINDING):
        leave_out(events == event, event)
    if "failed" in table.places:
        leave_out(~_have_failed(table, ~totals), "are marked as no failure")
    if not table.options.all_rows:
        _question(table, reasons == "", settled, picked.warnings)
    _name_unused(table, reasons == "", settled, picked.warnings)
    return picked


def _sorted(
    table: Columns, rows: Flags, parts: Sequence[Component], settled: set[int]
) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[Sorted]]:
    """What the user's rules make of each row, as the three texts of `_target`, and the rows that each rule took."""
    kinds, details, events = np.full((3, len(rows)), "", object)
    sorting = []
    for rule in table.options.sort:
        clause, arrow, target = (each.strip() for each in rule.rpartition("->"))
        if not (clause and arrow and target):
            raise ValueError(f'--sort takes "CLAUSE -> WHAT", as in "Remarks~sensor -> routine", not {rule!r}')
        kind, detail, event = _target(target, parts, table.options.component)
        meets = rows & (kinds == "")
        for part in map(str.strip, clause.split(" & ")):
            if match := _HOURS.fullmatch(part):
                meets &= _COMPARISONS[match[1]](_hours_down(table, meets), float(match[2]))
            elif found := _meeting(table, part):
                settled.add(found[0])
                meets &= found[1].to_numpy()
        if event and "component" in table.places:
            _require_own(table, rule, meets, {key_of(each.name) for each in parts} - {key_of(kind)})
        kinds[meets] = kind
        details[meets] = detail
        events[meets] = event
        sorting.append(Sorted(rule, int(meets.sum())))
        table.tell_of(meets, f'sorted by "{rule}"')
    return kinds, details, events, sorting


def _target(target: str, parts: Sequence[Component], only: str | None) -> tuple[str, str, str]:
    """A component, `routine` or `ignore`; any name after that; and `IS_REPAIR`, `IS_FINDING` or ""."""
    kind, sign, detail = [each.strip() for each in (*re.split(r"([:=])", target, maxsplit=1), "", "")][:3]
    choices = {key_of(each): each for each in (ROUTINE, IGNORE, *([each.name for each in parts] or [only or kind]))}
    if key_of(kind) not in choices:
        raise ValueError(f"--sort has an {unknown('kind of row', kind, list(choices.values()))}")
    kind = choices[key_of(kind)]
    part = next((each for each in parts if each.name == kind), None)
    if part is None and sign == "=":
        raise ValueError(f'--sort has the finding "{target}", which needs a component of a whole turbine as the base')
    if part is None or not sign:
        return kind, detail, ""
    events = dict.fromkeys(part.conditions, IS_FINDING)
    if sign == ":":
        events = {each.name: IS_REPAIR for each in part.repairs} | {each.name: "" for each in part.failures}
    what = f"{'condition' if sign == '=' else 'repair or failure'} of {kind}"
    name = list(events)[index_of(what, detail, list(events))]
    return kind, name, events[name]


def _require_own(table: Columns, rule: str, rows: Flags, others: set[str]) -> None:
    renamed = {key_of(theirs): key_of(ours) for theirs, ours in table.options.rename.items()}
    cells = table.cells("component")[rows]
    if (is_other := each_once(cells, lambda cell: renamed.get(key_of(cell), key_of(cell)) in others)).any():
        table.problems.append(
            f'--sort "{rule}" meets rows of {counted(cells[is_other])}; give each component a rule of its own, with '
            f'" & {table.name("component")}=NAME" before the arrow'
        )


def _hours_down(table: Columns, rows: Flags) -> Floats:
    if "hours" in table.places:
        hours = as_numbers(table.cells("hours"))
    elif {"date", "end"} <= table.places.keys():
        hours = 24 * (table.times("end") - table.times("date"))
    else:
        table.ask_for("hours", "--sort by hours needs a start and an end, or a column for")
        return np.full(len(rows), np.nan)
    table.tell_of(rows & np.isnan(hours), "not sorted by hours, which they do not give")
    return hours


def _name_unused(table: Columns, rows: Flags, settled: set[int], warnings: list[str]) -> None:
    """No column that could change the count is passed over in silence."""
    for place, name in enumerate(table.listing.names):
        if place in table.places.values() or place in settled:
            continue
        sample = table.sample(place)
        if _A_COUNT.fullmatch(words_of(name)) and (np.nan_to_num(as_numbers(table.at(place)[rows]), nan=1) != 1).any():
            fault = f'"{name}" seems to count failures, and each row is taken as one'
            if table.options.all_rows:
                warnings.append(fault)
            else:
                table.problems.append(f"{fault}; give each failure a row with its own date, or pass --all-rows")
        elif _A_DURATION.search(words_of(name)):
            table.listing.notes.append(
                f'"{name}" is not used; if it gives hours down, pass --log-column "hours={name}"'
            )
        elif 2 * sum(map(is_date, sample)) > len(sample):
            table.listing.notes.append(f'the dates in "{name}" are not used; --log-column can name them')


def _meeting(table: Columns, clause: str) -> tuple[int, pd.Series] | None:
    if (match := _CLAUSE.fullmatch(clause)) is None:
        raise ValueError(f"--where takes COLUMN=VALUE,VALUE or COLUMN~WORD, not {clause!r}")
    name, negated, sign, text = match.groups()
    places = table.named(name) or [table.places[role] for role in table.places if role == folded(name)]
    if len(places) != 1:
        table.problems.append(f'--where needs one column named "{name}"; choose from {table.listed}')
        return None
    cells = each_once(table.at(places[0]), key_of)
    unsplit = key_of(text)
    wanted = [unsplit] if unsplit in set(cells.unique()) else [key_of(each) for each in text.split(",")]
    meets = [cells == each if sign == "=" else each_once(cells, partial(_holds, each)) for each in wanted]
    if missing := [each for each, rows in zip(text.split(","), meets, strict=False) if not rows.any()]:
        table.problems.append(f'no row has "{missing[0]}" in "{name}", which holds {counted(table.at(places[0]))}')
    return places[0], pd.Series(np.any(meets, axis=0) != bool(negated))


def _holds(word: str, cell: str) -> bool:
    return word in cell


def counted(cells: pd.Series) -> str:
    counts = cells.value_counts()
    shown = ", ".join(f'"{name:.50}" ({count:,})' for name, count in counts.iloc[:_LISTED].items())
    return shown + (f" and {len(counts) - _LISTED:,} more" if len(counts) > _LISTED else "")


def _components(
    table: Columns, known: Sequence[str] | None, rows: Flags, is_settled: bool, kinds: np.ndarray
) -> pd.Series:
    options = table.options
    cells = table.cells("component")
    if known and options.component and key_of(options.component) not in map(key_of, known):
        table.problems.append(
            f"the base has an {unknown('component', options.component, known)}; --rename THEIRS=OURS gives the list's "
            "name one of these"
        )
    if "component" not in table.places:
        if bool(known) != bool(options.component) and not options.sort:
            table.ask_for("component")
            table.problems[-1] += "; or pick one's rows with --where COLUMN~WORD" + (
                ", and name it with --component" if known else ""
            )
        return (cells + (options.component or "")).where(kinds == "", kinds)
    filled = cells[cells != ""]
    dated = (table.cells("date") + table.cells("age") != "").sum()
    if options.fill_down:
        cells = filled_down(cells)
    elif not is_settled and 0 < len(filled) < 0.75 * dated and cells[0] and not (filled == filled.shift()).any():
        name = table.name("component")
        table.problems.append(
            f'"{name}" is left blank under its names, as in a grouped report; pass --fill-down if a blank repeats the '
            f'name above, or --where "{name}!=" to leave those rows out'
        )
    renamed = {key_of(theirs): ours for theirs, ours in options.rename.items()}
    cells = each_once(cells, lambda cell: renamed.get(key_of(cell), cell)).where(kinds == "", kinds)
    keys = set(map(key_of, cells[rows].unique())) - {"", IGNORE}
    if options.component and key_of(options.component) not in map(key_of, cells.unique()):
        table.problems.append(unknown("component", options.component, list(filled.unique())[:30]))
    elif known and keys and not keys & set(map(key_of, known)):
        table.problems.append(
            f"it names none of the base's components ({', '.join(known)}), but {counted(cells[rows])}; join them with "
            "--rename THEIRS=OURS"
        )
    elif len(keys) > 1 and not (known or options.component or options.all_rows or is_settled):
        table.problems.append(
            f"its rows are of several components: {counted(cells[rows])}; pass --component NAME for one, or "
            "--all-rows if they all count"
        )
    return cells


def _resembling(others: pd.Series, wanted: Sequence[str], wants_all: bool) -> Iterable[str]:
    for name, count in others.iloc[:200].items():
        for ours in wanted:
            theirs = key_of(name)
            own = key_of(ours)
            if theirs and (
                difflib.SequenceMatcher(None, theirs, own).ratio() > 0.75
                or (len(theirs) > 2 and (theirs in own or own in theirs))
            ):
                yield (
                    f'"{name:.60}" resembles {ours}, and its {count:,} rows were left out; --rename '
                    f'"{name:.60}={ours}" counts them'
                )
    if wants_all and len(others):
        yield (
            f"the base has no component for {counted(others.index.repeat(others).to_series())}, so the plan leaves "
            "those failures out"
        )


def _have_failed(table: Columns, rows: Flags) -> pd.Series:
    cells = table.cells("failed").str.lower()
    name = table.name("failed")
    if not cells[rows].isin(YES | NO).all():
        table.problems.append(f'"{name}" must say yes or no, as 1 and 0 do, but holds {counted(cells)}')
    is_reversed = re.search(r"censor|suspen|surviv|running", name.lower())
    return (
        cells.isin(YES)
        if not is_reversed or cells.isin(["failed", "failure"]).any()
        else ~cells.isin(YES | {"censored", "suspended"})
    )


def _question(table: Columns, rows: Flags, settled: set[int], warnings: list[str]) -> None:
    """A column that shows some of these rows to be no failures is a problem."""
    roles = {at for role, at in table.places.items() if role not in ("detail", "component")}
    for place, name in enumerate(table.listing.names):
        if place in roles or place in settled or not (cells := table.at(place)[rows]).any():
            continue
        distinct = Counter(cells)
        words = {cell: words_of(cell) for cell in list(distinct)[:20_000]}
        harmless = _no_failures(words_of(name), words)
        is_kind = _NAMES_A_KIND.fullmatch(words_of(name))
        if harmless or (is_kind and len(distinct) > 1 and not all(map(_WORKFLOW.fullmatch, words.values()))):
            kept = [cell for cell in distinct if cell not in harmless]
            answer = f"{name}={','.join(kept)}" if harmless and 0 < len(kept) <= 3 else f"{name}=VALUE,VALUE"
            if (
                harmless
                and len(kept) > 3
                and (planned := {match[0] for cell in harmless if (match := _PLANNED.search(words[cell]))})
            ):
                answer = f"{name}!~{','.join(sorted(planned))}"
            is_log = any(_NAMES_AN_EVENT.fullmatch(each) for each in words.values()) and "failure" in words.values()
            table.problems.append(
                f'"{name}" {"shows that some rows are" if harmless else "may mark some rows as"} no failures: it '
                f'holds {counted(cells)}; pass --where "{answer}" to keep those that are, '
                + (f'or --log-column event="{name}" if it holds the events of a log, ' if is_log else "")
                + "or --all-rows if they all count"
            )
        elif (
            "component" not in table.places
            and len(parts := {each for text in words.values() for each in _PARTS.findall(text)}) > 1
        ):
            warnings.append(
                f'"{name}" speaks of several components ({", ".join(sorted(parts))}), and all are counted as one; '
                f'--where "{name}~WORD" picks one'
            )


def _no_failures(name: str, words: dict[str, str]) -> list[str]:
    """Among a column's values."""
    if all(cell.lower() in YES | NO for cell in words):
        marks = NO if _FLAG_OF_FAILURES.search(name) else YES if _FLAG_OF_PLANS.search(name) else ()
        return [cell for cell in words if cell.lower() in marks]
    is_category = len(words) <= _MOST_CATEGORIES and not re.search(r"priority|cause|team|crew|by$", name)
    return [
        cell for cell, text in words.items() if _PLANNED.search(text) or (is_category and _HARMLESS.fullmatch(text))
    ]
