"""The command `zoo merge`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from hardsearch.api.archiving import merge_into_zoo
from hardsearch.cli.common import JsonOption, ThreadsOption, ZooOption, note, print_json, say
from hardsearch.cli.progress import working
from hardsearch.errors import CheckError, InputError
from hardsearch.zoo.store import Zoo


def register(zoo_app: typer.Typer) -> None:
    zoo_app.command()(merge)


def merge(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="FOLDER_OR_FILE...", help="The folders of other zoos, or files of single entries."
        ),
    ],
    algorithm: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE.py:NAME",
            help="An algorithm that is not built in, with which to check its entries. Repeatable.",
        ),
    ] = None,
    minimise: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE.py:NAME",
            help="A function that was minimised, with which to check its entries. Repeatable.",
        ),
    ] = None,
    unchecked: Annotated[
        bool,
        typer.Option(
            "--unchecked", help="Take entries on trust if the code that is needed to check them is not given."
        ),
    ] = False,
    threads: ThreadsOption = None,
    zoo: ZooOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check a co-author's entries, and add them to your zoo.

    Each entry that brings a new figure is rerun first, and is left out if it disagrees. Where both zoos have
    an entry, yours gets the stronger evidence and all the notes. The other zoo is only read.

    Examples:
        # Take in the entries of the folder their_zoo
        hardsearch zoo merge their_zoo
    """
    store = Zoo(zoo)
    with working("merging") as reach:
        merged = merge_into_zoo(
            *paths,
            algorithms=algorithm or (),
            functions=minimise or (),
            unchecked=unchecked,
            threads=threads,
            zoo=store,
            progress=reach,
        )
    counts = Counter(one.outcome for one in merged)
    left_out = sum(one.entry is None for one in merged)
    if as_json:
        print_json([one.to_dict() for one in merged])
    else:
        for one in merged:
            if one.outcome != "known" or one.detail:
                name = one.entry.id if one.entry else one.file
                say(f"{name}: {one.outcome}" + (f": {one.detail}" if one.detail else ""))
        say(
            f"{store.folder}: {counts['added']:,} added, {counts['improved']:,} improved, "
            f"{counts['known']:,} already known, {left_out:,} left out"
        )
    if any(one.entry and one.entry.exhaustive and one.outcome != "known" for one in merged):
        note(
            "some entries claim to be the hardest of a sweep, and that claim is not checked; "
            "`hardsearch rerun ID` prints the command that repeats the sweep"
        )
    if counts["needs its algorithm"]:
        note(
            "some entries need code that is not built in: give it as --algorithm FILE.py:NAME or "
            "--minimise FILE.py:NAME to check them, or give --unchecked to take them on trust"
        )
    if left_out:
        error = CheckError if counts["disagrees"] else InputError
        raise error(f"{left_out:,} of the {len(merged):,} files could not be taken in; the others were")
