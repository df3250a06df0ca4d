"""Options that several commands share."""

import functools
import inspect
import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Argument, Option

from baselines.cli.feedback import tell
from baselines.studies.overrides import nested, shared_changes
from wind_om_env.scenario.loading import DEFAULT_SCENARIO, load_scenario
from wind_om_env.scenario.scenario import BaseScenario

Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Policies = Annotated[list[str] | None, Option(metavar="NAME", help="Only these policies. Repeatable.")]
Assumed = Annotated[
    str | None, Option(metavar="SCENARIO", help="Plan, and work beliefs out, by this one. The other is the truth.")
]
AGENT_HELP = (
    "a run's folder, a .zip or an .npz. Loading a Stable-Baselines3 .zip unpickles it, which can run any code: "
    "give only files that you trust."
)
Agents = Annotated[list[str] | None, Option(metavar="PATH", help=f"Add a trained agent, or several: {AGENT_HELP}")]


@dataclass(frozen=True)
class ScenarioOptions:
    scenario: Annotated[
        str | None, Argument(help=f"A built-in scenario or a TOML file.  [default: {DEFAULT_SCENARIO}]")
    ] = None
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Change a key of the scenario, as in weeks=520. Repeatable."),
    ] = None
    wind: Annotated[str | None, Option(metavar="FILE", help="A wind file, or a built-in record.")] = None
    turbine: Annotated[str | None, Option(help="ge-1.5, iea-3.4, nrel-5, iea-15, or a power curve's file.")] = None
    turbine_type: Annotated[str | None, Option(metavar="NAME", help="Of several curves in it, the one to use.")] = None
    price: Annotated[float | None, Option(help="The price of energy, per MWh.")] = None
    column: Annotated[str | None, Option(help="The wind file's column of speeds, by name or by index from 0.")] = None
    unit: Annotated[str | None, Option(help="Its unit: m/s, km/h, mph, knots or '0.1 m/s'.")] = None
    height: Annotated[float | None, Option(help="Its height, in metres.")] = None
    date_format: Annotated[str | None, Option(help="day-first, month-first, or a format such as '%d.%m.%Y %H:%M'.")] = (
        None
    )
    station: Annotated[
        str | None, Option(metavar="NAME", help="Of several turbines or stations in it, the one to read, or 'all'.")
    ] = None
    stuck: Annotated[str | None, Option(metavar="keep|drop", help="For hours in which its reading does not move.")] = (
        None
    )
    shear: Annotated[float | None, Option(help="The exponent that scales wind to the hub.  [default: 1/7]")] = None

    @property
    def given(self) -> bool:
        return self.scenario is not None or bool(self.changed_keys())

    @property
    def source(self) -> str:
        return DEFAULT_SCENARIO if self.scenario is None else self.scenario

    def changed_keys(self) -> dict[str, Any]:
        """Every change, by dotted key."""
        site = {key: value for key, value in vars(self).items() if key not in ("scenario", "changes")}
        changes = {
            key: value_of(text) for key, text in (key_and_text("--set", change) for change in self.changes or ())
        }
        return changes | {f"site.{key}": value for key, value in site.items() if value is not None}

    def inputs(self, scenario: BaseScenario) -> list[str | None]:
        """What may be files that the scenario was read from."""
        return [self.scenario, scenario.site.wind, scenario.site.turbine]

    def load_assumed(self, assumed: str | None) -> Any:
        """With the same changes, but for those of a key in which its file differs from the true one's."""
        if assumed is None:
            return None
        return load_scenario(assumed, **nested(shared_changes(self.source, assumed, self.changed_keys())))

    def load(self, tell_notes: bool = False) -> Any:
        scenario = load_scenario(self.source, **nested(self.changed_keys()))
        for note in scenario.notes if tell_notes else ():
            tell(f"Note: {note}")
        return scenario


def takes_scenario(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command all of the `ScenarioOptions`, gathered in its first parameter.

    The scenario is the command's argument, or `--scenario` if the command's own argument is a `file`.
    """
    shared = inspect.signature(ScenarioOptions).parameters
    argument, *options = shared.values()
    _, *own = inspect.signature(command).parameters.values()
    if any(parameter.name == "file" for parameter in own):
        as_option = Option(
            "--scenario", "--base", help=f"The scenario that gives all else.  [default: {DEFAULT_SCENARIO}]"
        )
        argument = argument.replace(annotation=Annotated[str | None, as_option])

    @functools.wraps(command)
    def run(**values: Any) -> None:
        command(ScenarioOptions(**{name: values.pop(name) for name in shared}), **values)

    parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in (argument, *own, *options)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def key_and_text(option: str, assignment: str) -> tuple[str, str]:
    key, equals, text = assignment.partition("=")
    if not (key.strip() and equals and text.strip()):
        raise ValueError(
            f"{option} takes KEY=VALUE, with a key before the sign and a value after it, not {assignment!r}"
        )
    return key.strip(), text.strip()


def value_of(text: str) -> Any:
    """A TOML value; anything else is text that needs no quotes."""
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text
    return value if isinstance(value, int | float | str | list | dict) else text


def numbers(option: str, text: str, kind: type = int) -> list[Any]:
    try:
        return [kind(part) for part in text.split(",")]
    except ValueError:
        wanted = "whole numbers" if kind is int else "numbers"
        raise ValueError(f"{option} takes {wanted} separated by commas, not {text!r}") from None


def years(option: str, text: str | None) -> list[int] | None:
    if text is None:
        return None
    spans = [re.fullmatch(r"(\d{4})(?:-(\d{4}))?", part.strip()) for part in text.split(",")]
    ranges = [range(int(span[1]), int(span[2] or span[1]) + 1) if span else () for span in spans]
    if not all(ranges):
        raise ValueError(f"{option} takes years and rising ranges of years, as in 1980-1999,2003, not {text!r}")
    return [year for each in ranges for year in each]


def crew_counts(text: str) -> list[int | None]:
    parts = [part.strip().lower() for part in text.split(",")]
    if not all(part.isdecimal() or part in ("unlimited", "none") for part in parts):
        raise ValueError(f"--crews takes whole numbers or 'unlimited', separated by commas, not {text!r}")
    return [int(part) if part.isdecimal() else None for part in parts]


def varied_values(assignments: list[str]) -> dict[str, list[Any]]:
    varied: dict[str, list[Any]] = {}
    for key, text in (key_and_text("--vary", assignment) for assignment in assignments):
        if key in varied:
            raise ValueError(f"--vary gives {key} twice; list all its values once, as in {key}=A,B")
        values = value_of(f"[{text}]")
        varied[key] = values if isinstance(values, list) else [value_of(part.strip()) for part in text.split(",")]
    return varied
