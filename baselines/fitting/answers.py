"""Saved answers: the options by which a table was read, and the values that they met. They are JSON.

The values are stored as `key_of` gives them, and the options under the names of `LogOptions`, so those are fixed.
"""

import json
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from baselines.fitting.doubts import Review
from baselines.fitting.events import LogOptions
from wind_om_env.errors import unknown
from wind_om_env.tables.text import encoding_of

ANSWERS_FORMAT = 1
_MARK = "wind_om_answers"
_MOST_BYTES = 20_000_000


class SavedAnswers(NamedTuple):
    #: "list" or "register".
    table: str
    options: LogOptions
    #: The scenario that a list was fitted to, as it was typed.
    base: str | None = None


def answers_text(answers: SavedAnswers, review: Review) -> str:
    from pydantic import TypeAdapter

    # An --until that a later export has passed must stay known as one that cut no rows off.
    options = replace(
        answers.options, strict=False, met=review.met, met_until=answers.options.met_until or review.last_day
    )
    given = {key for key, value in vars(options).items() if value and value != vars(LogOptions())[key]}
    given |= {"merge_hours"}
    keys = TypeAdapter(LogOptions).dump_python(options, mode="json", include=given)
    document = {_MARK: ANSWERS_FORMAT, "table": answers.table, "base": answers.base, "options": keys}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def read_answers(path: Path) -> SavedAnswers:
    from pydantic import TypeAdapter, ValidationError

    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES)
        document = json.loads(content.decode(encoding_of(content)))
        version, table, keys = (document[key] for key in (_MARK, "table", "options"))
        strangers = sorted(keys.keys() - vars(LogOptions()).keys())
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise ValueError(f"{path}: is not a file of answers, as --save-answers writes one") from None
    if version != ANSWERS_FORMAT:
        raise ValueError(
            f"{path}: has format {version!r:.20}, and this release reads {ANSWERS_FORMAT}; upgrade wind-om"
        )
    if strangers:
        raise ValueError(f"{path}: has an {unknown('option', strangers[0], list(vars(LogOptions())))}")
    try:
        return TypeAdapter(SavedAnswers).validate_python((table, keys, document.get("base")))
    except ValidationError as error:
        fault = error.errors()[0]
        raise ValueError(f"{path}: {'.'.join(map(str, fault['loc'][1:])) or 'an entry'}: {fault['msg']}") from None
