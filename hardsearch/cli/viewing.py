"""`zoo browse` and `zoo index`."""

from pathlib import Path
from typing import Annotated

import typer

import hardsearch
from hardsearch.cli.common import JsonOption, ZooOption, note, print_json, say
from hardsearch.cli.progress import working
from hardsearch.zoo.store import Zoo

OutOption = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Write the site into this folder, and do not open it."),
]


def register(zoo_app: typer.Typer) -> None:
    zoo_app.command()(browse)
    zoo_app.command()(index)


def browse(out: OutOption = None, zoo: ZooOption = None, json: JsonOption = False) -> None:
    """Build a web site of the zoo, and open it in the browser.

    The site has a page with a drawing for each entry, and needs no server. Without flags it shows your
    entries and the curated ones.

    Examples:
        # Open the site of the zoo in the folder `mine`
        hardsearch zoo browse --zoo mine
        # Only write it, to send it to a co-author
        hardsearch zoo browse --zoo mine --out site
    """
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
    """Write a README.md of the entries into the zoo's folder.

    It has the records, a few drawings, and every kept entry. Entries from `zoo add` and `sweep` are kept, and
    those from a search are not until you add them. A README that you wrote is never replaced.

    Examples:
        # Write mine/README.md
        hardsearch zoo index --zoo mine
    """
    from hardsearch.views.index import README, write_index

    store = Zoo(zoo)
    with working("measuring the entries") as reach:
        listed = write_index(store, lambda *counts: reach(_done(*counts)))
    if left_out := sorted({entry.id for entry in store.own_files().values() if not entry.kept}):
        note(
            f"left out, as only kept entries are listed: {' '.join(left_out)}; "
            "`hardsearch zoo add ID` marks an entry as kept"
        )
    if json:
        print_json({"index": store.folder / README, "entries": len(listed), "left_out": left_out})
    else:
        say(f"{store.folder / README} lists {len(listed):,} entries")


def _done(done: int, total: int) -> str:
    return f"{done:,} of {total:,} entries are done"
