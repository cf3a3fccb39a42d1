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
    ids = frozenset(entry.id for entry in entries)
    curated = curated_ids()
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
    """A folder of stored results. Each is an `Entry`: an instance with one algorithm's ratio on it.

    Read it with `entries`, `frame` and `get`, and add to it with `add_to_zoo` or `run_search`. Every call
    sees the files as they are now, so several processes can share a zoo. Files that hold one id count as one
    entry, with the strongest evidence and all the notes of any of them.

    Parameters
    ----------
    folder : str or path, optional
        The folder, which need not exist yet. Without one, the zoo is ./instance_zoo together with the
        read-only entries that come with the package.

    Examples
    --------
    The hardest graph of four vertices for RDO, among the entries that come with the package:

    >>> import hardsearch
    >>> hardsearch.Zoo().entries(algorithm="rdo", max_vertices=4)[0].result.fraction
    '5/8'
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
        """List the entries that can be read and that pass the filters, hardest first.

        The filters `graphs`, `max_degree`, `girth` and `where` look at the graphs themselves, whatever search
        they came from. A blueprint comes without its limit and its proof if it would fail them as it grows.

        Parameters
        ----------
        algorithm : str, optional
            Keep to this algorithm: a name, or "NAME@VERSION" for one version of your own.
        graphs : {"forest", "bipartite", "general"}, optional
            Keep to graphs of this kind. Here "general" means those that are not bipartite.
        method : {"exact", "sampled", "proved", "exhaustive"}, optional
            Keep to this kind of evidence. "exhaustive" means the minimum of a `sweep`.
        min_vertices, max_vertices : int, optional
            Keep to these sizes.
        sort : {"ratio", "vertices", "edges", "types", "algorithm", "id"}, default "ratio"
            What to sort by, lowest first. By ratio, entries that were found for a gap or a value come last.
        max_degree : int, optional
            Keep to graphs with no degree above this.
        girth : int, optional
            Keep to graphs with no cycle shorter than this.
        where : callable or str, optional
            Keep to graphs that pass this test of a networkx graph, or "FILE.py:NAME".
        records : bool, default False
            Of those that pass, keep only the ones that hold an algorithm's lowest bound. An entry that was
            found for a gap or a value holds none.
        versus : str, optional
            Keep to the entries that were found for their gap to this algorithm.

        Returns
        -------
        list of Entry
            Each has an `id`, an `instance` and a `result`.

        Examples
        --------
        >>> import hardsearch
        >>> for algorithm in ["mrg", "rdo"]:
        ...     added = hardsearch.add_to_zoo("paw", algorithm, zoo="my_zoo")
        >>> zoo = hardsearch.Zoo("my_zoo")
        >>> [(entry.result.algorithm, entry.result.fraction) for entry in zoo.entries()]
        [('rdo', '5/8'), ('mrg', '19/24')]
        >>> zoo.entries(graphs="bipartite")
        []
        """
        sizes = min_vertices, max_vertices
        filters = Filters(algorithm, graphs, method, *sizes, max_degree, girth, where, versus)
        chosen = filters.select(self.files.contents().entries.values(), sort)
        if not records:
            return chosen
        leading = {record.entry.id for record in filters.records_among(chosen)}
        return [entry for entry in chosen if entry.id in leading]

    def frame(self, **filters: Any) -> pd.DataFrame:
        """List the entries as a pandas frame.

        Parameters
        ----------
        **filters
            The keywords of `entries`, such as `algorithm="rdo"`.

        Returns
        -------
        pandas.DataFrame
            A row for each entry, with `id`, `algorithm`, `vertices`, `edges`, `ratio`, `stderr`,
            `upper_bound`, `limit`, `proved`, `origin` and more. `vertices`, `edges` and `optimum` are floats
            where one of them is too large for 64 bits.

        Examples
        --------
        >>> import hardsearch
        >>> entry = hardsearch.add_to_zoo("paw", zoo="my_zoo")[0].entry
        >>> zoo = hardsearch.Zoo("my_zoo")
        >>> zoo.frame(algorithm="rdo")[["algorithm", "vertices", "ratio"]]
          algorithm  vertices  ratio
        0       rdo         4  0.625
        """
        return to_frame(self.entries(**filters))

    @property
    def problems(self) -> list[str]:
        """What is wrong with the files that `entries` leaves out.

        Returns
        -------
        list of str
            A line for each file that cannot be read as an entry, or that contradicts itself or another.

        Examples
        --------
        >>> import hardsearch
        >>> entry = hardsearch.add_to_zoo("paw", zoo="my_zoo")[0].entry
        >>> zoo = hardsearch.Zoo("my_zoo")
        >>> zoo.problems
        []
        """
        return [str(error) for _, error in self.files.contents().problems]

    def get(self, prefix: str) -> Entry:
        """Look up an entry by its id. This also finds one that harder finds have displaced from the lists.

        Parameters
        ----------
        prefix : str
            The id, or a start of it that no other id has.

        Returns
        -------
        Entry
            The entry, with its `instance` and `result`.

        Raises
        ------
        InputError
            If no id starts so, or several do.

        Examples
        --------
        >>> import hardsearch
        >>> entry = hardsearch.add_to_zoo("paw", zoo="my_zoo")[0].entry
        >>> zoo = hardsearch.Zoo("my_zoo")
        >>> zoo.get(entry.id[:6]).result.fraction
        '5/8'
        """
        if (entry := self.find(prefix)) is None:
            raise InputError(f"no entry in {self.folder} has the id {prefix!r}; see `hardsearch zoo list`")
        return entry

    def find(self, prefix: str) -> Entry | None:
        """Look up an entry as `get` does, but without an error if there is none.

        Parameters
        ----------
        prefix : str
            The id, or a start of it that no other id has.

        Returns
        -------
        Entry or None
            None if no id starts so.

        Examples
        --------
        >>> import hardsearch
        >>> print(hardsearch.Zoo("my_zoo").find("abc123"))
        None
        """
        if not prefix:
            return None
        prefix = prefix.lower()
        listed = self.files.contents(prefix).find(prefix)
        return listed or Contents(self.files.retired.scan(prefix)).find(prefix)

    def rerun_line(self, entry: Entry) -> str:
        """Give the shell command that checks an entry of this zoo again.

        Parameters
        ----------
        entry : Entry
            The entry.

        Returns
        -------
        str
            The command, to be run in the current folder.

        Examples
        --------
        >>> import hardsearch
        >>> entry = hardsearch.add_to_zoo("paw", zoo="my_zoo")[0].entry
        >>> zoo = hardsearch.Zoo("my_zoo")
        >>> zoo.rerun_line(entry)
        'hardsearch rerun ... --zoo my_zoo'
        """
        return entry.rerun_line + (f" --zoo {shlex.quote(str(self.folder))}" if self._named else "")

    def check_writable(self) -> None:
        """Make the folder and check that it can be written, before time is spent on an evaluation.

        Raises
        ------
        InputError
            If nothing could be stored. The message says why.

        Examples
        --------
        >>> import hardsearch
        >>> zoo = hardsearch.Zoo("my_zoo")
        >>> zoo.check_writable()
        >>> zoo.folder.is_dir()
        True
        """
        with writing(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=self.folder, prefix=".", buffering=0) as probe:
                probe.write(b"\n")

    def own_files(self) -> dict[Path, Entry]:
        """Read the files in the zoo's own folder, without joining those that hold one id.

        Returns
        -------
        dict
            For the path of each file that can be read, the `Entry` as that file has it.

        Examples
        --------
        >>> import hardsearch
        >>> entry = hardsearch.add_to_zoo("paw", zoo="my_zoo")[0].entry
        >>> zoo = hardsearch.Zoo("my_zoo")
        >>> [path.name for path in zoo.own_files()] == [f"{entry.id}.json"]
        True
        """
        return {path: entry for path, entry in self.files.own.scan().items() if isinstance(entry, Entry)}

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Be the only process that writes to the zoo's folder, for the length of a `with` block.

        Blocks can be nested. A process that is killed while it holds the lock blocks nobody.

        Returns
        -------
        context manager
            It waits for the lock, and raises `InputError` if another process holds it for two minutes.

        Examples
        --------
        >>> import hardsearch
        >>> entry = hardsearch.add_to_zoo("paw", zoo="my_zoo")[0].entry
        >>> zoo = hardsearch.Zoo("my_zoo")
        >>> with zoo.locked():
        ...     zoo.save(entry)
        """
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
        """Make a change to the zoo while no other process can write to it.

        Parameters
        ----------
        change : callable
            A function without arguments. If the lock is lost while this process is paused, it is called
            again.

        Returns
        -------
        object
            What `change` returns.

        Examples
        --------
        >>> import hardsearch
        >>> entry = hardsearch.add_to_zoo("paw", zoo="my_zoo")[0].entry
        >>> zoo = hardsearch.Zoo("my_zoo")
        >>> zoo.changed_by(lambda: zoo.save(entry))
        """
        for _ in range(0 if is_ours(self.folder / LOCK) else RETRIES):
            with suppress(LockLostError), self.locked():
                return change()
        with self.locked():
            return change()

    def save(self, entry: Entry) -> None:
        """Write an entry as it is, with no evaluation and no comparison. `add_to_zoo` does those.

        Parameters
        ----------
        entry : Entry
            The entry to write.

        Examples
        --------
        >>> import hardsearch
        >>> entry = hardsearch.add_to_zoo("paw", zoo="my_zoo")[0].entry
        >>> other = hardsearch.Zoo("other_zoo")
        >>> other.save(entry)
        >>> len(other.entries())
        1
        """
        self.files.own.scan(entry.id)
        self.changed_by(lambda: self.files.own.write(entry))

    def retire(self, entry: Entry) -> None:
        """Store an entry where `get` finds it and `entries` does not, since its id may have been noted down.

        It goes to the folder .retired inside the zoo. Any file of it in the zoo itself stays; see `evict`.

        Parameters
        ----------
        entry : Entry
            The entry to store.

        Examples
        --------
        >>> import hardsearch
        >>> entry = hardsearch.add_to_zoo("paw", zoo="my_zoo")[0].entry
        >>> other = hardsearch.Zoo("other_zoo")
        >>> other.retire(entry)
        >>> other.entries(), other.get(entry.id).result.fraction
        ([], '5/8')
        """

        def merge() -> None:
            earlier = Contents(self.files.retired.copies(entry.id)).entries.values()
            self.files.retired.write(combined([entry, *earlier]))

        self.changed_by(merge)

    def evict(self, entry: Entry) -> None:
        """Take an entry off the lists: `retire` it and remove its files, unless one is marked as `kept`.

        Parameters
        ----------
        entry : Entry
            The entry to remove.

        Examples
        --------
        What `add_to_zoo` stores is kept, so it stays:

        >>> import hardsearch
        >>> entry = hardsearch.add_to_zoo("paw", zoo="my_zoo")[0].entry
        >>> zoo = hardsearch.Zoo("my_zoo")
        >>> zoo.evict(entry)
        >>> len(zoo.entries())
        1
        """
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
