"""Which rows of a list are failures of which component. Where a column leaves doubt, that is asked about."""

import difflib
import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from baselines.fitting.clauses import Filter, masked, meeting
from baselines.fitting.columns import NO, YES, Columns, amounts_in, counts_of, each_once, filled_down
from baselines.fitting.doubts import LISTED, Answer, Doubt, counted, quoted
from baselines.fitting.events import IGNORE, ROUTINE, LogOptions, Sorted
from baselines.fitting.groups import doubt_groups, doubt_new_values, each_alone, selection_for
from baselines.fitting.hints import A_COUNT, A_DURATION, A_TOTAL, names_kinds, no_failures, words_of_plans
from wind_om_env.arrays import Flags, Floats
from wind_om_env.errors import index_of, unknown
from wind_om_env.scenario.whole_settings import Component
from wind_om_env.tables.table import is_date, is_number, words_of
from wind_om_env.tables.text import key_of

_NAMES_AN_EVENT = re.compile(r"inspect\w*|reading|start|end")
_HOURS = re.compile(r"hours\s*([<>]=?)\s*(\d+(?:\.\d+)?)")
_AN_AMOUNT = re.compile(r"\d+:\d\d(?::\d\d)?|\d[\d ']*(?:[.,]\d+)* ?[^\W\d]{0,10}\.?")
_MOST_WORDS_FOR_NONE = 2
_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
TOTALS = "are totals"
IS_ROUTINE = "are routine work"
IS_REPAIR = "are planned repairs"
IS_FINDING = "are findings"
#: The reasons of the rows that tell of a part's wear. A failure has none.
OF_WEAR = ("", IS_REPAIR, IS_FINDING)
FAILURES = "failures"
_ALL_ROWS = Answer("they all count", LogOptions(all_rows=True))


class Picked(NamedTuple):
    #: For each row, its component; and why it was left out, or "".
    components: pd.Series
    reasons: np.ndarray
    warnings: list[str]
    #: For each row, the failure, repair, condition or routine work that the user's sorting names, or "".
    details: np.ndarray
    sorting: list[Sorted]
    #: Those of `where`.
    clauses: Sequence[Filter]


def pick(table: Columns, parts: Sequence[Component] | None) -> Picked:
    """`parts` are a whole turbine's components. With None, all the rows that are picked are of one."""
    options = table.options
    reasons = np.full(len(table.listing.rows), "", object)
    filters: list[Filter] = []
    known = [each.name for each in parts] if parts else None

    def leave_out(rows: Flags | pd.Series, reason: str, place: int | None = None) -> None:
        filters.append(Filter(~np.asarray(rows, bool), place))
        reasons[np.asarray(rows, bool) & (reasons == "")] = reason

    leave_out(totals := _totals(table), TOTALS)
    table.tell_of(totals, "left out as totals")
    clauses = [meeting(table, text) for text in options.where]
    for text, clause in zip(options.where, clauses, strict=True):
        reasons[~clause.rows & (reasons == "")] = f"do not meet {text}"
    rules: list[Filter] = []
    kinds, details, events, sorting = _sorted(table, reasons == "", parts or (), rules)
    leave_out(kinds == ROUTINE, IS_ROUTINE)
    leave_out(kinds == IGNORE, "were to be ignored")
    mentioned = {each.place for each in (*clauses, *rules)}
    component = table.places.get("component")
    components = _components(table, known, reasons == "", component in mentioned, kinds)
    picked = Picked(components, reasons, [], details, sorting, clauses)
    if wanted := [options.component] if options.component else known:
        keys = each_once(picked.components, key_of)
        others = picked.components[~keys.isin([*map(key_of, wanted), IGNORE]) & (reasons == "")]
        picked.warnings.extend(_resembling(others.value_counts(), wanted, wants_all=not options.component))
        leave_out(keys == "", "name no component", component)
        leave_out(~keys.isin(list(map(key_of, wanted))), "are of other components", component)
    leave_out(picked.components == IGNORE, "were to be ignored")
    for event in (IS_REPAIR, IS_FINDING):
        leave_out(events == event, event)
    if "failed" in table.places:
        leave_out(~_have_failed(table, reasons != TOTALS), "are marked as no failure")
    filters += [*clauses, *rules, Filter(kinds == "")]
    _question(table, picked, filters, (kinds != "") & (kinds != IGNORE))
    return picked


