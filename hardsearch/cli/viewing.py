"""`zoo browse` and `zoo index`."""

from pathlib import Path
from typing import Annotated

import typer

import hardsearch
from hardsearch.cli.common import JsonOption, ZooOption, note, print_json, say
from hardsearch.cli.progress import working
from hardsearch.zoo.store import Zoo

OutOption = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write the site here, and do not open it.")
]


def register(zoo_app: typer.Typer) -> None:
    zoo_app.command()(browse)
    zoo_app.command()(index)


def browse(out: OutOption = None, zoo: ZooOption = None, json: JsonOption = False) -> None:
    """Build a static site of the zoo and open it in the browser."""
    store = Zoo(zoo)
    note(*(f"warning: {problem}" for problem in store.problems))
    with working("drawing the charts") as reach:
        index = hardsearch.browse(zoo=store, out=out, progress=lambda *counts: reach(_done(*counts)))
    if not store.entries():
        note(f"{store.folder} has no entries, so the site has only the published bounds")
    if json:
        print_json({"index": index, "entries": len(store.entries()), "problems": store.problems})
    else:
        say(str(index))


def index(zoo: ZooOption = None, json: JsonOption = False) -> None:
    """Write a README of the kept entries into the zoo's folder, with the records and a few drawings."""
    from hardsearch.views.index import README, write_index

    store = Zoo(zoo)
    with working("measuring the entries") as reach:
        listed = write_index(store, lambda *counts: reach(_done(*counts)))
    if left_out := sorted({entry.id for entry in store.own_files().values() if not entry.kept}):
        note(f"left out, as they are not kept: {' '.join(left_out)}; `hardsearch zoo add ID` keeps one")
    if json:
        print_json({"index": store.folder / README, "entries": len(listed), "left_out": left_out})
    else:
        say(f"{store.folder / README} lists {len(listed):,} entries")


def _done(done: int, total: int) -> str:
    return f"{done:,} of {total:,} entries are done"
