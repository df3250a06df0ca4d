"""The `wind-om` command. Each subcommand is one thin file."""

import atexit
import gc
import inspect
import io
import sys
import warnings
from typing import Annotated

import typer

import wind_om_env
from baselines.cli.advise import advise
from baselines.cli.benchmark import benchmark
from baselines.cli.budget import budget
from baselines.cli.compare import compare
from baselines.cli.evaluate import evaluate
from baselines.cli.farm import farm
from baselines.cli.feedback import announce_compilation, outliving_its_reader, tell
from baselines.cli.fit import fit
from baselines.cli.init import init
from baselines.cli.paper import paper
from baselines.cli.site import site
from baselines.cli.sweep import sweep
from baselines.cli.train import train
from baselines.cli.worth import worth
from wind_om_env.errors import MissingExtraError, ScenarioWarning

BAD_INPUT = 2

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for command in (compare, evaluate, worth, train, paper, site, init, fit, advise, budget, farm, sweep, benchmark):
    summary, _, details = (inspect.getdoc(command) or "").partition("\n\n")
    app.command(help=summary, short_help=summary, epilog=details)(command)  # With no short_help, Click cuts the line.


def _print_version(asked: bool) -> None:
    if asked:
        print(f"wind-om {wind_om_env.__version__}")
        raise typer.Exit


@app.callback()
def _group(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Maintenance of a wind turbine: policies, exact scores and learned agents."""


def main(arguments: list[str] | None = None) -> None:
    atexit.register(gc.freeze)  # Or Python spends half a second at its exit, sorting out what Numba has built.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with outliving_its_reader(), warnings.catch_warnings(), announce_compilation():
            warnings.simplefilter("ignore", ScenarioWarning)  # The commands print these as notes.
            app(arguments, prog_name="wind-om")
    except (ValueError, OSError, MissingExtraError) as error:
        tell(f"wind-om: {error}")
        sys.exit(BAD_INPUT)