def _totals(table: Columns) -> Flags:
    """The rows that seem to sum up others. They say so in their first cell and have no date, or sum the ages."""
    rows = np.zeros(len(table.listing.rows), bool)
    if table.places.get("turbine") in table.ignored():
        return rows
    firsts = pd.Series([next(filter(None, row)) for row in table.listing.rows], dtype=object)
    rows |= each_once(firsts, lambda cell: bool(A_TOTAL.fullmatch(words_of(cell)))).to_numpy(bool)
    rows[rows] = ~table.cells("date")[rows].map(is_date).to_numpy(bool)
    if "age" in table.places and "count" not in table.places and len(rows) > 3 and not rows.any():
        ages = np.nan_to_num(table.amounts("age"))
        rows[-1] = ages[-1] > 0 and np.isclose(ages[-1], ages[:-1].sum())
    return rows


def _sorted(
    table: Columns, rows: Flags, parts: Sequence[Component], rules: list[Filter]
) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[Sorted]]:
    """What the user's rules make of each row, as the three texts of `_target`, and the rows that each rule took.

    The columns and values that they name are added to `rules`.
    """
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
            else:
                meets &= (found := meeting(table, part)).rows
                # A rule lets all rows pass, and its values are no list of those to keep.
                rules.append(
                    found._replace(
                        rows=np.ones_like(rows), clause=found.clause and found.clause._replace(is_negated=True)
                    )
                )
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
            f'--sort "{rule}" meets rows of {counted(counts_of(cells[is_other]))}; give each component a rule of its '
            f'own, with " & {table.name("component")}=NAME" before the arrow'
        )


def _hours_down(table: Columns, rows: Flags) -> Floats:
    if "hours" in table.places:
        hours = table.amounts("hours")
    elif {"date", "end"} <= table.places.keys():
        hours = 24 * (table.times("end") - table.times("date"))
    else:
        table.ask_for("hours", "--sort by hours needs a start and an end, or a column for")
        return np.full(len(rows), np.nan)
    table.tell_of(rows & np.isnan(hours), "not sorted by hours, which they do not give")
    return hours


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
            f"it names none of the base's components ({', '.join(known)}), but {counted(counts_of(cells[rows]))}; "
            "join them with --rename THEIRS=OURS"
        )
    elif len(keys) > 1 and not (known or options.component or options.all_rows or is_settled):
        place = table.places["component"]
        counts = counts_of(table.at(place)[rows])
        selection = selection_for(table, place, FAILURES)
        answers = [Answer("only those count", LogOptions(component=each)) for each in counts_of(cells[rows]) if each]
        finding = "its rows are of several components"
        table.press(Doubt(table.name("component"), counts, finding, [*answers[:LISTED], _ALL_ROWS], selection))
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
        yield (f"the base has no component for {counted(others.to_dict())}, so the plan leaves those failures out")


def _have_failed(table: Columns, rows: Flags) -> pd.Series:
    cells = table.cells("failed").str.lower()
    name = table.name("failed")
    if not cells[rows].isin(YES | NO).all():
        table.problems.append(
            f'"{name}" must say yes or no, as 1 and 0 do, but holds {counted(counts_of(cells))}; in place of it, '
            f'--where "{name}=VALUE" names the failures'
        )
    is_reversed = re.search(r"censor|suspen|surviv|running", name.lower())
    return (
        cells.isin(YES)
        if not is_reversed or cells.isin(["failed", "failure"]).any()
        else ~cells.isin(YES | {"censored", "suspended"})
    )


def _question(table: Columns, picked: Picked, filters: Sequence[Filter], is_sorted: Flags) -> None:
    """No column that could change the count is passed over in silence."""
    options = table.options
    rows = picked.reasons == ""
    mentioned = {each.place for each in filters if each.clause}
    settled = {each.place for each in picked.clauses if each.clause and each.clause.is_exact}
    if "detail" in table.places:  # A list makes no use of it.
        table.explained.discard(table.places.pop("detail"))
    unused = table.unused()
    component = [place for role, place in table.places.items() if role == "component" and place not in table.ignored()]
    pressed = {place for place in unused if place not in mentioned and _question_use(table, place, picked)}
    if not options.all_rows:
        unasked = [place for place in (*unused, *component) if place not in {*mentioned, *pressed}]
        pressed |= {place for place in unasked if _press_by_words(table, place, rows)}
        doubt_groups(
            table, [each for each in unused if each not in {*settled, *pressed}], rows & ~is_sorted, FAILURES, is_sorted
        )
    doubt_new_values(table, filters, [*unused, *component], FAILURES)


