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
        list[Path], typer.Argument(metavar="FOLDER_OR_FILE...", help="Other zoos, or files of entries.")
    ],
    algorithm: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE.py:NAME", help="An own algorithm, to check its entries with. Repeatable."),
    ] = None,
    minimise: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE.py:NAME", help="A function that entries have minimised. Repeatable."),
    ] = None,
    unchecked: Annotated[
        bool,
        typer.Option("--unchecked", help="Take entries of own algorithms that are not given, unchecked."),
    ] = False,
    threads: ThreadsOption = None,
    zoo: ZooOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take in a co-author's entries: check each, and keep the better evidence and all notes."""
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
            "that an entry is the minimum of a sweep is not checked; `hardsearch rerun ID` prints that sweep"
        )
    if counts["needs its algorithm"]:
        note(
            "to check entries of an own algorithm, give --algorithm FILE.py:NAME, and of a function, "
            "--minimise FILE.py:NAME; or else give --unchecked"
        )
    if left_out:
        error = CheckError if counts["disagrees"] else InputError
        raise error(f"{left_out:,} of the {len(merged):,} files could not be taken in; the others were")
