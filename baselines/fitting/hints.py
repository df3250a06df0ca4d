"""What some words of a few languages suggest. Shape raises a doubt without them, and they only lean its answer."""

import re
from collections.abc import Iterable

from baselines.fitting.columns import NO, YES
from wind_om_env.tables.table import words_of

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
A_COUNT = re.compile(
    r"(?:(?:number|no|nr|num|count) (?:of )?)?(?:failures|faults|events|stops|replacements|occurrences)"
    r"|(?:(?:failure|fault|event) )?(?:count|quantity|qty|frequency)|anzahl.*|n"
)
A_DURATION = re.compile(r"\b(?:duration|down ?time|dauer|(?:hours?|days?) (?:down|stopped|lost))\b")
A_TOTAL = re.compile(
    r"(?:(?:grand|sub|overall|fleet|farm|site) ?)?"
    r"(?:totals?|sum|summe|gesamt\w*|insgesamt|totaal|average|avg|mean|count)"
    r"(?: \D*)?(?: \d+(?: \D*)?)?|.* total|all(?: turbines| wtgs?| units)?"
)
A_FARM = re.compile(r"(?:wind ?)?(?:farm|park|site|plant|project)(?: (?:id|name|code))?")
A_TURBINE = re.compile(r"(?:.*[^a-z])?(?:wtg|wt|wec|wea|turbine|t|[a-z])[ _-]?\d{1,3}", re.I)
#: The names of columns that seldom say what a row is.
AN_ASIDE = re.compile(r"[ck]omm?ent|remark|bem[eæ]rk|observ|\bnot[ae]|[ck][ou]st|price|pre[ic]")
_MOST_CATEGORIES = 40
_MOST_TEXTS = 20_000


def no_failures(name: str, values: Iterable[str]) -> list[str]:
    """Among the distinct values of the column of this name."""
    name = words_of(name)
    words = {cell: words_of(cell) for cell in list(values)[:_MOST_TEXTS]}
    if all(cell.lower() in YES | NO for cell in words):
        marks = NO if _FLAG_OF_FAILURES.search(name) else YES if _FLAG_OF_PLANS.search(name) else ()
        return [cell for cell in words if cell.lower() in marks]
    is_category = len(words) <= _MOST_CATEGORIES and not re.search(r"priority|cause|team|crew|by$", name)
    return [
        cell for cell, text in words.items() if _PLANNED.search(text) or (is_category and _HARMLESS.fullmatch(text))
    ]


def words_of_plans(values: Iterable[str]) -> list[str]:
    return sorted({match[0] for cell in values if (match := _PLANNED.search(words_of(cell)))})


def names_kinds(name: str, values: Iterable[str]) -> bool:
    """Whether the column seems to say what kind of row each is."""
    return bool(_NAMES_A_KIND.fullmatch(words_of(name))) and not all(
        _WORKFLOW.fullmatch(words_of(each)) for each in values
    )