def _question_use(table: Columns, place: int, picked: Picked) -> bool:
    """Whether the column seems to hold a count, an age or a duration. That is then asked about or noted."""
    name = table.listing.names[place]
    title = table.title(place)
    sample = table.sample(place)
    has_ages = "date" not in table.places
    if has_ages:
        may_have_a_use = _are_amounts(sample)
    else:
        may_have_a_use = bool(sample and A_COUNT.fullmatch(words_of(name))) and all(map(is_number, sample))
    if not may_have_a_use:
        if A_DURATION.search(words_of(name)):
            offer = quoted(f"hours={title}")
            table.listing.notes.append(f'"{name}" is not used; if it gives hours down, pass --log-column {offer}')
        elif 2 * sum(map(is_date, sample)) > len(sample):
            table.listing.notes.append(f'the dates in "{name}" are not used; --log-column can name them')
        return False
    cells = table.at(place)[picked.reasons != TOTALS]
    numbers = amounts_in(table.at(place))
    is_readable = (np.isfinite(numbers[cells.index]) | (cells == "")).all()
    answers = [Answer("it does not matter", LogOptions(ignore_columns=[title]))]
    if has_ages and is_readable and "entry" not in table.places and not (numbers > table.amounts("age")).any():
        answers.insert(0, Answer("it is the age at which observation began", LogOptions({"entry": title})))
    if has_ages and "count" not in table.places and (numbers[picked.reasons != TOTALS] % 1 == 0).all():
        answers.insert(0, Answer("it is the number of units that a row stands for", LogOptions({"count": title})))
    if has_ages and "failed" not in table.places and cells.str.lower().isin(YES | NO).all():
        return False
    values = dict(islice(counts_of(cells).items(), 3 * LISTED))
    if not (A_COUNT.fullmatch(words_of(name)) and (np.nan_to_num(numbers[picked.reasons == ""], nan=1) != 1).any()):
        if has_ages:
            table.doubts.append(Doubt(name, values, f'the numbers in "{name:.40}" are not used', answers))
        return has_ages
    finding = f'"{name}" seems to count failures, and each row is taken as one'
    if table.options.all_rows:
        picked.warnings.append(finding)
        return True
    finding += "" if has_ages else ", so give each failure a row with its own date"
    table.press(Doubt(name, values, finding, [*answers, _ALL_ROWS]))
    return True


def _are_amounts(cells: Sequence[str]) -> bool:
    """Numbers or durations, of which some may have a unit, or be a sign or a word for none."""
    with_digits = [cell for cell in cells if re.search(r"\d", cell)]
    is_amount = [is_number(cell) or bool(_AN_AMOUNT.fullmatch(cell)) for cell in with_digits]
    return bool(with_digits) and all(is_amount) and len({*cells} - {*with_digits}) <= _MOST_WORDS_FOR_NONE


def _press_by_words(table: Columns, place: int, rows: Flags) -> bool:
    """Whether its words suggest that some of these rows are no failures. The list then waits for an answer."""
    name = table.listing.names[place]
    if not (cells := table.at(place)[rows]).any():
        return False
    counts = counts_of(cells)
    harmless = no_failures(name, counts)
    is_flag = "age" in table.places and "failed" not in table.places and len(counts) == 2
    if not (harmless or is_flag or (len(counts) > 1 and names_kinds(name, counts))):
        return False
    title = table.title(place)
    selection = selection_for(table, place, FAILURES)
    kept = [cell for cell in counts if cell not in harmless]
    forms = list(dict.fromkeys(map(masked, kept)))
    if len(forms) <= LISTED < len(kept) and not {*forms} & {*map(masked, harmless)}:  # As in CM-1001 and PM-1002.
        kept = forms
    answers = each_alone(selection, kept, FAILURES)
    if harmless and len(kept) > 3 and (words := words_of_plans(harmless)):
        answers = [Answer("the others are failures", LogOptions(where=[f"{title}!~{','.join(words)}"]))]
    elif harmless and 1 < len(kept) <= LISTED:
        answers.insert(0, Answer("only those are failures", selection.of(kept)))
    if is_flag and all(cell.lower() in YES | NO for cell in counts):
        answers = [Answer("it says which rows are failures", LogOptions({"failed": title}))]
    if "failure" in map(words_of, counts) and any(_NAMES_AN_EVENT.fullmatch(words_of(each)) for each in counts):
        answers.insert(0, Answer("it holds the events of a log", LogOptions({"event": title})))
    finding = f'"{name}" {"shows that some rows are" if harmless else "may mark some rows as"} no failures'
    table.press(Doubt(name, dict(islice(counts.items(), 200)), finding, [*answers, _ALL_ROWS], selection))
    return True
