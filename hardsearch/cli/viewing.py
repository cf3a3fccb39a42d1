"""`zoo browse`."""

from pathlib import Path
from typing import Annotated

import typer

import hardsearch
from hardsearch.cli.common import JsonOption, ZooOption, note, print_json, say
from hardsearch.zoo.store import Zoo

OutOption = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write the site here, and do not open it.")
]


def register(zoo_app: typer.Typer) -> None:
    zoo_app.command()(browse)


def browse(out: OutOption = None, zoo: ZooOption = None, json: JsonOption = False) -> None:
    """Build a static site of the zoo and open it in the browser."""
    store = Zoo(zoo)
    note(*(f"warning: {problem}" for problem in store.problems))
    index = hardsearch.browse(zoo=store, out=out, progress=_report)
    if json:
        print_json({"index": index, "entries": len(store.entries()), "problems": store.problems})
    else:
        say(str(index))


def _report(done: int, total: int) -> None:
    if done % 10 == 0 or done == total:
        note(f"drew {done} of {total} entries")
