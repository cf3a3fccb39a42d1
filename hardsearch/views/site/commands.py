"""The commands that an entry's page offers: only those that work on it, with a warning on any slow one."""

import os
import shlex
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from hardsearch.algorithms import Algorithm
from hardsearch.instances import Blueprint
from hardsearch.instances.caps import MAX_EDGES, MAX_VERTICES
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.store import DEFAULT_FOLDER, Zoo, curated_folder, curated_ids

SLOW_SECONDS = 15  # of a stored result, which may have had more cores than its rerun
MANY_VERTICES = 200_000
MANY_EDGES = 1_000_000
MANY_TYPES = 100
MINUTES = "This may take minutes."


class Command(NamedTuple):
    """`words` follow `hardsearch`. Each of the `code_flags` then takes a file of the user's."""

    name: str
    purpose: str
    words: str
    warning: str | None = None
    code_flags: Sequence[str] = ()


class ZooFlags:
    """The `--zoo` with which a command finds an entry, from the folder in which the site is built.

    A site gets published, so it has no absolute path, and does not name a zoo that is outside that folder.
    It needs neither: an entry's folder in the site holds the entry's file, and so is a zoo itself.
    """

    def __init__(self, zoo: Zoo, site: Path) -> None:
        here, folder = Path.cwd().resolve(), zoo.folder.resolve()
        self._site = Path(os.path.relpath(site.resolve(), here))
        is_default = folder == DEFAULT_FOLDER.resolve()
        self._shipped = curated_ids() if is_default or folder == curated_folder().resolve() else frozenset()
        self._flag = "" if is_default else _flag(Path(os.path.relpath(folder, here)))
        self._is_near = folder.is_relative_to(here) or not zoo.folder.is_absolute()

    def of(self, entry: Entry) -> str | None:
        """The flag by which a command finds the entry's zoo. None for a curated entry, which is found from
        anywhere.
        """
        if entry.id in self._shipped:
            return None
        return (
            self._flag
            if self._is_near and self._flag.isprintable()
            else _flag(self._site / "entries" / entry.id)
        )

    def to_fill(self) -> str:
        """The zoo's flag for the commands that add to it, which only the page of an empty zoo shows."""
        return self._flag


def _flag(folder: Path) -> str:
    return f" --zoo {shlex.quote(str(folder))}"


def commands_for(entry: Entry, algorithm: Algorithm | None, downloads: Collection[str]) -> dict[str, Command]:
    """The commands that an entry's page offers, by name.

    `algorithm` is the entry's if it is built in, and `downloads` are the formats on the page.
    """
    runnable = algorithm is not None or not entry.built_in  # a file may hold a g that is not valid
    commands = [
        *(_with_the_algorithm(entry, algorithm) if runnable else ()),
        *_on_the_instance(entry, downloads),
    ]
    if runnable and isinstance(entry.instance, Blueprint):
        purpose = "Write it as a family in Python, which builds it at any size."
        commands.append(Command("family", purpose, f"zoo export {entry.id} --format family --out family.py"))
    return {command.name: command for command in commands}


def _with_the_algorithm(entry: Entry, algorithm: Algorithm | None) -> Iterator[Command]:
    from hardsearch.analysis.explain import can_explain

    result, id, own = entry.result, entry.id, entry.code_flags
    proving = MINUTES if entry.proved and (entry.types or 0) > MANY_TYPES else None
    again = proving
    if result.seconds >= SLOW_SECONDS:
        again = f"It took {result.seconds:,.0f} seconds when it was stored, and may take minutes."
    purpose = {
        "exact": "Compute the exact ratio again.",
        "sampled": "Draw the same samples again, and compare them to the last bit.",
        "limit": "Compute the limit again.",
    }[result.method]
    purpose += f" Check the {entry.sought.word} too." if entry.sought else ""
    yield Command(
        "rerun", purpose + " Rebuild and check the proof." * bool(entry.proved), f"rerun {id}", again, own
    )
    if result.method == "sampled":
        words = f"rerun {id} --seed {2 if result.seed == 1 else 1}"
        yield Command("resample", "Test the ratio on fresh samples.", words, again, own)
    if entry.proved:
        purpose = "Write the proof as a script, which checks itself in plain Python."
        yield Command("prove", purpose, f"prove {id} --out proof.py", proving, own)
    if can_explain(entry.instance, algorithm, result.seconds):
        purpose = "See where the algorithm loses, step by step."
        yield Command("explain", purpose, f"explain {id}", None, ["--algorithm"] * (not entry.built_in))


def _on_the_instance(entry: Entry, downloads: Collection[str]) -> Iterator[Command]:
    instance, id = entry.instance, entry.id
    yield Command("show", "Print the entry.", f"zoo show {id}")
    if instance.vertices > MAX_VERTICES:
        return
    slow = MINUTES if instance.vertices > MANY_VERTICES or instance.edges > MANY_EDGES else None
    yield Command("compare", "Run every algorithm on it.", f"eval {id} --algorithm all", slow)
    if "prefs" not in downloads and instance.edges <= MAX_EDGES:
        purpose = "List each vertex's neighbours. The formats edgelist and graphml hold weights too."
        large = (
            f"It lists {instance.edges:,} edges, and may take minutes."
            if instance.edges > MANY_EDGES
            else None
        )
        yield Command("list", purpose, f"zoo export {id} --format prefs --out {id}.prefs", large)
