"""A folder of entries, and the curated ones that ship with the package.

Files are written beside their place and renamed, under a lock on the folder, so searches can share a zoo and
a crash or a full disk damages nothing.
"""

from __future__ import annotations

import os
import re
import shlex
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from hardsearch.errors import InputError
from hardsearch.files import LockLostError, delete, writing
from hardsearch.locking import BusyError, is_ours, sole_writer
from hardsearch.zoo.classes import Where
from hardsearch.zoo.contents import Contents
from hardsearch.zoo.entry import ID_LENGTH, Entry
from hardsearch.zoo.filters import Filters
from hardsearch.zoo.folder import EntryFolder
from hardsearch.zoo.listing import to_frame
from hardsearch.zoo.merging import combined

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")

DEFAULT_FOLDER = Path("instance_zoo")
INDEX = "index"  # the folder, in a zoo, of what `zoo index` writes beside the README
CURATED_IDS = f"{INDEX}/curated.txt"
RETIRED, LOCK = ".retired", ".lock"
LOCK_SECONDS = 120
RETRIES = 5


def curated_folder() -> Path:
    """The curated zoo: inside an installed package, or beside the package in a checkout."""
    here = Path(__file__).resolve().parent
    return here / "curated" if (here / "curated").is_dir() else here.parents[1] / DEFAULT_FOLDER


def curated_ids() -> frozenset[str]:
    """The ids of the entries that ship. In a checkout, the user's finds share their folder."""
    try:
        return frozenset((curated_folder() / CURATED_IDS).read_text("ascii", "replace").split())
    except OSError:
        return frozenset()


def is_in_zoo(file: Path) -> bool:
    """Whether a file is named as a zoo names an entry, or is in a folder that has been used as a zoo."""
    folder = file.parent
    marked = folder.name == RETIRED or any((folder / mark).exists() for mark in (LOCK, CURATED_IDS))
    return marked or bool(re.fullmatch(rf"[0-9a-f]{{{ID_LENGTH}}}(-[0-9]+)?\.json", file.name))


def finds_among(entries: Iterable[Entry]) -> frozenset[str]:
    """The ids of the user's own entries, where there are curated ones to tell them from."""
    ids, curated = frozenset(entry.id for entry in entries), curated_ids()
    return ids - curated if ids & curated else frozenset()


class ZooFiles:
    """The folders behind a zoo: its `own`, the one of its `retired` entries, and perhaps the curated one."""

    def __init__(self, folder: Path, with_curated: bool) -> None:
        self.own, self.retired = EntryFolder(folder), EntryFolder(folder / RETIRED)
        self._curated = EntryFolder(curated_folder()) if with_curated else None

    def contents(self, prefix: str = "") -> Contents:
        """The listed entries. Given the `prefix` of an id, it may leave out those with another."""
        curated = other.scan(prefix) if (other := self._curated_apart()) else {}
        return Contents(self.own.scan(prefix) | curated, curated)

    def current(self, id: str) -> Contents:
        """What the files of one id hold now, without listing the folders again."""
        curated = other.copies(id) if (other := self._curated_apart()) else {}
        return Contents(self.own.copies(id) | curated, curated)

    def _curated_apart(self) -> EntryFolder | None:
        """In a clone, the curated zoo is the user's own folder."""
        apart = self._curated and self._curated.path.resolve() != self.own.path.resolve()
        return self._curated if apart else None


