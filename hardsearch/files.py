"""Writing files so that a crash or a full disk never leaves half of one.

In a folder that is `guarded`, a process that has lost the folder's lock can change nothing.
"""

import errno
import os
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from hardsearch.errors import HardsearchError, InputError

_guards: ContextVar[tuple[tuple[Path, Path], ...]] = ContextVar("guards", default=())


class LockLostError(HardsearchError):
    """A write was refused, since another process has taken over the folder's lock."""


@contextmanager
def guarded(folder: Path, marker: Path) -> Iterator[None]:
    """Let this thread change files under `folder` only for as long as the folder `marker` exists.

    New content is renamed out of the marker, and what is deleted is renamed into it. So the check and the
    change are one step, and a process may be paused anywhere.
    """
    token = _guards.set(((folder.absolute(), marker), *_guards.get()))
    try:
        yield
    finally:
        _guards.reset(token)


def guarding_markers() -> list[Path]:
    return [marker for _, marker in _guards.get()]


def _marker_for(path: Path) -> Path | None:
    return next((marker for folder, marker in _guards.get() if path.absolute().is_relative_to(folder)), None)


def _check_held(path: Path) -> None:
    if (marker := _marker_for(path)) and not marker.exists():
        raise LockLostError(
            f"{path} was not written: while this process was paused or cut off, another took over the "
            "folder's lock, or the folder was deleted"
        )


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Report a failure of the system inside the `with` statement as a failure to write `path`."""
    try:
        yield
    except OSError as error:
        _check_held(path)
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


def write_atomically(path: Path, content: str | bytes, *, durable: bool = True) -> None:
    """Write beside `path` and rename: a reader sees the old file or the new one, whole.

    A symbolic link stays, and its target is written. A file keeps its mode, and a read-only one is refused.
    One that is not `durable` does not wait for the disk, so a power cut may damage it.
    """
    data = content.encode() if isinstance(content, str) else content
    marker = _marker_for(path)
    with writing(path):
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            path.write_bytes(data)
            return
        if is_read_only(path):
            raise InputError(f"cannot write {path}: it is read-only")
        path = Path(os.path.realpath(path)) if path.is_symlink() else path
        if path.is_symlink():
            raise InputError(f"cannot write {path}: its symbolic links go round in a loop")
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            _replace(path, data, marker or path.parent, durable)
        except OSError as error:
            if not (marker and error.errno == errno.EXDEV):
                raise
            _replace(path, data, path.parent, durable)  # a link leads to another file system


def _replace(path: Path, data: bytes, drafts: Path, durable: bool) -> None:
    draft = drafts / f".{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("wb") as file:
            _take_permissions(path, file.fileno())
            file.write(data)
            file.flush()
            if durable:
                os.fsync(file.fileno())
        draft.replace(path)
        if durable:
            _sync_folder(path.parent)
    finally:
        with suppress(OSError):
            draft.unlink()


def delete(path: Path) -> None:
    """It need not exist."""
    with writing(path):
        if marker := _marker_for(path):
            try:
                path = path.rename(marker / "deleted")
            except FileNotFoundError:
                _check_held(path)
                return
            except OSError:  # as on another file system, or on a disk too full for one more name
                _check_held(path)
        path.unlink(missing_ok=True)


@contextmanager
def appending(path: Path) -> Iterator[BinaryIO]:
    """The file, opened to be read and appended to.

    It is opened before the guard is checked. So if the lock is lost later, it is the file that the next
    holder replaces by a copy.
    """
    with writing(path), path.open("ab+") as file:
        _check_held(path)
        yield file
        file.flush()
        _check_held(path)


def is_read_only(path: Path) -> bool:
    """Whether the file is there and marked as not to be written. The mark counts for root too."""
    try:
        return not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))
    except OSError:
        return False


def _take_permissions(old: Path, draft: int) -> None:
    """Give a draft the group, the owner and the mode of the file that it replaces, as far as we may."""
    with suppress(OSError):
        status = old.stat()
        for owner, group in (-1, status.st_gid), (status.st_uid, -1):
            with suppress(OSError):
                os.fchown(draft, owner, group)
        os.fchmod(draft, stat.S_IMODE(status.st_mode))


def drop_drafts(folder: Path) -> None:
    """Delete what killed writers left. The caller holds the folder's lock, so none is at work."""
    for draft in folder.glob(f".{'[0-9a-f]' * 32}.tmp"):
        with suppress(OSError):
            draft.unlink()


def _sync_folder(folder: Path) -> None:
    """Have a rename reach the disk before whatever relies on it. Not every system can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
