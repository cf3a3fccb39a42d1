"""Writing a site into a folder that may hold other things.

A manifest records the digest of every file that was written. A later build replaces or removes a file
only while it still has a recorded digest, so nothing of the user's is lost, edits to a page included.
"""

import hashlib
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from hardsearch.errors import InputError
from hardsearch.files import write_atomically, writing

MANIFEST = ".hardsearch-site"
_DIGESTS = TypeAdapter(dict[str, list[str]])


def check_free(folder: Path, names: Iterable[str]) -> dict[str, str | None]:
    """Refuse unless each of these files is absent, or as an earlier build left it. Gives `_present`."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        known = _manifest(folder)
        present = _present(folder, names)
        for name, digest in present.items():
            if digest not in known.get(name, ()):
                raise InputError(
                    f"{folder / name} is not as hardsearch wrote it, so it is left alone; "
                    "move it or choose another folder"
                )
    return present


def publish(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write the files in order, and remove those of an earlier build that are no longer wanted."""
    present = check_free(folder, files)
    with writing(folder):
        old = _manifest(folder)
        new = {name: [_digest(content)] for name, content in files.items()}
        # Until the end the manifest holds both builds, so that one cut short can be run again.
        both = {name: old.get(name, []) + new.get(name, []) for name in old | new}
        write_atomically(folder / MANIFEST, _DIGESTS.dump_json(both))
        for name, content in files.items():
            if present.get(name) not in new[name]:
                write_atomically(folder / name, content, durable=False)  # there are thousands
        for name, digest in _present(folder, old.keys() - new.keys()).items():
            if digest in old[name]:
                (folder / name).unlink()
                with suppress(OSError):
                    (folder / name).parent.rmdir()
        write_atomically(folder / MANIFEST, _DIGESTS.dump_json(new))


def _manifest(folder: Path) -> dict[str, list[str]]:
    try:
        return _DIGESTS.validate_json((folder / MANIFEST).read_bytes())
    except FileNotFoundError:
        return {}
    except ValidationError as error:
        raise InputError(f"{folder / MANIFEST} is damaged; choose another folder") from error


def _present(folder: Path, names: Iterable[str]) -> dict[str, str | None]:
    """The digest of each of these that exists, or None if it is not a file within the folder."""
    top = folder.resolve()

    @cache
    def is_inside(path: Path) -> bool:
        return path.resolve().is_relative_to(top)

    digests: dict[str, str | None] = {}
    for name in names:
        if os.path.lexists(path := folder / name):
            is_ours = path.is_file() and is_inside(path if path.is_symlink() else path.parent)
            digests[name] = _digest(path.read_bytes()) if is_ours else None
    return digests


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
