"""A folder of entries, and the curated ones that ship with the package.

Files are written beside their place and renamed, under a lock on the folder, so searches can share a zoo and
a crash or a full disk damages nothing.
"""

from __future__ import annotations

import os
import shlex
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from hardsearch.errors import InputError
from hardsearch.files import write_atomically, writing
from hardsearch.zoo.classes import Where, graph_class, with_test
from hardsearch.zoo.entry import Entry, read_entry
from hardsearch.zoo.listing import select, to_frame

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_FOLDER = Path("instance_zoo")
INDEX = "index"  # the folder, in a zoo, of what `zoo index` writes beside the README
CURATED_IDS = f"{INDEX}/curated.txt"
RETIRED = ".retired"
LOCK_SECONDS = 120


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


def finds_among(entries: Iterable[Entry]) -> frozenset[str]:
    """The ids of the user's own entries, where there are curated ones to tell them from."""
    ids, curated = frozenset(entry.id for entry in entries), curated_ids()
    return ids - curated if ids & curated else frozenset()


class Zoo:
    """The entries in `folder` or, without one, those in ./instance_zoo and in the read-only curated zoo.

    Every call sees the files as they are now, so several processes can share a zoo.
    """

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = DEFAULT_FOLDER if folder is None else Path(folder)
        self._named = folder is not None
        self._read: dict[Path, tuple[tuple[int, ...], Entry | InputError]] = {}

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
    ) -> list[Entry]:
        """The readable entries, hardest first.

        `graphs` is "forest", "bipartite", or "general" for those that are not bipartite.
        The filters of class look at the graphs themselves, whatever search they came from. An entry comes
        without its limit and proof if its graphs leave the class as they grow.
        `algorithm` is a name, or `NAME@VERSION` for one version of the user's own.
        """
        within = with_test(graph_class(graphs or "general", max_degree, girth), where)
        by_id = {entry.id: entry for entry in self._files().values() if isinstance(entry, Entry)}
        chosen = select(by_id.values(), algorithm, method, min_vertices, max_vertices, sort)
        members = (
            e.seen_from(within)
            for e in chosen
            if not (graphs == "general" and e.result.bipartite) and within.has(e.instance)
        )
        return [entry for entry in members if entry and (method != "proved" or entry.proved)]

    def frame(self) -> pd.DataFrame:
        """The entries as a pandas frame, a row for each."""
        return to_frame(self.entries())

    @property
    def problems(self) -> list[str]:
        """A line for each file that cannot be read as an entry."""
        return [str(error) for error in self._files().values() if isinstance(error, InputError)]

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
        return self._find(prefix, self._files(prefix)) or self._find(
            prefix, dict(self._scan(self.folder / RETIRED, prefix))
        )

    def _find(self, prefix: str, files: dict[Path, Entry | InputError]) -> Entry | None:
        found = {e.id: e for e in files.values() if isinstance(e, Entry) and e.id.startswith(prefix)}
        damaged = {
            p.stem: e for p, e in files.items() if isinstance(e, InputError) and p.stem.startswith(prefix)
        }
        if len(ids := sorted(found.keys() | damaged.keys())) > 1:
            raise InputError(
                f"the id {prefix!r} is ambiguous: {', '.join(ids[:8])}{', ...' if len(ids) > 8 else ''}"
            )
        if damaged and not found:
            raise damaged[ids[0]]
        return found[ids[0]] if ids else None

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
        """The entries that admission may change, by file."""
        return {path: entry for path, entry in self._scan(self.folder) if isinstance(entry, Entry)}

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system frees this lock when its holder dies, so a killed search blocks nobody."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.folder / ".lock", timeout=LOCK_SECONDS)
        with writing(self.folder):
            try:
                lock.acquire()
            except Timeout as error:
                raise InputError(f"another process has locked {self.folder} for {LOCK_SECONDS} s") from error
        try:
            yield
        finally:
            lock.release()

    def save(self, entry: Entry) -> None:
        usual = self.folder / f"{entry.id}.json"
        paths = [path for path, stored in self.own_files().items() if stored.id == entry.id]
        if not paths and usual.exists():  # it may be edited, or of a newer format: not ours to overwrite
            usual = next(
                path
                for number in range(2, 1 << 30)
                if not (path := usual.with_stem(f"{entry.id}-{number}")).exists()
            )
        for path in paths or [usual]:
            write_atomically(path, entry.to_json())

    def retire(self, entry: Entry) -> None:
        """Keep an entry out of the lists but findable, since its id may have been noted down."""
        write_atomically(self.folder / RETIRED / f"{entry.id}.json", entry.to_json())

    def evict(self, entry: Entry) -> None:
        for path, stored in self.own_files().items():
            if stored.id == entry.id and not stored.kept:
                self.retire(stored)
                with writing(path):
                    path.unlink(missing_ok=True)

    def _files(self, prefix: str = "") -> dict[Path, Entry | InputError]:
        """What each file holds. The zoo's own come last, so that they stand in for curated ones."""
        curated = curated_folder()
        alone = self._named or curated.resolve() == self.folder.resolve()
        return dict([*([] if alone else self._scan(curated, prefix)), *self._scan(self.folder, prefix)])

    def _scan(self, folder: Path, prefix: str = "") -> Iterator[tuple[Path, Entry | InputError]]:
        """Given the `prefix` of an id, it passes over the files that cannot have one such."""
        try:
            paths = sorted(p for p in folder.iterdir() if p.suffix == ".json" and not p.name.startswith("."))
        except FileNotFoundError:
            return
        except OSError as error:
            raise InputError(f"cannot read the zoo {folder}: {error.strerror or error}") from error
        for path in paths:
            if not (path.stem.startswith(prefix) or path in self._read or _may_spell(path, prefix)):
                continue
            content = self._load(path)
            if isinstance(content, Entry) or os.path.lexists(path):  # else another process just evicted it
                yield path, content

    def _load(self, path: Path) -> Entry | InputError:
        try:
            status = path.stat()
        except OSError as error:
            return InputError(f"cannot read {path}: {error.strerror or error}")
        if not path.is_file():
            return InputError(f"{path} is not a file")
        version = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        if path not in self._read or self._read[path][0] != version:
            try:
                self._read[path] = version, read_entry(path)
            except InputError as error:
                self._read[path] = version, error
        return self._read[path][1]


def _may_spell(path: Path, prefix: str) -> bool:
    """Whether a JSON file may have a string that starts so, if need be by escapes or in UTF-16."""
    try:
        data = path.read_bytes() if path.is_file() else b""
    except OSError:
        return False
    return any(sign in data for sign in (f'"{prefix}'.encode(errors="replace"), b"\\u00", b"\0"))


def as_zoo(zoo: Zoo | str | os.PathLike[str] | None) -> Zoo:
    return zoo if isinstance(zoo, Zoo) else Zoo(zoo)
