"""The table of commands, and the one place where errors become a line and an exit status."""

import io
import sys
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any

import typer

import hardsearch
from hardsearch.cli import (
    analysing,
    archiving,
    catalogue,
    evaluating,
    inspecting,
    merging,
    proving,
    scanning,
    searching,
    sweeping,
    tuning,
    viewing,
)
from hardsearch.cli.common import note
from hardsearch.cli.help import Commands, Program
from hardsearch.cli.mixups import usage_text
from hardsearch.cli.repeats import refuse_repeats
from hardsearch.cli.streams import discard
from hardsearch.errors import CheckError, HardsearchError
from hardsearch.time_limit import limited

BROKEN_PIPE = 141

app = Commands(
    """Find the graphs on which randomized greedy matching does worst.

    An instance is a graph with its preferences, weights or whatever else an algorithm reads. The algorithm's
    ratio on it is the expected size or weight of its matching over the maximum. Hard instances are saved as
    entries of the zoo, which is a folder. "The paper" is Tang, Wu and Zhang (STOC 2020).
    """,
    Program,
)
zoo_app = Commands(
    """List, browse, add, export and merge saved instances.

    The zoo is a folder of entries. Each entry has an id, and holds an instance, one algorithm's ratio on it
    and its origin. Your entries are in ./instance_zoo, and are shown together with the curated entries that
    come with hardsearch. `hardsearch rerun ID` checks an entry.
    """
)

evaluating.register(app)
scanning.register(app)
searching.register(app)
tuning.register(app)
inspecting.register(app)
sweeping.register(app)
proving.register(app)
archiving.register(app, zoo_app)
merging.register(zoo_app)
catalogue.register(app)
analysing.register(app)
viewing.register(zoo_app)
app.add_typer(zoo_app, name="zoo")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"hardsearch {hardsearch.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Options that stand before the command."""


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status: 0 done, 1 a check failed, 2 bad input or usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _invoke(list(arguments) or ["--help"])
        sys.stdout.flush()
    except BrokenPipeError:
        _drop_output()
        return BROKEN_PIPE
    except typer.TyperException as error:
        return _fail(usage_text(error), 2)
    except HardsearchError as error:
        return _fail(str(error), 1 if isinstance(error, CheckError) else 2)
    except MemoryError:
        return _fail("out of memory", 2)
    except OSError as error:
        _drop_output()
        return _fail(": ".join(map(str, filter(None, [error.filename, error.strerror or error]))), 2)
    return status


@cache
def _command() -> Any:
    return typer.main.get_command(app)


def _invoke(arguments: list[str]) -> int:
    command = _command()
    refuse_repeats(command, arguments)
    try:
        with (
            command.make_context("hardsearch", arguments) as context,
            warnings.catch_warnings(),
            limited(say=note),
        ):
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            command.invoke(context)
    except typer.Exit as stop:
        return stop.exit_code
    return 0


def _fail(message: str, status: int) -> int:
    note(f"error: {' '.join(message.splitlines())}")
    return status


def _drop_output() -> None:
    """Where standard output is what failed, keep Python from failing on it again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        discard(sys.stdout)
