"""From a file's keys to its settings, or to a message in the words of the file."""

from collections.abc import Mapping
from typing import Any, TypeAlias, get_args, get_origin

from pydantic import BaseModel, ValidationError

from wind_om_env.errors import ScenarioError, unknown
from wind_om_env.scenario.settings import Common

Place: TypeAlias = tuple[int | str, ...]
_PHRASES = {
    "missing": "is missing; it is required",
    "too_short": "has {actual_length} entries; it needs at least {min_length}",
    "too_long": "has {actual_length} entries; the limit is {max_length}",
    "tuple_type": "is {input}; it must be a list",
    "dict_type": "is {input}; it must be a table",
    "model_type": "is {input}; it must be a table",
    "int_type": "is {input}; it must be a whole number",
    "float_type": "is {input}; it must be a number",
    "finite_number": "is {input}; it must be a finite number",
    "string_type": "is {input}; it must be text in quotes",
    "string_too_short": "is empty; it needs some text",
    "greater_than": "is {input}; it must be more than {gt:,.0f}",
    "greater_than_equal": "is {input}; it must be at least {ge:,.0f}",
    "less_than_equal": "is {input}; it must be at most {le:,.0f}",
    "literal_error": "is {input}; it must be {expected}",
    "value_error": "{error}",
}


def validated(model: type[Common], keys: Mapping[str, Any]) -> Common:
    try:
        return model.model_validate(keys)
    except ValidationError as error:
        raise ScenarioError(_explained(error, model, keys)) from None


def _explained(error: ValidationError, model: type[Common], keys: Mapping[str, Any]) -> str:
    """The first fault. An unknown key goes first, since it often explains a missing one."""
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    path = fault["loc"]
    kind = fault["type"]
    if kind == "extra_forbidden":
        known = keys_at(model, path[:-1]) if path[:-1] else ["base", *keys_at(model, ())]
        return f"{_in_words(path[:-1], model, keys)} has an {unknown('key', path[-1], known)}".removeprefix(" has an ")
    phrase = _PHRASES.get(kind, "is {input}: {message}")
    if kind in ("too_short", "too_long") and path[-1] in ("blocked", "revenue_loss"):
        phrase = "has {actual_length} entries; it needs 52, one per week of the year"
    details: dict[str, Any] = {**fault.get("ctx", {}), "input": f"{fault['input']!r:.60}", "message": fault["msg"]}
    if kind == "too_long":
        details["actual_length"] = len(fault["input"])
    return f"{_in_words(path, model, keys)} {phrase.format(**details)}".strip()


def keys_at(model: Any, path: Place) -> list[str]:
    for key in (part for part in path if isinstance(part, str)):
        model = get_args(model)[1] if get_origin(model) is dict else model.model_fields[key].annotation
        while get_args(model) and get_origin(model) is not dict:
            model = get_args(model)[0]
    # A table whose keys are the user's own names has no fields.
    fields = model.model_fields if get_origin(model) is None and issubclass(model, BaseModel) else {}
    return [field.alias or name for name, field in fields.items()]


def _in_words(path: Place, model: type[Common], keys: Mapping[str, Any]) -> str:
    words: list[str] = []
    inner: Any = keys
    for part in path:
        inner = inner.get(part) if isinstance(inner, Mapping) else inner[part] if isinstance(inner, list) else None  # type: ignore[index]
        if isinstance(part, str):
            words.append(f"{words.pop()}.{part}" if len(words) == 1 and words[0] in model.tables else part)
        elif model.names_entries and isinstance(inner, Mapping) and isinstance(inner.get("name"), str):
            words[-1] = f'{words[-1].removesuffix("s")} "{inner["name"]:.60}"'
        else:
            words.append(f"{'row' if words[-1] in ('transitions', 'monitor.chances') else 'entry'} {part + 1}")
    return ", ".join(words)
