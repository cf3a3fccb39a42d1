"""One folder of entries' files: which file holds what, and where an entry is written.

A file may have any name, and several may hold one id. Only one of them is ever rewritten, and never one that
is damaged, contradicts itself or is read-only.
"""

import os
from collections import defaultdict
from itertools import chain, count
from pathlib import Path

from hardsearch.errors import InputError
from hardsearch.files import drop_drafts, is_read_only, write_atomically
from hardsearch.zoo.entry import Entry, read_entry

Files = dict[Path, Entry | InputError]


class EntryFolder:
    """A folder of entries' files. A file is parsed again only when it has changed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._parsed: dict[Path, tuple[tuple[int, ...], Entry | InputError]] = {}
        self._seen_in: defaultdict[str, set[Path]] = defaultdict(set)  # by id
        self._tidied = False

    def scan(self, prefix: str = "") -> Files:
        """What each file holds now. Given the `prefix` of an id, it may pass over files without one such."""
        try:
            paths = [p for p in self.path.iterdir() if p.suffix == ".json" and not p.name.startswith(".")]
        except FileNotFoundError:
            return {}
        except OSError as error:
            raise InputError(f"cannot read the zoo {self.path}: {error.strerror or error}") from error
        return self._load_all(
            [p for p in paths if p.stem.startswith(prefix) or p in self._parsed or _may_spell(p, prefix)]
        )

    def copies(self, id: str) -> dict[Path, Entry]:
        """The files that hold this id now, of ID.json and those that held it when they were last read.

        It does not list the folder, so its time does not grow with the zoo.
        """
        files = self._load_all([*{self.path / f"{id}.json", *self._seen_in.get(id, ())}])
        return {path: held for path, held in files.items() if isinstance(held, Entry) and held.id == id}

    def write(self, entry: Entry) -> None:
        """Write over the first of its `copies` that may be rewritten, or else under a new name."""
        copies = self.copies(entry.id).items()
        ours = (path for path, held in copies if not held.contradictions and not is_read_only(path))
        names = chain([entry.id], (f"{entry.id}-{number}" for number in count(2)))
        unused = (path for name in names if not os.path.lexists(path := self.path / f"{name}.json"))
        path = next(chain(ours, unused))
        write_atomically(path, entry.to_json())
        self._seen_in[entry.id].add(path)

    def tidy(self) -> None:
        """Delete what killed writers left, once. The caller holds the zoo's lock."""
        if not self._tidied:
            drop_drafts(self.path)
        self._tidied = True

    def _load_all(self, paths: list[Path]) -> Files:
        """A file that is named by its id alone comes before its copies."""
        files = {path: self._load(path) for path in sorted(paths, key=lambda path: path.stem)}
        # A file that has gone since the listing was evicted by another process, and is no problem.
        found = [(p, held) for p, held in files.items() if isinstance(held, Entry) or os.path.lexists(p)]
        return dict(sorted(found, key=lambda one: isinstance(one[1], Entry) and one[0].stem != one[1].id))

    def _load(self, path: Path) -> Entry | InputError:
        try:
            status = path.stat()
        except OSError as error:
            return InputError(f"cannot read {path}: {error.strerror or error}")
        if not path.is_file():
            return InputError(f"{path} is not a file")
        version = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        if path not in self._parsed or self._parsed[path][0] != version:
            try:
                entry = read_entry(path)
            except InputError as error:
                self._parsed[path] = version, error
            else:
                self._parsed[path] = version, entry
                self._seen_in[entry.id].add(path)
        return self._parsed[path][1]


def _may_spell(path: Path, prefix: str) -> bool:
    """Whether a JSON file may have a string that starts so, if need be by escapes or in UTF-16."""
    try:
        data = path.read_bytes() if path.is_file() else b""
    except OSError:
        return False
    return any(sign in data for sign in (f'"{prefix}'.encode(errors="replace"), b"\\u00", b"\0"))