class Zoo:
    """The entries in `folder` or, without one, those in ./instance_zoo and in the read-only curated zoo.

    Every call sees the files as they are now, so several processes can share a zoo. Files that hold one id
    count as one entry, with the strongest evidence and all the notes of any of them.
    """

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = DEFAULT_FOLDER if folder is None else Path(folder)
        self._named = folder is not None
        self.files = ZooFiles(self.folder, with_curated=not self._named)

    def __repr__(self) -> str:
        return f"Zoo({str(self.folder)!r})" if self._named else "Zoo()"

    def entries(
        self,
        *,
        algorithm: str | None = None,
        graphs: str | None = None,
        method: str | None = None,
        min_vertices: int | None = None,
        max_vertices: int | None = None,
        sort: str = "ratio",
        max_degree: int | None = None,
        girth: int | None = None,
        where: Where = None,
        records: bool = False,
        versus: str | None = None,
    ) -> list[Entry]:
        """The readable entries, hardest first.

        `graphs` is "forest", "bipartite", or "general" for those that are not bipartite.
        The filters of class look at the graphs themselves, whatever search they came from. An entry comes
        without its limit and proof if its graphs leave the class as they grow.
        `algorithm` is a name, or `NAME@VERSION` for one version of the user's own.
        With `records`, just those that hold an algorithm's lowest bound among them. Entries that were sought
        for a gap or a value hold none, and come last. `versus` keeps to the gaps to that algorithm.
        """
        sizes = min_vertices, max_vertices
        filters = Filters(algorithm, graphs, method, *sizes, max_degree, girth, where, versus)
        chosen = filters.select(self.files.contents().entries.values(), sort)
        if not records:
            return chosen
        leading = {record.entry.id for record in filters.records_among(chosen)}
        return [entry for entry in chosen if entry.id in leading]

    def frame(self, **filters: Any) -> pd.DataFrame:
        """The entries as a pandas frame, a row for each. It takes the keywords of `entries`.

        `vertices`, `edges` and `optimum` are floats where one of them is too large for 64 bits.
        """
        return to_frame(self.entries(**filters))

    @property
    def problems(self) -> list[str]:
        """A line for each file that cannot be read as an entry, or that contradicts itself or another."""
        return [str(error) for _, error in self.files.contents().problems]

    def get(self, prefix: str) -> Entry:
        """The entry whose id starts with `prefix`."""
        if (entry := self.find(prefix)) is None:
            raise InputError(f"no entry in {self.folder} has the id {prefix!r}; see `hardsearch zoo list`")
        return entry

    def find(self, prefix: str) -> Entry | None:
        """As `get`, but None where no id starts so."""
        if not prefix:
            return None
        prefix = prefix.lower()
        listed = self.files.contents(prefix).find(prefix)
        return listed or Contents(self.files.retired.scan(prefix)).find(prefix)

    def rerun_line(self, entry: Entry) -> str:
        """The command that reruns an entry of this zoo from the current folder."""
        return entry.rerun_line + (f" --zoo {shlex.quote(str(self.folder))}" if self._named else "")

    def check_writable(self) -> None:
        """Make the folder, or say why nothing could be stored, before time is spent on an evaluation."""
        with writing(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=self.folder, prefix=".", buffering=0) as probe:
                probe.write(b"\n")

    def own_files(self) -> dict[Path, Entry]:
        """The entries in the zoo's own folder, by file, each as that file has it."""
        return {path: entry for path, entry in self.files.own.scan().items() if isinstance(entry, Entry)}

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Be the only writer of the zoo's folder. A killed holder blocks nobody. It can be nested."""
        with ExitStack() as stack:
            with writing(self.folder):
                try:
                    if not is_ours(self.folder / LOCK):
                        stack.enter_context(sole_writer(self.folder / LOCK, LOCK_SECONDS, _warn))
                except BusyError as busy:
                    raise InputError(
                        f"another process{busy.which} has locked {self.folder} for {LOCK_SECONDS} s"
                    ) from None
            yield

    def changed_by(self, change: Callable[[], T]) -> T:
        """Make a change under the lock. If that is lost during a pause, the change is made again."""
        for _ in range(0 if is_ours(self.folder / LOCK) else RETRIES):
            with suppress(LockLostError), self.locked():
                return change()
        with self.locked():
            return change()

    def save(self, entry: Entry) -> None:
        """Write an entry as it is, with no evaluation and no comparison. `add_to_zoo` does those."""
        self.files.own.scan(entry.id)
        self.changed_by(lambda: self.files.own.write(entry))

    def retire(self, entry: Entry) -> None:
        """Keep an entry out of the lists but findable, since its id may have been noted down."""

        def merge() -> None:
            earlier = Contents(self.files.retired.copies(entry.id)).entries.values()
            self.files.retired.write(combined([entry, *earlier]))

        self.changed_by(merge)

    def evict(self, entry: Entry) -> None:
        """Retire an entry and remove its files, unless one of them is marked as kept."""
        self.changed_by(lambda: self._evict(entry))

    def _evict(self, entry: Entry) -> None:
        copies = {p: e for p, e in self.own_files().items() if e.id == entry.id and not e.contradictions}
        if not copies or any(copy.kept for copy in copies.values()):
            return
        self.retire(combined(list(copies.values())))
        for path in copies:
            delete(path)


def _warn(line: str) -> None:
    warnings.warn(line, stacklevel=2)


def as_zoo(zoo: Zoo | str | os.PathLike[str] | None) -> Zoo:
    return zoo if isinstance(zoo, Zoo) else Zoo(zoo)
