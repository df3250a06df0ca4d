"""Writes the manual's reference pages from the code. The tests check that the stored pages are these."""

import importlib
import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import typer

from baselines.cli import app
from wind_om_env.scenario.campaign import CampaignSettings, Spares
from wind_om_env.scenario.prices import PricedSite
from wind_om_env.scenario.settings import Common, Keys, Settings, Site
from wind_om_env.scenario.whole_settings import WholeSettings

FOLDER = Path(__file__).parents[1] / "docs/reference"
NOTICE = "<!-- Written by scripts/reference_pages.py from the code. Change the code, and run make docs. -->"
PACKAGES = ("wind_om_env", "baselines", "baselines.learning", "baselines.plots")
#: The classes whose methods are public too.
MEMBERS = {
    "Simulation": ["cost", "costs", "interval", "gap", "percentile_95", "estimate", "minus"],
    "Task": ["scenario", "steps", "make_env", "make_vec", "make_sb3", "make_parallel", "score"],
}
LIMITS = {"minimum": "at least {}", "exclusiveMinimum": "above {}", "maximum": "at most {}"}
FORMATS = {"The paper's turbine": Settings, "A whole turbine": WholeSettings, "A farm with campaigns": CampaignSettings}


def python_page() -> Iterator[str]:
    yield "# Python"
    yield "`make docs` fills this page in from the docstrings. In Python, `help(name)` shows the same."
    for package in map(importlib.import_module, PACKAGES):
        yield f"## `{package.__name__}`"
        for name in package.__all__:
            yield _entry(getattr(getattr(package, name), "__module__", package.__name__), name)
            if name == "task":
                yield _entry(package.task.__module__, "Task")


def _entry(module: str, name: str) -> str:
    members = f"\n    options:\n      members: [{', '.join(MEMBERS[name])}]" if name in MEMBERS else ""
    return f"::: {module}.{name}{members}"


def commands_page() -> Iterator[str]:
    commands: dict[str, Any] = typer.main.get_command(app).commands
    shared = [line for line in _options(commands["compare"]) if line in _options(commands["budget"])]
    yield "# Commands"
    yield "Bad input gets one message and exit status 2. Files are written whole or not at all."
    yield "## Shared options"
    yield _table(("Option", "Meaning"), shared)
    for name, command in commands.items():
        options = _options(command)
        takes_all = all(line in options for line in shared)
        yield f"## wind-om {name}"
        yield command.help + " It takes the [shared options](#shared-options) too." * takes_all
        yield _table(("Option", "Meaning"), [line for line in options if not (takes_all and line in shared)])
        yield from filter(None, [command.epilog])


def _options(command: Any) -> list[tuple[str, str]]:
    rows = []
    for option in command.params:
        name = option.opts[0] if option.opts[0].startswith("-") else option.name.upper()
        meaning = re.sub(r"\s*\[default: (.*)\]", r" By default: \1.", option.help)
        if not isinstance(option.default, bool) and option.default not in (None, "", (), []):
            meaning += f" By default: {option.default}."
        rows.append((f"`{' '.join(filter(None, [name, option.metavar]))}`".replace("|", " or "), meaning))
    return rows


def keys_page() -> Iterator[str]:
    yield "# Scenario keys"
    yield "[Write a scenario](../scenarios.md) says how these are used."
    yield "## Every scenario"
    yield from _keys(Common)
    yield "### `[site]`"
    yield from _keys(Settings.model_fields["site"].annotation)
    for title, model in FORMATS.items():
        yield f"## {title}"
        yield from _keys(model, known=[*model.__base__.model_fields, "site"])
        if model is WholeSettings:
            yield "### Its `[site]`"
            yield from _keys(PricedSite, known=Site.model_fields.keys() - {"price"})


def _keys(model: Any, path: str = "", known: Any = ()) -> Iterator[str]:
    """A table of the keys that hold values, and then a section for each that holds a table."""
    fields = {field.alias or name: field for name, field in model.model_fields.items() if name not in known}
    tables = {key: inner for key, field in fields.items() for inner in _parts(field.annotation) if _is_table(inner)}
    meanings = _meanings(model)
    rows = [(f"`{key}`", meanings[key], _allowed(model, key)) for key in fields if key not in tables]
    yield inspect.getdoc(model).partition("\n\nAttributes:")[0]
    if rows:
        yield _table(("Key", "Meaning", "Values"), rows)
    for key, inner in tables.items():
        is_list = Ellipsis in _parts(fields[key].annotation)
        yield f"### `[[{path}{key}]]`" if is_list else f"### `[{path}{key}{'.COMPONENT' * (inner is Spares)}]`"
        if is_list and (allowed := _allowed(model, key)):
            yield f"{allowed.capitalize()}."
        yield from _keys(inner, f"{path}{key}.")


def _is_table(annotation: Any) -> bool:
    return inspect.isclass(annotation) and issubclass(annotation, Keys)


def _parts(annotation: Any) -> list[Any]:
    return [annotation, *(part for argument in get_args(annotation) for part in _parts(argument))]


def _meanings(model: type) -> dict[str, str]:
    """From the Attributes of its docstring, and of those of its bases."""
    docstrings = (inspect.getdoc(base) or "" for base in reversed(model.__mro__) if _is_table(base))
    text = re.sub(r"\n {8}", " ", "\n".join(docstrings))
    return dict(re.findall(r"^ {4}(\w+): (.*)", text, re.M))


def _allowed(model: Any, key: str) -> str:
    """Whether it is required or what its default is, and its limits."""
    whole = model.model_json_schema()
    schema = whole["properties"][key]
    schema |= schema.get("anyOf", [{}])[0]
    words = ["required"] if key in whole.get("required", ()) else []
    if (default := schema.get("default")) not in (None, "", []):
        words.append(f"by default {default:.4g}" if type(default) is float else f"by default {json.dumps(default)}")
    words += [wording.format(f"{schema[name]:,.0f}") for name, wording in LIMITS.items() if name in schema]
    if "maxItems" in schema:
        lengths = dict.fromkeys(f"{schema.get(end, 0):,}" for end in ("minItems", "maxItems"))
        words.append(f"{' to '.join(lengths)} entries")
    return "; ".join(words)


def _table(header: tuple[str, ...], rows: list[Any]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def pages() -> dict[Path, str]:
    writers = {"python.md": python_page, "commands.md": commands_page, "scenario-keys.md": keys_page}
    return {FOLDER / name: "\n\n".join([*write(), NOTICE]) + "\n" for name, write in writers.items()}


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8")
